//! Removes occurrences and products.
//!
//! First the selection grows by the components that are no longer used, and by the instances that cannot do without
//! what is removed. Then a [`Reach`] from everything else decides what stays. For example, removing the only screw
//! takes its occurrence, and the screw's solid is no longer reached. Its unit is, if another part has it too.

use super::descriptions::Descriptions;
use super::reach::Reach;
use crate::Assembly;
use crate::assembly::CYCLE;
use crate::details::validation_properties;
use crate::read::{ids_at, ids_in, is_unknown, warn};
use foldhash::{HashMap, HashSet};
use stepfile::{Diagnostics, Error, Id, Result, Severity, Value};
use stepfile_express::{AggregateKind, Attribute, Type};
use stepfile_model::{Model, View};

/// Removes occurrences and products with everything that only they need, and gives the ids of all removed instances.
///
/// A product (see [`Assembly::products_of`]) is removed wherever it is used. An occurrence is removed from its parent,
/// and so from every place where that parent is used. A component that has no occurrence left is removed too. No other
/// bytes change, except that lists lose the removed members.
///
/// The errors of the product structure are added to `found`, apart from cycles, which a removal can mend. So is a
/// warning if an assembly has validation properties, such as its volume, that no longer hold, or if the removal
/// breaks a constraint.
///
/// ```
/// use stepfile_product::{Assembly, remove, stepfile::Diagnostics};
///
/// # let mut model = stepfile_product::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/hinge.stp"))?;
/// let screw = Assembly::new(&model).products().find(|product| product.name() == "Screw").unwrap().id();
/// remove(&mut model, [screw], &mut Diagnostics::new())?;
/// assert_eq!(Assembly::new(&model).bill_of_materials().len(), 2);
/// # Ok::<(), stepfile_product::stepfile::Error>(())
/// ```
///
/// # Errors
///
/// If an id is neither a product nor an occurrence, or if a product that stays or an anchor needs what would be
/// removed. Nothing is changed then.
pub fn remove(model: &mut Model, selection: impl IntoIterator<Item = Id>, found: &mut Diagnostics) -> Result<Vec<Id>> {
    let (removed, repairs) = {
        let assembly = Assembly::new(model);
        let errors = assembly.diagnostics().iter().filter(|finding| finding.severity() == Severity::Error);
        errors.filter(|error| error.code() != CYCLE).for_each(|error| found.push(error.clone()));
        let mut plan = Plan::new(&assembly, selection)?;
        plan.add_dependents()?;
        plan.warn_of_stale_properties(found);
        (plan.removed(), plan.repairs)
    };
    let before = model.clone();
    model.document_mut().transaction(|document| {
        document.remove_all(removed.iter().copied())?;
        repairs.into_iter().try_for_each(|(id, position, value)| match document.get(id) {
            Some(_) => document.set(id, position, value),
            None => Ok(()),
        })
    })?;
    super::warn_of_new_faults(&before, model, found);
    Ok(removed)
}

struct Plan<'a, 'm> {
    assembly: &'a Assembly<'m>,
    is_product_gone: Vec<bool>,
    is_occurrence_gone: Vec<bool>,
    /// The instances that must go, whatever refers to them.
    gone: HashSet<Id>,
    /// Instances that must stay, although no product may lead to them.
    kept: Vec<Id>,
    /// New values for the lists that would become too short.
    repairs: Vec<(Id, usize, Value<'static>)>,
}

impl<'a, 'm> Plan<'a, 'm> {
    fn new(assembly: &'a Assembly<'m>, selection: impl IntoIterator<Item = Id>) -> Result<Self> {
        let mut is_product_gone = vec![false; assembly.products.len()];
        let mut is_occurrence_gone = vec![false; assembly.occurrences.len()];
        for id in selection {
            let view = assembly.model.get::<View<'_>>(id)?;
            match assembly.occurrence(id) {
                Some(occurrence) => is_occurrence_gone[occurrence.index] = true,
                None if assembly.products_of(id).next().is_none() => {
                    return Err(Error::refused(format!("{view} is neither a product nor an occurrence")));
                }
                None => assembly.products_of(id).for_each(|product| is_product_gone[product.index] = true),
            }
        }
        // From the roots down, a product stays if an occurrence that stays leads to it.
        let mut is_used = vec![false; assembly.products.len()];
        assembly.roots.iter().for_each(|&root| is_used[root] = true);
        for &index in assembly.bottom_up.iter().rev() {
            is_product_gone[index] |= !is_used[index];
            for occurrence in assembly.product_at(index).components() {
                is_used[occurrence.product().index] |= !is_product_gone[index] && !is_occurrence_gone[occurrence.index];
            }
        }

        let (mut gone, mut identities) = (HashSet::default(), HashSet::default());
        for (occurrence, is_gone) in assembly.occurrences.iter().zip(&mut is_occurrence_gone) {
            *is_gone |= is_product_gone[occurrence.parent] || is_product_gone[occurrence.child];
            let views = [Some(occurrence.view), occurrence.placed.relationship, occurrence.placed.mapped_item];
            gone.extend(views.iter().flatten().filter(|_| *is_gone).map(View::id));
        }
        for (product, &is_gone) in assembly.products.iter().zip(&is_product_gone) {
            let ids = if is_gone { &mut gone } else { &mut identities };
            ids.extend(product.identity.iter().copied().chain([product.definition.id()]));
        }
        // What a product or an occurrence that stays shares with a removed one stays too.
        for (occurrence, _) in assembly.occurrences.iter().zip(&is_occurrence_gone).filter(|(_, is_gone)| !**is_gone) {
            identities.extend(occurrence.placed.relationship.map(|view| view.id()));
        }
        gone.retain(|id| !identities.contains(id));
        Ok(Self { assembly, is_product_gone, is_occurrence_gone, gone, kept: Vec::new(), repairs: Vec::new() })
    }

