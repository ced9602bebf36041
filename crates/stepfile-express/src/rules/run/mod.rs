//! The machine that evaluates a [`Program`] on a file. The [parent module](super) has a worked example.
//!
//! It is a tree-walking interpreter. Two things set it apart from the textbook kind.
//!
//! **It always ends.** A schema's functions may loop or recurse for ever, for instance on a cycle of references in the
//! file. So every loop pays from a budget of steps, and every recursion checks how much stack is in use. If either
//! runs out, the evaluation returns a [`Stop`].
//!
//! **It remembers results.** Many rules ask the same question, such as the dimension of one curve that a thousand
//! shapes use. The file does not change during a run, so a result that depends only on instances is kept under a
//! [`Memo`] that names the question.

mod aggregate;
mod attribute;
mod builtin;
mod compare;
mod decode;
mod entity;
mod expression;
mod layout;
mod nesting;
mod operator;
mod statement;
mod text;
mod value;

pub(super) use layout::Layout;
pub(super) use nesting::Nesting;
pub(super) use value::Value;

use std::rc::Rc;

use foldhash::HashMap;

use super::ids::{AttributeKey, ConstantId, FlawId, InstanceIndex, RoutineId, UsageRole};
use super::program::{Global, Program, Rule, Variable};
use crate::check::tape::Tape;
use crate::limits::{MAX_REMEMBERED, RULE_STACK};
use crate::model::Model;
use crate::population::{Population, Shape};

/// Why an evaluation could not go on. [`Stop::reason`] explains each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    Steps,
    Depth,
    Size,
    Type,
    Arithmetic,
    Index,
    Outside,
    Bound,
    Pattern,
    Flaw(FlawId),
}

impl Stop {
    pub(super) fn reason(self, program: &Program) -> &str {
        match self {
            Self::Steps => "it takes more steps than are allowed",
            Self::Depth => "it recurses too deeply, perhaps through a cycle of references",
            Self::Size => "it builds a value that is too large",
            Self::Type => "it applies an operation to a value of the wrong type",
            Self::Arithmetic => "it divides by zero, overflows, or leaves the domain of a function",
            Self::Index => "it changes an element or attribute that does not exist",
            Self::Outside => "it needs a value that is defined outside the file",
            Self::Bound => "it reads an array whose first index is not a constant",
            Self::Pattern => "it negates `*`, `&` or `$` in a pattern, which has no defined meaning",
            Self::Flaw(flaw) => &program.flaws[flaw.0 as usize],
        }
    }
}

pub(super) type Outcome<T> = Result<T, Stop>;

/// A question whose answer the machine may remember.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Memo {
    /// The decoded value of a long parameter.
    Parameter { instance: InstanceIndex, position: u32 },
    /// The number of elements of a long parameter.
    Count { instance: InstanceIndex, position: u32 },
    /// A derived attribute.
    Derived { instance: InstanceIndex, routine: RoutineId },
    /// An inverse attribute, by the member that declares it.
    Inverse { instance: InstanceIndex, member: u32 },
    /// A function of two instances. A function of one instance has it as both `first` and `second`.
    Call { function: RoutineId, first: InstanceIndex, second: InstanceIndex },
    /// `USEDIN(instance, role)`
    UsedIn { instance: InstanceIndex, role: UsageRole },
    /// `USEDIN(instance, '')`
    UsedInAnyRole { instance: InstanceIndex },
    /// All instances of an entity.
    Population { entity: u32 },
    /// `TYPEOF` of any instance that has this shape.
    TypesOfShape { shape: u32 },
    /// `TYPEOF` of any simple value of this kind and defined type.
    TypesOfSimple { kind: SimpleKind, defined: Option<u32> },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum SimpleKind {
    Real,
    Integer,
    String,
    Unset,
}

/// The shape and layout of instances that a rule constructs. Those made from the same entities share one.
pub(crate) struct BuiltKind {
    shape: Shape,
    layout: Layout,
}

/// An attribute that was read lately.
#[derive(Clone)]
struct RecentRead<'a> {
    instance: InstanceIndex,
    key: AttributeKey,
    value: Value<'a>,
}

