//! Materials and properties, in the forms of the CAx-IF recommended practices.
//!
//! A `property_definition` names the product, its shape or an aspect of that shape. Its values are the items of the
//! representations that are attached to it.

use super::Property;
use crate::Assembly;
use crate::read::{is_named, is_unknown, items, or_report, text};
use crate::shape::units;
use foldhash::HashMap;
use std::borrow::Cow;
use stepfile::{Diagnostics, Id, Result, Value};
use stepfile_model::View;

pub(super) const MATERIAL: &str = "material";
const USER_DEFINED: &str = "user defined attributes";

fn definitions_on(subject: View<'_>) -> Vec<View<'_>> {
    subject.referrers_through("property_definition", "definition")
}

fn is_shape(definition: &View<'_>) -> bool {
    definition.is_a("product_definition_shape")
}

/// The properties with which a receiving system checks a product's volume, centroid or number of components.
pub(crate) fn validation_properties(product: View<'_>) -> impl Iterator<Item = View<'_>> {
    let own = definitions_on(product);
    let of_shapes: Vec<_> = own.iter().copied().filter(is_shape).flat_map(definitions_on).collect();
    own.into_iter().chain(of_shapes).filter(|&definition| {
        // A definition whose name cannot be read is not known to be one of these.
        let names = ["geometric validation property", "assembly validation property"];
        text(definition, "name").is_ok_and(|name| names.iter().any(|known| is_named(name.as_deref(), known)))
    })
}

/// The properties of each product that is used as a material, which many parts may share.
pub(super) type Stocks<'m> = HashMap<Id, Vec<Property<'m>>>;

/// Adds the material and the properties of a product definition or a usage.
pub(super) fn add<'m>(
    assembly: &Assembly<'m>,
    subject: View<'m>,
    stocks: &mut Stocks<'m>,
    all: &mut Vec<Property<'m>>,
    found: &mut Diagnostics,
) {
    for option in subject.referrers_through("make_from_usage_option", "relating_product_definition") {
        let Some(stock) = or_report(option.required::<View<'m>>("related_product_definition"), found) else { continue };
        all.extend_from_slice(stocks.entry(stock.id()).or_insert_with(|| {
            let mut all = Vec::new();
            or_report(Reader { all: &mut all, found }.add_stock(assembly, stock), found);
            all
        }));
    }
    let mut reader = Reader { all, found };
    let shapes: Vec<_> = definitions_on(subject).into_iter().filter(is_shape).collect();
    for &subject in [subject].iter().chain(&shapes) {
        reader.add_all_on(subject, None);
    }
    for aspect in shapes.iter().flat_map(|shape| shape.referrers_through("shape_aspect", "of_shape")) {
        reader.add_all_on(aspect, Some(aspect));
    }
}

struct Reader<'r, 'm> {
    all: &'r mut Vec<Property<'m>>,
    found: &'r mut Diagnostics,
}

impl<'m> Reader<'_, 'm> {
    /// A material may be a product of its own, from which the part is made.
    fn add_stock(&mut self, assembly: &Assembly<'m>, stock: View<'m>) -> Result<()> {
        for product in assembly.products_of(stock) {
            let number = product.part_number().filter(|&number| number != product.name());
            for (name, text) in [("name", Some(product.name())), ("part number", number)] {
                self.all.extend(text.map(|text| Property::new(stock.id(), MATERIAL, name, text.to_owned())));
            }
        }
        for definition in definitions_on(stock) {
            if is_material(definition)? {
                self.add_definition(definition, None)?;
            }
        }
        Ok(())
    }

    /// The properties of an `aspect`, such as one solid, go into sets that are named after it.
    fn add_all_on(&mut self, subject: View<'m>, aspect: Option<View<'m>>) {
        for designation in subject.referrers_through("material_designation", "definitions") {
            let name = or_report(text(designation, "name"), self.found).flatten();
            self.all.extend(name.map(|name| Property::new(designation.id(), MATERIAL, "name", name)));
        }
        for definition in definitions_on(subject).into_iter().filter(|definition| !is_shape(definition)) {
            let result = self.add_definition(definition, aspect);
            or_report(result, self.found);
        }
    }

    fn add_definition(&mut self, definition: View<'m>, aspect: Option<View<'m>>) -> Result<()> {
        let (own_name, description) = (text(definition, "name")?, text(definition, "description")?);
        let general = definition.referrers_through("general_property_association", "derived_definition").pop();
        let general = general.map(|association| text(association.required("base_definition")?, "name")).transpose()?;
        let links = definition.referrers_through("property_definition_representation", "definition");
        let is_marked = is_named(description.as_deref(), "user defined attribute");
        let is_material = is_material(definition)?;
        let is_user_defined = !is_material && (general.is_some() || is_marked || links.is_empty());
        let own_name = own_name.or(general.flatten());

        let mut set = match &own_name {
            _ if is_material => MATERIAL.to_owned(),
            Some(name) if !is_user_defined => name.replace('_', " "),
            _ => USER_DEFINED.to_owned(),
        };
        if let Some(aspect) = aspect.filter(|_| !is_material) {
            set = format!("{set} of {}", text(aspect, "name")?.unwrap_or_else(|| aspect.id().to_string().into()));
        }
        // Some writers attach no representation, and put the value in the description.
        if let (true, Some(name), Some(value)) = (links.is_empty() && !is_marked, &own_name, &description) {
            self.all.push(Property::new(definition.id(), &set, name, value.clone()));
        }
        for link in links.into_iter().filter(|link| !link.is_a("shape_definition_representation")) {
            let representation = link.required::<View<'m>>("used_representation")?;
            let (title, items) = (text(representation, "name")?, items(representation)?);
            let attribute_name = own_name.clone().filter(|_| is_user_defined && items.len() == 1);
            let names_material = [&title, &description].iter().any(|text| is_named(text.as_deref(), "material name"));
            for &item in &items {
                let result = if is_material && names_material {
                    self.add_material_name(item)
                } else {
                    let material_title = title.clone().filter(|_| is_material && items.len() == 1);
                    let name = attribute_name.clone().or(material_title).or(item_name(item)?).or(title.clone());
                    let name = name.or(description.clone()).or(own_name.clone()).unwrap_or("value".into());
                    value_of(item, representation).map(|(value, unit)| {
                        self.all.push(Property { unit, ..Property::new(item.id(), &set, &name, value) });
                    })
                };
                or_report(result, self.found);
            }
        }
        Ok(())
    }

    fn add_material_name(&mut self, item: View<'m>) -> Result<()> {
        let name = text(item, "name")?;
        self.all.extend(name.clone().map(|name| Property::new(item.id(), MATERIAL, "name", name)));
        let description = text(item, "description")?.filter(|description| Some(description) != name.as_ref());
        let key = if name.is_some() { "description" } else { "name" };
        self.all.extend(description.map(|description| Property::new(item.id(), MATERIAL, key, description)));
        Ok(())
    }
}

fn is_material(definition: View<'_>) -> Result<bool> {
    Ok(is_named(text(definition, "name")?.as_deref(), "material property"))
}

fn item_name(item: View<'_>) -> Result<Option<Cow<'_, str>>> {
    Ok(item.optional_in::<Cow<'_, str>>("representation_item", "name")?.filter(|name| !name.trim().is_empty()))
}

/// The value of a representation item, and the name of its unit.
fn value_of<'m>(item: View<'m>, representation: View<'m>) -> Result<(Value<'m>, Option<String>)> {
    let plain = |value: Value<'m>| value.untyped().clone();
    if is_unknown(item) {
        // AP203 and AP214 files borrow the items for integers, reals and booleans from AP242.
        let values = item.instance().values();
        return Ok((if let [_, value] = &values[..] { plain(value.clone()) } else { item.id().into() }, None));
    } else if !item.is_a("representation_item") {
        return Err(representation.fault("wrong-type", format!("an item of {representation} is {item}")));
    }
    let unit = if item.is_a("cartesian_point") {
        units::length_unit(units::context_of(representation)?)?
    } else {
        item.optional_in("", "unit_component")?
    };
    let attributes = ["value_component", "the_value", "coordinates", "description"];
    let attribute = attributes.into_iter().find(|attribute| item.slot(attribute).is_some());
    let value = attribute.map_or(Ok(item.id().into()), |attribute| item.value(attribute).map(plain))?;
    let value = match value {
        Value::Real(real) if item.is_a("int_literal") && real == (real as i64) as f64 => Value::Integer(real as i64),
        other => other,
    };
    Ok((value, unit.map(units::name).transpose()?.flatten()))
}
