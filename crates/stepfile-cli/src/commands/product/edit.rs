//! `stepfile extract` and `stepfile remove` for products and occurrences.
//!
//! Each returns `false` and does nothing if the file is not mechanical, or if the selection has only other instances.
//! The command then treats them as it does in any file.

use super::{Mechanical, select_some};
use crate::job::Job;
use crate::output::Destination;
use crate::report;
use crate::terminal::{counted, grouped};
use std::mem::ManuallyDrop;
use std::path::Path;
use stepfile::{Format, Id, Result};
use stepfile_ifc::Model;
use stepfile_product::Assembly;

fn selection(job: &mut Job, path: &Path, model: &Model, selector: &str) -> Result<Option<(Mechanical, Vec<Id>)>> {
    let Some(mechanical) = job.mechanical(model) else { return Ok(None) };
    let assembly = Assembly::new(&mechanical);
    let ids = select_some(job, path, model, &assembly, selector)?;
    let has_products = ids.iter().any(|&id| assembly.occurrence(id).is_some() || assembly.products_of(id).count() > 0);
    drop(assembly);
    Ok(has_products.then_some((mechanical, ids)))
}

pub(crate) fn extract(job: &mut Job, path: &Path, model: &Model, selector: &str, to: &Destination) -> Result<bool> {
    let Some((whole, ids)) = selection(job, path, model, selector)? else { return Ok(false) };
    let mut found = job.options.diagnostics();
    let part = ManuallyDrop::new(stepfile_product::extract(&whole, ids, &mut found)?);
    job.report(path, Some(whole.document()), &found);
    // The dangling references are shown as the input has them, because the user can look up those lines.
    if found.error_count() == 0 && !part.document().dangling_references().is_empty() {
        job.report(path, Some(whole.document()), &whole.document().dangling_references());
    }
    if job.save(path, part.document(), to, &Format::for_path(&to.out))? {
        report::progress(&format!("extracted {}", counted(part.document().len(), "instance")));
    }
    Ok(true)
}

pub(crate) fn remove(job: &mut Job, path: &Path, model: &Model, selector: &str, to: &Destination) -> Result<bool> {
    let Some((mut mechanical, ids)) = selection(job, path, model, selector)? else { return Ok(false) };
    let mut found = job.options.diagnostics();
    let removed = stepfile_product::remove(&mut mechanical, ids.iter().copied(), &mut found)?;
    job.report(path, Some(model.document()), &found);
    if job.save(path, mechanical.document(), to, &Format::for_path(&to.out))? {
        let others = grouped(removed.len().saturating_sub(ids.len()));
        report::progress(&format!("removed {}, and {others} with them", counted(ids.len(), "instance")));
    }
    Ok(true)
}
