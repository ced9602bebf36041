//! Functions, procedures, global rules, and their statements.

use super::cursor::Parser;
use super::tree::{Algorithm, Body, Counter, GlobalRule, Locals, Parameters, Place, Repeat, Scope, Statement};
use crate::error::Result;

impl Parser<'_> {
    pub(super) fn algorithm(&mut self) -> Result<Algorithm> {
        let is_function = self.at("FUNCTION");
        let end = if is_function { "END_FUNCTION" } else { "END_PROCEDURE" };
        self.advance();
        let name = self.name()?;
        let parameters = self.after("(", |p| p.before(")", |p| p.separated(";", Self::parameters)))?;
        let result = if is_function { Some(self.expect(":").and_then(|()| self.ty())?) } else { None };
        self.expect(";")?;
        let body = self.body(end)?;
        self.close(end)?;
        Ok(Algorithm { name, parameters: parameters.unwrap_or_default(), result, body })
    }

    pub(super) fn global_rule(&mut self) -> Result<GlobalRule> {
        Ok(GlobalRule {
            name: self.before("FOR", Self::name)?,
            entities: self.before(";", |p| p.list(Self::name))?,
            body: self.body("WHERE")?,
            rules: self.where_clause("END_RULE")?,
        })
    }

    fn parameters(&mut self) -> Result<Parameters> {
        Ok(Parameters {
            by_reference: self.eat("VAR"),
            names: self.before(":", |p| p.separated(",", Self::name))?,
            ty: self.ty()?,
        })
    }

    fn body(&mut self, end: &str) -> Result<Body> {
        let mut scope = Scope::default();
        while self.declaration(&mut scope)? {}
        let mut locals = Vec::new();
        if self.eat("LOCAL") {
            locals = self.until(&["END_LOCAL"], Self::locals)?;
            self.close("END_LOCAL")?;
        }
        Ok(Body { scope, locals, statements: self.until(&[end], Self::statement)? })
    }

    fn locals(&mut self) -> Result<Locals> {
        Ok(Locals {
            names: self.before(":", |p| p.separated(",", Self::name))?,
            ty: self.ty()?,
            initial: self.before(";", |p| p.after(":=", Self::expression))?,
        })
    }

    fn statement(&mut self) -> Result<Statement> {
        type Production<'t> = fn(&mut Parser<'t>) -> Result<Statement>;
        let productions: [(&str, Production); 8] = [
            ("IF", Self::if_statement),
            ("RETURN", |p| p.after("(", |p| p.before(")", Self::expression)).map(Statement::Return)),
            ("REPEAT", Self::repeat_statement),
            ("CASE", Self::case_statement),
            ("BEGIN", |p| p.block("END").map(Statement::Compound)),
            ("ALIAS", Self::alias_statement),
            ("ESCAPE", |_| Ok(Statement::Escape)),
            ("SKIP", |_| Ok(Statement::Skip)),
        ];
        let production = self.choose(&productions).unwrap_or(Self::simple_statement);
        self.before(";", |p| p.nested(production))
    }

    fn block(&mut self, end: &str) -> Result<Vec<Statement>> {
        self.before(end, |p| p.until(&[end], Self::statement))
    }

    fn simple_statement(&mut self) -> Result<Statement> {
        if self.at(";") {
            Ok(Statement::Null)
        } else if !self.at_name() {
            Err(self.expected("a statement"))
        } else if self.sees(1, "(") {
            Ok(Statement::Call { procedure: self.advance(), arguments: self.arguments()? })
        } else if self.sees(1, ";") {
            Ok(Statement::Call { procedure: self.advance(), arguments: Vec::new() })
        } else {
            Ok(Statement::Assign { target: self.before(":=", Self::place)?, value: self.expression()? })
        }
    }

    fn place(&mut self) -> Result<Place> {
        Ok(Place { variable: self.name()?, qualifiers: self.qualifiers()? })
    }

    fn alias_statement(&mut self) -> Result<Statement> {
        Ok(Statement::Alias {
            name: self.before("FOR", Self::name)?,
            target: self.before(";", Self::place)?,
            body: self.block("END_ALIAS")?,
        })
    }

    fn if_statement(&mut self) -> Result<Statement> {
        let condition = self.before("THEN", Self::expression)?;
        let then = self.until(&["ELSE", "END_IF"], Self::statement)?;
        self.eat("ELSE");
        Ok(Statement::If { condition, then, otherwise: self.block("END_IF")? })
    }

    fn case_statement(&mut self) -> Result<Statement> {
        let selector = self.before("OF", Self::expression)?;
        let arm = |p: &mut Self| Ok((p.before(":", |p| p.separated(",", Self::expression))?, p.statement()?));
        let arms = self.until(&["OTHERWISE", "END_CASE"], arm)?;
        let otherwise = self.after("OTHERWISE", |p| p.expect(":").and_then(|()| p.statement()))?;
        self.expect("END_CASE")?;
        Ok(Statement::Case { selector, arms, otherwise: otherwise.map(Box::new) })
    }

    fn repeat_statement(&mut self) -> Result<Statement> {
        Ok(Statement::Repeat(Box::new(Repeat {
            counter: if self.at_name() { Some(self.counter()?) } else { None },
            while_: self.after("WHILE", Self::expression)?,
            until: self.before(";", |p| p.after("UNTIL", Self::expression))?,
            body: self.block("END_REPEAT")?,
        })))
    }

    fn counter(&mut self) -> Result<Counter> {
        Ok(Counter {
            variable: self.before(":=", Self::name)?,
            from: self.before("TO", Self::expression)?,
            to: self.expression()?,
            by: self.after("BY", Self::expression)?,
        })
    }
}
