//! For each rule, a refutation that is accepted, and near misses with the reason for their rejection.

use super::{Inference, Refutation, check};
use crate::trusted::induction::logic::{Bounds, Declaration, Flaw, Logic, Op, Problem, Sort, Symbol, Term, Variable};

const X: Variable = Variable(0, Sort::Loc);
const N: Variable = Variable(0, Sort::Int);

/// Three addresses, two numbers, and some functions.
struct Scene {
    logic: Logic,
    addresses: [Term; 3],
    numbers: [Term; 2],
    predicates: [Symbol; 2],
    function: Symbol,
    digit: Term,
}

fn scene() -> Scene {
    let mut logic = Logic::default();
    let mut constant = |sort, bounds| {
        let symbol = logic.declare(Declaration { bounds, ..Declaration::new("c", &[], sort) });
        logic.apply(symbol, &[])
    };
    let addresses = [(); 3].map(|()| constant(Sort::Loc, Bounds::default()));
    let numbers = [(); 2].map(|()| constant(Sort::Int, Bounds::default()));
    let digit = constant(Sort::Int, Bounds { low: Some(0), high: Some(9) });
    let predicates = [(); 2].map(|()| logic.declare(Declaration::new("p", &[Sort::Loc], Sort::Bool)));
    let function = logic.declare(Declaration::new("f", &[Sort::Int, Sort::Loc], Sort::Loc));
    Scene { logic, addresses, numbers, predicates, function, digit }
}

impl Scene {
    fn holds(&mut self, which: usize, address: Term) -> Term {
        self.logic.apply(self.predicates[which], &[address])
    }

    fn equal(&mut self, left: Term, right: Term) -> Term {
        self.logic.equal(left, right).unwrap()
    }

    fn bounded(&mut self, multiples: &[(i128, Term)], bound: i128) -> Term {
        self.logic.bounded(multiples, bound).unwrap()
    }

    fn all_hold(&mut self) -> Term {
        let variable = self.logic.variable(X).unwrap();
        let body = self.holds(0, variable);
        self.logic.forall(X, body)
    }

    /// The inferences name the terms of the scene, all of which are spelt out before them.
    fn check(&self, assertions: &[Term], inferences: &[Inference]) -> Result<(), Flaw> {
        let problem = Problem::new(&self.logic, assertions)?;
        let number =
            |term: Term| Ok::<_, Flaw>(Term::at(problem.logic().size() + term.node()).negated_if(term.is_negated()));
        let spelt = |term| Inference::Term(self.logic.op(term).clone(), self.logic.operands(term).to_vec());
        let all = (0..self.logic.size()).map(Term::at).map(spelt).chain(inferences.iter().cloned());
        check(&problem, &Refutation(all.map(|inference| inference.map_terms(number)).collect::<Result<_, _>>()?))
    }
}

#[test]
fn propagation_needs_a_contradiction() {
    let mut scene = scene();
    let [p, q] = [0, 1].map(|which| scene.holds(which, scene.addresses[0]));
    let clauses = [[p, q], [p, !q], [!p, q], [!p, !q]].map(|clause| scene.logic.or(clause));
    assert_eq!(scene.check(&[p, !p], &[]), Ok(()));
    assert_eq!(scene.check(&[p, q], &[]), Err(Flaw::Unfinished));
    assert_eq!(scene.check(&clauses, &[]), Err(Flaw::Unfinished));
    assert_eq!(scene.check(&clauses, &[Inference::Propagation(vec![p])]), Ok(()));
    assert_eq!(scene.check(&clauses[1..], &[Inference::Propagation(vec![p])]), Err(Flaw::DoesNotFollow));
    assert_eq!(scene.check(&clauses[..3], &[Inference::Propagation(vec![p])]), Err(Flaw::Unfinished));
    assert_eq!(scene.check(&clauses, &[Inference::Propagation(vec![])]), Err(Flaw::DoesNotFollow));
    // What was assumed for one clause is gone for the next.
    let tautology = Inference::Propagation(vec![p, !p]);
    assert_eq!(scene.check(&[p], &[tautology.clone(), tautology]), Err(Flaw::Unfinished));
    assert_eq!(scene.check(&[p], &[Inference::Propagation(vec![scene.digit])]), Err(Flaw::IllFormed));
}

