//! The cardinalities of inverse attributes.
//!
//! Most inverses have no bounds. So instead of indexing every reference, the pass over the instances gathers only those
//! that an inverse with a bound counts. Sorting them by target then gives each instance its counts.

use foldhash::HashMap;
use stepfile::{Diagnostics, Severity};

use super::tape::Tape;
use crate::model::{AggregateKind, Role, Slot, TypeRef};
use crate::population::{Population, Shape};
use crate::view::Inverse;

/// One reference that an inverse counts. `target` and `referrer` are indexes of instances.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub target: u32,
    /// The member that declares the inverse.
    pub inverse: u32,
    pub referrer: u32,
}

pub(super) struct Inverses<'a> {
    population: &'a Population<'a>,
    /// For each shape, its inverses that have a bound.
    bounded: Vec<Vec<Slot>>,
    /// The members that declare those inverses, by the origin of the attribute that they invert.
    by_origin: HashMap<u32, Vec<u32>>,
}

impl<'a> Inverses<'a> {
    pub(super) fn new(population: &'a Population<'a>) -> Self {
        let model = population.model;
        let is_bounded = |slot: &Slot| {
            let inverse = Inverse::new(model, *slot);
            model.member(slot.member).role == Role::Inverse && (inverse.min() > 0 || inverse.max().is_some())
        };
        let of_shape = |shape: &Shape| shape.computed.iter().copied().filter(is_bounded).collect();
        let bounded: Vec<Vec<Slot>> = population.shapes.iter().map(of_shape).collect();
        let mut by_origin = HashMap::<u32, Vec<u32>>::default();
        for slot in bounded.iter().flatten() {
            let known = by_origin.entry(model.inverted(slot.member).1).or_default();
            if !known.contains(&slot.member) {
                known.push(slot.member);
            }
        }
        Self { population, bounded, by_origin }
    }

    /// The positions of a shape whose references count, each with the inverse that counts them.
    pub(super) fn counted_in(&self, shape: &Shape) -> Vec<(usize, u32)> {
        let mut counted = Vec::new();
        for (position, slot) in shape.slots.iter().enumerate() {
            let inverses = self.by_origin.get(&slot.origin).into_iter().flatten();
            let inverses = inverses.filter(|&&inverse| shape.is_a(self.population.model.inverted(inverse).0));
            counted.extend(inverses.map(|&inverse| (position, inverse)));
        }
        counted
    }

    /// The references to the `selected` instances that their bounded inverses count, from the index of referrers.
    pub(super) fn links_to(&self, selected: &[usize]) -> Vec<Link> {
        let Population { model, document, .. } = *self.population;
        let (mut links, mut tape) = (Vec::new(), Tape::default());
        for target in selected.iter().filter_map(|&index| document.get_index(index)) {
            for inverse in self.bounded[self.population.shape_number(target.index())].iter().map(|slot| slot.member) {
                let (source, origin) = model.inverted(inverse);
                for referrer in document.referrers(target.id()) {
                    let shape = self.population.shape(referrer.index());
                    let slot = shape.slots.get(referrer.position());
                    if !shape.is_a(source) || slot.is_none_or(|slot| slot.origin != origin) {
                        continue;
                    }
                    // The index lists a parameter once, however often it has the target, but a bag counts each.
                    let mut uses = 1;
                    if self.is_bag(inverse)
                        && let Some(param) = referrer.instance().param(referrer.position())
                    {
                        tape.items.clear();
                        param.visit(&mut tape);
                        uses = tape.items.iter().filter(|item| item.id() == Some(target.id())).count();
                    }
                    let link = Link { target: target.index() as u32, inverse, referrer: referrer.index() as u32 };
                    links.extend(std::iter::repeat_n(link, uses));
                }
            }
        }
        links
    }

    fn is_bag(&self, inverse: u32) -> bool {
        let model = self.population.model;
        let TypeRef::Aggregate(at) = model.member(inverse).ty else { return false };
        model.aggregates[at as usize].kind == AggregateKind::Bag
    }

    pub(super) fn check(&self, mut links: Vec<Link>, found: &mut Diagnostics) {
        let (population, model) = (self.population, self.population.model);
        links.sort_unstable();
        links.dedup_by(|a, b| a == b && !self.is_bag(a.inverse));
        let needs_one = |slots: &Vec<Slot>| slots.iter().any(|&slot| Inverse::new(model, slot).min() > 0);
        let mut suspects: Vec<_> = match population.selection() {
            Some(selected) => selected.to_vec(),
            None => population.with_shape(|number, _| needs_one(&self.bounded[number])).collect(),
        };
        suspects.extend(links.iter().map(|link| link.target as usize));
        suspects.sort();
        suspects.dedup();

        let mut rest = &links[..];
        for index in suspects {
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|link| link.target as usize == index).count());
            for &slot in &self.bounded[population.shape_number(index)] {
                let first = own.partition_point(|link| link.inverse < slot.member);
                let links = &own[first..own.partition_point(|link| link.inverse <= slot.member)];
                let inverse = Inverse::new(model, slot);
                if links.len() < inverse.min() || inverse.max().is_some_and(|max| links.len() > max) {
                    self.report(index, slot, links, found);
                }
            }
        }
    }

    fn report(&self, index: usize, slot: Slot, links: &[Link], found: &mut Diagnostics) {
        const SHOWN: usize = 4;
        let Population { model, document, .. } = *self.population;
        let Some(instance) = document.get_index(index) else { return };
        found.report(Severity::Error, "inverse-cardinality", None, |new| {
            let inverse = Inverse::new(model, slot);
            let expected = match (inverse.min(), inverse.max()) {
                (min, None) => format!("at least {min}"),
                (0, Some(max)) => format!("at most {max}"),
                (min, Some(max)) if min == max => format!("exactly {min}"),
                (min, Some(max)) => format!("{min} to {max}"),
            };
            let referrers = links.iter().take(SHOWN).filter_map(|link| document.get_index(link.referrer as usize));
            let referrers = referrers.map(|referrer| referrer.id().to_string()).collect::<Vec<_>>().join(", ");
            let actual = match links.len() {
                0 => "none".to_owned(),
                count => format!("{count} ({referrers}{})", if count > SHOWN { ", ..." } else { "" }),
            };
            let name = self.population.shape(index).attribute_name(model, slot);
            let (source, through) = (inverse.source().name(), inverse.attribute().name());
            new(format!("{name}: expected {expected} {source} to refer here through {through}, found {actual}"))
                .with_id(instance.id())
                .with_span(instance.span())
        });
    }
}
