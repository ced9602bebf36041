//! Removes what nothing uses, by marking what is in use.
//!
//! The marking starts at the objects and follows references. But a type, a material or a style is attached by an
//! instance that points the other way:
//!
//! ```text
//! #1=IFCWALL(...);   #2=IFCWALLTYPE(...);   #3=IFCMATERIAL(...);   #4=IFCRELASSOCIATESMATERIAL(...,(#1,#2),#3);
//! ```
//!
//! `#4` is an *attachment*, and `#1` and `#2` are its *members*. An attachment is in use once one of its members is,
//! and then it uses everything but its members. Here the wall keeps `#4`, which keeps the material. Nothing keeps the
//! type, so that is removed, and taken out of the list.

use super::{anchored, check_is_understood, node_of, relates_resources};
use crate::graph::{Kind, Node, PerNode, Role, Roles};
use crate::ifc::*;
use crate::{Model, TypedView, View};
use stepfile::{Id, Instance, Result};
use stepfile_express::Inverse;

/// The relationships that say something about their members, and are no reason for those to exist.
const ATTACHING: [&str; 3] = [IfcRelAssociates::NAME, IfcRelDeclares::NAME, IfcRelDefines::NAME];

/// Resources that complete what they refer to in this attribute, and are needed wherever that is.
const COMPLETING: [(&str, &str); 6] = [
    ("IfcClassificationItem", "ItemOf"),
    ("IfcDocumentInformation", "DocumentReferences"),
    ("IfcDraughtingCallout", "Contents"),
    ("IfcReferencesValueDocument", "ReferencingValues"),
    ("IfcTextureCoordinateGenerator", "Maps"),
    ("IfcTextureCoordinateGenerator", "Texture"),
];

/// How the instances of one type come into use.
struct Usage {
    /// They are in use whatever refers to them.
    is_root: bool,
    /// The position of the members of an attachment.
    members: Option<usize>,
    /// For each attribute, whether an instance is in use once one of the targets there is.
    follows: Vec<bool>,
}

impl Usage {
    /// `required` are the inverse attributes that demand a referrer.
    fn new(model: &Model, role: &Role<'_>, required: &[Inverse<'_>]) -> Self {
        let Some(entity) = role.entity else { return Self { is_root: true, members: None, follows: Vec::new() } };
        let is_attachment = role.kind == Kind::Description || ATTACHING.iter().any(|name| role.is_a(model, name));
        let members = role.related.filter(|_| is_attachment);
        let is_root = match role.kind {
            Kind::Object => !role.is_a(model, IfcTypeObject::NAME),
            Kind::Relationship => !is_attachment,
            kind => kind == Kind::Context,
        };
        let follows = entity.attributes().map(|attribute| {
            let is_this = |source: &str, name: &str| name == attribute.name() && role.is_a(model, source);
            Some(attribute.position()) == members
                || !is_attachment && relates_resources(role)
                || COMPLETING.iter().any(|(source, name)| is_this(source, name))
                || !is_attachment
                    && required.iter().any(|inverse| is_this(inverse.source().name(), inverse.attribute().name()))
        });
        Self { is_root, members, follows: follows.collect() }
    }
}

/// Removes the types without an occurrence, the property sets and materials that nothing has, and all other resources
/// that no object reaches. Gives the ids of all that was removed, in ascending order.
///
/// Objects always stay, and so do the contexts, the templates of properties, what a project library declares, and
/// instances of unknown types. No rule of the schema is broken.
///
/// # Errors
///
/// If the model is not IFC, or has a duplicate id or text that could not be read. Nothing is changed then.
pub fn purge(model: &mut Model) -> Result<Vec<Id>> {
    check_is_understood(model)?;
    let is_used = find_used(model)?;
    let unused = model.document().instances().filter(|instance| !is_used[Node::at(instance.index())]);
    let mut unused: Vec<_> = unused.map(|instance| instance.id()).collect();
    // What stays refers to these only in lists of members, and each of those keeps a member that is in use.
    model.document_mut().remove_all(unused.iter().copied())?;
    unused.sort_unstable();
    Ok(unused)
}

fn find_used(model: &Model) -> Result<PerNode<bool>> {
    let document = model.document();
    let inverses = model.schema().entities().flat_map(|entity| entity.inverses());
    let mut required: Vec<_> = inverses.filter(|inverse| inverse.min() > 0).collect();
    required.sort_by_key(|inverse| (inverse.source().index(), inverse.attribute().position()));
    required.dedup_by_key(|inverse| (inverse.source().index(), inverse.attribute().position()));
    let usages = Roles::new(model).map(|role| Usage::new(model, role, &required));

    // Each pair is a node, and an instance that is in use once that node is.
    let (mut pending, mut followers) = (anchored(model), Vec::new());
    for instance in document.instances() {
        let (node, usage) = (Node::at(instance.index()), usages.of(instance.type_id()));
        if usage.is_root {
            pending.push(node);
        } else if usage.follows.contains(&true) {
            for_each_target(model, &instance, |position, target| {
                followers.extend((usage.follows.get(position) == Some(&true)).then_some((target, node)));
            });
        }
    }
    // The rules demand a type for the properties of a lining or a panel, also where an occurrence has them.
    for owner in model.all::<IfcTypeObject>() {
        let is_predefined = |set: &View<'_>| !set.is::<IfcPropertySet>() && !set.is::<IfcElementQuantity>();
        let sets = owner.targets("HasPropertySets")?.into_iter().filter(is_predefined);
        followers.extend(sets.map(|set| (Node::at(set.index()), Node::at(owner.index()))));
    }
    followers.sort_unstable();
    for declaration in model.all::<IfcRelDeclares>() {
        if declaration.relating_context()?.is::<IfcProjectLibrary>() {
            pending.push(Node::at(declaration.index()));
        }
    }

    // `pending` holds what is used outright, and with its members. What only follows a member is in `attached`.
    let (mut is_used, mut attached) = (PerNode::filled(document.index_end(), false), Vec::new());
    let mut is_used_outright = is_used.clone();
    while let Some((node, is_outright)) =
        pending.pop().map(|node| (node, true)).or_else(|| Some((attached.pop()?, false)))
    {
        let marks = if is_outright { &is_used_outright } else { &is_used };
        let Some(instance) = (!marks[node]).then(|| document.get_index(node.index())).flatten() else { continue };
        (is_used[node], is_used_outright[node]) = (true, is_outright);
        let members = usages.of(instance.type_id()).members.filter(|_| !is_outright);
        for_each_target(model, &instance, |position, target| {
            pending.extend((Some(position) != members && !is_used_outright[target]).then_some(target));
        });
        let own = &followers[followers.partition_point(|&(followed, _)| followed < node)..];
        attached.extend(own.iter().take_while(|&&(followed, _)| followed == node).map(|&(_, follower)| follower));
    }
    Ok(is_used)
}

fn for_each_target(model: &Model, instance: &Instance<'_>, mut found: impl FnMut(usize, Node)) {
    instance
        .for_each_reference(|position, id| node_of(model, id).into_iter().for_each(|target| found(position, target)));
}
