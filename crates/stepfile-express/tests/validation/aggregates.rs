//! The operators on aggregates, after clauses 12.2.3 and 12.6 of ISO 10303-11.

use crate::expressions::{Truth, truth};

/// Functions that give an initializer a declared type.
const TYPED: &str = "
    TYPE row = LIST OF INTEGER; END_TYPE;
    FUNCTION b(all : BAG OF GENERIC) : BAG OF GENERIC; RETURN (all); END_FUNCTION;
    FUNCTION s(all : SET OF GENERIC) : SET OF GENERIC; RETURN (all); END_FUNCTION;
    FUNCTION l(all : LIST OF GENERIC) : LIST OF GENERIC; RETURN (all); END_FUNCTION;
    FUNCTION ints(all : LIST OF INTEGER) : LIST OF INTEGER; RETURN (all); END_FUNCTION;
    FUNCTION rows(all : LIST OF row) : LIST OF row; RETURN (all); END_FUNCTION;
    FUNCTION sets(all : SET OF SET OF GENERIC) : SET OF SET OF GENERIC; RETURN (all); END_FUNCTION;
    FUNCTION appended(p, q : LIST OF INTEGER) : LIST OF LIST OF INTEGER;
      LOCAL all : LIST OF LIST OF INTEGER := []; END_LOCAL;
      all := all + p; all := all + q; RETURN (all);
    END_FUNCTION;
    FUNCTION emptied(all : LIST OF GENERIC) : LIST OF GENERIC; REMOVE(all, 1); RETURN (all); END_FUNCTION;";

/// Each row is an expression, the kind of its result, and the elements of that.
fn check(table: &[(&str, &str, &str)]) {
    for (expression, kind, elements) in table {
        let condition = format!("(({expression}) = {elements}) AND ('{kind}' IN TYPEOF({expression}))");
        assert_eq!(truth(TYPED, &condition), Truth::True, "{condition}");
    }
}

#[test]
fn union() {
    check(&[
        ("b([1, 2]) + b([2, 2])", "BAG", "[2, 2, 2, 1]"),
        ("b([1, 2]) + s([2, 3])", "BAG", "[1, 2, 2, 3]"),
        ("b([1, 2]) + l([2, 2])", "BAG", "[1, 2, 2, 2]"),
        ("b([1, 2]) + 1", "BAG", "[1, 1, 2]"),
        ("1 + b([1, 2])", "BAG", "[1, 1, 2]"),
        ("s([1, 2]) + s([2, 3])", "SET", "[3, 2, 1]"),
        ("s([1, 2]) + b([3, 3])", "SET", "[1, 2, 3]"),
        ("s([1, 2]) + l([2, 3, 3])", "SET", "[1, 2, 3]"),
        ("s([1, 2]) + 1", "SET", "[1, 2]"),
        ("2 + s([1, 2])", "SET", "[1, 2]"),
        ("l([1, 2]) + l([2, 1])", "LIST", "[1, 2, 2, 1]"),
        ("l([1, 2]) + 1", "LIST", "[1, 2, 1]"),
        ("2 + l([1, 2])", "LIST", "[2, 1, 2]"),
        ("[1, 1] + s([2])", "SET", "[1, 2]"),
        ("s([]) + b([1, 1])", "SET", "[1]"),
        ("l([]) + l([1, 2])", "LIST", "[1, 2]"),
        ("ints([]) + ints([])", "LIST", "[]"),
        ("s([points[1]]) + points[2]", "SET", "[points[1], points[2]]"),
    ]);
}

#[test]
fn union_of_nested_aggregates() {
    check(&[
        ("rows([[1]]) + ints([2, 3])", "LIST", "[[1], [2, 3]]"),
        ("ints([2, 3]) + rows([[1]])", "LIST", "[[2, 3], [1]]"),
        ("rows([[1]]) + rows([[2], [3]])", "LIST", "[[1], [2], [3]]"),
        ("rows([]) + ints([2, 3])", "LIST", "[[2, 3]]"),
        ("ints([2, 3]) + rows([])", "LIST", "[[2, 3]]"),
        ("rows([]) + rows([[2, 3]])", "LIST", "[[2, 3]]"),
        ("rows([[1]]) + ints([])", "LIST", "[[1], []]"),
        ("rows([[1]]) + rows([])", "LIST", "[[1]]"),
        ("rows([[1]]) + []", "LIST", "[[1]]"),
        ("rows([[]]) + ints([1])", "LIST", "[[], [1]]"),
        ("[] + rows([]) + ints([1])", "LIST", "[[1]]"),
        ("l(rows([])) + [1]", "LIST", "[[1]]"),
        ("l([[[1]]]) + l([[2], [3]])", "LIST", "[[[1]], [[2], [3]]]"),
        ("appended([1, 2], [3])", "LIST", "[[1, 2], [3]]"),
        ("appended([], [])", "LIST", "[[], []]"),
        ("QUERY(r <* rows([[1]]) | FALSE) + [2, 3]", "LIST", "[[2, 3]]"),
        ("emptied([[1]]) + [2, 3]", "LIST", "[[2, 3]]"),
        ("sets([]) + s([1, 2]) + s([2, 1])", "SET", "[s([1, 2])]"),
    ]);
}

