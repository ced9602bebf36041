//! Decodes one set and its members.

use super::combine::{has_repeats, keep_last_of_each_name};
use super::kind::{QUANTITIES, SetKind, is_property, members_attribute};
use super::{Property, PropertySet, PropertyValue};
use crate::ifc::*;
use crate::view::{Field, or_report};
use crate::{List, TypedView, View};
use foldhash::HashSet;
use std::borrow::Cow;
use stepfile::{Diagnostics, Param, Result, Severity, Value};

/// Real complex properties nest two or three deep. The limit bounds the recursion.
pub(super) const MAX_DEPTH: usize = 16;

/// Complex properties that share their members can expand exponentially, so one set may repeat only this many.
const MAX_REPEATED: usize = 4096;

/// A set that applies to an object, before it is read.
#[derive(Clone, Copy)]
pub(super) struct Source<'m> {
    pub(super) set: View<'m>,
    /// Whether the set belongs to the object's type.
    pub(super) inherited: bool,
    /// The IfcRelOverridesProperties that replaces some of its members for this object.
    pub(super) overrides: Option<View<'m>>,
}

/// Reads a set if `wanted` accepts its instance and its name. What cannot be read is reported and left out.
pub(super) fn read_set<'m>(
    Source { set: view, inherited, overrides }: Source<'m>,
    wanted: impl Fn(View<'m>, &str) -> bool,
    found: &mut Diagnostics,
) -> Option<PropertySet<'m>> {
    let not_a_set = || view.fault("wrong-type", format!("{view} is used as a property set, but is not one"));
    let kind = or_report(SetKind::of(view).ok_or_else(not_a_set), found)?;
    // A set whose name cannot be read is reported, and is then shown without a name.
    let name = or_report(set_name(view), found).unwrap_or_default();
    if !wanted(view, &name) {
        return None;
    }
    let mut reader = Reader { inherited, found, seen: HashSet::default(), open: Vec::new(), repeated: 0 };
    let mut properties = if kind == SetKind::Predefined { reader.attributes(view) } else { reader.members(view) };
    if let Some(relationship) = overrides {
        properties.extend(reader.members(relationship));
        keep_last_of_each_name(&mut properties);
    }
    Some(PropertySet { name, properties, view, kind, inherited })
}

