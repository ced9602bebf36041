//! The built-in schemas, and which of them a file asks for.

use std::fmt;
use std::sync::OnceLock;
use stepfile_express::Schema;

/// A release of IFC whose schema is built in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Release {
    /// IFC2X3 TC1
    Ifc2x3,
    /// IFC4 ADD2 TC1
    Ifc4,
    /// IFC4X1, withdrawn
    Ifc4x1,
    /// IFC4X2, withdrawn
    Ifc4x2,
    /// IFC4X3 ADD2
    Ifc4x3,
}

impl Release {
    /// All of them, oldest first.
    pub const ALL: &[Self] = &[Self::Ifc2x3, Self::Ifc4, Self::Ifc4x1, Self::Ifc4x2, Self::Ifc4x3];

    /// Its name in FILE_SCHEMA.
    pub fn schema_name(self) -> &'static str {
        ["IFC2X3", "IFC4", "IFC4X1", "IFC4X2", "IFC4X3_ADD2"][self as usize]
    }

    /// Its entities and types, without the bodies of its rules. Loaded on first use.
    pub fn schema(self) -> &'static Schema {
        static SCHEMAS: [OnceLock<Schema>; 5] = [const { OnceLock::new() }; 5];
        let table = match self {
            Self::Ifc2x3 => include_str!("../tables/IFC2X3.table"),
            Self::Ifc4 => include_str!("../tables/IFC4.table"),
            Self::Ifc4x1 => include_str!("../tables/IFC4X1.table"),
            Self::Ifc4x2 => include_str!("../tables/IFC4X2.table"),
            Self::Ifc4x3 => include_str!("../tables/IFC4X3.table"),
        };
        SCHEMAS[self as usize].get_or_init(|| Schema::from_static_table(table).expect("the built-in tables are tested"))
    }

    /// The release nearest to a name in FILE_SCHEMA, if that is IFC at all.
    ///
    /// ```
    /// use stepfile_ifc::Release;
    ///
    /// assert_eq!(Release::nearest("IFC4X3_RC3"), Some(Release::Ifc4x3));
    /// assert_eq!(Release::nearest("ifc2x2_final"), Some(Release::Ifc2x3));
    /// assert_eq!(Release::nearest("AUTOMOTIVE_DESIGN"), None);
    /// ```
    pub fn nearest(schema_name: &str) -> Option<Self> {
        let name = bare_name(schema_name);
        let mut numbers = name.strip_prefix("IFC")?.chars().take_while(|c| c.is_ascii_digit() || "X. ".contains(*c));
        let mut next = || numbers.find_map(|c| c.to_digit(10));
        Some(match (next()?, next().unwrap_or(0)) {
            // IFC4 was drafted as IFC2X4.
            (2, 4) | (4, 0) => Self::Ifc4,
            (..4, _) => Self::Ifc2x3,
            (4, 1) => Self::Ifc4x1,
            (4, 2) => Self::Ifc4x2,
            _ => Self::Ifc4x3,
        })
    }

    /// Whether `schema_name` names this very schema, and not a draft or a relative of it.
    pub(crate) fn is_named(self, schema_name: &str) -> bool {
        let others: &[&str] = match self {
            Self::Ifc2x3 => &["IFC2X3_TC1"],
            Self::Ifc4 => &["IFC4_ADD2", "IFC4_ADD2_TC1"],
            _ => &[],
        };
        let name = bare_name(schema_name);
        name == self.schema_name() || others.contains(&name.as_str())
    }
}

/// In upper case, without an object identifier.
pub(crate) fn bare_name(schema_name: &str) -> String {
    schema_name.split('{').next().unwrap_or_default().trim().to_ascii_uppercase()
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.schema_name().trim_end_matches("_ADD2"))
    }
}
