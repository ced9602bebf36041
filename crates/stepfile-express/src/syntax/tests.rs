use super::tree::{Expr, Qualifier, Scope, Statement};
use super::{decode, parse};

/// Writes an expression with a parenthesis around each operation.
fn show(text: &str, expr: &Expr) -> String {
    let show = |expr: &Expr| show(text, expr);
    match expr {
        Expr::Integer(value) => value.to_string(),
        Expr::Real(value) => format!("{value:?}"),
        Expr::String(value) => format!("{value:?}"),
        Expr::Binary(bits) => format!("{bits:?}"),
        Expr::Logical(value) => format!("{value:?}"),
        Expr::Indeterminate => "?".into(),
        Expr::SelfValue => "Self".into(),
        Expr::Name(name) => text[name.range()].into(),
        Expr::Call(name, arguments) => {
            format!("{}<{}>", &text[name.range()], arguments.iter().map(show).collect::<Vec<_>>().join(" "))
        }
        Expr::Qualified(base, qualifiers) => qualifiers.iter().fold(show(base), |base, qualifier| match qualifier {
            Qualifier::Attribute(name) => format!("({base} . {})", &text[name.range()]),
            Qualifier::Group(name) => format!("({base} as {})", &text[name.range()]),
            Qualifier::Index(index) => format!("({base} at {})", show(index)),
            Qualifier::Range(first, last) => format!("({base} from {} to {})", show(first), show(last)),
        }),
        Expr::Unary(operator, operand) => format!("({operator:?} {})", show(operand)),
        Expr::Chain(first, rest) => {
            rest.iter().fold(show(first), |left, (operator, right)| format!("({left} {operator:?} {})", show(right)))
        }
        Expr::Aggregate(elements) => elements.iter().fold("list".into(), |list, element| {
            format!("{list} {}x{}", element.repetitions.as_ref().map_or("1".into(), show), show(&element.value))
        }),
        Expr::Interval(i) => {
            format!("{} {} {} {} {}", show(&i.low), i.low_included, show(&i.item), i.high_included, show(&i.high))
        }
        Expr::Query { variable, source, condition } => {
            format!("{} of {} if {}", &text[variable.range()], show(source), show(condition))
        }
    }
}

fn check(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        let text = format!("SCHEMA s; TYPE t = REAL; WHERE {source} ; END_TYPE; END_SCHEMA;");
        let schema = parse(&text).unwrap();
        let rule = &schema.scope.types[0].rules[0];
        assert_eq!(show(&text, &rule.condition), *expected);
        assert_eq!(&text[rule.source.range()], *source);
    }
}

#[test]
fn precedence() {
    check(&[
        ("a - b - c", "((a Subtract b) Subtract c)"),
        ("a or b AND c xor d", "((a Or (b And c)) Xor d)"),
        ("a = b + c * d ** e", "(a Equal (b Add (c Multiply (d Power e))))"),
        ("-2 ** 2", "((Minus 2) Power 2)"),
        ("NOT a IN b", "((Not a) In b)"),
        ("NOT a.b", "(Not (a . b))"),
        ("(a + b) DIV c MOD d / e", "((((a Add b) Div c) Mod d) Divide e)"),
        ("a() || b(1, 2) :<>: c", "((a<> Combine b<1 2>) NotSame c)"),
        ("a:=:b", "(a Same b)"),
    ]);
}

