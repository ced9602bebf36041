//! The syntax tree.
//!
//! Sequences of operators and of qualifiers are lists, not nested nodes. So the depth of a tree is within a small
//! multiple of the nesting limit, and plain recursion over it (`Drop` too) is safe.

use crate::model::{AggregateKind, Combinator};
use crate::name::{Name, Span};

pub(crate) struct Schema {
    pub name: Name,
    pub scope: Scope,
    pub rules: Vec<GlobalRule>,
}

/// The declarations of a schema or an algorithm, each kind in source order.
#[derive(Default)]
pub(crate) struct Scope {
    pub constants: Vec<Constant>,
    pub types: Vec<DefinedType>,
    pub entities: Vec<Entity>,
    pub subtype_constraints: Vec<SubtypeConstraint>,
    pub algorithms: Vec<Algorithm>,
}

pub(crate) struct Constant {
    pub name: Name,
    pub ty: Type,
    pub value: Expr,
}

pub(crate) struct DefinedType {
    pub name: Name,
    pub underlying: Underlying,
    pub rules: Vec<DomainRule>,
}

pub(crate) enum Underlying {
    Type(Type),
    Enumeration(Choices),
    Select(Choices),
}

pub(crate) struct Choices {
    pub extensible: bool,
    pub based_on: Option<Name>,
    pub names: Vec<Name>,
}

pub(crate) enum Type {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String(Option<Box<Width>>),
    Binary(Option<Box<Width>>),
    Named(Name),
    Aggregate(Box<Aggregate>),
    /// `GENERIC`, `GENERIC_ENTITY` or `AGGREGATE OF`. Values carry their own types, so labels are not kept.
    Generic,
}

pub(crate) struct Width {
    pub max: Expr,
    pub fixed: bool,
}

pub(crate) struct Aggregate {
    pub kind: AggregateKind,
    pub bounds: Option<(Expr, Expr)>,
    pub optional: bool,
    pub unique: bool,
    pub element: Type,
}

pub(crate) struct Entity {
    pub name: Name,
    pub is_abstract: bool,
    pub subtypes: Option<Subtypes>,
    pub supertypes: Vec<Name>,
    /// Explicit, then derived, then inverse.
    pub attributes: Vec<Attributes>,
    pub unique: Vec<UniqueRule>,
    pub rules: Vec<DomainRule>,
}

/// What follows `SUPERTYPE OF`.
pub(crate) enum Subtypes {
    Entity(Name),
    Group(Combinator, Vec<Subtypes>),
}

pub(crate) struct SubtypeConstraint {
    pub entity: Name,
    pub is_abstract: bool,
    pub constraints: Vec<Subtypes>,
}

/// One or more attributes that share a type: `x, y : REAL`.
pub(crate) struct Attributes {
    pub names: Vec<AttributeName>,
    pub ty: Type,
    pub role: Role,
}

pub(crate) enum Role {
    Explicit { optional: bool },
    Derived(Expr),
    Inverse(AttributeRef),
}

pub(crate) struct AttributeName {
    /// The name from here on, which is the new one after `RENAMED`.
    pub name: Name,
    pub redeclares: Option<AttributeRef>,
}

#[derive(Clone, Copy)]
pub(crate) struct AttributeRef {
    pub entity: Option<Name>,
    pub name: Name,
}

pub(crate) struct UniqueRule {
    pub label: Option<Name>,
    pub attributes: Vec<AttributeRef>,
}

pub(crate) struct DomainRule {
    pub label: Option<Name>,
    pub condition: Expr,
    /// The text of the condition.
    pub source: Span,
}

pub(crate) struct GlobalRule {
    pub name: Name,
    pub entities: Vec<Name>,
    pub body: Body,
    pub rules: Vec<DomainRule>,
}

/// A function, or a procedure if it has no result.
pub(crate) struct Algorithm {
    pub name: Name,
    pub parameters: Vec<Parameters>,
    pub result: Option<Type>,
    pub body: Body,
}

pub(crate) struct Parameters {
    pub by_reference: bool,
    pub names: Vec<Name>,
    pub ty: Type,
}

pub(crate) struct Body {
    pub scope: Scope,
    pub locals: Vec<Locals>,
    pub statements: Vec<Statement>,
}

pub(crate) struct Locals {
    pub names: Vec<Name>,
    pub ty: Type,
    pub initial: Option<Expr>,
}

pub(crate) enum Statement {
    Null,
    Alias { name: Name, target: Place, body: Vec<Statement> },
    Assign { target: Place, value: Expr },
    Call { procedure: Name, arguments: Vec<Expr> },
    Case { selector: Expr, arms: Vec<(Vec<Expr>, Statement)>, otherwise: Option<Box<Statement>> },
    Compound(Vec<Statement>),
    If { condition: Expr, then: Vec<Statement>, otherwise: Vec<Statement> },
    Repeat(Box<Repeat>),
    Return(Option<Expr>),
    Escape,
    Skip,
}

/// A variable, or a part of one.
pub(crate) struct Place {
    pub variable: Name,
    pub qualifiers: Vec<Qualifier>,
}

pub(crate) struct Repeat {
    pub counter: Option<Counter>,
    pub while_: Option<Expr>,
    pub until: Option<Expr>,
    pub body: Vec<Statement>,
}

pub(crate) struct Counter {
    pub variable: Name,
    pub from: Expr,
    pub to: Expr,
    pub by: Option<Expr>,
}

pub(crate) enum Expr {
    Integer(i64),
    Real(f64),
    String(String),
    Binary(Vec<bool>),
    /// `None` is `UNKNOWN`.
    Logical(Option<bool>),
    Indeterminate,
    SelfValue,
    /// A variable, attribute, constant, enumeration item, type, population, or function without parameters.
    Name(Name),
    /// A function, built in or declared, or an entity constructor.
    Call(Name, Vec<Expr>),
    Qualified(Box<Expr>, Vec<Qualifier>),
    Unary(UnaryOp, Box<Expr>),
    /// Operators of one precedence, to be applied from the left.
    Chain(Box<Expr>, Vec<(BinaryOp, Expr)>),
    Aggregate(Vec<Element>),
    Interval(Box<Interval>),
    Query {
        variable: Name,
        source: Box<Expr>,
        condition: Box<Expr>,
    },
}

pub(crate) enum Qualifier {
    /// `.name`: an attribute, or an item of an enumeration type.
    Attribute(Name),
    /// `\name`
    Group(Name),
    Index(Expr),
    Range(Expr, Expr),
}

pub(crate) struct Element {
    pub value: Expr,
    pub repetitions: Option<Expr>,
}

pub(crate) struct Interval {
    pub low: Expr,
    pub low_included: bool,
    pub item: Expr,
    pub high_included: bool,
    pub high: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `:=:`
    Same,
    /// `:<>:`
    NotSame,
    In,
    Like,
    Add,
    Subtract,
    Or,
    Xor,
    Multiply,
    Divide,
    Div,
    Mod,
    And,
    /// `||`
    Combine,
    Power,
}
