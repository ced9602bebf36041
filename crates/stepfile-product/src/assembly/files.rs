//! The names of the external files that products refer to.
//!
//! A product refers to a `document_file` directly, or to a managed document. The latter is written as a product of its
//! own, whose definition lists the files.

use super::Assembly;
use crate::read::{ids_in, or_report, target, targets, text};
use foldhash::{HashMap, HashSet};
use stepfile::{Diagnostics, Id, Result};
use stepfile_model::View;

/// The definitions that stand for a managed document, each after the id of that document. `equivalences` are the
/// instances of `document_product_association`.
pub(crate) fn document_definitions<'m>(definitions: &[View<'m>], equivalences: &[View<'m>]) -> Vec<(Id, View<'m>)> {
    let ends = |&view: &View<'m>| ids_in(view, "related_product").pop().zip(ids_in(view, "relating_document").pop());
    let documents: HashMap<Id, Id> = equivalences.iter().filter_map(ends).collect();
    let document_of = |&definition: &View<'m>| {
        let formation = definition.model().view(ids_in(definition, "formation").pop()?)?;
        let ids = [definition.id(), formation.id()].into_iter().chain(ids_in(formation, "of_product"));
        Some((ids.filter_map(|id| documents.get(&id).copied()).next()?, definition))
    };
    definitions.iter().filter(|_| !documents.is_empty()).filter_map(document_of).collect()
}

/// Gives each product its files. `locations` are the instances of `external_identification_assignment`.
pub(super) fn add<'m>(
    assembly: &mut Assembly<'m>,
    references: &[View<'m>],
    locations: &[View<'m>],
    managed: &[(Id, View<'m>)],
    found: &mut Diagnostics,
) {
    let mut files = Files::default();
    for &location in locations {
        files.locations.extend(ids_in(location, "items").into_iter().map(|file| (file, location)));
    }
    for &(document, definition) in managed {
        files.managed.entry(document).or_default().extend(or_report(listed(definition), found).into_iter().flatten());
    }
    for product in &mut assembly.products {
        product.files = or_report(files.of_definition(product.definition), found).unwrap_or_default();
    }
    for &reference in references {
        let document = target(reference, "assigned_document", "document");
        let names = or_report(document.and_then(|document| files.of_document(document)), found).unwrap_or_default();
        for id in ids_in(reference, "items") {
            for &index in assembly.products_by_id.get(&id).into_iter().flatten() {
                assembly.products[index].files.extend_from_slice(&names);
            }
        }
    }
    for product in assembly.products.iter_mut().filter(|product| product.files.len() > 1) {
        let mut seen = HashSet::default();
        product.files.retain(|name| seen.insert(name.clone()));
    }
}

fn listed(definition: View<'_>) -> Result<Vec<View<'_>>> {
    targets(definition, "", "documentation_ids")
}

#[derive(Default)]
struct Files<'m> {
    locations: HashMap<Id, View<'m>>,
    managed: HashMap<Id, Vec<View<'m>>>,
}

impl<'m> Files<'m> {
    fn of_definition(&self, definition: View<'m>) -> Result<Vec<String>> {
        let mut names = Vec::new();
        // AP242 can refer to a definition in another file, and AP203 edition 1 has only plain documents.
        if let Some(source) = definition.optional_in::<View<'m>>("", "source")? {
            names.extend(text(source, "source_id")?.map(Into::into));
        }
        for document in listed(definition)? {
            names.extend(self.name(document)?);
        }
        Ok(names)
    }

    fn of_document(&self, document: View<'m>) -> Result<Vec<String>> {
        let all = [&document].into_iter().chain(self.managed.get(&document.id()).into_iter().flatten());
        all.filter(|file| file.is_a("document_file")).filter_map(|&file| self.name(file).transpose()).collect()
    }

    /// Exporters put the name in the file's id, in the id that is assigned to it, or in the source of that. Where
    /// the last two differ, the source is a folder.
    fn name(&self, file: View<'m>) -> Result<Option<String>> {
        let (assigned, source) = match self.locations.get(&file.id()) {
            Some(&location) => {
                (text(location, "assigned_id")?, text(target(location, "source", "external_source")?, "source_id")?)
            }
            None => (None, None),
        };
        Ok(match (assigned, source) {
            (Some(name), Some(folder)) if !folder.ends_with(&*name) => {
                Some(format!("{}/{name}", folder.trim_end_matches(['/', '\\'])))
            }
            (assigned, source) => source.or(assigned).or(text(file, "id")?).or(text(file, "name")?).map(Into::into),
        })
    }
}
