//! Brings one value into a type of the new release.

use crate::draft::{Draft, Fate};
use crate::plan::{admits, type_name};
use crate::report::ChangeKind::{self, Lost, Restated};
use crate::table;
use foldhash::HashSet;
use stepfile_ifc::Value;
use stepfile_ifc::express::{Aggregate, Enumeration, Select, Type};

/// The most characters that an IfcLabel or IfcIdentifier may have from IFC4 on.
const LABEL_WIDTH: usize = 255;

/// How IFC2X3 writes the stiffness of a rigid support, for which later releases write TRUE.
const RIGID: f64 = -1.0;

pub(crate) struct Conformer<'d, 'm> {
    draft: &'d Draft<'m>,
    /// What was done to the value. If this is empty, the value is unchanged.
    pub(crate) changes: Vec<(ChangeKind, &'static str)>,
    /// Whether the value referred to an instance that is gone, or that the new type does not admit.
    pub(crate) lost_reference: bool,
    /// Whether the value referred to an instance that is gone.
    pub(crate) met_removed: bool,
}

impl<'d, 'm> Conformer<'d, 'm> {
    pub(crate) fn new(draft: &'d Draft<'m>) -> Self {
        Self { draft, changes: Vec::new(), lost_reference: false, met_removed: false }
    }

    fn change(&mut self, value: &mut Value<'m>, new: Value<'m>, kind: ChangeKind, message: &'static str) -> bool {
        *value = new;
        self.record(kind, message);
        true
    }

    fn record(&mut self, kind: ChangeKind, message: &'static str) {
        if !self.changes.contains(&(kind, message)) {
            self.changes.push((kind, message));
        }
    }

    /// Changes `value` to fit `ty`, and says whether that was possible. `old` is the type that it had.
    pub(crate) fn conform(&mut self, value: &mut Value<'m>, ty: Type<'m>, old: Option<Type<'m>>) -> bool {
        const RETYPED: &str = "is written in the type that {to} gives it";
        match (&mut *value, ty.resolved()) {
            (Value::Null | Value::Derived | Value::ValueRef(_) | Value::Constant(_), _) => true,
            _ if type_name(ty) == "IfcStrippedOptional" => false,
            (Value::List(items), _) if type_name(ty) == "IfcCompoundPlaneAngleMeasure" => self.conform_angle(items),
            (Value::List(items), Type::Aggregate(aggregate)) => self.conform_list(items, aggregate),
            (Value::List(items), _) if items.len() == 1 => {
                let only = items.remove(0);
                self.change(value, only, Restated, RETYPED) && self.conform(value, ty, None)
            }
            (_, Type::Aggregate(_)) => {
                let list = Value::List(vec![value.clone()]);
                self.change(value, list, Restated, RETYPED) && self.conform(value, ty, None)
            }
            (Value::Ref(_), _) => self.conform_reference(value, ty),
            (Value::Typed(..), Type::Select(select)) => self.conform_typed(value, select),
            (Value::Typed(name, inner), _) => {
                let plain = match inner.as_enum() {
                    Some(flag) if ty.resolved() == Type::Real => Value::Real(if flag == "T" { RIGID } else { 0.0 }),
                    _ if name.eq_ignore_ascii_case(type_name(ty)) => (**inner).clone(),
                    _ => return false,
                };
                self.change(value, plain, Restated, RETYPED) && self.conform(value, ty, None)
            }
            (plain, Type::Select(select)) => {
                let Some(name) = old.map(type_name).filter(|name| select.defined_type(name).is_some()) else {
                    return false;
                };
                let is_rigid = *plain == Value::Real(RIGID) && select.defined_type("IfcBoolean").is_some();
                let typed = if is_rigid { Value::typed("IfcBoolean", true) } else { Value::typed(name, plain.clone()) };
                self.change(value, typed, Restated, RETYPED)
            }
            (Value::String(text), Type::String(width)) => {
                let most = width.max().filter(|&most| text.len() > most);
                let Some((cut, _)) = most.and_then(|most| text.char_indices().nth(most)) else { return true };
                let start = text[..cut].to_owned().into();
                self.change(value, start, Lost, "is cut to the length that {to} allows")
            }
            (Value::Enum(item), Type::String(_)) if old.is_none_or(|old| old.resolved() != Type::Boolean) => {
                let text = item.clone().into();
                self.change(value, text, Restated, RETYPED)
            }
            (Value::Enum(item), Type::Enumeration(items)) if has_item(items, item) => true,
            (Value::Enum(text) | Value::String(text), Type::Enumeration(items)) => match find_item(items, text) {
                Some(item) => self.change(value, Value::enumeration(item), Restated, RETYPED),
                None => false,
            },
            (Value::Enum(item), Type::Boolean) => matches!(&**item, "T" | "F"),
            (Value::Enum(item), Type::Logical) => matches!(&**item, "T" | "F" | "U"),
            (Value::Real(real), Type::Integer) => match whole(*real) {
                Some(integer) => self.change(value, integer.into(), Restated, "is written as an integer"),
                None => false,
            },
            (Value::Real(real), _) if type_name(ty) == "IfcPositiveLengthMeasure" => *real > 0.0,
            (Value::Real(_), Type::Real | Type::Number) => true,
            (Value::Integer(_), Type::Integer | Type::Real | Type::Number) => true,
            (Value::Binary(digits), Type::Binary(width)) => width.max().is_none_or(|bits| digits.len() <= 1 + bits / 4),
            _ => false,
        }
    }

