//! Columns, their headings, and the catalog of the properties that a heading may mean.
//!
//! A heading is an attribute or `SET.NAME`, followed by a unit in brackets: `Qto_WallBaseQuantities.Height [mm]`. Names
//! may hold dots and brackets themselves, so a heading is first looked up among the model's properties, and is only
//! taken apart if it names a new one.

use crate::field::{Field, Form, for_each_property};
use crate::table::{Dialect, KEY_HEADING};
use crate::text::{codepage, folded, quoted, shown};
use crate::unit::Units;
use foldhash::{HashMap, HashSet};
use stepfile_ifc::{Diagnostics, Model, PropertyIndex, View};

pub(crate) const ENTITY_HEADING: &str = "Type";
pub(crate) const STOREY_HEADING: &str = "Storey";

/// The characters that IFC allows in the name of a set or a property.
const LONGEST_NAME: usize = 255;

/// What a column is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    Key,
    Entity,
    Storey,
    Attribute(String),
    /// A position in the [`Catalog`].
    Property(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) subject: Subject,
    /// The symbol of the unit.
    pub(crate) unit: Option<String>,
}

/// What the values in one column are like. The first value that shows each of these decides it.
#[derive(Default)]
pub(crate) struct Sample {
    pub(crate) type_name: Option<String>,
    pub(crate) unit: Option<String>,
    pub(crate) is_list: bool,
    pub(crate) has_value: bool,
    pub(crate) has_other_than_text: bool,
}

impl Sample {
    pub(crate) fn add(&mut self, field: &Field<'_>, units: &mut Units) {
        if self.type_name.is_none() {
            self.type_name = field.type_name().map(str::to_owned);
            self.is_list = field.form == Form::List;
        }
        if self.unit.is_none() && field.has_numbers() {
            self.unit = field.heading_unit(units);
        }
        self.has_value |= !field.items.is_empty();
        self.has_other_than_text |= field.items.iter().any(|item| item.untyped().as_str().is_none());
    }
}

/// One property, whichever objects have it.
pub(crate) struct Entry {
    pub(crate) set: String,
    pub(crate) name: String,
    /// Its heading without the unit.
    pub(crate) path: String,
    pub(crate) sample: Sample,
    /// Whether only a heading names it, and no object has it.
    pub(crate) is_new: bool,
}

/// The position of an entry, or `None` where several entries have the same key.
type Lookup = HashMap<String, Option<usize>>;

#[derive(Default)]
pub(crate) struct Catalog {
    pub(crate) entries: Vec<Entry>,
    by_set_and_name: HashMap<String, HashMap<String, usize>>,
    by_path: Lookup,
    by_folded_path: Lookup,
    /// The paths as they are after saving in Windows-1252.
    by_saved_path: Lookup,
    /// The outlines of the model's paths that are not ASCII.
    outlines: HashSet<String>,
}

fn path_of(set: &str, name: &str) -> String {
    let part = |part: &str, is_special: bool| {
        let needs_quotes = is_special || part.is_empty() || part.starts_with('"') || part.trim() != part;
        if needs_quotes { format!("\"{part}\"") } else { part.to_owned() }
    };
    shown(&format!("{}.{}", part(set, set.contains('.')), part(name, name.ends_with(']')))).into_owned()
}

/// The names of the set and of the property in a path. Either may be in quotes.
pub(crate) fn split_path(path: &str) -> Option<(&str, &str)> {
    let in_quotes = path.strip_prefix('"').and_then(|rest| rest.split_once("\"."));
    let (set, name) = in_quotes.or_else(|| path.split_once('.').map(|(set, name)| (set.trim(), name)))?;
    let name = name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(name.trim());
    Some((set, name)).filter(|_| !set.is_empty() && !name.is_empty())
}

/// Splits `Height [mm]`, or with other brackets `Height (mm)`.
fn split_unit(heading: &str, [open, close]: [char; 2]) -> Option<(&str, &str)> {
    let (path, unit) = heading.strip_suffix(close)?.rsplit_once(open)?;
    Some((path.trim_end(), unit.trim()))
}

