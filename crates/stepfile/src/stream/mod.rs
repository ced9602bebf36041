//! Reading in memory that is bounded by the largest instance.

mod id_check;
mod parser;
mod reader;

pub use parser::Parser;
pub use reader::Reader;
