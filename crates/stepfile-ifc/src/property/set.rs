//! Sets one object's property without changing any other object's.

use super::PropertySet;
use super::kind::{SetKind, property_attribute};
use super::owner::OwnerKind;
use super::shape::{Shape, Wanted};
use super::target::{Place, about, check_not_overridden, id_in, named_sets, only_place, places};
use crate::ifc::*;
use crate::units::unit_type;
use crate::{Model, TypedView, View};
use stepfile::{Error, Id, Result, Value};
use stepfile_express::{Attribute, Entity, Type};

/// The schema's rules allow these sets only on the type of a door or a window.
const SETS_FOR_TYPES_ONLY: [&str; 4] = [
    IfcDoorLiningProperties::NAME,
    IfcDoorPanelProperties::NAME,
    IfcWindowLiningProperties::NAME,
    IfcWindowPanelProperties::NAME,
];

/// The set that a value is written to.
#[derive(Clone, Copy)]
enum Destination {
    /// A set that the object has, perhaps together with others.
    Own(Id),
    /// A new set, which overrides this set of the object's type.
    Override(Id),
    New,
}

/// What holds the value.
pub(super) enum Form {
    /// A property or a quantity.
    Member(Box<Shape>),
    /// An attribute of a predefined set of this entity.
    Attribute { entity: String },
}

/// Everything that setting a property has to know. It borrows nothing, so that the model can then change.
pub(super) struct Plan {
    owner: Id,
    owner_kind: OwnerKind,
    destination: Destination,
    set_name: String,
    name: String,
    pub(super) form: Form,
    /// The complex properties that lead to the property, and then the property itself if it exists.
    path: Vec<Id>,
    exists: bool,
    /// Whether `path` is in a set of the object's type.
    is_inherited: bool,
}

impl Plan {
    /// `value` decides the kind of a new property that the standard does not define.
    pub(super) fn new(owner: View<'_>, set: &str, name: &str, value: &Value<'_>) -> Result<Self> {
        let owner_kind = OwnerKind::required(owner)?;
        let sets = named_sets(owner, set)?;
        check_not_overridden(owner, &sets)?;
        let place = only_place(places(&sets, name))?;
        let new_entity = match &place {
            Some(place) => check_override(place, set, name).map(|()| None)?,
            None => check_new(owner, owner_kind, &sets, set, name)?,
        };
        let place = place.as_ref();
        let existing = place.and_then(|place| place.property);
        let set_name = place.map(|place| place.set).or(sets.last()).map_or(set, PropertySet::name);
        let name = place.map_or(name, |place| place.name);
        if existing.is_none() && (name.is_empty() || id_in(name).is_some()) {
            return Err(Error::refused("the set has no such property, and a new one needs a name"));
        }
        let predefined = place.map(|place| place.set).filter(|set| set.kind == SetKind::Predefined);
        let form = match predefined.and_then(|set| set.view.declaration()).or(new_entity) {
            Some(entity) => Form::Attribute { entity: entity.name().into() },
            None => {
                let parent = place.and_then(|place| place.parents.last()).map(|parent| parent.view);
                let in_quantity_set = sets.last().is_some_and(PropertySet::holds_quantities);
                let wanted = Wanted { owner, set: set_name, name, existing, parent, in_quantity_set };
                Form::Member(Box::new(Shape::new(wanted, value)?))
            }
        };
        let kind = match &form {
            Form::Attribute { .. } => SetKind::Predefined,
            Form::Member(_) if place.is_some_and(|place| place.set.holds_quantities()) => SetKind::Quantities,
            Form::Member(shape) if shape.is_quantity() => SetKind::Quantities,
            Form::Member(_) => SetKind::Properties,
        };
        let own = place.map(|place| place.set).filter(|set| !set.inherited);
        let fitting = predefined.or(own).or_else(|| sets.iter().rfind(|set| set.kind == kind));
        let destination = match fitting {
            Some(set) if set.inherited => Destination::Override(set.view.id()),
            Some(set) => Destination::Own(set.view.id()),
            None => Destination::New,
        };
        let mut path = place.map_or(Vec::new(), Place::parent_ids);
        path.extend(existing.filter(|_| predefined.is_none()).map(|property| property.view.id()));
        Ok(Self {
            owner: owner.id(),
            owner_kind,
            destination,
            set_name: set_name.into(),
            name: name.into(),
            form,
            path,
            exists: existing.is_some(),
            is_inherited: place.is_some_and(|place| place.set.inherited),
        })
    }

    /// The attribute of `entity` that holds the property.
    pub(super) fn attribute<'m>(&self, model: &'m Model, entity: &str) -> Result<Attribute<'m>> {
        let attribute = model.schema().entity(entity).and_then(|entity| property_attribute(entity, &self.name));
        attribute.ok_or_else(|| Error::refused(format!("an {entity} has no such attribute")))
    }
}

