//! The GlobalId, which is IFC's way to write a UUID.

use std::fmt;
use std::str::FromStr;
use stepfile::Error;
use uuid::Uuid;

const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";

/// A UUID, which IFC writes as 22 digits of base 64. It parses from that form and from the usual one.
///
/// ```
/// use stepfile_ifc::GlobalId;
///
/// let id: GlobalId = "00000000-0000-0000-0000-000000000fff".parse()?;
/// assert_eq!(id.to_string(), "00000000000000000000$$");
/// assert_eq!(id.to_string().parse::<GlobalId>()?.as_u128(), 0xfff);
/// assert_ne!(GlobalId::random(), GlobalId::random());
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GlobalId(u128);

impl GlobalId {
    /// A new one, from a version 4 UUID.
    pub fn random() -> Self {
        Self(Uuid::new_v4().as_u128())
    }

    /// From the bits of a UUID, as `uuid::Uuid::as_u128` gives them.
    pub const fn from_u128(bits: u128) -> Self {
        Self(bits)
    }

    /// The bits of the UUID.
    pub const fn as_u128(self) -> u128 {
        self.0
    }

    /// The UUID in its usual form, with hyphens.
    pub fn to_uuid_string(self) -> String {
        Uuid::from_u128(self.0).to_string()
    }

    /// Parses only IFC's own form of 22 digits.
    pub(crate) fn from_compressed(text: &str) -> Option<Self> {
        let digit = |byte: u8| match byte {
            b'0'..=b'9' => Some(byte - b'0'),
            b'A'..=b'Z' => Some(byte - b'A' + 10),
            b'a'..=b'z' => Some(byte - b'a' + 36),
            b'_' => Some(62),
            b'$' => Some(63),
            _ => None,
        };
        let bits = || text.bytes().try_fold(0, |bits, byte| Some(bits << 6 | u128::from(digit(byte)?)));
        (text.len() == 22 && text.starts_with(['0', '1', '2', '3'])).then(bits)?.map(Self)
    }
}

impl FromStr for GlobalId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::from_compressed(text).or_else(|| Some(Self(Uuid::try_parse(text).ok()?.as_u128()))).ok_or_else(|| {
            Error::refused(format!(
                "`{}` is neither a UUID nor 22 base-64 digits that start with 0 to 3",
                text.escape_debug()
            ))
        })
    }
}

impl fmt::Display for GlobalId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&(0..22).rev().map(|place| char::from(DIGITS[(self.0 >> (6 * place)) as usize % 64])).collect::<String>())
    }
}

impl fmt::Debug for GlobalId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}
