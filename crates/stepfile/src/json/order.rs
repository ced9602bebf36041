//! Checks that the items of a JSON document come in an order that makes a valid file.

use super::decode::Entry;
use crate::Id;
use crate::item::Mark;

/// This is as lenient as the Part 21 reader, so that any file that reads without an error also comes back from JSON.
#[derive(Default)]
pub(super) struct Order {
    pub(super) has_header: bool,
    signed: bool,
    scopes: Vec<Id>,
    /// The owner of the scope that just ended, which must come next.
    pub(super) owner: Option<Id>,
}

impl Order {
    /// Takes note of the next item, or says why it cannot stand here.
    pub(super) fn admit(&mut self, entry: &Entry, deepest: usize) -> Result<(), String> {
        if let Some(owner) = self.owner.take() {
            let follows = matches!(entry, Entry::Instance(id) if *id == owner);
            return if follows { Ok(()) } else { Err(format!("{owner} must follow the end of its scope")) };
        }
        match entry {
            Entry::Header(_) if !self.has_header => self.has_header = true,
            Entry::Header(_) => return Err("this is a second header".into()),
            _ if !self.has_header => return Err("the first item must be the header".into()),
            Entry::Mark(Mark::Signature(_)) => self.signed = self.may_end().map(|()| true)?,
            _ if self.signed => return Err("only signatures may follow a signature".into()),
            Entry::Instance(_) => {}
            Entry::Mark(Mark::ScopeStart(_)) if self.scopes.len() >= deepest => {
                return Err("scopes nest deeper than the limit".into());
            }
            Entry::Mark(Mark::ScopeStart(owner)) => self.scopes.push(*owner),
            Entry::ScopeEnd(_) => {
                self.owner = Some(self.scopes.pop().ok_or("this `end_scope` has no open scope to end")?)
            }
            Entry::Mark(_) => self.may_end()?,
        }
        Ok(())
    }

    /// Whether a section, or the file, may end here.
    pub(super) fn may_end(&self) -> Result<(), String> {
        match self.owner.or(self.scopes.last().copied()) {
            Some(owner) => Err(format!("the scope of {owner} is still open, or {owner} is missing after it")),
            None if self.has_header => Ok(()),
            None => Err("there is no header among `items`".into()),
        }
    }
}
