//! New ids for a document, put into its text as that is written.
//!
//! What the document defines gets its number before any text is written, so pieces of the text can be rewritten on all
//! threads. Only the number of a dangling reference depends on the text before it. A thread leaves a gap for it, which
//! is filled when the pieces are written in order.
//!
//! For example, `#20=A(#10,#77);#10=B();` is first rewritten as `#1=A(#2,#);#2=B();`, and the gap then gets the 3.

use super::serialize::push_id;
use crate::syntax::number::plain_id;
use crate::syntax::skip::blanks;
use crate::syntax::{Charset, Quirks, Token, plain_string, token};
use crate::value::signs::{self, BLOCK};
use crate::{Document, Id, Item};
use foldhash::HashMap;
use std::io::{self, Write};

/// The new ids of what the document defines: 1, 2, 3 and so on, in file order.
pub(crate) struct Numbering<'d> {
    document: &'d Document<'d>,
    /// The new id of each instance by its index. It is `None` in the usual case that each is the index plus one.
    by_index: Option<Vec<u64>>,
    /// The new ids of the entries of the REFERENCE section, and of the owners of scopes that could not be read.
    others: HashMap<Id, u64>,
    last: u64,
}

/// Text with new ids, except for those of dangling references.
#[derive(Default)]
pub(crate) struct Rewritten {
    text: Vec<u8>,
    /// The offset in `text` and the old id of each dangling reference.
    gaps: Vec<(usize, Id)>,
}

impl<'d> Numbering<'d> {
    pub(crate) fn new(document: &'d Document<'d>) -> Self {
        let (mut others, mut last) = (HashMap::default(), 0);
        if document.defines_ids_in_index_order() {
            return Self { document, by_index: None, others, last: document.len() as u64 };
        }
        let mut by_index = vec![0; document.index_end()];
        for item in document.items() {
            let id = match item {
                Item::Reference(reference) => reference.id(),
                Item::ScopeStart(owner) => owner,
                Item::Instance(instance) => instance.id(),
                _ => continue,
            };
            let number = match document.live_row(id) {
                Some(row) => &mut by_index[row.index()],
                None => others.entry(id).or_default(),
            };
            if *number == 0 {
                last += 1;
                *number = last;
            }
        }
        Self { document, by_index: Some(by_index), others, last }
    }

    #[inline]
    fn of(&self, id: Id) -> Option<u64> {
        let Some(row) = self.document.live_row(id) else { return self.others.get(&id).copied() };
        Some(self.by_index.as_ref().map_or(u64::from(row.0) + 1, |by_index| by_index[row.index()]))
    }

    /// Appends the first `length` bytes of `text` to `out`, with the new ids. The text must be valid and start between
    /// two tokens. It must not end with an id, since the tokenizer could not tell that the id is complete.
    pub(crate) fn rewrite(&self, text: &[u8], length: usize, charset: Charset, out: &mut Rewritten) {
        let matters = |byte| (byte == b'#') | (byte == b'@') | (byte == b'\'') | (byte == b'<') | (byte == b'/');
        // The text has been copied up to `done`, and read up to `at`.
        let (mut done, mut at) = (0, 0);
        for block in (0..length).step_by(BLOCK) {
            for start in signs::offsets(signs::mask(&text[block..length], matters)).map(|offset| block + offset) {
                if start < at {
                    continue;
                }
                let (rest, old) = past_token(&text[start..], charset);
                at = text.len() - rest.len();
                if let Some(old) = old {
                    out.copy(&text[done..], start + 1 - done);
                    match self.of(old) {
                        Some(new) => push_id(&mut out.text, Id::new(new)),
                        None => out.gaps.push((out.text.len(), old)),
                    }
                    done = at;
                }
            }
        }
        out.text.extend_from_slice(&text[done.min(length)..length]);
    }
}

/// Skips the token, the comment or else the single byte that `text` starts with. If that is an id, it is returned too.
#[inline(always)]
fn past_token(text: &[u8], charset: Charset) -> (&[u8], Option<Id>) {
    let after = &text[1..];
    match text[0] {
        b'#' => {
            if let Some((rest, Token::Id(old))) = plain_id(after) {
                return (rest, Some(Id::new(old)));
            }
        }
        b'\'' => {
            if let Some((rest, _)) = plain_string(after) {
                return (rest, None);
            }
        }
        _ => {}
    }
    past_unusual_token(text, charset)
}

#[inline(never)]
fn past_unusual_token(text: &[u8], charset: Charset) -> (&[u8], Option<Id>) {
    if text[0] == b'/' {
        return (&text[(text.len() - blanks(text).len()).max(1)..], None);
    }
    match token(text, charset, &mut Quirks::default()) {
        Ok((rest, Token::Id(old) | Token::ValueId(old))) => (rest, Some(Id::new(old))),
        Ok((rest, _)) => (rest, None),
        // A sign that starts no token is copied as it is.
        Err(_) => (&text[1..], None),
    }
}

impl Rewritten {
    /// Appends text that keeps its ids.
    pub(crate) fn push(&mut self, text: &[u8]) {
        self.text.extend_from_slice(text);
    }

    /// Appends the first `length` bytes of `text`. A copy of varying length is slow, so for the short stretches between
    /// ids this copies a fixed number of bytes and then drops the extra ones.
    #[inline(always)]
    fn copy(&mut self, text: &[u8], length: usize) {
        match text.first_chunk::<64>().filter(|chunk| length <= chunk.len()) {
            Some(chunk) => {
                let end = self.text.len() + length;
                self.text.extend_from_slice(chunk);
                self.text.truncate(end);
            }
            None => self.text.extend_from_slice(&text[..length]),
        }
    }
}

/// The new ids of dangling references. They come after all defined ids, so that the references stay dangling.
pub(crate) struct DanglingIds {
    numbers: HashMap<Id, u64>,
    first: u64,
}

impl DanglingIds {
    pub(crate) fn after(numbering: &Numbering<'_>) -> Self {
        Self { numbers: HashMap::default(), first: numbering.last + 1 }
    }

    /// Passes the text of `piece` to `write` with its gaps filled, and empties the piece.
    pub(crate) fn fill(
        &mut self,
        piece: &mut Rewritten,
        mut write: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut done = 0;
        for (offset, old) in piece.gaps.drain(..) {
            let next = self.first + self.numbers.len() as u64;
            write(&piece.text[done..offset])?;
            write(itoa::Buffer::new().format(*self.numbers.entry(old).or_insert(next)).as_bytes())?;
            done = offset;
        }
        write(&piece.text[done..])?;
        piece.text.clear();
        Ok(())
    }
}

/// Renumbers the output of a [`Writer`](crate::Writer). This works because a `Writer` never splits a token between two
/// writes.
pub(crate) struct Renumbered<'d, W> {
    numbering: Numbering<'d>,
    dangling: DanglingIds,
    piece: Rewritten,
    out: W,
}

impl<'d, W> Renumbered<'d, W> {
    pub(crate) fn new(document: &'d Document<'d>, out: W) -> Self {
        let numbering = Numbering::new(document);
        Self { dangling: DanglingIds::after(&numbering), numbering, piece: Rewritten::default(), out }
    }
}

impl<W: Write> Write for Renumbered<'_, W> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.numbering.rewrite(text, text.len(), Charset::default(), &mut self.piece);
        self.dangling.fill(&mut self.piece, |part| self.out.write_all(part))?;
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
