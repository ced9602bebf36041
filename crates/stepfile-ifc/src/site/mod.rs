//! Where a site is and what is known of it, the same way in every release.
//!
//! The getters are methods of [`IfcSite`], and the setters of [`Model`]. Heights, lengths and areas are in
//! metres and square metres, whatever the file's units; only a [`MapConversion`] keeps the file's numbers.
//!
//! ```
//! # use stepfile_ifc::{Model, ifc::IfcSite};
//! # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
//! let site = model.all::<IfcSite>().next().unwrap();
//! assert_eq!(site.position()?.unwrap().to_string(), "48°31′12″N 9°03′00.8″E");
//! assert_eq!(site.elevation()?, Some(341.5));
//! assert_eq!(site.address()?.unwrap().town(), Some("Tübingen"));
//! assert_eq!(site.common()?.total_area(), Some(772.0));
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```

/// Getters and `with_` methods for optional fields.
macro_rules! accessors {
    (text: $($(#[$doc:meta])* $field:ident $with:ident;)*) => {$(
        $(#[$doc])*
        pub fn $field(&self) -> Option<&str> {
            self.$field.as_deref()
        }

        #[doc = concat!("Gives [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $with(mut self, text: impl Into<String>) -> Self {
            self.$field = Some(text.into());
            self
        }
    )*};
    ($kind:ty: $($(#[$doc:meta])* $field:ident $with:ident;)*) => {$(
        $(#[$doc])*
        pub fn $field(&self) -> Option<$kind> {
            self.$field
        }

        #[doc = concat!("Gives [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $with(mut self, value: $kind) -> Self {
            self.$field = Some(value);
            self
        }
    )*};
}

mod address;
mod conversion;
mod georeference;
mod heights;
mod position;
mod sets;

pub use address::Address;
pub use conversion::{Crs, MapConversion};
pub(crate) use georeference::model_context;
pub(crate) use position::degrees_of;
pub use position::{Latitude, Longitude, Position};
pub use sets::{LandRegistration, SiteCommon, SiteQuantities};

use crate::ifc::{IfcObjectDefinition, IfcPropertySetDefinition, IfcSite};
use crate::{Model, Property};
use stepfile::{Id, Result};

/// The properties of an object's sets with these names. Names match in any letter case, and the last wins.
struct Lookup<'m>(Vec<Property<'m>>);

impl<'m> Lookup<'m> {
    fn new(object: IfcObjectDefinition<'m>, sets: &[&str]) -> Result<Self> {
        let wanted = |name: &str| sets.iter().any(|set| set.eq_ignore_ascii_case(name));
        let model = object.model();
        // Reading the sets' names is cheaper than indexing every reference, unless it is done for many sites.
        // A set whose name cannot be read may be the wanted one, so it leads to the full search and its error.
        let is_wanted =
            |set: IfcPropertySetDefinition<'_>| set.name().map_or(true, |name| name.is_some_and(|name| wanted(&name)));
        if model.all::<IfcSite>().nth(2).is_none() && !model.all().any(is_wanted) {
            return Ok(Self(Vec::new()));
        }
        let mut found = object.sets_where(wanted)?;
        found.sort_by_key(|found| sets.iter().position(|set| set.eq_ignore_ascii_case(found.name())));
        Ok(Self(found.iter().flat_map(|set| set.properties()).cloned().collect()))
    }

    /// The property, unless it is unset.
    fn get(&self, name: &str) -> Option<&Property<'m>> {
        let property = self.0.iter().rfind(|property| property.name().eq_ignore_ascii_case(name))?;
        let unset = matches!(property.value(), crate::PropertyValue::Single(value) if value.is_null());
        (!unset).then_some(property)
    }

    fn read<T>(&self, name: &str, kind: &str, read: impl Fn(&Property<'m>) -> Option<T>) -> Result<Option<T>> {
        let wrong = |property: &Property<'_>| {
            property.view().fault("wrong-type", format!("the property {name} should be {kind}"))
        };
        self.get(name).map(|property| read(property).ok_or_else(|| wrong(property))).transpose()
    }

    fn text(&self, name: &str) -> Option<String> {
        self.get(name).map(|property| property.value().to_string())
    }

    fn number(&self, name: &str) -> Result<Option<f64>> {
        // Some exporters write numbers as text. `read` reports a text that is no number.
        self.read(name, "a number", |property| {
            let value = property.value();
            value.as_real().or_else(|| value.as_str()?.trim().parse().ok()).filter(|number| number.is_finite())
        })
    }
}

impl Model {
    /// Points an attribute elsewhere, and removes what it pointed to if nothing else uses that.
    pub(crate) fn repoint(&mut self, id: Id, attribute: &str, to: Option<Id>) -> Result<()> {
        let old = self.view_named(id, "")?.value(attribute)?.as_id();
        self.set(id, attribute, to)?;
        let unused = old.filter(|&old| self.view(old).is_some() && self.document().referrer_count(old) == 0);
        self.remove_all(unused).map(drop)
    }
}