impl Catalog {
    /// The properties of `objects`, in the order in which they first occur.
    pub(crate) fn new<'m>(
        index: &PropertyIndex<'m>,
        objects: impl Iterator<Item = View<'m>>,
        units: &mut Units,
    ) -> Self {
        let mut catalog = Self::default();
        for object in objects {
            // What cannot be read here is reported when the object's row is written or compared.
            let sets = index.all_sets_of(object, &mut Diagnostics::new());
            for_each_property(&sets, |set, name, property| {
                let position = catalog.position(set, name).unwrap_or_else(|| catalog.add(set, name, false));
                if let Ok(field) = Field::property(object, property) {
                    catalog.entries[position].sample.add(&field, units);
                }
            });
        }
        catalog
    }

    pub(crate) fn position(&self, set: &str, name: &str) -> Option<usize> {
        self.by_set_and_name.get(set)?.get(name).copied()
    }

    fn add(&mut self, set: &str, name: &str, is_new: bool) -> usize {
        let (position, path) = (self.entries.len(), path_of(set, name));
        let note = |lookup: &mut Lookup, key: String| {
            let known = lookup.entry(key).or_insert(Some(position));
            *known = known.filter(|&known| known == position);
        };
        note(&mut self.by_path, path.clone());
        note(&mut self.by_folded_path, folded(&path));
        if path.contains(codepage::lacks) {
            codepage::saved_forms(&path).into_iter().for_each(|form| note(&mut self.by_saved_path, form));
        }
        self.outlines.extend((!is_new && !path.is_ascii()).then(|| codepage::ascii_outline(&path)));
        self.by_set_and_name.entry(set.to_owned()).or_default().insert(name.to_owned(), position);
        self.entries.push(Entry { set: set.into(), name: name.into(), path, sample: Sample::default(), is_new });
        position
    }

    /// The heading of a column, without its unit.
    pub(crate) fn name_of<'a>(&'a self, subject: &'a Subject) -> &'a str {
        match subject {
            Subject::Key => KEY_HEADING,
            Subject::Entity => ENTITY_HEADING,
            Subject::Storey => STOREY_HEADING,
            Subject::Attribute(name) => name,
            Subject::Property(position) => &self.entries[*position].path,
        }
    }

    /// The property that a path names: exactly, or else in other letter case or spacing, or as Windows-1252 leaves it.
    fn find(&self, path: &str, may_be_narrow: bool) -> Result<Option<usize>, String> {
        let exact = self.by_path.get(path).copied().or_else(|| {
            // A set with a dot in its name needs no quotes if the model has it.
            let mut dots = path.match_indices('.').take(16).map(|(dot, _)| (&path[..dot], &path[dot + 1..]));
            dots.find_map(|(set, name)| self.position(set, name)).map(Some)
        });
        let similar = || self.by_folded_path.get(&folded(path)).copied();
        match exact.or_else(similar).or_else(|| self.by_saved_path.get(path).copied().filter(|_| may_be_narrow)) {
            Some(None) => Err(format!("{} may mean several properties; write the exact name, in UTF-8", quoted(path))),
            found => Ok(found.flatten()),
        }
    }

    /// The column that a heading names; `None` if it names neither an attribute nor a property.
    pub(crate) fn column(
        &mut self,
        heading: &str,
        attributes: &Attributes,
        dialect: Dialect,
    ) -> Result<Option<Column>, String> {
        let in_brackets = split_unit(heading, ['[', ']']).or_else(|| split_unit(heading, ['［', '］']));
        let in_parentheses = split_unit(heading, ['(', ')']).or_else(|| split_unit(heading, ['（', '）']));
        // The exact reading comes first, because `Width [mm]` may also be the name of another property.
        let readings = [in_brackets, Some((heading, "")), in_parentheses];
        let column = |subject, unit: &str| Some(Column { subject, unit: (!unit.is_empty()).then(|| unit.to_owned()) });
        for (path, unit) in readings.into_iter().flatten() {
            if let Some(subject) = attributes.0.get(&folded(path)) {
                return Ok(column(subject.clone(), unit));
            } else if let Some(position) = self.find(path, dialect.may_be_narrow)? {
                return Ok(column(Subject::Property(position), unit));
            }
        }
        let (path, unit) = in_brackets.unwrap_or((heading, ""));
        let Some((set, name)) = split_path(path) else { return Ok(None) };
        let position = match self.position(set, name) {
            Some(position) => position,
            None => self.check_new(set, name, attributes, dialect).map(|()| self.add(set, name, true))?,
        };
        Ok(column(Subject::Property(position), unit))
    }

    /// Refuses the name of a new property if it is more likely to be a mistake.
    fn check_new(&self, set: &str, name: &str, attributes: &Attributes, dialect: Dialect) -> Result<(), String> {
        let path = path_of(set, name);
        let is_misdecoded =
            || codepage::seems_misdecoded(&path) || self.outlines.contains(&codepage::ascii_outline(&path));
        let complaint = if dialect.may_be_narrow && (path.contains('?') || dialect.is_guessed && is_misdecoded()) {
            "seems to have lost characters; save the table as xlsx or in UTF-8, or name its encoding"
        } else if attributes.0.contains_key(&folded(set)) && !self.by_set_and_name.contains_key(set) {
            "starts with an attribute and not with a property set; give the other instance a row of its own"
        } else if [set, name].iter().any(|part| part.chars().count() > LONGEST_NAME) {
            "is too long for the name of a property"
        } else {
            return Ok(());
        };
        Err(format!("{} {complaint}", quoted(&path)))
    }
}

/// The subjects other than properties, by their folded names.
pub(crate) struct Attributes(HashMap<String, Subject>);

impl Attributes {
    /// Those that the entity of one of `objects` has.
    pub(crate) fn of<'m>(model: &'m Model, objects: impl Iterator<Item = View<'m>>) -> Self {
        let mut is_used = vec![false; model.schema().entities().len()];
        objects.filter_map(|object| object.declaration()).for_each(|entity| is_used[entity.index()] = true);
        let entities = model.schema().entities().filter(|entity| is_used[entity.index()]);
        let names = entities.flat_map(|entity| entity.attributes()).map(|attribute| attribute.name());
        let attributes = names.map(|name| (name, Subject::Attribute(name.to_owned())));
        let others =
            [(KEY_HEADING, Subject::Key), (ENTITY_HEADING, Subject::Entity), (STOREY_HEADING, Subject::Storey)];
        Self(attributes.chain(others).map(|(name, subject)| (folded(name), subject)).collect())
    }
}
