//! The kinds of numbers that the evaluator passes around. Each has a type of its own, so mixing them up fails to compile.

/// An instance of the file, by its [`Instance::index`](stepfile::Instance::index).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct InstanceIndex(u32);

impl InstanceIndex {
    /// A document has fewer than 2³² instances.
    #[inline]
    pub(crate) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub(crate) fn get(self) -> usize {
        self.0 as usize
    }
}

/// A function, procedure, constant or derived attribute, by its place in the program's list of routines.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct RoutineId(pub u32);

/// An expression that has the same value wherever it is evaluated. The value is kept under this number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ConstantId(pub u32);

/// A fault that the compiler found in the schema, by its place in the program's list of flaws.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct FlawId(pub u32);

/// The name of an enumeration item. Items of different enumerations that have the same name share a symbol.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Symbol(pub u32);

/// How a rule asks for an attribute.
///
/// Where the compiler knows the entity, as in `SELF.radius`, the key is the attribute's origin: the number of the
/// member that first declares it. Where it does not, as in `items[1].radius`, the key stands for the name, and is
/// higher than the number of any member. A [`Layout`](super::run::Layout) answers to both.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct AttributeKey(pub u32);

/// A way in which one instance refers to another, such as `'S.ROOM.DOORS'` in a call of `USEDIN`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct UsageRole {
    /// The entity of the instance that refers.
    pub entity: u32,
    /// The member that first declares the attribute that holds the reference.
    pub origin: u32,
}
