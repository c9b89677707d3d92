use super::{assert_rejected, by};
use crate::search::rewrite::{Permitted, prove};
use crate::seeded_tests::generate::message_set;
use crate::seeded_tests::{open, parse};
use crate::support::stop::Rejection;
use crate::trusted::rules::Rule::*;
use crate::trusted::rules::{Argument, Rule, VariableSort};
use crate::trusted::term::{Action, Address, Constraint, Op, Term, Terms};

/// An instance of each axiom, and a false equation that looks like one.
#[rustfmt::skip]
const CASES: &[(Rule, &str, &str)] = &[
    (Ch1, "0 + x = x", "0 + x = 0"),
    (Ch2, "x + y = y + x", "x + y = y"),
    (Ch3, "x + (y + Loop) = (x + y) + Loop", "({}, a).(x + y) = ({}, a).x + y"),
    (Ch4, "x + x = x", "x || x = x"),
    (Ch5, "({? -> B}, nsnd(n(?), ?)).x + ({A -> B}, nsnd(n(A), A)).x = ({A -> B}, nsnd(n(A), A)).x",
          "({? -> B}, nsnd(m, ?)).x + ({A -> B}, nsnd(m, A)).x = ({? -> B}, nsnd(m, ?)).x"),
    (Ch6, "({}, a).x + ({A -> B}, a).x = ({}, a).x", "({? -> B}, nrcv(m)).x + ({A -> B}, nrcv(m)).x = ({? -> B}, nrcv(m)).x"),
    (Ch7, "({A -> B}, a).x + ({A -/> B}, a).x = ({}, a).x", "({A -> B}, a).x + ({B -/> A}, a).x = ({}, a).x"),
    (Dep0, "[[rcv(m).0]]@A = rec X . sum l: Loc . ({}, nrcv(n(l))).X + ({}, nrcv(n(?))).X + local(A, X, rcv(m).0)",
           "[[rcv(m).0]]@A = rec X . local(A, X, rcv(m).0)"),
    (Dep1, "local(A, x, snd(m).P) = ({}, nsnd(m, A)).[[P]]@A", "local(A, x, snd(m).P) = ({}, nsnd(m, A)).x"),
    (Dep2, "local(A, x, rcv(m).P) = ({? -/> A}, nrcv(m)).x + ({? -> A}, nrcv(m)).[[P]]@A", "local(A, x, rcv(m).P) = ({? -> A}, nrcv(m)).[[P]]@A"),
    (Dep3, "local(A, x, Q + rcv(m).0) = local(A, x, Q) + local(A, x, rcv(m).0)", "local(A, x, P + rcv(m).0) = local(A, x, P) + local(A, x, rcv(m).0)"),
    (Dep4, "local(A, x, 0) = 0", "local(A, x, 0) = x"),
    (Dep5, "local(A, x, Q) = local(A, x, rcv(m).a.Q + rcv(n(A)).P)", "local(A, x, Q) = local(A, x, rcv(m).a.Q)"),
    (Dep6, "local(A, x, a.P) = ({}, a).[[P]]@A", "local(A, x, a.P) = ({}, a).[[P]]@B"),
    (Dep6Prime, "local(A, x, tau.P) = ({}, tau).[[P]]@A", "local(A, x, tau.P) = [[P]]@A"),
    (Dep7, "local(A, x, sense(B, 0, rcv(m).0)) = ({A -> B}, nrcv(m)).x + {A -> B} |> local(A, x, 0) + {A -/> B} |> local(A, x, rcv(m).0)",
           "local(A, x, sense(B, 0, rcv(m).0)) = {A -> B} |> local(A, x, 0) + {A -/> B} |> local(A, x, rcv(m).0)"),
    (Dep8, "local(A, x, sense(B, P, 0) + Q) = local(A, x, sense(B, P + Q, Q))", "local(A, x, sense(B, P, 0) + Q) = local(A, x, sense(B, P + Q, 0))"),
    (TRes1, "{A -> B} |> ({B -> A}, a).x = ({A -> B, B -> A}, a).x", "{A -> B} |> ({A -/> B}, a).x = ({A -> B}, a).x"),
    (TRes2, "{A -> B} |> (x + y) = {A -> B} |> x + {A -> B} |> y", "{A -> B} |> (x + y) = {A -> B} |> x + y"),
    (TRes3, "{A -> B} |> (rec X . ({A -> B}, a).X) = rec X . {A -> B} |> ({A -> B}, a).X", "{A -> B} |> (rec X . ({}, a).X) = rec X . {A -> B} |> ({}, a).X"),
    (TRes4, "{A -> B} |> Pair = Pair", "{B -> A} |> Pair = Pair"),
    (TRes5, "{A -> B} |> 0 = 0", "{A -> B} |> x = 0"),
    (TRes6, "{A -> B} |> ({A -/> B}, a).x = 0", "{A -> B} |> ({B -/> A}, a).x = 0"),
    (Br, "x || y = x ||_ y + y ||_ x + x | y", "x || y = x ||_ y + y ||_ x"),
    (LM1Prime, "({}, nrcv(m)).x ||_ y = 0", "({}, tau).x ||_ y = 0"),
    (LM2Prime, "({}, a).x ||_ y = ({}, a).(x || y)", "({}, nsnd(m, A)).x ||_ y = ({}, nsnd(m, A)).(x || y)"),
    (LM2, "(x + y) ||_ Loop = x ||_ Loop + y ||_ Loop", "Loop ||_ (x + y) = Loop ||_ x + Loop ||_ y"),
    (LM3, "0 ||_ x = 0", "x ||_ 0 = 0"),
    (S1, "x | y = y | x", "x ||_ y = y ||_ x"),
    (S2, "(x + y) | Loop = x | Loop + y | Loop", "(x + y) || Loop = x || Loop + y || Loop"),
    (S3, "0 | x = 0", "0 || x = 0"),
    (S4, "({}, tau).x | y = 0", "({}, nrcv(m)).x | y = 0"),
    (Sync1, "({}, nsnd(m, A)).x | ({? -> B}, nrcv(m)).y = ({A -> B}, nsnd(m, A)).(x || y)",
            "({A -/> B}, nsnd(m, A)).x | ({? -> B}, nrcv(m)).y = ({A -/> B}, nsnd(m, A)).(x || y)"),
    (Sync2, "({? -> A}, nrcv(m)).x | ({? -> B}, nrcv(m)).y = ({? -> A, B}, nrcv(m)).(x || y)", "({}, nrcv(m)).x | ({}, nrcv(n(A))).y = ({}, nrcv(m)).(x || y)"),
    (Sync3, "({}, nsnd(m, A)).x | ({}, nsnd(m, B)).y = 0", "({}, nsnd(m, A)).x | ({}, nrcv(m)).y = 0"),
    (Res1, "hide(A, x + y) = hide(A, x) + hide(A, y)", "hide(A, x || y) = hide(A, x) || hide(A, y)"),
    (Res2, "hide(A, ({A -> B, B -> A}, nsnd(n(A), A)).x) = ({? -> B}, nsnd(n(?), ?)).hide(A, x)", "hide(A, ({A -> B}, tau).x) = ({? -> B}, tau).hide(A, x)"),
    (Res3, "hide(A, 0) = 0", "hide(A, x) = x"),
    (Ecp1, "encap(m, ({}, nsnd(m, A)).x) = ({}, nsnd(m, A)).encap(m, x)", "encap(m, ({}, nsnd(m, A)).x) = 0"),
    (Ecp2, "encap(n, ({}, nrcv(n(?))).x) = 0", "encap(n(A), ({}, nrcv(n(B))).x) = 0"),
    (Ecp3, "encap(m, x + y) = encap(m, x) + encap(m, y)", "encap(m, x || y) = encap(m, x) || encap(m, y)"),
    (Ecp4, "encap(m, 0) = 0", "encap(Msg, x) = 0"),
    (Ecp5, "encap(m, ({}, a).x) = ({}, a).encap(m, x)", "encap(m, ({}, nrcv(m)).x) = ({}, nrcv(m)).encap(m, x)"),
    (Abs1, "abstract(m, ({? -> A}, nrcv(m)).x) = ({? -> A}, tau).abstract(m, x)", "abstract(m, ({? -> A}, nrcv(m)).x) = ({}, tau).abstract(m, x)"),
    (Abs2, "abstract(m, ({}, nsnd(m, A)).x) = ({}, tau).abstract(m, x)", "abstract(n, ({}, nsnd(m, A)).x) = ({}, tau).abstract(n, x)"),
    (Abs3, "abstract(m, x + y) = abstract(m, x) + abstract(m, y)", "abstract(m, x || y) = abstract(m, x) || abstract(m, y)"),
    (Abs4, "abstract(m, 0) = 0", "abstract(Msg, x) = 0"),
    (Abs5, "abstract(m, ({}, a).x) = ({}, a).abstract(m, x)", "abstract(m, ({}, nrcv(m)).x) = ({}, nrcv(m)).abstract(m, x)"),
    (Abs6, "abstract(a, ({A -> B}, a).x) = ({A -> B}, tau).abstract(a, x)", "abstract(Msg, ({}, a).x) = ({}, tau).abstract(Msg, x)"),
    (T1, "({}, b).(({A -> B}, a).x + ({A -/> B}, a).x + y) = ({}, b).(({}, a).x + y)", "({}, b).(({A -> B}, a).x + ({A -/> B}, a).y) = ({}, b).({}, a).x"),
    (T2, "({}, a).(({A -> B}, tau).(x + y) + y) = ({}, a).(x + y)", "({}, a).(({}, tau).x + y) = ({}, a).(x + y)"),
    (Unfold, "(rec X . ({}, a).(rec Y . ({}, b).X)) = rec X . ({}, a).({}, b).X", "(rec X . ({}, a).(rec Y . ({}, b).Y)) = rec X . ({}, a).({}, b).X"),
    (Ung, "(rec X . X + ({}, a).X) = rec X . ({}, a).X", "(rec Y . ({}, b).(rec X . Y + ({}, a).X)) = rec Y . ({}, b).(rec X . ({}, a).X)"),
    (WUng1, "(rec X . ({}, tau).(({}, tau).(X + x) + y)) = rec X . ({}, tau).(X + x + y)",
            "(rec X . ({}, tau).(({}, tau).({}, a).X + y)) = rec X . ({}, tau).(({}, a).X + y)"),
    (WUng2, "(rec X . ({}, tau).(X + x) + y) = rec X . ({}, tau).(x + y) + y", "(rec X . ({}, a).(X + x) + y) = rec X . ({}, a).(x + y) + y"),
    (Hid, "abstract(m, rec X . ({}, a).X) = rec X . abstract(m, ({}, a).X)",
          "abstract(m, rec X . ({}, a).(X || x)) = rec X . abstract(m, ({}, a).(X || x))"),
    (Law1, "x || y = y || x", "x ||_ y = y ||_ x"),
    (Law2, "(x || y) || Loop = x || (y || Loop)", "(x || y) ||_ Loop = x || (y ||_ Loop)"),
    (Law3, "(x | y) | x = x | (y | x)", "(x || y) | x = x || (y | x)"),
    (Law4, "(x ||_ y) ||_ Loop = x ||_ (y || Loop)", "(x ||_ y) ||_ Loop = x ||_ (y ||_ Loop)"),
    (Law5, "x | (y ||_ Loop) = 0", "x | (y || x) = 0"),
    (Law6, "[[0]]@A || x = x", "0 || x = x"),
    (Law7, "encap(m, encap(n, x)) = encap(Msg, x)", "encap(m, encap(n(A), x)) = encap(Msg, x)"),
    (Law8, "abstract(n(A), abstract(m, x)) = abstract({m, n(A)}, x)", "abstract(m, abstract(n, x)) = abstract(m, x)"),
    (Law9, "encap(m, abstract(n, x)) = abstract(n, encap(m, x))", "encap(n(A), abstract(n, x)) = abstract(n, encap(n(A), x))"),
    (Law10, "hide(A, hide(B, x)) = hide(B, hide(A, x))", "hide(A, encap(n(A), x)) = encap(n(A), hide(A, x))"),
    (Law11, "hide(A, hide(A, x)) = hide(A, x)", "hide(A, hide(B, x)) = hide(A, x)"),
    (Law12, "{} |> x = x", "{A -> A} |> x = x"),
    (Law13, "{A -> B} |> {B -/> A} |> x = {A -> B, B -/> A} |> x", "{A -> B} |> {A -/> B} |> x = {A -> B} |> x"),
    (Law14, "x = {A -> B} |> x + {A -/> B} |> x", "x = {A -> B} |> x + {B -/> A} |> x"),
    (Law15, "(x | y) ||_ Loop = 0", "Loop ||_ (x | y) = 0"),
    (Law16, "encap(m, {A -> B} |> x) = {A -> B} |> encap(m, x)", "encap(m, {A -> B} |> x) = encap(m, x)"),
    (Law17, "abstract(m, {A -> B} |> x) = {A -> B} |> abstract(m, x)", "hide(A, {A -> B} |> x) = {A -> B} |> hide(A, x)"),
    (Law18, "hide(A, encap(n, x)) = encap(n, hide(A, x))", "hide(A, encap(n(A), x)) = encap(n(A), hide(A, x))"),
    (Law19, "hide(A, abstract(c, x)) = abstract(c, hide(A, x))", "hide(A, abstract(m, x)) = abstract(m, hide(A, x))"),
    (Law20, "abstract(a, x || y) = abstract(a, x) || abstract(a, y)", "abstract({m, a}, x || y) = abstract({m, a}, x) || abstract({m, a}, y)"),
];

