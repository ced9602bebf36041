//! From the names of a schema to those of Rust.

use crate::releases::Releases;
use std::collections::{BTreeMap, BTreeSet};

/// The type names that the generated source uses for itself.
const TAKEN_TYPES: &str = "Cow Err From List Logical None Ok Option Self Some TypedView Value View";

/// Rust's keywords, and the methods of every view that a getter must not hide.
const TAKEN_METHODS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super \
    trait true try type typeof unsafe unsized use virtual where while yield build declaration id instance model";

/// A distinct Rust name for each entity and defined type.
pub(crate) struct TypeNames<'s>(BTreeMap<&'s str, String>);

impl<'s> TypeNames<'s> {
    pub(crate) fn new(names: impl Iterator<Item = &'s str>) -> Self {
        let mut taken: BTreeSet<_> = TAKEN_TYPES.split(' ').map(String::from).collect();
        let distinct = |name| {
            let mut rust = camel_case(name);
            while !taken.insert(rust.clone()) {
                rust.push('_');
            }
            (name, rust)
        };
        Self(BTreeSet::from_iter(names).into_iter().map(distinct).collect())
    }

    pub(crate) fn of(&self, name: &str) -> &str {
        &self.0[name]
    }

    /// What follows the Rust name where it is declared: the name in the schema, if that is another.
    pub(crate) fn origin(&self, name: &str) -> String {
        if self.of(name) == name { String::new() } else { format!(" = \"{name}\"") }
    }
}

/// `product_definition` and `PRODUCT_DEFINITION` become `ProductDefinition`. A name in camel case stays as it is.
fn camel_case(name: &str) -> String {
    let capitalised = |word: &str| {
        let (first, rest) = word.split_at(word.len().min(1));
        let has_lower_case = word.contains(|letter: char| letter.is_lowercase());
        first.to_uppercase() + &if has_lower_case { rest.to_owned() } else { rest.to_lowercase() }
    };
    name.split('_').map(capitalised).collect()
}

pub(crate) fn snake_case(releases: &Releases<'_>, name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let mut snake = String::new();
    for (index, letter) in letters.iter().enumerate() {
        let (before, after) = (index.checked_sub(1).map(|index| letters[index]), letters.get(index + 1));
        let is_before_lower_case = after.is_some_and(|after| after.is_lowercase());
        let word_starts = before.is_some_and(|before| before.is_lowercase() || before != '_' && is_before_lower_case);
        snake.extend((letter.is_uppercase() && word_starts).then_some('_'));
        snake.push(letter.to_ascii_lowercase());
    }
    snake + releases.conventions.method_suffix(name)
}

pub(crate) fn method_name(releases: &Releases<'_>, attribute: &str) -> String {
    let name = snake_case(releases, attribute);
    if TAKEN_METHODS.split(' ').any(|taken| taken == name) { format!("{name}_attribute") } else { name }
}
