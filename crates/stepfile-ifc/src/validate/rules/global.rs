//! The two rules about a whole file.

use super::Outcomes;
use super::direction::{UnitVector, are_parallel};
use super::logic::{Truth, all, at_most, less};
use super::names::Attr::{self, *};
use super::names::Kind::{self, *};
use super::reader::{Doubt, MAX_NESTING, Node, Reader};
use super::value::Value;
use crate::Release;
use glam::DVec3;

const SINGLE_PROJECT: &str = "IfcSingleProjectInstance";
const SAME_WORLD: &str = "IfcRepresentationContextSameWCS";
pub(super) const NAMES: [&str; 2] = [SINGLE_PROJECT, SAME_WORLD];

/// In the whole model, a rule is reported at the instance that breaks it. In a selection, it is reported at each
/// selected instance of its entity.
pub(super) fn check<'a>(reader: &'a Reader<'a>, selection: Option<&[Node<'a>]>, outcomes: &mut Outcomes) {
    let mut run = |name, kind: Kind, culprit_among: fn(&[Node<'a>]) -> Option<(Node<'a>, String)>| {
        let selected: Option<Vec<_>> = selection.map(|all| all.iter().copied().filter(|node| node.is(kind)).collect());
        if selected.as_ref().is_some_and(Vec::is_empty) {
            return;
        }
        let node =
            |instance: stepfile::Instance<'_>| reader.node_at(instance.id(), instance.index(), instance.type_id());
        let population: Vec<_> = reader.facts.instances_of(kind).map(node).collect();
        let culprit = culprit_among(&population);
        if let Some(doubt) = reader.take_doubt() {
            for subject in selected.unwrap_or_else(|| vec![population[0]]) {
                outcomes.undecided(name, subject.view(), doubt);
            }
        } else if let Some((culprit, message)) = culprit {
            for subject in selected.unwrap_or_else(|| vec![culprit]) {
                outcomes.found.rule(name, subject.view(), || message.clone());
            }
        }
    };
    run(SINGLE_PROJECT, IfcProject, second_project);
    run(SAME_WORLD, IfcGeometricRepresentationContext, context_in_another_world);
}

fn second_project<'a>(projects: &[Node<'a>]) -> Option<(Node<'a>, String)> {
    Some((*projects.get(1)?, format!("a file may have at most one project, but this has {}", projects.len())))
}

/// Each context is compared with the first, unless they share their coordinate system. If the last such comparison
/// cannot be decided, the published rule fails too.
fn context_in_another_world<'a>(contexts: &[Node<'a>]) -> Option<(Node<'a>, String)> {
    let (&first, others) = contexts.split_first().filter(|(_, others)| !others.is_empty())?;
    let (world, precision) = (inherited(first, WorldCoordinateSystem), precision_of(first));
    let mut culprit = None;
    for &context in others {
        context.reader.earn_steps();
        let own_world = inherited(context, WorldCoordinateSystem);
        if world.is_same_as(&own_world) != Some(false) {
            continue;
        }
        // Before IFC4X3, the published rule compares the first origin with itself.
        let origins = [&world, if first.release() >= Release::Ifc4x3 { &own_world } else { &world }].map(origin);
        let [axes, own_axes] = [&world, &own_world].map(plane_axes);
        let vectors = [origins, [axes[0], own_axes[0]], [axes[1], own_axes[1]]];
        let agree = all(vectors.map(|[one, other]| are_close(one, other, precision)));
        let agree = all([are_similar_precisions(precision, precision_of(context)), agree]);
        culprit = (agree != Some(true)).then_some(context);
        if agree == Some(false) {
            break;
        }
    }
    let demand = "all geometric contexts must have the same world coordinate system and the same precision below 1";
    culprit.map(|context| (context, format!("{demand}, but {} and {} do not", first.view(), context.view())))
}

/// An attribute of a context, which a subcontext takes from its parent.
pub(super) fn inherited(mut context: Node<'_>, attribute: Attr) -> Value<'_> {
    for _ in 0..MAX_NESTING {
        if !context.is(IfcGeometricRepresentationSubContext) {
            return context.get(attribute);
        }
        let Some(parent) = context.get(ParentContext).node() else { return Value::UNKNOWN };
        context = parent;
    }
    context.reader.give_up(Doubt::Cycle).unwrap_or(Value::UNKNOWN)
}

fn precision_of(context: Node<'_>) -> f64 {
    let default = if context.is(IfcGeometricRepresentationSubContext) { 1e-5 } else { 1e-6 };
    inherited(context, Precision).number().unwrap_or(default)
}

/// Whether both are between 0 and 1, and differ by at most a thousandth.
fn are_similar_precisions(one: f64, other: f64) -> Truth {
    let is_near = |small: f64, large: f64| at_most(Some(large), Some(1.001 * small));
    all([less(Some(0.0), Some(one)), less(Some(other), Some(1.0)), is_near(one, other), is_near(other, one)])
}

/// Three numbers, of which the third is 0 in the plane.
type Components = [Option<f64>; 3];

fn are_close(one: Components, other: Components, precision: f64) -> Truth {
    let is_below = |low: Option<f64>, high: Option<f64>| less(low, high.map(|high| high + precision));
    all(one.into_iter().zip(other).flat_map(|(one, other)| [is_below(one, other), is_below(other, one)]))
}

fn origin(placement: &Value<'_>) -> Components {
    let coordinates = placement.get(Location).get(Coordinates);
    let height = if coordinates.len() > Some(2) { coordinates.at(2).number() } else { Some(0.0) };
    [coordinates.at(0).number(), coordinates.at(1).number(), height]
}

/// The x and y axes of a placement. They are unknown if its directions do not define them.
fn plane_axes(placement: &Value<'_>) -> [Components; 2] {
    let reference = placement.get(RefDirection);
    let (x, y) = if placement.is(IfcAxis2Placement2D) {
        let x = UnitVector::of(&reference).unwrap_or(UnitVector { components: DVec3::X, dimension: 2 });
        (Some(x.components), (x.dimension == 2).then(|| DVec3::Z.cross(x.components)))
    } else if placement.is(IfcAxis2Placement3D) {
        let z =
            UnitVector::of(&placement.get(Axis)).map_or(Some(DVec3::Z), |z| (z.dimension == 3).then_some(z.components));
        let x = z.and_then(|z| x_axis(z, &reference));
        (x, z.zip(x).and_then(|(z, x)| z.cross(x).try_normalize()))
    } else {
        (None, None)
    };
    [x, y].map(|axis| axis.map_or([None, None, Some(0.0)], |axis| axis.to_array().map(Some)))
}

/// The part of the reference direction that is at right angles to `z`.
fn x_axis(z: DVec3, reference: &Value<'_>) -> Option<DVec3> {
    let roughly = if reference.is_known() {
        UnitVector::of(reference).filter(|unit| unit.dimension == 3 && !are_parallel(unit.components, z))?.components
    } else if z == DVec3::X {
        DVec3::Y
    } else {
        DVec3::X
    };
    Some((roughly - roughly.dot(z) * z).normalize_or(roughly))
}
