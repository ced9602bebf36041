//! The grammar of JSON. Unlike general-purpose parsers, it keeps the place of each value, the digits of each number and
//! every repeated key. Nothing is therefore rounded or dropped before it has been checked.

use std::borrow::Cow;

pub(super) const SYNTAX: &str = "json-syntax";
pub(super) const FORMAT: &str = "json-format";

/// What is wrong, and at which offset in the file.
pub(super) struct Fault {
    pub(super) code: &'static str,
    pub(super) at: u64,
    pub(super) message: String,
}

impl Fault {
    /// A fault in valid JSON that does not follow the format.
    pub(super) fn new(at: u64, message: impl Into<String>) -> Self {
        Self { code: FORMAT, at, message: message.into() }
    }
}

pub(super) enum Stop {
    NeedMore,
    Fault(Box<Fault>),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(Box::new(fault))
    }
}

pub(super) struct Node<'a> {
    pub(super) at: u64,
    pub(super) kind: Kind<'a>,
}

pub(super) enum Kind<'a> {
    Null,
    Bool(bool),
    Number(&'a str),
    String(Cow<'a, str>),
    Array(Vec<Node<'a>>),
    Object(Vec<Member<'a>>),
}

pub(super) struct Member<'a> {
    pub(super) at: u64,
    pub(super) key: Cow<'a, str>,
    pub(super) value: Node<'a>,
}

pub(super) fn count_blanks(text: &[u8]) -> usize {
    text.iter().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n')).count()
}

pub(super) struct Lexer<'a> {
    pub(super) rest: &'a [u8],
    /// The offset of the end of `rest` in the file.
    end: u64,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a [u8], offset: u64) -> Self {
        Self { rest: text, end: offset + text.len() as u64 }
    }

    pub(super) fn at(&self) -> u64 {
        self.end - self.rest.len() as u64
    }

    fn fault(&self, message: impl Into<String>) -> Stop {
        Fault { code: SYNTAX, at: self.at(), message: message.into() }.into()
    }

    fn peek(&mut self) -> Result<u8, Stop> {
        self.rest = &self.rest[count_blanks(self.rest)..];
        self.rest.first().copied().ok_or(Stop::NeedMore)
    }

    pub(super) fn eat(&mut self, sign: u8) -> Result<bool, Stop> {
        let found = self.peek()? == sign;
        self.rest = &self.rest[usize::from(found)..];
        Ok(found)
    }

    pub(super) fn expect(&mut self, sign: u8, what: &str) -> Result<(), Stop> {
        if self.eat(sign)? { Ok(()) } else { Err(self.fault(format!("expected {what}"))) }
    }

    /// Whether an array or an object goes on; takes the comma or the `closing` sign.
    pub(super) fn goes_on(&mut self, first: bool, closing: u8) -> Result<bool, Stop> {
        if self.eat(closing)? {
            return Ok(false);
        } else if !first {
            self.expect(b',', if closing == b']' { "`,` or `]`" } else { "`,` or `}`" })?;
        }
        Ok(true)
    }

    /// A key with its place, and the colon after it.
    pub(super) fn key(&mut self) -> Result<(u64, Cow<'a, str>), Stop> {
        self.expect(b'"', "a key in double quotes")?;
        let (at, key) = (self.at() - 1, self.string()?);
        self.expect(b':', "`:` after the key")?;
        Ok((at, key))
    }

    /// `depth` is how many more brackets may open, which bounds the recursion.
    pub(super) fn node(&mut self, depth: usize) -> Result<Node<'a>, Stop> {
        let (first, at) = (self.peek()?, self.at());
        let kind = match first {
            b'[' | b'{' if depth == 0 => {
                return Err(
                    Fault { code: "limit-exceeded", at, message: "this nests deeper than the limit".into() }.into()
                );
            }
            b'[' => self.array(depth - 1)?,
            b'{' => self.object(depth - 1)?,
            _ => self.scalar()?,
        };
        Ok(Node { at, kind })
    }

    fn array(&mut self, depth: usize) -> Result<Kind<'a>, Stop> {
        let mut items = Vec::new();
        self.rest = &self.rest[1..];
        while self.goes_on(items.is_empty(), b']')? {
            items.push(self.node(depth)?);
        }
        Ok(Kind::Array(items))
    }

    fn object(&mut self, depth: usize) -> Result<Kind<'a>, Stop> {
        let mut members = Vec::new();
        self.rest = &self.rest[1..];
        while self.goes_on(members.is_empty(), b'}')? {
            let (at, key) = self.key()?;
            members.push(Member { at, key, value: self.node(depth)? });
        }
        Ok(Kind::Object(members))
    }

    fn scalar(&mut self) -> Result<Kind<'a>, Stop> {
        if self.eat(b'"')? {
            return self.string().map(Kind::String);
        }
        let ends = |byte: &u8| !(byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.'));
        let (word, rest) = self.rest.split_at(self.rest.iter().position(ends).ok_or(Stop::NeedMore)?);
        let kind = match word {
            b"null" => Kind::Null,
            b"true" | b"false" => Kind::Bool(word == b"true"),
            _ if is_number(word) => Kind::Number(std::str::from_utf8(word).unwrap_or_default()),
            _ => return Err(self.fault("expected a JSON value")),
        };
        self.rest = rest;
        Ok(kind)
    }

    /// After the opening quote.
    fn string(&mut self) -> Result<Cow<'a, str>, Stop> {
        let mut text = String::new();
        loop {
            let length = self.rest.iter().position(|byte| matches!(byte, b'"' | b'\\' | ..b' '));
            let (run, rest) = self.rest.split_at(length.ok_or(Stop::NeedMore)?);
            let run = std::str::from_utf8(run).map_err(|error| {
                self.rest = &self.rest[error.valid_up_to()..];
                self.fault("this is not UTF-8, which JSON must be")
            })?;
            self.rest = rest;
            match rest[0] {
                b'"' => {
                    self.rest = &rest[1..];
                    return Ok(if text.is_empty() { run.into() } else { (text + run).into() });
                }
                b'\\' => {
                    text.push_str(run);
                    text.push(self.escape()?);
                }
                _ => return Err(self.fault("a control character in a string must be escaped; is a `\"` missing?")),
            }
        }
    }

    fn escape(&mut self) -> Result<char, Stop> {
        let (character, length) = match self.rest.get(1).ok_or(Stop::NeedMore)? {
            b'u' => match self.code_unit(0)? {
                Some(high @ 0xD800..=0xDBFF) => {
                    let units = [high, self.code_unit(6)?.unwrap_or(0)];
                    (char::decode_utf16(units).next().and_then(Result::ok), 12)
                }
                unit => (unit.and_then(|unit| char::from_u32(unit.into())), 6),
            },
            sign => {
                let known = b"\"\\/bfnrt".iter().position(|letter| letter == sign);
                (known.map(|index| b"\"\\/\x08\x0C\n\r\t"[index].into()), 2)
            }
        };
        let character = character.ok_or_else(|| self.fault("this escape stands for no character"))?;
        self.rest = &self.rest[length..];
        Ok(character)
    }

    /// The number of a `\uXXXX` at `offset`, if there is one.
    fn code_unit(&self, offset: usize) -> Result<Option<u16>, Stop> {
        let digits = self.rest.get(offset..offset + 6).ok_or(Stop::NeedMore)?.strip_prefix(b"\\u");
        let shift_in = |unit: u16, &digit: &u8| Some(unit << 4 | char::from(digit).to_digit(16)? as u16);
        Ok(digits.and_then(|digits| digits.iter().try_fold(0, shift_in)))
    }
}

fn is_number(word: &[u8]) -> bool {
    fn digits(text: &[u8]) -> Option<&[u8]> {
        let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then(|| &text[count..])
    }
    let rest = match word.strip_prefix(b"-").unwrap_or(word) {
        [b'0', rest @ ..] => Some(rest),
        unsigned => digits(unsigned),
    };
    let rest = match rest {
        Some([b'.', fraction @ ..]) => digits(fraction),
        rest => rest,
    };
    let rest = match rest {
        Some([b'e' | b'E', b'+' | b'-', exponent @ ..] | [b'e' | b'E', exponent @ ..]) => digits(exponent),
        rest => rest,
    };
    matches!(rest, Some([]))
}
