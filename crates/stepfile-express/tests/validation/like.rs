//! Each pattern character of `LIKE`, after clause 12.2.5 of ISO 10303-11.

use crate::expressions::{Truth, truth};

#[test]
fn each_pattern_matches_some_texts_and_not_others() {
    for (pattern, matching, others) in [
        ("", &[""][..], &["a"][..]),
        ("ab", &["ab"], &["Ab", "a", "abc"]),
        ("@", &["a", "Z"], &["1", "_", "", "ab"]),
        ("^", &["Z"], &["z", "1", ""]),
        ("?", &["a", " ", "?"], &["", "ab"]),
        ("#", &["0", "9"], &["a", "", "12"]),
        ("a&", &["a", "ab c"], &["", "ba"]),
        ("&a", &[], &["a", "ba"]),
        ("*", &["", "a b"], &[]),
        ("a*b*c", &["abc", "a-b-b-c"], &["acb", "abcd"]),
        ("$", &["word", "word "], &["two words"]),
        ("$$$$", &["one two three four"], &["one two three four five"]),
        ("$###", &["Room 101"], &["Room101", "Big room 101"]),
        ("$ #", &["Room 1"], &["Room1"]),
        ("!@", &["1"], &["a", ""]),
        ("!^", &["a", "1"], &["A"]),
        ("!#", &["a"], &["1"]),
        ("!?", &[], &["a", ""]),
        ("!ab", &["bb"], &["ab", "b"]),
        (r"\@\^\?\#\&\$\*\!\\", &[r"@^?#&$*!\"], &[r"aAa1&$*!\"]),
        (r"\*", &["*"], &["a", ""]),
        (r"!\\a", &["ba"], &[r"\a"]),
        (r"!\*", &["a"], &["*", "aa"]),
        ("a!", &["a!"], &["ab"]),
    ] {
        for (texts, expected) in [(matching, Truth::True), (others, Truth::False)] {
            for text in texts {
                assert_eq!(truth("", &format!("'{text}' LIKE '{pattern}'")), expected, "{text} LIKE {pattern}");
            }
        }
    }
}

#[test]
fn some_operands_give_neither_true_nor_false() {
    for condition in ["? LIKE '*'", "'a' LIKE ?"] {
        assert_eq!(truth("", condition), Truth::Unknown, "{condition}");
    }
    for condition in ["'a' LIKE '!*'", "'a' LIKE '!&'", "'a' LIKE '!$'", "1 LIKE '#'"] {
        assert_eq!(truth("", condition), Truth::NotEvaluated, "{condition}");
    }
}
