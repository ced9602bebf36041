//! The patterns of XML Schema, translated for the regex engine.
//!
//! The two dialects look alike and differ in meaning, so no character is passed on as it is. An XSD pattern matches the
//! whole value, has no anchors, defines `.`, `\s` and `\w` in its own way, and subtracts classes with `-[...]`. For
//! example, `[a-z-[x]].` becomes `\A(?:[[a-z]--[x]][^\n\r])\z`. The engine takes linear time on any pattern.

use crate::limits::{ALL_PATTERNS_BYTES, PATTERN_BYTES, PATTERN_DEPTH, PATTERN_LENGTH};
use foldhash::HashMap;
use regex_automata::meta::Regex;
use std::sync::LazyLock;
use unicode_blocks::{UnicodeBlock, find_unicode_block};

/// The characters that may start an XML name: `\i`.
const NAME_START: &str = concat!(
    r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}",
    r"\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}"
);

/// The further characters that may follow in an XML name. With those above, they are `\c`.
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

/// A compiled pattern.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) regex: Regex,
    /// What the pattern has that XSD does not allow, though its meaning is certain.
    pub(crate) departure: Option<&'static str>,
}

/// Compiles the patterns of one file, each only once, within one budget of memory.
#[derive(Default)]
pub(crate) struct Compiler {
    compiled: HashMap<String, Result<Pattern, String>>,
    bytes: usize,
}

impl Compiler {
    pub(crate) fn compile(&mut self, source: &str) -> Result<Pattern, String> {
        if let Some(known) = self.compiled.get(source) {
            return known.clone();
        }
        let pattern = self.compile_new(source);
        self.compiled.insert(source.to_owned(), pattern.clone());
        pattern
    }

    fn compile_new(&mut self, source: &str) -> Result<Pattern, String> {
        if source.len() > PATTERN_LENGTH {
            return Err(format!("it is longer than the limit of {} KiB", PATTERN_LENGTH >> 10));
        }
        if self.bytes >= ALL_PATTERNS_BYTES {
            return Err(format!("the file's patterns need more than the limit of {} MiB", ALL_PATTERNS_BYTES >> 20));
        }
        let mut translator = Translator { rest: source, departure: None };
        let translated = format!(r"\A(?:{})\z", translator.branches(0)?);
        let config = Regex::config().nfa_size_limit(Some(PATTERN_BYTES));
        let built = Regex::builder().configure(config).build(&translated);
        // A pattern that turns out too large has taken as long to compile as one at the limit.
        self.bytes += built.as_ref().map_or(PATTERN_BYTES, Regex::memory_usage);
        let regex = built.map_err(|error| match error.size_limit() {
            Some(_) => format!("it needs more than the limit of {} MiB", PATTERN_BYTES >> 20),
            None => error.to_string(),
        })?;
        Ok(Pattern { regex, departure: translator.departure })
    }
}

/// What an escape or a member of a class stands for.
enum Member {
    Character(char),
    /// A class in the engine's syntax.
    Class(String),
}

impl Member {
    fn translated(self) -> String {
        match self {
            Self::Character(character) if character.is_ascii_alphanumeric() => character.into(),
            Self::Character(character) => format!(r"\x{{{:X}}}", u32::from(character)),
            Self::Class(class) => class,
        }
    }
}

struct Translator<'p> {
    rest: &'p str,
    departure: Option<&'static str>,
}

