//! The entries that an object has in classification systems.

use crate::View;
use crate::ifc::*;
use crate::relation::Relation;
use foldhash::HashSet;
use std::borrow::Cow;
use std::fmt;
use stepfile::Result;

/// An object's entry in a classification system or a feature catalogue.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Classification<'m> {
    reference: View<'m>,
    system: Option<Cow<'m, str>>,
    identification: Option<Cow<'m, str>>,
    name: Option<Cow<'m, str>>,
}

/// The entries above `reference`, nearest first, and the system at the top if there is one.
fn sources(reference: View<'_>) -> Result<(Vec<IfcClassificationReference<'_>>, Option<IfcClassification<'_>>)> {
    let (mut parents, mut seen, mut current) = (Vec::new(), HashSet::default(), reference.cast());
    while let Some(source) = current.as_ref().map(IfcClassificationReference::referenced_source).transpose()?.flatten()
    {
        match source {
            IfcClassificationReferenceSelect::IfcClassification(system) => return Ok((parents, Some(system))),
            IfcClassificationReferenceSelect::IfcClassificationReference(parent) if seen.insert(parent) => {
                parents.push(parent);
                current = Some(parent);
            }
            IfcClassificationReferenceSelect::IfcClassificationReference(parent) => {
                return Err(parent.fault("classification-cycle", format!("{parent} is its own ReferencedSource")));
            }
        }
    }
    Ok((parents, None))
}

impl<'m> Classification<'m> {
    /// Reads what IfcRelAssociatesClassification points at: an entry, a whole system, or a notation of IFC2X3.
    pub fn read(reference: View<'m>) -> Result<Self> {
        let blank = Self { reference, system: None, identification: None, name: None };
        if let Some(system) = reference.cast::<IfcClassification>() {
            return Ok(Self { system: Some(system.name()?), ..blank });
        }
        if let Some(notation) = reference.cast::<IfcClassificationNotation>() {
            let facets =
                notation.notation_facets()?.map(|facet| facet?.notation_value()).collect::<Result<Vec<_>>>()?;
            return Ok(Self { identification: Some(facets.join(" ").into()), ..blank });
        }
        let system = sources(reference)?.1.map(|system| system.name()).transpose()?;
        Self::of_entry(reference.require()?, system)
    }

    fn of_entry(entry: IfcClassificationReference<'m>, system: Option<Cow<'m, str>>) -> Result<Self> {
        // IFC2X3 calls the code ItemReference.
        let identification = entry.identification()?.or(entry.item_reference()?);
        Ok(Self { reference: entry.view(), system, identification, name: entry.name()? })
    }

    /// The name of the system, such as `Uniclass 2015`.
    pub fn system(&self) -> Option<&str> {
        self.system.as_deref()
    }

    /// The code within the system.
    pub fn identification(&self) -> Option<&str> {
        self.identification.as_deref()
    }

    /// The name of the entry.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The broader entries that this one is filed under, nearest first. A file may leave them out.
    pub fn ancestors(&self) -> Result<Vec<Self>> {
        sources(self.reference)?.0.into_iter().map(|parent| Self::of_entry(parent, self.system.clone())).collect()
    }

    /// The instance that holds the entry, which is usually an IfcClassificationReference.
    pub fn view(&self) -> View<'m> {
        self.reference
    }
}

/// The system, the code and the name, as far as it has them: `Uniclass 2015 EF_25_10 Walls`.
impl fmt::Display for Classification<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&[self.system(), self.identification(), self.name()].into_iter().flatten().collect::<Vec<_>>().join(" "))
    }
}

impl<'m> IfcObjectDefinition<'m> {
    /// Its own classifications, followed by those that its type has in other systems.
    pub fn classifications(&self) -> Result<Vec<Classification<'m>>> {
        let classifications_of = |object: View<'m>| -> Result<Vec<Classification<'m>>> {
            Relation::CLASSIFIES.parents_of(object)?.into_iter().map(Classification::read).collect()
        };
        let mut all = classifications_of(self.view())?;
        if let Some(type_object) = self.type_object()? {
            let own_systems: HashSet<_> = all.iter().map(|own| own.system.clone()).collect();
            let inherited = classifications_of(type_object.view())?;
            all.extend(inherited.into_iter().filter(|entry| !own_systems.contains(&entry.system)));
        }
        Ok(all)
    }
}
