//! A derivation with all its terms printed, in a form that both text and LaTeX can lay out.

use super::chain::{Chain, Derivation, Detail, Reason, Support, rule_names};
use super::derive::MOST_NAMES_LISTED;
use super::naming::{Names, unused};
use crate::report::print::{Notation, Printer};
use crate::script::Prover;
use crate::support::wording::{counted, listed};
use crate::trusted::term::{Address, FxIndexMap, FxIndexSet, Op, System, Term, Terms};

/// A step with more rules names their families.
const MOST_RULES_NAMED: usize = 4;
/// In a derivation that is no script, a longer term is cut short.
const LONGEST_TERM: usize = 20_000;
const LONGEST_REDEX: usize = 160;
/// More solutions are listed apart from their equations.
const MOST_BESIDE_EQUATIONS: usize = 8;

pub struct Step {
    pub term: String,
    /// The term that it prints.
    pub end: Term,
    /// Rules, lemmas and facts. None if only names were unfolded.
    pub by: Vec<String>,
    /// The numbers of its notes.
    pub notes: Vec<String>,
    /// What the axiom was applied to, and whether the step leads to that.
    pub redex: Option<(String, bool)>,
}

pub struct Proof {
    pub name: String,
    /// Otherwise it is a fact on the way.
    pub is_claim: bool,
    pub variables: Vec<String>,
    pub sides: [String; 2],
    pub rooted: bool,
    pub start: String,
    pub steps: Vec<Step>,
}

pub enum Part {
    /// A name and its right side, with the term that RSP shows it to equal.
    Definition(String, String, Option<String>),
    Proof(Proof),
    /// Prose, with its number if it starts a note.
    Note(Option<String>, String),
    /// Two terms that a note shows to be equal.
    Equality(String, String),
    /// Terms beside the names that they stand for.
    Meanings(Vec<(String, String)>),
}

pub fn present(prover: &mut Prover, derivation: &Derivation, name: &str, notation: Notation) -> Vec<Part> {
    let names = Names::choose(prover, derivation, name);
    let systems = systems(&prover.kernel.terms, derivation);
    let mut equations: FxIndexMap<System, Vec<(Term, Term)>> = FxIndexMap::default();
    for &system in &systems {
        let terms = &mut prover.kernel.terms;
        let listed = terms.linear(system).states().take(MOST_NAMES_LISTED);
        let states: Vec<Term> = listed.map(|state| terms.generated(system, state)).collect();
        let rows = states.into_iter().filter_map(|state| Some((state, terms.definition(state).ok()?))).collect();
        equations.insert(system, rows);
    }
    let terms = &prover.kernel.terms;
    let ends_in_name = matches!(terms.op(derivation.chain.end()), Op::Generated(_));
    let mut plain = Printer::with_notation(terms, notation).naming(&systems, ends_in_name).binding(&names.binders);
    if !derivation.is_script() {
        plain = plain.cutting_at(LONGEST_TERM);
    }
    let mut printer = plain.clone();
    names.defined.iter().for_each(|&(term, name)| printer.abbreviate(term, plain.term(name)));
    names.new.iter().for_each(|(term, name)| printer.abbreviate(*term, plain.identifier(name)));
    let mut presenter = Presenter {
        derivation,
        names: &names,
        states: derivation.states(terms),
        printer,
        equations,
        listed: FxIndexSet::default(),
        parts: Vec::new(),
    };
    for (term, name) in &names.new {
        presenter.parts.push(Part::Definition(plain.identifier(name), presenter.printer.term(*term), None));
    }
    for (index, support) in derivation.supports.iter().enumerate() {
        presenter.support(index, support);
    }
    presenter.list_systems(derivation.chain.terms());
    let sides = [derivation.chain.start, derivation.chain.end()].map(|side| plain.term(side));
    let claim = Proof { is_claim: true, sides, ..presenter.proof(name.to_owned(), &derivation.chain) };
    presenter.parts.push(Part::Proof(claim));
    presenter.parts
}

/// The systems whose names are shown. One that the chain ends in comes first, as the result.
fn systems(terms: &Terms, derivation: &Derivation) -> Vec<System> {
    let mut systems = systems_in(terms, [derivation.chain.end()]);
    for support in &derivation.supports {
        systems.extend(systems_in(terms, support.terms()));
        if let Support::Rsp { system, .. } = support {
            systems.insert(*system);
        }
    }
    systems.extend(systems_in(terms, derivation.chain.terms()));
    systems.into_iter().collect()
}

fn systems_in(terms: &Terms, shown: impl IntoIterator<Item = Term>) -> FxIndexSet<System> {
    let mut subterms = FxIndexSet::from_iter(shown);
    terms.add_subterms(&mut subterms);
    let system = |term: Term| match terms.op(term) {
        Op::Generated(number) => Some(terms.generated_state(number).0),
        _ => None,
    };
    subterms.into_iter().filter_map(system).collect()
}

