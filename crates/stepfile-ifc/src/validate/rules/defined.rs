//! The rules of defined types, such as that an IfcPositiveLengthMeasure is greater than 0.

use super::Outcomes;
use super::catalogue::Rule;
use super::logic::Bounds::{self, Above, AtLeast, UpTo, Within};
use super::logic::{Truth, all, any};
use super::reader::{MAX_NESTING, Node};
use super::value::{Value, with_underlying};
use super::{shortcuts, wording};
use crate::validate::findings::Place;
use stepfile_express::{DefinedType, Schema, Type};

/// What a rule demands of a value.
#[derive(Clone, Copy)]
pub(super) enum TypeDemand {
    InRange(Bounds),
    OneOf(&'static [&'static str]),
    /// The part of a compound angle at this index is in a range.
    AnglePart(usize, Bounds),
    /// This many parts of a compound angle, from the first on, do not differ in their signs.
    OneSign(usize),
}

const BOX_ALIGNMENTS: &[&str] = &[
    "top-left",
    "top-middle",
    "top-right",
    "middle-left",
    "center",
    "middle-right",
    "bottom-left",
    "bottom-middle",
    "bottom-right",
];
const FONT_WEIGHTS: &[&str] = &["normal", "small-caps", "100", "200", "300", "400", "500", "600", "700", "800", "900"];

impl TypeDemand {
    fn of(defined_type: &str, label: &str) -> Option<Self> {
        use TypeDemand::*;
        Some(match defined_type {
            "IfcCardinalPointReference" | "IfcHeatingValueMeasure" | "IfcPositiveInteger" => InRange(Above(0)),
            "IfcPositiveLengthMeasure" | "IfcPositivePlaneAngleMeasure" | "IfcPositiveRatioMeasure" => {
                InRange(Above(0))
            }
            "IfcNonNegativeLengthMeasure" => InRange(AtLeast(0)),
            "IfcNormalisedRatioMeasure" | "IfcSpecularRoughness" => InRange(Within(0, 1)),
            "IfcDimensionCount" => InRange(Within(1, 3)),
            "IfcPHMeasure" => InRange(Within(0, 14)),
            "IfcMonthInYearNumber" => InRange(Within(1, 12)),
            "IfcDayInMonthNumber" => InRange(Within(1, 31)),
            "IfcDayInWeekNumber" => InRange(Within(1, 7)),
            "IfcDaylightSavingHour" => InRange(Within(0, 2)),
            "IfcHourInDay" => InRange(UpTo(0, 24)),
            "IfcMinuteInHour" | "IfcSecondInMinute" => InRange(UpTo(0, 60)),
            "IfcBoxAlignment" => OneOf(BOX_ALIGNMENTS),
            "IfcFontStyle" => OneOf(&["normal", "italic", "oblique"]),
            "IfcFontVariant" => OneOf(&["normal", "small-caps"]),
            "IfcFontWeight" => OneOf(FONT_WEIGHTS),
            "IfcTextAlignment" => OneOf(&["left", "right", "center", "justify"]),
            "IfcTextDecoration" => OneOf(&["none", "underline", "overline", "line-through", "blink"]),
            "IfcTextTransformation" => OneOf(&["capitalize", "uppercase", "lowercase", "none"]),
            "IfcCompoundPlaneAngleMeasure" => match label {
                "WR1" => AnglePart(0, UpTo(-360, 360)),
                "WR2" => AnglePart(1, UpTo(-60, 60)),
                "WR3" => AnglePart(2, UpTo(-60, 60)),
                "WR4" => OneSign(3),
                "MinutesInRange" => AnglePart(1, Within(-59, 59)),
                "SecondsInRange" => AnglePart(2, Within(-59, 59)),
                "MicrosecondsInRange" => AnglePart(3, Within(-999_999, 999_999)),
                "ConsistentSign" => OneSign(4),
                _ => return None,
            },
            _ => return None,
        })
    }

    fn is_met_by(self, value: &Value<'_>) -> Truth {
        match self {
            Self::InRange(bounds) => bounds.admit(value.number()),
            Self::OneOf(texts) => value.is_text_among(texts),
            Self::AnglePart(index, bounds) => bounds.admit(value.at(index).number()),
            Self::OneSign(parts) => any([1.0, -1.0].map(|sign| {
                all((0..parts).map(|index| AtLeast(0).admit(value.at(index).number().map(|part| sign * part))))
            })),
        }
    }
}

