//! The syntax of a query.
//!
//! ```text
//! query  = chain { "+" chain } [ "+" ]
//! chain  = step { "," step }
//! step   = [ "!" ] ( type | id | GlobalId | facet operator value )
//! facet  = keyword | attribute | name "." name { "." name } | "query:" keys
//! ```
//!
//! White space and `/* comments */` may stand between any two of these.

use super::compare::{Bound, Operator, Term, Test};
use super::keys::Key;
use super::pattern::Pattern;
use crate::GlobalId;
use stepfile::{Error, Id, Result};

/// One step of a chain.
pub(super) enum Filter {
    Add(Source),
    Exclude(Source),
    Keep(Facet, Test),
}

pub(super) enum Source {
    Id(Id),
    /// A type or a GlobalId; only the model can tell which.
    Word(String),
}

/// What a comparison looks at.
pub(super) enum Facet {
    Attribute(String),
    /// The name of a set, that of a property, and those of members within it.
    Property(Vec<Term>),
    Keys(Vec<Key>),
    Type,
    Material,
    Classification,
    Location,
    Parent,
    Group,
}

impl Facet {
    /// In lower case only, since `Location` and `Material` are attributes.
    pub(super) const KEYWORDS: [(&str, Self); 6] = [
        ("type", Self::Type),
        ("material", Self::Material),
        ("classification", Self::Classification),
        ("location", Self::Location),
        ("parent", Self::Parent),
        ("group", Self::Group),
    ];
}

/// Each operator's sign, whether it is negated, and what it tests. A sign comes before those that it starts with.
const OPERATORS: [(&str, bool, Operator); 8] = [
    ("!*=", true, Operator::Contains),
    ("*=", false, Operator::Contains),
    ("!=", true, Operator::Equals),
    ("<=", false, Operator::Orders(Bound::AtMost)),
    (">=", false, Operator::Orders(Bound::AtLeast)),
    ("<", false, Operator::Orders(Bound::Below)),
    (">", false, Operator::Orders(Bound::Above)),
    ("=", false, Operator::Equals),
];

/// The characters that end the first word of a step, and those that end a name after a dot.
const END_OF_FIRST_WORD: &str = ".,+=!<>*";
const END_OF_NAME: &str = ".,=!<>*";

/// The chains of a query, each with at least one step.
pub(super) fn query(text: &str) -> Result<Vec<Vec<Filter>>> {
    let mut cursor = Cursor { text, rest: text };
    let mut chains = Vec::new();
    while chains.is_empty() || cursor.eat("+") && !cursor.is_at_end() {
        let mut chain = vec![cursor.filter()?];
        while cursor.eat(",") {
            chain.push(cursor.filter()?);
        }
        chains.push(chain);
    }
    if cursor.is_at_end() {
        Ok(chains)
    } else {
        Err(cursor.expected("`,`, `+` or the end; text with spaces needs \"quotes\""))
    }
}

/// The text after any white space and comments. A comment that is never closed stays.
fn skip_blanks(mut text: &str) -> &str {
    while let Some((_, rest)) = text.trim_start().strip_prefix("/*").and_then(|rest| rest.split_once("*/")) {
        text = rest;
    }
    text.trim_start()
}

fn starts_with_operator(text: &str) -> bool {
    OPERATORS.iter().any(|(sign, ..)| text.starts_with(sign))
}

/// The word at the start of `text`. It ends at white space, at a comment or at one of `stops`.
fn word<'t>(text: &'t str, stops: &str) -> &'t str {
    let word = &text[..text.find(|next: char| next.is_whitespace() || stops.contains(next)).unwrap_or(text.len())];
    let comment = word.match_indices('/').map(|(slash, _)| slash).find(|&slash| text[slash..].starts_with("/*"));
    &word[..comment.filter(|&start| text[start + 2..].contains("*/")).unwrap_or(word.len())]
}

