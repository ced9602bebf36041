//! Entities.

use std::ptr;

use super::{Attribute, Inverse};
use crate::model::{EntityDef, Model, Role};
use crate::name::Span;

/// An `ENTITY` of a schema. Entities of different [`Schema`](crate::Schema) values are never equal.
#[derive(Clone, Copy)]
pub struct Entity<'s> {
    pub(super) model: &'s Model,
    pub(super) index: u32,
}

identity!(Entity, |this| (ptr::from_ref(this.model), this.index), this.name());

impl<'s> Entity<'s> {
    pub(crate) fn new(model: &'s Model, index: u32) -> Self {
        Self { model, index }
    }

    fn def(self) -> &'s EntityDef {
        self.model.entity(self.index)
    }

    fn list(self, span: Span) -> impl ExactSizeIterator<Item = Entity<'s>> + Clone {
        self.model.entity_lists[span.range()].iter().map(move |&index| Self::new(self.model, index))
    }

    /// Its place among [`Schema::entities`](crate::Schema::entities), from 0 and without gaps.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// The name, as the schema writes it.
    pub fn name(self) -> &'s str {
        self.model.str(self.def().name)
    }

    /// Whether an instance must also be of a subtype.
    pub fn is_abstract(self) -> bool {
        self.def().is_abstract
    }

    /// The direct supertypes, in the order of `SUBTYPE OF`.
    pub fn supertypes(self) -> impl ExactSizeIterator<Item = Entity<'s>> + Clone {
        self.list(self.def().supertypes)
    }

    /// The direct subtypes, in the order of their declaration.
    pub fn subtypes(self) -> impl ExactSizeIterator<Item = Entity<'s>> + Clone {
        self.list(self.def().subtypes)
    }

    /// Whether this is `other` or a subtype of it, at any depth. Under single inheritance it takes constant time.
    #[inline]
    pub fn is_a(self, other: Entity<'_>) -> bool {
        ptr::eq(self.model, other.model) && self.model.is_a(self.index, other.index)
    }

    /// One attribute for each parameter of a simple instance: the explicit attributes, inherited ones first.
    ///
    /// A redeclared attribute keeps its place and shows what the redeclaration says.
    ///
    /// ```
    /// let schema = stepfile_express::Schema::parse(r"
    ///     SCHEMA shapes;
    ///       ENTITY rectangle; width, height : REAL; END_ENTITY;
    ///       ENTITY square SUBTYPE OF (rectangle); DERIVE SELF\rectangle.height : REAL := width; END_ENTITY;
    ///     END_SCHEMA;")?;
    /// let square = schema.entity("square").unwrap();
    /// let slots: Vec<_> = square.attributes().map(|a| (a.name(), a.is_derived())).collect();
    /// assert_eq!(slots, [("width", false), ("height", true)]);
    /// assert_eq!(square.own_attributes().len(), 0);
    /// # Ok::<(), stepfile_express::ParseError>(())
    /// ```
    pub fn attributes(self) -> impl ExactSizeIterator<Item = Attribute<'s>> + Clone {
        self.attributes_from(0)
    }

    fn attributes_from(self, first: usize) -> impl ExactSizeIterator<Item = Attribute<'s>> + Clone {
        (first..self.model.slots(self.index, Role::Explicit).len()).map(move |position| Attribute::new(self, position))
    }

    /// One attribute for each parameter of this entity's part of a complex instance: those of its
    /// [`attributes`](Self::attributes) that it does not inherit. Other parts of the instance may redeclare them.
    pub fn own_attributes(self) -> impl ExactSizeIterator<Item = Attribute<'s>> + Clone {
        let slots = self.model.slots(self.index, Role::Explicit);
        self.attributes_from(slots.partition_point(|slot| self.model.member(slot.origin).owner != self.index))
    }

    /// The explicit attribute of this name, in any case. If several supertypes bring the name, it is the first.
    /// A `RENAMED` attribute also answers to its first name.
    pub fn attribute(self, name: &str) -> Option<Attribute<'s>> {
        self.model.position(self.index, Role::Explicit, name).map(|position| Attribute::new(self, position))
    }

    /// The attribute with this [`position`](Attribute::position).
    #[inline]
    pub fn attribute_at(self, position: usize) -> Option<Attribute<'s>> {
        (position < self.model.slots(self.index, Role::Explicit).len()).then(|| Attribute::new(self, position))
    }

    /// The inverse attributes, inherited ones first.
    pub fn inverses(self) -> impl ExactSizeIterator<Item = Inverse<'s>> + Clone {
        self.model.slots(self.index, Role::Inverse).iter().map(move |&slot| Inverse::new(self.model, slot))
    }

    /// The inverse attribute of this name, in any case.
    pub fn inverse(self, name: &str) -> Option<Inverse<'s>> {
        let position = self.model.position(self.index, Role::Inverse, name)?;
        Some(Inverse::new(self.model, self.model.slots(self.index, Role::Inverse)[position]))
    }

    /// The labels of its own `WHERE` rules. Inherited rules, and rules without a label, are left out.
    pub fn rule_names(self) -> impl ExactSizeIterator<Item = &'s str> + Clone {
        self.model.strs(self.def().rules)
    }
}