impl Translator<'_> {
    fn take(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    fn skip(&mut self, expected: &str) -> bool {
        self.rest.strip_prefix(expected).map(|rest| self.rest = rest).is_some()
    }

    /// The alternatives up to the end of the group or, at depth 0, of the pattern.
    fn branches(&mut self, depth: usize) -> Result<String, String> {
        check_depth(depth)?;
        let (mut out, mut branch_is_empty) = (String::new(), true);
        loop {
            let character = self.take();
            let branch_ends = self.rest.is_empty() || self.rest.starts_with('|');
            let atom = match character {
                None if depth == 0 => return Ok(out),
                Some(')') if depth > 0 => return Ok(out),
                None => return Err("a `(` is not closed".into()),
                Some(')') => return Err("a `)` has no `(`".into()),
                Some('|') => {
                    out.push('|');
                    branch_is_empty = true;
                    continue;
                }
                // Alone or anywhere else, these two are ordinary characters, as in `EUR|$`.
                Some(anchor @ ('^' | '$'))
                    if depth == 0 && branch_is_empty != branch_ends && branch_is_empty == (anchor == '^') =>
                {
                    self.departure =
                        Some("`^` and `$` around it are ignored, as a pattern always matches the whole value");
                    branch_is_empty = false;
                    continue;
                }
                Some('(') => self.group(depth)?,
                Some('[') => self.class(depth)?,
                Some('.') => r"[^\n\r]".into(),
                Some('\\') => self.escape()?.translated(),
                Some(quantifier @ ('*' | '+' | '?' | '{')) => {
                    return Err(format!("a `{quantifier}` has nothing to repeat; `.*` stands for any text"));
                }
                Some(other) => Member::Character(other).translated(),
            };
            out += &atom;
            out += &self.quantifier()?;
            branch_is_empty = false;
        }
    }

    fn group(&mut self, depth: usize) -> Result<String, String> {
        if self.skip("?:") {
            self.departure = Some("`(?:` is read as `(`");
        } else if self.rest.starts_with('?') {
            return Err("XSD has no look-around and no flags, so a group cannot start with `(?`".into());
        }
        Ok(format!("(?:{})", self.branches(depth + 1)?))
    }

    fn quantifier(&mut self) -> Result<String, String> {
        let quantifier = if let Some(simple) = ["*", "+", "?"].into_iter().find(|simple| self.skip(simple)) {
            simple.to_owned()
        } else if self.skip("{") {
            let (counts, rest) = self.rest.split_once('}').ok_or("a `{` is not closed")?;
            let (least, most) = counts.split_once(',').unwrap_or((counts, counts));
            // Both ways to fail, a sign and a number that is too large, get the message below.
            let count = |text: &str| text.parse::<u32>().ok().filter(|_| !text.starts_with('+'));
            if !count(least).is_some_and(|least| most.is_empty() || count(most) >= Some(least)) {
                return Err("a repetition must look like `{2}`, `{2,}` or `{2,5}`".into());
            }
            self.rest = rest;
            format!("{{{counts}}}")
        } else {
            return Ok(String::new());
        };
        if self.skip("?") {
            self.departure = Some("the `?` of a lazy repetition is ignored, as it cannot change what matches");
        }
        Ok(quantifier)
    }

    /// A class, after its `[`.
    fn class(&mut self, depth: usize) -> Result<String, String> {
        check_depth(depth)?;
        let negation = if self.skip("^") { "^" } else { "" };
        let mut members = String::new();
        loop {
            if !members.is_empty() && self.skip("]") {
                return Ok(format!("[{negation}{members}]"));
            }
            if !members.is_empty() && self.skip("-[") {
                let subtracted = self.class(depth + 1)?;
                if !self.skip("]") {
                    return Err("a subtraction must be the last part of its class".into());
                }
                return Ok(format!("[[{negation}{members}]--{subtracted}]"));
            }
            let first = self.member()?;
            let is_range = self.rest.strip_prefix('-').is_some_and(|after| !after.starts_with([']', '[']));
            match first {
                Member::Character(low) if is_range => {
                    self.skip("-");
                    let last = self.member()?;
                    if !matches!(last, Member::Character(high) if low <= high) {
                        return Err("a range in a class must go from one character up to another".into());
                    }
                    members += &format!("{}-{}", first.translated(), last.translated());
                }
                _ => members += &first.translated(),
            }
        }
    }

    fn member(&mut self) -> Result<Member, String> {
        match self.take().ok_or("a `[` is not closed")? {
            '\\' => self.escape(),
            bracket @ ('[' | ']') => Err(format!("a `{bracket}` within a class must be written `\\{bracket}`")),
            other => Ok(Member::Character(other)),
        }
    }

    /// An escape, after its backslash.
    fn escape(&mut self) -> Result<Member, String> {
        let letter = self.take().ok_or("it ends with a backslash")?;
        let members = match letter {
            'n' => return Ok(Member::Character('\n')),
            'r' => return Ok(Member::Character('\r')),
            't' => return Ok(Member::Character('\t')),
            'd' | 'D' => r"\p{Nd}".into(),
            's' | 'S' => r"\x20\t\n\r".into(),
            'w' | 'W' => r"\p{L}\p{M}\p{N}\p{S}".into(),
            'i' | 'I' => NAME_START.into(),
            'c' | 'C' => format!("{NAME_START}{NAME_REST}"),
            'p' | 'P' => self.property()?,
            _ if letter.is_alphanumeric() => return Err(format!("XSD has no escape `\\{letter}`")),
            _ => {
                if !r"\|.?*+(){}-[]^".contains(letter) {
                    self.departure = Some("a backslash before a character that needs none is ignored");
                }
                return Ok(Member::Character(letter));
            }
        };
        Ok(Member::Class(format!("[{}{members}]", if letter.is_ascii_uppercase() { "^" } else { "" })))
    }

    /// The members of a category or a block, after `\p`.
    fn property(&mut self) -> Result<String, String> {
        let braced = self.rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
        let (name, rest) = braced.ok_or(r"`\p` must be followed by a name in braces")?;
        self.rest = rest;
        if CATEGORIES.split(' ').any(|category| category == name) {
            return Ok(format!(r"\p{{gc={name}}}"));
        }
        let block = name.strip_prefix("Is").and_then(find_block);
        let block = block.ok_or_else(|| format!("Unicode has no category or block `{name}`"))?;
        Ok(format!(r"\x{{{:X}}}-\x{{{:X}}}", block.start(), block.end()))
    }
}

