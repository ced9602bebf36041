//! The surface colour that a style assigns.

use crate::read::{is_named, targets, text};
use std::fmt;
use stepfile::Result;
use stepfile_model::View;

const PREDEFINED: [(&str, [f64; 3]); 8] = [
    ("black", [0.0, 0.0, 0.0]),
    ("red", [1.0, 0.0, 0.0]),
    ("green", [0.0, 1.0, 0.0]),
    ("blue", [0.0, 0.0, 1.0]),
    ("yellow", [1.0, 1.0, 0.0]),
    ("magenta", [1.0, 0.0, 1.0]),
    ("cyan", [0.0, 1.0, 1.0]),
    ("white", [1.0, 1.0, 1.0]),
];

/// The colour of a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour {
    rgb: [f64; 3],
    transparency: f64,
}

impl Colour {
    /// Red, green and blue as the file has them, from 0 to 1.
    pub fn rgb(self) -> [f64; 3] {
        self.rgb
    }

    /// From 0 for opaque to 1 for clear.
    pub fn transparency(self) -> f64 {
        self.transparency
    }

    /// A form that can be hashed.
    pub(super) fn key(self) -> [u64; 4] {
        let [red, green, blue] = self.rgb;
        [red, green, blue, self.transparency].map(f64::to_bits)
    }
}

/// `#cc9933`
impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.rgb.map(|part| (part * 255.0).round() as u8);
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// The colour that a `presentation_style_assignment` gives to surfaces. That of their back counts only if it is the
/// only one.
pub(super) fn surface_colour(assignment: View<'_>) -> Result<Option<Colour>> {
    let mut of_back = None;
    for usage in of_kind(assignment, "styles", "surface_style_usage")? {
        let colour = side_colour(usage.required("style")?)?;
        if usage.value("side")?.as_enum() == Some("NEGATIVE") {
            of_back = of_back.or(colour);
        } else if colour.is_some() {
            return Ok(colour);
        }
    }
    Ok(of_back)
}

fn side_colour(side: View<'_>) -> Result<Option<Colour>> {
    let (mut colours, mut transparency) = (Vec::new(), 0.0);
    for area in of_kind(side, "styles", "surface_style_fill_area")? {
        for fill in of_kind(area.required("fill_area")?, "fill_styles", "fill_area_style_colour")? {
            colours.extend(rgb(fill.required("fill_colour")?)?);
        }
    }
    for rendering in of_kind(side, "styles", "surface_style_rendering")? {
        colours.extend(rendering.get("surface_colour")?.map(rgb).transpose()?.flatten());
        for transparent in of_kind(rendering, "properties", "surface_style_transparent")? {
            transparency = transparent.required("transparency")?;
        }
    }
    Ok(colours.first().map(|&rgb| Colour { rgb, transparency }))
}

fn of_kind<'m>(view: View<'m>, attribute: &str, entity: &str) -> Result<Vec<View<'m>>> {
    Ok(targets(view, "", attribute)?.into_iter().filter(|item| item.is_a(entity)).collect())
}

/// A plain `COLOUR()` leaves the choice to the viewer, and gives `None`.
fn rgb(colour: View<'_>) -> Result<Option<[f64; 3]>> {
    if colour.is_a("colour_rgb") {
        return Ok(Some([colour.required("red")?, colour.required("green")?, colour.required("blue")?]));
    }
    let Some(name) = text(colour, "name")? else { return Ok(None) };
    let known = PREDEFINED.iter().find(|(known, _)| is_named(Some(&name), known));
    let unknown = || colour.fault("not-supported", format!("`{name}` is none of the standard's eight colours"));
    known.map(|&(_, rgb)| Some(rgb)).ok_or_else(unknown)
}
