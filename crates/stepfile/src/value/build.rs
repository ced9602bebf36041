//! From a visitor's calls to value trees.

use super::{Extent, Record, Value, Visitor, walk};
use crate::Id;
use crate::syntax::Charset;
use std::borrow::Cow;

#[derive(Default)]
pub(crate) struct Builder<'a> {
    /// The items of the innermost open list, or the finished values.
    pub(crate) values: Vec<Value<'a>>,
    pub(crate) records: Vec<Record<'a>>,
    /// How many lists are open.
    depth: usize,
    /// The values before the outermost open list. Keeping them apart from `enclosing` saves most instances an allocation.
    outermost: Vec<Value<'a>>,
    /// The items so far of each open list but the innermost.
    enclosing: Vec<Vec<Value<'a>>>,
}

/// The first capacity of a list. Most lists, and the parameters of most instances, are no longer.
const SHORT_LIST: usize = 4;

impl<'a> Builder<'a> {
    /// Decodes the values up to the `)` that closes the list which the checked `text` starts in.
    #[inline]
    pub(crate) fn rest_of_list(text: &'a [u8], charset: Charset) -> Vec<Value<'a>> {
        let mut builder = Self { values: Vec::with_capacity(SHORT_LIST), ..Self::default() };
        walk(text, charset, Extent::RestOfList, &mut builder);
        let Self { values, records, outermost, enclosing, .. } = builder;
        // These own no memory, and dropping them would still cost three calls.
        if (records.capacity() | outermost.capacity() | enclosing.capacity()) == 0 {
            std::mem::forget((records, outermost, enclosing));
        }
        values
    }

    /// Makes room before it makes the value, which lets the compiler write the value straight into its place.
    #[inline(always)]
    fn push(&mut self, value: impl FnOnce() -> Value<'a>) {
        if self.values.len() == self.values.capacity() {
            self.grow();
        }
        self.values.extend(std::iter::once_with(value));
    }

    /// A short list is moved to a new block. Allocators keep small blocks ready for each thread, whereas resizing one
    /// takes a lock.
    #[inline(never)]
    fn grow(&mut self) {
        let capacity = match self.values.len() {
            0 => SHORT_LIST,
            1..12 => 12,
            12..32 => 32,
            _ => return self.values.reserve(1),
        };
        let mut larger = Vec::with_capacity(capacity);
        if !self.values.is_empty() {
            larger.append(&mut self.values);
        }
        self.values = larger;
    }
}

impl<'a> Visitor<'a> for Builder<'a> {
    #[inline]
    fn start_record(&mut self, name: Cow<'a, str>) {
        self.records.push(Record { name, values: Vec::new() });
    }

    #[inline]
    fn end_record(&mut self) {
        if let Some(record) = self.records.last_mut() {
            record.values = std::mem::take(&mut self.values);
        }
    }

    #[inline]
    fn start_list(&mut self) {
        let around = std::mem::replace(&mut self.values, Vec::with_capacity(SHORT_LIST));
        match self.depth {
            // With no list open, `outermost` owns no memory and needs no dropping.
            0 => std::mem::forget(std::mem::replace(&mut self.outermost, around)),
            _ => self.enclosing.push(around),
        }
        self.depth += 1;
    }

    #[inline]
    fn end_list(&mut self) {
        self.depth -= 1;
        let around = self.enclosing.pop().unwrap_or_else(|| std::mem::take(&mut self.outermost));
        let items = std::mem::replace(&mut self.values, around);
        self.push(|| Value::List(items));
    }

    /// The name is kept on the stack as a placeholder, until the value that it wraps is complete.
    #[inline]
    fn start_typed(&mut self, name: Cow<'a, str>) {
        self.push(|| Value::Enum(name));
    }

    #[inline]
    fn end_typed(&mut self) {
        if let Some(inner) = self.values.pop()
            && let Some(last) = self.values.last_mut()
            && let Value::Enum(name) = last
        {
            let typed = Value::Typed(std::mem::take(name), Box::new(inner));
            // The placeholder has given up its name, and needs no dropping.
            std::mem::forget(std::mem::replace(last, typed));
        }
    }

    #[inline]
    fn null(&mut self) {
        self.push(|| Value::Null);
    }

    #[inline]
    fn derived(&mut self) {
        self.push(|| Value::Derived);
    }

    #[inline]
    fn integer(&mut self, integer: i64) {
        self.push(|| Value::Integer(integer));
    }

    #[inline]
    fn real(&mut self, real: f64) {
        self.push(|| Value::Real(real));
    }

    #[inline]
    fn string(&mut self, text: Cow<'a, str>) {
        self.push(|| Value::String(text));
    }

    #[inline]
    fn enumeration(&mut self, item: Cow<'a, str>) {
        self.push(|| Value::Enum(item));
    }

    #[inline]
    fn binary(&mut self, digits: Cow<'a, str>) {
        self.push(|| Value::Binary(digits));
    }

    #[inline]
    fn reference(&mut self, id: Id) {
        self.push(|| Value::Ref(id));
    }

    #[inline]
    fn value_reference(&mut self, id: Id) {
        self.push(|| Value::ValueRef(id));
    }

    #[inline]
    fn constant(&mut self, name: Cow<'a, str>) {
        self.push(|| Value::Constant(name));
    }

    #[inline]
    fn resource(&mut self, uri: Cow<'a, str>) {
        self.push(|| Value::Resource(uri));
    }
}
