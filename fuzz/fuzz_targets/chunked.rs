//! A stream agrees with a document, however it is cut.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| stepfile_fuzz::check(data, stepfile::fuzzing::laws::chunked));
