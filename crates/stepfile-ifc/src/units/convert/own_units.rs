//! Values that have a unit of their own, and so stay as they are.

use super::scale::Scale;
use super::values::{Exception, Exceptions};
use crate::ifc::{IfcPropertyEnumeratedValue, IfcRegularTimeSeries, IfcTable, IfcTableRow, IfcTimeSeries};
use crate::{List, Model, TypedView};
use stepfile::{Result, Value};
use stepfile_express::Attribute;

/// The temperatures of this entity are differences, to which the zero of a scale does not apply.
pub(super) const DIFFERENCES: &str = "IfcStructuralLoadTemperature";

/// The name of the attribute that gives the values in `attribute` their own unit, if their entity has that attribute.
pub(super) fn unit_attribute(attribute: Attribute<'_>) -> Option<&'static str> {
    match attribute.name() {
        "DefiningValues" => Some("DefiningUnit"),
        "DefinedValues" => Some("DefinedUnit"),
        "ValueComponent" => Some("UnitComponent"),
        // The unit of a time series is that of its values, and not that of its steps.
        _ if attribute.declared_by().name() == IfcRegularTimeSeries::NAME => None,
        _ => Some("Unit"),
    }
}

/// Finds the values whose unit stands in another instance.
pub(super) fn find(model: &Model, exceptions: &mut Exceptions) -> Result<()> {
    let stays = || Exception::All(Scale::Same);
    for property in model.all::<IfcPropertyEnumeratedValue>() {
        if property.enumeration_reference()?.map_or(Ok(None), |enumeration| enumeration.unit())?.is_some() {
            exceptions.add(property.view(), "EnumerationValues", stays())?;
        }
    }
    // Rows and entries without a unit are added too, to find those that are shared with some that have one.
    for series in model.all::<IfcTimeSeries>() {
        let exception = if series.unit()?.is_some() { stays() } else { Exception::Items(Vec::new()) };
        for entry in series.targets("Values")? {
            exceptions.add(entry, "ListValues", exception.clone())?;
        }
    }
    for table in model.all::<IfcTable>() {
        let mut scales = Vec::new();
        for column in table.columns()?.into_iter().flatten() {
            scales.push(column?.unit()?.map(|_| Scale::Same));
        }
        for row in table.targets("Rows")? {
            let cells = row.optional_in::<List<'_, Value<'_>>>(IfcTableRow::NAME, "RowCells")?.into_iter().flatten();
            let mut own: Vec<_> = scales.iter().zip(cells).map(|(&scale, _)| scale).collect();
            while own.pop_if(|scale| scale.is_none()).is_some() {}
            exceptions.add(row, "RowCells", Exception::Items(own))?;
        }
    }
    Ok(())
}
