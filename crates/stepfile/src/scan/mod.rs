//! From bytes to statements, without I/O. Documents, pieces of documents and streams all use this one state machine,
//! which is why they agree.

mod damage;
mod foreign;
pub(crate) mod ids;
pub(crate) mod lane_driver;
mod repair;
mod statement;

use crate::item::Mark;
use crate::lane::Head;
use crate::syntax::{BYTE_ORDER_MARK, Charset, Cursor, Quirk, count_blanks};
use crate::{Diagnostics, Header, Id, Limits, Options, Section, Severity};
use statement::Statement;
use std::ops::Range;

/// The part of the text that is at hand.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    pub(crate) text: &'a [u8],
    /// The offset of `text` in the file.
    pub(crate) base: u64,
    /// Whether the file ends where `text` does.
    pub(crate) at_end: bool,
}

impl Window<'_> {
    fn span(&self, range: Range<usize>) -> Range<u64> {
        self.base + range.start as u64..self.base + range.end as u64
    }
}

pub(crate) enum Step {
    /// The window's first `length` bytes are dealt with.
    Advanced {
        length: usize,
        mark: Option<(Mark, Range<u64>)>,
        instance: Option<Head>,
    },
    NeedMore,
    Finished,
}

impl Step {
    fn skip(length: usize) -> Self {
        Self::Advanced { length, mark: None, instance: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum State {
    Start,
    BeforeHeader,
    Header,
    Between,
    Anchors,
    References,
    Data,
    Trailer,
    Finished,
}

/// Where the header entries and the ends of the sections are. The lossless writer needs them to splice in edits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    pub(crate) header_entries: Vec<Range<u64>>,
    /// The indexes of the entries whose text is not well formed, and so cannot be spliced.
    pub(crate) repaired_entries: Vec<usize>,
    /// The statement that ends the header.
    pub(crate) header_end: Option<u64>,
    /// The statement that ends the last DATA section.
    pub(crate) data_end: Option<u64>,
    pub(crate) file_end: Option<u64>,
    /// The text of a skipped instance stays in the file, so a new one must not take its id.
    pub(crate) highest_skipped_id: Option<Id>,
}

pub(crate) struct Scanner {
    charset: Charset,
    limits: Limits,
    state: State,
    /// The furthest section that has been entered, to notice sections that are out of order.
    furthest: State,
    edition_3: bool,
    /// Whether this scanner reads a piece. It then reads only instances, and stops at any other statement.
    in_piece: bool,
    scopes: Vec<(Id, Range<u64>)>,
    /// How far a failed statement has been read.
    pub(crate) failed_up_to: u64,
    /// Whether the last statement was broken. The lane then waits for a valid one, since in a run of broken statements
    /// it might read far ahead from each.
    after_damage: bool,
    pub(crate) header: Header,
    pub(crate) frame: Frame,
}

impl Scanner {
    pub(crate) fn new(options: &Options) -> Self {
        Self::with(options.charset, options.limits)
    }

    fn with(charset: Charset, limits: Limits) -> Self {
        let (scopes, header, frame) = Default::default();
        Self {
            charset,
            limits,
            state: State::Start,
            furthest: State::Start,
            edition_3: false,
            in_piece: false,
            scopes,
            failed_up_to: 0,
            after_damage: false,
            header,
            frame,
        }
    }

    /// A scanner for a run of instances further on, whose context is not known yet.
    pub(crate) fn for_piece(&self) -> Self {
        Self { state: State::Data, edition_3: self.edition_3, in_piece: true, ..Self::with(self.charset, self.limits) }
    }

    pub(crate) fn in_data(&self) -> bool {
        self.state == State::Data
    }

    fn lane_may_run(&self) -> bool {
        self.in_data() && !self.after_damage
    }

    pub(crate) fn has_header(&self) -> bool {
        self.state > State::Header
    }

    /// The start of the latest statement that a later diagnostic may point back to.
    pub(crate) fn latest_open_statement(&self) -> Option<u64> {
        self.scopes.last().map(|(_, span)| span).or(self.frame.header_entries.last()).map(|span| span.start)
    }

    /// Reads the statement at the start of `window`.
    pub(crate) fn step(&mut self, window: Window<'_>, found: &mut Diagnostics) -> Step {
        let blanks = count_blanks(window.text);
        if self.state == State::Finished {
            return Step::Finished;
        } else if blanks > 0 {
            return Step::skip(blanks);
        } else if window.base == 0 && window.text.starts_with(BYTE_ORDER_MARK) {
            warn(found, "byte-order-mark", 0..3, "Part 21 has no byte-order mark; some readers refuse it");
            return Step::skip(BYTE_ORDER_MARK.len());
        }
        let longest = self.limits.instance_bytes;
        if window.text.len() <= longest {
            return self.read(window, found);
        }
        match self.read(Window { text: &window.text[..longest], at_end: false, ..window }, found) {
            Step::NeedMore if !self.in_piece => {
                let message = format!("this statement does not end within the limit of {longest} bytes; reading stops");
                self.give_up(found, "limit-exceeded", window.span(0..1), message)
            }
            step => step,
        }
    }

    fn read(&mut self, window: Window<'_>, found: &mut Diagnostics) -> Step {
        let mut cursor = Cursor::new(window.text, self.charset, self.limits.nesting_depth);
        let first = cursor.peek();
        let start = cursor.position();
        if self.in_piece && !matches!(first, Ok(b'#')) {
            return Step::NeedMore;
        }
        let statement = match first.and_then(|_| statement::read(&mut cursor, self.state, self.charset)) {
            Ok(Statement::ScopeStart(_)) if self.in_piece => return Step::NeedMore,
            Ok(statement) => statement,
            Err(fault) => return self.damaged(window, start, &cursor, fault, found),
        };
        let span = window.span(start..cursor.position());
        if let Some(step) = self.prepare_for(&statement, &span, found) {
            return step;
        }
        self.after_damage = false;
        let (mark, instance) = self.apply(statement, &span, found);
        let instance = instance.map(|head| Head { start, end: cursor.position(), ..head });
        self.report_quirks(&cursor, window, instance.map(|head| Id::new(head.id)), found);
        Step::Advanced { length: cursor.position(), mark: mark.map(|mark| (mark, span)), instance }
    }

    fn report_quirks(&self, cursor: &Cursor<'_>, window: Window<'_>, id: Option<Id>, found: &mut Diagnostics) {
        for (quirk, at) in &cursor.quirks {
            let padding = *quirk == Quirk::Nul && self.state >= State::Trailer;
            if !(padding || *quirk == Quirk::RawUtf8 && self.edition_3) {
                found.report(Severity::Warning, quirk.code(), None, |new| {
                    new(quirk.message().into()).with_span(window.span(at.clone())).with_id(id)
                });
            }
        }
    }

    /// Opens the section that `statement` needs, where the file has left that out.
    fn prepare_for(&mut self, statement: &Statement, span: &Range<u64>, found: &mut Diagnostics) -> Option<Step> {
        if self.state == State::Start && !matches!(statement, Statement::FileStart) {
            error(found, "structure", span.clone(), "the file does not start with `ISO-10303-21;`");
            self.state = State::BeforeHeader;
        }
        let is_data = matches!(statement, Statement::Instance(_) | Statement::ScopeStart(_));
        (is_data && self.state != State::Data).then(|| {
            error(found, "structure", span.clone(), "this instance stands outside a DATA section");
            self.enter(State::Data, span, found);
            let mark = Some((Mark::Section(Section::default()), span.clone()));
            Step::Advanced { length: 0, mark, instance: None }
        })
    }

    fn apply(
        &mut self,
        statement: Statement,
        span: &Range<u64>,
        found: &mut Diagnostics,
    ) -> (Option<Mark>, Option<Head>) {
        match statement {
            Statement::Instance(head) => return (None, Some(head)),
            Statement::FileStart => self.state = State::BeforeHeader,
            Statement::HeaderEntry(entry) => {
                if self.state != State::Header {
                    warn(found, "structure", span.clone(), "`HEADER;` is missing before this entry");
                    self.state = State::Header;
                }
                self.header.entries.push(entry);
                self.frame.header_entries.push(span.clone());
                self.edition_3 = self.edition_3 || self.header.entries.len() < 4 && self.header.is_edition_3();
            }
            Statement::SectionEnd => self.close_section(span, found),
            Statement::Open(state, mark) => {
                if matches!(self.state, State::Header | State::Anchors | State::References | State::Data) {
                    warn(found, "structure", span.clone(), "`ENDSEC;` is missing before this");
                }
                self.enter(state, span, found);
                return (mark, None);
            }
            Statement::Mark(mark) => return (Some(mark), None),
            Statement::ScopeStart(owner) if self.scopes.len() >= self.limits.nesting_depth => {
                let message =
                    format!("scopes nest deeper than the limit of {} at {owner}; reading stops", self.scopes.len());
                self.give_up(found, "limit-exceeded", span.clone(), message);
            }
            Statement::ScopeStart(owner) => {
                self.scopes.push((owner, span.clone()));
                return (Some(Mark::ScopeStart(owner)), None);
            }
            Statement::ScopeEnd(exports, head) => match self.scopes.pop() {
                Some((owner, _)) => {
                    return (Some(Mark::ScopeEnd { owner, exports }), Some(Head { id: owner.get(), ..head }));
                }
                None => error(found, "structure", span.clone(), "this ENDSCOPE closes no scope; its record is skipped"),
            },
        }
        (None, None)
    }

    fn enter(&mut self, state: State, span: &Range<u64>, found: &mut Diagnostics) {
        if state != State::Header && self.state != State::Between {
            self.close_section(span, found);
        }
        if state <= self.furthest && state != State::Data {
            warn(found, "structure", span.clone(), "the order of sections is HEADER, ANCHOR, REFERENCE, DATA");
        }
        if state == State::Trailer {
            self.frame.file_end = Some(span.start);
        }
        self.state = state;
        self.furthest = if state > self.furthest { state } else { self.furthest };
    }

    fn close_section(&mut self, end: &Range<u64>, found: &mut Diagnostics) {
        match self.state {
            State::Between => warn(found, "structure", end.clone(), "this `ENDSEC;` closes no section"),
            State::Data => self.frame.data_end = Some(end.start),
            State::Anchors | State::References => {}
            _ => {
                self.frame.header_end = (self.state == State::Header).then_some(end.start);
                for (entry, message) in self.header.faults() {
                    warn(
                        found,
                        "header",
                        entry.map_or(end, |entry| &self.frame.header_entries[entry]).clone(),
                        &message,
                    );
                }
            }
        }
        for (owner, span) in self.scopes.drain(..) {
            error(found, "structure", span, &format!("the scope of {owner} has no ENDSCOPE, so {owner} has no record"));
        }
        self.state = State::Between;
    }

    /// Ends the reading with an error.
    pub(crate) fn give_up(
        &mut self,
        found: &mut Diagnostics,
        code: &'static str,
        span: Range<u64>,
        message: String,
    ) -> Step {
        error(found, code, span, &message);
        self.state = State::Finished;
        Step::Finished
    }
}

fn warn(found: &mut Diagnostics, code: &'static str, span: Range<u64>, message: &str) {
    found.report(Severity::Warning, code, None, |new| new(message.into()).with_span(span));
}

fn error(found: &mut Diagnostics, code: &'static str, span: Range<u64>, message: &str) {
    found.report(Severity::Error, code, None, |new| new(message.into()).with_span(span));
}
