//! Setting one object's property without changing any other object's.

use super::is_named;
use super::read::{members_attribute, own_sets};
use super::shape::Shape;
use crate::ifc::IfcTypeObject;
use crate::relation::Relation;
use crate::{Model, View};
use stepfile::{Error, Id, Result, Value};

/// Says which property a refusal is about.
pub(super) fn about(object: Id, set: &str, name: &str, error: Error) -> Error {
    match error.diagnostic() {
        Some(_) => error,
        None => Error::refused(format!("{}.{} of {object}: {error}", set.escape_debug(), name.escape_debug())),
    }
}

impl Model {
    /// Sets a property or a quantity of one object or type; [`Value::Null`] unsets it. A number is in the
    /// [unit](crate::Property::unit) that the property names, also where that is the type's, or else the project's.
    ///
    /// The set is made if need be. A set or property that other objects share is copied first, so they do
    /// not change. A plain value gets its type from the standard's definition, else from the value that
    /// it replaces, else from its Rust type; a [`Value::typed`] keeps its own. A bounded value is given as
    /// `[lower, upper]`, and a table as a list of pairs.
    ///
    /// ```
    /// # use stepfile_ifc::{Model, Value, ifc::IfcSite};
    /// # let mut model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// model.set_property(27, "Pset_SiteCommon", "BuildingHeightLimit", 9500)?;
    /// let limit = model.get::<IfcSite>(27)?.property("Pset_SiteCommon", "BuildingHeightLimit")?.unwrap();
    /// assert_eq!(limit.value().values(), [Value::typed("IfcPositiveLengthMeasure", 9500.0)]);
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    pub fn set_property<'v>(
        &mut self,
        object: impl Into<Id>,
        set: &str,
        name: &str,
        value: impl Into<Value<'v>>,
    ) -> Result<()> {
        let (object, value) = (object.into(), value.into());
        let result = self.shape_of(object, set, name, &value).and_then(|shape| {
            if value.is_null() && shape.existing.is_none() {
                return Ok(());
            }
            let values = shape.attributes(value)?;
            self.transaction(|model| model.write_property(object, set, name, &shape, values))
        });
        result.map_err(|error| about(object, set, name, error))
    }

    fn write_property(
        &mut self,
        object: Id,
        set: &str,
        name: &str,
        shape: &Shape,
        values: Vec<(String, Value<'_>)>,
    ) -> Result<()> {
        let (mut holder, mut property) = (None, None);
        for own in own_sets(self.view_named(object, "")?)?.into_iter().filter(|&own| is_named(own, set)) {
            let member = own.targets(members_attribute(own))?.into_iter().rfind(|&member| is_named(member, name));
            let fits = own.is_a(if shape.is_quantity() { "IfcElementQuantity" } else { "IfcPropertySet" });
            if member.is_some() || fits && property.is_none() {
                (holder, property) = (Some(own.id()), member.map(|it| it.id()));
            }
        }
        let fill =
            |model: &mut Self, id| values.iter().try_for_each(|(name, value)| model.set(id, name, value.clone()));
        // What overrides the type's property starts as its copy, and so has its unit and its enumeration.
        let create = |model: &mut Self| match shape.existing {
            Some(inherited) => model.copy(inherited).and_then(|copy| fill(model, copy).map(|()| copy)),
            None => {
                let given = values.iter().map(|(name, value)| (name.as_str(), value.clone()));
                model.add(&shape.entity, given.chain([("Name", name.into())]))
            }
        };
        let Some(holder) = holder else {
            let members = Value::from([create(self)?]);
            let (entity, attribute) = if shape.is_quantity() {
                ("IfcElementQuantity", "Quantities")
            } else {
                ("IfcPropertySet", "HasProperties")
            };
            let holder = self.add(entity, [("Name", set.into()), (attribute, members)])?;
            return self.attach_set(object, holder);
        };
        let holder = self.unshare_set(object, holder)?;
        let view = self.view_named(holder, "")?;
        let position = view.known_slot(members_attribute(view))?.1;
        let property = match property {
            Some(own) if self.document.referrer_count(own) == 1 => own,
            Some(shared) => {
                let copy = self.copy(shared)?;
                self.swap_member(holder, position, shared, copy)?;
                copy
            }
            None => return create(self).and_then(|new| self.document.push_reference(holder, position, new)),
        };
        fill(self, property)
    }

    fn attach_set(&mut self, object: Id, set: Id) -> Result<()> {
        let Some(type_object) = self.view_named(object, "")?.cast::<IfcTypeObject>() else {
            return self.join(Relation::DEFINES, set, object);
        };
        let position = type_object.known_slot("HasPropertySets")?.1;
        self.document.push_reference(object, position, set)
    }

    /// `set` if only `object` has it, or else a copy that takes its place there.
    fn unshare_set(&mut self, object: Id, set: Id) -> Result<Id> {
        let view = self.view_named(set, "")?;
        let (relations, types) = (
            view.used_by(Relation::DEFINES.entity, Relation::DEFINES.parent),
            view.used_by("IfcTypeObject", "HasPropertySets"),
        );
        let own: Vec<_> = self.view_named(object, "")?.used_by(Relation::DEFINES.entity, Relation::DEFINES.children);
        let own: Vec<_> = own.into_iter().filter(|relation| relations.contains(relation)).collect();
        let has_others = |relation: &View<'_>| {
            let position = relation.slot(Relation::DEFINES.children).map(|slot| slot.1);
            position.and_then(|it| self.document.list_len_at(relation.index(), it))
                != Some(usize::from(own.contains(relation)))
        };
        if types.iter().all(|it| it.id() == object) && !relations.iter().any(has_others) {
            return Ok(set);
        }
        let in_type = types
            .iter()
            .find(|it| it.id() == object)
            .map(|it| it.known_slot("HasPropertySets").map(|slot| slot.1))
            .transpose()?;
        // A relationship may bring several sets; the object keeps the others.
        let own = own
            .iter()
            .map(|it| Ok((it.id(), it.targets(Relation::DEFINES.parent)?.iter().map(|set| set.id()).collect())));
        let own = own.collect::<Result<Vec<(Id, Vec<Id>)>>>()?;
        let templates = view.used_by("IfcRelDefinesByTemplate", "RelatedPropertySets").into_iter();
        let templates = templates.map(|it| Ok((it.id(), it.known_slot("RelatedPropertySets")?.1)));
        let templates = templates.collect::<Result<Vec<_>>>()?;
        let copy = self.copy(set)?;
        for (relation, position) in templates {
            self.document.push_reference(relation, position, copy)?;
        }
        if let Some(position) = in_type {
            self.swap_member(object, position, set, copy)?;
        }
        for (relation, sets) in own {
            self.take_out(relation, Relation::DEFINES, object)?;
            for kept in sets.into_iter().filter(|&kept| kept != set) {
                self.add(
                    Relation::DEFINES.entity,
                    [(Relation::DEFINES.parent, kept.into()), (Relation::DEFINES.children, [object].into())],
                )?;
            }
        }
        if in_type.is_none() {
            self.attach_set(object, copy)?;
        }
        Ok(copy)
    }

    fn swap_member(&mut self, holder: Id, position: usize, old: Id, new: Id) -> Result<()> {
        let list = self.view_named(holder, "")?.instance().param(position).and_then(|param| param.as_list());
        let members: Vec<_> = list
            .into_iter()
            .flatten()
            .filter_map(|item| item.as_id())
            .map(|id| if id == old { new } else { id })
            .collect();
        self.document.set(holder, position, members)
    }

    /// The same values under a new id, and a new GlobalId.
    fn copy(&mut self, id: Id) -> Result<Id> {
        let view = self.view_named(id, "")?;
        let mut values: Vec<_> = view.instance().values().into_iter().map(Value::into_owned).collect();
        let global_id = view.is_a("IfcRoot").then(|| crate::GlobalId::random().to_string());
        if let Some((first, global_id)) = values.first_mut().zip(global_id.clone()) {
            *first = global_id.into();
        }
        let entity = view.type_name().into_owned();
        let copy = self.document.add(&entity, values)?;
        global_id.inspect(|global_id| self.note_global_id(copy, global_id));
        Ok(copy)
    }
}
