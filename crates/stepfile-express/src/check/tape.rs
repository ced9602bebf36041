//! The tape: the values of one instance as a flat list. Its memory is reused for the next instance.
//!
//! `POINT($,(1.,2.))` becomes `List { extent: 4 }, Null, List { extent: 2 }, Real(1.0), Real(2.0)`.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};

use stepfile::{Id, Instance, Visitor};

#[derive(PartialEq)]
pub(crate) enum Item<'a> {
    Null,
    Derived,
    Integer(i64),
    Real(f64),
    String(Cow<'a, str>),
    Enum(Cow<'a, str>),
    Binary(Cow<'a, str>),
    Ref(Id),
    ValueRef(Id),
    /// A constant or a resource, whose value is not in the file.
    Named(Cow<'a, str>),
    /// The name of a type, as in `LABEL('x')`. The value within it is the next item.
    Typed(Cow<'a, str>),
    /// A list or a record. The next `extent` items are within it.
    List {
        extent: usize,
    },
}

impl Item<'_> {
    /// The number of `#12` or `@12`.
    pub(crate) fn id(&self) -> Option<Id> {
        if let Self::Ref(id) | Self::ValueRef(id) = self { Some(*id) } else { None }
    }

    /// Equal items hash alike.
    pub(crate) fn hash(&self, state: &mut impl Hasher) {
        match self {
            Self::Null | Self::Derived => state.write_u8(0),
            Self::Integer(integer) => state.write_i64(*integer),
            Self::Real(real) => state.write_u64((real + 0.0).to_bits()),
            Self::String(text) | Self::Enum(text) | Self::Binary(text) | Self::Named(text) | Self::Typed(text) => {
                text.hash(state);
            }
            Self::Ref(id) | Self::ValueRef(id) => state.write_u64(id.get()),
            Self::List { extent } => state.write_usize(*extent),
        }
    }
}

#[derive(Default)]
pub(crate) struct Tape<'a> {
    pub items: Vec<Item<'a>>,
    open: Vec<usize>,
}

impl<'a> Tape<'a> {
    /// Afterwards the items are one list for each record.
    #[inline]
    pub(crate) fn load(&mut self, instance: &Instance<'a>) {
        self.items.clear();
        instance.visit(self);
    }
}

/// Splits items into consecutive values. A list or a typed value comes with all the items within it.
#[derive(Clone)]
pub(crate) struct Values<'t, 'a>(pub &'t [Item<'a>]);

impl<'t, 'a> Iterator for Values<'t, 'a> {
    type Item = &'t [Item<'a>];

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let mut len = 0;
        loop {
            len += 1;
            match self.0.get(len - 1)? {
                Item::Typed(_) => continue,
                Item::List { extent } => len += extent,
                _ => {}
            }
            let value;
            (value, self.0) = self.0.split_at(len);
            return Some(value);
        }
    }
}

/// The parameters of all records in turn.
pub(crate) fn parameters<'t, 'a>(items: &'t [Item<'a>]) -> impl Iterator<Item = &'t [Item<'a>]> {
    Values(items).flat_map(|record| Values(&record[1..]))
}

macro_rules! leaves {
    ($($method:ident($($value:ident: $ty:ty)?) => $item:ident;)*) => {$(
        #[inline]
        fn $method(&mut self $(, $value: $ty)?) {
            self.items.push(Item::$item $(($value))?);
        }
    )*};
}

impl<'a> Visitor<'a> for Tape<'a> {
    leaves! {
        null() => Null;
        derived() => Derived;
        integer(integer: i64) => Integer;
        real(real: f64) => Real;
        string(text: Cow<'a, str>) => String;
        enumeration(item: Cow<'a, str>) => Enum;
        binary(digits: Cow<'a, str>) => Binary;
        reference(id: Id) => Ref;
        value_reference(id: Id) => ValueRef;
        constant(name: Cow<'a, str>) => Named;
        resource(uri: Cow<'a, str>) => Named;
        start_typed(name: Cow<'a, str>) => Typed;
    }

    #[inline]
    fn start_record(&mut self, _: Cow<'a, str>) {
        self.start_list();
    }

    #[inline]
    fn end_record(&mut self) {
        self.end_list();
    }

    #[inline]
    fn start_list(&mut self) {
        self.open.push(self.items.len());
        self.items.push(Item::List { extent: 0 });
    }

    #[inline]
    fn end_list(&mut self) {
        if let Some(start) = self.open.pop() {
            self.items[start] = Item::List { extent: self.items.len() - start - 1 };
        }
    }
}

/// How many bits the digits of a binary stand for.
pub(crate) fn bit_count(digits: &str) -> usize {
    let unused = digits.bytes().next().map_or(0, |digit| usize::from(digit & 3));
    (4 * digits.len().saturating_sub(1)).saturating_sub(unused)
}
