//! The processing instruction that holds a value for which ifcXML has no form.
//!
//! It stands within the instance's element, and gives the attribute's name and its value in Part 21:
//! `<?stepfile MiddleNames=('')?>`. A validator passes over it, so the file stays valid, and nothing is lost.

use crate::mapping::is_xml_character;
use stepfile_ifc::Value;
use stepfile_ifc::stepfile::Document;

const TARGET: &str = "stepfile";

pub(crate) fn format(attribute: &str, value: &Value<'_>) -> String {
    // `?>` would end the instruction. It can occur only in a string, where `\X\3E` also means `>`.
    format!("<?{TARGET} {attribute}={}?>", value.to_string().replace("?>", r"?\X\3E"))
}

/// What follows the target, if `content` is the inside of such an instruction.
pub(crate) fn body(content: &str) -> Option<&str> {
    content.strip_prefix(TARGET).filter(|rest| rest.starts_with([' ', '\t', '\r', '\n'])).map(str::trim_start)
}

/// Decodes exactly one value of Part 21.
pub(crate) fn parse_value(text: &[u8]) -> Option<Value<'static>> {
    let file = [b"ISO-10303-21;HEADER;ENDSEC;DATA;#1=A(", text, b");ENDSEC;END-ISO-10303-21;"].concat();
    // The caller reports the failure, at the instruction. A place in this wrapping would not help.
    let document = Document::parse(&file).ok().filter(|document| document.len() == 1)?;
    let [value] = <[_; 1]>::try_from(document.get(1)?.values()).ok()?;
    Some(value.into_owned())
}

/// The value with U+FFFD for each character that XML cannot hold. The XML shows this beside the instruction.
pub(crate) fn visible(value: &Value<'_>) -> Value<'static> {
    match value {
        Value::String(text) => text.replace(|character| !is_xml_character(character), "\u{FFFD}").into(),
        Value::Typed(name, inner) => Value::typed(name.to_string(), visible(inner)),
        Value::List(items) => items.iter().map(visible).collect(),
        other => other.clone().into_owned(),
    }
}
