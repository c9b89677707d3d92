//! Counts for `|=` agree with a checker that lists each pair of a state and a topology.

use super::refinement::{LINKS, NAMES, Step, Topology, constraint, graph};
use super::{open, open_with};
use crate::script::{Aim, Evidence, Plan, Prover, Status, Verdict};
use crate::support::progress::Quiet;
use crate::trusted::term::{Action, Op, Term, Terms, Value};
use fastrand::Rng;

const MOST_STATES: usize = 60;

enum Formula {
    /// The node with this index has this `x`.
    Reads(usize, i64),
    Link(usize, usize),
    Path(usize, usize),
    Not(Box<Formula>),
    Binary(&'static str, Box<Formula>, Box<Formula>),
    Modal(&'static str, Steps, Box<Formula>),
}

/// The first without the second.
struct Steps(Vec<&'static str>, Vec<&'static str>);

impl Formula {
    fn random(random: &mut Rng, depth: u32, moves: bool) -> Formula {
        let (from, to) = LINKS[random.usize(..6)];
        let choice = if depth == 0 { random.u8(..4) } else { random.u8(3..14) };
        let mut operand = || Box::new(Formula::random(&mut random.fork(), depth - 1, moves));
        match choice {
            0 => Formula::Link(from.into(), to.into()),
            1 => Formula::Path(from.into(), to.into()),
            2..4 => Formula::Reads(usize::from(from) % 2, i64::from(to)),
            4 => Formula::Not(operand()),
            5..8 => Formula::Binary(["and", "or", "implies"][usize::from(choice - 5)], operand(), operand()),
            _ => {
                let operator = ["can", "after", "possibly", "always", "always", "inevitably"][usize::from(choice - 8)];
                let body = operand();
                let names = ["Any", "Any", "Any", "tau", "a", "m", "Msg", "Move", "LinkDown", "LinkDown", "LinkUp"];
                let names = &names[..if moves { names.len() } else { 7 }];
                let mut some = |count: usize| (0..count).map(|_| names[random.usize(..names.len())]).collect();
                Formula::Modal(operator, Steps(some(1 + usize::from(to > 0)), some(usize::from(from == 0))), body)
            }
        }
    }

    fn has_steps(&self) -> bool {
        match self {
            Formula::Not(inner) => inner.has_steps(),
            Formula::Binary(_, left, right) => left.has_steps() || right.has_steps(),
            other => matches!(other, Formula::Modal(..)),
        }
    }

    /// Whether one finite run shows it wherever the formula has this value.
    fn is_shown_by_a_run(&self, value: bool) -> bool {
        match self {
            Formula::Not(inner) => inner.is_shown_by_a_run(!value),
            Formula::Binary(operator, left, right) => {
                let needs_one_run = value != (*operator == "and") || !left.has_steps() || !right.has_steps();
                needs_one_run
                    && left.is_shown_by_a_run(value != (*operator == "implies"))
                    && right.is_shown_by_a_run(value)
            }
            Formula::Modal("can" | "possibly", _, body) => value && body.is_shown_by_a_run(value),
            Formula::Modal("after" | "always", _, body) => !value && body.is_shown_by_a_run(value),
            other => !other.has_steps(),
        }
    }

    fn text(&self) -> String {
        match self {
            Formula::Reads(node, value) => format!("{}.x == {value}", NAMES[*node]),
            Formula::Link(from, to) => format!("{{{} -> {}}}", NAMES[*from], NAMES[*to]),
            Formula::Path(from, to) => format!("{{{} ->* {}}}", NAMES[*from], NAMES[*to]),
            Formula::Not(inner) => format!("not ({})", inner.text()),
            Formula::Binary(operator, left, right) => format!("({}) {operator} ({})", left.text(), right.text()),
            Formula::Modal(operator, Steps(first, second), body) => {
                format!("{operator}({{{}}} - {{{}}}, {})", first.join(", "), second.join(", "), body.text())
            }
        }
    }
}

struct Naive<'a> {
    terms: &'a Terms,
    states: Vec<Term>,
    rows: Vec<Vec<Step>>,
    assumed: Vec<Topology>,
    is_symmetric: bool,
}

impl Naive<'_> {
    fn points(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.states.len()).flat_map(|state| (0..self.assumed.len()).map(move |topology| (state, topology)))
    }

    fn argument(&self, state: Term, node: usize) -> Option<Value> {
        match self.terms.op(state) {
            Op::Deploy(address) if usize::from(address.0) != node => None,
            Op::Deploy(_) => Some(self.terms.call_shown(self.terms.child(state, 0))?.arguments[0].clone()),
            _ => self.terms.children(state).iter().find_map(|&child| self.argument(child, node)),
        }
    }

    /// The indices of the points that one step leads to.
    fn successors(&self, Steps(first, second): &Steps, (state, topology): (usize, usize)) -> Vec<usize> {
        let (here, width) = (self.assumed[topology], self.assumed.len());
        let has = |is_named: &dyn Fn(&str) -> bool| {
            first.iter().any(|name| is_named(name)) && !second.iter().any(|name| is_named(name))
        };
        let mut successors = Vec::new();
        for &(links, action, target) in &self.rows[state] {
            let message = action.message().map(|message| self.terms.signature.message_instance(message).family);
            let is_named = |name: &str| match name {
                "tau" => action == Action::Tau,
                "a" => matches!(action, Action::Internal(_)),
                "m" => message == Some(0),
                "Msg" => message.is_some(),
                other => other == "Any",
            };
            successors
                .extend((has(&is_named) && here.senders(self.terms, links) != 0).then_some(target * width + topology));
        }
        for (index, there) in self.assumed.iter().enumerate() {
            let is_single = (here.0 ^ there.0).count_ones() == if self.is_symmetric { 2 } else { 1 };
            let is_named = |name: &str| match name {
                "LinkDown" => is_single && there.0 < here.0,
                "LinkUp" => is_single && there.0 > here.0,
                other => other == "Move",
            };
            successors.extend(has(&is_named).then_some(state * width + index));
        }
        successors
    }

    fn truth(&self, formula: &Formula) -> Vec<bool> {
        let everywhere = |holds: &dyn Fn(usize, Topology) -> bool| {
            self.points().map(|(state, topology)| holds(state, self.assumed[topology])).collect()
        };
        match *formula {
            Formula::Reads(node, value) => {
                everywhere(&|state, _| self.argument(self.states[state], node) == Some(Value::Int(value)))
            }
            Formula::Link(from, to) => everywhere(&|_, topology| topology.has(from as u8, to as u8)),
            Formula::Path(from, to) => everywhere(&|_, topology| {
                let (from, via, to) = (from as u8, (3 - from - to) as u8, to as u8);
                topology.has(from, to) || topology.has(from, via) && topology.has(via, to)
            }),
            Formula::Not(ref inner) => self.truth(inner).into_iter().map(|truth| !truth).collect(),
            Formula::Binary(operator, ref left, ref right) => {
                let join = |(left, right): (bool, bool)| {
                    if operator == "and" { left && right } else { right || left == (operator == "or") }
                };
                self.truth(left).into_iter().zip(self.truth(right)).map(join).collect()
            }
            Formula::Modal(operator, ref steps, ref body) => {
                let next: Vec<Vec<usize>> = self.points().map(|point| self.successors(steps, point)).collect();
                let body = self.truth(body);
                let mut known = body.clone();
                loop {
                    let value = |(point, next): (usize, &Vec<usize>)| match operator {
                        "can" => next.iter().any(|&next| body[next]),
                        "after" => next.iter().all(|&next| body[next]),
                        "possibly" => body[point] || next.iter().any(|&next| known[next]),
                        "always" => body[point] && next.iter().all(|&next| known[next]),
                        _ => body[point] || !next.is_empty() && next.iter().all(|&next| known[next]),
                    };
                    let round: Vec<bool> = next.iter().enumerate().map(value).collect();
                    if std::mem::replace(&mut known, round) == known {
                        return known;
                    }
                }
            }
        }
    }
}