/// Several unrelated entities declare the Name of a set, so no single typed view can read it.
fn set_name(set: View<'_>) -> Result<Cow<'_, str>> {
    Ok(match set.optional_in(IfcRoot::NAME, "Name")? {
        Some(name) => name,
        None if set.slot("Name").is_none() => set.type_name(),
        None => Cow::default(),
    })
}

struct Reader<'f, 'm> {
    inherited: bool,
    found: &'f mut Diagnostics,
    /// The complex properties that this set has led to so far.
    seen: HashSet<View<'m>>,
    /// The complex properties that are being read, the outermost first.
    open: Vec<View<'m>>,
    /// The number of members in the complex properties that were reached a second time.
    repeated: usize,
}

impl<'m> Reader<'_, 'm> {
    /// The properties of a predefined set.
    fn attributes(&mut self, set: View<'m>) -> Vec<Property<'m>> {
        let attributes = set.declaration().into_iter().flat_map(|entity| entity.attributes());
        let properties = attributes.filter(|&attribute| is_property(attribute)).filter_map(|attribute| {
            let name = attribute.name();
            let Some(field) = or_report(set.field("", name), self.found)? else {
                if !attribute.is_optional() {
                    self.warn_unset(set, name);
                }
                return None;
            };
            let value = PropertyValue::Single(field.param.value());
            Some(Property { name: name.into(), value, view: set, inherited: self.inherited, may_have_unit: false })
        });
        properties.collect()
    }

    /// The members of a set or of a complex property.
    fn members(&mut self, parent: View<'m>) -> Vec<Property<'m>> {
        let attribute = members_attribute(parent);
        let mut members = Vec::new();
        match or_report(parent.field("", attribute), self.found) {
            Some(Some(list)) => {
                // A property is large, so counting them first is cheaper than moving them as the list grows.
                members.reserve_exact(list.param.list_len().unwrap_or(1));
                for member in list.targets() {
                    let added = member.and_then(|view| self.add_property(view, &mut members));
                    or_report(added, self.found);
                }
            }
            Some(None) => self.warn_unset(parent, attribute),
            None => {}
        }
        // An instance that is listed twice is still one property. Most lists are ascending, which rules that out.
        let is_ascending = members.is_sorted_by(|earlier, later| earlier.view.id() < later.view.id());
        if !is_ascending && has_repeats(&members, |member| member.view.id()) {
            let mut listed = HashSet::default();
            members.retain(|member| listed.insert(member.view));
        }
        members
    }

    /// Some exporters write `$` for an empty set or an unknown quantity. That is invalid, but its meaning is clear.
    #[cold]
    fn warn_unset(&mut self, view: View<'m>, attribute: &str) {
        self.found.report(Severity::Warning, "missing-value", None, |_| {
            let message = format!("{}.{attribute} is required, but not given", view.type_name());
            view.diagnostic(Severity::Warning, "missing-value", message)
        });
    }

    /// Nearly all properties are single values or simple quantities. Their parameters are in the same order in every
    /// release, so they are read here in one pass and not by name. The property is built in its place in `members`,
    /// because passing so large a value through a `Result` takes as long as decoding it.
    #[inline]
    fn add_property(&mut self, view: View<'m>, members: &mut Vec<Property<'m>>) -> Result<()> {
        let entity = view.declaration().map_or("", |entity| entity.name());
        let measure = || QUANTITIES.iter().find(|(quantity, _)| *quantity == entity).map(|&(_, measure)| measure);
        let ((_, mut params), inherited) =
            (view.instance().parts().next().ok_or_else(|| not_a_property(view))?, self.inherited);
        let name = match params.next_value() {
            Some(Value::String(name)) => name,
            _ => view.required_in(IfcProperty::NAME, "Name")?,
        };
        if entity == IfcPropertySingleValue::NAME {
            // (Name, Description, NominalValue, Unit)
            let value = match params.next().and_then(|_| params.next_value()) {
                Some(value) => value,
                None => view.value("NominalValue")?,
            };
            let may_have_unit = params.next().is_some_and(|unit| !unit.is_null());
            check_plain(view, "NominalValue", &value)?;
            members.push(Property { name, value: PropertyValue::Single(value), view, inherited, may_have_unit });
        } else if let Some(measure) = measure() {
            // (Name, Description, Unit, the value, ...)
            let may_have_unit = params.nth(1).is_some_and(|unit| !unit.is_null());
            let value = match params.next().map(Param::value) {
                Some(number @ (Value::Real(_) | Value::Integer(_))) => Value::Typed(measure.into(), Box::new(number)),
                _ => self.unusual_quantity(view)?,
            };
            members.push(Property { name, value: PropertyValue::Single(value), view, inherited, may_have_unit });
        } else {
            let value = self.other_value(view, entity)?;
            members.push(Property { name, value, view, inherited, may_have_unit: true });
        }
        Ok(())
    }

    /// The value of a simple quantity that is not a bare number. Each kind of quantity names the attribute differently.
    #[cold]
    fn unusual_quantity(&mut self, view: View<'m>) -> Result<Value<'m>> {
        let attribute = view.attribute_at(3).map_or("", |attribute| attribute.name());
        match view.field("", attribute)? {
            Some(field) if field.param.value().untyped().as_real().is_some() => Ok(field.param.value()),
            Some(field) => Err(field.mismatch("a number")),
            None => {
                self.warn_unset(view, attribute);
                Ok(Value::Null)
            }
        }
    }

    /// The values are read by name, because the typed getters would refuse one that lacks the name of its type.
    #[inline(never)]
    fn other_value(&mut self, view: View<'m>, entity: &str) -> Result<PropertyValue<'m>> {
        let one = |name| -> Result<Value<'m>> {
            let value = view.optional_in("", name)?.unwrap_or(Value::Null);
            check_plain(view, name, &value).map(|()| value)
        };
        let many = |name| -> Result<Vec<Value<'m>>> {
            let values = view.optional_in::<List<'m, Value<'m>>>("", name)?.map_or(Ok(Vec::new()), List::into_vec)?;
            values.iter().try_for_each(|value| check_plain(view, name, value)).map(|()| values)
        };
        Ok(match entity {
            IfcPropertyEnumeratedValue::NAME => PropertyValue::Enumerated(many("EnumerationValues")?),
            IfcPropertyListValue::NAME => PropertyValue::List(many("ListValues")?),
            IfcPropertyBoundedValue::NAME => PropertyValue::Bounded {
                lower: one("LowerBoundValue")?,
                upper: one("UpperBoundValue")?,
                set_point: one("SetPointValue")?,
            },
            IfcPropertyTableValue::NAME => {
                // The shorter column of a faulty table is filled with nulls, so that no value is lost.
                let (mut from, mut to) = (many("DefiningValues")?, many("DefinedValues")?);
                from.resize(from.len().max(to.len()), Value::Null);
                to.resize(from.len(), Value::Null);
                PropertyValue::Table(from.into_iter().zip(to).collect())
            }
            IfcPropertyReferenceValue::NAME => PropertyValue::Reference(view.optional_in("", "PropertyReference")?),
            IfcComplexProperty::NAME | IfcPhysicalComplexQuantity::NAME => self.complex_value(view)?,
            _ => return Err(not_a_property(view)),
        })
    }

    fn complex_value(&mut self, view: View<'m>) -> Result<PropertyValue<'m>> {
        // A complex property that is a member of itself would never end, so that member is given as a reference.
        if self.open.contains(&view) {
            return Ok(PropertyValue::Reference(Some(view)));
        }
        if !self.seen.insert(view) && self.repeated <= MAX_REPEATED {
            view.instance().for_each_reference(|_, _| self.repeated += 1);
        }
        if self.open.len() >= MAX_DEPTH || self.repeated > MAX_REPEATED {
            let limits = format!("nest more than {MAX_DEPTH} deep, or repeat more than {MAX_REPEATED} members");
            return Err(view.fault("limit-exceeded", format!("complex properties {limits}, at {view}")));
        }
        self.open.push(view);
        let members = self.members(view);
        self.open.pop();
        Ok(PropertyValue::Complex(members))
    }
}

#[cold]
fn not_a_property(view: View<'_>) -> stepfile::Error {
    view.fault("wrong-type", format!("{view} is in a set, but is not a property or quantity"))
}

/// Refuses a reference where the schema wants an IfcValue.
#[inline]
fn check_plain(view: View<'_>, attribute: &str, value: &Value<'_>) -> Result<()> {
    if !matches!(value, Value::Ref(_)) {
        return Ok(());
    }
    view.field("", attribute)?.map_or(Ok(()), |field: Field<'_>| Err(field.mismatch("a value")))
}
