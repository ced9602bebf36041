//! A shape is what all instances of one entity, or of one combination of entities, have in common: their supertypes
//! and the attribute at each position. It is worked out once, and then shared by all those instances.

use foldhash::HashMap;

use crate::model::{Bits, Model, Role, Slot};

pub(crate) struct Shape {
    /// The entity of each record. Empty if the schema lacks one of them.
    pub parts: Vec<u32>,
    /// Whether it is written as a complex instance, where each record has only the attributes that its entity declares.
    pub is_complex: bool,
    /// The parts and all their supertypes, each once, supertypes first.
    pub entities: Vec<u32>,
    members: Bits,
    /// One for each parameter.
    pub slots: Vec<Slot>,
    /// Derived and inverse attributes that have no parameter.
    pub computed: Vec<Slot>,
    /// If unrelated entities of a complex instance each redeclare one attribute, its value must fit all of them. These
    /// are the redeclarations besides the one in `slots`, each with its position.
    pub also: Vec<(usize, Slot)>,
}

impl Shape {
    pub(crate) fn new(model: &Model, parts: Vec<u32>, is_complex: bool) -> Self {
        let mut members = Bits::new(model.entities.len());
        let lineages = parts.iter().flat_map(|&part| model.lineage(part));
        let entities: Vec<u32> = lineages.copied().filter(|&entity| members.insert(entity)).collect();

        // For each origin, the declarations that no other one narrows.
        let mut narrowest = HashMap::<u32, Vec<Slot>>::default();
        let narrows = |a: &Slot, b: &Slot| model.is_a(model.member(a.member).owner, model.member(b.member).owner);
        let mut origins = Vec::new();
        for &entity in &entities {
            let declared = Role::ALL.into_iter().flat_map(|role| model.slots(entity, role));
            for slot in declared.filter(|slot| model.member(slot.member).owner == entity) {
                let known = narrowest.entry(slot.origin).or_default();
                origins.extend(known.is_empty().then_some(slot.origin));
                known.retain(|old| !narrows(slot, old));
                known.push(*slot);
            }
        }
        let derives = |slot: &&Slot| model.member(slot.member).role == Role::Derived;
        let merged = |origin: u32| {
            let known = narrowest.get(&origin)?;
            let first = known.iter().find(derives).or(known.first())?;
            Some(Slot { optional: known.iter().all(|slot| slot.optional), ..*first })
        };

        let written = |&part: &u32| if is_complex { model.own_slots(part) } else { model.slots(part, Role::Explicit) };
        let slots: Vec<_> = parts.iter().flat_map(written).map(|slot| merged(slot.origin).unwrap_or(*slot)).collect();
        let mut also = Vec::new();
        for (position, slot) in slots.iter().enumerate().filter(|(_, slot)| !slot.derived) {
            let others = narrowest.get(&slot.origin).into_iter().flatten().filter(|other| other.member != slot.member);
            also.extend(others.map(|other| (position, *other)));
        }
        origins.retain(|&origin| model.member(origin).role != Role::Explicit);
        let computed = origins.into_iter().filter_map(merged).collect();
        Self { parts, is_complex, entities, members, slots, computed, also }
    }

    pub(crate) fn is_known(&self) -> bool {
        !self.parts.is_empty()
    }

    #[inline]
    pub(crate) fn is_a(&self, entity: u32) -> bool {
        self.members.contains(entity)
    }

    /// The entities that no other one here is a subtype of, joined by `+`.
    pub(crate) fn name(&self, model: &Model) -> String {
        let is_leaf = |&&part: &&u32| !self.entities.iter().any(|&other| other != part && model.is_a(other, part));
        self.entities.iter().filter(is_leaf).map(|&part| model.entity_name(part)).collect::<Vec<_>>().join("+")
    }

    /// `Entity.Attribute`, for a message.
    pub(crate) fn attribute_name(&self, model: &Model, slot: Slot) -> String {
        let entity = if self.is_complex { model.member(slot.member).owner } else { self.parts[0] };
        format!("{}.{}", model.entity_name(entity), model.slot_name(slot))
    }
}
