//! From the kernel's log to a derivation.
//!
//! Rewrites in different operands are shown side by side, neighbouring steps of one kind are one line, the
//! expansion law is unfolded into the paper's axioms, and premises become notes.

use super::derivation::{Chain, Derivation, Listing, Note, Reason};
use crate::script::Style;
use crate::search::linearize::Linearizer;
use crate::support::progress::Quiet;
use crate::support::stack::deep;
use crate::trusted::kernel::{Inference, Kernel, Theorem};
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::term::{FxIndexMap, FxIndexSet, Label, Op, State, System, Term, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const MOST_NAMES_LISTED: usize = 12;
const MOST_NOTES: usize = 16;
/// A longer derivation is shown as one step.
const MOST_LINES: usize = 400;
const MOST_PAIRS_UNFOLDED: usize = 5_000_000;

type Lines = Vec<(Reason, Term)>;

pub fn derive(kernel: &mut Kernel, steps: &[(Theorem, Style)], rooted: bool) -> Derivation {
    let mut deriver =
        Deriver { kernel, style: Style::Steps, done: FxHashMap::default(), pending: FxIndexMap::default() };
    let mut chain = Chain {
        start: steps.first().map_or(Term::ZERO, |(theorem, _)| theorem.left()),
        lines: Vec::new(),
        rooted: true,
    };
    for &(theorem, style) in steps.iter().filter(|(theorem, _)| !theorem.is_trivial()) {
        deriver.style = style;
        match style {
            Style::Whole => chain.lines.push((Reason::of(theorem.rules()), theorem.right())),
            _ => chain.lines.extend(deriver.chain(theorem).lines.iter().cloned()),
        }
    }
    if let Some(bare) = without_prefix(&deriver.kernel.terms, &chain).filter(|_| !rooted) {
        chain = bare;
    }
    let mut notes = Vec::new();
    while let Some((_, (inference, style))) = deriver.pending.get_index(notes.len()) {
        deriver.style = *style;
        notes.push(deriver.note(&inference.clone()));
    }
    let listings = deriver.systems(&chain, &notes).into_iter().map(|system| deriver.listing(system)).collect();
    Derivation { chain, notes, listings, is_script: steps.iter().all(|(_, style)| *style != Style::Grouped) }
}

/// A rule with premises, before its note is made.
#[derive(Clone)]
enum Pending {
    Fold(Theorem),
    Rsp(System, Rc<[Theorem]>),
    Cluster(System, Rc<[State]>),
}

struct Deriver<'a> {
    kernel: &'a mut Kernel,
    style: Style,
    done: FxHashMap<(u32, bool), Rc<Chain>>,
    /// By the number of the first conclusion.
    pending: FxIndexMap<u32, (Pending, Style)>,
}

