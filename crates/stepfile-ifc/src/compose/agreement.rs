//! What models must agree on to be merged.

use crate::graph::Graph;
use crate::ifc::IfcSite;
use crate::release::bare_name;
use crate::site::MapConversion;
use crate::units::PREFIXES;
use crate::{Model, View};
use foldhash::HashMap;
use std::collections::BTreeMap;
use stepfile::{Error, Id, Result, Value};

/// Exporters round conversion factors differently.
const TOLERANCE: f64 = 1e-6;

pub(super) fn conflict(first: usize, second: usize, cause: impl std::fmt::Display) -> Error {
    let which = if first == second {
        format!("the projects of model {}", first + 1)
    } else {
        format!("models {} and {}", first + 1, second + 1)
    };
    Error::refused(format!("{which} cannot be merged: {cause}"))
}

pub(super) fn check_schemas(models: &[&Model]) -> Result<()> {
    let schema = |model: &Model| {
        let names = model.document().header().schemas().into_iter();
        let name = |name| match model.release().filter(|release| release.is_named(name)) {
            Some(release) => release.schema_name().to_owned(),
            None => bare_name(name).escape_debug().to_string(),
        };
        names.map(name).collect::<Vec<_>>().join(", ")
    };
    for (index, model) in models.iter().enumerate() {
        let (first, own, document) = (schema(models[0]), schema(model), model.document());
        if first != own || model.schema().name() != models[0].schema().name() {
            return Err(conflict(0, index, format!("their schemas differ, {first} and {own}")));
        }
        if index > 0 && (document.anchors().next().is_some() || document.external_references().next().is_some()) {
            return Err(conflict(0, index, "only the first may have an ANCHOR or a REFERENCE section"));
        }
    }
    Ok(())
}

fn follow<'m>(view: View<'m>, attribute: &str) -> Option<View<'m>> {
    view.model().view(view.value(attribute).ok()?.as_id()?)
}

pub(super) fn follow_all<'m>(view: View<'m>, attribute: &str) -> Vec<View<'m>> {
    let value = view.value(attribute).unwrap_or_default();
    value.as_list().unwrap_or_default().iter().filter_map(|it| view.model().view(it.as_id()?)).collect()
}

fn word(view: View<'_>, attribute: &str) -> Option<String> {
    let value = view.value(attribute).ok()?;
    value.as_enum().or(value.as_str()).map(|it| it.escape_debug().to_string())
}

/// The size of a unit in SI units without a prefix. `steps` ends a unit that is defined by itself.
fn size(unit: View<'_>, steps: &mut u32) -> Option<f64> {
    *steps = steps.checked_sub(1)?;
    let number = |view: View<'_>, name| view.value(name).ok().as_ref().map(Value::untyped).and_then(Value::as_real);
    if unit.is_a("IfcSIUnit") {
        let prefix =
            word(unit, "Prefix").and_then(|it| PREFIXES.iter().find(|prefix| prefix.0 == it)).map_or(0, |it| it.1);
        let name = word(unit, "Name")?;
        let power = if name.starts_with("SQUARE_") {
            2
        } else if name.starts_with("CUBIC_") {
            3
        } else {
            1
        };
        Some(10f64.powi(prefix * power))
    } else if unit.is_a("IfcDerivedUnit") {
        let factor = |it| Some(size(follow(it, "Unit")?, steps)?.powf(number(it, "Exponent")?));
        follow_all(unit, "Elements").into_iter().map(factor).product()
    } else {
        let factor = follow(unit, "ConversionFactor")?;
        Some(number(factor, "ValueComponent")? * size(follow(factor, "UnitComponent")?, steps)?)
    }
}

#[derive(Clone)]
struct Unit {
    model: usize,
    name: String,
    size: Option<f64>,
    /// What kelvin and degrees Celsius differ in.
    zero: Option<String>,
}

impl Unit {
    fn new(model: usize, view: View<'_>) -> Self {
        let size = size(view, &mut 64);
        let name: String = ["Prefix", "Name", "Currency"].into_iter().filter_map(|it| word(view, it)).collect();
        let name = if name.is_empty() { format!("{} of the SI unit", size.unwrap_or(f64::NAN)) } else { name };
        let offset = view.value("ConversionOffset").ok().map(|it| it.to_string());
        let zero = offset.or_else(|| name.ends_with("DEGREE_CELSIUS").then(String::new));
        Self { model, name: name.to_lowercase(), size, zero }
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let close = |(a, b): (f64, f64)| a == b || (a - b).abs() <= TOLERANCE * a.abs();
        self.zero == other.zero && self.size.zip(other.size).map_or(self.name == other.name, close)
    }
}

