//! Whether two values are equal, or of the same type.

use super::logic::{Truth, all, any};
use super::reader::{Doubt, MAX_NESTING, Node};
use super::value::{Data, List, Value};
use stepfile_express::AggregateKind;

impl<'a> Value<'a> {
    /// Whether they are equal, where an instance equals only itself.
    pub(super) fn is_same_as(&self, other: &Self) -> Truth {
        match (self.node(), other.node()) {
            (Some(one), Some(other)) => Some(one == other),
            _ => self.equals(other),
        }
    }

    /// Whether they are equal, where two instances are equal if their attributes are.
    pub(super) fn equals(&self, other: &Self) -> Truth {
        Comparison::default().values(self, other)
    }

    /// Whether two values of a select are of exactly the same type. An unknown value has no type at all.
    pub(super) fn has_type_of(&self, other: &Self) -> bool {
        let entities = |value: &Self| value.node().map_or(&[][..], |node| &node.shape.entities);
        // To EXPRESS, an integer is of more types than a real, and so is `.T.` than `.U.`.
        let is_narrow = |value: &Self| matches!(value.data, Data::Integer(_) | Data::Logical(Some(_)));
        entities(self) == entities(other) && self.named_type == other.named_type && is_narrow(self) == is_narrow(other)
    }
}

#[derive(Default)]
struct Comparison<'a> {
    /// The pairs of instances that are being compared, from the outermost in.
    open: Vec<(Node<'a>, Node<'a>)>,
    /// How many pairs of lists are being compared.
    open_lists: usize,
}

impl<'a> Comparison<'a> {
    fn values(&mut self, one: &Value<'a>, other: &Value<'a>) -> Truth {
        Some(match (&one.data, &other.data) {
            (Data::Unknown, _) | (_, Data::Unknown) => return None,
            (Data::Instance(one), Data::Instance(other)) => return self.instances(*one, *other),
            (Data::List(one), Data::List(other)) => return self.lists(*one, *other),
            (Data::Integer(one), Data::Integer(other)) => one == other,
            (Data::Logical(one), Data::Logical(other)) => one == other,
            (Data::Item(one), Data::Item(other)) => one == other,
            (Data::Text(one), Data::Text(other)) | (Data::Binary(one), Data::Binary(other)) => one == other,
            _ => one.number().is_some_and(|number| Some(number) == other.number()),
        })
    }

    fn instances(&mut self, one: Node<'a>, other: Node<'a>) -> Truth {
        // If this pair is already being compared further out, any difference will be found there.
        if one == other || self.open.contains(&(one, other)) {
            return Some(true);
        } else if one.shape.entities.is_empty() || other.shape.entities.is_empty() {
            return None;
        } else if one.shape.entities != other.shape.entities {
            return Some(false);
        } else if self.open.len() >= MAX_NESTING {
            return one.reader.give_up(Doubt::Cycle);
        }
        one.reader.step()?;
        self.open.push((one, other));
        let result = all(one.shape.parameters.iter().enumerate().map(|(position, parameter)| {
            // Only in a complex instance can the same attribute be at another position.
            let name = parameter.attribute.name();
            let other_position = other.shape.parameters.iter().position(|other| other.attribute.name() == name)?;
            let (one, other) = (one.value_at(position), other.value_at(other_position));
            if one.is_known() || other.is_known() { self.values(&one, &other) } else { Some(true) }
        }));
        self.open.pop();
        result
    }

    fn lists(&mut self, one: List<'a>, other: List<'a>) -> Truth {
        if self.open_lists >= MAX_NESTING {
            return one.reader.give_up(Doubt::Cycle);
        }
        let is_set = |list: List<'_>| matches!(list.declared.kind(), AggregateKind::Set | AggregateKind::Bag);
        let (items, others) = (one.items().collect::<Vec<_>>(), other.items().collect::<Vec<_>>());
        if items.len() != others.len() {
            return Some(false);
        }
        self.open_lists += 1;
        let result = if is_set(one) || is_set(other) {
            self.in_any_order(one, &items, others)
        } else {
            all(items.iter().zip(&others).map(|(item, other)| self.values(item, other)))
        };
        self.open_lists -= 1;
        result
    }

    fn in_any_order(&mut self, list: List<'a>, items: &[Value<'a>], mut unmatched: Vec<Value<'a>>) -> Truth {
        if !items.iter().chain(&unmatched).all(Value::is_known) {
            return None;
        }
        for item in items {
            let mut tried = 0;
            let candidates = unmatched.iter().take_while(|_| list.reader.step().is_some()).inspect(|_| tried += 1);
            let is_found = any(candidates.map(|other| self.values(item, other)));
            if is_found != Some(true) {
                return is_found;
            }
            unmatched.swap_remove(tried - 1);
        }
        Some(true)
    }
}
