//! Where an instance of some shape gets each attribute from.

use foldhash::HashMap;

use crate::model::Slot;
use crate::population::Shape;
use crate::rules::Program;

#[derive(Clone, Copy)]
pub(super) enum Source {
    Parameter(u32),
    /// By the number of its routine.
    Derived(u32),
    /// By its member.
    Inverse(u32),
}

pub(crate) struct Layout(HashMap<u32, Source>);

impl Layout {
    pub(crate) fn new(program: &Program, shape: &Shape) -> Self {
        let mut sources = HashMap::default();
        let written = (0..).zip(&shape.slots).map(|(position, slot)| (slot, Source::Parameter(position)));
        let computed = shape.computed.iter().map(|slot| (slot, Source::Inverse(slot.member)));
        for (&Slot { origin, member, .. }, source) in written.chain(computed) {
            let source = program.derivations[member as usize].map_or(source, Source::Derived);
            for key in [origin, program.name_keys[member as usize], program.name_keys[origin as usize]] {
                sources.entry(key).or_insert(source);
            }
        }
        Self(sources)
    }

    #[inline]
    pub(super) fn source(&self, key: u32) -> Option<Source> {
        self.0.get(&key).copied()
    }
}
