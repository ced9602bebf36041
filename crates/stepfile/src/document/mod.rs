//! A file in memory or mapped: its instances, its indexes and its edits.

mod check;
mod edit;
mod iter;
mod list_edit;
mod long_list;
mod open;
mod overlay;
mod referrers;
mod removal;
mod renumber;
mod rewrite;
mod save;
mod scan;
mod sieve;
mod splice;

pub use iter::Instances;
pub(crate) use iter::Run;
pub use referrers::Referrer;
pub use rewrite::Rewrite;

use crate::diagnostic::LineIndex;
use crate::id::Row;
use crate::input::Source;
use crate::item::Mark;
use crate::scan::Frame;
use crate::table::{Entry, Table};
use crate::value::{Context, upper_case};
use crate::{Anchor, Diagnostics, ExternalReference, Header, Id, Instance, Section, TypeId};
use foldhash::{HashMap, HashSet};
use overlay::Edits;
use scan::PlacedMark;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

/// A STEP file in which every byte has been checked. Its instances can be looked up by id and by type.
///
/// Opening records only where each instance is. Values are decoded when they are asked for, and indexes are built when
/// they are first used. Edits are stored apart from the source, so saving changes no other byte.
///
/// ```
/// use stepfile::Document;
///
/// let text = "ISO-10303-21;HEADER;FILE_SCHEMA(('DEMO'));ENDSEC;DATA;
/// #1=POINT(0.0, 1.0); /* origin */
/// #2=MARK('peg', #1);
/// ENDSEC;END-ISO-10303-21;";
/// let mut document = Document::parse(text)?;
/// assert_eq!(document.instances_of("Point").count(), 1);
/// assert_eq!(document.referrers(1).next().unwrap().instance().type_name(), "MARK");
///
/// document.set(2, 0, "stake")?;
/// let mut written = Vec::new();
/// document.write(&mut written)?;
/// assert_eq!(written, text.replace("peg", "stake").as_bytes());
/// # Ok::<(), stepfile::Error>(())
/// ```
pub struct Document<'src> {
    source: Source<'src>,
    context: Context,
    table: Table,
    outline: Outline,
    diagnostics: Diagnostics,
    edits: Edits,
    nesting_limit: usize,
    lines: Arc<Mutex<LineIndex>>,
    /// The references in the source, without the edits.
    referrers: Arc<OnceLock<referrers::ReferrerIndex>>,
    /// The complex instances of the source, by the name of each part.
    complex_parts: Arc<OnceLock<HashMap<String, Vec<Row>>>>,
}

/// Everything in the source that is not an instance.
#[derive(Clone)]
struct Outline {
    header: Header,
    frame: Frame,
    marks: Vec<PlacedMark>,
    /// The ids that the REFERENCE section defines.
    external_ids: HashSet<Id>,
    /// The ids that an anchor or a scope names. They cannot be removed, since edits never change anchors or scopes.
    pinned_ids: HashSet<Id>,
}

impl Outline {
    fn new(header: Header, frame: Frame, marks: Vec<PlacedMark>) -> Self {
        let (mut external_ids, mut pinned_ids) = (HashSet::default(), HashSet::default());
        for PlacedMark { mark, .. } in &marks {
            mark.for_each_id(|id| _ = pinned_ids.insert(id));
            match mark {
                Mark::Reference(reference) => _ = external_ids.insert(reference.id()),
                Mark::ScopeStart(owner) => _ = pinned_ids.insert(*owner),
                _ => {}
            }
        }
        Self { header, frame, marks, external_ids, pinned_ids }
    }
}

