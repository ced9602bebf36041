//! All that comes before and after the instances.

use super::text::{Place, push_all, push_escaped};
use crate::mapping::{COMMON_NAMESPACE, HEADER_FIELDS, URI_ESCAPES, XSI_NAMESPACE, namespace};
use stepfile_ifc::stepfile::{Document, Severity};
use stepfile_ifc::{Diagnostic, Diagnostics, Release};

/// IFC2X3 demands a time stamp. This stands in for one that is not a date and a time.
const NO_TIME: &str = "1970-01-01T00:00:00";

pub(super) fn opening(document: &Document<'_>, release: Release, found: &mut Diagnostics) -> Vec<u8> {
    let (header, is_part28, own) = (document.header(), release == Release::Ifc2x3, namespace(release));
    let mut warn = |keyword: &str, message: String| {
        let index = header.entries().iter().position(|entry| entry.name() == keyword);
        let span = index.and_then(|index| document.header_span(index)).unwrap_or(0..0);
        found.push(Diagnostic::new(Severity::Warning, "xml-header", message).with_span(span));
    };
    warn_of_omissions(document, release, &mut warn);
    let mut out = b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_vec();
    let (prefix, header_name) = if is_part28 {
        push_all(&mut out, ["<ex:iso_10303_28 version=\"2.0\" xmlns:ex=\"", COMMON_NAMESPACE]);
        ("ex:", "iso_10303_28_header")
    } else {
        push_all(&mut out, ["<ifcXML xmlns=\"", own, "\" xmlns:ifc=\"", own]);
        ("", "header")
    };
    push_all(&mut out, ["\" xmlns:xsi=\"", XSI_NAMESPACE, "\">\n  <", prefix, header_name, ">\n"]);
    for (name, mut items) in HEADER_FIELDS.into_iter().zip(fields(document, is_part28)) {
        let keyword = if name == "documentation" { "FILE_DESCRIPTION" } else { "FILE_NAME" };
        if name == "time_stamp" && !is_date_time(&items[0]) && (is_part28 || !items[0].is_empty()) {
            let outcome = if is_part28 { format!("{NO_TIME} is written") } else { "it is left out".into() };
            warn(keyword, format!("the time stamp is not a date and a time as XML has them; {outcome}"));
            items[0] = if is_part28 { NO_TIME.into() } else { String::new() };
        }
        let text = items.join("\n");
        if text.is_empty() && !is_part28 {
            continue;
        }
        push_all(&mut out, ["    <", prefix, name, ">"]);
        if !push_escaped(&mut out, &text, Place::Element) {
            warn(keyword, format!("the header's {name} has a character that XML cannot hold; U+FFFD is written"));
        }
        push_all(&mut out, ["</", prefix, name, ">\n"]);
    }
    push_all(&mut out, ["  </", prefix, header_name, ">\n"]);
    if is_part28 {
        push_all(&mut out, ["  <uos id=\"uos_1\" configuration=\"i-ifc2x3\" xmlns=\"", own, "\">\n"]);
    }
    out
}

pub(super) fn closing(release: Release) -> &'static str {
    if release == Release::Ifc2x3 { "  </uos>\n</ex:iso_10303_28>\n" } else { "</ifcXML>\n" }
}

fn warn_of_omissions(document: &Document<'_>, release: Release, warn: &mut impl FnMut(&str, String)) {
    let header = document.header();
    for name in header.entries().iter().map(|entry| entry.name()) {
        if !matches!(name, "FILE_DESCRIPTION" | "FILE_NAME" | "FILE_SCHEMA") {
            warn(name, "the header of ifcXML has no place for this entry; it is left out".into());
        }
    }
    if !matches!(header.schemas()[..], [name] if name.eq_ignore_ascii_case(release.schema_name())) {
        warn(
            "FILE_SCHEMA",
            format!("ifcXML names its schema by a namespace; that of {} is written", release.schema_name()),
        );
    }
    let lists = [header.description(), header.authors(), header.organizations()];
    if lists.iter().flatten().any(|item| item.contains('\n')) {
        warn("FILE_NAME", "an item of a list in the header has several lines, and each is read back as an item".into());
    }
    if document.signatures().next().is_some() || document.sections().nth(1).is_some() {
        warn("", "ifcXML has no signatures and only one section; the instances are written without them".into());
    }
}

/// The items of each of the [`HEADER_FIELDS`]. A field that is not a list has exactly one.
fn fields(document: &Document<'_>, is_part28: bool) -> [Vec<String>; 8] {
    let header = document.header();
    let one = |text: Option<&str>| vec![text.unwrap_or_default().to_owned()];
    let many = |texts: Vec<&str>| texts.into_iter().map(str::to_owned).collect();
    let mut name = one(header.name());
    if is_part28 {
        URI_ESCAPES.iter().for_each(|(character, escape)| name[0] = name[0].replace(character, escape));
    }
    [
        name,
        one(header.time_stamp()),
        many(header.authors()),
        many(header.organizations()),
        one(header.preprocessor_version()),
        one(header.originating_system()),
        one(header.authorization()),
        many(header.description()),
    ]
}

/// Whether this is an `xs:dateTime`. That is narrower than what Part 21 allows.
fn is_date_time(text: &str) -> bool {
    /// The numbers in `text`, if it has a digit wherever `form` has a zero, and the same characters elsewhere.
    fn numbers(text: &str, form: &str) -> Option<Vec<u32>> {
        let fits = |(own, wanted): (u8, u8)| if wanted == b'0' { own.is_ascii_digit() } else { own == wanted };
        let parts = text.split(|character: char| !character.is_ascii_digit());
        (text.len() == form.len() && text.bytes().zip(form.bytes()).all(fits))
            .then(|| parts.flat_map(str::parse).collect())
    }
    let (stamp, rest) = text.split_at_checked(19).unwrap_or_default();
    let Some(&[year @ 1..=9999, month @ 1..=12, day @ 1..=31, ..=23, ..=59, ..=59]) =
        numbers(stamp, "0000-00-00T00:00:00").as_deref()
    else {
        return false;
    };
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let days = [31, 28 + u32::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month as usize - 1];
    let is_digit = |character: char| character.is_ascii_digit();
    let zone = rest
        .strip_prefix('.')
        .filter(|digits| digits.starts_with(is_digit))
        .map_or(rest, |digits| digits.trim_start_matches(is_digit));
    let offset = zone.strip_prefix(['+', '-']).and_then(|offset| numbers(offset, "00:00"));
    day <= days && (matches!(zone, "" | "Z") || matches!(offset.as_deref(), Some([..=13, ..=59] | [14, 0])))
}
