//! Following references, backwards and forwards.

use super::{Field, Inverse, TypedView, View, or_report};
use stepfile::{Diagnostics, Result};
use stepfile_express::Attribute;

impl<'m> View<'m> {
    /// Each instance that refers to this one, with the attribute that does so if the schema knows it.
    #[inline]
    pub fn referrers(&self) -> impl Iterator<Item = (View<'m>, Option<Attribute<'m>>)> + use<'m> {
        self.0.referrers().map(|(referrer, attribute)| (View(referrer), attribute))
    }

    /// Every `T` that refers to this instance, through any attribute, each once and in file order. This also works where
    /// the schema declares no inverse attribute. The first call builds an index of all references.
    ///
    /// ```
    /// # use stepfile_ifc::prelude::*;
    /// # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/barn.ifc"))?;
    /// let brick = model.all::<IfcMaterial>().next().unwrap();
    /// let layers: Vec<IfcMaterialLayer> = brick.used_by().collect();
    /// assert_eq!(layers[0].layer_thickness()?, 240.0);
    /// assert!(brick.used_by::<IfcMaterialList>().is_empty());
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    #[inline]
    pub fn used_by<T: TypedView<'m>>(&self) -> Inverse<'m, T> {
        self.0.used_by()
    }

    /// The inverse attribute with this name, in any letter case, exactly as the file's schema declares it.
    ///
    /// # Errors
    ///
    /// If the entity has no such inverse.
    #[inline]
    pub fn inverse(&self, name: &str) -> Result<Inverse<'m, View<'m>>> {
        self.0.inverse(name).map(Inverse::narrowed)
    }

    /// The instances of `source` that refer here through `attribute`; none if the release lacks either.
    pub(crate) fn referrers_through(&self, source: &str, attribute: &str) -> Vec<View<'m>> {
        self.0.referrers_through(source, attribute).into_iter().map(View).collect()
    }

    /// The instances that an attribute refers to, whether it holds one or a list. There are none if it is optional
    /// and unset, or if the release lacks it.
    pub(crate) fn targets(&self, attribute: &str) -> Result<Vec<View<'m>>> {
        self.reference_field(attribute)?.into_iter().flat_map(|field| field.targets()).collect()
    }

    /// Like [`field`](Self::field), but `$` is an error where the file's release requires a value.
    pub(crate) fn reference_field(&self, attribute: &str) -> Result<Option<Field<'m>>> {
        let is_required = |(attribute, _): (Attribute<'_>, usize)| !attribute.is_optional() && !attribute.is_derived();
        match self.field("", attribute)? {
            None if self.slot(attribute).is_some_and(is_required) => Err(self.unset(attribute)),
            field => Ok(field),
        }
    }

    /// Like [`targets`](Self::targets), but reports those that cannot be followed and gives the rest.
    pub(crate) fn valid_targets(&self, attribute: &str, found: &mut Diagnostics) -> Vec<View<'m>> {
        let field = or_report(self.reference_field(attribute), found).flatten();
        field.into_iter().flat_map(|field| field.targets()).filter_map(|target| or_report(target, found)).collect()
    }

    /// Crosses the relationships of the entity `relation` that hold this instance in the attribute `here`, and gives
    /// the instances in their attribute `there`.
    pub(crate) fn across(&self, relation: &str, here: &str, there: &str) -> Result<Vec<View<'m>>> {
        let mut all = Vec::new();
        for relation in self.referrers_through(relation, here) {
            all.extend(relation.targets(there)?);
        }
        Ok(all)
    }
}
