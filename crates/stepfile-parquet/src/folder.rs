//! Adding all the models under a folder.

use crate::{DataSet, Outcome};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use stepfile_ifc::{Error, Model, Result};

const EXTENSIONS: [&str; 8] = ["ifc", "ifczip", "ifcxml", "stp", "step", "stpz", "p21", "spf"];

/// The models under `folder`, at any depth and in no particular order, found one by one. Links are followed.
///
/// A model is a file named `.ifc`, `.ifczip`, `.ifcxml`, `.stp`, `.step`, `.stpz`, `.p21` or `.spf` in any
/// letter case, perhaps with `.gz` or `.zip` after that. A folder that cannot be listed gives an error item.
pub fn model_files(folder: &Path) -> impl Iterator<Item = Result<PathBuf>> + Send + use<> {
    let root = folder.to_owned();
    walkdir::WalkDir::new(folder).follow_links(true).into_iter().filter_map(move |entry| match entry {
        Ok(entry) => (entry.file_type().is_file() && is_model(entry.path())).then(|| Ok(entry.into_path())),
        Err(error) => {
            let path = error.path().unwrap_or(&root).to_owned();
            let cause = error.into_io_error().unwrap_or_else(|| io::Error::other("this link leads in a circle"));
            Some(Err(Error::file(path, cause)))
        }
    })
}

fn is_model(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let name = name.strip_suffix(".gz").or(name.strip_suffix(".zip")).unwrap_or(&name);
    // macOS keeps a file's metadata under its name with this prefix.
    !name.starts_with("._") && name.rsplit_once('.').is_some_and(|(_, extension)| EXTENSIONS.contains(&extension))
}

/// A path with `/` on every system. Bytes that are not UTF-8 are escaped, so that no two paths give one name.
fn name_of(prefix: &str, relative: &Path) -> String {
    let part = |part: &std::ffi::OsStr| {
        let chunks = part.as_encoded_bytes().utf8_chunks();
        chunks
            .map(|chunk| format!("{}{}", chunk.valid().replace('\\', r"\\"), chunk.invalid().escape_ascii()))
            .collect()
    };
    let prefix = (!prefix.is_empty()).then(|| prefix.trim_end_matches('/').to_owned());
    prefix.into_iter().chain(relative.iter().map(part)).collect::<Vec<String>>().join("/")
}

impl DataSet {
    /// [Adds](Self::add) each of the [`model_files`] under `folder`, `at_once` at a time, so that memory does
    /// not grow with their number. A model's name is its path within `folder`, after `prefix` and a `/`
    /// unless that is empty.
    ///
    /// `open` reads a model. `done` gets each path with what became of it, one call at a time; no failure
    /// stops the rest.
    ///
    /// ```
    /// # let out = tempfile::tempdir()?;
    /// # let models = std::path::Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures"));
    /// let open = |path: &std::path::Path| stepfile_ifc::Model::open(path);
    /// stepfile_parquet::DataSet::new(out.path()).add_folder(models, "", 4, open, |path, outcome| {
    ///     if !outcome.is_ok_and(|outcome| outcome.is_written()) {
    ///         eprintln!("{} was left out", path.display());
    ///     }
    /// })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `folder` is no folder, or that of the data set cannot be made.
    pub fn add_folder(
        &self,
        folder: &Path,
        prefix: &str,
        at_once: usize,
        open: impl Fn(&Path) -> Result<Model> + Sync,
        done: impl FnMut(&Path, Result<Outcome>) + Send,
    ) -> Result<()> {
        std::fs::read_dir(folder).map_err(|error| Error::file(folder, error))?;
        self.create()?;
        let (files, done) = (Mutex::new(model_files(folder)), Mutex::new(done));
        let next = || files.lock().unwrap_or_else(PoisonError::into_inner).next();
        let add = |path: &Path| self.add(&name_of(prefix, path.strip_prefix(folder).unwrap_or(path)), &open(path)?);
        let work = || {
            while let Some(file) = next() {
                let path = file.as_deref().unwrap_or(folder).to_owned();
                let outcome = file.and_then(|path| add(&path));
                done.lock().unwrap_or_else(PoisonError::into_inner)(&path, outcome);
            }
        };
        // These are plain threads and not a pool's. A pool's thread that waits for the tasks of one model would start
        // on another model meanwhile, and then more than `at_once` models would be in memory.
        std::thread::scope(|scope| {
            // Failing to start a thread is no error, because the other threads then do its share.
            (1..at_once).for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, work));
            work();
        });
        Ok(())
    }
}
