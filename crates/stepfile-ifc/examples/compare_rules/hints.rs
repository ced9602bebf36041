//! Finds in an EXPRESS file what the rules of each declaration mention. The samples thus take nothing from the
//! built-in rules that they are to test.

use crate::samples::Hints;
use std::collections::HashMap;

pub(crate) fn read(source: &str) -> Hints {
    let functions: HashMap<_, _> = declarations(source, "FUNCTION").collect();
    let mut hints = Hints::new();
    for (name, body) in declarations(source, "ENTITY").chain(declarations(source, "TYPE")) {
        let Some((_, rules)) = body.split_once("WHERE") else { continue };
        let mut words = mentions(rules);
        let called = words.iter().filter_map(|word| functions.get(word.as_str()));
        words.extend(called.flat_map(|function| mentions(function)).collect::<Vec<_>>());
        words.sort();
        words.dedup();
        hints.insert(name.to_owned(), words);
    }
    hints
}

/// The name and the text of each declaration that starts a line with this keyword.
fn declarations<'s>(source: &'s str, keyword: &str) -> impl Iterator<Item = (&'s str, &'s str)> + use<'s> {
    let end = format!("END_{keyword};");
    let starts: Vec<_> = source.split(&format!("\n{keyword} ")).skip(1).collect();
    starts.into_iter().filter_map(move |rest| Some((words(rest).next()?, rest.split_once(&end)?.0)))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

/// The names in a piece of EXPRESS, and its strings. A string that names a declaration loses the schema's name.
fn mentions(text: &str) -> Vec<String> {
    let mention = |(index, piece): (usize, &str)| match piece.split_once('.') {
        _ if index % 2 == 0 => words(piece).map(str::to_owned).collect(),
        Some((_, name)) => vec![name.to_owned()],
        None => vec![format!("'{piece}")],
    };
    text.split('\'').enumerate().flat_map(mention).collect()
}