    fn conform_reference(&mut self, value: &mut Value<'m>, ty: Type<'m>) -> bool {
        let Some(mut id) = value.as_id() else { return false };
        if let Some(&other) = self.draft.redirects.get(&id) {
            (id, self.met_removed) = (other, true);
            self.change(value, other.into(), Restated, "refers to the instance that has replaced its target");
        }
        let fate = self.draft.fate(id);
        let fits = match fate {
            Fate::Becomes(entity) => admits(ty, entity),
            Fate::Gone => false,
            Fate::Unknown => true,
        };
        self.lost_reference |= !fits;
        self.met_removed |= fate == Fate::Gone;
        fits
    }

    fn conform_list(&mut self, items: &mut Vec<Value<'m>>, aggregate: Aggregate<'m>) -> bool {
        // The rules ask that all values of a list have one type, so if one label must become a text, they all do.
        if let Type::Select(select) = aggregate.element().resolved()
            && items.iter().any(|item| is_too_long(item, select))
        {
            for item in items.iter_mut().filter(|item| item.untyped().as_str().is_some()) {
                self.widen(item);
            }
        }
        let (length, mut values_fit) = (items.len(), true);
        items.retain_mut(|item| {
            let fits = self.conform(item, aggregate.element(), None);
            values_fit &= fits || item.as_id().is_some();
            fits
        });
        if items.len() < length {
            self.record(Lost, "loses the members that {to} lacks or does not allow there");
        }
        if self.met_removed && aggregate.is_unique() {
            let mut seen = HashSet::default();
            items.retain(|item| item.as_id().is_none_or(|id| seen.insert(id)));
        }
        values_fit && items.len() >= aggregate.min() && aggregate.max().is_none_or(|most| items.len() <= most)
    }

    fn widen(&mut self, label: &mut Value<'m>) -> bool {
        let text = Value::typed("IfcText", label.untyped().clone());
        self.change(label, text, Restated, "becomes an IfcText, since it is too long for a label in {to}")
    }

    fn conform_typed(&mut self, value: &mut Value<'m>, select: Select<'m>) -> bool {
        if is_too_long(value, select) && select.defined_type("IfcText").is_some() {
            return self.widen(value);
        }
        let Value::Typed(name, inner) = value else { return false };
        if let Some(own) = select.defined_type(name) {
            if self.conform(inner, Type::Defined(own), None) {
                return true;
            } else if own.name() != "IfcCountMeasure" {
                return false;
            }
        }
        let is_member = |name: &&str| select.defined_type(name).is_some();
        let underlying = self.draft.model.schema().defined_type(name).map(|own| type_name(own.underlying()));
        let (general, kind) = match (underlying.filter(is_member), &**inner) {
            (Some(underlying), _) => (underlying, Restated),
            _ if name == "IFCCOUNTMEASURE" => ("IfcNumericMeasure", Restated),
            (None, Value::String(_)) => ("IfcText", Lost),
            (None, Value::Real(_)) => ("IfcReal", Lost),
            (None, Value::Integer(_)) => ("IfcInteger", Lost),
            _ => return false,
        };
        let general_value = Value::typed(general, (**inner).clone());
        is_member(&general) && self.change(value, general_value, kind, "keeps its value under a more general type")
    }

    /// Gives all parts of a compound angle the sign of the first that is not zero, and carries what is too large.
    fn conform_angle(&mut self, parts: &mut Vec<Value<'m>>) -> bool {
        /// The millionths of a second in a degree, a minute, a second, and a millionth.
        const WEIGHTS: [i128; 4] = [3_600_000_000, 60_000_000, 1_000_000, 1];
        let Some(old) = parts.iter().map(Value::as_integer).collect::<Option<Vec<_>>>() else { return false };
        let sign = old.iter().find(|&&part| part != 0).map_or(1, |part| i128::from(part.signum()));
        let mut rest: i128 = old.iter().zip(WEIGHTS).map(|(&part, weight)| i128::from(part).abs() * weight).sum();
        if self.draft.to == stepfile_ifc::Release::Ifc2x3 && rest >= 360 * WEIGHTS[0] && sign > 0 {
            return false;
        }
        let next_part = |weight: &i128| {
            let part = rest / weight;
            rest %= weight;
            Value::from(sign * part)
        };
        let new: Vec<_> = WEIGHTS.iter().take(old.len()).map(next_part).collect();
        if new != *parts {
            *parts = new;
            self.record(Restated, "has its parts brought to one sign and within their ranges");
        }
        matches!(old.len(), 3 | 4)
    }
}

fn is_too_long(value: &Value<'_>, select: Select<'_>) -> bool {
    let Value::Typed(name, inner) = value else { return false };
    let is_limited = || {
        let ty = select.defined_type(name).map(|own| own.underlying().resolved());
        matches!(ty, Some(Type::String(width)) if width.max().is_some())
    };
    inner.as_str().is_some_and(|text| text.len() > LABEL_WIDTH && text.chars().count() > LABEL_WIDTH) && is_limited()
}

/// The integer that a real equals exactly.
pub(crate) fn whole(real: f64) -> Option<i64> {
    (real.fract() == 0.0 && real.abs() < 9e18).then_some(real as i64)
}

pub(crate) fn has_item(items: Enumeration<'_>, item: &str) -> bool {
    items.items().any(|own| own == item)
}

/// The item that a text names, perhaps in the spelling of another release.
pub(crate) fn find_item<'m>(items: Enumeration<'m>, text: &str) -> Option<&'m str> {
    let is_respelt = |item| table::RENAMED_ITEMS.iter().any(|&pair| pair == (item, text) || pair == (text, item));
    items.items().find(|&item| item.eq_ignore_ascii_case(text) || is_respelt(item))
}
