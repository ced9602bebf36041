//! The text of a converted model, which is the source with the changed instances in place.

use crate::draft::Draft;
use crate::fit::missing_note;
use crate::report::ChangeKind::Lost;
use crate::step::Outcomes;
use std::borrow::Cow;
use std::io::Write;
use stepfile_ifc::express::Entity;
use stepfile_ifc::stepfile::Instance;
use stepfile_ifc::{Id, Model, Result, Value};

/// The model with its edited instances in its source text, where this crate looks for them.
pub(crate) fn with_edits_applied(model: &Model) -> Result<Cow<'_, Model>> {
    let (document, source) = (model.document(), model.document().source().as_ptr_range());
    let is_in_source = |instance: Instance<'_>| source.contains(&instance.source().as_ptr());
    // An edit of the header alone does no harm.
    if !document.is_edited() || document.len() == document.index_end() && document.instances().all(is_in_source) {
        return Ok(Cow::Borrowed(model));
    }
    Ok(Cow::Owned(Model::from_document(document.rewritten(|_| Ok(()))?)))
}

/// `#12=IFCWALL(`
pub(crate) fn push_head(text: &mut Vec<u8>, id: Id, entity: Entity<'_>) {
    // Writing to a vector cannot fail.
    _ = write!(text, "#{}=", id.get());
    text.extend(entity.name().bytes().map(|byte| byte.to_ascii_uppercase()));
    text.push(b'(');
}

pub(crate) fn push_value(text: &mut Vec<u8>, value: &Value<'_>) {
    // Writing to a vector cannot fail. The commonest values skip the general serializer, which allocates.
    _ = match value {
        Value::Null => text.write_all(b"$"),
        Value::Ref(id) => write!(text, "#{}", id.get()),
        _ => write!(text, "{value}"),
    };
}

/// Writes the model and counts the notes of the outcomes. Also gives the instances that may have lost a reference.
pub(crate) fn text<'m>(draft: &mut Draft<'m>, mut outcomes: Outcomes<'m>) -> (Vec<u8>, Vec<Id>) {
    let (source, finished) = (draft.document().source(), std::mem::take(&mut draft.finished_text));
    let mut text = Vec::with_capacity(source.len() + source.len() / 16 + finished.len());
    let (mut done, mut replaced) = (0, Vec::new());
    // A flag for each row saves a look-up in the maps for the many instances that stay.
    let mut is_touched = vec![false; draft.document().index_end()];
    for &id in outcomes.keys().chain(draft.edits.keys()) {
        draft.document().index_and_type(id).inspect(|&(row, _)| is_touched[row] = true);
    }
    for instance in draft.document().instances() {
        let Some(plan) = draft.plan_for(instance.type_id()) else { continue };
        let id = instance.id();
        let new_text = if !is_touched[instance.index()] {
            if plan.target.is_some() {
                continue;
            }
            let note = missing_note(plan.source.name(), plan.mapping);
            draft.tally.add(note, id);
            replaced.extend((note.kind == Lost).then_some(id));
            None
        } else if let Some(outcome) = outcomes.remove(&id) {
            let has_loss = outcome.notes.iter().any(|note| note.kind == Lost);
            replaced.extend((has_loss || draft.edits.contains_key(&id)).then_some(id));
            outcome.notes.into_iter().for_each(|note| draft.tally.add(note, id));
            outcome.text
        } else if matches!(draft.edits.get(&id), Some(None)) {
            replaced.push(id);
            None
        } else {
            continue;
        };
        let start = instance.span().start as usize;
        text.extend_from_slice(&source[done..start]);
        done = start + instance.source().len();
        match new_text {
            Some(new_text) => text.extend_from_slice(&new_text),
            None if ends_line(&text) && source[done..].starts_with(draft.line_end.as_bytes()) => {
                done += draft.line_end.len()
            }
            None => {}
        }
    }
    text.extend_from_slice(&source[done..draft.data_end]);
    let mut copied = 0;
    for &(id, finished_before) in &draft.added {
        text.extend_from_slice(&finished[std::mem::replace(&mut copied, finished_before)..finished_before]);
        let Some(outcome) = outcomes.remove(&id) else { continue };
        outcome.notes.into_iter().for_each(|note| draft.tally.add(note, id));
        if let Some(new_text) = outcome.text {
            text.extend_from_slice(&new_text);
            text.extend_from_slice(draft.line_end.as_bytes());
        }
    }
    text.extend_from_slice(&finished[copied..]);
    text.extend_from_slice(&source[draft.data_end..]);
    (text, replaced)
}

fn ends_line(text: &[u8]) -> bool {
    matches!(text, [.., b'\n' | b'\r'])
}
