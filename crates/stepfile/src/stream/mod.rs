//! Reading in memory that is bounded by the largest instance.

mod batch;
mod id_check;
mod parser;
mod pipeline;
mod reader;

pub(crate) use batch::{Batch, Entry, Piece};
pub use parser::Parser;
pub(crate) use pipeline::{Job, Pipeline};
pub use reader::Reader;
