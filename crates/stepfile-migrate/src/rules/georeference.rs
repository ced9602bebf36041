//! The map conversion, which IFC2X3 has only as two property sets by convention.
//!
//! Sets that the model came with stay beside the new IfcMapConversion, so that their GlobalIds stay. Those that an
//! earlier conversion made are removed.

use super::sets;
use crate::draft::Draft;
use crate::plan::Mapping;
use crate::report::ChangeKind::{Lost, Restated};
use foldhash::HashSet;
use stepfile_ifc::{Id, Value};

const CONVERSION_SET: &str = "ePSet_MapConversion";
const CRS_SET: &str = "ePSet_ProjectedCRS";
const ORIGIN: [&str; 3] = ["Eastings", "Northings", "OrthogonalHeight"];
const RATIOS: [&str; 3] = ["XAxisAbscissa", "XAxisOrdinate", "Scale"];
const CRS_TEXTS: [&str; 6] = ["Name", "Description", "GeodeticDatum", "VerticalDatum", "MapProjection", "MapZone"];

pub(super) fn add_length_unit(draft: &mut Draft<'_>, metres: f64) -> Id {
    let kind = ("UnitType", Value::enumeration("LENGTHUNIT"));
    let prefix = [(0.001, "MILLI"), (0.01, "CENTI"), (1000.0, "KILO")].into_iter().find(|(size, _)| *size == metres);
    let prefix = Value::from(prefix.map(|(_, prefix)| Value::enumeration(prefix)));
    let is_metric = metres == 1.0 || !prefix.is_null();
    let unit = draft.add("IfcSIUnit", [kind.clone(), ("Prefix", prefix), ("Name", Value::enumeration("METRE"))]);
    if is_metric {
        return unit;
    }
    let size = [("ValueComponent", Value::typed("IfcLengthMeasure", metres)), ("UnitComponent", unit.into())];
    let size = draft.add("IfcMeasureWithUnit", size);
    let exponents = draft.add("IfcDimensionalExponents", []);
    for attribute in draft.entity_of(exponents).into_iter().flat_map(|entity| entity.attributes()) {
        draft.set(exponents, attribute.name(), i64::from(attribute.name() == "LengthExponent"));
    }
    let named = [(0.3048, "foot"), (0.0254, "inch"), (1200.0 / 3937.0, "US survey foot")];
    let name = named.into_iter().find(|(size, _)| *size == metres).map_or("map unit", |(_, name)| name);
    let fields = [kind, ("Dimensions", exponents.into()), ("Name", name.into()), ("ConversionFactor", size.into())];
    draft.add("IfcConversionBasedUnit", fields)
}

pub(super) fn sets_to_operation(draft: &mut Draft<'_>) {
    let conversions = sets::usages_named(draft, CONVERSION_SET);
    if conversions.is_empty() {
        return;
    }
    let contexts = draft.model.project().map(|project| draft.targets(project.id(), "RepresentationContexts"));
    let mut contexts = contexts.unwrap_or_default();
    contexts.retain(|&context| draft.is(context, "IfcGeometricRepresentationContext"));
    contexts.sort_by_key(|&context| {
        !draft.text(context, "ContextType").is_some_and(|kind| kind.eq_ignore_ascii_case("Model"))
    });
    // Sets that cannot be read as a map conversion stay what they are, so nothing is lost.
    let (Ok(Some(map)), Some(&context)) = (draft.model.map_conversion(), contexts.first()) else {
        return draft.note(
            Restated,
            conversions[0].set,
            "",
            "named ePSet_MapConversion is incomplete, and stays a set",
        );
    };
    let (crs, system) = (map.crs(), draft.add("IfcProjectedCRS", []));
    let texts =
        [crs.name(), crs.description(), crs.geodetic_datum(), crs.vertical_datum(), crs.projection(), crs.zone()];
    CRS_TEXTS.into_iter().zip(texts).for_each(|(name, text)| draft.set(system, name, text.map(str::to_owned)));
    let unit = crs.map_unit().map(|metres| add_length_unit(draft, metres));
    draft.set(system, "MapUnit", unit);
    let operation = draft.add("IfcMapConversion", [("SourceCRS", context.into()), ("TargetCRS", system.into())]);
    let numbers = map.origin().map(Some).into_iter().chain([map.x_axis_abscissa(), map.x_axis_ordinate(), map.scale()]);
    ORIGIN.into_iter().chain(RATIOS).zip(numbers).for_each(|(name, number)| draft.set(operation, name, number));
    draft.note(Restated, conversions[0].set, "", "named ePSet_MapConversion is written as an IfcMapConversion");
    let mut spent = HashSet::default();
    for name in [CONVERSION_SET, CRS_SET] {
        let usages = sets::usages_named(draft, name).into_iter();
        spent.extend(usages.filter(|usage| draft.was_added_for(usage.set, (usage.owner, name))).map(|usage| usage.set));
    }
    sets::remove_sets(draft, &spent);
}

