//! From the kernel's log to a derivation.
//!
//! The expansion of a node becomes a numbered fact, wherever it is used. So does the premise of Fold, and in
//! full detail any long proof about an operand, and each equation that RSP or Cluster takes. What they conclude about
//! generated names becomes a note.

mod premises;
mod restate;

use super::chain::{Chain, Derivation, Detail, Line, Reason, Support};
use super::shortcut::{direct_proof, straightened};
use super::tidy::{joined, tidied, without_detours};
use super::unused::without_unused;
use crate::search::recursion::is_expanded;
use crate::search::rewrite::{Directed, Permitted};
use crate::support::progress::Quiet;
use crate::support::stack::deep;
use crate::trusted::kernel::{Inference, Kernel, Theorem};
use crate::trusted::rules::{Grade, Rule, RuleSet};
use crate::trusted::term::{FxIndexSet, Label, Op, State, System, Term, Terms};
use premises::{Piece, pieces};
use restate::restated;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

pub const MOST_NAMES_LISTED: usize = 48;
/// A longer stretch of a chain is shown as one step.
const MOST_LINES: usize = 400;
/// In full detail, a longer proof about an operand is a fact of its own.
const MOST_LINES_IN_CONTEXT: usize = 6;
const WORK_TO_UNFOLD_EXP: usize = 400_000;

/// `links` follow one another. Unless `rooted`, they have their sides behind `({}, tau)`.
pub fn derive(kernel: &mut Kernel, links: &[Theorem], rooted: bool, detail: Detail) -> Derivation {
    let links = direct_proof(kernel, links).map_or_else(|| links.to_vec(), |direct| vec![direct]);
    let links: Vec<Theorem> = links.into_iter().map(|link| restated(kernel, link).unwrap_or(link)).collect();
    let start = links.first().map_or(Term::ZERO, |link| link.left());
    let end = links.last().map_or(Term::ZERO, |link| link.right());
    let mut deriver = Deriver {
        in_hand: only_node(&kernel.terms, [start, end], rooted),
        kernel,
        detail,
        lines: FxHashMap::default(),
        reasons: FxHashMap::default(),
        supports: Vec::new(),
        facts: FxHashMap::default(),
        rsp_notes: FxHashMap::default(),
        cluster_notes: FxHashMap::default(),
    };
    let lines: Vec<Line> = links.iter().flat_map(|&link| deriver.chain(link).lines).collect();
    let mut chain = Chain { start, lines: without_detours(start, lines), rooted: true };
    if !rooted {
        chain = without_prefix(&deriver.kernel.terms, chain);
    }
    without_unused(Derivation { detail, supports: deriver.supports, chain })
}

struct Deriver<'a> {
    kernel: &'a mut Kernel,
    detail: Detail,
    /// The node whose expansion is being written out, and so is no fact.
    in_hand: Option<Term>,
    /// By the number of a theorem: its steps, and all that they use.
    lines: FxHashMap<u32, Rc<[Line]>>,
    reasons: FxHashMap<u32, Reason>,
    supports: Vec<Support>,
    /// Indices of supports: by the two sides, by the number of the first conclusion, and by the system.
    facts: FxHashMap<(Term, Term), usize>,
    rsp_notes: FxHashMap<u32, usize>,
    cluster_notes: FxHashMap<System, usize>,
}

