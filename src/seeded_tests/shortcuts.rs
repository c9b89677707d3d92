//! Remembering conditions, and sweeping where the nodes move freely, change nothing that `check` reports.

use super::{open_as, seeds};
use crate::report::verdict::json::LemmaRecord;
use crate::script::{Settings, Status};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::Budget;
use crate::support::progress::{Progress, Quiet};
use crate::support::stop::Result;
use crate::trusted::coverage::Subject;
use crate::trusted::property::{Evaluator, Model, Points};
use crate::trusted::term::{Quantifiers, State};
use fastrand::Rng;
use std::cell::Cell;

const LEMMAS: usize = 8;
const STATES_COMPARED: usize = 120;

/// `Gone` has no `s` to read, and `idle` no `with`.
const DECLARATIONS: &str = "
    locations A, B, C;
    sort Mood = {idle, busy(with: Loc)};
    sort Memory = {memory(n: 0..2, left: 0..1, next: Loc, mood: Mood)};
    messages hello(Loc);
    actions a;
    proc Gone = 0;
    proc Q(me: Loc, s: Memory) = a.P(me, s);
    fun is_new(s: Memory): Bool = s.n == 0;
    prop ends(l: Loc, n: 0..2) = l.s.next == l or n > 0 and ends(l.s.next, n - 1);
    prop leads(l: Loc, k: Loc, n: 0..2) = l == k or n > 0 and exists x: Loc . x.s.next == l and leads(x, k, n - 1);
    prop someone_is_busy = exists l: Loc . l.s.mood is busy;
    net N = encap(Msg, par l: Loc . [[P(l, memory(0, 1, l, idle))]]@l);
";

const SENDERS: [&str; 3] = [
    "if(s.left == 1, snd(hello(me)).P(me, s + {left: 0}))",
    "if(s.left == 1, sense(s.next, snd(hello(me)).P(me, s + {left: 0}), tau.Q(me, s + {left: 0})))",
    "if(s.left == 1, snd(hello(me)).Q(me, s + {left: 0}) + if(s.n == 2, tau.Gone))",
];

/// The last leaves the sort of `n` on a second message.
const RECEIVERS: [&str; 4] = [
    "sum k: Loc . rcv(hello(k)).P(me, s + {next: k})",
    "sum k: Loc . if(s.mood is idle, rcv(hello(k)).P(me, s + {mood: busy(k), next: k}))",
    "sum k: Loc . rcv(hello(k)).P(me, s + {n: s.n + 1, mood: busy(me)})",
    "sum k: Loc . rcv(hello(k)).P(me, s + {n: s.n + 2})",
];

struct Writer {
    random: Rng,
    variables: Vec<String>,
}

impl Writer {
    fn new(seed: u64) -> Writer {
        Writer { random: Rng::with_seed(seed), variables: Vec::new() }
    }

    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    /// Each lemma claims a `prop`, since calls inside a call are treated apart.
    fn script(&mut self, formula: fn(&mut Writer) -> String) -> String {
        let (sender, receiver) = (self.one_of(&SENDERS), self.one_of(&RECEIVERS));
        let mut text = format!("{DECLARATIONS}proc P(me: Loc, s: Memory) = {sender} + {receiver};\n");
        for index in 0..LEMMAS {
            let under = self.one_of(&["symmetric", "symmetric, connected", "{A -> B, B -/> C}", "symmetric, lossy"]);
            text += &format!("prop f{index} = {};\nlemma l{index}: N |= f{index} under {under};\n", formula(self));
        }
        text
    }

    fn address(&mut self) -> String {
        let plain = match self.random.choice(&self.variables) {
            Some(variable) if self.random.u8(..6) > 0 => variable.clone(),
            _ => self.one_of(&["A", "B", "C"]).to_owned(),
        };
        if self.random.u8(..6) == 0 { format!("{plain}.s.next") } else { plain }
    }

    /// `binder` has `#` for the new variable.
    fn binding(&mut self, binder: &str, body: impl FnOnce(&mut Writer) -> String) -> String {
        let name = format!("v{}", self.variables.len());
        self.variables.push(name.clone());
        let body = body(self);
        self.variables.pop();
        format!("({} {body})", binder.replace('#', &name))
    }

