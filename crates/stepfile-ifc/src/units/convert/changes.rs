//! Which kinds of unit change, from what and to what.

use super::NamedUnit;
use super::scale::Scale;
use crate::ifc::{IfcProject, IfcProjectLibrary, IfcUnitAssignment};
use crate::units::project::unit_in;
use crate::units::{Unit, UnitDefinition, UnitKind, unit_type};
use crate::{Model, Release, TypedView, View};
use stepfile::{Error, Result, Value};
use stepfile_express::Type;

/// Whatever is assigned for these, latitudes are in degrees, levels of sound in decibels, and a pH has no unit.
const FIXED: [&str; 4] = ["COMPOUNDPLANEANGLEUNIT", "PHUNIT", "SOUNDPOWERLEVELUNIT", "SOUNDPRESSURELEVELUNIT"];

/// An assignment with all its units consists of a few hundred instances. This limit also ends a cycle.
const MOST_COMPARISONS: usize = 4096;

/// How the values of one kind change, or why that is not known. The latter is an error only if there is such a value.
pub(super) type Rate = Result<Scale, String>;

/// The unit that an assignment gets.
pub(super) enum Target<'r> {
    Named(NamedUnit),
    /// A copy of this unit of another model.
    Copy(View<'r>),
    /// The derived unit that the assignment has, made of SI units.
    DerivedSi,
    /// The assignment keeps what it has, since the wanted unit cannot be read.
    Unknown,
}

pub(super) struct Change<'r> {
    pub(super) kind: UnitKind,
    pub(super) target: Target<'r>,
    rate: Rate,
    /// For messages: `millimetre to metre`.
    description: String,
}

#[derive(Default)]
pub(super) struct Changes<'r>(Vec<Change<'r>>);

/// A project or a library, which is what assigns units.
pub(super) struct Context<'m> {
    pub(super) view: View<'m>,
    pub(super) assignment: Option<IfcUnitAssignment<'m>>,
    /// Whether it is a library beside a project, whose units hold wherever the library assigns none.
    pub(super) inherits: bool,
}

/// The projects, and the libraries that assign units.
pub(super) fn contexts(model: &Model) -> Result<Vec<Context<'_>>> {
    let mut contexts = Vec::new();
    for project in model.all::<IfcProject>() {
        contexts.push(Context { view: project.view(), assignment: project.units_in_context()?, inherits: false });
    }
    let inherits = !contexts.is_empty();
    for library in model.all::<IfcProjectLibrary>() {
        let assignment = library.units_in_context()?;
        contexts.extend(assignment.is_some().then_some(Context { view: library.view(), assignment, inherits }));
    }
    Ok(contexts)
}

/// Each kind of unit that a value can be in without naming it.
fn kinds_in(release: Release) -> Vec<UnitKind> {
    let mut kinds = Vec::new();
    for name in ["IfcUnitEnum", "IfcDerivedUnitEnum"] {
        if let Some(Type::Enumeration(names)) = release.schema().defined_type(name).map(|defined| defined.underlying())
        {
            kinds.extend(names.items().filter(|&name| name != "USERDEFINED").map(UnitKind::Standard));
        }
    }
    kinds.push(UnitKind::Monetary);
    kinds
}

/// The unit of this kind that all contexts use; `None` if they assign none.
fn unit_in_use<'m>(contexts: &[Context<'m>], kind: &UnitKind) -> Result<Option<UnitDefinition<'m>>> {
    let Some((first, others)) = contexts.split_first() else { return Ok(None) };
    let common = unit_in(first.assignment, |own| own == kind)?;
    for context in others {
        let own = unit_in(context.assignment, |own| own == kind)?;
        if !(own.is_none() && context.inherits || agree(common.as_ref(), own.as_ref())) {
            let message = format!(
                "{} has another {kind} unit than {}, and only a model with one unit of a kind can be converted",
                context.view, first.view
            );
            return Err(context.view.fault("not-supported", message));
        }
    }
    Ok(common)
}

/// The size of a unit in use, where no unit means SI.
fn size_of(unit: Option<&UnitDefinition<'_>>) -> Option<Unit> {
    unit.map_or(Some(Unit::SI), UnitDefinition::size)
}

fn agree(first: Option<&UnitDefinition<'_>>, second: Option<&UnitDefinition<'_>>) -> bool {
    match (first, second) {
        (Some(first), Some(second)) => first.is_same_as(second),
        // Amounts without a currency make no claim that a currency could contradict.
        _ if first.or(second).is_some_and(|unit| *unit.kind() == UnitKind::Monetary) => true,
        _ => size_of(first).zip(size_of(second)).is_some_and(|(first, second)| first.is_close_to(second)),
    }
}

fn name_of(unit: Option<&UnitDefinition<'_>>) -> String {
    unit.map_or_else(|| "unset (SI)".into(), |unit| unit.to_string().replace('_', " "))
}

