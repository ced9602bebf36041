//! What is written reads back the same.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| stepfile_fuzz::check(data, stepfile::fuzzing::laws::reread));