    /// The definitions of the roots and components that stay.
    fn remaining_products(&self) -> impl Iterator<Item = Id> {
        let indexes = self.assembly.bottom_up.iter().filter(|&&index| !self.is_product_gone[index]);
        indexes.map(|&index| self.assembly.products[index].definition.id())
    }

    /// Adds the instances that would be invalid without those that are gone.
    fn add_dependents(&mut self) -> Result<()> {
        let (assembly, shapes) = (self.assembly, &self.assembly.shapes);
        let remaining_shapes = self.remaining_products().flat_map(|definition| shapes.of(definition));
        let remaining_groups: HashSet<_> = remaining_shapes.map(|&view| shapes.group(view)).collect();
        let mut pending: Vec<_> = self.gone.iter().filter_map(|&id| assembly.model.view(id)).collect();
        pending.sort_unstable_by_key(View::index);
        // For each parameter that was met, how many more of its references it can lose.
        let mut spare = HashMap::<(Id, usize), isize>::default();
        while let Some(lost) = pending.pop() {
            for referrer in assembly.model.document().referrers(lost.id()) {
                let view = assembly.model.view_at(referrer.id(), referrer.index(), referrer.type_id());
                let position = referrer.position();
                let spare = spare.entry((view.id(), position)).or_insert_with(|| {
                    // An instance of an unknown type may describe several products, and is kept for the others.
                    self.kept.extend(is_unknown(view).then_some(view.id()));
                    spare_references(view, position)
                });
                *spare -= 1;
                if *spare != -1 || self.gone.contains(&view.id()) {
                    continue;
                } else if view.attribute_at(position).is_some_and(Attribute::is_optional) {
                    self.repairs.push((view.id(), position, Value::Null));
                } else if remaining_groups.contains(&shapes.group(view))
                    && let Some(target) = ids_in(lost, "mapping_target").pop()
                {
                    // A shape needs an item, so the placement of its last mapped item takes the place of that.
                    self.repairs.push((view.id(), position, [target].into()));
                    self.kept.push(target);
                } else if assembly.products_of(view).next().is_some() || assembly.occurrence(view).is_some() {
                    return Err(Error::refused(format!("{lost} cannot be removed, because {view} needs it")));
                } else {
                    self.gone.insert(view.id());
                    pending.push(view);
                }
            }
        }
        Ok(())
    }

    fn removed(&mut self) -> Vec<Id> {
        let (assembly, model) = (self.assembly, self.assembly.model);
        let (descriptions, nothing) = (Descriptions::new(assembly), HashSet::default());
        let all_products = assembly.products().map(|product| product.id());
        // What belongs to no product is no concern of this removal, and stays.
        let unrelated = Reach::new(model, &descriptions, all_products, &nothing);
        let starts: Vec<_> = unrelated.rest().chain(self.remaining_products()).chain(self.kept.clone()).collect();
        let reach = Reach::new(model, &descriptions, starts.iter().copied(), &self.gone);
        let targets = self.unused_targets(&reach);
        if targets.is_empty() {
            return reach.rest().collect();
        }
        self.gone.extend(targets);
        Reach::new(model, &descriptions, starts, &self.gone).rest().collect()
    }

    /// The axis placements that only placed a removed occurrence, but are still items of the assembly's shape.
    fn unused_targets(&self, reach: &Reach<'_>) -> Vec<Id> {
        let occurrences = self.assembly.occurrences.iter().zip(&self.is_occurrence_gone);
        let targets = occurrences.filter(|(_, is_gone)| **is_gone).filter_map(|(data, _)| data.placed.target);
        let (mut seen, mut spare) = (HashSet::from_iter(self.kept.iter().copied()), HashMap::default());
        let is_unused = |target: &View<'_>| {
            let mut users = target.referrers().map(|(user, _)| user).filter(|user| reach.contains(user.id()));
            let (Some(shape), None) = (users.next(), users.next()) else { return false };
            let count_items = || {
                let items: HashSet<_> = ids_in(shape, "items").into_iter().filter(|&id| reach.contains(id)).collect();
                if shape.is_a("representation") { items.len() } else { 0 }
            };
            let items: &mut usize = spare.entry(shape.id()).or_insert_with(count_items);
            *items = items.saturating_sub(1);
            *items > 0
        };
        targets.filter(|target| seen.insert(target.id())).filter(is_unused).map(Id::from).collect()
    }

    fn warn_of_stale_properties(&self, found: &mut Diagnostics) {
        let mut has_changed = vec![false; self.assembly.products.len()];
        for &index in self.assembly.bottom_up.iter().filter(|&&index| !self.is_product_gone[index]) {
            let product = self.assembly.product_at(index);
            has_changed[index] = product
                .components()
                .any(|occurrence| self.is_occurrence_gone[occurrence.index] || has_changed[occurrence.product().index]);
            if has_changed[index]
                && let Some(property) = validation_properties(product.view()).next()
            {
                let message =
                    || format!("the validation properties of `{}` still count what is removed", product.name());
                warn(property, "stale-property", message, found);
            }
        }
    }
}

/// How many of its references a parameter can lose and still be valid. A list in which order matters can lose none.
fn spare_references(view: View<'_>, position: usize) -> isize {
    let count = ids_at(view, position).into_iter().collect::<HashSet<_>>().len() as isize;
    match view.attribute_at(position).map(|attribute| attribute.ty().resolved()) {
        Some(Type::Aggregate(set)) if matches!(set.kind(), AggregateKind::Set | AggregateKind::Bag) => {
            (count - set.min() as isize).max(0)
        }
        Some(Type::Aggregate(_)) => 0,
        _ => count - 1,
    }
}
