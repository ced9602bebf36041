//! What an object has in one column: an attribute, a property, or a fact that is only shown.

use crate::text::{ITEM_SEPARATOR, mark, number, shown};
use crate::unit::{Conversion, Unit, Units};
use std::borrow::Cow;
use std::rc::Rc;
use stepfile_ifc::express::Type;
use stepfile_ifc::ifc::IfcBuildingStorey;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostic, Diagnostics, Error};
use stepfile_ifc::{EnclosingIndex, Property, PropertySet, PropertyValue, Result, Value, View};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    One,
    /// A list, or the chosen values of an enumeration.
    List,
    /// The lower bound, the upper bound and perhaps a set point.
    Range,
    /// Something that a cell shows as text, but cannot change.
    Fixed,
}

pub(crate) struct Field<'a> {
    pub(crate) object: View<'a>,
    pub(crate) form: Form,
    /// It is empty if there is no value.
    pub(crate) items: Cow<'a, [Value<'a>]>,
    /// The type of an item that does not name its own.
    pub(crate) declared: Option<Type<'a>>,
    pub(crate) own_unit: Option<View<'a>>,
    /// The instance of the property.
    pub(crate) property: Option<View<'a>>,
}

/// A field as a cell.
pub(crate) enum Shown<'a> {
    Empty,
    Text(Cow<'a, str>),
    Number(f64),
    Truth(bool),
}

fn is_editable(value: &Value<'_>) -> bool {
    match value.untyped() {
        Value::Real(real) => real.is_finite(),
        other => matches!(other, Value::Null | Value::Integer(_) | Value::String(_) | Value::Enum(_)),
    }
}

/// Calls `visit` with the name of the set and the name of each property. The members of a complex property have names
/// like `Layer.Width`, and a set without a name is named after its entity, as `Model::set_property` expects.
pub(crate) fn for_each_property<'a>(sets: &'a [PropertySet<'a>], mut visit: impl FnMut(&str, &str, &'a Property<'a>)) {
    // Reading has limited how deep complex properties nest.
    fn descend<'a>(name: &str, property: &'a Property<'a>, visit: &mut dyn FnMut(&str, &'a Property<'a>)) {
        match property.value() {
            PropertyValue::Complex(members) => {
                members.iter().for_each(|member| descend(&format!("{name}.{}", member.name()), member, visit));
            }
            _ => visit(name, property),
        }
    }
    for set in sets {
        let set_name = if set.name().is_empty() { set.view().type_name() } else { set.name().into() };
        for property in set.properties() {
            descend(property.name(), property, &mut |name, property| visit(&set_name, name, property));
        }
    }
}

impl<'a> Field<'a> {
    pub(crate) fn empty(object: View<'a>) -> Self {
        Self { object, form: Form::One, items: Cow::default(), declared: None, own_unit: None, property: None }
    }

    fn fixed(object: View<'a>, text: Cow<'a, str>) -> Self {
        Self { form: Form::Fixed, items: vec![Value::String(text)].into(), ..Self::empty(object) }
    }

    pub(crate) fn entity(object: View<'a>) -> Self {
        Self::fixed(object, object.type_name())
    }

    pub(crate) fn storey(object: View<'a>, index: &EnclosingIndex<'a>) -> Result<Self> {
        let within = object.cast().map(|object| index.enclosing(object)).transpose()?;
        let storey = within.into_iter().flatten().find_map(|parent| parent.cast::<IfcBuildingStorey>());
        Ok(Self::fixed(object, storey.map(|storey| storey.name()).transpose()?.flatten().unwrap_or_default()))
    }

    /// `None` if the object's entity has no such attribute.
    pub(crate) fn attribute(object: View<'a>, name: &str) -> Option<Self> {
        let attribute = object.declaration()?.attribute(name)?;
        // Files in the layout of an earlier release stop before the newer attributes, which are then unset.
        let value = object.instance().param(attribute.position()).map_or(Value::Null, |param| param.value());
        let holds_instances = matches!(attribute.ty().resolved(), Type::Entity(_) | Type::Aggregate(_));
        if !is_editable(&value) || holds_instances {
            return Some(Self::fixed(object, PropertyValue::Single(value).to_string().into()));
        }
        let items = if value.is_null() { Vec::new() } else { vec![value] };
        Some(Self { items: items.into(), declared: Some(attribute.ty()), ..Self::empty(object) })
    }

