//! Scanning in pieces agrees with scanning in one.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| stepfile_fuzz::check(data, stepfile::fuzzing::laws::threads));
