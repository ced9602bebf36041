//! Writes a new model: a project, a site, a building and two storeys, each with a wall.
//!
//! ```sh
//! cargo run --example author -- IFC4 new.ifc
//! ```

use stepfile_ifc::{Error, Model, Release, Result, ifc::*};

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [release, path] = &arguments[..] else { return Err(Error::refused("usage: author RELEASE OUT")) };
    let mut model =
        Model::new(Release::nearest(release).ok_or_else(|| Error::refused("no such release"))?, "Boat house")?;
    let project = model.project().expect("a new model has one").id();
    let site = model.create::<IfcSite>().name("Lake shore").build()?;
    let building = model.create::<IfcBuilding>().name("Boat house").build()?;
    model.aggregate(project, [site])?;
    model.aggregate(site, [building])?;
    for (name, elevation) in [("Slipway", 0.0), ("Loft", 3.2)] {
        let storey = model.create::<IfcBuildingStorey>().name(name).elevation(elevation).build()?;
        let wall = model.create::<IfcWall>().name("Lake wall").build()?;
        model.aggregate(building, [storey])?;
        model.contain(storey, [wall])?;
        model.set_property(wall, "Pset_WallCommon", "IsExternal", true)?;
    }
    model.save(path)
}
