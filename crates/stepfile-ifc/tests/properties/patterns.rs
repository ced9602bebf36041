//! Patterns mean what they mean in Python, or are refused.

use crate::{assert_refused, model};
use stepfile_ifc::Result;

fn matches(pattern: &str, name: &str) -> Result<bool> {
    let mut model = model("IFC4", "#1=IFCMATERIAL('',$,$);");
    model.set(1, "Name", name)?;
    Ok(model.select(&format!("#1, Name=/{pattern}/"))?.len() == 1)
}

#[test]
fn a_pattern_matches_what_it_matches_in_python() {
    for (pattern, matching, other) in [
        (r"\w+$", "Küche", "Küche 2"),
        (r"m\w", "m²", "m\u{301}"),
        (r"\W", "\u{301}", "²"),
        (r"(?i)KÜCHE", "küche", "kuche"),
        (r"(?i)[h-j]zmir", "İzmir", "azmir"),
        (r"(?i)i(?-i:i)", "ıi", "iI"),
        (r"a|b", "b", "cb"),
        (r"a$", "a\n", "a\n\n"),
        (r"(?m)a$", "a\n\n", "ab"),
        (r"(?s)a.b\Z", "a\nb", "a\nb\n"),
        (r"\<a\>", "<a>", "a"),
        (r"a{,2}b", "b", "aaab"),
        (r"a{2}?b{x}{}", "aab{x}{}", "aab"),
        (r"[]a[&-]+$", "][&-a", "b"),
        (r"[^\d\s]\D\S", "aaa", "٣aa"),
        (r"\s", "\u{1c}", "a"),
        (r"(?P<n>\x41)(\u00e4)\U0001F3E0[\b\t\n\r\f\v\a]", "Aä🏠\u{8}", "Aä🏠b"),
        (r"\AWand\b.\B", "Wand  ü", "Wandä"),
        (r"a\/b\\", "a/b\\", "a/b"),
    ] {
        assert!(matches(pattern, matching).unwrap(), "{pattern} on {matching:?}");
        assert!(!matches(pattern, other).unwrap(), "{pattern} on {other:?}");
    }
}

#[test]
fn what_has_no_exact_translation_is_refused() {
    let unsupported = r"(?=a) (?<!a)b (a)\1 a*+ a{2}{3} a(?i)b (?x)a (?U)a \p{L} [[:alpha:]] [a&&b] a$b \0".split(' ');
    unsupported.for_each(|pattern| assert_refused(matches(pattern, "a"), "not supported"));
    for pattern in r"a)(b (a [a [z-a] [a-\w] \x{41} +a".split(' ') {
        assert_refused(matches(pattern, "a"), "in the regular expression");
    }
    assert_refused(matches(r"m\b", "m²"), "not supported for the text `m²`");
}
