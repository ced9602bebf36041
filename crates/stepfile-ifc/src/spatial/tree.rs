//! The spatial structure as a tree, even where the file's relationships do not form one.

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
    indexes: HashMap<View<'m>, usize>,
    elements: Children<'m>,
    diagnostics: Diagnostics,
}

struct Entry<'m> {
    view: View<'m>,
    parent: Option<usize>,
    depth: usize,
    /// The index just past its last descendant.
    end: usize,
}

type Children<'m> = HashMap<View<'m>, Vec<View<'m>>>;

impl Model {
    /// Builds the spatial tree. It reads only the relationships, so it is quick on any size of file.
    pub fn spatial_tree(&self) -> SpatialTree<'_> {
        let mut diagnostics = self.diagnostics().fork();
        let parts = children_by_parent::<IfcObjectDefinition, IfcObjectDefinition>(
            self,
            Relation::AGGREGATES,
            &mut diagnostics,
        );
        let mut elements =
            children_by_parent::<IfcSpatialElement, IfcProduct>(self, Relation::CONTAINS, &mut diagnostics);
        for members in elements.values_mut().filter(|members| !members.is_sorted_by(|a, b| a.index() < b.index())) {
            let mut seen = HashSet::default();
            members.retain(|member| seen.insert(member.index()));
        }
        let mut tree = SpatialTree { nodes: Vec::new(), indexes: HashMap::default(), elements, diagnostics };
        self.all::<IfcProject>().for_each(|project| tree.grow(project.view(), &parts));

        let orphans: Vec<_> = self
            .all::<IfcSpatialElement>()
            .map(TypedView::view)
            .filter(|element| !tree.indexes.contains_key(element))
            .collect();
        let mut parents = HashMap::default();
        for orphan in &orphans {
            for part in parts.get(orphan).into_iter().flatten() {
                parents.entry(*part).or_insert(*orphan);
            }
        }
        for orphan in orphans {
            // Start from the top of its branch, or from where a cycle closes.
            let mut top = orphan;
            while let Some(parent) = parents.remove(&top).filter(|parent| !tree.indexes.contains_key(parent)) {
                top = parent;
            }
            if !tree.indexes.contains_key(&top) {
                tree.warn("orphan", top, || format!("no project reaches {top}, so it is a root of its own"));
                tree.grow(top, &parts);
            }
        }
        tree.diagnostics.sort();
        tree
    }
}

/// The children of each parent by one relationship. A parent that is not a `P` or a child that is not a `C` stays in,
/// because the file clearly names it, and is reported.
fn children_by_parent<'m, P: TypedView<'m>, C: TypedView<'m>>(
    model: &'m Model,
    relation: Relation,
    diagnostics: &mut Diagnostics,
) -> Children<'m> {
    let blank = diagnostics.fork();
    let batches = model.all_of(relation.entity).map_batches(|batch| {
        let (mut links, mut found) = (Vec::new(), blank.fork());
        for relationship in batch {
            let parents = relationship.valid_targets(relation.parent, &mut found);
            let children = relationship.valid_targets(relation.children, &mut found);
            warn_unless::<P>(relationship, &parents, &mut found);
            warn_unless::<C>(relationship, &children, &mut found);
            links.extend(parents.first().map(|&parent| (parent, children)));
        }
        (links, found)
    });
    let mut all = Children::default();
    for (links, found) in batches {
        diagnostics.append(found);
        links.into_iter().for_each(|(parent, children)| all.entry(parent).or_default().extend(children));
    }
    all
}

fn warn_unless<'m, T: TypedView<'m>>(relationship: View<'m>, targets: &[View<'m>], found: &mut Diagnostics) {
    for target in targets.iter().filter(|target| !target.is::<T>() && target.declarations().next().is_some()) {
        found.report(Severity::Warning, "wrong-type", None, |_| {
            let message = format!("{relationship} names {target} where it needs an {}", T::NAME);
            relationship.diagnostic(Severity::Warning, "wrong-type", message)
        });
    }
}

impl<'m> SpatialTree<'m> {
    /// Adds `root` and all its parts. It does not recurse, because a file may nest to any depth.
    fn grow(&mut self, root: View<'m>, parts: &Children<'m>) {
        let first = self.nodes.len();
        let mut pending = vec![(root, None::<usize>)];
        while let Some((view, parent)) = pending.pop() {
            if let Some(parent) = parent.filter(|_| self.indexes.contains_key(&view) || view.is::<IfcProject>()) {
                let parent = self.nodes[parent].view;
                self.warn("second-parent", view, || {
                    format!("{view} is in the tree already, so it is not shown as a part of {parent}")
                });
                continue;
            }
            let (index, depth) = (self.nodes.len(), parent.map_or(0, |parent| self.nodes[parent].depth + 1));
            self.indexes.insert(view, index);
            self.nodes.push(Entry { view, parent, depth, end: index + 1 });
            pending.extend(parts.get(&view).into_iter().flatten().rev().map(|&part| (part, Some(index))));
        }
        for index in (first..self.nodes.len()).rev() {
            let Entry { parent: Some(parent), end, .. } = self.nodes[index] else { continue };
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
        (0..self.nodes.len()).map(|index| Node { tree: self, index })
    }

    /// The node of an object, if it has one.
    pub fn node(&self, object: impl TypedView<'m>) -> Option<Node<'_, 'm>> {
        self.indexes.get(&object.view()).map(|&index| Node { tree: self, index })
    }

    /// What was left out or could not be followed, and why.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    fn siblings(&self, range: Range<usize>) -> impl Iterator<Item = Node<'_, 'm>> {
        let within = move |index: usize| (index < range.end).then_some(index);
        std::iter::successors(within(range.start), move |&index| within(self.nodes[index].end))
            .map(|index| Node { tree: self, index })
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
    index: usize,
}

impl<'t, 'm> Node<'t, 'm> {
    /// The object. If the file aggregates something that is not an object, the tree has a warning about it.
    pub fn object(self) -> IfcObjectDefinition<'m> {
        IfcObjectDefinition::assume(self.tree.nodes[self.index].view)
    }

    /// How many ancestors it has.
    pub fn depth(self) -> usize {
        self.tree.nodes[self.index].depth
    }

    /// The node above it.
    pub fn parent(self) -> Option<Self> {
        self.tree.nodes[self.index].parent.map(|index| Self { index, ..self })
    }

    /// Its parts, in file order. They need not be spatial.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.tree.siblings(self.index + 1..self.tree.nodes[self.index].end)
    }

    /// The elements that IfcRelContainedInSpatialStructure puts into it, in file order. If one of them is not a
    /// product, the tree has a warning about it.
    pub fn elements(self) -> impl ExactSizeIterator<Item = IfcProduct<'m>> + use<'t, 'm> {
        let elements = self.tree.elements.get(&self.tree.nodes[self.index].view);
        elements.map_or(&[][..], |elements| elements).iter().map(|&view| IfcProduct::assume(view))
    }
}

impl fmt::Debug for Node<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.object().view())
    }
}
