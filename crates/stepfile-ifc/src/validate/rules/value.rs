//! The values that rules read. One that is unset, or that does not fit its type, is unknown.
//!
//! Asking an unknown value for anything gives an unknown result, so a path such as
//! `solid.get(Axis).get(Location).get(Coordinates).at(2)` needs no checks on the way.

use super::logic::Truth;
use super::names::{Attr, Kind};
use super::reader::{Doubt, Node, Reader};
use std::borrow::Cow;
use stepfile::{Param, Params};
use stepfile_express::{DefinedType, Type};

#[derive(Clone)]
pub(super) struct Value<'a> {
    pub(super) data: Data<'a>,
    /// The type whose name is written around the value, as in `IFCLABEL('x')`.
    pub(super) named_type: Option<DefinedType<'static>>,
}

#[derive(Clone)]
pub(super) enum Data<'a> {
    Unknown,
    Instance(Node<'a>),
    Integer(i64),
    Real(f64),
    Logical(Truth),
    Text(Cow<'a, str>),
    /// An item of an enumeration, as the schema spells it.
    Item(&'static str),
    /// The hexadecimal digits of a binary. The first says how many bits of the second are unused.
    Binary(Cow<'a, str>),
    List(List<'a>),
}

/// A list, set or array whose items have not been decoded.
#[derive(Clone, Copy)]
pub(super) struct List<'a> {
    pub(super) reader: &'a Reader<'a>,
    param: Param<'a>,
    pub(super) declared: stepfile_express::Aggregate<'static>,
}

impl<'a> List<'a> {
    #[inline]
    fn params(self) -> Params<'a> {
        self.param.as_list().expect("only a parameter that is a list becomes a `List`")
    }

    /// The number of items. This costs no steps, so the caller must see to it that it is not asked again and again.
    #[inline]
    pub(super) fn free_len(self) -> usize {
        self.params().count()
    }

    /// The items, for no steps; see [`free_len`](Self::free_len).
    #[inline]
    pub(super) fn free_items(self) -> impl Iterator<Item = Value<'a>> {
        let element = self.declared.element().resolved();
        self.params().map(move |param| Value::decode(self.reader, element, param))
    }

    #[inline]
    pub(super) fn items(self) -> impl Iterator<Item = Value<'a>> {
        self.free_items().take_while(move |_| self.reader.step().is_some())
    }

    /// The list as it is written in the file.
    pub(super) fn source(self) -> &'a [u8] {
        self.param.source()
    }
}

impl<'a> From<Node<'a>> for Value<'a> {
    fn from(node: Node<'a>) -> Self {
        Self { data: Data::Instance(node), named_type: None }
    }
}

impl<'a> From<Option<Node<'a>>> for Value<'a> {
    fn from(node: Option<Node<'a>>) -> Self {
        node.map_or(Self::UNKNOWN, Self::from)
    }
}

impl<'a> Value<'a> {
    pub(super) const UNKNOWN: Self = Self { data: Data::Unknown, named_type: None };

    /// Reads a parameter as a value of the resolved type `ty`.
    #[inline]
    pub(super) fn decode(reader: &'a Reader<'a>, ty: Type<'static>, param: Param<'a>) -> Self {
        if param.is_null() {
            return Self::UNKNOWN;
        }
        match Data::decode(reader, ty, param) {
            Some(data) => Self { data, named_type: None },
            None => Self::decode_unusual(reader, param),
        }
    }

    /// A parameter that is not simply of its declared type: it has the name of a type around it, or it stands for
    /// something outside the file, or it is wrong.
    fn decode_unusual(reader: &'a Reader<'a>, mut param: Param<'a>) -> Self {
        while let Some((name, inner)) = param.as_typed() {
            let Some(named_type) = reader.facts.catalogue.schema.defined_type(&name) else { return Self::UNKNOWN };
            if let Some(data) = Data::decode(reader, Type::Defined(named_type).resolved(), inner) {
                return Self { data, named_type: Some(named_type) };
            }
            param = inner;
        }
        // A list is never outside the file, and decoding a long one would be slow.
        let is_outside = param.as_list().is_none()
            && match param.value() {
                stepfile::Value::Ref(id) => reader.node(id).is_none() && reader.facts.document.contains(id),
                stepfile::Value::ValueRef(_) | stepfile::Value::Constant(_) | stepfile::Value::Resource(_) => true,
                _ => false,
            };
        if is_outside {
            reader.give_up::<()>(Doubt::Outside);
        }
        Self::UNKNOWN
    }

    #[inline]
    pub(super) fn is_known(&self) -> bool {
        !matches!(self.data, Data::Unknown)
    }