/// `me` is the node's address, and `other` that of some node.
fn process(random: &mut Rng, name: &str, other: &str) -> String {
    let summand = |random: &mut Rng| {
        let prefix = ["snd(m)", "snd(m)", "snd(n)", "rcv(m)", "rcv(m)", "rcv(n)", "a", "tau"][random.usize(..8)];
        let next = ["x", "0", "min(x + 1, 2)", "(x + 1) % 3"][random.usize(..4)];
        let step = format!("{prefix}.{name}({next}, me)");
        match random.u8(..4) {
            0 => format!("sense({other}, {step}, 0)"),
            1 => step,
            _ => format!("if(x == {}, {step})", random.u8(..3)),
        }
    };
    let summands: Vec<String> = (0..random.u8(2..5)).map(|_| summand(random)).collect();
    format!("proc {name}(x: 0..2, me: Loc) = {};\n", summands.join(" + "))
}

fn wrapped(random: &mut Rng, nodes: &str) -> String {
    let wrappers = [
        "#",
        "encap(Msg, #)",
        "encap(Msg, #)",
        "abstract(Msg, encap(Msg, #))",
        "abstract({a, n}, encap(n, #))",
        "hide(B, encap(Msg, #))",
    ];
    wrappers[random.usize(..wrappers.len())].replace('#', nodes)
}

fn model(random: &mut Rng) -> String {
    let nodes =
        ["[[P(0, A)]]@A || [[Q(0, B)]]@B", "[[P(0, A)]]@A || [[Q(0, B)]]@B || [[Q(1, C)]]@C"][random.usize(..2)];
    let (first, second) = (process(random, "P", "B"), process(random, "Q", "C"));
    format!("locations A, B, C; messages m, n; actions a;\n{first}{second}net N = {};\n", wrapped(random, nodes))
}

