//! Random values, each with one way to write it. This uses neither the crate's reader nor its writer, since it is to
//! test them.

use super::pen::Pen;
use crate::{Record, Value};

const DIGITS: &str = "0123456789";
const LETTERS: &str = "AEXNF_Z019";

impl Pen<'_, '_> {
    pub(super) fn name(&mut self) -> String {
        let stem = self.dice.pick(&["POINT", "A", "IFCWALL", "E", "IFCRELCONTAINEDINSPATIALSTRUCTURE", "NAN", "DATA"]);
        let most = self.dice.pick(&[0, 0, 0, 3, 12, 70]);
        format!("{stem}{}", self.dice.text(LETTERS, most))
    }

    pub(super) fn keyword(&mut self) -> String {
        let prefix = if self.exotic { self.dice.pick(&["", "", "!", "_"]) } else { "" };
        let keyword = format!("{prefix}{}", self.name());
        let written = self.in_any_case(&keyword);
        self.token(&written);
        keyword
    }

    pub(super) fn record(&mut self) -> Record<'static> {
        let (name, count) = (self.keyword(), self.dice.below(7));
        Record::new(name, self.list(count, |pen, _| pen.value(0)))
    }

    pub(super) fn value(&mut self, depth: usize) -> Value<'static> {
        match self.dice.below(16) {
            1..=3 if !self.ids.is_empty() => {
                let id = self.dice.pick(&self.ids);
                self.id('#', id);
                Value::Ref(id)
            }
            4 => self.integer(),
            5 | 6 => self.real(),
            7 | 8 => self.string(),
            9 => {
                let item = self.name();
                let written = self.in_any_case(&item);
                self.token(&format!(".{written}."));
                Value::Enum(item.into())
            }
            10..=12 if depth < 9 => {
                let count = if depth == 0 && self.dice.one_in(16) { 40 } else { self.dice.below(4) };
                Value::List(self.list(count, |pen, _| pen.value(depth + 1)))
            }
            13 if depth < 9 && !self.before_data => {
                let name = self.keyword();
                Value::typed(name, self.list(1, |pen, _| pen.value(depth + 1)).remove(0))
            }
            14 if !self.before_data => {
                self.token("*");
                Value::Derived
            }
            15 if self.exotic || self.before_data || self.dice.one_in(4) => self.rare_value(),
            _ => {
                self.token("$");
                Value::Null
            }
        }
    }

    pub(super) fn resource(&mut self, stem: &str) -> String {
        let uri = format!("{stem}{}", self.dice.text("az09#/*.;'(%=", 10));
        self.token(&format!("<{uri}>"));
        uri
    }

    fn rare_value(&mut self) -> Value<'static> {
        match self.dice.below(4) {
            1 if self.before_data => Value::Resource(self.resource("other.stp#").into()),
            2 if self.edition == 3 => {
                let name = format!("{}{}", self.dice.pick(&["#", "@"]), self.name());
                self.token(&name);
                Value::Constant(name.into())
            }
            3 if !self.value_ids.is_empty() => {
                let id = self.dice.pick(&self.value_ids);
                self.id('@', id);
                Value::ValueRef(id)
            }
            _ => {
                let hex = self.dice.text("0123456789ABCDEF", 9);
                let digits = format!("{}{hex}", if hex.is_empty() { 0 } else { self.dice.below(4) });
                self.token(&format!("\"{digits}\""));
                Value::Binary(digits.into())
            }
        }
    }

    fn integer(&mut self) -> Value<'static> {
        let magnitude = (self.dice.number() >> if self.exotic { 1 } else { 20 }) as i64;
        let integer = self.dice.pick(&[magnitude, magnitude, -magnitude, -1 - magnitude]);
        let serialized = if self.dice.one_in(8) { format!("{integer:+04}") } else { integer.to_string() };
        self.token(&serialized);
        Value::Integer(integer)
    }

    fn real(&mut self) -> Value<'static> {
        let (sign, most) = (self.dice.pick(&["", "-", "", "+"]), self.dice.pick(&[2, 4, 4, 18]));
        let whole = format!("{}{}", self.dice.below(10), self.dice.text(DIGITS, if self.exotic { most } else { 3 }));
        let mut serialized = format!("{sign}{whole}.{}", self.dice.text(DIGITS, most));
        if self.dice.one_in(3) {
            let (sign, end) = self.dice.pick(&[("", 25), ("-", 25), ("+", 25), ("-0", 25), ("", 285), ("-", 345)]);
            serialized += &format!("E{sign}{}", self.dice.below(end));
        }
        if self.careless && self.dice.one_in(2) {
            serialized = self.in_any_case(&serialized.replace(".E", "E"));
        }
        self.token(&serialized);
        Value::Real(serialized.parse().unwrap_or_default())
    }

    pub(super) fn string(&mut self) -> Value<'static> {
        let (mut serialized, mut meant, mut cyrillic) = (String::from("'"), String::new(), false);
        for _ in 0..self.dice.below(5) {
            let (written, text) = self.string_piece(&mut cyrillic);
            serialized += &written;
            meant += &text;
        }
        self.token(&(serialized + "'"));
        meant.into()
    }

    /// As written, and as meant.
    fn string_piece(&mut self, cyrillic: &mut bool) -> (String, String) {
        let same = |text: String| (text.clone(), text);
        match self.dice.below(14) {
            2 => same(self.dice.pick(&[";#1=A(", ");", "/*", "*/", "ENDSEC;", "#7", ",", "\"", "S", "X2"]).into()),
            3 if self.dice.one_in(4) => same("long text; ".repeat(self.dice.pick(&[6, 6, 24, 30, 400]))),
            4 => ("''".into(), "'".into()),
            5 => ("\\\\".into(), "\\".into()),
            6 => {
                let code = self.dice.below(256) as u8;
                (format!("\\X\\{code:02X}"), char::from(code).into())
            }
            7 => self.hex_run('2', 4, 0x1_0000),
            8 if *cyrillic => {
                let letter = self.dice.below(64) as u8;
                let meant = char::from_u32(0x410 + u32::from(letter)).unwrap_or_default();
                (format!("\\S\\{}", char::from(b'0' + letter)), meant.into())
            }
            8 | 9 if !*cyrillic => {
                let byte = self.dice.pick(b"Di \\'~;S");
                (format!("\\S\\{}", char::from(byte)), char::from(byte + 128).into())
            }
            10 => self.hex_run('4', 8, 0x11_0000),
            11 if self.exotic => {
                *cyrillic = !*cyrillic;
                (if *cyrillic { "\\PE\\" } else { "\\PA\\" }.into(), String::new())
            }
            12 if self.exotic && !self.before_data => (self.dice.pick(&["\\N\\", "\\F\\"]).into(), String::new()),
            12 | 13 if self.edition == 3 || self.careless => same(self.dice.pick(&["é", "森", "🌳"]).into()),
            _ => same(self.dice.text("abcXYZ 019_$.-", 12)),
        }
    }

    fn hex_run(&mut self, kind: char, width: usize, end: usize) -> (String, String) {
        let count = 1 + self.dice.below(4);
        let text: String = (0..count).map(|_| char::from_u32(self.dice.below(end) as u32).unwrap_or('é')).collect();
        let digits: String = text.chars().map(|character| format!("{:0width$X}", u32::from(character))).collect();
        (format!("\\X{kind}\\{}\\X0\\", self.in_any_case(&digits)), text)
    }
}
