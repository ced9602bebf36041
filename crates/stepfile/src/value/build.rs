//! From a visitor's calls to value trees.

use super::{Record, Value, Visitor};
use crate::Id;
use std::borrow::Cow;

#[derive(Default)]
pub(crate) struct Builder<'a> {
    /// The items of the innermost open list, or the finished values.
    pub(crate) values: Vec<Value<'a>>,
    pub(crate) records: Vec<Record<'a>>,
    enclosing: Vec<Vec<Value<'a>>>,
}

impl<'a> Visitor<'a> for Builder<'a> {
    fn start_record(&mut self, name: Cow<'a, str>) {
        self.records.push(Record { name, values: Vec::new() });
    }

    fn end_record(&mut self) {
        if let Some(record) = self.records.last_mut() {
            record.values = std::mem::take(&mut self.values);
        }
    }

    fn start_list(&mut self) {
        self.enclosing.push(std::mem::take(&mut self.values));
    }

    fn end_list(&mut self) {
        let items = std::mem::replace(&mut self.values, self.enclosing.pop().unwrap_or_default());
        self.values.push(Value::List(items));
    }

    /// The name is kept on the stack as a placeholder, until the value that it wraps is complete.
    fn start_typed(&mut self, name: Cow<'a, str>) {
        self.values.push(Value::Enum(name));
    }

    fn end_typed(&mut self) {
        if let (Some(inner), Some(Value::Enum(name))) = (self.values.pop(), self.values.pop()) {
            self.values.push(Value::Typed(name, Box::new(inner)));
        }
    }

    fn null(&mut self) {
        self.values.push(Value::Null);
    }

    fn derived(&mut self) {
        self.values.push(Value::Derived);
    }

    fn integer(&mut self, integer: i64) {
        self.values.push(Value::Integer(integer));
    }

    fn real(&mut self, real: f64) {
        self.values.push(Value::Real(real));
    }

    fn string(&mut self, text: Cow<'a, str>) {
        self.values.push(Value::String(text));
    }

    fn enumeration(&mut self, item: Cow<'a, str>) {
        self.values.push(Value::Enum(item));
    }

    fn binary(&mut self, digits: Cow<'a, str>) {
        self.values.push(Value::Binary(digits));
    }

    fn reference(&mut self, id: Id) {
        self.values.push(Value::Ref(id));
    }

    fn value_reference(&mut self, id: Id) {
        self.values.push(Value::ValueRef(id));
    }

    fn constant(&mut self, name: Cow<'a, str>) {
        self.values.push(Value::Constant(name));
    }

    fn resource(&mut self, uri: Cow<'a, str>) {
        self.values.push(Value::Resource(uri));
    }
}
