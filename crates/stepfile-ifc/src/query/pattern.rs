//! Regular expressions that mean what they mean in Python.
//!
//! IfcOpenShell gives a selector's pattern to Python's `re.match`. The syntax of the `regex` crate is close to that,
//! but some text is valid in both and means something else: `\<` is a `<` in Python and a word boundary here, `\w`
//! matches `²` only in Python, and `[a&&b]` is an intersection only here. So a pattern is translated piece by piece:
//!
//! ```text
//! \w+<{,2}$    becomes    \A(?:[\p{L}\p{N}_]+<{0,2}(?:\n?\z))
//! ```
//!
//! What has no exact translation, such as a look-ahead or a back-reference, is refused.

use regex::Regex;
use std::sync::LazyLock;
use stepfile::{Error, Result};

/// Python's `\w` and `\s`, as the contents of a class.
const WORD: &str = r"\p{L}\p{N}_";
const SPACE: &str = r"\s\x1C-\x1F";

/// Python takes the Turkish dotted and dotless letters as other cases of `i`.
const ANY_I: &str = "iIİı";

/// The characters that belong to a word in only one of the two engines, such as `²` and combining accents.
static DISPUTED: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(&format!(r"[\w~~[{WORD}]]")).expect("this constant pattern is valid"));

/// A pattern that must match at the start of a text.
pub(super) struct Pattern {
    regex: Regex,
    /// Whether it has `\b` or `\B`, which cannot be given Python's idea of a word.
    has_boundary: bool,
}

impl Pattern {
    /// The error says what is wrong with the pattern.
    pub(super) fn new(source: &str) -> Result<Self, String> {
        let mut translator = Translator { rest: source, ..Translator::default() };
        translator.run()?;
        let Translator { out, has_boundary, .. } = translator;
        // The last line of the crate's message is the reason. The lines before it show the translated pattern.
        let reason = |error: regex::Error| error.to_string().lines().last().unwrap_or("").replace("error: ", "");
        Ok(Self { regex: Regex::new(&format!(r"\A(?:{out})")).map_err(reason)?, has_boundary })
    }

    pub(super) fn matches(&self, text: &str) -> Result<bool> {
        if self.has_boundary && !text.is_ascii() && DISPUTED.is_match(text) {
            let text = text.escape_debug();
            return Err(Error::refused(format!(r"`\b` and `\B` are not supported for the text `{text}`; use `\W`")));
        }
        Ok(self.regex.is_match(text))
    }
}

#[derive(Default)]
struct Translator<'p> {
    rest: &'p str,
    out: String,
    /// Whether letter case is ignored here, and whether it is in each open group's surroundings.
    ignores_case: bool,
    open_groups: Vec<bool>,
    is_multiline: bool,
    has_boundary: bool,
}

fn unsupported<T>(what: &str) -> Result<T, String> {
    Err(format!("{what} is not supported"))
}

/// One character, or a class such as `\d`.
enum Item {
    Char(char),
    Class(String),
}

