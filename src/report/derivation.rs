//! From the kernel's log to chains of `=` that a reader can follow.
//!
//! Rewrites in different operands are shown side by side, neighbouring steps by the same rules are one
//! line, and the premises of Fold and RSP become numbered notes.

use super::Page;
use crate::kernel::{Inference, Kernel, Theorem};
use crate::linearize::Linearizer;
use crate::progress::Quiet;
use crate::rules::{Rule, RuleSet};
use crate::script::Style;
use crate::stack::deep;
use crate::syntax::print::Printer;
use crate::term::{FxIndexMap, Op, State, System, Term, data::sorted};
use crate::wording::counted;
use rustc_hash::FxHashMap;
use std::rc::Rc;

const MOST_EQUATIONS_IN_NOTE: usize = 12;
const MOST_NOTES: usize = 16;
/// A longer derivation is shown as one step.
const MOST_LINES: usize = 400;
const MOST_PAIRS_UNFOLDED: usize = 5_000_000;
/// In a grouped derivation, a longer term is cut short.
const LONGEST_GROUPED_TERM: usize = 20_000;

/// What justifies one line.
#[derive(Clone, Default, PartialEq)]
pub struct Reason {
    pub rules: RuleSet,
    pub lemmas: Rc<[Rc<str>]>,
    /// Numbers of notes, from 1.
    pub notes: Rc<[usize]>,
}

#[derive(Clone)]
pub struct Chain {
    pub start: Term,
    pub lines: Vec<(Reason, Term)>,
}

pub struct Note {
    pub heading: String,
    pub chains: Vec<Chain>,
    /// Further chains that are left out.
    pub omitted: usize,
}

pub struct Derivation {
    pub chain: Chain,
    pub notes: Vec<Note>,
    /// Each line checks as a step of a `proof`.
    pub is_script: bool,
}

impl Reason {
    fn of(rules: RuleSet) -> Reason {
        Reason { rules, ..Reason::default() }
    }

    fn and(&self, other: &Reason) -> Reason {
        Reason {
            rules: self.rules.union(other.rules),
            lemmas: sorted(self.lemmas.iter().chain(other.lemmas.iter()).cloned()),
            notes: sorted(self.notes.iter().chain(other.notes.iter()).copied()),
        }
    }

    /// Only names were unfolded.
    pub fn is_free(&self) -> bool {
        self.rules.is_empty() && self.lemmas.is_empty()
    }

    pub fn names(&self) -> Vec<&str> {
        self.rules.names().into_iter().chain(self.lemmas.iter().map(|name| &**name)).collect()
    }

    pub fn references(&self) -> String {
        self.notes.iter().map(|note| format!("({note})")).collect::<Vec<String>>().join(", ")
    }

    /// The kinds of work in a line. Lines are grouped when one has no kind that the other lacks.
    fn stages(&self) -> u32 {
        let stage = |rule: Rule| match rule.family() {
            "Dep" | "TRes" | "Unfold" | "Ung" => 1,
            "Br" | "LM" | "S" | "Sync" => 2,
            "Ecp" => 4,
            "Abs" => 8,
            "Res" => 16,
            "Ch" => 32,
            _ => 64,
        };
        self.rules.iter().map(stage).fold(0, |stages, stage| stages | stage)
    }
}

pub fn derive(kernel: &mut Kernel, steps: &[(Theorem, Style)]) -> Derivation {
    let mut deriver =
        Deriver { kernel, style: Style::Steps, done: FxHashMap::default(), pending: FxIndexMap::default() };
    let mut chain = Chain { start: steps.first().map_or(Term::ZERO, |(theorem, _)| theorem.left()), lines: Vec::new() };
    for &(theorem, style) in steps.iter().filter(|(theorem, _)| !theorem.is_trivial()) {
        deriver.style = style;
        match style {
            Style::Whole => chain.lines.push((Reason::of(theorem.rules()), theorem.right())),
            _ => chain.lines.extend(deriver.chain(theorem).lines.iter().cloned()),
        }
    }
    let mut notes = Vec::new();
    while let Some((_, (inference, style))) = deriver.pending.get_index(notes.len()) {
        deriver.style = *style;
        notes.push(deriver.note(&inference.clone()));
    }
    Derivation { chain, notes, is_script: steps.iter().all(|(_, style)| *style != Style::Grouped) }
}

struct Deriver<'a> {
    kernel: &'a mut Kernel,
    style: Style,
    done: FxHashMap<(u32, bool), Rc<Chain>>,
    /// The inferences that get a note, by the number of their first conclusion.
    pending: FxIndexMap<u32, (Inference, Style)>,
}

