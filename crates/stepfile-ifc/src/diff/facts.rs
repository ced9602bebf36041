//! What a node says, as paths with values, in the words of somebody who reads a model.

use crate::graph::digest::{Digest, hash_bytes};
use crate::graph::roles::{Kind, unordered_depths};
use crate::graph::{ATTACHED, Graph};
use foldhash::HashMap;
use std::rc::Rc;
use stepfile::Value;
use stepfile::json::write_value;

/// What a relationship or a description is to its members.
const ATTACHMENTS: [(&str, &str); 14] = [
    ("IfcRelDefinesByProperties", ""),
    ("IfcRelContainedInSpatialStructure", "container"),
    ("IfcRelAggregates", "parent"),
    ("IfcRelDefinesByType", "type"),
    ("IfcRelAssociatesMaterial", "material"),
    ("IfcRelAssociatesClassification", "classification"),
    ("IfcRelAssociatesDocument", "document"),
    ("IfcRelAssignsToGroup", "group"),
    ("IfcRelVoidsElement", "host"),
    ("IfcRelFillsElement", "opening"),
    ("IfcStyledItem", "style"),
    ("IfcMaterialDefinitionRepresentation", "style"),
    ("IfcPresentationLayerAssignment", "layer"),
    ("IfcCoordinateOperation", "map_conversion"),
];

/// Longer lists are cut short when they are shown.
pub(super) const LONG: usize = 16;

#[derive(Clone)]
pub(super) enum Content<'m> {
    Node(u32),
    Value(Rc<Value<'m>>),
}

#[derive(Clone)]
pub(super) struct Fact<'m> {
    pub(super) path: String,
    pub(super) hash: u128,
    pub(super) content: Content<'m>,
}

pub(super) fn join(outer: &str, inner: &str) -> String {
    let dot = if outer.is_empty() || inner.is_empty() || inner.starts_with('[') { "" } else { "." };
    format!("{outer}{dot}{inner}")
}

pub(super) fn quoted(text: &str) -> String {
    json(&text.into())
}

fn json(value: &Value<'_>) -> String {
    let mut out = Vec::new();
    write_value(&mut out, value);
    String::from_utf8_lossy(&out).into_owned()
}

/// Reads one graph. What many objects share is decoded once.
pub(super) struct Facts<'g, 'm> {
    pub(super) graph: &'g Graph<'m>,
    attachments: HashMap<u32, Vec<Fact<'m>>>,
    shown: HashMap<(u32, usize), String>,
}

impl<'g, 'm> Facts<'g, 'm> {
    pub(super) fn new(graph: &'g Graph<'m>) -> Self {
        Self { graph, attachments: HashMap::default(), shown: HashMap::default() }
    }

