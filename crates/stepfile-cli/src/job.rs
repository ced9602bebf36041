//! One run of the command: how it reads, what it has reported, and how it will exit.

use crate::settings::Settings;
pub(crate) use crate::streams::is_standard_stream;
use crate::{progress, report};
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use stepfile::{Diagnostics, Document, Error, ErrorKind, Options, Result};
use stepfile_ifc::express::Schema;
use stepfile_ifc::json::SchemaNames;
use stepfile_ifc::{Model, View};
use stepfile_xml::IfcXml;

/// A model that is never dropped. The process is about to end, and freeing the tables first would only take time.
pub(crate) type Kept = ManuallyDrop<Model>;

/// Whether a command can do its work on a file whose schema is not known.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Needs {
    Schema,
    NoSchema,
}

/// An input for a command that would rather not hold the whole file.
pub(crate) enum Opened {
    Stream(Box<dyn Read>),
    /// ifcXML cannot be streamed, since an instance is complete only at the end of the file.
    Whole(Box<Document<'static>>),
}

#[derive(Clone)]
pub(crate) struct Job {
    pub(crate) options: Options,
    pub(crate) schema: Option<Arc<Schema>>,
    shown_per_kind: usize,
    status: i32,
}

fn stdin() -> impl Read {
    // A bar would draw over what somebody is typing.
    if io::stdin().is_terminal() {
        progress::stop();
    }
    io::stdin().lock()
}

fn xml_reader(schema: Option<&Arc<Schema>>) -> IfcXml {
    schema.map_or_else(IfcXml::new, |schema| IfcXml::new().schema(Arc::clone(schema)))
}

impl Job {
    pub(crate) fn new(settings: Settings) -> Result<Self> {
        if let Some(threads) = settings.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
            let pool = if threads == 1 { pool.use_current_thread() } else { pool };
            pool.build_global().map_err(io::Error::other)?;
        }
        let schema = settings.schema.as_deref().map(|path| {
            let text = std::fs::read(path).map_err(|error| Error::file(path, error))?;
            Schema::parse(text).map(Arc::new).map_err(|error| Error::refused(format!("{}: {error}", path.display())))
        });
        let shown_per_kind = settings.max_diagnostics.map_or(5, |count| count.get());
        let (options, schema) = (settings.options()?, schema.transpose()?);
        Ok(Self { options: options.translator(xml_reader(schema.as_ref())), schema, shown_per_kind, status: 0 })
    }

    pub(crate) fn status(&self) -> i32 {
        self.status
    }

    /// Makes the exit status at least 1.
    pub(crate) fn fail(&mut self) {
        self.status = self.status.max(1);
    }

