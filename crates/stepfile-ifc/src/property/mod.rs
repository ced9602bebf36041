//! Property sets and quantities.
//!
//! Reading has three steps. `owner` (for one object) or `index` (for many) finds the sets that apply, `read` decodes
//! each of them, and `combine` lets the object's own properties override those of its type.
//!
//! Editing has three as well. `target` finds what a name refers to, `share` copies whatever other objects also use,
//! and `set` or `remove` makes the change. `shape` and `text` fit a new value to the property.

mod combine;
mod expected;
mod index;
mod json;
mod kind;
mod owner;
mod read;
mod remove;
mod set;
mod shape;
mod share;
pub(crate) mod standard;
mod target;
mod text;
mod unit;
mod value;

pub use expected::PropertyType;
pub use index::PropertyIndex;
pub(crate) use target::{has_set, names_set, split_path};
pub use value::PropertyValue;
pub(crate) use value::plain_text;

use crate::View;
use kind::SetKind;
use std::borrow::Cow;

/// A set of properties or quantities, as it applies to one object: the properties of the object's type,
/// overridden one by one by those of the object's own set with the same name.
///
/// ```
/// # use stepfile_ifc::{Model, ifc::IfcWall};
/// # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
/// let wall = model.all::<IfcWall>().nth(1).unwrap();
/// let common = &wall.property_sets()?[0];
/// assert_eq!(common.get("IsExternal").and_then(|property| property.value().as_bool()), Some(true));
/// assert_eq!(wall.property("Pset_WallCommon", "FireRating")?.unwrap().value().to_string(), "REI 90");
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PropertySet<'m> {
    name: Cow<'m, str>,
    properties: Vec<Property<'m>>,
    view: View<'m>,
    kind: SetKind,
    /// Whether `view` belongs to the object's type.
    inherited: bool,
}

impl<'m> PropertySet<'m> {
    /// Its name; empty if it has none. The sets of materials and profiles in IFC2X3 that have no Name attribute are
    /// named after their entity, such as `IfcGeneralMaterialProperties`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its properties, in the file's order. Those of a predefined set, such as a door's lining, are its attributes.
    pub fn properties(&self) -> &[Property<'m>] {
        &self.properties
    }

    /// The first property with this name.
    pub fn get(&self, name: &str) -> Option<&Property<'m>> {
        self.properties.iter().find(|property| property.name == name)
    }

    /// Whether it is a quantity set (an IfcElementQuantity), and not a property set.
    pub fn holds_quantities(&self) -> bool {
        self.kind == SetKind::Quantities
    }

    /// The set's instance. Where several were combined, this is the last one: the object's own, if it has one.
    pub fn view(&self) -> View<'m> {
        self.view
    }
}

/// One property or quantity.
#[derive(Clone, Debug, PartialEq)]
pub struct Property<'m> {
    name: Cow<'m, str>,
    value: PropertyValue<'m>,
    view: View<'m>,
    inherited: bool,
    /// False where reading found that neither it nor a member has a unit, which is so for nearly all properties.
    may_have_unit: bool,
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

    /// Whether it comes from the object's type.
    pub fn is_inherited(&self) -> bool {
        self.inherited
    }

    /// Its instance. For an attribute of a predefined set, this is the set.
    pub fn view(&self) -> View<'m> {
        self.view
    }

    /// The members of a complex property; none for any other.
    pub(crate) fn members(&self) -> &[Self] {
        if let PropertyValue::Complex(members) = &self.value { members } else { &[] }
    }
}
