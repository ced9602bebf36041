//! Rules of the schema that are written in Rust, so that they run without an EXPRESS file.
//!
//! The built-in schemas list the names of their rules, but not the bodies. Each check here is chosen by such a name,
//! so it runs in exactly the releases that have the rule, and is reported under that release's name for it. With a
//! schema that has the bodies of its rules, the EXPRESS evaluator runs those instead.

use super::findings::{Findings, Place, listed, quoted};
use super::read::{is_given, optional, required, targets};
use super::structure::Structure;
use crate::ifc::{
    IfcObject, IfcPhysicalQuantity, IfcProject, IfcProperty, IfcPropertySet, IfcRoot, IfcSite,
    IfcSpatialStructureElement,
};
use crate::{GlobalId, Release, TypedView, View};
use std::borrow::Cow;
use stepfile_express::Entity;

/// What a rule demands. Hundreds of entities share these few forms, so attributes are given by name.
#[derive(Clone, Copy)]
enum Rule<'s> {
    /// It is a part of exactly one project or spatial structure element.
    OneSpatialParent,
    /// If the attribute `choice` is `USERDEFINED`, the attribute `text` is given.
    UserDefined { choice: &'static str, text: &'static str },
    /// Its type object, if it has one, is of this entity.
    TypeIs(Entity<'s>),
    /// At least one of these attributes is given.
    AnyOf(&'static [&'static str]),
    /// The properties or quantities in this attribute have different names.
    UniqueMemberNames(&'static str),
    /// Its property sets have different names.
    UniqueSetNames,
}

const POSTAL: &[&str] = &["InternalLocation", "AddressLines", "PostalBox", "PostalCode", "Town", "Region", "Country"];
const TELECOM: &[&str] = &[
    "TelephoneNumbers",
    "FacsimileNumbers",
    "PagerNumber",
    "ElectronicMailAddresses",
    "WWWHomePageURL",
    "MessagingIDs",
];

impl<'s> Rule<'s> {
    /// The rule of `entity` with this label, if it is one of those that are built in.
    fn named(structure: &Structure<'s>, entity: Entity<'s>, label: &str) -> Option<Self> {
        let has = |attribute: &str| entity.attribute(attribute).is_some();
        let text = ["ObjectType", "ElementType", "ProcessType", "ResourceType"].into_iter().find(|name| has(name));
        let user_defined = text.map(|text| Self::UserDefined { choice: "PredefinedType", text });
        let is_ifc2x3 = structure.release == Release::Ifc2x3;
        match (entity.name(), label) {
            ("IfcSpatialStructureElement", "WR41") => Some(Self::OneSpatialParent),
            ("IfcAddress", "WR1") => Some(Self::UserDefined { choice: "Purpose", text: "UserDefinedPurpose" }),
            ("IfcPostalAddress", "WR1") => Some(Self::AnyOf(POSTAL)),
            ("IfcTelecomAddress", "WR1" | "MinimumDataProvided") => Some(Self::AnyOf(TELECOM)),
            ("IfcPropertySet", "WR32" | "UniquePropertyNames") | ("IfcComplexProperty", "WR22") => {
                Some(Self::UniqueMemberNames("HasProperties"))
            }
            ("IfcElementQuantity", "UniqueQuantityNames") => Some(Self::UniqueMemberNames("Quantities")),
            ("IfcPhysicalComplexQuantity", "UniqueQuantityNames") => Some(Self::UniqueMemberNames("HasQuantities")),
            (_, "UniquePropertySetNames") => Some(Self::UniqueSetNames),
            // IfcEvent uses this label for a rule about its trigger, and not about its type object.
            ("IfcEvent", "CorrectTypeAssigned") => {
                Some(Self::UserDefined { choice: "EventTriggerType", text: "UserDefinedEventTriggerType" })
            }
            (name, "CorrectTypeAssigned" | "CorrectStyleAssigned") => {
                structure.model.entity(&format!("{name}Type")).map(Self::TypeIs)
            }
            (_, "CorrectPredefinedType")
            | ("IfcOccupant", "WR31")
            | ("IfcCovering" | "IfcRailing" | "IfcSlab", "WR61") => user_defined,
            ("IfcElementAssembly" | "IfcFooting" | "IfcPile" | "IfcTendon", "WR1") if is_ifc2x3 => user_defined,
            (_, "WR1" | "WR2") if is_ifc2x3 && has("ElementType") && has("PredefinedType") => user_defined,
            _ => None,
        }
    }