/// The state of the evaluator for one batch of instances.
///
/// What a machine remembers changes how many steps a rule needs. Each batch has a machine of its own, and the batches
/// do not depend on the number of threads, so neither do the findings.
pub(super) struct Machine<'a> {
    program: &'a Program,
    model: &'a Model,
    population: &'a Population<'a>,
    /// One for each shape of the population.
    layouts: &'a [Layout],

    /// The variables of all running routines. Those of one call are its frame.
    stack: Vec<Value<'a>>,
    /// Where the frame of the current routine starts in `stack`.
    frame_start: usize,
    /// For each level of nesting, where the frame of the latest routine at that level starts. A nested function finds
    /// the variables of the functions around it through this.
    frame_starts: Vec<usize>,
    /// The value of `SELF`.
    this: Value<'a>,
    /// How many steps the current evaluation has left.
    steps: u64,
    /// The address of the thread's stack when the evaluation began.
    stack_origin: usize,
    /// The pairs of instances that are being compared by value, to notice a cycle of references.
    comparing: Vec<(InstanceIndex, InstanceIndex)>,

    constants: HashMap<ConstantId, Value<'a>>,
    memos: HashMap<Memo, Value<'a>>,
    /// A small cache in front of `memos`. Each attribute has one place in it, and replaces whatever was there.
    recent: Vec<Option<RecentRead<'a>>>,
    /// The kinds of constructed simple instances, and of complex ones, by their entities.
    simple_kinds: HashMap<Vec<u32>, Rc<BuiltKind>>,
    complex_kinds: HashMap<Vec<u32>, Rc<BuiltKind>>,
    /// Working space for decoding a parameter.
    tape: Tape<'a>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(program: &'a Program, population: &'a Population<'a>, layouts: &'a [Layout]) -> Self {
        Self {
            program,
            model: population.model,
            population,
            layouts,
            stack: Vec::new(),
            frame_start: 0,
            frame_starts: Vec::new(),
            this: Value::Unset,
            steps: 0,
            stack_origin: 0,
            comparing: Vec::new(),
            constants: HashMap::default(),
            memos: HashMap::default(),
            recent: vec![None; attribute::RECENT],
            simple_kinds: HashMap::default(),
            complex_kinds: HashMap::default(),
            tape: Tape::default(),
        }
    }

    /// Starts an evaluation with this budget and `frame` variables, whether or not the last one ran to its end.
    #[inline]
    pub(super) fn begin(&mut self, steps: u64, frame: usize) {
        self.stack.clear();
        self.stack.resize(frame, Value::Unset);
        self.comparing.clear();
        self.frame_starts.clear();
        self.frame_starts.push(0);
        self.frame_start = 0;
        self.steps = steps;
        self.stack_origin = stack_address();
    }

    /// Whether a `WHERE` rule is anything but `FALSE` for `this`.
    pub(super) fn holds(&mut self, rule: &'a Rule, this: Value<'a>, steps: u64) -> Outcome<bool> {
        self.begin(steps, rule.frame);
        self.this = this;
        Ok(self.test(&rule.condition)? != Some(false))
    }

    /// Runs the statements of a global rule, and says for each of its `WHERE` rules whether it holds.
    pub(super) fn global(&mut self, global: &'a Global, steps: u64) -> Vec<Outcome<bool>> {
        self.begin(steps, global.frame);
        let variables = self.block(&global.body).map(|_| self.stack.clone());
        let holds = |rule: &'a Rule| {
            self.begin(steps, 0);
            self.stack = variables.clone()?;
            Ok(self.test(&rule.condition)? != Some(false))
        };
        global.rules.iter().map(holds).collect()
    }

    /// Pays for work from the budget of the current evaluation.
    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps = self.steps.checked_sub(steps as u64).ok_or(Stop::Steps)?;
        Ok(())
    }

    /// Pays one step and checks the stack. Call it before anything that may recurse.
    #[inline]
    fn descend(&mut self) -> Outcome<()> {
        if self.stack_origin.abs_diff(stack_address()) > RULE_STACK {
            return Err(Stop::Depth);
        }
        self.spend(1)
    }

    #[inline]
    fn variable(&mut self, variable: Variable) -> &mut Value<'a> {
        let at = match variable {
            Variable::Local(slot) => self.frame_start + slot,
            Variable::Outer { level, slot } => self.frame_starts[level] + slot,
        };
        &mut self.stack[at]
    }

    /// Looks a result up, or else computes it. A result that took only a few steps is not worth the memory.
    #[inline]
    fn remembered(&mut self, memo: Memo, compute: impl FnOnce(&mut Self) -> Outcome<Value<'a>>) -> Outcome<Value<'a>> {
        const STEPS_WORTH_KEEPING: u64 = 12;
        if let Some(value) = self.memos.get(&memo) {
            return Ok(value.clone());
        }
        let before = self.steps;
        let value = compute(self)?;
        if before - self.steps >= STEPS_WORTH_KEEPING {
            self.remember(memo, &value);
        }
        Ok(value)
    }

    fn remember(&mut self, memo: Memo, value: &Value<'a>) {
        if self.memos.len() >= MAX_REMEMBERED {
            self.memos.clear();
        }
        self.memos.insert(memo, value.clone());
    }
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(&marker).addr()
}
