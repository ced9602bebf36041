//! Prints one line of JSON for each file named on standard input, for comparison with other programs: its
//! unit scales, the map coordinates of one point, and each product's world transform, container and type.
//! Where a fact cannot be read, the code of the error takes its place.

use stepfile_ifc::ifc::IfcProduct;
use stepfile_ifc::{Id, Model, Result};

const PROBE: [f64; 3] = [1000.0, 2000.0, 300.0];

fn fact(result: Result<Option<String>>) -> String {
    match result {
        Ok(text) => text.unwrap_or("null".into()),
        Err(error) => format!("{:?}", error.diagnostic().map_or("refused", |fault| fault.code())),
    }
}

fn product(product: IfcProduct<'_>) -> String {
    let number = |id: Id| id.get().to_string();
    let world = product
        .world_transform()
        .map(|world| world.map(|world| format!("{:?}", [world.axes().as_flattened(), &world.origin()].concat())));
    let container = product.container().map(|found| found.map(|container| number(container.id())));
    let type_object = product.type_object().map(|found| found.map(|type_object| number(type_object.id())));
    let (id, [world, container, type_object]) = (product.id().get(), [world, container, type_object].map(fact));
    format!(r#""transform {id}":{world},"container {id}":{container},"type {id}":{type_object}"#)
}

fn facts(model: &Model) -> String {
    let unit = |name: &str| {
        let scale = model.unit(&format!("Ifc{name}Measure")).map(|unit| Some(format!("{:?}", unit.factor())));
        format!(r#""unit {name}":{}"#, fact(scale))
    };
    let map = model.map_conversion().map(|map| Some(format!("{:?}", map?.to_map(PROBE)?)));
    let mut all = Vec::from(["Length", "Area", "Volume", "PlaneAngle"].map(unit));
    all.push(format!(r#""map probe":{}"#, fact(map)));
    all.extend(model.all().map(product));
    all.join(",")
}

fn main() -> Result<()> {
    for path in std::io::stdin().lines() {
        // A file that does not open gives an empty object, which the comparison counts as skipped.
        println!("{{{}}}", Model::open(path?).map(|model| facts(&model)).unwrap_or_default());
    }
    Ok(())
}
