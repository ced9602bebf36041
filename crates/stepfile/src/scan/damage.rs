//! What the scanner does with a statement that it cannot read, and with the end of the input.
//!
//! It reports one error, skips to the next likely statement, and goes on. That statement may start before the fault. In
//! this example the fault shows only on the second line, at the `x`, which the missing apostrophe has put outside a
//! string:
//!
//! ```text
//! #1=A('one);
//! #2=B('x');
//! ```
//!
//! Reading goes back to `#2`, and the error is reported as an unclosed string in `#1`.

use super::statement::FILE_END;
use super::{Scanner, State, Step, Window, error, foreign, warn};
use crate::syntax::skip::blanks;
use crate::syntax::{Cursor, Fault, Problem, Quirks, Resume, Token, is_control, loose_tag, resume_point, token};
use crate::{Diagnostics, Id, Severity};
use std::ops::Range;

/// After an error, reading may go back into text that the failed statement has already covered. If that text fails
/// again, reading goes back a second time only by this many bytes at most. The total time thus stays linear.
const SHORT: usize = 1024;

impl Scanner {
    pub(super) fn damaged(
        &mut self,
        window: Window<'_>,
        start: usize,
        cursor: &Cursor<'_>,
        fault: Fault,
        found: &mut Diagnostics,
    ) -> Step {
        let text = window.text;
        let ran_out = matches!(fault.problem, Problem::Incomplete | Problem::UnclosedString | Problem::UnclosedComment);
        // The bytes that a message quotes must not depend on where a stream was cut.
        let reach = cursor.reach().max(fault.span.end);
        if !window.at_end && (ran_out || reach == text.len()) {
            return Step::NeedMore;
        }
        if self.state == State::Start {
            return self.not_step(window, start, found);
        }
        if start == text.len() {
            return self.input_ends(window, found);
        }
        if ran_out && self.state != State::Trailer && is_file_end(&text[start..]) {
            warn(found, "structure", window.span(start..text.len()), "`END-ISO-10303-21` lacks its `;`");
            self.enter(State::Trailer, &window.span(start..start), found);
            return Step::skip(text.len());
        }

        let fault_at = if ran_out { text.len() } else { fault.span.start };
        let suspect = if fault.problem == Problem::UnclosedString {
            Some(fault.span.clone())
        } else {
            suspect_string(text, cursor, fault_at)
        };
        // The faulty token often starts the next statement, so it counts as already read only if it is long.
        let read_to = if reach > fault_at + SHORT { reach } else { fault_at };
        let read_before = window.base + (start as u64) < self.failed_up_to;
        let resume = Resume {
            earliest: if read_before && read_to - start > SHORT { read_to } else { start },
            fault_at,
            quotes_doubtful_from: suspect.as_ref().map_or(usize::MAX, |string| string.start),
            before_data: self.state <= State::Anchors,
        };
        let resumed = resume_point(text, start, resume, window.at_end);
        let Some(next) = resumed.or(window.at_end.then_some(text.len())) else { return Step::NeedMore };
        let skipped = start..start + text[start..next].trim_ascii_end().len().max(1);
        if self.state == State::Trailer {
            return self.trailing(window, skipped, resumed.is_some(), found);
        }
        self.failed_up_to = self.failed_up_to.max(window.base + read_to as u64);
        if self.repair_header_entry(&text[skipped.clone()], window.span(skipped.clone()), found) {
            return Step::skip(next);
        }
        self.after_damage = true;

        let touches_string = suspect.as_ref().is_some_and(|string| string.end == fault_at) && next > fault_at;
        let hint = if touches_string { "; an apostrophe is missing before this, or is not doubled" } else { "" };

        // A fault that only showed in the next statement belongs to this one.
        let Fault { problem, span } = match suspect {
            Some(string) if next <= fault_at && string.start < next && resumed.is_some() => {
                Fault { problem: Problem::UnclosedString, span: string.start..skipped.end }
            }
            _ if next <= fault_at && resumed.is_some() => {
                Fault { problem: Problem::Unfinished, span: skipped.end - 1..skipped.end }
            }
            _ if fault.problem == Problem::Incomplete => Fault { span: skipped.clone(), ..fault },
            _ => fault,
        };
        let id = self.owner_of(&text[start..]);
        self.frame.highest_skipped_id = self.frame.highest_skipped_id.max(id);
        found.report(Severity::Error, problem.code(), None, |new| {
            let message = match foreign::likely_cause(&text[skipped.clone()]) {
                Some(cause) => cause.into(),
                None => problem.message(&text[span.clone()]) + hint,
            };
            let described = new(message).with_span(window.span(span));
            described.with_id(id).with_skipped(window.span(skipped))
        });
        if problem == Problem::Incomplete {
            self.state = State::Finished;
        }
        Step::skip(next)
    }

    /// The id of the broken instance at the start of `text`, if that much can be read. A broken `ENDSCOPE` still closes
    /// its scope.
    fn owner_of(&mut self, text: &[u8]) -> Option<Id> {
        match token(text, self.charset, &mut Quirks::default()) {
            Ok((rest, Token::Id(number))) if blanks(rest).starts_with(b"=") => Some(Id::new(number)),
            _ => loose_tag(text, b"ENDSCOPE").ok().and_then(|_| self.scopes.pop()).map(|(owner, _)| owner),
        }
    }

    fn not_step(&mut self, window: Window<'_>, start: usize, found: &mut Diagnostics) -> Step {
        let Some(opening) = window.text.get(..foreign::ENOUGH).or(window.at_end.then_some(window.text)) else {
            return Step::NeedMore;
        };
        let span = window.span(start..window.text.len().min(start + 1));
        self.give_up(found, "not-step", span, foreign::describe(opening))
    }

    fn input_ends(&mut self, window: Window<'_>, found: &mut Diagnostics) -> Step {
        if self.state != State::Trailer {
            let end = window.span(window.text.len()..window.text.len());
            let missing =
                if self.state == State::Between { "`END-ISO-10303-21;`" } else { "`ENDSEC;` and `END-ISO-10303-21;`" };
            error(found, "truncated", end, &format!("the file ends without {missing}; it was probably cut short"));
        }
        self.state = State::Finished;
        Step::Finished
    }

    /// Text after the end marker is an error only where it could be data.
    fn trailing(
        &mut self,
        window: Window<'_>,
        skipped: Range<usize>,
        more_statements: bool,
        found: &mut Diagnostics,
    ) -> Step {
        let text = &window.text[skipped.start..];
        let span = window.span(skipped.start..skipped.start + 1);
        if more_statements || text.starts_with(b"#") || loose_tag(text, b"SIGNATURE").is_ok() {
            let message = "statements follow `END-ISO-10303-21;` and are not read; were two files joined?";
            return self.give_up(found, "trailing-data", span, message.into());
        }
        warn(found, "trailing-text", span, "the text after `END-ISO-10303-21;` is not part of the model");
        self.state = State::Finished;
        Step::Finished
    }
}

fn is_file_end(text: &[u8]) -> bool {
    loose_tag(text, FILE_END).is_ok_and(|(rest, ())| rest.iter().all(|&byte| byte == b' ' || is_control(byte)))
}

/// The last string before the fault, if a missing apostrophe could explain the fault.
fn suspect_string(text: &[u8], cursor: &Cursor<'_>, fault_at: usize) -> Option<Range<usize>> {
    cursor.last_string.clone().filter(|string| {
        let adjacent = text.get(string.end..fault_at).is_some_and(|between| between.trim_ascii().is_empty());
        adjacent || memchr::memchr2(b'\n', b'\r', &text[string.clone()]).is_some()
    })
}