    fn check(self, structure: &Structure<'s>, view: View<'s>, name: &str, found: &mut Findings) {
        match self {
            Self::OneSpatialParent => {
                let parents: Vec<_> = structure.decomposes(view).collect();
                let is_valid =
                    |parent: View<'_>| parent.is::<IfcProject>() || parent.is::<IfcSpatialStructureElement>();
                let is_aggregated = structure.aggregates.of(view).next().is_some();
                if !matches!(parents[..], [parent] if is_aggregated && is_valid(parent)) {
                    found.rule(name, view, || {
                        format!(
                            "{view} must be aggregated into exactly one project or spatial structure element, \
                             but is a part of {}",
                            listed(parents)
                        )
                    });
                }
            }
            Self::UserDefined { choice, text } => {
                let item = optional(view.field("", choice)).and_then(|field| field.param.as_enum());
                if item.is_some_and(|item| item == "USERDEFINED") && !is_given(view, text) {
                    found.rule(name, Place::attribute(view, text), || {
                        format!("{choice} of {view} is USERDEFINED, so {text} must say what it is")
                    });
                }
            }
            Self::TypeIs(wanted) => {
                if let Some(own) = structure.types.of(view).next().filter(|own| !own.is_of(wanted)) {
                    found.rule(name, view, || format!("the type of {view} must be an {}, but is {own}", wanted.name()));
                }
            }
            Self::AnyOf(attributes) => {
                if !attributes.iter().any(|attribute| is_given(view, attribute)) {
                    found.rule(name, view, || format!("{view} is empty; it needs one of {}", attributes.join(", ")));
                }
            }
            Self::UniqueMemberNames(attribute) => {
                let name_of = |member: View<'s>| match member.cast::<IfcProperty>() {
                    Some(property) => required(property.name()),
                    None => required(member.cast::<IfcPhysicalQuantity>()?.name()),
                };
                if let Some(repeated) = repeated_name(targets(view, attribute), name_of) {
                    found.rule(name, Place::attribute(view, attribute), || {
                        format!("{view} has two members named {repeated}")
                    });
                }
            }
            Self::UniqueSetNames => {
                let related = view.is::<IfcObject>().then(|| structure.sets.of(view));
                let sets = targets(view, "HasPropertySets").chain(related.into_iter().flatten());
                if let Some(repeated) = repeated_name(sets, |set| optional(set.cast::<IfcPropertySet>()?.name())) {
                    found.rule(name, view, || format!("{view} has two property sets named {repeated}; join them"));
                }
            }
        }
    }
}

/// A name that two different instances share, in quotes.
fn repeated_name<'m>(
    views: impl Iterator<Item = View<'m>>,
    name_of: impl Fn(View<'m>) -> Option<Cow<'m, str>>,
) -> Option<String> {
    let mut named: Vec<_> = views.filter_map(|view| Some((name_of(view)?, view.index()))).collect();
    named.sort_unstable();
    named.dedup();
    named.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| quoted(&pair[0].0))
}

/// Returns how many of the schema's rules ran.
pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) -> usize {
    structure.check_each(found, check_global_id);
    if structure.model.schema().has_rules() {
        return 0;
    }
    check_single_project(structure, found);
    1 + check_angles(structure, found) + check_entities(structure, found)
}

fn check_global_id(root: IfcRoot<'_>, found: &mut Findings) {
    // The schema's constraints report a wrong length, as `wrong-width`.
    let is_malformed = |text: &Cow<'_, str>| GlobalId::from_compressed(text).is_none() && text.chars().count() == 22;
    if let Some(text) = required(root.global_id()).filter(is_malformed) {
        let wanted = "22 digits from 0-9, A-Z, a-z, _ and $, the first from 0 to 3";
        found.error("global-id", Place::attribute(root, "GlobalId"), || {
            format!("GlobalId of {} should be {wanted}, but is {}", root.view(), quoted(&text))
        });
    }
}

