//! Random instances of any entity, made from the schema alone, to try the rules on.
//!
//! A sample is one instance of the entity, the instances that it refers to, and a few that refer to it. All values come
//! from small pools, so that equal names, equal sizes and shared instances are common. Most samples fit the schema's
//! constraints, and many break one of its rules.

use super::dice::Dice;
use std::collections::HashMap;
use std::fmt::Write;
use stepfile_ifc::express::{Aggregate, Attribute, DefinedType, Entity, Schema, Type};
use stepfile_ifc::{GlobalId, Release};

const REALS: &[&str] =
    &["0.", "0.", "0.", "1.", "1.", "-1.", "0.5", "2.", "2.", "3.", "4.", "8.", "20.", "60.", "-0.5"];
const INTEGERS: &[i64] = &[0, 1, 1, 1, 2, 2, 2, 3, 4, -1, 12, 24, 29, 30, 31, 60, -60, 100, 101, 360, 1900, 1_000_000];
const BINARIES: &[&str] = &["\"0FF\"", "\"0FF\"", "\"0FF\"", "\"0ABCD\"", "\"17F\""];
/// Values that fit almost nowhere.
const STRAYS: &[&str] =
    &["$", "$", "*", "'A'", "7", "1.5", ".U.", ".OTHER.", "()", "($)", "#1", "#999999999", "IFCREAL(1.)"];

/// Below this many references from the first instance, no more optional references are made.
const DEPTH: usize = 5;

/// A sample with more instances than this gets new ones only where none of them fits.
const MOST_INSTANCES: usize = 20;

/// What the rules of each entity and defined type mention, by its name: other names, and texts with an apostrophe
/// in front. Samples prefer these, because a rule seldom holds for anything else.
pub(crate) type Hints = HashMap<String, Vec<String>>;

pub(crate) struct Sampler<'h> {
    release: Release,
    schema: &'static Schema,
    hints: &'h Hints,
    dice: Dice,
    /// The entities that can stand for each entity or select.
    candidates: HashMap<Type<'static>, Vec<Entity<'static>>>,
    text: String,
    last_id: u64,
    sample: Sample<'h>,
}

/// What holds for one sample only.
#[derive(Default)]
struct Sample<'h> {
    made: Vec<(u64, Entity<'static>)>,
    texts: Vec<&'h str>,
    entities: Vec<Entity<'static>>,
    types: Vec<DefinedType<'static>>,
    /// One value in so many is a stray, unless this is 0.
    stray_odds: usize,
    /// One optional attribute in so many is given.
    given_odds: usize,
    /// One reference in so many is to an instance that the sample has already.
    reuse_odds: usize,
    /// How many of the pools' numbers are in use. With few, numbers are often equal.
    variety: usize,
}

impl<'h> Sampler<'h> {
    pub(crate) fn new(release: Release, hints: &'h Hints, seed: u64) -> Self {
        let (candidates, text, sample) = Default::default();
        Self { release, schema: release.schema(), hints, dice: Dice(seed), candidates, text, last_id: 0, sample }
    }

    /// The samples so far as a file. The next ones start a new file.
    pub(crate) fn take_file(&mut self) -> String {
        self.last_id = 0;
        let (schema, data) = (self.release.schema_name(), std::mem::take(&mut self.text));
        format!("ISO-10303-21;HEADER;FILE_SCHEMA(('{schema}'));ENDSEC;DATA;\n{data}ENDSEC;END-ISO-10303-21;")
    }

    /// Adds an instance of `entity` or of a subtype. Where a select allows it, values are mostly of the type `liked`.
    pub(crate) fn add_sample(&mut self, entity: Entity<'static>, liked: Option<DefinedType<'static>>) {
        let stray_odds = self.dice.pick(&[0, 0, 0, 12]);
        let (given_odds, variety) = (self.dice.pick(&[1, 2, 2, 6]), self.dice.pick(&[8, usize::MAX]));
        let reuse_odds = self.dice.pick(&[2, 8, 8]);
        self.sample = Sample {
            stray_odds,
            given_odds,
            reuse_odds,
            variety,
            types: liked.into_iter().collect(),
            ..Sample::default()
        };
        let is_plain = !entity.is_abstract() && !self.dice.chance(4);
        let entity = if is_plain { entity } else { self.choose_entity(Type::Entity(entity)).unwrap_or(entity) };
        for owner in lineage(entity) {
            for hint in self.hints.get(owner.name()).into_iter().flatten() {
                self.sample.entities.extend(self.schema.entity(hint));
                self.sample.types.extend(self.schema.defined_type(hint));
                self.sample.texts.push(hint);
            }
        }
        let id = self.add_instance(entity, 0, None);
        let is_mentioned = |name: &str| self.sample.texts.iter().any(|hint| hint.eq_ignore_ascii_case(name));
        let mut uses: Vec<_> = (entity.inverses())
            .map(|inverse| (inverse.source(), inverse.attribute().name(), is_mentioned(inverse.name())))
            .collect();
        // A rule may also name a use for which there is no inverse, as `ENTITY.ATTRIBUTE`.
        uses.extend(self.sample.texts.iter().filter_map(|hint| {
            let (user, attribute) = hint.split_once('.')?;
            let user = self.schema.entity(user)?;
            Some((user, user.attribute(attribute)?.name(), true))
        }));
        for (user, attribute, is_mentioned) in uses {
            let is_used = is_mentioned || self.hints.is_empty() || self.dice.chance(20);
            for _ in 0..if is_used { self.dice.pick(&[0, 0, 1, 1, 1, 2]) } else { 0 } {
                if let Some(user) = self.choose_entity(Type::Entity(user)) {
                    self.add_instance(user, 2, Some((attribute, id)));
                }
            }
        }
    }

