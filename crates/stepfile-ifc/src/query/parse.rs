//! The syntax of a query.

use super::compare::{Operator, Term, Test};
use regex_lite::Regex;
use std::cmp::Ordering::{Equal, Greater, Less};
use stepfile::{Error, Id, Result};

pub(super) enum Filter {
    Add(Source),
    Exclude(Source),
    Keep(Facet, Test),
}

pub(super) enum Source {
    Id(Id),
    /// A type or a GlobalId; only the model can tell.
    Word(String),
}

pub(super) enum Facet {
    Attribute(String),
    Property(Term, Term),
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

const OPERATORS: [(&str, bool, Operator); 8] = [
    ("!*=", true, Operator::Contains),
    ("*=", false, Operator::Contains),
    ("!=", true, Operator::Equals),
    ("<=", false, Operator::Orders(Less, Equal)),
    (">=", false, Operator::Orders(Greater, Equal)),
    ("<", false, Operator::Orders(Less, Less)),
    (">", false, Operator::Orders(Greater, Greater)),
    ("=", false, Operator::Equals),
];

/// The chains of a query, each with at least one filter.
pub(super) fn query(text: &str) -> Result<Vec<Vec<Filter>>> {
    let mut cursor = Cursor { text, rest: text };
    let mut chains = Vec::new();
    while chains.is_empty() || cursor.eat("+") {
        let mut chain = vec![cursor.filter()?];
        while cursor.eat(",") {
            chain.push(cursor.filter()?);
        }
        chains.push(chain);
    }
    if cursor.rest.is_empty() {
        Ok(chains)
    } else {
        Err(cursor.expected("`,`, `+` or the end; text with spaces needs \"quotes\""))
    }
}

struct Cursor<'q> {
    text: &'q str,
    rest: &'q str,
}

impl Cursor<'_> {
    fn expected(&self, what: &str) -> Error {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        Error::refused(format!("at column {column} of the query: expected {what}"))
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn filter(&mut self) -> Result<Filter> {
        let excluded = self.eat("!");
        let first = self.term("a type, an id, a GlobalId or a name", ".,+=!<>*")?;
        let second = if self.eat(".") { Some(self.term("the name of a property", ",+=!<>*")?) } else { None };
        let Some(&(_, negated, operator)) = OPERATORS.iter().find(|(sign, ..)| self.eat(sign)) else {
            let (Term::Word(word), None) = (first, second) else {
                return Err(self.expected("a comparison such as `=`"));
            };
            // A GlobalId, which has 22 characters, may be all digits.
            let source = word
                .strip_prefix('#')
                .or(Some(&word).filter(|it| it.len() < 22).map(|it| &it[..]))
                .and_then(|digits| digits.parse().ok())
                .map(Id::new)
                .map_or(Source::Word(word), Source::Id);
            return Ok(if excluded { Filter::Exclude(source) } else { Filter::Add(source) });
        };
        let test = Test { negated: negated != excluded, operator, term: self.term("a value", ",+")? };
        let facet = match (first, second) {
            (set, Some(name)) => Facet::Property(set, name),
            (Term::Word(name) | Term::Quoted(name), None) => Facet::KEYWORDS
                .into_iter()
                .find(|(keyword, _)| *keyword == name)
                .map_or(Facet::Attribute(name), |it| it.1),
            (Term::Pattern(_), None) => {
                return Err(self.expected("`/set/.property`, as an attribute's name cannot be a pattern"));
            }
        };
        Ok(Filter::Keep(facet, test))
    }

    /// A bare word ends at white space or at one of `stops`.
    fn term(&mut self, what: &str, stops: &str) -> Result<Term> {
        for quote in ["\"", "'"] {
            if self.eat(quote) {
                return self.until(quote).map(Term::Quoted);
            }
        }
        if self.eat("/") {
            let pattern = self.until("/")?;
            return Regex::new(&pattern)
                .map(Term::Pattern)
                .map_err(|error| self.expected(&format!("a regular expression before this ({error})")));
        }
        let (word, rest) = self
            .rest
            .split_at(self.rest.find(|c: char| c.is_whitespace() || stops.contains(c)).unwrap_or(self.rest.len()));
        if word.is_empty() {
            return Err(self.expected(what));
        }
        self.rest = rest;
        Ok(Term::Word(word.into()))
    }

    /// A backslash before `closing` makes that a part of the text.
    fn until(&mut self, closing: &str) -> Result<String> {
        let mut text = String::new();
        loop {
            let Some((part, rest)) = self.rest.split_once(closing) else {
                return Err(self.expected(&format!("a closing `{closing}`")));
            };
            self.rest = rest;
            match part.strip_suffix('\\') {
                Some(escaped) => text.extend([escaped, closing]),
                None => return Ok(text + part),
            }
        }
    }
}
