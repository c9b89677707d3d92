use super::{assert_rejected, by};
use crate::seeded_tests::parse;
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Grade, Rule};
use crate::trusted::term::{Label, Linear, State, System, Term};
use std::rc::Rc;

/// Fold, with the premise `solution = body[solution/X]` proved by the rules.
fn fold(solution: &str, recursion: &str, rules: &[Rule]) -> Result<Grade> {
    let (mut prover, [solution, recursion]) = parse([solution, recursion]);
    let kernel = &mut prover.kernel;
    let unfolded = kernel.terms.substitute(kernel.terms.child(recursion, 0), solution);
    let premise = by(kernel, solution, unfolded, rules);
    kernel.fold(premise, recursion).map(|theorem| theorem.grade())
}

fn define(kernel: &mut Kernel, rows: &[&[(Label, State)]]) -> System {
    let mut linear = Linear::default();
    rows.iter().for_each(|row| linear.push(row.iter().copied()));
    kernel.terms.define(Rc::new(linear)).unwrap()
}

#[test]
fn fold_takes_a_guarded_serial_variable() {
    assert_eq!(fold("Loop", "rec X . ({A -> B}, a).X", &[]), Ok(Grade::Strong));
    assert_eq!(fold("rec X . ({}, tau).X", "rec X . ({}, tau).({}, tau).X", &[Rule::Unfold]), Ok(Grade::Strong));
    assert_eq!(fold("0", "rec X . local(A, X, 0)", &[Rule::Dep4]), Ok(Grade::Strong));
    assert_eq!(fold("Loop", "rec X . ({A -> B}, a).({}, tau).X", &[Rule::T2]), Ok(Grade::Branching));
}

#[test]
fn fold_rejects_an_unguarded_variable() {
    assert_rejected(fold("Loop", "rec X . X", &[]), Rejection::Unguarded);
    assert_rejected(fold("({}, tau).({}, a).0", "rec X . ({}, tau).X", &[Rule::T2]), Rejection::Unguarded);
}

#[test]
fn fold_rejects_a_variable_under_abstraction() {
    let rules = [Rule::Abs2, Rule::Abs4, Rule::Abs5, Rule::T2];
    let solution = "({}, nsnd(m, A)).({}, a).0";
    assert_rejected(fold(solution, "rec X . ({}, nsnd(m, A)).abstract(m, X)", &rules), Rejection::NotSerial);
}

/// X itself is only under prefixes and `rec`, but unfolding Y carries it under `abstract`.
#[test]
fn fold_rejects_a_variable_inside_a_rec_that_is_not_serial() {
    let inner = "rec Y . ({}, nsnd(m, A)).X + ({}, tau).abstract(m, Y)";
    assert_rejected(
        fold(&format!("rec X . {inner}"), &format!("rec X . {inner}"), &[Rule::Unfold]),
        Rejection::NotSerial,
    );
}

#[test]
fn fold_needs_exactly_its_premise() {
    let (mut prover, [name, other]) = parse(["Loop", "rec X . ({}, a).X"]);
    let premise = prover.kernel.definition(name).unwrap();
    assert_rejected(prover.kernel.fold(premise, other), Rejection::Mismatch);
    assert_rejected(prover.kernel.fold(premise, name), Rejection::Mismatch);
}

#[test]
fn rsp_needs_every_equation_of_the_system() {
    let (mut prover, [name]) = parse(["Loop"]);
    let kernel = &mut prover.kernel;
    let premise = kernel.definition(name).unwrap();
    let label = kernel.terms.step(premise.right()).unwrap().0;
    let ring = define(kernel, &[&[(label, 1)], &[(label, 0)]]);
    let conclusions = kernel.rsp(ring, &[premise, premise]).unwrap();
    assert_eq!((conclusions[1].left(), conclusions[1].right()), (name, kernel.terms.generated(ring, 1)));
    assert_rejected(kernel.rsp(ring, &[premise]), Rejection::Mismatch);
    let ending = define(kernel, &[&[(label, 1)], &[]]);
    let zero = kernel.reflexivity(Term::ZERO).unwrap();
    assert_rejected(kernel.rsp(ending, &[premise, premise]), Rejection::Mismatch);
    assert_rejected(kernel.rsp(ending, &[premise, zero]), Rejection::Mismatch);
}

#[test]
fn rsp_takes_a_tau_cycle_only_from_strong_premises() {
    let (mut prover, [once, twice, looping, unfolded]) = parse([
        "({}, tau).({}, a).0",
        "({}, tau).({}, tau).({}, a).0",
        "rec X . ({}, tau).X",
        "({}, tau).(rec X . ({}, tau).X)",
    ]);
    let kernel = &mut prover.kernel;
    let (single, double) =
        (define(kernel, &[&[(Label::TAU, 0)]]), define(kernel, &[&[(Label::TAU, 1)], &[(Label::TAU, 0)]]));
    let (strong, branching) = (by(kernel, looping, unfolded, &[Rule::Unfold]), by(kernel, once, twice, &[Rule::T2]));
    assert_eq!(kernel.rsp(single, &[strong]).unwrap()[0].grade(), Grade::Strong);
    assert_rejected(kernel.rsp(single, &[branching]), Rejection::Unguarded);
    assert_rejected(kernel.rsp(double, &[branching, branching]), Rejection::Unguarded);
}