impl Deriver<'_> {
    fn chain(&mut self, theorem: Theorem) -> Rc<Chain> {
        let key = (theorem.number(), self.style == Style::Grouped);
        if theorem.is_trivial() {
            return Rc::new(Chain { start: theorem.left(), lines: Vec::new() });
        }
        if let Some(known) = self.done.get(&key) {
            return Rc::clone(known);
        }
        let mut lines = deep(|| self.lines(theorem));
        lines = self.tidy(theorem.left(), lines);
        if lines.len() > MOST_LINES {
            lines = vec![(whole(&lines), theorem.right())];
        }
        Rc::clone(self.done.entry(key).or_insert(Rc::new(Chain { start: theorem.left(), lines })))
    }

    fn lines(&mut self, theorem: Theorem) -> Vec<(Reason, Term)> {
        let single = |reason: Reason| vec![(reason, theorem.right())];
        let Some(inference) = self.kernel.inference(theorem.number()).cloned() else {
            return single(Reason::of(theorem.rules()));
        };
        match &inference {
            Inference::Reflexivity(_) | Inference::Definition(_) | Inference::Axiom(..) => {
                single(Reason::of(theorem.rules()))
            }
            Inference::Lemma(_, name) => single(Reason { lemmas: Rc::new([Rc::clone(name)]), ..Reason::default() }),
            Inference::Instance(premise, _) => single(whole(&self.chain(*premise).lines)),
            Inference::Transitivity(first, second) => {
                [&self.chain(*first).lines[..], &self.chain(*second).lines[..]].concat()
            }
            Inference::Symmetry(premise) => {
                let chain = self.chain(*premise);
                let terms = chain.lines.iter().rev().skip(1).map(|(_, term)| *term).chain([chain.start]);
                chain.lines.iter().rev().map(|(reason, _)| reason.clone()).zip(terms).collect()
            }
            Inference::Congruence(op, premises) => self.side_by_side(*op, premises),
            Inference::Expansion(term, parts) => {
                let mut linearizer =
                    Linearizer::new(self.kernel, &Quiet).with_stepwise_pairs(MOST_PAIRS_UNFOLDED).knowing(parts);
                match linearizer.head_normal_form(*term) {
                    Ok(unfolded) if unfolded.right() == theorem.right() && !self.is_expansion(unfolded) => {
                        self.chain(unfolded).lines.clone()
                    }
                    _ => single(Reason::of(theorem.rules())),
                }
            }
            // As a `by` step, Fold also needs the rules of its premise.
            Inference::Fold(premise, _) => {
                let reason = whole(&self.chain(*premise).lines);
                single(reason.and(&self.noted(Rule::Fold, theorem.number(), &inference)))
            }
            Inference::Rsp(_, _, position) => single(self.noted(Rule::Rsp, theorem.number() - position, &inference)),
            Inference::Cluster(_, _, position) => {
                single(self.noted(Rule::Cluster, theorem.number() - position, &inference))
            }
        }
    }

    fn is_expansion(&self, theorem: Theorem) -> bool {
        matches!(self.kernel.inference(theorem.number()), Some(Inference::Expansion(..)))
    }

    fn noted(&mut self, rule: Rule, first: u32, inference: &Inference) -> Reason {
        if self.pending.len() < MOST_NOTES {
            self.pending.entry(first).or_insert_with(|| (inference.clone(), self.style));
        }
        let notes = self.pending.get_index_of(&first).map(|index| index + 1).into_iter().collect();
        Reason { notes, ..Reason::of(RuleSet::default().with(rule)) }
    }

    fn side_by_side(&mut self, op: Op, premises: &[Theorem]) -> Vec<(Reason, Term)> {
        let chains: Vec<Rc<Chain>> = premises.iter().map(|&premise| self.chain(premise)).collect();
        let mut operands: Vec<Term> = chains.iter().map(|chain| chain.start).collect();
        let line = |index: usize| {
            let mut reason = Reason::default();
            for (operand, (own, term)) in
                operands.iter_mut().zip(&chains).filter_map(|(operand, chain)| Some((operand, chain.lines.get(index)?)))
            {
                (*operand, reason) = (*term, if *own == reason { reason } else { reason.and(own) });
            }
            (reason, self.kernel.terms.make(op, &operands))
        };
        (0..chains.iter().map(|chain| chain.lines.len()).max().unwrap_or(0)).map(line).collect()
    }

    /// Joins routine neighbours, and cuts out detours that come back to an earlier term.
    fn tidy(&self, start: Term, lines: Vec<(Reason, Term)>) -> Vec<(Reason, Term)> {
        let mut kept: Vec<(Reason, Term)> = Vec::new();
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
        let (one, other) = (first.stages(), second.stages());
        match self.style {
            Style::Grouped => first.is_free() == second.is_free() && (one & !other == 0 || other & !one == 0),
            _ => first == second || first.is_free() || second.is_free(),
        }
    }

    fn note(&mut self, inference: &Inference) -> Note {
        let mut chains = |premises: &[Theorem]| {
            premises
                .iter()
                .take(MOST_EQUATIONS_IN_NOTE)
                .map(|&premise| (*self.chain(premise)).clone())
                .collect::<Vec<Chain>>()
        };
        match inference {
            Inference::Fold(premise, _) => {
                Note { heading: "Fold applies, since".to_owned(), chains: chains(&[*premise]), omitted: 0 }
            }
            Inference::Rsp(system, premises, _) => {
                let mut chains = chains(premises);
                let (shown, names) = (chains.len() as State, self.names(*system, &[0, premises.len() as State - 1]));
                chains.splice(0..0, (0..shown).filter_map(|state| self.definition(*system, state)));
                let heading = format!(
                    "RSP applies to the linear specification of {}, {}. Its equations come first, then the terms that satisfy them, in the same order.",
                    counted(premises.len(), "name"),
                    if premises.len() == 1 { names[0].clone() } else { names.join(" to ") },
                );
                Note { heading, chains, omitted: premises.len() - shown as usize }
            }
            Inference::Cluster(system, members, _) => {
                let shown = &members[..members.len().min(MOST_EQUATIONS_IN_NOTE)];
                let more = if shown.len() < members.len() {
                    format!(" and {} more", members.len() - shown.len())
                } else {
                    String::new()
                };
                Note {
                    heading: format!(
                        "Cluster applies: tau summands form a cycle through {}{more}.",
                        self.names(*system, shown).join(", ")
                    ),
                    chains: Vec::new(),
                    omitted: 0,
                }
            }
            _ => Note { heading: String::new(), chains: Vec::new(), omitted: 0 },
        }
    }

    fn names(&mut self, system: System, states: &[State]) -> Vec<String> {
        let names: Vec<Term> = states.iter().map(|&state| self.kernel.terms.generated(system, state)).collect();
        let printer = Printer::new(&self.kernel.terms);
        names.into_iter().map(|name| printer.term(name)).collect()
    }

    fn definition(&mut self, system: System, state: State) -> Option<Chain> {
        let name = self.kernel.terms.generated(system, state);
        Some(Chain { start: name, lines: vec![(Reason::default(), self.kernel.terms.definition(name).ok()?)] })
    }
}

