//! The report for people.

use super::error_count;
use super::inputs::{IdsFile, with_files};
use crate::report::name_of;
use crate::terminal::{BOLD, DIM, ERROR, GOOD, WARNING, brief, counted, grouped, safe, text_out, title};
use std::io::{self, Write};
use std::path::Path;
use stepfile_ids::{Outcome, Report, Status};

pub(super) fn print(path: &Path, report: &Report<'_>, files: &[IdsFile], most: usize) -> io::Result<()> {
    let (mut out, name, mut current) = (text_out(), name_of(path), None);
    for (file, outcome) in with_files(report, files) {
        if current.replace(&file.path) != Some(&file.path) {
            let title =
                file.ids.title().map_or_else(String::new, |title| format!(" {DIM}({}){DIM:#}", brief(title, 100)));
            writeln!(out, "{BOLD}{name}{BOLD:#} against {BOLD}{}{BOLD:#}{title}", name_of(&file.path))?;
        }
        write_outcome(&mut out, outcome, most)?;
    }
    let count = |status| report.outcomes().filter(|outcome| outcome.status() == status).count();
    let style = if report.is_ok() { GOOD } else { ERROR };
    let total = counted(report.outcomes().len(), "specification");
    write!(out, "{name}: {style}{} of {total} passed{style:#}", grouped(count(Status::Pass)))?;
    if count(Status::Invalid) > 0 {
        write!(out, ", {} invalid", grouped(count(Status::Invalid)))?;
    }
    if error_count(report) > 0 {
        write!(out, "; the model has {}, so elements may have been missed", counted(error_count(report), "error"))?;
    }
    writeln!(out)?;
    out.flush()
}

fn write_outcome(out: &mut impl Write, outcome: Outcome<'_, '_>, most: usize) -> io::Result<()> {
    let (status, failed, elements) =
        (outcome.status(), outcome.failures().len(), counted(outcome.applicable(), "element"));
    let (style, count) = match status {
        Status::Invalid => (WARNING, "not checked".into()),
        Status::Pass => (GOOD, elements),
        _ if failed == 0 => (ERROR, elements),
        _ => (ERROR, format!("{} of {elements}", grouped(failed))),
    };
    writeln!(out, "  {style}{status}{style:#}  {}  {DIM}{count}{DIM:#}", brief(outcome.specification().name(), 200))?;
    for message in outcome.messages() {
        writeln!(out, "        {}", safe(&message))?;
    }
    // The elements often fail alike, so each piece of advice is given once, after them.
    let mut advice: Vec<String> = Vec::new();
    for failure in outcome.failures().take(most) {
        let element = failure.element();
        let global_id =
            element.label("GlobalId").map_or_else(String::new, |id| format!("  {DIM}{}{DIM:#}", brief(&id, 22)));
        writeln!(out, "        {}{global_id}", title(element))?;
        for reason in failure.reasons() {
            writeln!(
                out,
                "          {DIM}expected{DIM:#} {}{DIM}; found{DIM:#} {}",
                safe(reason.expected()),
                safe(reason.found())
            )?;
            advice.extend(
                reason.instructions().filter(|text| !advice.iter().any(|given| given == text)).map(str::to_owned),
            );
        }
    }
    if failed > most {
        writeln!(out, "        {DIM}and {} more; --max-failures N lists them{DIM:#}", grouped(failed - most))?;
    }
    let general = outcome.specification().instructions().filter(|_| status == Status::Fail);
    for text in general.into_iter().chain(advice.iter().map(String::as_str)) {
        writeln!(out, "        {DIM}advice:{DIM:#} {}", brief(text, 400))?;
    }
    Ok(())
}
