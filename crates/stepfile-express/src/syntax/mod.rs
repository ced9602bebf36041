//! From EXPRESS text to a syntax tree. No name is looked up here.

mod algorithm;
mod cursor;
mod declaration;
mod expression;
mod lexer;
#[cfg(test)]
mod tests;
pub(crate) mod tree;
mod types;

pub(crate) use lexer::{decode, is_reserved};

use crate::error::Result;

pub(crate) fn parse(text: &str) -> Result<tree::Schema> {
    cursor::Parser::new(text)?.schema()
}
