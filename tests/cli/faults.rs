//! Ordinary mistakes, and models on which a claim holds for a reason that was not meant.

use crate::{Run, check, piped, rcnt, read};

fn case(name: &str) -> Run {
    rcnt(&["check", &format!("tests/cases/faults/{name}.rcnt")])
}

/// The output as one line, since prose is wrapped.
fn prose(run: &Run) -> String {
    run.all().split_whitespace().collect::<Vec<&str>>().join(" ")
}

#[test]
fn bare_and_unused_rec_variables_get_a_verdict() {
    assert_eq!(case("nested_rec").expect(0, "2 lemmas: 2 proved").err, "");
}

#[test]
fn a_network_variable_is_no_address_or_message() {
    let run = case("forall_address").expect(2, "`forall B` stands for networks, but here `B` is an address");
    assert_eq!(run.expect(2, "`forall m` stands for networks, but here `m` is a message").out, "");
    let script = read("tests/cases/faults/forall_address.rcnt");
    let sorted = script.replace("forall B .", "forall B: Loc .").replace("forall m .", "forall m: Msg .");
    let statuses = piped(&["check", "-", "--format", "json"], sorted).statuses();
    assert_eq!(statuses, ["refuted", "refuted", "proved", "proved"]);
    check("lemma l: forall x, y . x + 0 = x;", &[]).expect(0, "the variable `y` is not used");
}

#[test]
fn a_variable_that_cannot_stand_somewhere_hides_nothing_there() {
    case("shadow")
        .expect(0, "2 lemmas: 2 proved")
        .expect(0, "Warning: here `M` is a `net`, not the variable of that name")
        .expect(0, "Warning: here `m` is a message, not the variable of that name");
}

#[test]
fn silent_receives_from_outside_are_warned_of_whatever_the_verdict() {
    const WARNING: &str = "Warning: `abstract` hides receives of `data` from outside";
    case("no_encap").expect(0, "1 proved").expect(0, WARNING);
    let script = read("tests/cases/faults/no_encap.rcnt");
    piped(&["check", "-"], script.replace("<= Delivery under {A -> B}", "~ 0")).expect(1, WARNING);
    let closed = script.replace("[[0]]@A || [[Receiver]]@B", "encap(Msg, [[0]]@A || [[Receiver]]@B)");
    assert!(!piped(&["check", "-"], closed).expect(1, "refuted").err.contains("Warning"));
}

#[test]
fn an_operand_that_blocks_a_send_is_named() {
    let run = case("blocking_observer").expect(0, "2 lemmas: 2 proved");
    assert_eq!(run.err.matches("the operand `Watch` of `||` is no node, and blocks the sending of `hello`").count(), 2);
    check("lemma l: abstract(Msg, encap(Msg, par l: Loc . if(l != C, [[snd(m).a.0]]@l))) <= 0;", &[])
        .expect(0, "the operand `0` of `||` is no node");
}

#[test]
fn a_spec_that_owes_nothing_is_warned_of() {
    let run = case("owes_nothing").expect(0, "2 lemmas: 2 proved").expect(0, "owes_nothing.rcnt:5:10");
    assert_eq!(run.err.matches("Warning: the spec owes no action").count(), 2);
}

#[test]
fn a_run_goes_on_to_the_cause() {
    let shown = prose(&case("fails_later").expect(1, "fails on 2 of 4").expect(1, "1. The network does start"));
    assert!(shown.contains("owes deliver. But deliver has become impossible"), "{shown}");
}

#[test]
fn a_link_that_hide_removed_is_named() {
    assert!(prose(&case("hide_witness").expect(1, "refuted")).contains("`hide` has removed the link A -> B"));
}

#[test]
fn a_binder_that_ends_too_early_gets_its_brackets() {
    let run = case("sum_scope").expect(2, "`sum` ends before `+`");
    assert!(!run.expect(2, "`sum x: Loc . (rcv(m(x)).0 + rcv(n(x)).0)`").err.contains("binds no variable"));
    check("net N = par l: Loc . [[a.0]]@l || hide(l, 0);", &[])
        .expect(2, "`par` ends before `||`")
        .expect(2, "`par l: Loc . ([[a.0]]@l || hide(l, 0))`");
    check("net N = sum l: Loc . [[a.0]]@l | [[b.0]]@l;", &[]).expect(2, "`sum` ends before `|`");
}

#[test]
fn local_drops_a_message_of_an_impossible_branch() {
    case("local_dead").expect(1, "refuted").expect(1, "The left side does nrcv(m)");
}

#[test]
fn a_value_outside_its_sort_is_an_error_only_where_a_step_reaches_it() {
    assert_eq!(case("receive_never_taken").expect(0, "holds on 4 of 4").err, "");
    let twice = read("tests/cases/faults/receive_never_taken.rcnt").replace("snd(m).0", "snd(m).snd(m).0");
    piped(&["check", "-"], twice).expect(2, "the value 2 is outside the sort 0..1").expect(2, "the node at B");
    let sensed =
        |claim: &str| check(&format!("actions v(0..1); lemma l: encap(Msg, [[sense(B, v(2).0, 0)]]@A) {claim};"), &[]);
    sensed("<= 0 under {A -/> B}").expect(0, "holds on 32 of 32");
    for claim in ["<= 0", "!<= ({}, a).0 under {A -> B}", "~ 0", "!= 0"] {
        sensed(claim).expect(2, "the value 2 is outside the sort 0..1").expect(2, "0 proved");
    }
}
