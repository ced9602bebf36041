//! Finds the attributes that only write out what omitting them would mean.
//!
//! `IFCAXIS2PLACEMENT3D(#1,#2,#3)` with the directions (0,0,1) and (1,0,0) is the same placement as
//! `IFCAXIS2PLACEMENT3D(#1,$,$)`, so both must get the same fingerprint. The defaults are those of the schemas' derived
//! attributes (IfcBuildAxes, IfcBaseAxis, Scl) and of the documentation of each attribute.
//!
//! Placements are among the most numerous instances, so this module reads parameters by position, and not through
//! typed views. A value that cannot be read is never taken for a default. It is compared as it is written, and so no
//! error needs reporting here.

use super::node::Positions;
use super::roles::{PerRole, Role};
use crate::ifc::*;
use crate::{Model, TypedView};
use glam::{DVec2, DVec3};
use stepfile::{Id, Instance, Param};

/// What an attribute is for. That decides what its default is.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    /// The default is this number.
    Number(f64),
    /// The default is this enumeration item.
    Item(&'static str),
    /// The default is a placement or an operator that changes nothing.
    Transform,
    /// The default is 1.
    Scale,
    /// The default is the value of `Scale`.
    FurtherScale,
    /// The axes in space. The default of x depends on z, and that of y on both.
    X,
    Y,
    Z,
    /// The axes in a plane. The default of each depends on the other.
    PlaneX,
    PlaneY,
    /// The two components of the x axis of a map conversion.
    Abscissa,
    Ordinate,
    TrueNorth,
    /// These have no default, but are needed to judge others.
    Origin,
    WorldAxes,
    Components,
}

const MEANINGS: [(&str, &str, Meaning); 34] = [
    (IfcCartesianPoint::NAME, "Coordinates", Meaning::Components),
    (IfcDirection::NAME, "DirectionRatios", Meaning::Components),
    (IfcPlacement::NAME, "Location", Meaning::Origin),
    (IfcAxis1Placement::NAME, "Axis", Meaning::Z),
    (IfcAxis2Placement2D::NAME, "RefDirection", Meaning::PlaneX),
    (IfcAxis2Placement3D::NAME, "Axis", Meaning::Z),
    (IfcAxis2Placement3D::NAME, "RefDirection", Meaning::X),
    (IfcCartesianTransformationOperator::NAME, "LocalOrigin", Meaning::Origin),
    (IfcCartesianTransformationOperator::NAME, "Scale", Meaning::Scale),
    (IfcCartesianTransformationOperator::NAME, "Scale2", Meaning::FurtherScale),
    (IfcCartesianTransformationOperator::NAME, "Scale3", Meaning::FurtherScale),
    (IfcCartesianTransformationOperator2D::NAME, "Axis1", Meaning::PlaneX),
    (IfcCartesianTransformationOperator2D::NAME, "Axis2", Meaning::PlaneY),
    (IfcCartesianTransformationOperator3D::NAME, "Axis1", Meaning::X),
    (IfcCartesianTransformationOperator3D::NAME, "Axis2", Meaning::Y),
    (IfcCartesianTransformationOperator3D::NAME, "Axis3", Meaning::Z),
    (IfcParameterizedProfileDef::NAME, "Position", Meaning::Transform),
    (IfcSweptAreaSolid::NAME, "Position", Meaning::Transform),
    (IfcSweptSurface::NAME, "Position", Meaning::Transform),
    (IfcSurfaceTexture::NAME, "TextureTransform", Meaning::Transform),
    (IfcGeometricRepresentationContext::NAME, "WorldCoordinateSystem", Meaning::WorldAxes),
    (IfcGeometricRepresentationContext::NAME, "TrueNorth", Meaning::TrueNorth),
    (IfcMapConversion::NAME, "XAxisAbscissa", Meaning::Abscissa),
    (IfcMapConversion::NAME, "XAxisOrdinate", Meaning::Ordinate),
    (IfcMapConversion::NAME, "Scale", Meaning::Scale),
    (IfcRigidOperation::NAME, "Height", Meaning::Number(0.0)),
    (IfcPointByDistanceExpression::NAME, "OffsetLateral", Meaning::Number(0.0)),
    (IfcPointByDistanceExpression::NAME, "OffsetVertical", Meaning::Number(0.0)),
    (IfcPointByDistanceExpression::NAME, "OffsetLongitudinal", Meaning::Number(0.0)),
    (IfcSurfaceStyleShading::NAME, "Transparency", Meaning::Number(0.0)),
    (IfcIndexedColourMap::NAME, "Opacity", Meaning::Number(1.0)),
    (IfcDoorPanelProperties::NAME, "PanelWidth", Meaning::Number(1.0)),
    (IfcMaterialLayer::NAME, "IsVentilated", Meaning::Item("F")),
    (IfcSpatialStructureElement::NAME, "CompositionType", Meaning::Item("ELEMENT")),
];

