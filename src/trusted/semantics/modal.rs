//! Modal formulas that tell two terms apart, and their meaning.
//!
//! Terms related by `~` satisfy the same tests. Terms related by `=` also agree on a test of the first step.
//! The same holds under `lossy`, where a receive is tested as a `tau` is.

use super::stepper::Semantics;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::term::{Action, Address, FxIndexMap, Label, Labels, Literal, Query, Step, Term, Terms};
use rustc_hash::FxHashMap;

/// Which of the paper's two bisimilarities is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    Reliable,
    /// A step needs only the links that it has up.
    Lossy,
}

impl Medium {
    /// Whether such a step needs no answer if it leads to a related state.
    pub fn may_go_unanswered(self, action: Action) -> bool {
        action == Action::Tau || self == Medium::Lossy && matches!(action, Action::Receive(_))
    }

    fn read(self, labels: &mut Labels, label: Label) -> Label {
        if self == Medium::Lossy { labels.lossy(label) } else { label }
    }
}

/// A test of a formula, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signed {
    pub test: usize,
    pub passes: bool,
}

/// After any `tau` steps, the state satisfies `before` and has a step `point` to one that satisfies `after`.
/// If it may go unanswered, that last step may be left out. The links that `point` does not set are down.
#[derive(Clone, Debug)]
pub struct Test {
    pub point: Label,
    pub before: Vec<Signed>,
    pub after: Vec<Signed>,
}

/// A test refers only to earlier ones. The last is the one that tells the sides apart.
#[derive(Clone, Debug)]
pub struct Formula {
    pub tests: Vec<Test>,
    /// The last test is about the very first step, with no `tau` before it or instead of it.
    pub rooted: bool,
    pub medium: Medium,
}

/// It keeps results by the numbers of the tests, so it serves one list of them, which may grow.
pub struct Evaluator<'a> {
    pub terms: &'a mut Terms,
    medium: Medium,
    semantics: Semantics,
    known: FxHashMap<(usize, Term), bool>,
}

impl<'a> Evaluator<'a> {
    pub fn new(terms: &'a mut Terms, medium: Medium) -> Evaluator<'a> {
        Evaluator { terms, medium, semantics: Semantics::default(), known: FxHashMap::default() }
    }

    /// The first of `parts` that `state` does not satisfy.
    pub fn violated(&mut self, tests: &[Test], parts: &[Signed], state: Term) -> Result<Option<Signed>> {
        for &part in parts {
            if deep(|| self.passes(tests, part.test, state))? != part.passes {
                return Ok(Some(part));
            }
        }
        Ok(None)
    }

    pub fn passes(&mut self, tests: &[Test], test: usize, state: Term) -> Result<bool> {
        let mut closure = Closure::new(state);
        let mut index = 0;
        while let Some(current) = closure.state(index) {
            let known = self.known.get(&(test, current)).copied();
            if known == Some(true) || known.is_none() && self.last_step(tests, test, current, false)?.is_some() {
                self.known.insert((test, state), true);
                self.known.extend(closure.path(index).into_iter().map(|(_, passed)| ((test, passed), true)));
                return Ok(true);
            }
            if known.is_none() {
                closure.extend(index, self.silent_steps(current)?);
            }
            index += 1;
        }
        self.known.extend(closure.states().map(|failed| ((test, failed), false)));
        Ok(false)
    }

    /// How the state passes the test with no `tau` steps before: by a step, or by none if that may be left out.
    pub fn last_step(
        &mut self,
        tests: &[Test],
        test: usize,
        state: Term,
        rooted: bool,
    ) -> Result<Option<Option<Step>>> {
        let Test { point, before, after } = &tests[test];
        let steps = self.last_steps(*point, state, rooted)?;
        if steps.is_empty() || self.violated(tests, before, state)?.is_some() {
            return Ok(None);
        }
        for step in steps {
            if self.violated(tests, after, step.map_or(state, |(_, target)| target))?.is_none() {
                return Ok(Some(step));
            }
        }
        Ok(None)
    }

    /// The steps that exist at `point`.
    pub fn last_steps(&mut self, point: Label, state: Term, rooted: bool) -> Result<Vec<Option<Step>>> {
        let wanted = self.terms.labels.action(point);
        let mut labels_by_target: FxIndexMap<Term, Label> = FxIndexMap::default();
        for &(label, target) in self.semantics.certain_steps(self.terms, state, Query::of(wanted))? {
            let label = self.medium.read(&mut self.terms.labels, label);
            if exists_at(self.terms, label, point) {
                labels_by_target.entry(target).or_insert(label);
            }
        }
        let mut steps: Vec<Option<Step>> =
            labels_by_target.into_iter().map(|(target, label)| Some((label, target))).collect();
        steps.extend((self.medium.may_go_unanswered(wanted) && !rooted).then_some(None));
        Ok(steps)
    }

    pub fn silent_steps(&mut self, state: Term) -> Result<Vec<Step>> {
        let mut silent = Vec::new();
        for &(label, target) in self.semantics.certain_steps(self.terms, state, Query::Own)? {
            if self.terms.labels.is_tau(label) {
                silent.push((self.medium.read(&mut self.terms.labels, label), target));
            }
        }
        Ok(silent)
    }
}

/// Whether a step with this label does the action of `point`, where just the links of `point` are up.
/// A send by a known node also counts as the same send by `?`.
pub(super) fn exists_at(terms: &mut Terms, label: Label, point: Label) -> bool {
    let (labels, (links, action)) = (&terms.labels, terms.labels.parts(label));
    let posing = match (labels.action(point), action) {
        (wanted, _) if wanted == action => Address::UNKNOWN,
        (Action::Send(anonymous, Address::UNKNOWN), Action::Send(message, sender))
            if terms.signature.renamed_message(anonymous, Address::UNKNOWN, sender) == Some(message) =>
        {
            sender
        }
        _ => return false,
    };
    labels.literals(links).iter().all(|literal| holds_at(labels, point, literal.moved(posing, Address::UNKNOWN)))
}

fn holds_at(labels: &Labels, point: Label, literal: Literal) -> bool {
    labels.sets(labels.parts(point).0, Literal { up: true, ..literal }) == literal.up
}

/// A breadth-first search, which remembers the step into each state.
pub struct Closure(FxIndexMap<Term, Option<(usize, Label)>>);

impl Closure {
    pub fn new(start: Term) -> Closure {
        Closure(FxIndexMap::from_iter([(start, None)]))
    }

    pub fn state(&self, index: usize) -> Option<Term> {
        self.0.get_index(index).map(|(&state, _)| state)
    }

    fn states(&self) -> impl Iterator<Item = Term> {
        self.0.keys().copied()
    }

    pub fn extend(&mut self, source: usize, steps: Vec<Step>) {
        for (label, target) in steps {
            self.0.entry(target).or_insert(Some((source, label)));
        }
    }

    pub fn path(&self, mut index: usize) -> Vec<Step> {
        let mut path = Vec::new();
        while let Some((&state, &Some((source, label)))) = self.0.get_index(index) {
            path.push((label, state));
            index = source;
        }
        path.reverse();
        path
    }
}