impl<'r> Changes<'r> {
    pub(super) fn to_units(model: &Model, units: &[NamedUnit]) -> Result<Self> {
        let (contexts, mut changes) = (contexts(model)?, Self::default());
        if contexts.is_empty() {
            return Err(Error::refused("the file has no project, and so no units"));
        }
        for (index, new) in units.iter().enumerate() {
            let kind = UnitKind::Standard(new.kind().as_str());
            if units[..index].iter().any(|earlier| earlier.kind() == new.kind()) {
                return Err(Error::refused(format!("a model can have only one {kind} unit")));
            }
            let old = unit_in_use(&contexts, &kind)?;
            let old_size = old.as_ref().map_or(Ok(Unit::SI), |old| Unit::of(old.view()))?;
            let scale = Scale::between(old_size, new.size);
            if scale != Scale::Same || old.is_none() {
                let description = format!("{} to {}", name_of(old.as_ref()), new.to_string().escape_debug());
                changes.0.push(Change { kind, target: Target::Named(new.clone()), rate: Ok(scale), description });
            }
        }
        Ok(changes)
    }

    pub(super) fn to_units_of(model: &Model, reference: &'r Model) -> Result<Self> {
        let (own, wanted) = (contexts(model)?, contexts(reference)?);
        if own.is_empty() || wanted.is_empty() || have_equal_assignments(&own, &wanted) {
            return Ok(Self::default());
        }
        let change = |kind| Change::between(unit_in_use(&own, &kind), unit_in_use(&wanted, &kind), kind);
        Ok(Self(model.release().into_iter().flat_map(kinds_in).filter_map(change).collect()))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Change<'r>> {
        self.0.iter()
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let replaced = self.iter().filter(|change| !matches!(change.target, Target::Unknown));
        replaced.map(|change| format!("{}: {}", change.kind, change.description)).collect()
    }

    /// What happens to the values of a measure such as `IfcAreaMeasure`; `None` if nothing does.
    pub(super) fn rate_of(&self, measure: &str) -> Option<&Rate> {
        let wanted = unit_type(measure).filter(|wanted| !FIXED.contains(&wanted.as_str()))?;
        let change = self.iter().find(|change| match change.kind {
            UnitKind::Standard(name) => name == wanted,
            _ => wanted == "MONETARYUNIT",
        });
        Some(&change?.rate).filter(|rate| **rate != Ok(Scale::Same))
    }

    /// The scale of a kind that geometry depends on. `user` is the instance that needs it.
    pub(super) fn scale_of(&self, kind: &UnitKind, user: View<'_>) -> Result<Scale> {
        match self.iter().find(|change| change.kind == *kind) {
            None => Ok(Scale::Same),
            Some(Change { rate: Ok(scale), .. }) => Ok(*scale),
            Some(Change { rate: Err(reason), .. }) => Err(unknown_rate(user, reason)),
        }
    }
}

pub(super) fn unknown_rate(user: View<'_>, reason: &str) -> Error {
    user.fault("not-supported", format!("{user} has a value that cannot be converted, since {reason}"))
}

impl<'r> Change<'r> {
    /// `None` if the two agree.
    fn between(
        old: Result<Option<UnitDefinition<'_>>>,
        new: Result<Option<UnitDefinition<'r>>>,
        kind: UnitKind,
    ) -> Option<Self> {
        let target = match (&new, &kind) {
            (Ok(Some(new)), _) => Target::Copy(new.view()),
            (Ok(None), UnitKind::Standard(name)) if old.is_ok() => {
                NamedUnit::si(name).map_or(Target::DerivedSi, Target::Named)
            }
            _ => Target::Unknown,
        };
        let new_name = name_of(new.as_ref().map_or(None, Option::as_ref));
        let (rate, old_name) = match (old, new) {
            (Ok(old), Ok(new)) if agree(old.as_ref(), new.as_ref()) => return None,
            (Ok(old), Ok(new)) => {
                let (old_size, old_name) = (size_of(old.as_ref()), name_of(old.as_ref()));
                let scale = old_size.zip(size_of(new.as_ref())).map(|(old, new)| Scale::between(old, new));
                let unknown =
                    || format!("the {kind} units differ, {old_name} and {new_name}, and their rate is unknown");
                (scale.ok_or_else(unknown), old_name)
            }
            (Err(error), _) => (Err(format!("its {kind} unit cannot be read: {error}")), "unreadable".into()),
            (Ok(old), Err(error)) => {
                (Err(format!("the other model's {kind} unit cannot be read: {error}")), name_of(old.as_ref()))
            }
        };
        let description = format!("{old_name} to {new_name}");
        Some(Self { kind, target, rate, description })
    }
}

/// Whether each model has one assignment, and the two are equal value for value. Their units then agree whatever they
/// mean, even if they cannot be read.
fn have_equal_assignments(first: &[Context<'_>], second: &[Context<'_>]) -> bool {
    let ([Context { assignment: Some(first), .. }], [Context { assignment: Some(second), .. }]) = (first, second)
    else {
        return false;
    };
    let (first_model, second_model) = (first.model(), second.model());
    let mut pending = vec![(Value::from(first.id()), Value::from(second.id()))];
    let mut budget = MOST_COMPARISONS;
    while let Some(pair) = pending.pop() {
        let (first, second) = match pair {
            (Value::List(first), Value::List(second)) => (first, second),
            (Value::Ref(first), Value::Ref(second)) => match (first_model.view(first), second_model.view(second)) {
                (Some(first), Some(second)) if first.type_name() == second.type_name() && budget > 0 => {
                    budget -= 1;
                    (first.instance().values(), second.instance().values())
                }
                _ => return false,
            },
            (first, second) if first == second => continue,
            _ => return false,
        };
        if first.len() != second.len() {
            return false;
        }
        pending.extend(first.into_iter().zip(second));
    }
    true
}
