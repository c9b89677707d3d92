use super::Violation;
use crate::seeded_tests::open;
use crate::support::limits::Budget;
use crate::support::progress::Quiet;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::coverage::Subject;
use crate::trusted::property::Model;
use crate::trusted::term::{Address, Link, Term};
use crate::trusted::topology::Topology;

const SCRIPT: &str = "locations A, B, C; actions a, b;
    proc P(n: 0..4) = if(n < 3, sense(B, a.P(n + 1), b.P(n))) + if(n == 2, sense(C, tau.P(n + 9), 0));
    proc Q(n: 0..2) = if(n < 2, a.Q(n + 1)) + if(n == 0, b.Q(2));";
const AB: &[(u8, u8)] = &[(0, 1)];
const BOTH_WAYS: &[(u8, u8)] = &[(0, 1), (1, 0)];
const NONE: &[(u8, u8)] = &[];

fn topology(links: &[(u8, u8)]) -> Topology {
    Topology::new(links.iter().map(|&(from, to)| Link { from: Address(from), to: Address(to) }).collect())
}

/// Each point is the argument of the process, and the links that are up.
fn replay(process: &str, formula: &str, run: &[(u8, &[(u8, u8)])]) -> Result<()> {
    let states: String = (0..3).map(|n| format!("lemma state{n}: [[{process}({n})]]@A |= true;")).collect();
    let theory = open(&format!("{SCRIPT} {states} lemma l: [[{process}(0)]]@A |= {formula};"), None).theory;
    let mut terms = theory.store(Budget::default());
    let mut state = |n: u8| Subject::new(&theory, n.into(), 0).claim(&mut terms).unwrap().left;
    let run: Vec<(Term, Topology)> = run.iter().map(|&(n, links)| (state(n), topology(links))).collect();
    Violation::replay(&Subject::new(&theory, 3, 0), &mut terms, &run).map(drop)
}

#[track_caller]
fn only_first(process: &str, formulas: &[&str], run: &[(u8, &[(u8, u8)])]) {
    assert_eq!(replay(process, formulas[0], run), Ok(()));
    for formula in &formulas[1..] {
        assert_eq!(replay(process, formula, run), Err(Rejection::WitnessFails.into()), "{formula}");
    }
}

#[test]
fn a_run_leads_from_the_start_to_where_the_invariant_is_false() {
    let (formula, run) = ("always(A.n < 2) under {B -/> A}", [(0, AB), (1, AB), (2, AB)]);
    assert_eq!(replay("P", formula, &run), Ok(()));
    let on = |links| run.map(|(n, _)| (n, links));
    let (skipping, moving) = ([run[0], run[2]], [(0, NONE), run[0], run[1], run[2]]);
    for wrong in [&[], &run[..2], &run[1..], &skipping, &moving, &on(NONE), &on(BOTH_WAYS)] {
        assert_eq!(replay("P", formula, wrong), Err(Rejection::WitnessFails.into()), "{wrong:?}");
    }
}

#[test]
fn each_move_is_one_that_the_formula_asks_about() {
    let step = [(0, AB), (1, AB)];
    only_first("P", &["always(a, A.n < 1)", "always(b + tau, A.n < 1)", "always(Any - a + Move, A.n < 1)"], &step);
    let misses = ["always(Any + LinkDown, A.n < 1)", "always(Any + (Move - LinkUp), A.n < 1)", "always(A.n < 1)"];
    only_first("P", &[&["always(Any + LinkUp, A.n < 1)"], &misses[..]].concat(), &[(0, NONE), step[0], step[1]]);
    let both = ["always(Any + LinkUp, A.n < 1) under symmetric", "always(Any + LinkUp, A.n < 1)"];
    only_first("P", &both, &[(0, NONE), (0, BOTH_WAYS), (1, BOTH_WAYS)]);
    // A step keeps its topology, and a change its state.
    assert!(replay("P", "always(Any + Move, A.n < 1)", &[(0, AB), (1, BOTH_WAYS)]).is_err());
}

