//! Clones, conversions and the content of errors.

mod common;

use common::{file, shown, written};
use std::error::Error as _;
use stepfile::{Document, ErrorKind, Id, Value};

#[test]
fn a_clone_shares_the_source_and_is_edited_on_its_own() {
    let members = vec!["#1"; 400].join(",");
    let mut original = Document::from_bytes(file(format!("#1=A(1);\n#2=B();\n#3=LIST(({members}),'after');"))).unwrap();
    original.set(1, 0, 2).unwrap();
    original.push_reference(3, 0, 2).unwrap();
    let before = written(&original);

    let mut clone = original.clone();
    assert_eq!(clone.source().as_ptr(), original.source().as_ptr());
    assert_eq!(written(&clone), before);
    clone.remove(1).unwrap();
    let added = clone.add("ONLY_IN_CLONE", [Id::new(2).into()]).unwrap();
    assert_eq!(clone.instances_of("ONLY_IN_CLONE").count(), 1);
    assert_eq!(written(&original), before);
    assert_eq!((original.referrer_count(2), clone.referrer_count(2)), (1, 2));

    assert_eq!(original.add("ONLY_IN_ORIGINAL", []).unwrap(), added);
    assert_eq!(original.instances_of("ONLY_IN_ORIGINAL").count(), 1);
    assert_eq!(original.instances_of("ONLY_IN_CLONE").count(), 0);
    drop(original);
    assert_eq!(shown(&clone), "#2=B();#3=LIST((#2),'after');#4=ONLY_IN_CLONE(#2);");
}

#[test]
fn a_clone_made_within_a_transaction_is_not_rolled_back() {
    let mut document = Document::from_bytes(file("#1=A(1);")).unwrap();
    let failed = document.transaction(|document| {
        document.set(1, 0, 2).unwrap();
        Err::<(), _>(Box::new(document.clone()))
    });
    assert_eq!(shown(&document), "#1=A(1);");
    assert_eq!(shown(&failed.unwrap_err()), "#1=A(2);");
}

#[test]
fn integers_of_every_type_and_slices_convert() {
    let sevens = [7.into(), 7_u8.into(), 7_i16.into(), 7_u32.into(), 7_usize.into(), 7_u64.into(), 7_i128.into()];
    assert_eq!(Value::List(sevens.into()).to_string(), "(7,7,7,7,7,7,7)");
    let rows = vec![[0.5, 1.0], [2.0, 3.0]];
    assert_eq!(Value::from(&rows).to_string(), "((0.5,1.),(2.,3.))");
    assert_eq!(Value::from(&rows[1..]).to_string(), "((2.,3.))");
    assert_eq!(Value::from(&rows[0]).to_string(), "(0.5,1.)");
    assert_eq!(Value::from(&"text".to_owned()), "text".into());
}

#[test]
fn an_integer_beyond_64_bits_is_refused() {
    let mut document = Document::from_bytes(file("#1=A(1);")).unwrap();
    for value in [Value::from(u64::MAX), [i128::MIN].into()] {
        assert!(serde_json::to_string(&value).is_err());
        let error = document.set(1, 0, value.into_owned()).unwrap_err();
        assert!(error.to_string().contains("does not fit"), "{error}");
    }
    assert!(!document.is_edited());
}

#[test]
fn an_id_serializes_as_its_number() {
    assert_eq!(serde_json::to_string(&[Id::new(12)]).unwrap(), "[12]");
    assert_eq!(serde_json::from_str::<Id>("12").unwrap(), Id::new(12));
    assert!(serde_json::from_str::<Id>("-1").is_err());
}

#[test]
fn errors_from_a_path_name_it_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plot.stp");
    let absent = Document::open(&path).unwrap_err();
    assert_eq!(absent.path(), Some(&*path));
    assert_eq!(absent.source().unwrap().downcast_ref::<std::io::Error>().unwrap().kind(), std::io::ErrorKind::NotFound);

    std::fs::write(&path, file("#1=A(1.2.3);")).unwrap();
    let invalid = Document::open(&path).unwrap_err().with_path(&path);
    assert_eq!(invalid.kind(), ErrorKind::Invalid);
    assert_eq!(invalid.to_string(), format!("{}: {}", path.display(), invalid.diagnostic().unwrap()));
    assert!(invalid.source().is_none());
}

#[test]
fn the_first_look_ups_find_the_same_instances_as_later_ones() {
    // The ids are out of order, and pairs of them differ only in their upper 32 bits.
    let ids: Vec<u64> = (0..300).map(|index| 2 * (index * 37 % 150) + 2 + ((index / 150) << 32)).collect();
    for ids in [&ids[..150], &ids[..]] {
        let data: String = ids.iter().map(|id| format!("#{id}=A();")).collect();
        let text = format!("ISO-10303-21;HEADER;ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;");
        let used = Document::parse(&text).unwrap();
        for (index, &id) in ids.iter().enumerate() {
            let fresh = || Document::parse(&text).unwrap();
            assert_eq!(fresh().get(Id::new(id)).map(|instance| instance.index()), Some(index));
            assert!(fresh().get(Id::new(id + 1)).is_none());
            assert_eq!(used.get(Id::new(id)).map(|instance| instance.index()), Some(index));
        }
    }
}
