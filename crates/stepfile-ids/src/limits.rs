//! Every limit of this crate, with its reason. The manual's page on IDS lists them too.

/// The size of an IDS file. It is held in memory as a tree; a thousand specifications take about a megabyte.
pub(crate) const FILE_BYTES: usize = 32 << 20;

/// The attributes of one XML element. The parser compares each attribute with all the earlier ones.
pub(crate) const ATTRIBUTES: usize = 1000;

/// The different namespace prefixes in a file. The parser copies them for each element that declares another.
pub(crate) const PREFIXES: usize = 64;

/// How deep the groups and the class subtractions of a pattern may nest. This bounds the recursion.
pub(crate) const PATTERN_DEPTH: usize = 32;

/// The length of a pattern. Each `\w` in it expands to hundreds of character ranges before it is compiled.
pub(crate) const PATTERN_LENGTH: usize = 64 << 10;

/// The memory of one compiled pattern. `\w{1,255}` needs a few megabytes.
pub(crate) const PATTERN_BYTES: usize = 32 << 20;

/// The memory of all the compiled patterns of a file.
pub(crate) const ALL_PATTERNS_BYTES: usize = 256 << 20;

/// The relationships that `partOf` follows from one element. Without a limit, a long chain would take quadratic time.
pub(crate) const PARENTS: usize = 1000;

/// The values that a message lists before it says how many more there are.
pub(crate) const LISTED_VALUES: usize = 8;

/// The characters of one value that a message shows.
pub(crate) const SHOWN_CHARACTERS: usize = 200;

/// The elements that one BCF viewpoint selects. BCF advises against more.
pub(crate) const VIEWPOINT_ELEMENTS: usize = 1000;

/// After this many diagnostics, messages no longer suggest a name, which takes a search through five schemas.
pub(crate) const SUGGESTIONS: u64 = 100;