/// The rules of all defined types of a release. Each list here is by the index of the type.
pub(super) struct TypeRules {
    own: Vec<Vec<Rule<TypeDemand>>>,
    /// Whether a rule may apply to a value of the type, or to an item within it.
    is_ruled: Vec<bool>,
}

impl TypeRules {
    pub(super) fn new(schema: &'static Schema) -> Self {
        let own_rules = |defined: DefinedType<'static>| {
            let rule = |label| {
                let demand = TypeDemand::of(defined.name(), label)?;
                Some(Rule { name: format!("{}.{label}", defined.name()), demand })
            };
            defined.rule_names().filter_map(rule).collect()
        };
        let is_ruled = schema.defined_types().map(|defined| has_rules(Type::Defined(defined))).collect();
        Self { own: schema.defined_types().map(own_rules).collect(), is_ruled }
    }

    pub(super) fn count(&self) -> usize {
        self.own.iter().map(Vec::len).sum()
    }

    pub(super) fn may_apply_to(&self, ty: Type<'static>) -> bool {
        match ty {
            Type::Defined(defined) => self.is_ruled[defined.index()],
            Type::Aggregate(aggregate) => self.may_apply_to(aggregate.element()),
            _ => false,
        }
    }

    /// The rules of a type and of those that it is based on.
    fn of(&self, defined: Option<DefinedType<'static>>) -> impl Iterator<Item = &Rule<TypeDemand>> {
        defined.into_iter().flat_map(with_underlying).flat_map(|defined| &self.own[defined.index()])
    }
}

/// No type of IFC contains itself, so this recursion ends.
fn has_rules(ty: Type<'static>) -> bool {
    match ty {
        Type::Defined(defined) => defined.rule_names().len() > 0 || has_rules(defined.underlying()),
        Type::Aggregate(aggregate) => has_rules(aggregate.element()),
        Type::Select(select) => select.members().any(has_rules),
        _ => false,
    }
}

fn as_defined(ty: Type<'static>) -> Option<DefinedType<'static>> {
    if let Type::Defined(defined) = ty { Some(defined) } else { None }
}

/// Checks the value of one parameter. A rule is reported once for it, however many items of a list break it.
pub(super) fn check(node: Node<'_>, position: usize, outcomes: &mut Outcomes) {
    let (rules, attribute) = (&node.reader.facts.catalogue.type_rules, node.shape.parameters[position].attribute);
    let mut search = Search { rules, broken: Vec::new() };
    search.within(attribute.ty(), &node.value_at(position), 0);
    for (rule, value) in search.broken {
        outcomes.found.rule(&rule.name, Place::Attribute(node.view(), attribute.name()), || {
            wording::type_violation(rule.demand, node, attribute, &value)
        });
    }
    if let Some(doubt) = node.reader.take_doubt() {
        for rule in rules.of(as_defined(attribute.ty())) {
            outcomes.undecided(&rule.name, node.view(), doubt);
        }
    }
}

struct Search<'a> {
    rules: &'static TypeRules,
    /// Each broken rule, with the first value that breaks it.
    broken: Vec<(&'static Rule<TypeDemand>, Value<'a>)>,
}

impl<'a> Search<'a> {
    fn within(&mut self, declared: Type<'static>, value: &Value<'a>, depth: usize) {
        let chosen = value.named_type.filter(|_| matches!(declared.resolved(), Type::Select(_)));
        let ty = chosen.map_or(declared, Type::Defined);
        // The schema's constraints report a value that is nested more deeply than its type allows.
        if !value.is_known() || !self.rules.may_apply_to(ty) || depth > MAX_NESTING {
            return;
        }
        for rule in self.rules.of(as_defined(ty)) {
            let is_new = || !self.broken.iter().any(|(known, _)| std::ptr::eq(*known, rule));
            if rule.demand.is_met_by(value) == Some(false) && is_new() {
                self.broken.push((rule, value.clone()));
            }
        }
        if let (Type::Aggregate(aggregate), Some(list)) = (ty.resolved(), value.list())
            && self.rules.may_apply_to(aggregate.element())
            && !shortcuts::are_plainly_valid_indices(ty, list)
        {
            list.free_items().for_each(|item| self.within(aggregate.element(), &item, depth + 1));
        }
    }
}
