//! Fresh symbols, their axioms, quantifiers, and the addresses with their order.

use super::premises::Premises;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::{Budget, TRANSLATION_STEPS};
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::induction::logic::{Bounds, Declaration, Flaw, Logic, Sort, Symbol, Term, Variable};
use crate::trusted::theory::Program;
use rustc_hash::FxHashMap;

pub struct Context<'a> {
    pub program: &'a Program,
    pub logic: Logic,
    pub vocabulary: Vocabulary,
    pub premises: Premises,
    /// The variables of the calls of `forall` that have not returned, outermost first.
    open: Vec<(Variable, Term)>,
    /// By divisor.
    quotients: FxHashMap<i128, Symbol>,
    budget: Budget,
    steps: usize,
}

pub struct Vocabulary {
    /// The declared ones. There is at least one.
    pub addresses: Vec<Term>,
    /// It gives each address a number, in their order.
    pub position: Symbol,
    pub address_at: Symbol,
    /// Closed formulas that hold in every real state. Each is of use only where its symbol occurs.
    pub axioms: Vec<(Symbol, Term)>,
}

/// For a form that the translation does not cover.
pub fn refusal(what: &str, span: Span, help: &str) -> Stop {
    Diagnostic::error(format!("induction cannot reason about {what}")).at(span, "here").help(help).into()
}

impl From<Flaw> for Stop {
    fn from(flaw: Flaw) -> Stop {
        match flaw {
            Flaw::Overflow => {
                Stop::limit("a number in an obligation does not fit in 128 bits", "use smaller constants")
            }
            Flaw::TooLarge => Stop::limit(
                "the obligations of this induction are too large",
                "nest fewer quantifiers and calls, or split the invariant into lemmas",
            ),
            Flaw::IllFormed => Rejection::IllSorted.into(),
            Flaw::DoesNotFollow | Flaw::Unfinished => Rejection::NoRefutation.into(),
        }
    }
}

