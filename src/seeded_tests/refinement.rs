//! Verdicts and counts on `<=` agree with a checker that tries each topology in turn.

use super::open;
use crate::script::{Evidence, Prover, Status};
use crate::search::refinement::outline::outline;
use crate::support::progress::Quiet;
use crate::trusted::semantics::Semantics;
use crate::trusted::term::{Action, Constraint, FxIndexSet, Literal, Term, Terms};
use crate::trusted::topology::Assumption;
use fastrand::Rng;

pub const LINKS: [(u8, u8); 6] = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)];
pub const NAMES: [&str; 3] = ["A", "B", "C"];

pub type Step = (Constraint, Action, usize);

pub fn graph(terms: &mut Terms, root: Term, is_lossy: bool) -> (Vec<Term>, Vec<Vec<Step>>) {
    let (mut semantics, mut states, mut rows) = (Semantics::default(), FxIndexSet::from_iter([root]), Vec::new());
    while let Some(&state) = states.get_index(rows.len()) {
        let steps = semantics
            .all_steps(terms, state)
            .unwrap()
            .into_iter()
            .map(|(label, target)| (if is_lossy { terms.labels.lossy(label) } else { label }, target));
        let steps: Vec<_> = steps.collect();
        let steps = steps.into_iter().map(|(label, target)| (terms.labels.parts(label), target));
        rows.push(steps.map(|((links, action), target)| (links, action, states.insert_full(target).0)).collect());
    }
    (states.into_iter().collect(), rows)
}

/// A bit for each of `LINKS`.
#[derive(Clone, Copy)]
pub struct Topology(pub u8);

impl Topology {
    pub fn assumed(terms: &Terms, under: &Assumption) -> Vec<Topology> {
        let is_assumed = |topology: &Topology| {
            under.constraints.iter().all(|&links| topology.senders(terms, links) != 0)
                && (!under.symmetric
                    || LINKS.iter().all(|&(from, to)| topology.has(from, to) == topology.has(to, from)))
        };
        (0..64).map(Topology).filter(is_assumed).collect()
    }

    pub fn has(self, from: u8, to: u8) -> bool {
        LINKS.iter().position(|&link| link == (from, to)).is_some_and(|bit| self.0 >> bit & 1 == 1)
    }

    /// A bit for each way to set the links from `?` under which the constraint is met.
    pub fn senders(self, terms: &Terms, links: Constraint) -> u8 {
        let holds = |senders: u8, &Literal { link, multi_hop, up }: &Literal| {
            let (from, to) = (link.from.0, link.to.0);
            up == match link.from.is_known() {
                false => senders >> to & 1 == 1,
                true => self.has(from, to) || multi_hop && (0..3).any(|via| self.has(from, via) && self.has(via, to)),
            }
        };
        (0..8)
            .filter(|&senders| terms.labels.literals(links).iter().all(|literal| holds(senders, literal)))
            .fold(0, |all, bit| all | 1 << bit)
    }
}

fn refines(terms: &Terms, topology: Topology, left: &[Vec<Step>], right: &[Vec<Step>], is_spec: bool) -> bool {
    let senders = |step: &Step| topology.senders(terms, step.0);
    let enabled: Vec<Vec<&Step>> =
        left.iter().map(|row| row.iter().filter(|step| senders(step) != 0).collect()).collect();
    let after_tau_steps = |start: usize| {
        let (mut reached, mut index) = (FxIndexSet::from_iter([start]), 0);
        while let Some(&state) = reached.get_index(index) {
            reached.extend(enabled[state].iter().filter(|step| step.1 == Action::Tau).map(|step| step.2));
            index += 1;
        }
        reached
    };
    let against_spec = |held: &[Vec<bool>], t: usize, s: usize| {
        let may_wait = right[s].is_empty() || right[s].iter().any(|summand| senders(summand) != 0);
        let is_allowed = |&&(_, action, next): &&Step| {
            let answers = |summand: &Step| {
                summand.1 == action && held[next][summand.2] && (action != Action::Tau || senders(summand) != 0)
            };
            action == Action::Tau && may_wait && held[next][s] || right[s].iter().any(answers)
        };
        let is_paid = |&(_, action, after): &Step| {
            after_tau_steps(t).iter().any(|&ready| {
                held[ready][s] && enabled[ready].iter().any(|step| step.1 == action && held[step.2][after])
            })
        };
        enabled[t].iter().all(is_allowed)
            && right[s].iter().filter(|summand| summand.1 != Action::Tau && senders(summand) != 0).all(is_paid)
    };
    let against_network = |held: &[Vec<bool>], t: usize, s: usize| {
        let is_matched = |step: &Step, others: &[Step], good: &dyn Fn(usize) -> bool| {
            senders(step)
                & !others
                    .iter()
                    .filter(|other| other.1 == step.1 && good(other.2))
                    .fold(0, |all, other| all | senders(other))
                == 0
        };
        left[t].iter().all(|step| {
            step.1 == Action::Tau && held[step.2][s] || is_matched(step, &right[s], &|next| held[step.2][next])
        }) && right[s].iter().all(|step| is_matched(step, &left[t], &|next| held[next][step.2]))
    };
    let (mut held, mut is_stable) = (vec![vec![true; right.len()]; left.len()], false);
    while !std::mem::replace(&mut is_stable, true) {
        for (t, s) in (0..left.len()).flat_map(|t| (0..right.len()).map(move |s| (t, s))) {
            if held[t][s] && !(if is_spec { against_spec(&held, t, s) } else { against_network(&held, t, s) }) {
                (held[t][s], is_stable) = (false, false);
            }
        }
    }
    held[0][0]
}

