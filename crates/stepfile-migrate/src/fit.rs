//! Writes one record as an instance of the new release, and notes all that does not arrive.
//!
//! Each attribute of the new entity takes the field of its name, or of its name in the other release. For
//! `IFCRAMP(..., ShapeType: .SPIRAL_RAMP.)`, the table says that ShapeType is now PredefinedType, and the new
//! enumeration has the item, so the value moves there. Three things can go wrong, and each has one answer:
//!
//! - A field finds no attribute, or its value does not fit. An object keeps a plain value in a property set. Any other
//!   value is lost.
//! - A required attribute finds no value. A neutral one is supplied. If there is none, the instance is dropped.
//! - A reference has lost its target. It is taken out, except from geometry, which is dropped rather than deformed.

use crate::carry::{self, Carried};
use crate::draft::Draft;
use crate::plan::{Mapping, descends_from, lineage, other_names, type_name};
use crate::record::{Field, Record, says_nothing};
use crate::report::ChangeKind::{self, Lost, Restated, Supplied};
use crate::report::Note;
use crate::table;
use crate::value::{Conformer, find_item, has_item};
use crate::write::{push_head, push_value};
use stepfile_ifc::express::{Attribute, Entity, Type, check_value};
use stepfile_ifc::stepfile::Instance;
use stepfile_ifc::{Id, Value};

/// The attributes in which an object or a type names a class that the schema lacks.
pub(crate) const CLASS_LABELS: [&str; 4] = ["ObjectType", "ElementType", "ProcessType", "ResourceType"];

/// What has become of an instance that does not keep its bytes.
pub(crate) struct Outcome<'m> {
    /// The new text, unless the instance is dropped.
    pub(crate) text: Option<Vec<u8>>,
    pub(crate) notes: Vec<Note<'m>>,
    pub(crate) carried: Vec<Carried<'m>>,
}

/// Whether the parameters at these ascending positions suit the new entity as they are. This is the fast path, which
/// builds no record.
pub(crate) fn fits_unchanged<'m>(
    draft: &Draft<'m>,
    instance: &Instance<'m>,
    target: Entity<'m>,
    positions: &[usize],
) -> bool {
    let (mut params, mut next, mut conformer) = (instance.params(), 0, Conformer::new(draft));
    positions.iter().all(|&position| {
        let skipped = position - std::mem::replace(&mut next, position + 1);
        let Some((param, attribute)) = params.nth(skipped).zip(target.attribute_at(position)) else { return true };
        if param.is_null() {
            return attribute.is_optional();
        }
        let mut value = param.value();
        value.as_enum() != Some("USERDEFINED")
            && conformer.conform(&mut value, attribute.ty(), None)
            && conformer.changes.is_empty()
    })
}

