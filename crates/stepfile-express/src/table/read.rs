//! Reads a table. Programs do this at start-up, so names stay spans of the text and lists share their storage.

use std::borrow::Cow;

use super::line::Line;
use super::{FORMAT, keyword};
use crate::error::Result;
use crate::limits::MAX_NESTING;
use crate::model::{
    AggregateDef, AggregateKind, AttributeRef, Combinator, Constraint, Member, Model, Role, TypeRef, UniqueRule, Width,
};
use crate::name::{Name, Span};
use crate::syntax::is_reserved;

/// One level of EXPRESS can hold three groups: `ONEOF (a AND b ANDOR c)`.
const MAX_GROUP_NESTING: usize = 3 * MAX_NESTING;

#[derive(Clone, Copy)]
enum Subject {
    None,
    Type(u32),
    Entity(u32),
}

/// `kept` is the same text, for the model to keep.
pub(crate) fn read(text: &str, kept: Cow<'static, str>) -> Result<Model> {
    let mut line = Line::first(text);
    let name = header(&mut line)?;
    let mut reader = Reader { model: declare(kept, name, line)?, subject: Subject::None };
    let (mut types, mut entities) = (0, 0);
    while line.next_line() {
        if line.eat("entity") {
            line.name()?;
            reader.entity(entities, &mut line)?;
            entities += 1;
        } else if line.eat("type") {
            line.name()?;
            reader.defined_type(types, &mut line)?;
            types += 1;
        } else {
            reader.detail(&mut line)?;
        }
        line.finish()?;
    }
    reader.model.link()
}

fn header(line: &mut Line) -> Result<Name> {
    line.expect("format")?;
    let start = *line;
    if line.integer()? != FORMAT {
        return Err(start.error(format!("only format {FORMAT} can be read; write the table anew from its schema")));
    }
    line.finish()?;
    line.next_line();
    line.expect("schema")?;
    let name = line.name()?;
    line.finish().map(|()| name)
}

/// Facts may refer to declarations further down, so a first pass collects the names.
fn declare(text: Cow<'static, str>, name: Name, mut line: Line) -> Result<Model> {
    let (mut types, mut entities, mut details) = (Vec::new(), Vec::new(), 0);
    while line.next_line() {
        if line.eat("entity") {
            entities.push(declared_name(&mut line)?);
        } else if line.eat("type") {
            types.push(declared_name(&mut line)?);
        } else {
            details += 1;
        }
    }
    let mut model = Model::new(text, name, entities.len(), types.len());
    // Reserve the lists up front. Growing one touches new memory pages, which is slow in a process that has just started.
    let room = model.text.len().min(1 << 20) / 16;
    model.members.reserve(room.min(details));
    model.names.reserve(room);
    model.slots.reserve(room);
    model.entity_lists.reserve(room);
    types.into_iter().try_for_each(|name| model.declare_type(name))?;
    entities.into_iter().try_for_each(|name| model.declare_entity(name))?;
    Ok(model)
}

fn declared_name(line: &mut Line) -> Result<Name> {
    let start = *line;
    let name = line.name()?;
    if is_reserved(line.str(name)) { Err(start.error("expected a name, found a keyword")) } else { Ok(name) }
}

struct Reader {
    model: Model,
    /// What the indented lines describe.
    subject: Subject,
}

impl Reader {
    fn defined_type(&mut self, index: u32, line: &mut Line) -> Result<()> {
        self.subject = Subject::Type(index);
        let model = &mut self.model;
        let mut items = Span::default();
        let underlying = if line.eat("ENUMERATION") {
            line.expect("OF")?;
            line.list(|line| line.name().map(|item| items.push(&mut model.names, item)))?;
            TypeRef::Enumeration(index)
        } else if line.eat("SELECT") {
            line.list(|line| model.named_type(line.name()?).map(|member| items.push(&mut model.choices, member)))?;
            TypeRef::Select(index)
        } else {
            self.ty(line, 0)?
        };
        let def = &mut self.model.types[index as usize];
        (def.underlying, def.items) = (underlying, items);
        Ok(())
    }

    fn entity(&mut self, index: u32, line: &mut Line) -> Result<()> {
        self.subject = Subject::Entity(index);
        let model = &mut self.model;
        model.entities[index as usize].is_abstract = line.eat("ABSTRACT");
        if line.eat("<") {
            while !line.is_done() {
                let supertype = model.named_entity(line.name()?)?;
                model.entities[index as usize].supertypes.push(&mut model.entity_lists, supertype);
            }
        }
        Ok(())
    }

