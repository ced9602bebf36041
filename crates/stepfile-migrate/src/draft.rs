//! A model on its way to another release: the unchanged source, and the records that the rules have edited.
//!
//! Reading here never fails. A value of the wrong type reads as absent, so the rule that wanted it does not apply, and
//! `fit` then reports what is lost.

use crate::plan::{self, Mapping, Plan};
use crate::record::{Field, Record, for_each_reference};
use crate::report::{ChangeKind, Note, Tally};
use foldhash::{HashMap, HashSet};
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;
use std::io::Write;
use stepfile_ifc::express::{Entity, Schema};
use stepfile_ifc::stepfile::{Document, Instance, Param, TypeId};
use stepfile_ifc::{Error, GlobalId, Id, Model, Release, Result, Value};

/// Attributes by name, for a new instance.
pub(crate) type Fields<'m, const N: usize> = [(&'m str, Value<'m>); N];

/// What has become of an instance so far.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fate<'m> {
    /// It will be of this entity of the new release.
    Becomes(Entity<'m>),
    Gone,
    /// It is missing from the file, or its entity from the schema. References to it stay as they are.
    Unknown,
}

pub(crate) struct Draft<'m> {
    pub(crate) model: &'m Model,
    pub(crate) from: Release,
    pub(crate) to: Release,
    pub(crate) schema: &'m Schema,
    pub(crate) plans: Vec<Option<Plan<'m>>>,
    /// Edited and new instances. A removed one has no record.
    pub(crate) edits: HashMap<Id, Option<Record<'m>>>,
    /// For each removed instance that has one, the instance that its referrers get instead.
    pub(crate) redirects: HashMap<Id, Id>,
    /// The instances of the source to which a rule has given another entity.
    reclassed: BTreeSet<Id>,
    /// The new records, each with the length that `finished_text` had when it was added.
    pub(crate) added: Vec<(Id, usize)>,
    /// The lines of the new instances that were written at once.
    pub(crate) finished_text: Vec<u8>,
    pub(crate) line_end: &'static str,
    /// The offset in the source before which new instances are written.
    pub(crate) data_end: usize,
    first_new_id: u64,
    /// The index of the entity that each new instance was made with.
    new_entities: Vec<u32>,
    new_global_ids: HashSet<GlobalId>,
    /// The owner history for instances that need one and have none.
    pub(crate) history: Option<Id>,
    pub(crate) tally: Tally<'m>,
}

impl<'m> Draft<'m> {
    /// No instance of `model` may have been edited.
    pub(crate) fn new(model: &'m Model, from: Release, to: Release) -> Result<Self> {
        // Adding an instance to a clone shows which ids are free and where new instances go.
        let mut probe = model.document().clone();
        let first_new_id = probe.add("PROBE", [])?;
        let data_end = probe.get(first_new_id).map_or(0, |instance| instance.span().start as usize);
        if first_new_id.get() > u64::MAX / 2 {
            return Err(Error::refused("the ids of this model leave no room for new instances; renumber it"));
        }
        let before = &model.document().source()[..data_end];
        let last_break = before.iter().rposition(|byte| b"\r\n".contains(byte));
        let line_end = match last_break.map(|last| &before[..=last]) {
            Some([.., b'\r', b'\n']) => "\r\n",
            Some([.., b'\r']) => "\r",
            _ => "\n",
        };
        Ok(Self {
            model,
            from,
            to,
            schema: to.schema(),
            plans: plan::plans(model, from, to),
            edits: HashMap::default(),
            redirects: HashMap::default(),
            reclassed: BTreeSet::new(),
            added: Vec::new(),
            finished_text: Vec::new(),
            line_end,
            data_end,
            first_new_id: first_new_id.get(),
            new_entities: Vec::new(),
            new_global_ids: HashSet::default(),
            history: None,
            tally: Tally::default(),
        })
    }

    pub(crate) fn document(&self) -> &'m Document<'static> {
        self.model.document()
    }