#[test]
fn a_choice_equals_the_branch_that_its_condition_selects() {
    let mut scene = scene();
    let [a, b, c] = scene.addresses;
    let condition = scene.holds(0, c);
    let chosen = scene.logic.choose(condition, a, b);
    let [is_a, is_b] = [a, b].map(|branch| scene.equal(chosen, branch));
    assert_eq!(scene.check(&[condition, !is_a], &[]), Ok(()));
    assert_eq!(scene.check(&[!condition, !is_b], &[]), Ok(()));
    assert_eq!(scene.check(&[condition, !is_b], &[]), Err(Flaw::Unfinished));
    assert_eq!(scene.check(&[!condition, is_a], &[]), Err(Flaw::Unfinished));
}

#[test]
fn a_symbol_stays_within_its_bounds() {
    let mut scene = scene();
    let [negative, small, not_nine, any] = [-1, 0, 8, 9].map(|bound| scene.bounded(&[(1, scene.digit)], bound));
    assert_eq!(scene.check(&[negative], &[]), Ok(()));
    assert_eq!(scene.check(&[!any], &[]), Ok(()));
    assert_eq!(scene.check(&[small], &[]), Err(Flaw::Unfinished));
    assert_eq!(scene.check(&[!not_nine], &[]), Err(Flaw::Unfinished));
}

#[test]
fn an_instance_is_of_a_forall_that_holds_at_a_closed_term_of_its_sort() {
    let mut scene = scene();
    let ([a, b, _], all) = (scene.addresses, scene.all_hold());
    let (at_a, variable) = (scene.holds(0, a), scene.logic.variable(X).unwrap());
    let instance = |assertion, forall, value| scene.check(&[assertion, !at_a], &[Inference::Instance(forall, value)]);
    assert_eq!(instance(all, all, a), Ok(()));
    assert_eq!(instance(all, all, b), Err(Flaw::Unfinished));
    assert_eq!(instance(!all, all, a), Err(Flaw::Unfinished));
    for (forall, value) in [(!all, a), (at_a, a), (all, scene.digit), (all, variable), (all, !a), (all, at_a)] {
        assert_eq!(instance(all, forall, value), Err(Flaw::IllFormed));
    }
}

#[test]
fn an_instance_leaves_an_inner_binder_of_the_same_variable_alone() {
    let mut scene = scene();
    let (a, all, variable) = (scene.addresses[0], scene.all_hold(), scene.logic.variable(X).unwrap());
    let (other, other_at_a, at_a) = (scene.holds(1, variable), scene.holds(1, a), scene.holds(0, a));
    let body = scene.logic.or([other, !all]);
    let outer = scene.logic.forall(X, body);
    assert_eq!(scene.check(&[outer, !other_at_a, all], &[Inference::Instance(outer, a)]), Ok(()));
    assert_eq!(scene.check(&[outer, !other_at_a, at_a], &[Inference::Instance(outer, a)]), Err(Flaw::Unfinished));
}

#[test]
fn a_witness_breaks_its_own_forall_and_is_no_other_term() {
    let mut scene = scene();
    let (a, all, variable) = (scene.addresses[0], scene.all_hold(), scene.logic.variable(X).unwrap());
    let (witness, at_a) = (scene.logic.make(&Op::Witness, &[all]).unwrap(), scene.holds(0, a));
    let [first, second] = [0, 1].map(|which| scene.holds(which, variable));
    let premises = [second, scene.logic.implies(second, first)].map(|body| scene.logic.forall(X, body));
    let steps = |value| {
        [Inference::Witness(all), Inference::Instance(premises[0], value), Inference::Instance(premises[1], value)]
    };
    assert_eq!(scene.check(&[!all, premises[0], premises[1]], &steps(witness)), Ok(()));
    assert_eq!(scene.check(&[!all, premises[0], premises[1]], &steps(a)), Err(Flaw::Unfinished));
    assert_eq!(scene.check(&[premises[0], premises[1]], &steps(witness)), Err(Flaw::Unfinished));
    assert_eq!(scene.check(&[!all, at_a], &[Inference::Witness(all)]), Err(Flaw::Unfinished));
    assert_eq!(scene.check(&[!all], &[Inference::Witness(!all)]), Err(Flaw::IllFormed));
    assert_eq!(scene.check(&[!all], &[Inference::Witness(at_a)]), Err(Flaw::IllFormed));
}