#[test]
fn intersection() {
    check(&[
        ("b([1, 1, 1, 2]) * b([1, 1, 3])", "BAG", "[1, 1]"),
        ("b([1, 1, 2]) * s([1, 3])", "SET", "[1]"),
        ("s([1, 2]) * b([1, 1, 3])", "SET", "[1]"),
        ("s([1, 2, 3]) * s([3, 2, 4])", "SET", "[2, 3]"),
        ("[1, 2] * b([2, 1])", "BAG", "[2, 1]"),
        ("b([1]) * s([])", "SET", "[]"),
        ("b([]) * b([1])", "BAG", "[]"),
        ("s([points[1]]) * s([points[2]])", "SET", "[]"),
        ("sets([s([1, 2]), s([3])]) * sets([s([2, 1])])", "SET", "[s([1, 2])]"),
        ("b([1:20]) * b([1:12, 2:12])", "BAG", "[1:12]"),
    ]);
}

#[test]
fn difference() {
    check(&[
        ("b([1, 1, 1, 2]) - b([1, 1, 3])", "BAG", "[1, 2]"),
        ("b([1, 1, 2]) - s([1, 2])", "BAG", "[1]"),
        ("b([1, 1, 2]) - 1", "BAG", "[1, 2]"),
        ("s([1, 2, 3]) - s([2, 4])", "SET", "[1, 3]"),
        ("s([1, 2]) - b([1, 1])", "SET", "[2]"),
        ("s([1, 2]) - 3", "SET", "[1, 2]"),
        ("s([]) - 1", "SET", "[]"),
        ("b([1]) - []", "BAG", "[1]"),
        ("s([points[1]]) - points[2]", "SET", "[points[1]]"),
        ("sets([s([1, 2]), s([3])]) - s([2, 1])", "SET", "[s([3])]"),
        ("sets([s([1, 2]), s([3])]) - sets([s([3])])", "SET", "[s([1, 2])]"),
        ("sets([s([1])]) - s([1]) + s([2, 3])", "SET", "[s([2, 3])]"),
    ]);
}

#[test]
fn subset_membership_and_indeterminate_operands() {
    use Truth::{False, NotEvaluated, True, Unknown};
    for (condition, expected) in [
        ("b([1, 1]) <= b([1, 2, 1])", True),
        ("b([1, 1]) <= b([1, 2])", False),
        ("b([1, 1]) <= s([1, 2])", False),
        ("s([1, 2]) <= b([2, 1, 1])", True),
        ("s([1, 2]) <= s([2, 1])", True),
        ("s([]) <= s([])", True),
        ("s([1]) <= b([])", False),
        ("b([1, 2, 1]) >= b([1, 1])", True),
        ("s([1, 2]) >= b([1, 1])", False),
        ("s([points[1]]) <= s([points[2]])", False),
        ("sets([s([1, 2])]) <= sets([s([3]), s([2, 1])])", True),
        ("s([1]) <= ?", Unknown),
        ("? >= s([])", Unknown),
        ("s([1]) < s([1, 2])", NotEvaluated),
        ("1 IN b([2, 1.0])", True),
        ("1 IN [?, 1]", True),
        ("1 IN [?, 2]", Unknown),
        ("1 IN []", False),
        ("? IN []", Unknown),
        ("1 IN ?", Unknown),
        ("points[2] IN [points[1]]", False),
        ("[1, 2] IN rows([[2, 1]])", False),
        ("s([1, 2]) IN sets([s([2, 1])])", True),
        ("[] IN rows([[1], []])", True),
        ("1 IN 1", NotEvaluated),
        ("EXISTS(s([1]) + ?) OR EXISTS(? + l([1]))", False),
        ("EXISTS(s([1]) * ?) OR EXISTS(? * s([1]))", False),
        ("EXISTS(s([1]) - ?) OR EXISTS(? - s([1]))", False),
        ("EXISTS(QUERY(x <* ? | TRUE))", False),
        ("SIZEOF(s([1]) * 1) = 1", NotEvaluated),
        ("b([points[1], points[1]]) = b([points[2], points[1]])", True),
        ("b([points[1], points[1]]) :=: b([points[2], points[1]])", False),
        ("b([1, 2]) = b([1, 3])", False),
        ("b([1, ?]) = b([1, 3])", Unknown),
    ] {
        assert_eq!(truth(TYPED, condition), expected, "{condition}");
    }
}