    fn condition(&mut self, depth: u32) -> String {
        let (one, other) = (self.address(), self.address());
        let inner = |writer: &mut Writer| writer.condition(depth - 1);
        match if depth == 0 { self.random.u8(..12) } else { self.random.u8(11..22) } {
            0 => format!("{one}.s.n <= {other}.s.n"),
            1 => format!("{one}.s.left == {}", self.random.u8(..2)),
            2 => format!("{one} == {other}"),
            3 => format!("at({one}, {})", self.one_of(&["P", "Q", "Gone"])),
            4 => format!("{one}.s.mood is idle"),
            5 => format!("({one}.s.left == 1 or {one}.s.mood.with == {other})"),
            6 => format!("is_new({one}.s)"),
            7 => format!("ends({one}, 2)"),
            8 => format!("leads({one}, {other}, 2)"),
            9 => format!("{one}.me == {other}"),
            10 | 11 => "someone_is_busy".to_owned(),
            12 | 13 => self.binding("forall #: Loc .", inner),
            14 | 15 => self.binding("exists #: Loc .", inner),
            16 => self.binding(&format!("let # = {one} in"), inner),
            17 => format!("acyclic(x, y . x != y and x.s.next == y and {})", inner(self)),
            18 => format!("(not {})", inner(self)),
            _ => format!("({} {} {})", inner(self), self.one_of(&["and", "or", "or", "implies"]), inner(self)),
        }
    }

    fn on_runs(&mut self) -> String {
        let steps = self.one_of(&["Any + Move", "Any + Move", "Any + Move", "Msg + Move", "Any + LinkUp", "Any"]);
        let rest = match self.random.u8(..6) {
            0 => "{A -> C}".to_owned(),
            1 => format!("{}({})", self.one_of(&["possibly", "inevitably"]), self.condition(0)),
            2 => format!("after({}, {})", self.one_of(&["a", "LinkDown"]), self.condition(0)),
            _ => self.condition(2),
        };
        let body = format!("({} {} {rest})", self.condition(1), self.one_of(&["or", "implies"]));
        match self.random.u8(..6) {
            0 => format!("(not {}({steps}, not {body}))", self.one_of(&["possibly", "inevitably"])),
            _ => format!("always({steps}, {body})"),
        }
    }

    fn formula(&mut self) -> String {
        match self.random.u8(..8) {
            0 => self.binding("forall #: Loc .", Writer::on_runs),
            1 => format!("after(Any, {})", self.on_runs()),
            2 => format!("({{B -> A}} implies {})", self.on_runs()),
            _ => self.on_runs(),
        }
    }
}

fn plain() -> Budget {
    Budget { most_remembered: 0, sweeps: false, ..Budget::default() }
}

/// The formula in each of the first states, asked of one evaluator.
fn truths(subject: &Subject, budget: Budget) -> Vec<Result<bool>> {
    let mut model = Model::new(subject, budget).unwrap();
    let mut count = 0;
    while count < model.graph().states().len().min(STATES_COMPARED) {
        _ = model.expand(count as State);
        count += 1;
    }
    let (formula, sets) = (model.formula(), [model.space().everything()]);
    let mut evaluator = Evaluator::new(&mut model, &Quiet);
    let mut truth = |state| evaluator.where_true(formula, &[], Points { states: &[state], sets: &sets }, false);
    (0..count as State).map(|state| Ok(!truth(state)?[0].is_empty())).collect()
}