#[test]
fn a_system_names_only_its_own_states() {
    let (mut prover, []) = parse([]);
    let mut linear = Linear::default();
    linear.push([(Label::TAU, 1)]);
    assert_rejected(prover.kernel.terms.define(Rc::new(linear)), Rejection::IllSorted);
}

#[test]
fn cluster_takes_only_states_that_reach_each_other_by_tau() {
    let (mut prover, [visible]) = parse(["({}, a).0"]);
    let kernel = &mut prover.kernel;
    let a = kernel.terms.step(visible).unwrap().0;
    let system = define(kernel, &[&[(Label::TAU, 1), (a, 0)], &[(Label::TAU, 0), (Label::TAU, 2)], &[(a, 0)]]);
    let conclusion = kernel.cluster(system, &[0, 1]).unwrap()[1];
    let [first, _, last] = [0, 1, 2].map(|state| kernel.terms.generated(system, state));
    let exits = kernel.terms.sum_of_steps([(a, first), (Label::TAU, last)]);
    assert_eq!((conclusion.right(), conclusion.grade()), (kernel.terms.prefix(Label::TAU, exits), Grade::Branching));
    assert_rejected(kernel.cluster(system, &[0, 1, 2]), Rejection::NotACluster);
    assert_rejected(kernel.cluster(system, &[]), Rejection::NotACluster);
    assert_rejected(kernel.cluster(system, &[1, 0]), Rejection::IllSorted);
    assert_rejected(kernel.cluster(system, &[0, 3]), Rejection::IllSorted);
}

/// Equations that are taken on trust, with their grade.
fn assumed<const N: usize>(kernel: &mut Kernel, sides: [[Term; 2]; N], grade: Grade) -> [Theorem; N] {
    sides.map(|sides| kernel.lemma(sides, grade, "assumed", &[]).unwrap())
}

#[test]
fn two_solutions_are_equal_only_if_their_equations_agree() {
    let (mut prover, [x, y, own, other, more, less, crossed]) = parse([
        "x",
        "y",
        "({}, a).x + Pair",
        "({}, a).y + Pair",
        "({}, a).y + Pair + Loop",
        "({}, a).y",
        "({}, a).x + ({}, b).0",
    ]);
    let kernel = &mut prover.kernel;
    let a = kernel.terms.step(less).unwrap().0;
    let (system, empty) = (define(kernel, &[&[(a, 0)]]), define(kernel, &[]));
    let [own, other, more, less, crossed] =
        assumed(kernel, [[x, own], [y, other], [y, more], [y, less], [y, crossed]], Grade::Branching);
    let conclusion = kernel.same_solutions(system, [&[own], &[other]]).unwrap();
    assert_eq!((conclusion.left(), conclusion.right(), conclusion.grade()), (x, y, Grade::Branching));
    for wrong in [&[more][..], &[less], &[crossed], &[], &[other, other]] {
        assert_rejected(kernel.same_solutions(system, [&[own], wrong]), Rejection::Mismatch);
        assert_rejected(kernel.same_solutions(system, [wrong, &[own]]), Rejection::Mismatch);
    }
    assert_rejected(kernel.same_solutions(empty, [&[], &[]]), Rejection::Mismatch);
}

#[test]
fn two_solutions_of_a_tau_cycle_must_both_be_strong() {
    let (mut prover, [x, y, to_x, to_y]) = parse(["x", "y", "({A -> B}, tau).x", "({A -> B}, tau).y"]);
    let kernel = &mut prover.kernel;
    let silent = kernel.terms.step(to_x).unwrap().0;
    let system = define(kernel, &[&[(silent, 0)]]);
    let [own, other] = assumed(kernel, [[x, to_x], [y, to_y]], Grade::Strong);
    assert_eq!(kernel.same_solutions(system, [&[own], &[other]]).unwrap().grade(), Grade::Strong);
    for grade in [Grade::Branching, Grade::Anonymous] {
        let [weak] = assumed(kernel, [[y, to_y]], grade);
        assert_rejected(kernel.same_solutions(system, [&[own], &[weak]]), Rejection::Unguarded);
        assert_rejected(kernel.same_solutions(system, [&[weak], &[own]]), Rejection::Unguarded);
    }
}

#[test]
fn a_cluster_of_terms_takes_strong_equations_on_one_cycle() {
    let (mut prover, [x, y, forth, back, visible, exits]) = parse([
        "x",
        "y",
        "({}, tau).y + ({}, a).x + Pair",
        "({A -> B}, tau).x + ({}, tau).Loop",
        "({}, b).x",
        "({}, tau).(({}, a).x + Pair + ({}, tau).Loop)",
    ]);
    let kernel = &mut prover.kernel;
    let [weak] = assumed(kernel, [[y, back]], Grade::Branching);
    let [forth, back, visible] = assumed(kernel, [[x, forth], [y, back], [y, visible]], Grade::Strong);
    let conclusion = kernel.cluster_of(&[forth, back]).unwrap()[1];
    let left = kernel.terms.prefix(Label::TAU, y);
    assert_eq!((conclusion.left(), conclusion.right(), conclusion.grade()), (left, exits, Grade::Branching));
    assert_rejected(kernel.cluster_of(&[forth, weak]), Rejection::NotStrong);
    assert_rejected(kernel.cluster_of(&[forth, visible]), Rejection::NotACluster);
    assert_rejected(kernel.cluster_of(&[]), Rejection::NotACluster);
    assert_rejected(kernel.cluster_of(&[forth, back, visible]), Rejection::Mismatch);
}
