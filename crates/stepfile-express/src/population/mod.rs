//! The instances of a document, each matched with its entities in a schema.

mod shape;

pub(crate) use shape::Shape;

use std::ops::Range;

use foldhash::HashMap;
use stepfile::{Document, Id, Instance, Instances};

use crate::model::{Model, TypeRef};

/// A document as a schema sees it, and which of its instances are to be checked.
pub(crate) struct Population<'a> {
    pub model: &'a Model,
    pub document: &'a Document<'a>,
    /// First one for each type of the document, then one for unknown and removed instances, then the complex ones.
    pub shapes: Vec<Shape>,
    /// The place in `shapes` for each instance, by its index. It is empty if there is a selection.
    shape_of: Vec<u32>,
    selection: Option<Selection>,
}

/// The instances to check, if that is not all of them. Shapes are then looked up on demand, so that the size of
/// the document does not matter.
struct Selection {
    /// Their indexes, in ascending order.
    indexes: Vec<usize>,
    /// The shape of each complex instance of the document, by its index.
    complex_shapes: HashMap<usize, usize>,
    unknown_shape: usize,
}

fn entity_named(model: &Model, name: &str) -> Option<u32> {
    if let TypeRef::Entity(entity) = model.find(name)? { Some(entity) } else { None }
}

/// A shape for each type of the document, and a last one for instances that the schema does not know.
fn simple_shapes(model: &Model, document: &Document<'_>) -> Vec<Shape> {
    let entities = document.type_names().map(|(_, name)| entity_named(model, name)).chain([None]);
    entities.map(|entity| Shape::new(model, entity.into_iter().collect(), false)).collect()
}

impl<'a> Population<'a> {
    /// For checking every instance.
    pub(crate) fn new(model: &'a Model, document: &'a Document<'a>) -> Self {
        let mut shapes = simple_shapes(model, document);
        let unknown = shapes.len() as u32 - 1;

        let mut shape_of = Vec::with_capacity(document.index_end());
        let mut combinations = HashMap::default();
        for batch in document.instances().map_batches(|batch| Batch::new(model, batch, unknown)) {
            shape_of.resize(batch.first.max(shape_of.len()), unknown);
            let global = batch.combinations.into_iter().map(|parts| {
                *combinations.entry(parts).or_insert_with_key(|parts| {
                    shapes.push(Shape::new(model, parts.clone(), true));
                    shapes.len() as u32 - 1
                })
            });
            let global: Vec<u32> = global.collect();
            let number = |local: u32| local.checked_sub(unknown + 1).map_or(local, |at| global[at as usize]);
            shape_of.extend(batch.shapes.into_iter().map(number));
        }
        shape_of.resize(document.index_end(), unknown);
        Self { model, document, shapes, shape_of, selection: None }
    }

    /// For checking only the instances with these ids.
    pub(crate) fn selected(model: &'a Model, document: &'a Document<'a>, ids: &[Id]) -> Self {
        let mut shapes = simple_shapes(model, document);
        let unknown_shape = shapes.len() - 1;
        let (mut complex_shapes, mut combinations) = (HashMap::default(), HashMap::default());
        for instance in document.instances_of_types(&[], |_| true) {
            let parts: Option<Vec<u32>> = instance.parts().map(|(name, _)| entity_named(model, &name)).collect();
            let Some(parts) = parts else { continue };
            let number = *combinations.entry(parts).or_insert_with_key(|parts| {
                shapes.push(Shape::new(model, parts.clone(), true));
                shapes.len() - 1
            });
            complex_shapes.insert(instance.index(), number);
        }
        let mut indexes: Vec<_> = ids.iter().filter_map(|&id| Some(document.index_and_type(id)?.0)).collect();
        indexes.sort_unstable();
        indexes.dedup();
        let selection = Some(Selection { indexes, complex_shapes, unknown_shape });
        Self { model, document, shapes, shape_of: Vec::new(), selection }
    }

    /// The indexes of the instances to check in ascending order, or `None` if all are checked.
    pub(crate) fn selection(&self) -> Option<&[usize]> {
        self.selection.as_ref().map(|selection| &selection.indexes[..])
    }

    pub(crate) fn is_checked(&self, index: usize) -> bool {
        self.selection().is_none_or(|indexes| indexes.binary_search(&index).is_ok())
    }

