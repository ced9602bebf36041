//! The spatial structure as a true tree, whatever the file's relationships do.

use crate::ifc::{IfcObjectDefinition, IfcProduct, IfcProject, IfcSpatialElement};
use crate::relation::Relation;
use crate::{Model, TypedView, View};
use foldhash::{HashMap, HashSet};
use std::fmt;
use std::ops::Range;
use stepfile::{Diagnostics, Severity};

/// The objects of a model by IfcRelAggregates, each with the elements that it contains.
///
/// The roots are the projects, and then the spatial elements that no project reaches. An object is a node
/// once: a second parent, and the edge that would close a cycle, are left out with a warning.
///
/// ```
/// # let model = stepfile_ifc::Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
/// let tree = model.spatial_tree();
/// for node in tree.nodes() {
///     let name = node.object().name()?.unwrap_or_default();
///     println!("{}{name}: {} elements", "  ".repeat(node.depth()), node.elements().len());
/// }
/// assert_eq!(tree.roots().count(), 1);
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
pub struct SpatialTree<'m> {
    /// Depth first, so that each subtree is a range.
    nodes: Vec<Entry<'m>>,
    places: HashMap<View<'m>, usize>,
    elements: Members<'m>,
    diagnostics: Diagnostics,
}

struct Entry<'m> {
    view: View<'m>,
    parent: Option<usize>,
    depth: usize,
    /// Just past its last descendant.
    end: usize,
}

type Members<'m> = HashMap<View<'m>, Vec<View<'m>>>;

impl Model {
    /// Builds the spatial tree. It reads only the relationships, so it is quick on any size of file.
    pub fn spatial_tree(&self) -> SpatialTree<'_> {
        let mut diagnostics = self.diagnostics().fork();
        let parts = members_by_whole(self, Relation::AGGREGATES, &mut diagnostics);
        let mut elements = members_by_whole(self, Relation::CONTAINS, &mut diagnostics);
        for members in elements.values_mut().filter(|members| !members.is_sorted_by(|a, b| a.index() < b.index())) {
            let mut seen = HashSet::default();
            members.retain(|member| seen.insert(member.index()));
        }
        let mut tree = SpatialTree { nodes: Vec::new(), places: HashMap::default(), elements, diagnostics };
        self.all::<IfcProject>().for_each(|project| tree.grow(project.view(), &parts));

        let orphans: Vec<_> =
            self.all::<IfcSpatialElement>().map(TypedView::view).filter(|it| !tree.places.contains_key(it)).collect();
        let mut parents = HashMap::default();
        for orphan in &orphans {
            parts.get(orphan).into_iter().flatten().for_each(|part| _ = parents.entry(*part).or_insert(*orphan));
        }
        for orphan in orphans {
            // Start from the top of its branch, or from where a cycle closes.
            let mut top = orphan;
            while let Some(parent) = parents.remove(&top).filter(|parent| !tree.places.contains_key(parent)) {
                top = parent;
            }
            if !tree.places.contains_key(&top) {
                tree.warn("orphan", top, || format!("no project reaches {top}, so it is a root of its own"));
                tree.grow(top, &parts);
            }
        }
        tree.diagnostics.sort();
        tree
    }
}

fn members_by_whole<'m>(model: &'m Model, relation: Relation, diagnostics: &mut Diagnostics) -> Members<'m> {
    let blank = diagnostics.fork();
    let batches = model.all_named(relation.entity).into_iter().flat_map(|all| {
        all.map_batches(|batch| {
            let mut found = blank.fork();
            let links: Vec<_> = batch
                .map(|it| {
                    (it.sound_targets(relation.parent, &mut found), it.sound_targets(relation.children, &mut found))
                })
                .collect();
            (links, found)
        })
    });
    let mut members = Members::default();
    for (links, found) in batches {
        diagnostics.append(found);
        for (whole, more) in links {
            whole.first().inspect(|&&whole| members.entry(whole).or_default().extend(more));
        }
    }
    members
}

impl<'m> SpatialTree<'m> {
    /// Without recursion, since a file may nest to any depth.
    fn grow(&mut self, root: View<'m>, parts: &Members<'m>) {
        let first = self.nodes.len();
        let mut pending = vec![(root, None::<usize>)];
        while let Some((view, parent)) = pending.pop() {
            if let Some(parent) = parent.filter(|_| self.places.contains_key(&view) || view.is::<IfcProject>()) {
                let whole = self.nodes[parent].view;
                self.warn("second-parent", view, || {
                    format!("{view} has its place already, so it is not shown as a part of {whole}")
                });
                continue;
            }
            let (place, depth) = (self.nodes.len(), parent.map_or(0, |parent| self.nodes[parent].depth + 1));
            self.places.insert(view, place);
            self.nodes.push(Entry { view, parent, depth, end: place + 1 });
            pending.extend(parts.get(&view).into_iter().flatten().rev().map(|&part| (part, Some(place))));
        }
        for place in (first..self.nodes.len()).rev() {
            let Entry { parent: Some(parent), end, .. } = self.nodes[place] else { continue };
            self.nodes[parent].end = self.nodes[parent].end.max(end);
        }
    }

    fn warn(&mut self, code: &'static str, view: View<'_>, message: impl FnOnce() -> String) {
        self.diagnostics.report(Severity::Warning, code, None, |_| view.diagnostic(Severity::Warning, code, message()));
    }

    /// The nodes without a parent.
    pub fn roots(&self) -> impl Iterator<Item = Node<'_, 'm>> {
        self.siblings(0..self.nodes.len())
    }

    /// Every node, depth first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_, 'm>> {
        (0..self.nodes.len()).map(|place| Node { tree: self, place })
    }

    /// The node of an object, if it has one.
    pub fn node(&self, object: impl TypedView<'m>) -> Option<Node<'_, 'm>> {
        self.places.get(&object.view()).map(|&place| Node { tree: self, place })
    }

    /// What was left out or could not be followed, and why.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    fn siblings(&self, range: Range<usize>) -> impl Iterator<Item = Node<'_, 'm>> {
        let within = move |place: usize| (place < range.end).then_some(place);
        std::iter::successors(within(range.start), move |&place| within(self.nodes[place].end))
            .map(|place| Node { tree: self, place })
    }
}

impl fmt::Debug for SpatialTree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.nodes()).finish()
    }
}

/// One object in a [`SpatialTree`].
#[derive(Clone, Copy)]
pub struct Node<'t, 'm> {
    tree: &'t SpatialTree<'m>,
    place: usize,
}

impl<'t, 'm> Node<'t, 'm> {
    /// The object.
    pub fn object(self) -> IfcObjectDefinition<'m> {
        IfcObjectDefinition::assume(self.tree.nodes[self.place].view)
    }

    /// How many ancestors it has.
    pub fn depth(self) -> usize {
        self.tree.nodes[self.place].depth
    }

    /// The node above it.
    pub fn parent(self) -> Option<Self> {
        self.tree.nodes[self.place].parent.map(|place| Self { place, ..self })
    }

    /// Its parts, in file order. They need not be spatial.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.tree.siblings(self.place + 1..self.tree.nodes[self.place].end)
    }

    /// What IfcRelContainedInSpatialStructure puts into it, in file order.
    pub fn elements(self) -> impl ExactSizeIterator<Item = IfcProduct<'m>> + use<'t, 'm> {
        let elements = self.tree.elements.get(&self.tree.nodes[self.place].view);
        elements.map_or(&[][..], |elements| elements).iter().map(|&view| IfcProduct::assume(view))
    }
}

impl fmt::Debug for Node<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.object().view())
    }
}
