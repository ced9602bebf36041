//! Reads every attribute and every inverse of every instance in some files, by name, and counts them.
//!
//! ```sh
//! cargo run --example read_everything -- fixtures/house.ifc
//! ```

use stepfile_ifc::{Model, Options, Result, Value};

fn main() -> Result<()> {
    let (mut attributes, mut inverses, mut unreadable) = (0, 0, 0);
    for path in std::env::args().skip(1) {
        let model = Model::from_document(Options::new().recover(true).open(&path)?);
        for view in model.all::<stepfile_ifc::View>() {
            let Some(entity) = view.declaration() else { continue };
            let by_position = view.instance().values();
            for attribute in entity.attributes() {
                let by_name = view.get::<Value>(attribute.name());
                let given = by_position
                    .get(attribute.position())
                    .filter(|value| !matches!(value, Value::Null | Value::Derived));
                assert_eq!(
                    by_name.as_ref().ok().and_then(Option::as_ref),
                    given,
                    "{path}: {} of {view}",
                    attribute.name()
                );
                attributes += 1;
                unreadable += usize::from(by_name.is_err());
            }
            for inverse in entity.inverses() {
                for source in view.inverse(inverse.name())? {
                    assert!(source.is_a(inverse.source().name()), "{path}: {} of {view}", inverse.name());
                    inverses += 1;
                }
            }
        }
    }
    println!(
        "{attributes} attributes, of which {unreadable} are missing from their instance; {inverses} inverse references"
    );
    Ok(())
}
