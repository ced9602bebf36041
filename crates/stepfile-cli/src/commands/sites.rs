use crate::job::{Job, Needs};
use crate::terminal::{DIM, brief, grouped, text_out, title, write_fields};
use crate::{json, output, report};
use serde_json::{Value as Json, json};
use std::collections::HashSet;
use std::io::Write;
use std::path::PathBuf;
use stepfile::{Diagnostic, Diagnostics, Result, Severity};
use stepfile_ifc::geometry::Footprint;
use stepfile_ifc::ifc::IfcSite;
use stepfile_ifc::site::MapConversion;
use stepfile_ifc::{Model, TypedView};
use stepfile_map::Plan;

/// The limit to the points of all footprints together.
const MOST_POINTS: usize = 20_000_000;

/// Show each site with its position, address and georeferencing
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stepfile sites house.ifc\n  stepfile sites house.ifc --json\n  stepfile sites house.ifc --geojson > house.geojson\n  stepfile sites house.ifc --svg > house.svg"
)]
pub(crate) struct Sites {
    file: PathBuf,
    /// Print JSON
    #[arg(long, group = "form")]
    json: bool,
    /// Print the sites and their geographic elements as GeoJSON
    #[arg(long, group = "form")]
    geojson: bool,
    /// Draw the sites and their geographic elements as an SVG plan
    #[arg(long, group = "form")]
    svg: bool,
}

/// Goes on after an error, and notes each once, however many sites it affects.
struct Reader<'m> {
    model: &'m Model,
    found: Diagnostics,
    seen: HashSet<String>,
    /// The number of points in the footprints so far.
    points: usize,
}

impl Sites {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let model = job.model(&self.file, Needs::Schema)?;
        let mut reader = Reader { model: &model, found: job.options.diagnostics(), seen: HashSet::new(), points: 0 };
        let sites = model.all::<IfcSite>();
        let printed = if self.json {
            json::print(&sites.map(|site| reader.json(site)).collect())
        } else if self.geojson || self.svg {
            let plan = Plan::new(&model, &mut reader.found);
            let text = if self.svg { plan.to_svg() } else { plan.to_geojson(&mut reader.found) };
            let mut out = output::stdout();
            out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(Into::into)
        } else {
            if sites.clone().next().is_none() && job.status() == 0 {
                report::note("the file has no site");
            }
            note_disagreements(&model, &mut reader.found);
            reader.print_text(sites)
        };
        job.report(&self.file, Some(model.document()), &reader.found);
        printed
    }
}

/// The warnings of the map that say that the file contradicts itself. The others are only about GeoJSON's places.
const DISAGREEMENTS: [&str; 3] = ["positions-disagree", "doubtful-scale", "doubtful-map-unit"];

/// Whether position, map conversion and units agree shows only when the sites are put on the earth.
fn note_disagreements(model: &Model, found: &mut Diagnostics) {
    // A map conversion that cannot be read is reported with the fields of its site.
    if model.all::<IfcSite>().any(|site| matches!(site.map_conversion(), Ok(Some(_)))) {
        let mut all = Diagnostics::new();
        Plan::new(model, &mut all).to_geojson(&mut all);
        let doubts = all.iter().filter(|finding| DISAGREEMENTS.contains(&finding.code()));
        doubts.for_each(|doubt| found.push(doubt.clone()));
    }
}

