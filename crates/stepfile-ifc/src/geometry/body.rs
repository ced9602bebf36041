//! Bodies that are made of flat faces.

use super::polygon::area_vector;
use super::{Item, Polygon, Reader, bad, pick, placed, point_list, unsupported};
use crate::ifc::*;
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
        let items = match reader.items(*self, "Body")? {
            None => reader.items(*self, "Facetation")?,
            body => body,
        };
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

impl<'m> Reader<'m> {
    fn faces(&mut self, item: View<'m>) -> Result<Vec<Face>> {
        let shells: Vec<IfcConnectedFaceSet<'m>> = if let Some(brep) = item.cast::<IfcFacetedBrepWithVoids>() {
            let shells = self.members([brep.outer()].into_iter().chain(brep.voids()?))?;
            shells.into_iter().map(Into::into).collect()
        } else if let Some(brep) = item.cast::<IfcFacetedBrep>() {
            vec![self.visit(brep.outer()?)?.into()]
        } else if let Some(surface) = item.cast::<IfcFaceBasedSurfaceModel>() {
            self.members(surface.fbsm_faces()?)?
        } else if let Some(surface) = item.cast::<IfcShellBasedSurfaceModel>() {
            let face_set = |shell| match shell {
                IfcShell::IfcClosedShell(closed) => closed.into(),
                IfcShell::IfcOpenShell(open) => open.into(),
            };
            self.members(surface.sbsm_boundary()?.map(|shell| shell.map(face_set)))?
        } else if let Some(set) = item.cast() {
            return self.triangles(set);
        } else if let Some(set) = item.cast() {
            return self.polygonal(set);
        } else {
            return Err(unsupported(item, "a body"));
        };
        let mut faces = Vec::new();
        for shell in shells {
            for face in self.members(shell.cfs_faces()?)? {
                faces.push(self.face(face)?);
            }
        }
        Ok(faces)
    }

    fn face(&mut self, face: IfcFace<'m>) -> Result<Face> {
        let surface = face.cast::<IfcFaceSurface>().map(|face| face.face_surface()).transpose()?;
        if surface.is_some_and(|surface| !surface.is::<IfcPlane>()) {
            return Err(unsupported(face.view(), "a flat face"));
        }
        let mut rings = Vec::new();
        for bound in self.members(face.bounds()?)? {
            let path = self.visit(bound.bound()?)?.view();
            let path = path.cast::<IfcPolyLoop>().ok_or_else(|| unsupported(path, "the boundary of a face"))?;
            let mut ring = self.points(path.polygon()?)?;
            if !bound.orientation()? {
                ring.reverse();
            }
            rings.push(ring);
        }
        // Not every file marks the outer bound, but it is always the largest.
        if rings.len() > 1 {
            let size = |ring: &[DVec3]| area_vector(&ring.iter().map(DVec3::to_array).collect::<Vec<_>>()).length();
            let largest = rings.iter().map(|ring| size(ring)).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            rings.swap(0, largest.map_or(0, |(index, _)| index));
        }
        Ok(rings)
    }

    /// The points that a face set's indices refer to. `order` is its PnIndex.
    fn vertices(&mut self, set: IfcTessellatedFaceSet<'m>, order: Option<List<'m, i64>>) -> Result<Vec<DVec3>> {
        let points = point_list(self.visit(set.coordinates()?)?.into())?;
        match order {
            Some(order) => pick(set.view(), &points, &order.to_integers()?),
            None => Ok(points),
        }
    }

    fn triangles(&mut self, set: IfcTriangulatedFaceSet<'m>) -> Result<Vec<Face>> {
        // The first edition of IFC4 had NormalIndex, a list of lists, in the place of PnIndex.
        let order = set.optional_in::<List<'m, Value<'m>>>(IfcTriangulatedFaceSet::NAME, "PnIndex")?;
        let is_normal_index =
            order.and_then(|mut order| order.next()).transpose()?.is_some_and(|first| first.as_list().is_some());
        let points = self.vertices(set.into(), set.pn_index()?.filter(|_| !is_normal_index))?;
        let terrain = set.cast::<IfcTriangulatedIrregularNetwork>();
        let flags = terrain.map_or(Ok(Vec::new()), |terrain| terrain.flags()?.to_integers())?;
        let mut faces = Vec::new();
        for (index, corners) in set.coord_index()?.enumerate() {
            // A terrain's voids and holes have negative flags.
            if flags.get(index).is_none_or(|&flag| flag >= 0) {
                faces.push(vec![pick(set.view(), &points, &corners?.to_integers()?)?]);
            }
        }
        Ok(faces)
    }

    fn polygonal(&mut self, set: IfcPolygonalFaceSet<'m>) -> Result<Vec<Face>> {
        let (points, mut faces) = (self.vertices(set.into(), set.pn_index()?)?, Vec::new());
        for face in self.members(set.faces()?)? {
            let holes = face.cast::<IfcIndexedPolygonalFaceWithVoids>().map(|face| face.inner_coord_indices());
            let rings = [face.coord_index()].into_iter().chain(holes.transpose()?.into_iter().flatten());
            faces.push(rings.map(|ring| pick(face.view(), &points, &ring?.to_integers()?)).collect::<Result<_>>()?);
        }
        Ok(faces)
    }
}
