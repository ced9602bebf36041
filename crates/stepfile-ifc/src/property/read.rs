//! From the sets that apply to an object to its properties.

use super::{Property, PropertySet, PropertyValue};
use crate::ifc::IfcObjectDefinition;
use crate::relation::Relation;
use crate::view::or_report;
use crate::{List, TypedView, View};
use foldhash::{HashMap, HashSet};
use std::borrow::Cow;
use stepfile::{Diagnostics, Param, Result, Value};

/// Complex properties nest two or three deep; a file that goes on has a cycle or means harm.
const DEEPEST: usize = 16;

/// Complex properties that share their parts can unfold exponentially, so one set repeats no more members.
const MOST_REPEATED: usize = 4096;

/// The entity of each simple quantity, and the measure of its value.
pub(super) const QUANTITIES: [(&str, &str); 7] = [
    ("IfcQuantityLength", "IFCLENGTHMEASURE"),
    ("IfcQuantityArea", "IFCAREAMEASURE"),
    ("IfcQuantityVolume", "IFCVOLUMEMEASURE"),
    ("IfcQuantityCount", "IFCCOUNTMEASURE"),
    ("IfcQuantityWeight", "IFCMASSMEASURE"),
    ("IfcQuantityTime", "IFCTIMEMEASURE"),
    ("IfcQuantityNumber", "IFCNUMERICMEASURE"),
];

impl<'m> IfcObjectDefinition<'m> {
    /// Its property and quantity sets: its type's first, overridden property by property by its own. Sets
    /// of one name are joined. For many objects, a [`PropertyIndex`](super::PropertyIndex) is faster.
    pub fn property_sets(&self) -> Result<Vec<PropertySet<'m>>> {
        self.sets_where(|_| true)
    }

    /// One property or quantity, its own or its type's.
    pub fn property(&self, set: &str, name: &str) -> Result<Option<Property<'m>>> {
        Ok(self.sets_where(|other| other == set)?.first().and_then(|set| set.get(name)).cloned())
    }

    pub(crate) fn sets_where(&self, wanted: impl Fn(&str) -> bool) -> Result<Vec<PropertySet<'m>>> {
        let inherited = self.type_object()?.map(|it| own_sets(it.view())).transpose()?.unwrap_or_default();
        let all = inherited
            .into_iter()
            .map(|set| (set, true))
            .chain(own_sets(self.view())?.into_iter().map(|set| (set, false)));
        let mut found = Diagnostics::new();
        let sets = read_sets(all, wanted, &mut found);
        found.first_error().map_or(Ok(sets), |error| Err(error.clone().into()))
    }
}