impl Reader<'_> {
    /// The value, or an empty one after noting the error.
    fn take<T: Default>(&mut self, result: Result<T>) -> T {
        result.unwrap_or_else(|error| {
            if self.seen.insert(error.to_string()) {
                self.found.push(match error.diagnostic() {
                    // The file is not at fault for what this program cannot do.
                    Some(fault) if fault.code() == "not-supported" => {
                        let warning = Diagnostic::new(Severity::Warning, fault.code(), fault.message());
                        self.model.document().locate(warning.with_span(fault.span()).with_id(fault.id()))
                    }
                    Some(fault) => fault.clone(),
                    None => Diagnostic::new(Severity::Error, "wrong-type", error.to_string()),
                });
            }
            T::default()
        })
    }

    fn json(&mut self, site: IfcSite<'_>) -> Json {
        let address = self.take(site.address()).map(|address| {
            json!({
                "lines": address.lines(), "town": address.town(), "region": address.region(), "postal_code": address.postal_code(),
                "country": address.country(), "postal_box": address.postal_box(), "internal_location": address.internal_location(),
                "purpose": address.purpose().map(|purpose| purpose.as_str()), "user_defined_purpose": address.user_defined_purpose(),
                "description": address.description(),
            })
        });
        let map = self.take(site.map_conversion()).map(|map| {
            let ([eastings, northings, height], crs) = (map.origin(), map.crs());
            json!({
                "crs": crs.name(), "eastings": eastings, "northings": northings, "height": height,
                "x_axis_abscissa": map.x_axis_abscissa(), "x_axis_ordinate": map.x_axis_ordinate(), "scale": map.scale(),
                "factors": map.factors(), "angular": map.is_angular(), "map_unit": crs.map_unit(),
                "geodetic_datum": crs.geodetic_datum(), "vertical_datum": crs.vertical_datum(),
            })
        });
        json!({
            "id": site.id().get(), "global_id": site.label("GlobalId"), "name": self.take(site.name()),
            "latitude": self.take(site.latitude()).map(|angle| angle.degrees()),
            "longitude": self.take(site.longitude()).map(|angle| angle.degrees()),
            "elevation": self.take(site.elevation()), "land_title_number": self.take(site.land_title_number()),
            "address": address, "map_conversion": map, "true_north": self.take(site.true_north()),
        })
    }

    fn print_text<'m>(&mut self, sites: impl Iterator<Item = IfcSite<'m>>) -> Result<()> {
        let mut out = text_out();
        for (index, site) in sites.enumerate() {
            writeln!(out, "{}{}", if index > 0 { "\n" } else { "" }, title(site.view()))?;
            let fields = self.fields(site).into_iter().filter_map(|(label, text)| Some((label, brief(&text?, 300))));
            let fields: Vec<_> = fields.filter(|(_, text)| !text.is_empty()).collect();
            write_fields(&mut out, "  ", &fields)?;
            if fields.is_empty() {
                writeln!(out, "  {DIM}no position, address or georeferencing{DIM:#}")?;
            }
        }
        Ok(out.flush()?)
    }

    /// Many sites may share one huge shape, so there is a limit to all of them together.
    fn footprint(&mut self, site: IfcSite<'_>) -> Option<Footprint> {
        let footprint = (self.points < MOST_POINTS).then(|| site.footprint())?;
        self.points += match &footprint {
            Ok(Some(outline)) => {
                let runs =
                    outline.polygons().iter().flat_map(|polygon| polygon.holes()).chain(outline.lines()).map(Vec::len);
                runs.chain(outline.polygons().iter().map(|polygon| polygon.outer().len())).sum()
            }
            Err(error) if error.diagnostic().is_some_and(|fault| fault.code() == "limit-exceeded") => MOST_POINTS,
            _ => 0,
        };
        if self.points >= MOST_POINTS {
            let message = "the footprints have too many points; those of later sites are not measured";
            let error = Diagnostic::new(Severity::Error, "limit-exceeded", message).with_id(site.id());
            self.found.push(self.model.document().locate(error.with_span(site.instance().span())));
        }
        self.take(footprint).filter(|outline| !outline.polygons().is_empty())
    }

    fn fields(&mut self, site: IfcSite<'_>) -> Vec<(&'static str, Option<String>)> {
        let position = match (self.take(site.latitude()), self.take(site.longitude())) {
            (Some(north), Some(east)) => {
                Some(format!("{north} {east}  ({:.6}, {:.6})", north.degrees(), east.degrees()))
            }
            (north, east) => north.map(|angle| angle.to_string()).or(east.map(|angle| angle.to_string())),
        };
        let text = |text: Option<&str>| text.map(str::to_owned);
        let metres = |value: f64| format!("{} m", number(value, 3));
        let area = |value: f64| format!("{} m²", number(value, 2));
        let north = self.take(site.true_north()).map(|[x, y]| turned((-x).atan2(y), "the y axis"));
        let mut fields = vec![
            ("Long name", text(self.take(site.long_name()).as_deref())),
            ("Description", text(self.take(site.description()).as_deref())),
            ("Position", position),
            ("Elevation", self.take(site.elevation()).map(|height| metres(height) + " above sea level")),
            ("Address", self.take(site.address()).map(|address| address.to_string())),
            ("Land title", text(self.take(site.land_title_number()).as_deref())),
            ("True north", north),
        ];
        fields.extend(self.take(site.map_conversion()).iter().flat_map(map_fields));
        let footprint = self.footprint(site).and_then(|outline| {
            let unit = self.take(site.project_unit("IfcLengthMeasure").map(Some))?;
            Some(format!(
                "{}, perimeter {}",
                area(unit.to_si(unit.to_si(outline.area()))),
                metres(unit.to_si(outline.perimeter()))
            ))
        });
        fields.push(("Footprint", footprint));
        let (common, quantities) = (self.take(site.common()), self.take(site.quantities()));
        let land = self.take(site.land_registration());
        let provisional = if land.is_permanent_id() == Some(false) { " (provisional)" } else { "" };
        fields.extend([
            ("Gross area", quantities.gross_area().map(area)),
            ("Gross perimeter", quantities.gross_perimeter().map(metres)),
            ("Total area", common.total_area().map(area)),
            ("Buildable area", common.buildable_area().map(area)),
            ("Coverage ratio", common.site_coverage_ratio().map(|ratio| number(ratio, 3))),
            ("Floor area ratio", common.floor_area_ratio().map(|ratio| number(ratio, 3))),
            ("Height limit", common.building_height_limit().map(metres)),
            ("Reference", text(common.reference())),
            ("Land id", land.land_id().map(|id| format!("{id}{provisional}"))),
            ("Land title id", text(land.land_title_id())),
        ]);
        fields
    }
}

