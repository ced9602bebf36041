//! What decoding needs besides the text.

use crate::syntax::{Charset, skip};
use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

#[derive(Debug, Default)]
pub(crate) struct Context {
    pub(crate) charset: Charset,
    /// A cache of the lengths of long lists, by the address of their text. Reaching a parameter means skipping those
    /// before it. If a relationship has 100,000 members, and each of them reads the parameter after the list, that
    /// would take quadratic time without this cache.
    long_lists: RwLock<BTreeMap<usize, usize>>,
}

impl Context {
    const LONG: usize = 1024;

    pub(crate) fn new(charset: Charset) -> Self {
        Self { charset, long_lists: RwLock::default() }
    }

    /// Skips the value at the start of `text`, up to the delimiter after it.
    #[inline]
    pub(crate) fn past_value<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        skip::to_delimiter(text, self.charset, Self::LONG).unwrap_or_else(|| self.past_long_list(text))
    }

    #[cold]
    fn past_long_list<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        let address = text.as_ptr().addr();
        if let Some(&length) = self.long_lists.read().unwrap_or_else(PoisonError::into_inner).get(&address) {
            return &text[length..];
        }
        let rest = skip::to_delimiter(text, self.charset, usize::MAX).unwrap_or_default();
        self.long_lists.write().unwrap_or_else(PoisonError::into_inner).insert(address, text.len() - rest.len());
        rest
    }

    /// Removes what is cached about `text`. Call it before `text` is changed or freed, since its address may be reused.
    pub(crate) fn forget(&mut self, text: &[u8]) {
        let lists = self.long_lists.get_mut().unwrap_or_else(PoisonError::into_inner);
        let start = text.as_ptr().addr();
        while let Some((&address, _)) = lists.range(start..start + text.len()).next() {
            lists.remove(&address);
        }
    }
}