#[test]
fn primaries() {
    check(&[
        (r"SELF\a.b[1].c[2:3]", "(((((Self as a) . b) at 1) . c) from 2 to 3)"),
        ("[]", "list"),
        ("[1., 2.5e-1 : n, 1.E2]", "list 1x1.0 nx0.25 1x100.0"),
        ("{0 <= x + 1 < 5}", "0 true (x Add 1) false 5"),
        ("query(x<*a+b|x>0)", "x of (a Add b) if (x Greater 0)"),
        ("'it''s (* -- ' LIKE ''", r#"("it's (* -- " Like "")"#),
        ("f(\"00000041000000E9\", %10, ?, true, UNKNOWN)", "f<\"Aé\" [true, false] ? Some(true) None>"),
        ("a (* b (* c *) ' *) + -- d (*\n e", "(a Add e)"),
    ]);
}

#[test]
fn statements() {
    let text = "SCHEMA s;
        FUNCTION f(a, b : AGGREGATE : x OF GENERIC : y; c : GENERIC_ENTITY) : LIST OF GENERIC : y;
          PROCEDURE p(VAR a : INTEGER); RETURN; END_PROCEDURE;
          TYPE inner = INTEGER; END_TYPE;
          CONSTANT k : REAL(3) := PI; END_CONSTANT;
          LOCAL i, j : INTEGER := 0; r : ARRAY [i:j] OF REAL; END_LOCAL;
          ALIAS z FOR a[1].b; z.c := 1; END_ALIAS;
          CASE i OF 1, 2 : ; 3 : BEGIN p(i); END; OTHERWISE : q; END_CASE;
          REPEAT i := 9 TO 1 BY -1 WHILE TRUE UNTIL FALSE; IF i = 2 THEN SKIP; ELSE ESCAPE; END_IF; END_REPEAT;
          REPEAT; INSERT(a, 1, 0); END_REPEAT;
          RETURN (a);
        END_FUNCTION;
        RULE r FOR (a, b); LOCAL n : INTEGER; END_LOCAL; n := 1; WHERE n = 1; w : TRUE; END_RULE;
        END_SCHEMA;";
    let schema = parse(text).unwrap();
    let body = &schema.scope.algorithms[0].body;
    assert!(body.scope.algorithms[0].parameters[0].by_reference);
    assert_eq!((body.scope.types.len(), body.scope.constants.len(), body.locals.len()), (1, 1, 2));
    let [Statement::Alias { .. }, Statement::Case { arms, otherwise, .. }, Statement::Repeat(counted), _, _] =
        &body.statements[..]
    else {
        panic!("other statements");
    };
    assert!(matches!(arms[..], [(_, Statement::Null), (_, Statement::Compound(_))]));
    assert!(matches!(otherwise.as_deref(), Some(Statement::Call { .. })));
    assert!(counted.counter.as_ref().unwrap().by.is_some());
    assert!(counted.while_.is_some());
    assert!(counted.until.is_some());
    let [Statement::If { then, otherwise, .. }] = &counted.body[..] else { panic!("no IF") };
    assert!(matches!((&then[..], &otherwise[..]), ([Statement::Skip], [Statement::Escape])));
    assert_eq!(schema.rules[0].rules.len(), 2);
}

/// Functions are not in the public model, so `tests/published.rs` cannot count them.
#[test]
#[ignore = "needs the published schemas in the folder STEPFILE_SCHEMAS"]
fn published_functions() {
    fn functions(scope: &Scope) -> usize {
        scope.algorithms.iter().map(|a| usize::from(a.result.is_some()) + functions(&a.body.scope)).sum()
    }
    let folder = std::env::var("STEPFILE_SCHEMAS").expect("STEPFILE_SCHEMAS is not set");
    for (file, expected) in [
        ("IFC2X3_TC1", 38),
        ("IFC4_ADD2_TC1", 47),
        ("IFC4X1", 47),
        ("IFC4X2", 47),
        ("IFC4X3_ADD2", 48),
        ("AP203E2", 107),
        ("AP214E3", 114),
        ("AP242", 280),
    ] {
        let schema = parse(&decode(&std::fs::read(format!("{folder}/{file}.exp")).unwrap())).unwrap();
        let in_rules: usize = schema.rules.iter().map(|rule| functions(&rule.body.scope)).sum();
        assert_eq!(functions(&schema.scope) + in_rules, expected, "{file}");
    }
}
