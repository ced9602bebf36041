//! Reports as BCF 2.1, the format in which BIM programs exchange issues.

use crate::limits::VIEWPOINT_ELEMENTS;
use crate::{Failure, Outcome, Report, Status};
use std::fmt;
use std::io::{self, Cursor, Write};
use stepfile_ifc::{GlobalId, Result, View};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
const AUTHOR: &str = "stepfile";

/// A BCF 2.1 archive with a topic for each specification that does not pass. A topic has a comment for each element
/// that fails, and viewpoints that select those elements.
///
/// ```
/// # use {stepfile_ids::{Bcf, Ids}, stepfile_ifc::Model};
/// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))?;
/// let (ids, model) = (Ids::open("fixtures/house.ids")?, Model::open("fixtures/house.ifc")?);
/// let mut bcf = Bcf::new();
/// bcf.add("house.ifc", &ids.check(&model)?)?;
/// assert!(bcf.finish()?.starts_with(b"PK"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Bcf {
    archive: ZipWriter<Cursor<Vec<u8>>>,
    date: String,
}

impl Bcf {
    /// An archive without topics. Those that are added have the present time as their date.
    pub fn new() -> Self {
        Self { archive: ZipWriter::new(Cursor::default()), date: format!("{:.0}", jiff::Timestamp::now()) }
    }

    /// Adds the topics of one model, whose file has this name.
    pub fn add(&mut self, file_name: &str, report: &Report<'_>) -> Result<()> {
        let mut topics = report.outcomes().filter(|outcome| outcome.status() != Status::Pass);
        Ok(topics.try_for_each(|outcome| self.add_topic(file_name, outcome))?)
    }

    /// The bytes of the archive.
    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.add_file("bcf.version", "<Version VersionId=\"2.1\"><DetailedVersion>2.1</DetailedVersion></Version>")?;
        Ok(self.archive.finish().map_err(io::Error::other)?.into_inner())
    }

    fn add_file(&mut self, name: &str, xml: &str) -> io::Result<()> {
        self.archive.start_file(name, SimpleFileOptions::default()).map_err(io::Error::other)?;
        [DECLARATION, xml, "\n"].iter().try_for_each(|part| self.archive.write_all(part.as_bytes()))
    }

    fn add_topic(&mut self, file_name: &str, outcome: Outcome<'_, '_>) -> io::Result<()> {
        let (topic, date) = (new_guid(), self.date.clone());
        let name = outcome.specification().name();
        let title = escaped(if name.trim().is_empty() { "A specification without a name" } else { name });
        let (file_name, description) = (escaped(file_name), escaped(&description(outcome)));
        let mut markup = format!(
            "<Markup>\n<Header><File isExternal=\"true\"><Filename>{file_name}</Filename></File></Header>\n\
             <Topic Guid=\"{topic}\" TopicType=\"Issue\" TopicStatus=\"Open\"><Title>{title}</Title>\
             <CreationDate>{date}</CreationDate><CreationAuthor>{AUTHOR}</CreationAuthor>\
             <Description>{description}</Description></Topic>\n"
        );
        let (failures, mut viewpoints) = (Vec::from_iter(outcome.failures()), String::new());
        for (number, failures) in failures.chunks(VIEWPOINT_ELEMENTS).enumerate() {
            let viewpoint = new_guid();
            // Programs that know only one viewpoint for a topic look for it under this name.
            let file = if number == 0 { "viewpoint.bcfv".into() } else { format!("{viewpoint}.bcfv") };
            let selection: String = failures.iter().map(|failure| component(failure.element())).collect();
            let components = format!("<Selection>\n{selection}</Selection><Visibility DefaultVisibility=\"true\"/>");
            let xml = format!(
                "<VisualizationInfo Guid=\"{viewpoint}\"><Components>{components}</Components></VisualizationInfo>"
            );
            self.add_file(&format!("{topic}/{file}"), &xml)?;
            viewpoints += &format!("<Viewpoints Guid=\"{viewpoint}\"><Viewpoint>{file}</Viewpoint></Viewpoints>\n");
            for &failure in failures {
                let (guid, text) = (new_guid(), escaped(&comment(failure)));
                markup += &format!(
                    "<Comment Guid=\"{guid}\"><Date>{date}</Date><Author>{AUTHOR}</Author><Comment>{text}</Comment>\
                     <Viewpoint Guid=\"{viewpoint}\"/></Comment>\n"
                );
            }
        }
        self.add_file(&format!("{topic}/markup.bcf"), &(markup + &viewpoints + "</Markup>"))
    }
}

impl Default for Bcf {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Bcf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bcf").finish_non_exhaustive()
    }
}

fn new_guid() -> String {
    GlobalId::random().to_uuid_string()
}

fn description(outcome: Outcome<'_, '_>) -> String {
    let (specification, mut lines) = (outcome.specification(), outcome.messages());
    if lines.is_empty() {
        lines.push(format!("Elements that fail: {} of {}", outcome.failures().len(), outcome.applicable()));
        lines.extend(specification.applicability().map(|facet| format!("Applies to: {facet}")));
        lines.extend(specification.requirements().map(|facet| format!("Requires: {facet}")));
    }
    lines.extend([specification.description(), specification.instructions()].into_iter().flatten().map(str::to_owned));
    lines.join("\n")
}

fn comment(failure: Failure<'_, '_>) -> String {
    let element = failure.element();
    let labels =
        ["GlobalId", "Name"].map(|name| element.label(name).map_or_else(String::new, |label| format!(" {label}")));
    let reasons: String = failure.reasons().iter().map(|reason| format!("\n{reason}")).collect();
    format!("{element}{}{reasons}", labels.concat())
}

/// BCF admits only a valid GlobalId. An element without one is named by its id in the file.
fn component(element: View<'_>) -> String {
    match element.label("GlobalId").map(|text| text.parse::<GlobalId>()) {
        Some(Ok(global_id)) => format!("<Component IfcGuid=\"{global_id}\"/>\n"),
        _ => format!("<Component><AuthoringToolId>{}</AuthoringToolId></Component>\n", element.id()),
    }
}

/// Text for an XML element. XML cannot hold most control characters at all, so they are shown as escapes.
fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '\n' | '\t' => out.push(character),
            '\0'..='\x1F' | '\u{FFFE}' | '\u{FFFF}' => out.extend(character.escape_default()),
            _ => out.push(character),
        }
    }
    out
}
