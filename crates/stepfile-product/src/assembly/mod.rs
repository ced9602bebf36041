//! The products of a file, and how they are put together.

mod bom;
mod build;
mod files;
mod nodes;

pub use bom::BomLine;
pub(crate) use build::CYCLE;
pub(crate) use files::document_definitions;
pub use nodes::Node;

use crate::shape::{Placed, Shapes};
use crate::{Quantity, Transform};
use foldhash::HashMap;
use std::borrow::Cow;
use std::fmt;
use stepfile::{Diagnostics, Id};
use stepfile_model::{Model, View};

/// The product structure of a model: each product once, and the occurrences that join them.
///
/// Its size is that of the file, however many nodes the expanded tree has. A file with one part has an assembly with
/// one product, and a file may hold several unconnected [roots](Self::roots).
pub struct Assembly<'m> {
    pub(crate) model: &'m Model,
    pub(crate) shapes: Shapes<'m>,
    pub(crate) products: Vec<ProductData<'m>>,
    pub(crate) occurrences: Vec<OccurrenceData<'m>>,
    /// The products that the roots lead to, each after all its components.
    pub(crate) bottom_up: Vec<usize>,
    pub(crate) roots: Vec<usize>,
    /// The products by the ids of their definition, their formation and their `product`.
    products_by_id: HashMap<Id, Vec<usize>>,
    occurrences_by_id: HashMap<Id, usize>,
    diagnostics: Diagnostics,
}

pub(crate) struct ProductData<'m> {
    pub(crate) definition: View<'m>,
    /// The ids of its formation and its `product`.
    pub(crate) identity: Vec<Id>,
    name: Option<Cow<'m, str>>,
    part_number: Option<Cow<'m, str>>,
    version: Option<Cow<'m, str>>,
    description: Option<Cow<'m, str>>,
    files: Vec<String>,
    /// The occurrences of its components, without those that close a cycle.
    pub(crate) children: Vec<usize>,
}

pub(crate) struct OccurrenceData<'m> {
    pub(crate) view: View<'m>,
    pub(crate) parent: usize,
    pub(crate) child: usize,
    pub(crate) placed: Placed<'m>,
    pub(crate) closes_cycle: bool,
    name: Option<Cow<'m, str>>,
    quantity: Quantity,
}

impl<'m> Assembly<'m> {
    /// What could not be read, and the cycles. The rest of the assembly is still there.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// The products that are no component of another, in file order. Materials and documents, which STEP also writes as
    /// products, are left out.
    pub fn roots(&self) -> impl ExactSizeIterator<Item = Product<'_, 'm>> {
        self.roots.iter().map(|&index| self.product_at(index))
    }

    /// The roots and all their components, each once and in file order.
    pub fn products(&self) -> impl ExactSizeIterator<Item = Product<'_, 'm>> {
        let mut indexes = self.bottom_up.clone();
        indexes.sort_unstable();
        indexes.into_iter().map(|index| self.product_at(index))
    }

    /// The products that an id stands for. A `product_definition` is one product. A `product` or a
    /// `product_definition_formation` stands for all its definitions, and any other instance for none.
    pub fn products_of(&self, id: impl Into<Id>) -> impl Iterator<Item = Product<'_, 'm>> {
        self.products_by_id.get(&id.into()).into_iter().flatten().map(|&index| self.product_at(index))
    }

    /// The occurrence with this id.
    pub fn occurrence(&self, id: impl Into<Id>) -> Option<Occurrence<'_, 'm>> {
        self.occurrences_by_id.get(&id.into()).map(|&index| self.occurrence_at(index))
    }

    pub(crate) fn product_at(&self, index: usize) -> Product<'_, 'm> {
        Product { assembly: self, index }
    }

    pub(crate) fn occurrence_at(&self, index: usize) -> Occurrence<'_, 'm> {
        Occurrence { assembly: self, index }
    }
}

impl fmt::Debug for Assembly<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Assembly").field("roots", &self.roots().collect::<Vec<_>>()).finish_non_exhaustive()
    }
}

/// A part or a sub-assembly in one version, which STEP calls a `product_definition`.
///
/// Its texts are `None` if the file leaves them unset or blank.
#[derive(Clone, Copy)]
pub struct Product<'a, 'm> {
    assembly: &'a Assembly<'m>,
    pub(crate) index: usize,
}

impl<'a, 'm> Product<'a, 'm> {
    fn data(self) -> &'a ProductData<'m> {
        &self.assembly.products[self.index]
    }

    /// The id of its definition.
    pub fn id(self) -> Id {
        self.view().id()
    }

    /// Its definition, with all attributes by name.
    pub fn view(self) -> View<'m> {
        self.data().definition
    }

    /// Its name, or else its part number. This is empty if it has neither.
    pub fn name(self) -> &'a str {
        self.data().name.as_deref().or(self.part_number()).unwrap_or_default()
    }

    /// `product.id`
    pub fn part_number(self) -> Option<&'a str> {
        self.data().part_number.as_deref()
    }

    /// `product_definition_formation.id`
    pub fn version(self) -> Option<&'a str> {
        self.data().version.as_deref()
    }

    /// `product.description`
    pub fn description(self) -> Option<&'a str> {
        self.data().description.as_deref()
    }

    /// The names of the other files that it refers to, such as the one that holds its shape. They are never opened, and
    /// are as little to be trusted as any other text in the file.
    pub fn external_files(self) -> impl ExactSizeIterator<Item = &'a str> {
        self.data().files.iter().map(String::as_str)
    }

    /// The occurrences of its direct components, in file order. One that closes a cycle is left out.
    pub fn components(self) -> impl ExactSizeIterator<Item = Occurrence<'a, 'm>> {
        self.data().children.iter().map(move |&index| self.assembly.occurrence_at(index))
    }
}

impl fmt::Debug for Product<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?}", self.id(), self.name())
    }
}

/// One use of a product as a component of another.
#[derive(Clone, Copy)]
pub struct Occurrence<'a, 'm> {
    assembly: &'a Assembly<'m>,
    pub(crate) index: usize,
}

impl<'a, 'm> Occurrence<'a, 'm> {
    fn data(self) -> &'a OccurrenceData<'m> {
        &self.assembly.occurrences[self.index]
    }

    /// The id of its [`view`](Self::view).
    pub fn id(self) -> Id {
        self.view().id()
    }

    /// Its `next_assembly_usage_occurrence` or, in a file that has only that, its `mapped_item`.
    pub fn view(self) -> View<'m> {
        self.data().view
    }

    /// The first of its name, its reference designator, its description and its identifier that says something.
    pub fn name(self) -> Option<&'a str> {
        self.data().name.as_deref()
    }

    /// The product that it is a component of.
    pub fn parent(self) -> Product<'a, 'm> {
        self.assembly.product_at(self.data().parent)
    }

    /// The product that is used.
    pub fn product(self) -> Product<'a, 'm> {
        self.assembly.product_at(self.data().child)
    }

    /// From the product's coordinates to the parent's. It is the identity if the file gives no placement, and `None` if
    /// the placement cannot be read; [`Assembly::diagnostics`] then says why.
    pub fn transform(self) -> Option<Transform> {
        self.data().placed.transform
    }

    /// How much of the product it stands for. That is one piece, unless the file gives a quantity.
    pub fn quantity(self) -> &'a Quantity {
        &self.data().quantity
    }
}

impl fmt::Debug for Occurrence<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {:?}", self.id(), self.product())
    }
}
