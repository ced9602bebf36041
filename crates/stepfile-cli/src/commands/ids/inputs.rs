//! Tells the IDS files from the models, and reads the former.

use super::sarif::describe;
use crate::commands::sarif::Log;
use crate::job::{Job, is_standard_stream};
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use stepfile::{Diagnostics, Document, Error, Result};
use stepfile_ids::{Ids, Outcome, Report};
use stepfile_xml::IfcXml;

/// How much of a file is searched for the root element of IDS. Only comments can come before it.
const START_BYTES: u64 = 64 << 10;

pub(super) struct IdsFile {
    pub(super) path: PathBuf,
    pub(super) ids: Ids,
    /// Its diagnostics, under `--strict` and `--max-diagnostics`.
    pub(super) found: Diagnostics,
}

pub(super) struct ModelFile {
    pub(super) path: PathBuf,
    /// The content of a pipe, which cannot be opened a second time.
    piped: Option<Vec<u8>>,
}

impl ModelFile {
    pub(super) fn read(self, job: &Job) -> Result<Document<'static>> {
        match self.piped {
            Some(bytes) => job.options.read(Cursor::new(bytes)),
            None => job.read(&self.path, &job.options),
        }
    }
}

/// Each outcome with the file of its specification.
pub(super) fn with_files<'r, 'a>(
    report: &'r Report<'a>,
    files: &'r [IdsFile],
) -> impl Iterator<Item = (&'r IdsFile, Outcome<'r, 'a>)> {
    files.iter().flat_map(|file| file.ids.specifications().iter().map(move |_| file)).zip(report.outcomes())
}

fn start_of(path: &Path) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    File::open(path)?.take(START_BYTES).read_to_end(&mut start)?;
    Ok(start)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

fn is_model(start: &[u8]) -> bool {
    String::from_utf8_lossy(start).trim_start_matches('\u{FEFF}').trim_start().starts_with("ISO-10303-21")
        || IfcXml::recognizes(start)
}

/// A file that is called `.ids` and is not a model is meant as IDS, and gets the errors of one.
fn is_ids(path: &Path, start: &[u8]) -> bool {
    Ids::recognizes(start) || (has_extension(path, &["ids"]) && !is_model(start))
}

/// Whether an output would replace what looks like an input. A file that cannot be read is judged by its name.
pub(super) fn is_model_or_ids(path: &Path) -> bool {
    let by_content = || start_of(path).is_ok_and(|start| Ids::recognizes(&start) || is_model(&start));
    path.is_file() && (has_extension(path, &["ifc", "ifczip", "ifcxml", "gz", "ids"]) || by_content())
}

/// Reads the IDS files and prints their diagnostics. If one cannot be used, no model is checked.
pub(super) fn sort(
    job: &mut Job,
    paths: &[PathBuf],
    mut log: Option<&mut Log>,
) -> Result<(Vec<ModelFile>, Vec<IdsFile>)> {
    let (mut models, mut files) = (Vec::new(), Vec::new());
    for path in paths {
        let mut fail = |error: Error| {
            log.iter_mut().for_each(|log| log.add_failure(path, &error));
            error
        };
        let mut piped = None;
        if is_standard_stream(path) || (path.exists() && !path.is_file() && !path.is_dir()) {
            let read = job.input(path).and_then(|mut input| Ok(input.read_to_end(piped.insert(Vec::new()))?));
            read.map_err(&mut fail)?;
        }
        let is_ids = match &piped {
            Some(bytes) => is_ids(path, &bytes[..bytes.len().min(START_BYTES as usize)]),
            // A file that cannot be opened is judged by its name. The error is reported when it is read.
            None => is_ids(path, &start_of(path).unwrap_or_default()),
        };
        if !is_ids {
            models.push(ModelFile { path: path.clone(), piped });
            continue;
        }
        let read = piped.map_or_else(|| Ids::open(path), Ids::from_bytes);
        let ids = read.map_err(&mut fail).map_err(|error| refuse(job, path, error))?;
        let mut found = job.options.diagnostics();
        found.append(ids.diagnostics().clone());
        job.report_in_text(path, ids.text().as_bytes(), &found);
        log.iter_mut().for_each(|log| log.add(path, &found, describe));
        files.push(IdsFile { path: path.clone(), ids, found });
    }
    if files.is_empty() {
        if let Some(error) = models
            .iter()
            .filter(|model| model.piped.is_none())
            .find_map(|model| Some(Error::file(&model.path, start_of(&model.path).err()?)))
        {
            return Err(error);
        }
        return Err(Error::refused("none of the files is IDS, which is XML with the root element <ids>"));
    }
    if models.is_empty() {
        return Err(Error::refused("all the files are IDS; name a model to check as well"));
    }
    Ok((models, files))
}

/// Prints where an IDS file is at fault, and gives the error that ends the run with the status 2.
fn refuse(job: &mut Job, path: &Path, error: Error) -> Error {
    job.report_invalid(path, error)
        .err()
        .unwrap_or_else(|| Error::refused("this IDS file cannot be used").with_path(path))
}
