//! One instance, borrowed from a document or a stream.

use crate::id::Row;
use crate::syntax::skip::{self, Mention, blanks};
use crate::syntax::{Quirks, Token, token};
use crate::value::{Builder, Context, Extent, plain_references, walk};
use crate::{Id, Param, Params, Record, TypeId, Value, Visitor};
use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

/// An instance whose syntax has been checked, so decoding it cannot fail.
///
/// It prints in canonical form.
///
/// ```
/// let text = b"ISO-10303-21;HEADER;ENDSEC;DATA;#7 = Point( 1.50, #7 );ENDSEC;END-ISO-10303-21;";
/// let document = stepfile::Document::parse(text)?;
/// let point = document.get(7).unwrap();
/// assert_eq!(point.type_name(), "POINT");
/// assert_eq!(point.values(), [1.5.into(), point.id().into()]);
/// assert_eq!(point.to_string(), "#7=POINT(1.5,#7);");
/// # Ok::<(), stepfile::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub(crate) id: Id,
    /// From the instance's first byte to the end of the buffer that holds it.
    pub(crate) text: &'a [u8],
    /// Empty for a complex instance.
    pub(crate) keyword: &'a str,
    pub(crate) context: &'a Context,
    pub(crate) offset: u64,
    pub(crate) row: Row,
    pub(crate) type_id: TypeId,
}

impl<'a> Instance<'a> {
    /// Its name in the file.
    #[inline]
    pub fn id(&self) -> Id {
        self.id
    }

    /// Its type in upper case. For a complex instance, the names of its parts joined by `+`.
    #[inline]
    pub fn type_name(&self) -> Cow<'a, str> {
        if self.is_complex() {
            return Cow::Owned(self.parts().map(|(name, _)| name).collect::<Vec<_>>().join("+"));
        }
        Cow::Borrowed(self.keyword)
    }

    /// Its type as a number. `None` for a complex instance, and in a stream.
    #[inline]
    pub fn type_id(&self) -> Option<TypeId> {
        (self.type_id != TypeId::COMPLEX).then_some(self.type_id)
    }

    /// Whether it is written as several parts: `#1=(A()B());`.
    #[inline]
    pub fn is_complex(&self) -> bool {
        self.keyword.is_empty()
    }

    /// Its position in file order, from 0. Indexes have no gaps, so they suit tables of your own. No edit changes an
    /// index, and each is below [`Document::index_end`](crate::Document::index_end).
    #[inline]
    pub fn index(&self) -> usize {
        self.row.index()
    }

    /// The bytes as they stand in the file or, after an edit, as they will be written.
    pub fn source(&self) -> &'a [u8] {
        &self.text[..skip::statement_length(self.text, self.context.charset)]
    }

    /// The name and the parameters of each part. A simple instance has one.
    pub fn parts(&self) -> impl Iterator<Item = (Cow<'a, str>, Params<'a>)> + use<'a> {
        let context = self.context;
        let part_at = move |text| next_part(text, context).map(|(name, rest)| (name, Params::new(rest, context)));
        let (body, complex) = (self.body(), self.is_complex());
        let first = if complex { part_at(body) } else { Some((self.keyword.into(), Params::new(body, context))) };
        std::iter::successors(first, move |(_, params)| complex.then(|| part_at(params.clone().finish()))?)
    }

    /// Its parameters; for a complex instance, those of each part in turn.
    #[inline]
    pub fn params(&self) -> impl Iterator<Item = Param<'a>> + use<'a> {
        let (context, complex) = (self.context, self.is_complex());
        // A complex instance starts with no part open.
        let (mut current, mut rest) =
            (Params::new(if complex { b"" } else { self.body() }, context), complex.then(|| self.body()));
        std::iter::from_fn(move || {
            loop {
                if let param @ Some(_) = current.next() {
                    return param;
                }
                current = Params::new(next_part(rest.take()?, context)?.1, context);
                rest = Some(current.clone().finish());
            }
        })
    }

    /// The parameter at `position`, from 0. Those before it are skipped, not decoded.
    #[inline]
    pub fn param(&self, position: usize) -> Option<Param<'a>> {
        if self.is_complex() {
            self.params().nth(position)
        } else {
            Params::new(self.body(), self.context).nth(position)
        }
    }

    /// Decodes all its parameters.
    #[inline]
    pub fn values(&self) -> Vec<Value<'a>> {
        if self.is_complex() {
            return self.records().into_iter().flat_map(|record| record.values).collect();
        }
        Builder::rest_of_list(self.body(), self.context.charset)
    }

    /// Decodes it part by part.
    pub fn records(&self) -> Vec<Record<'a>> {
        let mut builder = Builder::default();
        self.visit(&mut builder);
        builder.records
    }

    /// Decodes it into `visitor`.
    #[inline]
    pub fn visit(&self, visitor: &mut impl Visitor<'a>) {
        let (mut rest, charset) = (self.body(), self.context.charset);
        loop {
            let mut name = Cow::Borrowed(self.keyword);
            if self.is_complex() {
                let Some(part) = next_part(rest, self.context) else { return };
                (name, rest) = part;
            }
            visitor.start_record(name);
            rest = walk(rest, charset, Extent::RestOfList, visitor);
            visitor.end_record();
            if !self.is_complex() {
                return;
            }
        }
    }

    /// Calls `found` for each reference, with the position of the parameter that holds it. Faster than
    /// decoding, since other values are skipped.
    #[inline]
    pub fn for_each_reference(&self, mut found: impl FnMut(usize, Id)) {
        let mut given = 0;
        let count_and_give = |position, id| {
            given += 1;
            found(position, id);
        };
        if self.is_complex() || !plain_references(self.body(), count_and_give) {
            self.references_after(given, &mut found);
        }
    }

    /// The general path of [`for_each_reference`](Self::for_each_reference). It skips the references that the fast path
    /// has `given` already.
    #[inline(never)]
    fn references_after(&self, mut given: usize, found: &mut impl FnMut(usize, Id)) {
        self.mentions(|mention| match given {
            _ if mention.is_value => {}
            0 => found(mention.position as usize, Id::new(mention.number)),
            _ => given -= 1,
        });
    }

    /// The bytes of `#12` at its start, for a [`Diagnostic`](crate::Diagnostic). An edited instance
    /// keeps its place, and an added one has the place where it will be written.
    pub fn span(&self) -> Range<u64> {
        let length = self.text.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'#').count();
        self.offset..self.offset + length as u64
    }

    #[inline]
    pub(crate) fn mentions(&self, found: impl FnMut(Mention)) {
        skip::mentions(self.text, self.is_complex(), self.context.charset, found);
    }

    /// Where `param` stands within [`source`](Self::source).
    pub(crate) fn range_of(&self, param: Param<'_>) -> Range<usize> {
        let start = self.text.len() - param.text.len();
        start..start + param.source().len()
    }

    #[inline(always)]
    pub(crate) fn body(&self) -> &'a [u8] {
        skip::past_head(self.text, self.keyword.len())
    }
}

#[inline(never)]
fn next_part<'a>(text: &'a [u8], context: &Context) -> Option<(Cow<'a, str>, &'a [u8])> {
    let (rest, Token::Keyword(name)) = token(blanks(text), context.charset, &mut Quirks::default()).ok()? else {
        return None;
    };
    Some((name.text(), blanks(rest).get(1..)?))
}

impl fmt::Display for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        crate::write::serialize_instance(&mut text, self);
        f.pad(&String::from_utf8_lossy(&text))
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}
