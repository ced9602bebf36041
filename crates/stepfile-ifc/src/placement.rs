//! Where a product is: chains of local, grid and linear placements.
//!
//! Each placement gives a transform relative to a base placement, or to the project if it has none. The world
//! transform is the product of the transforms along that chain. The base of a grid placement is the placement of its
//! grid: if the axes cross at (6, 8) in a grid that is placed at (40, 30), the product is at (46, 38).

pub use crate::geometry::transform::Transform;
pub(crate) use crate::geometry::transform::{axes_of, vector};

use crate::geometry::grid::crossing;
use crate::geometry::transform::selected_axes;
use crate::ifc::*;
use crate::{TypedView, View};
use foldhash::HashSet;
use glam::{DAffine3, DVec3};
use stepfile::Result;

/// The transform of an IfcLocalPlacement relative to its base. Any other placement is `not-supported`.
pub(crate) fn local_transform(placement: View<'_>) -> Result<Transform> {
    let not_local = || placement.fault("not-supported", format!("{placement} is not a local placement"));
    selected_axes(placement.cast::<IfcLocalPlacement>().ok_or_else(not_local)?.relative_placement()?)
}

/// The transform of a placement of any kind relative to its [base](base_of).
pub(crate) fn relative_transform(placement: View<'_>) -> Result<Transform> {
    if placement.is::<IfcLocalPlacement>() {
        local_transform(placement)
    } else if let Some(on_grid) = placement.cast::<IfcGridPlacement>() {
        grid_transform(on_grid)
    } else if let Some(linear) = placement.cast::<IfcLinearPlacement>() {
        let message =
            || format!("{placement} gives no CartesianPosition, and distances along curves are not supported");
        axes_of(linear.cartesian_position()?.ok_or_else(|| placement.fault("not-supported", message()))?.view())
    } else {
        Err(placement.fault("not-supported", format!("{placement} is not supported as a placement")))
    }
}

/// The placement that this one is relative to; `None` if it is relative to the project.
pub(crate) fn base_of(placement: View<'_>) -> Result<Option<View<'_>>> {
    let base = if let Some(local) = placement.cast::<IfcLocalPlacement>() {
        local.placement_rel_to()?
    } else if let Some(on_grid) = placement.cast::<IfcGridPlacement>() {
        // From IFC4X2 on, the placement can name the grid's placement itself.
        match on_grid.placement_rel_to()? {
            Some(base) => Some(base),
            None => grid_placement_of(on_grid.placement_location()?)?,
        }
    } else {
        let wrong = |view: View<'_>| view.fault("wrong-type", format!("{view} is not a placement"));
        match placement.cast::<IfcObjectPlacement>().ok_or_else(|| wrong(placement))?.placement_rel_to()? {
            // In IFC4X1, this attribute of a linear placement is the curve that distances are measured along.
            Some(curve) if curve.is::<IfcCurve>() && placement.model().release() == Some(crate::Release::Ifc4x1) => {
                None
            }
            base => base.map(|base| base.cast().ok_or_else(|| wrong(base))).transpose()?,
        }
    };
    Ok(base.map(TypedView::view))
}

/// The placement, its base, the base of that, and so on.
pub(crate) fn chain(placement: View<'_>) -> Result<Vec<View<'_>>> {
    let (mut chain, mut seen, mut next) = (Vec::new(), HashSet::default(), Some(placement));
    while let Some(view) = next {
        if !seen.insert(view) {
            return Err(view.fault("placement-cycle", format!("{view} is placed relative to itself")));
        }
        chain.push(view);
        next = base_of(view)?;
    }
    Ok(chain)
}

/// The placement of the grid that the two axes belong to.
fn grid_placement_of(intersection: IfcVirtualGridIntersection<'_>) -> Result<Option<IfcObjectPlacement<'_>>> {
    let mut placements = Vec::new();
    for axis in intersection.intersecting_axes()? {
        let axis = axis?;
        // A grid refers to an axis only through its three lists. This search ends at the grid, where the inverse
        // attributes would each go through all the intersections on the axis.
        let grid = axis.referrers().find_map(|(referrer, _)| referrer.cast::<IfcGrid>());
        let grid = grid.ok_or_else(|| axis.fault("bad-geometry", format!("{} belongs to no grid", axis.view())))?;
        placements.push(grid.object_placement()?);
    }
    placements.dedup();
    if placements.len() > 1 {
        let message = format!("the axes of {} belong to different grids", intersection.view());
        return Err(intersection.fault("bad-geometry", message));
    }
    Ok(placements.pop().flatten())
}

/// The origin is where the axes cross. The x axis follows the reference direction, or else the first grid axis. The
/// z axis is the grid's.
fn grid_transform(placement: IfcGridPlacement<'_>) -> Result<Transform> {
    let location = placement.placement_location()?;
    let (origin, tangent) = crossing(location)?;
    let toward = match placement.placement_ref_direction()? {
        None => tangent,
        Some(IfcGridPlacementDirectionSelect::IfcDirection(direction)) => vector(direction.view())?.truncate(),
        Some(IfcGridPlacementDirectionSelect::IfcVirtualGridIntersection(other)) => {
            if grid_placement_of(other)? != grid_placement_of(location)? {
                let message = format!("{} takes its direction from another grid", placement.view());
                return Err(placement.fault("not-supported", message));
            }
            (crossing(other)?.0 - origin).truncate()
        }
    };
    let degenerate = || placement.fault("bad-geometry", format!("{} has no direction in plan", placement.view()));
    let x = toward.try_normalize().ok_or_else(degenerate)?;
    Ok(Transform(DAffine3::from_cols(x.extend(0.0), x.perp().extend(0.0), DVec3::Z, origin)))
}

impl IfcObjectPlacement<'_> {
    /// From the placement's coordinates to the project's.
    ///
    /// A grid placement is computed from its axes, which may be made of straight lines and circular arcs. A linear
    /// placement is read from its `CartesianPosition`.
    ///
    /// # Errors
    ///
    /// `placement-cycle` on a cycle. `bad-geometry` on degenerate axes, and on grid axes that do not cross exactly
    /// once. `not-supported` on other kinds of grid axes, and on a linear placement without a `CartesianPosition`.
    pub fn world_transform(&self) -> Result<Transform> {
        let mut chain = chain(self.view())?.into_iter();
        chain.try_fold(Transform::IDENTITY, |inner, outer| Ok(relative_transform(outer)? * inner))
    }
}

impl IfcProduct<'_> {
    /// [That of its placement](IfcObjectPlacement::world_transform), if it has one.
    pub fn world_transform(&self) -> Result<Option<Transform>> {
        self.object_placement()?.map(|placement| placement.world_transform()).transpose()
    }
}