fn assumption(random: &mut Rng) -> String {
    // C's link to itself is no part of a topology.
    let mut parts = vec!["{C -/> C}".to_owned()];
    parts.extend((random.u8(..4) == 0).then(|| constraint(random, "*", false)));
    parts.extend(["symmetric", "lossy"].into_iter().filter(|_| random.u8(..3) == 0).map(str::to_owned));
    parts.join(", ")
}

#[track_caller]
fn failing(verdict: &Verdict, text: &str) -> usize {
    let counts = verdict.topologies.as_ref().unwrap_or_else(|| panic!("{text}\n{:?}", verdict.diagnostics));
    assert_eq!(verdict.status == Status::Proved, counts.failing == 0u8.into(), "{text}\n{:?}", verdict.diagnostics);
    assert_ne!(verdict.status, Status::Unproved, "{text}\n{:?}", verdict.diagnostics);
    usize::try_from(&counts.failing).unwrap()
}

/// `None` if there are too many states.
fn naive_failures(prover: &Prover, formula: &Formula) -> Option<usize> {
    let terms = &mut prover.theory.store(Default::default());
    let claim = prover.theory.claim(terms, &prover.theory.lemmas[0], &[]).unwrap();
    let root = terms.opened(claim.left, &mut Default::default()).unwrap();
    let (states, rows) = graph(terms, root, claim.assumption.lossy);
    let assumed = Topology::assumed(terms, &claim.assumption);
    let naive = Naive { terms, states, rows, assumed, is_symmetric: claim.assumption.symmetric };
    (naive.states.len() <= MOST_STATES)
        .then(|| naive.truth(formula)[..naive.assumed.len()].iter().filter(|&&holds| !holds).count())
}

#[test]
fn a_hunt_refutes_only_what_fails_and_finds_all_that_a_run_shows() {
    let (mut random, mut found, mut holding) = (Rng::with_seed(23), 0, 0);
    for round in 0..900 {
        let formula = Formula::random(&mut random, 1 + round % 3, round % 2 == 0);
        let text = format!("{}lemma l: N |= {} under {};", model(&mut random), formula.text(), assumption(&mut random));
        let mut prover = open(&text, None);
        let Some(expected) = naive_failures(&prover, &formula) else { continue };
        // A hunt that finds nothing makes all its moves.
        let must_be_found = expected > 0 && formula.is_shown_by_a_run(false);
        prover.settings.aim = Aim::Hunt { moves: if must_be_found { 200_000 } else { 200 } };
        let verdict = prover.check(0, &Quiet);
        match (verdict.hunt, verdict.status, expected > 0) {
            (None, status, fails) => assert_eq!(status, if fails { Status::Refuted } else { Status::Proved }, "{text}"),
            (_, Status::Refuted, true) => found += 1,
            (_, Status::Limit, true) => assert!(!must_be_found, "{text}"),
            (_, Status::Limit, false) => holding += 1,
            (_, status, _) => panic!("{status:?} for {text}\n{:?}", verdict.diagnostics),
        }
    }
    assert!(found > 100 && holding > 30, "{found} found, {holding} hold");
}

#[test]
fn counts_agree_and_each_failure_has_a_replayed_run() {
    let (mut random, mut kinds) = (Rng::with_seed(19), [0; 3]);
    for round in 0..1200 {
        let formula = Formula::random(&mut random, 1 + round % 3, round % 2 == 0);
        let text = format!("{}lemma l: N |= {} under {};", model(&mut random), formula.text(), assumption(&mut random));
        let mut prover = open_with(&text, None, Plan { always_splits: round % 8 == 1, ..Plan::default() });
        let Some(expected) = naive_failures(&prover, &formula) else { continue };
        let verdict = prover.check(0, &Quiet);
        assert_eq!(failing(&verdict, &text), expected, "{text}");
        let Evidence::Property(evidence) = &verdict.evidence else { panic!("no evidence for {text}") };
        assert!(expected == 0 || evidence.witness.is_some(), "{text}");
        kinds[usize::from(expected > 0) + usize::from(verdict.topologies.unwrap().all == expected.into())] += 1;
    }
    assert!(kinds.iter().all(|&count| count > 150), "{kinds:?} hold, fail on some, and fail on all");
}

