//! Working out everything that a removal takes with it, without changing the model.
//!
//! The planner keeps a queue of the instances that go. For each, it looks both ways along the references:
//!
//! - A *referrer* loses a reference. It copes if the attribute is optional or its list stays long enough. Otherwise it
//!   goes too if it only links or describes others, and else it blocks the removal.
//! - A *target* loses a referrer. It goes too if it is a resource that nothing else uses, or if the schema demands a
//!   referrer of that kind and this was the last.
//!
//! A blocking instance may itself turn out to go later, so the removal is refused only at the end. The work is linear
//! in what is removed and its direct neighbours, however large the model is.

use super::rules::{self, DEPENDENCIES, Dependency};
use crate::ifc::*;
use crate::{Model, View};
use foldhash::HashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;
use stepfile::{Diagnostics, Error, Id, Result, Severity, Value};
use stepfile_express::{Aggregate, Attribute, Inverse, Type};

/// A resource with more referrers left than this counts as used, without a look at each of them. A point may have a
/// million referrers, and looking at them all whenever one goes would take quadratic time.
const SURELY_USED: usize = 32;

/// A list of up to this many items is always read. A longer one is only counted until it has lost half its items, so
/// that removing one element from a relationship of 100,000 stays cheap.
const SHORT_LIST: usize = 64;

/// A set of ids, with one word for each group of 64 consecutive ids. The instances that go are mostly neighbours, so
/// even a million of them fit in the processor's cache.
#[derive(Default)]
struct IdSet(HashMap<u64, u64>);

impl IdSet {
    /// Adds the id, and tells whether it is new.
    fn insert(&mut self, id: Id) -> bool {
        let (word, bit) = (self.0.entry(id.get() / 64).or_default(), 1 << (id.get() % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    fn contains(&self, id: Id) -> bool {
        self.0.get(&(id.get() / 64)).is_some_and(|word| word >> (id.get() % 64) & 1 == 1)
    }
}

/// The outcome of planning.
pub(super) struct Plan {
    pub(super) removed: Vec<Id>,
    /// The lists that stay and lose items.
    pub(super) shortened: Vec<ShortenedList>,
    /// The instances that stay and lose a reference or a referrer.
    pub(super) touched: Vec<Id>,
    /// Placements that the schema does not allow without a product, but that other placements are relative to.
    pub(super) placements_without_product: Vec<Id>,
}

pub(super) struct ShortenedList {
    pub(super) referrer: Id,
    pub(super) position: usize,
    /// The fewest items that the schema allows.
    pub(super) shortest: usize,
    pub(super) may_be_unset: bool,
}

impl Plan {
    pub(super) fn new(model: &Model, ids: &[Id], found: &mut Diagnostics) -> Result<Self> {
        let mut planner = Planner::default();
        for &id in ids {
            planner.remove(model.view_named(id, "")?);
        }
        let (mut next, mut references) = (0, Vec::new());
        while let Some(&view) = planner.queue.get(next) {
            next += 1;
            for referrer in model.document().referrers(view.id()) {
                if !planner.goes.contains(referrer.id()) {
                    let position = referrer.position();
                    planner.lose_reference(
                        model.view_at(referrer.id(), referrer.index(), referrer.type_id()),
                        position,
                        view,
                    );
                }
            }
            references.clear();
            view.instance().for_each_reference(|position, id| references.push((position, id)));
            references.sort_unstable();
            references.dedup();
            for &(position, id) in &references {
                // A dangling reference goes with its instance, and has no target to look at.
                if let Some(target) = model.view(id).filter(|_| !planner.goes.contains(id)) {
                    planner.lose_referrer(target, view, position, found)?;
                }
            }
        }
        planner.finish()
    }
}

/// Whether every referrer of a resource either `goes` or only describes it. `lost` of them are known to go.
pub(super) fn is_unused(resource: View<'_>, lost: usize, goes: impl Fn(Id) -> bool) -> bool {
    match resource.model().document().referrer_count(resource.id()).saturating_sub(lost) {
        0 => true,
        1..=SURELY_USED => resource.referrers().all(|(referrer, attribute)| {
            goes(referrer.id()) || attribute.is_some_and(|attribute| rules::is_annotation(referrer, attribute))
        }),
        _ => false,
    }
}

/// What the planner needs to know about an entity, worked out once for each.
struct Traits<'m> {
    is_resource: bool,
    /// Its inverse attributes that must not be empty.
    required_inverses: Vec<Inverse<'m>>,
    dependencies: Vec<&'static Dependency>,
}

impl<'m> Traits<'m> {
    fn of(view: View<'m>) -> Self {
        let inverses = view.declarations().flat_map(|entity| entity.inverses());
        let has = |dependency: &&Dependency| dependency.entities.iter().any(|entity| view.is_a(entity));
        Self {
            is_resource: rules::is_resource(view),
            required_inverses: inverses.filter(|inverse| inverse.min() > 0).collect(),
            dependencies: DEPENDENCIES.iter().filter(has).collect(),
        }
    }
}

/// A list that has lost items.
struct ListState {
    list: ShortenedList,
    length: usize,
    lost: usize,
    /// Once the list has been read, its items that are not yet known to go. An item that is not a reference is `None`.
    items: Option<Vec<Option<Id>>>,
}

impl ListState {
    /// Counts one more lost item, and says whether the list is still long enough.
    fn lose_item(&mut self, referrer: View<'_>, goes: &IdSet) -> bool {
        self.lost += 1;
        if self.length > SHORT_LIST && self.lost * 2 < self.length {
            return true;
        }
        let read = || referrer.instance().param(self.list.position).and_then(|list| list.as_list());
        let items = self.items.get_or_insert_with(|| read().into_iter().flatten().map(|item| item.as_id()).collect());
        // Drop items that go from the front, until enough of those that stay have been seen.
        let mut staying = 0;
        while staying < self.list.shortest.max(1).min(items.len()) {
            if items[staying].is_some_and(|id| goes.contains(id)) {
                items.swap_remove(staying);
            } else {
                staying += 1;
            }
        }
        staying >= self.list.shortest.max(1)
    }
}

/// A reference to `target` that the instance `referrer` loses.
#[derive(Clone, Copy)]
struct Loss<'m> {
    referrer: View<'m>,
    attribute: Option<Attribute<'m>>,
    target: View<'m>,
}

#[derive(Default)]
struct Planner<'m> {
    goes: IdSet,
    /// Every instance that goes, in the order in which it was found.
    queue: Vec<View<'m>>,
    traits: HashMap<usize, Rc<Traits<'m>>>,
    /// For each target that has not been found to go, how many of its referrers have gone.
    lost_referrers: HashMap<Id, usize>,
    lists: HashMap<(Id, usize), ListState>,
    /// The first loss of each attribute that can cope with it.
    losses: Vec<Loss<'m>>,
    /// Losses that the referrer cannot cope with, and that refuse the removal unless the referrer goes too.
    blocking: Vec<Loss<'m>>,
    placements_without_product: Vec<View<'m>>,
}

