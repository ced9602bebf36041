//! The instances of a document, each matched with its entities in a schema.

mod shape;

pub(crate) use shape::Shape;

use std::ops::Range;

use foldhash::HashMap;
use stepfile::{Document, Id, Instance, Instances};

use crate::model::{Model, TypeRef};

pub(crate) struct Population<'a> {
    pub model: &'a Model,
    pub document: &'a Document<'a>,
    /// First one for each type of the document, then one for removed instances, then the complex ones.
    pub shapes: Vec<Shape>,
    /// By the index of an instance.
    shape_of: Vec<u32>,
}

impl<'a> Population<'a> {
    pub(crate) fn new(model: &'a Model, document: &'a Document<'a>) -> Self {
        let entity = |name: &str| if let TypeRef::Entity(entity) = model.find(name)? { Some(entity) } else { None };
        let simple = document.type_names().map(|(_, name)| entity(name)).chain([None]);
        let mut shapes: Vec<_> = simple.map(|it| Shape::new(model, it.into_iter().collect(), false)).collect();
        let unknown = shapes.len() as u32 - 1;

        let mut shape_of = Vec::with_capacity(document.index_end());
        let mut combinations = HashMap::default();
        for batch in document.instances().map_batches(|batch| Batch::new(batch, unknown, entity)) {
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
        Self { model, document, shapes, shape_of }
    }

    /// The place in `shapes` for the instance with this index.
    #[inline]
    pub(crate) fn shape_number(&self, index: usize) -> usize {
        self.shape_of[index] as usize
    }

    #[inline]
    pub(crate) fn shape(&self, index: usize) -> &Shape {
        &self.shapes[self.shape_number(index)]
    }

    #[inline]
    pub(crate) fn index_of(&self, id: Id) -> Option<usize> {
        self.document.index_and_type(id).map(|(index, _)| index)
    }

    /// The indexes of the instances whose shape passes `test`, in file order.
    pub(crate) fn select(&self, test: impl Fn(usize, &Shape) -> bool) -> impl Iterator<Item = usize> {
        let wanted: Vec<bool> = self.shapes.iter().enumerate().map(|(number, shape)| test(number, shape)).collect();
        let len = if wanted.contains(&true) { self.shape_of.len() } else { 0 };
        (0..len).filter(move |&index| wanted[self.shape_number(index)])
    }

    /// The bytes of one parameter.
    pub(crate) fn span(&self, instance: &Instance<'_>, position: usize) -> Range<u64> {
        instance.param(position).map_or_else(|| instance.span(), |param| self.document.span_of(instance, param))
    }
}

/// The shapes of a run of instances, with the complex ones numbered within the run.
struct Batch {
    first: usize,
    shapes: Vec<u32>,
    combinations: Vec<Vec<u32>>,
}

impl Batch {
    fn new(instances: Instances<'_>, unknown: u32, entity: impl Fn(&str) -> Option<u32>) -> Self {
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
                if !instance.parts().all(|(name, _)| entity(&name).map(|it| parts.push(it)).is_some()) {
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