#[test]
fn a_witness_may_not_depend_on_a_variable() {
    let mut scene = scene();
    let [address, number] = [X, N].map(|variable| scene.logic.variable(variable).unwrap());
    let value = scene.logic.apply(scene.function, &[number, address]);
    let body = scene.holds(0, value);
    let open = scene.logic.forall(X, body);
    assert_eq!(scene.check(&[], &[Inference::Witness(open)]), Err(Flaw::IllFormed));
    assert_eq!(scene.check(&[], &[Inference::Instance(open, scene.addresses[0])]), Err(Flaw::IllFormed));
    assert_eq!(scene.check(&[open], &[]), Err(Flaw::IllFormed));
    assert_eq!(scene.check(&[], &[Inference::Congruence(body, body)]), Err(Flaw::IllFormed));
}

#[test]
fn congruence_needs_one_function_and_all_arguments_equal() {
    let mut scene = scene();
    let ([a, b, _], [m, n]) = (scene.addresses, scene.numbers);
    let [left, right] = [[m, a], [n, b]].map(|arguments| scene.logic.apply(scene.function, &arguments));
    let [addresses, numbers, values] = [(a, b), (m, n), (left, right)].map(|(left, right)| scene.equal(left, right));
    let (at_most, at_a, at_b, other) =
        (scene.logic.at_most(m, n).unwrap(), scene.holds(0, a), scene.holds(0, b), scene.holds(1, b));
    let functions = [Inference::Congruence(left, right)];
    assert_eq!(scene.check(&[addresses, numbers, !values], &functions), Ok(()));
    assert_eq!(scene.check(&[addresses, at_most, !values], &functions), Err(Flaw::Unfinished));
    assert_eq!(scene.check(&[numbers, !values], &functions), Err(Flaw::Unfinished));
    assert_eq!(scene.check(&[values, !addresses], &functions), Err(Flaw::Unfinished));
    assert_eq!(scene.check(&[addresses, at_a, !at_b], &[Inference::Congruence(at_a, at_b)]), Ok(()));
    assert_eq!(scene.check(&[at_a, !at_b], &[Inference::Congruence(at_a, at_b)]), Err(Flaw::Unfinished));
    for (left, right) in [(at_a, other), (at_a, !at_b), (a, b), (addresses, values)] {
        assert_eq!(scene.check(&[addresses, at_a, at_b], &[Inference::Congruence(left, right)]), Err(Flaw::IllFormed));
    }
}

#[test]
fn transitivity_needs_every_link_of_its_chain() {
    let mut scene = scene();
    let [a, b, c] = scene.addresses;
    let [ab, bc, ac] = [(a, b), (b, c), (a, c)].map(|(left, right)| scene.equal(left, right));
    let chain =
        |assertions: &[Term], chain: &[Term]| scene.check(assertions, &[Inference::Transitivity(chain.to_vec())]);
    assert_eq!(chain(&[ab, bc, !ac], &[a, b, c]), Ok(()));
    assert_eq!(chain(&[ab, !ac], &[a, b, c]), Err(Flaw::Unfinished));
    assert_eq!(chain(&[!ab, !bc, ac], &[a, b, c]), Err(Flaw::Unfinished));
    assert_eq!(chain(&[ab, bc, !ac], &[a, c]), Err(Flaw::Unfinished));
    for wrong in [&[][..], &[a], &[a, scene.digit, c], &[ab, ab]] {
        assert_eq!(chain(&[ab, bc, !ac], wrong), Err(Flaw::IllFormed));
    }
}

#[test]
fn arithmetic_needs_positive_multiples_that_cancel_below_zero() {
    let mut scene = scene();
    let [m, n] = scene.numbers;
    // 2m < n, with m >= 1 and a bound on n.
    let (twice, positive) = (scene.bounded(&[(2, m), (-1, n)], -1), scene.bounded(&[(-1, m)], -1));
    let [tight, loose] = [2, 3].map(|bound| scene.bounded(&[(1, n)], bound));
    let add = |multiples: &[(i128, Term)]| {
        let assertions: Vec<Term> = multiples.iter().map(|&(_, inequality)| inequality).collect();
        scene.check(&assertions, &[Inference::Arithmetic(multiples.to_vec())])
    };
    assert_eq!(add(&[(1, twice), (2, positive), (1, tight)]), Ok(()));
    assert_eq!(add(&[(1, twice), (2, positive), (1, loose)]), Err(Flaw::DoesNotFollow));
    assert_eq!(add(&[(1, twice), (3, positive), (1, tight)]), Err(Flaw::DoesNotFollow));
    assert_eq!(add(&[(1, tight), (1, !loose)]), Ok(()));
    assert_eq!(add(&[(1, loose), (1, !tight)]), Err(Flaw::DoesNotFollow));
    assert_eq!(add(&[]), Err(Flaw::DoesNotFollow));
    assert_eq!(add(&[(1, tight), (-1, loose)]), Err(Flaw::IllFormed));
    assert_eq!(add(&[(0, tight)]), Err(Flaw::IllFormed));
    assert_eq!(add(&[(1, Term::TRUE)]), Err(Flaw::IllFormed));
}