#[test]
fn a_formula_and_a_spec_that_say_the_same_fail_alike() {
    let quiet = "always(not can(Any - tau))";
    let pairs = [
        ("0".to_owned(), quiet.to_owned()),
        (
            "Once".to_owned(),
            format!("always(tau, not can(Any - tau - a) and possibly(tau, can(a)) and after(a, {quiet}))"),
        ),
        ("Often".to_owned(), "always(not can(Any - tau - a) and ({A ->* B} implies possibly(can(a))))".to_owned()),
    ];
    let specs = "spec Once = ({}, a).0; spec Often = ({A ->* B}, a).Often + ({A -/>* B}, tau).Often;";
    let (mut random, mut partly_failing) = (Rng::with_seed(20), 0);
    for round in 0..450 {
        let ((spec, formula), under) = (&pairs[round % 3], assumption(&mut random));
        let term = "abstract(Msg, encap(Msg, N))";
        let claims = format!("lemma l: {term} <= {spec} under {under}; lemma k: {term} |= {formula} under {under};");
        let text = format!("{}{specs}{claims}", model(&mut random));
        let mut prover = open_with(&text, None, Plan { always_splits: round % 5 == 0, ..Plan::default() });
        let [by_spec, by_formula] = [0, 1].map(|index| prover.check(index, &Quiet));
        let count = failing(&by_formula, &text);
        assert_eq!(failing(&by_spec, &text), count, "{text}");
        partly_failing += usize::from(count > 0 && by_spec.topologies.unwrap().all != count.into());
    }
    assert!(partly_failing > 20, "{partly_failing}");
}

#[test]
fn symmetry_changes_no_count() {
    let formulas = [
        "always(forall l: Loc . l.x < 2)",
        "possibly(forall l: Loc . l.x > 0)",
        "inevitably(exists l: Loc . l.x == 2 and {A -> l})",
        "always(possibly(can(a)) or C.x == 1)",
        "forall l: Loc . l < C implies possibly(l.x == 1)",
    ];
    let (mut random, mut reduced) = (Rng::with_seed(21), 0);
    for round in 0..300 {
        let other = ["A", "me", "me", "B", "max(me, B)"][random.usize(..5)];
        let nodes = wrapped(&mut random, "par l: Loc . [[P(if(l == A, 1, 0), l)]]@l");
        let claim = match round % 6 {
            5 => "abstract(Msg, encap(Msg, N)) <= Once".to_owned(),
            index => format!("N |= {}", formulas[index]),
        };
        let under =
            ["symmetric", "symmetric, connected", "symmetric, {B -> C}", "symmetric, {A -> D}"][random.usize(..4)];
        let declarations = "locations A, B, C, D; messages m, n; actions a; spec Once = ({}, a).0;";
        let text = format!(
            "{declarations}\n{}net N = {nodes};\nlemma l: {claim} under {under};",
            process(&mut random, "P", other)
        );
        let with = open_with(&text, None, Plan { always_splits: round % 6 == 5, ..Plan::default() }).check(0, &Quiet);
        let without = open_with(&text, None, Plan { uses_symmetry: false, ..Plan::default() }).check(0, &Quiet);
        assert_eq!(failing(&with, &text), failing(&without, &text), "{text}");
        reduced += usize::from(with.topologies.unwrap().symmetry.is_some());
    }
    assert!((100..280).contains(&reduced), "symmetry was used {reduced} times");
}

#[test]
fn what_tells_addresses_apart_switches_symmetry_off() {
    let groups = |process: &str, start: &str, formula: &str, under: &str| {
        let text = format!(
            "locations A, B, C, D; messages m(Loc); actions a(Loc);
             proc P(me: Loc, peers: list(Loc, 4)) = sum l: Loc . {process}.P(l, peers);
             lemma l: encap(Msg, par l: Loc . [[P(l, {start})]]@l) |= {formula} under {under};"
        );
        let symmetry = open(&text, None).check(0, &Quiet).topologies.unwrap().symmetry;
        symmetry.map_or(String::new(), |(_, groups)| {
            groups.iter().map(|group| group.concat()).collect::<Vec<String>>().join(" ")
        })
    };
    let (plain, invariant) = ("rcv(m(l))", "always(forall l: Loc . l.me == l)");
    assert_eq!(groups(plain, "[]", invariant, "symmetric"), "ABCD");
    assert_eq!(groups(plain, "[A]", invariant, "symmetric"), "BCD");
    assert_eq!(groups(plain, "[A, B, C, D]", invariant, "symmetric"), "");
    assert_eq!(groups(plain, "[]", "always(B.me == B)", "symmetric"), "ACD");
    assert_eq!(groups(plain, "[]", invariant, "symmetric, {A -> B}"), "AB CD");
    assert_eq!(groups(plain, "[]", invariant, "{A -> B}"), "CD");
    assert_eq!(groups("rcv(m(l)).a(D)", "[]", invariant, "symmetric"), "ABC");
    assert_eq!(groups("rcv(m(l)).a(max(l, me))", "[]", invariant, "symmetric"), "");
    assert_eq!(groups(plain, "[]", "always(forall l: Loc . l.me <= l)", "symmetric"), "");
}
