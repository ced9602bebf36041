//! What `convert` reads: Part 21, ifcXML or JSON, told apart by content.

use crate::job::Job;
use std::cell::Cell;
use std::io::{self, Cursor, Read, Write};
use std::path::Path;
use stepfile::{Document, Error, Options, Result, json};

#[derive(PartialEq)]
enum Kind {
    /// Part 21, or ifcXML, which a document translates by itself.
    Model,
    Json,
    /// Part 21 made from input whose faults have been reported.
    Checked,
}

/// Notes whether the last read failed, so that an error names the input only if it came from there.
struct Watched<'f> {
    input: Box<dyn Read>,
    failed: &'f Cell<bool>,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let outcome = self.input.read(buffer);
        self.failed.set(outcome.is_err());
        outcome
    }
}

pub(super) struct Source<'p> {
    path: &'p Path,
    input: Box<dyn Read>,
    kind: Kind,
}

impl<'p> Source<'p> {
    pub(super) fn open(job: &Job, path: &'p Path) -> Result<Self> {
        let (mut input, mut start) = (job.input(path)?, Vec::new());
        input.by_ref().take(16 << 10).read_to_end(&mut start).map_err(|error| Error::file(path, error))?;
        let kind = if json::is_json(&start) { Kind::Json } else { Kind::Model };
        Ok(Self { path, input: Box::new(Cursor::new(start).chain(input)), kind })
    }

    pub(super) fn checked_text(path: &'p Path, text: Vec<u8>) -> Self {
        Self { path, input: Box::new(Cursor::new(text)), kind: Kind::Checked }
    }

    /// Whether this is ifcXML, which cannot be streamed.
    pub(super) fn is_xml(&mut self, job: &Job) -> Result<bool> {
        let input = std::mem::replace(&mut self.input, Box::new(io::empty()));
        let (is_xml, input) = job.options.needs_translation(input).map_err(|error| Error::file(self.path, error))?;
        self.input = Box::new(input);
        Ok(is_xml)
    }

    pub(super) fn is_json(&self) -> bool {
        self.kind == Kind::Json
    }

    fn json(self, job: &Job, duplicates: bool) -> json::Reader<Box<dyn Read>> {
        json::Reader::with_options(self.input, &job.options.clone().check_duplicates(duplicates)).names(job.any_names())
    }

    /// Streams JSON into Part 21, and reports what is wrong with it.
    pub(super) fn write_part21(self, job: &mut Job, out: impl Write) -> Result<()> {
        let (path, mut reader) = (self.path, self.json(job, true));
        reader.write_part21(out).map(|()| job.report(path, None, reader.diagnostics()))
    }

    /// Streams the items into `writer`, and reports what is wrong with the file.
    pub(super) fn write_json(
        self,
        job: &mut Job,
        duplicates: bool,
        writer: &mut json::Writer<impl Write>,
    ) -> Result<()> {
        let path = self.path;
        if self.is_json() {
            let mut reader = self.json(job, duplicates);
            while let Some(item) = reader.next_item().map_err(|error| error.with_path(path))? {
                writer.write(item)?;
            }
            job.report(path, None, reader.diagnostics());
            return Ok(());
        }
        let failed = Cell::new(false);
        let input = Watched { input: self.input, failed: &failed };
        let mut reader = job.options.clone().check_duplicates(duplicates).stream(input);
        writer.write_from(&mut reader).map_err(|error| if failed.get() { error.with_path(path) } else { error })?;
        if self.kind != Kind::Checked || reader.diagnostics().error_count() > 0 && job.status() == 0 {
            job.report(path, None, reader.diagnostics());
        }
        Ok(())
    }

    /// Reads the entire file. Faults in JSON are reported here, and faults in Part 21 are left to the caller.
    pub(super) fn document(self, job: &mut Job, options: &Options) -> Result<Document<'static>> {
        if self.is_json() {
            let mut text = Vec::new();
            self.write_part21(job, &mut text)?;
            options.parse_owned(text)
        } else {
            Job::read_opened(self.path, self.input, options)
        }
    }

    /// Reads the whole file, and reports what is wrong with it.
    pub(super) fn checked_document(self, job: &mut Job, references: bool) -> Result<Document<'static>> {
        let name = self.name_in_reports();
        let document = self.document(job, &job.options.clone().check_references(references))?;
        job.report(&name, Some(&document), document.diagnostics());
        Ok(document)
    }

    /// The name to show in diagnostics. For JSON input, their line numbers refer to the Part 21 text that was made from
    /// it.
    pub(super) fn name_in_reports(&self) -> std::path::PathBuf {
        if self.is_json() {
            format!("{} as Part 21", crate::report::name_of(self.path)).into()
        } else {
            self.path.into()
        }
    }
}
