//! Survey points and breaklines.

use super::transform::vector;
use super::{Reader, placed, point_list};
use crate::TypedView;
use crate::ifc::{IfcPoint, IfcProduct};
use stepfile::Result;

/// The measured points of a terrain, and the lines that its triangles must not cross.
#[derive(Clone, Debug, PartialEq)]
pub struct Survey {
    points: Vec<[f64; 3]>,
    breaklines: Vec<Vec<[f64; 3]>>,
}

impl Survey {
    /// The points, in file order.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The breaklines, in file order.
    pub fn breaklines(&self) -> &[Vec<[f64; 3]>] {
        &self.breaklines
    }
}

impl IfcProduct<'_> {
    /// Its `SurveyPoints`: points and point lists, with the curves among them as breaklines.
    pub fn survey_points(&self) -> Result<Option<Survey>> {
        let mut reader = Reader::new(self.view());
        let Some(items) = reader.items(*self, "SurveyPoints")? else { return Ok(None) };
        let (mut points, mut breaklines) = (Vec::new(), Vec::new());
        for item in items {
            for view in reader.elements(item.view)? {
                if let Some(list) = view.cast() {
                    points.extend(placed(view, &item.transform, &point_list(list)?)?);
                } else if view.is::<IfcPoint>() {
                    points.extend(placed(view, &item.transform, &[vector(view)?])?);
                } else {
                    breaklines.push(placed(view, &item.transform, &reader.curve(view)?)?);
                }
            }
        }
        Ok(Some(Survey { points, breaklines }))
    }
}
