//! `Validator::run_on`, which checks only some instances.

use stepfile::{Diagnostics, Document, Id};
use stepfile_express::Validator;

use crate::{brief, file, schema};

const ESTATE: &str = "
    ENTITY room; name : OPTIONAL STRING; doors : LIST OF door; UNIQUE ur1 : name; END_ENTITY;
    ENTITY hall SUBTYPE OF (room); WHERE wide : SIZEOF(doors) > 1; END_ENTITY;
    ENTITY cellar SUBTYPE OF (room); END_ENTITY;
    ENTITY door; INVERSE rooms : SET [1:2] OF room FOR doors; uses : BAG [0:3] OF room FOR doors; END_ENTITY;
    ENTITY key; n : INTEGER; DERIVE half : INTEGER := n DIV 2; UNIQUE ur1 : half; END_ENTITY;
    RULE one_hall FOR (hall); WHERE wr1 : SIZEOF(hall) < 2; END_RULE;";

const DATA: &str = "#1=DOOR();#2=DOOR();#3=DOOR();#4=ROOM('a',(#2,#3,#3,#3,#3));#5=HALL('a',(#2));
    #6=(CELLAR()HALL()ROOM('b',(#2,#99)));#7=KEY(2);#8=KEY(3);#9=KEY(4);#10=(HALL()WHAT());";

fn findings_in(document: &Document<'_>, ids: &[u64]) -> Vec<String> {
    let (ids, mut found) = (ids.iter().copied().map(Id::new).collect::<Vec<_>>(), Diagnostics::new());
    Validator::new(&schema(ESTATE)).run_on(document, &ids, &mut found);
    let mut findings = brief(&found);
    findings.sort();
    findings
}

#[test]
fn each_instance_gets_its_own_findings_and_no_others() {
    let text = file(DATA);
    let document = Document::parse(&text).unwrap();
    for (id, expected) in [
        (1, &["#1 inverse-cardinality"][..]),
        (2, &["#2 inverse-cardinality"]),
        (3, &["#3 inverse-cardinality"]),
        (4, &["#4 not-unique room.ur1"]),
        (5, &["#5 not-unique room.ur1", "#5 rule-violated hall.wide", "#5 rule-violated one_hall"]),
        (6, &["#6 dangling-reference", "#6 rule-violated one_hall"]),
        (7, &["#7 not-unique key.ur1"]),
        (8, &["#8 not-unique key.ur1"]),
        (9, &[]),
        (10, &["#10 unknown-entity"]),
        (99, &[]),
    ] {
        assert_eq!(findings_in(&document, &[id, id]), expected, "#{id}");
    }
}

#[test]
fn edits_are_seen() {
    let text = file("#1=ROOM('a',(#3));#2=ROOM('a',());#3=DOOR();");
    let mut document = Document::parse(&text).unwrap();
    document.remove(1).unwrap();
    assert_eq!(findings_in(&document, &[1, 2, 3]), ["#3 inverse-cardinality"]);
    let hall = document.add("HALL", ["a".into(), [Id::new(3)].into()]).unwrap();
    assert_eq!(hall.get(), 4);
    assert_eq!(findings_in(&document, &[3, 4]), ["#4 not-unique room.ur1", "#4 rule-violated hall.wide"]);
}