pub fn constraint(random: &mut Rng, star: &str, with_sender: bool) -> String {
    let mut links: Vec<(&str, &str)> =
        LINKS.iter().map(|&(from, to)| (NAMES[from as usize], NAMES[to as usize])).collect();
    links.extend([("?", "A"), ("?", "B")].into_iter().filter(|_| with_sender));
    random.shuffle(&mut links);
    let count = [0, 0, 1, 1, 2][random.usize(..5)];
    let literals: Vec<String> = links[..count]
        .iter()
        .map(|(from, to)| format!("{from} {}{star} {to}", if random.bool() { "->" } else { "-/>" }))
        .collect();
    format!("{{{}}}", literals.join(", "))
}

fn rows(random: &mut Rng, size: usize, star: &str, actions: &[&str]) -> Vec<String> {
    let row = |_| {
        let summand = |_| {
            let action = actions[random.usize(..actions.len())];
            format!(
                " + ({}, {action}).#{}",
                constraint(random, star, star.is_empty() && action.len() > 1),
                random.usize(..size)
            )
        };
        (0..4).map(summand).collect::<Vec<String>>()
    };
    let rows: Vec<Vec<String>> = (0..size).map(row).collect();
    rows.into_iter().map(|row| format!("0{}", row[..random.usize(..=4)].concat())).collect()
}

pub fn script(random: &mut Rng, is_spec: bool) -> String {
    let define = |keyword: &str, name: &str, rows: &[String]| -> String {
        rows.iter()
            .enumerate()
            .map(|(index, row)| format!("{keyword} {name}{index} = {};\n", row.replace('#', name)))
            .collect()
    };
    let size = random.usize(1..5);
    let actions: &[&str] = if is_spec { &["tau", "tau", "a"] } else { &["tau", "a", "nrcv(m)"] };
    let left = rows(random, size, "", actions);
    let right = if is_spec {
        let size = random.usize(1..3);
        define("spec", "S", &rows(random, size, "*", &["tau", "a"]))
    } else {
        let mut changed = left.clone();
        changed[random.usize(..size)] = rows(random, size, "", actions).remove(0);
        define("net", "S", &changed)
    };
    let under = [
        constraint(random, "", false),
        constraint(random, "*", false),
        ["{}", "{}", "symmetric", "lossy"][random.usize(..4)].to_owned(),
    ];
    format!(
        "locations A, B, C; messages m; actions a;\n{}{right}lemma claim: N0 <= S0 under {};",
        define("net", "N", &left),
        under.join(", ")
    )
}

/// Whether the claim holds.
fn assert_agrees(prover: &mut Prover, text: &str) -> bool {
    let verdict = prover.check(0, &Quiet);
    let terms = &mut prover.kernel.terms;
    let claim = prover.theory.claim(terms, &prover.theory.lemmas[0], &[]).unwrap();
    let (is_spec, under) = (claim.has_specification(terms), &claim.assumption);
    let (left, right) = (graph(terms, claim.left, under.lossy).1, graph(terms, claim.right, under.lossy && !is_spec).1);
    let assumed = Topology::assumed(terms, under);
    let fails = |topology: &Topology| !refines(terms, *topology, &left, &right, is_spec);
    let failing: Vec<Topology> = assumed.iter().copied().filter(fails).collect();
    assert_eq!(
        verdict.topologies.map(|counts| (counts.all, counts.failing)),
        Some((assumed.len().into(), failing.len().into())),
        "{text}\n{:?}",
        verdict.diagnostics
    );
    assert_eq!(verdict.status, if failing.is_empty() { Status::Proved } else { Status::Refuted }, "{text}");
    match verdict.evidence {
        Evidence::Failure(counterexample) => {
            let fewest = failing.iter().map(|topology| topology.0.count_ones() as usize).min();
            assert_eq!(Some(counterexample.failure.topology().links().len()), fewest, "{text}");
            for topology in assumed {
                let meets = |cube: &Vec<Literal>| {
                    cube.iter().all(|literal| topology.has(literal.link.from.0, literal.link.to.0) == literal.up)
                };
                let is_described = counterexample.topologies.formula.iter().any(meets);
                assert!(
                    is_described == fails(&topology) || !is_described && !counterexample.topologies.is_exact,
                    "{text}"
                );
            }
        }
        Evidence::Refinement(mut proof) => assert!(outline(terms, &mut proof).is_ok(), "{text}"),
        _ => panic!("no evidence for {text}"),
    }
    failing.is_empty()
}

#[test]
fn verdicts_counts_and_formulas_agree() {
    for is_spec in [true, false] {
        let mut random = Rng::with_seed(12);
        let holds = |_: &u32| {
            let text = script(&mut random, is_spec);
            assert_agrees(&mut open(&text, None), &text)
        };
        let holding = (0..500).filter(holds).count();
        assert!((100..400).contains(&holding), "{holding} of 500 claims hold");
    }
}
