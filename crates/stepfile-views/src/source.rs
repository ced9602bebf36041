//! The Rust source: one macro line for each entity, attribute, enumeration and select member.

use crate::documentation;
use crate::kind::{Declared, borrows, leaves, rust_type};
use crate::names::{method_name, snake_case};
use crate::releases::Releases;
use std::collections::{BTreeMap, BTreeSet};
use stepfile_express::Type;

/// For the entities, the enumerations and the selects: what they are called, the macro that declares them, and its lines.
pub(crate) fn declarations(releases: &Releases<'_>) -> [(&'static str, &'static str, String); 3] {
    [
        ("entities", "views", entities(releases)),
        ("enumerations", "enumerations", enumerations(releases)),
        ("selects", "selects", selects(releases)),
    ]
}

/// The name and the text of each source file for a crate that has macros of its own, and also typed setters.
pub fn files(releases: &Releases<'_>) -> Vec<(&'static str, String)> {
    let all = declarations(releases).into_iter().chain([("setters", "setters", setters(releases))]);
    all.map(|(file, name, lines)| (file, format!("{name}! {{\n{lines}}}\n"))).collect()
}

fn distinct<'s>(names: impl Iterator<Item = &'s str>) -> Vec<&'s str> {
    let mut seen = BTreeSet::new();
    names.filter(|name| seen.insert(*name)).collect()
}

fn attribute_names<'s>(releases: &Releases<'s>, entity: &str) -> Vec<&'s str> {
    distinct(
        releases
            .declarations(entity)
            .into_iter()
            .flat_map(|entity| entity.attributes())
            .map(|attribute| releases.spelling(attribute.name())),
    )
}

/// Whether the getter gives an `Option`, and of what.
fn signature(releases: &Releases<'_>, entity: &str, attribute: &str) -> String {
    let found: Vec<_> =
        releases.seen_as(entity).iter().rev().map(|(schema, seen)| (*schema, seen.attribute(attribute))).collect();
    let optional = found.iter().any(|(_, own)| own.is_none_or(|own| own.is_optional() || own.is_derived()));
    let declared: Vec<Declared<'_>> = found.iter().filter_map(|(schema, own)| Some((*schema, (*own)?.ty()))).collect();
    format!("{} {}", if optional { "optional" } else { "required" }, rust_type(releases, &declared))
}

/// The view that an inverse gives, and the `Entity.Attribute` that it inverts in the latest release. The view is the
/// untyped `View` where the releases name unrelated entities.
fn inverse_signature(releases: &Releases<'_>, entity: &str, name: &str) -> Option<String> {
    let all: Vec<_> = releases.declarations(entity).into_iter().filter_map(|entity| entity.inverse(name)).collect();
    let (source, attribute) = (all.first()?.source().name(), all.first()?.attribute().name());
    let related = all.iter().all(|inverse| {
        releases.declarations(source).iter().any(|own| own.is_a(inverse.source())) || inverse.source().name() == source
    });
    Some(format!("{} \"{source}.{attribute}\"", if related { releases.type_names.of(source) } else { "View" }))
}

fn entities(releases: &Releases<'_>) -> String {
    let mut text = String::new();
    for &entity in releases.entities.keys() {
        let ancestors = &releases.chain(entity)[1..];
        let only = releases.only_in(|schema| schema.entity(entity).is_some());
        let (names, parents) =
            (&releases.type_names, Vec::from_iter(ancestors.iter().map(|name| releases.type_names.of(name))));
        let (parent, parents) = (parents.first().unwrap_or(&"View"), parents.join(" "));
        text += &format!("{}{}: {parent} [{parents}] \"{only}\" {{\n", names.of(entity), names.origin(entity));
        for name in attribute_names(releases, entity) {
            let own = signature(releases, entity, name);
            let declarer = ancestors.iter().find(|ancestor| attribute_names(releases, ancestor).contains(&name));
            let inherited = declarer.map(|ancestor| signature(releases, ancestor, name));
            if inherited.as_ref() != Some(&own) {
                let doc = documentation::of_getter(releases, entity, name);
                let origin = if inherited.is_some() { "narrowed" } else { "new" };
                text += &format!("  {origin} {} {name} \"{doc}\" {own};\n", method_name(releases, name));
            }
        }
        text += "} {\n";
        let declarations = releases.declarations(entity);
        for name in distinct(declarations.iter().flat_map(|entity| entity.inverses().map(|inverse| inverse.name()))) {
            let inherited = ancestors.iter().find_map(|ancestor| inverse_signature(releases, ancestor, name));
            let own = inverse_signature(releases, entity, name).filter(|own| inherited.as_ref() != Some(own));
            // An explicit attribute of another release may have the name already.
            let suffix = if attribute_names(releases, entity).contains(&name) { "_inverse" } else { "" };
            text.extend(own.map(|own| format!("  {}{suffix} {name} {own};\n", method_name(releases, name))));
        }
        text += "}\n";
    }
    text.replace("{\n}", "{}")
}

