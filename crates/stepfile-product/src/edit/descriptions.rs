//! Which instances describe which others.
//!
//! A product definition refers to almost nothing. Its shape, colours, properties and approvals refer to it, or to each
//! other, and we call them descriptions. A description belongs wherever its subjects are: a `styled_item` where its
//! `item` is. One with a list of members, such as a layer, belongs wherever any member is.

use crate::Assembly;
use crate::assembly::document_definitions;
use crate::details::style_contexts;
use crate::read::{ids_at, ids_in, instances_of, is_unknown, view_of};
use foldhash::{HashMap, HashSet};
use stepfile::Id;
use stepfile_express::{AggregateKind, Entity, Type};
use stepfile_model::{Model, View};

#[derive(Clone, Copy)]
enum Rule {
    /// It belongs where everything in these attributes is.
    Subjects(&'static [&'static str]),
    /// It belongs where anything in this list is.
    Members(&'static str),
    StyledItem,
    /// A representation that collects styled items and annotations.
    Presentation,
    /// A relationship between representations.
    Relationship,
    /// It describes nothing.
    Plain,
    /// The table has no rule for it.
    Other,
}

/// The first entity that fits an instance decides.
const RULES: [(&str, Rule); 45] = [
    ("styled_item", Rule::StyledItem),
    ("representation_item", Rule::Plain),
    ("presentation_representation", Rule::Presentation),
    ("mechanical_design_geometric_presentation_representation", Rule::Presentation),
    ("draughting_model", Rule::Presentation),
    ("representation", Rule::Plain),
    ("representation_context", Rule::Plain),
    ("representation_relationship", Rule::Relationship),
    ("product", Rule::Plain),
    ("product_definition_formation", Rule::Plain),
    ("product_definition", Rule::Plain),
    ("specified_higher_usage_occurrence", Rule::Subjects(&["upper_usage", "next_usage"])),
    ("product_definition_usage", Rule::Subjects(&["relating_product_definition"])),
    ("product_definition_relationship", Rule::Subjects(&["relating_product_definition", "related_product_definition"])),
    ("product_definition_context_association", Rule::Subjects(&["definition"])),
    ("application_protocol_definition", Rule::Subjects(&["application"])),
    ("product_related_product_category", Rule::Members("products")),
    ("product_category_relationship", Rule::Subjects(&["sub_category"])),
    ("configuration_design", Rule::Subjects(&["design"])),
    ("context_dependent_shape_representation", Rule::Subjects(&["represented_product_relation"])),
    ("property_definition", Rule::Subjects(&["definition"])),
    ("property_definition_representation", Rule::Subjects(&["definition"])),
    ("general_property_association", Rule::Subjects(&["derived_definition"])),
    ("material_designation", Rule::Members("definitions")),
    ("material_designation_characterization", Rule::Subjects(&["designation"])),
    ("presentation_layer_assignment", Rule::Members("assigned_items")),
    ("invisibility", Rule::Members("invisible_items")),
    ("shape_aspect", Rule::Subjects(&["of_shape"])),
    ("shape_aspect_relationship", Rule::Subjects(&["relating_shape_aspect", "related_shape_aspect"])),
    ("item_identified_representation_usage", Rule::Subjects(&["definition"])),
    ("characterized_item_within_representation", Rule::Subjects(&["item", "rep"])),
    ("dimensional_size", Rule::Subjects(&["applies_to"])),
    ("dimensional_characteristic_representation", Rule::Subjects(&["dimension"])),
    ("plus_minus_tolerance", Rule::Subjects(&["toleranced_dimension"])),
    ("geometric_tolerance", Rule::Subjects(&["toleranced_shape_aspect"])),
    ("tolerance_zone_definition", Rule::Subjects(&["zone"])),
    ("measure_qualification", Rule::Subjects(&["qualified_measure"])),
    ("approval_date_time", Rule::Subjects(&["dated_approval"])),
    ("approval_person_organization", Rule::Subjects(&["authorized_approval"])),
    ("role_association", Rule::Subjects(&["item_with_role"])),
    ("document_product_association", Rule::Subjects(&["relating_document"])),
    ("document_representation_type", Rule::Subjects(&["represented_document"])),
    ("name_attribute", Rule::Subjects(&["named_item"])),
    ("id_attribute", Rule::Subjects(&["identified_item"])),
    ("description_attribute", Rule::Subjects(&["described_item"])),
];

/// An instance that belongs wherever `subjects` of its subjects are.
#[derive(Clone, Copy)]
pub(super) struct Description {
    pub(super) id: Id,
    pub(super) subjects: usize,
}

/// The members of a description. They stay in its list only if they are kept for another reason.
pub(super) struct Members {
    pub(super) position: usize,
    pub(super) ids: HashSet<Id>,
}

#[derive(Default)]
pub(super) struct Descriptions {
    /// An instance is here once for each way in which it can come to belong.
    pub(super) all: Vec<Description>,
    /// For each subject, its places in `all`.
    pub(super) by_subject: HashMap<Id, Vec<usize>>,
    pub(super) members: HashMap<Id, Members>,
}

impl Descriptions {
    pub(super) fn new(assembly: &Assembly<'_>) -> Self {
        let (model, mut descriptions) = (assembly.model, Self::default());
        let rules: Vec<_> =
            RULES.iter().filter_map(|&(name, rule)| Some((model.schema().entity(name)?, rule))).collect();
        let rule_of = |parts: &[Entity<'_>]| {
            let fitting = rules.iter().find(|&&(entity, _)| parts.iter().any(|part| part.is_a(entity)));
            fitting.map_or(Rule::Other, |&(_, rule)| rule)
        };
        let of_entity: Vec<_> = model.schema().entities().map(|entity| rule_of(&[entity])).collect();
        for view in model.document().instances().map(|instance| view_of(model, &instance)) {
            let rule = match view.declaration() {
                Some(entity) => of_entity[entity.index()],
                None => rule_of(&view.declarations().collect::<Vec<_>>()),
            };
            descriptions.add_by_rule(assembly, view, rule);
        }
        let [definitions, equivalences] = instances_of(model, ["product_definition", "document_product_association"]);
        for (document, definition) in document_definitions(&definitions, &equivalences) {
            descriptions.add(definition.id(), vec![document]);
        }
        descriptions
    }

