//! Every kernel of the vector lane agrees with the tokenizer.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| stepfile_fuzz::check(data, stepfile::fuzzing::laws::lane));
