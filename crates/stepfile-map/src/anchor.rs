//! Choosing how the points of a site get onto the earth.

use crate::earth::{Place, from_tangent_plane, place_of};
use crate::map::{Evidence, Map};
use crate::plan::{Plan, Point};
use crate::report::Report;
use stepfile_ifc::TypedView;
use stepfile_ifc::ifc::IfcSite;
use stepfile_ifc::site::Position;

/// Sites nest two or three deep. This limit also ends a cycle.
const DEEPEST_SITE: usize = 16;

/// A way to put points of the project on the earth.
pub(crate) enum Anchor<'m> {
    Map(Box<Map<'m>>),
    Reference(Reference),
}

/// A site's latitude and longitude, the point of the project that they belong to, and true north.
pub(crate) struct Reference {
    position: Position,
    origin: Point,
    north: [f64; 2],
    /// How many metres make the project's unit. Without it, only the origin can be placed.
    metres: Option<f64>,
}

impl<'m> Anchor<'m> {
    /// By the map conversion if it is usable, and else by the nearest site that has a position. `sample` is a point
    /// that the map has to reach.
    pub(crate) fn new(
        plan: &Plan<'m>,
        site: Option<IfcSite<'m>>,
        sample: Point,
        report: &mut Report<'_>,
    ) -> Option<Self> {
        let subject = site.map(TypedView::view).or(plan.model.project().map(TypedView::view))?;
        let conversion = site.map_or_else(|| plan.model.map_conversion(), |site| site.map_conversion());
        if let Some(conversion) = report.take(subject, conversion).flatten() {
            let position = site.and_then(|site| report.take(subject, site.position())?).map(place_of);
            let evidence = plan.metres.map(|project_unit| Evidence { project_unit, sample, position });
            let evidence = evidence.ok_or("the project has no length unit that can be read");
            match evidence.and_then(|evidence| Map::new(&conversion, &evidence, subject, report)) {
                Ok(map) => return Some(Self::Map(Box::new(map))),
                Err(reason) => {
                    let name: String = conversion.crs().name().unwrap_or_default().chars().take(60).collect();
                    let message = format!("the map conversion to `{}` is not used: {reason}", name.escape_debug());
                    report.warn(subject, "unusable-map-conversion", message);
                }
            }
        }
        let reference = site.and_then(|site| Reference::new(plan, site, report));
        if reference.is_none() {
            report.warn(subject, "not-located", format!("{subject} has no position and no usable map conversion"));
        }
        reference.map(Self::Reference)
    }

    /// A function that places the points of one shape, of which `sample` is one. What is doubtful there is reported.
    pub(crate) fn near<'a>(
        &'a self,
        sample: Point,
        report: &mut Report<'_>,
    ) -> impl Fn(Point) -> Option<Place> + use<'a, 'm> {
        let shift = match self {
            Self::Map(map) => map.shift_near(sample, report),
            Self::Reference(_) => None,
        };
        move |point| match self {
            Self::Map(map) => map.locate(point, shift),
            Self::Reference(reference) => reference.locate(point),
        }
    }
}

impl Reference {
    fn new(plan: &Plan<'_>, mut site: IfcSite<'_>, report: &mut Report<'_>) -> Option<Self> {
        for _ in 0..DEEPEST_SITE {
            let view = site.view();
            if let Some(position) = report.take(view, site.position())? {
                // A site without a placement is at the project's origin, and north is the y axis unless it is given.
                let origin = report.take(view, site.world_transform())?.unwrap_or_default().origin();
                let north = report.take(view, site.true_north())?.unwrap_or([0.0, 1.0]);
                return Some(Self { position, origin, north, metres: plan.metres });
            }
            site = report.take(view, site.parent())??.cast()?;
        }
        None
    }

    fn locate(&self, point: Point) -> Option<Place> {
        let (offset, north) = ([point[0] - self.origin[0], point[1] - self.origin[1]], self.north);
        let metres = if offset == [0.0; 2] { 0.0 } else { self.metres? };
        let [x, y] = offset.map(|length| length * metres);
        from_tangent_plane(self.position, x * north[1] - y * north[0], x * north[0] + y * north[1])
    }
}