    pub(crate) fn plan_for(&self, type_id: Option<TypeId>) -> Option<&Plan<'m>> {
        self.plans.get(type_id?.index())?.as_ref()
    }

    pub(crate) fn plan_of(&self, id: Id) -> Option<&Plan<'m>> {
        self.plan_for(self.document().index_and_type(id)?.1)
    }

    pub(crate) fn fate(&self, id: Id) -> Fate<'m> {
        let target = match (self.edits.get(&id), id.get().checked_sub(self.first_new_id)) {
            (Some(record), _) => record.as_ref().and_then(|record| record.target),
            (None, Some(new)) => self.schema.entity_at(self.new_entities[new as usize] as usize),
            (None, None) => match self.plan_of(id) {
                Some(plan) => plan.target,
                None => return Fate::Unknown,
            },
        };
        target.map_or(Fate::Gone, Fate::Becomes)
    }

    /// The entity that an instance will have.
    pub(crate) fn entity_of(&self, id: Id) -> Option<Entity<'m>> {
        if let Fate::Becomes(entity) = self.fate(id) { Some(entity) } else { None }
    }

    /// Whether an instance will be of this entity or of a subtype.
    pub(crate) fn is(&self, id: Id, entity: &str) -> bool {
        self.entity_of(id).is_some_and(|own| plan::descends_from(own, entity))
    }

    /// Whether an instance is of this entity or of a subtype in the source.
    pub(crate) fn was(&self, id: Id, entity: &str) -> bool {
        self.plan_of(id).is_some_and(|plan| plan::descends_from(plan.source, entity))
    }

    /// The instances that were or will be of this entity or of a subtype, unless they have been removed.
    pub(crate) fn all(&self, entity: &str) -> Vec<Id> {
        let (old, new) = (self.model.schema().entity(entity), self.schema.entity(entity));
        let will_be = |own: Option<Entity<'_>>| own.zip(new).is_some_and(|(own, new)| own.is_a(new));
        let is_planned = |plan: &Plan<'_>| old.is_some_and(|old| plan.source.is_a(old)) || will_be(plan.target);
        let mut ids = self.all_where(is_planned);
        let unplanned = self.reclassed.iter().chain(self.added.iter().map(|(id, _)| id));
        ids.extend(unplanned.filter(|&&id| will_be(self.entity_of(id)) && !self.plan_of(id).is_some_and(is_planned)));
        ids
    }

    /// The instances of the source whose plans `wanted` accepts, unless they have been removed.
    pub(crate) fn all_where(&self, wanted: impl Fn(&Plan<'m>) -> bool) -> Vec<Id> {
        let types = self.document().type_names().map(|(type_id, _)| type_id);
        let types: Vec<_> = types.filter(|&type_id| self.plan_for(Some(type_id)).is_some_and(&wanted)).collect();
        if types.is_empty() {
            return Vec::new();
        }
        let ids = self.document().instances_of_types(&types, |_| false).map(|instance| instance.id());
        ids.filter(|id| !matches!(self.edits.get(id), Some(None))).collect()
    }

    fn instance(&self, id: Id) -> Option<(Instance<'m>, &Plan<'m>)> {
        let instance = self.document().get(id)?;
        Some((instance, self.plan_for(instance.type_id())?))
    }

    /// An attribute as the source has it, undecoded and whatever the edits.
    pub(crate) fn param(&self, id: Id, attribute: &str) -> Option<Param<'m>> {
        let (instance, plan) = self.instance(id)?;
        instance.param(plan.source.attribute(attribute)?.position())
    }

    pub(crate) fn get(&self, id: Id, attribute: &str) -> Value<'m> {
        let value = match self.edits.get(&id) {
            Some(record) => record.as_ref().and_then(|record| record.get(attribute).cloned()),
            None => self.param(id, attribute).map(Param::value),
        };
        value.unwrap_or(Value::Null)
    }

    pub(crate) fn has(&self, id: Id, attribute: &str) -> bool {
        match self.edits.get(&id) {
            Some(record) => record.as_ref().and_then(|record| record.get(attribute)).is_some_and(|own| !own.is_null()),
            None => self.param(id, attribute).is_some_and(|param| !param.is_null()),
        }
    }

    pub(crate) fn target(&self, id: Id, attribute: &str) -> Option<Id> {
        self.get(id, attribute).as_id()
    }

    /// All the references within an attribute.
    pub(crate) fn targets(&self, id: Id, attribute: &str) -> Vec<Id> {
        let mut targets = Vec::new();
        for_each_reference(&self.get(id, attribute), &mut |target| targets.push(target));
        targets
    }

    /// A string or an enumeration item.
    pub(crate) fn text(&self, id: Id, attribute: &str) -> Option<Cow<'m, str>> {
        if let Value::String(text) | Value::Enum(text) = self.get(id, attribute) { Some(text) } else { None }
    }

    pub(crate) fn says(&self, id: Id, attribute: &str, text: &str) -> bool {
        self.text(id, attribute).is_some_and(|own| own == text)
    }

    pub(crate) fn number(&self, id: Id, attribute: &str) -> Option<f64> {
        self.get(id, attribute).untyped().as_real()
    }

    pub(crate) fn numbers(&self, id: Id, attribute: &str) -> Option<Vec<f64>> {
        self.get(id, attribute).as_list()?.iter().map(Value::as_real).collect()
    }

    /// A copy of an instance's record, with its edits.
    pub(crate) fn record(&self, id: Id) -> Option<Record<'m>> {
        match self.edits.get(&id) {
            Some(record) => record.clone(),
            None => self.instance(id).map(|(instance, plan)| Record::read(&instance, plan)),
        }
    }

    fn edit(&mut self, id: Id) -> Option<&mut Record<'m>> {
        if !self.edits.contains_key(&id) {
            let record = self.record(id)?;
            self.edits.insert(id, Some(record));
        }
        self.edits.get_mut(&id)?.as_mut()
    }

    pub(crate) fn set(&mut self, id: Id, attribute: &'m str, value: impl Into<Value<'m>>) {
        if let Some(record) = self.edit(id) {
            record.set(attribute, value.into());
        }
    }

    /// Gives a list of references these members. Without any, the instance is removed.
    pub(crate) fn set_members(&mut self, id: Id, attribute: &'m str, members: Vec<Id>) {
        if members.is_empty() {
            self.note(ChangeKind::Restated, id, "", "is removed, since it has no members left");
            self.remove(id);
        } else {
            self.set(id, attribute, members);
        }
    }

    /// Takes an attribute out of an instance, so that it counts as dealt with.
    pub(crate) fn take(&mut self, id: Id, attribute: &str) -> Value<'m> {
        self.edit(id).and_then(|record| record.take(attribute)).map_or(Value::Null, |field| field.value)
    }

    /// Gives an instance another entity, and keeps its attributes.
    pub(crate) fn reclass(&mut self, id: Id, entity: &str, mapping: Mapping) {
        let target = self.schema.entity(entity);
        self.reclassed.extend((id.get() < self.first_new_id).then_some(id));
        if let Some(record) = self.edit(id) {
            (record.target, record.mapping) = (target, mapping);
        }
    }

    fn new_record<const N: usize>(&self, entity: &str, fields: Fields<'m, N>) -> Record<'m> {
        let fields = fields.into_iter().map(|(name, value)| Field::new(name, value)).collect();
        Record { source: None, target: self.schema.entity(entity), mapping: Mapping::Same, fields }
    }

    /// Puts another instance in the place of one, with the same id.
    pub(crate) fn replace<const N: usize>(&mut self, id: Id, entity: &str, fields: Fields<'m, N>) {
        self.reclassed.insert(id);
        self.edits.insert(id, Some(self.new_record(entity, fields)));
    }

    /// Removes an instance. The rule that does so reports it, and each referrer that remains reports a loss.
    pub(crate) fn remove(&mut self, id: Id) {
        self.edits.insert(id, None);
    }

    /// Removes an instance, and makes its referrers refer to another.
    pub(crate) fn redirect(&mut self, id: Id, to: Id) {
        self.remove(id);
        self.redirects.insert(id, to);
    }

    fn new_id(&mut self, entity: Option<Entity<'m>>) -> Id {
        self.new_entities.push(entity.map_or(u32::MAX, |entity| entity.index() as u32));
        Id::new(self.first_new_id + self.new_entities.len() as u64 - 1)
    }

    fn add_record(&mut self, record: Record<'m>) -> Id {
        let id = self.new_id(record.target);
        self.edits.insert(id, Some(record));
        self.added.push((id, self.finished_text.len()));
        id
    }

    pub(crate) fn add<const N: usize>(&mut self, entity: &str, fields: Fields<'m, N>) -> Id {
        self.add_record(self.new_record(entity, fields))
    }

    /// Adds an instance with a GlobalId, which follows from that of `origin` and from `purpose`. It shares the owner
    /// history of `origin`.
    pub(crate) fn add_rooted<const N: usize>(
        &mut self,
        entity: &str,
        (origin, purpose): (Id, &str),
        fields: Fields<'m, N>,
    ) -> Id {
        let mut record = self.new_record(entity, fields);
        record.set("GlobalId", self.new_global_id(origin, purpose));
        record.set("OwnerHistory", self.get(origin, "OwnerHistory"));
        self.add_record(record)
    }

    /// Whether an earlier conversion made this instance, for this origin and purpose.
    pub(crate) fn was_added_for(&self, id: Id, (origin, purpose): (Id, &str)) -> bool {
        self.says(id, "GlobalId", &self.derived_global_id(origin, purpose).to_string())
    }

    /// Adds a copy of an instance, with a GlobalId of its own if it has one.
    pub(crate) fn copy(&mut self, id: Id) -> Option<Id> {
        let mut record = self.record(id)?;
        if record.get("GlobalId").is_some() {
            let purpose = format!("copy {}", self.first_new_id + self.new_entities.len() as u64);
            record.set("GlobalId", self.new_global_id(id, &purpose));
        }
        Some(self.add_record(record))
    }

    /// Writes a new instance at once, which saves the memory of a record. The parameters must suit the new release,
    /// and no later rule can read them.
    pub(crate) fn finish(&mut self, entity: Entity<'m>, parameters: fmt::Arguments<'_>) -> Id {
        let id = self.new_id(Some(entity));
        crate::write::push_head(&mut self.finished_text, id, entity);
        // Writing to a vector cannot fail.
        _ = write!(self.finished_text, "{parameters});{}", self.line_end);
        id
    }

    /// A UUID of version 8, which is the version for hashes of one's own choice.
    fn derived_global_id(&self, origin: Id, purpose: &str) -> GlobalId {
        const VERSION_AND_VARIANT: u128 = 0xF << 76 | 0b11 << 62;
        let name = self.text(origin, "GlobalId").unwrap_or_else(|| origin.to_string().into());
        let hash = twox_hash::XxHash3_128::oneshot(format!("{name} {purpose}").as_bytes());
        GlobalId::from_u128(hash & !VERSION_AND_VARIANT | 8 << 76 | 0b10 << 62)
    }

    fn new_global_id(&mut self, origin: Id, purpose: &str) -> Value<'m> {
        let mut global_id = self.derived_global_id(origin, purpose);
        if !self.new_global_ids.insert(global_id) {
            global_id = self.derived_global_id(origin, &format!("{purpose} {}", self.new_entities.len()));
        }
        global_id.to_string().into()
    }

    /// Counts a change to an attribute of an instance or, if `attribute` is empty, to all of it.
    pub(crate) fn note(&mut self, kind: ChangeKind, id: Id, attribute: &'m str, message: &'static str) {
        let entity = self.plan_of(id).map(|plan| plan.source).or_else(|| self.entity_of(id)).map_or("", Entity::name);
        self.tally.add(Note { kind, entity, attribute, message, detail: "" }, id);
    }
}