    fn add_by_rule(&mut self, assembly: &Assembly<'_>, view: View<'_>, rule: Rule) {
        let in_all = |attributes: &[&str]| attributes.iter().flat_map(|attribute| ids_in(view, attribute)).collect();
        match rule {
            Rule::Plain => {}
            Rule::Subjects(attributes) => self.add(view.id(), in_all(attributes)),
            Rule::Members(attribute) => {
                view.slot(attribute).into_iter().for_each(|(_, position)| self.add_members(view, position, &[]));
            }
            Rule::StyledItem => self.add_styled_item(view),
            Rule::Presentation => self.add_presentation(view),
            Rule::Relationship => self.add_relationship(assembly, view, in_all(&["rep_1", "rep_2"])),
            Rule::Other => self.add_other(view),
        }
    }

    fn add(&mut self, id: Id, mut subjects: Vec<Id>) {
        subjects.sort_unstable();
        subjects.dedup();
        subjects.iter().for_each(|&subject| self.by_subject.entry(subject).or_default().push(self.all.len()));
        self.all.push(Description { id, subjects: subjects.len() });
    }

    /// It belongs where any member is, if all `others` are there too.
    fn add_members(&mut self, view: View<'_>, position: usize, others: &[Id]) {
        let ids = ids_at(view, position);
        ids.iter().for_each(|&member| self.add(view.id(), [&[member], others].concat()));
        self.members.insert(view.id(), Members { position, ids: ids.into_iter().collect() });
    }

    /// Its item may be a set that exists only to style the elements together. It then belongs where those are.
    fn add_styled_item(&mut self, view: View<'_>) {
        let (model, contexts) = (view.model(), style_contexts(view));
        let Some(item) = ids_in(view, "item").pop().and_then(|id| model.view(id)) else { return };
        self.add(view.id(), [&[item.id()], &contexts[..]].concat());
        if model.document().referrer_count(item) == 1 && item.is_a("geometric_set") {
            self.add(view.id(), [ids_in(item, "elements"), contexts].concat());
        }
    }

    /// Its members are the styled items and the mapped items. Cameras and annotations are its own.
    fn add_presentation(&mut self, view: View<'_>) {
        let Some((_, position)) = view.slot("items") else { return };
        let (model, mut ids) = (view.model(), HashSet::default());
        for item in ids_at(view, position).into_iter().filter_map(|id| model.view(id)) {
            if item.is_a("annotation_occurrence") {
                continue;
            } else if item.is_a("styled_item") {
                self.add(view.id(), vec![item.id()]);
                ids.insert(item.id());
            } else if let Some(shape) = mapped_shape(model, item) {
                self.add(item.id(), vec![view.id(), shape]);
                ids.insert(item.id());
            }
        }
        self.members.insert(view.id(), Members { position, ids });
    }

    /// A relationship brings the representation at its other end, unless that is the shape of a product. One that
    /// places an occurrence comes only with that occurrence.
    fn add_relationship(&mut self, assembly: &Assembly<'_>, view: View<'_>, ends: Vec<Id>) {
        let [first, second] = ends[..] else { return };
        if !view.referrers_through("context_dependent_shape_representation", "representation_relation").is_empty() {
            return;
        }
        for (end, other) in [(first, second), (second, first)] {
            self.add(view.id(), if assembly.shapes.is_product_shape(other) { vec![end, other] } else { vec![end] });
        }
    }

    /// An assignment, such as an approval, lists its `items`. Of the rest, an instance that nothing refers to can only
    /// be there to describe what it refers to, and one of an unknown type may be.
    fn add_other(&mut self, view: View<'_>) {
        if let Some((_, position)) = view.slot("items") {
            return self.add_members(view, position, &[]);
        } else if !is_unknown(view) && view.model().document().referrer_count(view.id()) > 0 {
            return;
        }
        let mut references = Vec::new();
        view.instance().for_each_reference(|position, id| references.push((position, id)));
        let is_set = |position| {
            let ty = view.attribute_at(position).map(|attribute| attribute.ty().resolved());
            matches!(ty, Some(Type::Aggregate(set)) if set.kind() == AggregateKind::Set && set.min() <= 1)
        };
        let parameters: Vec<_> = references.chunk_by(|one, other| one.0 == other.0).collect();
        let (sets, others): (Vec<_>, Vec<_>) = parameters.into_iter().partition(|parameter| is_set(parameter[0].0));
        match sets[..] {
            [set] if others.iter().all(|parameter| parameter.len() == 1) => {
                self.add_members(view, set[0].0, &others.iter().map(|parameter| parameter[0].1).collect::<Vec<_>>());
            }
            _ => self.add(view.id(), references.iter().map(|&(_, id)| id).collect()),
        }
    }
}

/// The representation that a mapped item shows, if that is the shape of something.
fn mapped_shape(model: &Model, item: View<'_>) -> Option<Id> {
    let map = model.view(ids_in(item, "mapping_source").pop()?)?;
    let mapped = model.view(ids_in(map, "mapped_representation").pop()?)?;
    mapped.is_a("shape_representation").then(|| mapped.id())
}
