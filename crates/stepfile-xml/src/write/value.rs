//! Values as XML attributes and as elements.
//!
//! The functions here call each other only as the types of the built-in schemas nest, and not as the values do.

use super::layout::Layouts;
use super::text::{Place, push_all, push_escaped, push_number};
use crate::mapping::{fixed_length, innermost, is_identifier, row_type};
use stepfile_ifc::express::{Aggregate, AggregateKind, Type};
use stepfile_ifc::stepfile::{Document, Param};
use stepfile_ifc::{Id, Release, Value};

/// The value does not have the form of its type, or that form cannot hold it. The caller discards the output.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unfit;

type Outcome = Result<(), Unfit>;

/// What other programs will not read as it was. A later one is worse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Loss {
    Blank,
    Character,
}

/// The name of an element, in three parts.
#[derive(Clone, Copy)]
pub(super) struct Name<'n>([&'n str; 3]);

impl<'n> Name<'n> {
    pub(super) fn plain(name: &'n str) -> Self {
        Self(["", name, ""])
    }
}

/// The row, if the list is flattened, and the index of an item.
type Pos = Option<(Option<usize>, usize)>;

pub(super) struct ValueWriter<'a> {
    pub(super) out: Vec<u8>,
    /// The worst loss since this was last taken.
    pub(super) loss: Option<Loss>,
    document: &'a Document<'a>,
    layouts: &'a Layouts,
    is_part28: bool,
}

impl<'a> ValueWriter<'a> {
    pub(super) fn new(document: &'a Document<'a>, layouts: &'a Layouts) -> Self {
        Self { out: Vec::new(), loss: None, document, layouts, is_part28: layouts.release == Release::Ifc2x3 }
    }

    /// `depth` is 0 for an instance.
    pub(super) fn indent(&mut self, depth: usize) {
        self.out.resize(self.out.len() + 2 * (depth + 1 + usize::from(self.is_part28)), b' ');
    }

    /// Writes a start tag as far as its name.
    pub(super) fn start_tag(&mut self, depth: usize, name: Name<'_>) {
        self.indent(depth);
        self.out.push(b'<');
        push_all(&mut self.out, name.0);
    }

    fn end_tag(&mut self, Name([prefix, name, suffix]): Name<'_>) {
        push_all(&mut self.out, ["</", prefix, name, suffix, ">\n"]);
    }

    /// Ends a start tag, and returns where the children start.
    pub(super) fn open_content(&mut self) -> usize {
        push_all(&mut self.out, [">\n"]);
        self.out.len()
    }

    /// Writes the end tag, or makes the element an empty one if nothing has followed `content`.
    pub(super) fn close_content(&mut self, depth: usize, name: Name<'_>, content: usize) {
        if self.out.len() == content {
            self.out.truncate(content - 2);
            return push_all(&mut self.out, ["/>\n"]);
        }
        self.indent(depth);
        self.end_tag(name);
    }

    /// An id in XML cannot start with a digit, so `#12` is written `i12`.
    pub(super) fn id_attribute(&mut self, name: &str, id: Id) {
        push_all(&mut self.out, [" ", name, "=\"i"]);
        push_number(&mut self.out, id.get());
        self.out.push(b'"');
    }

    /// Writes an XML attribute with one or two numbers.
    fn numbers(&mut self, name: &str, numbers: Pos) {
        let Some((first, last)) = numbers else { return };
        push_all(&mut self.out, [" ", name, "=\""]);
        if let Some(first) = first {
            push_number(&mut self.out, first);
            self.out.push(b' ');
        }
        push_number(&mut self.out, last);
        self.out.push(b'"');
    }

    pub(super) fn xml_attribute(&mut self, name: &str, param: Param<'_>, ty: Type<'_>) -> Outcome {
        push_all(&mut self.out, [" ", name, "=\""]);
        match ty.resolved() {
            Type::Aggregate(list) => self.words(param, list)?,
            simple => self.scalar(param, simple, Place::Attribute)?,
        }
        self.out.push(b'"');
        Ok(())
    }

    pub(super) fn attribute_element(&mut self, name: &str, param: Param<'_>, ty: Type<'_>) -> Outcome {
        self.element(1, Name::plain(name), param, ty, None)
    }

