//! The built-in functions and procedures, after clauses 15 and 16 of ISO 10303-11.

use crate::expressions::{Truth, truth};

const PROCEDURES: &str = "
    FUNCTION inserted(all : LIST OF INTEGER; n, at : INTEGER) : LIST OF INTEGER;
      INSERT(all, n, at); RETURN (all);
    END_FUNCTION;
    FUNCTION removed(all : LIST OF INTEGER; at : INTEGER) : LIST OF INTEGER;
      REMOVE(all, at); RETURN (all);
    END_FUNCTION;";

/// Each row is a call and its result, where `?` is indeterminate.
fn check(table: &[(&str, &str)]) {
    for (call, result) in table {
        let condition = match *result {
            "?" => format!("NOT EXISTS({call})"),
            _ => format!("{call} = {result}"),
        };
        assert_eq!(truth(PROCEDURES, &condition), Truth::True, "{condition}");
    }
}

#[test]
fn most_functions_of_an_indeterminate_value_are_indeterminate() {
    let names =
        "ABS ACOS ASIN BLENGTH COS EXP HIBOUND HIINDEX LENGTH LOBOUND LOG LOG2 LOG10 LOINDEX SIN SIZEOF SQRT TAN VALUE";
    for name in names.split(' ') {
        check(&[(&format!("{name}(?)"), "?"), (&format!("{name}(none.xs)"), "?")]);
    }
    check(&[("ATAN(?, 1)", "?"), ("ATAN(1, ?)", "?"), ("FORMAT(?, '7I')", "?"), ("FORMAT(1, ?)", "?")]);
}

#[test]
fn the_other_functions_and_the_procedures_have_results_of_their_own() {
    check(&[
        ("EXISTS(?)", "FALSE"),
        ("EXISTS(UNKNOWN)", "TRUE"),
        ("NVL(?, 1)", "1"),
        ("NVL(2, ?)", "2"),
        ("NVL(?, ?)", "?"),
        ("ODD(?)", "UNKNOWN"),
        ("ROLESOF(?)", "[]"),
        ("TYPEOF(?)", "[]"),
        ("USEDIN(?, '')", "[]"),
        ("USEDIN(none, 'S.E.POINTS')", "[]"),
        ("USEDIN(points[1], ?)", "[]"),
        ("VALUE_IN(?, 1)", "UNKNOWN"),
        ("VALUE_IN([1], ?)", "UNKNOWN"),
        ("VALUE_IN([?, 2], 1)", "UNKNOWN"),
        ("VALUE_IN([?, 1], 1)", "TRUE"),
        ("VALUE_UNIQUE(?)", "UNKNOWN"),
        ("VALUE_UNIQUE([1, ?])", "UNKNOWN"),
        ("VALUE_UNIQUE([points[1], ?])", "UNKNOWN"),
        ("VALUE_UNIQUE([1, ?, 1])", "FALSE"),
        ("inserted(?, 1, 0)", "?"),
        ("inserted([1], ?, 0)", "[1]"),
        ("inserted([1], 2, ?)", "[1]"),
        ("removed(?, 1)", "?"),
        ("removed([1], ?)", "[1]"),
    ]);
}

#[test]
fn results_at_the_edges() {
    check(&[
        ("ABS(-1.5)", "1.5"),
        ("ATAN(1, -0.0)", "PI / 2"),
        ("ATAN(-1, 0)", "-PI / 2"),
        ("TAN(0)", "0"),
        ("TAN(PI / 2)", "?"),
        ("TAN(-3 * PI / 2)", "?"),
        ("ODD(-3)", "TRUE"),
        ("ODD(0)", "FALSE"),
        ("HIBOUND(points)", "?"),
        ("HIBOUND(squares)", "1"),
        ("LOBOUND(points)", "0"),
        ("LOBOUND(points[1].xs)", "1"),
        ("LOBOUND(squares)", "-1"),
        ("HIINDEX([])", "0"),
        ("USEDIN(points[1], 'S.E.NOTHING')", "[]"),
        ("VALUE('-20')", "-20"),
        ("VALUE('inf')", "?"),
        ("FORMAT(10, '')", "'     10'"),
        ("FORMAT(-10, '07I')", "'-000010'"),
        ("FORMAT(-5, '(##)')", "'( 5)'"),
        ("inserted([1, 2], 3, 2)", "[1, 2, 3]"),
        ("removed([1, 2], 1)", "[2]"),
    ]);
}

#[test]
fn an_argument_outside_the_domain_stops_the_evaluation() {
    for call in ["ACOS(2)", "ATAN(0, 0)", "LOG(0)", "SQRT(-1)", "LENGTH(1)", "inserted([1], 2, 2)", "removed([1], 0)"] {
        assert_eq!(truth(PROCEDURES, &format!("EXISTS({call})")), Truth::NotEvaluated, "{call}");
    }
}