impl Deriver<'_> {
    fn chain(&mut self, theorem: Theorem) -> Chain {
        let theorem = straightened(self.kernel, theorem);
        let lines = self.lines(theorem);
        let lines = tidied(&mut self.kernel.terms, theorem.left(), &lines, self.detail);
        Chain { start: theorem.left(), lines, rooted: true }
    }

    fn lines(&mut self, theorem: Theorem) -> Rc<[Line]> {
        if theorem.is_trivial() {
            return Rc::new([]);
        }
        if self.expands_a_node(theorem) {
            return Rc::new([Line { reason: self.node_fact(theorem), term: theorem.right() }]);
        }
        if let Some(known) = self.lines.get(&theorem.number()) {
            return Rc::clone(known);
        }
        let lines = deep(|| self.steps(theorem)).map(|lines| without_detours(theorem.left(), lines));
        let lines: Rc<[Line]> = match lines.filter(|lines| lines.len() <= MOST_LINES) {
            Some(lines) => lines.into(),
            None => Rc::new([Line { reason: self.reason(theorem), term: theorem.right() }]),
        };
        self.lines.insert(theorem.number(), Rc::clone(&lines));
        lines
    }

    /// `None` for a theorem that is shown as one step.
    fn steps(&mut self, theorem: Theorem) -> Option<Vec<Line>> {
        if self.detail == Detail::Brief && self.merges_nodes(theorem) {
            return None;
        }
        match self.kernel.inference(theorem.number())?.clone() {
            Inference::Axiom(..) => {
                let reason = Reason { redex: Some((theorem.left(), false)), ..Reason::of(theorem.rules()) };
                Some(vec![Line { reason, term: theorem.right() }])
            }
            Inference::Transitivity(first, second) => {
                let relabelled = self.behind_another_prefix(first, second);
                relabelled.or_else(|| Some([&self.lines(first)[..], &self.lines(second)[..]].concat()))
            }
            Inference::Symmetry(premise) => Some(reversed(premise.left(), &self.lines(premise))),
            Inference::Congruence(op, premises) if self.detail == Detail::Brief => {
                Some(self.side_by_side(op, &premises))
            }
            Inference::Congruence(op, premises) => self.one_by_one(op, &premises),
            Inference::Expansion(_, parts) if self.detail == Detail::Full => {
                let families = ["Br", "LM", "S", "Sync", "Res", "Abs", "Ecp"].into_iter().filter_map(RuleSet::named);
                let permitted = Permitted { rules: families.fold(RuleSet::default(), RuleSet::union), lemmas: vec![] };
                let directed =
                    Directed { permitted: &permitted, heads: &parts, work: WORK_TO_UNFOLD_EXP, progress: &Quiet };
                let unfolded = directed.prove(self.kernel, [theorem.left(), theorem.right()]).ok()??;
                Some(self.lines(unfolded.theorem).to_vec())
            }
            _ => None,
        }
    }

    /// All that a theorem uses, as the reason of one step.
    fn reason(&mut self, theorem: Theorem) -> Reason {
        if theorem.is_trivial() {
            return Reason::default();
        }
        if self.expands_a_node(theorem) {
            return self.node_fact(theorem);
        }
        if let Some(known) = self.reasons.get(&theorem.number()) {
            return known.clone();
        }
        let only = |rule: Rule| Reason::of(RuleSet::default().with(rule));
        let reason = deep(|| match self.kernel.inference(theorem.number()).cloned() {
            Some(Inference::Lemma(_, name)) => Reason { lemmas: Rc::new([name]), ..Reason::default() },
            Some(Inference::Symmetry(premise) | Inference::Instance(premise, _)) => self.reason(premise),
            Some(Inference::Transitivity(first, second)) => self.reason_of_all(&[first, second]),
            Some(Inference::Congruence(_, premises)) => self.reason_of_all(&premises),
            Some(Inference::Expansion(_, parts)) => only(Rule::Exp).and(&self.reason_of_all(&parts)),
            Some(Inference::Fold(premise, _)) => only(Rule::Fold).and(&self.premise(premise)),
            Some(Inference::Rsp(system, premises, position)) => {
                let note = self.note_on_rsp(theorem.number() - position, system, &premises);
                Reason { supports: Rc::new([note]), ..only(Rule::Rsp) }
            }
            Some(Inference::Cluster(system, members, _)) => {
                Reason { supports: Rc::new([self.note_on_cluster(system, &members)]), ..only(Rule::Cluster) }
            }
            Some(Inference::SameSolutions(system, premises)) => {
                let equations = self.reason_of_equations(&premises.concat());
                Reason { supports: Rc::new([self.note_on_solutions(system, &premises)]), ..only(Rule::Rsp) }
                    .and(&equations)
            }
            Some(Inference::ClusterOf(premises, _)) => only(Rule::Cluster).and(&self.reason_of_equations(&premises)),
            _ => Reason::of(theorem.rules()),
        });
        self.reasons.insert(theorem.number(), reason.clone());
        reason
    }

    fn reason_of_all(&mut self, theorems: &[Theorem]) -> Reason {
        theorems.iter().fold(Reason::default(), |all, &theorem| all.and(&self.reason(theorem)))
    }

    fn reason_of_solutions(&mut self, equations: &[Theorem]) -> Reason {
        match self.detail {
            Detail::Brief => self.reason_of_all(equations),
            Detail::Full => equations.iter().fold(Reason::default(), |all, &equation| all.and(&self.premise(equation))),
        }
    }

    /// Each equation is a fact, unless it only unfolds a term or cites something. So is each use of Cluster.
    fn reason_of_equations(&mut self, premises: &[Theorem]) -> Reason {
        let mut all = Reason::default();
        for piece in pieces(self.kernel, premises) {
            all = all.and(&match piece {
                Piece::Equation(equation) if self.is_worth_a_fact(equation) => {
                    self.fact(equation, |deriver| deriver.chain_of_fact(equation))
                }
                Piece::Cluster(exits) if self.is_closed(exits) => self.fact(exits, |deriver| {
                    let chain = deriver.chain(exits);
                    without_prefix(&deriver.kernel.terms, chain)
                }),
                Piece::Equation(theorem) | Piece::Cluster(theorem) | Piece::Other(theorem) => self.reason(theorem),
            });
        }
        all
    }

    fn is_worth_a_fact(&mut self, equation: Theorem) -> bool {
        self.is_closed(equation) && self.reason(equation).rules.iter().any(|rule| rule != Rule::Unfold)
    }

    fn chain_of_fact(&mut self, theorem: Theorem) -> Chain {
        match self.detail {
            Detail::Full => self.chain(theorem),
            Detail::Brief => {
                let line = Line { reason: self.reason(theorem), term: theorem.right() };
                Chain { start: theorem.left(), lines: vec![line], rooted: true }
            }
        }
    }

    /// A premise is a fact, unless it only cites one.
    fn premise(&mut self, premise: Theorem) -> Reason {
        let chain = self.chain(premise);
        let most_lines = usize::from(self.reason(premise).rules.is_empty());
        let steps = chain.lines.iter().filter(|line| !line.reason.is_free()).count();
        if steps <= most_lines || !self.is_closed(premise) {
            return self.reason(premise);
        }
        self.fact(premise, |_| chain)
    }

    fn is_closed(&self, theorem: Theorem) -> bool {
        self.kernel.terms.openness(theorem.left()) == 0 && self.kernel.terms.openness(theorem.right()) == 0
    }

    fn expands_a_node(&self, theorem: Theorem) -> bool {
        let (terms, rules) = (&self.kernel.terms, theorem.rules());
        let node = theorem.left();
        let is_other_node = matches!(terms.op(node), Op::Deploy(_)) && self.in_hand != Some(node);
        let is_recursive = rules.has(Rule::Rsp) || rules.has(Rule::Fold);
        let is_by_strong_axioms = theorem.grade() == Grade::Strong && !rules.is_empty() && !is_recursive;
        is_other_node && is_by_strong_axioms && terms.steps(theorem.right()).is_some()
    }

    /// Whether the theorem only puts together the steps of nodes that are already expanded.
    fn merges_nodes(&mut self, theorem: Theorem) -> bool {
        let terms = &self.kernel.terms;
        let is_merge = matches!(terms.op(theorem.left()), Op::Parallel | Op::LeftMerge | Op::CommunicationMerge);
        if !is_merge || terms.steps(theorem.right()).is_none() {
            return false;
        }
        let reason = self.reason(theorem);
        let does_more = reason.is_linear() || reason.rules.iter().any(|rule| matches!(rule.family(), "Ch" | "T"));
        !does_more && !reason.supports.is_empty()
    }

    fn node_fact(&mut self, theorem: Theorem) -> Reason {
        self.fact(theorem, |deriver| {
            let outer = deriver.in_hand.replace(theorem.left());
            let chain = deriver.chain_of_fact(theorem);
            deriver.in_hand = outer;
            chain
        })
    }

    fn fact(&mut self, theorem: Theorem, prove: impl FnOnce(&mut Self) -> Chain) -> Reason {
        let sides = (theorem.left(), theorem.right());
        let known = self.facts.get(&sides).or(self.facts.get(&(sides.1, sides.0))).copied();
        let index = known.unwrap_or_else(|| {
            let chain = prove(self);
            self.supports.push(Support::Fact(chain));
            self.facts.insert(sides, self.supports.len() - 1);
            self.supports.len() - 1
        });
        Reason { supports: Rc::new([index]), ..Reason::default() }
    }

    fn note_on_rsp(&mut self, first_conclusion: u32, system: System, premises: &[Theorem]) -> usize {
        if let Some(&index) = self.rsp_notes.get(&first_conclusion) {
            return index;
        }
        let listed = &premises[..premises.len().min(MOST_NAMES_LISTED)];
        let solutions = listed.iter().map(|premise| premise.left()).collect();
        let reason = self.reason_of_solutions(listed);
        self.supports.push(Support::Rsp { system, solutions, reason });
        *self.rsp_notes.entry(first_conclusion).or_insert(self.supports.len() - 1)
    }

    /// Only the pairs with a name, a network or a `rec` are listed: the others are parts of their equations.
    fn note_on_solutions(&mut self, system: System, premises: &[Box<[Theorem]>; 2]) -> usize {
        let linear = self.kernel.terms.linear(system);
        let states = linear.states().filter(|&state| !linear.row(state).is_empty());
        let pairs = states.map(|state| premises.each_ref().map(|own| own[state as usize].left()));
        let pairs = pairs.filter(|pair| !pair.iter().all(|&term| is_expanded(&self.kernel.terms, term)));
        let mut pairs = Vec::from_iter(FxIndexSet::from_iter(pairs));
        let omitted = pairs.len().saturating_sub(MOST_NAMES_LISTED);
        pairs.truncate(MOST_NAMES_LISTED);
        self.supports.push(Support::Solutions(pairs, omitted));
        self.supports.len() - 1
    }

    /// All clusters of one system share a note.
    fn note_on_cluster(&mut self, system: System, members: &[State]) -> usize {
        let index = *self.cluster_notes.entry(system).or_insert(self.supports.len());
        if index == self.supports.len() {
            self.supports.push(Support::Clusters(BTreeMap::new()));
        }
        if let Support::Clusters(clusters) = &mut self.supports[index] {
            let listed = members.iter().take(MOST_NAMES_LISTED);
            let names = listed.map(|&member| self.kernel.terms.generated(system, member)).collect();
            clusters.insert(members[0], (names, members.len().saturating_sub(MOST_NAMES_LISTED)));
        }
        index
    }

    /// All operands take their steps at the same time.
    fn side_by_side(&mut self, op: Op, premises: &[Theorem]) -> Vec<Line> {
        let chains: Vec<Rc<[Line]>> = premises.iter().map(|&premise| self.lines(premise)).collect();
        let mut operands: Vec<Term> = premises.iter().map(|premise| premise.left()).collect();
        let mut lines = Vec::new();
        for round in 0..chains.iter().map(|chain| chain.len()).max().unwrap_or(0) {
            let mut reason = Reason::default();
            for (operand, chain) in operands.iter_mut().zip(&chains) {
                if let Some(line) = chain.get(round) {
                    (*operand, reason) = (line.term, reason.and(&line.reason));
                }
            }
            lines.push(Line { reason, term: self.kernel.terms.make(op, &operands) });
        }
        lines
    }

    /// Each operand takes all its steps before the next begins.
    fn one_by_one(&mut self, op: Op, premises: &[Theorem]) -> Option<Vec<Line>> {
        let mut operands: Vec<Term> = premises.iter().map(|premise| premise.left()).collect();
        let mut lines = Vec::new();
        for (index, &premise) in premises.iter().enumerate() {
            let mut own = self.lines(premise);
            if own.len() > MOST_LINES_IN_CONTEXT && self.is_closed(premise) {
                let reason = self.fact(premise, |deriver| deriver.chain(premise));
                own = Rc::new([Line { reason, term: premise.right() }]);
            }
            if lines.len() + own.len() > MOST_LINES {
                return None;
            }
            for line in own.iter() {
                operands[index] = line.term;
                lines.push(Line { reason: line.reason.clone(), term: self.kernel.terms.make(op, &operands) });
            }
        }
        Some(lines)
    }

    /// An equation behind `({}, tau)` gets another prefix by putting that `tau` in with T2, and taking it out
    /// again. Its steps hold behind any prefix, so they are shown without this detour.
    fn behind_another_prefix(&mut self, first: Theorem, last: Theorem) -> Option<Vec<Line>> {
        let (Inference::Transitivity(opening, middle), Inference::Axiom(Rule::T2, _)) =
            (self.kernel.inference(first.number())?, self.kernel.inference(last.number())?)
        else {
            return None;
        };
        let Inference::Congruence(Op::Prefix(label), premises) = self.kernel.inference(middle.number())? else {
            return None;
        };
        let (label, inner, terms) = (*label, premises[0], &self.kernel.terms);
        let is_same = |outer: Term, silent: Term| terms.step(outer) == behind_tau(terms, silent).map(|t| (label, t));
        if !is_same(opening.left(), inner.left()) || !is_same(last.right(), inner.right()) {
            return None;
        }
        let mut lines = self.lines(inner).to_vec();
        for line in &mut lines {
            let target = behind_tau(&self.kernel.terms, line.term)?;
            line.term = self.kernel.terms.prefix(label, target);
        }
        Some(lines)
    }
}

