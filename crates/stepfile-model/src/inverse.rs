//! Following references backwards.

use crate::suggest::did_you_mean;
use crate::{TypedView, View};
use std::marker::PhantomData;
use stepfile::{Error, Result};
use stepfile_express::{Attribute, Entity};

/// Instances that refer to one, such as those of an inverse attribute, in file order.
#[derive(Clone, Debug)]
pub struct Inverse<'m, T> {
    views: std::vec::IntoIter<View<'m>>,
    kind: PhantomData<fn() -> T>,
}

impl<'m, T: TypedView<'m>> Inverse<'m, T> {
    /// The number of instances that the iterator has yet to give.
    pub fn len(&self) -> usize {
        self.views.as_slice().iter().filter(|view| view.is::<T>()).count()
    }

    /// The same instances, as those of them that are a `U`.
    #[doc(hidden)]
    pub fn narrowed<U>(self) -> Inverse<'m, U> {
        Inverse { views: self.views, kind: PhantomData }
    }

    /// Whether there are no more instances.
    pub fn is_empty(&self) -> bool {
        !self.views.as_slice().iter().any(|view| view.is::<T>())
    }
}

impl<'m, T: TypedView<'m>> Iterator for Inverse<'m, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.views.find_map(|view| view.cast())
    }
}

impl<'m> View<'m> {
    /// Each instance that refers to this one, with the attribute that does so if the schema knows it.
    pub fn referrers(&self) -> impl Iterator<Item = (View<'m>, Option<Attribute<'m>>)> + use<'m> {
        let model = self.model();
        model.document().referrers(self.id()).map(move |referrer| {
            let view = model.view_at(referrer.id(), referrer.index(), referrer.type_id());
            (view, view.attribute_at(referrer.position()))
        })
    }

    /// Every `T` that refers to this instance, through any attribute, each once and in file order. This also works where
    /// the schema declares no inverse attribute. The first call builds an index of all references.
    pub fn used_by<T: TypedView<'m>>(&self) -> Inverse<'m, T> {
        let mut views: Vec<_> =
            self.referrers().map(|(referrer, _)| referrer).filter(|referrer| referrer.is::<T>()).collect();
        views.dedup();
        Inverse { views: views.into_iter(), kind: PhantomData }
    }

    #[doc(hidden)]
    pub fn attribute_at(&self, position: usize) -> Option<Attribute<'m>> {
        match self.declaration() {
            Some(entity) => entity.attribute_at(position),
            None => self.slots().into_iter().find(|slot| slot.1 == position).map(|slot| slot.0),
        }
    }

    /// The inverse attribute with this name, in any letter case, exactly as the file's schema declares it.
    ///
    /// # Errors
    ///
    /// If the entity has no such inverse.
    pub fn inverse(&self, name: &str) -> Result<Inverse<'m, View<'m>>> {
        let Some(inverse) = self.declarations().find_map(|entity| entity.inverse(name)) else {
            let inverses = self.declarations().flat_map(|entity| entity.inverses());
            let hint = did_you_mean(name, inverses.map(|inverse| inverse.name()));
            return Err(Error::refused(format!("{} has no inverse `{}`{hint}", self.type_name(), name.escape_debug())));
        };
        Ok(Inverse { views: self.users(inverse.source(), inverse.attribute().name()).into_iter(), kind: PhantomData })
    }

    /// The inverse attribute `name`. In a schema that lacks it, the result is the instances that refer to this one
    /// through `through`, which has the form `Entity.Attribute`.
    #[inline]
    #[doc(hidden)]
    pub fn typed_inverse<T>(&self, name: &str, through: &str) -> Inverse<'m, T> {
        let views = match self.declarations().find_map(|entity| entity.inverse(name)) {
            Some(inverse) => self.users(inverse.source(), inverse.attribute().name()),
            None => through
                .split_once('.')
                .map_or_else(Vec::new, |(source, attribute)| self.referrers_through(source, attribute)),
        };
        Inverse { views: views.into_iter(), kind: PhantomData }
    }

    /// The instances of the entity `source` that refer here through `attribute`; none if the schema lacks either.
    pub fn referrers_through(&self, source: &str, attribute: &str) -> Vec<View<'m>> {
        self.model().entity(source).map_or_else(Vec::new, |source| self.users(source, attribute))
    }

    fn users(&self, source: Entity<'_>, attribute: &str) -> Vec<View<'m>> {
        let model = self.model();
        let fitting = model.document().referrers(self.id()).filter_map(|referrer| {
            let view = model.view_at(referrer.id(), referrer.index(), referrer.type_id());
            (view.is_of(source) && view.attribute_at(referrer.position())?.name() == attribute).then_some(view)
        });
        fitting.collect()
    }
}
