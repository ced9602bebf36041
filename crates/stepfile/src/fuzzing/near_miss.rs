//! Well-formed files after the mishaps that real ones meet.

use super::WellFormed;
use super::dice::{Dice, seeded};
use super::pen::Pen;
use arbitrary::{Arbitrary, Unstructured};
use std::fmt;

/// Fragments to insert, separated by `|`.
const FRAGMENTS: &[u8] = b"'|(|)|,|;|=|#|$|*|.|-|E|0|/|\"|\\| |\n|\r|\0|\xFF|\xC3\xA9|\x95\\|/*|*/|''|,)|@1|#0|#1=|e5|\
    \\S\\|\\X2\\|\\X0\\|\\X2\\D83C|\\PC\\|\\N\\|NAN|-1.#IND|NAN(IND)|-nan(snan).|\xE2\x88\x9E|1.E999|99999999999999999999|A(|((((((((|<a>|{|\
    \nENDSEC;\n|\nDATA;\n|\nHEADER;\n|\nANCHOR;\n|\nREFERENCE;\n|\n#1=&SCOPE\n|\nENDSCOPE |END-ISO-10303-21;|SIGNATURE";

/// A [`WellFormed`] file after one to four mishaps: bytes lost, added, changed or repeated, a cut, lower
/// case, another encoding. Half of them also have a careless exporter's habits throughout, such as mixed case,
/// reals without a point, and raw bytes in strings.
///
/// Most are no longer well formed, but some are, so a test may not insist on a diagnostic.
#[derive(Clone)]
pub struct NearMiss(Vec<u8>);

impl NearMiss {
    /// The same file for the same seed, within one version of this crate.
    pub fn from_seed(seed: u64) -> Self {
        seeded(seed, Self::new)
    }

    /// The file.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    fn new(mut dice: Dice<'_, '_>) -> Self {
        // Drawn first, since the file may use up all of a fuzzer's bytes.
        let mishaps: Vec<_> = (0..=dice.below(4)).map(|_| [64, 1 << 16, 1 << 8].map(|end| dice.below(end))).collect();
        let (careless, latin_odds) = (dice.one_in(2), dice.pick(&[0, 0, 1, 2]));
        let mut bytes = in_latin_1(&WellFormed::written_with(Pen::new(dice, careless)).text, latin_odds);
        mishaps.into_iter().for_each(|mishap| apply_mishap(&mut bytes, mishap));
        Self(bytes)
    }
}

/// The text in UTF-8, except that every `odds`th `é` is the single byte of ISO 8859-1. With odds of 0, none is.
fn in_latin_1(text: &str, odds: usize) -> Vec<u8> {
    let mut parts = text.split('é');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for (index, part) in parts.enumerate() {
        bytes.extend(if index.checked_rem(odds) == Some(0) { b"\xE9" } else { "é".as_bytes() });
        bytes.extend(part.as_bytes());
    }
    bytes
}

fn apply_mishap(bytes: &mut Vec<u8>, [kind, place, detail]: [usize; 3]) {
    let at = bytes.len() - (bytes.len() as u64 * place as u64 / (1 << 16)) as usize;
    let end = bytes.len().min(at + detail);
    let fragment = FRAGMENTS.split(|&byte| byte == b'|').cycle().nth(detail).unwrap_or_default().iter().copied();
    match kind {
        ..20 => drop(bytes.splice(at..at, fragment)),
        20..30 => drop(bytes.splice(at..end.min(at + 1), fragment)),
        30..44 => {
            let sign = b"'(),;='"[detail % 7];
            if let Some(ahead) = memchr::memchr(sign, &bytes[at..]) {
                bytes.remove(at + ahead);
            }
        }
        44..48 => drop(bytes.splice(at..end.min(at + 1), [detail as u8])),
        48..52 => drop(bytes.drain(at..end)),
        52..56 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
        56..59 => bytes[at..end].make_ascii_lowercase(),
        59..62 => bytes.truncate(at),
        62 => drop(bytes.splice(..0, *b"\xEF\xBB\xBF")),
        _ => *bytes = String::from_utf8_lossy(bytes).encode_utf16().flat_map(u16::to_le_bytes).collect(),
    }
}

impl<'a> Arbitrary<'a> for NearMiss {
    fn arbitrary(source: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        Ok(Self::new(Dice(source)))
    }
}

impl fmt::Debug for NearMiss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "b\"{}\"", self.0.escape_ascii())
    }
}
