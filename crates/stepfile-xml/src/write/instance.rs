//! The element of one instance.

use super::layout::{Child, Form, Layout, Layouts};
use super::links::{Link, Links};
use super::text::push_all;
use super::value::{Loss, Name, Unfit, ValueWriter};
use crate::instruction;
use crate::mapping::Holding;
use stepfile_ifc::express::{Attribute, Inverse, Type};
use stepfile_ifc::stepfile::{Document, Instance, Param, Severity};
use stepfile_ifc::{Diagnostics, Release};

/// The code for what is written in a way that other programs may not read.
const EXTENSION: &str = "xml-extension";

pub(super) struct InstanceWriter<'a> {
    document: &'a Document<'a>,
    layouts: &'a Layouts,
    links: &'a Links,
    values: ValueWriter<'a>,
    found: Diagnostics,
    params: Vec<Param<'a>>,
    /// The processing instructions of the current instance.
    instructions: Vec<String>,
}

impl<'a> InstanceWriter<'a> {
    pub(super) fn new(document: &'a Document<'a>, layouts: &'a Layouts, links: &'a Links, found: Diagnostics) -> Self {
        let values = ValueWriter::new(document, layouts);
        Self { document, layouts, links, values, found, params: Vec::new(), instructions: Vec::new() }
    }

    pub(super) fn finish(self) -> (Vec<u8>, Diagnostics) {
        (self.values.out, self.found)
    }

    pub(super) fn write(&mut self, instance: &Instance<'a>) {
        let Some(layout) = self.writable_layout(instance) else { return };
        let name = layout.entity.name();
        self.values.start_tag(0, Name::plain(name));
        self.values.id_attribute("id", instance.id());
        for &(attribute, form) in layout.attributes.iter().filter(|(_, form)| *form != Form::Element) {
            self.attribute(instance, attribute, form);
        }
        let content = self.values.open_content();
        let mut links = self.links.of_owner(self.document, instance);
        let mut further = Vec::new();
        for (index, &child) in layout.children.iter().enumerate() {
            match child {
                Child::Attribute(attribute) => self.attribute(instance, attribute, Form::Element),
                Child::Inverse(inverse, holding) => {
                    let own;
                    (own, links) = links.split_at(links.iter().take_while(|link| link.child == index).count());
                    further.extend(self.inverse(inverse, holding, own).iter().map(|link| (inverse, link)));
                }
            }
        }
        for instruction in self.instructions.drain(..) {
            self.values.indent(1);
            push_all(&mut self.values.out, [&instruction, "\n"]);
        }
        self.values.close_content(0, Name::plain(name), content);
        for (inverse, link) in further {
            self.repeat(instance, name, inverse, link);
        }
    }

