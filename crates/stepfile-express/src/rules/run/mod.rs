//! Evaluates a [`Program`] over a population.
//!
//! Every loop spends steps and every recursion checks the stack, so an evaluation always ends.

mod aggregate;
mod attribute;
mod builtin;
mod compare;
mod decode;
mod entity;
mod expression;
mod layout;
mod operator;
mod statement;
mod text;
mod value;

pub(super) use layout::Layout;
pub(super) use value::Value;

use std::rc::Rc;

use foldhash::HashMap;

use super::program::{Global, Program, Rule, Variable};
use crate::check::tape::Tape;
use crate::limits::{MAX_REMEMBERED, RULE_STACK};
use crate::model::Model;
use crate::population::{Population, Shape};

/// Why an evaluation could not go on.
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
    Flaw(u32),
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
            Self::Flaw(at) => &program.flaws[at as usize],
        }
    }
}

pub(super) type Outcome<T> = Result<T, Stop>;

/// A result that is worth keeping. For attributes and calls: which one, then the indexes of the instances.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Memo {
    Parameter(u32, u32),
    Count(u32, u32),
    Derived(u32, u32),
    Inverse(u32, u32),
    Call(u32, u32, u32),
    UsedIn((u32, u32), u32),
    Population(u32),
    TypesOfShape(u32),
    TypesOfSimple(u8, Option<u32>),
}

/// What constructed instances of the same entities share.
type Kind = Rc<(Shape, Layout)>;

/// An instance, the key of an attribute, and its value.
type Reading<'a> = ((u32, u32), Value<'a>);

/// The state of one thread. What it remembers affects the steps that it needs, so each has a fixed share of the work.
pub(super) struct Machine<'a> {
    program: &'a Program,
    model: &'a Model,
    population: &'a Population<'a>,
    /// One for each shape of the population.
    layouts: &'a [Layout],
    /// The variables of all running routines.
    stack: Vec<Value<'a>>,
    base: usize,
    /// For each level of nesting, where the variables of the latest routine at that level start.
    bases: Vec<usize>,
    this: Value<'a>,
    steps: u64,
    /// An address on the stack where the evaluation began.
    origin: usize,
    constants: HashMap<u32, Value<'a>>,
    memos: HashMap<Memo, Value<'a>>,
    /// Attributes that were read lately. A later one takes an earlier one's place.
    recent: Vec<Option<Reading<'a>>>,
    /// The shapes of constructed instances: simple ones, and complex ones, by their parts.
    kinds: [HashMap<Vec<u32>, Kind>; 2],
    /// The pairs of instances whose values are being compared.
    comparing: Vec<(u32, u32)>,
    tape: Tape<'a>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(program: &'a Program, population: &'a Population<'a>, layouts: &'a [Layout]) -> Self {
        let (stack, base, bases, this, steps, origin, constants, memos, kinds, comparing, tape) = Default::default();
        let (model, recent) = (population.model, vec![None; attribute::RECENT]);
        Self {
            program,
            model,
            population,
            layouts,
            stack,
            base,
            bases,
            this,
            steps,
            origin,
            constants,
            memos,
            recent,
            kinds,
            comparing,
            tape,
        }
    }

    /// Starts an evaluation afresh, however the last one ended.
    #[inline]
    pub(super) fn begin(&mut self, steps: u64, frame: usize) {
        self.stack.clear();
        self.stack.resize(frame, Value::Unset);
        self.comparing.clear();
        self.bases.clear();
        self.bases.push(0);
        (self.base, self.steps, self.origin) = (0, steps, stack_address());
    }

    /// Whether a `WHERE` rule is anything but `FALSE` for `this`.
    pub(super) fn holds(&mut self, rule: &'a Rule, this: Value<'a>, steps: u64) -> Outcome<bool> {
        self.begin(steps, rule.frame);
        self.this = this;
        Ok(self.test(&rule.condition)? != Some(false))
    }

    /// The same for each `WHERE` rule of a global rule.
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

    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps = self.steps.checked_sub(steps as u64).ok_or(Stop::Steps)?;
        Ok(())
    }

    /// One step, into something that may recurse.
    #[inline]
    fn descend(&mut self) -> Outcome<()> {
        if self.origin.abs_diff(stack_address()) > RULE_STACK {
            return Err(Stop::Depth);
        }
        self.spend(1)
    }

    #[inline]
    fn variable(&mut self, variable: Variable) -> &mut Value<'a> {
        let at = match variable {
            Variable::Local(slot) => self.base + slot,
            Variable::Outer { level, slot } => self.bases[level] + slot,
        };
        &mut self.stack[at]
    }

    /// Looks a result up, or computes it and keeps it if that took some work.
    #[inline]
    fn remembered(&mut self, memo: Memo, compute: impl FnOnce(&mut Self) -> Outcome<Value<'a>>) -> Outcome<Value<'a>> {
        const WORTH_KEEPING: u64 = 12;
        if let Some(value) = self.memos.get(&memo) {
            return Ok(value.clone());
        }
        let before = self.steps;
        let value = compute(self)?;
        if before - self.steps >= WORTH_KEEPING {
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
