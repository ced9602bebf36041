//! The tables, read back.

use parquet::file::reader::{FileReader, SerializedFileReader};
use std::fs::{self, File};
use std::path::Path;
use stepfile_ifc::{Model, Options};
use stepfile_parquet::{DataSet, Table};

const HOUSE: &str = include_str!("../../../fixtures/house.ifc");

fn model(text: &str) -> Model {
    Model::from_document(Options::new().recover(true).parse_owned(text).unwrap())
}

fn with_data(schema: &str, data: &str) -> Model {
    model(&format!("ISO-10303-21;HEADER;FILE_SCHEMA(('{schema}'));ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;"))
}

fn reader(tables: &DataSet, table: Table, name: &str) -> SerializedFileReader<File> {
    SerializedFileReader::new(File::open(tables.path_of(table, name)).unwrap()).unwrap()
}

fn rows(tables: &DataSet, table: Table, name: &str) -> Vec<String> {
    reader(tables, table, name).into_iter().map(|row| row.unwrap().to_string()).collect()
}

#[test]
fn each_table_has_its_columns() {
    let folder = tempfile::tempdir().unwrap();
    let (tables, house) = (DataSet::new(folder.path()), model(HOUSE));
    assert!(tables.add("h", &house).unwrap().diagnostics().is_empty());
    assert_eq!(rows(&tables, Table::Instances, "h").len(), house.document().len());
    for (table, part) in [
        (Table::Instances, r#"{model: "h", id: 49, type: "IFCWALL", json: "{"id":49,"type":"IFCWALL","args":["#),
        (Table::References, r#"id: 49, position: 5, attribute: "ObjectPlacement", target: 48}"#),
        (Table::Objects, r#"name: "South wall", site_id: 27, site: "Orchard plot", building_id: 35"#),
        (Table::Objects, r#"building: "House", storey_id: 110, storey: "Attic"}"#),
        (Table::Properties, r#"property: "TotalArea", text: "772", number: 772.0, boolean: null, json: "772.0""#),
        (Table::Properties, r#"boolean: true, json: "true", measure: "IFCBOOLEAN", inherited: true, unit: null"#),
        (Table::Sites, r#"latitude: 48.52,"#),
        (Table::Sites, r#"elevation: 341.5, land_title_number: "4711/2", address_lines: "Am Obstgarten 7""#),
        (Table::Sites, r#"crs: "EPSG:25832", eastings: 503708.7,"#),
    ] {
        assert!(rows(&tables, table, "h").iter().any(|row| row.contains(part)), "{part}");
    }
}

#[test]
fn a_file_without_a_schema_has_instances_and_references_in_row_groups() {
    let folder = tempfile::tempdir().unwrap();
    let tables = DataSet::new(folder.path());
    let data = format!("#18446744073709551615=(A()B(({}#1)));#1=C(#1);", "#1,".repeat(140_000));
    let outcome = tables.add("m", &with_data("DEMO", &data)).unwrap();
    assert!(outcome.is_written());
    assert!(outcome.diagnostics().iter().any(|diagnostic| diagnostic.code() == "unknown-schema"));
    assert!(rows(&tables, Table::Instances, "m")[0].contains(r#"id: 18446744073709551615, type: "A+B""#));
    assert!(rows(&tables, Table::Objects, "m").is_empty());
    let references = reader(&tables, Table::References, "m");
    assert_eq!((references.num_row_groups(), references.metadata().file_metadata().num_rows()), (2, 140_002));
}

#[test]
fn an_error_in_a_late_table_leaves_the_old_files() {
    let folder = tempfile::tempdir().unwrap();
    let (tables, broken) = (DataSet::new(folder.path()), model(&HOUSE.replace("(48,31,12,0)", "(148,31,12,0)")));
    tables.add("h", &model(HOUSE)).unwrap();
    let before = rows(&tables, Table::Instances, "h");
    assert!(!tables.add("h", &broken).unwrap().is_written());
    assert_eq!(rows(&tables, Table::Instances, "h"), before);
    assert_eq!(fs::read_dir(folder.path().join("instances")).unwrap().count(), 1);
    assert!(tables.clone().force(true).add("h", &broken).unwrap().is_written());
    assert!(rows(&tables, Table::Sites, "h")[0].contains("latitude: null"));
}

#[test]
fn a_long_chain_is_reported_once() {
    let link =
        |id: u32| format!("#{id}=IFCGROUP('',$,$,$,$);#{}=IFCRELAGGREGATES('',$,$,$,#{},(#{id}));", id + 9000, id + 1);
    let chain = (1..2000).map(link).collect::<String>() + "#2000=IFCGROUP('',$,$,$,$);";
    let mut found = Options::new().diagnostics();
    Table::Objects.write("m", &with_data("IFC4", &chain), std::io::sink(), &mut found).unwrap();
    assert_eq!(found.iter().map(|diagnostic| diagnostic.code()).collect::<Vec<_>>(), ["limit-exceeded"]);
}

#[test]
fn names_stay_apart_and_a_bad_model_stops_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (models, tables) = (folder.path().join("models"), DataSet::new(folder.path().join("tables")));
    let good = ["a/h.ifc", "b/h.ifc", "a_h.ifc", "_h.IFC"];
    for (name, text) in good.map(|name| (name, HOUSE)).into_iter().chain([("bad.ifc", "?"), ("notes.txt", "?")]) {
        fs::create_dir_all(models.join(name).parent().unwrap()).unwrap();
        fs::write(models.join(name), text).unwrap();
    }
    let mut failed = Vec::new();
    let done = |path: &Path, outcome: stepfile_ifc::Result<_>| failed.extend(outcome.err().map(|_| path.to_owned()));
    tables.add_folder(&models, "north", 3, |path| Model::open(path), done).unwrap();
    assert_eq!(failed, [models.join("bad.ifc")]);
    for name in good.map(|name| format!("north/{name}")) {
        assert!(rows(&tables, Table::Sites, &name)[0].starts_with(&format!("{{model: \"{name}\"")));
    }
    // The names of files are part of the format: a later release must replace them, not add to them.
    let stored = "objects/house_ifc-37aad04e1b5d53364d0a6d014720dcad.parquet";
    assert!(tables.path_of(Table::Objects, "house.ifc").ends_with(stored));
}

#[test]
fn repeated_properties_each_have_a_row_with_their_unit() {
    let data = "#1=IFCPROJECT('',$,$,$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3));#3=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#4=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#5=IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.);#6=IFCRELDEFINESBYPROPERTIES('',$,$,$,(#1),#7);
#7=IFCELEMENTQUANTITY('',$,'Q',$,$,(#8,#9,#10));#8=IFCQUANTITYLENGTH('L',$,#4,900.,$);#9=IFCQUANTITYLENGTH('L',$,$,2.,$);
#10=IFCQUANTITYWEIGHT('W',$,#5,3.,$);";
    let folder = tempfile::tempdir().unwrap();
    let tables = DataSet::new(folder.path());
    assert!(tables.add("m", &with_data("IFC4", data)).unwrap().is_written());
    let rows = rows(&tables, Table::Properties, "m");
    assert!(rows[0].contains("number: 900.0"));
    assert_eq!(
        rows.iter().map(|row| row.split_once("unit: ").unwrap().1).collect::<Vec<_>>(),
        [
            r#""millimetre", project_number: 0.9, set_id: 7, property_id: 8}"#,
            "null, project_number: 2.0, set_id: 7, property_id: 9}",
            r#""gram", project_number: null, set_id: 7, property_id: 10}"#
        ]
    );
    assert!(!tables.add("m", &with_data("IFC4", &data.replace("'L',$,#4", "'L',$,#5"))).unwrap().is_written());
}
