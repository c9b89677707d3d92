use super::{assert_rejected, by};
use crate::search::normalize::tactics::Tactics;
use crate::seeded_tests::generate::message_set;
use crate::seeded_tests::parse;
use crate::support::stop::Rejection;
use crate::trusted::rules::{Grade, Rule};
use crate::trusted::term::{Address, Label, Op, Term};

#[test]
fn transitivity_needs_a_common_middle() {
    let (mut prover, [left, other]) = parse(["0 ||_ x", "0 | x"]);
    let kernel = &mut prover.kernel;
    let (first, second) = (by(kernel, left, Term::ZERO, &[Rule::LM3]), by(kernel, other, Term::ZERO, &[Rule::S3]));
    assert_rejected(kernel.transitivity(first, second), Rejection::Mismatch);
    let back = kernel.symmetry(second).unwrap();
    let joined = kernel.transitivity(first, back).unwrap();
    assert_eq!((joined.left(), joined.right(), joined.rules().names()), (left, other, vec!["LM3", "S3"]));
}

#[test]
fn congruence_takes_one_premise_for_each_network_operand() {
    let (mut prover, [left, both]) = parse(["0 ||_ x", "(0 ||_ x) || (0 ||_ x)"]);
    let kernel = &mut prover.kernel;
    let premise = by(kernel, left, Term::ZERO, &[Rule::LM3]);
    assert_eq!(kernel.congruence(Op::Parallel, &[premise, premise]).unwrap().left(), both);
    assert_rejected(kernel.congruence(Op::Parallel, &[premise]), Rejection::Mismatch);
    assert_rejected(kernel.congruence(Op::Zero, &[]), Rejection::Mismatch);
    assert_rejected(kernel.congruence(Op::Deploy(Address(0)), &[premise]), Rejection::IllSorted);
}

#[test]
fn only_a_net_name_unfolds() {
    let (mut prover, [name, body, node]) = parse(["Loop", "({A -> B}, a).Loop", "[[P]]@A"]);
    let kernel = &mut prover.kernel;
    assert_eq!(kernel.definition(name).unwrap().right(), body);
    assert_rejected(kernel.definition(body), Rejection::IllSorted);
    assert_rejected(kernel.definition(kernel.terms.child(node, 0)), Rejection::IllSorted);
}

#[test]
fn an_anonymous_theorem_passes_only_prefix_sum_and_serial_rec() {
    let (mut prover, [both, named, open_both, open_named, node]) = parse([
        "({}, nsnd(m, ?)).0 + ({}, nsnd(m, A)).0",
        "({}, nsnd(m, A)).0",
        "rec X . ({}, nsnd(m, ?)).X + ({}, nsnd(m, A)).X + ({}, a).abstract(m, X)",
        "rec X . ({}, nsnd(m, A)).X + ({}, a).abstract(m, X)",
        "local(A, 0, P)",
    ]);
    let kernel = &mut prover.kernel;
    let premise = by(kernel, both, named, &[Rule::Ch5]);
    for op in [Op::Prefix(Label::TAU), Op::Sum, Op::Rec] {
        assert_eq!(kernel.congruence(op, &[premise]).unwrap().grade(), Grade::Anonymous);
    }
    let set = message_set(&mut kernel.terms, &[]);
    for op in
        [Op::Abstract(set), Op::Encap(set), Op::Hide(Address(0)), Op::Restrict(crate::trusted::term::Constraint::EMPTY)]
    {
        assert_rejected(kernel.congruence(op, &[premise]), Rejection::AnonymousContext);
    }
    assert_rejected(kernel.congruence(Op::Parallel, &[premise, premise]), Rejection::AnonymousContext);
    assert_rejected(kernel.inside(node, 0, premise), Rejection::AnonymousContext);
    let cited = kernel.lemma([both, named], premise.grade(), "lemma", &[]).unwrap();
    assert_rejected(kernel.congruence(Op::Abstract(set), &[cited]), Rejection::AnonymousContext);
    let in_body = by(kernel, kernel.terms.child(open_both, 0), kernel.terms.child(open_named, 0), &[Rule::Ch5]);
    assert_rejected(kernel.congruence(Op::Rec, &[in_body]), Rejection::AnonymousContext);
}

#[test]
fn instantiation_captures_no_variable_and_takes_only_networks() {
    let (mut prover, [recursion, unfolded, expected, node]) =
        parse(["rec X . ({}, a).x", "({}, a).x", "rec Y . ({}, b).(rec X . ({}, a).Y)", "[[P]]@A"]);
    let kernel = &mut prover.kernel;
    let law = by(kernel, recursion, unfolded, &[Rule::Unfold]);
    let outer = kernel.terms.make(Op::Bound(0), &[]);
    let instance = kernel.instantiate(law, &[(0, outer)]).unwrap();
    assert_eq!(instance.left(), kernel.terms.child(kernel.terms.child(expected, 0), 0));
    assert_rejected(kernel.instantiate(law, &[(0, kernel.terms.child(node, 0))]), Rejection::IllSorted);
}

#[test]
fn the_expansion_law_takes_a_strong_head_normal_form_of_each_part() {
    let (mut prover, [whole, left, right, expanded, silent, with_silent, with_name, name]) = parse([
        "({}, a).0 || ({}, b).0",
        "({}, a).0",
        "({}, b).0",
        "({}, a).(0 || ({}, b).0) + ({}, b).(({}, a).0 || 0)",
        "({}, a).({}, tau).0",
        "({}, a).({}, tau).0 || ({}, b).0",
        "Loop || ({}, b).0",
        "Loop",
    ]);
    let kernel = &mut prover.kernel;
    let [first, second, unexpanded] = [left, right, name].map(|term| kernel.reflexivity(term).unwrap());
    assert_eq!(kernel.expansion(whole, &[first, second]).unwrap().right(), expanded);
    assert_rejected(kernel.expansion(whole, &[second, first]), Rejection::Mismatch);
    assert_rejected(kernel.expansion(whole, &[first]), Rejection::Mismatch);
    assert_rejected(kernel.expansion(whole, &[first, second, second]), Rejection::Mismatch);
    assert_rejected(kernel.expansion(with_name, &[unexpanded, second]), Rejection::NotHeadNormal);
    let branching = by(kernel, silent, left, &[Rule::T2]);
    assert_rejected(kernel.expansion(with_silent, &[branching, second]), Rejection::NotStrong);
}
