//! The EXPRESS parser and the table reader never panic, and a schema is unchanged by writing and reading its table.

#![no_main]

use stepfile_express::Schema;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Most inputs are rightly refused. Only a panic, or a table that differs, is a failure.
    let from_table = std::str::from_utf8(data).ok().and_then(|table| Schema::from_table(table).ok());
    for schema in Schema::parse(data).into_iter().chain(from_table) {
        let table = schema.to_table();
        let again = Schema::from_table(&table).unwrap_or_else(|error| panic!("{error}, in\n{table}"));
        assert_eq!(again.to_table(), table);
    }
});
