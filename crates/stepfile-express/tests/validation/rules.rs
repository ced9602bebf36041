use stepfile_express::{Schema, Validator};

use crate::{brief, findings, run, schema};

const GARDEN: &str = "
    TYPE positive = REAL; WHERE wr1 : SELF > 0; END_TYPE;
    TYPE small = positive; WHERE wr1 : SELF < 10; END_TYPE;
    TYPE choice = SELECT (small, plant); END_TYPE;
    ENTITY plant; sizes : LIST OF small; pick : OPTIONAL choice; WHERE some : SIZEOF(sizes) > 0; END_ENTITY;
    ENTITY tree SUBTYPE OF (plant); END_ENTITY;
    ENTITY fruit SUBTYPE OF (plant); END_ENTITY;
    ENTITY apple SUBTYPE OF (tree, fruit); END_ENTITY;
    RULE one_tree FOR (tree); LOCAL n : INTEGER; END_LOCAL; n := SIZEOF(tree); WHERE a : n < 2; b : n < 2; END_RULE;";

#[test]
fn each_violation_is_reported_once() {
    assert_eq!(
        findings(GARDEN, "#1=TREE((-1.,-2.,3.),SMALL(11.));#2=APPLE((),#1);"),
        [
            "rule-violated one_tree",
            "#1 rule-violated positive.wr1",
            "#1 rule-violated small.wr1",
            "#2 rule-violated plant.some"
        ]
    );
}

#[test]
fn a_value_needs_one_way_through_the_rules_of_nested_selects() {
    let declarations = "
        TYPE size = REAL; END_TYPE;
        TYPE any_plant = SELECT (plant, size); END_TYPE;
        TYPE low = any_plant; WHERE no_tree : NOT ('S.TREE' IN TYPEOF(SELF)); END_TYPE;
        TYPE measured = SELECT (size, everything); WHERE positive : NOT ('REAL' IN TYPEOF(SELF)) OR (SELF > 0); END_TYPE;
        TYPE inner = SELECT (low); END_TYPE;
        TYPE bedding = SELECT (inner, oak); END_TYPE;
        TYPE everything = SELECT (measured, bed); END_TYPE;
        ENTITY plant; END_ENTITY;
        ENTITY tree SUBTYPE OF (plant); END_ENTITY;
        ENTITY oak SUBTYPE OF (tree); END_ENTITY;
        ENTITY bed; holds : LIST OF bedding; note : OPTIONAL everything; END_ENTITY;";
    let data = "#1=PLANT();#2=TREE();#3=OAK();#4=BED((#1,#3,SIZE(-1.)),SIZE(1.));#5=BED((#1,#2,#2),#4);\
        #6=BED((),SIZE(-1.));";
    assert_eq!(findings(declarations, data), ["#5 rule-violated low.no_tree", "#6 rule-violated measured.positive"]);
}

#[test]
fn the_summary_tells_when_rules_did_not_run() {
    let parsed = schema(GARDEN);
    let table = Schema::from_table(&parsed.to_table()).unwrap();
    for (validator, expected) in
        [(Validator::new(&parsed), 4), (Validator::new(&parsed).rules(false), 0), (Validator::new(&table), 0)]
    {
        let (found, summary) = run(&validator, "#1=PLANT((),$);");
        assert_eq!((summary.rules(), summary.rules_run(), found.is_empty()), (4, expected, expected == 0));
    }
}

#[test]
fn unique_rules_may_use_derived_attributes() {
    let declarations = "ENTITY e; n : INTEGER; DERIVE half : INTEGER := n DIV 2; UNIQUE ur1 : half; END_ENTITY;";
    assert_eq!(findings(declarations, "#1=E(2);#2=E(4);#3=E(3);"), ["#3 not-unique e.ur1"]);
}

#[test]
fn what_cannot_be_evaluated_is_not_passed() {
    for condition in ["nothing > 0", "f(1)", "SIZEOF(1, 2) = 0", "1 / 0 > 0", "'a' * 2 = 1", "SELF.absent = 1", "1"] {
        let schema = schema(&format!("ENTITY e; WHERE wr1 : {condition}; wr2 : TRUE; END_ENTITY;"));
        let (found, summary) = run(&Validator::new(&schema), "#1=E();");
        assert_eq!(brief(&found), ["#1 rule-not-evaluated e.wr1"], "{condition}");
        assert_eq!((found.error_count(), summary.rules_run(), summary.not_evaluated()), (0, 1, 1));
    }
}

#[cfg(feature = "parallel")]
#[test]
fn any_number_of_threads_finds_the_same() {
    let data: String = (1..30_000).map(|id| format!("#{id}=TREE(({}.),#{});\n", id % 13, id * 7 % 31_000)).collect();
    let schema = schema(GARDEN);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(&Validator::new(&schema), &data))
    };
    assert_eq!(on(1), on(3));
}
