//! The plan as a picture.

use crate::plan::{Feature, Plan, Point};
use stepfile_ifc::ifc::IfcSite;

const WIDTH: f64 = 900.0;
const MARGIN: f64 = 50.0;
/// The bands above and below the drawing, for the title and north arrow and for the scale bar.
const HEAD: f64 = 110.0;
const FOOT: f64 = 90.0;
const TALLEST_DRAWING: f64 = 800.0;

/// With more elements than this, names would hide the drawing; each still has its tooltip.
const MOST_LABELS: usize = 40;
const INK: &str = "#2b3137";

/// From the project's plan to the page.
struct Page {
    centre: [f64; 2],
    zoom: f64,
    height: f64,
}

impl Page {
    fn at(&self, point: &Point) -> [f64; 2] {
        let [x, y] = [0, 1].map(|axis| (point[axis] - self.centre[axis]) * self.zoom);
        [WIDTH / 2.0 + x, (HEAD + self.height - FOOT) / 2.0 - y]
    }

    fn path(&self, run: &[Point]) -> String {
        let steps = run.iter().map(|point| self.at(point)).map(|[x, y]| format!("{x:.2} {y:.2}"));
        format!("M{}", steps.collect::<Vec<_>>().join("L"))
    }
}

/// The centre and the size of the box round some points.
fn bounds<'p>(points: impl Iterator<Item = &'p Point>) -> Option<([f64; 2], [f64; 2])> {
    let boxes = points.map(|&[x, y, _]| [x, y, x, y]);
    let [left, bottom, right, top] =
        boxes.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])?;
    Some(([left.midpoint(right), bottom.midpoint(top)], [right - left, top - bottom]))
}

/// Text from the file, cut short, and without what XML forbids or a terminal would obey.
fn escaped(text: &str, longest: usize) -> String {
    let escape = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(c)),
        '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}' => " ".into(),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    text.chars().take(longest).map(escape).chain(text.chars().nth(longest).map(|_| "…".into())).collect()
}

fn text([x, y]: [f64; 2], size: u32, anchor: &str, content: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" text-anchor="{anchor}" fill="{INK}">{content}</text>"#)
}

impl Feature<'_> {
    /// What has to fit on the page. An origin may lie far from its shape, and is then left off.
    fn extent(&self) -> impl Iterator<Item = &Point> {
        self.shape.points().chain(self.origin.iter().filter(|_| self.shape.is_empty()))
    }
}

impl Plan<'_> {
    /// A plan with the project's y axis up, a north arrow and a scale bar. It needs no georeferencing.
    pub fn to_svg(&self) -> String {
        let is_site = |feature: &&Feature<'_>| feature.product.is::<IfcSite>();
        let drawn = self
            .features
            .iter()
            .filter(|feature| !is_site(feature) || !feature.shape.is_empty())
            .flat_map(Feature::extent);
        let extent = bounds(drawn).or_else(|| bounds(self.features.iter().flat_map(Feature::extent)));
        let (centre, size) = extent.unwrap_or_default();
        let least = self.metres.map_or(1.0, |metres| 10.0 / metres);
        let zoom = ((WIDTH - 2.0 * MARGIN) / size[0].max(least)).min(TALLEST_DRAWING / size[1].max(least));
        let height = (HEAD + (size[1] * zoom).max(200.0) + FOOT).round();
        let page = Page { centre, zoom, height };

        let main = self.features.iter().find(is_site);
        let site = main.and_then(|feature| feature.site);
        let title = site.and_then(|site| site.label("Name")).filter(|name| !name.is_empty());
        let title = escaped(title.as_deref().unwrap_or("Site plan"), 55);
        let mut parts = vec![
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif">"#
            ),
            format!(r#"<title>{title}</title><rect width="{WIDTH}" height="{height}" fill="white"/>"#),
            text([MARGIN, 50.0], 22, "start", &title),
        ];
        let position = main.and_then(|feature| feature.position);
        parts.extend(position.map(|position| text([MARGIN, 74.0], 13, "start", &position.to_string())));
        parts.extend(self.features.iter().map(|feature| draw(feature, &page)));
        if self.features.iter().filter(|feature| !is_site(feature)).count() <= MOST_LABELS {
            parts.extend(labels(
                self.features.iter().filter(|feature| feature.site != site || !is_site(feature)),
                &page,
            ));
        }
        if self.features.iter().all(|feature| is_site(&feature) && feature.shape.is_empty()) {
            parts.push(text([WIDTH / 2.0, height - FOOT], 13, "middle", "No footprint or geographic element to draw"));
        }
        parts.extend(self.north.map(north_arrow));
        parts.extend(self.metres.and_then(|metres| scale_bar(zoom / metres, height)));
        parts.join("\n") + "\n</svg>\n"
    }
}

