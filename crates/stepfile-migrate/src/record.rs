//! An instance between two releases: its values by the names of their attributes, in any order.

use crate::plan::{Mapping, Plan};
use stepfile_ifc::Value;
use stepfile_ifc::express::{Attribute, Entity};
use stepfile_ifc::stepfile::Instance;

#[derive(Clone)]
pub(crate) struct Field<'m> {
    /// The attribute's name in either release.
    pub(crate) name: &'m str,
    pub(crate) value: Value<'m>,
    /// The old attribute and the bytes of the value, as long as it is unchanged.
    pub(crate) original: Option<(Attribute<'m>, &'m [u8])>,
}

impl<'m> Field<'m> {
    pub(crate) fn new(name: &'m str, value: Value<'m>) -> Self {
        Self { name, value, original: None }
    }

    pub(crate) fn set(&mut self, value: Value<'m>) {
        (self.value, self.original) = (value, None);
    }
}

#[derive(Clone)]
pub(crate) struct Record<'m> {
    /// The entity in the old release. A new instance has none.
    pub(crate) source: Option<Entity<'m>>,
    pub(crate) target: Option<Entity<'m>>,
    pub(crate) mapping: Mapping,
    pub(crate) fields: Vec<Field<'m>>,
}

impl<'m> Record<'m> {
    pub(crate) fn read(instance: &Instance<'m>, plan: &Plan<'m>) -> Self {
        let mut fields = Vec::with_capacity(plan.source.attributes().len());
        fields.extend(instance.params().enumerate().map(|(position, param)| {
            let attribute = plan.source.attribute_at(position);
            Field {
                name: attribute.map_or("(surplus parameter)", Attribute::name),
                value: param.value(),
                original: attribute.map(|attribute| (attribute, param.source())),
            }
        }));
        Self { source: Some(plan.source), target: plan.target, mapping: plan.mapping, fields }
    }

    /// The name by which the report knows the instance.
    pub(crate) fn entity_name(&self) -> &'m str {
        self.source.or(self.target).map_or("", Entity::name)
    }

    /// Some attributes differ between releases only in the case of their letters.
    fn position(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name.eq_ignore_ascii_case(name))
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Value<'m>> {
        self.position(name).map(|position| &self.fields[position].value)
    }

    pub(crate) fn take(&mut self, name: &str) -> Option<Field<'m>> {
        self.position(name).map(|position| self.fields.swap_remove(position))
    }

    pub(crate) fn set(&mut self, name: &'m str, value: Value<'m>) {
        match self.position(name) {
            Some(position) => self.fields[position].set(value),
            None => self.fields.push(Field::new(name, value)),
        }
    }
}

/// Calls `found` for each reference within a value.
pub(crate) fn for_each_reference(value: &Value<'_>, found: &mut impl FnMut(stepfile_ifc::Id)) {
    match value.untyped() {
        Value::Ref(id) => found(*id),
        Value::List(items) => items.iter().for_each(|item| for_each_reference(item, found)),
        _ => {}
    }
}

/// Whether a value says no more than its absence would. The label that goes with USERDEFINED is an attribute of its
/// own.
pub(crate) fn says_nothing(value: &Value<'_>) -> bool {
    match value {
        Value::Null | Value::Derived => true,
        Value::Enum(item) => matches!(&**item, "NOTDEFINED" | "USERDEFINED"),
        Value::List(items) => items.is_empty(),
        _ => false,
    }
}
