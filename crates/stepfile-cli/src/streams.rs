//! The path that stands for standard input or standard output.

use std::path::Path;

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}
