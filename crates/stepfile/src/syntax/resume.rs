//! Where reading goes on after a broken statement.

use super::token::comment;
use super::{count_blanks, is_control};

/// What is known about a broken statement, to guide the search for the next one.
#[derive(Clone, Copy)]
pub(crate) struct Resume {
    /// The next statement may not start before this offset.
    pub(crate) earliest: usize,
    /// Where the fault is. The text before it was valid, so a statement starts there only after a line break or a `;`.
    pub(crate) fault_at: usize,
    /// An apostrophe seems to be missing here. From this offset on, what looks like a string may be syntax.
    pub(crate) quotes_doubtful_from: usize,
    /// Whether header entries, anchors and value references count as statements.
    pub(crate) before_data: bool,
}

/// How many bytes are needed to recognise the start of a statement. The search always waits for that many, so that its
/// answer does not depend on how a stream was split.
const LOOKAHEAD: usize = 64;

/// The start of the first likely statement after the one at `start`. `None` if there is none, or if
/// more input could change the answer.
pub(crate) fn resume_point(input: &[u8], start: usize, resume: Resume, at_end: bool) -> Option<usize> {
    let (mut in_string, mut new_line, mut after_semicolon) = (false, false, false);
    let mut at = start;
    while let Some(&byte) = input.get(at) {
        if byte == b'\n' || byte == b'\r' {
            // A string that is still open at a line's end is more often broken than wrapped.
            new_line = true;
            in_string &= at < resume.quotes_doubtful_from.min(resume.fault_at);
        } else if byte == b'/' && !in_string && !matches!(comment(&input[at..]), Err(nom::Err::Error(_))) {
            at = input.len() - comment(&input[at..]).ok()?.0.len();
            continue;
        } else if byte != b' ' && !is_control(byte) {
            let doubtful = at >= resume.quotes_doubtful_from;
            let boundary = (new_line || after_semicolon || at == resume.fault_at) && (!in_string || doubtful);
            if boundary && at > start && at >= resume.earliest {
                let ahead = input.get(at..at + LOOKAHEAD).or_else(|| at_end.then(|| &input[at..]))?;
                if starts_statement(ahead, resume.before_data) {
                    return Some(at);
                }
            }
            in_string ^= byte == b'\'' && !(in_string && input[..at].ends_with(b"\\S\\"));
            (new_line, after_semicolon) = (false, byte == b';');
        }
        at += 1;
    }
    None
}

fn starts_statement(ahead: &[u8], before_data: bool) -> bool {
    let then = |skip: usize, signs: &[u8]| {
        ahead[skip + count_blanks(&ahead[skip..])..].first().is_some_and(|byte| signs.contains(byte))
    };
    let length = |from: usize, belongs: fn(&u8) -> bool| ahead[from..].iter().take_while(|byte| belongs(byte)).count();
    match ahead[0] {
        b'#' | b'@' => length(1, u8::is_ascii_digit) > 0 && then(1 + length(1, u8::is_ascii_digit), b"="),
        b'<' => before_data,
        _ => {
            let word = length(0, |byte| byte.is_ascii_alphanumeric() || b"_-!".contains(byte));
            match &ahead[..word].to_ascii_uppercase()[..] {
                b"ENDSEC" | b"END-ISO-10303-21" | b"HEADER" | b"ANCHOR" | b"REFERENCE" => then(word, b";"),
                b"DATA" => then(word, b";("),
                b"ENDSCOPE" => true,
                name => before_data && super::is_keyword(name) && then(word, b"("),
            }
        }
    }
}
