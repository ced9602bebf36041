use stepfile_express::Validator;

use crate::{run, schema};

/// The messages of a validation that runs on a thread with the smallest stack in common use.
fn messages(declarations: String, data: &'static str, steps: u64) -> Vec<String> {
    let work = move || {
        let (found, _) = run(&Validator::new(&schema(&declarations)).rule_steps(steps), data);
        found.iter().map(|finding| finding.message().to_owned()).collect()
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap()
}

#[test]
fn runaway_functions_stop() {
    for (body, reason) in [
        ("REPEAT; END_REPEAT;", "steps"),
        ("REPEAT i := 1 TO 2 BY 0; END_REPEAT; REPEAT; END_REPEAT;", "steps"),
        ("RETURN (f(x));", "deeply"),
        ("REPEAT; x := [x]; END_REPEAT;", "deeply"),
        ("x := [1]; REPEAT; x[1] := x; END_REPEAT;", "deeply"),
        ("x := [1]; REPEAT; x := x + x; END_REPEAT;", "steps"),
        ("x := 'a'; REPEAT; x := x + x; END_REPEAT;", "steps"),
        ("x := [0:9999999999];", "large"),
        ("REPEAT i := 1 TO 60; x := [x, x]; END_REPEAT; RETURN (x = x);", "steps"),
        ("REPEAT; x := x * 2; END_REPEAT;", "overflows"),
    ] {
        let declarations =
            format!("FUNCTION f(x : GENERIC) : LOGICAL; {body} END_FUNCTION; ENTITY e; WHERE wr1 : f(1); END_ENTITY;");
        let found = messages(declarations, "#1=E();", 200_000);
        assert_eq!(found.len(), 1, "{body}: {found:?}");
        assert!(found[0].contains(reason), "{body}: {found:?}");
    }
}

#[test]
fn cycles_of_references_stop() {
    let declarations = "ENTITY e; next : e; DERIVE depth : INTEGER := next.depth + 1;
        WHERE wr1 : depth > 0; wr2 : SELF = next; END_ENTITY;";
    let found = messages(declarations.into(), "#1=E(#2);#2=E(#1);", u64::MAX);
    assert_eq!(found.len(), 2, "{found:?}");
    for message in found {
        assert!(message.contains("e.wr1"), "{message}");
        assert!(message.contains("cycle"), "{message}");
    }
}

#[test]
fn the_deepest_and_longest_expressions_compile_and_run() {
    let deep = (0..97).fold("n".to_owned(), |inner, _| format!("ABS({inner} ** 1 * 1 + 0)"));
    let long = " + n".repeat(50_000);
    let declarations = format!("ENTITY e; n : INTEGER; WHERE wr1 : {deep} = 1; wr2 : 0{long} = 50000; END_ENTITY;");
    let found = messages(declarations, "#1=E(1);", u64::MAX);
    assert!(found.iter().all(|message| message.contains("deeply")), "{found:?}");
}
