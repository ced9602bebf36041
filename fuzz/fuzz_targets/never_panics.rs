//! Opening, decoding, editing and writing never panic, and agree with each other.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| stepfile_fuzz::check(data, stepfile::fuzzing::laws::never_panics));
