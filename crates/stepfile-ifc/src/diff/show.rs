//! Serializes the old and the new value of a change as plain JSON.

use super::facts::{Content, Facts};
use crate::graph::{Kind, Node};
use stepfile::Value;
use stepfile::json::write_value;

/// A longer list is cut short when it is shown.
pub(super) const MOST_ITEMS_SHOWN: usize = 16;

pub(super) fn quoted(text: &str) -> String {
    json(&text.into())
}

fn json(value: &Value<'_>) -> String {
    let mut out = Vec::new();
    write_value(&mut out, value);
    String::from_utf8_lossy(&out).into_owned()
}

/// In these methods, `depth` is how many levels of instances are shown with their attributes.
impl Facts<'_, '_> {
    pub(super) fn show(&mut self, content: &Content<'_>) -> String {
        match content {
            Content::Node(node) => self.show_node(*node, 2),
            Content::Value(value) => self.show_value(value, 1),
        }
    }

    /// Shows an object as its GlobalId, a property as its value, and anything else with its attributes.
    pub(super) fn show_node(&mut self, node: Node, depth: usize) -> String {
        if let Some(shown) = self.shown.get(&(node, depth)) {
            return shown.clone();
        }
        let view = self.graph.view(node);
        let shown = match view.label("GlobalId").filter(|_| self.graph.role(node).kind == Kind::Object) {
            Some(global_id) => quoted(&global_id),
            None if depth == 0 || self.graph.is_named(node) => quoted(&view.to_string()),
            None => self.show_attributes(node, depth),
        };
        self.shown.insert((node, depth), shown.clone());
        shown
    }

    fn show_attributes(&mut self, node: Node, depth: usize) -> String {
        // The items of a set share one path, and are put together again.
        let mut fields = Vec::<(String, Vec<String>)>::new();
        for (_, fact) in self.attributes(node).into_iter().take(MOST_ITEMS_SHOWN) {
            let shown = match &fact.content {
                Content::Node(inner) => self.show_node(*inner, depth - 1),
                Content::Value(value) => self.show_value(value, depth - 1),
            };
            match fields.last_mut() {
                Some((path, items)) if *path == fact.path => items.push(shown),
                _ => fields.push((fact.path, vec![shown])),
            }
        }
        let joined = |items: &[String]| if let [one] = items { one.clone() } else { format!("[{}]", items.join(",")) };
        if let Some((_, value_of_property)) = fields.iter().find(|(path, _)| path.is_empty()) {
            return joined(value_of_property);
        }
        let fields: String =
            fields.iter().map(|(path, items)| format!(",{}:{}", quoted(path), joined(items))).collect();
        format!("{{\"type\":{}{fields}}}", quoted(&self.graph.view(node).type_name()))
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
        let (first, rest) = items.split_at(items.len().min(MOST_ITEMS_SHOWN));
        let mut shown: Vec<_> = first.iter().map(|item| self.show_value(item, depth)).collect();
        shown.extend((!rest.is_empty()).then(|| quoted(&format!("and {} more", rest.len()))));
        format!("[{}]", shown.join(","))
    }
}