fn sides(equation: &str) -> [&str; 2] {
    equation.split_once(" = ").unwrap().into()
}

#[test]
fn each_axiom_proves_its_instance_and_not_its_near_miss() {
    let with_equation: Vec<Rule> = Rule::ALL.iter().copied().filter(|rule| rule.entry().axiom.is_some()).collect();
    assert_eq!(CASES.iter().map(|case| case.0).collect::<Vec<Rule>>(), with_equation);
    for &(rule, instance, near_miss) in CASES {
        let (mut prover, [left, right]) = parse(sides(instance));
        assert_eq!(by(&mut prover.kernel, left, right, &[rule]).rules().has(rule), rule > Ch4, "{instance}");
        let (mut prover, terms) = parse(sides(near_miss));
        let permitted = Permitted { rules: [rule].into_iter().collect(), lemmas: Vec::new() };
        assert!(prove(&mut prover.kernel, terms, &permitted).unwrap().is_err(), "{near_miss}");
    }
}

/// The constraint and the action of a prefix.
fn label(terms: &Terms, prefix: Term) -> [Argument; 2] {
    let (links, action) = terms.labels.parts(terms.step(prefix).unwrap().0);
    [links.into(), action.into()]
}

fn set_of(terms: &Terms, wrapper: Term) -> Argument {
    let (Op::Encap(set) | Op::Abstract(set)) = terms.op(wrapper) else { panic!("this operator has no set") };
    set.into()
}

