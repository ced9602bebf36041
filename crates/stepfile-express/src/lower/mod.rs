//! From the syntax tree to the model.

mod constants;
mod extensions;

use crate::error::Result;
use crate::model::{
    AggregateDef, AggregateKind, AttributeRef, Constraint, Member, Model, Role, TypeRef, UniqueRule, Width,
};
use crate::name::Span;
use crate::syntax::tree;
use constants::Constants;
use extensions::Extensions;

pub(crate) fn lower(text: &str, schema: &tree::Schema) -> Result<Model> {
    let scope = &schema.scope;
    let mut model = Model::new(text.to_owned().into(), schema.name, scope.entities.len(), scope.types.len());
    scope.types.iter().try_for_each(|ty| model.declare_type(ty.name))?;
    scope.entities.iter().try_for_each(|entity| model.declare_entity(entity.name))?;
    model.global_rules = schema.rules.iter().map(|rule| rule.name).collect();

    let mut extensions = Extensions::new(&model, &scope.types)?;
    let mut lowering = Lowering { model, constants: Constants::new(text, scope) };
    for (index, ty) in (0..).zip(&scope.types) {
        lowering.defined_type(index, ty, &mut extensions)?;
    }
    for (index, entity) in (0..).zip(&scope.entities) {
        lowering.entity(index, entity)?;
    }
    for constraint in &scope.subtype_constraints {
        let entity = lowering.model.named_entity(constraint.entity)?;
        lowering.constrain(entity, constraint.is_abstract, &constraint.constraints)?;
    }
    lowering.model.link()
}

struct Lowering<'t> {
    model: Model,
    constants: Constants<'t>,
}

impl Lowering<'_> {
    fn defined_type(&mut self, index: u32, ty: &tree::DefinedType, extensions: &mut Extensions) -> Result<()> {
        let (underlying, items) = match &ty.underlying {
            tree::Underlying::Type(ty) => (self.ty(ty)?, Span::default()),
            tree::Underlying::Enumeration(_) => {
                let items = extensions.domain(&self.model, index)?;
                (TypeRef::Enumeration(index), Span::append(&mut self.model.names, items))
            }
            tree::Underlying::Select(_) => {
                let names = extensions.domain(&self.model, index)?;
                let members = names.into_iter().map(|name| self.model.named_type(name)).collect::<Result<Vec<_>>>()?;
                (TypeRef::Select(index), Span::append(&mut self.model.choices, members))
            }
        };
        let rules = self.labels(&ty.rules);
        let def = &mut self.model.types[index as usize];
        (def.underlying, def.items, def.rules) = (underlying, items, rules);
        Ok(())
    }

    fn entity(&mut self, index: u32, entity: &tree::Entity) -> Result<()> {
        let mut supertypes = Span::default();
        for &name in &entity.supertypes {
            let supertype = self.model.named_entity(name)?;
            supertypes.push(&mut self.model.entity_lists, supertype);
        }
        let mut members = Span::default();
        for attributes in &entity.attributes {
            let ty = self.ty(&attributes.ty)?;
            let (role, optional, inverts) = match attributes.role {
                tree::Role::Explicit { optional } => (Role::Explicit, optional, None),
                tree::Role::Derived(_) => (Role::Derived, false, None),
                tree::Role::Inverse(inverts) => (Role::Inverse, false, Some(self.attribute_ref(inverts)?)),
            };
            for &tree::AttributeName { name, redeclares } in &attributes.names {
                let redeclares = redeclares.map(|attribute| self.attribute_ref(attribute)).transpose()?;
                let member = Member { name, owner: index, role, optional, ty, redeclares, inverts, source: (0, 0) };
                members.push(&mut self.model.members, member);
            }
        }
        let unique = entity.unique.iter().map(|rule| self.unique_rule(rule)).collect::<Result<_>>()?;
        let rules = self.labels(&entity.rules);
        let def = &mut self.model.entities[index as usize];
        (def.supertypes, def.members, def.unique, def.rules) = (supertypes, members, unique, rules);
        self.constrain(index, entity.is_abstract, entity.subtypes.as_slice())
    }

    fn labels(&mut self, rules: &[tree::DomainRule]) -> Span {
        Span::append(&mut self.model.names, rules.iter().filter_map(|rule| rule.label))
    }

    fn unique_rule(&self, rule: &tree::UniqueRule) -> Result<UniqueRule> {
        let attributes = rule.attributes.iter().map(|&attribute| self.attribute_ref(attribute));
        Ok(UniqueRule { label: rule.label, attributes: attributes.collect::<Result<_>>()? })
    }

    fn attribute_ref(&self, attribute: tree::AttributeRef) -> Result<AttributeRef> {
        let entity = attribute.entity.map(|name| self.model.named_entity(name)).transpose()?;
        Ok(AttributeRef { entity, name: attribute.name })
    }

    fn constrain(&mut self, entity: u32, is_abstract: bool, constraints: &[tree::Subtypes]) -> Result<()> {
        let constraints = self.constraints(constraints)?;
        let def = &mut self.model.entities[entity as usize];
        def.is_abstract |= is_abstract;
        def.constraints.extend(constraints);
        Ok(())
    }

    fn constraints(&self, terms: &[tree::Subtypes]) -> Result<Vec<Constraint>> {
        let mut constraints = Vec::with_capacity(terms.len());
        for term in terms {
            constraints.push(match term {
                tree::Subtypes::Entity(name) => Constraint::Entity(self.model.named_entity(*name)?),
                tree::Subtypes::Group(combinator, terms) => Constraint::Group(*combinator, self.constraints(terms)?),
            });
        }
        Ok(constraints)
    }

    fn ty(&mut self, ty: &tree::Type) -> Result<TypeRef> {
        Ok(match ty {
            tree::Type::Integer => TypeRef::Integer,
            tree::Type::Real => TypeRef::Real,
            tree::Type::Number => TypeRef::Number,
            tree::Type::Boolean => TypeRef::Boolean,
            tree::Type::Logical => TypeRef::Logical,
            tree::Type::String(width) => TypeRef::String(self.width(width.as_deref())),
            tree::Type::Binary(width) => TypeRef::Binary(self.width(width.as_deref())),
            tree::Type::Named(name) => self.model.named_type(*name)?,
            tree::Type::Aggregate(aggregate) => {
                let tree::Aggregate { kind, optional, unique, .. } = **aggregate;
                let (low, high) = match &aggregate.bounds {
                    Some((low, high)) => (self.constants.fold(low), self.constants.fold(high)),
                    None => ((kind != AggregateKind::Array).then_some(0), None),
                };
                let element = self.ty(&aggregate.element)?;
                self.model.add_aggregate(AggregateDef { kind, low, high, optional, unique, element })
            }
            tree::Type::Generic => TypeRef::Generic,
        })
    }

    fn width(&self, width: Option<&tree::Width>) -> Width {
        Width::new(width.and_then(|width| self.constants.fold(&width.max)), width.is_some_and(|width| width.fixed))
    }
}