/// A non-uniform 3D operator has the most rows in [`MEANINGS`]: an origin, three axes and three scales.
const MOST_ROWS: usize = 7;

/// The rows of [`MEANINGS`] that apply to one type.
pub(super) struct Layout {
    /// Positions with their meanings, sorted by position.
    rows: Vec<(usize, Meaning)>,
    is_vector: bool,
}

impl Layout {
    pub(super) fn new(model: &Model, role: &Role<'_>) -> Self {
        let fitting = MEANINGS.iter().filter(|(entity, ..)| role.is_a(model, entity));
        let rows = fitting.filter_map(|&(_, attribute, meaning)| Some((role.position_of(attribute)?, meaning)));
        let mut rows: Vec<_> = rows.take(MOST_ROWS).collect();
        rows.sort_by_key(|&(position, _)| position);
        let is_vector = rows.pop_if(|(_, meaning)| *meaning == Meaning::Components).is_some();
        Self { rows, is_vector }
    }
}

/// An attribute that has a row in [`MEANINGS`] and is not `$`.
#[derive(Clone, Copy)]
struct Written<'m> {
    position: usize,
    meaning: Meaning,
    param: Param<'m>,
}

/// All such attributes of one instance.
struct Values<'m>([Option<Written<'m>>; MOST_ROWS]);

impl<'m> Values<'m> {
    fn read(instance: &Instance<'m>, layout: &Layout) -> Self {
        let (mut values, mut params) = ([None; MOST_ROWS], instance.params().enumerate());
        for (value, &(position, meaning)) in values.iter_mut().zip(&layout.rows) {
            let param = params.find(|&(at, _)| at == position).map(|(_, param)| param);
            *value = param.filter(|param| !param.is_null()).map(|param| Written { position, meaning, param });
        }
        Self(values)
    }

    fn iter(&self) -> impl Iterator<Item = Written<'m>> {
        self.0.iter().flatten().copied()
    }

    fn get(&self, meaning: Meaning) -> Option<Param<'m>> {
        self.iter().find(|written| written.meaning == meaning).map(|written| written.param)
    }

    /// A number, or `default` if it is omitted.
    fn number_or(&self, meaning: Meaning, default: f64) -> Option<f64> {
        self.get(meaning).map_or(Some(default), Param::as_real)
    }
}

/// A point or a direction.
#[derive(Clone, Copy)]
enum Vector {
    Plane(DVec2),
    Space(DVec3),
}

impl Vector {
    fn in_space(self) -> DVec3 {
        match self {
            Self::Plane(vector) => vector.extend(0.0),
            Self::Space(vector) => vector,
        }
    }
}

/// Whether two vectors point exactly the same way. Their lengths do not matter, since the schemas normalize axes.
fn is_along(first: DVec3, second: DVec3) -> bool {
    first.cross(second) == DVec3::ZERO && first.dot(second) > 0.0
}

/// Exporters share a few directions among all placements, so a small cache saves most of the reading.
const CACHE_SIZE: usize = 64;

pub(super) struct DefaultFinder<'a, 'm> {
    model: &'m Model,
    layouts: &'a PerRole<Layout>,
    cache: [Option<(Id, Vector)>; CACHE_SIZE],
}

impl<'a, 'm> DefaultFinder<'a, 'm> {
    pub(super) fn new(model: &'m Model, layouts: &'a PerRole<Layout>) -> Self {
        Self { model, layouts, cache: [None; CACHE_SIZE] }
    }

    /// The attributes of `instance` that could be omitted, all together, without changing its meaning.
    #[inline]
    pub(super) fn written_defaults(&mut self, instance: &Instance<'m>) -> Positions {
        let layout = self.layouts.of(instance.type_id());
        if layout.rows.is_empty() { Positions::default() } else { self.find(instance, layout) }
    }

    fn find(&mut self, instance: &Instance<'m>, layout: &Layout) -> Positions {
        let values = Values::read(instance, layout);
        let defaults = values.iter().filter(|&written| self.is_default(written, &values) == Some(true));
        defaults.map(|written| written.position).collect()
    }