/// The unit of each kind that any of the projects has, with the number of its model.
pub(super) fn common_units(projects: &[(usize, View<'_>)]) -> Result<Vec<(usize, Id)>> {
    let (mut known, mut all) = (HashMap::<String, Unit>::default(), Vec::new());
    let mut assigned = foldhash::HashSet::default();
    for &(model, project) in projects {
        let mut own = BTreeMap::new();
        let assignment = follow(project, "UnitsInContext");
        for unit in assignment.map(|it| follow_all(it, "Units")).unwrap_or_default() {
            let kind = word(unit, "UnitType").unwrap_or("MONETARYUNIT".into());
            let kind =
                if kind == "USERDEFINED" { word(unit, "UserDefinedType").or(word(unit, "Name")) } else { Some(kind) };
            let kind = kind.unwrap_or_default();
            all.extend(assigned.insert(kind.clone()).then_some((model, unit.id())));
            own.entry(kind).or_insert_with(|| Unit::new(model, unit));
        }
        // Geometry without a unit is read in these, and would change its size under another.
        for (kind, name) in [("LENGTHUNIT", "unset (metre)"), ("PLANEANGLEUNIT", "unset (radian)")] {
            own.entry(kind.into()).or_insert(Unit { model, name: name.into(), size: Some(1.0), zero: None });
        }
        let mut own: Vec<_> = own.into_iter().collect();
        own.sort_by_key(|(kind, _)| kind != "LENGTHUNIT");
        for (kind, unit) in own {
            let first = known.entry(kind.clone()).or_insert_with(|| unit.clone());
            if !first.agrees_with(&unit) {
                let kind = kind.trim_end_matches("UNIT").to_lowercase();
                let cause = format!("their {kind} units differ, {} and {}", first.name, unit.name);
                return Err(conflict(first.model, model, cause));
            }
        }
    }
    Ok(all)
}

pub(super) fn check_map_conversions(graphs: &[Graph<'_>]) -> Result<()> {
    let mut first = None;
    for (model, graph) in graphs.iter().enumerate() {
        let views = graph.model.all::<crate::ifc::IfcCoordinateOperation>();
        let own: Vec<_> = views.filter_map(|it| graph.node(it.id())).collect();
        if own.is_empty() {
            continue;
        }
        let (earlier, node, hashes) = first.get_or_insert_with(|| {
            (model, own[0], own.iter().map(|&it| graph.seen(it)).collect::<foldhash::HashSet<_>>())
        });
        if let Some(&other) = own.iter().find(|&&it| !hashes.contains(&graph.seen(it))) {
            let difference = crate::diff::first_difference((&graphs[*earlier], *node), (graph, other));
            return Err(conflict(*earlier, model, format!("their map conversions differ: {difference}")));
        }
    }
    Ok(())
}

/// Each site must lie on the map where it did. A conversion that is given by property sets shows only here.
pub(super) fn check_places(own: &Model, model: usize, merged: &Model, new_id: impl Fn(Id) -> Id) -> Result<()> {
    let place = |map: &MapConversion| {
        let crs = map.crs().epsg().map(|code| code.to_string()).or(map.crs().name().map(str::to_owned));
        (crs, map.origin(), map.transform())
    };
    let sites = own.all::<IfcSite>().filter_map(|site| {
        Some((site.map_conversion().ok()??, merged.get::<IfcSite>(new_id(site.id())).ok()?.map_conversion()))
    });
    let siteless = own.all::<IfcSite>().next().is_none().then(|| own.map_conversion().ok()?).flatten();
    for (before, after) in sites.chain(siteless.map(|before| (before, merged.map_conversion()))) {
        if after.ok().flatten().is_none_or(|after| place(&after) != place(&before)) {
            return Err(Error::refused(format!(
                "model {} cannot be merged: the map conversions differ, and it would leave its place at {:?}",
                model + 1,
                before.origin()
            )));
        }
    }
    Ok(())
}

pub(super) fn north_note(own: &Model, model: usize, merged: &Model) -> Option<String> {
    let ([x, y], after) = (own.true_north().ok()??, merged.true_north().ok()??);
    ((x - after[0]).hypot(y - after[1]) > TOLERANCE)
        .then(|| format!("the true north of model {} gives way to another; nothing is turned", model + 1))
}

/// How [`limited_relations`] starts the name of a property set.
pub(super) const SET: &str = "property set";

/// How often an object has each thing that it may have only so often, with that limit.
pub(super) fn limited_relations(object: View<'_>) -> BTreeMap<String, (usize, usize)> {
    let inverses = object.declaration().into_iter().flat_map(|entity| entity.inverses());
    let limited: Vec<_> = inverses.filter_map(|it| Some((it, it.max()?))).collect();
    let mut counts = BTreeMap::new();
    let mut count = |what: String, limit| counts.entry(what).or_insert((0, limit)).0 += 1;
    for (holder, attribute) in object.referrers().filter_map(|(holder, it)| Some((holder, it?.name()))) {
        for (inverse, limit) in &limited {
            if holder.is_of(inverse.source()) && attribute == inverse.attribute().name() {
                count(inverse.source().name().into(), *limit);
            }
        }
        if attribute != "RelatedObjects" {
            continue;
        }
        if holder.is_a("IfcRelDefinesByProperties") {
            let sets = holder.targets("RelatingPropertyDefinition").unwrap_or_default();
            sets.into_iter().filter_map(|set| word(set, "Name")).for_each(|it| count(format!("{SET} `{it}`"), 1));
        } else if holder.is_a("IfcRelAssociatesMaterial") {
            count("material".into(), 1);
        } else if holder.is_a("IfcRelDefinesByType") {
            count("type".into(), 1);
        }
    }
    counts
}
