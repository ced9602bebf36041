use stepfile::{Diagnostics, Document, Id, Value};
use stepfile_express::{Schema, Validator, check_value};

use crate::{HEADER, brief, file, findings, run, schema};

const TYPES: &str = "
    TYPE label = STRING(3); END_TYPE;
    TYPE size = REAL; END_TYPE;
    TYPE side = ENUMERATION OF (left, right); END_TYPE;
    TYPE choice = SELECT (label, peg); END_TYPE;
    ENTITY peg; END_ENTITY;
    ENTITY nail SUBTYPE OF (peg); END_ENTITY;
    ENTITY hole; END_ENTITY;";

#[test]
fn values_fit_their_types() {
    for (ty, good, bad, code) in [
        ("INTEGER", "1", "1.", "wrong-type"),
        ("REAL", "1.", "1", "integer-for-real"),
        ("NUMBER", "1", "$", "missing-value"),
        ("OPTIONAL NUMBER", "$", "*", "derived-attribute"),
        ("BOOLEAN", ".T.", ".U.", "unknown-enumeration-item"),
        ("side", ".LEFT.", ".UP.", "unknown-enumeration-item"),
        ("label", r"'\X\E9ab'", "'abcd'", "wrong-width"),
        ("label", "'a'", "LABEL('a')", "wrong-type"),
        ("BINARY(6) FIXED", "\"23B\"", "\"03B\"", "wrong-width"),
        ("choice", "LABEL('a')", "SIZE(1.)", "wrong-type"),
        ("choice", "#1", "'a'", "wrong-type"),
        ("choice", "#1", "#2", "wrong-reference-type"),
        ("peg", "#1", "#9", "dangling-reference"),
        ("LIST [1:2] OF peg", "(#1,#1)", "()", "aggregate-bounds"),
        ("SET OF peg", "(#1)", "(#1,#1)", "duplicate-element"),
        ("LIST OF UNIQUE LIST OF REAL", "((0.,1.),(1.,0.))", "((0.,1.),(2.),(-0.,1.))", "duplicate-element"),
        ("ARRAY [0:1] OF OPTIONAL UNIQUE REAL", "($,$)", "($)", "aggregate-bounds"),
        ("LIST OF REAL", "()", "($)", "wrong-type"),
    ] {
        let parsed = schema(&format!("{TYPES} ENTITY e; a : {ty}; END_ENTITY;"));
        let data = format!("#1=NAIL();#2=HOLE();#3=E({good});#4=E({bad});");
        for schema in [&Schema::from_table(&parsed.to_table()).unwrap(), &parsed] {
            assert_eq!(brief(&run(&Validator::new(schema), &data).0), [format!("#4 {code}")], "{ty}");
        }
        let text = file(&data);
        let (document, a) = (Document::parse(&text).unwrap(), parsed.entity("e").unwrap().attribute("a").unwrap());
        let fits = |id: u64| check_value(&parsed, &document, a, &document.get(id).unwrap().values()[0]).is_ok();
        assert_eq!((fits(3), fits(4)), (true, code == "integer-for-real"), "{ty}");
    }
}

#[test]
fn findings_point_at_the_attribute() {
    let schema = schema(&format!("{TYPES} ENTITY e; a : size; b : LIST OF peg; END_ENTITY;"));
    let (found, _) = run(&Validator::new(&schema), "#1=HOLE();\n#2=E('x',(#1,#8));");
    let shown: Vec<_> = found.iter().map(ToString::to_string).collect();
    assert_eq!(
        shown,
        [
            "line 3, column 6, #2: e.a: expected size (REAL), found the string 'x'",
            "line 3, column 10, #2: e.b: expected peg, found #1 (hole)",
            "line 3, column 14, #2: #8 is referred to, but the file does not define it",
        ]
    );
}

