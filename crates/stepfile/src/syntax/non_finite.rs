//! Infinity and NaN, which Part 21 lacks but exporters write as their language prints them.
//!
//! | printed by | examples |
//! | --- | --- |
//! | C, C++, Python | `inf`, `-nan`, `nan(0x8000)` |
//! | the current Windows C runtime | `-nan(ind)`, `nan(snan)` |
//! | the old Windows C runtime | `1.#INF`, `-1.#IND`, `1.#QNAN0` |
//! | .NET, Java | `NaN`, `-Infinity`, `∞` |
//!
//! Many exporters then add the point that a real needs, and perhaps zeros: `nan.`, `-nan(ind).`, `inf.0E+00`.

use super::word::word_run;
use super::{Parsed, Problem, loose_tag};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag_no_case, take_while, take_while1};
use nom::character::complete::{char, one_of};
use nom::combinator::{all_consuming, opt, value};
use nom::sequence::preceded;

/// The value of a complete word, without control bytes, if it is infinity or NaN.
pub(super) fn of_word(word: &[u8]) -> Option<f64> {
    let named = |name, real| value(real, tag_no_case::<_, _, Problem>(name));
    let old_windows = preceded(
        tag_no_case("1.#"),
        alt((named("INF", f64::INFINITY), named("IND", f64::NAN), named("QNAN", f64::NAN), named("SNAN", f64::NAN))),
    );
    // That runtime pads the name to the precision that was asked for, as in `1.#INF00e+000`.
    let padding = take_while(|byte| matches!(byte, b'0' | b'.' | b'E' | b'e' | b'+' | b'-'));
    let name = alt((named("INFINITY", f64::INFINITY), named("INF", f64::INFINITY), named("NAN", f64::NAN)));
    let real = alt(((old_windows, padding).map(|(real, _)| real), (name, opt(added_point)).map(|(real, _)| real)));
    let (_, (sign, real)) = all_consuming((opt(one_of("+-")), real)).parse(word).ok()?;
    Some(if sign == Some('-') && !real.is_nan() { -real } else { real })
}

/// A point, with nothing but zeros in the fraction and the exponent after it.
fn added_point(input: &[u8]) -> Parsed<'_, ()> {
    let is_zero = |byte| byte == b'0';
    let exponent = (one_of("Ee"), opt(one_of("+-")), take_while1(is_zero));
    value((), (char('.'), take_while(is_zero), opt(exponent))).parse(input)
}

/// The note in parentheses that C allows after `nan`. No such note is a valid value, so a typed value whose type
/// is called `NAN` is never taken for one.
pub(super) fn nan_payload(input: &[u8]) -> Parsed<'_, ()> {
    let (inside, ()) = loose_tag(input, b"(")?;
    let (rest, (_, note)) = word_run(inside)?;
    let is_known = match &note.to_ascii_uppercase()[..] {
        b"IND" | b"SNAN" | b"QNAN" => true,
        [b'0', b'X', digits @ ..] => !digits.is_empty() && digits.iter().all(u8::is_ascii_hexdigit),
        _ => false,
    };
    if !is_known {
        return Err(nom::Err::Error(Problem::BadWord));
    }
    past_added_point(loose_tag(rest, b")")?.0)
}

/// `∞`, with or without a sign.
pub(super) fn infinity_sign(input: &[u8]) -> Parsed<'_, f64> {
    let (rest, sign) = opt(one_of("+-")).parse(input)?;
    let (rest, _) = nom::bytes::streaming::tag("∞").parse(rest)?;
    Ok((past_added_point(rest)?.0, if sign == Some('-') { f64::NEG_INFINITY } else { f64::INFINITY }))
}

/// Skips the next word if it is an added point. Any other word is left for the grammar to report.
fn past_added_point(input: &[u8]) -> Parsed<'_, ()> {
    let (rest, (_, word)) = word_run(input)?;
    let is_point = all_consuming(added_point).parse(&word).is_ok();
    Ok((if is_point { rest } else { input }, ()))
}
