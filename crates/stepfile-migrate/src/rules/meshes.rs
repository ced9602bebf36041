//! Tessellated face sets become boundary representations, which IFC2X3 has.
//!
//! Each face becomes an IfcFace with a loop of points. The face set keeps its id, so its style and its layer stay. It
//! becomes an IfcFacetedBrep if it is closed, and a surface model if not. The new instances are many and final, so they
//! are written at once.

use crate::draft::Draft;
use crate::report::ChangeKind::{Lost, Restated};
use foldhash::{HashMap, HashSet};
use std::fmt;
use stepfile_ifc::Id;
use stepfile_ifc::express::Entity;
use stepfile_ifc::stepfile::Param;

/// The entries of point lists, each with its IfcCartesianPoint once it has been used.
#[derive(Default)]
pub(super) struct Points<'m>(HashMap<Id, Vec<(Param<'m>, Option<Id>)>>);

pub(super) struct PointList<'p, 'm> {
    entries: &'p mut [(Param<'m>, Option<Id>)],
    entity: Entity<'m>,
}

impl<'m> Points<'m> {
    pub(super) fn list(&mut self, draft: &Draft<'m>, list: Id) -> Option<PointList<'_, 'm>> {
        let entries = draft.param(list, "CoordList")?.as_list()?;
        let entries = self.0.entry(list).or_insert_with(|| entries.map(|entry| (entry, None)).collect());
        Some(PointList { entries, entity: draft.schema.entity("IfcCartesianPoint")? })
    }
}

impl<'m> PointList<'_, 'm> {
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn coordinates(&self, index: usize) -> Option<Vec<f64>> {
        self.entries[index].0.to_reals()
    }

    pub(super) fn point(&mut self, draft: &mut Draft<'m>, index: usize) -> Id {
        let point = self.entries[index].1.unwrap_or_else(|| self.new_point(draft, index));
        *self.entries[index].1.insert(point)
    }

    /// The numbers keep their digits.
    fn new_point(&self, draft: &mut Draft<'m>, index: usize) -> Id {
        draft.finish(self.entity, format_args!("{}", String::from_utf8_lossy(self.entries[index].0.source())))
    }
}

/// Turns indexes that count from 1 into those that count from 0, unless one is out of range.
pub(super) fn positions(indexes: Param<'_>, length: usize) -> Option<Vec<usize>> {
    let position = |index: i64| usize::try_from(index).ok()?.checked_sub(1).filter(|&position| position < length);
    indexes.to_integers()?.into_iter().map(position).collect()
}

/// Prints as `(#1,#2)`.
pub(super) struct References<'a>(pub(super) &'a [Id]);

impl fmt::Display for References<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (place, id) in self.0.iter().enumerate() {
            write!(f, "{}#{}", if place == 0 { '(' } else { ',' }, id.get())?;
        }
        f.write_str(")")
    }
}

/// The outer loop of a face, and then the loops of its holes.
type Face = Vec<Vec<usize>>;

/// The faces of a face set. There are none if an index is out of range, and the set is then reported as lost.
fn faces(draft: &Draft<'_>, set: Id, point_count: usize) -> Option<Vec<Face>> {
    let indirect = draft.param(set, "PnIndex").filter(|indexes| !indexes.is_null());
    let indirect = indirect.map_or(Some(None), |indexes| positions(indexes, point_count).map(Some))?;
    let corners = |indexes| {
        let mut corners = positions(indexes, indirect.as_ref().map_or(point_count, Vec::len))?;
        if let Some(indirect) = &indirect {
            corners.iter_mut().for_each(|corner| *corner = indirect[*corner]);
        }
        corners.dedup();
        corners.truncate(corners.len() - usize::from(corners.len() > 1 && corners.first() == corners.last()));
        Some(corners)
    };
    if let Some(triangles) = draft.param(set, "CoordIndex") {
        return triangles.as_list()?.map(|triangle| Some(vec![corners(triangle)?])).collect();
    }
    let polygon = |face: Param<'_>| {
        let face = face.as_id()?;
        let holes = draft.param(face, "InnerCoordIndices").and_then(Param::as_list).into_iter().flatten();
        [draft.param(face, "CoordIndex")?].into_iter().chain(holes).map(&corners).collect()
    };
    draft.param(set, "Faces")?.as_list()?.map(polygon).collect()
}

/// Whether each edge is run through as often in one direction as in the other.
fn is_closed(faces: &[Face]) -> bool {
    let mut balance = HashMap::<_, i64>::default();
    for corners in faces.iter().flatten() {
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            *balance.entry((from.min(to), from.max(to))).or_default() += if from < to { 1 } else { -1 };
        }
    }
    balance.values().all(|&sum| sum == 0)
}

pub(super) fn to_b_reps<'m>(draft: &mut Draft<'m>, points: &mut Points<'m>) {
    let entities = ["IfcPolyLoop", "IfcFaceOuterBound", "IfcFaceBound", "IfcFace", "IfcClosedShell", "IfcOpenShell"];
    let [Some(poly_loop), Some(outer), Some(inner), Some(face), Some(closed), Some(open)] =
        entities.map(|name| draft.schema.entity(name))
    else {
        return;
    };
    let (mut seen, mut corners, mut bounds) = (HashSet::default(), Vec::new(), Vec::new());
    for set in draft.all("IfcTessellatedFaceSet") {
        let Some(mut list) = draft.target(set, "Coordinates").and_then(|list| points.list(draft, list)) else {
            continue;
        };
        let Some(mut faces) = faces(draft, set, list.len()) else { continue };
        // A loop of fewer than three corners has no area.
        faces.retain(|loops| loops[0].len() >= 3);
        faces.iter_mut().for_each(|loops| loops.retain(|corners| corners.len() >= 3));
        if faces.is_empty() {
            continue;
        }
        let mut shell = Vec::with_capacity(faces.len());
        for loops in &faces {
            bounds.clear();
            for (place, indexes) in loops.iter().enumerate() {
                corners.clear();
                seen.clear();
                for &index in indexes {
                    // A loop may touch itself, but may not list one instance twice.
                    let is_first_visit = indexes.len() == 3 || seen.insert(index);
                    corners.push(if is_first_visit { list.point(draft, index) } else { list.new_point(draft, index) });
                }
                let path = draft.finish(poly_loop, format_args!("{}", References(&corners)));
                bounds.push(draft.finish(if place == 0 { outer } else { inner }, format_args!("#{},.T.", path.get())));
            }
            shell.push(draft.finish(face, format_args!("{}", References(&bounds))));
        }
        if draft.has(set, "Normals") {
            draft.note(Lost, set, "Normals", "has no place in {to}");
        }
        let is_solid = draft.text(set, "Closed").map_or_else(|| is_closed(&faces), |flag| flag == "T");
        let shell = draft.finish(if is_solid { closed } else { open }, format_args!("{}", References(&shell)));
        if is_solid {
            draft.replace(set, "IfcFacetedBrep", [("Outer", shell.into())]);
            draft.note(Restated, set, "", "becomes IfcFacetedBrep");
        } else {
            draft.replace(set, "IfcShellBasedSurfaceModel", [("SbsmBoundary", vec![shell].into())]);
            draft.note(Restated, set, "", "becomes IfcShellBasedSurfaceModel");
        }
    }
}
