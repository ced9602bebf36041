//! The models of a merge, and how to point at an instance in one of them.

use crate::graph::{Fingerprint, Graph, Keyed, Kind, Node, Nodes, PerNode, Purpose, Role, side_by_side};
use crate::ifc::IfcProject;
use crate::{Model, View};
use std::fmt;
use std::ops::{Index, IndexMut};
use stepfile::Error;

/// One of the models. Messages count them from 1, and that is how it displays.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Source(u32);

impl Source {
    pub(super) const FIRST: Self = Self(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn place(self, node: Node) -> Place {
        Place { source: self, node }
    }

    pub(super) fn place_of(self, view: View<'_>) -> Place {
        self.place(Node::at(view.index()))
    }

    /// The refusal for two models that disagree. `self` is the earlier one.
    pub(super) fn conflict(self, later: Self, cause: impl fmt::Display) -> Error {
        let which =
            if self == later { format!("the projects of model {self}") } else { format!("models {self} and {later}") };
        Error::refused(format!("{which} cannot be merged: {cause}"))
    }

    /// The refusal for a model that cannot be compared with the others. `error` has the line and the column.
    pub(super) fn unreadable(self, what: &str, error: &Error) -> Error {
        Error::refused(format!("model {self} cannot be merged, because {what} cannot be read: {error}"))
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0 + 1)
    }
}

/// Numbers models, or anything that there is one of for each model.
pub(super) fn numbered<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = (Source, T)> {
    (0..).map(Source).zip(items)
}

/// An instance in one of the models.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Place {
    pub(super) source: Source,
    pub(super) node: Node,
}

pub(super) struct Inputs<'m>(Vec<Graph<'m>>);

impl<'m> Inputs<'m> {
    /// Objects are known by their GlobalIds. `more_keys` gives the other instances that are known by a key.
    pub(super) fn new(models: Vec<&'m Model>, more_keys: fn(&Model) -> Vec<Keyed>) -> Self {
        Self(side_by_side(models, |model| graph_of(model, more_keys(model))))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Source, &Graph<'m>)> {
        numbered(&self.0)
    }

    pub(super) fn is_last(&self, source: Source) -> bool {
        source.index() + 1 == self.0.len()
    }

    /// The projects of all models, in order.
    pub(super) fn projects(&self) -> Vec<(Source, IfcProject<'m>)> {
        let of_model = |(source, graph): (Source, &Graph<'m>)| graph.model.all().map(move |project| (source, project));
        self.iter().flat_map(of_model).collect()
    }

    pub(super) fn view(&self, place: Place) -> View<'m> {
        self[place.source].view(place.node)
    }

    pub(super) fn role(&self, place: Place) -> &Role<'m> {
        self[place.source].role(place.node)
    }

    pub(super) fn content(&self, place: Place) -> Fingerprint {
        self[place.source].content(place.node)
    }

    pub(super) fn members(&self, place: Place) -> Vec<Place> {
        self[place.source].members(place.node).map(|member| place.source.place(member)).collect()
    }

    /// Builds a table with one value for each instance of each model.
    pub(super) fn table<T>(&self, value: impl Fn(Place) -> T) -> PerPlace<T> {
        let of_model = |(source, graph): (Source, &Graph<'m>)| {
            (0..graph.table_size()).map(|index| value(source.place(Node::at(index)))).collect()
        };
        PerPlace(self.iter().map(of_model).collect())
    }
}

impl<'m> Index<Source> for Inputs<'m> {
    type Output = Graph<'m>;

    #[inline]
    fn index(&self, source: Source) -> &Graph<'m> {
        &self.0[source.index()]
    }
}

fn graph_of(model: &Model, more_keys: Vec<Keyed>) -> Graph<'_> {
    let nodes = Nodes::decode(model, Purpose::Merge);
    let is_object = |keyed: &Keyed| !matches!(nodes.role(keyed.node).kind, Kind::PropertySet | Kind::Relationship);
    let objects = nodes.keys().iter().copied().filter(is_object);
    // All projects become one, so they all get the same key.
    let project = |project: IfcProject<'_>| Keyed { node: Node::at(project.index()), key: Fingerprint::default() };
    let named = objects.chain(model.all().map(project)).chain(more_keys).collect();
    Graph::new(nodes, named)
}

pub(super) struct PerPlace<T>(Vec<PerNode<T>>);

impl<T> Index<Place> for PerPlace<T> {
    type Output = T;

    #[inline]
    fn index(&self, place: Place) -> &T {
        &self.0[place.source.index()][place.node]
    }
}

impl<T> IndexMut<Place> for PerPlace<T> {
    #[inline]
    fn index_mut(&mut self, place: Place) -> &mut T {
        &mut self.0[place.source.index()][place.node]
    }
}
