//! What IDS accepts for one name or value: a simple value, or a restriction of XML Schema.

use regex_automata::meta::Regex;
use std::hash::{Hash, Hasher};

/// Two reals are equal if they differ by at most this fraction of the expected one, plus this amount.
const TOLERANCE: f64 = 1e-6;

/// A value of a model, in the form in which IDS compares it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Datum<'a> {
    /// A string, or an item of an enumeration.
    Text(&'a str),
    Boolean(bool),
    Integer(i64),
    /// A real. A measure is in SI units.
    Real(f64),
    /// A reference, a list or a binary, which no constraint accepts.
    Other,
}

/// The values that satisfy every part that is given. A simple value is a list of one option.
#[derive(Debug, Default)]
pub(crate) struct Constraint {
    /// The parts as the file has them, which decide whether two constraints are the same.
    source: Vec<(&'static str, String)>,
    /// The options, sorted. Those that are numbers are also in the next two lists.
    options: Vec<String>,
    reals: Vec<f64>,
    integers: Vec<i64>,
    /// A value must match one of these.
    patterns: Vec<Regex>,
    lower: Option<Bound>,
    upper: Option<Bound>,
    least_length: Option<usize>,
    most_length: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
struct Bound {
    value: f64,
    inclusive: bool,
}

/// The names of the parts that [`Constraint::add_limit`] takes, with their words in a message.
pub(crate) const LIMITS: [(&str, &str); 7] = [
    ("minInclusive", "at least"),
    ("minExclusive", "more than"),
    ("maxInclusive", "at most"),
    ("maxExclusive", "less than"),
    ("length", "a length of"),
    ("minLength", "a length of at least"),
    ("maxLength", "a length of at most"),
];
pub(crate) const OPTION: &str = "enumeration";
pub(crate) const PATTERN: &str = "pattern";

/// A number in the form of xs:double. Any other text is simply not a number, which is no error.
fn parse_real(text: &str) -> Option<f64> {
    let text = text.trim();
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    text.parse().ok().filter(|_| is_plain || text == "INF" || text == "-INF")
}

/// The standard's test cases count the two ends of the tolerance as equal. The last term allows for the rounding of
/// those ends to binary.
fn is_close(actual: f64, expected: f64) -> bool {
    let allowed = (expected.abs() + 1.0) * TOLERANCE + 4.0 * f64::EPSILON * actual.abs().max(expected.abs());
    actual == expected || (allowed.is_finite() && (actual - expected).abs() <= allowed)
}

impl Constraint {
    pub(crate) fn add_option(&mut self, text: &str) {
        self.source.push((OPTION, text.to_owned()));
        self.options.push(text.to_owned());
        self.reals.extend(parse_real(text));
        // An option that is not an integer can still match a text or a real.
        self.integers.extend(text.trim().parse::<i64>().ok());
    }

    pub(crate) fn add_pattern(&mut self, source: &str, regex: Regex) {
        self.source.push((PATTERN, source.to_owned()));
        self.patterns.push(regex);
    }

    /// Adds one of [`LIMITS`], or says what is wrong with it.
    pub(crate) fn add_limit(&mut self, name: &'static str, text: &str) -> Result<(), &'static str> {
        let is_repeated = if name.ends_with("clusive") {
            let value = parse_real(text).ok_or("is not a number, such as 1.5 or 1.5e3")?;
            let side = if name.starts_with("min") { &mut self.lower } else { &mut self.upper };
            side.replace(Bound { value, inclusive: name.ends_with("Inclusive") }).is_some()
        } else {
            let length = text.trim().parse().map_err(|_| "is not a number of characters")?;
            (name != "maxLength" && self.least_length.replace(length).is_some())
                | (name != "minLength" && self.most_length.replace(length).is_some())
        };
        self.source.push((name, text.trim().to_owned()));
        if is_repeated { Err("sets a limit that the restriction already has") } else { Ok(()) }
    }

    /// Must be called after the last part is added.
    pub(crate) fn finish(mut self) -> Self {
        self.options.sort_unstable();
        self.options.dedup();
        self
    }

    /// The values of the parts with this name, in file order.
    pub(crate) fn parts<'c>(&'c self, name: &'c str) -> impl Iterator<Item = &'c str> {
        self.source.iter().filter(move |(part, _)| *part == name).map(|(_, value)| value.as_str())
    }

    /// Its options, sorted. If there are any, no other text can match.
    pub(crate) fn options(&self) -> &[String] {
        &self.options
    }

    /// The text of a simple value.
    pub(crate) fn only_option(&self) -> Option<&str> {
        if let [(OPTION, text)] = self.source.as_slice() { Some(text) } else { None }
    }

    pub(crate) fn has_range(&self) -> bool {
        self.lower.is_some() || self.upper.is_some()
    }

    /// Whether it has a pattern or a length, which only a text can satisfy.
    pub(crate) fn needs_text(&self) -> bool {
        !self.patterns.is_empty() || self.least_length.is_some() || self.most_length.is_some()
    }

    pub(crate) fn accepts(&self, datum: Datum<'_>) -> bool {
        let is_open = self.options.is_empty();
        match datum {
            Datum::Text(text) => self.accepts_text(text),
            _ if self.needs_text() => false,
            Datum::Boolean(value) => {
                let words = if value { ["true", "1"] } else { ["false", "0"] };
                !self.has_range() && (is_open || self.options.iter().any(|option| words.contains(&option.trim())))
            }
            Datum::Integer(value) => self.is_in_range(value as f64) && (is_open || self.integers.contains(&value)),
            Datum::Real(value) => {
                self.is_in_range(value) && (is_open || self.reals.iter().any(|&option| is_close(value, option)))
            }
            Datum::Other => false,
        }
    }

    pub(crate) fn accepts_text(&self, text: &str) -> bool {
        if let Some(only) = self.only_option() {
            return only == text;
        }
        let length = || text.chars().count();
        !self.has_range()
            && (self.options.is_empty() || self.options.binary_search_by(|option| option.as_str().cmp(text)).is_ok())
            && self.least_length.is_none_or(|least| length() >= least)
            && self.most_length.is_none_or(|most| length() <= most)
            && (self.patterns.is_empty() || self.patterns.iter().any(|pattern| pattern.is_match(text)))
    }

    /// A range has no tolerance.
    fn is_in_range(&self, value: f64) -> bool {
        self.lower.is_none_or(|lower| value > lower.value || (lower.inclusive && value == lower.value))
            && self.upper.is_none_or(|upper| value < upper.value || (upper.inclusive && value == upper.value))
    }

    /// Whether the whole of an interval is in its range. An end that is `None` is unlimited.
    pub(crate) fn contains_interval(&self, low: Option<f64>, high: Option<f64>) -> bool {
        low.map_or(self.lower.is_none(), |low| self.is_in_range(low))
            && high.map_or(self.upper.is_none(), |high| self.is_in_range(high))
    }

    /// Whether one of its options lies in an interval. An end that is `None` is unlimited.
    pub(crate) fn has_option_within(&self, low: Option<f64>, high: Option<f64>) -> bool {
        let is_within = |&option: &f64| low.is_none_or(|low| low <= option) && high.is_none_or(|high| option <= high);
        !self.needs_text() && self.reals.iter().any(is_within)
    }

    /// Whether there is a text, other than the empty one, that it may accept.
    pub(crate) fn can_accept_text(&self) -> bool {
        let lengths_fit = self.most_length.is_none_or(|most| most >= self.least_length.unwrap_or(0).max(1));
        let is_accepted = |option: &String| !option.is_empty() && self.accepts_text(option);
        !self.has_range() && lengths_fit && (self.options.is_empty() || self.options.iter().any(is_accepted))
    }

    /// Whether there is a number that it accepts; an integer, if `whole`.
    pub(crate) fn can_accept_number(&self, whole: bool) -> bool {
        match (self.options.is_empty(), self.lower, self.upper) {
            _ if self.needs_text() => false,
            (false, ..) if whole => self.integers.iter().any(|&option| self.is_in_range(option as f64)),
            (false, ..) => self.reals.iter().any(|&option| self.is_in_range(option)),
            (true, Some(lower), Some(upper)) => lower.value < upper.value || self.is_in_range(lower.value),
            (true, ..) => true,
        }
    }
}

impl PartialEq for Constraint {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl Eq for Constraint {}

impl Hash for Constraint {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.source.hash(state);
    }
}
