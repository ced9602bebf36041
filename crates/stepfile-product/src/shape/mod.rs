//! Which representations are the shape of which product, and where an occurrence lies.

mod placement;
mod transform;
pub(crate) mod units;

pub(crate) use placement::{Placed, Placer};
pub use transform::Transform;

use crate::read::{ids_in, or_report, target};
use foldhash::{HashMap, HashSet};
use stepfile::{Diagnostics, Id, Result};
use stepfile_model::View;

/// A relationship between two representations.
#[derive(Clone, Copy)]
pub(crate) struct Relation<'m> {
    pub(crate) view: View<'m>,
    ends: [View<'m>; 2],
    is_transformed: bool,
}

impl<'m> Relation<'m> {
    fn read(view: View<'m>) -> Result<Self> {
        let ends = [target(view, "rep_1", "representation")?, target(view, "rep_2", "representation")?];
        Ok(Self { view, ends, is_transformed: view.is_a("representation_relationship_with_transformation") })
    }
}

/// The representations of the product definitions and of their usages, which are called their owners here.
///
/// Many exporters give a part one representation with only its origin, and relate a second one with the solids to it.
/// Representations that are related in this way form a group, which is named by the id of one of them.
#[derive(Default)]
pub(crate) struct Shapes<'m> {
    of_owner: HashMap<Id, Vec<View<'m>>>,
    /// For each representation of a product definition, the first definition that has it.
    product_of: HashMap<Id, Id>,
    /// Each owner with each of its representations, and with each of its groups.
    owned: HashSet<(Id, Id)>,
    owned_groups: HashSet<(Id, Id)>,
    group_of: HashMap<Id, Id>,
    groups: HashMap<Id, Vec<View<'m>>>,
    /// Every representation that was met, in that order.
    all: Vec<View<'m>>,
    /// The relationships that place each usage. An entry is `None` if it could not be read.
    relations: HashMap<Id, Vec<Option<Relation<'m>>>>,
    /// The transformed relationships between the shapes of two products that name no usage.
    loose: Vec<Relation<'m>>,
    has_mapped_items: bool,
}

impl<'m> Shapes<'m> {
    /// Takes every shape_definition_representation, context_dependent_shape_representation,
    /// shape_representation_relationship and mapped_item.
    pub(crate) fn new(instances: [Vec<View<'m>>; 4], found: &mut Diagnostics) -> Self {
        let [definitions, placements, relationships, mapped_items] = instances;
        let mut shapes = Self { has_mapped_items: !mapped_items.is_empty(), ..Self::default() };
        for definition in definitions {
            or_report(shapes.add_definition(definition), found);
        }
        let mut placing = HashSet::default();
        for placement in placements {
            or_report(shapes.add_placement(placement, &mut placing), found);
        }
        for relationship in relationships.into_iter().filter(|view| !placing.contains(&view.id())) {
            or_report(Relation::read(relationship).map(|relation| shapes.add_relation(relation)), found);
        }
        for (&owner, representations) in &shapes.of_owner {
            shapes.owned_groups.extend(representations.iter().map(|view| (owner, shapes.group_of[&view.id()])));
        }
        shapes
    }

    fn add_definition(&mut self, definition: View<'m>) -> Result<()> {
        // The select also has members that define no owner, such as a general_property.
        let Some(owner) = definition.required::<View<'m>>("definition")?.optional_in::<View<'m>>("", "definition")?
        else {
            return Ok(());
        };
        let representation = target(definition, "used_representation", "representation")?;
        self.meet(representation);
        if self.owned.insert((owner.id(), representation.id())) {
            self.of_owner.entry(owner.id()).or_default().push(representation);
        }
        if owner.is_a("product_definition") {
            self.product_of.entry(representation.id()).or_insert(owner.id());
        }
        Ok(())
    }

    fn add_placement(&mut self, placement: View<'m>, placing: &mut HashSet<Id>) -> Result<()> {
        let shape = target(placement, "represented_product_relation", "property_definition")?;
        let usage = shape.required_in::<View<'m>>("property_definition", "definition")?;
        let relationship = target(placement, "representation_relation", "representation_relationship");
        placing.extend(relationship.iter().map(View::id));
        let relation = relationship.and_then(Relation::read);
        // The error is returned below.
        self.relations.entry(usage.id()).or_default().push(relation.as_ref().ok().copied());
        relation?.ends.into_iter().for_each(|end| self.meet(end));
        Ok(())
    }

    fn add_relation(&mut self, relation: Relation<'m>) {
        if relation.ends.iter().all(|end| self.is_product_shape(end.id())) {
            return self.loose.extend(relation.is_transformed.then_some(relation));
        }
        relation.ends.into_iter().for_each(|end| self.meet(end));
        // The smaller group joins the larger, so that each representation moves only a few times.
        let mut groups = relation.ends.map(|end| self.group(end));
        groups.sort_by_key(|group| self.groups[group].len());
        let [smaller, larger] = groups;
        if smaller != larger {
            let moved = self.groups.remove(&smaller).unwrap_or_default();
            self.group_of.extend(moved.iter().map(|view| (view.id(), larger)));
            self.groups.entry(larger).or_default().extend(moved);
        }
    }

    fn meet(&mut self, representation: View<'m>) {
        let id = representation.id();
        self.group_of.entry(id).or_insert_with(|| {
            self.groups.insert(id, vec![representation]);
            self.all.push(representation);
            id
        });
    }

    /// The representations that the file gives directly to a product definition or a usage.
    pub(crate) fn of(&self, owner: Id) -> &[View<'m>] {
        self.of_owner.get(&owner).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn group(&self, representation: View<'_>) -> Id {
        self.group_of.get(&representation.id()).copied().unwrap_or(representation.id())
    }

    pub(crate) fn members(&self, group: Id) -> &[View<'m>] {
        self.groups.get(&group).map_or(&[], Vec::as_slice)
    }

    /// Whether the shape of a product definition has solids or surfaces, and not only placements.
    pub(crate) fn has_bodies(&self, definition: Id) -> bool {
        let bodies = ["solid_model", "shell_based_surface_model", "tessellated_solid", "tessellated_shell"];
        let mut representations = self.of(definition).iter().flat_map(|&view| self.members(self.group(view)));
        representations.any(|&representation| {
            let mut items =
                ids_in(representation, "items").into_iter().filter_map(|id| representation.model().view(id));
            items.any(|item| bodies.iter().any(|body| item.is_a(body)))
        })
    }

    pub(crate) fn is_product_shape(&self, representation: Id) -> bool {
        self.product_of.contains_key(&representation)
    }

    /// The relationships that the file names as the placement of a usage.
    pub(crate) fn relations_of(&self, usage: Id) -> impl Iterator<Item = Relation<'m>> {
        self.relations.get(&usage).into_iter().flatten().flatten().copied()
    }

    /// How strongly the file says that a representation is the shape of `owner`, from 0 to 2.
    fn ownership(&self, owner: Id, representation: View<'_>) -> u8 {
        u8::from(self.owned.contains(&(owner, representation.id())))
            + u8::from(self.owned_groups.contains(&(owner, self.group(representation))))
    }
}