fn whole(lines: &[(Reason, Term)]) -> Reason {
    lines.iter().fold(Reason::default(), |all, (reason, _)| all.and(reason))
}

impl Derivation {
    /// A script must be printed whole, to check.
    pub fn printer<'a>(&self, printer: Printer<'a>) -> Printer<'a> {
        if self.is_script { printer } else { printer.cutting_at(LONGEST_GROUPED_TERM) }
    }

    pub fn write(&self, page: &mut Page, indent: usize, kernel: &Kernel) {
        let printer = self.printer(Printer::new(&kernel.terms));
        if self.is_script {
            page.line(indent, "proof");
            write_chain(page, indent + 2, &printer, &self.chain);
            page.line(indent, "qed");
            page.comment(indent, |page| self.write_notes(page, 0, &printer));
        } else {
            write_chain(page, indent, &printer, &self.chain);
            self.write_notes(page, indent, &printer);
        }
    }

    fn write_notes(&self, page: &mut Page, indent: usize, printer: &Printer<'_>) {
        for (number, note) in (1..).zip(&self.notes) {
            page.prose(indent, &format!("({number}) "), &note.heading);
            note.chains.iter().for_each(|chain| write_chain(page, indent + 4, printer, chain));
            if note.omitted > 0 {
                page.prose(
                    indent + 4,
                    "",
                    &format!(
                        "... and likewise for {}. A certificate holds them all.",
                        counted(note.omitted, "more name")
                    ),
                );
            }
        }
    }
}

fn write_chain(page: &mut Page, indent: usize, printer: &Printer<'_>, chain: &Chain) {
    page.term(indent, "  ", &printer.term(chain.start));
    if chain.lines.is_empty() {
        page.term(indent, "= ", &printer.term(chain.start));
        page.append(indent + 6, "by Ch1, Ch2, Ch3, Ch4");
    }
    for (reason, term) in &chain.lines {
        page.term(indent, "= ", &printer.term(*term));
        page.append(
            indent + 6,
            &if reason.is_free() { "// by definition".to_owned() } else { format!("by {}", reason.names().join(", ")) },
        );
        if !reason.notes.is_empty() {
            page.append(indent + 6, &format!("// see {}", reason.references()));
        }
    }
}
