use super::assert_rejected;
use crate::seeded_tests::{DECLARATIONS, open, parse};
use crate::support::progress::Quiet;
use crate::support::stop::Rejection;
use crate::trusted::kernel::Kernel;
use crate::trusted::rules::Grade;
use crate::trusted::semantics::exploration::Exploration;
use std::rc::Rc;

#[test]
fn the_step_rule_takes_just_the_points_of_the_first_steps() {
    let (mut prover, [term, merged, split, too_few, too_many, other_target, unexpanded, with_variable]) = parse([
        "encap(Msg, [[sense(B, a.0, a.0) + b.P]]@A)",
        "({}, a).encap(Msg, [[0]]@A) + ({}, b).encap(Msg, [[P]]@A)",
        "({B -> A}, a).encap(Msg, [[0]]@A) + ({B -/> A}, a).encap(Msg, [[0]]@A) + ({}, b).encap(Msg, [[P]]@A)",
        "({A -> B}, a).encap(Msg, [[0]]@A) + ({}, b).encap(Msg, [[P]]@A)",
        "({}, a).encap(Msg, [[0]]@A) + ({}, b).encap(Msg, [[P]]@A) + ({A -> B}, tau).0",
        "({}, a).encap(Msg, [[0]]@A) + ({}, b).encap(Msg, [[Q]]@A)",
        "Loop",
        "({}, a).0 + x",
    ]);
    let kernel = &mut prover.kernel;
    let theorem = kernel.step(term, None).unwrap();
    assert_eq!((theorem.right(), theorem.grade()), (merged, Grade::Strong));
    assert!(kernel.step(term, Some(split)).is_ok());
    for sum in [too_few, too_many, other_target] {
        assert_rejected(kernel.step(term, Some(sum)), Rejection::Mismatch);
    }
    assert_rejected(kernel.step(term, Some(unexpanded)), Rejection::NotHeadNormal);
    assert_rejected(kernel.step(with_variable, None), Rejection::IllSorted);
}

#[test]
fn an_exploration_proves_only_its_own_specification() {
    let prover = open(DECLARATIONS, Some("Pair"));
    let theory = &prover.theory;
    let [mut kernel, mut other] = [(); 2].map(|()| Kernel::new(theory.store(Default::default()), false));
    let root = theory.program.term(&mut kernel.terms, theory.subject.unwrap(), &[]).unwrap();
    let exploration = Exploration::new(&mut kernel.terms, &[root], &Quiet).unwrap();
    let own = kernel.terms.define(Rc::clone(exploration.linear())).unwrap();
    let theorem = kernel.explored(&exploration, own, 1).unwrap();
    assert_eq!(theorem.right(), kernel.terms.generated(own, 1));
    assert_rejected(kernel.explored(&exploration, own, 9), Rejection::Mismatch);
    let mut idle = crate::trusted::term::Linear::default();
    idle.push([]);
    let foreign = kernel.terms.define(Rc::new(idle)).unwrap();
    assert_rejected(kernel.explored(&exploration, foreign, 0), Rejection::Mismatch);
    theory
        .program
        .term(&mut other.terms, theory.subject.unwrap(), &[])
        .and_then(|root| Exploration::new(&mut other.terms, &[root], &Quiet))
        .unwrap();
    let copy = other.terms.define(Rc::clone(exploration.linear())).unwrap();
    assert_rejected(other.explored(&exploration, copy, 0), Rejection::IllSorted);
}