fn check_depth(depth: usize) -> Result<(), String> {
    if depth > PATTERN_DEPTH { Err(format!("it nests deeper than the limit of {PATTERN_DEPTH}")) } else { Ok(()) }
}

/// XSD writes the name of a block without its spaces.
fn find_block(name: &str) -> Option<UnicodeBlock> {
    static BLOCKS: LazyLock<HashMap<String, UnicodeBlock>> = LazyLock::new(|| {
        // Every block starts at a multiple of 16.
        let mut blocks: Vec<_> = ('\0'..=char::MAX).step_by(16).filter_map(find_unicode_block).collect();
        blocks.dedup();
        blocks.into_iter().map(|block| (block.name().replace(' ', ""), block)).collect()
    });
    // Unicode has renamed three blocks since XSD 1.0 listed them.
    let name = match name {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => "PrivateUseArea",
        other => other,
    };
    BLOCKS.get(name).copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_mean_what_xsd_says() {
        // The pattern, a value that matches, one that does not, and whether the pattern departs from XSD.
        for (source, good, bad, departs) in [
            ("DT[0-9]", "DT1", "DT12", false),
            ("a|bc", "bc", "abc", false),
            ("a.", "aé", "a\r", false),
            (r"\d{2,3}", "١٢", "1", false),
            (r"\D{2,}x{1}", "abx", "a1x", false),
            (r"\w+", "Tür+1", "a_b", false),
            (r"\W\s\S", "_ \u{a0}", "_\u{a0}x", false),
            (r"\i\c*", "_a-1.b", "1a", false),
            (r"\I\C", "1 ", "1a", false),
            ("[a-z-[aeiou]]+", "xyz", "xa", false),
            ("[^a-z-[0-9-[5]]]", "5", "4", false),
            ("[a&&b~~-]+", "a&~-", "c", false),
            (r"[\w-.]+", "a-b.c", "a,b", false),
            (r"\p{Lu}\P{Lu}\p{Sc}", "Ää€", "ää€", false),
            (r"\p{IsGreek}\P{IsBasicLatin}\p{IsLatin-1Supplement}", "αéé", "αeé", false),
            (r"\n\r\t\.#", "\n\r\t.#", "\n\r\tx#", false),
            ("EUR|$|^", "$", "", false),
            ("a^b$c", "a^b$c", "abc", false),
            ("(a|)b", "b", "a", false),
            ("^a$|^b$", "b", "^b$", true),
            ("^$", "", "^$", true),
            ("(?:ab)+", "abab", "aba", true),
            ("a.*?b", "axb", "axbc", true),
            (r"a\/b", "a/b", r"a\/b", true),
        ] {
            let pattern = Compiler::default().compile(source).unwrap();
            assert!(pattern.regex.is_match(good), "{source} on {good}");
            assert!(!pattern.regex.is_match(bad), "{source} on {bad}");
            assert_eq!(pattern.departure.is_some(), departs, "{source}");
        }
    }

    #[test]
    fn what_cannot_be_translated_is_refused() {
        let sources = r"(a a) *a a** a++ a{ a{2,1} a{,2} a{+1} [a [] [z-a] [a-\d] [a[b]] [a-[b]c] a\ \b (a)\1 (?i)a
            (?!a).* \pL \p{Greek} \p{IsNothing}";
        let large = ["(".repeat(100), "[a-".repeat(100), "a".repeat(PATTERN_LENGTH + 1)];
        for source in sources.split_whitespace().chain(large.iter().map(String::as_str)) {
            assert!(Compiler::default().compile(source).is_err(), "{source}");
        }
    }

    #[test]
    fn a_file_has_one_budget_for_its_patterns() {
        let mut compiler = Compiler { bytes: ALL_PATTERNS_BYTES - 1, ..Compiler::default() };
        assert!(compiler.compile("a").is_ok());
        assert!(compiler.compile("a").is_ok());
        assert!(compiler.compile("b").unwrap_err().contains("256 MiB"));
    }
}