    /// Reads the parameters, and reports an instance that does not match its entity.
    fn writable_layout(&mut self, instance: &Instance<'a>) -> Option<&'a Layout> {
        let (layout, release) = (self.layouts.of_type(instance.type_id()), self.layouts.release);
        self.params.clear();
        self.params.extend(instance.params());
        let (count, wanted) = (self.params.len(), layout.map_or(0, |layout| layout.attributes.len()));
        let is_writable = layout.is_some() && count <= wanted;
        if !is_writable || count < wanted {
            let (severity, code) =
                if is_writable { (Severity::Warning, "attribute-count") } else { (Severity::Error, "not-supported") };
            self.found.report(severity, code, None, |new| {
                let name = instance.type_name();
                let fault = match layout {
                    Some(_) => format!("{name} has {wanted} attributes in {release}, and this has {count}"),
                    None => format!("{release} has no entity {name}"),
                };
                let outcome =
                    if is_writable { "the rest are written as unset" } else { "it cannot be written as ifcXML" };
                new(format!("{fault}; {outcome}")).with_span(instance.span()).with_id(instance.id())
            });
        }
        layout.filter(|_| is_writable)
    }

    fn attribute(&mut self, instance: &Instance<'a>, attribute: Attribute<'static>, form: Form) {
        let Some(&param) = self.params.get(attribute.position()) else { return };
        let (name, ty, start) = (attribute.name(), attribute.ty(), self.values.out.len());
        let outcome = match form {
            Form::Derived => {
                if param.is_derived() {
                    Ok(())
                } else {
                    Err(Unfit)
                }
            }
            _ if param.is_null() => return,
            Form::Inverted => {
                if self.links.is_incomplete(instance.id(), attribute.position()) {
                    Err(Unfit)
                } else {
                    Ok(())
                }
            }
            Form::XmlAttribute => self.values.xml_attribute(name, param, ty),
            Form::Element => self.values.attribute_element(name, param, ty),
        };
        let loss = self.values.loss.take();
        let consequence = match (outcome, loss) {
            (Ok(()), None) => return,
            (Err(Unfit), _) => {
                self.values.out.truncate(start);
                "has a value for which ifcXML has no form; it is kept in a processing instruction, \
                 which other programs do not read"
            }
            (_, Some(Loss::Character)) => {
                "has a character that XML cannot hold; it is kept in a processing instruction, \
                 and other programs read U+FFFD"
            }
            (_, Some(Loss::Blank)) => {
                "has a blank within an item; it is written as a character reference, \
                 but other programs split the item there"
            }
        };
        if outcome.is_err() || loss == Some(Loss::Character) {
            self.instructions.push(instruction::format(name, &param.value()));
        }
        self.found.report(Severity::Warning, EXTENSION, None, |new| {
            let message = format!("{}.{name} {consequence}", attribute.declared_by().name());
            new(message).with_span(self.document.span_of(instance, param)).with_id(instance.id())
        });
    }

    /// Writes an inverse attribute, and gives back the links for which its element has no room.
    fn inverse(&mut self, inverse: Inverse<'static>, holding: Holding, links: &'a [Link]) -> &'a [Link] {
        let name = Name::plain(inverse.name());
        if links.is_empty() {
            return links;
        } else if holding == Holding::Children {
            self.values.start_tag(1, name);
            let content = self.values.open_content();
            links.iter().for_each(|link| self.source_element(2, None, inverse, link));
            self.values.close_content(1, name, content);
            return &[];
        }
        // IFC4X3 lets the element repeat where the schema allows several.
        let is_repeatable = self.layouts.release >= Release::Ifc4x3 && inverse.max().is_none();
        let (fitting, further) = links.split_at(if is_repeatable { links.len() } else { 1 });
        fitting.iter().for_each(|link| self.source_element(1, Some(name), inverse, link));
        further
    }

    fn source_element(&mut self, depth: usize, name: Option<Name<'_>>, inverse: Inverse<'static>, link: &Link) {
        let declared = name.map(|name| (name, Type::Entity(inverse.source())));
        self.values
            .reference(depth, declared, link.source, None)
            .expect("a link is made only from an instance with a layout");
    }

    /// The XSD gives a wall one HasOpenings, although it may have many openings. Each further one is therefore written
    /// within a reference to the wall.
    fn repeat(&mut self, instance: &Instance<'a>, entity: &str, inverse: Inverse<'static>, link: &Link) {
        self.values.start_tag(0, Name::plain(entity));
        self.values.id_attribute("ref", instance.id());
        let content = self.values.open_content();
        self.source_element(1, Some(Name::plain(inverse.name())), inverse, link);
        self.values.close_content(0, Name::plain(entity), content);
        self.found.report(Severity::Warning, EXTENSION, None, |new| {
            let (name, source) = (inverse.name(), link.source);
            let message = format!(
                "the XSD allows one {name}, so {source} is listed within a further reference to this {entity}, \
                 which other programs may not read"
            );
            new(message).with_span(instance.span()).with_id(instance.id())
        });
    }
}