#[test]
fn each_side_condition_is_checked() {
    let (mut prover, parsed) = parse([
        "({A -> B}, a).0",
        "({A -/> B}, nrcv(m)).0",
        "[[P]]@A",
        "[[rcv(m).0]]@A",
        "rec X . ({}, a).X",
        "Pair",
        "rec X . ({}, a).(X || 0)",
        "encap(n(A), 0)",
    ]);
    let terms = &prover.kernel.terms;
    let ([up, internal], [down, receive]) = (label(terms, parsed[0]), label(terms, parsed[1]));
    let [sensing, receiving, looping, growing] =
        [2, 3, 4, 6].map(|index| Argument::from(terms.child(parsed[index], 0)));
    let (zero, none, at_a) =
        (Argument::from(Term::ZERO), Argument::from(Constraint::EMPTY), Argument::from(Address(0)));
    let message = terms.signature.messages_met().next().unwrap();
    let set = Argument::from(message_set(&mut prover.kernel.terms, &[message]));
    let about_a = set_of(&prover.kernel.terms, parsed[7]);
    let near_misses: [(Rule, &[Argument]); 19] = [
        (Ch5, &[up, message.into(), at_a, zero]),
        (Ch6, &[up, none, internal, zero]),
        (Dep3, &[at_a, zero, sensing, receiving]),
        (TRes1, &[up, down, internal, zero]),
        (TRes3, &[up, looping]),
        (TRes4, &[down, parsed[5].into()]),
        (TRes6, &[up, none, internal, zero]),
        (LM1Prime, &[none, internal, zero, zero]),
        (LM2Prime, &[none, receive, zero, zero]),
        (S4, &[none, receive, zero, zero]),
        (Ecp5, &[set, none, receive, zero]),
        (Abs5, &[set, none, receive, zero]),
        (Abs6, &[set, none, internal, zero]),
        (WUng1, &[none, none, looping, zero, zero]),
        (Hid, &[set, growing]),
        (Law9, &[set, set, zero]),
        (Law18, &[at_a, about_a, zero]),
        (Law19, &[at_a, set, zero]),
        (Law20, &[set, zero, zero]),
    ];
    let has_condition = |rule: &Rule| rule.entry().axiom.as_ref().is_some_and(|axiom| axiom.condition.is_some());
    assert_eq!(
        near_misses.map(|(rule, _)| rule).to_vec(),
        Rule::ALL.iter().copied().filter(has_condition).collect::<Vec<Rule>>()
    );
    for (rule, arguments) in near_misses {
        assert_rejected(prover.kernel.axiom(rule, arguments), Rejection::SideCondition);
    }
}