/// Fits a record to its new entity. There is no outcome if the instance can keep its bytes.
pub(crate) fn fit<'m>(draft: &Draft<'m>, id: Id, mut record: Record<'m>) -> Option<Outcome<'m>> {
    let entity = record.entity_name();
    let Some(target) = record.target else {
        return Some(Outcome { text: None, notes: vec![missing_note(entity, record.mapping)], carried: Vec::new() });
    };
    let source = record.source;
    let counts = [record.fields.len(), source.map_or(0, |source| source.attributes().len())];
    let mut slots: Vec<_> = target.attributes().map(|attribute| record.take(attribute.name())).collect();
    for (attribute, slot) in target.attributes().zip(&mut slots).filter(|(_, slot)| slot.is_none()) {
        *slot = other_names(source, target, attribute.name()).find_map(|name| record.take(name));
    }
    let filled =
        |(slot, attribute): (Option<_>, Attribute<'m>)| slot.unwrap_or(Field::new(attribute.name(), Value::Null));
    let slots = slots.into_iter().zip(target.attributes()).map(filled).collect();
    let mut fitter = Fitter { draft, entity, source, target, slots, notes: Vec::new(), carried: Vec::new() };

    fitter.note_class(record.mapping);
    for attribute in target.attributes() {
        fitter.fit_user_defined(attribute);
    }
    for attribute in target.attributes() {
        if let Err(note) = fitter.fit_attribute(attribute) {
            return Some(Outcome { text: None, notes: vec![note], carried: Vec::new() });
        }
    }
    for field in &record.fields {
        fitter.give_up(field, "has no place in {to}");
    }

    let Fitter { slots, mut notes, carried, .. } = fitter;
    let is_in_place =
        |(position, slot): (usize, &Field<'_>)| slot.original.is_some_and(|old| old.0.position() == position);
    let is_in_source = draft.plan_of(id).is_some();
    if is_in_source && notes.is_empty() && entity == target.name() {
        if counts == [slots.len(); 2] && slots.iter().enumerate().all(is_in_place) {
            return None;
        } else if !draft.edits.contains_key(&id) {
            notes.push(Note {
                kind: Restated,
                entity,
                attribute: "",
                message: "gets the attributes of {to}",
                detail: "",
            });
        }
    }
    Some(Outcome { text: Some(serialize(id, target, &slots)), notes, carried })
}

/// The note for an instance whose entity the new release lacks.
pub(crate) fn missing_note(entity: &str, mapping: Mapping) -> Note<'_> {
    let (kind, message) = match mapping {
        Mapping::Absorbed => (Restated, "is written out where it is used"),
        _ => (Lost, "is dropped, since {to} has nothing like it"),
    };
    Note { kind, entity, attribute: "", message, detail: "" }
}

fn serialize(id: Id, entity: Entity<'_>, slots: &[Field<'_>]) -> Vec<u8> {
    let mut text = Vec::with_capacity(128);
    push_head(&mut text, id, entity);
    for (position, slot) in slots.iter().enumerate() {
        text.extend((position > 0).then_some(b','));
        match slot.original {
            Some((_, bytes)) => text.extend_from_slice(bytes),
            None => push_value(&mut text, &slot.value),
        }
    }
    text.extend_from_slice(b");");
    text
}

/// The neutral value for a required attribute, if there is one that needs no instance.
pub(crate) fn neutral_value<'m>(entity: Entity<'m>, attribute: Attribute<'m>) -> Option<Value<'m>> {
    let item = default_item(entity, attribute.name()).or(match attribute.ty().resolved() {
        Type::Enumeration(items) if has_item(items, "NOTDEFINED") => Some("NOTDEFINED"),
        Type::Logical => Some("U"),
        _ => None,
    });
    let is_label = matches!(type_name(attribute.ty()), "IfcLabel" | "IfcIdentifier" | "IfcText");
    item.map(Value::enumeration).or(is_label.then(|| "".into()))
}

