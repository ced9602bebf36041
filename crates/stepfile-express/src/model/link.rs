//! Linking: works out inheritance and resolved types from the declared facts, and refuses a schema that contradicts
//! itself. Nothing here recurses, so a deep hierarchy cannot overflow the stack.

use super::inherit::Inheritance;
use super::{AggregateKind, AttributeRef, Budget, Member, Model, Role, TypeRef};
use crate::error::Result;
use crate::name::Span;

impl Model {
    pub(crate) fn link(mut self) -> Result<Self> {
        self.resolve_defined_types()?;
        self.list_subtypes()?;
        let mut budget = Budget::default();
        let mut inheritance = Inheritance::new(&self);
        for entity in self.supertypes_first()? {
            inheritance.flatten(&mut self, entity, &mut budget)?;
        }
        for at in 0..self.members.len() {
            if let Some(inverts) = self.members[at].inverts {
                self.members[at].source = self.inverse_source(&self.members[at], inverts, &mut budget)?;
            }
        }
        for (entity, def) in (0..).zip(&self.entities) {
            for attribute in def.unique.iter().flat_map(|rule| &rule.attributes) {
                self.find_slot(entity, *attribute, &Role::ALL, &mut budget)?;
            }
        }
        Ok(self)
    }

    fn resolve_defined_types(&mut self) -> Result<()> {
        let mut done = vec![false; self.types.len()];
        let mut chain = Vec::new();
        for start in 0..self.types.len() {
            let mut at = start;
            let end = loop {
                if done[at] {
                    break self.types[at].resolved;
                } else if chain.len() > self.types.len() {
                    return Err(self.fault(self.types[at].name, "is defined as itself"));
                }
                chain.push(at);
                match self.types[at].underlying {
                    TypeRef::Defined(next) => at = next as usize,
                    end => break end,
                }
            };
            for at in chain.drain(..) {
                (self.types[at].resolved, done[at]) = (end, true);
            }
        }
        Ok(())
    }

    fn list_subtypes(&mut self) -> Result<()> {
        let mut pairs = Vec::with_capacity(self.entities.len());
        for (entity, def) in (0..).zip(&self.entities) {
            pairs.extend(self.entity_lists[def.supertypes.range()].iter().map(|&supertype| (supertype, entity)));
        }
        pairs.sort_unstable();
        if let Some(twice) = pairs.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(self.fault(self.entity(twice[0].1).name, "names a supertype twice"));
        }
        for group in pairs.chunk_by(|a, b| a.0 == b.0) {
            let subtypes = Span::append(&mut self.entity_lists, group.iter().map(|pair| pair.1));
            self.entities[group[0].0 as usize].subtypes = subtypes;
        }
        Ok(())
    }

    fn supertypes_first(&self) -> Result<Vec<u32>> {
        let mut waiting: Vec<usize> = self.entities.iter().map(|def| def.supertypes.len()).collect();
        let mut order: Vec<u32> = (0..).zip(&waiting).filter(|(_, count)| **count == 0).map(|(at, _)| at).collect();
        let mut next = 0;
        while let Some(&entity) = order.get(next) {
            next += 1;
            for &subtype in &self.entity_lists[self.entity(entity).subtypes.range()] {
                waiting[subtype as usize] -= 1;
                if waiting[subtype as usize] == 0 {
                    order.push(subtype);
                }
            }
        }
        let Some(mut stuck) = waiting.iter().position(|&count| count > 0) else { return Ok(order) };
        // That entity may merely be a subtype of the cycle, so follow its supertypes until one repeats.
        let mut seen = vec![false; waiting.len()];
        while !std::mem::replace(&mut seen[stuck], true) {
            let supertypes = &self.entity_lists[self.entities[stuck].supertypes.range()];
            stuck = supertypes.iter().map(|&at| at as usize).find(|&at| waiting[at] > 0).unwrap_or(stuck);
        }
        Err(self.fault(self.entities[stuck].name, "is its own supertype"))
    }

    /// The role and the origin of the attribute that `entity` refers to.
    pub(super) fn find_slot(
        &self,
        entity: u32,
        attribute: AttributeRef,
        roles: &[Role],
        budget: &mut Budget,
    ) -> Result<(Role, u32)> {
        let holder = attribute.entity.unwrap_or(entity);
        let name = |entity| self.str(self.entity(entity).name);
        budget.spend(self.entity(entity).lineage.len(), self, attribute.name)?;
        // Supertypes are linked first, so an entity that has no lineage yet is not a supertype.
        if self.entity(holder).lineage.len() == 0 || !self.is_a(entity, holder) {
            let complaint = format!("is sought in `{}`, which is not a supertype of `{}`", name(holder), name(entity));
            return Err(self.fault(attribute.name, &complaint));
        }
        for &role in roles {
            let slots = self.slots(holder, role);
            budget.spend(slots.len(), self, attribute.name)?;
            if let Some(position) = self.position(holder, role, self.str(attribute.name)) {
                return Ok((role, slots[position].origin));
            }
        }
        let kind = match roles {
            [Role::Explicit] => "explicit ",
            [Role::Inverse] => "inverse ",
            _ => "",
        };
        Err(self.fault(attribute.name, &format!("is not an {kind}attribute of `{}`", name(holder))))
    }

    fn inverse_source(&self, inverse: &Member, inverts: AttributeRef, budget: &mut Budget) -> Result<(u32, u32)> {
        let misshapen = || self.fault(inverse.name, "is an inverse, so it must be an entity, or a SET or BAG of one");
        let element = match inverse.ty {
            TypeRef::Aggregate(at) => match &self.aggregates[at as usize] {
                aggregate if matches!(aggregate.kind, AggregateKind::Set | AggregateKind::Bag) => aggregate.element,
                _ => return Err(misshapen()),
            },
            ty => ty,
        };
        let TypeRef::Entity(source) = element else { return Err(misshapen()) };
        let (_, origin) = self.find_slot(source, inverts, &[Role::Explicit], budget)?;
        let slots = self.slots(source, Role::Explicit);
        budget.spend(slots.len(), self, inverse.name)?;
        let position = slots.iter().position(|slot| slot.origin == origin).ok_or_else(misshapen)?;
        Ok((source, position as u32))
    }
}