impl<'a> Context<'a> {
    /// `claim` is blamed if there are no addresses.
    pub fn new(program: &'a Program, budget: Budget, claim: Span) -> Result<Context<'a>> {
        if program.declarations.addresses.is_empty() {
            return Err(refusal("a script without addresses", claim, "declare one: `locations A;`"));
        }
        let mut logic = Logic::default();
        let position = logic.declare(Declaration::new("position", &[Sort::Loc], Sort::Int));
        let address_at = logic.declare(Declaration::new("address_at", &[Sort::Int], Sort::Loc));
        let vocabulary = Vocabulary { addresses: Vec::new(), position, address_at, axioms: Vec::new() };
        let (premises, quotients) = (Premises::default(), FxHashMap::default());
        let mut context =
            Context { program, logic, vocabulary, premises, open: Vec::new(), quotients, budget, steps: 0 };
        context.declare_addresses()?;
        context.order_addresses()?;
        Ok(context)
    }

    fn declare_addresses(&mut self) -> Result<()> {
        for name in &self.program.declarations.addresses {
            let symbol = self.logic.declare(Declaration::new(name, &[], Sort::Loc));
            let address = self.logic.apply(symbol, &[]);
            for earlier in self.vocabulary.addresses.clone() {
                let is_same = self.logic.equal(earlier, address)?;
                self.assume(symbol, !is_same);
            }
            self.vocabulary.addresses.push(address);
        }
        Ok(())
    }

    /// The order is total, extends that of the declaration, and has two ends, since the addresses are finitely many.
    fn order_addresses(&mut self) -> Result<()> {
        let Vocabulary { position, address_at, .. } = self.vocabulary;
        for pair in self.vocabulary.addresses.clone().windows(2) {
            let [earlier, later] = [pair[0], pair[1]].map(|address| self.position(address));
            let is_ordered = self.logic.less(earlier, later)?;
            self.assume(position, is_ordered);
        }
        let [lowest, highest] = ["lowest", "highest"].map(|name| {
            let end = self.fresh(name, Sort::Loc).1;
            self.position(end)
        });
        let [axiom] = self.forall(Sort::Loc, |context, address| {
            let own = context.position(address);
            let logic = &mut context.logic;
            let found = logic.apply(address_at, &[own]);
            let facts = [logic.equal(found, address)?, logic.at_most(lowest, own)?, logic.at_most(own, highest)?];
            Ok([logic.and(facts)])
        })?;
        self.assume(position, axiom);
        Ok(())
    }

    pub fn has_only_declared_addresses(&mut self) -> Result<Term> {
        let [all] = self.forall(Sort::Loc, |Context { logic, vocabulary, .. }, address| {
            let equations = vocabulary.addresses.iter().map(|&declared| logic.equal(address, declared));
            let equations = equations.collect::<std::result::Result<Vec<Term>, Flaw>>()?;
            Ok([logic.or(equations)])
        })?;
        Ok(all)
    }

    pub fn position(&mut self, address: Term) -> Term {
        self.logic.apply(self.vocabulary.position, &[address])
    }

    /// Equality of two terms of one sort, which knows that the declared addresses differ.
    pub fn same(&mut self, left: Term, right: Term) -> Result<Term> {
        let declared = &self.vocabulary.addresses;
        if declared.contains(&left) && declared.contains(&right) {
            return Ok(Term::of(left == right));
        }
        Ok(self.logic.equal(left, right)?)
    }

    pub fn arbitrary(&mut self, sort: Sort) -> Term {
        match sort {
            Sort::Bool => Term::FALSE,
            Sort::Int => self.logic.number(0),
            Sort::Loc => self.vocabulary.addresses[0],
        }
    }

    /// Division by a positive number, rounded down.
    pub fn quotient(&mut self, divisor: i128) -> Result<Symbol> {
        if let Some(&known) = self.quotients.get(&divisor) {
            return Ok(known);
        }
        let symbol = self.logic.declare(Declaration::new("quotient", &[Sort::Int], Sort::Int));
        let [axiom] = self.forall(Sort::Int, |context, number| {
            let quotient = context.logic.apply(symbol, &[number]);
            let remainder = context.logic.sum(&[(1, number), (-divisor, quotient)], 0)?;
            Ok([context.between(remainder, Bounds { low: Some(0), high: Some(divisor - 1) })?])
        })?;
        self.assume(symbol, axiom);
        self.quotients.insert(divisor, symbol);
        Ok(symbol)
    }

    pub fn open_variables(&self) -> Vec<Term> {
        self.open.iter().map(|&(_, term)| term).collect()
    }

    /// A new function of the open variables, and its application to them.
    pub fn fresh(&mut self, name: &str, sort: Sort) -> (Symbol, Term) {
        let (sorts, variables): (Vec<Sort>, Vec<Term>) = self.open.iter().map(|&(own, term)| (own.1, term)).unzip();
        let symbol = self.logic.declare(Declaration::new(name, &sorts, sort));
        (symbol, self.logic.apply(symbol, &variables))
    }

    /// The formula holds for all values of the open variables.
    pub fn assume(&mut self, about: Symbol, formula: Term) {
        let closed = self.open.iter().rev().fold(formula, |body, &(variable, _)| self.logic.forall(variable, body));
        self.vocabulary.axioms.push((about, closed));
    }

    /// Quantifies each formula that `body` gives. Its variable is free in no term that was made outside, and must not
    /// leave it in any other way: `Problem` refuses a formula that is not closed.
    pub fn forall<const N: usize>(
        &mut self,
        sort: Sort,
        body: impl FnOnce(&mut Self, Term) -> Result<[Term; N]>,
    ) -> Result<[Term; N]> {
        let variable = Variable(self.open.len() as u8, sort);
        let term = self.logic.variable(variable)?;
        self.open.push((variable, term));
        let bodies = body(self, term);
        self.open.pop();
        Ok(bodies?.map(|body| self.logic.forall(variable, body)))
    }

    /// Runs `body`, whose result matters only if the condition holds.
    pub fn only_if<T>(&mut self, condition: Term, body: impl FnOnce(&mut Self) -> T) -> T {
        self.premises.conditions.push(condition);
        let result = body(self);
        self.premises.conditions.pop();
        result
    }

    /// A formula about every pair of addresses.
    pub fn for_pairs<const N: usize>(
        &mut self,
        body: impl FnOnce(&mut Self, Term, Term) -> Result<[Term; N]>,
    ) -> Result<[Term; N]> {
        self.forall(Sort::Loc, |context, from| context.forall(Sort::Loc, |context, to| body(context, from, to)))
    }

    pub fn between(&mut self, number: Term, Bounds { low, high }: Bounds) -> Result<Term> {
        let known = self.logic.bounds(number);
        let mut tests = Vec::new();
        if let Some(low) = low.filter(|&low| known.low.is_none_or(|own| own < low)) {
            tests.push(self.logic.bounded(&[(-1, number)], -low)?);
        }
        if let Some(high) = high.filter(|&high| known.high.is_none_or(|own| own > high)) {
            tests.push(self.logic.bounded(&[(1, number)], high)?);
        }
        Ok(self.logic.and(tests))
    }

    /// Counts one step of the translation, which can grow exponentially with the text.
    pub fn spend(&mut self) -> Result<()> {
        self.spend_many(1)
    }

    pub fn spend_many(&mut self, steps: usize) -> Result<()> {
        self.steps += steps;
        self.budget.check_memory()?;
        self.logic.require_room()?;
        if self.steps > TRANSLATION_STEPS as usize { Err(Flaw::TooLarge.into()) } else { Ok(()) }
    }
}
