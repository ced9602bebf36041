//! How columns and row groups are encoded.

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::statistics::Statistics;
use parquet::record::RowAccessor;
use std::collections::HashSet;
use stepfile_ifc::{Diagnostics, Model};
use stepfile_parquet::Table;

#[test]
fn a_table_has_its_rows_in_order_and_the_same_bytes_on_any_number_of_threads() {
    // These are enough references for two full row groups and a part of a third.
    let targets = |id: u64| (1..=300).map(move |step| id * step % 997 + 1);
    let line = |id| format!("#{id}=A(({}));", targets(id).map(|id| format!("#{id}")).collect::<Vec<_>>().join(","));
    let data: String = (1..=1200).map(line).collect();
    let text = format!("ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;");
    let model = Model::from_bytes(text).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let (pool, mut file) = (rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(), Vec::new());
        pool.install(|| Table::References.write("m", &model, &mut file, &mut Diagnostics::new())).unwrap();
        file
    });
    assert!(one == three);

    let reader = SerializedFileReader::new(bytes::Bytes::from(three)).unwrap();
    assert_eq!(reader.num_row_groups(), 3);
    let rows = reader
        .get_row_iter(None)
        .unwrap()
        .map(Result::unwrap)
        .map(|row| (row.get_ulong(1).unwrap(), row.get_ulong(4).unwrap()));
    assert!(rows.eq((1..=1200).flat_map(|id| targets(id).map(move |target| (id, target)))));
}

/// The texts of a column, as the Parquet crate's own reader decodes them.
fn texts(model: &Model, table: Table, column: usize) -> (Vec<Option<String>>, Statistics) {
    let mut file = Vec::new();
    table.write("m", model, &mut file, &mut Diagnostics::new()).unwrap();
    let reader = SerializedFileReader::new(bytes::Bytes::from(file)).unwrap();
    let statistics = reader.metadata().row_group(0).column(column).statistics().unwrap().clone();
    let rows = reader.get_row_iter(None).unwrap();
    (rows.map(|row| row.unwrap().get_string(column).ok().cloned()).collect(), statistics)
}

#[test]
fn texts_and_nulls_read_back_with_every_width_of_dictionary_index() {
    for (rows, distinct) in [(1, 1), (9, 1), (9, 2), (700, 256), (700, 257), (80_000, 65_537)] {
        let name = |id: usize| (id % 7 != 3).then(|| format!("n{}", (id - (id + 3) / 7) % distinct));
        let quoted = |id| name(id).map_or("$".into(), |name| format!("'{name}'"));
        let data: String = (0..rows).map(|id| format!("#{}=IFCGROUP('',$,{},$,$);", id + 1, quoted(id))).collect();
        let text = format!("ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;");
        let model = Model::from_bytes(text).unwrap();

        let expected: Vec<_> = (0..rows).map(name).collect();
        let (names, statistics) = texts(&model, Table::Objects, 4);
        assert!(names == expected, "{distinct} names");
        assert_eq!(names.iter().flatten().collect::<HashSet<_>>().len(), distinct);
        assert_eq!(statistics.null_count_opt(), Some(names.iter().filter(|name| name.is_none()).count() as u64));
        assert_eq!(statistics.max_bytes_opt(), names.iter().flatten().max().map(|name| name.as_bytes()));

        let (json, _) = texts(&model, Table::Instances, 3);
        assert_eq!(json.len(), rows);
        for (id, json) in (1..).zip(json) {
            assert!(json.unwrap().starts_with(&format!("{{\"id\":{id},\"type\":\"IFCGROUP\"")));
        }
    }
}
