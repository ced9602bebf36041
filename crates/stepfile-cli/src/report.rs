//! Prints diagnostics and errors on standard error. A failure to print is ignored, since there is nowhere left to
//! report it.

use crate::progress::aside;
use crate::streams::is_standard_stream;
use crate::terminal::{BOLD, DIM, ERROR, WARNING, grouped, safe};
use std::collections::HashMap;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use stepfile::{Diagnostic, Diagnostics, Severity};
use unicode_width::UnicodeWidthStr;

/// How much of a long line is shown on either side of the fault, in bytes.
const REACH: usize = 60;

pub(crate) fn name_of(path: &Path) -> String {
    if is_standard_stream(path) { "<stdin>".into() } else { safe(&path.to_string_lossy()).into_owned() }
}

pub(crate) fn error(error: &impl std::fmt::Display) {
    crate::interrupt::yield_to_signal();
    _ = aside(|| writeln!(anstream::stderr(), "{ERROR}error{ERROR:#}: {}", safe(&error.to_string())));
}

pub(crate) fn note(text: &str) {
    _ = aside(|| writeln!(anstream::stderr(), "{}", safe(text)));
}

/// Says what was done, but only on a terminal. A script gets no such message.
pub(crate) fn progress(text: &str) {
    if io::stderr().is_terminal() {
        note(text);
    }
}

/// Prints the first few diagnostics of each kind, and then how many more there are.
pub(crate) fn diagnostics(path: &Path, source: Option<&[u8]>, found: &Diagnostics, shown_per_kind: usize) {
    if found.is_empty() {
        return;
    }
    let (mut out, name) = (BufWriter::new(anstream::stderr()), name_of(path));
    let mut shown = HashMap::<_, u64>::new();
    // Damage leaves references dangling, and the cause should come before its effects.
    let (effects, causes): (Vec<_>, Vec<_>) =
        found.iter().partition(|diagnostic| diagnostic.code() == "dangling-reference");
    for diagnostic in causes.into_iter().chain(effects) {
        let count = shown.entry((diagnostic.severity(), diagnostic.code(), diagnostic.rule())).or_default();
        if *count < shown_per_kind as u64 {
            *count += 1;
            _ = write_one(&mut out, &name, source, diagnostic);
        }
    }
    for tally in found.tallies() {
        let more = tally.total() - shown.get(&(tally.severity(), tally.code(), tally.rule())).unwrap_or(&0);
        if more > 0 {
            let label = label(tally.severity(), tally.rule().unwrap_or(tally.code()));
            _ = writeln!(out, "{label}: {} more of this kind in {name}; --max-diagnostics N shows them", grouped(more));
        }
    }
}

fn label(severity: Severity, kind: &str) -> String {
    let style = if severity == Severity::Error { ERROR } else { WARNING };
    format!("{style}{severity}[{kind}]{style:#}")
}

fn write_one(out: &mut impl Write, name: &str, source: Option<&[u8]>, diagnostic: &Diagnostic) -> io::Result<()> {
    let (line, label) =
        (diagnostic.line(), label(diagnostic.severity(), diagnostic.rule().unwrap_or(diagnostic.code())));
    let margin = " ".repeat(line.to_string().len());
    writeln!(out, "{label}: {BOLD}{}{BOLD:#}", safe(diagnostic.message()))?;
    let instance = diagnostic.id().map(|id| format!(", in {id}")).unwrap_or_default();
    writeln!(out, "{margin}{DIM}-->{DIM:#} {name}:{line}:{}{instance}", diagnostic.column())?;
    if let Some([before, fault, after]) = source.and_then(|source| excerpt(source, diagnostic)) {
        let style = if diagnostic.severity() == Severity::Error { ERROR } else { WARNING };
        writeln!(out, "{DIM}{line} |{DIM:#} {before}{fault}{after}")?;
        writeln!(
            out,
            "{margin} {DIM}|{DIM:#} {}{style}{}{style:#}",
            " ".repeat(before.width()),
            "^".repeat(fault.width().max(1))
        )?;
    }
    if let Some(note) = diagnostic.note() {
        writeln!(out, "{margin} {DIM}={DIM:#} {}", safe(note))?;
    }
    writeln!(out)
}

/// The source line before, at and after the fault, cut short where it is long.
fn excerpt(source: &[u8], diagnostic: &Diagnostic) -> Option<[String; 3]> {
    let span = diagnostic.original_span();
    let (before, rest) = source.split_at_checked(usize::try_from(span.start).ok()?).filter(|_| !span.is_empty())?;
    let on_line = |byte: &&u8| !b"\r\n".contains(byte);
    let (back, ahead) = (
        before.iter().rev().take(REACH + 1).take_while(on_line).count(),
        rest.iter().take(2 * REACH + 1).take_while(on_line).count(),
    );
    let fault = ahead.min(REACH).min((span.end - span.start) as usize);
    let end = ahead.min(fault + REACH);
    let show = |bytes: &[u8]| safe(&String::from_utf8_lossy(bytes).replace('\t', " ").replace('\0', "␀")).into_owned();
    let dots = |cut: bool| if cut { "…" } else { "" };
    Some([
        format!("{}{}", dots(back > REACH), show(&before[before.len() - back.min(REACH)..])),
        show(&rest[..fault]),
        format!("{}{}", show(&rest[fault..end]), dots(ahead > end)),
    ])
}
