//! Rules and functions with every name resolved.
//!
//! As in the syntax tree, `a + b + c` and `a.b.c` are each one node with a list, and not nested nodes. That keeps the
//! depth of a tree bounded, so it is safe to recurse over it.

use super::builtin::Builtin;
use super::ids::{AttributeKey, ConstantId, FlawId, RoutineId, Symbol, UsageRole};
use super::run::Nesting;
use super::types::{TypeTest, Types};
use crate::model::AggregateKind;
use crate::name::Span;
use crate::syntax::tree::{BinaryOp, UnaryOp};

#[derive(Default)]
pub(crate) struct Program {
    pub(super) rules: Vec<Rule>,
    /// For each entity, and for each defined type, the range of `rules` that it declares.
    pub(super) entity_rules: Vec<Span>,
    pub(super) type_rules: Vec<Span>,
    pub(super) globals: Vec<Global>,
    pub(super) routines: Vec<Routine>,
    /// For each member (a declaration or redeclaration of an attribute), its routine if it is derived.
    pub(super) derivations: Vec<Option<RoutineId>>,
    /// For each member, the key that stands for its name.
    pub(super) name_keys: Vec<AttributeKey>,
    /// For each of the model's names that is an enumeration item, its symbol.
    pub(super) symbols: Vec<Symbol>,
    /// How many [`Node::Once`] there are.
    pub(super) constants: u32,
    pub(super) types: Types,
    /// Why parts of the schema could not be compiled. An evaluation stops if it reaches such a part.
    pub flaws: Vec<String>,
}

pub(super) struct Rule {
    pub name: String,
    pub condition: Node,
    /// How many variables it needs.
    pub frame: usize,
    /// Its text in the schema, for messages.
    pub source: Span,
}

pub(super) struct Global {
    pub name: String,
    /// The entities that follow `FOR`.
    pub entities: Vec<u32>,
    /// How many variables it needs.
    pub frame: usize,
    pub body: Vec<Action>,
    /// Named by their label alone. They share the frame of the body.
    pub rules: Vec<Rule>,
}

/// A function, procedure, constant or derivation.
#[derive(Default)]
pub(super) struct Routine {
    /// How many routines enclose it.
    pub level: usize,
    /// How many variables it needs, its parameters first.
    pub frame: usize,
    pub body: Vec<Action>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variable {
    /// A variable of the current routine, by its slot in the frame.
    Local(usize),
    /// A variable of the enclosing routine at this level of nesting.
    Outer { level: usize, slot: usize },
}

/// An expression.
pub(super) enum Node {
    /// `?`
    Unset,
    Integer(i64),
    Real(f64),
    String(String),
    Binary(String),
    Logical(Option<bool>),
    /// An enumeration item. Its enumeration is not known if several have an item of this name.
    Item {
        symbol: Symbol,
        enumeration: Option<u32>,
    },
    /// `SELF`
    This,
    Variable(Variable),
    /// An expression of constants, which is evaluated only once.
    Once(ConstantId, Box<Node>),
    /// All instances of an entity.
    Population {
        entity: u32,
    },
    /// `base.attribute[index]` and the like.
    Path(Box<Node>, Vec<Step>),
    Unary(UnaryOp, Box<Node>),
    /// `a + b - c`, applied from the left.
    Chain(Box<Node>, Vec<(BinaryOp, Node)>),
    Interval(Box<Interval>),
    /// `[a, b : 3]`
    Aggregate(Vec<Element>),
    /// `QUERY(variable <* source | condition)`, with the variable in `slot`.
    Query {
        slot: usize,
        source: Box<Node>,
        condition: Box<Node>,
    },
    Call(RoutineId, Vec<Node>),
    Builtin(Builtin, Vec<Node>),
    /// A call of an entity's constructor.
    Construct {
        entity: u32,
        arguments: Vec<Node>,
    },
    /// `'NAME' IN TYPEOF(value)`
    Is(Box<Node>, TypeTest),
    /// `['A', 'B'] * TYPEOF(value)`
    Among(Box<Node>, Vec<(String, TypeTest)>),
    /// `USEDIN` with a constant role.
    UsedIn(Box<Node>, UsageRole),
    /// Gives a value the type that is declared for it.
    Convert(Box<Node>, Box<Conversion>),
    /// An array of indeterminates with these bounds.
    Blank(Box<Bounds<Node>>),
    /// Stands in for an expression that could not be compiled.
    Flaw(FlawId),
}

/// `{low <= item < high}`
pub(super) struct Interval {
    pub low: Node,
    pub low_operator: BinaryOp,
    pub item: Node,
    pub high_operator: BinaryOp,
    pub high: Node,
}

/// An element of an aggregate initializer.
pub(super) struct Element {
    pub value: Node,
    pub repetitions: Option<Node>,
}

/// The `[low:high]` of an aggregate type.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Bounds<T> {
    pub low: T,
    pub high: T,
}

/// What a declared type adds to a value that is assigned, passed or returned.
pub(super) struct Conversion {
    /// The defined type, which `TYPEOF` reports.
    pub defined: Option<u32>,
    pub aggregate: Option<AggregateConversion>,
}

pub(super) struct AggregateConversion {
    pub kind: AggregateKind,
    pub bounds: Option<Bounds<Node>>,
    pub nesting: Nesting,
}

/// One qualifier of a path.
pub(super) enum Step {
    /// `.name`
    Attribute(AttributeKey),
    /// `\entity`
    Group { entity: u32 },
    /// `[index]`
    Index(Node),
    /// `[first:last]`
    Range(Node, Node),
}

/// A variable or a part of one, as the target of an assignment.
pub(super) struct Place {
    pub variable: Variable,
    pub steps: Vec<Step>,
}

/// A statement.
pub(super) enum Action {
    Assign(Place, Node),
    /// `set := set + a + b`, which need not copy the aggregate.
    Extend(Variable, Vec<Node>),
    /// A call of a procedure.
    Call {
        routine: RoutineId,
        arguments: Vec<Node>,
        results: Vec<VarParameter>,
    },
    Case {
        selector: Node,
        arms: Vec<Arm>,
        otherwise: Vec<Action>,
    },
    If {
        condition: Node,
        then: Vec<Action>,
        otherwise: Vec<Action>,
    },
    /// `afterwards` runs even if `body` returns or escapes. It writes an `ALIAS` back to its target.
    Finally {
        body: Vec<Action>,
        afterwards: Vec<Action>,
    },
    Repeat(Box<Loop>),
    Return(Node),
    Escape,
    Skip,
}

/// A `VAR` parameter of a procedure. After the call, the value in `slot` is copied back to the caller's `place`.
pub(super) struct VarParameter {
    pub slot: usize,
    pub place: Place,
}

/// `labels : body` in a `CASE` statement.
pub(super) struct Arm {
    pub labels: Vec<Node>,
    pub body: Vec<Action>,
}

/// `variable := from TO to BY by`, with the variable in `slot`.
pub(super) struct Counter {
    pub slot: usize,
    pub from: Node,
    pub to: Node,
    pub by: Node,
}

pub(super) struct Loop {
    pub counter: Option<Counter>,
    pub while_: Option<Node>,
    pub until: Option<Node>,
    pub body: Vec<Action>,
}
