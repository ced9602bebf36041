//! Rules and functions with every name resolved.
//!
//! As in the syntax tree, runs of operators and qualifiers are lists, which keeps the depth of a node bounded.

use super::builtin::Builtin;
use super::types::{TypeTest, Types};
use crate::model::AggregateKind;
use crate::name::Span;
use crate::syntax::tree::{BinaryOp, UnaryOp};

#[derive(Default)]
pub(crate) struct Program {
    pub(super) rules: Vec<Rule>,
    /// Runs of `rules`, for each entity and each defined type.
    pub(super) entity_rules: Vec<Span>,
    pub(super) type_rules: Vec<Span>,
    pub(super) globals: Vec<Global>,
    pub(super) routines: Vec<Routine>,
    /// For each member, its routine if it is derived.
    pub(super) derivations: Vec<Option<u32>>,
    /// For each member, the key of its name. Keys below the number of members are origins.
    pub(super) name_keys: Vec<u32>,
    /// For each of the model's names that is an item, a number that all items of that spelling share.
    pub(super) symbols: Vec<u32>,
    /// How many [`Node::Once`] there are.
    pub(super) constants: u32,
    pub(super) types: Types,
    /// What could not be compiled. Evaluation stops if it gets there.
    pub flaws: Vec<String>,
}

pub(super) struct Rule {
    pub name: String,
    pub condition: Node,
    /// How many variables it needs.
    pub frame: usize,
    pub source: Span,
}

pub(super) struct Global {
    pub name: String,
    pub entities: Vec<u32>,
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
    pub frame: usize,
    pub body: Vec<Action>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variable {
    Local(usize),
    /// Of an enclosing routine.
    Outer {
        level: usize,
        slot: usize,
    },
}

pub(super) enum Node {
    Unset,
    Integer(i64),
    Real(f64),
    String(String),
    Binary(String),
    Logical(Option<bool>),
    /// A symbol, and its enumeration if that is certain.
    Item(u32, Option<u32>),
    This,
    Variable(Variable),
    /// The same wherever it is evaluated, so its value is kept under this number.
    Once(u32, Box<Node>),
    Population(u32),
    Path(Box<Node>, Vec<Step>),
    Unary(UnaryOp, Box<Node>),
    Chain(Box<Node>, Vec<(BinaryOp, Node)>),
    Interval(Box<[Node; 3]>, [BinaryOp; 2]),
    Aggregate(Vec<(Node, Option<Node>)>),
    Query {
        slot: usize,
        source: Box<Node>,
        condition: Box<Node>,
    },
    Call(u32, Vec<Node>),
    Builtin(Builtin, Vec<Node>),
    Construct(u32, Vec<Node>),
    /// `'NAME' IN TYPEOF(value)`
    Is(Box<Node>, TypeTest),
    /// `['A', 'B'] * TYPEOF(value)`
    Among(Box<Node>, Vec<(String, TypeTest)>),
    /// `USEDIN` with a role that is known: an entity and the origin of its attribute.
    UsedIn(Box<Node>, (u32, u32)),
    /// Gives a value the type that is declared for it.
    Convert(Box<Node>, Box<Conversion>),
    /// An array of indeterminates with these bounds.
    Blank(Box<[Node; 2]>),
    /// An index into [`Program::flaws`].
    Flaw(u32),
}

pub(super) struct Conversion {
    pub defined: Option<u32>,
    pub kind: Option<AggregateKind>,
    pub bounds: Option<[Node; 2]>,
}

pub(super) enum Step {
    /// By its key.
    Attribute(u32),
    Group(u32),
    Index(Node),
    Range(Node, Node),
}

pub(super) struct Place {
    pub variable: Variable,
    pub steps: Vec<Step>,
}

pub(super) enum Action {
    Assign(Place, Node),
    /// `set := set + a + b`, which need not copy the aggregate.
    Extend(Variable, Vec<Node>),
    /// A procedure, its arguments, and where each `VAR` parameter goes afterwards.
    Call(u32, Vec<Node>, Vec<(usize, Place)>),
    Case {
        selector: Node,
        arms: Vec<(Vec<Node>, Vec<Action>)>,
        otherwise: Vec<Action>,
    },
    If(Node, Vec<Action>, Vec<Action>),
    /// The second block runs however the first is left.
    Finally(Vec<Action>, Vec<Action>),
    Repeat(Box<Loop>),
    Return(Node),
    Escape,
    Skip,
}

pub(super) struct Loop {
    /// The slot of the variable, and from, to and by.
    pub counter: Option<(usize, [Node; 3])>,
    pub while_: Option<Node>,
    pub until: Option<Node>,
    pub body: Vec<Action>,
}
