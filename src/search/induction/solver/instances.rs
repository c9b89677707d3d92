//! Choosing instances: those that a model does not meet yet, at the oldest terms that it mentions.
//!
//! The *generation* of a term is the length of the chain of instances that brought it in. Older terms go first, so
//! no formula that keeps making new terms can starve the others.

use super::ground::Ground;
use super::model::{Element, Evaluation, Model};
use super::theories::Fuel;
use super::triggers::{Argument, Pattern, Triggers};
use crate::trusted::induction::logic::{Flaw, Logic, Sort, Term};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

const MOST_IN_A_ROUND: usize = 200;
/// A term that no pattern suggests counts as this many generations younger.
const HANDICAP_OF_GUESSES: u32 = 2;

/// A value for a variable: a term, less a closed offset.
#[derive(Clone, Copy)]
struct Choice {
    value: Element,
    term: Term,
    offset: Option<Term>,
}

struct Candidate {
    forall: Term,
    choices: Vec<Choice>,
    generation: u32,
    is_false: bool,
}

/// A `Forall`, with the term and the offset for each variable.
type Key = (Term, Vec<(Term, Option<Term>)>);

#[derive(Default)]
pub struct Instantiator {
    triggers: FxHashMap<Term, Triggers>,
    /// By node.
    generations: Vec<u32>,
    made: FxHashSet<Key>,
}

impl Instantiator {
    /// Gives whether it found any to add.
    pub fn round(&mut self, ground: &mut Ground, model: &Model) -> Result<bool, Flaw> {
        self.generations.resize(ground.clauses.logic.size(), 0);
        for &forall in &model.quantifiers {
            if let Entry::Vacant(entry) = self.triggers.entry(forall) {
                entry.insert(Triggers::of(&mut ground.clauses.logic, forall)?);
                self.generations.resize(ground.clauses.logic.size(), self.generations[forall.node()]);
            }
        }
        let mut candidates = self.candidates(ground, model, None);
        let oldest = |candidates: &[Candidate]| candidates.iter().map(|candidate| candidate.generation).min();
        if let Some(guessed) = oldest(&candidates).unwrap_or(u32::MAX).checked_sub(HANDICAP_OF_GUESSES + 1) {
            candidates.extend(self.candidates(ground, model, Some(guessed)));
        }
        let Some(generation) = oldest(&candidates) else { return Ok(false) };
        candidates.retain(|candidate| candidate.generation == generation);
        if candidates.iter().any(|candidate| candidate.is_false) {
            candidates.retain(|candidate| candidate.is_false);
        }
        for Candidate { forall, choices, .. } in candidates.into_iter().take(MOST_IN_A_ROUND) {
            self.made.insert((forall, choices.iter().map(|choice| (choice.term, choice.offset)).collect()));
            let logic = &mut ground.clauses.logic;
            let term = |choice: &Choice| match choice.offset {
                Some(offset) => logic.sum(&[(1, choice.term), (-1, offset)], 0),
                None => Ok(choice.term),
            };
            let values = choices.iter().map(term).collect::<Result<_, _>>()?;
            ground.instantiate(forall, values)?;
        }
        self.generations.resize(ground.clauses.logic.size(), generation + 1);
        Ok(true)
    }

    /// From the patterns, or with `guessed` from all terms up to that generation.
    fn candidates(&self, ground: &Ground, model: &Model, guessed: Option<u32>) -> Vec<Candidate> {
        let (logic, fuel) = (&ground.clauses.logic, &ground.clauses.fuel);
        let guesses = self.guesses(logic, model);
        let mut evaluation = Evaluation::new(logic, model);
        let mut candidates = Vec::new();
        for &forall in &model.quantifiers {
            let triggers = &self.triggers[&forall];
            let mut matcher = Matcher {
                logic,
                model,
                triggers,
                generations: &self.generations,
                guesses: &guesses,
                guessed,
                evaluation: &mut evaluation,
                fuel,
                found: IndexMap::default(),
            };
            matcher.extend(&vec![None; triggers.variables.len()], self.generations[forall.node()]);
            let mut found = matcher.found;
            for (terms, _) in ground.instances.get(&forall).into_iter().flatten() {
                if let Some(values) = terms.iter().map(|&term| evaluation.value(term)).collect::<Option<Vec<_>>>() {
                    found.swap_remove(&values);
                }
            }
            for (values, (choices, generation)) in found {
                evaluation.bind(triggers.variables.iter().copied().zip(values));
                let truth = evaluation.value(triggers.body);
                let key = || (forall, choices.iter().map(|choice| (choice.term, choice.offset)).collect());
                if truth != Some(1) && !self.made.contains(&key()) {
                    candidates.push(Candidate { forall, choices, generation, is_false: truth == Some(0) });
                }
            }
            fuel.spend(std::mem::take(&mut evaluation.work));
        }
        candidates
    }