    #[inline]
    pub(super) fn node(&self) -> Option<Node<'a>> {
        if let Data::Instance(node) = self.data { Some(node) } else { None }
    }

    /// Whether it is an instance of this entity. That is false, and not unknown, for an unknown value.
    #[inline]
    pub(super) fn is(&self, kind: Kind) -> bool {
        self.node().is_some_and(|node| node.is(kind))
    }

    pub(super) fn is_any(&self, kinds: &[Kind]) -> bool {
        self.node().is_some_and(|node| node.is_any(kinds))
    }

    /// The same value if it is an instance of this entity, and otherwise an unknown one.
    pub(super) fn only(self, kind: Kind) -> Self {
        if self.is(kind) { self } else { Self::UNKNOWN }
    }

    /// Whether it is written as a value of this defined type, or of one that is based on it.
    pub(super) fn has_type(&self, name: &str) -> bool {
        self.named_type.into_iter().flat_map(with_underlying).any(|defined| defined.name() == name)
    }

    /// An attribute of the instance that this is.
    #[inline]
    pub(super) fn get(&self, attribute: Attr) -> Self {
        self.node().map_or(Self::UNKNOWN, |node| node.get(attribute))
    }

    #[inline]
    pub(super) fn number(&self) -> Option<f64> {
        match self.data {
            Data::Integer(integer) => Some(integer as f64),
            Data::Real(real) => Some(real),
            _ => None,
        }
    }

    pub(super) fn truth(&self) -> Truth {
        if let Data::Logical(truth) = self.data { truth } else { None }
    }

    pub(super) fn into_text(self) -> Option<Cow<'a, str>> {
        if let Data::Text(text) = self.data { Some(text) } else { None }
    }

    pub(super) fn item(&self) -> Option<&'static str> {
        if let Data::Item(item) = self.data { Some(item) } else { None }
    }

    pub(super) fn is_item(&self, item: &str) -> Truth {
        self.is_known().then(|| self.item() == Some(item))
    }

    pub(super) fn is_text_among(&self, texts: &[&str]) -> Truth {
        self.is_known().then(|| matches!(&self.data, Data::Text(text) if texts.contains(&&**text)))
    }

    pub(super) fn is_number(&self, number: f64) -> Truth {
        self.is_known().then(|| self.number() == Some(number))
    }

    /// Whether it is this logical value. Here, `.U.` is a value like the other two.
    pub(super) fn is_logical(&self, logical: Truth) -> Truth {
        self.is_known().then_some(matches!(self.data, Data::Logical(own) if own == logical))
    }

    /// The length of a binary.
    pub(super) fn bits(&self) -> Option<usize> {
        let Data::Binary(digits) = &self.data else { return None };
        let unused = digits.bytes().next().map_or(0, |digit| usize::from(digit & 3));
        Some((4 * digits.len().saturating_sub(1)).saturating_sub(unused))
    }

    #[inline]
    pub(super) fn list(&self) -> Option<List<'a>> {
        if let Data::List(list) = self.data { Some(list) } else { None }
    }

    #[inline]
    pub(super) fn len(&self) -> Option<usize> {
        let list = self.list()?;
        list.params().try_fold(0, |len, _| list.reader.step().map(|()| len + 1))
    }

    /// The items of a list, the unknown ones included. There are none if it is not a list.
    #[inline]
    pub(super) fn items(&self) -> impl Iterator<Item = Self> + use<'a> {
        self.list().into_iter().flat_map(List::items)
    }

    /// The item at an index, which counts from 0 and is small.
    #[inline]
    pub(super) fn at(&self, index: usize) -> Self {
        self.list().and_then(|list| list.free_items().nth(index)).unwrap_or(Self::UNKNOWN)
    }

    pub(super) fn last(&self) -> Self {
        self.items().last().unwrap_or(Self::UNKNOWN)
    }

    /// How many known items of a list pass `test`.
    #[inline]
    pub(super) fn count(&self, mut test: impl FnMut(&Self) -> bool) -> Option<usize> {
        Some(self.list()?.items().filter(|item| item.is_known() && test(item)).count())
    }

    /// The first known item of a list that passes `test`.
    #[inline]
    pub(super) fn find(&self, mut test: impl FnMut(&Self) -> bool) -> Option<Self> {
        self.items().find(|item| item.is_known() && test(item))
    }

    /// Whether no known item of a list passes `test`.
    #[inline]
    pub(super) fn has_none(&self, test: impl FnMut(&Self) -> bool) -> Truth {
        self.list().map(|_| self.find(test).is_none())
    }

    /// Whether each item of a list is known and passes `test`.
    pub(super) fn has_only(&self, mut test: impl FnMut(&Self) -> bool) -> Truth {
        Some(self.list()?.items().all(|item| item.is_known() && test(&item)))
    }
}

impl<'a> Data<'a> {
    /// `None` if the parameter is not of this type.
    #[inline]
    fn decode(reader: &'a Reader<'a>, ty: Type<'static>, param: Param<'a>) -> Option<Self> {
        match ty {
            Type::Entity(_) | Type::Select(_) => reader.node(param.as_id()?).map(Self::Instance),
            Type::Real => param.as_real().map(Self::Real),
            Type::Integer => param.as_integer().map(Self::Integer),
            Type::Number => param.as_integer().map(Self::Integer).or_else(|| param.as_real().map(Self::Real)),
            Type::String(_) => param.as_str().map(Self::Text),
            Type::Aggregate(declared) => param.as_list().map(|_| Self::List(List { reader, param, declared })),
            Type::Enumeration(enumeration) => {
                let written = param.as_enum()?;
                enumeration.items().find(|item| item.eq_ignore_ascii_case(&written)).map(Self::Item)
            }
            Type::Boolean | Type::Logical => match &*param.as_enum()? {
                "T" => Some(Self::Logical(Some(true))),
                "F" => Some(Self::Logical(Some(false))),
                "U" => Some(Self::Logical(None)),
                _ => None,
            },
            Type::Binary(_) => match param.value() {
                stepfile::Value::Binary(digits) => Some(Self::Binary(digits)),
                _ => None,
            },
            _ => None,
        }
    }
}

/// A defined type, the defined type that it is based on, and so on.
pub(super) fn with_underlying(defined: DefinedType<'static>) -> impl Iterator<Item = DefinedType<'static>> {
    std::iter::successors(Some(defined), |defined| match defined.underlying() {
        Type::Defined(underlying) => Some(underlying),
        _ => None,
    })
}
