//! What there is to draw, in the project's coordinates.

use crate::report::Report;
use stepfile_ifc::geometry::Polygon;
use stepfile_ifc::ifc::{IfcGeographicElement, IfcProduct, IfcProject, IfcSite};
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::units::Unit;
use stepfile_ifc::{Diagnostics, Model, Result, Transform, TypedView};

/// Mapped shapes let a small file ask for any number of points; each byte of the file allows one more.
const MOST_POINTS: usize = 4_000_000;

pub(crate) type Point = [f64; 3];

/// The sites and geographic elements of a model, each by its footprint, or else by its body as seen from
/// above, or else by its origin.
#[derive(Clone, Debug)]
pub struct Plan<'m> {
    pub(crate) model: &'m Model,
    /// The sites, and then the elements.
    pub(crate) features: Vec<Feature<'m>>,
    /// How many metres make the project's unit.
    pub(crate) metres: Option<f64>,
    pub(crate) north: Option<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Feature<'m> {
    pub(crate) product: IfcProduct<'m>,
    /// Itself, or the site that it is in.
    pub(crate) site: Option<IfcSite<'m>>,
    pub(crate) origin: Option<Point>,
    pub(crate) shape: Shape,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Shape {
    pub(crate) is_body: bool,
    /// Each an outer ring and then its holes.
    pub(crate) polygons: Vec<Vec<Vec<Point>>>,
    pub(crate) lines: Vec<Vec<Point>>,
}

impl Shape {
    pub(crate) fn points(&self) -> impl Iterator<Item = &Point> {
        self.polygons.iter().flatten().chain(&self.lines).flatten()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.points().next().is_none()
    }
}

/// Twice the area in plan; positive for an anticlockwise ring.
pub(crate) fn winding<const N: usize>(ring: &[[f64; N]]) -> f64 {
    let pairs = ring.windows(2).map(|pair| [pair[0], pair[1]].map(|it| [it[0] - ring[0][0], it[1] - ring[0][1]]));
    pairs.map(|[a, b]| a[0] * b[1] - a[1] * b[0]).sum()
}

impl<'m> Plan<'m> {
    /// Gathers what can be read, and adds the rest to `found`: as a warning what is only not supported.
    pub fn new(model: &'m Model, found: &mut Diagnostics) -> Self {
        let mut report = Report::new(found);
        let sites = model.all::<IfcSite>().map(IfcProduct::from);
        let has_several_projects = model.all::<IfcProject>().nth(1).is_some();
        let first_site = model.all::<IfcSite>().next();
        let (mut features, mut room) = (Vec::new(), Some(MOST_POINTS + model.document().source().len()));
        for product in sites.chain(model.all::<IfcGeographicElement>().map(IfcProduct::from)) {
            let site = product.cast().or_else(|| report.take(product.site()).flatten()).or(first_site);
            // A site without a placement is the project's origin.
            let default = product.is::<IfcSite>().then_some(Transform::IDENTITY);
            let world = report.take(product.world_transform()).and_then(|world| world.or(default));
            let length = |unit: Result<Unit>| unit.ok().map(Unit::factor);
            let is_foreign = has_several_projects
                && length(product.project_unit("IfcLengthMeasure")) != length(model.unit("IfcLengthMeasure"));
            if is_foreign {
                report.warn(product.view(), "not-supported", "a second project with another length unit is not drawn");
            }
            let world = world.filter(|_| !is_foreign);
            let shape = world.filter(|_| room.is_some()).map_or(Ok((Shape::default(), 0)), |it| shape(product, it));
            let was_open = room.is_some();
            room = match &shape {
                Ok((_, cost)) => room.and_then(|room| room.checked_sub(*cost)),
                Err(error) => room.filter(|_| error.diagnostic().is_none_or(|it| it.code() != "limit-exceeded")),
            };
            if was_open && room.is_none() {
                let message = "there are too many points; from here on only origins are drawn";
                report.at(product.view(), Severity::Error, "limit-exceeded", message);
            }
            let shape = report.take(shape).unwrap_or_default().0;
            let feature = Feature { product, site, origin: world.map(|it| it.origin()), shape };
            if feature.shape.points().chain(&feature.origin).flatten().all(|it| it.abs() < 1e100) {
                features.push(feature);
            } else {
                report.at(product.view(), Severity::Error, "bad-geometry", "this lies too far away to be drawn");
            }
        }
        let needs_unit = features.iter().any(|it| !it.shape.is_empty() || !it.product.is::<IfcSite>());
        let unit = model.unit("IfcLengthMeasure");
        let metres = if needs_unit { report.take(unit) } else { unit.ok() }.map(|unit| unit.factor());
        // Beside a map conversion, the standard makes true north a mere remark.
        let back = model.map_conversion().ok().flatten().and_then(|map| map.transform()?.inverse());
        let north = back.map(|back| back.axes()[1]).map(|[x, y, _]| [x, y]);
        let north = north.or_else(|| report.take(model.true_north()).map(|north| north.unwrap_or([0.0, 1.0])));
        Self { model, features, metres, north }
    }
}

/// The shape, and how many points were read for it.
fn shape(product: IfcProduct<'_>, world: Transform) -> Result<(Shape, usize)> {
    let run = |run: &[Point]| run.iter().map(|&point| world.apply(point)).collect::<Vec<_>>();
    let rings = |it: &Polygon| [run(it.outer())].into_iter().chain(it.holes().iter().map(|it| run(it))).collect();
    let mut shape = match product.footprint()? {
        Some(footprint) => Shape {
            is_body: false,
            polygons: footprint.polygons().iter().map(rings).collect(),
            lines: footprint.lines().iter().map(|line| run(line)).collect(),
        },
        None => {
            Shape { is_body: true, polygons: product.body()?.iter().flatten().map(rings).collect(), lines: Vec::new() }
        }
    };
    let cost = shape.points().count();
    if shape.is_body {
        // Walls have no area in plan, and a solid's underside repeats its top. A sheet's faces may look either way.
        let facing = |ring: &[Point]| {
            let size = ring.iter().map(|it| (it[0] - ring[0][0]).hypot(it[1] - ring[0][1])).fold(0.0, f64::max);
            Some(winding(ring)).filter(|area| area.abs() > 1e-9 * size * size)
        };
        let areas = || shape.polygons.iter().filter_map(|rings| facing(&rings[0]));
        let is_solid = areas().sum::<f64>().abs() <= 1e-6 * areas().map(f64::abs).sum::<f64>();
        shape.polygons.retain(|rings| facing(&rings[0]).is_some_and(|area| area > 0.0 || !is_solid));
    }
    Ok((shape, cost))
}