#[test]
fn dangling_references_are_those_of_the_core() {
    let text = file("#1=WHAT(#7,(A(#8),#1));#2=PEG(#9);#3=E((#1,#7,#7));");
    let (document, mut found) = (Document::parse(&text).unwrap(), Diagnostics::new());
    Validator::new(&schema(&format!("{TYPES} ENTITY e; a : LIST OF peg; END_ENTITY;"))).run(&document, &mut found);
    let (dangling, others): (Vec<_>, Vec<_>) = found.iter().partition(|finding| finding.code() == "dangling-reference");
    assert!(dangling.into_iter().eq(&document.dangling_references()));
    assert_eq!(others.iter().map(|finding| finding.code()).collect::<Vec<_>>(), ["unknown-entity", "attribute-count"]);
}

#[test]
fn combinations() {
    let units = r"
        ENTITY unit ABSTRACT SUPERTYPE OF (ONEOF (mass, time) ANDOR (si AND named)); size : REAL; END_ENTITY;
        ENTITY mass SUBTYPE OF (unit); END_ENTITY;
        ENTITY time SUBTYPE OF (unit); END_ENTITY;
        ENTITY named SUBTYPE OF (unit); name : STRING; END_ENTITY;
        ENTITY si SUBTYPE OF (unit); DERIVE SELF\unit.size : REAL := 1.; END_ENTITY;
        ENTITY other; END_ENTITY;";
    assert!(findings(units, "#1=MASS(1.);#2=(MASS()NAMED('kg')SI()UNIT(*));").is_empty());
    for (instance, code) in [
        ("UNIT(1.)", "abstract-entity"),
        ("(MASS()TIME()UNIT(1.))", "illegal-combination"),
        ("(MASS()MASS()UNIT(1.))", "illegal-combination"),
        ("(MASS()OTHER()UNIT(1.))", "illegal-combination"),
        ("(NAMED('kg')SI())", "illegal-combination"),
        ("SI(*)", "illegal-combination"),
        ("(NAMED('kg')SI()UNIT(1.))", "derived-attribute"),
        ("(MASS(1.)UNIT())", "attribute-count"),
        ("(MASS()UNIT(1.)WHAT())", "unknown-entity"),
    ] {
        assert_eq!(findings(units, &format!("#1={instance};")), [format!("#1 {code}")], "{instance}");
    }
}

const HOUSE: &str = "
    ENTITY room; name : OPTIONAL STRING; doors : LIST OF door; UNIQUE ur1 : name; END_ENTITY;
    ENTITY hall SUBTYPE OF (room); END_ENTITY;
    ENTITY door; INVERSE rooms : SET [1:2] OF room FOR doors; END_ENTITY;";

#[test]
fn inverses_and_unique_rules() {
    let data = "#1=DOOR();#2=DOOR();#3=DOOR();
        #4=ROOM('a',(#2,#3,#3,#3));#5=HALL('a',(#2));#6=ROOM($,(#2));#7=ROOM($,());";
    assert_eq!(findings(HOUSE, data), ["#1 inverse-cardinality", "#2 inverse-cardinality", "#5 not-unique room.ur1"]);
}

#[test]
fn edits_are_seen() {
    let text = file("#1=ROOM('a',());#2=ROOM('a',());#3=DOOR();#4=DOOR();");
    let (mut document, mut found) = (Document::parse(&text).unwrap(), Diagnostics::new());
    document.set(2, 0, "b").unwrap();
    document.set(2, 1, Value::from([Id::new(4)])).unwrap();
    document.remove(3).unwrap();
    Validator::new(&schema(HOUSE)).run(&document, &mut found);
    assert!(found.is_empty(), "{found:?}");
}

#[test]
fn headers() {
    for (old, new, expected) in [
        ("12:00:00", "12:00:00.5+01:00", &[][..]),
        ("01-31T", "13-31T", &["time-stamp"]),
        ("'','','');", "'','',$);", &["invalid-header"]),
        ("(''),'2;1'", "(),'2;1'", &["invalid-header"]),
        ("FILE_SCHEMA(('S'));", "", &["invalid-header"]),
        (HEADER, "", &["invalid-header"; 3]),
    ] {
        let (text, mut found) = (file("").replace(old, new), Diagnostics::new());
        Validator::new(&schema("")).run(&Document::parse(&text).unwrap(), &mut found);
        assert_eq!(brief(&found), expected, "{new}");
    }
}
