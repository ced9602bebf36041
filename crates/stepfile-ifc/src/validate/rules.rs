//! The rules of the site and its structure, written in Rust, so that they run without an EXPRESS file.
//!
//! Each is tied to a rule's name in the schema's table, so it runs in just the releases that have it. With a
//! schema that has the bodies of its rules, the evaluator runs them and these do not.

use super::findings::{Findings, listed, quoted};
use super::structure::{Structure, is_given, item, members, read};
use crate::ifc::{IfcProject, IfcRoot, IfcSite};
use crate::{GlobalId, List, Release, TypedView, View};
use stepfile_express::Entity;

#[derive(Clone, Copy)]
enum Rule<'s> {
    AggregatedOnce,
    /// `USERDEFINED` in this attribute needs a text in that one.
    UserDefined(&'static str, &'static str),
    /// The type object is of this entity.
    Typed(Entity<'s>),
    /// At least one of these is given.
    AnyOf(&'static [&'static str]),
    /// The members of this attribute differ in their names.
    UniqueMembers(&'static str),
    UniqueSets,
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
    fn named(structure: &Structure<'s>, entity: Entity<'s>, label: &str) -> Option<Self> {
        let mut texts = ["ObjectType", "ElementType", "ProcessType", "ResourceType"].into_iter();
        let user_defined =
            texts.find(|name| entity.attribute(name).is_some()).map(|text| Self::UserDefined("PredefinedType", text));
        let early = structure.release == Release::Ifc2x3;
        let is_early_type =
            early && entity.attribute("ElementType").is_some() && entity.attribute("PredefinedType").is_some();
        match (entity.name(), label) {
            ("IfcSpatialStructureElement", "WR41") => Some(Self::AggregatedOnce),
            ("IfcAddress", "WR1") => Some(Self::UserDefined("Purpose", "UserDefinedPurpose")),
            ("IfcPostalAddress", "WR1") => Some(Self::AnyOf(POSTAL)),
            ("IfcTelecomAddress", "WR1" | "MinimumDataProvided") => Some(Self::AnyOf(TELECOM)),
            ("IfcPropertySet", "WR32" | "UniquePropertyNames") | ("IfcComplexProperty", "WR22") => {
                Some(Self::UniqueMembers("HasProperties"))
            }
            ("IfcElementQuantity", "UniqueQuantityNames") => Some(Self::UniqueMembers("Quantities")),
            ("IfcPhysicalComplexQuantity", "UniqueQuantityNames") => Some(Self::UniqueMembers("HasQuantities")),
            (_, "UniquePropertySetNames") => Some(Self::UniqueSets),
            // For an event this name belongs to a rule about its trigger.
            ("IfcEvent", "CorrectTypeAssigned") => {
                Some(Self::UserDefined("EventTriggerType", "UserDefinedEventTriggerType"))
            }
            (name, "CorrectTypeAssigned" | "CorrectStyleAssigned") => {
                structure.model.entity(&format!("{name}Type")).map(Self::Typed)
            }
            (_, "CorrectPredefinedType")
            | ("IfcOccupant", "WR31")
            | ("IfcCovering" | "IfcRailing" | "IfcSlab", "WR61") => user_defined,
            ("IfcElementAssembly" | "IfcFooting" | "IfcPile" | "IfcTendon", "WR1") if early => user_defined,
            (_, "WR1" | "WR2") if is_early_type => user_defined,
            _ => None,
        }
    }

    fn check(self, structure: &Structure<'s>, view: View<'s>, name: &str, found: &mut Findings) {
        match self {
            Self::AggregatedOnce => {
                let nests = structure.hosts.of(view).filter(|_| structure.release == Release::Ifc2x3);
                let (wholes, nested): (Vec<_>, _) = (structure.wholes.of(view).collect(), nests.count() > 0);
                if nested
                    || !matches!(wholes[..], [whole] if whole.is::<IfcProject>() || whole.is_a("IfcSpatialStructureElement"))
                {
                    found.rule(name, view, || {
                        let wholes = listed(wholes.into_iter().chain(structure.hosts.of(view)));
                        format!("{view} must be a part of just one project or spatial structure element, but is a part of {wholes}")
                    });
                }
            }
            Self::UserDefined(choice, text) => {
                if item(view, choice).is_some_and(|item| item == "USERDEFINED") && !is_given(view, text) {
                    found.rule(name, (view, text), || {
                        format!("{choice} of {view} is USERDEFINED, so {text} must say what it is")
                    });
                }
            }
            Self::Typed(wanted) => {
                if let Some(own) = structure.types.of(view).next().filter(|own| !own.is_of(wanted)) {
                    found.rule(name, view, || format!("the type of {view} must be an {}, but is {own}", wanted.name()));
                }
            }
            Self::AnyOf(attributes) => {
                if !attributes.iter().any(|attribute| is_given(view, attribute)) {
                    found.rule(name, view, || format!("{view} is empty; it needs one of {}", attributes.join(", ")));
                }
            }
            Self::UniqueMembers(attribute) => {
                if let Some(repeated) = repeated_name(members(view, attribute)) {
                    found.rule(name, (view, attribute), || format!("{view} has two members named {repeated}"));
                }
            }
            Self::UniqueSets => {
                let sets =
                    members(view, "HasPropertySets").chain(structure.sets.of(view).filter(|_| view.is_a("IfcObject")));
                if let Some(repeated) = repeated_name(sets.filter(|set| set.is_a("IfcPropertySet"))) {
                    found.rule(name, view, || format!("{view} has two property sets named {repeated}; join them"));
                }
            }
        }
    }
}

