//! Copies a stream of any size without the instances of some types, in bounded memory.
//!
//! ```sh
//! cargo run --example filter -- IFCSTYLEDITEM IFCPRESENTATIONLAYERASSIGNMENT < in.ifc > out.ifc
//! ```
//!
//! A stream cannot look back, so this suits types that nothing refers to.

use stepfile::{Item, Reader, Writer};

fn main() -> stepfile::Result<()> {
    let unwanted: Vec<String> = std::env::args().skip(1).map(|name| name.to_uppercase()).collect();
    let mut reader = Reader::new(std::io::stdin().lock());
    let mut writer = Writer::new(std::io::stdout().lock());
    while let Some(item) = reader.next_item()? {
        match item {
            Item::Instance(instance) if unwanted.iter().any(|name| *name == instance.type_name()) => {}
            _ => writer.write(item)?,
        }
    }
    writer.finish().map(drop)
}
