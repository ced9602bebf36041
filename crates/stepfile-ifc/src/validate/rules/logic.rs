//! The three-valued logic of EXPRESS.

use std::cmp::Ordering;

/// True, false, or `None` for unknown.
pub(super) type Truth = Option<bool>;

/// False if one is false. Otherwise unknown if one is unknown.
pub(super) fn all(truths: impl IntoIterator<Item = Truth>) -> Truth {
    let mut result = Some(true);
    for truth in truths {
        match truth {
            Some(false) => return Some(false),
            Some(true) => {}
            None => result = None,
        }
    }
    result
}

/// True if one is true. Otherwise unknown if one is unknown.
pub(super) fn any(truths: impl IntoIterator<Item = Truth>) -> Truth {
    not(all(truths.into_iter().map(not)))
}

pub(super) fn not(truth: Truth) -> Truth {
    truth.map(|truth| !truth)
}

/// `left < right`, which is unknown if either is unknown or NaN.
pub(super) fn less(left: Option<f64>, right: Option<f64>) -> Truth {
    left?.partial_cmp(&right?).map(Ordering::is_lt)
}

/// `left <= right`, which is unknown if either is unknown or NaN.
pub(super) fn at_most(left: Option<f64>, right: Option<f64>) -> Truth {
    not(less(right, left))
}

/// The numbers that a rule allows.
#[derive(Clone, Copy)]
pub(super) enum Bounds {
    Above(i32),
    AtLeast(i32),
    /// Both ends are included.
    Within(i32, i32),
    /// The lower end is included, and the upper one is not.
    UpTo(i32, i32),
}

impl Bounds {
    pub(super) fn admit(self, number: Option<f64>) -> Truth {
        let end = |end: i32| Some(f64::from(end));
        match self {
            Self::Above(low) => less(end(low), number),
            Self::AtLeast(low) => at_most(end(low), number),
            Self::Within(low, high) => all([at_most(end(low), number), at_most(number, end(high))]),
            Self::UpTo(low, high) => all([at_most(end(low), number), less(number, end(high))]),
        }
    }
}
