//! Every entity and attribute of each release, in each direction.
//!
//! A model is made with one instance of each entity. Its values have the right types, but make no sense together.

use crate::{file, text_of};
use std::collections::HashSet;
use std::path::Path;
use stepfile_ifc::express::{Entity, Schema, Type};
use stepfile_ifc::{GlobalId, Id, Model, Release, Value};
use stepfile_migrate::{Change, ChangeKind};

/// The errors that no valid choice of values has, and that a conversion must therefore never cause.
const STRUCTURAL: [&str; 10] = [
    "abstract-entity",
    "aggregate-bounds",
    "attribute-count",
    "dangling-reference",
    "derived-attribute",
    "missing-value",
    "unknown-entity",
    "unknown-enumeration-item",
    "wrong-reference-type",
    "wrong-type",
];

fn id_of(entity: Entity<'_>) -> Id {
    Id::new(entity.index() as u64 + 1)
}

struct Filler<'s> {
    schema: &'s Schema,
    target: &'s Schema,
    /// Makes each string and each real differ from all others.
    counter: u32,
}

impl<'s> Filler<'s> {
    /// Prefers an instance that can be converted, so that a loss does not spread through the whole model.
    fn instance(&self, wanted: Entity<'s>) -> Id {
        let mut candidates: Vec<_> =
            self.schema.entities().filter(|own| own.is_a(wanted) && !own.is_abstract()).collect();
        candidates.sort_by_key(|own| {
            (self.target.entity(own.name()).is_none_or(Entity::is_abstract), own.attributes().len())
        });
        id_of(candidates[0])
    }

    fn value(&mut self, ty: Type<'s>) -> Value<'static> {
        self.counter += 1;
        match ty.resolved() {
            Type::Integer => 7.into(),
            Type::Real | Type::Number => (f64::from(self.counter) + 0.015625).into(),
            Type::Boolean | Type::Logical => true.into(),
            Type::String(width) if width.is_fixed() => GlobalId::from_u128(self.counter.into()).to_string().into(),
            Type::String(_) => format!("text {}.", self.counter).into(),
            Type::Binary(_) => Value::Binary("0FFFFFFFF".into()),
            Type::Entity(entity) => self.instance(entity).into(),
            Type::Enumeration(items) => Value::enumeration(items.items().next().unwrap().to_owned()),
            Type::Aggregate(list) => (0..list.min().max(1)).map(|_| self.value(list.element())).collect(),
            Type::Select(select) => match select.members().next().unwrap() {
                member @ Type::Defined(own) if !matches!(member.resolved(), Type::Select(_)) => {
                    Value::typed(own.name().to_owned(), self.value(member))
                }
                member => self.value(member),
            },
            other => panic!("IFC has no attribute of type {other}"),
        }
    }
}

fn one_of_each(from: Release, to: Release, with_optional: bool) -> Model {
    let mut filler = Filler { schema: from.schema(), target: to.schema(), counter: 1000 };
    let mut lines = String::new();
    for entity in from.schema().entities().filter(|entity| !entity.is_abstract()) {
        let values = entity.attributes().map(|attribute| match (attribute.is_derived(), attribute.is_optional()) {
            (true, _) => Value::Derived,
            (_, true) if !with_optional => Value::Null,
            _ => filler.value(attribute.ty()),
        });
        lines += &format!("{}={}{};\n", id_of(entity), entity.name().to_uppercase(), values.collect::<Value<'_>>());
    }
    Model::from_bytes(file(from, "").replace("DATA;\n", &format!("DATA;\n{lines}"))).unwrap()
}

/// The plain values within a value.
fn leaves<'v>(value: &Value<'v>) -> Vec<Value<'v>> {
    match value.untyped() {
        Value::List(items) => items.iter().flat_map(leaves).collect(),
        Value::Null | Value::Derived => Vec::new(),
        Value::Enum(item) if item == "NOTDEFINED" || item == "USERDEFINED" => Vec::new(),
        plain => vec![plain.clone()],
    }
}

/// Whether a change says what has become of all the attributes of an instance. A new entity or layout does not.
fn accounts_for_all(change: &Change) -> bool {
    let words: Vec<_> = change.to_string().split(' ').skip(1).map(str::to_owned).collect();
    let only_renames =
        words[0] == "gets" || words[0] == "becomes" && (words.len() == 2 || words.contains(&"class".into()));
    change.attribute().is_none() && !only_renames
}

