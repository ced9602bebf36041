//! Every error and warning of the grammar, with its code and its message.

use crate::diagnostic::excerpt;
use std::ops::Range;

/// Why a statement cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    /// The input ended inside the statement.
    Incomplete,
    UnclosedString,
    UnclosedComment,
    StrayByte,
    BadWord,
    BadBinary,
    BadResource,
    IntegerTooLarge,
    IdTooLarge,
    TooDeep(usize),
    Expected(&'static str),
    /// The next instance began before this one ended.
    Unfinished,
}

impl<I> nom::error::ParseError<I> for Problem {
    fn from_error_kind(_: I, _: nom::error::ErrorKind) -> Self {
        Self::BadWord
    }

    fn append(_: I, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

impl Problem {
    pub(crate) fn code(self) -> &'static str {
        match self {
            Self::Incomplete => "truncated",
            Self::UnclosedString => "unclosed-string",
            Self::UnclosedComment => "unclosed-comment",
            Self::StrayByte | Self::BadWord | Self::BadBinary | Self::BadResource => "bad-token",
            Self::IntegerTooLarge | Self::IdTooLarge => "number-too-large",
            Self::TooDeep(_) => "limit-exceeded",
            Self::Expected(_) | Self::Unfinished => "syntax",
        }
    }

    pub(crate) fn message(self, found: &[u8]) -> String {
        let found = excerpt(found);
        match self {
            Self::Incomplete => "the file ends in the middle of a statement; it was cut short".into(),
            Self::UnclosedString => "this string is not closed; an apostrophe is missing, or one is not doubled".into(),
            Self::UnclosedComment => "this comment is not closed with `*/`".into(),
            Self::StrayByte if found.is_ascii() => format!("`{found}` cannot stand outside a string"),
            Self::StrayByte => {
                let escaped = found.escape_unicode();
                format!("`{found}` ({escaped}) cannot stand outside a string; only ASCII quotes and spaces are syntax")
            }
            Self::BadWord => format!("`{found}` is not a number, an id, an enumeration or a keyword"),
            Self::BadBinary => {
                "a binary is a digit from 0 to 3 and then hex digits; text is written in apostrophes".into()
            }
            Self::BadResource => "a resource is a URI between `<` and `>`, without spaces".into(),
            Self::IntegerTooLarge => format!("the integer `{found}` does not fit in 64 bits"),
            Self::IdTooLarge => format!("the id `{found}` does not fit in 64 bits"),
            Self::TooDeep(limit) => format!("nesting is deeper than the limit of {limit}"),
            Self::Expected(what) => format!("expected {what}, found `{found}`"),
            Self::Unfinished => "this statement is not finished with `);` before the next begins".into(),
        }
    }
}

/// A [`Problem`] and the bytes that show it.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) problem: Problem,
    pub(crate) span: Range<usize>,
}

macro_rules! quirks {
    ($($name:ident $code:literal $message:literal)*) => {
        /// A departure from the standard whose meaning is still certain. It gives a warning.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Quirk { $($name),* }

        impl Quirk {
            const ALL: &[Self] = &[$(Self::$name),*];

            pub(crate) fn code(self) -> &'static str {
                match self { $(Self::$name => $code),* }
            }

            pub(crate) fn message(self) -> &'static str {
                match self { $(Self::$name => $message),* }
            }
        }
    };
}

quirks! {
    LowerCase "lower-case" "keywords, enumerations and hex digits should be upper case; read as such"
    LooseReal "loose-real" "a real needs a digit before its point, and a point before an upper-case `E`"
    NonFinite "non-finite-real" "Part 21 has no infinity or NaN; the exporter's arithmetic failed here"
    RealOverflow "non-finite-real" "this real is beyond the range of a double, and is read as infinity"
    LooseEnumeration "loose-enumeration" "an enumeration item should start with a letter"
    EmptyBinary "empty-binary" "an empty binary should be written `\"0\"`"
    ZeroId "zero-id" "ids should start at #1"
    TrailingComma "trailing-comma" "a comma before `)` is not allowed, and is ignored"
    Nul "nul-byte" "NUL bytes are ignored; if there are many, a part of the file may have been overwritten"
    LoneBackslash "lone-backslash" "a backslash that starts no escape should be doubled; kept as it is"
    BrokenEscape "broken-escape" "a `\\X2\\` or `\\X4\\` run needs complete groups of hex digits and then `\\X0\\`; its text is kept"
    NoCharacter "broken-escape" "an escape names no character, such as half a surrogate pair; read as U+FFFD"
    RawUtf8 "raw-utf8" "raw UTF-8 needs implementation level 4; earlier editions write `\\X2\\` escapes"
    NotUtf8 "encoding-guessed" "these bytes are not UTF-8 and are read as Windows-1252; name the encoding if that is wrong"
    Undecodable "undecodable" "some bytes are not valid in the named encoding, and are read as U+FFFD"
}

/// A set of [`Quirk`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Quirks(u16);

impl Quirks {
    #[inline]
    pub(crate) fn add(&mut self, quirk: Quirk) {
        self.add_if(true, quirk);
    }

    #[inline]
    pub(crate) fn add_if(&mut self, condition: bool, quirk: Quirk) {
        self.0 |= u16::from(condition) << quirk as u16;
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) fn contains(self, quirk: Quirk) -> bool {
        self.0 >> quirk as u16 & 1 == 1
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Quirk> {
        Quirk::ALL.iter().copied().filter(move |&quirk| self.contains(quirk))
    }
}

impl FromIterator<Quirk> for Quirks {
    fn from_iter<I: IntoIterator<Item = Quirk>>(quirks: I) -> Self {
        Self(quirks.into_iter().fold(0, |all, quirk| all | 1 << quirk as u16))
    }
}
