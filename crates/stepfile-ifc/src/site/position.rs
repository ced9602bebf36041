//! Latitude and longitude.

use crate::ifc::IfcSite;
use crate::{List, Model, TypedView, View};
use std::fmt;
use stepfile::{Error, Id, Result, Value};

/// Millionths of a second in a degree, a minute, a second and a millionth.
const PARTS: [i64; 4] = [3_600_000_000, 60_000_000, 1_000_000, 1];

/// The first part that is not zero gives the sign, because exporters differ in which of the other parts they sign.
pub(crate) fn degrees_of(parts: &[f64]) -> f64 {
    let size: f64 = parts.iter().zip(PARTS).map(|(part, weight)| part.abs() * weight as f64).sum();
    (size / PARTS[0] as f64).copysign(parts.iter().copied().find(|&part| part != 0.0).unwrap_or(1.0))
}

fn split(millionths: i64) -> [i32; 4] {
    [millionths / PARTS[0], millionths / PARTS[1] % 60, millionths / PARTS[2] % 60, millionths % PARTS[2]]
        .map(|part| part as i32)
}

macro_rules! angle {
    ($(#[$doc:meta])* $name:ident $noun:literal $limit:literal $positive:literal $negative:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(i64);

        impl $name {
            #[doc = concat!("From signed decimal degrees; refused outside ±", $limit, ".")]
            pub fn from_degrees(degrees: f64) -> Result<Self> {
                if degrees.abs() <= f64::from($limit) {
                    Ok(Self((degrees * PARTS[0] as f64).round() as i64))
                } else {
                    Err(Error::refused(format!("a {} lies within ±{}°, and {degrees}° does not", $noun, $limit)))
                }
            }

            /// From degrees, minutes, seconds and millionths of a second. The first that is not zero gives the sign.
            pub fn from_parts(parts: [i32; 4]) -> Result<Self> {
                Self::from_degrees(degrees_of(&parts.map(f64::from)))
            }

            /// In signed decimal degrees.
            pub fn degrees(self) -> f64 {
                self.0 as f64 / PARTS[0] as f64
            }

            /// Degrees, minutes, seconds and millionths of a second, all with one sign.
            pub fn parts(self) -> [i32; 4] {
                split(self.0)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let [degrees, minutes, seconds, millionths] = split(self.0.abs());
                let fraction = format!(".{millionths:06}");
                let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
                let side = if self.0 < 0 { $negative } else { $positive };
                f.pad(&format!("{degrees}°{minutes:02}′{seconds:02}{fraction}″{side}"))
            }
        }
    };
}

angle! {
    /// A WGS 84 latitude, to a millionth of a second. North is positive. It prints as `41°53′30″N`.
    Latitude "latitude" 90 'N' 'S'
}

angle! {
    /// A WGS 84 longitude, to a millionth of a second. East is positive. It prints as `87°35′40″W`.
    Longitude "longitude" 180 'E' 'W'
}

/// A place on the earth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    latitude: Latitude,
    longitude: Longitude,
}

impl Position {
    /// From its two angles.
    pub fn new(latitude: Latitude, longitude: Longitude) -> Self {
        Self { latitude, longitude }
    }

    /// From signed decimal degrees; refused outside ±90 and ±180.
    pub fn from_degrees(latitude: f64, longitude: f64) -> Result<Self> {
        Ok(Self::new(Latitude::from_degrees(latitude)?, Longitude::from_degrees(longitude)?))
    }

    /// How far north.
    pub fn latitude(self) -> Latitude {
        self.latitude
    }

    /// How far east.
    pub fn longitude(self) -> Longitude {
        self.longitude
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} {}", self.latitude, self.longitude))
    }
}

fn read<T>(site: View<'_>, attribute: &str, make: fn(f64) -> Result<T>) -> Result<Option<T>> {
    let bad = |reason: String| site.fault("bad-position", format!("{attribute} of {site}: {reason}"));
    // The typed getter would refuse parts that are written as reals, whose meaning is certain.
    let parts = site.optional_in::<List<'_, f64>>(IfcSite::NAME, attribute)?.map(List::into_vec).transpose()?;
    match parts.unwrap_or_default().as_slice() {
        [] => Ok(None),
        parts if parts.len() > 4 => Err(bad(format!("an angle has at most four parts, not {}", parts.len()))),
        parts => make(degrees_of(parts)).map(Some).map_err(|error| bad(error.to_string())),
    }
}

impl IfcSite<'_> {
    /// `RefLatitude`. One beyond the poles is the error `bad-position`.
    pub fn latitude(&self) -> Result<Option<Latitude>> {
        read(self.view(), "RefLatitude", Latitude::from_degrees)
    }

    /// `RefLongitude`. One beyond ±180° is the error `bad-position`.
    pub fn longitude(&self) -> Result<Option<Longitude>> {
        read(self.view(), "RefLongitude", Longitude::from_degrees)
    }

    /// Where on the earth the origin of its placement is, if it has both angles.
    pub fn position(&self) -> Result<Option<Position>> {
        Ok(self.latitude()?.zip(self.longitude()?).map(|(latitude, longitude)| Position { latitude, longitude }))
    }
}

impl Model {
    /// Sets a site's [position](IfcSite::position); `None` unsets it.
    pub fn set_position(&mut self, site: impl Into<Id>, position: impl Into<Option<Position>>) -> Result<()> {
        let (site, position) = (self.get::<IfcSite>(site)?.id(), position.into());
        self.transaction(|model| {
            model.set(site, "RefLatitude", Value::from(position.map(|position| position.latitude.parts())))?;
            model.set(site, "RefLongitude", Value::from(position.map(|position| position.longitude.parts())))
        })
    }
}