    /// `None` if a value that the answer depends on cannot be read.
    fn is_default(&mut self, Written { meaning, param, .. }: Written<'m>, values: &Values<'m>) -> Option<bool> {
        Some(match meaning {
            Meaning::Number(number) => param.as_real()? == number,
            Meaning::Item(item) => param.as_enum()? == item,
            Meaning::Scale => param.as_real()? == 1.0,
            Meaning::FurtherScale => param.as_real()? == values.number_or(Meaning::Scale, 1.0)?,
            Meaning::Abscissa | Meaning::Ordinate => {
                values.number_or(Meaning::Abscissa, 1.0)? > 0.0 && values.number_or(Meaning::Ordinate, 0.0)? == 0.0
            }
            Meaning::Z => is_along(self.in_space(param)?, DVec3::Z),
            Meaning::X => {
                // The x axis is the part of `toward` that is perpendicular to z. Either of the two may be written.
                let (written, z) = (self.in_space(param)?, self.axis_or(values, Meaning::Z, DVec3::Z)?);
                let toward = default_toward_x(z);
                let x = z.cross(toward).cross(z);
                x != DVec3::ZERO && (is_along(written, toward) || is_along(written, x))
            }
            Meaning::Y => {
                // An omitted y axis is the perpendicular that is nearer to (0,1,0). Where that is a mirror image,
                // readers disagree about it, so the written axis is not taken for the default.
                let (written, z) = (self.in_space(param)?, self.axis_or(values, Meaning::Z, DVec3::Z)?);
                let y = z.cross(self.axis_or(values, Meaning::X, default_toward_x(z))?);
                y.y > 0.0 && (is_along(written, DVec3::Y) || is_along(written, y))
            }
            Meaning::PlaneX => {
                let y = values.get(Meaning::PlaneY).map_or(Some(DVec3::Y), |y| self.in_plane(y))?;
                is_along(self.in_plane(param)?, DVec3::X) && is_along(y, DVec3::Y)
            }
            Meaning::PlaneY => {
                let x = values.get(Meaning::PlaneX).map_or(Some(DVec3::X), |x| self.in_plane(x))?;
                is_along(self.in_plane(param)?, DVec3::Z.cross(x))
            }
            Meaning::Transform => {
                let origin = self.origin_if_only_moved(param)?;
                self.vector(origin)?.in_space() == DVec3::ZERO
            }
            Meaning::TrueNorth => {
                // The documentation says (0,1), and a subcontext derives the y axis of the world. Both must agree.
                self.origin_if_only_moved(values.get(Meaning::WorldAxes)?)?;
                is_along(self.vector(param)?.in_space(), DVec3::Y)
            }
            Meaning::Origin | Meaning::WorldAxes | Meaning::Components => false,
        })
    }

    /// The origin of the placement or operator that `param` refers to, provided that it neither rotates nor scales.
    /// Such an instance holds no further placement, so the recursion ends here.
    fn origin_if_only_moved(&mut self, param: Param<'m>) -> Option<Param<'m>> {
        let instance = self.model.document().get(param.as_id()?)?;
        let values = Values::read(&instance, self.layouts.of(instance.type_id()));
        let origin = values.get(Meaning::Origin)?;
        let is_neutral = |written: Written<'m>| match written.meaning {
            Meaning::Origin => true,
            Meaning::Transform | Meaning::TrueNorth => false,
            _ => self.is_default(written, &values) == Some(true),
        };
        values.iter().all(is_neutral).then_some(origin)
    }

    fn axis_or(&mut self, values: &Values<'m>, axis: Meaning, default: DVec3) -> Option<DVec3> {
        values.get(axis).map_or(Some(default), |param| self.in_space(param))
    }

    fn in_space(&mut self, param: Param<'m>) -> Option<DVec3> {
        self.vector(param).filter(|vector| matches!(vector, Vector::Space(_))).map(Vector::in_space)
    }

    fn in_plane(&mut self, param: Param<'m>) -> Option<DVec3> {
        self.vector(param).filter(|vector| matches!(vector, Vector::Plane(_))).map(Vector::in_space)
    }

    /// The point or direction that `param` refers to.
    fn vector(&mut self, param: Param<'m>) -> Option<Vector> {
        let (id, document) = (param.as_id()?, self.model.document());
        let entry = &mut self.cache[id.get() as usize % CACHE_SIZE];
        if let Some((_, vector)) = entry.filter(|&(cached, _)| cached == id) {
            return Some(vector);
        }
        let (index, _) = document.index_and_type(id).filter(|&(_, type_id)| self.layouts.of(type_id).is_vector)?;
        let mut numbers = document.param_at(index, 0)?.as_list()?.map(Param::as_real);
        let (x, y) = (numbers.next()??, numbers.next()??);
        let vector = match (numbers.next(), numbers.next()) {
            (None, _) => Vector::Plane(DVec2::new(x, y)),
            (Some(z), None) => Vector::Space(DVec3::new(x, y, z?)),
            (Some(_), Some(_)) => return None,
        };
        *entry = Some((id, vector));
        Some(vector)
    }
}

/// What IfcFirstProjAxis takes for an omitted x direction.
fn default_toward_x(z: DVec3) -> DVec3 {
    if is_along(z, DVec3::X) { DVec3::Y } else { DVec3::X }
}