    /// With `fixed`, that attribute refers to that instance.
    fn add_instance(&mut self, entity: Entity<'static>, depth: usize, fixed: Option<(&str, u64)>) -> u64 {
        self.last_id += 1;
        let id = self.last_id;
        self.sample.made.push((id, entity));
        let value = |attribute: Attribute<'static>| match fixed.filter(|(name, _)| *name == attribute.name()) {
            Some((_, target)) => match attribute.ty().resolved() {
                Type::Aggregate(list) if self.dice.chance(2) => {
                    format!("(#{target},{})", self.value(list.element(), depth))
                }
                Type::Aggregate(_) => format!("(#{target})"),
                _ => format!("#{target}"),
            },
            None => self.attribute(attribute, id, depth),
        };
        let values: Vec<_> = entity.attributes().map(value).collect();
        writeln!(self.text, "#{id}={}({});", entity.name().to_uppercase(), values.join(",")).unwrap();
        id
    }

    fn attribute(&mut self, attribute: Attribute<'static>, id: u64, depth: usize) -> String {
        let is_simple = !matches!(attribute.ty().resolved(), Type::Entity(_) | Type::Select(_) | Type::Aggregate(_));
        // Few rules read the optional references of other instances, and those would make a sample very large.
        let odds = if depth == 0 {
            self.sample.given_odds
        } else if is_simple {
            2
        } else {
            1 + 2 * depth
        };
        match attribute.name() {
            _ if attribute.is_derived() => "*".into(),
            "GlobalId" => format!("'{}'", GlobalId::from_u128(id.into())),
            "OwnerHistory" => "$".into(),
            "Name" if depth > 0 && !self.dice.chance(8) => self.value(attribute.ty(), depth),
            _ if attribute.is_optional() && (depth >= DEPTH || !self.dice.chance(odds)) => "$".into(),
            _ => self.value(attribute.ty(), depth),
        }
    }

    fn value(&mut self, ty: Type<'static>, depth: usize) -> String {
        if self.sample.stray_odds > 0 && self.dice.chance(self.sample.stray_odds) {
            let point = self.schema.entity("IfcCartesianPoint").filter(|_| self.dice.chance(4));
            return match point {
                Some(point) => format!("#{}", self.add_instance(point, depth + 1, None)),
                None => self.dice.pick(STRAYS).into(),
            };
        }
        let variety = self.sample.variety;
        match ty.resolved() {
            Type::Integer => self.dice.pick(&INTEGERS[..variety.min(INTEGERS.len())]).to_string(),
            Type::Number if self.dice.chance(2) => self.dice.pick(INTEGERS).to_string(),
            Type::Real | Type::Number => self.dice.pick(&REALS[..variety.min(REALS.len())]).into(),
            Type::Boolean => self.dice.pick(&[".T.", ".F."]).into(),
            Type::Logical => self.dice.pick(&[".T.", ".F.", ".U."]).into(),
            Type::Binary(_) => self.dice.pick(BINARIES).into(),
            Type::String(_) => format!("'{}'", self.text(ty)),
            Type::Enumeration(enumeration) => {
                let items: Vec<_> = enumeration.items().collect();
                let is_mentioned = |item: &&str| self.sample.texts.iter().any(|hint| hint.eq_ignore_ascii_case(item));
                let liked: Vec<_> =
                    items.iter().copied().filter(|item| *item == "USERDEFINED" || is_mentioned(item)).collect();
                let pool = if liked.is_empty() || self.dice.chance(2) { &items } else { &liked };
                format!(".{}.", self.dice.pick(pool))
            }
            Type::Aggregate(list) => self.list(list, depth),
            Type::Select(select) => {
                let liked =
                    self.sample.types.iter().copied().filter(|liked| select.defined_type(liked.name()).is_some());
                let liked: Vec<_> = liked.map(Type::Defined).collect();
                let members: Vec<_> =
                    if liked.is_empty() || self.dice.chance(3) { select.members().collect() } else { liked };
                let member = self.dice.pick(&members);
                match (member, member.resolved()) {
                    (_, Type::Entity(_)) => self.reference(ty.resolved(), depth),
                    (Type::Defined(_), Type::Select(_)) => self.value(member, depth),
                    (Type::Defined(defined), _) => {
                        // The next value of this select is then likely to be of the same type.
                        self.sample.types.push(defined);
                        format!("{}({})", defined.name().to_uppercase(), self.value(member, depth))
                    }
                    _ => "$".into(),
                }
            }
            entity => self.reference(entity, depth),
        }
    }

    fn text(&mut self, ty: Type<'static>) -> &'h str {
        let own = if let Type::Defined(defined) = ty { self.hints.get(defined.name()) } else { None };
        let hints = own.into_iter().flatten().map(String::as_str).chain(self.sample.texts.iter().copied());
        let hints: Vec<_> = hints.filter_map(|hint| hint.strip_prefix('\'')).collect();
        if hints.is_empty() || self.dice.chance(4) { self.dice.pick(&["A", "B", "C"]) } else { self.dice.pick(&hints) }
    }

    fn list(&mut self, list: Aggregate<'static>, depth: usize) -> String {
        let extra = match list.element().resolved() {
            Type::Real => self.dice.pick(&[0, 1, 1, 1, 2, 2]),
            _ if depth > 1 => self.dice.pick(&[0, 0, 1]),
            _ => self.dice.pick(&[0, 0, 1, 1, 2]),
        };
        let length = (list.min() + extra).min(list.max().unwrap_or(usize::MAX));
        format!("({})", (0..length).map(|_| self.value(list.element(), depth)).collect::<Vec<_>>().join(","))
    }

    /// A reference to an instance of an entity or a select. Now and then it is one that the sample has already.
    fn reference(&mut self, ty: Type<'static>, depth: usize) -> String {
        let fitting: Vec<_> = self.sample.made.iter().filter(|made| admits(ty, made.1)).map(|made| made.0).collect();
        let odds = if self.sample.made.len() > MOST_INSTANCES { 1 } else { self.sample.reuse_odds };
        if !fitting.is_empty() && self.dice.chance(odds) {
            return format!("#{}", self.dice.pick(&fitting));
        }
        match self.choose_entity(ty).filter(|_| depth < DEPTH + 2) {
            Some(entity) => format!("#{}", self.add_instance(entity, depth + 1, None)),
            None => "$".into(),
        }
    }

    fn choose_entity(&mut self, ty: Type<'static>) -> Option<Entity<'static>> {
        let concrete =
            || self.schema.entities().filter(|&entity| !entity.is_abstract() && admits(ty, entity)).collect();
        let candidates = self.candidates.entry(ty).or_insert_with(concrete);
        let is_narrower = |liked: &Entity<'static>| admits(ty, *liked) && ty != Type::Entity(*liked);
        let liked: Vec<_> = self.sample.entities.iter().copied().filter(is_narrower).collect();
        let liked = (!liked.is_empty() && !self.dice.chance(3)).then(|| self.dice.pick(&liked));
        let pool: Vec<_> =
            candidates.iter().copied().filter(|entity| liked.is_none_or(|liked| entity.is_a(liked))).collect();
        (!pool.is_empty()).then(|| self.dice.pick(&pool))
    }
}

fn admits(ty: Type<'_>, entity: Entity<'_>) -> bool {
    match ty {
        Type::Entity(wanted) => entity.is_a(wanted),
        Type::Select(select) => select.admits_entity(entity),
        _ => false,
    }
}

/// An entity and its supertypes.
pub(crate) fn lineage(entity: Entity<'_>) -> impl Iterator<Item = Entity<'_>> {
    std::iter::successors(Some(entity), |entity| entity.supertypes().next())
}

/// The entities whose samples reach every rule: those with rules of their own, and for each defined type with rules the
/// first few that have an attribute which may hold it.
pub(crate) fn subjects(schema: &'static Schema) -> Vec<(Entity<'static>, Option<DefinedType<'static>>)> {
    let with_rules = schema.entities().filter(|entity| entity.rule_names().len() > 0);
    let mut subjects: Vec<_> = with_rules.map(|entity| (entity, None)).collect();
    for defined in schema.defined_types().filter(|defined| defined.rule_names().len() > 0) {
        let has_it = |entity: &Entity<'static>| entity.own_attributes().any(|attribute| holds(attribute.ty(), defined));
        subjects.extend(schema.entities().filter(has_it).take(3).map(|entity| (entity, Some(defined))));
    }
    subjects
}

fn holds(ty: Type<'_>, wanted: DefinedType<'_>) -> bool {
    match ty {
        Type::Defined(defined) => defined == wanted || holds(defined.underlying(), wanted),
        Type::Aggregate(list) => holds(list.element(), wanted),
        Type::Select(select) => select.defined_type(wanted.name()).is_some(),
        _ => false,
    }
}
