//! What there is to draw, in the project's coordinates.

use crate::report::Report;
use stepfile_ifc::geometry::Polygon;
use stepfile_ifc::ifc::{IfcGeographicElement, IfcProduct, IfcProject, IfcSite};
use stepfile_ifc::site::Position;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::units::Unit;
use stepfile_ifc::{Diagnostics, Model, Result, Transform, TypedView};

/// Mapped shapes let a small file ask for any number of points. This many are allowed, and one more for each byte.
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
    /// The direction of north in the project's plan; `None` if it cannot be read.
    pub(crate) north: Option<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Feature<'m> {
    pub(crate) product: IfcProduct<'m>,
    /// Itself, or the site that it is in.
    pub(crate) site: Option<IfcSite<'m>>,
    /// A site's own latitude and longitude.
    pub(crate) position: Option<Position>,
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
    let pairs =
        ring.windows(2).map(|pair| [pair[0], pair[1]].map(|point| [point[0] - ring[0][0], point[1] - ring[0][1]]));
    pairs.map(|[a, b]| a[0] * b[1] - a[1] * b[0]).sum()
}

impl<'m> Plan<'m> {
    /// Gathers what can be read. The rest is added to `found`: a fault of the file as an error, and what is only not
    /// supported as a warning.
    pub fn new(model: &'m Model, found: &mut Diagnostics) -> Self {
        let mut report = Report::new(found);
        let sites = model.all::<IfcSite>().map(IfcProduct::from);
        let has_several_projects = model.all::<IfcProject>().nth(1).is_some();
        let first_site = model.all::<IfcSite>().next();
        let (mut features, mut room) = (Vec::new(), Some(MOST_POINTS + model.document().source().len()));
        for product in sites.chain(model.all::<IfcGeographicElement>().map(IfcProduct::from)) {
            let (view, as_site) = (product.view(), product.cast::<IfcSite>());
            let site = as_site.or_else(|| report.take(view, product.site()).flatten()).or(first_site);
            let position = as_site.and_then(|site| report.take(view, site.position())?);
            // A site without a placement is at the project's origin.
            let default = as_site.map(|_| Transform::IDENTITY);
            let world = report.take(view, product.world_transform()).and_then(|world| world.or(default));
            let world = world.filter(|_| !has_several_projects || has_first_projects_unit(product, &mut report));
            let shape = world.map(|world| shape_within(&mut room, product, world, &mut report)).unwrap_or_default();
            let feature = Feature { product, site, position, origin: world.map(|world| world.origin()), shape };
            if feature.shape.points().chain(&feature.origin).flatten().all(|coordinate| coordinate.abs() < 1e100) {
                features.push(feature);
            } else {
                report.at(view, Severity::Error, "bad-geometry", format!("{view} lies too far away to be drawn"));
            }
        }
        let unit = model.unit("IfcLengthMeasure").map(|unit| unit.factor());
        let needing_unit =
            features.iter().find(|feature| !feature.shape.is_empty() || !feature.product.is::<IfcSite>());
        let metres = match needing_unit {
            Some(feature) => report.take(feature.product.view(), unit),
            // Sites without a shape can be drawn without a unit. A map conversion that needs it says so itself.
            None => unit.ok(),
        };
        let subject = model.project().map(TypedView::view).or(first_site.map(TypedView::view));
        let north = subject.map_or(Some([0.0, 1.0]), |subject| report.take(subject, north(model)));
        Self { model, features, metres, north }
    }
}

impl Feature<'_> {
    /// A point that stands for it. A shape may lie far from its origin, so the shape comes first.
    pub(crate) fn sample(&self) -> Option<Point> {
        self.shape.points().next().copied().or(self.origin)
    }
}

/// Where there is a map conversion, the standard gives true north for information only.
fn north(model: &Model) -> Result<[f64; 2]> {
    Ok(match model.map_conversion()?.and_then(|map| map.transform()?.inverse()) {
        Some(from_map) => [from_map.axes()[1][0], from_map.axes()[1][1]],
        None => model.true_north()?.unwrap_or([0.0, 1.0]),
    })
}

/// A plan has one length unit, that of the first project. A product in another unit is reported.
fn has_first_projects_unit(product: IfcProduct<'_>, report: &mut Report<'_>) -> bool {
    let mut factor = |unit: Result<Unit>| match unit {
        // Projects that give no unit agree with each other. The plan reports a missing unit where it needs one.
        Err(error) if error.diagnostic().is_some_and(|fault| fault.code() == "missing-unit") => Some(None),
        unit => report.take(product.view(), unit).map(|unit| Some(unit.factor())),
    };
    let own = factor(product.project_unit("IfcLengthMeasure"));
    let Some((own, first)) = own.zip(factor(product.model().unit("IfcLengthMeasure"))) else { return false };
    if own != first {
        report.warn(product.view(), "not-supported", "a second project with another length unit is not drawn");
    }
    own == first
}

/// The shape, if there is `room` for its points. Once there is none, `room` is `None` and all shapes are empty.
fn shape_within(room: &mut Option<usize>, product: IfcProduct<'_>, world: Transform, report: &mut Report<'_>) -> Shape {
    let Some(left) = *room else { return Shape::default() };
    let read = shape(product, world);
    *room = match &read {
        Ok((_, cost)) => left.checked_sub(*cost),
        Err(error) => error.diagnostic().is_none_or(|fault| fault.code() != "limit-exceeded").then_some(left),
    };
    if room.is_none() {
        let message = "there are too many points; from here on only origins are drawn";
        report.at(product.view(), Severity::Error, "limit-exceeded", message);
    }
    report.take(product.view(), read).map(|(shape, _)| shape).unwrap_or_default()
}

/// The shape, and how many points were read for it.
fn shape(product: IfcProduct<'_>, world: Transform) -> Result<(Shape, usize)> {
    let run = |run: &[Point]| run.iter().map(|&point| world.apply(point)).collect::<Vec<_>>();
    let rings =
        |face: &Polygon| [run(face.outer())].into_iter().chain(face.holes().iter().map(|hole| run(hole))).collect();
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
        // Vertical faces have no area in plan, and a solid's underside repeats its top, so both are dropped. The faces
        // of an open surface may point up or down, so they all stay.
        let facing = |ring: &[Point]| {
            let size =
                ring.iter().map(|point| (point[0] - ring[0][0]).hypot(point[1] - ring[0][1])).fold(0.0, f64::max);
            Some(winding(ring)).filter(|area| area.abs() > 1e-9 * size * size)
        };
        let areas = || shape.polygons.iter().filter_map(|rings| facing(&rings[0]));
        let is_solid = areas().sum::<f64>().abs() <= 1e-6 * areas().map(f64::abs).sum::<f64>();
        shape.polygons.retain(|rings| facing(&rings[0]).is_some_and(|area| area > 0.0 || !is_solid));
    }
    Ok((shape, cost))
}
