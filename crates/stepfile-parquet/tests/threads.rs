//! Columns and row groups are encoded on all threads.

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::RowAccessor;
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
