//! Taking products out of a model: into a new model, or away.

mod descriptions;
mod extract;
mod reach;
mod remove;

pub use extract::extract;
pub use remove::remove;