fn default_item(entity: Entity<'_>, attribute: &str) -> Option<&'static str> {
    let mut rows = table::DEFAULT_ITEMS.iter();
    rows.find(|(owner, name, _)| *name == attribute && descends_from(entity, owner)).map(|&(.., item)| item)
}

/// Whether a rule of the entity asks for a label to go with USERDEFINED.
fn demands_label(entity: Entity<'_>) -> bool {
    let mut rules = lineage(entity).flat_map(Entity::rule_names);
    rules.any(|rule| matches!(rule, "CorrectPredefinedType" | "HasObjectType" | "HasPredefinedType"))
}

struct Fitter<'d, 'm> {
    draft: &'d Draft<'m>,
    entity: &'m str,
    source: Option<Entity<'m>>,
    target: Entity<'m>,
    /// One field for each attribute of the target.
    slots: Vec<Field<'m>>,
    notes: Vec<Note<'m>>,
    carried: Vec<Carried<'m>>,
}

impl<'m> Fitter<'_, 'm> {
    fn note(&mut self, kind: ChangeKind, attribute: &'m str, message: &'static str, detail: &'m str) {
        self.notes.push(Note { kind, entity: self.entity, attribute, message, detail });
    }

    /// Later releases have moved many attributes into property sets, so on the way up that loses nothing. On the way
    /// down, the programs that read the older release do not know what such a property means.
    fn kind_of_carrying(&self) -> ChangeKind {
        if self.draft.from < self.draft.to { Restated } else { Lost }
    }

    fn class_label(&self) -> Option<usize> {
        CLASS_LABELS.iter().find_map(|name| self.target.attribute(name)).map(Attribute::position)
    }

    fn note_class(&mut self, mapping: Mapping) {
        let new = self.target.name();
        match mapping {
            Mapping::Equivalent => self.note(Restated, "", "becomes {}", new),
            Mapping::StandIn if carry::can_own_sets(self.target) => {
                if let Some(label) = self.class_label().filter(|&label| self.slots[label].value.is_null()) {
                    self.slots[label].set(self.entity.into());
                }
                self.carried.push((carry::CLASS, Value::typed("IfcLabel", self.entity)));
                self.note(self.kind_of_carrying(), "", "becomes {}, and keeps the name of its class", new);
            }
            Mapping::StandIn => self.note(Lost, "", "becomes the more general {}", new),
            _ => {}
        }
    }

    /// Turns an item that the new release lacks into USERDEFINED and a label, and the reverse.
    fn fit_user_defined(&mut self, attribute: Attribute<'m>) {
        let (Type::Enumeration(items), at) = (attribute.ty().resolved(), attribute.position()) else { return };
        let Field { name, value: Value::Enum(item), original: Some((old, _)) } = &self.slots[at] else { return };
        let Type::Enumeration(old_items) = old.ty().resolved() else { return };
        if item != "USERDEFINED" && (find_item(items, item).is_some() || !has_item(old_items, item)) {
            return;
        }
        let own_label = self.target.attribute(&format!("UserDefined{}", attribute.name())).map(Attribute::position);
        let is_class = matches!(attribute.name(), "PredefinedType" | "ActionType" | "ActionSource" | "TheoryType");
        let Some(label) = own_label.or(self.class_label().filter(|_| is_class)) else { return };
        let (name, item, text) = (*name, item.clone(), &self.slots[label].value);
        if item != "USERDEFINED" {
            if text.is_null() && item != "NOTDEFINED" && has_item(items, "USERDEFINED") {
                self.slots[label].set(item.into());
                self.slots[at].set(Value::enumeration("USERDEFINED"));
                self.note(Restated, name, "becomes USERDEFINED, with the item as {}", self.slots[label].name);
            }
        } else if let Some(new) = items.items().find(|&new| text.as_str() == Some(new) && !has_item(old_items, new)) {
            self.slots[label].set(Value::Null);
            self.slots[at].set(Value::enumeration(new));
            self.note(Restated, name, "becomes the item that {} names", self.slots[label].name);
        } else if text.is_null() && demands_label(self.target) && !self.source.is_some_and(demands_label) {
            self.slots[label].set(carry::PLACEHOLDER.into());
            self.carried.push((self.slots[label].name, Value::Null));
            self.note(Supplied, self.slots[label].name, "is set to '{}', since {to} requires it", carry::PLACEHOLDER);
        }
    }

    /// If the instance must be dropped, the error says why.
    fn fit_attribute(&mut self, attribute: Attribute<'m>) -> Result<(), Note<'m>> {
        let at = attribute.position();
        let old = self.slots[at].original.map(|(old, _)| old);
        let was_derived = old.is_some_and(Attribute::is_derived);
        if attribute.is_derived() {
            if !was_derived {
                self.slots[at].set(Value::Derived);
            }
            return Ok(());
        } else if was_derived {
            self.slots[at].set(Value::Null);
        } else if self.slots[at].value.is_null() {
            // A value that the source should have had is still missing, and validation goes on saying so.
            if old.is_some_and(|old| !old.is_optional()) {
                return Ok(());
            }
        } else {
            self.fit_value(attribute, old)?;
        }
        if self.slots[at].value.is_null() && !attribute.is_optional() { self.supply(attribute) } else { Ok(()) }
    }

    fn fit_value(&mut self, attribute: Attribute<'m>, old: Option<Attribute<'m>>) -> Result<(), Note<'m>> {
        let (field, mut conformer) = (&self.slots[attribute.position()], Conformer::new(self.draft));
        let mut value = field.value.clone();
        let fits = conformer.conform(&mut value, attribute.ty(), old.map(Attribute::ty));
        if fits && conformer.changes.is_empty() {
            return Ok(());
        }
        let model = self.draft.model;
        let was_wrong =
            old.is_some_and(|old| check_value(model.schema(), model.document(), old, &field.value).is_err());
        if was_wrong && !conformer.met_removed {
            return Ok(());
        } else if conformer.lost_reference && self.is_geometry() {
            return Err(self.dropped("is dropped, since it cannot keep its shape without its {}", field.name));
        }
        let new = Field::new(field.name, if fits { value } else { Value::Null });
        let field = std::mem::replace(&mut self.slots[attribute.position()], new);
        if !fits {
            let message = match conformer.lost_reference {
                true => "refers to something that {to} lacks or does not allow there",
                false => "has a value that {to} does not allow",
            };
            self.give_up(&field, message);
        }
        for (kind, message) in conformer.changes.into_iter().filter(|_| fits) {
            match kind {
                Lost => self.give_up(&field, message),
                _ => self.note(kind, field.name, message, ""),
            }
        }
        Ok(())
    }

    fn is_geometry(&self) -> bool {
        let kinds = ["IfcRepresentationItem", "IfcProfileDef", "IfcObjectPlacement"];
        kinds.iter().any(|kind| descends_from(self.target, kind)) && !descends_from(self.target, "IfcGeometricSet")
    }

    fn dropped(&self, message: &'static str, attribute: &'m str) -> Note<'m> {
        Note { kind: Lost, entity: self.entity, attribute: "", message, detail: attribute }
    }

    fn supply(&mut self, attribute: Attribute<'m>) -> Result<(), Note<'m>> {
        let (name, is_rooted) = (attribute.name(), descends_from(self.target, "IfcRoot"));
        let (value, message) = if name == "OwnerHistory" {
            (self.draft.history.map(Value::Ref), "is set to a history that names nobody, since {to} requires one")
        } else if is_rooted && type_name(attribute.ty()) == "IfcIdentifier" {
            // Several of these identifiers must be unique.
            (Some(self.slots[0].value.clone()), "is set to the GlobalId, since {to} requires it")
        } else {
            (neutral_value(self.target, attribute), "is set to a neutral value, since {to} requires one")
        };
        let value = value.ok_or_else(|| self.dropped("is dropped, since it has no {} that suits {to}", name))?;
        self.slots[attribute.position()].set(value);
        self.note(Supplied, name, message, "");
        Ok(())
    }

    /// Accounts for a value that the instance cannot keep.
    fn give_up(&mut self, field: &Field<'m>, message: &'static str) {
        let Field { name, value, original } = field;
        let source = self.source.unwrap_or(self.target);
        let is_default = value.as_enum().is_some() && value.as_enum() == default_item(source, name);
        let is_sharp_corner = name.ends_with("Radius") && value.as_real() == Some(0.0);
        let mut redundant = table::REDUNDANT_ATTRIBUTES.iter();
        let is_redundant = redundant.any(|(owner, attribute)| attribute == name && descends_from(source, owner));
        if says_nothing(value) {
        } else if is_default || is_sharp_corner || is_redundant {
            self.note(Restated, name, "is left out, since it goes without saying", "");
        } else if let Some(property) = carry::as_property(self.draft, value, original.map(|(old, _)| old.ty()))
            && carry::can_own_sets(self.target)
        {
            self.carried.push((name, property));
            self.note(self.kind_of_carrying(), name, "is kept only in the property set {from}_Attributes", "");
        } else {
            self.note(Lost, name, message, "");
        }
    }
}
