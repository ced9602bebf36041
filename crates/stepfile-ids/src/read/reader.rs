//! What the readers of specifications and of facets share: access to elements, and the reporting of faults.

use super::text::Lines;
use super::xml::Mended;
use crate::limits::SUGGESTIONS;
use crate::pattern::Compiler;
use crate::wording::{brief, listed};
use roxmltree::Node;
use stepfile_ifc::Diagnostics;
use stepfile_ifc::stepfile::Severity;

pub(super) type Element<'x> = Node<'x, 'x>;

pub(super) struct Reader<'r> {
    pub(super) lines: &'r Lines<'r>,
    pub(super) mended: &'r Mended,
    pub(super) found: Diagnostics,
    pub(super) patterns: Compiler,
    /// The faults of the specification that is being read.
    pub(super) faults: Vec<String>,
}

/// The name of an element without its prefix. IDS uses no name in two namespaces, so that is enough to tell them apart.
pub(super) fn name_of<'x>(element: Element<'x>) -> &'x str {
    element.tag_name().name()
}

pub(super) fn elements<'x>(parent: Element<'x>) -> impl Iterator<Item = Element<'x>> {
    parent.children().filter(Node::is_element)
}

/// The text in an element, which comments may divide.
pub(super) fn text_of(element: Element<'_>) -> String {
    element.children().filter(Node::is_text).filter_map(|node| node.text()).collect()
}

/// An attribute that is meant for people; `None` if it is missing or blank.
pub(super) fn remark(element: Element<'_>, name: &str) -> Option<String> {
    element.attribute(name).map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned)
}

impl Reader<'_> {
    pub(super) fn line_of(&self, element: Element<'_>) -> u64 {
        self.lines.line_of(self.mended.span_of(element).start)
    }

    pub(super) fn report(&mut self, severity: Severity, code: &'static str, element: Element<'_>, message: String) {
        if severity == Severity::Error {
            self.faults.push(format!("line {} of the IDS file: {message}", self.line_of(element)));
        }
        let (lines, span) = (self.lines, self.mended.span_of(element));
        self.found.report(severity, code, None, |diagnostic| lines.locate(diagnostic(message), span));
    }

    /// Reports a departure from the standard whose meaning is certain.
    pub(super) fn warn(&mut self, element: Element<'_>, message: impl Into<String>) {
        self.report(Severity::Warning, "ids-nonconforming", element, message.into());
    }

    /// Reports something whose meaning is in doubt, which makes the specification invalid. It returns `None`, so that
    /// a caller can give up with it.
    pub(super) fn reject<T>(&mut self, element: Element<'_>, message: impl Into<String>) -> Option<T> {
        self.report(Severity::Error, "ids-invalid", element, message.into());
        None
    }

    /// Whether a message may still search for the name that was meant.
    pub(super) fn may_suggest(&self) -> bool {
        self.found.error_count() + self.found.warning_count() < SUGGESTIONS
    }

    /// The children that have one of these names, in file order. Any other child is rejected, and so is loose text.
    pub(super) fn known_children<'x>(&mut self, parent: Element<'x>, names: &[&str]) -> Vec<Element<'x>> {
        let expected = || listed(names.iter().map(|name| format!("<{name}>")), "or");
        if !text_of(parent).trim().is_empty() {
            self.reject::<()>(parent, format!("<{}> cannot hold text, only {}", name_of(parent), expected()));
        }
        let (known, unknown): (Vec<_>, Vec<_>) = elements(parent).partition(|&child| names.contains(&name_of(child)));
        for child in unknown {
            let (parent, name) = (name_of(parent), brief(name_of(child)));
            self.reject::<()>(child, format!("<{parent}> cannot hold <{name}>, only {}", expected()));
        }
        known
    }

    /// Warns of the first child that comes later in the file than in `names`.
    pub(super) fn check_order(&mut self, children: &[Element<'_>], names: &[&str]) {
        let place = |child| names.iter().position(|name| *name == name_of(child));
        if let Some(pair) = children.windows(2).find(|pair| place(pair[0]) > place(pair[1])) {
            self.warn(pair[1], format!("<{}> should come before <{}>", name_of(pair[1]), name_of(pair[0])));
        }
    }

    /// The one child with each of these names, if it is there.
    pub(super) fn parts<'x, const N: usize>(
        &mut self,
        parent: Element<'x>,
        names: [&str; N],
    ) -> [Option<Element<'x>>; N] {
        let children = self.known_children(parent, &names);
        self.check_order(&children, &names);
        names.map(|name| {
            let mut named = children.iter().copied().filter(|&child| name_of(child) == name);
            let first = named.next();
            if let Some(second) = named.next() {
                self.reject::<()>(second, format!("<{}> can hold only one <{name}>", name_of(parent)));
            }
            first
        })
    }

    /// Rejects any other attribute, since it may be a misspelling of one that changes the meaning. Attributes in a
    /// namespace belong to other programs.
    pub(super) fn check_attributes(&mut self, element: Element<'_>, names: &[&str]) {
        for attribute in element.attributes() {
            if attribute.namespace().is_none() && !names.contains(&attribute.name()) {
                let message = format!("<{}> has no attribute `{}`", name_of(element), brief(attribute.name()));
                self.reject::<()>(element, message);
            }
        }
    }
}
