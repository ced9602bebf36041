//! Recognises what people get in place of a model, such as an HTML page, or in the middle of one, such as a merge
//! conflict.

use crate::diagnostic::excerpt;

/// How many bytes [`describe`] looks at.
pub(super) const ENOUGH: usize = 1024;

const SIGNATURES: [(&[u8], &str); 12] = [
    (b"version https://git-lfs", "a Git LFS pointer; `git lfs pull` fetches the model"),
    (b"{\"format\":\"stepfile\"", "the JSON of a model; convert it back first"),
    (b"{", "JSON"),
    (b"[", "JSON"),
    (b"%PDF", "a PDF document"),
    (b"\xD0\xCF\x11\xE0", "a compound document, such as a Revit project; export it to IFC"),
    (b"SQLite format", "an SQLite database"),
    (b"AC10", "a DWG drawing"),
    (b"7z\xBC\xAF", "a 7-Zip archive; unpack it first"),
    (b"Rar!", "a RAR archive; unpack it first"),
    (b"PK\x03\x04", "a ZIP archive that was not unpacked"),
    (b"\x1F\x8B", "gzip data that was not unpacked"),
];

/// Why a file that begins with `opening` cannot be read.
pub(super) fn describe(opening: &[u8]) -> String {
    let lower = opening.to_ascii_lowercase();
    let has = |text: &str| memchr::memmem::find(&lower, text.as_bytes()).is_some();
    let what = if opening.is_empty() {
        return "the file is empty".into();
    } else if opening.iter().all(|&byte| byte == 0) {
        "nothing but NUL bytes at its start; it was probably not written completely"
    } else if let Some((_, name)) = SIGNATURES.iter().find(|(signature, _)| opening.starts_with(signature)) {
        name
    } else if opening.starts_with(b"<") && (has("<!doctype html") || has("<html")) {
        "an HTML page; a download probably saved the page and not the model"
    } else if opening.starts_with(b"<") && ["<ifcxml", ":ifcxml", "<iso_10303_28", ":iso_10303_28"].into_iter().any(has)
    {
        "ifcXML, which the crate stepfile-xml reads"
    } else if opening.starts_with(b"<") {
        "XML"
    } else if opening.len() > 8 && opening.iter().filter(|&&byte| byte == 0).count() * 3 > opening.len() * 2 && has("i")
    {
        "binary data or UTF-32 text"
    } else {
        let first_line = opening.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        return format!("a STEP file starts with `ISO-10303-21;`, and this starts with `{}`", excerpt(first_line));
    };
    format!("this is not a STEP file: it is {what}")
}

/// The likely cause of a broken statement, where that is more helpful than its first syntax error.
pub(super) fn likely_cause(skipped: &[u8]) -> Option<&'static str> {
    let is_marker = |line: &[u8]| [b"<<<<<<<", b"=======", b">>>>>>>"].iter().any(|marker| line.starts_with(*marker));
    if memchr::memmem::find(skipped, &[0; 16]).is_some() {
        Some("a run of NUL bytes breaks this statement; a part of the file was probably overwritten")
    } else if skipped.split(|byte| b"\r\n".contains(byte)).any(is_marker) {
        Some("a merge-conflict marker stands here; resolve the conflict")
    } else {
        None
    }
}
