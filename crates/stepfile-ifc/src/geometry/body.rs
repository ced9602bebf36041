//! Bodies that are made of flat faces.

use super::polygon::area_vector;
use super::{Item, Polygon, Reader, bad, pick, placed, point_list, unsupported};
use crate::ifc::IfcProduct;
use crate::{List, TypedView, Value, View};
use glam::DVec3;
use stepfile::Result;

/// The outer ring, and then the holes.
type Face = Vec<Vec<DVec3>>;

impl IfcProduct<'_> {
    /// The faces of its `Body`, or of IFC2X3's `Facetation`: faceted Breps, face- and shell-based surface
    /// models, and triangulated and polygonal face sets. Openings are not cut out.
    pub fn body(&self) -> Result<Option<Vec<Polygon>>> {
        let mut reader = Reader::new(self.view());
        let items = reader.items("Body")?.map_or_else(|| reader.items("Facetation"), |items| Ok(Some(items)))?;
        let Some(items) = items else { return Ok(None) };
        let mut polygons = Vec::new();
        for item in items {
            for face in reader.faces(item.view)? {
                reader.spend(4 + face.iter().map(Vec::len).sum::<usize>())?;
                polygons.push(polygon(&item, face)?);
            }
        }
        Ok(Some(polygons))
    }
}

fn polygon(item: &Item<'_>, mut face: Face) -> Result<Polygon> {
    if face.is_empty() || face.iter().any(|ring| ring.len() < 3) {
        return Err(bad(item.view, "has a face of fewer than three points"));
    }
    // A mirror would turn the body inside out.
    if item.transform.0.matrix3.determinant() < 0.0 {
        face.iter_mut().for_each(|ring| ring.reverse());
    }
    let mut rings = face.iter().map(|ring| placed(item.view, &item.transform, ring)).collect::<Result<Vec<_>>>()?;
    Ok(Polygon::new(rings.remove(0), rings))
}

fn index_lists(view: View<'_>, attribute: &str) -> Result<Vec<Vec<i64>>> {
    let lists = view.optional::<List<'_, List<'_, i64>>>("", attribute)?;
    lists.into_iter().flatten().map(|list| list?.to_integers()).collect()
}

impl<'m> Reader<'m> {
    fn faces(&mut self, item: View<'m>) -> Result<Vec<Face>> {
        let shells = match item.declaration().map_or("", |entity| entity.name()) {
            "IfcFacetedBrep" => vec![self.follow(item, "Outer")?],
            "IfcFacetedBrepWithVoids" => [vec![self.follow(item, "Outer")?], self.members(item, "Voids")?].concat(),
            "IfcFaceBasedSurfaceModel" => self.members(item, "FbsmFaces")?,
            "IfcShellBasedSurfaceModel" => self.members(item, "SbsmBoundary")?,
            "IfcTriangulatedFaceSet" | "IfcTriangulatedIrregularNetwork" => return self.triangles(item),
            "IfcPolygonalFaceSet" => return self.polygonal(item),
            _ => return Err(unsupported(item, "a body")),
        };
        let mut faces = Vec::new();
        for shell in shells {
            for face in self.members(shell, "CfsFaces")? {
                faces.push(self.face(face)?);
            }
        }
        Ok(faces)
    }

    fn face(&mut self, face: View<'m>) -> Result<Face> {
        if face.optional::<View<'m>>("", "FaceSurface")?.is_some_and(|surface| !surface.is_a("IfcPlane")) {
            return Err(unsupported(face, "a flat face"));
        }
        let mut rings = Vec::new();
        for bound in self.members(face, "Bounds")? {
            let path = self.follow(bound, "Bound")?;
            if !path.is_a("IfcPolyLoop") {
                return Err(unsupported(path, "the boundary of a face"));
            }
            let mut ring = self.points(path, "Polygon")?;
            if !bound.required::<bool>("", "Orientation")? {
                ring.reverse();
            }
            rings.push(ring);
        }
        // Not every file marks the outer bound, but it is always the largest.
        if rings.len() > 1 {
            let size = |ring: &[DVec3]| area_vector(&ring.iter().map(DVec3::to_array).collect::<Vec<_>>()).length();
            let largest = rings.iter().map(|ring| size(ring)).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            rings.swap(0, largest.map_or(0, |it| it.0));
        }
        Ok(rings)
    }

    /// The points that a face set's indices count.
    fn vertices(&mut self, set: View<'m>) -> Result<Vec<DVec3>> {
        let points = point_list(self.follow(set, "Coordinates")?)?;
        let Some(order) = set.optional::<List<'m, Value<'m>>>("", "PnIndex")? else { return Ok(points) };
        // The first edition of IFC4 had NormalIndex, a list of lists, in this place.
        if order.clone().next().is_some_and(|first| first.is_ok_and(|first| first.as_list().is_some())) {
            return Ok(points);
        }
        pick(set, &points, &order.to_integers()?)
    }

    fn triangles(&mut self, set: View<'m>) -> Result<Vec<Face>> {
        let points = self.vertices(set)?;
        let flags = set.optional::<List<'m, i64>>("", "Flags")?.map(|it| it.to_integers()).transpose()?;
        let mut faces = Vec::new();
        for (index, corners) in set.required::<List<'m, List<'m, i64>>>("", "CoordIndex")?.enumerate() {
            // A terrain's voids and holes have negative flags.
            if flags.as_ref().and_then(|flags| flags.get(index)).is_none_or(|&flag| flag >= 0) {
                faces.push(vec![pick(set, &points, &corners?.to_integers()?)?]);
            }
        }
        Ok(faces)
    }

    fn polygonal(&mut self, set: View<'m>) -> Result<Vec<Face>> {
        let (points, mut faces) = (self.vertices(set)?, Vec::new());
        for face in self.members(set, "Faces")? {
            let outer = face.required::<List<'m, i64>>("", "CoordIndex")?.to_integers()?;
            let rings = [outer].into_iter().chain(index_lists(face, "InnerCoordIndices")?);
            faces.push(rings.map(|ring| pick(face, &points, &ring)).collect::<Result<_>>()?);
        }
        Ok(faces)
    }
}
