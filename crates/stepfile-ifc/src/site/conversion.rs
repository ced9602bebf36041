//! The conversion from a project's coordinates to a map's.

use crate::Transform;

/// A coordinate reference system.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Crs {
    pub(super) name: Option<String>,
    pub(super) description: Option<String>,
    pub(super) geodetic_datum: Option<String>,
    pub(super) vertical_datum: Option<String>,
    pub(super) projection: Option<String>,
    pub(super) zone: Option<String>,
    pub(super) map_unit: Option<f64>,
}

impl Crs {
    /// The system with a name such as `EPSG:32616`.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..Self::default() }
    }

    /// Its name, mostly an EPSG code.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The number in a name that starts like `EPSG:32616` or `urn:ogc:def:crs:EPSG::32616`.
    pub fn epsg(&self) -> Option<u32> {
        let name = self.name.as_ref()?.trim().to_ascii_uppercase();
        let code = name.trim_start_matches("URN:OGC:DEF:CRS:").strip_prefix("EPSG")?.trim_start_matches([':', ' ']);
        // A name without a number here has no EPSG code, which is not an error.
        code.split([' ', ',', '+', ';']).next()?.parse().ok()
    }

    accessors! { text:
        /// Its name for people.
        description with_description;
        /// The datum of positions, such as `ETRS89`.
        geodetic_datum with_geodetic_datum;
        /// The datum of heights, such as `NAVD88`.
        vertical_datum with_vertical_datum;
        /// The projection, such as `UTM`.
        projection with_projection;
        /// The zone of the projection, such as `16N`.
        zone with_zone;
    }

    accessors! { f64:
        /// How many metres make one unit of the map. Without it, the standard takes the project's length unit.
        map_unit with_map_unit;
    }

    pub(super) fn texts(&mut self) -> [(&'static str, &mut Option<String>); 6] {
        [
            ("Name", &mut self.name),
            ("Description", &mut self.description),
            ("GeodeticDatum", &mut self.geodetic_datum),
            ("VerticalDatum", &mut self.vertical_datum),
            ("MapProjection", &mut self.projection),
            ("MapZone", &mut self.zone),
        ]
    }
}

/// Where the project lies on a map, in the file's own numbers: an IfcMapConversion, an IfcMapConversionScaled,
/// an IfcRigidOperation or an `ePSet_MapConversion`.
///
/// ```
/// # use stepfile_ifc::{Model, ifc::IfcSite};
/// # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
/// let map = model.map_conversion()?.unwrap();
/// assert_eq!(map.crs().epsg(), Some(25832));
/// assert_eq!(map.to_map([0.0, 0.0, 3000.0]), Some([503708.7, 5374095.9, 344.5]));
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MapConversion {
    pub(super) crs: Crs,
    pub(super) origin: [f64; 3],
    pub(super) x_axis_abscissa: Option<f64>,
    pub(super) x_axis_ordinate: Option<f64>,
    pub(super) scale: Option<f64>,
    pub(super) factors: Option<[f64; 3]>,
    pub(super) is_angular: bool,
    /// From the project's coordinates to the context's WorldCoordinateSystem. `origin` is where that system's origin is.
    pub(super) frame: Transform,
}

impl MapConversion {
    /// Puts the project's origin at these eastings, northings and height, in the map's unit.
    pub fn new(crs: Crs, origin: [f64; 3]) -> Self {
        Self {
            crs,
            origin,
            x_axis_abscissa: None,
            x_axis_ordinate: None,
            scale: None,
            factors: None,
            is_angular: false,
            frame: Transform::IDENTITY,
        }
    }

    /// The map's system.
    pub fn crs(&self) -> &Crs {
        &self.crs
    }

    /// The eastings, northings and height of the origin of the context's world coordinate system.
    pub fn origin(&self) -> [f64; 3] {
        self.origin
    }

    /// The same rotation and scale, with another [`origin`](Self::origin).
    #[must_use]
    pub fn with_origin(self, origin: [f64; 3]) -> Self {
        Self { origin, ..self }
    }

    /// Whether the origin is in angles and not in lengths, as an IfcRigidOperation's may be.
    pub fn is_angular(&self) -> bool {
        self.is_angular
    }

    accessors! { f64:
        /// How far east the project's x axis points.
        x_axis_abscissa with_x_axis_abscissa;
        /// How far north the project's x axis points.
        x_axis_ordinate with_x_axis_ordinate;
        /// Map units for each project unit: 0.001 for millimetres on a map in metres. Unset means 1.
        scale with_scale;
    }

    accessors! { [f64; 3]:
        /// Further scales along x, y and z. Only IFC4X3 has them.
        factors with_factors;
    }

    /// From the project's coordinates to the map's; `None` if it is angular or a scale is zero.
    pub fn transform(&self) -> Option<Transform> {
        let axis = glam::DVec2::new(self.x_axis_abscissa.unwrap_or(0.0), self.x_axis_ordinate.unwrap_or(0.0));
        let [cos, sin] = axis.normalize_or(glam::DVec2::X).to_array();
        let [x, y, z] = self.factors.unwrap_or([1.0; 3]).map(|factor| factor * self.scale.unwrap_or(1.0));
        let axes = [[x * cos, x * sin, 0.0], [-y * sin, y * cos, 0.0], [0.0, 0.0, z]];
        Some(Transform::new(self.origin, axes) * self.frame)
            .filter(|to_map| !self.is_angular && to_map.inverse().is_some())
    }

    /// The eastings, northings and height of a point of the project, by [`transform`](Self::transform).
    pub fn to_map(&self, point: [f64; 3]) -> Option<[f64; 3]> {
        Some(self.transform()?.apply(point))
    }

    /// The inverse of [`to_map`](Self::to_map).
    pub fn to_local(&self, point: [f64; 3]) -> Option<[f64; 3]> {
        Some(self.transform()?.inverse()?.apply(point))
    }
}
