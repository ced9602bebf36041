//! Turns a node into facts: paths with values, named as a user of the model would name them.
//!
//! A wall has facts such as `Name`, `geometry`, `container` and `Pset_WallCommon`. The first two come from its own
//! attributes, and the others from the relationships that have it as a member.

use crate::graph::{Fingerprint, Graph, Kind, Node, Order, Slot};
use crate::ifc::{
    IfcCoordinateOperation, IfcMaterialDefinitionRepresentation, IfcPhysicalSimpleQuantity,
    IfcPresentationLayerAssignment, IfcProductDefinitionShape, IfcRelAssociatesDocument, IfcSimpleProperty,
    IfcStyledItem,
};
use crate::relation::Relation;
use crate::{TypedView, View};
use foldhash::HashMap;
use std::rc::Rc;
use stepfile::Value;
use stepfile_express::Attribute;

/// The path under which a member sees a relationship or a description. A property set is seen under its own name.
const ATTACHMENTS: [(&str, &str); 14] = [
    (Relation::DEFINES.entity, ""),
    (Relation::CONTAINS.entity, "container"),
    (Relation::AGGREGATES.entity, "parent"),
    (Relation::TYPES.entity, "type"),
    (Relation::MATERIALS.entity, "material"),
    (Relation::CLASSIFIES.entity, "classification"),
    (IfcRelAssociatesDocument::NAME, "document"),
    (Relation::GROUPS.entity, "group"),
    (Relation::VOIDS.entity, "host"),
    (Relation::FILLS.entity, "opening"),
    (IfcStyledItem::NAME, "style"),
    (IfcMaterialDefinitionRepresentation::NAME, "style"),
    (IfcPresentationLayerAssignment::NAME, "layer"),
    (IfcCoordinateOperation::NAME, "map_conversion"),
];

#[derive(Clone)]
pub(super) enum Content<'m> {
    Node(Node),
    Value(Rc<Value<'m>>),
}

#[derive(Clone)]
pub(super) struct Fact<'m> {
    pub(super) path: String,
    pub(super) fingerprint: Fingerprint,
    pub(super) content: Content<'m>,
    /// Whether it only writes out a default, so that a model without this fact says the same.
    pub(super) is_default: bool,
}

pub(super) fn join(outer: &str, inner: &str) -> String {
    let dot = if outer.is_empty() || inner.is_empty() || inner.starts_with('[') { "" } else { "." };
    format!("{outer}{dot}{inner}")
}

/// Reads the facts of one graph. What many objects share is decoded only once.
pub(super) struct Facts<'g, 'm> {
    pub(super) graph: &'g Graph<'m>,
    attachments: HashMap<Node, Vec<Fact<'m>>>,
    /// The JSON of each node that was shown, by the depth that it was shown to.
    pub(super) shown: HashMap<(Node, usize), String>,
}

impl<'g, 'm> Facts<'g, 'm> {
    pub(super) fn new(graph: &'g Graph<'m>) -> Self {
        Self { graph, attachments: HashMap::default(), shown: HashMap::default() }
    }

