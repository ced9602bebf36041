//! A folder of tables that models are added to.

use crate::Table;
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};
use stepfile_ifc::stepfile::{AtomicFile, Severity};
use stepfile_ifc::{Diagnostic, Diagnostics, Error, Model, Result};

/// A folder with a subfolder for each [`Table`], and in each of those a file for each model.
///
/// There is no shared index, so any number of threads, processes or machines can add models with
/// different names. Adding a name again replaces its files.
#[derive(Clone, Debug)]
pub struct DataSet {
    folder: PathBuf,
    force: bool,
}

/// The result of adding one model.
#[derive(Clone, Debug)]
pub struct Outcome {
    diagnostics: Diagnostics,
    written: bool,
}

impl Outcome {
    /// What is wrong with the model, from reading it and from making its tables.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// Whether its files were put in place. If not, those of an earlier run are still there.
    pub fn is_written(&self) -> bool {
        self.written
    }
}

impl DataSet {
    /// The data set in `folder`, which is made when it is needed.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), force: false }
    }

    /// Write even a model that has errors, with what can be read of it.
    #[must_use]
    pub fn force(mut self, force: bool) -> Self {
        self.force = force;
        self
    }

    /// The file that holds one table of the model with this name.
    pub fn path_of(&self, table: Table, name: &str) -> PathBuf {
        // The file's name starts with a readable part. The hash after it keeps apart the names that differ only in
        // their folder, their letter case, or characters that a file system would refuse.
        let last = name.rsplit('/').next().unwrap_or_default();
        let plain =
            last.chars().map(|letter| if letter.is_ascii_alphanumeric() || letter == '-' { letter } else { '_' });
        // Spark ignores files that start with an underscore.
        let readable: String =
            plain.skip_while(|letter| !letter.is_ascii_alphanumeric()).take(60).chain(['-']).collect();
        let hash: String = Sha256::digest(name).iter().take(16).map(|byte| format!("{byte:02x}")).collect();
        self.folder.join(table.name()).join(format!("{}{hash}.parquet", readable.trim_start_matches('-')))
    }

    /// Writes all tables of `model`, unless it has errors. Each file is replaced atomically, and none before
    /// all are complete. Without a schema, only instances and references have rows, and there is a warning.
    ///
    /// # Errors
    ///
    /// If a file cannot be written. Errors in the model are in the outcome.
    pub fn add(&self, name: &str, model: &Model) -> Result<Outcome> {
        let (mut diagnostics, mut files) = (read_diagnostics(model), Vec::new());
        for &table in Table::ALL {
            if self.accepts(&diagnostics) {
                let path = self.path_of(table, name);
                create_folder(path.parent().unwrap_or(&self.folder))?;
                let mut file = AtomicFile::create(path)?;
                table.write(name, model, &mut file, &mut diagnostics)?;
                files.push(file);
            }
        }
        let written = self.accepts(&diagnostics);
        if written {
            files.into_iter().try_for_each(AtomicFile::commit)?;
        }
        diagnostics.sort();
        Ok(Outcome { diagnostics, written })
    }

    pub(crate) fn create(&self) -> Result<()> {
        create_folder(&self.folder)
    }

    fn accepts(&self, diagnostics: &Diagnostics) -> bool {
        self.force || diagnostics.error_count() == 0
    }
}

fn create_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|error| Error::file(path, error))
}

/// The model's diagnostics. A missing schema is only a warning here, since two of the tables need none.
fn read_diagnostics(model: &Model) -> Diagnostics {
    let Some(error) = model.diagnostics().iter().find(|diagnostic| diagnostic.code() == "unknown-schema") else {
        return model.diagnostics().clone();
    };
    let warning = Diagnostic::new(Severity::Warning, error.code(), error.message()).with_span(error.span());
    let mut found = model.document().diagnostics().clone();
    found.push(model.document().locate(warning.with_note("only the tables of instances and references have rows")));
    found
}