fn repeated_name<'m>(views: impl Iterator<Item = View<'m>>) -> Option<String> {
    let mut named: Vec<_> = views.filter_map(|view| Some((view.label("Name")?, view.index()))).collect();
    named.sort_unstable();
    named.dedup();
    named.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| quoted(&pair[0].0))
}

/// Gives the number of the schema's rules that ran.
pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) -> usize {
    let model = structure.model;
    structure.check_each(found, |root: IfcRoot<'_>, found| {
        let view = root.view();
        // A wrong length is a matter of the string's width, which the constraints report.
        if let Some(text) =
            view.label("GlobalId").filter(|text| text.len() == 22 && GlobalId::from_compressed(text).is_none())
        {
            let wanted = "22 digits from 0-9, A-Z, a-z, _ and $, the first from 0 to 3";
            found.error("global-id", (view, "GlobalId"), || {
                format!("GlobalId of {view} should be {wanted}, but is {}", quoted(&text))
            });
        }
    });
    if model.schema().has_rules() {
        return 0;
    }
    check_single_project(structure, found);
    1 + check_angles(structure, found) + check_entities(structure, found)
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

fn check_entities(structure: &Structure<'_>, found: &mut Findings) -> usize {
    let model = structure.model;
    let own_rules = |entity| {
        let named = move |label| Some((Rule::named(structure, entity, label)?, format!("{}.{label}", entity.name())));
        Entity::rule_names(entity).filter_map(named).collect::<Vec<_>>()
    };
    let own: Vec<_> = model.schema().entities().map(own_rules).collect();
    let inherited = |entity| {
        std::iter::successors(Some(entity), |it: &Entity<'_>| it.supertypes().next()).flat_map(|it| &own[it.index()])
    };
    let all: Vec<Vec<_>> = model.schema().entities().map(|entity| inherited(entity).collect()).collect();
    structure.check_each(found, |view: View<'_>, found| match view.declaration() {
        Some(entity) => all[entity.index()].iter().for_each(|(rule, name)| rule.check(structure, view, name, found)),
        None => view
            .declarations()
            .flat_map(|part| &own[part.index()])
            .for_each(|(rule, name)| rule.check(structure, view, name, found)),
    });
    own.iter().map(Vec::len).sum()
}

fn check_angles(structure: &Structure<'_>, found: &mut Findings) -> usize {
    const ANGLE: &str = "IfcCompoundPlaneAngleMeasure";
    let labels: Vec<_> =
        structure.model.schema().defined_type(ANGLE).into_iter().flat_map(|angle| angle.rule_names()).collect();
    for (site, attribute) in
        structure.checked::<IfcSite>().flat_map(|site| ["RefLatitude", "RefLongitude"].map(|it| (site.view(), it)))
    {
        let Some(parts) = read::<List<'_, f64>>(site, attribute).and_then(|list| list.to_reals().ok()) else {
            continue;
        };
        let outside = |index: usize, bound: f64| parts.get(index).is_some_and(|part| !(-bound..bound).contains(part));
        let beyond = |index: usize, bound: f64| parts.get(index).is_some_and(|part| part.abs() >= bound);
        let mixed =
            |count: usize| [1.0, -1.0].iter().all(|sign| parts.iter().take(count).any(|part| part * sign > 0.0));
        for label in &labels {
            let (broken, wanted) = match *label {
                "WR1" => (outside(0, 360.0), "degrees from -360 to 359"),
                "WR2" => (outside(1, 60.0), "minutes from -60 to 59"),
                "WR3" => (outside(2, 60.0), "seconds from -60 to 59"),
                "WR4" => (mixed(3), "one sign on degrees, minutes and seconds"),
                "MinutesInRange" => (beyond(1, 60.0), "fewer than 60 minutes"),
                "SecondsInRange" => (beyond(2, 60.0), "fewer than 60 seconds"),
                "MicrosecondsInRange" => (beyond(3, 1e6), "fewer than a million millionths of a second"),
                _ => (mixed(4), "one sign on all its parts"),
            };
            if broken {
                found.rule(&format!("{ANGLE}.{label}"), (site, attribute), || {
                    format!("{attribute} of {site} must have {wanted}, but is {parts:?}")
                });
            }
        }
    }
    labels.len()
}