#[test]
fn every_topology_of_the_run_meets_under() {
    let under = |assumed: &str| format!("always(Any + Move, A.n < 1) under {assumed}");
    let formulas = ["{A ->* B}", "{B ->* A}", "symmetric", "{B -/>* A}", "connected"].map(under);
    only_first("P", &formulas.each_ref().map(String::as_str), &[(0, BOTH_WAYS), (0, AB), (1, AB)]);
}

#[test]
fn loss_takes_links_away_and_adds_none() {
    let lost = ["after(b, always(a, A.n < 1)) under lossy", "after(b, always(a, A.n < 1))"];
    only_first("P", &lost, &[(0, AB), (0, AB), (1, AB)]);
    assert!(replay("P", "always(A.n < 1) under lossy", &[(0, NONE), (1, NONE)]).is_err());
}

#[test]
fn a_run_settles_one_part_and_the_point_must_settle_the_others() {
    let formulas = [
        "A.n == 0 and not can(b) implies always(A.n < 2) and always(A.n < 9)",
        "can(b) implies always(A.n < 2)",
        "always(A.n < 9) or always(A.n < 2)",
        "always(A.n < 2) or always(A.n < 9)",
        "exists k: 2..4 . always(A.n < k)",
        "if(possibly(A.n == 4), always(A.n < 2), true)",
        "not always(A.n < 2)",
    ];
    only_first("P", &formulas, &[(0, AB), (1, AB), (2, AB)]);
    only_first("P", &["forall k: 1..4 . not possibly(A.n == k)", "possibly(A.n == 4)"], &[(0, AB), (1, AB)]);
}

#[test]
fn that_no_step_leads_somewhere_needs_all_steps() {
    let formulas =
        ["can(Any, A.n == 0)", "can(Any, A.n == 2)", "can(Any + Move, A.n == 0)", "can(Any, possibly(A.n == 2))"];
    only_first("Q", &formulas, &[(0, NONE)]);
    only_first(
        "Q",
        &["not after(Any, A.n > 0)", "not after(Any, A.n == 1)", "not after(Any + LinkUp, A.n > 0)"],
        &[(0, NONE)],
    );
}

#[test]
fn a_goal_is_missed_only_at_a_dead_end() {
    let direct = [(0, NONE), (2, NONE)];
    only_first("Q", &["inevitably(A.n == 1)", "inevitably(A.n == 2)", "inevitably(A.n == 0)"], &direct);
    only_first(
        "Q",
        &["always(possibly(A.n == 1))", "always(possibly(Any + Move, {A -> B}))", "possibly(A.n == 1)"],
        &direct,
    );
    assert!(replay("Q", "inevitably(A.n == 2)", &[(0, NONE), (1, NONE)]).is_err());
    assert!(replay("Q", "inevitably(A.n == 1)", &[(0, NONE), (1, NONE), (2, NONE)]).is_err());
}

#[test]
fn a_state_with_an_error_is_not_taken_for_a_dead_end_or_a_failure() {
    let links = &[(0, 1), (0, 2)][..];
    let outcome = replay("P", "always(A.n < 2 or can(tau, false))", &[(0, links), (1, links), (2, links)]);
    assert!(matches!(outcome, Err(Stop::Invalid(_))), "{outcome:?}");
}

#[test]
fn neither_another_store_nor_a_model_of_one_topology_gives_evidence() {
    let script = format!("{SCRIPT} lemma l: [[P(0)]]@A |= always(Any + Move, A.n < 1);");
    let [own, other] = [(); 2].map(|()| open(&script, None).theory);
    let subject = Subject::new(&own, 0, 0);
    let refused = Some(Rejection::OtherClaim.into());
    assert_eq!(Violation::replay(&subject, &mut other.store(Budget::default()), &[]).err(), refused);
    let mut model = Model::on_one_topology(&subject, Budget::default(), &topology(NONE)).unwrap();
    let only = model.space().assumed().clone();
    assert_eq!(model.examine(&only, &Quiet).err(), refused);
}
