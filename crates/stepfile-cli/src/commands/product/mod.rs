//! Mechanical files: the choice of their schema, and their side of the commands that also serve IFC.

pub(super) mod compatibility;
pub(super) mod edit;
pub(super) mod props;
pub(super) mod tree;
mod verdict;

pub(super) use verdict::Verdict;

use crate::job::{Job, Kept, Needs};
use crate::report;
use crate::terminal::{BOLD, DIM, brief, grouped, safe};
use serde_json::{Value as Json, json};
use std::mem::ManuallyDrop;
use std::path::Path;
use stepfile::json::Names;
use stepfile::{Diagnostic, Diagnostics, Document, Error, ErrorKind, Header, Id, Result, Severity};
use stepfile_ifc::json::SchemaNames;
use stepfile_ifc::{Model, Release, View};
use stepfile_product::{Assembly, Product, Protocol, Quantity};

/// How many nodes or lines are printed unless the user asks for more. A small file can describe billions.
pub(super) const PRINTED: usize = 100_000;

/// Deeper levels are not indented further, so that the output stays linear in the input.
pub(super) const DEEPEST_INDENT: usize = 40;

/// The same file as a model of `stepfile-product`. Like [`Kept`], it is never dropped.
pub(super) type Mechanical = ManuallyDrop<stepfile_product::Model>;

impl Job {
    /// The built-in mechanical schema that a file is read with. `--schema` and IFC come first.
    pub(crate) fn protocol(&self, header: &Header) -> Option<Protocol> {
        protocol_unless_ifc(header).filter(|_| self.schema.is_none())
    }

    /// Like [`with_schema`](Self::with_schema), for a command that can use the mechanical schemas too.
    pub(crate) fn with_any_schema(&self, document: Document<'static>) -> Model {
        match self.protocol(document.header()) {
            Some(protocol) => Model::with_chosen_schema(document, protocol.schema()),
            None => self.with_schema(document),
        }
    }

    /// Like [`model`](Self::model), for a command that can use the mechanical schemas too.
    pub(crate) fn any_model(&mut self, path: &Path, needs: Needs) -> Result<Kept> {
        let model = self.with_any_schema(self.read(path, &self.options)?);
        let is_schemaless = needs == Needs::NoSchema && model.schema().entities().len() == 0;
        let found = if is_schemaless { model.document().diagnostics() } else { model.diagnostics() };
        self.report(path, Some(model.document()), found);
        Ok(ManuallyDrop::new(model))
    }

    /// The model as a mechanical one, if its schema has assemblies.
    pub(super) fn mechanical(&self, model: &Model) -> Option<Mechanical> {
        model.schema().entity("next_assembly_usage_occurrence")?;
        let schema = self.schema.clone().or_else(|| Some(self.protocol(model.document().header())?.schema()))?;
        Some(ManuallyDrop::new(stepfile_product::Model::new(model.document().clone(), schema)))
    }

    /// The attribute names of `--schema`, or of any built-in schema.
    pub(crate) fn any_names(&self) -> impl Names + Send + Sync + 'static + use<> {
        AnyNames { usual: self.names(), is_schema_given: self.schema.is_some() }
    }
}

fn protocol_unless_ifc(header: &Header) -> Option<Protocol> {
    Protocol::of(header).filter(|_| header.schemas().into_iter().find_map(Release::nearest).is_none())
}

struct AnyNames {
    usual: SchemaNames,
    is_schema_given: bool,
}

impl Names for AnyNames {
    fn attributes(&self, header: &Header, type_name: &str, is_part: bool) -> Result<Option<Vec<String>>> {
        match protocol_unless_ifc(header).filter(|_| !self.is_schema_given) {
            Some(protocol) => SchemaNames::new(protocol.schema()).attributes(header, type_name, is_part),
            None => self.usual.attributes(header, type_name, is_part),
        }
    }
}

