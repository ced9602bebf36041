//! Values as people type them, read by the type that they are meant for.

use crate::Model;
use crate::ifc::IfcSite;
use crate::property::{has_set, split_path};
use crate::site::{Latitude, Longitude, degrees_of};
use stepfile::{Document, Error, Id, Result, Value};
use stepfile_express::Type;

impl Model {
    /// Sets an attribute (`Name`), a property (`Pset_WallCommon.FireRating`) or, where the schema does not
    /// know the type, a parameter (`0` for the first) from text.
    ///
    /// Text for a string is taken as it is. Otherwise it is a number, `TRUE`, `FALSE`, an enumeration item,
    /// an id, items separated by commas, or a value as Part 21 writes it. `$` unsets. A site's latitude and
    /// longitude may also be decimal degrees. A new set with a dot in its name needs quotes: `"Rev 1.2".Width`.
    ///
    /// ```
    /// # let mut model = stepfile_ifc::Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// model.set_from_text(27, "Name", "O'Hare plot")?;
    /// model.set_from_text(27, "RefLatitude", "41,58,43")?;
    /// model.set_from_text(27, "Pset_SiteCommon.TotalArea", "120.5")?;
    /// assert!(model.set_from_text(27, "RefElevation", "high").is_err());
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    pub fn set_from_text(&mut self, id: impl Into<Id>, name: &str, text: &str) -> Result<()> {
        let view = self.view_named(id.into(), "")?;
        let id = view.id();
        if let Some((set, property)) = split_path(view, name)? {
            if view.slot(set).is_some() && !has_set(view, set)? {
                return Err(Error::refused(format!(
                    "`{set}` is an attribute of {view} and not a property set; select the instance that it refers to"
                )));
            }
            return self.set_property_from_text(id, set, property, text);
        }
        // A name that is not a number is that of an attribute.
        let position = name.parse::<usize>().ok();
        let attribute = match position.map(|position| (position, view.attribute_at(position))) {
            None => view.known_slot(name)?.0,
            Some((_, Some(attribute))) => attribute,
            Some((position, None)) => {
                return self.unchecked().set(id, position, literal(text).unwrap_or_else(|| text.into()));
            }
        };
        let name = attribute.name().to_owned();
        let value = parse_as(text, attribute.ty());
        let value = match name.as_str() {
            "RefLatitude" if view.is::<IfcSite>() => {
                angle(text, value, |degrees| Ok(Latitude::from_degrees(degrees)?.parts()))
            }
            "RefLongitude" if view.is::<IfcSite>() => {
                angle(text, value, |degrees| Ok(Longitude::from_degrees(degrees)?.parts()))
            }
            _ => value,
        };
        let value = value.map_err(|error| Error::refused(format!("{name} of {view}: {error}")))?;
        self.set(id, &name, value)
    }
}

/// A latitude or longitude from decimal degrees, or from the `list` of its degrees, minutes and seconds. IFC wants the
/// sign on every part, and people write it only on the first: `-0,7,39` becomes `(0,-7,-39)`.
fn angle(text: &str, list: Result<Value<'static>>, parts_of: fn(f64) -> Result<[i32; 4]>) -> Result<Value<'static>> {
    if let Ok(degrees) = text.trim().parse() {
        return parts_of(degrees).map(Value::from);
    }
    let list = list?;
    let integers = list.as_list().and_then(|parts| parts.iter().map(Value::as_integer).collect::<Option<Vec<_>>>());
    let Some(parts) = integers else { return Ok(list) };
    if parts.iter().skip(1).zip([60, 60, 1_000_000]).any(|(part, limit)| part.unsigned_abs() >= limit) {
        return Err(Error::refused("minutes and seconds are below 60, and millionths below a million"));
    }
    let degrees = degrees_of(&parts.iter().map(|&part| part as f64).collect::<Vec<_>>());
    parts_of(degrees)?;
    let zeros = parts.iter().take_while(|&&part| part == 0).count();
    let sign = if text.split(',').take(zeros + 1).any(|part| part.contains('-')) { -1 } else { 1 };
    Ok(Value::List(parts.iter().map(|part| Value::Integer(part.saturating_abs() * sign)).collect()))
}

/// Parses one value in Part 21's own syntax. `None` means that the text is not such a value, which is no error: the
/// caller then reads it in another way, or refuses it.
pub(crate) fn literal(text: &str) -> Option<Value<'static>> {
    let document =
        Document::from_bytes(format!("ISO-10303-21;HEADER;ENDSEC;DATA;#1=A({text});ENDSEC;END-ISO-10303-21;")).ok()?;
    let [value] = <[_; 1]>::try_from(document.get(1).filter(|_| document.len() == 1)?.values()).ok()?;
    Some(value.into_owned())
}

pub(crate) fn parse_as(text: &str, ty: Type<'_>) -> Result<Value<'static>> {
    let word = text.trim().trim_matches('.').to_ascii_uppercase();
    let value = match ty.resolved() {
        _ if text == "$" => Some(Value::Null),
        Type::String(_) => Some(text.to_owned().into()),
        Type::Boolean | Type::Logical => match word.as_str() {
            "T" | "TRUE" | "F" | "FALSE" | "U" | "UNKNOWN" => Some(Value::enumeration(word[..1].to_owned())),
            _ => None,
        },
        Type::Enumeration(_) => Some(Value::enumeration(word)),
        Type::Integer | Type::Real | Type::Number => literal(text).filter(|value| value.as_real().is_some()),
        Type::Aggregate(list) => match literal(text).filter(|value| value.as_list().is_some()) {
            None if !matches!(list.element().resolved(), Type::Aggregate(_)) => Some(
                text.split(',').map(|item| parse_as(item.trim(), list.element())).collect::<Result<Vec<_>>>()?.into(),
            ),
            written => written,
        },
        _ => literal(text),
    };
    value.ok_or_else(|| Error::refused(format!("`{}` cannot be read as {ty}", text.escape_debug())))
}
