//! The tables keep the columns that version 0.1.0 wrote, so that old and new files can be read as one data set.

use parquet::file::reader::{FileReader, SerializedFileReader};
use std::fs::File;
use stepfile_ifc::Model;
use stepfile_parquet::{DataSet, Table};

#[test]
fn every_released_column_keeps_its_place_and_type() {
    let folder = tempfile::tempdir().unwrap();
    let tables = DataSet::new(folder.path());
    tables.add("house", &Model::from_bytes(include_str!("../../../fixtures/house.ifc")).unwrap()).unwrap();
    let recorded = include_str!("../../../fixtures/released/parquet-columns.txt");
    for (table, name) in [
        (Table::Instances, "instances "),
        (Table::References, "references "),
        (Table::Objects, "objects "),
        (Table::Properties, "properties "),
        (Table::Sites, "sites "),
    ] {
        let released: Vec<_> = recorded.lines().filter_map(|line| line.strip_prefix(name)).collect();
        let reader = SerializedFileReader::new(File::open(tables.path_of(table, "house")).unwrap()).unwrap();
        let columns = reader.metadata().file_metadata().schema().get_fields().iter();
        let present: Vec<_> = columns
            .map(|column| {
                format!("{} {} {}", column.name(), column.get_physical_type(), column.get_basic_info().repetition())
            })
            .collect();
        assert!(!released.is_empty(), "{name}");
        assert_eq!(present[..released.len()], released, "{name}");
    }
}
