//! Checks a whole document against a schema.

use std::fmt;
use std::sync::OnceLock;

use stepfile::{Diagnostics, Document, Id};

use crate::limits::RULE_STEPS;
use crate::population::Population;
use crate::rules::{self, Program};
use crate::{Schema, check};

/// Checks documents against the constraints of a [`Schema`] and, if it [has them](Schema::has_rules), its rules.
///
/// The rules are compiled on first use, so keep one validator for many files. It works on all threads, and finds
/// the same for any number of them.
///
/// ```
/// use stepfile::{Diagnostics, Document};
/// use stepfile_express::{Schema, Validator};
///
/// let schema = Schema::parse(
///     "SCHEMA Plane; ENTITY Circle; Radius : REAL; WHERE Positive : Radius > 0; END_ENTITY; END_SCHEMA;",
/// )?;
/// let document = Document::parse(
///     "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');
///      FILE_NAME('','2025-01-31T12:00:00',(''),(''),'','','');FILE_SCHEMA(('PLANE'));ENDSEC;DATA;
///      #1=CIRCLE(-2.);
///      #2=CIRCLE('wide');
///      ENDSEC;END-ISO-10303-21;",
/// )?;
/// let mut found = Diagnostics::new();
/// let summary = Validator::new(&schema).run(&document, &mut found);
///
/// let found: Vec<_> = found.iter().map(|finding| (finding.line(), finding.code(), finding.rule())).collect();
/// assert_eq!(found, [(3, "rule-violated", Some("Circle.Positive")), (4, "wrong-type", None)]);
/// assert_eq!((summary.rules(), summary.rules_run(), summary.not_evaluated()), (1, 1, 0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Codes
///
/// | code | cause |
/// | --- | --- |
/// | `invalid-header` | a required entry is missing, repeated, out of order or malformed |
/// | `time-stamp` | warning: the header's time is not ISO 8601 |
/// | `unknown-entity` | the schema has no such entity; a warning for a user-defined `!NAME` |
/// | `abstract-entity` | an abstract entity stands without a subtype |
/// | `illegal-combination` | the entities of an instance may not occur together, or one is missing |
/// | `attribute-count` | too few or too many parameters |
/// | `missing-value` | `$` for an attribute that is not optional |
/// | `derived-attribute` | a value where `*` belongs, or the reverse |
/// | `wrong-type` | a value of another type, or one that a select does not list |
/// | `integer-for-real` | a real without its decimal point |
/// | `unknown-enumeration-item` | an item that the type does not list |
/// | `wrong-width` | a string or binary of the wrong length |
/// | `aggregate-bounds` | too few or too many elements |
/// | `duplicate-element` | a repeat in a `SET`, or in an aggregate `OF UNIQUE` |
/// | `wrong-reference-type` | a reference to an instance of another entity |
/// | `dangling-reference` | a reference to an id that nothing defines |
/// | `inverse-cardinality` | too few or too many instances refer to this one |
/// | `not-unique` | an earlier instance has the same key under a `UNIQUE` rule |
/// | `rule-violated` | a `WHERE` rule or global rule is `FALSE` |
/// | `rule-not-evaluated` | warning: a rule could not be evaluated, so it may or may not hold |
///
/// Only the first fault within each attribute is reported. To a rule, a value of the wrong type is indeterminate.
/// A `UNIQUE` rule over derived or inverse attributes is checked along with the rules. Bounds and widths that
/// are not constants are not checked.
pub struct Validator<'s> {
    schema: &'s Schema,
    rules: bool,
    steps: u64,
    program: OnceLock<Program>,
}

impl<'s> Validator<'s> {
    /// A validator that checks the constraints and, if the schema has them, the rules.
    pub fn new(schema: &'s Schema) -> Self {
        Self { schema, rules: true, steps: RULE_STEPS, program: OnceLock::new() }
    }

    /// Whether to evaluate `WHERE` rules and global rules. The default is `true`.
    #[must_use]
    pub fn rules(mut self, rules: bool) -> Self {
        self.rules = rules;
        self
    }

    /// How many steps one evaluation of a rule may take before it is reported as `rule-not-evaluated`. The default
    /// is 20 million, a fraction of a second. A global rule gets as many again for each 50,000 instances.
    ///
    /// Once a rule has run out of steps, it gets only a thousandth of them for the other instances of the same batch,
    /// so that an endless rule does not take the full time for each. Recursion is limited to 1 MiB of stack.
    #[must_use]
    pub fn rule_steps(mut self, steps: u64) -> Self {
        self.steps = steps;
        self
    }