    fn detail(&mut self, line: &mut Line) -> Result<()> {
        let start = *line;
        let name = line.name()?;
        let word = line.str(name);
        let role = Role::ALL.into_iter().find(|&role| keyword(role) == word);
        let model = &mut self.model;
        match (self.subject, word, role) {
            (Subject::Entity(entity), _, Some(role)) => self.member(entity, role, line)?,
            (Subject::Entity(entity), "where", _) => {
                labels(line, &mut model.entities[entity as usize].rules, &mut model.names)?;
            }
            (Subject::Type(ty), "where", _) => labels(line, &mut model.types[ty as usize].rules, &mut model.names)?,
            (Subject::Entity(entity), "subtypes", _) => {
                let constraint = self.constraint(line, 0)?;
                self.model.entities[entity as usize].constraints.push(constraint);
            }
            (Subject::Entity(entity), "unique", _) => {
                let rule = self.unique_rule(line)?;
                self.model.entities[entity as usize].unique.push(rule);
            }
            (_, "rule", _) => {
                self.subject = Subject::None;
                model.global_rules.push(line.name()?);
            }
            _ => return Err(start.error(format!("a line cannot begin with `{word}` here"))),
        }
        Ok(())
    }

    fn member(&mut self, owner: u32, role: Role, line: &mut Line) -> Result<()> {
        let name = line.name()?;
        let optional = role == Role::Explicit && line.eat("OPTIONAL");
        let ty = self.ty(line, 0)?;
        let mut member = Member { name, owner, role, optional, ty, redeclares: None, inverts: None, source: (0, 0) };
        if role == Role::Inverse {
            line.expect("FOR")?;
            member.inverts = Some(self.attribute_ref(line)?);
        }
        if line.eat("REDECLARES") {
            member.redeclares = Some(self.attribute_ref(line)?);
        }
        self.model.entities[owner as usize].members.push(&mut self.model.members, member);
        Ok(())
    }

    fn attribute_ref(&self, line: &mut Line) -> Result<AttributeRef> {
        let first = line.name()?;
        Ok(if line.eat(".") {
            AttributeRef { entity: Some(self.model.named_entity(first)?), name: line.name()? }
        } else {
            AttributeRef { entity: None, name: first }
        })
    }

    fn unique_rule(&self, line: &mut Line) -> Result<UniqueRule> {
        let mut ahead = *line;
        let label = Some(ahead.name()?).filter(|_| ahead.eat(":"));
        if label.is_some() {
            *line = ahead;
        }
        let mut attributes = vec![self.attribute_ref(line)?];
        while !line.is_done() {
            attributes.push(self.attribute_ref(line)?);
        }
        Ok(UniqueRule { label, attributes })
    }

    fn constraint(&self, line: &mut Line, depth: usize) -> Result<Constraint> {
        let name = line.name()?;
        // `TOTAL_OVER` is not reserved, so only the parenthesis distinguishes it from the name of an entity.
        let opens = { *line }.eat("(");
        let Some(combinator) = Combinator::ALL.into_iter().find(|c| opens && c.keyword() == line.str(name)) else {
            return self.model.named_entity(name).map(Constraint::Entity);
        };
        if depth == MAX_GROUP_NESTING {
            return Err(line.error(format!("this is nested more than {MAX_GROUP_NESTING} levels deep")));
        }
        let mut terms = Vec::new();
        line.list(|line| self.constraint(line, depth + 1).map(|term| terms.push(term)))?;
        Ok(Constraint::Group(combinator, terms))
    }

    fn ty(&mut self, line: &mut Line, depth: usize) -> Result<TypeRef> {
        let name = line.name()?;
        Ok(match line.str(name) {
            "INTEGER" => TypeRef::Integer,
            "REAL" => TypeRef::Real,
            "NUMBER" => TypeRef::Number,
            "BOOLEAN" => TypeRef::Boolean,
            "LOGICAL" => TypeRef::Logical,
            "GENERIC" => TypeRef::Generic,
            "STRING" => TypeRef::String(width(line)?),
            "BINARY" => TypeRef::Binary(width(line)?),
            word => match AggregateKind::ALL.into_iter().find(|kind| kind.keyword() == word) {
                Some(kind) => self.aggregate(kind, line, depth)?,
                None => self.model.named_type(name)?,
            },
        })
    }

    fn aggregate(&mut self, kind: AggregateKind, line: &mut Line, depth: usize) -> Result<TypeRef> {
        if depth == MAX_NESTING {
            return Err(line.error(format!("this is nested more than {MAX_NESTING} levels deep")));
        }
        let (low, high) = (bound(line, "[")?, bound(line, ":")?);
        line.expect("]")?;
        line.expect("OF")?;
        let optional = kind == AggregateKind::Array && line.eat("OPTIONAL");
        let unique = matches!(kind, AggregateKind::Array | AggregateKind::List) && line.eat("UNIQUE");
        let element = self.ty(line, depth + 1)?;
        Ok(self.model.add_aggregate(AggregateDef { kind, low, high, optional, unique, element }))
    }
}

fn labels(line: &mut Line, rules: &mut Span, names: &mut Vec<Name>) -> Result<()> {
    while !line.is_done() {
        rules.push(names, line.name()?);
    }
    Ok(())
}

fn bound(line: &mut Line, lead: &str) -> Result<Option<i64>> {
    line.expect(lead)?;
    if line.eat("?") { Ok(None) } else { line.integer().map(Some) }
}

fn width(line: &mut Line) -> Result<Width> {
    if !line.eat("(") {
        return Ok(Width::new(None, false));
    }
    let max = line.integer()?;
    line.expect(")")?;
    Ok(Width::new(Some(max), line.eat("FIXED")))
}