impl Document<'_> {
    /// The header.
    pub fn header(&self) -> &Header {
        self.edits.header.as_ref().unwrap_or(&self.outline.header)
    }

    /// What reading found wrong, in file order. Errors are only here with [`Options::recover`](crate::Options::recover).
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// The number of instances.
    pub fn len(&self) -> usize {
        self.index_end() - self.edits.removed
    }

    /// Whether there are no instances.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// One more than the highest [`Instance::index`].
    pub fn index_end(&self) -> usize {
        self.table.len() as usize + self.edits.added.len()
    }

    /// The instance with this id.
    #[inline]
    pub fn get(&self, id: impl Into<Id>) -> Option<Instance<'_>> {
        self.at(self.row_of(id.into())?)
    }

    /// The instance with this [`Instance::index`], unless it was removed.
    #[inline]
    pub fn get_index(&self, index: usize) -> Option<Instance<'_>> {
        (index < self.index_end()).then(|| self.at(Row(index as u32)))?
    }

    /// The [`Instance::index`] and [`Instance::type_id`] of the instance with this id, without looking at its text.
    #[inline]
    pub fn index_and_type(&self, id: impl Into<Id>) -> Option<(usize, Option<TypeId>)> {
        let row = self.live_row(id.into())?;
        let type_id = self.entry(row).type_id;
        Some((row.index(), (type_id != TypeId::COMPLEX).then_some(type_id)))
    }

    /// Whether an instance or the REFERENCE section defines this id.
    #[inline]
    pub fn contains(&self, id: impl Into<Id>) -> bool {
        let id = id.into();
        self.live_row(id).is_some() || self.outline.external_ids.contains(&id)
    }

    /// Each type that a simple instance has or had, in upper case, in the order of their [`TypeId`]s.
    pub fn type_names(&self) -> impl ExactSizeIterator<Item = (TypeId, &str)> {
        self.table.types.names.iter().enumerate().map(|(index, name)| (TypeId(index as u32), &**name))
    }

    /// The number of a type name in any letter case, if a simple instance has or had that type.
    pub fn type_id(&self, name: &str) -> Option<TypeId> {
        self.table.types.find(&upper_case(name.into()))
    }

    /// Each [`Instance::type_name`] with its number of instances, the most frequent first.
    pub fn type_counts(&self) -> Vec<(String, usize)> {
        let mut simple = self.table.count_by_type();
        let mut count = |row: Row, change: isize| {
            if let Some(count) = simple.get_mut(self.entry(row).type_id.index()) {
                *count = count.wrapping_add_signed(change);
            }
        };
        (self.table.len()..self.index_end() as u32).for_each(|row| count(Row(row), 1));
        self.edits.removed_rows().for_each(|row| count(row, -1));
        let mut complex = HashMap::<String, usize>::default();
        for name in self.complex_instances().map(|instance| instance.type_name()) {
            // A complex instance with a single part has the same name as a simple one, and is counted with those.
            match self.table.types.find(&name) {
                Some(type_id) => simple[type_id.index()] += 1,
                None => *complex.entry(name.into()).or_default() += 1,
            }
        }
        let names = self.type_names().map(|(_, name)| name.to_owned());
        let mut counts: Vec<_> = names.zip(simple).chain(complex).filter(|&(_, count)| count > 0).collect();
        counts.sort_unstable_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
        counts
    }

    /// The DATA sections; [`items`](Self::items) shows which instances each holds.
    pub fn sections(&self) -> impl Iterator<Item = &Section> {
        self.marks().filter_map(|mark| if let Mark::Section(section) = mark { Some(section) } else { None })
    }

    /// The entries of the ANCHOR section.
    pub fn anchors(&self) -> impl Iterator<Item = &Anchor> {
        self.marks().filter_map(|mark| if let Mark::Anchor(anchor) = mark { Some(anchor) } else { None })
    }

    /// The entries of the REFERENCE section.
    pub fn external_references(&self) -> impl Iterator<Item = &ExternalReference> {
        self.marks().filter_map(|mark| if let Mark::Reference(reference) = mark { Some(reference) } else { None })
    }

    /// The Base64 text of each SIGNATURE section.
    pub fn signatures(&self) -> impl Iterator<Item = &str> {
        self.marks().filter_map(|mark| if let Mark::Signature(text) = mark { Some(text.as_str()) } else { None })
    }

    /// The text as it was read, which the spans of diagnostics refer to.
    pub fn source(&self) -> &[u8] {
        self.source.text()
    }

    /// The XML that the document was [translated](crate::Options::translator) from, or else its
    /// [`source`](Self::source). The lines and columns of diagnostics refer to this text.
    pub fn original_source(&self) -> &[u8] {
        self.source.original_text()
    }

    fn marks(&self) -> impl Iterator<Item = &Mark> {
        self.outline.marks.iter().map(|placed| &placed.mark)
    }

    /// The row of this id, even if its instance has been removed.
    #[inline]
    fn row_of(&self, id: Id) -> Option<Row> {
        self.table.find(id).or_else(|| self.edits.added_index(id).map(|index| Row(self.table.len() + index)))
    }

    #[inline]
    pub(crate) fn live_row(&self, id: Id) -> Option<Row> {
        self.row_of(id).filter(|&row| !self.edits.is_removed(row))
    }

    #[inline]
    fn entry(&self, row: Row) -> Entry {
        match row.0.checked_sub(self.table.len()) {
            None => self.table.entry(row),
            Some(added) => self.edits.added[added as usize],
        }
    }

    #[inline]
    fn at(&self, row: Row) -> Option<Instance<'_>> {
        self.with_edits(self.unedited(row, self.entry(row)))
    }

    /// The instance without its edits.
    #[inline]
    fn unedited(&self, row: Row, Entry { id, offset, type_id }: Entry) -> Instance<'_> {
        let (text, keyword) = (&self.source.text()[offset as usize..], self.table.types.name(type_id));
        Instance { id, text, keyword, context: &self.context, offset, row, type_id }
    }

    #[inline]
    fn with_edits<'a>(&'a self, instance: Instance<'a>) -> Option<Instance<'a>> {
        match self.edits.get(instance.row) {
            None => Some(instance),
            Some(change) => Some(Instance { text: change.text(&self.context)?, ..instance }),
        }
    }
}

/// The clone shares the source text and its indexes, which never change, and copies only the edits. From
/// then on, the two documents are edited independently.
///
/// ```
/// let original = stepfile::Document::parse("ISO-10303-21;HEADER;ENDSEC;DATA;#1=A(1);ENDSEC;END-ISO-10303-21;")?;
/// let mut variant = original.clone();
/// variant.remove(1)?;
/// assert_eq!((original.len(), variant.len()), (1, 0));
/// # Ok::<(), stepfile::Error>(())
/// ```
impl Clone for Document<'_> {
    fn clone(&self) -> Self {
        Self {
            source: self.source.clone(),
            // The context caches facts by address, and the clone's edits live at other addresses.
            context: Context::new(self.context.charset),
            table: self.table.clone(),
            outline: self.outline.clone(),
            diagnostics: self.diagnostics.clone(),
            edits: self.edits.clone(),
            nesting_limit: self.nesting_limit,
            lines: Arc::clone(&self.lines),
            referrers: Arc::clone(&self.referrers),
            complex_parts: Arc::clone(&self.complex_parts),
        }
    }
}

impl fmt::Debug for Document<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document")
            .field("schemas", &self.header().schemas())
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
