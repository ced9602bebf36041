//! Copies the sets and properties that other objects also use, so that an edit changes one object only.
//!
//! Take walls A and B that share the set `S(p, q)`. To change `p` of A, the set is copied first: A gets `S'(p, q)`.
//! Now `p` is in two sets, so it is copied too: A has `S'(p', q)`, and B still has `S(p, q)`.

use super::kind::{member_list, members_attribute};
use super::owner::OwnerKind;
use super::read::MAX_DEPTH;
use crate::ifc::{IfcRelDefinesByTemplate, IfcRoot, IfcTypeObject};
use crate::relation::Relation;
use crate::{GlobalId, Model, TypedView, View};
use stepfile::{Error, Id, Result, Value};

/// An instance with more referrers than this counts as shared without a look at each. Otherwise, editing all the
/// objects that share one set or property would take quadratic time.
const MANY_REFERRERS: usize = 32;

const SETS_OF_TYPE: &str = "HasPropertySets";
const SETS_OF_TEMPLATE: &str = "RelatedPropertySets";

fn has_many_referrers(view: View<'_>) -> bool {
    view.model().document().referrer_count(view.id()) > MANY_REFERRERS
}

/// Whether more than `count` sets or complex properties list `member`. A referrer of an unknown type may be one.
fn has_more_parents(member: View<'_>, count: usize) -> bool {
    let mut parents = member
        .referrers()
        .filter(|&(parent, attribute)| attribute.is_none_or(|attribute| member_list(parent) == Some(attribute.name())));
    has_many_referrers(member) || parents.nth(count).is_some()
}

/// The IfcRelDefinesByProperties that attach `set` to `owner`, each with the other sets that it attaches.
fn attachments(owner: View<'_>, set: Id) -> Result<Vec<(Id, Vec<Id>)>> {
    let mut attachments = Vec::new();
    for relationship in owner.referrers_through(Relation::DEFINES.entity, Relation::DEFINES.children) {
        let mut sets: Vec<_> = relationship.targets(Relation::DEFINES.parent)?.iter().map(View::id).collect();
        if sets.contains(&set) {
            sets.retain(|&other| other != set);
            attachments.push((relationship.id(), sets));
        }
    }
    Ok(attachments)
}