#[test]
fn a_set_passes_hide_only_if_hiding_moves_nothing_into_it_or_out_of_it() {
    let declarations = "locations A, B, C;
        sort Route = {none, via(hop: Loc)};
        sort Table = {table(routes: map(Route, Bool))};
        messages m, at(Loc), pair(Loc, Loc), group(set(Loc)), keyed(map(Loc, Bool));
        actions a, c(Loc), held(map(Bool, Loc)), listed(map(Loc, Bool)), nested(list(Table));";
    #[rustfmt::skip]
    let cases = [
        (Law18, "{}", true), (Law18, "Msg", true), (Law18, "{m, at}", true), (Law18, "at(B)", true),
        (Law18, "at(A)", false), (Law18, "at(?)", false), (Law18, "{at(A), at(?)}", true),
        (Law18, "{at(A), pair(?, B)}", false), (Law18, "{pair(A, B), pair(?, B)}", true),
        (Law18, "{pair(A, A), pair(?, ?)}", false), (Law18, "{pair(A, A), pair(A, ?), pair(?, A), pair(?, ?)}", true),
        (Law18, "{group({A}), group({?})}", false), (Law18, "{group({A}), group({?}), group({A, ?})}", true),
        (Law18, "keyed", true), (Law18, "keyed({A: true})", false), (Law18, "keyed({B: true})", true),
        (Law19, "{a, c}", true), (Law19, "c(B)", true), (Law19, "c(A)", false), (Law19, "c(?)", false),
        (Law19, "{c(A), c(?)}", true), (Law19, "{a, at(B)}", false), (Law19, "held", true),
        (Law19, "listed", false), (Law19, "listed({B: true})", false), (Law19, "nested", false),
    ];
    for (rule, set, passes) in cases {
        let mut prover = open(&format!("{declarations} lemma l: abstract({set}, 0) = 0;"), None);
        let theory = prover.theory.clone();
        let [wrapper, _] = theory.sides(&mut prover.kernel.terms, &theory.lemmas[0], &[]).unwrap();
        let arguments = [Address(0).into(), set_of(&prover.kernel.terms, wrapper), Term::ZERO.into()];
        let refusal = prover.kernel.axiom(rule, &arguments).err();
        assert_eq!(refusal, (!passes).then_some(Rejection::SideCondition.into()), "{set}");
    }
}