    pub(crate) fn property(object: View<'a>, property: &'a Property<'a>) -> Result<Self> {
        let (form, items) = match property.value() {
            PropertyValue::Single(Value::Null) => (Form::One, Cow::default()),
            value @ PropertyValue::Single(_) => (Form::One, value.values().into()),
            PropertyValue::Enumerated(values) | PropertyValue::List(values) => (Form::List, values.into()),
            PropertyValue::Bounded { lower, upper, set_point, .. } => {
                let count =
                    if !set_point.is_null() { 3 } else { 2 * usize::from(!lower.is_null() || !upper.is_null()) };
                (Form::Range, [lower, upper, set_point].into_iter().take(count).cloned().collect())
            }
            _ => (Form::Fixed, Cow::default()),
        };
        if form == Form::Fixed || !items.iter().all(is_editable) {
            return Ok(Self::fixed(object, property.value().to_string().into()));
        }
        // The properties of a predefined set are its attributes, and their values do not name their types.
        let view = property.view();
        let is_untyped = matches!(&items[..], [item] if !matches!(item, Value::Typed(..)));
        let attribute = view.declaration().filter(|_| is_untyped).and_then(|set| set.attribute(property.name()));
        let declared = attribute.map(|attribute| attribute.ty());
        Ok(Self { object, form, items, declared, own_unit: property.unit()?, property: Some(view) })
    }

    /// The name of the type of its items.
    pub(crate) fn type_name(&self) -> Option<&str> {
        let named =
            self.items.iter().find_map(|item| if let Value::Typed(name, _) = item { Some(&**name) } else { None });
        named.or(if let Some(Type::Defined(declared)) = self.declared { Some(declared.name()) } else { None })
    }

    pub(crate) fn has_numbers(&self) -> bool {
        self.items.iter().any(|item| item.untyped().as_real().is_some())
    }

    pub(crate) fn has_value(&self) -> bool {
        self.items.iter().any(|item| item.untyped().as_str().is_none_or(|text| !text.trim().is_empty()))
    }

    /// The unit that its numbers are in.
    pub(crate) fn unit(&self, units: &mut Units) -> Option<Rc<Unit>> {
        match self.own_unit {
            Some(own) => Some(units.own(own)),
            None => units.assigned(self.object, self.type_name()?),
        }
    }

    /// The unit for a heading: the project's if its numbers can be converted to that, and else their own.
    pub(crate) fn heading_unit(&self, units: &mut Units) -> Option<String> {
        let unit = self.unit(units)?;
        let assigned = self.type_name().and_then(|measure| units.assigned(self.object, measure));
        let fitting = assigned.filter(|assigned| unit.conversion(&assigned.symbol).is_some());
        Some(fitting.unwrap_or(unit).symbol.clone()).filter(|symbol| !symbol.is_empty())
    }

    /// The cell for a column in the unit `symbol`. A number that cannot be converted to it is followed by its own.
    pub(crate) fn show(&self, symbol: Option<&str>, units: &mut Units) -> Shown<'_> {
        let unit = symbol.filter(|_| self.has_numbers()).and_then(|symbol| Some((symbol, self.unit(units)?)));
        let (conversion, suffix) = match unit.as_ref().map(|(symbol, unit)| (unit.conversion(symbol), unit)) {
            Some((None, unit)) => (Conversion::NONE, format!(" {}", unit.symbol)),
            Some((Some(conversion), _)) => (conversion, String::new()),
            None => (Conversion::NONE, String::new()),
        };
        match &self.items[..] {
            [] => Shown::Empty,
            [item] => show_item(item, conversion, &suffix),
            items => {
                let texts: Vec<_> = items.iter().map(|item| show_item(item, conversion, &suffix).into_text()).collect();
                Shown::Text(shown(&texts.join(&format!("{ITEM_SEPARATOR} "))).into_owned().into())
            }
        }
    }
}

fn show_item<'v>(item: &'v Value<'_>, conversion: Conversion, suffix: &str) -> Shown<'v> {
    match item.untyped() {
        Value::String(text) if text.is_empty() => Shown::Empty,
        Value::String(text) => Shown::Text(shown(text)),
        Value::Enum(item) if item == "T" || item == "F" => Shown::Truth(item == "T"),
        Value::Enum(item) => Shown::Text(if item == "U" { "UNKNOWN" } else { item }.into()),
        Value::Integer(large) if large.unsigned_abs() >= number::FIRST_INEXACT && conversion.is_none() => {
            Shown::Text(format!("{large}{suffix}").into())
        }
        other => match other.as_real().map(|number| conversion.to_table(number)) {
            Some(number) if suffix.is_empty() => Shown::Number(number),
            Some(number) => Shown::Text((number::unambiguous(number) + suffix).into()),
            None => Shown::Text(mark::UNSET.into()),
        },
    }
}

impl<'a> Shown<'a> {
    pub(crate) fn into_text(self) -> Cow<'a, str> {
        match self {
            Self::Empty => "".into(),
            Self::Text(text) => text,
            Self::Number(number) => number::unambiguous(number).into(),
            Self::Truth(truth) => if truth { "TRUE" } else { "FALSE" }.into(),
        }
    }
}

/// The value, or `None` after the error has been moved into `found`.
pub(crate) fn or_report<T>(result: Result<T>, found: &mut Diagnostics) -> Option<T> {
    let unlocated = |error: &Error| Diagnostic::new(Severity::Error, "wrong-type", error.to_string());
    result.map_err(|error| found.push(error.diagnostic().cloned().unwrap_or_else(|| unlocated(&error)))).ok()
}
