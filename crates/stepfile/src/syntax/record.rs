//! The grammar of records and their parameters, checked without building anything.

use super::token::{comment, print_hint};
use super::word::is_word_byte;
use super::{Charset, Fault, Problem, Quirk, Quirks, Token, Word, gap, is_control, loose_tag, token};
use std::ops::Range;

/// Where a value stands, which decides what it may be.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Place {
    Record,
    Anchor,
}

/// Reads the tokens of one statement, and remembers the first of each quirk in it.
pub(crate) struct Cursor<'a> {
    input: &'a [u8],
    rest: &'a [u8],
    charset: Charset,
    nesting_limit: usize,
    /// The last token that was read.
    pub(crate) span: Range<usize>,
    /// The last string. If what follows it makes no sense, an apostrophe is probably missing from it.
    pub(crate) last_string: Option<Range<usize>>,
    pub(crate) quirks: Vec<(Quirk, Range<usize>)>,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(input: &'a [u8], charset: Charset, nesting_limit: usize) -> Self {
        Self { input, rest: input, charset, nesting_limit, span: 0..0, last_string: None, quirks: Vec::new() }
    }

    pub(crate) fn position(&self) -> usize {
        self.input.len() - self.rest.len()
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// How far the grammar may have looked. That includes the next word, which is read completely before it is judged.
    pub(crate) fn reach(&self) -> usize {
        self.position() + self.rest.iter().take_while(|&&byte| is_word_byte(byte) || is_control(byte)).count()
    }

    pub(crate) fn skip(&mut self, bytes: usize) {
        self.rest = &self.rest[bytes..];
    }

    pub(crate) fn fault(&self, problem: Problem) -> Fault {
        Fault { problem, span: self.span.clone() }
    }

    fn cut_short(&self, problem: Problem) -> Fault {
        Fault { problem, span: self.position()..self.input.len() }
    }

    #[cold]
    fn note(&mut self, quirk: Quirk, span: Range<usize>) {
        if self.quirks.iter().all(|(known, _)| *known != quirk) {
            self.quirks.push((quirk, span));
        }
    }

    #[inline]
    fn note_all(&mut self, quirks: Quirks, span: Range<usize>) {
        if !quirks.is_empty() {
            quirks.iter().for_each(|quirk| self.note(quirk, span.clone()));
        }
    }

    /// Skips to the next token, and gives its first byte.
    #[inline]
    pub(crate) fn peek(&mut self) -> Result<u8, Fault> {
        let (start, mut quirks) = (self.position(), Quirks::default());
        self.rest = gap(self.rest, &mut quirks);
        self.note_all(quirks, start..self.position());
        match self.rest.first() {
            Some(b'/') if comment(self.rest).is_err_and(|error| error.is_incomplete()) => {
                Err(self.cut_short(Problem::UnclosedComment))
            }
            Some(b'\\') if print_hint(self.rest).is_err_and(|error| error.is_incomplete()) => {
                Err(self.cut_short(Problem::Incomplete))
            }
            Some(&byte) => Ok(byte),
            None => Err(self.cut_short(Problem::Incomplete)),
        }
    }

    #[inline]
    pub(crate) fn next(&mut self) -> Result<Token<'a>, Fault> {
        let first = self.peek()?;
        let (start, mut quirks) = (self.position(), Quirks::default());
        match token(self.rest, self.charset, &mut quirks) {
            Ok((rest, token)) => {
                self.rest = rest;
                self.span = start..self.position();
                self.note_all(quirks, self.span.clone());
                if first == b'\'' {
                    self.last_string = Some(self.span.clone());
                }
                Ok(token)
            }
            Err(nom::Err::Incomplete(_)) if first == b'\'' => Err(self.cut_short(Problem::UnclosedString)),
            Err(nom::Err::Incomplete(_)) => Err(self.cut_short(Problem::Incomplete)),
            Err(nom::Err::Error(problem) | nom::Err::Failure(problem)) => {
                let belongs = |&&byte: &&u8| if first < 0x80 { is_word_byte(byte) } else { byte & 0xC0 == 0x80 };
                let tail = if first < 0x80 && !is_word_byte(first) { &[] } else { &self.rest[1..] };
                Err(Fault { problem, span: start..start + 1 + tail.iter().take_while(belongs).count() })
            }
        }
    }

    /// Consumes `word` if it comes next, even if more letters follow it. Only a line break may separate `ENDSCOPE` or
    /// `SIGNATURE` from the next word, and line breaks are ignored.
    pub(crate) fn eat_word(&mut self, word: &[u8]) -> Result<bool, Fault> {
        self.peek()?;
        match loose_tag(self.rest, word) {
            Ok((rest, ())) => {
                let start = self.position();
                self.rest = rest;
                self.span = start..self.position();
                if self.input[self.span.clone()].iter().any(u8::is_ascii_lowercase) {
                    self.note(Quirk::LowerCase, self.span.clone());
                }
                Ok(true)
            }
            Err(nom::Err::Incomplete(_)) => Err(self.cut_short(Problem::Incomplete)),
            Err(_) => Ok(false),
        }
    }

    pub(crate) fn eat(&mut self, sign: u8) -> Result<bool, Fault> {
        Ok(self.peek()? == sign && self.next().is_ok())
    }

    pub(crate) fn expect(&mut self, sign: u8, what: &'static str) -> Result<(), Fault> {
        if self.next()? == Token::Sign(sign) { Ok(()) } else { Err(self.fault(Problem::Expected(what))) }
    }

    /// Reads the name of an anchor's tag. Its letter case is kept, and gives no warning.
    pub(crate) fn tag_name(&mut self) -> Result<String, Fault> {
        let known = self.quirks.len();
        let token = self.next()?;
        self.quirks.truncate(known);
        match token {
            Token::Keyword(name) if name.raw[0] != b'!' => Ok(name.spelling()),
            _ => Err(self.fault(Problem::Expected("the name of a tag"))),
        }
    }

    /// What follows `#1=`, through its `;`. Gives the keyword of a simple instance.
    pub(crate) fn instance_body(&mut self) -> Result<Option<Word<'a>>, Fault> {
        let keyword = match self.next()? {
            Token::Keyword(keyword) => {
                self.parameters(0)?;
                Some(keyword)
            }
            Token::Sign(b'(') => {
                self.parts()?;
                None
            }
            _ => return Err(self.fault(Problem::Expected("a type name"))),
        };
        self.expect(b';', "`;`")?;
        Ok(keyword)
    }

    fn parts(&mut self) -> Result<(), Fault> {
        for done in 0_usize.. {
            match self.next()? {
                Token::Keyword(_) => self.parameters(1)?,
                Token::Sign(b')') if done > 0 => break,
                _ => return Err(self.fault(Problem::Expected("the type name of a part of this complex instance"))),
            }
        }
        Ok(())
    }

    /// Reads a record's parameters with their parentheses. `depth` is the number of parentheses that are open already.
    pub(crate) fn parameters(&mut self, depth: usize) -> Result<(), Fault> {
        if self.peek()? != b'(' {
            return self.expect(b'(', "`(`");
        }
        self.value(Place::Record, depth)
    }

    /// Reads one value, however deeply it is nested. This does not recurse, so no input can overflow the stack.
    pub(crate) fn value(&mut self, place: Place, depth: usize) -> Result<(), Fault> {
        let mut open = Nesting::default();
        loop {
            let typed = match self.next()? {
                Token::Sign(b'(') => Some(false),
                Token::Keyword(word) => self.typed_or_non_finite(word, place)?.then_some(true),
                Token::Sign(b'$') => None,
                Token::Sign(b'*') if place == Place::Record => None,
                Token::Resource(_) if place == Place::Anchor => None,
                Token::Sign(_) | Token::Resource(_) => return Err(self.fault(Problem::Expected("a value"))),
                _ => None,
            };
            if let Some(typed) = typed {
                if depth + open.depth >= self.nesting_limit {
                    return Err(self.fault(Problem::TooDeep(self.nesting_limit)));
                }
                open.push(typed);
                if typed || self.peek()? != b')' {
                    continue;
                }
            }
            if !self.close_or_continue(&mut open)? {
                return Ok(());
            }
        }
    }

    fn typed_or_non_finite(&mut self, word: Word<'a>, place: Place) -> Result<bool, Fault> {
        if place == Place::Record && self.eat(b'(')? {
            return Ok(true);
        }
        if word.as_non_finite().is_none() {
            return Err(self.fault(Problem::Expected("a value")));
        }
        let span = self.span.clone();
        self.quirks.retain(|(quirk, at)| (*quirk, at) != (Quirk::LowerCase, &span));
        self.note(Quirk::NonFinite, span);
        Ok(false)
    }

    /// After a value: closes what ends here, and tells whether another value follows.
    #[inline]
    fn close_or_continue(&mut self, open: &mut Nesting) -> Result<bool, Fault> {
        while open.depth > 0 {
            match (self.next()?, open.in_typed()) {
                (Token::Sign(b')'), _) => open.depth -= 1,
                (Token::Sign(b','), false) if self.peek()? == b')' => {
                    self.note(Quirk::TrailingComma, self.span.clone())
                }
                (Token::Sign(b','), false) => return Ok(true),
                (_, false) => return Err(self.fault(Problem::Expected("`,` or `)`"))),
                (_, true) => return Err(self.fault(Problem::Expected("`)` after the one value of a type"))),
            }
        }
        Ok(false)
    }
}

/// A stack of bits that tells, for each open parenthesis, whether it belongs to a typed value or to a list.
#[derive(Default)]
pub(crate) struct Nesting {
    typed: [u64; crate::Limits::DEEPEST.div_ceil(64)],
    pub(crate) depth: usize,
}

impl Nesting {
    #[inline]
    pub(crate) fn push(&mut self, typed: bool) {
        let (word, bit) = (&mut self.typed[self.depth / 64], self.depth % 64);
        *word = *word & !(1 << bit) | u64::from(typed) << bit;
        self.depth += 1;
    }

    #[inline]
    pub(crate) fn in_typed(&self) -> bool {
        self.typed[(self.depth - 1) / 64] >> ((self.depth - 1) % 64) & 1 == 1
    }
}
