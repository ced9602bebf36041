//! The command, run as a user would.

#[path = "../common/mod.rs"]
mod common;
mod contract;
mod editing;
#[cfg(unix)]
mod manual;
mod released;
mod text;

use common::{Folder, Outcome, ROOT, finish};
