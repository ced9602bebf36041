//! How to read.

use crate::lane::Kernel;
use crate::syntax::Charset;
use crate::{Diagnostics, Error, Limits, Translator};
use std::sync::Arc;

/// Settings for reading, shared by [`Document`](crate::Document) and [`Reader`](crate::Reader).
///
/// By default warnings are collected and the first error fails the read.
///
/// ```
/// use stepfile::Options;
///
/// let damaged = b"ISO-10303-21;HEADER;ENDSEC;DATA;\n#1=A(1.2.3);\n#2=B();\nENDSEC;END-ISO-10303-21;";
/// assert!(Options::new().parse(damaged).is_err());
///
/// let document = Options::new().recover(true).parse(damaged)?;
/// assert_eq!((document.len(), document.diagnostics().error_count()), (1, 1));
/// # Ok::<(), stepfile::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) recover: bool,
    pub(crate) strict: bool,
    pub(crate) map: bool,
    pub(crate) check_duplicates: bool,
    pub(crate) check_references: bool,
    pub(crate) charset: Charset,
    pub(crate) limits: Limits,
    pub(crate) translator: Option<Arc<dyn Translator>>,
    /// `None` leaves every instance to the tokenizer.
    pub(crate) kernel: Option<Kernel>,
    /// How much text one task scans. It is large enough to outweigh the cost of a task, and small enough to keep the
    /// threads equally busy.
    pub(crate) piece_bytes: usize,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            recover: false,
            strict: false,
            // Windows cannot replace a file that is mapped, so saving over the input would fail there.
            map: !cfg!(windows),
            check_duplicates: false,
            check_references: false,
            charset: Charset::default(),
            limits: Limits::new(),
            translator: None,
            kernel: Some(Kernel::detect()),
            piece_bytes: 1 << 20,
        }
    }

    /// Go on after an error: skip to the next instance and collect the error as a diagnostic.
    /// Only an I/O failure then fails the read, so look at the diagnostics.
    #[must_use]
    pub fn recover(mut self, recover: bool) -> Self {
        self.recover = recover;
        self
    }

    /// Treat every warning as an error.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Whether [`open`](Self::open) may map the file into memory; the default except on Windows.
    /// Turn it off where another process may change the file in place while it is open.
    #[must_use]
    pub fn memory_map(mut self, map: bool) -> Self {
        self.map = map;
        self
    }

    /// Make a stream report duplicate ids, at about a bit for each id. A document always does.
    #[must_use]
    pub fn check_duplicates(mut self, check: bool) -> Self {
        self.check_duplicates = check;
        self
    }

    /// Report every reference to an instance that the file lacks. In a stream this also finds duplicates.
    #[must_use]
    pub fn check_references(mut self, check: bool) -> Self {
        self.check_references = check;
        self
    }

    /// Names the encoding of raw non-ASCII bytes, by a WHATWG label such as `gbk` or `shift_jis`.
    /// Without it a string is read as UTF-8 or, where that fails, as Windows-1252 with a warning.
    ///
    /// # Errors
    ///
    /// If the label is unknown, or names an encoding that does not extend ASCII.
    pub fn encoding(mut self, label: &str) -> Result<Self, Error> {
        self.charset = Charset::for_label(label).ok_or_else(|| {
            Error::refused(format!(
                "`{label}` is not an ASCII-compatible encoding; try utf-8, windows-1251, gbk, big5 or shift_jis"
            ))
        })?;
        Ok(self)
    }

    /// Replaces the limits.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Whether reading goes on after an error.
    pub fn recovers(&self) -> bool {
        self.recover
    }

    /// An empty collection that is as strict, and keeps as much, as these options say.
    pub fn diagnostics(&self) -> Diagnostics {
        Diagnostics::with(self.strict, self.limits.diagnostics_per_code)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