#[test]
fn a_number_that_does_not_fit_is_rejected() {
    let mut scene = scene();
    let [m, n] = scene.numbers;
    let (at_most_two, at_least_zero) = (scene.bounded(&[(1, m)], 2), scene.bounded(&[(-1, m)], 0));
    let wide = scene.bounded(&[(4, m), (1, n)], 0);
    let (low, high) = (scene.bounded(&[(1, n)], -1), scene.bounded(&[(-1, n)], 0));
    // With wrapping, the first would add up to a negative number, and in the second `m` would cancel.
    let wrapping = [
        vec![(1 << 126, at_most_two), (1 << 126, at_least_zero)],
        vec![(1 << 126, wide), (1, low), ((1 << 126) + 1, high)],
    ];
    for multiples in wrapping {
        assert_eq!(scene.check(&[], &[Inference::Arithmetic(multiples)]), Err(Flaw::Overflow));
    }
    let huge = scene.logic.sum(&[(i128::MAX, m)], i128::MAX).unwrap();
    for (op, operand) in [
        (Op::Sum([2].into(), 0), huge),
        (Op::Sum([i128::MIN].into(), 0), m),
        (Op::Sum([1].into(), i128::MIN), m),
        (Op::AtMost(i128::MIN), m),
        (Op::AtMost(-2), huge),
    ] {
        assert_eq!(scene.check(&[], &[Inference::Term(op, vec![operand])]), Err(Flaw::Overflow));
    }
}

#[test]
fn a_term_must_be_well_sorted_and_numbered_before() {
    let mut scene = scene();
    let ([a, b, _], [m, _]) = (scene.addresses, scene.numbers);
    let p = scene.holds(0, a);
    let undeclared = scene.logic.clone().declare(Declaration::new("g", &[], Sort::Bool));
    for (op, operands) in [
        (Op::And, vec![p, m]),
        (Op::Equal, vec![a, m]),
        (Op::Equal, vec![a, !b]),
        (Op::AtMost(0), vec![a]),
        (Op::If, vec![p, a, m]),
        (Op::If, vec![m, a, b]),
        (Op::Sum([1, 1].into(), 0), vec![m]),
        (Op::Apply(scene.function), vec![a, m]),
        (Op::Apply(undeclared), vec![]),
        (Op::Variable(Variable(0, Sort::Bool)), vec![]),
        (Op::Forall(X), vec![a]),
        (Op::Witness, vec![p]),
        (Op::And, vec![Term::at(1000)]),
    ] {
        assert_eq!(scene.check(&[], &[Inference::Term(op.clone(), operands)]), Err(Flaw::IllFormed), "{op:?}");
    }
    assert_eq!(
        scene.check(&[], &[Inference::Term(Op::Variable(Variable(64, Sort::Int)), vec![])]),
        Err(Flaw::TooLarge)
    );
}

#[test]
fn an_inequality_keeps_its_integer_solutions() {
    let mut scene = scene();
    let [m, n] = scene.numbers;
    for (first, second, bound) in (-4..=4).flat_map(|a| (-4..=4).flat_map(move |b| (-7..=7).map(move |c| (a, b, c)))) {
        let formula = scene.bounded(&[(first, m), (second, n)], bound);
        for (x, y) in (-5..=5).flat_map(|x| (-5..=5).map(move |y| (x, y))) {
            let holds = match (scene.logic.op(formula), scene.logic.operands(formula)) {
                (Op::AtMost(own), &[sum]) => {
                    let multiples = scene.logic.linear(&[(1, sum)], 0).unwrap().multiples;
                    multiples.get(&m).unwrap_or(&0) * x + multiples.get(&n).unwrap_or(&0) * y <= *own
                }
                _ => true,
            };
            assert_eq!(holds != formula.is_negated(), first * x + second * y <= bound);
        }
    }
}
