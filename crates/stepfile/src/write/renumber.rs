//! New ids for a document, put into its text as that is written.

use crate::syntax::skip::blanks;
use crate::syntax::{Charset, Quirks, Token, token};
use crate::write::push_integer;
use crate::{Document, Id, Item};
use foldhash::HashMap;
use std::io::{self, Write};

/// The new ids: 1, 2, 3 and so on for what the document defines, in file order. An id that is referred to but not
/// defined gets a number after those, so that the reference stays dangling.
pub(crate) struct Numbering<'d> {
    document: &'d Document<'d>,
    /// The new id of each instance by its index, or zero if it has none yet.
    by_index: Vec<u64>,
    others: HashMap<Id, u64>,
    last: u64,
}

impl<'d> Numbering<'d> {
    pub(crate) fn new(document: &'d Document<'d>) -> Self {
        let mut numbering =
            Self { document, by_index: vec![0; document.index_end()], others: HashMap::default(), last: 0 };
        for item in document.items() {
            match item {
                Item::Reference(reference) => numbering.of(reference.id()),
                Item::ScopeStart(owner) => numbering.of(owner),
                Item::Instance(instance) => numbering.of(instance.id()),
                _ => continue,
            };
        }
        numbering
    }

    fn of(&mut self, id: Id) -> u64 {
        let number = match self.document.index_and_type(id) {
            Some((index, _)) => &mut self.by_index[index],
            None => self.others.entry(id).or_default(),
        };
        if *number == 0 {
            self.last += 1;
            *number = self.last;
        }
        *number
    }

    /// Passes the first `length` bytes of `text` to `write`, with the new ids. The text must be valid and start between
    /// two tokens. It must not end with an id, since the tokenizer could not tell that the id is complete.
    pub(crate) fn rewrite(
        &mut self,
        text: &[u8],
        length: usize,
        charset: Charset,
        mut write: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let (mut done, mut at, mut serialized) = (0, 0, Vec::new());
        let matters = |byte: &u8| matches!(byte, b'#' | b'@' | b'\'' | b'<' | b'/');
        while let Some(skipped) = text.get(at..length).and_then(|rest| rest.iter().position(matters)) {
            let start = at + skipped;
            let (rest, found) = match text[start] {
                b'/' => (blanks(&text[start..]), Token::Sign(b'/')),
                sign => token(&text[start..], charset, &mut Quirks::default()).unwrap_or((text, Token::Sign(sign))),
            };
            at = (text.len() - rest.len()).max(start + 1);
            if let Token::Id(old) | Token::ValueId(old) = found {
                serialized.clear();
                push_integer(&mut serialized, self.of(Id::new(old)));
                write(&text[done..=start])?;
                write(&serialized)?;
                done = at;
            }
        }
        write(&text[done.min(length)..length])
    }
}

/// Renumbers the output of a [`Writer`](crate::Writer). This works because a `Writer` never splits a token between two
/// writes.
pub(crate) struct Renumbered<'d, W> {
    pub(crate) numbering: Numbering<'d>,
    pub(crate) out: W,
}

impl<W: Write> Write for Renumbered<'_, W> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.numbering.rewrite(text, text.len(), Charset::default(), |part| self.out.write_all(part))?;
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