    /// Adds what is wrong with `document` to `found`, and puts all of `found` in file order with lines and columns.
    ///
    /// That includes every dangling reference, but not what reading found: see [`Document::diagnostics`]. The name
    /// of the schema is not compared with the header's.
    pub fn run(&self, document: &Document<'_>, found: &mut Diagnostics) -> Summary {
        self.check(&Population::new(&self.schema.model, document), found)
    }

    /// Like [`run`](Self::run), for only the instances with these ids, such as those that an edit has touched. Ids
    /// that the document lacks are skipped, and the header is not checked.
    ///
    /// Every finding has one of the ids. A `UNIQUE` rule or global rule runs if one of the instances is of its
    /// entity; it then reads all instances of that entity, and is reported at each given instance that it concerns.
    /// Apart from that, and from the document's indexes of types and referrers, which are built once, the time
    /// depends on the given instances and on the number of complex instances, not on the size of the document.
    ///
    /// ```
    /// use stepfile::{Diagnostics, Document, Id};
    /// use stepfile_express::{Schema, Validator};
    ///
    /// let schema = Schema::parse("SCHEMA s; ENTITY Circle; Radius : REAL; END_ENTITY; END_SCHEMA;")?;
    /// let text = "ISO-10303-21;HEADER;ENDSEC;DATA;#1=CIRCLE($);#2=CIRCLE($);ENDSEC;END-ISO-10303-21;";
    /// let document = Document::parse(text)?;
    /// let mut found = Diagnostics::new();
    /// Validator::new(&schema).run_on(&document, &[Id::new(2)], &mut found);
    /// assert_eq!(found.iter().map(|finding| finding.id()).collect::<Vec<_>>(), [Some(Id::new(2))]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_on(&self, document: &Document<'_>, ids: &[Id], found: &mut Diagnostics) -> Summary {
        self.check(&Population::selected(&self.schema.model, document, ids), found)
    }

    fn check(&self, population: &Population<'_>, found: &mut Diagnostics) -> Summary {
        let Population { model, document, .. } = *population;
        check::run(population, found);
        let mut summary = Summary { rules: self.rule_count(), rules_run: 0, not_evaluated: 0 };
        if let Some(tree) = self.schema.tree.as_ref().filter(|_| self.rules) {
            let program = self.program.get_or_init(|| rules::compile(model, tree));
            let gaps = rules::run(program, population, self.steps, found);
            (summary.rules_run, summary.not_evaluated) = (summary.rules - gaps.rules.len(), gaps.evaluations);
        }
        document.locate_all(found);
        summary
    }

    fn rule_count(&self) -> usize {
        let model = &self.schema.model;
        // The model lists only the rules that have a label, so the syntax tree is counted if there is one.
        let local: usize = match self.schema.tree.as_ref().map(|tree| &tree.scope) {
            Some(scope) => scope
                .entities
                .iter()
                .map(|entity| entity.rules.len())
                .chain(scope.types.iter().map(|ty| ty.rules.len()))
                .sum(),
            None => model
                .entities
                .iter()
                .map(|entity| entity.rules.len())
                .chain(model.types.iter().map(|ty| ty.rules.len()))
                .sum(),
        };
        local + model.global_rules.len()
    }
}

impl fmt::Debug for Validator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Validator")
            .field("schema", &self.schema.name())
            .field("rules", &self.rules)
            .field("rule_steps", &self.steps)
            .field("not_compiled", &self.program.get().map(|program| &program.flaws))
            .finish()
    }
}

/// How far one [`Validator::run`] got with the rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Summary {
    rules: usize,
    rules_run: usize,
    not_evaluated: u64,
}

impl Summary {
    /// How many `WHERE` rules of entities and types, and global rules, the schema has.
    pub fn rules(&self) -> usize {
        self.rules
    }

    /// How many of them were evaluated wherever they apply, which may be nowhere. It is 0 if rules are turned off
    /// or the schema comes from a table.
    pub fn rules_run(&self) -> usize {
        self.rules_run
    }

    /// How many evaluations could not be completed. Each is a `rule-not-evaluated` finding.
    pub fn not_evaluated(&self) -> u64 {
        self.not_evaluated
    }
}