    /// The oldest term for each value.
    fn guesses(&self, logic: &Logic, model: &Model) -> Vec<Choice> {
        let mut oldest: IndexMap<(Sort, Element), Term, FxBuildHasher> = IndexMap::default();
        for (&term, &value) in &model.values {
            oldest.entry((logic.sort(term), value)).and_modify(|other| *other = term.min(*other)).or_insert(term);
        }
        oldest.into_iter().map(|((_, value), term)| Choice { value, term, offset: None }).collect()
    }
}

/// A term that the model does not know gets a value that no other has.
fn unknown(term: Term) -> Element {
    Element::MIN + term.node() as Element
}

struct Matcher<'a, 'e> {
    logic: &'a Logic,
    model: &'a Model,
    triggers: &'a Triggers,
    generations: &'a [u32],
    guesses: &'a [Choice],
    guessed: Option<u32>,
    evaluation: &'a mut Evaluation<'e>,
    fuel: &'a Fuel,
    /// By the values of the variables: their oldest terms, and the generation of those.
    found: IndexMap<Vec<Element>, (Vec<Choice>, u32), FxBuildHasher>,
}

impl Matcher<'_, '_> {
    fn extend(&mut self, binding: &[Option<Choice>], generation: u32) {
        self.fuel.spend(10);
        let (triggers, model) = (self.triggers, self.model);
        let Some(next) = binding.iter().position(Option::is_none) else { return self.record(binding, generation) };
        if self.fuel.is_out() {
            return;
        }
        let mut choices: Vec<(Choice, u32)> = Vec::new();
        for &term in &triggers.edges[next] {
            let value = self.evaluation.value(term).unwrap_or(unknown(term));
            let is_number = triggers.variables[next].1 == Sort::Int;
            let handicap = u32::from(is_number && triggers.patterns.iter().any(|pattern| pattern.has(next)));
            choices.push((Choice { value, term, offset: None }, handicap));
        }
        let sort = triggers.variables[next].1;
        let needs_guesses = sort == Sort::Loc && !triggers.patterns.iter().any(|pattern| pattern.has(next));
        for &guess in self.guesses.iter().filter(|guess| self.logic.sort(guess.term) == sort) {
            if needs_guesses {
                choices.push((guess, 0));
            } else if Some(self.generations[guess.term.node()]) <= self.guessed {
                choices.push((guess, HANDICAP_OF_GUESSES));
            }
        }
        for &term in triggers.constants.iter().filter(|&&term| self.logic.sort(term) == sort) {
            if Some(self.generations[term.node()]) <= self.guessed && self.evaluation.value(term).is_none() {
                choices.push((Choice { value: unknown(term), term, offset: None }, HANDICAP_OF_GUESSES));
            }
        }
        for (choice, handicap) in choices {
            let mut longer = binding.to_vec();
            longer[next] = Some(choice);
            self.extend(&longer, generation.max(self.generations[choice.term.node()] + handicap));
        }
        let unbound =
            |pattern: &Pattern| (0..binding.len()).filter(|&own| binding[own].is_none() && pattern.has(own)).count();
        let useful = || triggers.patterns.iter().filter(|pattern| pattern.has(next));
        let most = useful().map(unbound).max();
        for pattern in useful().filter(|pattern| Some(unbound(pattern)) == most) {
            for (arguments, &(_, application)) in model.tables.get(&pattern.symbol).into_iter().flatten() {
                if let Some(longer) = self.matched(pattern, arguments, application, binding) {
                    self.extend(&longer, generation.max(self.generations[application.node()]));
                }
            }
        }
    }

    fn matched(
        &mut self,
        pattern: &Pattern,
        values: &[Element],
        application: Term,
        binding: &[Option<Choice>],
    ) -> Option<Vec<Option<Choice>>> {
        self.fuel.spend(2);
        let mut binding = binding.to_vec();
        for ((argument, &value), &term) in pattern.arguments.iter().zip(values).zip(self.logic.operands(application)) {
            match *argument {
                Argument::Closed(own) if self.evaluation.value(own).is_some_and(|own| own != value) => return None,
                Argument::Variable(position, offset) => {
                    let value = value.checked_sub(offset.map_or(Some(0), |offset| self.evaluation.value(offset))?)?;
                    if binding[position].get_or_insert(Choice { value, term, offset }).value != value {
                        return None;
                    }
                }
                Argument::Closed(_) | Argument::Any => {}
            }
        }
        Some(binding)
    }

    fn record(&mut self, binding: &[Option<Choice>], generation: u32) {
        let values: Vec<Element> = binding.iter().flatten().map(|choice| choice.value).collect();
        if self.found.get(&values).is_none_or(|&(_, other)| generation < other) {
            self.found.insert(values, (binding.iter().flatten().copied().collect(), generation));
        }
    }
}
