//! Random edits, applied both to a document and to a plain list of decoded instances.

mod common;

use common::{CLOSING, OPENING, file, read, written};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use stepfile::{Document, Error, Header, Id, Record, Result, Value};

const IDS: std::ops::Range<u64> = 1..12;

#[derive(Clone, Debug)]
enum Edit {
    Set(Id, usize, Value<'static>),
    Add(Value<'static>),
    Remove(Vec<Id>),
    Replace(Id, Id),
    Push(Id, usize, Id),
    Pull(Id, usize, Id),
    Rename(String),
    Transaction(Vec<Edit>, bool),
    /// Reading splices a long list, so both ways must be tried.
    Compare,
}

#[derive(Clone)]
struct Naive {
    header: Header,
    instances: Vec<(Id, String, Vec<Value<'static>>)>,
    last_id: u64,
}

fn ids_in(value: &Value<'_>) -> Vec<Id> {
    match value.untyped() {
        Value::List(items) => items.iter().flat_map(ids_in).collect(),
        other => other.as_id().into_iter().collect(),
    }
}

/// Puts `new` for each `old`; without a `new`, list items go and others become `$`.
fn rewrite(value: &mut Value<'static>, old: Id, new: Option<Id>) {
    if new.is_none() && value.untyped().as_id() == Some(old) {
        *value = Value::Null;
    }
    match value {
        Value::Ref(id) if *id == old => *value = new.into(),
        Value::Typed(_, inner) => rewrite(inner, old, new),
        Value::List(items) => {
            items.retain(|item| new.is_some() || item.untyped().as_id() != Some(old));
            items.iter_mut().for_each(|item| rewrite(item, old, new));
        }
        _ => {}
    }
}

impl Naive {
    fn of(document: &Document<'_>) -> Self {
        let decode = |instance: stepfile::Instance<'_>| {
            (instance.id(), instance.type_name().into(), instance.values().into_iter().map(Value::into_owned).collect())
        };
        let instances: Vec<_> = document.instances().map(decode).collect();
        Self { header: document.header().clone(), last_id: instances.len() as u64, instances }
    }

    fn require(&self, ids: &[Id]) -> Option<()> {
        ids.iter().all(|id| self.instances.iter().any(|(known, ..)| known == id)).then_some(())
    }

    fn param(&mut self, id: Id, position: usize) -> Option<&mut Value<'static>> {
        self.instances.iter_mut().find(|(known, ..)| *known == id)?.2.get_mut(position)
    }

    fn rewrite(&mut self, old: Id, new: Option<Id>) {
        self.instances.iter_mut().flat_map(|(.., values)| values).for_each(|value| rewrite(value, old, new));
    }

    fn apply(&mut self, edit: &Edit) -> Option<()> {
        match edit.clone() {
            Edit::Set(id, position, value) => {
                self.require(&ids_in(&value))?;
                *self.param(id, position)? = value;
            }
            Edit::Add(value) => {
                let id = Id::new(self.last_id + 1);
                self.require(&ids_in(&value).into_iter().filter(|&other| other != id).collect::<Vec<_>>())?;
                self.instances.push((id, "NEW".into(), vec![value, Value::Null]));
                self.last_id += 1;
            }
            Edit::Remove(ids) => {
                self.require(&ids)?;
                self.instances.retain(|(id, ..)| !ids.contains(id));
                ids.into_iter().for_each(|id| self.rewrite(id, None));
            }
            Edit::Replace(old, new) => self.require(&[new]).map(|()| self.rewrite(old, Some(new)))?,
            Edit::Push(id, position, item) => match self.require(&[item]).and(self.param(id, position))? {
                Value::List(items) => items.push(item.into()),
                unset @ Value::Null => *unset = [item].into(),
                _ => return None,
            },
            Edit::Pull(id, position, item) => match self.param(id, position)? {
                Value::List(items) => items.retain(|value| value.as_id() != Some(item)),
                _ => return None,
            },
            Edit::Rename(name) => _ = self.header.set_name(name),
            Edit::Transaction(..) | Edit::Compare => {}
        }
        Some(())
    }

    fn compare(&self, document: &Document<'_>) {
        assert_eq!((document.header(), &Self::of(document).instances), (&self.header, &self.instances));
        assert_eq!(document.len(), self.instances.len());
        for id in IDS.map(Id::new) {
            let params = self.instances.iter().flat_map(|(referrer, _, values)| {
                values.iter().enumerate().map(|(position, value)| (*referrer, position, value))
            });
            let expected: Vec<_> = params
                .filter(|(.., value)| ids_in(value).contains(&id))
                .map(|(referrer, position, _)| (referrer, position))
                .collect();
            assert_eq!(
                document.referrers(id).map(|referrer| (referrer.id(), referrer.position())).collect::<Vec<_>>(),
                expected
            );
            assert_eq!(document.referrer_count(id), expected.len());
            assert_eq!(document.get(id).is_some(), self.require(&[id]).is_some());
        }
        for name in ["A", "B", "LONG", "NEW"] {
            let typed = self.instances.iter().filter(|(_, type_name, _)| type_name.split('+').any(|part| part == name));
            assert!(document.instances_of(name).map(|instance| instance.id()).eq(typed.map(|(id, ..)| *id)));
        }
        for (name, count) in document.type_counts() {
            assert_eq!(count, self.instances.iter().filter(|(_, type_name, _)| *type_name == name).count());
        }
    }
}

fn apply(document: &mut Document<'_>, naive: &mut Naive, edit: &Edit) {
    let done: Result<()> = match edit.clone() {
        Edit::Set(id, position, value) => document.set(id, position, value),
        Edit::Add(value) if value.is_null() => {
            document.add_complex(&[Record::new("NEW", [value, Value::Null])]).map(drop)
        }
        Edit::Add(value) => document.add("new", [value, Value::Null]).map(drop),
        Edit::Remove(ids) if ids.len() == 1 => document.remove(ids[0]),
        Edit::Remove(ids) => document.remove_all(ids),
        Edit::Replace(old, new) => document.replace_references(old, new),
        Edit::Push(id, position, item) => document.push_reference(id, position, item),
        Edit::Pull(id, position, item) => document.remove_reference(id, position, item).map(|left| {
            let before = naive.param(id, position).unwrap().as_list().unwrap();
            assert_eq!(left, before.iter().filter(|value| value.as_id() != Some(item)).count());
        }),
        Edit::Rename(name) => document.set_header(document.header().clone().set_name(name).clone()),
        Edit::Transaction(edits, keep) => {
            let before = (!keep).then(|| (naive.clone(), written(document)));
            _ = document.transaction(|document| {
                edits.iter().for_each(|edit| apply(document, naive, edit));
                if keep { Ok(()) } else { Err(Error::refused("on purpose")) }
            });
            if let Some((old, text)) = before {
                *naive = old;
                assert_eq!(written(document), text);
            }
            Ok(())
        }
        Edit::Compare => return naive.compare(document),
    };
    assert_eq!(done.is_ok(), naive.apply(edit).is_some(), "{edit:?}");
}

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let id = || IDS.prop_map(Id::new);
    let referrer = || prop_oneof![id(), (5..8_u64).prop_map(Id::new)];
    let leaf = prop_oneof![
        Just(Value::Null),
        id().prop_map(Value::from),
        (0..3).prop_map(|number: i32| Value::from(number)),
        Just(Value::from("#1,')é")),
        (id(), id()).prop_map(|(a, b)| Value::from([a, b].repeat(200))),
    ];
    let value = leaf.prop_recursive(3, 6, 3, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(Value::List),
            inner.prop_map(|inner| Value::typed("T", inner))
        ]
    });
    let edit = prop_oneof![
        2 => (id(), 0..4_usize, value.clone()).prop_map(|(id, position, value)| Edit::Set(id, position, value)),
        2 => value.prop_map(Edit::Add),
        2 => prop::collection::vec(id(), 1..3).prop_map(Edit::Remove),
        1 => (id(), id()).prop_map(|(old, new)| Edit::Replace(old, new)),
        4 => (referrer(), 0..3_usize, id()).prop_map(|(id, position, item)| Edit::Push(id, position, item)),
        4 => (referrer(), 0..3_usize, id()).prop_map(|(id, position, item)| Edit::Pull(id, position, item)),
        1 => "[a']{0,2}".prop_map(Edit::Rename),
        1 => Just(Edit::Compare),
    ];
    let nested = edit.prop_recursive(2, 8, 4, |inner| {
        (prop::collection::vec(inner, 0..5), any::<bool>()).prop_map(|(edits, keep)| Edit::Transaction(edits, keep))
    });
    prop::collection::vec(nested, 0..14)
}

