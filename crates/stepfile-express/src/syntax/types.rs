//! Types, and their declarations.

use super::cursor::Parser;
use super::tree::{Aggregate, Choices, DefinedType, Type, Underlying, Width};
use crate::error::Result;
use crate::model::AggregateKind;

impl Parser<'_> {
    pub(super) fn defined_type(&mut self) -> Result<DefinedType> {
        let name = self.before("=", Self::name)?;
        let underlying = self.before(";", Self::underlying)?;
        let rules = self.where_clause("END_TYPE")?;
        Ok(DefinedType { name, underlying, rules })
    }

    fn underlying(&mut self) -> Result<Underlying> {
        // In edition 1, `extensible` may be the name of a type.
        let extensible = !self.sees(1, ";") && self.eat("EXTENSIBLE");
        let entities_only = extensible && self.eat("GENERIC_ENTITY");
        let mut choices = Choices { extensible, based_on: None, names: Vec::new() };
        let is_select = self.eat("SELECT");
        if !is_select && (entities_only || !self.eat("ENUMERATION")) {
            return match (extensible, entities_only) {
                (_, true) => Err(self.expected("`SELECT`")),
                (true, _) => Err(self.expected("`SELECT` or `ENUMERATION`")),
                _ => self.ty().map(Underlying::Type),
            };
        }
        choices.based_on = self.after("BASED_ON", Self::name)?;
        if choices.based_on.is_some() {
            choices.names = self.after("WITH", |p| p.list(Self::word))?.unwrap_or_default();
        } else if !(extensible && self.at(";")) {
            if !is_select {
                self.expect("OF")?;
            }
            choices.names = self.list(Self::word)?;
        }
        Ok(if is_select { Underlying::Select(choices) } else { Underlying::Enumeration(choices) })
    }

    pub(super) fn ty(&mut self) -> Result<Type> {
        if let Some(kind) = self.choose(&AggregateKind::ALL.map(|kind| (kind.keyword(), kind))) {
            return self.nested(|p| p.aggregate(kind));
        }
        Ok(if self.eat("INTEGER") {
            Type::Integer
        } else if self.eat("REAL") {
            self.after("(", |p| p.before(")", Self::expression))?;
            Type::Real
        } else if self.eat("NUMBER") {
            Type::Number
        } else if self.eat("BOOLEAN") {
            Type::Boolean
        } else if self.eat("LOGICAL") {
            Type::Logical
        } else if self.eat("STRING") {
            Type::String(self.width()?)
        } else if self.eat("BINARY") {
            Type::Binary(self.width()?)
        } else if self.eat("GENERIC") || self.eat("GENERIC_ENTITY") {
            self.after(":", Self::name)?;
            Type::Generic
        } else if self.eat("AGGREGATE") {
            self.before("OF", |p| p.after(":", Self::name))?;
            self.nested(Self::ty)?;
            Type::Generic
        } else if self.at_name() {
            Type::Named(self.advance())
        } else {
            return Err(self.expected("a type"));
        })
    }

    fn width(&mut self) -> Result<Option<Box<Width>>> {
        self.after("(", |p| Ok(Box::new(Width { max: p.before(")", Self::expression)?, fixed: p.eat("FIXED") })))
    }

    fn aggregate(&mut self, kind: AggregateKind) -> Result<Type> {
        let bounds = self.after("[", |p| Ok((p.before(":", Self::expression)?, p.before("]", Self::expression)?)))?;
        self.expect("OF")?;
        let optional = kind == AggregateKind::Array && self.eat("OPTIONAL");
        let unique = matches!(kind, AggregateKind::Array | AggregateKind::List) && self.eat("UNIQUE");
        Ok(Type::Aggregate(Box::new(Aggregate { kind, bounds, optional, unique, element: self.ty()? })))
    }
}