/// The ids that a SELECTOR names. One that is no query, or selects nothing, may be the name or the part number of a
/// product, or the name of an occurrence.
fn select(job: &mut Job, path: &Path, model: &Model, assembly: &Assembly<'_>, selector: &str) -> Result<Vec<Id>> {
    let queried = job.query(path, model, selector).map(|views| views.iter().map(View::id).collect::<Vec<_>>());
    if !queried.as_ref().map_or_else(|error| error.kind() == ErrorKind::Refused, Vec::is_empty) {
        return queried;
    }
    let is_named = |product: &Product<'_, '_>| product.name() == selector || product.part_number() == Some(selector);
    let mut ids: Vec<_> = assembly.products().filter(is_named).map(Product::id).collect();
    if ids.is_empty() {
        let occurrences = assembly.products().flat_map(Product::components);
        ids.extend(occurrences.filter(|occurrence| occurrence.name() == Some(selector)).map(|found| found.id()));
    }
    match queried {
        Err(error) if ids.is_empty() => {
            Err(Error::refused(format!("no product or occurrence has this name, and {error}")))
        }
        _ => Ok(ids),
    }
}

/// Like [`select`], but it is an error if there are none.
fn select_some(job: &mut Job, path: &Path, model: &Model, assembly: &Assembly<'_>, selector: &str) -> Result<Vec<Id>> {
    let ids = select(job, path, model, assembly, selector)?;
    if ids.is_empty() && job.status() == 0 {
        return Err(Error::refused(format!("nothing in {} matches `{selector}`", report::name_of(path))));
    }
    Ok(ids)
}

/// The findings of the assembly, and a warning if the output had to be cut short.
pub(super) fn findings(assembly: &Assembly<'_>, cut_short: Option<String>) -> Diagnostics {
    let mut found = assembly.diagnostics().clone();
    if let Some((message, root)) = cut_short.zip(assembly.roots().next()) {
        let (view, warning) = (root.view(), Diagnostic::new(Severity::Warning, "output-limit", message));
        found.push(view.model().document().locate(warning.with_id(view.id()).with_span(view.instance().span())));
    }
    found
}

/// `Leaf #20  L-1`
fn title(product: Product<'_, '_>) -> String {
    let name = if product.name().is_empty() { "(no name)".into() } else { brief(product.name(), 100) };
    let number = product.part_number().filter(|&number| number != product.name());
    let number = number.map(|number| format!("  {}", brief(number, 60))).unwrap_or_default();
    format!("{BOLD}{name}{BOLD:#} {DIM}{}{DIM:#}{number}", product.id())
}

/// `1,200` or `2.5 m`
pub(super) fn quantity_text(quantity: &Quantity) -> String {
    quantity.count().map_or_else(|| brief(&quantity.to_string(), 80), grouped)
}

/// The number of a quantity for JSON and CSV, with all its digits. It is `None` if it is too large for any number.
pub(super) fn number_text(quantity: &Quantity) -> Option<String> {
    let rounded = || Some(json!(quantity.value())).filter(Json::is_number).map(|number| number.to_string());
    quantity.count().map(|count| count.to_string()).or_else(rounded)
}

/// Appends a member with the number of a quantity to an open JSON object.
pub(super) fn number_field(out: &mut Vec<u8>, key: &str, quantity: &Quantity) {
    out.extend_from_slice(format!(",\"{key}\":{}", number_text(quantity).as_deref().unwrap_or("null")).as_bytes());
}

/// Appends the members that describe a product to an open JSON object.
pub(super) fn product_fields(out: &mut Vec<u8>, product: Product<'_, '_>) {
    crate::json::field(out, "name", &product.name().into());
    crate::json::field(out, "part_number", &product.part_number().into());
    crate::json::field(out, "version", &product.version().into());
    crate::json::field(out, "description", &product.description().into());
    if product.external_files().len() > 0 {
        crate::json::field(out, "external_files", &product.external_files().map(stepfile::Value::from).collect());
    }
}

/// Appends a CSV cell of text that neither a terminal nor a spreadsheet acts on, and a comma.
pub(super) fn csv_cell(out: &mut Vec<u8>, text: &str) {
    stepfile_sheet::write_csv_text(out, &safe(text));
    out.push(b',');
}
