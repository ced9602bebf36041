//! Changing a few bytes of an instance's text and keeping the rest.

use crate::syntax::skip::blanks;
use crate::{Id, Instance, Param};
use std::ops::Range;

/// `text` with each range replaced. The ranges ascend and do not overlap.
pub(super) fn splice<T: AsRef<[u8]>>(
    text: &[u8],
    replacements: impl IntoIterator<Item = (Range<usize>, T)>,
) -> Vec<u8> {
    let (mut spliced, mut done) = (Vec::with_capacity(text.len() + 16), 0);
    for (range, replacement) in replacements {
        spliced.extend_from_slice(&text[done..range.start]);
        spliced.extend_from_slice(replacement.as_ref());
        done = range.end;
    }
    spliced.extend_from_slice(&text[done..]);
    spliced
}

/// The replacements that take some items out of `list` and put `appended` at its end. An item is removed together with
/// one comma and the blanks after that comma. Comments stay.
pub(super) fn edit_list<'a>(
    instance: &Instance<'a>,
    list: Param<'a>,
    mut drops: impl FnMut(Param<'a>) -> bool,
    appended: impl IntoIterator<Item = Id>,
) -> Vec<(Range<usize>, String)> {
    let text = instance.text;
    let comma_after = |end: usize| {
        let rest = blanks(&text[end..]);
        let after = rest.strip_prefix(b",")?;
        Some(text.len() - rest.len()..text.len() - after.trim_ascii_start().len())
    };
    let mut cuts = Vec::new();
    // The end of the last item that stays, and whether items were dropped after it.
    let (mut kept_end, mut dropped_last) = (None, false);
    for item in list.as_list().into_iter().flatten() {
        let range = instance.range_of(item);
        dropped_last = drops(item);
        if dropped_last {
            cuts.extend([Some(range.clone()), comma_after(range.end)].into_iter().flatten());
        } else {
            kept_end = Some(range.end);
        }
    }
    cuts.extend(kept_end.filter(|_| dropped_last).and_then(comma_after));
    let mut addition: String = appended.into_iter().map(|id| format!(",{id}")).collect();
    if kept_end.is_none() && !addition.is_empty() {
        addition.remove(0);
    }
    let end = kept_end.unwrap_or(text.len() - list.text.len() + 1);
    let mut replacements: Vec<_> =
        cuts.into_iter().map(|cut| (cut, String::new())).chain([(end..end, addition)]).collect();
    replacements.sort_by_key(|(range, _)| (range.start, range.end));
    replacements
}

/// Adds the replacements that remove every reference to a `gone` id from `param`. A reference in a list is taken out,
/// and any other becomes `$`.
pub(super) fn without_references<'a>(
    instance: &Instance<'a>,
    param: Param<'a>,
    gone: &impl Fn(Id) -> bool,
    replacements: &mut Vec<(Range<usize>, String)>,
) {
    fn is_gone(param: Param<'_>, gone: &impl Fn(Id) -> bool) -> bool {
        param.as_id().is_some_and(gone) || param.as_typed().is_some_and(|(_, inner)| is_gone(inner, gone))
    }
    if is_gone(param, gone) {
        replacements.push((instance.range_of(param), "$".into()));
    } else if let Some((_, inner)) = param.as_typed() {
        without_references(instance, inner, gone, replacements);
    } else if let Some(items) = param.as_list() {
        replacements.extend(edit_list(instance, param, |item| is_gone(item, gone), []));
        items
            .filter(|&item| !is_gone(item, gone))
            .for_each(|item| without_references(instance, item, gone, replacements));
    }
}