fn draw(feature: &Feature<'_>, page: &Page) -> String {
    let (product, shape) = (feature.product, &feature.shape);
    let is_site = product.is::<IfcSite>();
    let (fill, opacity, stroke) = if is_site { ("#f1ecdc", 1.0, "#7a6a45") } else { ("#8fbf7f", 0.6, "#3f7a3a") };
    let width = if shape.is_body { 0.5 } else { 1.5 };
    let name = escaped(&format!("{} {}", product.label("Name").unwrap_or_default(), product.id()), 200);
    let mut out =
        format!(r#"<g stroke="{stroke}" stroke-width="{width}" stroke-linejoin="round"><title>{name}</title>"#);
    for rings in &shape.polygons {
        let path: String = rings.iter().map(|ring| page.path(ring) + "Z").collect();
        out += &format!(r#"<path d="{path}" fill="{fill}" fill-opacity="{opacity}" fill-rule="evenodd"/>"#);
    }
    for line in &shape.lines {
        out += &format!(r#"<path d="{}" fill="none"/>"#, page.path(line));
    }
    let on_page = |[x, y]: &[f64; 2]| (0.0..WIDTH).contains(x) && (HEAD - 10.0..page.height - FOOT + 10.0).contains(y);
    match feature.origin.map(|origin| page.at(&origin)).filter(on_page) {
        Some([x, y]) if is_site => {
            out += &format!(
                r##"<circle cx="{x:.2}" cy="{y:.2}" r="5" fill="white" stroke="#b3402a" stroke-width="1.5"/><path d="M{x:.2} {y:.2}m-9 0h18m-9 -9v18" stroke="#b3402a" stroke-width="1"/>"##
            );
        }
        Some([x, y]) if shape.is_empty() => out += &format!(r#"<circle cx="{x:.2}" cy="{y:.2}" r="4" fill="{fill}"/>"#),
        _ => {}
    }
    out + "</g>"
}

/// Each name on its feature, unless an earlier one is in the way.
fn labels<'f, 'm: 'f>(features: impl Iterator<Item = &'f Feature<'m>>, page: &Page) -> Vec<String> {
    let (mut taken, mut labels) = (Vec::<([f64; 2], f64)>::new(), Vec::new());
    for feature in features.take(2 * MOST_LABELS) {
        let Some((name, ([x, y], size))) = feature.product.label("Name").zip(bounds(feature.extent())) else {
            continue;
        };
        let ([x, y], reach) = (page.at(&[x, y, 0.0]), 3.5 * name.chars().count().min(30) as f64);
        let at = [x.clamp(reach, WIDTH - reach), y + if size[1] * page.zoom < 24.0 { 24.0 } else { 4.0 }];
        if taken.iter().all(|(other, wide)| (other[0] - at[0]).abs() > wide + reach || (other[1] - at[1]).abs() > 14.0)
        {
            taken.push((at, reach));
            labels.push(text(at, 12, "middle", &escaped(&name, 30)));
        }
    }
    labels
}

fn north_arrow([east, up]: [f64; 2]) -> String {
    let (angle, x, y) = (east.atan2(up), WIDTH - MARGIN - 20.0, 58.0);
    let at = |across: f64, along: f64| {
        [x + across * angle.cos() + along * angle.sin(), y + across * angle.sin() - along * angle.cos()]
    };
    let half = |side: f64, fill: &str| {
        let corners = [at(0.0, 22.0), at(side, -20.0), at(0.0, -12.0)].map(|[x, y]| format!("{x:.1},{y:.1}")).join(" ");
        format!(r#"<polygon points="{corners}" fill="{fill}" stroke="{INK}" stroke-linejoin="round"/>"#)
    };
    let [letter_x, letter_y] = at(0.0, 35.0);
    half(-10.0, INK) + &half(10.0, "white") + &text([letter_x, letter_y + 5.0], 15, "middle", "N")
}

/// The longest bar of 1, 2 or 5 times a power of ten metres that takes no more than a third of the page.
fn scale_bar(pixels_per_metre: f64, height: f64) -> Option<String> {
    let most = Some(WIDTH / 3.0 / pixels_per_metre).filter(|most| (1.0..1e12).contains(most))?;
    let power = 10f64.powi(most.log10().floor() as i32);
    let metres = [5.0, 2.0].into_iter().map(|step| step * power).find(|&metres| metres <= most).unwrap_or(power);
    let (length, y) = (metres * pixels_per_metre, height - 48.0);
    let block = |index: u8| {
        let (x, fill) = (MARGIN + length * f64::from(index) / 5.0, if index.is_multiple_of(2) { INK } else { "white" });
        format!(r#"<rect x="{x:.2}" y="{y}" width="{:.2}" height="6" fill="{fill}" stroke="{INK}"/>"#, length / 5.0)
    };
    let end = if metres < 1000.0 { format!("{metres} m") } else { format!("{} km", metres / 1000.0) };
    let ends = text([MARGIN, y + 22.0], 12, "middle", "0") + &text([MARGIN + length, y + 22.0], 12, "middle", &end);
    Some((0..5).map(block).collect::<String>() + &ends)
}