/// Checks that a property of the object's type can be overridden. An override goes by name, so an id cannot say which
/// property it is meant for.
fn check_override(place: &Place<'_, '_>, set: &str, name: &str) -> Result<()> {
    let view = place.set.view;
    let by_id = id_in(set).is_some() || name.split('.').any(|part| id_in(part).is_some());
    if place.set.inherited && (by_id || SETS_FOR_TYPES_ONLY.contains(&&*view.type_name())) {
        return Err(Error::refused(format!("{view} belongs to the object's type; select the type to change it")));
    }
    Ok(())
}

/// Checks that a property can be added to the sets that `set` names, or to a new one. Returns the entity if `set` names
/// one of the predefined sets that IFC2X3 has for materials and profiles.
fn check_new<'m>(
    owner: View<'m>,
    kind: OwnerKind,
    sets: &[PropertySet<'m>],
    set: &str,
    name: &str,
) -> Result<Option<Entity<'m>>> {
    let refuse = |reason: String| Err(Error::refused(reason));
    if let Some(last) = sets.last().filter(|_| sets.iter().all(|set| set.kind == SetKind::Predefined)) {
        let attributes = last.view.slots();
        let hint =
            stepfile_model::internal::did_you_mean(name, attributes.iter().map(|(attribute, _)| attribute.name()));
        return refuse(format!("{} is a predefined set, and has no such attribute{hint}", last.view));
    }
    if id_in(set).is_some() && sets.iter().all(|set| set.inherited) {
        return refuse("it has no set of its own with this id".into());
    }
    if !sets.is_empty() {
        return Ok(None);
    }
    if set.is_empty() {
        return refuse("a new set needs a name".into());
    }
    let schema = owner.model().schema();
    let is_below = |entity: Entity<'_>, base: &str| schema.entity(base).is_some_and(|base| entity.is_a(base));
    match (schema.entity(set), kind.back_reference()) {
        (Some(entity), Some((base, _))) if is_below(entity, base) && entity.attribute("Name").is_none() => {
            Ok(Some(entity))
        }
        (Some(entity), _) if is_below(entity, IfcPropertySetDefinition::NAME) => {
            refuse(format!("it has no {} to change", entity.name()))
        }
        _ => Ok(None),
    }
}

/// An attribute takes a value without the name of its type, unless it is a select.
fn for_attribute<'v>(attribute: Attribute<'_>, value: Value<'v>) -> Value<'v> {
    match (value, attribute.ty()) {
        (Value::Typed(name, inner), Type::Defined(own)) if unit_type(&name) == unit_type(own.name()) => {
            if matches!(attribute.ty().resolved(), Type::Select(_)) { Value::Typed(name, inner) } else { *inner }
        }
        (value, _) => value,
    }
}

