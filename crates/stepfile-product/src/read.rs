//! Small ways of reading that the whole crate shares.

use foldhash::HashMap;
use std::borrow::Cow;
use stepfile::{Diagnostic, Diagnostics, Id, Instance, Result, Severity};
use stepfile_express::Entity;
use stepfile_model::{Model, View};

/// Moves an error into `found`, for work that goes on after it and gives what it could read.
pub(crate) fn or_report<T>(result: Result<T>, found: &mut Diagnostics) -> Option<T> {
    let unlocated = |message| Diagnostic::new(Severity::Error, "wrong-type", message);
    result.map_err(|error| found.push(error.diagnostic().cloned().unwrap_or_else(|| unlocated(error.to_string())))).ok()
}

pub(crate) fn warn(view: View<'_>, code: &'static str, message: impl FnOnce() -> String, found: &mut Diagnostics) {
    found.report(Severity::Warning, code, None, |_| view.diagnostic(Severity::Warning, code, message()));
}

/// A text attribute, or `None` if there is none. Exporters write `$`, `''` or `' '` for that, whatever the schema says.
pub(crate) fn text<'m>(view: View<'m>, attribute: &str) -> Result<Option<Cow<'m, str>>> {
    Ok(view.optional_in::<Cow<'m, str>>("", attribute)?.filter(|text| !text.trim().is_empty()))
}

/// Whether a text is the name that the recommended practices prescribe. Exporters vary its case and its separators.
pub(crate) fn is_named(text: Option<&str>, name: &str) -> bool {
    text.is_some_and(|text| text.trim().replace('_', " ").eq_ignore_ascii_case(name))
}

/// The instance that an attribute refers to, which must be an `entity`. An instance of a type that the schema lacks is
/// accepted, because a later edition may have added that type.
pub(crate) fn target<'m>(view: View<'m>, attribute: &str, entity: &str) -> Result<View<'m>> {
    let field = view.field("", attribute)?.ok_or_else(|| view.unset(attribute))?;
    let target = field.target(entity)?;
    if target.is_a(entity) || is_unknown(target) { Ok(target) } else { Err(field.mismatch(entity)) }
}

/// The instances that an attribute refers to, alone or in a list. Other values, such as `NULL_STYLE(.NULL.)`, are no
/// instances and are left out. An instance of an unknown type is read with the layout of `declarer`.
pub(crate) fn targets<'m>(view: View<'m>, declarer: &str, attribute: &str) -> Result<Vec<View<'m>>> {
    let Some(field) = view.field(declarer, attribute)? else { return Ok(Vec::new()) };
    let Some(items) = field.param.as_list() else { return Ok(vec![field.target("a reference")?]) };
    let references = items.filter(|item| item.as_typed().is_none() && item.as_enum().is_none());
    references.map(|item| field.with_param(item).target("a reference")).collect()
}

pub(crate) fn items(representation: View<'_>) -> Result<Vec<View<'_>>> {
    targets(representation, "representation", "items")
}

/// The ids in one parameter, at any depth, whether the file defines them or not.
pub(crate) fn ids_at(view: View<'_>, position: usize) -> Vec<Id> {
    let mut ids = Vec::new();
    view.instance().for_each_reference(|at, id| ids.extend((at == position).then_some(id)));
    ids
}

/// Like [`ids_at`], by name. There are none if the instance has no such attribute.
pub(crate) fn ids_in(view: View<'_>, attribute: &str) -> Vec<Id> {
    view.slot(attribute).map_or_else(Vec::new, |(_, position)| ids_at(view, position))
}

pub(crate) fn is_unknown(view: View<'_>) -> bool {
    view.declarations().next().is_none()
}

pub(crate) fn view_of<'m>(model: &'m Model, instance: &Instance<'_>) -> View<'m> {
    model.view_at(instance.id(), instance.index(), instance.type_id())
}

/// The instances of each entity, in file order. One pass on all threads serves them all, because it has to look at
/// every complex
/// instance of the file.
pub(crate) fn instances_of<'m, const N: usize>(model: &'m Model, names: [&str; N]) -> [Vec<View<'m>>; N] {
    let (schema, document) = (model.schema(), model.document());
    let entities = names.map(|name| schema.entity(name));
    let fits = |own: Entity<'_>| entities.map(|entity| entity.is_some_and(|entity| own.is_a(entity)));
    let types = document.type_names().filter_map(|(type_id, name)| Some((type_id, fits(schema.entity(name)?))));
    let types: HashMap<_, _> = types.filter(|(_, fitting)| fitting.contains(&true)).collect();
    // Nearly all complex instances are of these kinds, and their first part tells so without reading the long rest.
    let unwanted = ["bounded_curve", "bounded_surface", "representation_context"].map(|name| schema.entity(name));
    let may_fit = |complex: &Instance<'_>| {
        let first = complex.parts().next().and_then(|(name, _)| schema.entity(&name));
        !first.is_some_and(|first| unwanted.iter().flatten().any(|&entity| first.is_a(entity)))
    };
    let either = |one: [bool; N], other: [bool; N]| std::array::from_fn(|index| one[index] | other[index]);
    let with_fitting = |instance: Instance<'_>| {
        let view = view_of(model, &instance);
        match instance.type_id() {
            Some(type_id) => Some((view, types[&type_id])),
            None => may_fit(&instance).then(|| (view, view.declarations().map(fits).fold([false; N], either))),
        }
    };
    let candidates = document.instances_of_types(&types.keys().copied().collect::<Vec<_>>(), |_| true);
    let batches = candidates.map_batches(|batch| batch.filter_map(with_fitting).collect::<Vec<_>>());
    let mut all = [const { Vec::new() }; N];
    for (view, fitting) in batches.into_iter().flatten() {
        all.iter_mut().zip(fitting).for_each(|(views, fits)| views.extend(fits.then_some(view)));
    }
    all
}
