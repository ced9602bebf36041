//! The project's unit for each measure, looked up once.

use super::problem::{Problem, Read};
use std::sync::OnceLock;
use stepfile_ifc::express::DefinedType;
use stepfile_ifc::ifc::{IfcObjectDefinition, IfcProject};
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::units::Unit;
use stepfile_ifc::{Model, Result, View};

/// What the numbers of one measure are in.
#[derive(Clone)]
pub(super) enum Scale {
    Unit(Unit),
    /// They have no SI unit, and are compared as they are.
    Plain,
    /// The project names no unit, so they are taken to be in SI. This warning says so.
    Assumed(Problem),
}

pub(super) struct Units<'m> {
    model: &'m Model,
    projects: Vec<IfcProject<'m>>,
    /// By the index of the measure. It is `None` where the projects of a file disagree.
    known: Vec<OnceLock<Option<Read<Scale>>>>,
}

/// Whether IDS expects the values of this type in an SI unit. Money, levels in decibels and the like have none.
pub(super) fn has_si_unit(measure: DefinedType<'_>) -> bool {
    let exempt = ["Monetary", "ContextDependent", "Count", "Numeric", "SoundPowerLevel", "SoundPressureLevel"];
    let kind = measure.name().strip_prefix("Ifc").and_then(|name| name.strip_suffix("Measure"));
    kind.is_some_and(|kind| !exempt.contains(&kind) && !kind.ends_with("Ratio"))
}

impl<'m> Units<'m> {
    pub(super) fn new(model: &'m Model) -> Self {
        let known = model.schema().defined_types().map(|_| OnceLock::new()).collect();
        Self { model, projects: model.all().collect(), known }
    }

    /// The scale of a measure in the project that `element` belongs to.
    pub(super) fn scale(&self, element: View<'m>, measure: DefinedType<'_>) -> Read<Scale> {
        if !has_si_unit(measure) {
            return Ok(Scale::Plain);
        }
        let slot = &self.known[measure.index()];
        // The unit is found outside the lock, because finding it may start tasks that ask for it too.
        let shared = slot.get().cloned().unwrap_or_else(|| {
            let scale = self.shared_scale(measure.name());
            slot.get_or_init(|| scale).clone()
        });
        shared.unwrap_or_else(|| match element.cast::<IfcObjectDefinition>() {
            Some(object) => self.interpret(object.project_unit(measure.name()), measure.name()),
            // A resource, such as a material, belongs to no project in particular.
            None => self.interpret(self.model.unit(measure.name()), measure.name()),
        })
    }

    fn shared_scale(&self, measure: &str) -> Option<Read<Scale>> {
        let first = self.model.unit(measure);
        // If all the projects fail in the same way, the first one's error stands for them.
        let agrees = |project: &IfcProject<'_>| match (project.project_unit(measure), &first) {
            (Ok(unit), Ok(first)) => unit == *first,
            (Err(one), Err(other)) => {
                one.diagnostic().map(|one| one.code()) == other.diagnostic().map(|other| other.code())
            }
            _ => false,
        };
        self.projects.iter().skip(1).all(agrees).then(|| self.interpret(first, measure))
    }

    fn interpret(&self, unit: Result<Unit>, measure: &str) -> Read<Scale> {
        match unit.map_err(Problem::from) {
            Err(problem) if problem.0.code() == "missing-unit" => {
                let message = format!("the project gives no unit for {measure}, so its values are taken to be in SI");
                Ok(Scale::Assumed(match self.projects.first() {
                    Some(project) => Problem::at(project.view(), Severity::Warning, "missing-unit", message),
                    None => stepfile_ifc::Diagnostic::new(Severity::Warning, "missing-unit", message).into(),
                }))
            }
            unit => unit.map(Scale::Unit),
        }
    }
}