/// A term that is made of distinct nodes by static operators.
struct Network {
    /// In prefix order, with those of the nodes.
    operators: Vec<Op>,
    nodes: FxIndexMap<Term, Address>,
}

impl Network {
    fn of(terms: &Terms, state: Term) -> Option<Network> {
        let (mut pending, mut network) = (vec![state], Network { operators: Vec::new(), nodes: FxIndexMap::default() });
        while let Some(term) = pending.pop() {
            network.operators.push(terms.op(term));
            match terms.op(term) {
                Op::Deploy(address) if !network.nodes.contains_key(&term) => _ = network.nodes.insert(term, address),
                op if op.is_static() => pending.extend(terms.children(term).iter().rev()),
                _ => return None,
            }
        }
        Some(network)
    }
}

struct Presenter<'a> {
    derivation: &'a Derivation,
    names: &'a Names,
    states: FxIndexSet<Term>,
    printer: Printer<'a>,
    /// The first names of each system, with their right sides.
    equations: FxIndexMap<System, Vec<(Term, Term)>>,
    listed: FxIndexSet<System>,
    parts: Vec<Part>,
}

impl Presenter<'_> {
    fn support(&mut self, index: usize, support: &Support) {
        self.list_systems(support.terms());
        let label = self.label(index);
        match support {
            Support::Fact(chain) => {
                let mut proof = self.proof(label, chain);
                if self.states.contains(&chain.start) {
                    proof.sides[0] = self.by_name(chain.start);
                }
                self.parts.push(Part::Proof(proof));
            }
            Support::Solutions(pairs, omitted) => {
                let prose = "RSP: both sides solve one guarded system, so its solutions are equal.";
                self.parts.push(Part::Note(Some(label), prose.to_owned()));
                for &[left, right] in pairs {
                    self.parts.push(Part::Equality(self.by_name(left), self.by_name(right)));
                }
                let omission = format!("... and {}", counted(*omitted, "more pair"));
                self.parts.extend((*omitted > 0).then_some(Part::Note(None, omission)));
            }
            Support::Rsp { system, solutions, reason } => self.solutions(label, *system, solutions, reason),
            Support::Clusters(clusters) => {
                let mut cycles: Vec<String> = clusters
                    .values()
                    .take(MOST_NAMES_LISTED)
                    .map(|(names, omitted)| self.cycle(names, *omitted))
                    .collect();
                let omitted = clusters.len() - cycles.len();
                cycles.extend((omitted > 0).then(|| counted(omitted, "more set")));
                let prose = format!("Cluster: tau summands form a cycle through {}.", listed(&cycles, "and"));
                self.parts.push(Part::Note(Some(label), prose));
            }
        }
    }

    fn by_name(&self, term: Term) -> String {
        let new =
            self.names.new.iter().find(|(named, _)| *named == term).map(|(_, name)| self.printer.identifier(name));
        let defined = self.names.defined.iter().find(|(named, _)| *named == term);
        new.unwrap_or_else(|| self.printer.term(defined.map_or(term, |&(_, name)| name)))
    }

    /// For prose, which has no mathematics.
    fn cycle(&self, names: &[Term], omitted: usize) -> String {
        let printer = self.printer.clone().in_notation(Notation::Script);
        let mut names: Vec<String> = names.iter().map(|&name| printer.term(name)).collect();
        names.extend((omitted > 0).then(|| format!("and {}", counted(omitted, "more name"))));
        format!("{{{}}}", names.join(", "))
    }

    /// How a step refers to a support.
    fn label(&self, index: usize) -> String {
        let number = format!("({})", index + 1);
        match self.derivation.supports[index] {
            Support::Fact(_) => self.printer.pick(&self.names.facts[index], &number).to_owned(),
            _ => number,
        }
    }

    /// Gives the equations of the systems that are shown here for the first time.
    fn list_systems(&mut self, shown: impl IntoIterator<Item = Term>) {
        for system in systems_in(self.printer.terms(), shown) {
            if self.listed.insert(system) {
                self.list(system, Vec::new());
            }
        }
    }

    fn list(&mut self, system: System, solutions: Vec<String>) {
        let mut solutions = solutions.into_iter();
        for &(name, row) in &self.equations[&system] {
            self.parts.push(Part::Definition(self.printer.term(name), self.printer.term(row), solutions.next()));
        }
        self.omission(system);
    }

    fn omission(&mut self, system: System) {
        let omitted = self.printer.terms().linear(system).len() - self.equations[&system].len();
        self.parts
            .extend((omitted > 0).then(|| Part::Note(None, format!("... and {}", counted(omitted, "more name")))));
    }

    fn solutions(&mut self, label: String, system: System, solutions: &[Term], reason: &Reason) {
        let Step { mut by, notes, .. } = self.step(Term::ZERO, reason);
        let facts = reason.supports.len() - notes.len();
        if facts > MOST_RULES_NAMED {
            by.truncate(by.len() - facts);
            by.push("the facts above".to_owned());
        }
        by.extend(notes);
        let by = if by.is_empty() { "definition".to_owned() } else { by.join(", ") };
        let heading = format!("RSP: each name equals its term, as these solve the equations, by {by}.");
        self.parts.push(Part::Note(Some(label), heading));
        let shown = self.in_shared_context(solutions);
        let is_new = self.listed.insert(system);
        if is_new && shown.len() <= MOST_BESIDE_EQUATIONS {
            return self.list(system, shown);
        }
        let mut names: FxIndexMap<String, Vec<String>> = FxIndexMap::default();
        for (&(name, _), solution) in self.equations[&system].iter().zip(shown) {
            names.entry(solution).or_default().push(self.printer.term(name));
        }
        self.parts.push(Part::Meanings(names.into_iter().map(|(term, names)| (names.join(", "), term)).collect()));
        if is_new { self.list(system, Vec::new()) } else { self.omission(system) }
    }

    /// The states of a network differ only in what their nodes run, so the rest is given once, as a function.
    fn in_shared_context(&mut self, states: &[Term]) -> Vec<String> {
        let (terms, printer) = (self.printer.terms(), &self.printer);
        let networks: Vec<Option<Network>> = states.iter().map(|&state| Network::of(terms, state)).collect();
        let first = networks.iter().position(Option::is_some).unwrap_or(0);
        let is_alike = |other: &Network| networks[first].as_ref().is_some_and(|own| own.operators == other.operators);
        let is_worthwhile = networks.iter().flatten().filter(|other| is_alike(other)).count() >= 3;
        let Some(network) = networks[first].as_ref().filter(|network| is_worthwhile && network.nodes.len() > 1) else {
            return states.iter().map(|&state| printer.term(state)).collect();
        };
        let fresh = |wish: String| printer.identifier(&unused(wish, |name| terms.signature.taken.contains(name)));
        let name = fresh("F".to_owned());
        let mut with_holes = printer.clone().without_abbreviations();
        let mut holes = Vec::new();
        for (&node, &address) in &network.nodes {
            let hole = fresh(format!("p{}", holes.len() + 1));
            let address = printer.address(address);
            let (script, latex) = (format!("[[{hole}]]@{address}"), format!("[\\![{hole}]\\!]_{{{address}}}"));
            with_holes.abbreviate(node, printer.pick(&script, &latex).to_owned());
            holes.push(hole);
        }
        let meaning = (format!("{name}({})", holes.join(", ")), with_holes.term(states[first]));
        let mut shown = Vec::new();
        for (&state, network) in states.iter().zip(&networks) {
            shown.push(match network.as_ref().filter(|network| is_alike(network)) {
                Some(network) => {
                    let processes = network.nodes.keys().map(|&node| printer.term(terms.child(node, 0)));
                    format!("{name}({})", processes.collect::<Vec<String>>().join(", "))
                }
                None => printer.term(state),
            });
        }
        self.parts.push(Part::Meanings(vec![meaning]));
        shown
    }

    fn proof(&self, name: String, chain: &Chain) -> Proof {
        let start = self.printer.term(chain.start);
        // Two terms that differ only by unfolding a definition may be printed alike.
        let mut unshown: Option<Reason> = None;
        let mut steps: Vec<Step> = Vec::new();
        for line in &chain.lines {
            let term = self.printer.term(line.term);
            let reason = match unshown.take() {
                Some(earlier) => earlier.and(&line.reason),
                None => line.reason.clone(),
            };
            if term == *steps.last().map_or(&start, |step| &step.term) {
                unshown = Some(reason).filter(|reason| !reason.is_free());
            } else {
                steps.push(self.step(line.term, &reason));
            }
        }
        steps.extend(unshown.map(|reason| self.step(chain.end(), &reason)));
        let has_variable = chain.terms().any(|term| self.printer.terms().has_variable(term));
        Proof {
            name,
            is_claim: false,
            variables: if has_variable { self.names.variables.clone() } else { Vec::new() },
            sides: [start.clone(), self.printer.term(chain.end())],
            rooted: chain.rooted,
            start,
            steps,
        }
    }

    fn step(&self, end: Term, reason: &Reason) -> Step {
        let rules = rule_names(reason.rules, MOST_RULES_NAMED).into_iter().map(|(name, _)| name.to_owned());
        let mut by: Vec<String> = rules.chain(reason.lemmas.iter().map(|name| name.to_string())).collect();
        let mut notes = Vec::new();
        for &index in reason.supports.iter() {
            let is_fact = matches!(self.derivation.supports[index], Support::Fact(_));
            if is_fact { &mut by } else { &mut notes }.push(self.label(index));
        }
        let redex = reason.redex.filter(|_| self.derivation.detail == Detail::Full);
        let redex = redex.map(|(redex, is_backwards)| (self.printer.excerpt(redex, LONGEST_REDEX), is_backwards));
        Step { term: self.printer.term(end), end, by, notes, redex }
    }
}
