//! Turns a fuzzer's bytes into a STEP file.

use libfuzzer_sys::arbitrary::{Arbitrary, Unstructured};
use stepfile::fuzzing::{NearMiss, WellFormed, laws};

const OPENING: &[u8] = b"ISO-10303-21;HEADER;ENDSEC;DATA;\n";
const CLOSING: &[u8] = b"\nENDSEC;END-ISO-10303-21;\n";

/// Calls `law` with the file that `data` stands for. The first byte chooses: `W` and `N` drive the
/// generators, `#` starts the content of a DATA section, and anything else is the file itself.
pub fn check(data: &[u8], law: impl Fn(&[u8])) {
    let law = |file: &[u8]| {
        if let Some(path) = std::env::var_os("STEPFILE_FUZZ_DUMP") {
            std::fs::write(path, file).expect("STEPFILE_FUZZ_DUMP names a file to write");
        }
        law(file);
    };
    match data {
        [b'W', choices @ ..] => {
            let file = generate::<WellFormed>(choices);
            law(file.bytes());
            laws::reads_as_generated(&file);
        }
        [b'N', choices @ ..] => law(generate::<NearMiss>(choices).bytes()),
        [b'#', ..] => law(&[OPENING, data, CLOSING].concat()),
        _ => law(data),
    }
}

fn generate<'a, T: Arbitrary<'a>>(choices: &'a [u8]) -> T {
    T::arbitrary(&mut Unstructured::new(choices)).expect("the generators take any bytes")
}
