//! What is known about a model, and about one element of it. Each fact is read when a facet first needs it.

use super::links::Links;
use super::problem::{Problem, Problems, Read};
use super::units::Units;
use crate::constraint::Constraint;
use crate::specification::{Facet, Relation};
use foldhash::HashSet;
use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use stepfile_ifc::{Diagnostics, Model, PropertyIndex, PropertySet, View};

/// The indexes of a model. Only those that the facets need are filled.
pub(super) struct Indexes<'m> {
    pub(super) model: &'m Model,
    pub(super) properties: Option<PropertyIndex<'m>>,
    types: Links<'m>,
    pub(super) materials: Links<'m>,
    pub(super) classifications: Links<'m>,
    pub(super) parents: Vec<(Relation, Links<'m>)>,
    pub(super) units: Units<'m>,
}

impl<'m> Indexes<'m> {
    /// `needs_kinds` says whether an entity facet must know the type objects of IFC2X3's general elements.
    pub(super) fn new(model: &'m Model, facets: &[&Facet], needs_kinds: bool, problems: &mut Problems) -> Self {
        let any = |test: &dyn Fn(&Facet) -> bool| facets.iter().any(|facet| test(facet));
        let mut links = |is_needed: bool, read: &dyn Fn(&'m Model, &mut Problems) -> Links<'m>| {
            if is_needed { read(model, problems) } else { Links::default() }
        };
        let needs_types = any(&|facet| match facet {
            Facet::Entity(entity) => needs_kinds || entity.predefined_type.is_some(),
            Facet::PartOf { parent, .. } => needs_kinds || parent.predefined_type.is_some(),
            Facet::Material { .. } | Facet::Classification { .. } => true,
            Facet::Attribute { .. } | Facet::Property(_) => false,
        });
        let types = links(needs_types, &Links::types);
        let materials = links(any(&|facet| matches!(facet, Facet::Material { .. })), &Links::materials);
        let classifications =
            links(any(&|facet| matches!(facet, Facet::Classification { .. })), &Links::classifications);
        let parents = Relation::ALL.map(|kind| {
            let follows = |facet: &Facet| {
                matches!(facet, Facet::PartOf { relation, .. } if relation.is_none_or(|relation| relation == kind))
            };
            (kind, links(any(&follows), &|model, problems| Links::parents(model, kind, problems)))
        });
        let mut found = Diagnostics::new();
        let properties = any(&|facet| matches!(facet, Facet::Property(_))).then(|| model.property_index(&mut found));
        problems.add_all(found.iter().cloned().map(Problem::from));
        Self { model, properties, types, materials, classifications, parents: parents.into(), units: Units::new(model) }
    }

    pub(super) fn type_object(&self, object: View<'m>) -> Read<Option<View<'m>>> {
        self.types.of(object).next().transpose()
    }
}

/// The property sets that some facets ask for. The others are never decoded.
#[derive(Default)]
pub(super) struct WantedSets<'a> {
    names: HashSet<&'a str>,
    restrictions: HashSet<&'a Constraint>,
}

impl<'a> WantedSets<'a> {
    pub(super) fn new(facets: impl Iterator<Item = &'a Facet>) -> Self {
        let mut wanted = Self::default();
        for facet in facets {
            if let Facet::Property(property) = facet {
                match property.set.only_option() {
                    Some(name) => wanted.names.insert(name),
                    None => wanted.restrictions.insert(&property.set),
                };
            }
        }
        wanted
    }

    fn contains(&self, name: &str) -> bool {
        self.names.contains(name) || self.restrictions.iter().any(|restriction| restriction.accepts_text(name))
    }
}

/// A classification of an element.
#[derive(Clone)]
pub(super) struct Entry {
    pub(super) system: Option<String>,
    /// Its own code, if it has one, and then those of the broader entries that it is filed under.
    pub(super) codes: Vec<String>,
}

/// One element, with what has been read about it so far. All the specifications share this.
pub(super) struct Facts<'f, 'm> {
    pub(super) indexes: &'f Indexes<'m>,
    pub(super) element: View<'m>,
    wanted: &'f WantedSets<'f>,
    sets: OnceCell<Read<Vec<PropertySet<'m>>>>,
    pub(super) entries: OnceCell<Read<Vec<Entry>>>,
    /// The names and categories of its materials; `None` if it has no material.
    pub(super) materials: OnceCell<Read<Option<Vec<Cow<'m, str>>>>>,
    /// The warnings and errors that reading has met.
    pub(super) problems: RefCell<Vec<Problem>>,
}

impl<'f, 'm> Facts<'f, 'm> {
    pub(super) fn new(indexes: &'f Indexes<'m>, element: View<'m>, wanted: &'f WantedSets<'f>) -> Self {
        let (sets, entries, materials, problems) = Default::default();
        Self { indexes, element, wanted, sets, entries, materials, problems }
    }

    pub(super) fn note(&self, problem: Problem) {
        self.problems.borrow_mut().push(problem);
    }

    /// Its property sets, sorted by name. They include all that `name` accepts.
    pub(super) fn sets(&self, name: &Constraint) -> Read<Cow<'_, [PropertySet<'m>]>> {
        match self.sets.get_or_init(|| self.read_sets(&|set| self.wanted.contains(set))) {
            Ok(sets) => Ok(Cow::Borrowed(sets)),
            // The problem is noted. It may lie in a set that only another facet asks for, and must not fail this one.
            Err(_) => self.read_sets(&|set| name.accepts_text(set)).map(Cow::Owned),
        }
    }

    fn read_sets(&self, wanted: &dyn Fn(&str) -> bool) -> Read<Vec<PropertySet<'m>>> {
        let index = self.indexes.properties.as_ref().expect("the index is built if there is a property facet");
        let mut found = Diagnostics::new();
        let mut sets = index.all_sets_where(self.element, |_, name| wanted(name), &mut found);
        found.iter().for_each(|diagnostic| self.note(diagnostic.clone().into()));
        sets.sort_by(|one, other| one.name().cmp(other.name()));
        found.first_error().map_or(Ok(sets), |error| Err(error.clone().into()))
    }
}

/// What an element has, measured against one facet. A property facet can match several properties, so more than one
/// of these may hold.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Finding {
    /// Something satisfies the facet.
    pub(super) matched: bool,
    /// Something of the kind is there, but it is not what the facet asks for.
    pub(super) mismatched: bool,
    /// The attribute or property is there, and has nothing in it that could be wrong.
    pub(super) blank: bool,
    /// One of the matching property sets lacks the property.
    pub(super) incomplete: bool,
}

impl Finding {
    pub(super) const ABSENT: Self = Self { matched: false, mismatched: false, blank: false, incomplete: false };
    pub(super) const BLANK: Self = Self { blank: true, ..Self::ABSENT };
    pub(super) const INCOMPLETE: Self = Self { incomplete: true, ..Self::ABSENT };

    /// The finding for something that is there.
    pub(super) fn present(matched: bool) -> Self {
        Self { matched, mismatched: !matched, ..Self::ABSENT }
    }

    pub(super) fn with(self, other: Self) -> Self {
        Self {
            matched: self.matched || other.matched,
            mismatched: self.mismatched || other.mismatched,
            blank: self.blank || other.blank,
            incomplete: self.incomplete || other.incomplete,
        }
    }
}
