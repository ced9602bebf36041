//! Turns the JSON of an ordinary instance straight into canonical Part 21, without building a tree.
//!
//! `{"id":1,"type":"A","args":[{"ref":2},1.50]}` becomes `#1=A(#2,1.5);` by copying `1`, `A`, `2` and `1.5`. This
//! handles simple instances whose keys are in the order in which they are written, with any spacing. At anything else,
//! and at any fault, it gives up. The item is then read again as a tree, which defines the format and reports faults.

use super::decimal::{Decimal, plain_decimal, plain_id};
use super::decode::Decoder;
use super::runs::{name_length, plain_string_length};
use super::tree::{Lexer, count_blanks};
use crate::Id;
use crate::syntax::Place;
use crate::write::serialize_value;

impl Decoder {
    /// Reads an instance into [`text`](Self::text). If it gives `None`, the lexer has not moved.
    pub(super) fn copy_instance(&mut self, lexer: &mut Lexer<'_>) -> Option<Id> {
        let (id, keyword) = copy_instance(lexer, self.depth, &mut self.text)?;
        self.keyword.clear();
        self.keyword.extend(keyword.iter().copied().map(char::from));
        self.owner_id = Some(id);
        Some(id)
    }
}

/// Replaces `out` by the next instance, and gives its id and its keyword. `depth` is the limit for nesting.
pub(super) fn copy_instance<'a>(lexer: &mut Lexer<'a>, depth: usize, out: &mut Vec<u8>) -> Option<(Id, &'a [u8])> {
    out.clear();
    let mut copier = Copier { rest: lexer.rest, out };
    copier.sign(b'{')?;
    copier.key(b"\"id\"")?;
    let id = copier.id()?;
    copier.sign(b',')?;
    copier.key(b"\"type\"")?;
    copier.out.push(b'=');
    let keyword = copier.name()?;
    copier.sign(b',')?;
    copier.key(b"\"args\"")?;
    copier.list(depth.checked_sub(1)?)?;
    copier.sign(b'}')?;
    copier.out.push(b';');
    lexer.rest = copier.rest;
    Some((id, keyword))
}

struct Copier<'a, 'o> {
    rest: &'a [u8],
    out: &'o mut Vec<u8>,
}

impl<'a> Copier<'a, '_> {
    /// Skips blanks, and gives the byte after them.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        if *self.rest.first()? <= b' ' {
            self.rest = &self.rest[count_blanks(self.rest)..];
        }
        self.rest.first().copied()
    }

    #[inline(always)]
    fn sign(&mut self, sign: u8) -> Option<()> {
        (self.peek()? == sign).then(|| self.rest = &self.rest[1..])
    }

    /// Takes this key and its colon, or else only blanks.
    #[inline(always)]
    fn key<const LENGTH: usize>(&mut self, quoted: &[u8; LENGTH]) -> Option<()> {
        self.peek()?;
        let after = self.rest.strip_prefix(quoted)?;
        self.rest = after[count_blanks(after)..].strip_prefix(b":")?;
        Some(())
    }

    /// Copies the next `length` bytes, and gives them.
    #[inline(always)]
    fn copy(&mut self, length: usize) -> &'a [u8] {
        let (copied, end) = (&self.rest[..length], self.out.len() + length);
        // A copy of a fixed size is faster than an exact one.
        match self.rest.first_chunk::<32>().filter(|chunk| length <= chunk.len()) {
            Some(chunk) => self.out.extend_from_slice(chunk),
            None => self.out.extend_from_slice(copied),
        }
        self.out.truncate(end);
        self.rest = &self.rest[length..];
        copied
    }

    #[inline(always)]
    fn id(&mut self) -> Option<Id> {
        self.peek()?;
        let (number, length) = plain_id(self.rest)?;
        self.out.push(b'#');
        self.copy(length);
        Some(Id::new(number))
    }

    #[inline(always)]
    fn name(&mut self) -> Option<&'a [u8]> {
        self.sign(b'"')?;
        let name = self.copy(name_length(self.rest, b'"')?);
        self.sign(b'"').map(|()| name)
    }

    /// `depth` is how many more parentheses may open within the list, which bounds the recursion.
    fn list(&mut self, depth: usize) -> Option<()> {
        self.sign(b'[')?;
        self.out.push(b'(');
        if self.peek()? != b']' {
            self.value(depth)?;
            while self.sign(b',').is_some() {
                self.out.push(b',');
                self.value(depth)?;
            }
        }
        self.out.push(b')');
        self.sign(b']')
    }

    /// The caller checks that a delimiter follows.
    fn value(&mut self, depth: usize) -> Option<()> {
        match self.peek()? {
            b'[' => self.list(depth.checked_sub(1)?),
            b'{' => self.object(depth),
            b'"' => self.plain_string().or_else(|| self.decode_scalar()),
            b'n' => {
                self.rest = self.rest.strip_prefix(b"null")?;
                self.out.push(b'$');
                Some(())
            }
            _ => self.plain_number().or_else(|| self.decode_scalar()),
        }
    }

    #[inline(always)]
    fn object(&mut self, depth: usize) -> Option<()> {
        self.sign(b'{')?;
        if self.key(b"\"ref\"").is_some() {
            self.id()?;
        } else if self.key(b"\"enum\"").is_some() {
            self.out.push(b'.');
            self.name()?;
            self.out.push(b'.');
        } else if self.key(b"\"type\"").is_some() {
            self.name()?;
            self.sign(b',')?;
            self.key(b"\"value\"")?;
            self.out.push(b'(');
            self.value(depth.checked_sub(1)?)?;
            self.out.push(b')');
        } else {
            self.key(b"\"derived\"")?;
            self.peek()?;
            self.rest = self.rest.strip_prefix(b"true")?;
            self.out.push(b'*');
        }
        self.sign(b'}')
    }

    #[inline(always)]
    fn plain_string(&mut self) -> Option<()> {
        let content = &self.rest[1..];
        let length = plain_string_length(content, b'"')?;
        self.rest = content;
        self.out.push(b'\'');
        self.copy(length);
        self.out.push(b'\'');
        self.sign(b'"')
    }

    #[inline(always)]
    fn plain_number(&mut self) -> Option<()> {
        let Decimal { length, kept } = plain_decimal(self.rest)?;
        // `1.` is not JSON, and a number with an exponent has to be converted.
        if self.rest[length - 1] == b'.' || matches!(self.rest[length], b'e' | b'E') {
            return None;
        }
        self.copy(kept);
        self.rest = &self.rest[length - kept..];
        Some(())
    }

    /// A string or a number that cannot be copied. Faults are dropped, since reading the tree will find them again.
    #[inline(never)]
    fn decode_scalar(&mut self) -> Option<()> {
        let mut lexer = Lexer::new(self.rest, 0);
        serialize_value(self.out, &lexer.node(0).ok()?.value(Place::Record, 0).ok()?);
        self.rest = lexer.rest;
        Some(())
    }
}
