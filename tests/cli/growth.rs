//! Small scripts whose cost could run away. The benchmark has their times.

use crate::{piped, rcnt, read};

#[test]
fn summands_that_sense_one_link_are_not_taken_in_subsets() {
    rcnt(&["check", "benches/models/sensing_summands.rcnt", "--set", "N=40"]).expect(0, "1 proved");
}

#[test]
fn instances_that_share_an_exploration_keep_their_own_verdicts() {
    let script = read("benches/models/many_instances.rcnt");
    piped(&["check", "-"], &script).expect(0, "for 201 values of n");
    piped(&["check", "-", "--explain"], script.replace("200", "100")).expect(0, "Not shown: 85 more instances");
    piped(&["check", "-"], script.replace("= L(n);", "= L(if(n == 150, 149, n));")).expect(1, "false for n = 150");
    let silent = script.replace("= L(n);", "~ if(n < 100, L(n), ({}, tau).L(n));");
    piped(&["check", "-"], &silent).expect(0, "for 201 values of n").expect(0, "T2");
    piped(&["check", "-"], silent.replace(" ~ ", " = ")).expect(1, "false for n = 100");
}

#[test]
fn a_parameter_that_nothing_bounds_is_named_early() {
    let counter = read("benches/models/endless_counter.rcnt").replace("A.sn);", "A.sn) under {A -> B, B -> A};");
    piped(&["check", "-"], counter).expect(3, "`A.sn` keeps growing");
    let queue = "locations A; actions a; proc P(q: list(Bool, 1000000)) = a.P(q + [true]);";
    piped(&["check", "-"], format!("{queue} lemma l: [[P([])]]@A |= always(true);")).expect(3, "`A.q` keeps growing");
}

#[test]
fn a_guard_or_a_sort_that_bounds_it_lets_the_work_go_on() {
    let queue = |sort: usize, guard: &str| {
        let script = format!(
            "locations A; actions a; proc P(q: list(Bool, {sort})) = if({guard}, a.P(q + [true]));
             lemma l: [[P([])]]@A |= always(true);"
        );
        piped(&["check", "-"], script)
    };
    queue(1_000_000, "size(q) < 2200").expect(0, "1 proved");
    queue(2200, "true").expect(2, "the list is full");
}

#[test]
fn the_limit_on_memory_names_what_grew() {
    let script = read("benches/models/endless_counter.rcnt");
    for claim in ["|= always(true)", "|= always(Any + Move, true)", "= 0", "<= N"] {
        let script = script.replace("|= always(B.last <= A.sn)", claim);
        piped(&["check", "-", "--max-memory", "40M"], script)
            .expect(3, "of memory")
            .expect(3, "`A.sn` has most values");
    }
}

#[test]
fn a_false_step_is_refuted_however_many_states_it_takes() {
    let script = "locations A, B; actions a, b; proc P(n: 0..400) = if(n < 400, a.P(n + 1));
        lemma l: [[P(0)]]@A || [[P(0)]]@B = ({}, b).0 by Br;";
    piped(&["check", "-"], script).expect(1, "refuted").expect(1, "this step is false");
}