pub(super) fn operation_to_sets(draft: &mut Draft<'_>) {
    let mut operations = draft.all("IfcMapConversion");
    operations.retain(|&id| {
        draft.target(id, "SourceCRS").is_some_and(|source| draft.was(source, "IfcRepresentationContext"))
    });
    let (Some(&first), Some(project)) = (operations.first(), draft.model.project().map(|project| project.id())) else {
        return;
    };
    let (numbers, texts) = properties_of(draft, first);
    // A context for plans often repeats the conversion of the model.
    for operation in operations {
        if properties_of(draft, operation) == (numbers.clone(), texts.clone()) {
            draft.note(Restated, operation, "", "becomes the property sets ePSet_MapConversion and ePSet_ProjectedCRS");
            draft.target(operation, "TargetCRS").inspect(|&system| draft.remove(system));
            draft.remove(operation);
        }
    }
    for (name, values) in [(CONVERSION_SET, numbers), (CRS_SET, texts)] {
        let existing: HashSet<_> = sets::usages_named(draft, name).iter().map(|usage| usage.set).collect();
        let outdated: HashSet<_> = existing.iter().copied().filter(|&set| contradicts(draft, set, &values)).collect();
        if let Some(&set) = outdated.iter().min() {
            draft.note(Lost, set, "", "is dropped, since it contradicts the IfcMapConversion");
            sets::remove_sets(draft, &outdated);
        }
        if outdated.len() == existing.len() && !values.is_empty() {
            let set = sets::add_set(draft, project, name, &values);
            sets::attach(draft, set, vec![project]);
        }
    }
}

type Properties<'m> = Vec<(&'m str, Value<'m>)>;

/// The properties of the two sets for an operation. This reads the source, since its system may have been removed.
fn properties_of<'m>(draft: &Draft<'m>, operation: Id) -> (Properties<'m>, Properties<'m>) {
    let typed = |id, name: &'m str, ty| {
        Some((name, Value::typed(ty, draft.param(id, name).filter(|own| !own.is_null())?.value())))
    };
    let measures =
        ORIGIN.map(|name| (name, "IfcLengthMeasure")).into_iter().chain(RATIOS.map(|name| (name, "IfcReal")));
    let numbers = measures.filter_map(|(name, ty)| typed(operation, name, ty)).collect();
    let Some(system) = draft.target(operation, "TargetCRS") else { return (numbers, Vec::new()) };
    let mut texts: Vec<_> = CRS_TEXTS.into_iter().filter_map(|name| typed(system, name, "IfcLabel")).collect();
    if let Some(unit) = draft.param(system, "MapUnit").and_then(|unit| unit.as_id()) {
        let name: String = ["Prefix", "Name"].into_iter().filter_map(|part| draft.text(unit, part)).collect();
        texts.push(("MapUnit", Value::typed("IfcLabel", name)));
    }
    (numbers, texts)
}

/// A unit has many spellings, so its name is not compared.
fn contradicts(draft: &Draft<'_>, set: Id, values: &[(&str, Value<'_>)]) -> bool {
    draft.targets(set, "HasProperties").into_iter().filter(|&property| !draft.has(property, "Unit")).any(|property| {
        let wanted = values.iter().find(|(name, _)| *name != "MapUnit" && draft.says(property, "Name", name));
        let own = draft.get(property, "NominalValue");
        wanted.is_some_and(|(_, wanted)| match (own.untyped().as_real(), wanted.untyped().as_real()) {
            (Some(own), Some(wanted)) => own != wanted,
            (_, None) => !own.is_null() && own.untyped() != wanted.untyped(),
            _ => false,
        })
    })
}

/// Expresses the operations of IFC4X3 as plain map conversions, where that gives the same coordinates.
pub(super) fn simplify_operations(draft: &mut Draft<'_>) {
    const FACTORS: [&str; 3] = ["FactorX", "FactorY", "FactorZ"];
    for id in draft.all("IfcMapConversionScaled") {
        let [Some(x), y, z] = FACTORS.map(|name| draft.number(id, name)) else { continue };
        // The plan matters more than the heights, so its factor is applied even if the third differs.
        if y == Some(x) {
            draft.set(id, "Scale", draft.number(id, "Scale").unwrap_or(1.0) * x);
            FACTORS[..if z == y { 3 } else { 2 }].iter().for_each(|name| _ = draft.take(id, name));
        }
    }
    for id in draft.all("IfcRigidOperation") {
        let is_length = |name| matches!(draft.get(id, name), Value::Typed(measure, _) if measure == "IFCLENGTHMEASURE");
        let is_projected = draft.target(id, "TargetCRS").is_some_and(|system| draft.was(system, "IfcProjectedCRS"));
        if is_projected && is_length("FirstCoordinate") && is_length("SecondCoordinate") {
            draft.reclass(id, "IfcMapConversion", Mapping::Equivalent);
            for (old, new) in ["FirstCoordinate", "SecondCoordinate", "Height"].into_iter().zip(ORIGIN) {
                let offset = draft.take(id, old).untyped().as_real().unwrap_or(0.0);
                draft.set(id, new, offset);
            }
        }
    }
}
