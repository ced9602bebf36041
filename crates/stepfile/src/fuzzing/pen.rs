//! Lays tokens out in the many ways that the standard allows.

use super::dice::Dice;
use crate::Id;

const COMMENTS: [&str; 8] = [
    "/**/",
    "/* *\r\n/",
    "/* note */",
    "/* it's */",
    "/*;\n#1=A(#2);\n#2=B();*/",
    "/***/",
    "/*/ (\" /* */",
    "/* ENDSEC; \\S\\*/",
];

pub(super) struct Pen<'u, 'a> {
    pub(super) dice: Dice<'u, 'a>,
    pub(super) text: String,
    pub(super) edition: usize,
    /// What `#` and `@` may name.
    pub(super) ids: Vec<Id>,
    pub(super) value_ids: Vec<Id>,
    /// Whether this statement may use forms that exporters never write. The other statements suit the lane.
    pub(super) exotic: bool,
    /// ANCHOR and REFERENCE allow no print hints, and values of their own.
    pub(super) before_data: bool,
    line_end: &'static str,
    spaced: bool,
    /// Whether even ordinary statements have comments.
    commented: bool,
    /// Whether the file has the habits of a careless exporter, each of which gives a warning: mixed case, loose reals,
    /// and raw UTF-8 in any edition. Only a near miss may have them.
    pub(super) careless: bool,
    exotic_odds: usize,
}

impl<'u, 'a> Pen<'u, 'a> {
    pub(super) fn new(mut dice: Dice<'u, 'a>, careless: bool) -> Self {
        let (edition, line_end) = (dice.pick(&[2, 1, 3]), dice.pick(&["\n", "\r\n", "\n", "\r", "", "\n\n"]));
        let (spaced, exotic_odds) = (dice.one_in(3), dice.pick(&[200, 20, 4, 1]));
        let (text, ids, value_ids) = Default::default();
        let (exotic, before_data, commented) = (false, false, dice.one_in(3));
        Self {
            dice,
            text,
            edition,
            ids,
            value_ids,
            exotic,
            before_data,
            line_end,
            spaced,
            commented,
            careless,
            exotic_odds,
        }
    }

    pub(super) fn token(&mut self, token: &str) {
        self.gap();
        if self.exotic && self.dice.one_in(6) {
            let (before, after) = token.split_at(self.break_in(token));
            self.text.extend([before, self.dice.pick(&["\n", "\r\n", "\r", "\t"]), after]);
        } else {
            self.text.push_str(token);
        }
    }

    /// `text`, or with its letters in lower case from some point on if the exporter is careless.
    pub(super) fn in_any_case(&mut self, text: &str) -> String {
        let kept = if self.careless && self.dice.one_in(3) { self.dice.below(text.len()) } else { text.len() };
        text[..kept].to_owned() + &text[kept..].to_ascii_lowercase()
    }

    pub(super) fn id(&mut self, sign: char, id: Id) {
        let zeros = if self.exotic { self.dice.pick(&["", "", "0", "000000000000000000000"]) } else { "" };
        self.token(&format!("{sign}{zeros}{}", id.get()));
    }

    pub(super) fn end_statement(&mut self) {
        self.token(";");
        self.text.push_str(self.line_end);
        self.exotic = self.dice.one_in(self.exotic_odds);
    }

    pub(super) fn statement(&mut self, keyword: &str) {
        self.token(keyword);
        self.end_statement();
    }

    /// `count` things between parentheses.
    pub(super) fn list<T>(&mut self, count: usize, mut item: impl FnMut(&mut Self, usize) -> T) -> Vec<T> {
        self.token("(");
        let each = |index| {
            if index > 0 {
                self.token(",");
            }
            item(self, index)
        };
        let items = (0..count).map(each).collect();
        self.token(")");
        items
    }

    fn break_in(&mut self, token: &str) -> usize {
        (self.dice.below(token.len())..).find(|&at| token.is_char_boundary(at)).unwrap_or(0)
    }

    fn gap(&mut self) {
        if self.exotic && !self.text.is_empty() && self.dice.one_in(5) {
            let hint = if self.before_data { " " } else { self.dice.pick(&["\\N\\", "\\F\\"]) };
            let comment = self.dice.pick(&COMMENTS);
            self.text.push_str(self.dice.pick(&[comment, comment, hint, "\t", "\x0C", "\x7F"]));
        }
        if self.commented && !self.text.is_empty() && self.dice.one_in(8) {
            let long = format!("/* {} */", "it's #1=A(\"é\"); / * ".repeat(self.dice.pick(&[3, 4, 14, 30])));
            let comment = if self.dice.one_in(12) { &long } else { self.dice.pick(&COMMENTS) };
            self.text.push_str(comment);
        }
        if self.spaced && !self.text.is_empty() {
            match self.dice.below(64) {
                ..40 => {}
                40..60 => self.text.push(' '),
                60..63 => self.text.extend([self.line_end, "  "]),
                _ => self.text.push_str(&" ".repeat(self.dice.below(140))),
            }
        }
    }
}