impl<'m> Planner<'m> {
    fn remove(&mut self, view: View<'m>) {
        if self.goes.insert(view.id()) {
            self.queue.push(view);
        }
    }

    /// Decides what becomes of `referrer` when `target` leaves its attribute at `position`.
    fn lose_reference(&mut self, referrer: View<'m>, position: usize, target: View<'m>) {
        let loss = Loss { referrer, attribute: referrer.attribute_at(position), target };
        if loss.attribute.is_some_and(|attribute| self.copes(loss, attribute, position)) {
            return;
        }
        if loss.attribute.is_some() && rules::is_expendable(referrer) {
            self.remove(referrer);
        } else {
            self.blocking.push(loss);
        }
    }

    fn copes(&mut self, loss: Loss<'m>, attribute: Attribute<'m>, position: usize) -> bool {
        let referrer = loss.referrer;
        if rules::is_fixed(referrer, attribute) {
            return false;
        }
        let may_be_unset = attribute.is_optional() && !rules::is_annotation(referrer, attribute);
        let is_flat = |list: &Aggregate<'_>| !matches!(list.element().resolved(), Type::Aggregate(_));
        let document = referrer.model().document();
        match attribute.ty().resolved() {
            Type::Aggregate(list) if is_flat(&list) => {
                let state = match self.lists.entry((referrer.id(), position)) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => {
                        // The file has a single value where the schema wants a list.
                        let Some(length) = document.list_len_at(referrer.index(), position) else {
                            return may_be_unset;
                        };
                        let list =
                            ShortenedList { referrer: referrer.id(), position, shortest: list.min(), may_be_unset };
                        self.losses.push(loss);
                        entry.insert(ListState { list, length, lost: 0, items: None })
                    }
                };
                // An optional list that is left empty is unset. One that is left too short is caught when the plan is applied.
                state.lose_item(referrer, &self.goes)
                    || may_be_unset
                    || list.min() == 0 && !rules::is_annotation(referrer, attribute)
            }
            // The rows of a list of lists, such as the control points of a surface, must keep their length.
            Type::Aggregate(_) => false,
            _ => {
                self.losses.push(loss);
                match document.param_at(referrer.index(), position).map(|param| param.value()) {
                    // A select may hold a list with a type name around it, such as a set of property sets.
                    Some(Value::Typed(_, list)) => list
                        .as_list()
                        .into_iter()
                        .flatten()
                        .any(|item| item.as_id().is_none_or(|id| !self.goes.contains(id))),
                    _ => may_be_unset,
                }
            }
        }
    }

    /// Decides what becomes of `target` when `referrer`, which refers to it at `position`, goes.
    fn lose_referrer(
        &mut self,
        target: View<'m>,
        referrer: View<'m>,
        position: usize,
        found: &mut Diagnostics,
    ) -> Result<()> {
        let traits = self.traits_of(target);
        let lost = 1 + self.lost_referrers.get(&target.id()).unwrap_or(&0);
        if traits.is_resource && is_unused(target, lost, |id| self.goes.contains(id)) {
            self.remove(target);
            return Ok(());
        }
        self.lost_referrers.insert(target.id(), lost);
        let remaining = target.model().document().referrer_count(target.id()).saturating_sub(lost);
        let Some(attribute) = referrer.attribute_at(position) else { return Ok(()) };
        // Counting the referrers of a much used shape each time that one goes would take quadratic time.
        let is_surely_used = traits.is_resource && !target.is::<IfcObjectPlacement>() && remaining > SURELY_USED;
        for inverse in traits.required_inverses.iter().filter(|_| !is_surely_used) {
            let counts = |other: View<'_>, through: Attribute<'_>| {
                other.is_of(inverse.source()) && through.name() == inverse.attribute().name()
            };
            if counts(referrer, attribute)
                && !self.keeps_referrer(target, |other, through| Ok(counts(other, through)))?
            {
                self.remove_dependent(target, &format!("an {}", inverse.source().name()), found);
            }
        }
        for &dependency in &traits.dependencies {
            let (entity, attributes) = dependency.referrer;
            let counts = |other: View<'_>, through: Attribute<'_>| {
                Ok(attributes.contains(&through.name()) && other.is_a(entity) && (dependency.applies)(target, other)?)
            };
            if counts(referrer, attribute)? && !self.keeps_referrer(target, counts)? {
                self.remove_dependent(target, dependency.demand, found);
            }
        }
        Ok(())
    }

    fn traits_of(&mut self, view: View<'m>) -> Rc<Traits<'m>> {
        match view.declaration() {
            Some(entity) => self.traits.entry(entity.index()).or_insert_with(|| Traits::of(view).into()).clone(),
            // Each complex instance has its own combination of entities.
            None => Traits::of(view).into(),
        }
    }

    /// Whether `target` has a referrer that `counts` and that is not known to go.
    fn keeps_referrer(
        &self,
        target: View<'m>,
        counts: impl Fn(View<'m>, Attribute<'m>) -> Result<bool>,
    ) -> Result<bool> {
        for (referrer, attribute) in target.referrers().filter(|(referrer, _)| !self.goes.contains(referrer.id())) {
            if attribute.map_or(Ok(false), |attribute| counts(referrer, attribute))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Removes an instance that has lost the last referrer that it `must_have`.
    fn remove_dependent(&mut self, dependent: View<'m>, must_have: &str, found: &mut Diagnostics) {
        if dependent.is::<IfcObjectPlacement>() {
            return self.placements_without_product.push(dependent);
        }
        if dependent.is::<IfcObjectDefinition>() && !self.goes.contains(dependent.id()) {
            found.report(Severity::Warning, "removed-too", None, |_| {
                let message =
                    format!("{dependent} is removed too, because it must have {must_have}, and has none left");
                dependent.diagnostic(Severity::Warning, "removed-too", message)
            });
        }
        self.remove(dependent);
    }

    fn finish(self) -> Result<Plan> {
        let stays = |id: Id| !self.goes.contains(id);
        if let Some(Loss { referrer, attribute, target }) = self.blocking.iter().find(|loss| stays(loss.referrer.id()))
        {
            return Err(Error::refused(match attribute {
                Some(attribute) => format!("{target} cannot be removed: {referrer} needs it in {}", attribute.name()),
                None => format!(
                    "{target} cannot be removed: {referrer} uses it, and without a schema it is unknown whether that needs it"
                ),
            }));
        }
        let losses: Vec<_> = self.losses.iter().filter(|loss| stays(loss.referrer.id())).collect();
        for Loss { referrer, attribute, target } in &losses {
            if let Some(reason) =
                attribute.map(|attribute| rules::reason_to_keep(*referrer, attribute, stays)).transpose()?.flatten()
            {
                return Err(Error::refused(format!("{target} cannot be removed from {referrer}: {reason}")));
            }
        }
        let staying = |ids: &mut dyn Iterator<Item = Id>| {
            let mut ids: Vec<_> = ids.filter(|&id| stays(id)).collect();
            ids.sort_unstable();
            ids.dedup();
            ids
        };
        let mut shortened: Vec<_> =
            self.lists.into_values().map(|state| state.list).filter(|list| stays(list.referrer)).collect();
        shortened.sort_by_key(|list| (list.referrer, list.position));
        Ok(Plan {
            touched: staying(
                &mut losses.iter().map(|loss| loss.referrer.id()).chain(self.lost_referrers.keys().copied()),
            ),
            placements_without_product: staying(&mut self.placements_without_product.iter().map(View::id)),
            removed: self.queue.iter().map(View::id).collect(),
            shortened,
        })
    }
}
