//! GeoJSON, by RFC 7946.

use crate::earth::{Anchor, distance};
use crate::plan::{Feature, Plan, Point, Shape, winding};
use crate::report::Report;
use serde_json::{Value as Json, json};
use std::collections::HashMap;
use stepfile_ifc::ifc::IfcSite;
use stepfile_ifc::{Diagnostics, TypedView};

/// A site's position is often only that of the nearest town.
const FARTHEST_AGREEMENT: f64 = 10_000.0;

impl Plan<'_> {
    /// A FeatureCollection in longitude and latitude: each site's point and outline, and each element.
    ///
    /// The property `placed_by` is `map_conversion` where the map's EPSG code is known, and else
    /// `reference_point`, for the site's position and true north. With neither, the geometry is null.
    /// Whatever is doubtful or cannot be placed is added to `found`.
    pub fn to_geojson(&self, found: &mut Diagnostics) -> String {
        let (mut report, mut anchors, mut lines) = (Report::new(found), HashMap::new(), Vec::new());
        for feature in &self.features {
            let (view, origin) = (feature.product.view(), feature.origin);
            let anchor = anchors.entry(feature.site.map(|site| site.id()));
            let anchor =
                anchor.or_insert_with(|| Anchor::new(self, feature.site, origin.unwrap_or_default(), &mut report));
            let (anchor, site) = (anchor.as_ref(), view.cast::<IfcSite>());
            let mut properties = properties(feature, anchor, &mut report);
            let place = anchor.zip(origin).and_then(|(anchor, origin)| anchor.locate(origin));
            let position = site.and_then(|site| report.take(site.position())?);
            let apart = place.zip(position).map(|(place, position)| distance(place, position));
            if let Some(apart) = apart.filter(|&apart| apart > FARTHEST_AGREEMENT) {
                let message = format!("the map conversion puts {view} {:.0} km from its own position", apart / 1000.0);
                report.warn(view, "positions-disagree", message);
            }
            // A site's position holds even if its placement cannot be computed.
            let own = position
                .filter(|_| place.is_none() && feature.shape.is_empty())
                .map(|it| [it.longitude().degrees(), it.latitude().degrees()]);
            if own.is_some() {
                (properties["placed_by"], properties["crs"]) = ("reference_point".into(), Json::Null);
            }
            let (place, mut parts) = (place.or(own), Vec::new());
            if site.is_some() || feature.shape.is_empty() {
                parts.push(("origin", place.map(|place| json!({"type": "Point", "coordinates": rounded(place)}))));
            }
            if !feature.shape.is_empty() {
                let kind = if feature.shape.is_body { "body" } else { "footprint" };
                parts.push((kind, anchor.and_then(|anchor| geometry(&feature.shape, anchor))));
            }
            for (kind, geometry) in parts {
                if geometry.is_none() && anchor.is_some() && origin.is_some() {
                    report.warn(view, "not-located", format!("the {kind} of {view} cannot be put on the map"));
                }
                properties["shape"] = kind.into();
                lines.push(json!({"type": "Feature", "properties": properties, "geometry": geometry}).to_string());
            }
        }
        // serde_json leaves some control characters raw, and a terminal would obey them.
        let escape = |c: char| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
        let safe =
            |line: String| if line.contains(char::is_control) { line.chars().map(escape).collect() } else { line };
        let lines: Vec<_> = lines.into_iter().map(safe).collect();
        format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", lines.join(",\n"))
    }
}

fn properties(feature: &Feature<'_>, anchor: Option<&Anchor>, report: &mut Report<'_>) -> Json {
    let product = feature.product;
    let (placed_by, crs) = match anchor {
        Some(Anchor::Map { crs, .. }) => (Some("map_conversion"), Some(crs)),
        Some(Anchor::Reference { .. }) => (Some("reference_point"), None),
        None => (None, None),
    };
    let mut all = json!({
        "id": product.id().get(), "global_id": product.label("GlobalId"), "type": product.type_name(),
        "name": product.label("Name"), "placed_by": placed_by, "crs": crs,
    });
    if let Some(site) = product.cast::<IfcSite>() {
        all["elevation"] = json!(report.take(site.elevation()));
        all["address"] = json!(report.take(site.address()).flatten().map(|address| address.to_string()));
    } else {
        let entries = report.take(product.classifications()).unwrap_or_default();
        all["site"] = json!(feature.site.map(|site| site.id().get()));
        all["predefined_type"] = json!(report.take(product.effective_predefined_type()));
        all["classifications"] = entries
            .iter()
            .map(|it| json!({"system": it.system(), "identification": it.identification(), "name": it.name()}))
            .collect();
    }
    all
}

/// To about a millimetre.
fn rounded(place: [f64; 2]) -> [f64; 2] {
    place.map(|degrees| (degrees * 1e8).round() / 1e8 + 0.0)
}

fn geometry(shape: &Shape, anchor: &Anchor) -> Option<Json> {
    let run = |run: &Vec<Point>| {
        let mut places = run.iter().map(|&point| anchor.locate(point)).collect::<Option<Vec<_>>>()?;
        // Across the antimeridian a shape runs on past 180°, and not back round the earth.
        let start = places.first()?[0];
        places.iter_mut().for_each(|place| place[0] -= ((place[0] - start) / 360.0).round() * 360.0);
        Some(places.into_iter().map(rounded).collect::<Vec<_>>())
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
