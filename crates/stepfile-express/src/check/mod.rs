//! The constraints that the declarations of a schema put on a file.

pub(crate) mod fault;
mod single;
#[allow(dead_code)]
pub(crate) mod tape;
mod value;

pub use single::check_value;