fn source() -> [String; 8] {
    [
        "#1=A('#2',1.50,$);".into(),
        "#2 = B ( #1 , ( #1 , /* , */ #3 , ) , T( #3 ) ) ;".into(),
        "#3=(A((#1,#2))B()C(((#1),(#4,T(#2))),#3));".into(),
        "#4=A(#04,(),(#1\n,#2,#2));".into(),
        format!("#5=LONG(#1,({}#4),(#6,#1));", "#1,#2, #3,".repeat(120)),
        format!("#6=(B(({}))LONG($,(#8)));", "#8 /**/ ,\t#5,".repeat(90)),
        format!("#7=LONG(({}1),(),#2);", "#1,".repeat(400)),
        "#8=B(*,0.10,'');".into(),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: std::env::var("STEPFILE_SEEDS").map_or(100, |count| count.parse().unwrap()),
        rng_seed: RngSeed::Fixed(21),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_document_and_its_saved_file_agree_with_the_naive_model(edits in edits()) {
        let lines = source();
        let mut document = Document::from_bytes(file(lines.join("\n/* stays */\n"))).unwrap();
        let (original, mut naive) = (Naive::of(&document), Naive::of(&document));
        edits.iter().for_each(|edit| apply(&mut document, &mut naive, edit));
        naive.compare(&document);
        let saved = written(&document);
        naive.compare(&Document::parse(&saved).unwrap());

        assert!(saved.matches("/* stays */\n").count() == 7);
assert!(saved.ends_with(CLOSING));
        assert_eq!(saved.starts_with(OPENING), naive.header == original.header);
        assert!(saved.contains(&lines[0]) || is_touched(&edits, 1), "{saved}");
        assert!(saved.contains(&lines[7]) || is_touched(&edits, 8), "{saved}");
    }
}

/// For an instance that refers to nothing, and so changes only when it is named.
fn is_touched(edits: &[Edit], number: u64) -> bool {
    edits.iter().any(|edit| match edit {
        Edit::Set(id, ..) | Edit::Push(id, ..) => id.get() == number,
        Edit::Remove(ids) => ids.contains(&Id::new(number)),
        Edit::Transaction(edits, keep) => *keep && is_touched(edits, number),
        _ => false,
    })
}

#[test]
fn only_the_edited_bytes_change_and_new_lines_end_like_the_others() {
    let crlf = |data: &str| String::from_utf8(file(data)).unwrap().replace('\n', "\r\n");
    let mut document = read(crlf("#1= a( 1.50 ,'x' );\n  #2=B();\n#3=C( (#1, #2, /*c*/ #1), #2 ); /* end */"));
    document.set(1, 0, 1.5).unwrap();
    document.set(1, 1, "y").unwrap();
    document.remove(2).unwrap();
    let added = document.add("D", []).unwrap();
    document.push_reference(3, 0, added).unwrap();
    assert_eq!(written(&document), crlf("#1= a( 1.50 ,'y' );\n#3=C( (#1, /*c*/ #1,#4), $ ); /* end */\n#4=D();"));
}
