//! Works out what each entity inherits.
//!
//! Part 21 orders attributes by walking the supertypes left to right, depth first, and counts an entity only the
//! first time. Joining the finished lists of the direct supertypes, without repeats, gives the same order.

use super::{Budget, Model, Role, Slot};
use crate::error::Result;
use crate::name::Span;

/// Working space, shared by all entities.
pub(super) struct Inheritance {
    lineage: Vec<u32>,
    slots: [Vec<Slot>; 3],
    /// The place that each entity last had in `lineage`. An entry counts only if `lineage` still has the entity there,
    /// so this never needs clearing.
    entity_places: Vec<u32>,
    /// The same for the place of each origin in `slots`.
    slot_places: Vec<u32>,
}

impl Inheritance {
    pub(super) fn new(model: &Model) -> Self {
        let (entity_places, slot_places) = (vec![0; model.entities.len()], vec![0; model.members.len()]);
        Self { lineage: Vec::new(), slots: Default::default(), entity_places, slot_places }
    }

    /// Fills in the lineage and the slots of `entity`, whose supertypes are done.
    pub(super) fn flatten(&mut self, model: &mut Model, entity: u32, budget: &mut Budget) -> Result<()> {
        let def = model.entity(entity);
        let (name, members) = (def.name, def.members);
        let supertypes = &model.entity_lists[def.supertypes.range()];
        let first = supertypes.first().copied();
        let forks = supertypes.len() > 1 || first.is_some_and(|first| model.entity(first).forks);

        self.lineage.clear();
        self.slots.iter_mut().for_each(Vec::clear);
        for &supertype in supertypes {
            let def = model.entity(supertype);
            budget.spend(def.lineage.len() + def.slots.iter().map(|slots| slots.len()).sum::<usize>(), model, name)?;
            if supertypes.len() == 1 {
                self.copy(model, supertype);
            } else {
                self.merge(model, supertype, budget)?;
            }
        }
        self.lineage.push(entity);
        let def = &mut model.entities[entity as usize];
        (def.lineage, def.forks) = (Span::append(&mut model.entity_lists, self.lineage.iter().copied()), forks);

        for member in members.range() {
            self.declare(model, member, budget)?;
        }
        for (role, slots) in Role::ALL.into_iter().zip(&self.slots) {
            // Most entities add nothing to some of their lists, and can share those.
            model.entities[entity as usize].slots[role as usize] = match first {
                Some(first) if model.slots(first, role) == slots => model.entity(first).slots[role as usize],
                _ => Span::append(&mut model.slots, slots.iter().copied()),
            };
        }
        Ok(())
    }

    fn copy(&mut self, model: &Model, supertype: u32) {
        self.lineage.extend_from_slice(&model.entity_lists[model.entity(supertype).lineage.range()]);
        for (role, slots) in Role::ALL.into_iter().zip(&mut self.slots) {
            slots.extend_from_slice(model.slots(supertype, role));
        }
    }

    fn merge(&mut self, model: &Model, supertype: u32, budget: &mut Budget) -> Result<()> {
        for &ancestor in &model.entity_lists[model.entity(supertype).lineage.range()] {
            let place = &mut self.entity_places[ancestor as usize];
            if self.lineage.get(*place as usize) != Some(&ancestor) {
                *place = self.lineage.len() as u32;
                self.lineage.push(ancestor);
            }
        }
        for (role, slots) in Role::ALL.into_iter().zip(&mut self.slots) {
            for &slot in model.slots(supertype, role) {
                let place = &mut self.slot_places[slot.origin as usize];
                match slots.get_mut(*place as usize).filter(|known| known.origin == slot.origin) {
                    Some(known) if *known == slot => {}
                    Some(known) => {
                        // The attribute is inherited along two paths. If one narrows the other's type, the narrower type is kept;
                        // otherwise that of the first path.
                        let (old, new) = (model.member(known.member), model.member(slot.member));
                        budget.spend(model.entity(new.owner).lineage.len(), model, new.name)?;
                        if model.is_a(new.owner, old.owner) {
                            known.member = slot.member;
                        }
                        known.optional &= slot.optional;
                        known.derived |= slot.derived;
                    }
                    None => {
                        *place = slots.len() as u32;
                        slots.push(slot);
                    }
                }
            }
        }
        Ok(())
    }

    fn declare(&mut self, model: &Model, at: usize, budget: &mut Budget) -> Result<()> {
        let member = &model.members[at];
        let (index, optional, derived) = (at as u32, member.optional, member.role == Role::Derived);
        let Some(redeclared) = member.redeclares else {
            let earlier = &model.members[model.entity(member.owner).members.start()..at];
            budget.spend(earlier.len(), model, member.name)?;
            if earlier
                .iter()
                .any(|other| other.redeclares.is_none() && model.spells(other.name, model.str(member.name)))
            {
                return Err(model.fault(member.name, "is declared twice"));
            }
            self.slots[member.role as usize].push(Slot { origin: index, member: index, optional, derived });
            return Ok(());
        };
        if redeclared.entity.is_none_or(|entity| entity == member.owner) {
            return Err(model.fault(redeclared.name, "can only be redeclared by a subtype"));
        }
        let roles: &[Role] = if derived { &[Role::Explicit, Role::Derived] } else { &[member.role] };
        let (role, origin) = model.find_slot(member.owner, redeclared, roles, budget)?;
        let slots = &mut self.slots[role as usize];
        budget.spend(slots.len(), model, member.name)?;
        if let Some(slot) = slots.iter_mut().find(|slot| slot.origin == origin) {
            slot.member = index;
            slot.optional &= optional;
            slot.derived |= derived;
        }
        Ok(())
    }
}
