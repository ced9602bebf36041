//! Writes a table.

use std::fmt::{self, Formatter};

use super::{FORMAT, keyword};
use crate::model::{AttributeRef, Constraint, EntityDef, Member, Model};
use crate::name::Span;
use crate::view::Type;

pub(crate) struct Table<'m>(pub &'m Model);

impl fmt::Display for Table<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let model = self.0;
        writeln!(f, "format {FORMAT}\nschema {}", model.str(model.name))?;
        for ty in &model.types {
            writeln!(f, "type {} {}", model.str(ty.name), Type::new(model, ty.underlying))?;
            self.rules(f, ty.rules)?;
        }
        model.entities.iter().try_for_each(|entity| self.entity(f, entity))?;
        model.global_rules.iter().try_for_each(|&name| writeln!(f, "rule {}", model.str(name)))
    }
}

impl Table<'_> {
    fn entity_name(&self, entity: u32) -> &str {
        self.0.str(self.0.entity(entity).name)
    }

    fn entity(&self, f: &mut Formatter<'_>, entity: &EntityDef) -> fmt::Result {
        let model = self.0;
        write!(f, "entity {}{}", model.str(entity.name), if entity.is_abstract { " ABSTRACT" } else { "" })?;
        for (at, &supertype) in model.entity_lists[entity.supertypes.range()].iter().enumerate() {
            write!(f, "{} {}", if at == 0 { " <" } else { "" }, self.entity_name(supertype))?;
        }
        writeln!(f)?;
        for constraint in &entity.constraints {
            f.write_str("  subtypes ")?;
            self.constraint(f, constraint)?;
            writeln!(f)?;
        }
        model.members[entity.members.range()].iter().try_for_each(|member| self.member(f, member))?;
        for rule in &entity.unique {
            f.write_str("  unique")?;
            if let Some(label) = rule.label {
                write!(f, " {}:", model.str(label))?;
            }
            rule.attributes.iter().try_for_each(|&attribute| self.attribute_ref(f, " ", attribute))?;
            writeln!(f)?;
        }
        self.rules(f, entity.rules)
    }

    fn constraint(&self, f: &mut Formatter<'_>, constraint: &Constraint) -> fmt::Result {
        match constraint {
            Constraint::Entity(entity) => f.write_str(self.entity_name(*entity)),
            Constraint::Group(combinator, terms) => {
                write!(f, "{}(", combinator.keyword())?;
                for (at, term) in terms.iter().enumerate() {
                    f.write_str(if at == 0 { "" } else { ", " })?;
                    self.constraint(f, term)?;
                }
                f.write_str(")")
            }
        }
    }

    fn member(&self, f: &mut Formatter<'_>, member: &Member) -> fmt::Result {
        let optional = if member.optional { "OPTIONAL " } else { "" };
        let (name, ty) = (self.0.str(member.name), Type::new(self.0, member.ty));
        write!(f, "  {} {name} {optional}{ty}", keyword(member.role))?;
        if let Some(attribute) = member.inverts {
            self.attribute_ref(f, " FOR ", attribute)?;
        }
        if let Some(attribute) = member.redeclares {
            self.attribute_ref(f, " REDECLARES ", attribute)?;
        }
        writeln!(f)
    }

    fn attribute_ref(&self, f: &mut Formatter<'_>, lead: &str, attribute: AttributeRef) -> fmt::Result {
        f.write_str(lead)?;
        if let Some(entity) = attribute.entity {
            write!(f, "{}.", self.entity_name(entity))?;
        }
        f.write_str(self.0.str(attribute.name))
    }

    fn rules(&self, f: &mut Formatter<'_>, labels: Span) -> fmt::Result {
        if labels.len() == 0 {
            return Ok(());
        }
        f.write_str("  where")?;
        self.0.strs(labels).try_for_each(|label| write!(f, " {label}"))?;
        writeln!(f)
    }
}