fn map_fields(map: &MapConversion) -> [(&'static str, Option<String>); 4] {
    let (crs, [first, second, height]) = (map.crs(), map.origin());
    let names = [crs.name(), crs.description(), crs.vertical_datum()].into_iter().flatten();
    let origin = match crs.map_unit() {
        _ if map.is_angular() => format!("angles {first}, {second}  H {height}"),
        None => format!("E {first}  N {second}  H {height}"),
        Some(1.0) => format!("E {first}  N {second}  H {height}  (metres)"),
        Some(metres) => format!("E {first}  N {second}  H {height}  (units of {} m)", number(metres, 9)),
    };
    let axis = map.x_axis_ordinate().map(|north| turned(north.atan2(map.x_axis_abscissa().unwrap_or(0.0)), "east"));
    let factors = map.factors().map(|[x, y, z]| format!("{} times {x}, {y}, {z}", map.scale().unwrap_or(1.0)));
    [
        ("Map", Some(names.filter(|name| !name.is_empty()).collect::<Vec<_>>().join(", "))),
        ("Map origin", Some(origin)),
        ("Project x axis", axis),
        ("Map scale", factors.or(map.scale().map(|scale| scale.to_string()))),
    ]
}

/// `16.26° clockwise from the y axis`
fn turned(radians: f64, from: &str) -> String {
    match number(radians.to_degrees().abs(), 3).as_str() {
        "0" => format!("in line with {from}"),
        degrees => format!("{degrees}° {}clockwise from {from}", if radians > 0.0 { "anti" } else { "" }),
    }
}

/// `1,234.5`
fn number(value: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$}", value.abs());
    let (integer, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let text = format!("{}.{}", grouped(integer), fraction.trim_end_matches('0'));
    format!("{}{}", if value < 0.0 && text != "0." { "-" } else { "" }, text.trim_end_matches('.'))
}
