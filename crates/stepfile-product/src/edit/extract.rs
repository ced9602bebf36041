//! A new model of some products.

use super::descriptions::Descriptions;
use super::reach::Reach;
use crate::Assembly;
use foldhash::HashSet;
use stepfile::{Diagnostics, Document, Id, Item, Limits, Options, Result, Severity, Value, Writer};
use stepfile_model::{Model, View};

/// A model of the selected products, with their components, shapes, colours, materials, properties and tolerances.
///
/// An id may be that of a product (see [`Assembly::products_of`]) or of an occurrence, which stands for its product.
/// Each product is a root of the result, in its own coordinates, unless it is a component of another selected one. Any
/// other instance comes with what it refers to and what describes it.
///
/// Ids and the text of instances stay as they are. Lists that several products share, such as layers, keep only the
/// members that are in the result. The errors of the product structure are added to `found`, and so is a warning
/// for each constraint that the model keeps and the result does not.
///
/// ```
/// use stepfile_product::{Assembly, extract, stepfile::Diagnostics};
///
/// # let model = stepfile_product::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/hinge.stp"))?;
/// let pin = Assembly::new(&model).products().find(|product| product.name() == "Pin").unwrap().id();
/// let alone = extract(&model, [pin], &mut Diagnostics::new())?;
/// assert_eq!(Assembly::new(&alone).products().len(), 1);
/// # Ok::<(), stepfile_product::stepfile::Error>(())
/// ```
///
/// # Errors
///
/// If an id names no instance.
pub fn extract(model: &Model, selection: impl IntoIterator<Item = Id>, found: &mut Diagnostics) -> Result<Model> {
    let assembly = Assembly::new(model);
    let errors = assembly.diagnostics().iter().filter(|finding| finding.severity() == Severity::Error);
    errors.for_each(|error| found.push(error.clone()));

    let (mut starts, mut is_wanted) = (Vec::new(), vec![false; assembly.products.len()]);
    for id in selection {
        match assembly.occurrence(id) {
            Some(occurrence) => is_wanted[occurrence.product().index] = true,
            None => starts.push(model.get::<View<'_>>(id)?.id()),
        }
        assembly.products_of(id).for_each(|product| is_wanted[product.index] = true);
    }
    // A usage brings its component, but a mapped item would bring only the shape.
    for &index in assembly.bottom_up.iter().rev() {
        for occurrence in assembly.product_at(index).components() {
            is_wanted[occurrence.product().index] |= is_wanted[index];
        }
    }
    let products = assembly.products.iter().zip(is_wanted).filter(|&(_, is_wanted)| is_wanted);
    starts.extend(products.map(|(product, _)| product.definition.id()));

    let (descriptions, nothing) = (Descriptions::new(&assembly), HashSet::default());
    let reach = Reach::new(model, &descriptions, starts, &nothing);
    let mut document = without_loose_anchors(model.document(), &reach)?;
    document.remove_all(reach.rest())?;
    let part = Model::new(document, model.schema_source());
    super::warn_of_new_faults(model, &part, found);
    Ok(part)
}

/// A copy without the anchors that name something outside `reach`. Edits cannot change anchors, so if there are such,
/// the copy is written anew.
fn without_loose_anchors(document: &Document<'static>, reach: &Reach<'_>) -> Result<Document<'static>> {
    let is_kept = |item: &Item<'_>| match item {
        Item::Anchor(anchor) => {
            let mut values: Vec<_> = anchor.tags().map(|(_, value)| value).chain([anchor.value()]).collect();
            while let Some(value) = values.pop() {
                match value.untyped() {
                    Value::List(items) => values.extend(items),
                    &Value::Ref(id) if document.get(id).is_some() && !reach.contains(id) => return false,
                    _ => {}
                }
            }
            true
        }
        _ => true,
    };
    if document.anchors().all(|anchor| is_kept(&Item::Anchor(anchor))) {
        return Ok(document.clone());
    }
    let mut writer = Writer::new(Vec::new());
    document.items().filter(is_kept).try_for_each(|item| writer.write(item))?;
    // The instances have been read once already, under the limits that the caller chose.
    let limits = Limits::new().nesting_depth(256).instance_bytes(usize::MAX);
    Options::new().limits(limits).check_references(false).parse_owned(writer.finish()?)
}
