//! A summand in the making. Each method gives `None` if the summand turns out dead.

use super::expression::{AND, EQUAL, Expr, Head, NOT, OR, Substitution, Variable};
use super::facts::{Facts, Test};
use super::form::{Change, Clause, Link, Summand};
use super::tidy::tidied;
use crate::support::stack::deep;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::Address;
use crate::trusted::theory::data_code::Scalar;

#[derive(Clone)]
pub struct Draft<'a> {
    pub facts: Facts<'a>,
    pub summand: Summand,
    /// Conditions that come last.
    postponed: Vec<Expr>,
}

impl<'a> Draft<'a> {
    pub fn new(facts: &Facts<'a>) -> Draft<'a> {
        Draft { facts: facts.clone(), summand: Summand::default(), postponed: Vec::new() }
    }

    /// The summand again, simplified with the facts. A variable that a condition fixes is replaced by its value.
    pub fn of(facts: &Facts<'a>, summand: &Summand) -> Option<Draft<'a>> {
        let mut draft = Draft::new(facts);
        let mut substitution = Substitution::default();
        for clause in &summand.clauses {
            if let Clause::Sum(variable, domain) = clause
                && domain.head == Head::Every
                && let Some(value) = draft.only_value(variable, summand)
            {
                substitution.insert(variable.clone(), value);
            } else {
                draft.add(clause, &mut substitution)?;
            }
        }
        draft.add_links(&summand.links, &substitution)?;
        draft.add_changes(&summand.changes, &substitution);
        let arguments = summand.arguments.iter().map(|argument| draft.facts.rewritten(argument, &substitution));
        draft.summand.arguments = arguments.collect();
        (draft.summand.origin, draft.summand.action) = (summand.origin.clone(), summand.action);
        Some(draft)
    }

    /// What was added early is simplified once more, with all that was learnt later. `facts` are those at the start.
    pub fn finish(&self, facts: &Facts<'a>) -> Option<Summand> {
        let mut summand = self.summand.clone();
        summand.clauses.extend(self.postponed.iter().cloned().map(Clause::If));
        Draft::of(facts, &tidied(summand)).map(|draft| tidied(draft.summand))
    }

    fn only_value(&self, variable: &Variable, summand: &Summand) -> Option<Expr> {
        let words = self.facts.words;
        let fixed = |clause: &Clause| match (clause, &clause.expr().head, &clause.expr().operands[..]) {
            (Clause::If(_), &EQUAL, [own, value] | [value, own]) if own.variable() == Some(variable) => {
                let known = words.value(value)?;
                words.program.declarations.ranges_over(&variable.sort, &known).then(|| value.clone())
            }
            (Clause::If(_), &Head::Is(constructor), [own]) if own.variable() == Some(variable) => {
                let has_no_fields = words.constructors[constructor as usize].parameters.is_empty();
                has_no_fields.then(|| Expr::literal(Scalar::Constant(constructor), &variable.sort))
            }
            _ => None,
        };
        summand.clauses.iter().find_map(fixed)
    }

    /// Adds a clause of another summand. The substitution tells what has become of that one's variables.
    pub fn add(&mut self, clause: &Clause, substitution: &mut Substitution) -> Option<()> {
        let expr = self.facts.rewritten(clause.expr(), substitution);
        match clause {
            Clause::Sum(variable, _) => self.choose(variable, expr),
            Clause::If(_) => self.require(&expr),
            Clause::Let(variable, _) => {
                substitution.insert(variable.clone(), self.bind(variable, &expr));
                Some(())
            }
        }
    }

    pub fn add_links(&mut self, links: &[Link], substitution: &Substitution) -> Option<()> {
        for link in links {
            let [from, to] = [&link.from, &link.to].map(|end| self.facts.rewritten(end, substitution));
            self.link(Link { from, to, up: link.up })?;
        }
        Some(())
    }

    pub fn add_changes(&mut self, changes: &[Change], substitution: &Substitution) {
        for change in changes {
            let value = self.facts.rewritten(&change.value, substitution);
            if value != self.facts.simplified(&change.parameter.read()) {
                self.summand.changes.push(Change { value, ..change.clone() });
            }
        }
    }

    pub fn choose(&mut self, variable: &Variable, domain: Expr) -> Option<()> {
        if domain.is_empty_collection() || domain.head == Head::Every && variable.sort.size.listed == 0 {
            return None;
        }
        self.summand.clauses.push(Clause::Sum(variable.clone(), domain));
        Some(())
    }

    /// Gives what stands for the simplified value from here on. The parts of a record get names of their own, so that
    /// reading a field, or changing another, need not mention the record.
    pub fn bind(&mut self, variable: &Variable, value: &Expr) -> Expr {
        if value.operands.is_empty() || value.is_brief() && !variable.is_written {
            return value.clone();
        }
        let words = self.facts.words;
        let names: Vec<String> = match &value.head {
            Head::Update(fields) => [&variable.name].into_iter().chain(fields).map(|name| name.to_string()).collect(),
            Head::Build(constructor) => words.names_for_fields(*constructor),
            _ => Vec::new(),
        };
        let mut operands = value.operands.clone();
        for (operand, name) in operands.iter_mut().zip(names) {
            *operand = deep(|| self.bind(&Variable::new(&name, &operand.sort), operand));
        }
        let value = value.with_operands(operands);
        self.facts.define(variable.clone(), value.clone());
        self.summand.clauses.push(Clause::Let(variable.clone(), value));
        variable.read()
    }

    pub fn require(&mut self, condition: &Expr) -> Option<()> {
        let condition = self.facts.simplified(condition);
        match (&condition.head, &condition.operands[..], self.facts.decide(&condition)) {
            (_, _, Some(truth)) => truth.then_some(()),
            (&AND, parts, _) => parts.iter().try_for_each(|part| deep(|| self.require(part))),
            (&NOT, [either], _) if either.head == OR => {
                either.operands.iter().try_for_each(|part| deep(|| self.require(&part.negated())))
            }
            _ => {
                self.facts.learn(&condition);
                self.state(&condition)
            }
        }
    }

    /// For a condition that guards no evaluation. That one of several things is false teaches little, and what comes
    /// later often settles it, so that waits until the end.
    pub fn rule_out(&mut self, condition: &Expr) -> Option<()> {
        let condition = self.facts.simplified(condition);
        if condition.head != AND {
            return self.require(&condition.negated());
        }
        self.postponed.push(condition.negated());
        Some(())
    }

    /// Once it is known what an expression is, that takes the place of the conditions that say what it is not.
    fn state(&mut self, condition: &Expr) -> Option<()> {
        let clauses = &mut self.summand.clauses;
        clauses.push(Clause::If(condition.clone()));
        let Some(Test { subject, against, holds }) = Test::of(condition) else { return Some(()) };
        // A `const` and its value are different expressions, so the facts can miss this.
        let denies = |test: Test<'_>| test.subject == subject && test.against == against && test.holds != holds;
        if clauses.iter().any(|clause| matches!(clause, Clause::If(own) if Test::of(own).is_some_and(denies))) {
            return None;
        }
        let positive = match self.facts.sole_constructor(subject) {
            _ if holds => condition.clone(),
            Some(only) if subject.sort.depth > 0 => subject.is_built_by(only),
            Some(only) => subject.compare(Binary::Equal, &Expr::literal(Scalar::Constant(only), &subject.sort)),
            None => return Some(()),
        };
        let is_replaced = |clause: &Clause| matches!(clause, Clause::If(own) if Test::of(own).is_some_and(|test| test.subject == subject));
        let first = clauses.iter().position(is_replaced).unwrap_or(clauses.len());
        clauses.retain(|clause| !is_replaced(clause));
        clauses.insert(first, Clause::If(positive));
        Some(())
    }

    /// The ends are simplified. On a fixed topology the link becomes a condition.
    pub fn link(&mut self, link: Link) -> Option<()> {
        let words = self.facts.words;
        // To sense `?` is an error, and no script can write that link.
        if link.to == words.address(Address::UNKNOWN) {
            return None;
        }
        if let (Some(topology), Some(Scalar::Address(from))) = (&words.topology, link.from.scalar())
            && from != Address::UNKNOWN
        {
            let hearers = topology.iter().filter(|own| own.from == from);
            let is_up = Expr::any(hearers.map(|own| link.to.compare(Binary::Equal, &words.address(own.to))));
            return self.require(&if link.up { is_up } else { is_up.negated() });
        }
        // The step does not exist if its links clash. Saying so keeps what follows from being evaluated.
        for other in self.summand.links.clone() {
            if other.from == link.from && other.up != link.up {
                self.require(&other.to.compare(Binary::Unequal, &link.to))?;
            }
        }
        if !self.summand.links.contains(&link) {
            self.summand.links.push(link);
        }
        Some(())
    }

    /// A copy that has gone on, unless that is dead.
    pub fn branch(&self, go_on: impl FnOnce(&mut Draft<'a>) -> Option<()>) -> Option<Draft<'a>> {
        let mut copy = self.clone();
        go_on(&mut copy)?;
        copy.postponed.iter().all(|own| copy.facts.simplified(own).as_truth() != Some(false)).then_some(copy)
    }
}
