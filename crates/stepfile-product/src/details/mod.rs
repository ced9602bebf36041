//! What a file says about a product or an occurrence beyond its name: colours, material and properties.

mod colours;
mod properties;
mod styles;

pub(crate) use colours::style_contexts;
pub(crate) use properties::validation_properties;
pub use styles::Colour;

use crate::read::or_report;
use crate::{Assembly, Occurrence, Product};
use colours::{Colours, Painter};
use std::fmt;
use stepfile::{Diagnostics, Id, Value};

/// The name of the set that holds colours.
const APPEARANCE: &str = "appearance";

/// One named value.
#[derive(Clone, Debug, PartialEq)]
pub struct Property<'m> {
    id: Id,
    set: String,
    name: String,
    value: Value<'m>,
    unit: Option<String>,
}

impl<'m> Property<'m> {
    fn new(id: Id, set: &str, name: &str, value: impl Into<Value<'m>>) -> Self {
        Self { id, set: set.into(), name: name.into(), value: value.into(), unit: None }
    }

    /// The instance that it comes from.
    pub fn id(&self) -> Id {
        self.id
    }

    /// Its group: `product`, `appearance`, `material`, `user defined attributes`, or a name from the file such as
    /// `geometric validation property`.
    pub fn set(&self) -> &str {
        &self.set
    }

    /// Its name. Several properties of a set may have the same one.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A text, a number, an enumeration item such as `.T.`, or a list of these. Anything else is given as a reference
    /// to its instance.
    pub fn value(&self) -> &Value<'m> {
        &self.value
    }

    /// The unit of a number, such as `mm^3` or `kg*m^-3`.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }
}

/// The colours, the material and the properties of one product or occurrence.
#[derive(Clone, Debug, Default)]
pub struct Details<'m> {
    colours: Colours,
    properties: Vec<Property<'m>>,
}

impl<'m> Details<'m> {
    /// The colour that all its faces have, or else the one that all its bodies have where no face overrides it. For an
    /// occurrence, it is the colour that replaces the product's there.
    pub fn colour(&self) -> Option<Colour> {
        self.colours.main
    }

    /// The different colours that its faces have.
    pub fn face_colours(&self) -> &[Colour] {
        &self.colours.of_faces
    }

    /// The name of its material.
    pub fn material(&self) -> Option<&str> {
        self.property(properties::MATERIAL, "name")?.value().as_str()
    }

    /// Everything as named values, the colours and the material included.
    pub fn properties(&self) -> &[Property<'m>] {
        &self.properties
    }

    /// The first property with this set and name.
    pub fn property(&self, set: &str, name: &str) -> Option<&Property<'m>> {
        self.properties.iter().find(|property| property.set == set && property.name == name)
    }

    fn add_colours(&mut self, id: Id, colours: Colours) {
        let mut add = |name, value: Value<'m>| self.properties.push(Property::new(id, APPEARANCE, name, value));
        if let Some(colour) = colours.main {
            add("colour", colour.to_string().into());
            add("rgb", colour.rgb().into());
            if colour.transparency() != 0.0 {
                add("transparency", colour.transparency().into());
            }
        }
        if colours.of_faces.iter().any(|&colour| Some(colour) != colours.main) {
            add("face colours", colours.of_faces.iter().map(|colour| Value::from(colour.to_string())).collect());
        }
        self.colours = colours;
    }
}

/// Reads [`Details`], and remembers what several products share. It comes from [`Assembly::details`].
pub struct DetailReader<'a, 'm> {
    assembly: &'a Assembly<'m>,
    painter: Painter<'a, 'm>,
    stocks: properties::Stocks<'m>,
}

impl<'m> Assembly<'m> {
    /// A reader for the colours, materials and properties.
    ///
    /// ```
    /// use stepfile_product::{Assembly, stepfile::Diagnostics};
    ///
    /// # let model = stepfile_product::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/hinge.stp"))?;
    /// let (assembly, mut found) = (Assembly::new(&model), Diagnostics::new());
    /// let leaf = assembly.products().find(|product| product.name() == "Leaf").unwrap();
    /// let details = assembly.details().of_product(leaf, &mut found);
    /// assert_eq!(details.material(), Some("Brass"));
    /// assert_eq!(details.colour().unwrap().to_string(), "#cc9933");
    /// assert!(found.is_empty());
    /// # Ok::<(), stepfile_product::stepfile::Error>(())
    /// ```
    pub fn details(&self) -> DetailReader<'_, 'm> {
        DetailReader { assembly: self, painter: Painter::new(self), stocks: Default::default() }
    }
}

impl<'m> DetailReader<'_, 'm> {
    /// The details of a product. What cannot be read is reported to `found`, and left out.
    pub fn of_product(&mut self, product: Product<'_, 'm>, found: &mut Diagnostics) -> Details<'m> {
        let (id, mut details) = (product.id(), Details::default());
        let texts = [
            ("name", Some(product.name())),
            ("part number", product.part_number()),
            ("version", product.version()),
            ("description", product.description()),
        ];
        let texts = texts.into_iter().filter_map(|(name, text)| Some((name, Value::from(text?.to_owned()))));
        let files = product.external_files().map(|file| Value::from(file.to_owned()));
        let files = (files.len() > 0).then(|| ("external files", files.collect()));
        details.properties.extend(texts.chain(files).map(|(name, value)| Property::new(id, "product", name, value)));
        details.add_colours(id, self.painter.of_product(id, found));
        properties::add(self.assembly, product.view(), &mut self.stocks, &mut details.properties, found);
        details
    }

    /// The details that an occurrence has of its own, without those of its product.
    pub fn of_occurrence(&mut self, occurrence: Occurrence<'_, 'm>, found: &mut Diagnostics) -> Details<'m> {
        let (mut details, mut main, mut others) = (Details::default(), None, Vec::new());
        for style in self.painter.overrides_of(occurrence.index) {
            let Some(colour) = or_report(self.painter.colour_of(style.styled_item), found).flatten() else { continue };
            let below = style.below.iter().map(|&index| self.assembly.occurrence_at(index));
            let names = below.map(|step| step.name().unwrap_or(step.product().name()).to_owned());
            let names: Vec<_> = names.chain(style.face.map(|face| format!("face {face}"))).collect();
            if names.is_empty() && main.is_none_or(|main| main == colour) {
                main = Some(colour);
            } else {
                let name = if names.is_empty() { "colour".into() } else { format!("colour of {}", names.join(" / ")) };
                others.push(Property::new(style.styled_item.id(), APPEARANCE, &name, colour.to_string()));
            }
        }
        details.add_colours(occurrence.id(), Colours { main, of_faces: Vec::new() });
        details.properties.append(&mut others);
        properties::add(self.assembly, occurrence.view(), &mut self.stocks, &mut details.properties, found);
        details
    }
}

impl fmt::Debug for DetailReader<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DetailReader").finish_non_exhaustive()
    }
}
