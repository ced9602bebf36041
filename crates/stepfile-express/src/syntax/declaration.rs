//! Schemas, constants, entities and subtype constraints.

use super::cursor::Parser;
use super::lexer::Kind;
use super::tree::{
    AttributeName, AttributeRef, Attributes, Constant, DomainRule, Entity, Role, Schema, Scope, SubtypeConstraint,
    Subtypes, UniqueRule,
};
use crate::error::Result;
use crate::model::Combinator;
use crate::name::Name;

const LONG_FORM: &str = "give the long form, which has all declarations in one schema";

/// What can end the explicit attributes of an entity, in the order of the clauses.
const CLAUSES: [&str; 5] = ["DERIVE", "INVERSE", "UNIQUE", "WHERE", "END_ENTITY"];

impl Parser<'_> {
    pub(super) fn schema(&mut self) -> Result<Schema> {
        self.expect("SCHEMA")?;
        let mut schema = Schema { name: self.name()?, scope: Scope::default(), rules: Vec::new() };
        if matches!(self.kind(), Kind::String | Kind::EncodedString) {
            // The version identifier of edition 2.
            self.advance();
        }
        self.expect(";")?;
        while !self.at("END_SCHEMA") {
            if self.at_any(&["USE", "REFERENCE"]) {
                return Err(self.error(format!("this schema draws on another one; {LONG_FORM}")));
            } else if self.eat("RULE") {
                schema.rules.push(self.global_rule()?);
            } else if !self.declaration(&mut schema.scope)? {
                return Err(self.expected("a declaration or `END_SCHEMA`"));
            }
        }
        self.close("END_SCHEMA")?;
        match self.kind() {
            Kind::End => Ok(schema),
            _ if self.at("SCHEMA") => Err(self.error(format!("a second schema begins here; {LONG_FORM}"))),
            _ => Err(self.expected("nothing after `END_SCHEMA;`")),
        }
    }

    /// Adds the next declaration to `scope`, and says whether there was one.
    pub(super) fn declaration(&mut self, scope: &mut Scope) -> Result<bool> {
        if self.eat("ENTITY") {
            scope.entities.push(self.entity()?);
        } else if self.eat("TYPE") {
            scope.types.push(self.defined_type()?);
        } else if self.at_any(&["FUNCTION", "PROCEDURE"]) {
            scope.algorithms.push(self.nested(Self::algorithm)?);
        } else if self.eat("CONSTANT") {
            scope.constants.extend(self.until(&["END_CONSTANT"], Self::constant)?);
            self.close("END_CONSTANT")?;
        } else if self.sees(2, "FOR") && self.eat("SUBTYPE_CONSTRAINT") {
            scope.subtype_constraints.push(self.subtype_constraint()?);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn constant(&mut self) -> Result<Constant> {
        Ok(Constant {
            name: self.before(":", Self::name)?,
            ty: self.before(":=", Self::ty)?,
            value: self.before(";", Self::expression)?,
        })
    }

    fn entity(&mut self) -> Result<Entity> {
        let name = self.name()?;
        let is_abstract = self.eat("ABSTRACT");
        let mut subtypes = None;
        if self.eat("SUPERTYPE") && (!is_abstract || self.at("OF")) {
            self.expect("OF")?;
            self.expect("(")?;
            subtypes = Some(self.before(")", Self::subtypes)?);
        }
        let supertypes = self.after("SUBTYPE", |p| p.expect("OF").and_then(|()| p.list(Self::name)))?;
        self.expect(";")?;

        let mut attributes = self.until(&CLAUSES, Self::explicit_attributes)?;
        if self.eat("DERIVE") {
            attributes.extend(self.until(&CLAUSES[1..], Self::derived_attribute)?);
        }
        if self.eat("INVERSE") {
            attributes.extend(self.until(&CLAUSES[2..], Self::inverse_attribute)?);
        }
        let unique = self.after("UNIQUE", |p| p.until(&CLAUSES[3..], Self::unique_rule))?.unwrap_or_default();
        let rules = self.where_clause("END_ENTITY")?;
        Ok(Entity {
            name,
            is_abstract,
            subtypes,
            supertypes: supertypes.unwrap_or_default(),
            attributes,
            unique,
            rules,
        })
    }

    fn subtypes(&mut self) -> Result<Subtypes> {
        let group = |combinator, mut terms: Vec<Subtypes>| match terms.len() {
            1 => terms.remove(0),
            _ => Subtypes::Group(combinator, terms),
        };
        let factor = |p: &mut Self| Ok(group(Combinator::And, p.separated("AND", Self::subtypes_term)?));
        Ok(group(Combinator::AndOr, self.nested(|p| p.separated("ANDOR", factor))?))
    }

    fn subtypes_term(&mut self) -> Result<Subtypes> {
        if self.eat("ONEOF") {
            Ok(Subtypes::Group(Combinator::OneOf, self.list(Self::subtypes)?))
        } else if self.eat("(") {
            self.before(")", Self::subtypes)
        } else {
            self.name().map(Subtypes::Entity)
        }
    }

    fn subtype_constraint(&mut self) -> Result<SubtypeConstraint> {
        self.before("FOR", Self::name)?;
        let entity = self.before(";", Self::name)?;
        let is_abstract = self.after("ABSTRACT", |p| p.close("SUPERTYPE"))?.is_some();
        let mut constraints = Vec::new();
        if self.eat("TOTAL_OVER") {
            let entities = self.before(";", |p| p.list(|p| p.name().map(Subtypes::Entity)))?;
            constraints.push(Subtypes::Group(Combinator::TotalOver, entities));
        }
        if !self.at("END_SUBTYPE_CONSTRAINT") {
            constraints.push(self.before(";", Self::subtypes)?);
        }
        self.close("END_SUBTYPE_CONSTRAINT")?;
        Ok(SubtypeConstraint { entity, is_abstract, constraints })
    }

    fn explicit_attributes(&mut self) -> Result<Attributes> {
        let names = self.before(":", |p| p.separated(",", Self::attribute_name))?;
        let role = Role::Explicit { optional: self.eat("OPTIONAL") };
        Ok(Attributes { names, ty: self.before(";", Self::ty)?, role })
    }

    fn derived_attribute(&mut self) -> Result<Attributes> {
        Ok(Attributes {
            names: vec![self.before(":", Self::attribute_name)?],
            ty: self.before(":=", Self::ty)?,
            role: Role::Derived(self.before(";", Self::expression)?),
        })
    }

    fn inverse_attribute(&mut self) -> Result<Attributes> {
        let names = vec![self.before(":", Self::attribute_name)?];
        let ty = self.before("FOR", Self::ty)?;
        let entity = if self.sees(1, ".") { Some(self.before(".", Self::name)?) } else { None };
        let name = self.before(";", Self::name)?;
        Ok(Attributes { names, ty, role: Role::Inverse(AttributeRef { entity, name }) })
    }

    fn attribute_name(&mut self) -> Result<AttributeName> {
        let attribute = self.attribute_ref()?;
        if attribute.entity.is_none() {
            return Ok(AttributeName { name: attribute.name, redeclares: None });
        }
        let name = self.after("RENAMED", Self::name)?.unwrap_or(attribute.name);
        Ok(AttributeName { name, redeclares: Some(attribute) })
    }

    /// `name` or `SELF\entity.name`
    fn attribute_ref(&mut self) -> Result<AttributeRef> {
        let entity = self.after("SELF", |p| p.expect("\\").and_then(|()| p.before(".", Self::name)))?;
        Ok(AttributeRef { entity, name: self.name()? })
    }

    fn label(&mut self) -> Result<Option<Name>> {
        if self.sees(1, ":") { self.before(":", Self::name).map(Some) } else { Ok(None) }
    }

    fn unique_rule(&mut self) -> Result<UniqueRule> {
        Ok(UniqueRule {
            label: self.label()?,
            attributes: self.before(";", |p| p.separated(",", Self::attribute_ref))?,
        })
    }

    /// The WHERE rules, if any, and the keyword that ends their declaration.
    pub(super) fn where_clause(&mut self, end: &str) -> Result<Vec<DomainRule>> {
        let rules = self.after("WHERE", |p| p.until(&[end], Self::domain_rule))?;
        self.close(end)?;
        Ok(rules.unwrap_or_default())
    }

    fn domain_rule(&mut self) -> Result<DomainRule> {
        let label = self.label()?;
        let (condition, source) = self.before(";", |p| p.spanned(Self::expression))?;
        Ok(DomainRule { label, condition, source })
    }
}
