//! Expressions and literals.

use super::cursor::Parser;
use super::lexer::Kind;
use super::tree::{BinaryOp, Element, Expr, Interval, Qualifier, UnaryOp};
use crate::error::Result;

struct Level {
    operators: &'static [(&'static str, BinaryOp)],
    /// The grammar allows `a + b + c`, but neither `a < b < c` nor `a ** b ** c`.
    repeats: bool,
}

/// From the loosest to the tightest. Unary operators bind tighter still, so `-2 ** 2` is 4.
const LEVELS: [Level; 4] = {
    use BinaryOp::*;
    [
        Level {
            operators: &[
                ("=", Equal),
                ("<>", NotEqual),
                ("<", Less),
                ("<=", LessOrEqual),
                (">", Greater),
                (">=", GreaterOrEqual),
                (":=:", Same),
                (":<>:", NotSame),
                ("IN", In),
                ("LIKE", Like),
            ],
            repeats: false,
        },
        Level { operators: &[("+", Add), ("-", Subtract), ("OR", Or), ("XOR", Xor)], repeats: true },
        Level {
            operators: &[("*", Multiply), ("/", Divide), ("DIV", Div), ("MOD", Mod), ("AND", And), ("||", Combine)],
            repeats: true,
        },
        Level { operators: &[("**", Power)], repeats: false },
    ]
};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expr> {
        self.chain(&LEVELS)
    }

    /// An expression without a comparison.
    fn simple_expression(&mut self) -> Result<Expr> {
        self.chain(&LEVELS[1..])
    }

    fn chain(&mut self, levels: &[Level]) -> Result<Expr> {
        let Some((level, tighter)) = levels.split_first() else { return self.nested(Self::factor) };
        let first = self.chain(tighter)?;
        let mut rest = Vec::new();
        while let Some(operator) = self.choose(level.operators) {
            rest.push((operator, self.chain(tighter)?));
            if !level.repeats {
                break;
            }
        }
        Ok(if rest.is_empty() { first } else { Expr::Chain(Box::new(first), rest) })
    }

    fn factor(&mut self) -> Result<Expr> {
        if let Some(operator) = self.choose(&[("+", UnaryOp::Plus), ("-", UnaryOp::Minus), ("NOT", UnaryOp::Not)]) {
            return Ok(Expr::Unary(operator, Box::new(self.nested(Self::factor)?)));
        }
        let base = self.primary()?;
        let qualifiers = self.qualifiers()?;
        Ok(if qualifiers.is_empty() { base } else { Expr::Qualified(Box::new(base), qualifiers) })
    }

    fn primary(&mut self) -> Result<Expr> {
        if self.at_name() {
            let name = self.advance();
            Ok(if self.at("(") { Expr::Call(name, self.arguments()?) } else { Expr::Name(name) })
        } else if self.eat("(") {
            self.before(")", Self::expression)
        } else if self.eat("[") {
            self.before("]", Self::aggregate_initializer)
        } else if self.eat("{") {
            self.before("}", Self::interval)
        } else if self.eat("QUERY") {
            self.before(")", Self::query)
        } else {
            self.literal()
        }
    }

    pub(super) fn arguments(&mut self) -> Result<Vec<Expr>> {
        if self.sees(1, ")") {
            self.expect("(")?;
            self.advance();
            return Ok(Vec::new());
        }
        self.list(Self::expression)
    }

    pub(super) fn qualifiers(&mut self) -> Result<Vec<Qualifier>> {
        let mut qualifiers = Vec::new();
        loop {
            qualifiers.push(if self.eat(".") {
                Qualifier::Attribute(self.word()?)
            } else if self.eat("\\") {
                Qualifier::Group(self.name()?)
            } else if self.eat("[") {
                self.before("]", Self::index)?
            } else {
                return Ok(qualifiers);
            });
        }
    }

    fn index(&mut self) -> Result<Qualifier> {
        let first = self.expression()?;
        Ok(match self.after(":", Self::expression)? {
            Some(last) => Qualifier::Range(first, last),
            None => Qualifier::Index(first),
        })
    }

    fn aggregate_initializer(&mut self) -> Result<Expr> {
        if self.at("]") {
            return Ok(Expr::Aggregate(Vec::new()));
        }
        self.separated(",", |p| Ok(Element { value: p.expression()?, repetitions: p.after(":", Self::expression)? }))
            .map(Expr::Aggregate)
    }

    fn interval(&mut self) -> Result<Expr> {
        let included = |p: &mut Self| p.choose(&[("<", false), ("<=", true)]).ok_or_else(|| p.expected("`<` or `<=`"));
        Ok(Expr::Interval(Box::new(Interval {
            low: self.simple_expression()?,
            low_included: included(self)?,
            item: self.simple_expression()?,
            high_included: included(self)?,
            high: self.simple_expression()?,
        })))
    }

    fn query(&mut self) -> Result<Expr> {
        self.expect("(")?;
        Ok(Expr::Query {
            variable: self.before("<*", Self::name)?,
            source: Box::new(self.before("|", Self::simple_expression)?),
            condition: Box::new(self.expression()?),
        })
    }

    fn literal(&mut self) -> Result<Expr> {
        let text = self.spelling();
        let unquoted = || &text[1..text.len() - 1];
        let literal = match self.kind() {
            Kind::Integer => Expr::Integer(text.parse().map_err(|_| self.error("this integer exceeds 64 bits"))?),
            Kind::Real => Expr::Real(text.parse().map_err(|_| self.error("this real is malformed"))?),
            Kind::String => Expr::String(unquoted().replace("''", "'")),
            Kind::EncodedString => Expr::String(
                decode_characters(unquoted()).ok_or_else(|| self.error("this string encodes no valid characters"))?,
            ),
            Kind::Binary => Expr::Binary(text.bytes().skip(1).map(|bit| bit == b'1').collect()),
            _ if self.at("SELF") => Expr::SelfValue,
            _ if self.at("?") => Expr::Indeterminate,
            _ if self.at("TRUE") => Expr::Logical(Some(true)),
            _ if self.at("FALSE") => Expr::Logical(Some(false)),
            _ if self.at("UNKNOWN") => Expr::Logical(None),
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        Ok(literal)
    }
}

fn decode_characters(hex: &str) -> Option<String> {
    (0..hex.len()).step_by(8).map(|at| char::from_u32(u32::from_str_radix(hex.get(at..at + 8)?, 16).ok()?)).collect()
}
