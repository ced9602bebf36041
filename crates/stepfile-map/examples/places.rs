//! Reads one whole IFC file from each line of standard input, and prints one line of JSON for it: its GeoJSON, and
//! the instance and code of each diagnostic. With this, another program can check thousands of models in seconds.

use serde_json::{Value as Json, json};
use stepfile_ifc::{Diagnostics, Model};
use stepfile_map::Plan;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for line in std::io::stdin().lines() {
        let (model, mut found) = (Model::from_bytes(line?)?, Diagnostics::new());
        let geojson: Json = serde_json::from_str(&Plan::new(&model, &mut found).to_geojson(&mut found))?;
        let found: Json =
            found.iter().map(|finding| json!([finding.id().map(|id| id.get()), finding.code()])).collect();
        println!("{}", json!({"geojson": geojson, "diagnostics": found}));
    }
    Ok(())
}
