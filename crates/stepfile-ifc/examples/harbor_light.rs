//! Authors a site at Chicago Harbor Light, saves it, and checks that it reads back the same. The plot, its
//! registration and its tree are invented.
//!
//! `cargo run --example harbor_light -- OUT.ifc [IFC4X3]`

use stepfile_ifc::ifc::*;
use stepfile_ifc::site::*;
use stepfile_ifc::{Error, Model, Release, Result, Transform};

const PLOT: [[f64; 2]; 4] = [[0.0, 0.0], [40.0, 0.0], [40.0, 25.0], [0.0, 25.0]];
const CROWN: [[f64; 2]; 6] = [[3.0, 0.0], [1.5, 2.6], [-1.5, 2.6], [-3.0, 0.0], [-1.5, -2.6], [1.5, -2.6]];

fn main() -> Result<()> {
    let usage = || Error::refused("usage: harbor_light OUT.ifc [IFC4|IFC4X1|IFC4X2|IFC4X3]");
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().ok_or_else(usage)?;
    let release = arguments.next().map_or(Some(Release::Ifc4), |name| Release::nearest(&name));
    // IFC2X3 has no geographic elements.
    let release = release.filter(|&release| release >= Release::Ifc4).ok_or_else(usage)?;

    let position = Position::new(Latitude::from_parts([41, 53, 30, 0])?, Longitude::from_parts([-87, -35, -40, 0])?);
    let address = Address::default().with_purpose(IfcAddressTypeEnum::SITE).with_line("North Breakwater");
    let address = address.with_town("Chicago").with_region("Illinois").with_postal_code("60611").with_country("USA");
    let common = SiteCommon::default().with_buildable_area(250.0).with_site_coverage_ratio(0.25);
    let common = common.with_floor_area_ratio(0.5).with_building_height_limit(25.0).with_total_area(1000.0);
    let land = LandRegistration::default().with_land_id("HL-1").with_permanent_id(true).with_land_title_id("T-1893");
    let quantities = SiteQuantities::default().with_gross_perimeter(130.0).with_gross_area(1000.0);

    let mut model = Model::new(release, "Harbor Light")?;
    let project = model.project().expect("a new model has a project").id();
    let site = model.create::<IfcSite>().name("Chicago Harbor Light").build()?;
    model.aggregate(project, [site])?;
    model.set_position(site, position)?;
    model.set_height_above_sea(site, 178.0)?;
    model.set_true_north([0.0, 1.0])?;
    model.set_address(site, &address)?;
    model.set_footprint(site, &[PLOT])?;
    model.set_site_common(site, &common)?;
    model.set_land_registration(site, &land)?;
    model.set_site_quantities(site, &quantities)?;

    let tree = model.create::<IfcGeographicElement>().name("Cottonwood").object_type("Tree");
    let tree = tree.predefined_type(IfcGeographicElementTypeEnum::USERDEFINED).build()?;
    model.contain(site, [tree])?;
    model.place(tree, Transform::translation([30.0, 15.0, 0.0]))?;
    model.set_footprint(tree, &[CROWN])?;
    model.classify(tree, "Landscape features", "VEG-1", "Deciduous tree")?;
    model.save(&path)?;

    let model = Model::open(&path)?;
    let (site, tree) = (model.get::<IfcSite>(site)?, model.get::<IfcGeographicElement>(tree)?);
    assert_eq!((site.position()?, site.elevation()?), (Some(position), Some(178.0)));
    assert_eq!(site.address()?, Some(address));
    assert_eq!((site.common()?, site.land_registration()?, site.quantities()?), (common, land, quantities));
    assert_eq!(site.footprint()?.map(|plot| (plot.area(), plot.perimeter())), Some((1000.0, 130.0)));
    assert_eq!(tree.site()?, Some(site));
    assert_eq!(tree.world_transform()?.map(|world| world.origin()), Some([30.0, 15.0, 0.0]));
    assert_eq!(tree.classifications()?[0].identification(), Some("VEG-1"));
    println!("{path}: {release}, a site at {position}");
    Ok(())
}