/// In the whole model this is reported at the second project, and in a selection at each selected one.
fn check_single_project(structure: &Structure<'_>, found: &mut Findings) {
    let mut projects: Vec<IfcProject<'_>> = structure.checked().collect();
    let count = if projects.is_empty() { 0 } else { structure.model.all::<IfcProject>().count() };
    if count < 2 {
        return;
    } else if !structure.has_selection() {
        projects = vec![projects[1]];
    }
    for project in projects {
        let message = || format!("a file may have at most one project, but this has {count}");
        found.rule("IfcSingleProjectInstance", project.view(), message);
    }
}

/// Runs the rules of entities, and returns how many there are.
fn check_entities(structure: &Structure<'_>, found: &mut Findings) -> usize {
    let schema = structure.model.schema();
    let own_rules = |entity| {
        let named = move |label| Some((Rule::named(structure, entity, label)?, format!("{}.{label}", entity.name())));
        Entity::rule_names(entity).filter_map(named).collect::<Vec<_>>()
    };
    let own: Vec<_> = schema.entities().map(own_rules).collect();
    let with_inherited = |entity| {
        let lineage = std::iter::successors(Some(entity), |entity: &Entity<'_>| entity.supertypes().next());
        lineage.flat_map(|entity| &own[entity.index()]).collect::<Vec<_>>()
    };
    let all: Vec<_> = schema.entities().map(with_inherited).collect();
    structure.check_each(found, |view: View<'_>, found| match view.declaration() {
        Some(entity) => all[entity.index()].iter().for_each(|(rule, name)| rule.check(structure, view, name, found)),
        // A complex instance lists each of its entities, supertypes included.
        None => view
            .declarations()
            .flat_map(|part| &own[part.index()])
            .for_each(|(rule, name)| rule.check(structure, view, name, found)),
    });
    own.iter().map(Vec::len).sum()
}

/// Runs the rules of IfcCompoundPlaneAngleMeasure on the positions of sites, and returns how many there are.
fn check_angles(structure: &Structure<'_>, found: &mut Findings) -> usize {
    const ANGLE: &str = "IfcCompoundPlaneAngleMeasure";
    let labels: Vec<_> =
        structure.model.schema().defined_type(ANGLE).into_iter().flat_map(|angle| angle.rule_names()).collect();
    for site in structure.checked::<IfcSite>() {
        for (attribute, angle) in [("RefLatitude", site.ref_latitude()), ("RefLongitude", site.ref_longitude())] {
            let Some(parts) = optional(angle).and_then(|list| required(list.to_reals())) else { continue };
            for (label, wanted) in labels.iter().filter_map(|label| Some((label, unmet_demand(label, &parts)?))) {
                found.rule(&format!("{ANGLE}.{label}"), Place::attribute(site, attribute), || {
                    format!("{attribute} of {} must have {wanted}, but is {parts:?}", site.view())
                });
            }
        }
    }
    labels.len()
}

/// What the rule with this label demands of an angle's degrees, minutes, seconds and millionths, if they break it.
fn unmet_demand(label: &str, parts: &[f64]) -> Option<&'static str> {
    let outside = |index: usize, bound: f64| parts.get(index).is_some_and(|part| !(-bound..bound).contains(part));
    let beyond = |index: usize, bound: f64| parts.get(index).is_some_and(|part| part.abs() >= bound);
    let mixed = |count: usize| [1.0, -1.0].iter().all(|sign| parts.iter().take(count).any(|part| part * sign > 0.0));
    let (is_broken, demand) = match label {
        "WR1" => (outside(0, 360.0), "degrees from -360 to 359"),
        "WR2" => (outside(1, 60.0), "minutes from -60 to 59"),
        "WR3" => (outside(2, 60.0), "seconds from -60 to 59"),
        "WR4" => (mixed(3), "the same sign on degrees, minutes and seconds"),
        "MinutesInRange" => (beyond(1, 60.0), "fewer than 60 minutes"),
        "SecondsInRange" => (beyond(2, 60.0), "fewer than 60 seconds"),
        "MicrosecondsInRange" => (beyond(3, 1e6), "fewer than a million millionths of a second"),
        // ConsistentSign
        _ => (mixed(4), "the same sign on all its parts"),
    };
    is_broken.then_some(demand)
}
