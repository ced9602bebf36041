//! The shapes of sites, geographic elements and other products, as plain coordinates.
//!
//! The getters are methods of [`IfcProduct`](crate::ifc::IfcProduct). Coordinates are the product's own, in
//! the file's length unit; its `world_transform` takes them to the project's. There is no solid modelling:
//! whatever is not listed at a getter is the error `not-supported`.
//!
//! ```
//! # use stepfile_ifc::{Model, ifc::IfcSite};
//! # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
//! let footprint = model.all::<IfcSite>().next().unwrap().footprint()?.unwrap();
//! assert_eq!(footprint.polygons()[0].outer().len(), 5);
//! assert_eq!(footprint.area(), 772e6); // square millimetres
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```

mod body;
mod conic;
mod curve;
mod footprint;
mod items;
mod polygon;
mod survey;

pub use footprint::Footprint;
pub use items::Item;
pub use polygon::Polygon;
pub use survey::Survey;

use crate::ifc::IfcCartesianPoint;
use crate::placement::vector;
use crate::{List, Transform, TypedView, View};
use glam::DVec3;
use stepfile::{Error, Result};

/// Real files nest mapped items and curves a few deep; this also ends a cycle.
const DEEPEST: usize = 32;

/// Reads one shape within a budget, since shared parts let a small file describe a boundless one.
struct Reader<'m> {
    product: View<'m>,
    /// About one for each point that may still be read or made.
    budget: usize,
}

impl<'m> Reader<'m> {
    fn new(product: View<'m>) -> Self {
        Self { product, budget: 4_000_000 + 2 * product.model().document().source().len() }
    }

    fn spend(&mut self, cost: usize) -> Result<()> {
        let too_large = || self.product.fault("limit-exceeded", format!("the shape of {} is too large", self.product));
        self.budget = self.budget.checked_sub(cost).ok_or_else(too_large)?;
        Ok(())
    }

    /// Pays for reading an instance.
    fn visit(&mut self, view: View<'m>) -> Result<View<'m>> {
        self.spend(1 + view.instance().source().len() / 8).map(|()| view)
    }

    fn follow(&mut self, view: View<'m>, attribute: &str) -> Result<View<'m>> {
        self.visit(view.required("", attribute)?)
    }

    /// The members of a required list.
    fn members(&mut self, view: View<'m>, attribute: &str) -> Result<Vec<View<'m>>> {
        view.required::<List<'m, View<'m>>>("", attribute)?.map(|member| self.visit(member?)).collect()
    }

    fn points(&mut self, view: View<'m>, attribute: &str) -> Result<Vec<DVec3>> {
        self.members(view, attribute)?.into_iter().map(point).collect()
    }
}

fn point(view: View<'_>) -> Result<DVec3> {
    vector(view.cast::<IfcCartesianPoint>().ok_or_else(|| unsupported(view, "a point"))?.view())
}

/// The points of an IfcCartesianPointList2D or 3D.
fn point_list(list: View<'_>) -> Result<Vec<DVec3>> {
    let width = if list.is_a("IfcCartesianPointList2D") { 2 } else { 3 };
    let read = |row: Result<List<'_, f64>>| match row?.to_reals()?[..] {
        [x, y] if width == 2 => Ok(DVec3::new(x, y, 0.0)),
        [x, y, z] if width == 3 => Ok(DVec3::new(x, y, z)),
        _ => Err(bad(list, &format!("needs {width} numbers for each point"))),
    };
    list.required::<List<'_, List<'_, f64>>>("", "CoordList")?.map(read).collect()
}

/// The items at these places, which count from 1.
fn pick<T: Copy>(owner: View<'_>, all: &[T], indices: &[i64]) -> Result<Vec<T>> {
    let at = |index: i64| all.get(usize::try_from(index).ok()?.checked_sub(1)?).copied();
    let missing = |index| bad(owner, &format!("has the index {index}, but there are {} points", all.len()));
    indices.iter().map(|&index| at(index).ok_or_else(|| missing(index))).collect()
}

/// The points of `item` in the product's coordinates.
fn placed(item: View<'_>, transform: &Transform, points: &[DVec3]) -> Result<Vec<[f64; 3]>> {
    let place = |&point| Some(transform.0.transform_point3(point)).filter(|it| it.is_finite()).map(|it| it.to_array());
    points.iter().map(place).collect::<Option<_>>().ok_or_else(|| bad(item, "has coordinates that are not finite"))
}

fn bad(view: View<'_>, complaint: &str) -> Error {
    view.fault("bad-geometry", format!("{view} {complaint}"))
}

fn unsupported(view: View<'_>, role: &str) -> Error {
    view.fault("not-supported", format!("{view} is not supported as {role}"))
}

fn deeper(view: View<'_>, depth: usize) -> Result<usize> {
    if depth < DEEPEST { Ok(depth + 1) } else { Err(bad(view, "is within itself, or nested too deep")) }
}
