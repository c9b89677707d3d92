//! A derivation as the reader sees it: a chain of `=`, after the numbered facts and notes that it rests on.

use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::term::data::sorted;
use crate::trusted::term::{FxIndexSet, State, System, Term, Terms};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Steps of one kind are one line.
    Brief,
    /// One axiom a step.
    Full,
}

/// What justifies one line.
#[derive(Clone, Default, PartialEq)]
pub struct Reason {
    pub rules: RuleSet,
    pub lemmas: Rc<[Rc<str>]>,
    /// Indices into `Derivation::supports`.
    pub supports: Rc<[usize]>,
    /// For one use of one axiom: the instance of its left side, and whether the step leads to it.
    pub redex: Option<(Term, bool)>,
}

#[derive(Clone)]
pub struct Line {
    pub reason: Reason,
    pub term: Term,
}

#[derive(Clone)]
pub struct Chain {
    pub start: Term,
    pub lines: Vec<Line>,
    /// Its sign is `=`, not `~`.
    pub rooted: bool,
}

/// Of a long list of names, only the start is kept.
pub enum Support {
    Fact(Chain),
    /// For each equation of a system, its two solutions, and how many such pairs are left out.
    Solutions(Vec<[Term; 2]>, usize),
    /// The terms that solve the first equations of `system`, and why they do.
    Rsp {
        system: System,
        solutions: Vec<Term>,
        reason: Reason,
    },
    /// By their first state: the names on each cycle, and how many are left out.
    Clusters(BTreeMap<State, (Vec<Term>, usize)>),
}

pub struct Derivation {
    pub detail: Detail,
    /// Each rests only on earlier ones.
    pub supports: Vec<Support>,
    pub chain: Chain,
}

impl Reason {
    pub fn of(rules: RuleSet) -> Reason {
        Reason { rules, ..Reason::default() }
    }

    pub fn and(&self, other: &Reason) -> Reason {
        if self == other {
            return self.clone();
        }
        Reason {
            rules: self.rules.union(other.rules),
            lemmas: sorted(self.lemmas.iter().chain(other.lemmas.iter()).cloned()),
            supports: sorted(self.supports.iter().chain(other.supports.iter()).copied()),
            redex: None,
        }
    }

    /// Only names were unfolded.
    pub fn is_free(&self) -> bool {
        self.rules.is_empty() && self.lemmas.is_empty() && self.supports.is_empty()
    }

    /// Whether it rests on a system of equations.
    pub fn is_linear(&self) -> bool {
        self.rules.has(Rule::Rsp) || self.rules.has(Rule::Cluster)
    }
}

impl Chain {
    pub fn end(&self) -> Term {
        self.lines.last().map_or(self.start, |line| line.term)
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        std::iter::once(self.start).chain(self.lines.iter().map(|line| line.term))
    }
}

impl Support {
    pub fn terms(&self) -> Vec<Term> {
        match self {
            Support::Fact(chain) => chain.terms().collect(),
            Support::Solutions(pairs, _) => pairs.concat(),
            Support::Rsp { solutions, .. } => solutions.clone(),
            Support::Clusters(clusters) => clusters.values().flat_map(|(names, _)| names.clone()).collect(),
        }
    }
}

impl Derivation {
    pub fn chains(&self) -> impl Iterator<Item = &Chain> {
        let facts = self.supports.iter().filter_map(|support| match support {
            Support::Fact(chain) => Some(chain),
            _ => None,
        });
        facts.chain([&self.chain])
    }

    /// In an argument by RSP, the networks that its facts start from.
    pub fn states(&self, terms: &Terms) -> FxIndexSet<Term> {
        let has_solutions = self.supports.iter().any(|support| matches!(support, Support::Solutions(..)));
        let start = |support: &Support| if let Support::Fact(chain) = support { Some(chain.start) } else { None };
        self.supports.iter().filter_map(start).filter(|&start| has_solutions && terms.op(start).is_static()).collect()
    }

    /// Whether it can be written as items of a script, which have no generated names.
    pub fn is_script(&self) -> bool {
        self.supports.iter().all(|support| matches!(support, Support::Fact(_) | Support::Solutions(..)))
    }
}

/// The names of the rules, each with the rules that it stands for. Past `most`, a family is named as a whole.
pub fn rule_names(rules: RuleSet, most: usize) -> Vec<(&'static str, RuleSet)> {
    let is_short = rules.iter().count() <= most;
    let mut names: Vec<(&'static str, RuleSet)> = Vec::new();
    for rule in rules.iter() {
        match names.iter_mut().find(|(_, members)| members.iter().any(|other| other.family() == rule.family())) {
            Some(family) if !is_short => *family = (rule.family(), family.1.with(rule)),
            _ => names.push((rule.name(), RuleSet::default().with(rule))),
        }
    }
    names
}
