//! Checks one value, before an edit writes it.

use stepfile::{Document, Id, Value};

use super::tape::Tape;
use super::value::{Checker, Targets};
use crate::model::{Model, TypeRef};
use crate::{Attribute, Schema};

/// Checks that `value` may stand for `attribute` in `document`: optionality, derived slots, type, enumerations,
/// selects, bounds, uniqueness, widths, and the types of the instances that it refers to. An integer serves for a
/// real. `WHERE` rules are not run.
///
/// The cost depends on the value alone.
///
/// ```
/// use stepfile::Document;
/// use stepfile_express::{Schema, check_value};
///
/// let schema = Schema::parse("SCHEMA s; ENTITY Circle; Radius : REAL; END_ENTITY; END_SCHEMA;")?;
/// let document = Document::parse("ISO-10303-21;HEADER;ENDSEC;DATA;ENDSEC;END-ISO-10303-21;")?;
/// let radius = schema.entity("Circle").unwrap().attribute("Radius").unwrap();
/// assert_eq!(check_value(&schema, &document, radius, &2.into()), Ok(()));
/// assert_eq!(
///     check_value(&schema, &document, radius, &"wide".into()).unwrap_err(),
///     "expected REAL, found the string 'wide'",
/// );
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// What was expected and what was found, for the first fault. It does not name the attribute.
pub fn check_value(
    schema: &Schema,
    document: &Document<'_>,
    attribute: Attribute<'_>,
    value: &Value<'_>,
) -> Result<(), String> {
    let model = &schema.model;
    if !attribute.belongs_to(model) {
        return Err(format!("expected an attribute of {}, found one of another schema", schema.name()));
    }
    let mut tape = Tape::default();
    value.visit(&mut tape);
    let outcome = Checker::new(model, ByName { model, document }).attribute(attribute.slot(), &tape.items);
    outcome.map_err(|fault| fault.describe(model, document))
}

/// Looks up the entity of each referenced instance by its name. Unlike a `Population`, this needs no preparation.
struct ByName<'a> {
    model: &'a Model,
    document: &'a Document<'a>,
}

impl Targets for ByName<'_> {
    const LENIENT: bool = true;

    fn any_entity(&self, id: Id, test: impl Fn(u32) -> bool) -> Option<bool> {
        let Some(target) = self.document.get(id) else { return self.document.contains(id).then_some(true) };
        Some(
            target
                .parts()
                .any(|(name, _)| matches!(self.model.find(&name), Some(TypeRef::Entity(entity)) if test(entity))),
        )
    }
}
