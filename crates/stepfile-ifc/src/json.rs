//! JSON with the names of attributes.

use crate::Release;
use std::sync::Arc;
use stepfile::json::Names;
use stepfile::{Diagnostic, Header, Result, Severity};
use stepfile_express::{Attribute, Schema};

/// The attribute names of a schema, for the writer and the reader of [`stepfile::json`].
///
/// Where several supertypes bring the same name, the later ones are qualified: `entity.name`.
///
/// ```
/// use stepfile::json::Writer;
/// use stepfile_ifc::{Model, json::SchemaNames};
///
/// # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
/// let mut writer = Writer::new(Vec::new()).names(SchemaNames::built_in());
/// model.document().items().try_for_each(|item| writer.write(item))?;
/// assert!(String::from_utf8_lossy(&writer.finish()?).contains(r#""attributes":{"GlobalId":"#));
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SchemaNames(Option<Arc<Schema>>);

impl SchemaNames {
    /// Those of the release of IFC that is nearest to the file's FILE_SCHEMA. For a file that is not IFC,
    /// asking for them is an `unknown-schema` error.
    pub fn built_in() -> Self {
        Self(None)
    }

    /// Those of this schema, whatever the file names.
    pub fn new(schema: impl Into<Arc<Schema>>) -> Self {
        Self(Some(schema.into()))
    }
}

impl Names for SchemaNames {
    fn attributes(&self, header: &Header, type_name: &str, is_part: bool) -> Result<Option<Vec<String>>> {
        let schema = match (&self.0, header.schemas().into_iter().find_map(Release::nearest)) {
            (Some(schema), _) => &**schema,
            (None, Some(release)) => release.schema(),
            (None, None) => {
                let message = "attribute names need a schema, and the file's is not built in; give its EXPRESS schema";
                return Err(Diagnostic::new(Severity::Error, "unknown-schema", message).into());
            }
        };
        let entity = schema.entity(type_name);
        Ok(entity.map(|entity| if is_part { distinct(entity.own_attributes()) } else { distinct(entity.attributes()) }))
    }
}

fn distinct<'s>(attributes: impl Iterator<Item = Attribute<'s>>) -> Vec<String> {
    let mut names = Vec::<String>::new();
    for attribute in attributes {
        let name = attribute.name();
        let taken = names.iter().any(|earlier| earlier == name);
        names.push(if taken { format!("{}.{name}", attribute.declared_by().name()) } else { name.into() });
    }
    names
}