fn enumerations(releases: &Releases<'_>) -> String {
    let mut text = String::new();
    for (name, declarations) in releases.defined_types() {
        let enumeration = |ty| if let Type::Enumeration(enumeration) = ty { Some(enumeration.items()) } else { None };
        let items =
            distinct(declarations.iter().filter_map(|(_, defined)| enumeration(defined.underlying())).flatten());
        text.extend((!items.is_empty()).then(|| {
            format!(
                "{}{} {{ {} }}\n",
                releases.type_names.of(name),
                releases.type_names.origin(name),
                items.join(" ").to_uppercase()
            )
        }));
    }
    text
}

fn selects(releases: &Releases<'_>) -> String {
    let mut text = String::new();
    for (name, declarations) in releases.defined_types() {
        let mut members = BTreeMap::<String, Vec<Declared<'_>>>::new();
        for (schema, defined) in declarations {
            let Type::Select(select) = defined.underlying() else { continue };
            leaves(select)
                .into_iter()
                .for_each(|leaf| members.entry(leaf.to_string()).or_default().push((schema, leaf)));
        }
        // The first variant that fits is taken, so subtypes go before their supertypes.
        let mut members: Vec<_> = members.iter().collect();
        members.sort_by_cached_key(|(member, _)| std::cmp::Reverse(releases.depth(member)));
        let names = &releases.type_names;
        let lines: String = members
            .iter()
            .map(|(member, declared)| {
                format!("  {}({}){}\n", names.of(member), rust_type(releases, declared), names.origin(member))
            })
            .collect();
        let lifetime = if borrows(releases, name) { "<'m>" } else { "" };
        text.extend(
            (!lines.is_empty()).then(|| format!("{}{lifetime}{} {{\n{lines}}}\n", names.of(name), names.origin(name))),
        );
    }
    text
}

fn setters(releases: &Releases<'_>) -> String {
    let names: BTreeSet<_> = releases.entities.keys().flat_map(|entity| attribute_names(releases, entity)).collect();
    let line = |name: &str| format!("{name} {} set_{}\n", method_name(releases, name), snake_case(releases, name));
    names.into_iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use stepfile_express::Schema;

    /// The generated files for two small releases, of which the second changes the first in several ways.
    fn generated(name: &str) -> String {
        let shared = "TYPE IfcLengthMeasure = REAL; END_TYPE; TYPE IfcLabel = STRING; END_TYPE;
            ENTITY IfcThing; Name: OPTIONAL IfcLabel; INVERSE HeldBy: SET OF IfcShelf FOR Things; END_ENTITY;
            ENTITY IfcShelf; Things: LIST [1:?] OF IfcThing; END_ENTITY;
            TYPE IfcStock = SELECT (IfcThing, IfcBox, IfcLabel); END_TYPE;";
        let old = "TYPE IfcLid = ENUMERATION OF (FLAT); END_TYPE;
            ENTITY IfcBox SUBTYPE OF (IfcThing); Width: IfcLengthMeasure; Count: INTEGER; Box: IfcLid; END_ENTITY;";
        let new = "TYPE IfcLid = ENUMERATION OF (DOMED); END_TYPE;
            ENTITY IfcBox SUBTYPE OF (IfcThing); Width: IfcLengthMeasure; Count: NUMBER; Box: IfcLid; IsRGBTagged: BOOLEAN;
            END_ENTITY;";
        let parse = |own| Schema::parse(format!("SCHEMA s; {shared} {own} END_SCHEMA;")).unwrap();
        let schemas = [("OLD", parse(old)), ("NEW", parse(new))];
        files(&Releases::new(&schemas, &crate::releases::Plain)).into_iter().find(|(file, _)| *file == name).unwrap().1
    }

    #[test]
    fn a_getter_covers_every_release_and_says_how_they_differ() {
        let entities = generated("entities");
        for line in [
            r#"IfcBox: IfcThing [IfcThing] "" {"#,
            r#"new width Width "`IfcLengthMeasure`." required f64;"#,
            r#"new count Count "`NUMBER` in NEW; `INTEGER` in OLD." required f64;"#,
            r#"new box_attribute Box "`IfcLid`." required IfcLid;"#,
            r#"new is_rgb_tagged IsRGBTagged "`BOOLEAN` in NEW only." optional bool;"#,
            r#"new things Things "`LIST [1:?] OF IfcThing`." required List<'m, IfcThing<'m>>;"#,
            r#"held_by HeldBy IfcShelf "IfcShelf.Things";"#,
        ] {
            assert_eq!(entities.matches(line).count(), 1, "{line} in {entities}");
        }
        assert!(generated("setters").contains("Box box_attribute set_box\n"));
    }

    #[test]
    fn an_enumeration_has_the_items_of_every_release() {
        assert!(generated("enumerations").contains("IfcLid { DOMED FLAT }"));
    }

    #[test]
    fn a_select_tries_subtypes_before_their_supertypes() {
        let wanted = "IfcStock<'m> {\n  IfcBox(IfcBox<'m>)\n  IfcThing(IfcThing<'m>)\n  IfcLabel(Cow<'m, str>)\n}";
        assert!(generated("selects").contains(wanted), "{}", generated("selects"));
    }
}