#[test]
fn each_axiom_rejects_arguments_of_the_wrong_sort_or_number() {
    let (mut prover, [node]) = parse(["[[P]]@A"]);
    let process = prover.kernel.terms.child(node, 0);
    for &rule in Rule::ALL {
        let wrong = |(_, sort): &(String, VariableSort)| {
            Argument::from(if matches!(sort, VariableSort::Proc | VariableSort::ProcName) { node } else { process })
        };
        let arguments: Vec<Argument> =
            rule.entry().axiom.iter().flat_map(|axiom| &axiom.variables).map(wrong).collect();
        assert_rejected(prover.kernel.axiom(rule, &arguments), Rejection::IllSorted);
        assert_rejected(prover.kernel.axiom(rule, &[]), Rejection::IllSorted);
    }
}

#[test]
fn the_unknown_address_stands_only_where_it_may() {
    let (mut prover, [send]) = parse(["({}, nsnd(m, A)).0"]);
    let [none, action] = label(&prover.kernel.terms, send);
    let (unknown, at_b, zero) =
        (Argument::from(Address::UNKNOWN), Argument::from(Address(1)), Argument::from(Term::ZERO));
    let kernel = &mut prover.kernel;
    assert!(kernel.axiom(Ch7, &[none, unknown, at_b, Action::Tau.into(), zero]).is_ok());
    assert_rejected(kernel.axiom(Ch7, &[none, unknown, at_b, action, zero]), Rejection::IllSorted);
    assert_rejected(kernel.axiom(Ch7, &[none, at_b, unknown, action, zero]), Rejection::IllSorted);
    assert_rejected(kernel.axiom(Dep4, &[unknown, zero]), Rejection::IllSorted);
    let premise = kernel.axiom(LM3, &[zero]).unwrap();
    assert_rejected(kernel.congruence(Op::Hide(Address::UNKNOWN), &[premise]), Rejection::IllSorted);
}
