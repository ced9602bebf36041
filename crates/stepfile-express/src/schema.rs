//! The public type for a schema.

use std::fmt;

use crate::error::{ParseError, Result};
use crate::limits::MAX_TEXT;
use crate::model::{Model, TypeRef};
use crate::view::{DefinedType, Entity};
use crate::{lower, syntax, table};

/// An EXPRESS schema with its names resolved and its inheritance expanded.
///
/// It never changes once it is made, and can be shared between threads.
pub struct Schema {
    pub(crate) model: Model,
    /// Its entities and types are in the order of the model's, and its names point into the model's text.
    pub(crate) tree: Option<syntax::tree::Schema>,
}

impl Schema {
    /// Reads one EXPRESS schema. Bytes that are not UTF-8 are taken as Latin-1.
    ///
    /// # Errors
    ///
    /// - The text is not EXPRESS, or its entities and types contradict each other: a name is missing or declared
    ///   twice, or supertypes or defined types form a cycle. Names within expressions are not looked up.
    /// - It is not a long form: there are several schemas, or `USE FROM` or `REFERENCE FROM`.
    /// - It exceeds a limit that published schemas stay far below: 64 MiB of text, 20,000 entities and types, names of
    ///   255 characters, 100 levels of nesting, or four million steps to expand inheritance or type extensions.
    pub fn parse(source: impl AsRef<[u8]>) -> Result<Self, ParseError> {
        Self::parse_bytes(source.as_ref())
    }

    fn parse_bytes(source: &[u8]) -> Result<Self> {
        check_size(source)?;
        let text = syntax::decode(source);
        let tree = syntax::parse(&text)?;
        Ok(Self { model: lower::lower(&text, &tree)?, tree: Some(tree) })
    }

    /// Loads what [`to_table`](Self::to_table) wrote. Blank lines and lines that begin with `#` are skipped.
    ///
    /// # Errors
    ///
    /// The text is no such table, or it fails the checks and limits of [`parse`](Self::parse).
    pub fn from_table(table: &str) -> Result<Self, ParseError> {
        check_size(table.as_bytes())?;
        Ok(Self { model: table::read(table, table.to_owned().into())?, tree: None })
    }

    /// Like [`from_table`](Self::from_table), but saves copying a table that comes from `include_str!`.
    ///
    /// # Errors
    ///
    /// As for [`from_table`](Self::from_table).
    pub fn from_static_table(table: &'static str) -> Result<Self, ParseError> {
        check_size(table.as_bytes())?;
        Ok(Self { model: table::read(table, table.into())?, tree: None })
    }

    /// Writes the facts of the schema, one to a line, in the order of their declaration.
    ///
    /// A table names the rules and derived attributes, but holds no expressions and no functions. The same schema
    /// always gives the same text, and loading that text gives the same entities and types with the same indexes.
    ///
    /// ```
    /// use stepfile_express::Schema;
    ///
    /// let schema = Schema::parse(
    ///     "SCHEMA Plane; ENTITY Circle; Radius : REAL; WHERE Positive : Radius > 0; END_ENTITY; END_SCHEMA;",
    /// )?;
    /// let table = schema.to_table();
    /// assert_eq!(table, "\
    /// format 1
    /// schema Plane
    /// entity Circle
    ///   attribute Radius REAL
    ///   where Positive
    /// ");
    ///
    /// let loaded = Schema::from_table(&table)?;
    /// assert!(loaded.entity("circle").is_some());
    /// assert!(!loaded.has_rules());
    /// # Ok::<(), stepfile_express::ParseError>(())
    /// ```
    pub fn to_table(&self) -> String {
        table::Table(&self.model).to_string()
    }

    /// The name that follows `SCHEMA`.
    pub fn name(&self) -> &str {
        self.model.str(self.model.name)
    }

    /// Whether the bodies of rules, functions and derivations are available. A schema loaded from a table has none.
    pub fn has_rules(&self) -> bool {
        self.tree.is_some()
    }

    /// All entities, in the order of their declaration, which is that of [`Entity::index`].
    pub fn entities(&self) -> impl ExactSizeIterator<Item = Entity<'_>> + Clone {
        (0..self.model.entities.len() as u32).map(|index| Entity::new(&self.model, index))
    }

    /// The entity of this name, in any case.
    pub fn entity(&self, name: &str) -> Option<Entity<'_>> {
        match self.model.find(name)? {
            TypeRef::Entity(index) => Some(Entity::new(&self.model, index)),
            _ => None,
        }
    }

    /// The entity with this [`index`](Entity::index).
    #[inline]
    pub fn entity_at(&self, index: usize) -> Option<Entity<'_>> {
        (index < self.model.entities.len()).then(|| Entity::new(&self.model, index as u32))
    }

    /// All defined types, in the order of their declaration, which is that of [`DefinedType::index`].
    pub fn defined_types(&self) -> impl ExactSizeIterator<Item = DefinedType<'_>> + Clone {
        (0..self.model.types.len() as u32).map(|index| DefinedType::new(&self.model, index))
    }

    /// The defined type of this name, in any case.
    pub fn defined_type(&self, name: &str) -> Option<DefinedType<'_>> {
        DefinedType::find(&self.model, name)
    }

    /// The names of the `RULE` declarations.
    pub fn global_rule_names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.model.global_rules.iter().map(|&name| self.model.str(name))
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("name", &self.name()).finish_non_exhaustive()
    }
}

fn check_size(text: &[u8]) -> Result<()> {
    if text.len() > MAX_TEXT {
        return Err(ParseError::at("", 0, format!("the text is longer than {} MiB", MAX_TEXT >> 20)));
    }
    Ok(())
}
