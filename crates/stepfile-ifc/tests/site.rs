//! Units, sites, shapes, placements and associations.

#[path = "site/geometry.rs"]
mod geometry;
#[path = "site/georeference.rs"]
mod georeference;
#[path = "site/objects.rs"]
mod objects;
#[path = "site/placements.rs"]
mod placements;
#[path = "site/units.rs"]
mod units;

use stepfile_ifc::ifc::IfcSite;
use stepfile_ifc::{Id, Model, Release, Result};

/// A file with these instances; `ROOT` stands for a GlobalId and no owner history.
fn file(schema: &str, data: &str) -> Model {
    let data = data.replace("ROOT", "'0000000000000000000000',$");
    let header = format!("FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('{schema}'));");
    Model::from_bytes(format!("ISO-10303-21;HEADER;{header}ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;")).unwrap()
}

fn house() -> Model {
    Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc")).unwrap()
}

fn with_site(release: Release) -> Result<(Model, Id)> {
    let mut model = Model::new(release, "Test")?;
    let (project, site) = (model.project().unwrap().id(), model.create::<IfcSite>().build()?);
    model.aggregate(project, [site])?;
    Ok((model, site))
}

fn reread(model: &Model) -> Result<Model> {
    let mut bytes = Vec::new();
    model.document().write(&mut bytes)?;
    assert!(model.document().dangling_references().is_empty());
    Model::from_bytes(bytes)
}

#[track_caller]
fn code<T: std::fmt::Debug>(result: Result<T>) -> &'static str {
    result.unwrap_err().diagnostic().map_or("refused", |fault| fault.code())
}

#[track_caller]
fn assert_near<const N: usize>(got: [f64; N], wanted: [f64; N], share: f64) {
    let near = got.iter().zip(wanted).all(|(got, wanted)| (got - wanted).abs() <= share * wanted.abs().max(1.0));
    assert!(near, "{got:?} is not {wanted:?}");
}
