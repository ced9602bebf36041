//! The ways to get a [`Model`], and the choice of its schema.

use super::{IfcFacts, Model, SchemaSource};
use crate::Release;
use crate::release::bare_name;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use stepfile::{Diagnostic, Diagnostics, Document, Result, Severity};
use stepfile_express::Schema;

impl Model {
    /// Opens an IFC file, packed or not, and checks the syntax of every byte. The schema follows FILE_SCHEMA.
    ///
    /// A large file is mapped into memory, and must not be changed in place by another process meanwhile;
    /// see [`Document::open`]. For that and other [`Options`](crate::Options), use
    /// [`from_document`](Self::from_document).
    ///
    /// # Errors
    ///
    /// If the file cannot be read, has an error, or is not IFC.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_document(Document::open(&path)?).without_errors().map_err(|error| error.with_path(path))
    }

    /// Like [`open`](Self::open), from memory.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::from_document(Document::from_bytes(bytes)?).without_errors()
    }

    /// Gives a document the built-in schema nearest to its FILE_SCHEMA. If there is none, every type is
    /// unknown, and [`diagnostics`](Self::diagnostics) has an `unknown-schema` error.
    ///
    /// ```
    /// use stepfile_ifc::{Model, Options};
    ///
    /// # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
    /// let model = Model::from_document(Options::new().recover(true).open(path)?);
    /// assert!(model.diagnostics().is_empty());
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    pub fn from_document(document: Document<'static>) -> Self {
        let names = document.header().schemas();
        let named =
            names.iter().find_map(|name| Some((Release::nearest(name)?, name.escape_debug().to_string(), *name)));
        let (release, finding) = match named {
            Some((release, _, name)) if release.is_named(name) => (Some(release), None),
            Some((release, shown, _)) => {
                let message =
                    format!("`{shown}` is not built in; read as {}, the nearest release", release.schema_name());
                (Some(release), Some(Diagnostic::new(Severity::Warning, "nearest-schema", message)))
            }
            None => {
                let name =
                    names.first().map_or("no schema".into(), |name| format!("`{}`", bare_name(name).escape_debug()));
                let message = format!(
                    "the file names {name}, and this works only with IFC or with an EXPRESS schema that you give"
                );
                (None, Some(Diagnostic::new(Severity::Error, "unknown-schema", message)))
            }
        };
        Self::assemble(
            document,
            SchemaSource::BuiltIn(release.map_or_else(empty_schema, Release::schema)),
            release,
            finding,
        )
    }

    /// Like [`with_schema`](Self::with_schema), for a schema that the caller has chosen from the file's FILE_SCHEMA. There
    /// is no warning if the two names differ.
    pub fn with_chosen_schema(document: Document<'static>, schema: impl Into<Arc<Schema>>) -> Self {
        let schema = schema.into();
        let release = Release::nearest(schema.name());
        Self::assemble(document, SchemaSource::Loaded(schema), release, None)
    }

    /// Gives a document any schema, such as AP242, or an IFC schema with its rules.
    pub fn with_schema(document: Document<'static>, schema: impl Into<Arc<Schema>>) -> Self {
        let schema = schema.into();
        let (release, own) = (Release::nearest(schema.name()), bare_name(schema.name()));
        let same = |name: &&str| {
            bare_name(name) == own || release.is_some_and(|release| release.is_named(name) && release.is_named(&own))
        };
        let finding = (!document.header().schemas().iter().any(same)).then(|| {
            Diagnostic::new(
                Severity::Warning,
                "other-schema",
                format!("the file does not name {own}, the schema that it is read with"),
            )
        });
        Self::assemble(document, SchemaSource::Loaded(schema), release, finding)
    }

    /// Gives a document the schema that this model is read with.
    pub(crate) fn with_same_schema(&self, document: Document<'static>) -> Self {
        match self.schema_source() {
            SchemaSource::Loaded(schema) => Self::with_schema(document, schema),
            _ => Self::from_document(document),
        }
    }

    fn assemble(
        document: Document<'static>,
        schema: SchemaSource,
        release: Option<Release>,
        finding: Option<Diagnostic>,
    ) -> Self {
        let mut diagnostics = document.diagnostics().clone();
        // A file that is not STEP at all has been reported as such.
        let unreadable = diagnostics.error_count() > 0 && document.header().entries().is_empty();
        if let Some(finding) = finding.filter(|_| !unreadable) {
            let entry = document.header().entries().iter().position(|entry| entry.name() == "FILE_SCHEMA");
            diagnostics.push(
                document.locate(finding.with_span(entry.and_then(|entry| document.header_span(entry)).unwrap_or(0..0))),
            );
            diagnostics.sort();
        }
        let inner = stepfile_model::Model::new(document, schema);
        if release.is_some() {
            warn_of_unknown_types(&inner, &mut diagnostics);
        }
        Self(inner.with_extension(IfcFacts { release, diagnostics, global_ids: OnceLock::new() }))
    }

    fn without_errors(self) -> Result<Self> {
        self.diagnostics().first_error().cloned().map_or(Ok(self), |error| Err(error.into()))
    }
}

/// A search by entity does not find an instance of an unknown type, so a misspelt keyword would silently hide a wall or
/// a whole relationship. One warning for each type says so. A user-defined type, `!NAME`, is unknown on purpose.
fn warn_of_unknown_types(model: &stepfile_model::Model, found: &mut Diagnostics) {
    let (document, schema) = (model.document(), model.schema().name());
    for name in model.unknown_types().filter(|name| !name.starts_with('!')) {
        let Some(first) = document.instances_of(name).next() else { continue };
        found.report(Severity::Warning, "unknown-entity", None, |new| {
            let message = format!("{schema} has no entity {name}, so a search by entity does not find these instances");
            document.locate(new(message).with_span(first.span()).with_id(first.id()))
        });
    }
    found.sort();
}

fn empty_schema() -> &'static Schema {
    static EMPTY: OnceLock<Schema> = OnceLock::new();
    EMPTY.get_or_init(|| Schema::parse("SCHEMA no_schema; END_SCHEMA;").expect("this schema is well formed"))
}
