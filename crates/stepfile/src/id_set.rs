//! A set of ids. It takes one bit for each id where they are dense, and a hash entry for each outlier.

use crate::Id;
use foldhash::HashSet;

#[derive(Debug, Default)]
pub(crate) struct IdSet {
    words: Vec<u64>,
    outliers: HashSet<Id>,
    len: u64,
}

impl IdSet {
    /// Adds the id, and tells whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, id: Id) -> bool {
        let (word, bit) = (id.get() / 64, 1 << (id.get() % 64));
        self.len += 1;
        if word >= self.words.len() as u64 {
            // An id goes to the hash set if the bitmap would otherwise need more than a word for each id so far.
            if word > self.len + 4096 {
                return self.outliers.insert(id);
            }
            self.words.resize(word as usize + 1024, 0);
        }
        let slot = &mut self.words[word as usize];
        let fresh = *slot & bit == 0;
        *slot |= bit;
        fresh && (self.outliers.is_empty() || !self.outliers.contains(&id))
    }

    #[inline]
    pub(crate) fn contains(&self, id: Id) -> bool {
        let word = usize::try_from(id.get() / 64).ok().and_then(|word| self.words.get(word));
        word.is_some_and(|word| word >> (id.get() % 64) & 1 == 1) || self.outliers.contains(&id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_is_still_known_once_the_bitmap_covers_it() {
        let mut set = IdSet::default();
        assert!(set.insert(Id::new(500_000)));
        assert!((0..499_999).all(|number| set.insert(Id::new(number))));
        assert!(!set.insert(Id::new(500_000)));
        assert!(set.contains(Id::new(500_000)));
        assert!(!set.contains(Id::new(499_999)));
        assert!(set.insert(Id::new(u64::MAX)));
        assert!(!set.insert(Id::new(u64::MAX)));
    }
}
