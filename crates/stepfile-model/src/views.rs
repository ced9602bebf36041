//! Going through the instances of one entity.

use crate::{Model, TypedView};
use std::marker::PhantomData;
use stepfile::Instances;

/// Instances of a [`Model`] as `T`s, in file order.
#[derive(Clone, Debug)]
pub struct Views<'m, T> {
    model: &'m Model,
    instances: Instances<'m>,
    kind: PhantomData<fn() -> T>,
}

impl<'m, T> Views<'m, T> {
    pub(crate) fn new(model: &'m Model, instances: Instances<'m>) -> Self {
        Self { model, instances, kind: PhantomData }
    }

    /// The number of instances that the iterator has yet to give.
    pub fn len(&self) -> usize {
        self.instances.clone().count()
    }

    /// Whether there are no more instances.
    pub fn is_empty(&self) -> bool {
        self.instances.clone().next().is_none()
    }

    /// Like [`Instances::map_batches`]: calls `task` for runs of them on all threads, and gives the results in order.
    pub fn map_batches<R: Send>(self, task: impl Fn(Self) -> R + Sync + Send) -> Vec<R> {
        let model = self.model;
        self.instances.map_batches(|instances| task(Self { model, instances, kind: PhantomData }))
    }

    /// Like [`Instances::for_each_batch`]: hands each result to `consume` in order, and holds only a few.
    pub fn for_each_batch<R: Send, E>(
        self,
        task: impl Fn(Self) -> R + Sync + Send,
        consume: impl FnMut(R) -> Result<(), E>,
    ) -> Result<(), E> {
        let model = self.model;
        self.instances.for_each_batch(|instances| task(Self { model, instances, kind: PhantomData }), consume)
    }
}

impl<'m, T: TypedView<'m>> Iterator for Views<'m, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.instances
            .next()
            .map(|instance| T::wrap(self.model.view_at(instance.id(), instance.index(), instance.type_id())))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.instances.size_hint()
    }
}
