//! Works out the bounds and widths that are plain integer arithmetic.

use foldhash::{HashMap, HashSet};

use crate::name::{Caseless, Name};
use crate::syntax::tree::{BinaryOp, Expr, Scope, UnaryOp};

/// A constant may use one that is declared later, so this makes several passes. Constants in a cycle stay unknown.
const PASSES: usize = 8;

pub(super) struct Constants<'t> {
    text: &'t str,
    values: HashMap<Caseless<'t>, i64>,
}

impl<'t> Constants<'t> {
    pub(super) fn new(text: &'t str, scope: &Scope) -> Self {
        let mut constants = Self { text, values: HashMap::default() };
        for _ in 0..PASSES {
            for constant in &scope.constants {
                if let Some(value) = constants.fold(&constant.value) {
                    constants.values.insert(constants.key(constant.name), value);
                }
            }
        }
        // An attribute hides a constant of the same name. So such a name is left unknown, which is safer than a wrong bound.
        let attributes = scope.entities.iter().flat_map(|entity| &entity.attributes).flat_map(|group| &group.names);
        let hidden: HashSet<_> = attributes.map(|attribute| constants.key(attribute.name)).collect();
        constants.values.retain(|name, _| !hidden.contains(name));
        constants
    }

    fn key(&self, name: Name) -> Caseless<'t> {
        Caseless(&self.text[name.range()])
    }

    pub(super) fn fold(&self, expr: &Expr) -> Option<i64> {
        match expr {
            Expr::Integer(value) => Some(*value),
            Expr::Name(name) => self.values.get(&self.key(*name)).copied(),
            Expr::Unary(UnaryOp::Plus, operand) => self.fold(operand),
            Expr::Unary(UnaryOp::Minus, operand) => self.fold(operand)?.checked_neg(),
            Expr::Chain(first, rest) => {
                rest.iter().try_fold(self.fold(first)?, |left, (op, right)| apply(*op, left, self.fold(right)?))
            }
            _ => None,
        }
    }
}

fn apply(operator: BinaryOp, left: i64, right: i64) -> Option<i64> {
    match operator {
        BinaryOp::Add => left.checked_add(right),
        BinaryOp::Subtract => left.checked_sub(right),
        BinaryOp::Multiply => left.checked_mul(right),
        BinaryOp::Div if left >= 0 && right > 0 => Some(left / right),
        BinaryOp::Mod if left >= 0 && right > 0 => Some(left % right),
        BinaryOp::Power => left.checked_pow(right.try_into().ok()?),
        _ => None,
    }
}
