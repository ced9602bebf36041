//! A specification and its facets, as they were read.

use crate::constraint::Constraint;
use std::sync::Arc;

/// Which elements of a model are meant, and what they must have.
#[derive(Clone, Debug)]
pub struct Specification {
    pub(crate) name: String,
    pub(crate) identifier: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) instructions: Option<String>,
    pub(crate) line: u64,
    /// Whether the model must, may or must not have applicable elements.
    pub(crate) cardinality: Cardinality,
    pub(crate) applicability: Vec<Clause>,
    pub(crate) requirements: Vec<Clause>,
    /// Why it cannot be applied, each with its line. A valid specification has none.
    pub(crate) faults: Vec<String>,
}

impl Specification {
    /// Its name, which need not be unique.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The code that its author gave it.
    pub fn identifier(&self) -> Option<&str> {
        self.identifier.as_deref()
    }

    /// Why the information is needed.
    pub fn description(&self) -> Option<&str> {
        self.description.as_deref()
    }

    /// Its author's advice on how to meet it.
    pub fn instructions(&self) -> Option<&str> {
        self.instructions.as_deref()
    }

    /// Its line in the IDS file, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// What an element must have for the specification to apply to it, in words.
    pub fn applicability(&self) -> impl Iterator<Item = &str> {
        self.applicability.iter().map(|clause| clause.expected.as_str())
    }

    /// What each applicable element must have, in words.
    pub fn requirements(&self) -> impl Iterator<Item = &str> {
        self.requirements.iter().map(|clause| clause.expected.as_str())
    }

    pub(crate) fn facets(&self) -> impl Iterator<Item = &Facet> {
        self.applicability.iter().chain(&self.requirements).map(|clause| &*clause.facet)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cardinality {
    Required,
    Optional,
    Prohibited,
}

/// One use of a facet in a specification.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub(crate) facet: Arc<Facet>,
    pub(crate) cardinality: Cardinality,
    pub(crate) instructions: Option<String>,
    pub(crate) line: u64,
    /// The facet and its cardinality in words.
    pub(crate) expected: String,
}

/// One thing that an element can have.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Facet {
    Entity(EntityFacet),
    Attribute {
        name: Constraint,
        value: Option<Constraint>,
    },
    Property(Box<PropertyFacet>),
    Classification {
        system: Option<Constraint>,
        value: Option<Constraint>,
    },
    Material {
        value: Option<Constraint>,
    },
    /// Without a relation, all of them are followed.
    PartOf {
        parent: EntityFacet,
        relation: Option<Relation>,
    },
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct EntityFacet {
    pub(crate) name: Constraint,
    pub(crate) predefined_type: Option<Constraint>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct PropertyFacet {
    pub(crate) set: Constraint,
    pub(crate) name: Constraint,
    /// In upper case.
    pub(crate) data_type: Option<String>,
    pub(crate) value: Option<Constraint>,
}

/// A way in which an element is part of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Aggregates,
    Groups,
    Contains,
    Nests,
    /// From a door or a window to its opening, and from an opening to its wall.
    VoidsAndFills,
}

impl Relation {
    pub(crate) const ALL: [Self; 5] =
        [Self::Aggregates, Self::Groups, Self::Contains, Self::Nests, Self::VoidsAndFills];

    /// Its name in an IDS file.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Aggregates => "IFCRELAGGREGATES",
            Self::Groups => "IFCRELASSIGNSTOGROUP",
            Self::Contains => "IFCRELCONTAINEDINSPATIALSTRUCTURE",
            Self::Nests => "IFCRELNESTS",
            Self::VoidsAndFills => "IFCRELVOIDSELEMENT IFCRELFILLSELEMENT",
        }
    }
}
