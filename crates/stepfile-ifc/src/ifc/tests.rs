//! Holds every generated getter to the schema of every release.

use super::probe;
use crate::{Model, Release};
use stepfile::{Document, Header, Value};
use stepfile_express::{Schema, Type};

/// A value of each form that `ty` allows: for a select, one for each member.
fn samples(document: &mut Document<'_>, ty: Type<'_>, position: usize) -> Vec<Value<'static>> {
    vec![match ty.resolved() {
        Type::Integer => Value::Integer(position as i64),
        Type::Real | Type::Number => Value::Real(position as f64 + 0.5),
        Type::Boolean | Type::Logical => true.into(),
        Type::String(_) => format!("text {position}").into(),
        Type::Binary(_) => Value::Binary("0F".into()),
        Type::Entity(entity) => document.add(entity.name(), []).unwrap().into(),
        Type::Aggregate(aggregate) => Value::List(samples(document, aggregate.element(), position)),
        Type::Enumeration(items) => return items.items().map(|item| Value::enumeration(item.to_owned())).collect(),
        Type::Select(select) => {
            let member_samples = |member: Type<'_>| {
                let wrap = |value| match (member, member.resolved()) {
                    (_, Type::Select(_) | Type::Entity(_)) => value,
                    _ => Value::typed(member.to_string(), value),
                };
                samples(document, member, position).into_iter().map(wrap).collect::<Vec<_>>()
            };
            return select.members().flat_map(member_samples).collect();
        }
        other => panic!("no sample for {other}"),
    }]
}

fn same(got: &Value<'_>, sample: &Value<'_>) -> bool {
    match (got, sample) {
        (Value::List(got), Value::List(sample)) => {
            got.len() == sample.len() && got.iter().zip(sample).all(|(got, sample)| same(got, sample))
        }
        (Value::Typed(name, got), Value::Typed(wanted, sample)) => name == wanted && same(got, sample),
        // An integer of one release is a real where another has NUMBER.
        _ => got == sample || got.as_real().is_some_and(|real| Some(real) == sample.as_real()),
    }
}

fn check(release: Release, schema: &Schema) -> usize {
    let (mut document, mut expected) = (Document::new(&Header::new(release.schema_name())).unwrap(), Vec::new());
    for entity in schema.entities() {
        for attribute in entity.attributes().filter(|attribute| !attribute.is_derived()) {
            // Only this slot is filled, so a getter that read any other would not find the sample.
            let mut all = samples(&mut document, attribute.ty(), attribute.position());
            all.truncate(if attribute.declared_by() == entity { usize::MAX } else { 1 });
            for sample in all {
                let mut values = vec![Value::Null; entity.attributes().len()];
                values[attribute.position()] = sample.clone();
                expected.push((document.add(entity.name(), values).unwrap(), entity.name(), attribute.name(), sample));
            }
        }
    }
    let model = Model::from_document(document);
    for (id, entity, attribute, sample) in &expected {
        let got =
            probe(entity, model.view(*id).unwrap(), attribute).unwrap_or_else(|| panic!("{entity} has no {attribute}"));
        let got = got.unwrap_or_else(|error| panic!("{release} {entity}.{attribute}: {error}"));
        assert!(same(&got, sample), "{release} {entity}.{attribute}: {got} is not {sample}");
    }
    expected.len()
}

#[test]
fn every_getter_reads_its_own_position_and_every_form_of_its_type() {
    for release in Release::ALL {
        assert!(check(*release, release.schema()) > 4000);
    }
}
