//! The fast path for finding the references of a simple instance as exporters write it.

use crate::Id;
use crate::syntax::number::plain_id;
use crate::syntax::{Token, plain_string};

/// Calls `found` with the position and the id of each reference in `body`, the checked text after an instance's first
/// parenthesis. It gives up at a comment, or at a string or an id that is not plain. The result says whether it reached
/// the end.
#[inline(always)]
pub(crate) fn plain_references(body: &[u8], mut found: impl FnMut(usize, Id)) -> bool {
    let (mut rest, mut depth, mut position) = (body, 0_usize, 0);
    while let [first, after @ ..] = rest {
        rest = after;
        match first {
            b'#' => {
                let Some((after, Token::Id(number))) = plain_id(rest) else { return false };
                found(position, Id::new(number));
                rest = after;
            }
            b'\'' => match plain_string(rest) {
                Some((after, _)) => rest = after,
                None => return false,
            },
            b'(' => depth += 1,
            b')' if depth == 0 => return true,
            b')' => depth -= 1,
            b'/' => return false,
            b',' => position += usize::from(depth == 0),
            _ => continue,
        }
        // A comma follows most values, and taking it here saves a jump that is hard to predict.
        if let [b',', after @ ..] = rest {
            position += usize::from(depth == 0);
            rest = after;
        }
    }
    false
}