    /// Reads a whole file without reporting anything.
    pub(crate) fn read(&self, path: &Path, options: &Options) -> Result<Document<'static>> {
        if is_standard_stream(path) {
            options.read(progress::count_bytes(stdin(), || None))
        } else {
            options.open(path)
        }
    }

    pub(crate) fn input(&self, path: &Path) -> Result<Box<dyn Read>> {
        if is_standard_stream(path) {
            return Ok(progress::count_bytes(stdin(), || None));
        }
        // The size only gives the progress bar a total, so it does no harm if it is unknown.
        let size = || path.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        Ok(progress::count_bytes(File::open(path).map_err(|error| Error::file(path, error))?, size))
    }

    /// Opens a file as a stream if it can be one, and otherwise reads it with `options`.
    pub(crate) fn stream_or_read(&self, path: &Path, options: &Options) -> Result<Opened> {
        let (is_xml, input) = options.needs_translation(self.input(path)?).map_err(|error| Error::file(path, error))?;
        if is_xml {
            Self::read_opened(path, input, options).map(Box::new).map(Opened::Whole)
        } else {
            Ok(Opened::Stream(Box::new(input)))
        }
    }

    /// Reads all of `input`, which has been opened from `path`.
    pub(crate) fn read_opened(path: &Path, input: impl Read, options: &Options) -> Result<Document<'static>> {
        if is_standard_stream(path) || !path.is_file() {
            return options.read(input);
        }
        // A file can be opened again, and then mapped; a pipe cannot.
        drop(input);
        options.open(path)
    }

    /// The options, changed so that only the header of ifcXML is read.
    pub(crate) fn header_options(&self) -> Options {
        self.options.clone().translator(xml_reader(self.schema.as_ref()).header_only(true))
    }

    /// The attribute names of `--schema`, or the built-in ones.
    pub(crate) fn names(&self) -> SchemaNames {
        self.schema.clone().map_or_else(SchemaNames::built_in, SchemaNames::new)
    }

    /// Gives a document the schema of `--schema`, or the built-in one.
    pub(crate) fn with_schema(&self, document: Document<'static>) -> Model {
        match &self.schema {
            Some(schema) => Model::with_schema(document, Arc::clone(schema)),
            None => Model::from_document(document),
        }
    }

    /// Reads a model, and reports what is wrong with it.
    pub(crate) fn model(&mut self, path: &Path, needs: Needs) -> Result<Kept> {
        let model = self.with_schema(self.read(path, &self.options)?);
        let unknown = model.schema().entities().len() == 0;
        let found =
            if unknown && needs == Needs::NoSchema { model.document().diagnostics() } else { model.diagnostics() };
        self.report(path, Some(model.document()), found);
        Ok(ManuallyDrop::new(model))
    }

    /// The instances that a SELECTOR names. It is an error if there are none.
    pub(crate) fn select<'m>(&mut self, path: &Path, model: &'m Model, selector: &str) -> Result<Vec<View<'m>>> {
        let selected = self.query(path, model, selector)?;
        if selected.is_empty() && self.status == 0 {
            return Err(Error::refused(format!("nothing in {} matches `{selector}`", report::name_of(path))));
        }
        Ok(selected)
    }

    pub(crate) fn query<'m>(&mut self, path: &Path, model: &'m Model, query: &str) -> Result<Vec<View<'m>>> {
        let mut found = self.options.diagnostics();
        let selected = model.select_reporting(query, &mut found)?;
        self.report(path, Some(model.document()), &found);
        Ok(selected)
    }

    /// Prints diagnostics to standard error, with their source lines if the document is at hand.
    pub(crate) fn report(&mut self, path: &Path, document: Option<&Document<'_>>, found: &Diagnostics) {
        self.count(found);
        if !found.is_empty() {
            progress::aside(|| {
                report::diagnostics(path, document.map(Document::original_source), found, self.shown_per_kind)
            });
        }
    }

    /// Like [`report`](Self::report), for a text that is not a document.
    pub(crate) fn report_in_text(&mut self, path: &Path, text: &[u8], found: &Diagnostics) {
        self.count(found);
        progress::aside(|| report::diagnostics(path, Some(text), found, self.shown_per_kind));
    }

    /// Reports an error that has a place in the file as a diagnostic, and gives back any other.
    pub(crate) fn report_invalid(&mut self, path: &Path, error: Error) -> Result<()> {
        let mut found = self.options.diagnostics();
        found.push(error.diagnostic().cloned().ok_or(error)?);
        self.report(path, None, &found);
        Ok(())
    }

    /// Prints an error that ends the work on one file, where other files may follow.
    pub(crate) fn report_failure(&mut self, error: &Error) {
        report::error(error);
        self.status = self.status.max(if error.kind() == ErrorKind::Invalid { 1 } else { 2 });
    }

    /// Sets the exit status from diagnostics, without printing them.
    pub(crate) fn count(&mut self, found: &Diagnostics) {
        if found.error_count() > 0 {
            self.fail();
        }
    }

    /// Runs `work` on each file. One that cannot be read is reported, and does not stop the rest.
    pub(crate) fn for_each_file(
        &mut self,
        files: &[PathBuf],
        mut work: impl FnMut(&mut Self, &Path) -> Result<()>,
    ) -> Result<()> {
        progress::count_files(|| files.len());
        for path in files {
            match work(self, path) {
                Err(error) if error.io().is_none_or(|io| io.kind() != io::ErrorKind::BrokenPipe) => {
                    self.report_failure(&error);
                }
                result => result?,
            }
            progress::file_done();
        }
        Ok(())
    }
}