fn check(from: Release, to: Release, with_optional: bool) {
    let original = one_of_each(from, to, with_optional);
    let conversion = stepfile_migrate::convert(&original, to).unwrap();
    let (report, converted) = (conversion.report().clone(), conversion.into_lossy_model());
    let validation = converted.validate();
    let structural = validation.diagnostics().iter().filter(|found| STRUCTURAL.contains(&found.code()));
    let mut faults: Vec<_> = structural.map(|found| found.message().to_owned()).collect();
    let is_hidden = |change: &String| STRUCTURAL.iter().any(|code| change.contains(code));
    faults.extend(report.changes().iter().map(Change::to_string).filter(is_hidden));

    let (text, mut arrived) = (text_of(&converted), 0);
    let has_two_steps = from.min(to) == Release::Ifc2x3 && from.max(to) > Release::Ifc4;
    let copies: Vec<_> = report.changes().iter().filter(|change| change.to_string().contains("is copied")).collect();
    let is_copied = |id| copies.iter().any(|change| change.examples().contains(&id));
    for old in original.document().instances() {
        let (view, new) = (original.view(old.id()).unwrap(), converted.view(old.id()));
        // In a conversion of two steps, the second knows an instance by the entity that the first has given it.
        let concerns = |change: &&Change| change.entity() == view.type_name() || change.examples().contains(&old.id());
        let changes: Vec<_> = report.changes().iter().filter(concerns).collect();
        arrived += usize::from(new.is_some());
        if changes.iter().any(|change| accounts_for_all(change)) {
            continue;
        } else if new.is_none_or(|new| new.type_name() != view.type_name()) && changes.is_empty() {
            faults.push(format!("{view} changes its entity unreported"));
        }
        let kept: Vec<_> =
            new.iter().flat_map(|new| new.instance().values()).flat_map(|value| leaves(&value)).collect();
        for (attribute, param) in view.attributes() {
            let name = attribute.unwrap().name();
            let is_unique = |leaf: &Value<'_>| matches!(leaf, Value::String(_) | Value::Real(_));
            let arrives = |leaf: &Value<'_>| {
                kept.contains(leaf)
                    || leaf.as_id().is_some_and(is_copied)
                    || is_unique(leaf) && text.contains(&leaf.to_string())
            };
            // The second of two steps also knows an attribute by the name that it has in IFC4.
            let is_second_step = |change: &&Change| {
                let is_renamed = |name| view.attributes().all(|(own, _)| own.unwrap().name() != name);
                has_two_steps && change.kind() == ChangeKind::Lost && change.attribute().is_some_and(is_renamed)
            };
            if !leaves(&param.value()).iter().all(arrives)
                && !changes.iter().any(|change| change.attribute() == Some(name) || is_second_step(change))
            {
                faults.push(format!("{view} loses {name} unreported"));
            }
        }
    }
    assert!(faults.is_empty(), "from {from} to {to}: {faults:#?}");
    assert!(2 * arrived > original.document().len(), "only {arrived} instances arrive from {from} in {to}");
}

macro_rules! directions {
    ($($name:ident: $from:ident to $to:ident;)*) => {$(
        #[test]
        fn $name() {
            check(Release::$from, Release::$to, true);
            check(Release::$from, Release::$to, false);
        }
    )*};
}

directions! {
    ifc2x3_to_ifc4: Ifc2x3 to Ifc4;
    ifc2x3_to_ifc4x3: Ifc2x3 to Ifc4x3;
    ifc4_to_ifc2x3: Ifc4 to Ifc2x3;
    ifc4_to_ifc4x3: Ifc4 to Ifc4x3;
    ifc4x1_to_ifc2x3: Ifc4x1 to Ifc2x3;
    ifc4x1_to_ifc4: Ifc4x1 to Ifc4;
    ifc4x1_to_ifc4x3: Ifc4x1 to Ifc4x3;
    ifc4x2_to_ifc2x3: Ifc4x2 to Ifc2x3;
    ifc4x2_to_ifc4: Ifc4x2 to Ifc4;
    ifc4x2_to_ifc4x3: Ifc4x2 to Ifc4x3;
    ifc4x3_to_ifc2x3: Ifc4x3 to Ifc2x3;
    ifc4x3_to_ifc4: Ifc4x3 to Ifc4;
}

fn sources(folder: &Path) -> String {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| if path.is_dir() { sources(&path) } else { std::fs::read_to_string(path).unwrap() }).collect()
}

#[test]
fn every_name_in_the_source_is_in_a_schema() {
    /// Strings that look like names, but are the labels of representations, contexts, properties and sets.
    const LABELS: &str = "AdvancedBrep AdvancedSurface AdvancedSweptSolid Brep Class Clipping Curve Curve3D \
        ElectricalBaseProperties EnergyProperties FillArea GeometricSet LightSource Mixed Model Point PointCloud \
        RibPlateProfileProperties SolidModel SpaceThermalLoadProperties Surface Surface2D Surface3D SurfaceModel \
        SurfaceOrSolidModel SweptSolid Tessellation Text";
    let mut known: HashSet<_> = LABELS.split(' ').collect();
    for schema in Release::ALL.iter().map(|release| release.schema()) {
        known.extend(schema.defined_types().map(|ty| ty.name()));
        for entity in schema.entities() {
            known.extend(
                entity.attributes().map(|attribute| attribute.name()).chain(entity.rule_names()).chain([entity.name()]),
            );
        }
    }
    let text = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    let is_name = |word: &&str| {
        let is_mixed_case = word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase);
        is_mixed_case
            && word.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
            && !word.starts_with("Pset_")
    };
    let unknown: Vec<_> =
        text.split('"').filter(is_name).filter(|name| !known.contains(name) && *name != "StandardCase").collect();
    assert_eq!(unknown, [""; 0]);
}
