//! From bytes to tokens.

use crate::error::{ParseError, Result};
use crate::name::{self, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name or a keyword.
    Word,
    Symbol,
    Integer,
    Real,
    String,
    EncodedString,
    Binary,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// Longer symbols come before their prefixes.
const SYMBOLS: &[&str] = &[
    ";", ",", "(", ")", ".", "[", "]", ":<>:", ":=:", ":=", ":", "<=", "<>", "<*", "<", ">=", ">", "=", "**", "*",
    "||", "|", "+", "-", "/", "\\", "{", "}", "?",
];

/// The keywords that shape the grammar, sorted. Those new in edition 2 are left out, since they are ordinary names in
/// edition 1, and so are the built-in functions, which parse like any other.
#[rustfmt::skip]
const RESERVED: &[&str] = &[
    "ABSTRACT", "AGGREGATE", "ALIAS", "AND", "ANDOR", "ARRAY", "BAG", "BEGIN", "BINARY", "BOOLEAN", "BY", "CASE",
    "CONSTANT", "DERIVE", "DIV", "ELSE", "END", "END_ALIAS", "END_CASE", "END_CONSTANT", "END_ENTITY", "END_FUNCTION",
    "END_IF", "END_LOCAL", "END_PROCEDURE", "END_REPEAT", "END_RULE", "END_SCHEMA", "END_TYPE", "ENTITY",
    "ENUMERATION", "ESCAPE", "FALSE", "FOR", "FUNCTION", "GENERIC", "IF", "IN", "INTEGER", "INVERSE", "LIKE", "LIST",
    "LOCAL", "LOGICAL", "MOD", "NOT", "NUMBER", "OF", "ONEOF", "OPTIONAL", "OR", "OTHERWISE", "PROCEDURE", "QUERY",
    "REAL", "REPEAT", "RETURN", "RULE", "SCHEMA", "SELECT", "SELF", "SET", "SKIP", "STRING", "SUBTYPE", "SUPERTYPE",
    "THEN", "TO", "TRUE", "TYPE", "UNIQUE", "UNKNOWN", "UNTIL", "VAR", "WHERE", "WHILE", "XOR",
];

pub(crate) fn is_reserved(word: &str) -> bool {
    let upper = || word.bytes().map(|byte| byte.to_ascii_uppercase());
    word.len() <= "END_PROCEDURE".len() && RESERVED.binary_search_by(|keyword| keyword.bytes().cmp(upper())).is_ok()
}

/// Drops a byte-order mark, and reads whatever is not UTF-8 as Latin-1, as found in the remarks of older schemas.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}

/// All tokens of `text`. The last one is [`Kind::End`].
pub(super) fn tokenize(text: &str) -> Result<Vec<Token>> {
    let mut lexer = Lexer { text, at: 0 };
    let mut tokens = Vec::new();
    loop {
        lexer.skip_blanks()?;
        let start = lexer.at;
        let kind = lexer.token()?;
        tokens.push(Token { kind, span: Span::new(start, lexer.at) });
        if kind == Kind::End {
            return Ok(tokens);
        }
    }
}

struct Lexer<'t> {
    text: &'t str,
    at: usize,
}

impl<'t> Lexer<'t> {
    fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) -> usize {
        let len = self.rest().iter().take_while(|&&byte| wanted(byte)).count();
        self.at += len;
        len
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix.as_bytes());
        if found {
            self.at += prefix.len();
        }
        found
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace());
            match self.rest() {
                [b'-', b'-', ..] => _ = self.skip_while(|byte| byte != b'\n' && byte != b'\r'),
                [b'(', b'*', ..] => self.skip_remark()?,
                _ => return Ok(()),
            }
        }
    }

    fn skip_remark(&mut self) -> Result<()> {
        let start = self.at;
        let mut depth = 0usize;
        loop {
            match self.rest() {
                [] => return Err(ParseError::at(self.text, start, "this remark is never closed with `*)`")),
                [b'(', b'*', ..] => (self.at, depth) = (self.at + 2, depth + 1),
                [b'*', b')', ..] => (self.at, depth) = (self.at + 2, depth - 1),
                _ => self.at += 1,
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    fn token(&mut self) -> Result<Kind> {
        let (text, start) = (self.text, self.at);
        let fault = |message: &str| Err(ParseError::at(text, start, message));
        let Some(first) = text[start..].chars().next() else { return Ok(Kind::End) };
        match first {
            'a'..='z' | 'A'..='Z' => {
                self.at = name::scan(text, start)?.end();
                Ok(Kind::Word)
            }
            '0'..='9' => Ok(self.number()),
            '\'' => {
                // A doubled apostrophe reads as one string ending and the next beginning.
                while self.eat("'") {
                    self.skip_while(|byte| byte != b'\'');
                    if !self.eat("'") {
                        return fault("this string is never closed");
                    }
                }
                Ok(Kind::String)
            }
            '"' => {
                self.at += 1;
                if !self.skip_while(|byte| byte.is_ascii_hexdigit()).is_multiple_of(8) || !self.eat("\"") {
                    return fault("a string in double quotes holds eight hexadecimal digits for each character");
                }
                Ok(Kind::EncodedString)
            }
            '%' => {
                self.at += 1;
                if self.skip_while(|byte| matches!(byte, b'0' | b'1')) == 0 {
                    return fault("expected bits after `%`");
                }
                Ok(Kind::Binary)
            }
            _ if SYMBOLS.iter().any(|symbol| self.eat(symbol)) => Ok(Kind::Symbol),
            _ => fault(&format!("unexpected character {first:?}")),
        }
    }

    fn number(&mut self) -> Kind {
        self.skip_while(|byte| byte.is_ascii_digit());
        if !self.eat(".") {
            return Kind::Integer;
        }
        self.skip_while(|byte| byte.is_ascii_digit());
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = self.rest() {
            self.at += 2;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        Kind::Real
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_reserved_word_is_found() {
        assert!(super::RESERVED.iter().all(|word| super::is_reserved(&word.to_lowercase())));
    }
}
