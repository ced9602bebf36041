//! Bills of materials.
//!
//! The totals are passed from the roots down, once along each occurrence, so the tree is never expanded. If a cart has
//! 2 axles and an axle has 2 wheels, the axle's total becomes 2, and each of its two occurrences adds 2 to the wheel's.

use super::{Assembly, Product};
use crate::Quantity;
use foldhash::HashMap;

/// One line of a bill of materials.
#[derive(Clone, Debug)]
pub struct BomLine<'a, 'm> {
    product: Product<'a, 'm>,
    level: usize,
    quantity: Quantity,
    total: Quantity,
}

impl<'a, 'm> BomLine<'a, 'm> {
    /// What the line counts.
    pub fn product(&self) -> Product<'a, 'm> {
        self.product
    }

    /// How far the line is indented. It is 0 for a root, and in a flat bill.
    pub fn level(&self) -> usize {
        self.level
    }

    /// How much goes into one piece of the assembly above. In a flat bill, this is the total.
    pub fn quantity(&self) -> &Quantity {
        &self.quantity
    }

    /// How much of it the line stands for in the whole assembly.
    pub fn total(&self) -> &Quantity {
        &self.total
    }
}

/// Adds up the quantities that have the same product and unit, and keeps the order of first appearance.
fn summed(quantities: impl Iterator<Item = (usize, Quantity)>) -> Vec<(usize, Quantity)> {
    let (mut sums, mut places) = (Vec::<(usize, Quantity)>::new(), HashMap::default());
    for (product, quantity) in quantities {
        let place = *places.entry((product, quantity.unit().map(str::to_owned))).or_insert(sums.len());
        match sums.get_mut(place) {
            Some((_, sum)) => sum.add(&quantity),
            None => sums.push((product, quantity)),
        }
    }
    sums
}

impl<'m> Assembly<'m> {
    /// Each part with its total quantity in all roots, in the order of the tree, from the bottom up. A part is a
    /// product without components, or with bodies of its own beside them. One that is used in several units has a line
    /// for each.
    ///
    /// ```
    /// # let model = stepfile_product::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/hinge.stp"))?;
    /// let assembly = stepfile_product::Assembly::new(&model);
    /// let screws = assembly.bill_of_materials().into_iter().find(|line| line.product().name() == "Screw");
    /// assert_eq!(screws.unwrap().total().count(), Some(4));
    /// # Ok::<(), stepfile_product::stepfile::Error>(())
    /// ```
    pub fn bill_of_materials(&self) -> Vec<BomLine<'_, 'm>> {
        let mut uses = vec![Vec::new(); self.products.len()];
        self.roots.iter().for_each(|&root| uses[root].push(Quantity::ONE));
        let mut lines = Vec::new();
        for &index in self.bottom_up.iter().rev() {
            let (product, own) = (self.product_at(index), std::mem::take(&mut uses[index]));
            let mut pieces = Quantity::ZERO;
            own.iter().for_each(|quantity| pieces.add(quantity));
            for occurrence in product.components() {
                uses[occurrence.product().index].push(occurrence.quantity().times(&pieces));
            }
            if product.components().len() == 0 || self.shapes.has_bodies(product.id()) {
                let totals = summed(own.into_iter().map(|quantity| (index, quantity))).into_iter().rev();
                lines.extend(totals.map(|(_, total)| BomLine { product, level: 0, quantity: total.clone(), total }));
            }
        }
        lines.reverse();
        lines
    }

    /// Each root, and under each assembly a line for each of its different components, depth first. A sub-assembly is
    /// listed in full under every assembly that uses it, so a small file can have billions of lines.
    pub fn indented_bill_of_materials(&self) -> impl Iterator<Item = BomLine<'_, 'm>> {
        let components = |index| {
            let all = self.product_at(index).components();
            summed(all.map(|occurrence| (occurrence.product().index, occurrence.quantity().clone())))
        };
        let components: Vec<_> = (0..self.products.len()).map(components).collect();
        let root = |product| BomLine { product, level: 0, quantity: Quantity::ONE, total: Quantity::ONE };
        let mut pending: Vec<_> = self.roots().map(root).collect();
        pending.reverse();
        std::iter::from_fn(move || {
            let line = pending.pop()?;
            pending.extend(components[line.product.index].iter().rev().map(|(index, quantity)| BomLine {
                product: self.product_at(*index),
                level: line.level + 1,
                quantity: quantity.clone(),
                total: quantity.times(&line.total),
            }));
            Some(line)
        })
    }
}