impl Translator<'_> {
    fn next(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn run(&mut self) -> Result<(), String> {
        self.leading_flags();
        while let Some(next) = self.next() {
            match next {
                '\\' => self.escape()?,
                '[' => self.class()?,
                '(' => self.group()?,
                ')' => {
                    self.ignores_case = self.open_groups.pop().ok_or("a `)` has no `(` before it")?;
                    self.out.push(')');
                }
                '*' | '+' | '?' => self.repetition(&next.to_string())?,
                '{' => match self.counts() {
                    Some(counts) => self.repetition(&counts)?,
                    None => self.push(Item::Char('{')),
                },
                '$' if self.is_multiline => self.out.push('$'),
                // Python's `$` also matches before a line feed that ends the text.
                '$' if self.rest.trim_start_matches(')').chars().next().is_none_or(|after| after == '|') => {
                    self.out.push_str(r"(?:\n?\z)")
                }
                '$' => return unsupported(r"a `$` before more of the pattern (a dollar sign is `\$`)"),
                '.' | '^' | '|' => self.out.push(next),
                other => self.push(Item::Char(other)),
            }
        }
        if self.open_groups.is_empty() { Ok(()) } else { Err("a `(` is not closed".into()) }
    }

    /// Flags such as `(?i)` apply to the whole pattern, and Python allows them only at its start.
    fn leading_flags(&mut self) {
        while let Some((flags, rest)) = self.rest.strip_prefix("(?").and_then(|rest| rest.split_once(')'))
            && !flags.is_empty()
            && flags.chars().all(|flag| "imsu".contains(flag))
        {
            self.ignores_case |= flags.contains('i');
            self.is_multiline |= flags.contains('m');
            self.out += &format!("(?{flags})");
            self.rest = rest;
        }
    }

    fn push(&mut self, item: Item) {
        self.out += &match item {
            Item::Char(letter) if self.ignores_case && ANY_I.contains(letter) => format!("[{ANY_I}]"),
            Item::Char(other) => literal(other),
            Item::Class(class) => class,
        };
    }

    /// Reads what follows a `{`, if that is a repetition such as `{2}` or `{,3}`.
    fn counts(&mut self) -> Option<String> {
        let length = self.rest.find(|next: char| !next.is_ascii_digit() && next != ',')?;
        let (counts, rest) = (&self.rest[..length], self.rest[length..].strip_prefix('}')?);
        if counts.is_empty() || counts.matches(',').count() > 1 {
            return None;
        }
        self.rest = rest;
        Some(format!("{{{}{counts}}}", if counts.starts_with(',') { "0" } else { "" }))
    }

    fn repetition(&mut self, operator: &str) -> Result<(), String> {
        self.out += operator;
        if self.eat("?") {
            self.out.push('?');
        }
        if self.rest.starts_with(['*', '+', '?']) || self.rest.starts_with('{') && self.is_before_counts() {
            return unsupported("a repetition of a repetition, or a possessive one such as `*+`,");
        }
        Ok(())
    }

    fn is_before_counts(&self) -> bool {
        Translator { rest: &self.rest[1..], ..Translator::default() }.counts().is_some()
    }

    fn group(&mut self) -> Result<(), String> {
        self.open_groups.push(self.ignores_case);
        if !self.eat("?") {
            self.out += "(?:";
            return Ok(());
        }
        // Nothing refers to the name of a group, so the name is dropped.
        let named = self.rest.strip_prefix("P<").or(self.rest.strip_prefix('<')).and_then(|rest| rest.split_once('>'));
        let is_name = |name: &str| !name.is_empty() && name.chars().all(|next| next.is_alphanumeric() || next == '_');
        let flagged = self.rest.split_once(':').filter(|(flags, _)| flags.chars().all(|flag| "is-".contains(flag)));
        let Some((flags, rest)) = named.filter(|(name, _)| is_name(name)).map(|(_, rest)| ("", rest)).or(flagged)
        else {
            return unsupported("a look-around, a condition, a comment, or a flag other than a leading i, m or s");
        };
        if let Some(position) = flags.find('i') {
            self.ignores_case = !flags[..position].contains('-');
        }
        self.out += &format!("(?{flags}:");
        self.rest = rest;
        Ok(())
    }

    /// Reads what follows a backslash outside a class.
    fn escape(&mut self) -> Result<(), String> {
        for (python, own) in [("A", r"\A"), ("Z", r"\z"), ("z", r"\z"), ("b", r"\b"), ("B", r"\B")] {
            if self.eat(python) {
                self.has_boundary |= python.eq_ignore_ascii_case("b");
                self.out += own;
                return Ok(());
            }
        }
        self.escaped_item().map(|item| self.push(item))
    }

    /// Reads what follows a backslash, if that stands for characters.
    fn escaped_item(&mut self) -> Result<Item, String> {
        Ok(match self.next().ok_or("the pattern ends in a backslash")? {
            'w' => Item::Class(format!("[{WORD}]")),
            'W' => Item::Class(format!("[^{WORD}]")),
            's' => Item::Class(format!("[{SPACE}]")),
            'S' => Item::Class(format!("[^{SPACE}]")),
            'd' => Item::Class(r"\d".into()),
            'D' => Item::Class(r"\D".into()),
            'a' => Item::Char('\x07'),
            'b' => Item::Char('\x08'),
            'f' => Item::Char('\x0C'),
            'n' => Item::Char('\n'),
            'r' => Item::Char('\r'),
            't' => Item::Char('\t'),
            'v' => Item::Char('\x0B'),
            'x' => self.hexadecimal(2)?,
            'u' => self.hexadecimal(4)?,
            'U' => self.hexadecimal(8)?,
            other if other.is_ascii_alphanumeric() => return unsupported(&format!(r"`\{other}`")),
            other => Item::Char(other),
        })
    }

    fn hexadecimal(&mut self, length: usize) -> Result<Item, String> {
        let digits = (0..length).map(|_| self.next()?.to_digit(16));
        let code = digits.into_iter().try_fold(0, |code, digit| Some(code << 4 | digit?));
        code.and_then(char::from_u32)
            .map(Item::Char)
            .ok_or(format!("expected a character in {length} hexadecimal digits"))
    }

    /// Reads what follows a `[`.
    fn class(&mut self) -> Result<(), String> {
        let mut class = String::from(if self.eat("^") { "[^" } else { "[" });
        let mut is_first = true;
        while is_first || !self.eat("]") {
            is_first = false;
            let first = self.class_item()?;
            let last = if !self.rest.starts_with("-]") && self.eat("-") { Some(self.class_item()?) } else { None };
            let (first, last) = match (first, last) {
                (Item::Class(inner), None) => {
                    class += &inner;
                    continue;
                }
                (Item::Char(only), None) => (only, only),
                (Item::Char(first), Some(Item::Char(last))) => (first, last),
                _ => return Err(r"a range cannot start or end with a class such as `\w`".into()),
            };
            class += &format!("{}-{}", literal(first), literal(last));
            if self.ignores_case && ANY_I.chars().any(|letter| (first..=last).contains(&letter)) {
                class += ANY_I;
            }
        }
        self.out += &(class + "]");
        Ok(())
    }

    fn class_item(&mut self) -> Result<Item, String> {
        // Python reads these as plain characters and warns that it may not always. Their authors mean something else.
        if ["[:", "&&", "--", "~~", "||"].iter().any(|operator| self.rest.starts_with(operator)) {
            return unsupported("a POSIX class or a set operation within `[...]`");
        }
        match self.next().ok_or("a `[` is not closed")? {
            '\\' => self.escaped_item(),
            other => Ok(Item::Char(other)),
        }
    }
}

/// A character in a form that has no special meaning, inside a class or outside.
fn literal(character: char) -> String {
    format!(r"\x{{{:X}}}", u32::from(character))
}
