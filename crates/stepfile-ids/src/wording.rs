//! Facets and constraints in words.

use crate::constraint::{Constraint, LIMITS, OPTION, PATTERN};
use crate::limits::{LISTED_VALUES, SHOWN_CHARACTERS};
use crate::specification::{Cardinality, EntityFacet, Facet, PropertyFacet, Relation};

/// A text from either file, cut short if it is very long.
pub(crate) fn brief(text: &str) -> String {
    text.char_indices().nth(SHOWN_CHARACTERS).map_or_else(|| text.to_owned(), |(cut, _)| format!("{}…", &text[..cut]))
}

pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", brief(text))
}

/// `a, b or c`, with `conjunction` before the last. Of a long list, the first few and the number of the rest.
pub(crate) fn listed(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<_> = items.by_ref().take(LISTED_VALUES).collect();
    match items.count() {
        0 => {}
        more => shown.push(format!("{more} more")),
    }
    match shown.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} {conjunction} {last}", others.join(", ")),
        _ => shown.concat(),
    }
}

/// A constraint as a phrase, such as `at least 1 and less than 2`. Each option is shown by `show`.
fn phrase(constraint: &Constraint, show: fn(&str) -> String) -> String {
    let options = listed(constraint.parts(OPTION).map(show), "or");
    let patterns = listed(constraint.parts(PATTERN).map(|pattern| format!("/{}/", brief(pattern))), "or");
    let limits =
        LIMITS.iter().flat_map(|(name, words)| constraint.parts(name).map(move |limit| format!("{words} {limit}")));
    let parts: Vec<_> = [options, patterns].into_iter().filter(|part| !part.is_empty()).chain(limits).collect();
    if parts.is_empty() { "anything".into() } else { parts.join(" and ") }
}

pub(crate) fn name(constraint: &Constraint) -> String {
    phrase(constraint, brief)
}

/// Numbers and booleans are shown without quotes, as those of a model are.
pub(crate) fn value(constraint: &Constraint) -> String {
    phrase(constraint, |option| {
        if option.parse::<f64>().is_ok() || option.parse::<bool>().is_ok() { brief(option) } else { quoted(option) }
    })
}

/// ` = "x"`, or nothing if any value will do.
fn equals(constraint: Option<&Constraint>) -> String {
    constraint.map_or_else(String::new, |constraint| format!(" = {}", value(constraint)))
}

fn entity(facet: &EntityFacet) -> String {
    match &facet.predefined_type {
        Some(predefined_type) => format!("{} of predefined type {}", name(&facet.name), name(predefined_type)),
        None => name(&facet.name),
    }
}

fn property(facet: &PropertyFacet) -> String {
    let data_type = facet.data_type.as_ref().map_or_else(String::new, |data_type| format!(" ({data_type})"));
    let path = match (facet.set.only_option(), facet.name.only_option()) {
        (Some(set), Some(name)) => format!("{}.{}", brief(set), brief(name)),
        _ => format!("{} in {}", name(&facet.name), name(&facet.set)),
    };
    format!("property {path}{}{data_type}", equals(facet.value.as_ref()))
}

/// What a clause asks for. The words fit after `expected`.
pub(crate) fn expected(facet: &Facet, cardinality: Cardinality) -> String {
    let words = match facet {
        Facet::Entity(facet) => format!("entity {}", entity(facet)),
        Facet::Attribute { name: attribute, value } => {
            format!("attribute {}{}", name(attribute), equals(value.as_ref()))
        }
        Facet::Property(facet) => property(facet),
        Facet::Classification { system, value: code } => {
            let code = code.as_ref().map_or_else(String::new, |code| format!(" {}", value(code)));
            let system = system.as_ref().map_or_else(String::new, |system| format!(" in {}", value(system)));
            format!("classification{code}{system}")
        }
        Facet::Material { value: None } => "material".into(),
        Facet::Material { value: Some(material) } => format!("material {}", value(material)),
        Facet::PartOf { parent, relation } => format!("{} {}", parent_noun(*relation), entity(parent)),
    };
    match cardinality {
        Cardinality::Required => words,
        Cardinality::Optional => format!("{words}, or none at all"),
        Cardinality::Prohibited => format!("no {words}"),
    }
}

/// What an element's parent by this relation is called.
pub(crate) fn parent_noun(relation: Option<Relation>) -> &'static str {
    match relation {
        None => "parent",
        Some(Relation::Aggregates) => "aggregating parent",
        Some(Relation::Groups) => "group",
        Some(Relation::Contains) => "container",
        Some(Relation::Nests) => "nesting parent",
        Some(Relation::VoidsAndFills) => "opening or host",
    }
}
