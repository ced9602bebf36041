//! The table of standard property and quantity sets.

use regex_lite::Regex;
use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;

/// One line for each set, and one, indented, for each of its properties. Fields are separated by `|`.
///
/// ```text
/// NAME|TEMPLATE TYPE|APPLICABLE ENTITIES|APPLICABLE TYPE VALUE
///  NAME|PROPERTY ENTITY|VALUE TYPE|ENUMERATED VALUES...
/// ```
pub(crate) fn table(folder: &Path) -> Result<String, Box<dyn Error>> {
    // The lists are Python literals, some with a quote missing, so they are searched and not parsed.
    let field = |key: &str| Regex::new(&format!(r#"'{key}': ['"]? *((?:Ifc|PEnum)[^'"{{}}]*)"#));
    let (kind, instance) = (field("property_type")?, field("instance")?);
    let (values, quoted) = (Regex::new(r"'values': \[([^\]]*)\]")?, Regex::new(r#"'([^']*)'|"([^"]*)""#)?);
    let first =
        |pattern: &Regex, text: &str| pattern.captures(text).map_or(String::new(), |found| found[1].trim().to_owned());
    let items = |text: &str| {
        let found =
            quoted.captures_iter(text).filter_map(|found| Some(found.get(1).or(found.get(2))?.as_str().to_owned()));
        found.collect::<Vec<_>>()
    };

    let mut sets = BTreeMap::new();
    for path in ["pset_definitions.csv", "qto_definitions.csv"]
        .map(|name| folder.join(name))
        .iter()
        .filter(|path| path.exists())
    {
        let mut reader = csv::Reader::from_path(path)?;
        let columns = reader.headers()?.clone();
        for record in reader.records() {
            let record = record?;
            let column =
                |name: &str| columns.iter().position(|column| column == name).map_or("", |index| record[index].trim());
            let applicable = items(column("applicable_entities")).join(",");
            let head = [column("Name"), column("template_type"), &applicable, column("applicable_type_value")];
            let mut text = format!("{}\n", head.join("|").trim_end_matches('|'));
            for property in column("property_definitions").split("'property_name': ").skip(1) {
                let (name, kind) = (items(property).into_iter().next().unwrap_or_default(), first(&kind, property));
                let allowed =
                    if kind == "IfcPropertyEnumeratedValue" { items(&first(&values, property)) } else { Vec::new() };
                let fields = [name, kind, first(&instance, property)].into_iter().chain(allowed);
                text += &format!(" {}\n", fields.collect::<Vec<_>>().join("|").trim_end_matches(['|', ' ']));
            }
            sets.insert(column("Name").to_owned(), text);
        }
    }
    Ok(sets.into_values().collect())
}