impl Model {
    /// Whether an object or a type other than `owner` has `set`.
    fn has_other_users(&self, owner: Id, set: Id) -> Result<bool> {
        let set = self.get::<View<'_>>(set)?;
        if has_many_referrers(set)
            || set.referrers_through(IfcTypeObject::NAME, SETS_OF_TYPE).iter().any(|user| user.id() != owner)
        {
            return Ok(true);
        }
        for relationship in set.referrers_through(Relation::DEFINES.entity, Relation::DEFINES.parent) {
            let position = relationship.known_slot(Relation::DEFINES.children)?.1;
            // The length of the list is known without reading it, which matters for a long one.
            if self.document().list_len_at(relationship.index(), position).is_none_or(|length| length > 1)
                || relationship.targets(Relation::DEFINES.children)?.iter().any(|user| user.id() != owner)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Gives an object or a type a new set.
    pub(super) fn attach_set(&mut self, owner: Id, set: Id) -> Result<()> {
        let Some(type_object) = self.get::<View<'_>>(owner)?.cast::<IfcTypeObject>() else {
            return self.join(Relation::DEFINES, set, owner);
        };
        let position = type_object.known_slot(SETS_OF_TYPE)?.1;
        self.unchecked().push_reference(owner, position, set)
    }

    /// The position of the attribute in which `owner` lists `set`, if it is a type that does so.
    fn position_in_type(&self, owner: Id, set: Id) -> Result<Option<usize>> {
        let owner = self.get::<View<'_>>(owner)?;
        let is_listed = owner.targets(SETS_OF_TYPE)?.iter().any(|listed| listed.id() == set);
        Ok(owner.slot(SETS_OF_TYPE).filter(|_| is_listed).map(|(_, position)| position))
    }

    /// Takes `owner` out of the relationships that attach `set` to it. It keeps any other sets that they attach.
    fn leave_relationships(&mut self, owner: Id, set: Id) -> Result<()> {
        for (relationship, other_sets) in attachments(self.get(owner)?, set)? {
            self.take_out(relationship, Relation::DEFINES, owner)?;
            for other in other_sets {
                let Relation { entity, parent, children } = Relation::DEFINES;
                self.add(entity, [(parent, other.into()), (children, [owner].into())])?;
            }
        }
        Ok(())
    }

    /// Takes `set` away from `owner`, and removes it from the model unless others have it too.
    pub(crate) fn drop_set(&mut self, owner: Id, set: Id) -> Result<()> {
        let is_shared = self.has_other_users(owner, set)?;
        if let Some(position) = self.position_in_type(owner, set)?
            && self.unchecked().remove_reference(owner, position, set)? == 0
        {
            self.unchecked().set(owner, position, Value::Null)?;
        }
        self.leave_relationships(owner, set)?;
        if let Some((_, attribute)) = OwnerKind::required(self.get(owner)?)?.back_reference() {
            // Otherwise a material or a profile that nothing else uses would be removed together with its set.
            let position = self.get::<View<'_>>(set)?.known_slot(attribute)?.1;
            self.unchecked().set(set, position, Value::Null)?;
            return self.remove(set).map(drop);
        }
        if is_shared { Ok(()) } else { self.remove(set).map(drop) }
    }

    /// Takes `member` out of a set or a complex property, and removes it from the model unless others list it too.
    pub(super) fn drop_member(&mut self, parent: Id, member: Id) -> Result<()> {
        let position = self.members_position(parent)?;
        self.unchecked().remove_reference(parent, position, member)?;
        if has_more_parents(self.get(member)?, 0) { Ok(()) } else { self.remove(member).map(drop) }
    }

    /// The position of the list of members in a set or a complex property.
    pub(crate) fn members_position(&self, parent: Id) -> Result<usize> {
        let parent = self.get::<View<'_>>(parent)?;
        Ok(parent.known_slot(members_attribute(parent))?.1)
    }

    /// Returns `set` if only `owner` has it, or else a copy that takes its place there.
    pub(crate) fn unshare_set(&mut self, owner: Id, set: Id) -> Result<Id> {
        if !self.has_other_users(owner, set)? {
            return Ok(set);
        }
        let copy = self.copy_set(set)?;
        self.leave_relationships(owner, set)?;
        match self.position_in_type(owner, set)? {
            Some(position) => self.swap_in_list(owner, position, set, copy)?,
            None => self.attach_set(owner, copy)?,
        }
        Ok(copy)
    }

    /// A copy of a set, with the same members and the same templates.
    pub(super) fn copy_set(&mut self, set: Id) -> Result<Id> {
        let mut templates = Vec::new();
        // A set may have very many referrers, and few models have templates.
        if self.document().type_id(IfcRelDefinesByTemplate::NAME).is_some() {
            for relationship in
                self.get::<View<'_>>(set)?.referrers_through(IfcRelDefinesByTemplate::NAME, SETS_OF_TEMPLATE)
            {
                templates.push((relationship.id(), relationship.known_slot(SETS_OF_TEMPLATE)?.1));
            }
        }
        let copy = self.copy(set)?;
        for (relationship, position) in templates {
            self.unchecked().push_reference(relationship, position, copy)?;
        }
        Ok(copy)
    }

    /// Makes each property on a path from `set` downwards belong to its parent alone, and updates `path` to match.
    pub(super) fn unshare_path(&mut self, set: Id, path: &mut [Id]) -> Result<()> {
        let mut parent = set;
        for depth in 0..path.len() {
            let member = path[depth];
            if has_more_parents(self.get(member)?, 1) {
                let copy = self.copy_property(member, &mut path[depth..], 0)?;
                self.swap_in_list(parent, self.members_position(parent)?, member, copy)?;
            }
            parent = path[depth];
        }
        Ok(())
    }

    /// Copies a property. If `path` starts with it, the ids in `path` are replaced by those of the copies.
    ///
    /// The members of a complex property are copied too, because the schema allows most of them only one parent.
    pub(super) fn copy_property(&mut self, property: Id, path: &mut [Id], depth: usize) -> Result<Id> {
        if depth > MAX_DEPTH {
            return Err(Error::refused(format!(
                "the complex property {property} contains itself, so it cannot be copied"
            )));
        }
        let view = self.get::<View<'_>>(property)?;
        let members = member_list(view).map(|attribute| view.targets(attribute)).transpose()?;
        let members: Option<Vec<_>> = members.map(|members| members.iter().map(View::id).collect());
        let copy = self.copy(property)?;
        let rest = match path {
            [first, rest @ ..] if *first == property => {
                *first = copy;
                rest
            }
            _ => &mut [],
        };
        if let Some(members) = members {
            let copies = members.into_iter().map(|member| self.copy_property(member, rest, depth + 1));
            let copies = copies.collect::<Result<Vec<_>>>()?;
            let position = self.members_position(copy)?;
            self.unchecked().set(copy, position, copies)?;
        }
        Ok(copy)
    }

    fn swap_in_list(&mut self, parent: Id, position: usize, old: Id, new: Id) -> Result<()> {
        let list = self.get::<View<'_>>(parent)?.instance().param(position).map(|param| param.value().into_owned());
        let Some(Value::List(items)) = list else {
            return Err(Error::refused(format!("parameter {position} of {parent} is not a list")));
        };
        let swapped = items.into_iter().map(|item| if item.as_id() == Some(old) { new.into() } else { item });
        self.unchecked().set(parent, position, swapped.collect::<Value<'_>>())
    }

    /// The same values under a new id, and with a new GlobalId.
    fn copy(&mut self, id: Id) -> Result<Id> {
        let view = self.get::<View<'_>>(id)?;
        let mut values: Vec<_> = view.instance().values().into_iter().map(Value::into_owned).collect();
        let global_id = view.is::<IfcRoot>().then(|| GlobalId::random().to_string());
        if let Some((first, global_id)) = values.first_mut().zip(global_id.clone()) {
            *first = global_id.into();
        }
        let entity = view.type_name().into_owned();
        let copy = self.unchecked().add(&entity, values)?;
        global_id.inspect(|global_id| self.note_global_id(copy, global_id));
        Ok(copy)
    }
}
