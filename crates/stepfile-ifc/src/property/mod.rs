//! Property sets and quantities.

mod index;
mod json;
mod read;
mod set;
mod shape;
pub(crate) mod standard;
mod text;

pub use index::PropertyIndex;
pub(crate) use read::members_attribute;

use crate::View;
use std::borrow::Cow;
use stepfile::{Result, Value};

/// The properties or quantities of an object that share a set name: its type's, overridden one by one by
/// its own.
///
/// ```
/// # use stepfile_ifc::{Model, ifc::IfcWall};
/// # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
/// let wall = model.all::<IfcWall>().nth(1).unwrap();
/// let common = &wall.property_sets()?[0];
/// assert_eq!(common.get("IsExternal").and_then(|it| it.value().as_bool()), Some(true));
/// assert_eq!(wall.property("Pset_WallCommon", "FireRating")?.unwrap().value().to_string(), "REI 90");
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PropertySet<'m> {
    name: Cow<'m, str>,
    properties: Vec<Property<'m>>,
}

impl<'m> PropertySet<'m> {
    /// Its name; empty if it has none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its properties, in the file's order.
    pub fn properties(&self) -> &[Property<'m>] {
        &self.properties
    }

    /// The property with this name.
    pub fn get(&self, name: &str) -> Option<&Property<'m>> {
        self.properties.iter().find(|property| property.name == name)
    }
}

/// One property or quantity.
#[derive(Clone, Debug, PartialEq)]
pub struct Property<'m> {
    name: Cow<'m, str>,
    value: PropertyValue<'m>,
    view: View<'m>,
    inherited: bool,
}

impl<'m> Property<'m> {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value, in its [own unit](Self::unit) or else the project's.
    pub fn value(&self) -> &PropertyValue<'m> {
        &self.value
    }

    /// The unit that it names for itself; without one, the project's unit for its measure holds.
    pub fn unit(&self) -> Result<Option<View<'m>>> {
        let listed = || {
            self.view.optional::<View<'m>>("", "EnumerationReference")?.map_or(Ok(None), |it| it.optional("", "Unit"))
        };
        Ok(self.view.optional("", "Unit")?.or(self.view.optional("", "DefinedUnit")?).or(listed()?))
    }

    /// Whether it comes from the object's type.
    pub fn is_inherited(&self) -> bool {
        self.inherited
    }

    /// The instance that holds it.
    pub fn view(&self) -> View<'m> {
        self.view
    }
}

/// What a [`Property`] holds. Values keep the names of their types, and are [`Value::Null`] where unset.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PropertyValue<'m> {
    /// A single value, or a quantity with the name of its measure.
    Single(Value<'m>),
    /// The chosen members of an enumeration.
    Enumerated(Vec<Value<'m>>),
    /// A list.
    List(Vec<Value<'m>>),
    /// A range.
    #[non_exhaustive]
    Bounded {
        /// The least value.
        lower: Value<'m>,
        /// The greatest value.
        upper: Value<'m>,
        /// The value aimed at.
        set_point: Value<'m>,
    },
    /// Each defining value with the value that it defines.
    Table(Vec<(Value<'m>, Value<'m>)>),
    /// Another instance, such as a material or a time series.
    Reference(Option<View<'m>>),
    /// Further properties.
    Complex(Vec<Property<'m>>),
}

impl<'m> PropertyValue<'m> {
    /// The values of a single, enumerated or list property; none for the others.
    pub fn values(&self) -> &[Value<'m>] {
        match self {
            Self::Single(value) => std::slice::from_ref(value),
            Self::Enumerated(values) | Self::List(values) => values,
            _ => &[],
        }
    }

    fn only(&self) -> Option<&Value<'m>> {
        if let [value] = self.values() { Some(value.untyped()) } else { None }
    }

    /// The text, if there is one value and it is a string.
    pub fn as_str(&self) -> Option<&str> {
        self.only()?.as_str()
    }

    /// The number, if there is one value and it is a number.
    pub fn as_real(&self) -> Option<f64> {
        self.only()?.as_real()
    }

    /// The truth, if there is one value and it is true or false.
    pub fn as_bool(&self) -> Option<bool> {
        self.only()?.as_enum().filter(|item| matches!(*item, "T" | "F")).map(|item| item == "T")
    }
}

fn is_named(view: View<'_>, name: &str) -> bool {
    view.value("Name").is_ok_and(|own| own.as_str() == Some(name))
}

/// A value as people write it: no type name, no quotes.
pub(crate) fn plain_text<'v>(value: &'v Value<'_>) -> Cow<'v, str> {
    match value.untyped() {
        Value::Null => "".into(),
        Value::String(text) => Cow::Borrowed(text),
        Value::Enum(item) => [("T", "TRUE"), ("F", "FALSE"), ("U", "UNKNOWN")]
            .iter()
            .find(|it| it.0 == item)
            .map_or(&**item, |it| it.1)
            .into(),
        Value::Real(real) if *real == 0.0 || (1e-6..1e16).contains(&real.abs()) => real.to_string().into(),
        Value::List(items) => items.iter().map(plain_text).collect::<Vec<_>>().join(", ").into(),
        other => other.to_string().into(),
    }
}

/// For people: `REI 60`, `TRUE`, `1.5, 2`, `from 18 to 24`.
impl std::fmt::Display for PropertyValue<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let join = |parts: &mut dyn Iterator<Item = String>| parts.collect::<Vec<_>>().join(", ");
        f.pad(&match self {
            Self::Single(_) | Self::Enumerated(_) | Self::List(_) => {
                join(&mut self.values().iter().map(|it| plain_text(it).into()))
            }
            Self::Bounded { lower, upper, set_point } => {
                let bounds =
                    [("from", lower), ("to", upper), ("set point", set_point)].into_iter().filter(|it| !it.1.is_null());
                bounds.map(|(word, value)| format!("{word} {}", plain_text(value))).collect::<Vec<_>>().join(" ")
            }
            Self::Table(rows) => {
                join(&mut rows.iter().map(|(from, to)| format!("{}: {}", plain_text(from), plain_text(to))))
            }
            Self::Reference(view) => view.map(|view| view.to_string()).unwrap_or_default(),
            Self::Complex(parts) => {
                format!("({})", join(&mut parts.iter().map(|part| format!("{}: {}", part.name, part.value))))
            }
        })
    }
}
