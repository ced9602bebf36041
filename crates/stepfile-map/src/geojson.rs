//! GeoJSON, by RFC 7946.

use crate::anchor::Anchor;
use crate::earth::{Place, distance, place_of};
use crate::map::FARTHEST_AGREEMENT;
use crate::plan::{Feature, Plan, Point, Shape, winding};
use crate::report::Report;
use serde_json::{Value as Json, json};
use std::collections::HashMap;
use stepfile_ifc::ifc::IfcSite;
use stepfile_ifc::{Diagnostics, TypedView};

impl Plan<'_> {
    /// A FeatureCollection in longitude and latitude: each site's point and outline, and each element.
    ///
    /// The property `placed_by` is `map_conversion` where the map's EPSG code is known, and else
    /// `reference_point`, for the site's position and true north. With neither, the geometry is null.
    /// Whatever is doubtful or cannot be placed is added to `found`.
    pub fn to_geojson(&self, found: &mut Diagnostics) -> String {
        let (mut report, mut anchors, mut lines) = (Report::new(found), HashMap::new(), Vec::new());
        for feature in &self.features {
            let anchor = anchors.entry(feature.site.map(|site| site.id()));
            let anchor = anchor
                .or_insert_with(|| Anchor::new(self, feature.site, feature.sample().unwrap_or_default(), &mut report));
            lines.extend(to_features(feature, anchor.as_ref(), &mut report).iter().map(Json::to_string));
        }
        // serde_json leaves some control characters raw, and a terminal would obey them.
        let escape = |c: char| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
        let safe =
            |line: String| if line.contains(char::is_control) { line.chars().map(escape).collect() } else { line };
        let lines: Vec<_> = lines.into_iter().map(safe).collect();
        format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", lines.join(",\n"))
    }
}

/// A site gives its point and its shape. An element gives its shape, or else its point.
fn to_features(feature: &Feature<'_>, anchor: Option<&Anchor<'_>>, report: &mut Report<'_>) -> Vec<Json> {
    let (view, shape) = (feature.product.view(), &feature.shape);
    let (mut properties, mut parts) = (properties(feature, anchor, report), Vec::new());
    if view.is::<IfcSite>() || shape.is_empty() {
        let mut place = anchor.zip(feature.origin).and_then(|(anchor, origin)| anchor.near(origin, report)(origin));
        let own = feature.position.map(place_of);
        let apart = place.zip(own).map(|(place, own)| distance(place, own));
        if let Some(apart) = apart.filter(|&apart| apart > FARTHEST_AGREEMENT) {
            let message = format!("the map conversion puts {view} {:.0} km from its own position", apart / 1000.0);
            report.warn(view, "positions-disagree", message);
        }
        // A site's own position holds even if its placement cannot be computed.
        if place.is_none() && own.is_some() && shape.is_empty() {
            (place, properties["placed_by"], properties["crs"]) = (own, "reference_point".into(), Json::Null);
        }
        parts.push(("origin", place.map(|place| json!({"type": "Point", "coordinates": rounded(place)}))));
    }
    if let Some(&sample) = shape.points().next() {
        let kind = if shape.is_body { "body" } else { "footprint" };
        parts.push((kind, anchor.and_then(|anchor| geometry(shape, anchor.near(sample, report)))));
    }
    let to_feature = |(kind, geometry): (&str, Option<Json>)| {
        if geometry.is_none() && anchor.is_some() && feature.origin.is_some() {
            report.warn(view, "not-located", format!("the {kind} of {view} cannot be put on the map"));
        }
        properties["shape"] = kind.into();
        json!({"type": "Feature", "properties": properties, "geometry": geometry})
    };
    parts.into_iter().map(to_feature).collect()
}

fn properties(feature: &Feature<'_>, anchor: Option<&Anchor<'_>>, report: &mut Report<'_>) -> Json {
    let (product, view) = (feature.product, feature.product.view());
    let (placed_by, crs) = match anchor {
        Some(Anchor::Map(map)) => (Some("map_conversion"), Some(map.crs_name())),
        Some(Anchor::Reference(_)) => (Some("reference_point"), None),
        None => (None, None),
    };
    // A malformed GlobalId is still shown as the file has it.
    let mut all = json!({
        "id": product.id().get(), "global_id": product.label("GlobalId"), "type": product.type_name(),
        "name": report.take(view, product.name()), "placed_by": placed_by, "crs": crs,
    });
    if let Some(site) = product.cast::<IfcSite>() {
        all["elevation"] = json!(report.take(view, site.elevation()));
        all["address"] = json!(report.take(view, site.address()).flatten().map(|address| address.to_string()));
    } else {
        let entries = report.take(view, product.classifications()).unwrap_or_default();
        all["site"] = json!(feature.site.map(|site| site.id().get()));
        all["predefined_type"] = json!(report.take(view, product.effective_predefined_type()));
        all["classifications"] = entries
            .iter()
            .map(|entry| json!({"system": entry.system(), "identification": entry.identification(), "name": entry.name()}))
            .collect();
    }
    all
}

/// To about a millimetre.
fn rounded(place: Place) -> Place {
    place.map(|degrees| (degrees * 1e8).round() / 1e8 + 0.0)
}

/// `None` if a point is off the map, or if the shape goes round a pole, where longitudes cannot describe it.
fn geometry(shape: &Shape, locate: impl Fn(Point) -> Option<Place>) -> Option<Json> {
    // Across the antimeridian a shape runs on past 180°, and not back round the earth. All its rings and lines count
    // from the same first point, so a hole stays within its outer ring.
    let start = locate(*shape.points().next()?)?[0];
    let unwrapped = |[east, north]: Place| rounded([east - ((east - start) / 360.0).round() * 360.0, north]);
    let jumps = |run: &[Place]| run.windows(2).any(|ends| (ends[1][0] - ends[0][0]).abs() >= 180.0);
    let run = |run: &Vec<Point>| {
        let places = run.iter().map(|&point| locate(point).map(unwrapped)).collect::<Option<Vec<_>>>()?;
        (!jumps(&places)).then_some(places)
    };
    let ring = |(index, ring): (usize, &Vec<Point>)| {
        let mut ring = run(ring)?;
        ring.push(ring[0]);
        if (winding(&ring) > 0.0) != (index == 0) {
            ring.reverse();
        }
        Some(ring)
    };
    let polygon = |rings: &Vec<Vec<Point>>| rings.iter().enumerate().map(ring).collect::<Option<Json>>();
    let polygons = shape.polygons.iter().map(polygon).collect::<Option<Vec<_>>>()?;
    let lines = shape.lines.iter().map(|line| run(line).map(Json::from)).collect::<Option<Vec<_>>>()?;
    let gather = |(kind, mut members): (&str, Vec<Json>)| match members.len() {
        0 => None,
        1 => Some(json!({"type": kind, "coordinates": members.pop()})),
        _ => Some(json!({"type": format!("Multi{kind}"), "coordinates": members})),
    };
    let mut parts: Vec<_> = [("Polygon", polygons), ("LineString", lines)].into_iter().filter_map(gather).collect();
    if parts.len() > 1 { Some(json!({"type": "GeometryCollection", "geometries": parts})) } else { parts.pop() }
}
