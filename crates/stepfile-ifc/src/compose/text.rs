//! Writes the text of a new model from the instances of other models.
//!
//! Everything here writes to a `Vec`, which cannot fail. That is why the results of `write!` are dropped.

use crate::Model;
use std::io::Write;
use stepfile::{Id, Instance, Item, Limits, Options, Result, Value, Writer};

const END: &[u8] = b"ENDSEC;\nEND-ISO-10303-21;\n";

/// The file up to the first instance. It has the header of `model`, and the anchors whose targets are all kept.
pub(super) fn begin(model: &Model, is_kept: impl Fn(Id) -> bool) -> Result<Vec<u8>> {
    let (document, mut writer) = (model.document(), Writer::new(Vec::new()));
    writer.write(Item::Header(document.header()))?;
    for anchor in document.anchors() {
        let mut has_all_targets = true;
        for value in anchor.tags().map(|(_, value)| value).chain([anchor.value()]) {
            map_ids(&mut value.clone(), &mut |id| {
                has_all_targets &= is_kept(id);
                Some(id)
            });
        }
        if has_all_targets {
            writer.write(Item::Anchor(anchor))?;
        }
    }
    document.external_references().try_for_each(|external| writer.write(Item::Reference(external)))?;
    writer.write(Item::Section(&document.sections().next().cloned().unwrap_or_default()))?;
    let mut text = writer.finish()?;
    text.truncate(text.len() - END.len());
    Ok(text)
}

/// Calls `push` for each instance of `model`, on all threads, and appends what it writes in file order.
pub(super) fn push_all(out: &mut Vec<u8>, model: &Model, push: impl Fn(&mut Vec<u8>, &Instance<'_>) + Sync) {
    let Ok(()) = model.document().instances().for_each_batch(
        |batch| {
            let mut text = Vec::new();
            batch.for_each(|instance| push(&mut text, &instance));
            text
        },
        |mut text| {
            out.append(&mut text);
            Ok::<_, std::convert::Infallible>(())
        },
    );
}

/// Ends the file, and reads it with the schema of `like`.
pub(super) fn finish(mut text: Vec<u8>, like: &Model) -> Result<Model> {
    text.extend_from_slice(END);
    // The instances have been read once already, under the limits that the caller chose.
    let limits = Limits::new().nesting_depth(256).instance_bytes(usize::MAX);
    let document = Options::new().limits(limits).check_references(false).parse_owned(text)?;
    Ok(like.with_same_schema(document))
}

/// Replaces each reference. Where `new_id` returns `None`, an item of a list is removed, and any other reference
/// becomes `$`.
pub(super) fn map_ids(value: &mut Value<'_>, new_id: &mut impl FnMut(Id) -> Option<Id>) {
    match value {
        Value::Ref(id) => *value = new_id(*id).into(),
        Value::Typed(_, inner) => map_ids(inner, new_id),
        Value::List(items) => items.retain_mut(|item| {
            let was_reference = item.as_id().is_some();
            map_ids(item, new_id);
            !(was_reference && item.is_null())
        }),
        _ => {}
    }
}

/// Appends an instance in canonical form. `edit` is called with each position and value, and may change the value.
pub(super) fn push_edited(out: &mut Vec<u8>, id: Id, from: &Instance<'_>, mut edit: impl FnMut(usize, &mut Value<'_>)) {
    let (open, close) = if from.is_complex() { ("(", ")") } else { ("", "") };
    _ = write!(out, "{id}={open}");
    let mut position = 0;
    for mut record in from.records() {
        _ = write!(out, "{}(", record.name());
        for (index, value) in record.values_mut().iter_mut().enumerate() {
            edit(position, value);
            position += 1;
            _ = write!(out, "{}{value}", if index > 0 { "," } else { "" });
        }
        out.push(b')');
    }
    _ = writeln!(out, "{close};");
}

/// The text of an instance, if it can be copied to another file. Non-ASCII bytes cannot, because their meaning depends
/// on the encoding that the file was read with.
fn portable<'a>(instance: &Instance<'a>) -> Option<&'a [u8]> {
    Some(instance.source()).filter(|text| text.starts_with(b"#") && text.is_ascii())
}

/// Appends an instance exactly as it is written in its file.
pub(super) fn push_verbatim(out: &mut Vec<u8>, instance: &Instance<'_>) {
    match portable(instance) {
        Some(text) => {
            out.extend_from_slice(text);
            out.push(b'\n');
        }
        None => push_edited(out, instance.id(), instance, |_, _| {}),
    }
}

/// Appends an instance with new ids, and otherwise as it is written in its file.
///
/// The fast way replaces the number after each `#` in turn. If the text does not fit that, it is serialized anew.
pub(super) fn push_renumbered(out: &mut Vec<u8>, id: Id, instance: &Instance<'_>, new_id: impl Fn(Id) -> Id) {
    let (start, mut rest) = (out.len(), portable(instance));
    let mut replace = |old: Id, new: Id| rest = rest.and_then(|text| replace_next(out, text, old, new));
    replace(instance.id(), id);
    instance.for_each_reference(|_, target| replace(target, new_id(target)));
    // A `#` in a string or a comment would have been taken for a reference, and then one would be left over here.
    match rest.filter(|rest| !rest.contains(&b'#')) {
        Some(rest) => {
            out.extend_from_slice(rest);
            out.push(b'\n');
        }
        None => {
            out.truncate(start);
            push_edited(out, id, instance, |_, value| map_ids(value, &mut |id| Some(new_id(id))));
        }
    }
}

/// Copies `text` up to its next `#`, writes `new`, and returns the rest. `None` if the id there is not `old`.
fn replace_next<'a>(out: &mut Vec<u8>, text: &'a [u8], old: Id, new: Id) -> Option<&'a [u8]> {
    let (before, after) = text.split_at(text.iter().position(|&byte| byte == b'#')? + 1);
    let (digits, rest) = after.split_at(after.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let number = digits.iter().try_fold(0u64, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()))?;
    // Part 21 allows a line break within a number, so more digits may follow.
    let is_complete = !rest.iter().find(|byte| !byte.is_ascii_control())?.is_ascii_digit();
    out.extend_from_slice(before);
    out.extend_from_slice(itoa::Buffer::new().format(new.get()).as_bytes());
    (number == old.get() && is_complete).then_some(rest)
}