/// The id in `#12` or `12`. A GlobalId, which has 22 characters, may also be all digits.
fn id_in(word: &str) -> Option<Id> {
    let digits = word.strip_prefix('#').or(Some(word).filter(|word| word.len() < 22))?;
    // A word that does not parse is simply not an id.
    digits.parse().ok().filter(|_| !digits.starts_with('+')).map(Id::new)
}

/// Whether a word looks like an IFC type, an id with its `#`, or a GlobalId.
fn looks_like_source(word: &str) -> bool {
    word.len() > 3 && word.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("ifc"))
        || word.starts_with('#') && id_in(word).is_some()
        || GlobalId::from_compressed(word).is_some()
}

struct Cursor<'q> {
    text: &'q str,
    rest: &'q str,
}

impl Cursor<'_> {
    fn error(&self, message: &str) -> Error {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        Error::refused(format!("at column {column} of the query: {message}"))
    }

    fn expected(&self, what: &str) -> Error {
        self.error(&format!("expected {what}"))
    }

    fn is_at_end(&self) -> bool {
        skip_blanks(self.rest).is_empty()
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.rest = skip_blanks(self.rest);
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn filter(&mut self) -> Result<Filter> {
        let excluded = self.eat("!");
        let facet = if self.eat("query:") {
            Facet::Keys(self.keys()?)
        } else {
            let first = self.term("a type, an id, a GlobalId or a name", END_OF_FIRST_WORD)?;
            let mut path = self.path(first, END_OF_NAME)?;
            let is_comparison = starts_with_operator(skip_blanks(self.rest));
            match &mut path[..] {
                [Term::Word(word)] if !is_comparison => {
                    let source = id_in(word).map_or_else(|| Source::Word(std::mem::take(word)), Source::Id);
                    return Ok(if excluded { Filter::Exclude(source) } else { Filter::Add(source) });
                }
                [Term::Word(name) | Term::Quoted(name)] => {
                    let keyword = Facet::KEYWORDS.into_iter().find(|(keyword, _)| keyword == name);
                    keyword.map_or_else(|| Facet::Attribute(std::mem::take(name)), |(_, facet)| facet)
                }
                [Term::Pattern(_)] => {
                    return Err(self.expected("`/set/.property`, as an attribute's name cannot be a pattern"));
                }
                _ => Facet::Property(path),
            }
        };
        let Some(&(_, negated, operator)) = OPERATORS.iter().find(|(sign, ..)| self.eat(sign)) else {
            return Err(self.expected("a comparison such as `=`"));
        };
        Ok(Filter::Keep(facet, Test { negated: negated != excluded, operator, term: self.value()? }))
    }

    /// `first`, and the names that follow it after dots.
    fn path(&mut self, first: Term, stops: &str) -> Result<Vec<Term>> {
        let mut path = vec![first];
        while self.eat(".") {
            // A property's name may end in a dot, as `No.` does. Its last part is then empty.
            let is_in_word = path.len() > 1 && matches!(path.last(), Some(Term::Word(_)));
            let is_empty = is_in_word && word(skip_blanks(self.rest), stops).is_empty();
            path.push(if is_empty { Term::Word(String::new()) } else { self.term("the name of a property", stops)? });
        }
        Ok(path)
    }

    /// The keys after `query:`, which may all be within one pair of quotes.
    fn keys(&mut self) -> Result<Vec<Key>> {
        let first = self.term("keys such as \"type.Name\"", END_OF_NAME)?;
        let mut terms = self.path(first, END_OF_NAME)?;
        if let [Term::Quoted(text)] = &terms[..] {
            let mut inner = Cursor { text, rest: text };
            let parsed = inner.term("a key", ".=").and_then(|first| inner.path(first, ".="));
            let parsed =
                parsed.map_err(|error| self.error(&format!("the keys before this are malformed ({error})")))?;
            if !inner.is_at_end() {
                return Err(self.error(r#"a key with spaces needs quotes of its own, as in query:"\"My set\".Width""#));
            }
            terms = parsed;
        }
        terms.into_iter().map(|term| Key::new(term).map_err(|reason| self.error(&reason))).collect()
    }

    /// The value of a comparison.
    fn value(&mut self) -> Result<Term> {
        if let Some(term) = self.delimited()? {
            return Ok(term);
        }
        let value = self.up_to_next_chain(word(self.rest, ","))?;
        if value.is_empty() {
            return Err(self.expected("a value"));
        }
        self.rest = &self.rest[value.len()..];
        // In `Width=1,5` the 5 is surely not meant as the instance #5, which `remove` would then delete.
        let after_comma = self.rest.strip_prefix(',').or(self.rest.trim_start().strip_prefix('+'));
        let next = after_comma.map_or("", |rest| word(rest, END_OF_FIRST_WORD));
        if !next.starts_with('#') && id_in(next).is_some() {
            return Err(
                self.error(&format!("put the value in \"quotes\" if {next} is a part of it, or else write #{next}"))
            );
        }
        Ok(Term::Word(value.into()))
    }

    /// The part of `word`, which is at the cursor, that is a value. A `+` belongs to the value, as in `R+1` and `A+`,
    /// unless only a new chain can follow it, as in `Name=A+Name=B`.
    fn up_to_next_chain<'w>(&self, word: &'w str) -> Result<&'w str> {
        let after_word = skip_blanks(&self.rest[word.len()..]);
        let mut pluses = word.match_indices('+').map(|(plus, _)| plus).filter(|&plus| plus > 0).peekable();
        while let Some(plus) = pluses.next() {
            let is_last = pluses.peek().is_none();
            let part = &word[plus + 1..pluses.peek().copied().unwrap_or(word.len())];
            let has_step = part.starts_with(['!', '"', '\'', '/']) || part.contains(['=', '<', '>']);
            let continues = is_last && !after_word.is_empty() && !after_word.starts_with([',', '+']);
            if has_step
                || continues && (part.is_empty() || starts_with_operator(after_word) || after_word.starts_with('.'))
            {
                return Ok(&word[..plus]);
            }
            if looks_like_source(part) {
                let advice = "put spaces around the `+` to join two chains, or put the value in \"quotes\"";
                return Err(self.error(&format!("`{}` is ambiguous; {advice}", word.escape_debug())));
            }
        }
        Ok(word)
    }

    /// A quoted text, a pattern, or a word that ends at one of `stops`.
    fn term(&mut self, what: &str, stops: &str) -> Result<Term> {
        if let Some(term) = self.delimited()? {
            return Ok(term);
        }
        let word = word(self.rest, stops);
        if word.is_empty() {
            return Err(self.expected(what));
        }
        self.rest = &self.rest[word.len()..];
        Ok(Term::Word(word.into()))
    }

    /// A quoted text or a pattern, if one is next.
    fn delimited(&mut self) -> Result<Option<Term>> {
        for quote in ["\"", "'"] {
            if self.eat(quote) {
                return self.until(quote).map(|text| Some(Term::Quoted(text)));
            }
        }
        if self.rest.starts_with("/*") {
            return Err(self.expected("a `*/` to close this comment"));
        }
        if !self.eat("/") {
            return Ok(None);
        }
        let pattern = Pattern::new(&self.until("/")?);
        let refusal = |reason| self.error(&format!("in the regular expression before this, {reason}"));
        pattern.map(|pattern| Some(Term::Pattern(pattern))).map_err(refusal)
    }

    /// The text up to `closing`. An odd number of backslashes before `closing` makes it a part of the text, and the
    /// last backslash is dropped. All other backslashes stay, as in IfcOpenShell.
    fn until(&mut self, closing: &str) -> Result<String> {
        let mut text = String::new();
        loop {
            let Some((part, rest)) = self.rest.split_once(closing) else {
                return Err(self.expected(&format!("a closing `{closing}`")));
            };
            self.rest = rest;
            let backslashes = part.len() - part.trim_end_matches('\\').len();
            if backslashes % 2 == 0 {
                return Ok(text + part);
            }
            text.extend([&part[..part.len() - 1], closing]);
        }
    }
}
