//! What a property would be like if it were set: its type, and the unit of its numbers.

use super::set::{Form, Plan};
use super::target::about;
use crate::units::{UnitKind, owning_project, unit_type};
use crate::{Model, View};
use stepfile::{Id, Result, Value};
use stepfile_express::Type;

/// What a property takes, from [`Model::property_type`].
#[derive(Clone, Debug)]
pub struct PropertyType<'m> {
    entity: String,
    value_type: Option<Type<'m>>,
}

impl<'m> PropertyType<'m> {
    /// The entity that holds the value, such as `IfcPropertySingleValue`, `IfcQuantityArea` or a predefined set.
    pub fn entity(&self) -> &str {
        &self.entity
    }

    /// The type of each of its values; `None` if neither the standard nor an existing value gives one.
    pub fn value_type(&self) -> Option<Type<'m>> {
        self.value_type
    }
}

impl Model {
    /// What [`set_property`](Self::set_property) would make of a plain value, whether or not the property exists.
    ///
    /// ```
    /// # let model = stepfile_ifc::Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// let height = model.property_type(60, "Qto_WallBaseQuantities", "Height")?;
    /// assert_eq!(height.entity(), "IfcQuantityLength");
    /// assert_eq!(height.value_type().unwrap().to_string(), "IfcLengthMeasure");
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the property cannot be set, whatever the value.
    pub fn property_type(&self, object: impl Into<Id>, set: &str, name: &str) -> Result<PropertyType<'_>> {
        let object = object.into();
        let result = Plan::new(self.get(object)?, set, name, &Value::Null).and_then(|plan| match &plan.form {
            Form::Member(shape) => {
                let defined = shape.value_type.as_deref().and_then(|name| self.schema().defined_type(name));
                Ok(PropertyType { entity: shape.entity.clone(), value_type: defined.map(Type::Defined) })
            }
            Form::Attribute { entity } => {
                Ok(PropertyType { entity: entity.clone(), value_type: Some(plan.attribute(self, entity)?.ty()) })
            }
        });
        result.map_err(|error| about(object, set, Some(name), error))
    }

    /// The instance of the unit that the project of `object` assigns to a measure such as `IfcAreaMeasure`. It is
    /// `None` if the project assigns none, and for a type that has no unit, such as a ratio or a label.
    ///
    /// # Errors
    ///
    /// If the project's list of units cannot be read.
    pub fn assigned_unit(&self, object: impl Into<Id>, measure: &str) -> Result<Option<View<'_>>> {
        let Some(wanted) = unit_type(measure) else { return Ok(None) };
        let project = owning_project(self.get(object)?)?;
        let Some(assignment) = project.map_or(Ok(None), |project| project.units_in_context())? else { return Ok(None) };
        for unit in assignment.targets("Units")? {
            match UnitKind::of(unit)? {
                UnitKind::Standard(name) if name == wanted => return Ok(Some(unit)),
                UnitKind::Monetary if wanted == "MONETARYUNIT" => return Ok(Some(unit)),
                _ => {}
            }
        }
        Ok(None)
    }
}
