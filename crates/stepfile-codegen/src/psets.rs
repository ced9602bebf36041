//! The table of standard property and quantity sets.

use regex_lite::Regex;
use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;

/// Makes the table from the CSV files in `folder`. It has one line for each set, and after it an indented line for
/// each of its properties. Fields are separated by `|`, and empty fields at the end of a line are left out.
///
/// ```text
/// NAME|TEMPLATE TYPE|ENTITY,ENTITY/PREDEFINED TYPE,...
///  NAME|PROPERTY ENTITY|VALUE TYPE|ENUMERATED VALUE|ENUMERATED VALUE|...
/// ```
pub(crate) fn table(folder: &Path) -> Result<String, Box<dyn Error>> {
    let mut sets = sets_in(&std::fs::read_to_string(folder.join("pset_definitions.csv"))?)?;
    // IFC2X3 has no quantity sets.
    let quantity_sets = folder.join("qto_definitions.csv");
    if quantity_sets.try_exists()? {
        sets.extend(sets_in(&std::fs::read_to_string(quantity_sets)?)?);
    }
    Ok(sets.into_values().collect())
}

/// The lines of each set, by its name.
fn sets_in(csv: &str) -> Result<BTreeMap<String, String>, Box<dyn Error>> {
    let patterns = Patterns::new()?;
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let columns = reader.headers()?.clone();
    let mut sets = BTreeMap::new();
    for record in reader.records() {
        let record = record?;
        // IFC2X3 has no column for the template type.
        let column =
            |name: &str| columns.iter().position(|column| column == name).map_or("", |index| record[index].trim());
        let entities = applicable(patterns.strings(column("applicable_entities")), column("applicable_type_value"));
        let mut text = line(&[column("Name").into(), column("template_type").into(), entities.join(",")])?;
        for property in column("property_definitions").split("'property_name': ").skip(1) {
            text += &format!(" {}", line(&patterns.property(property)?)?);
        }
        sets.insert(column("Name").to_owned(), text);
    }
    Ok(sets)
}

fn line(fields: &[String]) -> Result<String, Box<dyn Error>> {
    match fields.iter().find(|field| field.contains(['|', '\\', '\n'])) {
        Some(field) => Err(format!("`{field}` has a character that the table cannot hold").into()),
        None => Ok(format!("{}\n", fields.join("|").trim_end_matches('|'))),
    }
}

/// Gives each entity in the form `IfcValveType/FAUCET` that IFC4 uses. IFC2X3 has the predefined types in a column of
/// their own, as in `IfcValveType.PredefinedType=FAUCET`.
fn applicable(entities: Vec<String>, condition: &str) -> Vec<String> {
    let Some((_, items)) = condition.split_once(".PredefinedType=") else { return entities };
    let restricted = |entity: &String| match entity.as_str() {
        // A history has no predefined type. The condition is on the element whose history it is.
        "IfcPerformanceHistory" => vec![entity.clone()],
        _ => items.split(',').map(|item| format!("{entity}/{}", item.trim_matches([' ', '.']))).collect(),
    };
    entities.iter().flat_map(restricted).collect()
}

/// The columns hold Python literals. Some lack a quotation mark, so they are searched and not parsed.
struct Patterns {
    entity: Regex,
    value_type: Regex,
    values: Regex,
    string: Regex,
}

impl Patterns {
    fn new() -> Result<Self, regex_lite::Error> {
        let type_name = |key: &str| Regex::new(&format!(r#"'{key}': ['"]? *((?:Ifc|PEnum)[^'"{{}}]*)"#));
        Ok(Self {
            entity: type_name("property_type")?,
            value_type: type_name("instance")?,
            values: Regex::new(r"'values': \[([^\]]*)\]")?,
            string: Regex::new(r#"'([^']*)'|"([^"]*)""#)?,
        })
    }

    /// The strings in a literal. Some end with an escaped line break, which is no part of the value.
    fn strings(&self, literal: &str) -> Vec<String> {
        let strings = self.string.captures_iter(literal).filter_map(|found| found.get(1).or(found.get(2)));
        strings.map(|string| string.as_str().trim_end_matches("\\n").trim().to_owned()).collect()
    }

    /// The fields of a property's line, from a literal that starts with its name.
    fn property(&self, literal: &str) -> Result<Vec<String>, Box<dyn Error>> {
        // Some definitions give no entity, no value type or no values.
        let find =
            |pattern: &Regex| pattern.captures(literal).map_or(String::new(), |found| found[1].trim().to_owned());
        let name = self.strings(literal).into_iter().next().ok_or("a property has no name")?;
        let entity = find(&self.entity);
        let values =
            if entity == "IfcPropertyEnumeratedValue" { self.strings(&find(&self.values)) } else { Vec::new() };
        Ok([name, entity, find(&self.value_type)].into_iter().chain(values).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines_of(entities: &str, condition: &str, properties: &str) -> Result<String, Box<dyn Error>> {
        let columns = "Name,applicable_entities,applicable_type_value,property_definitions";
        let csv = format!("{columns}\nPset_Test,\"{entities}\",\"{condition}\",\"{properties}\"\n");
        Ok(sets_in(&csv)?.into_values().collect())
    }

    #[test]
    fn properties_keep_their_types_and_values_but_no_line_breaks() {
        let properties = r"[{'property_name': 'Kind', 'property_type': 'IfcPropertyEnumeratedValue',
            'data_type': {'instance': 'PEnum_Kind', 'values': ['Deep', 'Unset\n']}},
            {'property_name': 'Depth', 'property_type': 'IfcPropertySingleValue', 'data_type': {'instance': ' IfcReal'}},
            {'property_name': 'Open', 'property_type': None}]";
        assert_eq!(
            lines_of("['IfcTank']", "IfcTank", properties).unwrap(),
            "Pset_Test||IfcTank\n Kind|IfcPropertyEnumeratedValue|PEnum_Kind|Deep|Unset\n \
             Depth|IfcPropertySingleValue|IfcReal\n Open\n"
        );
    }

    #[test]
    fn each_predefined_type_of_a_condition_is_listed() {
        let entities = "['IfcFlowMovingDevice', 'IfcPerformanceHistory']";
        assert_eq!(
            lines_of(entities, "RelatedEntityIs:IfcFanType.PredefinedType=A, B.", "[]").unwrap(),
            "Pset_Test||IfcFlowMovingDevice/A,IfcFlowMovingDevice/B,IfcPerformanceHistory\n"
        );
    }

    #[test]
    fn a_separator_or_escape_within_a_field_is_refused() {
        for name in ["a|b", r"a\tb"] {
            let error = lines_of("[]", "", &format!("[{{'property_name': '{name}'}}]")).unwrap_err();
            assert!(error.to_string().contains("cannot hold"), "{error}");
        }
    }

    #[test]
    fn a_folder_without_definitions_is_an_error() {
        assert!(table(Path::new(env!("CARGO_MANIFEST_DIR"))).is_err());
    }
}