impl Model {
    /// Sets a property or a quantity of one object, type, material or profile; [`Value::Null`] unsets it. A number is
    /// in the [unit](crate::Property::unit) that the property names, also where that is the type's, or else the
    /// project's.
    ///
    /// The set is created if there is none. A set or property that other objects share is copied first, so they do
    /// not change. A plain value gets its type from the standard's definition, else from the value that
    /// it replaces, else from its Rust type; a [`Value::typed`] keeps its own. A bounded value is given as
    /// `[lower, upper]`, and a table as a list of pairs.
    ///
    /// | to name | write |
    /// | --- | --- |
    /// | one of several sets or properties with the same name | its id: `"#101"` |
    /// | a predefined set, or one without a name | its entity: `"IfcDoorLiningProperties"` |
    /// | a member of a complex property | a path: `"Brick.Width"` |
    ///
    /// ```
    /// # use stepfile_ifc::{Model, Value, ifc::IfcSite};
    /// # let mut model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// model.set_property(27, "Pset_SiteCommon", "BuildingHeightLimit", 9500)?;
    /// let limit = model.get::<IfcSite>(27)?.property("Pset_SiteCommon", "BuildingHeightLimit")?.unwrap();
    /// assert_eq!(limit.value().values(), [Value::typed("IfcPositiveLengthMeasure", 9500.0)]);
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the value does not fit the property, or if several properties have the name. The message then lists their
    /// ids.
    pub fn set_property<'v>(
        &mut self,
        object: impl Into<Id>,
        set: &str,
        name: &str,
        value: impl Into<Value<'v>>,
    ) -> Result<()> {
        let (object, value) = (object.into(), value.into());
        let result = Plan::new(self.get(object)?, set, name, &value).and_then(|plan| match &plan.form {
            _ if value.is_null() && !plan.exists => Ok(()),
            Form::Member(shape) => self.transaction(|model| model.write_member(&plan, shape, value)),
            Form::Attribute { entity } => self.transaction(|model| model.write_attribute(&plan, entity, value)),
        });
        result.map_err(|error| about(object, set, Some(name), error))
    }

    fn write_attribute(&mut self, plan: &Plan, entity: &str, value: Value<'_>) -> Result<()> {
        let value = for_attribute(plan.attribute(self, entity)?, value);
        let set = match plan.destination {
            Destination::Own(set) => self.unshare_set(plan.owner, set)?,
            Destination::Override(set) => {
                let copy = self.copy_set(set)?;
                self.attach_set(plan.owner, copy)?;
                copy
            }
            Destination::New => {
                let owner = plan.owner_kind.back_reference().map(|(_, attribute)| (attribute, plan.owner.into()));
                return self.add(entity, owner.into_iter().chain([(plan.name.as_str(), value)])).map(drop);
            }
        };
        self.set(set, &plan.name, value)
    }

    fn write_member(&mut self, plan: &Plan, shape: &Shape, value: Value<'_>) -> Result<()> {
        let values = shape.attributes(value)?;
        let create = |model: &mut Self| {
            let given = values.iter().map(|(name, value)| (name.as_str(), value.clone()));
            model.add(&shape.entity, given.chain([("Name", plan.name.as_str().into())]))
        };
        let mut path = plan.path.clone();
        match (path.first(), plan.destination) {
            (None, _) => return create(self).and_then(|member| self.add_member(plan, member)),
            (Some(_), Destination::Own(set)) if !plan.is_inherited => {
                let set = self.unshare_set(plan.owner, set)?;
                self.unshare_path(set, &mut path)?;
            }
            // An override starts as a copy of the type's property, and so has its unit and its enumeration.
            (Some(&inherited), _) => {
                let copy = self.copy_property(inherited, &mut path, 0)?;
                self.add_member(plan, copy)?;
            }
        }
        let last = path[path.len() - 1];
        if plan.exists {
            return values.iter().try_for_each(|(name, value)| self.set(last, name, value.clone()));
        }
        let member = create(self)?;
        let position = self.members_position(last)?;
        self.unchecked().push_reference(last, position, member)
    }

    /// Puts a new property into the plan's set, which is created if there is none.
    fn add_member(&mut self, plan: &Plan, member: Id) -> Result<()> {
        let inherited = match plan.destination {
            Destination::Own(set) => {
                let set = self.unshare_set(plan.owner, set)?;
                let position = self.members_position(set)?;
                return self.unchecked().push_reference(set, position, member);
            }
            Destination::Override(set) => self.get::<View<'_>>(set)?.cast::<IfcElementQuantity>(),
            Destination::New => None,
        };
        let mut values = vec![("Name", Some(plan.set_name.as_str()).filter(|name| !name.is_empty()).into())];
        let is_quantity = self.get::<View<'_>>(member)?.is::<IfcPhysicalQuantity>();
        let has = |entity: &str| self.schema().entity(entity).is_some();
        let (entity, list) = match plan.owner_kind {
            OwnerKind::Object if is_quantity => {
                // buildingSMART's agreement QTY001 asks for this method in each standard quantity set.
                let standard = plan.set_name.starts_with("Qto_").then(|| "BaseQuantities".to_owned());
                let inherited = inherited.map(|set| set.method_of_measurement()).transpose()?.flatten();
                values.push(("MethodOfMeasurement", standard.or(inherited.map(String::from)).into()));
                (IfcElementQuantity::NAME, "Quantities")
            }
            OwnerKind::Object => (IfcPropertySet::NAME, "HasProperties"),
            _ if is_quantity => return Err(Error::refused("a material or a profile cannot have quantities")),
            OwnerKind::Material if has(IfcExtendedProperties::NAME) => (IfcMaterialProperties::NAME, "Properties"),
            OwnerKind::Material => (IfcExtendedMaterialProperties::NAME, "ExtendedProperties"),
            OwnerKind::Profile if has(IfcExtendedProperties::NAME) => (IfcProfileProperties::NAME, "Properties"),
            OwnerKind::Profile => {
                let example = IfcGeneralProfileProperties::NAME;
                return Err(Error::refused(format!("in IFC2X3 a profile has only predefined sets, such as {example}")));
            }
        };
        values.push((list, Value::from([member])));
        values.extend(plan.owner_kind.back_reference().map(|(_, attribute)| (attribute, plan.owner.into())));
        let set = self.add(entity, values)?;
        if plan.owner_kind == OwnerKind::Object { self.attach_set(plan.owner, set) } else { Ok(()) }
    }
}
