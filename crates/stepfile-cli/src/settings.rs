//! The flags that every command takes.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use stepfile::{Limits, Options, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Settings {
    /// Treat warnings as errors
    #[arg(long, global = true)]
    strict: bool,
    /// The encoding of raw non-ASCII bytes, such as gbk or windows-1251
    #[arg(long, global = true, value_name = "LABEL")]
    encoding: Option<String>,
    /// Use this EXPRESS schema in place of a built-in one
    #[arg(long, global = true, value_name = "FILE.exp")]
    pub(crate) schema: Option<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(0..=1024))]
    pub(crate) threads: Option<u16>,
    /// Read the file instead of mapping it, for one that another program may change meanwhile
    #[arg(long, global = true)]
    no_mmap: bool,
    /// How many diagnostics of each kind to show [default: 5, and 100 in JSON]
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    pub(crate) max_diagnostics: Option<NonZeroUsize>,
    /// How deep parentheses may nest [default: 64; at most 256]
    #[arg(long, global = true, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_depth: Option<usize>,
    /// The size of one instance [default: 1 GiB]
    #[arg(long, global = true, value_name = "BYTES", help_heading = "Limits", hide_short_help = true)]
    max_instance_bytes: Option<usize>,
    /// How much an archive may unpack to [default: 512 MiB or 100 times its size, whichever is more]
    #[arg(long, global = true, value_name = "BYTES", help_heading = "Limits", hide_short_help = true)]
    max_unpacked_bytes: Option<u64>,
}

impl Settings {
    /// The command always reads on after an error, and prints what it could read.
    pub(crate) fn options(&self) -> Result<Options> {
        let mut limits = Limits::new();
        limits = self.max_diagnostics.map_or(limits, |count| limits.diagnostics_per_code(count.get()));
        limits = self.max_depth.map_or(limits, |depth| limits.nesting_depth(depth));
        limits = self.max_instance_bytes.map_or(limits, |bytes| limits.instance_bytes(bytes));
        limits = self.max_unpacked_bytes.map_or(limits, |bytes| limits.unpacked_bytes(bytes).unpack_ratio(0));
        let mut options = Options::new().recover(true).strict(self.strict).limits(limits);
        if self.no_mmap {
            options = options.memory_map(false);
        }
        self.encoding.iter().try_fold(options, |options, label| options.encoding(label))
    }
}
