//! The `query:` facet, which follows a path of keys from an instance to the values to compare.
//!
//! Each key turns what the path has reached into something else. For a wall, `material.item.Material.Name` reaches its
//! layer set, then a list of layers, then a list of materials, and last a list of names. A key that is applied to a
//! list is applied to each item, except that a number picks one item and `count` counts them.

use super::Run;
use super::compare::Term;
use super::facets::{as_object, classifications, predefined_type};
use super::properties::{bound, comparable};
use crate::ifc::*;
use crate::relation::Relation;
use crate::spatial::enclosing_object;
use crate::{Property, PropertyValue, TypedView, View};
use stepfile::{Result, Value};

/// The keys with a meaning of their own.
#[derive(Clone, Copy, PartialEq)]
enum Keyword {
    Id,
    Class,
    PredefinedType,
    Count,
    Type,
    Occurrences,
    Material,
    Materials,
    Item,
    Container,
    Parent,
    /// The nearest enclosing instance of this entity.
    Nearest(&'static str),
    Classification,
    Group,
    System,
    Zone,
    /// A coordinate of the placement's origin, by its axis.
    Coordinate(usize),
}

const KEYWORDS: [(&str, Keyword); 26] = [
    ("id", Keyword::Id),
    ("class", Keyword::Class),
    ("predefined_type", Keyword::PredefinedType),
    ("count", Keyword::Count),
    ("type", Keyword::Type),
    ("types", Keyword::Occurrences),
    ("occurrences", Keyword::Occurrences),
    ("material", Keyword::Material),
    ("mat", Keyword::Material),
    ("materials", Keyword::Materials),
    ("mats", Keyword::Materials),
    ("item", Keyword::Item),
    ("i", Keyword::Item),
    ("container", Keyword::Container),
    ("parent", Keyword::Parent),
    ("space", Keyword::Nearest(IfcSpace::NAME)),
    ("storey", Keyword::Nearest(IfcBuildingStorey::NAME)),
    ("building", Keyword::Nearest(IfcBuilding::NAME)),
    ("site", Keyword::Nearest(IfcSite::NAME)),
    ("classification", Keyword::Classification),
    ("group", Keyword::Group),
    ("system", Keyword::System),
    ("zone", Keyword::Zone),
    ("x", Keyword::Coordinate(0)),
    ("y", Keyword::Coordinate(1)),
    ("z", Keyword::Coordinate(2)),
];

/// Keys of IfcOpenShell that would otherwise be taken for the name of a set.
const UNSUPPORTED: [&str; 8] =
    ["profiles", "styles", "easting", "northing", "elevation", "rotation_x", "rotation_y", "rotation_z"];

/// Keys that go back and forth, as in `type.types.type.types`, multiply the length of a list each time.
const LONGEST_LIST: usize = 1 << 20;

pub(super) struct Key {
    term: Term,
    keyword: Option<Keyword>,
}

impl Key {
    /// The error says why the key cannot be used. A key in quotes is never refused, so that a property can have any
    /// name.
    pub(super) fn new(term: Term) -> Result<Self, String> {
        if let Term::Word(word) = &term
            && UNSUPPORTED.contains(&word.as_str())
        {
            return Err(format!("the key `{word}` is not supported"));
        }
        let keyword = KEYWORDS.iter().find(|(name, _)| term.text() == Some(name)).map(|&(_, keyword)| keyword);
        Ok(Self { term, keyword })
    }
}

/// What a path has reached.
enum Node<'m> {
    Nothing,
    Value(Value<'m>),
    Instance(View<'m>),
    /// The properties of a set, or the members of a complex property, with the instance that has them.
    Members(View<'m>, Vec<Property<'m>>),
    /// The value of a property that is a range or a table.
    Structured(PropertyValue<'m>),
    List(Vec<Node<'m>>),
}

impl<'m> Node<'m> {
    fn one(view: Option<impl TypedView<'m>>) -> Self {
        view.map_or(Self::Nothing, |view| Self::Instance(view.view()))
    }

    fn many(views: impl IntoIterator<Item = impl TypedView<'m>>) -> Self {
        Self::List(views.into_iter().map(|view| Self::Instance(view.view())).collect())
    }

    /// What a name or a pattern matched: nothing, one node, or a list of them.
    fn matched(mut nodes: Vec<Self>) -> Self {
        if nodes.len() > 1 { Self::flat(nodes) } else { nodes.pop().unwrap_or(Self::Nothing) }
    }

    fn flat(nodes: Vec<Self>) -> Self {
        let items = |node| if let Self::List(items) = node { items } else { vec![node] };
        Self::List(nodes.into_iter().flat_map(items).collect())
    }

    fn len(&self) -> usize {
        if let Self::List(items) = self { items.len() } else { 1 }
    }

    /// A value of the instance `owner`, with its references followed.
    fn of_value(owner: View<'m>, value: Value<'m>) -> Result<Self> {
        Ok(match value {
            Value::Null => Self::Nothing,
            Value::Ref(id) => Self::Instance(owner.model().view(id).ok_or_else(|| {
                owner.fault("dangling-reference", format!("{owner} refers to {id}, which the file does not define"))
            })?),
            Value::List(items) => {
                Self::List(items.into_iter().map(|item| Self::of_value(owner, item)).collect::<Result<_>>()?)
            }
            Value::Typed(_, inner) => Self::of_value(owner, *inner)?,
            other => Self::Value(other),
        })
    }

    fn into_values(self, values: &mut Vec<Value<'m>>) {
        match self {
            Self::Nothing => {}
            Self::Value(value) => values.push(value),
            Self::Instance(view) => values.push(view.id().into()),
            Self::Members(_, members) => values.extend(comparable(&PropertyValue::Complex(members))),
            Self::Structured(value) => values.extend(comparable(&value)),
            Self::List(items) => items.into_iter().for_each(|item| item.into_values(values)),
        }
    }
}

impl<'m> Run<'m, '_> {
    /// The values that `keys` lead to from `view`.
    pub(super) fn key_values(&mut self, view: View<'m>, keys: &[Key]) -> Result<Vec<Value<'m>>> {
        let node = keys.iter().try_fold(Node::Instance(view), |node, key| self.follow(node, key))?;
        let mut values = Vec::new();
        node.into_values(&mut values);
        Ok(values)
    }

    fn follow(&mut self, node: Node<'m>, key: &Key) -> Result<Node<'m>> {
        Ok(match node {
            Node::Nothing => Node::Nothing,
            _ if key.keyword == Some(Keyword::Count) => Node::Value(Value::Integer(node.len() as i64)),
            Node::Value(_) => Node::Nothing,
            Node::Instance(view) => match key.keyword {
                Some(keyword) => follow_keyword(self, view, keyword)?,
                None => self.follow_name(view, &key.term)?,
            },
            Node::Members(owner, members) => {
                let mut nodes = Vec::new();
                for member in &members {
                    if key.term.matches(member.name())? {
                        nodes.push(self.property_node(owner, member)?);
                    }
                }
                Node::matched(nodes)
            }
            Node::Structured(value) => {
                let bound = key.term.text().and_then(|name| bound(&value, name)).filter(|bound| !bound.is_null());
                bound.map_or(Node::Nothing, |bound| Node::Value(bound.clone()))
            }
            Node::List(items) => match key.term.text().map(str::parse::<usize>) {
                Some(Ok(position)) => items.into_iter().nth(position).unwrap_or(Node::Nothing),
                _ => self.follow_each(items, key)?,
            },
        })
    }

    fn follow_each(&mut self, items: Vec<Node<'m>>, key: &Key) -> Result<Node<'m>> {
        let (mut nodes, mut length) = (Vec::new(), 0);
        for item in items {
            let node = self.follow(item, key)?;
            length += node.len();
            if length > LONGEST_LIST {
                return Err(stepfile::Error::refused(format!("the keys lead to more than {LONGEST_LIST} values")));
            }
            nodes.push(node);
        }
        Ok(Node::flat(nodes))
    }

    /// An attribute, an inverse attribute, or else the sets with this name.
    fn follow_name(&mut self, view: View<'m>, term: &Term) -> Result<Node<'m>> {
        if let Some(name) = term.text() {
            let name = if name == "Name" && view.is::<IfcMaterialLayerSet>() { "LayerSetName" } else { name };
            if let Some(value) = view.optional_in(IfcRoot::NAME, name)? {
                return Node::of_value(view, value);
            }
            if let Some(inverse) = view.declarations().find_map(|entity| entity.inverse(name)) {
                let mut referrers = view.inverse(name)?;
                return Ok(if inverse.is_aggregate() { Node::many(referrers) } else { Node::one(referrers.next()) });
            }
        }
        let sets = self.sets(view, std::slice::from_ref(term))?;
        Ok(Node::matched(sets.iter().map(|set| Node::Members(view, set.properties().to_vec())).collect()))
    }

    fn property_node(&mut self, owner: View<'m>, property: &Property<'m>) -> Result<Node<'m>> {
        if let PropertyValue::Complex(members) = property.value() {
            return Ok(Node::Members(owner, members.clone()));
        }
        match self.value_of(owner, property)? {
            PropertyValue::Single(value) => Node::of_value(property.view(), value),
            PropertyValue::Enumerated(values) | PropertyValue::List(values) => {
                Node::of_value(property.view(), Value::List(values))
            }
            PropertyValue::Reference(view) => Ok(Node::one(view)),
            other => Ok(Node::Structured(other)),
        }
    }
}

fn follow_keyword<'m>(run: &mut Run<'m, '_>, view: View<'m>, keyword: Keyword) -> Result<Node<'m>> {
    Ok(match (keyword, as_object(view)) {
        (Keyword::Id, _) => Node::Value(view.id().get().into()),
        (Keyword::Class, _) => Node::Value(view.type_name().into()),
        (Keyword::PredefinedType, _) => Node::of_value(view, predefined_type(view)?)?,
        (Keyword::Item, _) => items_of(view)?,
        (Keyword::Classification, _) => Node::many(classifications(view)?.iter().map(|entry| entry.view())),
        (Keyword::Coordinate(axis), _) => {
            let transform = view.cast::<IfcProduct>().map_or(Ok(None), |product| product.world_transform())?;
            transform.map_or(Node::Nothing, |transform| Node::Value(transform.origin()[axis].into()))
        }
        (Keyword::Count, _) => Node::Value(Value::Integer(1)),
        (_, None) => Node::Nothing,
        (Keyword::Type, _) if view.is::<IfcTypeObject>() => Node::Instance(view),
        (Keyword::Type, Some(object)) => Node::one(object.type_object()?),
        (Keyword::Occurrences, _) => Node::many(Relation::TYPES.children_of(view)?),
        (Keyword::Material, Some(object)) => Node::one(material_of(object)?),
        // Unlike `materials()`, this names a material once for each layer that is made of it.
        (Keyword::Materials, Some(object)) => Node::many(material_of(object)?.map_or(Ok(Vec::new()), materials_in)?),
        (Keyword::Container, Some(object)) => Node::one(object.container()?),
        (Keyword::Parent, Some(object)) => Node::one(enclosing_object(object)?),
        (Keyword::Nearest(entity), Some(object)) => {
            Node::one(run.nearest.entry(entity).or_default().above(object, |parent| Ok(parent.is_a(entity)))?)
        }
        (Keyword::Group, Some(object)) => Node::many(object.groups()?),
        (Keyword::Zone, Some(object)) => Node::many(object.groups()?.into_iter().filter(|group| group.is::<IfcZone>())),
        (Keyword::System, Some(object)) => Node::many(object.groups()?.into_iter().filter(|group| {
            group.is::<IfcSystem>() && !group.is::<IfcZone>() && !group.is::<IfcStructuralAnalysisModel>()
        })),
    })
}

/// The material or the set of materials of an object, or else of its type. A usage stands for its set.
fn material_of(object: IfcObjectDefinition<'_>) -> Result<Option<View<'_>>> {
    let mut materials = Relation::MATERIALS.parents_of(object.view())?;
    if let Some(type_object) = object.type_object()?.filter(|_| materials.is_empty()) {
        materials = Relation::MATERIALS.parents_of(type_object.view())?;
    }
    let Some(&material) = materials.first() else { return Ok(None) };
    Ok(Some(if let Some(usage) = material.cast::<IfcMaterialLayerSetUsage>() {
        usage.for_layer_set()?.view()
    } else if let Some(usage) = material.cast::<IfcMaterialProfileSetUsage>() {
        usage.for_profile_set()?.view()
    } else {
        material
    }))
}

/// The layers, profiles or constituents of a set of materials; `None` for any other instance.
fn parts_of(set: View<'_>) -> Result<Option<Vec<View<'_>>>> {
    let lists = ["MaterialLayers", "MaterialProfiles", "MaterialConstituents"];
    lists.into_iter().find(|list| set.slot(list).is_some()).map(|list| set.targets(list)).transpose()
}

/// `item` leaves an instance as it is unless it is a set of materials.
fn items_of(view: View<'_>) -> Result<Node<'_>> {
    Ok(parts_of(view)?.map_or(Node::Instance(view), Node::many))
}

fn materials_in(material: View<'_>) -> Result<Vec<View<'_>>> {
    if material.is::<IfcMaterial>() {
        return Ok(vec![material]);
    }
    // The members of an IfcMaterialList, or the material of each layer, profile or constituent.
    let mut materials = material.targets("Materials")?;
    for part in parts_of(material)?.unwrap_or_else(|| vec![material]) {
        materials.extend(part.targets("Material")?);
    }
    Ok(materials)
}
