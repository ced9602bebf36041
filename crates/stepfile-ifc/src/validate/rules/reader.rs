//! How the rules see the instances of a file.

use super::catalogue::{Catalogue, Shape};
use super::dimension::Dimensions;
use super::names::{Attr, Kind};
use super::uses::UseIndex;
use super::value::Value;
use crate::{Model, Release, View};
use foldhash::HashMap;
use std::cell::Cell;
use stepfile::{Document, Id, Instances, Param, TypeId};

/// What all threads know about the file.
pub(super) struct Facts<'a> {
    model: &'a Model,
    pub(super) document: &'a Document<'static>,
    pub(super) catalogue: &'static Catalogue,
    /// The shape of each type of the document.
    simple_shapes: Vec<&'static Shape>,
    /// One shape for each combination of entities that occurs, and its place for each complex instance.
    complex_shapes: Vec<Shape>,
    complex_shape_of: HashMap<usize, usize>,
    pub(super) dimensions: Dimensions,
    /// `None` if only a few instances are checked. The document's index of referrers serves for those.
    pub(super) uses: Option<UseIndex>,
}

impl<'a> Facts<'a> {
    /// With `is_for_all`, this prepares for checking every instance, which takes time and memory for each.
    pub(super) fn new(model: &'a Model, catalogue: &'static Catalogue, is_for_all: bool) -> Self {
        let (document, schema) = (model.document(), catalogue.schema);
        let (mut complex_shapes, mut complex_shape_of) = (Vec::new(), HashMap::default());
        let mut combinations = HashMap::default();
        for instance in document.instances_of_types(&[], |_| true) {
            let parts: Option<Vec<_>> = instance.parts().map(|(name, _)| schema.entity(&name)).collect();
            let Some(parts) = parts else { continue };
            let key: Vec<_> = parts.iter().map(|part| part.index()).collect();
            let place = *combinations.entry(key).or_insert_with(|| {
                complex_shapes.push(catalogue.complex_shape(&parts));
                complex_shapes.len() - 1
            });
            complex_shape_of.insert(instance.index(), place);
        }
        let mut facts = Self {
            model,
            document,
            catalogue,
            simple_shapes: document.type_names().map(|(_, name)| catalogue.shape(schema.entity(name))).collect(),
            complex_shapes,
            complex_shape_of,
            dimensions: if is_for_all { Dimensions::for_all(document.index_end()) } else { Dimensions::for_few() },
            uses: None,
        };
        facts.uses = is_for_all.then(|| UseIndex::new(&facts));
        facts
    }

    #[inline]
    pub(super) fn shape(&self, index: usize, type_id: Option<TypeId>) -> &Shape {
        match type_id {
            Some(type_id) => self.simple_shapes[type_id.index()],
            None => match self.complex_shape_of.get(&index) {
                Some(&place) => &self.complex_shapes[place],
                None => self.catalogue.shape(None),
            },
        }
    }

    /// All instances of an entity and its subtypes, in file order.
    pub(super) fn instances_of(&self, kind: Kind) -> Instances<'a> {
        let types = self.document.type_names().map(|(type_id, _)| type_id);
        let types: Vec<_> = types.filter(|type_id| self.simple_shapes[type_id.index()].is(kind)).collect();
        self.document.instances_of_types(&types, |complex| self.shape(complex.index(), None).is(kind))
    }
}

/// Why a rule could not be evaluated.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Doubt {
    Cycle,
    Outside,
    Overflow,
    Steps,
}

impl Doubt {
    pub(super) fn reason(self) -> &'static str {
        match self {
            Self::Cycle => "the references that it follows form a cycle, or are nested too deeply",
            Self::Outside => "it needs a value that is defined outside the file",
            Self::Overflow => "a number in it is too large",
            Self::Steps => "it takes more steps than are allowed",
        }
    }
}

/// How deeply a rule follows instances that are nested in others of their kind. Real files stay far below this.
pub(super) const MAX_NESTING: usize = 64;

/// The state of one thread while it checks a batch of instances.
///
/// Reading an item of a list costs a step. Without that limit, a million instances that share a list of a million items
/// would take quadratic time. The batches do not depend on the number of threads, so neither do the findings.
pub(super) struct Reader<'a> {
    pub(super) facts: &'a Facts<'a>,
    steps: Cell<u64>,
    /// Set when something could not be read. The current rule then neither passes nor fails.
    doubt: Cell<Option<Doubt>>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(facts: &'a Facts<'a>, steps: u64) -> Self {
        Self { facts, steps: Cell::new(steps), doubt: Cell::new(None) }
    }

    #[inline]
    pub(super) fn node(&'a self, id: Id) -> Option<Node<'a>> {
        let (index, type_id) = self.facts.document.index_and_type(id)?;
        Some(self.node_at(id, index, type_id))
    }

    #[inline]
    pub(super) fn node_at(&'a self, id: Id, index: usize, type_id: Option<TypeId>) -> Node<'a> {
        Node { reader: self, shape: self.facts.shape(index, type_id), id, index }
    }

    /// Adds the steps that each instance brings with it, so that one costly instance does not starve the next.
    #[inline]
    pub(super) fn earn_steps(&self) {
        self.steps.set(self.steps.get().saturating_add(1000));
    }

    /// Pays one step. It is `None` if there is none left.
    #[inline]
    pub(super) fn step(&self) -> Option<()> {
        let left = self.steps.get().checked_sub(1).or_else(|| self.give_up(Doubt::Steps))?;
        self.steps.set(left);
        Some(())
    }

    /// Marks the current rule as not evaluated, and gives `None` as the unknown result.
    #[cold]
    pub(super) fn give_up<T>(&self, doubt: Doubt) -> Option<T> {
        self.doubt.set(Some(doubt));
        None
    }

    #[inline]
    pub(super) fn take_doubt(&self) -> Option<Doubt> {
        self.doubt.take()
    }
}

/// An instance of the file.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub(super) reader: &'a Reader<'a>,
    pub(super) shape: &'a Shape,
    pub(super) id: Id,
    pub(super) index: usize,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<'a> Node<'a> {
    #[inline]
    pub(super) fn is(self, kind: Kind) -> bool {
        self.shape.is(kind)
    }

    pub(super) fn is_any(self, kinds: &[Kind]) -> bool {
        kinds.iter().any(|&kind| self.is(kind))
    }

    /// The value of an attribute. It is unknown if the instance has no such attribute, or derives it.
    #[inline]
    pub(super) fn get(self, attribute: Attr) -> Value<'a> {
        self.value_at(self.shape.position(attribute))
    }

    #[inline]
    pub(super) fn value_at(self, position: usize) -> Value<'a> {
        let stored_as = self.shape.parameters.get(position).and_then(|parameter| parameter.stored_as);
        let decode = |ty| Some(Value::decode(self.reader, ty, self.param_at(position)?));
        stored_as.and_then(decode).unwrap_or(Value::UNKNOWN)
    }

    #[inline]
    pub(super) fn param_at(self, position: usize) -> Option<Param<'a>> {
        self.reader.facts.document.param_at(self.index, position)
    }

    /// Whether an attribute has a value of the right type.
    pub(super) fn has(self, attribute: Attr) -> bool {
        self.get(attribute).is_known()
    }

    pub(super) fn release(self) -> Release {
        self.reader.facts.catalogue.release
    }

    pub(super) fn view(self) -> View<'a> {
        self.reader.facts.model.view(self.id).expect("a node is made only for an instance that exists")
    }

    /// The same instance, seen through another reader.
    pub(super) fn read_by(self, reader: &'a Reader<'a>) -> Self {
        Self { reader, ..self }
    }
}
