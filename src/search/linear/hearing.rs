//! The ways in which a node can answer a broadcast: it receives the message, is out of range, or is not listening.

use super::bounds::narrowed;
use super::draft::Draft;
use super::expression::{Expr, Head, Substitution, Variable};
use super::form::{Action, Clause, Link, Process, Summand, can_pass, require_room};
use super::vocabulary::Vocabulary;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::Sort;
use crate::trusted::theory::data_code::{Builtin, Scalar};

pub struct Broadcast {
    pub message: Expr,
    pub sender: Expr,
    /// Whether an address in the message may be `?`, which no `sum` takes.
    pub may_hold_unknown: bool,
}

/// When one path of a node takes the message: a condition, and the links that it senses.
struct Readiness {
    condition: Expr,
    sensed: Vec<Link>,
}

impl Broadcast {
    /// The draft, gone on in each way that the node at `address` allows.
    pub fn answers<'a>(&self, draft: Draft<'a>, node: &Process, address: &Expr) -> Result<Vec<Draft<'a>>> {
        let link = |up: bool| Link { from: self.sender.clone(), to: address.clone(), up };
        let Some(in_range) = draft.branch(|draft| draft.link(link(true))) else { return Ok(vec![draft]) };
        let mut answers = Vec::new();
        for receive in node.summands.iter().filter(|summand| summand.action == Action::Receive) {
            answers.extend(in_range.branch(|draft| {
                let substitution = self.receive(draft, receive)?;
                draft.add_links(&receive.links, &substitution)?;
                draft.add_changes(&receive.changes, &substitution);
                Some(())
            }));
        }
        let mut ready = Vec::new();
        for path in &node.listening {
            ready.extend(self.readiness(&draft, path)?);
        }
        answers.extend(draft.branch(|draft| {
            draft.require(&Expr::any(ready.iter().map(|own| own.condition.clone())))?;
            draft.link(link(false))
        }));
        let mut deaf = vec![draft];
        for own in &ready {
            for draft in std::mem::take(&mut deaf) {
                deaf.extend(own.failures(&draft));
                require_room(deaf.len())?;
            }
        }
        answers.extend(deaf);
        Ok(answers)
    }

    /// Adds the clauses of a receive, with the values of its variables taken from the message where they stand in it.
    fn receive(&self, draft: &mut Draft<'_>, receive: &Summand) -> Option<Substitution> {
        let words = draft.facts.words;
        let mut matching = Matching { words, receive, tests: Vec::new(), found: Vec::new(), others: Vec::new() };
        matching.visit(&receive.arguments[0], &self.message);
        matching.tests.iter().try_for_each(|test| draft.require(test))?;
        let mut substitution = Substitution::default();
        for clause in &receive.clauses {
            let found =
                matching.found.iter().find(|(own, _)| matches!(clause, Clause::Sum(chosen, _) if chosen == own));
            let Some((variable, part)) = found else {
                draft.add(clause, &mut substitution)?;
                continue;
            };
            let value = draft.bind(variable, &draft.facts.simplified(part));
            let domain = draft.facts.rewritten(clause.expr(), &substitution);
            draft.require(&self.is_in_domain(words, &value, &part.sort, &domain))?;
            substitution.insert(variable.clone(), value);
        }
        for (expected, part) in &matching.others {
            draft.require(&part.compare(Binary::Equal, &expected.substituted(&substitution)))?;
        }
        Some(substitution)
    }

    /// `declared` is the sort of the value's field.
    fn is_in_domain(&self, words: &Vocabulary<'_>, value: &Expr, declared: &Sort, domain: &Expr) -> Expr {
        if domain.head == Head::Every {
            return narrowed(words, value, Some(declared), &domain.sort, self.may_hold_unknown);
        }
        if !words.is_declared("has") {
            return Expr::condition(Head::Apply(Builtin::Has), vec![domain.clone(), value.clone()]);
        }
        let item = Variable::new("x", declared);
        Expr::condition(Head::Exists(item.clone()), vec![domain.clone(), item.read().compare(Binary::Equal, value)])
    }

    fn readiness(&self, draft: &Draft<'_>, path: &Summand) -> Result<Vec<Readiness>> {
        let words = draft.facts.words;
        let mut alone = Draft::new(&draft.facts);
        let Some(substitution) = self.receive(&mut alone, path) else { return Ok(Vec::new()) };
        // A sensed address may depend on the variables, which the condition hides. So each address is a case.
        let mut cases = vec![alone];
        for link in &path.links {
            let to = link.to.substituted(&substitution);
            let mut finer = Vec::new();
            for case in &cases {
                require_room(finer.len())?;
                for address in words.program.declarations.known_addresses() {
                    finer.extend(case.branch(|case| {
                        case.require(&to.compare(Binary::Equal, &words.address(address)))?;
                        case.link(Link { to: words.address(address), ..link.clone() })
                    }));
                }
            }
            cases = finer;
        }
        let finished = cases.iter().filter_map(|case| case.finish(&draft.facts));
        Ok(finished.map(|case| Readiness { condition: can_pass(&case.clauses), sensed: case.links }).collect())
    }
}

impl Readiness {
    /// The draft, gone on in each way that keeps this path from taking the message.
    fn failures<'a>(&self, draft: &Draft<'a>) -> Vec<Draft<'a>> {
        let mut failures = Vec::from_iter(draft.branch(|draft| draft.rule_out(&self.condition)));
        for (index, link) in self.sensed.iter().enumerate() {
            failures.extend(draft.branch(|draft| {
                draft.require(&self.condition)?;
                self.sensed[..index].iter().try_for_each(|earlier| draft.link(earlier.clone()))?;
                draft.link(Link { up: !link.up, ..link.clone() })
            }));
        }
        failures
    }
}

/// Holding the message of a receive against the one that is sent.
struct Matching<'a> {
    words: &'a Vocabulary<'a>,
    receive: &'a Summand,
    /// For constructors, outermost first.
    tests: Vec<Expr>,
    /// Variables of the receive, each with its part of the message.
    found: Vec<(Variable, Expr)>,
    /// Other expressions of the receive, each with the part that must equal it.
    others: Vec<(Expr, Expr)>,
}

impl Matching<'_> {
    fn visit(&mut self, expected: &Expr, part: &Expr) {
        let binder = self.receive.clauses.iter().find(
            |clause| matches!(clause, Clause::Sum(own, _) | Clause::Let(own, _) if expected.variable() == Some(own)),
        );
        match (&expected.head, binder) {
            (_, Some(Clause::Sum(variable, _))) if self.found.iter().all(|(own, _)| own != variable) => {
                self.found.push((variable.clone(), part.clone()));
            }
            (_, Some(Clause::Let(_, value))) => deep(|| self.visit(value, part)),
            (&Head::Build(constructor) | &Head::Literal(Scalar::Constant(constructor)), _) => {
                self.tests.push(part.is_built_by(constructor));
                for (expected, field) in expected.operands.iter().zip(self.words.fields(constructor, part)) {
                    deep(|| self.visit(expected, &field));
                }
            }
            _ => self.others.push((expected.clone(), part.clone())),
        }
    }
}
