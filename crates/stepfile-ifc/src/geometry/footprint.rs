//! A product's outline in plan.

use super::curve::is_closed;
use super::items::{all_representations, is_label};
use super::polygon::{area_vector, edges};
use super::{Polygon, Reader, Transform, bad, placed};
use crate::ifc::*;
use crate::site::model_context;
use crate::units::owning_project;
use crate::{Model, TypedView, View};
use foldhash::HashMap;
use glam::{DVec2, DVec3};
use stepfile::{Error, Id, Result, Value};

type Run = Vec<[f64; 3]>;

/// An outline in plan. Arcs are chords of one degree, which makes a circle 0.005% too small.
#[derive(Clone, Debug, PartialEq)]
pub struct Footprint {
    polygons: Vec<Polygon>,
    lines: Vec<Run>,
}

impl Footprint {
    /// The closed curves. One within another is a hole in it.
    pub fn polygons(&self) -> &[Polygon] {
        &self.polygons
    }

    /// The curves that do not close, such as the centre line of a road.
    pub fn lines(&self) -> &[Vec<[f64; 3]>] {
        &self.lines
    }

    /// The area of the polygons in plan, less their holes.
    pub fn area(&self) -> f64 {
        self.polygons.iter().flat_map(Polygon::rings).fold(0.0, |sum, ring| sum + area_vector(ring).z)
    }

    /// The length in plan of the polygons' boundaries, inner ones included.
    pub fn perimeter(&self) -> f64 {
        let all = self.polygons.iter().flat_map(Polygon::rings).flat_map(edges);
        all.fold(0.0, |sum, (from, to)| sum + (to - from).truncate().length())
    }
}

impl IfcProduct<'_> {
    /// Its `FootPrint`: polylines, indexed and composite curves, circles, ellipses, trimmed lines and arcs,
    /// alone, in sets or in fill areas. Curves whose ends meet are joined.
    pub fn footprint(&self) -> Result<Option<Footprint>> {
        let mut reader = Reader::new(self.view());
        let Some(items) = reader.items(*self, "FootPrint")? else { return Ok(None) };
        let (mut polygons, mut runs) = (Vec::new(), Vec::new());
        for item in items {
            if let Some(area) = item.view.cast::<IfcAnnotationFillArea>() {
                let mut rings = Vec::new();
                let boundaries =
                    [area.outer_boundary()].into_iter().chain(area.inner_boundaries()?.into_iter().flatten());
                for curve in reader.members(boundaries)?.into_iter().map(TypedView::view) {
                    let run = placed(curve, &item.transform, &reader.curve(curve)?)?;
                    rings.push(close(run).map_err(|_| bad(curve, "bounds an area, but is not closed"))?);
                }
                polygons.push(Polygon::new(rings.remove(0), rings));
                continue;
            }
            for curve in reader.elements(item.view)? {
                runs.push(placed(curve, &item.transform, &reader.curve(curve)?)?);
            }
        }
        let (mut rings, mut open, mut lines) = (Vec::new(), Vec::new(), Vec::new());
        runs.into_iter().for_each(|run| close(run).map_or_else(|run| open.push(run), |ring| rings.push(ring)));
        stitch(open).into_iter().for_each(|run| close(run).map_or_else(|run| lines.push(run), |ring| rings.push(ring)));
        polygons.extend(nest(&mut reader, rings)?);
        Ok(Some(Footprint { polygons, lines }))
    }
}

/// An anticlockwise ring if the run is closed. An open run is handed back as the error.
fn close(mut run: Run) -> Result<Run, Run> {
    if !is_closed(&run.iter().map(|&point| point.into()).collect::<Vec<_>>()) {
        return Err(run);
    }
    if area_vector(&run).z < 0.0 {
        run.reverse();
    }
    run.pop();
    Ok(run)
}

/// Joins runs where exactly two ends meet. Where more meet, it is unknown which belong together, so they stay apart.
fn stitch(mut runs: Vec<Run>) -> Vec<Run> {
    let key = |point: &[f64; 3]| point.map(|coordinate| ((coordinate * 1e5).round() + 0.0).to_bits());
    let mut ends = HashMap::<_, Vec<usize>>::default();
    for (index, run) in runs.iter().enumerate() {
        run.first().into_iter().chain(run.last()).for_each(|end| ends.entry(key(end)).or_default().push(index));
    }
    for index in 0..runs.len() {
        let mut run = std::mem::take(&mut runs[index]);
        for _both_ends in 0..2 {
            while let Some(end) = run.last().map(key) {
                let meeting = ends.remove(&end).filter(|meeting| meeting.len() == 2).unwrap_or_default();
                let Some(other) = meeting.into_iter().find(|&other| !runs[other].is_empty()) else { break };
                let mut next = std::mem::take(&mut runs[other]);
                if key(&next[0]) != end {
                    next.reverse();
                }
                run.extend(&next[1..]);
            }
            run.reverse();
        }
        runs[index] = run;
    }
    runs.retain(|run| !run.is_empty());
    runs
}

/// Whether a point is within a ring in plan; `None` if it is on it.
fn side(ring: &[[f64; 3]], point: DVec2) -> Option<bool> {
    let mut inside = false;
    for (from, to) in edges(ring).map(|(from, to)| (from.truncate() - point, to.truncate() - point)) {
        let turn = from.perp_dot(to);
        if turn.abs() <= 1e-9 * from.distance_squared(to) && from.dot(to) <= 0.0 {
            return None;
        }
        inside ^= (from.y > 0.0) != (to.y > 0.0) && (turn > 0.0) == (to.y > from.y);
    }
    Some(inside)
}