impl Deriver<'_> {
    fn chain(&mut self, theorem: Theorem) -> Rc<Chain> {
        let key = (theorem.number(), self.style == Style::Grouped);
        if theorem.is_trivial() {
            return Rc::new(Chain { start: theorem.left(), lines: Vec::new(), rooted: true });
        }
        if let Some(known) = self.done.get(&key) {
            return Rc::clone(known);
        }
        let mut lines = deep(|| self.lines(theorem));
        lines = self.tidy(theorem.left(), lines);
        if lines.len() > MOST_LINES {
            lines = vec![(whole(&lines), theorem.right())];
        }
        Rc::clone(self.done.entry(key).or_insert(Rc::new(Chain { start: theorem.left(), lines, rooted: true })))
    }

    fn lines(&mut self, theorem: Theorem) -> Lines {
        let (number, single) = (theorem.number(), |reason: Reason| vec![(reason, theorem.right())]);
        match self.kernel.inference(number).cloned() {
            None | Some(Inference::Reflexivity(_) | Inference::Definition(_) | Inference::Axiom(..)) => {
                single(Reason::of(theorem.rules()))
            }
            Some(Inference::Lemma(_, name)) => single(Reason { lemmas: Rc::new([name]), ..Reason::default() }),
            Some(Inference::Instance(premise, _)) => single(whole(&self.chain(premise).lines)),
            Some(Inference::Transitivity(first, second)) => {
                [&self.chain(first).lines[..], &self.chain(second).lines[..]].concat()
            }
            Some(Inference::Symmetry(premise)) => {
                let chain = self.chain(premise);
                let terms = chain.lines.iter().rev().skip(1).map(|(_, term)| *term).chain([chain.start]);
                chain.lines.iter().rev().map(|(reason, _)| reason.clone()).zip(terms).collect()
            }
            Some(Inference::Congruence(op, premises)) => self.side_by_side(op, &premises),
            Some(Inference::Expansion(term, parts)) => {
                let mut linearizer =
                    Linearizer::new(self.kernel, &Quiet).with_stepwise_pairs(MOST_PAIRS_UNFOLDED).knowing(&parts);
                match linearizer.head_normal_form(term) {
                    Ok(unfolded) if unfolded.right() == theorem.right() && !self.is_expansion(unfolded) => {
                        self.chain(unfolded).lines.clone()
                    }
                    _ => single(Reason::of(theorem.rules())),
                }
            }
            // As a `by` step, Fold also needs the rules of its premise.
            Some(Inference::Fold(premise, _)) => {
                let noted = self.noted(Rule::Fold, number, Pending::Fold(premise));
                single(noted.and(&whole(&self.chain(premise).lines)))
            }
            Some(Inference::Rsp(system, premises, position)) => {
                single(self.noted(Rule::Rsp, number - position, Pending::Rsp(system, premises)))
            }
            Some(Inference::Cluster(system, members, position)) => {
                single(self.noted(Rule::Cluster, number - position, Pending::Cluster(system, members)))
            }
        }
    }

    fn is_expansion(&self, theorem: Theorem) -> bool {
        matches!(self.kernel.inference(theorem.number()), Some(Inference::Expansion(..)))
    }

    fn noted(&mut self, rule: Rule, first: u32, pending: Pending) -> Reason {
        if self.pending.len() < MOST_NOTES {
            self.pending.entry(first).or_insert((pending, self.style));
        }
        let notes = self.pending.get_index_of(&first).map(|index| index + 1).into_iter().collect();
        Reason { notes, ..Reason::of(RuleSet::default().with(rule)) }
    }

    fn side_by_side(&mut self, op: Op, premises: &[Theorem]) -> Lines {
        let chains: Vec<Rc<Chain>> = premises.iter().map(|&premise| self.chain(premise)).collect();
        let mut operands: Vec<Term> = chains.iter().map(|chain| chain.start).collect();
        let line = |index: usize| {
            let mut reason = Reason::default();
            for (operand, chain) in operands.iter_mut().zip(&chains) {
                if let Some((own, term)) = chain.lines.get(index) {
                    (*operand, reason) = (*term, if *own == reason { reason } else { reason.and(own) });
                }
            }
            (reason, self.kernel.terms.make(op, &operands))
        };
        (0..chains.iter().map(|chain| chain.lines.len()).max().unwrap_or(0)).map(line).collect()
    }

    /// Joins routine neighbours, and cuts out detours that come back to an earlier term.
    fn tidy(&self, start: Term, lines: Lines) -> Lines {
        let mut kept: Lines = Vec::new();
        for (reason, term) in lines {
            if let Some(visited) =
                std::iter::once(start).chain(kept.iter().map(|line| line.1)).position(|earlier| earlier == term)
            {
                kept.truncate(visited);
                continue;
            }
            match kept.last_mut() {
                Some(last) if self.belong_together(&last.0, &reason) => *last = (last.0.and(&reason), term),
                _ => kept.push((reason, term)),
            }
        }
        kept
    }

    fn belong_together(&self, first: &Reason, second: &Reason) -> bool {
        if !first.notes.is_empty() || !second.notes.is_empty() {
            return false;
        }
        let (one, other) = (stages(first.rules), stages(second.rules));
        match self.style {
            Style::Grouped => first.is_free() == second.is_free() && (one & !other == 0 || other & !one == 0),
            _ => first == second || first.is_free() || second.is_free(),
        }
    }

    fn note(&mut self, pending: &Pending) -> Note {
        match pending {
            Pending::Fold(premise) => Note::Fold((*self.chain(*premise)).clone()),
            Pending::Rsp(system, premises) => {
                let solution = |(state, &premise): (State, &Theorem)| {
                    let mut chain = (*self.chain(premise)).clone();
                    // That a solution unfolds to its right side needs no showing.
                    if chain.lines.iter().all(|(reason, _)| reason.is_free()) {
                        chain.lines.clear();
                    }
                    (self.kernel.terms.generated(*system, state), chain)
                };
                let solutions = (0..).zip(premises.iter().take(MOST_NAMES_LISTED)).map(solution).collect();
                Note::Rsp { solutions, omitted: premises.len().saturating_sub(MOST_NAMES_LISTED) }
            }
            Pending::Cluster(system, members) => Note::Cluster {
                members: members
                    .iter()
                    .take(MOST_NAMES_LISTED)
                    .map(|&member| self.kernel.terms.generated(*system, member))
                    .collect(),
                omitted: members.len().saturating_sub(MOST_NAMES_LISTED),
            },
        }
    }

    /// The systems whose names are shown. One that the chain ends in comes first, as the result.
    fn systems(&self, main: &Chain, notes: &[Note]) -> FxIndexSet<System> {
        let terms = &self.kernel.terms;
        let of_chain = |chain: &Chain| {
            std::iter::once(chain.start).chain(chain.lines.iter().map(|line| line.1)).collect::<Vec<Term>>()
        };
        let in_notes = notes.iter().flat_map(|note| match note {
            Note::Fold(chain) => of_chain(chain),
            Note::Rsp { solutions, .. } => {
                solutions.iter().flat_map(|(name, chain)| [vec![*name], of_chain(chain)].concat()).collect()
            }
            Note::Cluster { members, .. } => members.clone(),
        });
        let mut shown: FxIndexSet<Term> =
            main.lines.last().map(|line| line.1).into_iter().chain(of_chain(main)).chain(in_notes).collect();
        terms.add_subterms(&mut shown);
        let system = |term: Term| {
            if let Op::Generated(number) = terms.op(term) { Some(terms.generated_state(number).0) } else { None }
        };
        shown.into_iter().filter_map(system).collect()
    }

    fn listing(&mut self, system: System) -> Listing {
        let terms = &mut self.kernel.terms;
        let states = terms.linear(system).states();
        let equation = |state: State| {
            let name = terms.generated(system, state);
            Some((name, terms.definition(name).ok()?))
        };
        Listing {
            system,
            omitted: states.len().saturating_sub(MOST_NAMES_LISTED),
            equations: states.take(MOST_NAMES_LISTED).filter_map(equation).collect(),
        }
    }
}

/// The kinds of work in a line. Lines are grouped when one has no kind that the other lacks.
fn stages(rules: RuleSet) -> u32 {
    let stage = |rule: Rule| match rule.family() {
        "Dep" | "TRes" | "Unfold" | "Ung" => 1,
        "Br" | "LM" | "S" | "Sync" => 2,
        "Ecp" => 4,
        "Abs" => 8,
        "Res" => 16,
        "Ch" => 32,
        _ => 64,
    };
    rules.iter().map(stage).fold(0, |stages, stage| stages | stage)
}

fn whole(lines: &[(Reason, Term)]) -> Reason {
    lines.iter().fold(Reason::default(), |all, (reason, _)| all.and(reason))
}

/// A chain of `=` between terms behind `({}, tau)`, as a chain of `~`.
fn without_prefix(terms: &Terms, chain: &Chain) -> Option<Chain> {
    let behind = |term: Term| terms.step(term).filter(|step| step.0 == Label::TAU).map(|step| step.1);
    let lines =
        chain.lines.iter().map(|(reason, term)| Some((reason.clone(), behind(*term)?))).collect::<Option<Lines>>()?;
    Some(Chain { start: behind(chain.start)?, lines, rooted: false })
}
