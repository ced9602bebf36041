//! The limits that keep a schema from exhausting time, memory or the stack. [`crate::Schema::parse`] documents them.

/// Bytes of a schema or table, so that offsets fit 32 bits. AP242 has under 2 MiB.
pub(crate) const MAX_TEXT: usize = 64 << 20;

/// Bytes of a name. One name can be repeated many times in a table, and compared many times.
pub(crate) const MAX_NAME: usize = 255;

/// Levels of expressions, statements, types and declarations within each other. This bounds all recursion over them.
pub(crate) const MAX_NESTING: usize = 100;

/// Entities and defined types together. Each select may come to hold one bit for each. AP242 has about 2,100.
pub(crate) const MAX_DECLARATIONS: usize = 20_000;

/// Steps to expand inheritance, or type extensions. Both can grow with the square of the text.
pub(crate) const MAX_EXPANSION: usize = 4_000_000;

/// Lists and typed values within each other that a check follows. Only a recursive type can ask for more.
pub(crate) const MAX_VALUE_DEPTH: usize = 64;

/// Steps for one evaluation of a rule, unless [`crate::Validator::rule_steps`] says otherwise.
pub(crate) const RULE_STEPS: u64 = 20_000_000;

/// A global rule gets its steps once more for every this many instances in the file.
pub(crate) const INSTANCES_PER_ALLOWANCE: u64 = 50_000;

/// Once a rule has run out of steps, the neighbouring instances get only this fraction of them for that rule.
/// Otherwise a rule that never ends would cost the whole allowance for each instance.
pub(crate) const EXHAUSTED_DIVISOR: u64 = 1000;

/// Bytes of stack for one evaluation. The limit counts bytes and not calls, since a debug build has far larger frames.
pub(crate) const RULE_STACK: usize = 1 << 20;

/// Results that one thread remembers before it forgets them all.
pub(crate) const MAX_REMEMBERED: usize = 1 << 19;

/// Elements of an aggregate, or bytes of a string, that a rule builds.
pub(crate) const MAX_ELEMENTS: usize = 1 << 24;
