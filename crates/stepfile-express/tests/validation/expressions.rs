use crate::findings;

const LIBRARY: &str = r"
    CONSTANT twelve : INTEGER := 2 * six; six : INTEGER := 6; END_CONSTANT;
    TYPE size = REAL; END_TYPE;
    TYPE width = size; END_TYPE;
    TYPE side = ENUMERATION OF (left, middle, right); END_TYPE;
    TYPE choice = SELECT (width, point); END_TYPE;
    ENTITY item; name : OPTIONAL STRING; END_ENTITY;
    ENTITY point SUBTYPE OF (item); xs : LIST [1:3] OF REAL;
      DERIVE dim : INTEGER := SIZEOF(xs);
      INVERSE holders : SET OF e FOR points; uses : BAG OF e FOR points;
    END_ENTITY;
    FUNCTION factorial(n : INTEGER) : INTEGER;
      IF n = 0 THEN RETURN (1); END_IF; RETURN (n * factorial(n - 1));
    END_FUNCTION;
    FUNCTION to_set(all : AGGREGATE OF GENERIC) : SET OF GENERIC;
      LOCAL result : SET OF GENERIC := []; END_LOCAL;
      REPEAT i := LOINDEX(all) TO HIINDEX(all); result := result + all[i]; END_REPEAT;
      RETURN (result);
    END_FUNCTION;
    FUNCTION moved(p : point) : point;
      ALIAS x FOR p.xs; x[1] := x[1] + 1; END_ALIAS; RETURN (p);
    END_FUNCTION;
    PROCEDURE push(VAR all : LIST OF INTEGER; n : INTEGER); INSERT(all, n, 0); END_PROCEDURE;
    FUNCTION odds(limit : INTEGER) : LIST OF INTEGER;
      FUNCTION beyond(n : INTEGER) : BOOLEAN; RETURN (n > limit); END_FUNCTION;
      LOCAL all : LIST OF INTEGER := [0]; END_LOCAL;
      REPEAT i := 1 TO 99 WHILE i < 50 UNTIL i = 40;
        IF beyond(i) THEN ESCAPE; END_IF;
        CASE i MOD 2 OF 0 : SKIP; OTHERWISE : push(all, i); END_CASE;
      END_REPEAT;
      REMOVE(all, SIZEOF(all));
      RETURN (all);
    END_FUNCTION;
    FUNCTION squares : ARRAY [-1:1] OF INTEGER;
      LOCAL all : ARRAY [-1:1] OF INTEGER; END_LOCAL;
      REPEAT i := 1 TO -1 BY -1; all[i] := i * i; END_REPEAT; RETURN (all);
    END_FUNCTION;";

/// What a condition evaluates to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Truth {
    True,
    False,
    Unknown,
    NotEvaluated,
}

/// Evaluates a condition as a rule, and its negation as another, and sees which of them is violated.
pub(crate) fn truth(more_declarations: &str, condition: &str) -> Truth {
    let declarations = format!(
        "{LIBRARY} {more_declarations} ENTITY e; points : LIST OF point; pick : choice; none : OPTIONAL point; hand : side; bits : BINARY;
         WHERE yes : {condition}; no : NOT ({condition}); END_ENTITY;"
    );
    let data = "#1=POINT($,(1.,2.));#2=POINT($,(1.,2.));#3=E((#1,#2,#1),WIDTH(2.),$,.MIDDLE.,\"23B\");";
    match &findings(&declarations, data)[..] {
        [] => Truth::Unknown,
        [first, _] if first == "#3 rule-not-evaluated e.yes" => Truth::NotEvaluated,
        [only] if only == "#3 rule-violated e.no" => Truth::True,
        [only] if only == "#3 rule-violated e.yes" => Truth::False,
        other => panic!("{condition}: {other:?}"),
    }
}

fn all_are(expected: Truth, conditions: &str) {
    for condition in conditions.split(';').map(str::trim) {
        assert_eq!(truth("", condition), expected, "{condition}");
    }
}