    /// Hands the instances to be checked to `check` in batches. Each batch has a state of its own, which `start`
    /// makes and `finish` turns into a result.
    pub(crate) fn check_batches<State, R: Send>(
        &self,
        start: impl Fn() -> State + Sync + Send,
        check: impl Fn(&mut State, &Instance<'a>) + Sync + Send,
        finish: impl Fn(State) -> R + Sync + Send,
    ) -> Vec<R> {
        let Some(indexes) = self.selection() else {
            return self.document.instances().map_batches(|batch| {
                let mut state = start();
                batch.for_each(|instance| check(&mut state, &instance));
                finish(state)
            });
        };
        let mut state = start();
        for instance in indexes.iter().filter_map(|&index| self.document.get_index(index)) {
            check(&mut state, &instance);
        }
        vec![finish(state)]
    }

    /// The place in `shapes` for the instance with this index.
    #[inline]
    pub(crate) fn shape_number(&self, index: usize) -> usize {
        match self.shape_of.get(index) {
            Some(&number) => number as usize,
            None => self.look_up_shape(index),
        }
    }

    #[cold]
    fn look_up_shape(&self, index: usize) -> usize {
        let selection = self.selection.as_ref().expect("without a selection, every index has its shape listed");
        match self.document.get_index(index).and_then(|instance| instance.type_id()) {
            Some(type_id) => type_id.index(),
            None => selection.complex_shapes.get(&index).copied().unwrap_or(selection.unknown_shape),
        }
    }

    #[inline]
    pub(crate) fn shape(&self, index: usize) -> &Shape {
        &self.shapes[self.shape_number(index)]
    }

    #[inline]
    pub(crate) fn index_of(&self, id: Id) -> Option<usize> {
        self.document.index_and_type(id).map(|(index, _)| index)
    }

    /// The indexes of all instances of the document whose shape passes `test`, in file order.
    pub(crate) fn with_shape(&self, test: impl Fn(usize, &Shape) -> bool) -> impl Iterator<Item = usize> {
        let wanted: Vec<bool> = self.shapes.iter().enumerate().map(|(number, shape)| test(number, shape)).collect();
        let is_any_wanted = wanted.contains(&true);
        let looked_up = (is_any_wanted && self.selection.is_some()).then(|| self.instances_with_shape(&wanted));
        let listed = if is_any_wanted { 0..self.shape_of.len() } else { 0..0 };
        let listed = listed.filter(move |&index| wanted[self.shape_number(index)]);
        listed.chain(looked_up.into_iter().flatten().map(|instance| instance.index()))
    }

    /// The instances whose shape is marked in `wanted`, found through the document's index of types.
    pub(crate) fn instances_with_shape(&self, wanted: &[bool]) -> Instances<'a> {
        let types = self.document.type_names().map(|(type_id, _)| type_id);
        let types: Vec<_> = types.filter(|type_id| wanted[type_id.index()]).collect();
        self.document.instances_of_types(&types, |complex| wanted[self.shape_number(complex.index())])
    }

    /// The bytes of one parameter.
    pub(crate) fn span(&self, instance: &Instance<'_>, position: usize) -> Range<u64> {
        instance.param(position).map_or_else(|| instance.span(), |param| self.document.span_of(instance, param))
    }
}

/// The shapes of consecutive instances. The complex shapes are numbered within the batch.
struct Batch {
    first: usize,
    shapes: Vec<u32>,
    combinations: Vec<Vec<u32>>,
}

impl Batch {
    fn new(model: &Model, instances: Instances<'_>, unknown: u32) -> Self {
        let mut batch =
            Self { first: 0, shapes: Vec::with_capacity(instances.size_hint().0), combinations: Vec::new() };
        let (mut numbers, mut parts) = (HashMap::<Vec<u32>, u32>::default(), Vec::new());
        for instance in instances {
            if batch.shapes.is_empty() {
                batch.first = instance.index();
            }
            batch.shapes.resize(instance.index() - batch.first, unknown);
            batch.shapes.push(if let Some(type_id) = instance.type_id() {
                type_id.index() as u32
            } else {
                parts.clear();
                if !instance.parts().all(|(name, _)| entity_named(model, &name).map(|part| parts.push(part)).is_some())
                {
                    unknown
                } else if let Some(&number) = numbers.get(&parts) {
                    number
                } else {
                    batch.combinations.push(parts.clone());
                    *numbers.entry(parts.clone()).or_insert(unknown + batch.combinations.len() as u32)
                }
            });
        }
        batch
    }
}
