//! Finds what the names of a set and a property refer to, for an edit.
//!
//! Names need not be unique, and sets need not have one. So a set can also be named by its id (`#101`) or, if it is
//! predefined or has no name, by its entity (`IfcDoorPanelProperties`). A property can also be named by its id, and a
//! member of a complex property by a path (`Brick.Width`).

use super::kind::{SetKind, property_attribute};
use super::owner::{separate_sets, sources};
use super::{Property, PropertySet};
use crate::View;
use stepfile::{Error, Id, Result};

/// The id in a name like `#12`.
pub(super) fn id_in(name: &str) -> Option<Id> {
    // A name that is not a number is simply not an id.
    name.strip_prefix('#')?.parse().ok().map(Id::new)
}

/// Whether `wanted` names the set `view`, whose own name is `name`.
pub(crate) fn names_set(wanted: &str, view: View<'_>, name: &str) -> bool {
    wanted == name
        || id_in(wanted) == Some(view.id())
        || wanted.eq_ignore_ascii_case(&view.type_name())
            && (name.is_empty() || SetKind::of(view) == Some(SetKind::Predefined))
}

/// The sets of an object and of its type that `wanted` names, with nothing overridden.
pub(super) fn named_sets<'m>(owner: View<'m>, wanted: &str) -> Result<Vec<PropertySet<'m>>> {
    separate_sets(owner, |view, name| names_set(wanted, view, name))
}

/// A place in a set that a name leads to.
pub(super) struct Place<'s, 'm> {
    pub(super) set: &'s PropertySet<'m>,
    /// The complex properties on the way there, the outermost first.
    pub(super) parents: Vec<&'s Property<'m>>,
    /// The name of the property in this place.
    pub(super) name: &'s str,
    /// `None` for an unset attribute of a predefined set, and for a name that a complex property does not have.
    pub(super) property: Option<&'s Property<'m>>,
}

impl Place<'_, '_> {
    pub(super) fn parent_ids(&self) -> Vec<Id> {
        self.parents.iter().map(|parent| parent.view.id()).collect()
    }

    /// A name that leads only here, such as `#101.PanelWidth` or `#105.#102.#103`.
    fn unique_path(&self) -> String {
        let last = match self.property {
            Some(property) if self.set.kind != SetKind::Predefined => property.view.id().to_string(),
            _ => self.name.escape_debug().to_string(),
        };
        let ids = [self.set.view.id()].into_iter().chain(self.parent_ids());
        ids.map(|id| format!("{id}.")).chain([last]).collect()
    }
}

/// Each place in `sets` that `name` leads to, in the order of the sets.
pub(super) fn places<'s, 'm>(sets: &'s [PropertySet<'m>], name: &'s str) -> Vec<Place<'s, 'm>> {
    let mut places = Vec::new();
    for set in sets {
        if set.kind != SetKind::Predefined {
            search(set, &[], name, &mut places);
        } else if let Some(attribute) = set.view.declaration().and_then(|entity| property_attribute(entity, name)) {
            let name = attribute.name();
            places.push(Place { set, parents: Vec::new(), name, property: set.get(name) });
        }
    }
    places
}

/// Searches the members of the last of `parents`, or else of the set. A property whose whole name matches, dots
/// included, is preferred to a path.
fn search<'s, 'm>(
    set: &'s PropertySet<'m>,
    parents: &[&'s Property<'m>],
    name: &'s str,
    places: &mut Vec<Place<'s, 'm>>,
) {
    let members = parents.last().map_or(set.properties(), |parent| parent.members());
    let place = |name, property| Place { set, parents: parents.to_vec(), name, property };
    let before = places.len();
    let named = members.iter().filter(|member| member.name == name || id_in(name) == Some(member.view.id()));
    places.extend(named.map(|member| place(member.name(), Some(member))));
    if places.len() > before {
        return;
    }
    for complex in members.iter().filter(|member| !member.members().is_empty()) {
        let after = |start: &str| name.strip_prefix(start)?.strip_prefix('.');
        if let Some(rest) = after(&complex.name).or_else(|| after(&complex.view.id().to_string())) {
            search(set, &[parents, &[complex]].concat(), rest, places);
        }
    }
    if places.len() == before && !parents.is_empty() {
        places.push(place(name, None));
    }
}

/// The one place that a new value goes to. The object's own places come before those of its type, and a property that
/// exists comes before a new member of a complex property.
pub(super) fn only_place<'s, 'm>(mut places: Vec<Place<'s, 'm>>) -> Result<Option<Place<'s, 'm>>> {
    let rank = |place: &Place<'_, '_>| (place.set.inherited, place.property.is_none() && !place.parents.is_empty());
    let best = places.iter().map(rank).min();
    places.retain(|place| Some(rank(place)) == best);
    if places.len() <= 1 {
        return Ok(places.pop());
    }
    let paths: Vec<_> = places.iter().take(5).map(|place| format!("`{}`", place.unique_path())).collect();
    let (count, paths) = (places.len(), paths.join(" or "));
    Err(Error::refused(if places[0].set.inherited {
        format!("its type has {count} properties with this name; select the type, and name one by id: {paths}")
    } else {
        format!("{count} properties have this name; name one by id: {paths}")
    }))
}

/// The properties of an IfcRelOverridesProperties would have to change together with the set, which is not supported.
pub(super) fn check_not_overridden(owner: View<'_>, sets: &[PropertySet<'_>]) -> Result<()> {
    for source in sources(owner)? {
        if let Some(relationship) = source.overrides.filter(|_| sets.iter().any(|set| set.view == source.set)) {
            let advice = "select the property by its id, and change its attributes";
            return Err(Error::refused(format!("{relationship} overrides this set; {advice}")));
        }
    }
    Ok(())
}

/// Says which property or set a refusal is about. An error in the file has its own location already.
pub(super) fn about(object: Id, set: &str, name: Option<&str>, error: Error) -> Error {
    if error.diagnostic().is_some() {
        return error;
    }
    let name = name.map_or(String::new(), |name| format!(".{}", name.escape_debug()));
    Error::refused(format!("{}{name} of {object}: {error}", set.escape_debug()))
}

/// Whether an object or its type has a set that `wanted` names. The members of the sets are not read.
pub(crate) fn has_set(owner: View<'_>, wanted: &str) -> Result<bool> {
    let found = std::cell::Cell::new(false);
    separate_sets(owner, |view, name| {
        found.set(found.get() || names_set(wanted, view, name));
        false
    })?;
    Ok(found.get())
}

/// Splits `SET.NAME`; `None` if the path has no dot. Either part may be in double quotes. Without quotes, the set is
/// the longest part before a dot that names a set of `owner`, or else the part before the first dot.
pub(crate) fn split_path<'p>(owner: View<'_>, path: &'p str) -> Result<Option<(&'p str, &'p str)>> {
    let splits = || path.match_indices('.').map(|(dot, _)| (&path[..dot], &path[dot + 1..]));
    let mut split = path.strip_prefix('"').and_then(|rest| rest.split_once("\"."));
    if split.is_none() && splits().nth(1).is_some() {
        for (set, name) in splits().rev() {
            if has_set(owner, set)? {
                split = Some((set, name));
                break;
            }
        }
    }
    Ok(split.or(splits().next()).map(|(set, name)| (set, unquoted(name).unwrap_or(name))))
}

/// What is between the double quotes, if the whole text is one quoted name.
pub(super) fn unquoted(text: &str) -> Option<&str> {
    text.strip_prefix('"')?.strip_suffix('"').filter(|name| !name.contains("\"."))
}