#[test]
fn logic() {
    all_are(Truth::True, "UNKNOWN OR TRUE; TRUE XOR FALSE; FALSE < UNKNOWN; UNKNOWN = UNKNOWN; NVL(none.dim, 4) = 4");
    all_are(Truth::False, "UNKNOWN AND FALSE; EXISTS(none); EXISTS(points[4]); 'S.POINT' IN TYPEOF(none)");
    all_are(
        Truth::Unknown,
        "UNKNOWN AND TRUE; UNKNOWN XOR TRUE; none.dim = 2; ? + 1 > 0; {1 < ? < 0}; SIZEOF(?) = 0; 1 IN [2, ?]",
    );
}

#[test]
fn numbers() {
    all_are(
        Truth::True,
        "twelve = 12.0; 7 / 2 = 3.5; 7 DIV 2 = 3; -7 MOD 3 = 2; 2 ** 10 = 1024; 2 ** -1 = 0.5; {1 <= 1 < 2}; ODD(3);
         ABS(-2) = SQRT(4); ABS(ATAN(1, 0) - PI / 2) < 1.E-9; ABS(LOG(CONST_E) - COS(0)) < 1.E-9; factorial(5) = 120",
    );
}

#[test]
fn strings() {
    all_are(
        Truth::True,
        r"'a' + 'b' < 'b'; LENGTH('abc') = 3; 'abcd'[2:3] = 'bc'; VALUE('1.5') = 1.5; NOT EXISTS(VALUE('x'));
          'Ab1 x' LIKE '^@#?*'; 'one two' LIKE '$ t&'; 'a*' LIKE '!b\*'; NOT ('ab' LIKE 'a'); bits = %111011;
          BLENGTH(bits[1:2] + %0) = 3; FORMAT(10, '+7I') = '    +10'; FORMAT(123.456, '8.2F') = '  123.46';
          FORMAT(1234.5, '8.2E') = '1.23E+03'; FORMAT(7123.456, '###,###.##') = '  7,123.46'",
    );
}

#[test]
fn aggregates() {
    all_are(
        Truth::True,
        "SIZEOF(to_set(points)) = 2; to_set([1, 2]) = to_set([2, 1, 1]); [1, 2] <> [2, 1]; 0 + [1:2] = [0, 1, 1];
         SIZEOF([1, 1, 2] * [1, 3]) = 1; [1, 1, 2] - 1 = [1, 2]; [1] <= to_set([2, 1]); VALUE_UNIQUE([1, 2]);
         NOT VALUE_UNIQUE(points); SIZEOF(QUERY(p <* points | p :=: points[1])) = 2; HIBOUND(points[1].xs) = 3;
         odds(6) = [5, 3, 1]; LOINDEX(squares) = -1; squares[0] = 0; SIZEOF(odds(30) * odds(99)) = 15;
         SIZEOF(to_set([]) + (odds(30) + odds(99))) = 20",
    );
}

#[test]
fn instances() {
    all_are(
        Truth::True,
        r"points[1] = points[2]; points[1] :<>: points[2]; points[1].dim = 2; NOT EXISTS(SELF\item);
          item(?) || point([1., 2.]) = points[1]; VALUE_IN(points, item(?) || point([1., 2.]));
          (moved(points[1]).xs[1] = 2) AND (points[1].xs[1] = 1); points[1].holders[1] :=: SELF;
          SIZEOF(points[1].uses) = 2; SELF IN USEDIN(points[2], 'S.E.POINTS'); SIZEOF(USEDIN(SELF, '')) = 0;
          ROLESOF(points[1]) = ['S.E.POINTS']; hand = side.middle; hand > left",
    );
}

#[test]
fn types() {
    all_are(
        Truth::True,
        "TYPEOF(points[1]) = ['S.ITEM', 'S.POINT', 'S.CHOICE']; 'S.' + 'SIZE' IN TYPEOF(pick); 'REAL' IN TYPEOF(pick);
         'OLD_NAME.ITEM' IN TYPEOF(points[1]); SIZEOF(['S.E', 'S.ITEM', 'S.POINT'] * TYPEOF(points[1])) = 2;
         'LIST' IN TYPEOF(points); NVL(?, 'S.E') IN TYPEOF(SELF); 'S.SIDE' IN TYPEOF(hand)",
    );
}
