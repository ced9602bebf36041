//! Reads the products and their occurrences, and cuts the cycles.

use super::{Assembly, OccurrenceData, ProductData, files};
use crate::Quantity;
use crate::read::{ids_in, instances_of, is_named, or_report, target, text};
use crate::shape::{Placed, Placer, Shapes, units};
use foldhash::HashSet;
use std::borrow::Cow;
use stepfile::{Diagnostics, Id, Result, Severity, Value};
use stepfile_model::{Model, View};

/// The code of the error for a product that is a component of itself.
pub(crate) const CYCLE: &str = "assembly-cycle";

/// Texts that exporters write where they have nothing to say.
const PLACEHOLDERS: [&str; 4] = ["next assembly relationship", "not specified", "none", "unknown"];

impl<'m> Assembly<'m> {
    /// Reads the product structure. No geometry is read, apart from the placements.
    pub fn new(model: &'m Model) -> Self {
        let [
            definitions,
            references,
            usages,
            stock_options,
            document_references,
            locations,
            equivalences,
            of_shapes @ ..,
        ] = instances_of(
            model,
            [
                "product_definition",
                "product_definition_reference",
                "assembly_component_usage",
                "make_from_usage_option",
                "document_reference",
                "external_identification_assignment",
                "document_product_association",
                "shape_definition_representation",
                "context_dependent_shape_representation",
                "shape_representation_relationship",
                "mapped_item",
            ],
        );
        let mut found = model.document().diagnostics().fork();
        let (products, occurrences, bottom_up, roots, products_by_id, occurrences_by_id, shapes, diagnostics) =
            Default::default();
        let mut assembly = Self {
            model,
            shapes,
            products,
            occurrences,
            bottom_up,
            roots,
            products_by_id,
            occurrences_by_id,
            diagnostics,
        };
        for &definition in definitions.iter().chain(&references) {
            assembly.add_product(definition, &mut found);
        }
        let shapes = Shapes::new(of_shapes, &mut found);
        assembly.add_occurrences(&usages, &shapes, &mut found);
        assembly.shapes = shapes;

        let documents = files::document_definitions(&definitions, &equivalences);
        files::add(&mut assembly, &document_references, &locations, &documents, &mut found);
        let materials = stock_options.iter().flat_map(|&option| ids_in(option, "related_product_definition"));
        let auxiliary = materials.chain(documents.iter().map(|(_, definition)| definition.id())).collect();
        assembly.order(&auxiliary, &mut found);
        found.sort();
        Self { diagnostics: found, ..assembly }
    }

    fn add_product(&mut self, definition: View<'m>, found: &mut Diagnostics) {
        if self.index_of(definition.id()).is_some() {
            return;
        }
        let (identity, name, part_number, version, description, files, children) = Default::default();
        let mut product =
            ProductData { definition, identity, name, part_number, version, description, files, children };
        or_report(product.read(found), found);
        for &id in product.identity.iter().chain([&definition.id()]) {
            self.products_by_id.entry(id).or_default().push(self.products.len());
        }
        self.products.push(product);
    }

    /// The product that has this definition.
    pub(super) fn index_of(&self, definition: Id) -> Option<usize> {
        let index = *self.products_by_id.get(&definition)?.first()?;
        (self.products[index].definition.id() == definition).then_some(index)
    }

