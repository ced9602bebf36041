//! Reads a table. Programs do this at start-up, so names stay spans of the text and lists share their storage.

use super::line::{Line, lines};
use super::{FORMAT, keyword};
use crate::error::{ParseError, Result};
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

pub(crate) fn read(text: &str) -> Result<Model> {
    let mut lines = lines(text);
    let name = header(text, &mut lines)?;

    // Facts may refer to declarations further down, so all names come first.
    let (mut types, mut entities) = (Vec::new(), Vec::new());
    let mut facts = Vec::with_capacity(text.len() / 32);
    for mut line in lines {
        let subject = if line.eat("entity") {
            entities.push(declared_name(&mut line)?);
            Subject::Entity(entities.len() as u32 - 1)
        } else if line.eat("type") {
            types.push(declared_name(&mut line)?);
            Subject::Type(types.len() as u32 - 1)
        } else {
            Subject::None
        };
        facts.push((subject, line));
    }
    let mut model = Model::new(text.to_owned(), name, entities.len(), types.len());
    model.members.reserve(facts.len() - entities.len() - types.len());
    types.into_iter().try_for_each(|name| model.declare_type(name))?;
    entities.into_iter().try_for_each(|name| model.declare_entity(name))?;

    let mut reader = Reader { model, subject: Subject::None };
    for (subject, mut line) in facts {
        match subject {
            Subject::Type(index) => reader.defined_type(index, &mut line)?,
            Subject::Entity(index) => reader.entity(index, &mut line)?,
            Subject::None => reader.detail(&mut line)?,
        }
        line.finish()?;
    }
    reader.model.link()
}

fn header<'t>(text: &str, lines: &mut impl Iterator<Item = Line<'t>>) -> Result<Name> {
    let mut next = |keyword| match lines.next() {
        Some(mut line) => line.expect(keyword).map(|()| line),
        None => Err(ParseError::at(text, text.len(), format!("expected `{keyword}`, but the text ends"))),
    };
    let mut line = next("format")?;
    let start = line;
    if line.integer()? != FORMAT {
        return Err(start.error(format!("only format {FORMAT} can be read; write the table anew from its schema")));
    }
    line.finish()?;
    let mut line = next("schema")?;
    let name = line.name()?;
    line.finish().map(|()| name)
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
        // `TOTAL_OVER` is not reserved, so only the parenthesis tells it from an entity.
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
