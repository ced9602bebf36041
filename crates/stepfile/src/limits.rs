//! Every bound that reading puts on its input.

/// The bounds past which input is refused. Below them, time and memory are linear in the input.
///
/// ```
/// use stepfile::{Limits, Options};
///
/// let options = Options::new().limits(Limits::new().nesting_depth(8).instance_bytes(1 << 20));
/// # let _ = options;
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) nesting_depth: usize,
    pub(crate) instance_bytes: usize,
    pub(crate) unpacked_bytes: u64,
    pub(crate) unpack_ratio: u64,
    pub(crate) diagnostics_per_code: usize,
}

impl Limits {
    /// The highest nesting limit. Value trees are dropped, compared and written by recursion, and this depth fits the
    /// stack of any thread.
    pub(crate) const DEEPEST: usize = 256;

    /// The table numbers its rows with 32 bits. Streams have no such bound.
    pub(crate) const MOST_INSTANCES: usize = u32::MAX as usize - 1;

    /// The defaults, which no real file is known to exceed.
    pub const fn new() -> Self {
        Self {
            nesting_depth: 64,
            instance_bytes: 1 << 30,
            unpacked_bytes: 512 << 20,
            unpack_ratio: 100,
            diagnostics_per_code: 100,
        }
    }

    /// How deep parentheses, and scopes, may nest. Default 64, at most 256; real files stay under 8.
    #[must_use]
    pub const fn nesting_depth(mut self, depth: usize) -> Self {
        self.nesting_depth = if depth < Self::DEEPEST { depth } else { Self::DEEPEST };
        self
    }

    /// The size of one instance, with the comments before it. Default 1 GiB, since one mesh can take
    /// hundreds of MB. This also bounds the buffer of a [`Reader`](crate::Reader).
    #[must_use]
    pub const fn instance_bytes(mut self, bytes: usize) -> Self {
        self.instance_bytes = bytes;
        self
    }

    /// How much any archive may unpack to. Default 512 MiB. Larger ones must keep to
    /// [`unpack_ratio`](Self::unpack_ratio).
    #[must_use]
    pub const fn unpacked_bytes(mut self, bytes: u64) -> Self {
        self.unpacked_bytes = bytes;
        self
    }

    /// How many times its packed size an archive may reach beyond [`unpacked_bytes`](Self::unpacked_bytes).
    /// Default 100: models pack about 5 to 1, decompression bombs 1,000 to 1. Zero makes
    /// `unpacked_bytes` a hard cap.
    #[must_use]
    pub const fn unpack_ratio(mut self, ratio: u64) -> Self {
        self.unpack_ratio = ratio;
        self
    }

    /// How many diagnostics of one code are kept; the rest are only counted. Default 100, at least 1.
    #[must_use]
    pub const fn diagnostics_per_code(mut self, count: usize) -> Self {
        self.diagnostics_per_code = if count == 0 { 1 } else { count };
        self
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