    fn add_occurrences(&mut self, usages: &[View<'m>], shapes: &Shapes<'m>, found: &mut Diagnostics) {
        let mut placer = Placer::new(shapes, found);
        let mut usages: Vec<_> = usages.iter().copied().filter(|&usage| is_direct(usage)).collect();
        usages.sort_by_key(|usage| !placer.is_tied(usage.id()));
        let mut pairs = HashSet::default();
        for usage in usages {
            let ends = ["relating_product_definition", "related_product_definition"]
                .map(|attribute| or_report(self.end_of(usage, attribute), found));
            let [Some(parent), Some(child)] = ends else { continue };
            let [parent_id, child_id] = [parent, child].map(|index| self.products[index].definition.id());
            pairs.insert((parent_id, child_id));
            let placed = placer.place(usage, parent_id, child_id, found);
            self.add_occurrence(usage, parent, child, placed, found);
        }
        for (item, parent, child, placed) in placer.remaining(|parent, child| !pairs.contains(&(parent, child)), found)
        {
            if let Some((parent, child)) = self.index_of(parent).zip(self.index_of(child)) {
                self.add_occurrence(item, parent, child, placed, found);
            }
        }
        self.occurrences.sort_by_key(|occurrence| occurrence.view.index());
        for (index, occurrence) in self.occurrences.iter().enumerate() {
            self.products[occurrence.parent].children.push(index);
            self.occurrences_by_id.insert(occurrence.view.id(), index);
        }
    }

    fn end_of(&self, usage: View<'m>, attribute: &str) -> Result<usize> {
        let end = usage.required::<View<'m>>(attribute)?;
        let message = || format!("{}.{attribute} should be a product_definition, but is {end}", usage.type_name());
        self.index_of(end.id()).ok_or_else(|| usage.fault("wrong-type", message()))
    }

    fn add_occurrence(
        &mut self,
        view: View<'m>,
        parent: usize,
        child: usize,
        placed: Placed<'m>,
        found: &mut Diagnostics,
    ) {
        // Without its quantity the occurrence would be counted wrongly, so it is left out after the error.
        let Some(quantity) = or_report(quantity(view), found) else { return };
        let attributes = ["name", "reference_designator", "description", "id"];
        let name = attributes.iter().find_map(|attribute| or_report(meaningful(view, attribute), found)?);
        self.occurrences.push(OccurrenceData { view, parent, child, placed, closes_cycle: false, name, quantity });
    }

    /// Searches depth first, which puts the products in order and finds the occurrences that close a cycle. Products
    /// that nothing uses go first, so a cycle is cut where it leads back towards its root.
    fn order(&mut self, auxiliary: &HashSet<Id>, found: &mut Diagnostics) {
        #[derive(Clone, Copy, PartialEq)]
        enum State {
            New,
            Open,
            Done,
        }
        let is_used = self.used_products();
        let is_auxiliary = |&index: &usize| {
            let (product, id) = (&self.products[index], self.products[index].definition.id());
            auxiliary.contains(&id) && product.children.is_empty() && self.shapes.of(id).is_empty()
        };
        let mut starts: Vec<_> = (0..self.products.len()).filter(|index| !is_auxiliary(index)).collect();
        starts.sort_by_key(|&index| is_used[index]);
        let mut states = vec![State::New; self.products.len()];
        for start in starts {
            let mut path = Vec::from_iter((states[start] == State::New).then_some((start, 0)));
            while let Some((product, done)) = path.pop() {
                let Some(&next) = self.products[product].children.get(done) else {
                    states[product] = State::Done;
                    self.bottom_up.push(product);
                    continue;
                };
                states[product] = State::Open;
                path.push((product, done + 1));
                let child = self.occurrences[next].child;
                match states[child] {
                    State::New => path.push((child, 0)),
                    State::Open => self.cut(next, found),
                    State::Done => {}
                }
            }
        }
        for product in &mut self.products {
            product.children.retain(|&index| !self.occurrences[index].closes_cycle);
        }
        let is_used = self.used_products();
        self.roots = self.bottom_up.iter().copied().filter(|&index| !is_used[index]).collect();
        self.roots.sort_unstable();
    }

    fn used_products(&self) -> Vec<bool> {
        let mut is_used = vec![false; self.products.len()];
        let occurrences = self.occurrences.iter().filter(|occurrence| !occurrence.closes_cycle);
        occurrences.for_each(|occurrence| is_used[occurrence.child] = true);
        is_used
    }

    fn cut(&mut self, index: usize, found: &mut Diagnostics) {
        self.occurrences[index].closes_cycle = true;
        let occurrence = self.occurrence_at(index);
        found.report(Severity::Error, CYCLE, None, |_| {
            let (product, view) = (occurrence.product(), occurrence.view());
            let message =
                format!("this occurrence makes `{}` ({}) a component of itself", product.name(), product.id());
            view.diagnostic(Severity::Error, CYCLE, message).with_note("the tree and the counts leave it out")
        });
    }
}

impl ProductData<'_> {
    fn read(&mut self, found: &mut Diagnostics) -> Result<()> {
        let definition = self.definition;
        let mut read = |view, attribute| or_report(text(view, attribute), found).flatten();
        if !definition.is_a("product_definition") {
            self.part_number = read(definition, "product_id");
            self.version = read(definition, "product_definition_formation_id");
            return Ok(());
        }
        let formation = target(definition, "formation", "product_definition_formation")?;
        let product = target(formation, "of_product", "product")?;
        self.identity = vec![formation.id(), product.id()];
        self.version = read(formation, "id");
        self.part_number = read(product, "id");
        self.name = read(product, "name");
        self.description = read(product, "description");
        Ok(())
    }
}

/// Whether a usage puts a component directly into an assembly. The other kinds only point at a deeper or a planned one.
fn is_direct(usage: View<'_>) -> bool {
    let others =
        ["specified_higher_usage_occurrence", "promissory_usage_occurrence", "multi_level_reference_designator"];
    usage.is_a("next_assembly_usage_occurrence") || !others.iter().any(|other| usage.is_a(other))
}

fn meaningful<'m>(view: View<'m>, attribute: &str) -> Result<Option<Cow<'m, str>>> {
    Ok(text(view, attribute)?.filter(|text| !PLACEHOLDERS.iter().any(|name| is_named(Some(text), name))))
}

fn quantity(usage: View<'_>) -> Result<Quantity> {
    if !usage.is_a("quantified_assembly_component_usage") {
        return Ok(Quantity::ONE);
    }
    let measure = target(usage, "quantity", "measure_with_unit")?;
    let value: f64 = measure.required_in("measure_with_unit", "value_component")?;
    if !(value >= 0.0 && value.is_finite()) {
        return Err(measure.fault("wrong-type", format!("the quantity of {usage} is negative or not finite")));
    }
    let typed: Value<'_> = measure.required_in("measure_with_unit", "value_component")?;
    let is_count = matches!(typed, Value::Typed(name, _) if name.eq_ignore_ascii_case("count_measure"));
    let unit = if is_count { None } else { units::name(measure.required_in("measure_with_unit", "unit_component")?)? };
    Ok(Quantity::new(value, unit.as_deref()))
}
