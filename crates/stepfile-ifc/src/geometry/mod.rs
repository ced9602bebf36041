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
pub(crate) mod curve;
mod footprint;
pub(crate) mod grid;
mod items;
mod polygon;
mod survey;
pub(crate) mod transform;

pub use footprint::Footprint;
pub use items::Item;
pub use polygon::Polygon;
pub use survey::Survey;

use crate::ifc::{IfcCartesianPoint, IfcCartesianPointList, IfcCartesianPointList2D, IfcCartesianPointList3D};
use crate::{List, TypedView, View};
use glam::DVec3;
use stepfile::{Error, Result};
use transform::{Transform, vector};

/// Real files nest mapped items and curves a few levels deep. This limit also ends a cycle.
const DEEPEST: usize = 32;

/// Reads one shape within a budget, because shared parts let a small file describe a shape of any size.
struct Reader<'m> {
    /// The product or grid intersection that is being read. Its project gives the unit of angles.
    owner: View<'m>,
    /// About one for each point that may still be read or made.
    budget: usize,
}

impl<'m> Reader<'m> {
    fn new(product: View<'m>) -> Self {
        Self { owner: product, budget: 4_000_000 + 2 * product.model().document().source().len() }
    }

    fn spend(&mut self, cost: usize) -> Result<()> {
        let too_large = || self.owner.fault("limit-exceeded", format!("the shape of {} is too large", self.owner));
        self.budget = self.budget.checked_sub(cost).ok_or_else(too_large)?;
        Ok(())
    }

    /// Pays for reading an instance.
    fn visit<T: TypedView<'m>>(&mut self, instance: T) -> Result<T> {
        self.spend(1 + instance.view().instance().source().len() / 8).map(|()| instance)
    }

    /// Pays for reading each instance in a list.
    fn members<T: TypedView<'m>>(&mut self, list: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
        list.map(|member| self.visit(member?)).collect()
    }

    fn points(&mut self, list: List<'m, IfcCartesianPoint<'m>>) -> Result<Vec<DVec3>> {
        list.map(|point| vector(self.visit(point?)?.view())).collect()
    }
}

fn point_list(list: IfcCartesianPointList<'_>) -> Result<Vec<DVec3>> {
    let (rows, width) = match (list.cast::<IfcCartesianPointList2D>(), list.cast::<IfcCartesianPointList3D>()) {
        (Some(flat), _) => (flat.coord_list()?, 2),
        (_, Some(spatial)) => (spatial.coord_list()?, 3),
        _ => return Err(unsupported(list.view(), "a list of points")),
    };
    let read = |row: Result<List<'_, f64>>| match row?.to_reals()?[..] {
        [x, y] if width == 2 => Ok(DVec3::new(x, y, 0.0)),
        [x, y, z] if width == 3 => Ok(DVec3::new(x, y, z)),
        _ => Err(bad(list.view(), &format!("needs {width} numbers for each point"))),
    };
    rows.map(read).collect()
}

/// The items at these indices, which count from 1.
fn pick<T: Copy>(owner: View<'_>, all: &[T], indices: &[i64]) -> Result<Vec<T>> {
    // An index that does not fit a usize is out of range too, and is reported below.
    let at = |index: i64| all.get(usize::try_from(index).ok()?.checked_sub(1)?).copied();
    let missing = |index| bad(owner, &format!("has the index {index}, but there are {} points", all.len()));
    indices.iter().map(|&index| at(index).ok_or_else(|| missing(index))).collect()
}

/// The points of `item` in the product's coordinates.
fn placed(item: View<'_>, transform: &Transform, points: &[DVec3]) -> Result<Vec<[f64; 3]>> {
    let place =
        |&point| Some(transform.0.transform_point3(point)).filter(|point| point.is_finite()).map(<[f64; 3]>::from);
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