    pub(super) fn of(&mut self, node: u32) -> Vec<Fact<'m>> {
        let mut facts: Vec<_> = self.attributes(node).into_iter().map(|it| it.1).collect();
        for holder in self.graph.edges(node).iter().filter(|it| it.slot == ATTACHED).map(|it| it.target) {
            if !self.attachments.contains_key(&holder) {
                self.attachments.insert(holder, self.attachment(holder));
            }
            facts.extend_from_slice(&self.attachments[&holder]);
        }
        facts
    }

    fn attachment(&self, holder: u32) -> Vec<Fact<'m>> {
        let (role, view) = (self.graph.role(holder), self.graph.view(holder));
        let label = ATTACHMENTS.iter().find(|(entity, _)| view.is_a(entity)).map(|it| it.1);
        let (Some(label), Kind::Relationship) = (label, role.kind) else {
            return vec![self.node(label.map_or_else(|| view.type_name().into(), Into::into), holder)];
        };
        let relabel = |(position, fact): (usize, Fact<'m>)| match &fact.content {
            _ if Some(position) != role.relating => Fact { path: join(&view.type_name(), &fact.path), ..fact },
            Content::Node(set) if label.is_empty() => Fact { path: self.name(*set), ..fact },
            _ if label.is_empty() => fact,
            _ => Fact { path: label.into(), ..fact },
        };
        self.attributes(holder).into_iter().map(relabel).collect()
    }

    fn name(&self, node: u32) -> String {
        let view = self.graph.view(node);
        view.label("Name").filter(|it| !it.is_empty()).unwrap_or_else(|| view.type_name()).into()
    }

    fn node(&self, path: String, node: u32) -> Fact<'m> {
        Fact { path, hash: self.graph.seen(node), content: Content::Node(node) }
    }

    pub(super) fn value(&self, path: String, value: Value<'m>, unordered: u8) -> Fact<'m> {
        Fact { path, hash: self.hash(&value, unordered), content: Content::Value(Rc::new(value)) }
    }

    pub(super) fn hash(&self, value: &Value<'_>, unordered: u8) -> u128 {
        let mut digest = Digest::new(self.graph.model, &self.graph.externals);
        let own = digest.value(value, unordered);
        Graph::combine(own, &digest.edges, |target| self.graph.seen(target))
    }

    /// The facts in the instance's own text, each with its position.
    fn attributes(&self, node: u32) -> Vec<(usize, Fact<'m>)> {
        let (graph, role, view) = (self.graph, self.graph.role(node), self.graph.view(node));
        let apart = graph.apart(role).filter(|_| !graph.is_used(node) && graph.members(node).next().is_some());
        let is_property = view.is_a("IfcSimpleProperty") || view.is_a("IfcPhysicalSimpleQuantity");
        let target = |value: &Value<'_>| Some(graph.follow(node, graph.node(value.as_id()?)?));
        let mut facts = Vec::new();
        for (position, (attribute, param)) in view.attributes().enumerate() {
            if param.is_null() || Some(position) == apart || position < 2 && graph.ignored(role) >> position & 1 == 1 {
                continue;
            }
            let name = attribute.map_or_else(|| format!("[{position}]"), |it| it.name().to_owned());
            let path = match name.as_str() {
                "ObjectPlacement" => "placement".into(),
                "Representation" | "RepresentationMaps" if role.kind == Kind::Object => "geometry".into(),
                "Representations" if view.is_a("IfcProductDefinitionShape") => String::new(),
                "NominalValue" | "EnumerationValues" | "ListValues" if is_property => String::new(),
                _ if is_property && position == 3 && view.is_a("IfcPhysicalSimpleQuantity") => String::new(),
                _ => name.clone(),
            };
            let (value, unordered) = (param.value(), attribute.map_or(0, |it| unordered_depths(it.ty())));
            let is_defining = name == "RelatingPropertyDefinition";
            let list = if is_defining { value.untyped() } else { &value }.as_list().filter(|it| !it.is_empty());
            let items = list.and_then(|items| items.iter().map(target).collect::<Option<Vec<_>>>());
            match (target(&value), items) {
                (Some(target), _) => facts.push((position, self.node(path, target))),
                (_, Some(items))
                    if unordered & 1 == 1 || is_defining || !items.iter().any(|&it| graph.is_named(it)) =>
                {
                    facts.extend(items.into_iter().enumerate().map(|(index, item)| {
                        let path = match name.as_str() {
                            "HasProperties" | "Quantities" | "HasQuantities" | "HasPropertySets" => self.name(item),
                            "Representations" if path.is_empty() => {
                                graph.view(item).label("RepresentationIdentifier").map_or(name.clone(), Into::into)
                            }
                            _ if unordered & 1 == 1 || is_defining => path.clone(),
                            _ => format!("{path}[{index}]"),
                        };
                        (position, self.node(path, item))
                    }));
                }
                _ => facts.push((position, self.value(path, value, unordered))),
            }
        }
        facts
    }

    pub(super) fn type_hash(&self, node: u32) -> u128 {
        hash_bytes(self.graph.view(node).instance().type_name().as_bytes())
    }

    /// Plain JSON.
    pub(super) fn show(&mut self, content: &Content<'_>) -> String {
        match content {
            Content::Node(node) => self.show_node(*node, 2),
            Content::Value(value) => self.show_value(value, 1),
        }
    }

    /// An object as its GlobalId, a property as its value, and all else with its attributes down to `depth`.
    pub(super) fn show_node(&mut self, node: u32, depth: usize) -> String {
        if let Some(shown) = self.shown.get(&(node, depth)) {
            return shown.clone();
        }
        let view = self.graph.view(node);
        let shown = match view.label("GlobalId").filter(|_| self.graph.role(node).kind == Kind::Object) {
            Some(global_id) => quoted(&global_id),
            None if depth == 0 || self.graph.is_named(node) => quoted(&view.to_string()),
            None => {
                let mut members = Vec::new();
                for (_, fact) in self.attributes(node).into_iter().take(LONG) {
                    let shown = match &fact.content {
                        Content::Node(inner) => self.show_node(*inner, depth - 1),
                        Content::Value(value) => self.show_value(value, depth - 1),
                    };
                    match members.last_mut() {
                        Some((path, items)) if *path == fact.path => Vec::push(items, shown),
                        _ => members.push((fact.path, vec![shown])),
                    }
                }
                let one =
                    |items: &[String]| if let [one] = items { one.clone() } else { format!("[{}]", items.join(",")) };
                members.iter().find(|it| it.0.is_empty()).map(|it| one(&it.1)).unwrap_or_else(|| {
                    let members = members.iter().map(|(path, items)| format!(",{}:{}", quoted(path), one(items)));
                    format!("{{\"type\":{}{}}}", quoted(&view.type_name()), members.collect::<String>())
                })
            }
        };
        self.shown.insert((node, depth), shown.clone());
        shown
    }

    pub(super) fn show_value(&mut self, value: &Value<'_>, depth: usize) -> String {
        match value.untyped() {
            Value::Enum(item) if item == "T" => "true".into(),
            Value::Enum(item) if item == "F" => "false".into(),
            Value::Enum(item) if item == "U" => quoted("UNKNOWN"),
            Value::Enum(text) | Value::Binary(text) => quoted(text),
            Value::List(items) => self.show_items(items, depth),
            Value::Ref(id) => match self.graph.node(*id) {
                Some(node) => self.show_node(node, depth),
                None => quoted(&id.to_string()),
            },
            other => json(other),
        }
    }

    pub(super) fn show_items(&mut self, items: &[Value<'_>], depth: usize) -> String {
        let mut shown: Vec<_> = items.iter().take(LONG).map(|item| self.show_value(item, depth)).collect();
        shown.extend((items.len() > LONG).then(|| quoted(&format!("and {} more", items.len() - LONG))));
        format!("[{}]", shown.join(","))
    }
}
