//! Every way to decode agrees with the others, and every edit can be saved.

use super::reread::{without_bare_sections, written};
use super::{assert_same, open, options_for};
use crate::{Document, Id, Instance, Limits, Param, Value};

/// Opens, streams, decodes through every API, edits and writes.
pub fn never_panics(bytes: &[u8]) {
    let options = options_for(bytes).check_references(false);
    let mut reader = options.stream(bytes);
    reader.header().expect("with recovery, only I/O can fail");
    while let Some(instance) = reader.next_instance().expect("with recovery, only I/O can fail") {
        decode(&instance);
    }
    let mut document = open(&options, bytes);
    for instance in &document {
        decode(&instance);
        assert!(document.contains(instance.id()));
        assert_eq!(document.referrers(instance.id()).count(), document.referrer_count(instance.id()));
    }
    assert_eq!(document.type_counts().iter().map(|(_, count)| count).sum::<usize>(), document.len());

    let valid = document.diagnostics().error_count() == 0;
    let dangling = document.dangling_references().error_count();
    edit(&mut document);
    for text in [written(&document, false), written(&document, true)].iter().filter(|_| valid) {
        let again = open(&options.clone().strict(false).limits(Limits::new()), text);
        assert_eq!(again.diagnostics().first_error(), None);
        assert_same(&without_bare_sections(&document), &without_bare_sections(&again), "edited and saved");
        assert_eq!(document.dangling_references().error_count(), again.dangling_references().error_count());
        assert!(dangling > 0 || again.dangling_references().is_empty(), "an edit left a dangling reference");
    }
}

fn decode(instance: &Instance<'_>) {
    let values = instance.values();
    assert_eq!(instance.params().count(), values.len());
    assert_eq!(instance.parts().count(), instance.records().len());
    assert_eq!(
        values.len().checked_sub(1).and_then(|last| instance.param(last)).map(Param::value).as_ref(),
        values.last()
    );
    instance.params().zip(&values).for_each(|(param, value)| decode_param(param, value));

    let (mut general, mut fast) = (Vec::new(), Vec::new());
    instance.mentions(|mention| {
        general.extend((!mention.is_value).then_some((mention.position as usize, Id::new(mention.number))))
    });
    instance.for_each_reference(|position, id| fast.push((position, id)));
    assert_eq!(fast, general);

    let (mut skimmed, mut decoded) = (Vec::new(), Vec::new());
    instance.mentions(|mention| skimmed.push((mention.position as usize, Id::new(mention.number))));
    for (position, value) in values.iter().enumerate() {
        value.for_each_id(&mut |id| decoded.push((position, id)));
    }
    assert_eq!(skimmed, decoded);
    assert!(instance.source().ends_with(b";"));
    crate::json::write_instance(&mut Vec::new(), instance);
}

fn decode_param(param: Param<'_>, value: &Value<'_>) {
    assert_eq!(param.value(), *value);
    assert_eq!((param.is_null(), param.is_derived()), (value.is_null(), *value == Value::Derived));
    assert_eq!((param.as_id(), param.as_integer()), (value.as_id(), value.as_integer()));
    assert_eq!(param.as_real().map(Value::Real), value.as_real().map(Value::Real));
    assert_eq!((param.as_str().as_deref(), param.as_enum().as_deref()), (value.as_str(), value.as_enum()));
    assert_eq!(param.list_len(), value.as_list().map(<[_]>::len));
    assert_eq!(param.to_reals().map(Value::from), value.as_list().and_then(flat_reals).map(Value::from));
    assert_eq!(param.as_typed().is_some(), matches!(value, Value::Typed(..)));
    assert!(!param.source().is_empty());
    if let (Some((name, inner)), Value::Typed(expected_name, expected)) = (param.as_typed(), value) {
        assert_eq!(name, *expected_name);
        decode_param(inner, expected);
    }
    let items = param.as_list().into_iter().flatten();
    items.zip(value.as_list().unwrap_or_default()).for_each(|(item, value)| decode_param(item, value));
}

fn flat_reals(items: &[Value<'_>]) -> Option<Vec<f64>> {
    let reals = |item: &Value<'_>| item.as_list().map_or_else(|| Some(vec![item.as_real()?]), flat_reals);
    Some(items.iter().map(reals).collect::<Option<Vec<_>>>()?.concat())
}

/// Tries many edits. Their results are ignored on purpose: a refused edit must leave a valid document too.
fn edit(document: &mut Document<'_>) {
    let ids: Vec<_> = document.instances().map(|instance| instance.id()).take(12).collect();
    let added = document.add("ADDED", [ids.iter().copied().collect(), "é'".into()]).ok();
    for (turn, &id) in ids.iter().enumerate() {
        let other = added.unwrap_or(ids[0]);
        _ = document.set(id, turn % 3, Value::typed("LABEL", "new"));
        _ = document.push_reference(id, (turn + 1) % 3, other);
        _ = document.remove_reference(id, (turn + 2) % 3, ids[0]);
        _ = match turn % 4 {
            1 => document.remove(id),
            2 => document.replace_references(id, other),
            _ => document.transaction(|document| document.remove(id).and_then(|()| document.remove(id))),
        };
    }
    let mut header = document.header().clone();
    header.set_name("edited").set_authors(["A", "B"]).set_schemas(["OTHER"]);
    _ = document.set_header(header);
}
