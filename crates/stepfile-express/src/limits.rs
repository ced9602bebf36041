//! What keeps a hostile schema from exhausting time, memory or the stack. [`crate::Schema::parse`] documents these.

/// Bytes of a schema or table, so that offsets fit 32 bits. AP242 has under 2 MiB.
pub(crate) const MAX_TEXT: usize = 64 << 20;

/// Bytes of a name. One name can be repeated many times in a table, and compared many times.
pub(crate) const MAX_NAME: usize = 255;

/// Levels of expressions, statements, types and declarations within each other. All recursion rests on this.
pub(crate) const MAX_NESTING: usize = 100;

/// Entities and defined types together. Each select may come to hold one bit for each. AP242 has about 2,100.
pub(crate) const MAX_DECLARATIONS: usize = 20_000;

/// Steps to spell out inheritance, or type extensions. Both can grow with the square of the text.
pub(crate) const MAX_EXPANSION: usize = 4_000_000;

/// Lists and typed values within each other that a check follows. Only a recursive type can ask for more.
pub(crate) const MAX_VALUE_DEPTH: usize = 64;
