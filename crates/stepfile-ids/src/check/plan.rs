//! Decides, before any element is read, which specifications each type of instance must be tested against.

use super::entity::kinds_of;
use super::facts::WantedSets;
use crate::specification::{Clause, Facet, Specification};
use foldhash::HashMap;
use stepfile_ifc::Model;
use stepfile_ifc::TypedView;
use stepfile_ifc::express::Entity;
use stepfile_ifc::ifc::*;
use stepfile_ifc::stepfile::TypeId;

/// A clause, with the position of its facet among [`Plan::facets`].
pub(super) type Test<'a> = (&'a Clause, usize);

/// The clauses of one specification.
pub(super) struct Tests<'a> {
    pub(super) applicability: Vec<Test<'a>>,
    pub(super) requirements: Vec<Test<'a>>,
}

/// The work for the instances of one type.
pub(super) struct Work<'a> {
    /// The positions of the specifications that may apply.
    pub(super) specifications: Vec<usize>,
    pub(super) sets: WantedSets<'a>,
}

pub(super) struct Plan<'a> {
    /// The facets of the valid specifications. Those that are the same are here once.
    pub(super) facets: Vec<&'a Facet>,
    /// For each specification.
    pub(super) tests: Vec<Tests<'a>>,
    /// For each type in the model, by its index.
    pub(super) by_type: Vec<Work<'a>>,
    /// For complex instances, which have no single type.
    pub(super) complex: Work<'a>,
    /// The types that have any work.
    pub(super) types: Vec<TypeId>,
    /// Whether the model has general elements of IFC2X3, whose type objects give them further names.
    pub(super) has_kinds: bool,
}

impl<'a> Plan<'a> {
    pub(super) fn new(model: &Model, specifications: &[&'a Specification]) -> Self {
        let (mut facets, mut positions) = (Vec::new(), HashMap::default());
        let mut number = |specification: &Specification, clauses: &'a [Clause]| -> Vec<Test<'a>> {
            let position = |clause: &'a Clause| {
                let position = positions.entry(&*clause.facet).or_insert_with(|| {
                    facets.push(&*clause.facet);
                    facets.len() - 1
                });
                (clause, *position)
            };
            clauses.iter().filter(|_| specification.faults.is_empty()).map(position).collect()
        };
        let tests = specifications.iter().map(|specification| Tests {
            applicability: number(specification, &specification.applicability),
            requirements: number(specification, &specification.requirements),
        });
        let tests: Vec<_> = tests.collect();
        let work = |may_apply: &mut dyn FnMut(&Tests<'a>) -> bool| {
            let valid = (0..tests.len()).filter(|&position| specifications[position].faults.is_empty());
            let chosen: Vec<_> = valid.filter(|&position| may_apply(&tests[position])).collect();
            let sets = WantedSets::new(chosen.iter().flat_map(|&position| specifications[position].facets()));
            Work { specifications: chosen, sets }
        };
        let (mut by_type, mut types, mut has_kinds) = (Vec::new(), Vec::new(), false);
        for (type_id, name) in model.document().type_names() {
            let mut known = vec![None; facets.len()];
            let mut passes = |&(clause, position): &Test<'a>| {
                *known[position].get_or_insert_with(|| may_match(model, name, &clause.facet))
            };
            let work = work(&mut |tests| tests.applicability.iter().all(&mut passes));
            types.extend((!work.specifications.is_empty()).then_some(type_id));
            has_kinds |= !kinds_of(model, name).is_empty();
            by_type.push(work);
        }
        let complex = work(&mut |_| true);
        Self { facets, tests, by_type, complex, types, has_kinds }
    }
}

/// Whether an instance of the type with this name could satisfy the facet.
fn may_match(model: &Model, type_name: &str, facet: &Facet) -> bool {
    let schema = model.schema();
    // Nothing can be ruled out for a type that the schema lacks.
    let holds = |test: &dyn Fn(Entity<'_>) -> bool| schema.entity(type_name).is_none_or(test);
    let is_one_of = |names: &[&str]| {
        holds(&|entity| names.iter().filter_map(|name| schema.entity(name)).any(|general| entity.is_a(general)))
    };
    let resources = [IfcMaterial::NAME, IfcMaterialDefinition::NAME, IfcProfileDef::NAME];
    match facet {
        Facet::Entity(entity) => {
            [type_name].iter().chain(kinds_of(model, type_name)).any(|name| entity.name.accepts_text(name))
        }
        Facet::Attribute { name, .. } => {
            holds(&|entity| entity.attributes().any(|attribute| name.accepts_text(attribute.name())))
        }
        Facet::Property(_) => is_one_of(&[IfcObjectDefinition::NAME]) || is_one_of(&resources),
        // Many kinds of resource can be classified, but no geometry can.
        Facet::Classification { .. } => {
            schema.entity(type_name).is_none() || !is_one_of(&[IfcRepresentationItem::NAME])
        }
        Facet::Material { .. } | Facet::PartOf { .. } => is_one_of(&[IfcObjectDefinition::NAME]),
    }
}