    pub(super) fn of(&mut self, node: Node) -> Vec<Fact<'m>> {
        let mut facts: Vec<_> = self.attributes(node).into_iter().map(|(_, fact)| fact).collect();
        for edge in self.graph.edges(node).iter().filter(|edge| edge.slot == Slot::REVERSED) {
            if !self.attachments.contains_key(&edge.target) {
                self.attachments.insert(edge.target, self.attachment(edge.target));
            }
            facts.extend_from_slice(&self.attachments[&edge.target]);
        }
        facts
    }

    /// The facts that a relationship or a description gives to each of its members.
    fn attachment(&self, node: Node) -> Vec<Fact<'m>> {
        let (role, view) = (self.graph.role(node), self.graph.view(node));
        let path = ATTACHMENTS.iter().find(|(entity, _)| view.is_a(entity)).map(|&(_, path)| path);
        let (Some(path), Kind::Relationship) = (path, role.kind) else {
            return vec![self.node(path.map_or_else(|| view.type_name().into(), Into::into), node)];
        };
        let rename = |(position, fact): (usize, Fact<'m>)| match &fact.content {
            _ if Some(position) != role.relating => Fact { path: join(&view.type_name(), &fact.path), ..fact },
            Content::Node(set) if path.is_empty() => Fact { path: self.name(*set), ..fact },
            _ if path.is_empty() => fact,
            _ => Fact { path: path.into(), ..fact },
        };
        self.attributes(node).into_iter().map(rename).collect()
    }

    /// A part of a path. A name that cannot be read is still compared, as a fact of its own.
    fn name(&self, node: Node) -> String {
        let view = self.graph.view(node);
        view.label("Name").filter(|name| !name.is_empty()).unwrap_or_else(|| view.type_name()).into()
    }

    fn node(&self, path: String, node: Node) -> Fact<'m> {
        Fact { path, fingerprint: self.graph.as_target(node), content: Content::Node(node), is_default: false }
    }

    pub(super) fn value(&self, path: String, value: Value<'m>, order: Order) -> Fact<'m> {
        let fingerprint = self.graph.of_value(&value, order);
        Fact { path, fingerprint, content: Content::Value(Rc::new(value)), is_default: false }
    }

    /// The facts in the instance's own text, each with the position of its attribute.
    pub(super) fn attributes(&self, node: Node) -> Vec<(usize, Fact<'m>)> {
        let (graph, view, reading) = (self.graph, self.graph.view(node), self.graph.reading(node));
        let is_reversed = graph.reference_count(node) == 0 && graph.members(node).next().is_some();
        let (members, defaults) = (reading.members.filter(|_| is_reversed), graph.written_defaults(node));
        let mut facts = Vec::new();
        for (position, (attribute, param)) in view.attributes().enumerate() {
            if !param.is_null() && Some(position) != members && !reading.ignored.contains(position) {
                let path = match attribute {
                    Some(attribute) => path_of(view, graph.role(node).kind, attribute).into(),
                    None => format!("[{position}]"),
                };
                let is_default = defaults.contains(position);
                let found = self.attribute(node, path, attribute, param.value());
                facts.extend(found.into_iter().map(|fact| (position, Fact { is_default, ..fact })));
            }
        }
        facts
    }

    /// A list of references gives one fact for each item. Any other value is one fact.
    fn attribute(&self, node: Node, path: String, attribute: Option<Attribute<'m>>, value: Value<'m>) -> Vec<Fact<'m>> {
        let graph = self.graph;
        let target = |value: &Value<'_>| Some(graph.follow(node, graph.node(value.as_id()?)?));
        if let Some(target) = target(&value) {
            return vec![self.node(path, target)];
        }
        let name = attribute.map_or("", Attribute::name);
        let order = attribute.map_or_else(Order::default, |attribute| Order::of(attribute.ty()));
        // From IFC4 on, this select can hold a set of property sets.
        let holds_sets = name == Relation::DEFINES.parent;
        let is_set = order.is_set() || holds_sets;
        let list = if holds_sets { value.untyped() } else { &value }.as_list().filter(|items| !items.is_empty());
        let items = list.and_then(|items| items.iter().map(target).collect::<Option<Vec<_>>>());
        // An ordered list of objects stays one value, or inserting an object would change every later index.
        let Some(items) = items.filter(|items| is_set || !items.iter().any(|&item| graph.is_named(item))) else {
            return vec![self.value(path, value, order)];
        };
        let item_path = |index: usize, item: Node| match name {
            "HasProperties" | "Quantities" | "HasQuantities" | "HasPropertySets" => self.name(item),
            "Representations" if path.is_empty() => {
                graph.view(item).label("RepresentationIdentifier").map_or(name.into(), Into::into)
            }
            _ if is_set => path.clone(),
            _ => format!("{path}[{index}]"),
        };
        items.into_iter().enumerate().map(|(index, item)| self.node(item_path(index, item), item)).collect()
    }
}

/// The path of an attribute. It is empty where the path of the instance says enough, as for the value of a property.
fn path_of<'m>(view: View<'m>, kind: Kind, attribute: Attribute<'m>) -> &'m str {
    match attribute.name() {
        "ObjectPlacement" => "placement",
        "Representation" | "RepresentationMaps" if kind == Kind::Object => "geometry",
        "Representations" if view.is::<IfcProductDefinitionShape>() => "",
        "NominalValue" | "EnumerationValues" | "ListValues" if view.is::<IfcSimpleProperty>() => "",
        // LengthValue, AreaValue and so on.
        name if name.ends_with("Value") && view.is::<IfcPhysicalSimpleQuantity>() => "",
        name => name,
    }
}
