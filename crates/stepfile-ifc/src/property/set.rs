//! Setting one object's property without changing any other object's.

use super::read::{QUANTITIES, members_attribute, own_sets};
use super::standard::{PropertyDefinition, SetDefinition};
use crate::edit::{Relation, parse_as};
use crate::ifc::{IfcObjectDefinition, IfcTypeObject};
use crate::{Model, Release, TypedView, View};
use stepfile::{Error, Id, Result, Value};

/// The form that a property is to have.
struct Shape {
    entity: String,
    /// The defined type of its values, if the standard or the file says.
    value_type: Option<String>,
    standard: Option<PropertyDefinition>,
}

impl Shape {
    fn is_quantity(&self) -> bool {
        self.entity.starts_with("IfcQuantity")
    }

    fn is_list(&self) -> bool {
        matches!(self.entity.as_str(), "IfcPropertyEnumeratedValue" | "IfcPropertyListValue")
    }

    /// The attribute that holds the value.
    fn attribute(&self) -> Result<String> {
        Ok(match self.entity.as_str() {
            "IfcPropertySingleValue" => "NominalValue".into(),
            "IfcPropertyEnumeratedValue" => "EnumerationValues".into(),
            "IfcPropertyListValue" => "ListValues".into(),
            "IfcPropertyReferenceValue" => "PropertyReference".into(),
            "IfcPropertyBoundedValue" => "LowerBoundValue".into(),
            "IfcPropertyTableValue" => "DefiningValues".into(),
            other => format!(
                "{}Value",
                other
                    .strip_prefix("IfcQuantity")
                    .ok_or_else(|| Error::refused(format!("an {other} has no one value to set")))?
            ),
        })
    }

    fn typed<'v>(&self, value: Value<'v>) -> Value<'v> {
        let guessed = match value {
            Value::Null | Value::Typed(..) | Value::Ref(_) => return value,
            Value::Integer(_) => "IfcInteger",
            Value::Real(_) => "IfcReal",
            Value::Enum(_) => "IfcBoolean",
            Value::String(ref text) if text.chars().count() > 255 => "IfcText",
            _ => "IfcLabel",
        };
        Value::typed(self.value_type.as_deref().unwrap_or(guessed).to_owned(), value)
    }

    /// The attributes that say `value`.
    fn attributes<'v>(&self, value: Value<'v>) -> Result<Vec<(String, Value<'v>)>> {
        let items = |value: Value<'v>| if let Value::List(items) = value { items } else { vec![value] };
        let pair = |value| {
            <[_; 2]>::try_from(items(value))
                .map_err(|_| Error::refused(format!("an {} takes pairs of values", self.entity)))
        };
        let (first, second) = match self.entity.as_str() {
            "IfcPropertyBoundedValue" => {
                let [lower, upper] = if value.is_null() { Default::default() } else { pair(value)? };
                (self.typed(lower), Some(("UpperBoundValue", self.typed(upper))))
            }
            "IfcPropertyTableValue" => {
                let rows =
                    items(value).into_iter().map(|row| pair(row).map(|[from, to]| (self.typed(from), self.typed(to))));
                let (from, to): (Vec<_>, Vec<_>) = rows.collect::<Result<_>>()?;
                (from.into(), Some(("DefinedValues", to.into())))
            }
            _ if self.is_quantity() => (value.untyped().clone(), None),
            _ if self.is_list() && !value.is_null() => {
                (items(value).into_iter().map(|item| self.typed(item)).collect(), None)
            }
            _ => (self.typed(value), None),
        };
        let allowed = self.standard.map(PropertyDefinition::enumerated_values).filter(|it| it.clone().next().is_some());
        let chosen = first.as_list().unwrap_or_default().iter().filter_map(|item| item.untyped().as_str());
        if let Some((allowed, wrong)) =
            allowed.and_then(|all| Some((all.clone(), chosen.clone().find(|it| !all.clone().any(|one| one == *it))?)))
        {
            return Err(Error::refused(format!(
                "`{}` is not one of {}",
                wrong.escape_debug(),
                allowed.collect::<Vec<_>>().join(", ")
            )));
        }
        Ok([(self.attribute()?, first)].into_iter().chain(second.map(|(name, value)| (name.into(), value))).collect())
    }
}

fn is_named(view: View<'_>, name: &str) -> bool {
    view.value("Name").is_ok_and(|own| own.as_str() == Some(name))
}

