//! Where results go: standard output, or a file that is replaced atomically.

use crate::job::Job;
use crate::progress::Results;
use crate::streams::is_standard_stream;
use crate::{interrupt, report};
use clap::builder::{PathBufValueParser, TypedValueParser};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use stepfile::{AtomicFile, Document, Error, Format, Result};

/// Standard output for data, buffered, and without the line buffering of `io::stdout`.
pub(crate) fn stdout() -> BufWriter<Box<dyn Write + Send>> {
    #[cfg(unix)]
    if let Ok(handle) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return BufWriter::with_capacity(1 << 16, Box::new(Results::new(std::fs::File::from(handle))));
    }
    BufWriter::with_capacity(1 << 16, Box::new(Results::new(io::stdout())))
}

/// Notes whether writing has failed, which tells an error of the output from one of the input.
struct Noting {
    file: AtomicFile,
    failed: bool,
}

impl Write for Noting {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect_err(|_| self.failed = true)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush().inspect_err(|_| self.failed = true)
    }
}

/// The extensions of formats that no command writes. Writing Part 21 under such a name would mislead.
pub(crate) const FOREIGN: [&str; 8] = ["xml", "csv", "xlsx", "obj", "glb", "gltf", "stl", "svg"];

/// In lower case, the extension that names the format and the `gz` or `zip` after it. Either may be empty.
pub(crate) fn format_and_packing(path: &Path) -> (String, String) {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let (name, packing) =
        name.rsplit_once('.').filter(|(_, last)| matches!(*last, "gz" | "zip")).unwrap_or((&name, ""));
    (name.rsplit_once('.').unwrap_or_default().1.to_owned(), packing.to_owned())
}

/// Why a name such as `house.ifcxml.gz` is refused.
pub(crate) const XML_IS_NOT_PACKED: &str = "ifcXML is not written packed; write it to a plain file, and pack that";

fn model_path(path: PathBuf) -> Result<PathBuf, String> {
    let (extension, packing) = format_and_packing(&path);
    if extension == "ifcxml" && !packing.is_empty() {
        return Err(XML_IS_NOT_PACKED.into());
    }
    if FOREIGN.iter().chain(&["json", "jsonl", "ndjson", "parquet"]).any(|known| *known == extension) {
        return Err(format!(
            "this command writes Part 21 or ifcXML and not .{extension}; `convert` writes the other formats"
        ));
    }
    Ok(path)
}

/// The flags of a command that writes a model.
#[derive(clap::Args)]
pub(crate) struct Destination {
    /// Where to write; may be the input, or - for standard output. .ifczip and .gz are packed, and .ifcxml is XML
    #[arg(short, long = "output", value_name = "OUT", value_parser = PathBufValueParser::new().try_map(model_path))]
    pub(crate) out: PathBuf,
    /// Write even if the input has errors
    #[arg(long)]
    pub(crate) force: bool,
}

impl Job {
    /// Whether a result may be written after the errors so far. If not, this tells the user why.
    pub(crate) fn may_write(&self, force: bool) -> bool {
        let allowed = force || self.status() == 0;
        if !allowed {
            report::note("nothing was written, because of the errors above; --force writes all the same");
        }
        allowed
    }

    /// Runs `write`, which may report errors in its input as it goes. A file is kept only if there were none, or
    /// with `force`. What went to a pipe or a device cannot be taken back.
    pub(crate) fn write_to(
        &mut self,
        path: &Path,
        force: bool,
        write: impl FnOnce(&mut Self, &mut (dyn Write + Send)) -> Result<()>,
    ) -> Result<()> {
        if is_standard_stream(path) {
            let mut out = stdout();
            write(self, &mut out)?;
            return Ok(out.flush()?);
        }
        interrupt::watch()?;
        let mut out = BufWriter::with_capacity(1 << 16, Noting { file: AtomicFile::create(path)?, failed: false });
        let written = write(self, &mut out);
        written.map_err(|error| if out.get_ref().failed { error.with_path(path) } else { error })?;
        let Noting { file, .. } = out.into_inner().map_err(|error| Error::file(path, error.into_error()))?;
        if file.writes_directly() || self.may_write(force) { file.commit() } else { Ok(()) }
    }

    /// Writes a document that was read from `input`, unless there were errors. It becomes ifcXML if the name says so.
    pub(crate) fn save(
        &mut self,
        input: &Path,
        document: &Document<'_>,
        to: &Destination,
        format: &Format,
    ) -> Result<bool> {
        if format_and_packing(&to.out).0 == "ifcxml" {
            self.save_ifcxml(input, document, to, format)
        } else {
            self.save_part21(input, document, to, format)
        }
    }

    /// Like [`save`](Self::save), whatever the name. Of the format, only renumbering applies.
    pub(crate) fn save_ifcxml(
        &mut self,
        input: &Path,
        document: &Document<'_>,
        to: &Destination,
        format: &Format,
    ) -> Result<bool> {
        if !self.may_write(to.force) {
            return Ok(false);
        }
        let renumbers = *format != format.clone().renumber(false);
        let renumbered = renumbers.then(|| self.renumbered(document)).transpose()?;
        let shown = if renumbers { format!("{} renumbered", report::name_of(input)).into() } else { input.to_owned() };
        let document = renumbered.as_ref().unwrap_or(document);
        self.write_to(&to.out, to.force, |job, out| {
            let mut found = job.options.diagnostics();
            let written = stepfile_xml::write(document, out, &mut found);
            job.report(&shown, Some(document), &found);
            written
        })?;
        Ok(to.force || self.status() == 0)
    }

    fn renumbered(&self, document: &Document<'_>) -> Result<Document<'static>> {
        let mut text = Vec::new();
        document.write_as(&mut text, &Format::new().canonical(true).renumber(true))?;
        self.options.parse_owned(text)
    }

    /// Like [`save`](Self::save), whatever the name.
    pub(crate) fn save_part21(
        &mut self,
        input: &Path,
        document: &Document<'_>,
        to: &Destination,
        format: &Format,
    ) -> Result<bool> {
        let mut found = self.options.diagnostics();
        document.signature_warning(format).into_iter().for_each(|warning| found.push(warning));
        self.report(input, Some(document), &found);
        let allowed = self.may_write(to.force);
        if allowed && is_standard_stream(&to.out) {
            document.write_as(stdout(), format)?;
        } else if allowed {
            interrupt::watch()?;
            document.save_as(&to.out, format)?;
        }
        Ok(allowed)
    }
}