#[test]
fn a_remembered_condition_has_its_value_or_its_error_in_each_state() {
    let mut outcomes = [0; 3];
    for seed in seeds(25) {
        let text = Writer::new(seed).script(|writer| writer.condition(3));
        let theory = open_as(&text, None, Settings::default()).theory;
        for index in 0..LEMMAS {
            for quantifiers in [Quantifiers::StopEarly, Quantifiers::TryAll] {
                let subject = Subject { quantifiers, ..Subject::new(&theory, index, 0) };
                let expected = truths(&subject, plain());
                for budget in [Budget::default(), Budget { most_remembered: 40, ..Budget::default() }] {
                    assert!(truths(&subject, budget) == expected, "seed {seed}, l{index}, {quantifiers:?}\n{text}");
                }
                expected.iter().for_each(|truth| outcomes[truth.clone().map_or(2, usize::from)] += 1);
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "false, true and errors: {outcomes:?}");
}

/// For each lemma: the verdict with its counts and its witness, and the errors and warnings.
fn reports(text: &str, budget: Budget) -> Vec<(Status, String, Vec<Diagnostic>)> {
    let mut prover = open_as(text, None, Settings { budget, ..Settings::default() });
    let mut reports = Vec::new();
    for index in 0..prover.theory.lemmas.len() {
        let mut verdict = prover.check(index, &Quiet);
        let record = serde_json::to_string(&LemmaRecord::new(&mut prover, &mut verdict, None)).unwrap();
        reports.push((verdict.status, record, verdict.diagnostics));
    }
    reports
}

#[test]
fn no_shortcut_changes_a_verdict_a_count_a_witness_or_an_error() {
    let mut statuses = Vec::new();
    for seed in seeds(20) {
        let text = Writer::new(seed).script(Writer::formula);
        let expected = reports(&text, plain());
        let as_a_team = Budget { widest_lone_sweep: 0, ..Budget::default() };
        for budget in [Budget { sweeps: true, ..plain() }, Budget::default(), as_a_team] {
            for (found, wanted) in reports(&text, budget).iter().zip(&expected) {
                assert_eq!(found, wanted, "seed {seed}, {budget:?}\n{text}");
            }
        }
        statuses.extend(expected.into_iter().map(|(status, ..)| status));
    }
    for wanted in [Status::Proved, Status::Refuted, Status::Unproved] {
        let count = statuses.iter().filter(|&&status| status == wanted).count();
        assert!(count * 10 > statuses.len(), "{count} of {} are {wanted:?}", statuses.len());
    }
}

#[test]
fn a_condition_that_is_remembered_from_a_shallow_call_still_nests_too_deep() {
    let text = "
        locations A;
        proc P(n: 0..1) = 0;
        prop nested(l: Loc, k: Nat) = if(k == 0, l.n == 0, nested(l, k - 1));
        prop below(k: Nat) = if(k == 0, forall l: Loc . nested(l, 20), below(k - 1));
        fun count(k: Nat): Nat = if(k == 0, 0, count(k - 1));
        prop under_it(k: Nat) = if(k == 0, forall l: Loc . l.n == count(20), under_it(k - 1));
        lemma fits: [[P(0)]]@A |= below(0) and below(9000);
        lemma too_deep: [[P(0)]]@A |= below(0) and below(9990);
        lemma locally_too_deep: [[P(0)]]@A |= under_it(0) and under_it(9990);";
    let found = reports(text, Budget::default());
    assert_eq!([found[0].0, found[1].0, found[2].0], [Status::Proved, Status::Unproved, Status::Unproved]);
    assert_eq!(found, reports(text, plain()));
}

#[test]
fn an_error_inside_nested_quantifiers_is_evaluated_once() {
    let text = "
        locations A, B;
        proc P(n: 0..1) = 0;
        fun parents(l: Loc): set(Loc) = if(l == A, {B}, {A});
        fun rooted(l: Loc): Bool = exists k in parents(l) . rooted(k);
        fun endless(l: Loc): Bool = exists k: Loc . endless(k);
        lemma cycle: [[P(0)]]@A || [[P(0)]]@B |= A.n == 0 and rooted(A);
        lemma deep: [[P(0)]]@A || [[P(0)]]@B |= A.n == 0 and endless(A);";
    let found = reports(text, Budget::default());
    assert!(found.iter().all(|(_, _, errors)| errors[0].message.contains("nest more than")), "{found:?}");
    assert_eq!(found, reports(text, plain()));
}

struct MostStates(Cell<usize>);

impl Progress for MostStates {
    fn report(&self, _: &'static str, states: usize, _: usize) {
        self.0.set(self.0.get().max(states));
    }
}

#[test]
fn a_sweep_starts_no_search_that_the_answer_does_not_need() {
    let text = "
        locations A, B;
        actions a;
        proc P(n: Nat) = if(n == 0, sense(B, a.P(1), 0), a.P(n + 1));
        net N = encap(Msg, [[P(0)]]@A);
        lemma at_once: N |= {A -> B} implies possibly(Any + Move, {A -> B} or always(Any + Move, A.n >= 0));
        lemma later: N |= {A -> B} implies possibly(Any + Move, A.n == 1 and ({A -> B} or always(A.n >= 0)));";
    let theory = open_as(text, None, Settings::default()).theory;
    for index in 0..2 {
        let most_states = |budget: Budget| {
            let mut model = Model::new(&Subject::new(&theory, index, 0), Budget { states: 500, ..budget }).unwrap();
            let (topologies, most) = (model.space().everything(), MostStates(Cell::new(0)));
            model.examine(&topologies, &most).unwrap();
            most.0.get()
        };
        assert!(most_states(plain()) < 10);
        assert_eq!(most_states(Budget::default()), most_states(plain()), "lemma {index}");
    }
}