impl Model {
    /// Sets a property or a quantity of one object or type, in the file's units; [`Value::Null`] unsets it.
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
        let shape = self.shape_of(object, set, name, &value)?;
        let result = shape
            .attributes(value)
            .and_then(|values| self.transaction(|model| model.write_property(object, set, name, &shape, values)));
        result.map_err(|error| {
            if error.diagnostic().is_some() {
                error
            } else {
                Error::refused(format!("{set}.{name} of {object}: {error}"))
            }
        })
    }

    pub(crate) fn set_property_from_text(&mut self, object: Id, set: &str, name: &str, text: &str) -> Result<()> {
        let schema = self.schema_source();
        let read_as = |type_name: &str, text: &str| match schema.defined_type(type_name) {
            Some(defined) => parse_as(text, stepfile_express::Type::Defined(defined)),
            None => Ok(text.to_owned().into()),
        };
        // `IfcLengthMeasure(2.5)` names its own type.
        let named = text
            .strip_suffix(')')
            .and_then(|it| it.split_once('('))
            .filter(|(name, _)| schema.defined_type(name).is_some());
        if let Some((type_name, inner)) = named {
            let inner = inner.strip_prefix('\'').and_then(|it| it.strip_suffix('\'')).unwrap_or(inner);
            return self.set_property(object, set, name, Value::typed(type_name, read_as(type_name, inner)?));
        }
        let shape = self.shape_of(object, set, name, &Value::Null)?;
        let read = |text: &str| match &shape.value_type {
            Some(type_name) => read_as(type_name, text),
            // A number that would not be written back as typed, such as `007`, is a label.
            None => ["IfcBoolean", "IfcReal"]
                .into_iter()
                .filter_map(|type_name| read_as(type_name, text).ok())
                .find(|value| {
                    super::plain_text(value).eq_ignore_ascii_case(text)
                        || value.as_integer().is_none() && value.as_real().is_some()
                })
                .map_or_else(|| read_as("IfcLabel", text), Ok),
        };
        let value = match text {
            _ if text == "$" => Ok(Value::Null),
            _ if shape.is_list() || shape.entity == "IfcPropertyBoundedValue" => {
                text.split(',').map(|item| read(item.trim())).collect()
            }
            _ => read(text),
        };
        self.set_property(
            object,
            set,
            name,
            value.map_err(|error| Error::refused(format!("{set}.{name} of {object}: {error}")))?,
        )
    }

    fn shape_of(&self, object: Id, set: &str, name: &str, value: &Value<'_>) -> Result<Shape> {
        let object = self.get::<IfcObjectDefinition>(object)?;
        let standard = self.standard_property(object.view(), set, name).filter(|it| !it.entity().is_empty());
        let existing = object.property(set, name)?;
        let old_type = existing.as_ref().and_then(|it| match it.value().values().first() {
            Some(Value::Typed(name, _)) => Some(name.to_string()),
            _ => None,
        });
        let measured = |(_, measure): &&(&str, &str)| matches!(value, Value::Typed(name, _) if name == measure);
        let in_quantities = set.starts_with("Qto_")
            || own_sets(object.view())?.into_iter().any(|own| is_named(own, set) && own.is_a("IfcElementQuantity"));
        let entity = match (&existing, standard) {
            (Some(existing), _) => existing.view().type_name().into_owned(),
            (None, Some(standard)) => standard.entity().into(),
            _ if in_quantities => QUANTITIES.iter().find(measured).map(|it| it.0.to_owned()).ok_or_else(|| {
                Error::refused(format!(
                    "{set}.{name} is no standard quantity; give its measure, as in IfcLengthMeasure(2.5)"
                ))
            })?,
            _ if value.as_list().is_some() => "IfcPropertyListValue".into(),
            _ if value.as_id().is_some() => "IfcPropertyReferenceValue".into(),
            _ => "IfcPropertySingleValue".into(),
        };
        let measure = QUANTITIES.iter().find(|it| it.0 == entity).map(|it| it.1);
        let defined = measure
            .or(standard.map(PropertyDefinition::value_type))
            .filter(|name| self.schema().defined_type(name).is_some());
        let label = (entity == "IfcPropertyEnumeratedValue").then(|| "IfcLabel".to_owned());
        let standard = standard.filter(|it| it.entity() == entity);
        Ok(Shape { entity, value_type: defined.map(str::to_owned).or(old_type).or(label), standard })
    }

    /// IFC2X3 defines no quantity sets, and its files call them all `BaseQuantities`; those of IFC4 serve.
    fn standard_property(&self, object: View<'_>, set: &str, name: &str) -> Option<PropertyDefinition> {
        let release = self.release()?;
        let quantities = |set: &str| SetDefinition::find(release.max(Release::Ifc4), set)?.property(name);
        let mut lineage = std::iter::successors(object.declaration(), |entity| entity.supertypes().next());
        match set {
            "BaseQuantities" => {
                lineage.find_map(|it| quantities(&format!("Qto_{}BaseQuantities", it.name().trim_start_matches("Ifc"))))
            }
            _ if set.starts_with("Qto_") => quantities(set),
            _ => SetDefinition::find(release, set).or(SetDefinition::find(Release::Ifc4, set))?.property(name),
        }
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
        let named = || {
            [("Name", Value::from(name))]
                .into_iter()
                .chain(values.iter().map(|(name, value)| (name.as_str(), value.clone())))
        };
        let Some(holder) = holder else {
            let members = Value::from([self.add(&shape.entity, named())?]);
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
            None => {
                return self
                    .add(&shape.entity, named())
                    .and_then(|new| self.document.push_reference(holder, position, new));
            }
        };
        values.into_iter().try_for_each(|(attribute, value)| self.set(property, &attribute, value))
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
            view.used_by(Relation::DEFINES.entity, Relation::DEFINES.whole),
            view.used_by("IfcTypeObject", "HasPropertySets"),
        );
        let own: Vec<_> = self.view_named(object, "")?.used_by(Relation::DEFINES.entity, Relation::DEFINES.members);
        let own: Vec<_> = own.into_iter().filter(|relation| relations.contains(relation)).collect();
        let has_others = |relation: &View<'_>| {
            let position = relation.slot(Relation::DEFINES.members).map(|slot| slot.1);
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
            .map(|it| Ok((it.id(), it.targets(Relation::DEFINES.whole)?.iter().map(|set| set.id()).collect())));
        let own = own.collect::<Result<Vec<(Id, Vec<Id>)>>>()?;
        let copy = self.copy(set)?;
        if let Some(position) = in_type {
            self.swap_member(object, position, set, copy)?;
        }
        for (relation, sets) in own {
            self.take_out(relation, Relation::DEFINES, object)?;
            for kept in sets.into_iter().filter(|&kept| kept != set) {
                self.add(
                    Relation::DEFINES.entity,
                    [(Relation::DEFINES.whole, kept.into()), (Relation::DEFINES.members, [object].into())],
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
