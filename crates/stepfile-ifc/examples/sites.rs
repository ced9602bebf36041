//! Prints the spatial tree and the sites of a file: `cargo run --example sites -- fixtures/house.ifc`

use stepfile_ifc::{Model, Result, ifc::IfcSite};

fn main() -> Result<()> {
    let model = Model::open(std::env::args().nth(1).unwrap_or("fixtures/house.ifc".into()))?;
    for node in model.spatial_tree().nodes() {
        let (object, indent) = (node.object(), "  ".repeat(node.depth()));
        println!("{indent}{} {:?}", object.type_name(), object.name()?.unwrap_or_default());
    }
    for site in model.all::<IfcSite>() {
        let position = site.position()?.map_or("no position".into(), |position| position.to_string());
        println!("{:?}: {position}, elevation {:?} m", site.name()?.unwrap_or_default(), site.elevation()?);
    }
    Ok(())
}
