//! buildingSMART's definitions of the standard property and quantity sets.

use crate::Release;
use foldhash::HashMap;
use std::sync::OnceLock;

/// The definition of one set: the rest of the table, starting at the set's line. Its properties' lines follow that.
/// `stepfile-codegen` describes the format.
#[derive(Clone, Copy)]
pub(crate) struct SetDefinition(&'static str);

/// The definition of one property: its line of the table, with its name, entity, value type and enumerated values.
#[derive(Clone, Copy)]
pub(crate) struct PropertyDefinition(&'static str);

/// A field of the first line. The table leaves out empty fields at the end of a line, so a missing one is empty.
fn field(line: &'static str, index: usize) -> &'static str {
    line.lines().next().and_then(|line| line.split('|').nth(index)).unwrap_or_default()
}

impl SetDefinition {
    /// IFC4X1 and IFC4X2 use the definitions of IFC4.
    pub(crate) fn find(release: Release, name: &str) -> Option<Self> {
        static TABLES: [OnceLock<HashMap<&str, SetDefinition>>; 3] = [const { OnceLock::new() }; 3];
        let (index, table) = match release {
            Release::Ifc2x3 => (0, include_str!("../../tables/IFC2X3-psets.table")),
            Release::Ifc4x3 => (2, include_str!("../../tables/IFC4X3-psets.table")),
            _ => (1, include_str!("../../tables/IFC4-psets.table")),
        };
        let sets = TABLES[index].get_or_init(|| {
            let starts =
                table.match_indices('\n').map(|(end, _)| &table[end + 1..]).filter(|rest| !rest.starts_with(' '));
            starts.map(|rest| (field(rest, 0), Self(rest))).filter(|(name, _)| !name.is_empty()).collect()
        });
        sets.get(name).copied()
    }

    /// Such as `PSET_TYPEDRIVENOVERRIDE`; empty in IFC2X3.
    pub(crate) fn template(self) -> &'static str {
        field(self.0, 1)
    }

    /// Each entity that may have the set, with the predefined type that it then needs, if any. An entity is listed
    /// once for each predefined type that fits.
    pub(crate) fn applicable(self) -> impl Iterator<Item = (&'static str, Option<&'static str>)> {
        let entities = field(self.0, 2).split(',').filter(|entity| !entity.is_empty());
        entities.map(|entity| entity.split_once('/').map_or((entity, None), |(entity, item)| (entity, Some(item))))
    }

    pub(crate) fn property(self, name: &str) -> Option<PropertyDefinition> {
        self.0
            .lines()
            .skip(1)
            .map_while(|line| line.strip_prefix(' '))
            .find(|line| field(line, 0) == name)
            .map(PropertyDefinition)
    }
}

impl PropertyDefinition {
    /// Such as `IfcPropertySingleValue` or `IfcQuantityArea`.
    pub(crate) fn entity(self) -> &'static str {
        field(self.0, 1)
    }

    /// Such as `IfcAreaMeasure`; for an enumerated value, the name of its enumeration.
    pub(crate) fn value_type(self) -> &'static str {
        field(self.0, 2)
    }

    pub(crate) fn enumerated_values(self) -> impl Iterator<Item = &'static str> + Clone {
        self.0.split('|').skip(3)
    }
}