fn reversed(start: Term, lines: &[Line]) -> Vec<Line> {
    let earlier = lines.iter().rev().skip(1).map(|line| line.term).chain([start]);
    let turn = |(line, term): (&Line, Term)| {
        let redex = line.reason.redex.map(|(redex, is_backwards)| (redex, !is_backwards));
        Line { reason: Reason { redex, ..line.reason.clone() }, term }
    };
    lines.iter().rev().zip(earlier).map(turn).collect()
}

/// The node that the claim is about, if just one of its sides is a node.
fn only_node(terms: &Terms, sides: [Term; 2], rooted: bool) -> Option<Term> {
    let node = |side: Term| {
        let side = if rooted { side } else { behind_tau(terms, side)? };
        let unfolded = std::iter::successors(Some(side), |&name| terms.known_definition(name)).last()?;
        matches!(terms.op(unfolded), Op::Deploy(_)).then_some(unfolded)
    };
    node(sides[0]).xor(node(sides[1]))
}

fn behind_tau(terms: &Terms, term: Term) -> Option<Term> {
    terms.step(term).filter(|step| step.0 == Label::TAU).map(|step| step.1)
}

/// A chain of `=` between terms behind `({}, tau)`, as a chain of `~`.
fn without_prefix(terms: &Terms, chain: Chain) -> Chain {
    let bare = |term: Term| behind_tau(terms, term).unwrap_or(term);
    let lines = joined(chain.lines, |first, _| behind_tau(terms, first.term).is_none());
    let lines = lines.into_iter().map(|line| Line { term: bare(line.term), ..line }).collect();
    Chain { start: bare(chain.start), lines, rooted: false }
}
