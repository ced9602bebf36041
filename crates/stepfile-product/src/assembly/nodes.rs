//! The expanded tree, one node at a time.

use super::{Assembly, Occurrence, Product};
use crate::{Quantity, Transform};

/// One place in the expanded tree. A part that is used twice is two nodes, and so is each part of a sub-assembly that
/// is used twice.
#[derive(Clone, Copy, Debug)]
pub struct Node<'a, 'm> {
    product: Product<'a, 'm>,
    occurrence: Option<Occurrence<'a, 'm>>,
    depth: usize,
    is_last: bool,
    transform: Option<Transform>,
}

impl<'a, 'm> Node<'a, 'm> {
    /// The product at this place.
    pub fn product(&self) -> Product<'a, 'm> {
        self.product
    }

    /// The occurrence that puts it into its parent. A root has none.
    pub fn occurrence(&self) -> Option<Occurrence<'a, 'm>> {
        self.occurrence
    }

    /// How many nodes are above it.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Whether it is the last child of its parent, or the last root.
    pub fn is_last(&self) -> bool {
        self.is_last
    }

    /// From the product's coordinates to the root's. It is `None` if a placement on the way cannot be read.
    pub fn transform(&self) -> Option<Transform> {
        self.transform
    }
}

impl<'m> Assembly<'m> {
    /// Every node, depth first. A small file can describe billions, so ask [`node_count`](Self::node_count) first, or
    /// take only as many as you need. The iterator holds only the path to the current node.
    ///
    /// ```
    /// # let model = stepfile_product::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/hinge.stp"))?;
    /// let assembly = stepfile_product::Assembly::new(&model);
    /// let pin = assembly.nodes().find(|node| node.product().name() == "Pin").unwrap();
    /// assert_eq!(pin.transform().unwrap().apply([0.0; 3]), [0.0, 0.0, 0.005]);
    /// # Ok::<(), stepfile_product::stepfile::Error>(())
    /// ```
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_, 'm>> {
        let (mut roots, mut path) = (self.roots(), Vec::new());
        std::iter::from_fn(move || {
            let mut below = None;
            while below.is_none()
                && let Some((transform, components)) = path.last_mut()
            {
                below = next_and_is_last(components).map(|next| (next, *transform));
                path.truncate(path.len() - usize::from(below.is_none()));
            }
            let (product, occurrence, is_last, transform) = match below {
                Some(((occurrence, is_last), outer)) => {
                    let occurrence: Occurrence<'_, 'm> = occurrence;
                    let both = occurrence.transform().zip(outer);
                    let transform = both.map(|(inner, outer): (_, Transform)| outer.after(&inner));
                    (occurrence.product(), Some(occurrence), is_last, transform.filter(Transform::is_finite))
                }
                None => {
                    let (root, is_last) = next_and_is_last(&mut roots)?;
                    (root, None, is_last, Some(Transform::IDENTITY))
                }
            };
            let node = Node { product, occurrence, depth: path.len(), is_last, transform };
            path.push((transform, product.components()));
            Some(node)
        })
    }

    /// How many [`nodes`](Self::nodes) there are, roots included. They are counted without expanding the tree.
    pub fn node_count(&self) -> Quantity {
        let mut sizes = vec![Quantity::ONE; self.products.len()];
        for &product in &self.bottom_up {
            for &occurrence in &self.products[product].children {
                let below = sizes[self.occurrences[occurrence].child].clone();
                sizes[product].add(&below);
            }
        }
        let mut count = Quantity::ZERO;
        self.roots.iter().for_each(|&root| count.add(&sizes[root]));
        count
    }
}

fn next_and_is_last<T>(items: &mut impl ExactSizeIterator<Item = T>) -> Option<(T, bool)> {
    items.next().map(|item| (item, items.len() == 0))
}
