//! The parser's position, and the steps that all productions share. The parser never backtracks.

use super::lexer::{self, Kind, Token};
use crate::error::{ParseError, Result};
use crate::limits::MAX_NESTING;
use crate::name::{Name, Span};

pub(super) struct Parser<'t> {
    text: &'t str,
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
}

impl<'t> Parser<'t> {
    pub(super) fn new(text: &'t str) -> Result<Self> {
        Ok(Self { text, tokens: lexer::tokenize(text)?, next: 0, depth: 0 })
    }

    fn ahead(&self, count: usize) -> Token {
        self.tokens[(self.next + count).min(self.tokens.len() - 1)]
    }

    pub(super) fn kind(&self) -> Kind {
        self.ahead(0).kind
    }

    pub(super) fn spelling(&self) -> &'t str {
        &self.text[self.ahead(0).span.range()]
    }

    pub(super) fn advance(&mut self) -> Span {
        let span = self.ahead(0).span;
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        span
    }

    /// Whether the token `count` further on is this keyword or symbol.
    pub(super) fn sees(&self, count: usize, fixed: &str) -> bool {
        self.text.as_bytes()[self.ahead(count).span.range()].eq_ignore_ascii_case(fixed.as_bytes())
    }

    pub(super) fn at(&self, fixed: &str) -> bool {
        self.sees(0, fixed)
    }

    pub(super) fn at_any(&self, fixed: &[&str]) -> bool {
        fixed.iter().any(|fixed| self.at(fixed))
    }

    pub(super) fn at_name(&self) -> bool {
        self.kind() == Kind::Word && !lexer::is_reserved(self.spelling())
    }

    pub(super) fn eat(&mut self, fixed: &str) -> bool {
        let found = self.at(fixed);
        if found {
            self.advance();
        }
        found
    }

    /// Takes one of the keywords or symbols, and gives its meaning.
    pub(super) fn choose<T: Copy>(&mut self, options: &[(&str, T)]) -> Option<T> {
        options.iter().find(|(fixed, _)| self.eat(fixed)).map(|&(_, meaning)| meaning)
    }

    pub(super) fn expect(&mut self, fixed: &str) -> Result<()> {
        if self.eat(fixed) { Ok(()) } else { Err(self.expected(&format!("`{fixed}`"))) }
    }

    /// The keyword that closes a block, and its semicolon.
    pub(super) fn close(&mut self, keyword: &str) -> Result<()> {
        self.expect(keyword)?;
        self.expect(";")
    }

    pub(super) fn name(&mut self) -> Result<Name> {
        if self.at_name() { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    /// A name where no keyword can stand. Published schemas use reserved words as enumeration items.
    pub(super) fn word(&mut self) -> Result<Name> {
        if self.kind() == Kind::Word { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    /// If the keyword or symbol `fixed` is next, takes it and parses `item`.
    pub(super) fn after<T>(&mut self, fixed: &str, item: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        if self.eat(fixed) { item(self).map(Some) } else { Ok(None) }
    }

    /// Parses `item`, and then expects the keyword or symbol `fixed`.
    pub(super) fn before<T>(&mut self, fixed: &str, item: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let item = item(self)?;
        self.expect(fixed)?;
        Ok(item)
    }

    /// One or more items.
    pub(super) fn separated<T>(&mut self, by: &str, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(by) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `(item, item, ...)`
    pub(super) fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.expect("(")?;
        self.before(")", |p| p.separated(",", item))
    }

    /// Parses items until one of `ends` is next, and does not take that.
    pub(super) fn until<T>(&mut self, ends: &[&str], item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.at_any(ends) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `item`, with the text that it covers.
    pub(super) fn spanned<T>(&mut self, item: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Span)> {
        let start = self.ahead(0).span.start();
        let item = item(self)?;
        Ok((item, Span::new(start, self.tokens[self.next - 1].span.end())))
    }

    /// Parses one level deeper, and enforces the limit on nesting. All recursion of the parser passes through here.
    pub(super) fn nested<T>(&mut self, item: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return Err(self.error(format!("this is nested more than {MAX_NESTING} levels deep")));
        }
        self.depth += 1;
        let result = item(self);
        self.depth -= 1;
        result
    }

    pub(super) fn error(&self, message: impl Into<String>) -> ParseError {
        ParseError::at(self.text, self.ahead(0).span.start(), message)
    }

    pub(super) fn expected(&self, what: &str) -> ParseError {
        self.error(match self.kind() {
            Kind::End => format!("expected {what}, but the text ends"),
            Kind::String | Kind::EncodedString => format!("expected {what}, found a string"),
            _ => format!("expected {what}, found `{:.60}`", self.spelling()),
        })
    }
}
