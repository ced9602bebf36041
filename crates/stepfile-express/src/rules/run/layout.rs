//! Where an instance of some shape gets each attribute from.

use foldhash::HashMap;

use crate::model::Slot;
use crate::population::Shape;
use crate::rules::Program;
use crate::rules::ids::{AttributeKey, RoutineId};

#[derive(Clone, Copy)]
pub(super) enum Source {
    /// It is written in the file.
    Parameter { position: u32 },
    /// A routine computes it.
    Derived(RoutineId),
    /// It consists of the instances that refer here, as this member declares.
    Inverse { member: u32 },
}

/// The source of each attribute of a shape, under every key that a rule may use for it.
pub(crate) struct Layout(HashMap<AttributeKey, Source>);

impl Layout {
    pub(crate) fn new(program: &Program, shape: &Shape) -> Self {
        let mut sources = HashMap::default();
        let written = (0..).zip(&shape.slots).map(|(position, slot)| (slot, Source::Parameter { position }));
        let computed = shape.computed.iter().map(|slot| (slot, Source::Inverse { member: slot.member }));
        for (&Slot { origin, member, .. }, source) in written.chain(computed) {
            let source = program.derivations[member as usize].map_or(source, Source::Derived);
            for key in [AttributeKey(origin), program.name_keys[member as usize], program.name_keys[origin as usize]] {
                sources.entry(key).or_insert(source);
            }
        }
        Self(sources)
    }

    #[inline]
    pub(super) fn source(&self, key: AttributeKey) -> Option<Source> {
        self.0.get(&key).copied()
    }
}