/// The sets that an object or a type has itself.
pub(super) fn own_sets(view: View<'_>) -> Result<Vec<View<'_>>> {
    let mut sets = view.targets("HasPropertySets")?;
    sets.extend(Relation::DEFINES.parents_of(view)?);
    Ok(sets)
}

pub(crate) fn members_attribute(set: View<'_>) -> &'static str {
    if set.is_a("IfcElementQuantity") { "Quantities" } else { "HasProperties" }
}

/// Named things in the order in which each name first came, the last of each name winning.
struct ByName<'m, T> {
    items: Vec<T>,
    /// Filled only once a search through `items` would be slow.
    places: HashMap<Cow<'m, str>, usize>,
}

impl<'m, T> ByName<'m, T> {
    fn new(items: Vec<T>) -> Self {
        Self { items, places: HashMap::default() }
    }

    #[inline]
    fn find(&mut self, name: &str, name_of: impl Fn(&T) -> &Cow<'m, str>) -> Option<&mut T> {
        if self.items.len() <= 32 {
            return self.items.iter_mut().find(|item| name_of(item) == name);
        }
        let unlisted = self.items.iter().enumerate().skip(self.places.len());
        self.places.extend(unlisted.map(|(place, item)| (name_of(item).clone(), place)));
        self.items.get_mut(*self.places.get(name)?)
    }
}

/// `sets` gives each set, and whether it is inherited.
pub(super) fn read_sets<'m>(
    sets: impl Iterator<Item = (View<'m>, bool)>,
    wanted: impl Fn(&str) -> bool,
    found: &mut Diagnostics,
) -> Vec<PropertySet<'m>> {
    let mut joined = ByName::<(Cow<'m, str>, ByName<'m, Property<'m>>)>::new(Vec::new());
    for (set, inherited) in sets {
        let name: Cow<'m, str> = or_report(set.optional("IfcRoot", "Name"), found).flatten().unwrap_or_default();
        if !wanted(&name) {
            continue;
        }
        let mut reader = Reader { inherited, found, seen: HashSet::default(), open: Vec::new(), repeated: 0 };
        match joined.find(&name, |it| &it.0) {
            Some((_, properties)) => reader.members(set, properties),
            None => {
                let mut properties = ByName::new(Vec::with_capacity(8));
                reader.members(set, &mut properties);
                joined.items.push((name, properties));
            }
        }
    }
    joined.items.into_iter().map(|(name, properties)| PropertySet { name, properties: properties.items }).collect()
}

struct Reader<'f, 'm> {
    inherited: bool,
    found: &'f mut Diagnostics,
    /// The complex properties of this set so far.
    seen: HashSet<View<'m>>,
    /// Those that are being read, the outermost first.
    open: Vec<View<'m>>,
    /// The members of those that were met again.
    repeated: usize,
}

impl<'m> Reader<'_, 'm> {
    fn members(&mut self, holder: View<'m>, into: &mut ByName<'m, Property<'m>>) {
        let mut put = |property: Property<'m>| match into.find(&property.name, |it| &it.name) {
            Some(old) => *old = property,
            None => into.items.push(property),
        };
        let inherited = self.inherited;
        let attribute = match holder.declaration().map(|entity| entity.name()) {
            Some("IfcPropertySet" | "IfcComplexProperty") => "HasProperties",
            Some("IfcElementQuantity") => "Quantities",
            Some("IfcPhysicalComplexQuantity") => "HasQuantities",
            // A predefined set, such as a door's lining, has its properties as attributes after IfcRoot's four.
            _ if holder.is_a("IfcPropertySetDefinition") => {
                let given = holder
                    .attributes()
                    .skip(4)
                    .filter_map(|(attribute, param)| Some((attribute?, param)).filter(|_| !param.is_null()));
                return given.for_each(|(attribute, param)| {
                    put(Property {
                        name: attribute.name().into(),
                        value: PropertyValue::Single(param.value()),
                        view: holder,
                        inherited,
                    });
                });
            }
            _ => return,
        };
        for member in
            or_report(holder.field("", attribute), self.found).flatten().into_iter().flat_map(|field| field.targets())
        {
            let property = member.and_then(|view| self.property(view));
            or_report(property, self.found).map(&mut put);
        }
    }

    #[inline]
    fn property(&mut self, view: View<'m>) -> Result<Property<'m>> {
        // Name, description and then the value: so it is in every release. Nearly all are of this kind.
        let mut params = view.instance().params();
        let name = params.next().and_then(Param::as_str).map_or_else(|| view.required("IfcProperty", "Name"), Ok)?;
        let entity = view.declaration().map_or("", |entity| entity.name());
        let value = if entity == "IfcPropertySingleValue" {
            PropertyValue::Single(params.nth(1).map(Param::value).unwrap_or_default())
        } else if let Some((_, measure)) = QUANTITIES.iter().find(|it| it.0 == entity) {
            PropertyValue::Single(match params.nth(2).map(Param::value).unwrap_or_default() {
                plain @ (Value::Real(_) | Value::Integer(_)) => Value::Typed(Cow::Borrowed(measure), Box::new(plain)),
                other => other,
            })
        } else {
            self.rare_value(view, entity)?
        };
        Ok(Property { name, value, view, inherited: self.inherited })
    }

    fn rare_value(&mut self, view: View<'m>, entity: &str) -> Result<PropertyValue<'m>> {
        let one = |name| view.optional::<Value<'m>>("", name).map(Option::unwrap_or_default);
        let many = |name| view.optional::<List<'m, Value<'m>>>("", name)?.map_or(Ok(Vec::new()), List::into_vec);
        Ok(match entity {
            "IfcPropertyEnumeratedValue" => PropertyValue::Enumerated(many("EnumerationValues")?),
            "IfcPropertyListValue" => PropertyValue::List(many("ListValues")?),
            "IfcPropertyBoundedValue" => PropertyValue::Bounded {
                lower: one("LowerBoundValue")?,
                upper: one("UpperBoundValue")?,
                set_point: one("SetPointValue")?,
            },
            "IfcPropertyTableValue" => {
                let (mut from, mut to) = (many("DefiningValues")?, many("DefinedValues")?);
                from.resize(from.len().max(to.len()), Value::Null);
                to.resize(from.len(), Value::Null);
                PropertyValue::Table(from.into_iter().zip(to).collect())
            }
            "IfcPropertyReferenceValue" => PropertyValue::Reference(view.optional("", "PropertyReference")?),
            "IfcComplexProperty" | "IfcPhysicalComplexQuantity" => self.complex_value(view)?,
            _ => {
                return Err(view.fault("wrong-type", format!("{view} stands in a set, but is no property or quantity")));
            }
        })
    }

    /// One that contains itself is a reference there.
    fn complex_value(&mut self, view: View<'m>) -> Result<PropertyValue<'m>> {
        if self.open.contains(&view) {
            return Ok(PropertyValue::Reference(Some(view)));
        }
        if !self.seen.insert(view) && self.repeated <= MOST_REPEATED {
            view.instance().for_each_reference(|_, _| self.repeated += 1);
        }
        if self.open.len() >= DEEPEST || self.repeated > MOST_REPEATED {
            let limits = format!("nest more than {DEEPEST} deep, or repeat more than {MOST_REPEATED} parts");
            return Err(view.fault("limit-exceeded", format!("complex properties {limits}, at {view}")));
        }
        let mut parts = ByName::new(Vec::new());
        self.open.push(view);
        self.members(view, &mut parts);
        self.open.pop();
        Ok(PropertyValue::Complex(parts.items))
    }
}