/// Makes each ring a hole in the smallest one round it, unless that is a hole itself.
fn nest(reader: &mut Reader<'_>, rings: Vec<Run>) -> Result<Vec<Polygon>> {
    let measure = |ring: Run| {
        let corners = ring.iter().map(|&point| DVec3::from(point).truncate());
        let bounds = corners.fold((DVec2::MAX, DVec2::MIN), |(low, high), corner| (low.min(corner), high.max(corner)));
        (area_vector(&ring).z, bounds, ring)
    };
    let mut rings: Vec<_> = rings.into_iter().map(measure).collect();
    rings.sort_by(|a, b| b.0.total_cmp(&a.0));
    // A boundary that is given twice counts once.
    rings.dedup_by(|a, b| a.2 == b.2);
    let mut owners = Vec::<Option<usize>>::new();
    for (index, (_, (low, high), ring)) in rings.iter().enumerate() {
        reader.spend(index / 32)?;
        let mut around = None;
        for (other, (_, bounds, outer)) in rings[..index].iter().enumerate().rev() {
            if bounds.0.cmple(*low).all() && bounds.1.cmpge(*high).all() {
                reader.spend(1 + ring.len().saturating_mul(outer.len()) / 32)?;
                let probes = edges(ring).flat_map(|(from, to)| [from, from.midpoint(to)]);
                let mut sides = probes.filter_map(|probe| side(outer, probe.truncate())).peekable();
                if sides.peek().is_some() && sides.all(|inside| inside) {
                    around = Some(other);
                    break;
                }
            }
        }
        owners.push(around.filter(|&around| owners[around].is_none()));
    }
    let mut groups = vec![Vec::new(); rings.len()];
    for (index, ((_, _, ring), owner)) in rings.into_iter().zip(owners).enumerate() {
        groups[owner.unwrap_or(index)].push(ring);
    }
    groups.retain(|group| !group.is_empty());
    Ok(groups.into_iter().map(|mut group| Polygon::new(group.remove(0), group)).collect())
}

impl Model {
    /// Replaces a product's [footprint](IfcProduct::footprint) with these rings, in its own coordinates and
    /// the file's unit. A ring within another is a hole. A product without a placement is put at the origin.
    ///
    /// # Errors
    ///
    /// If there is no ring, or one encloses nothing.
    pub fn set_footprint<R: AsRef<[[f64; 2]]>>(&mut self, product: impl Into<Id>, rings: &[R]) -> Result<()> {
        let encloses =
            |ring: &R| area_vector(&ring.as_ref().iter().map(|&[x, y]| [x, y, 0.0]).collect::<Vec<_>>()).z != 0.0;
        if rings.is_empty() || !rings.iter().all(encloses) {
            return Err(Error::refused("a footprint needs one ring or more, and each must enclose some area"));
        }
        let product = self.get::<IfcProduct>(product)?;
        let main = model_context(owning_project(product.view())?)?;
        let mut context = main.id();
        for part in main.has_sub_contexts() {
            if is_label(part.context_identifier()?, "FootPrint") {
                context = part.id();
                break;
            }
        }
        let (shape, mut kept, mut old) = (product.representation()?, Vec::new(), Vec::new());
        for representation in all_representations(product)? {
            let is_footprint = is_label(representation.representation_identifier()?, "FootPrint");
            if is_footprint { &mut old } else { &mut kept }.push(representation.id());
        }
        // A shape that other products share stays as it is.
        let own = shape
            .filter(|shape| shape.referrers_through(IfcProduct::NAME, "Representation").len() == 1)
            .map(|shape| shape.id());
        let (is_placed, product) = (product.object_placement()?.is_some(), product.id());
        self.transaction(|model| {
            let curves = rings.iter().map(|ring| model.add_ring(ring.as_ref())).collect::<Result<Vec<_>>>()?;
            let set = model.add(IfcGeometricCurveSet::NAME, [("Elements", curves.into())])?;
            let new = model.create::<IfcShapeRepresentation>().context_of_items(context).items([set]);
            kept.push(new.representation_identifier("FootPrint").representation_type("GeometricCurveSet").build()?);
            if let Some(own) = own {
                model.set(own, "Representations", kept)?;
            } else {
                let shape = model.create::<IfcProductDefinitionShape>().representations(kept).build()?;
                model.set(product, "Representation", shape)?;
            }
            let is_layer = |(user, _): (View<'_>, _)| user.is::<IfcPresentationLayerAssignment>();
            old.retain(|&id| model.view(id).is_some_and(|view| view.referrers().all(is_layer)));
            model.remove_all(old)?;
            if is_placed { Ok(()) } else { model.place(product, Transform::IDENTITY) }
        })
    }

    fn add_ring(&mut self, ring: &[[f64; 2]]) -> Result<Id> {
        let ring = ring.split_last().filter(|(last, _)| **last == ring[0]).map_or(ring, |(_, rest)| rest);
        let points = ring.iter().map(|&point| self.create::<IfcCartesianPoint>().coordinates(point).build());
        let points = points.collect::<Result<Vec<_>>>()?;
        self.add(IfcPolyline::NAME, [("Points", points.iter().chain(points.first()).copied().collect::<Value<'_>>())])
    }
}