    /// Writes the items of a list with a blank between them. Rows must have the length that the schema fixes.
    fn words(&mut self, param: Param<'_>, list: Aggregate<'_>) -> Outcome {
        let (leaf, row, start) = (innermost(list.element()), row_type(list), self.out.len());
        let mut word = |param: Param<'_>| {
            let before = self.out.len();
            self.scalar(param, leaf, Place::Word)?;
            self.out.push(b' ');
            if self.out.len() > before + 1 { Ok(()) } else { Err(Unfit) }
        };
        for item in param.as_list().ok_or(Unfit)? {
            let Some(row) = row else {
                word(item)?;
                continue;
            };
            let length = item.as_list().ok_or(Unfit)?.try_fold(0, |length, item| word(item).map(|()| length + 1))?;
            fixed_length(row).filter(|&fixed| fixed == length).ok_or(Unfit)?;
        }
        if self.out.len() > start {
            self.out.pop();
        } else if list.min() > 0 {
            // Where the schema demands an item, an empty list may be read back as unset.
            return Err(Unfit);
        }
        Ok(())
    }

    fn scalar(&mut self, param: Param<'_>, ty: Type<'_>, place: Place) -> Outcome {
        match ty {
            Type::Integer => push_number(&mut self.out, param.as_integer().ok_or(Unfit)?),
            Type::Real | Type::Number => return self.real(param),
            Type::String(_) => {
                let text = param.as_str().ok_or(Unfit)?;
                let has_blank = place == Place::Word && text.contains([' ', '\t', '\n', '\r']);
                let is_exact = push_escaped(&mut self.out, &text, place);
                self.loss =
                    self.loss.max(if is_exact { has_blank.then_some(Loss::Blank) } else { Some(Loss::Character) });
            }
            Type::Boolean | Type::Logical => {
                let word = match &*param.as_enum().ok_or(Unfit)? {
                    "T" => "true",
                    "F" => "false",
                    "U" if matches!(ty, Type::Logical) => "unknown",
                    _ => return Err(Unfit),
                };
                push_all(&mut self.out, [word]);
            }
            Type::Enumeration(_) => {
                let item = param.as_enum().filter(|item| is_identifier(item)).ok_or(Unfit)?;
                self.out.extend(item.bytes().map(|byte| byte.to_ascii_lowercase()));
            }
            Type::Binary(_) => {
                let Value::Binary(digits) = param.value() else { return Err(Unfit) };
                push_all(&mut self.out, [digits.strip_prefix('0').filter(|bytes| bytes.len() % 2 == 0).ok_or(Unfit)?]);
            }
            _ => return Err(Unfit),
        }
        Ok(())
    }

    /// An ordinary real of Part 21 is also an `xs:double`, so its text is copied, with every digit.
    fn real(&mut self, param: Param<'_>) -> Outcome {
        let text = param.source();
        let is_ordinary = |byte: &u8| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'E' | b'e');
        if matches!(text, [b'0'..=b'9' | b'-' | b'+', .., b'0'..=b'9' | b'.']) && text.iter().all(is_ordinary) {
            self.out.extend_from_slice(text);
            return Ok(());
        }
        let text = match (param.as_integer(), param.as_real().ok_or(Unfit)?) {
            (Some(integer), _) => integer.to_string(),
            (_, f64::INFINITY) => "INF".into(),
            (_, f64::NEG_INFINITY) => "-INF".into(),
            (_, real) => format!("{real:?}"),
        };
        push_all(&mut self.out, [&text]);
        Ok(())
    }

    /// Writes a reference, as the element of an attribute with its declared type, or else under the name of its entity.
    pub(super) fn reference(
        &mut self,
        depth: usize,
        attribute: Option<(Name<'_>, Type<'_>)>,
        id: Id,
        pos: Pos,
    ) -> Outcome {
        let entity = self.layouts.of_instance(self.document, id).ok_or(Unfit)?.entity;
        self.start_tag(depth, attribute.map_or(Name::plain(entity.name()), |(name, _)| name));
        self.id_attribute("ref", id);
        self.numbers("pos", pos);
        if attribute.is_some_and(|(_, ty)| !matches!(ty, Type::Entity(declared) if declared == entity)) {
            push_all(&mut self.out, [" xsi:type=\"", entity.name(), "\""]);
        }
        push_all(&mut self.out, [" xsi:nil=\"true\"/>\n"]);
        Ok(())
    }

    /// Writes an element that stands for a value of the type `ty`.
    fn element(&mut self, depth: usize, name: Name<'_>, param: Param<'_>, ty: Type<'_>, pos: Pos) -> Outcome {
        let resolved = ty.resolved();
        if matches!(resolved, Type::Entity(_)) && !self.is_part28 {
            return self.reference(depth, Some((name, resolved)), param.as_id().ok_or(Unfit)?, pos);
        }
        self.start_tag(depth, name);
        self.numbers("pos", pos);
        // In IFC4 a list is words, unless it is an attribute's element or holds instances.
        let is_words = !self.is_part28 && depth > 1 && !matches!(innermost(ty), Type::Entity(_) | Type::Select(_));
        match resolved {
            Type::Entity(_) | Type::Select(_) => {
                let content = self.open_content();
                self.item(depth + 1, param, ty, None)?;
                self.close_content(depth, name, content);
            }
            Type::Aggregate(list) if !is_words => self.list(depth, name, param, list)?,
            _ => {
                self.out.push(b'>');
                match resolved {
                    Type::Aggregate(list) => self.words(param, list)?,
                    simple => self.scalar(param, simple, Place::Element)?,
                }
                self.end_tag(name);
            }
        }
        Ok(())
    }

    /// Ends the start tag of a list, and writes its items and its end tag.
    fn list(&mut self, depth: usize, name: Name<'_>, param: Param<'_>, list: Aggregate<'_>) -> Outcome {
        let items = param.as_list().ok_or(Unfit)?;
        let array_size = if self.is_part28 { "ex:arraySize" } else { "ifc:arraySize" };
        let is_ordered = matches!(list.kind(), AggregateKind::List | AggregateKind::Array);
        if self.is_part28 {
            let kind = match list.kind() {
                AggregateKind::Set => "set",
                AggregateKind::Bag => "bag",
                AggregateKind::Array => "array",
                _ => "list",
            };
            push_all(
                &mut self.out,
                [" ex:cType=\"", kind, if is_ordered && list.is_unique() { "-unique\"" } else { "\"" }],
            );
        }
        // Each row of indexes has an element of its own. All other lists of lists are flattened.
        let flattened = row_type(list).filter(|row| !matches!(row.element().resolved(), Type::Integer));
        match (items.clone().next(), flattened) {
            // The size tells an empty list from an unset one.
            (None, _) => self.numbers(array_size, Some((None, 0))),
            (Some(first), Some(_)) => {
                let length = first.list_len().filter(|&length| length > 0).ok_or(Unfit)?;
                let rows = items.clone().try_fold(0, |rows, row| (row.list_len() == Some(length)).then_some(rows + 1));
                self.numbers(array_size, Some((Some(rows.ok_or(Unfit)?), length)));
            }
            _ => {}
        }
        let content = self.open_content();
        for (index, item) in items.enumerate() {
            let Some(row) = flattened else {
                self.item(depth + 1, item, list.element(), (self.is_part28 && is_ordered).then_some((None, index)))?;
                continue;
            };
            for (column, cell) in item.as_list().ok_or(Unfit)?.enumerate() {
                self.item(depth + 1, cell, row.element(), Some((Some(index), column)))?;
            }
        }
        self.close_content(depth, name, content);
        Ok(())
    }

    /// Writes a value as an element that is named after its type.
    fn item(&mut self, depth: usize, param: Param<'_>, ty: Type<'_>, pos: Pos) -> Outcome {
        let suffix = if self.is_part28 { "" } else { "-wrapper" };
        let name = match (ty, ty.resolved()) {
            (_, Type::Select(select)) if param.as_id().is_none() => {
                let (keyword, inner) = param.as_typed().ok_or(Unfit)?;
                let defined = select.defined_type(&keyword).ok_or(Unfit)?;
                return self.element(depth, Name(["", defined.name(), suffix]), inner, defined.underlying(), pos);
            }
            (_, Type::Entity(_) | Type::Select(_)) => {
                return self.reference(depth, None, param.as_id().ok_or(Unfit)?, pos);
            }
            (Type::Defined(defined), _) => Name(["", defined.name(), suffix]),
            (Type::Aggregate(row), _) => match row.element() {
                Type::Defined(defined) => Name(["Seq-", defined.name(), suffix]),
                _ => return Err(Unfit),
            },
            (Type::Real | Type::Number, _) => Name::plain("ex:double-wrapper"),
            (Type::Integer, _) => Name::plain("ex:long-wrapper"),
            (Type::Binary(_), _) => Name::plain("ex:hexBinary-wrapper"),
            _ => return Err(Unfit),
        };
        self.element(depth, name, param, ty, pos)
    }
}
