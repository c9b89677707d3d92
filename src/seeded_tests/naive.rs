//! Bisimilarity straight from its definition, point by point, for two addresses.

use crate::trusted::semantics::Semantics;
use crate::trusted::term::{Action, Address, FxIndexSet, Literal, Op, Term, Terms};

const MOST_STATES: usize = 60;

/// A bit for each of the 64 ways to set the links from A, B and `?` to A and B.
type Points = u64;

pub struct Graph {
    steps: Vec<Vec<(Points, Action, usize)>>,
    roots: [usize; 2],
    is_lossy: bool,
}

fn points(literals: impl Iterator<Item = Literal> + Clone) -> Points {
    let holds = |point: u64, literal: Literal| {
        (point >> (2 * literal.link.from.0.min(2) + literal.link.to.0) & 1 == 1) == literal.up
    };
    (0..64)
        .filter(|&point| literals.clone().all(|literal| holds(point, literal)))
        .fold(0, |all, point| all | 1 << point)
}

/// Hid puts `abstract` inside a `rec`, where it piles up. Twice is the same as once.
fn flattened(terms: &mut Terms, term: Term) -> Term {
    let op = terms.op(term);
    if !op.is_static() {
        return term;
    }
    let children: Vec<Term> = terms.children(term).to_vec().into_iter().map(|child| flattened(terms, child)).collect();
    if matches!(op, Op::Abstract(_)) && terms.op(children[0]) == op { children[0] } else { terms.make(op, &children) }
}

impl Graph {
    /// `None` if there are too many states. With `anonymous`, a known sender also counts as `?`.
    pub fn new(terms: &mut Terms, sides: [Term; 2], anonymous: bool) -> Option<Graph> {
        let mut semantics = Semantics::default();
        let mut states: FxIndexSet<Term> = FxIndexSet::default();
        let mut graph =
            Graph { steps: Vec::new(), roots: sides.map(|side| states.insert_full(side).0), is_lossy: false };
        while let Some(&state) = states.get_index(graph.steps.len()) {
            let mut row = Vec::new();
            let steps = match semantics.all_steps(terms, state) {
                Err(stop) if stop.is_limit() => return None,
                steps => steps.unwrap(),
            };
            for step in steps {
                let target = states.insert_full(flattened(terms, step.1)).0;
                let (links, action) = terms.labels.parts(step.0);
                let literals = terms.labels.literals(links).iter().copied();
                row.push((points(literals.clone()), action, target));
                let Action::Send(message, sender) = action else { continue };
                let posed = points(literals.map(|literal| literal.moved(sender, Address::UNKNOWN)));
                for other in terms.signature.messages_met().filter(|_| anonymous) {
                    if terms.signature.renamed_message(other, Address::UNKNOWN, sender) == Some(message) {
                        row.push((posed, Action::Send(other, Address::UNKNOWN), target));
                    }
                }
            }
            graph.steps.push(row);
            if states.len() > MOST_STATES {
                return None;
            }
        }
        Some(graph)
    }

    /// The same where any link may be down for a step, so that a step also exists on each point with more links up.
    pub fn lossy(mut self) -> Graph {
        for (points, ..) in self.steps.iter_mut().flatten() {
            let is_above_one = |point: &u64| (0..64).any(|own| *points >> own & 1 == 1 && own & !point == 0);
            *points = (0..64).filter(is_above_one).fold(0, |all, point| all | 1 << point);
        }
        Graph { is_lossy: true, ..self }
    }

    fn after_tau_steps(&self, start: usize) -> Vec<usize> {
        let (mut reached, mut index) = (FxIndexSet::from_iter([start]), 0);
        while let Some(&state) = reached.get_index(index) {
            reached.extend(self.steps[state].iter().filter(|step| step.1 == Action::Tau).map(|step| step.2));
            index += 1;
        }
        reached.into_iter().collect()
    }

    /// Whether each point of each step of `state` is matched, from one of `followers`, into `related`.
    fn is_matched(&self, related: &[Vec<bool>], state: usize, followers: &[usize], inert_for: Option<usize>) -> bool {
        self.steps[state].iter().all(|&(points, action, target)| {
            let answers = followers.iter().flat_map(|&follower| &self.steps[follower]);
            let matched = answers
                .filter(|answer| answer.1 == action && related[target][answer.2])
                .fold(0, |all, answer| all | answer.0);
            let may_be_inert = action == Action::Tau || self.is_lossy && matches!(action, Action::Receive(_));
            points & !matched == 0 || may_be_inert && inert_for.is_some_and(|other| related[target][other])
        })
    }

    fn greatest_relation(&self, is_branching: bool) -> Vec<Vec<bool>> {
        let size = self.steps.len();
        let closures: Vec<Vec<usize>> =
            (0..size).map(|state| if is_branching { self.after_tau_steps(state) } else { vec![state] }).collect();
        let (mut related, mut is_stable) = (vec![vec![true; size]; size], false);
        while !std::mem::replace(&mut is_stable, true) {
            for (one, other) in (0..size).flat_map(|one| (0..size).map(move |other| (one, other))) {
                let followers: Vec<usize> =
                    closures[other].iter().copied().filter(|&follower| related[one][follower]).collect();
                if related[one][other] && !self.is_matched(&related, one, &followers, is_branching.then_some(other)) {
                    (related[one][other], related[other][one], is_stable) = (false, false, false);
                }
            }
        }
        related
    }

    pub fn is_strongly_bisimilar(&self) -> bool {
        self.greatest_relation(false)[self.roots[0]][self.roots[1]]
    }

    pub fn is_branching_bisimilar(&self, rooted: bool) -> bool {
        let (related, [left, right]) = (self.greatest_relation(true), self.roots);
        match rooted {
            true => self.is_matched(&related, left, &[right], None) && self.is_matched(&related, right, &[left], None),
            false => related[left][right],
        }
    }

    pub fn classes(&self) -> usize {
        let related = self.greatest_relation(true);
        (0..related.len()).filter(|&state| !related[state][..state].contains(&true)).count()
    }
}
