//! The steps in the obligations are those of the operational rules.

use super::generate::Generator;
use super::open;
use crate::search::induction::breaking;
use crate::support::limits::Budget;
use crate::trusted::induction::{Demand, Occasion};
use crate::trusted::semantics::Semantics;
use crate::trusted::semantics::skeleton::Skeleton;
use crate::trusted::term::{Address, Literal, Op, Term, Terms};
use std::collections::BTreeSet;

/// A formula that holds in this state alone.
fn description(terms: &mut Terms, state: Term) -> String {
    let mut facts = Vec::new();
    for node in Skeleton::of(terms, state).1 {
        let Op::Deploy(address) = terms.op(node) else { panic!("all parts are nodes") };
        let name = terms.signature.address_name(address);
        let Op::Name(call) = terms.op(terms.child(node, 0)) else {
            facts.push(format!("not at({name}, P) and not at({name}, Q)"));
            continue;
        };
        let call = terms.signature.name_instance(call);
        let family = &terms.signature.definitions[call.family].1;
        facts.push(format!("at({name}, {})", family.name));
        for (parameter, value) in family.names.iter().flatten().zip(call.arguments.iter()) {
            facts.push(format!("{name}.{parameter} == {}", terms.signature.brief(value)));
        }
    }
    format!("({})", facts.join(" and "))
}

/// Whether the obligations have a model with a step from the first state to another that meets the formula.
fn has_symbolic_step(protocol: &str, under: &str, from: &str, to: &str) -> bool {
    let lemmas = format!(
        "lemma target: N |= always({from} or {to}) under {under} by induction;
        lemma stays: N |= always({from}) under {under} by induction, target;"
    );
    let obligations = open(&format!("{protocol}{lemmas}")).obligations(1).unwrap();
    obligations.list().iter().enumerate().any(|(index, own)| {
        let is_step = matches!(obligations.occasions()[own.occasion], Occasion::Path { .. });
        is_step && own.demand != Demand::Soundness && breaking::exists(&obligations, index, Budget::default())
    })
}

#[test]
fn the_steps_of_a_state_are_those_of_its_symbolic_form() {
    let (mut generator, mut compared, mut states, mut loose) = (Generator::new(2), 0, 0, 0);
    for _ in 0..12 {
        let protocol = format!("locations A, B, C; {}", generator.protocol(false));
        let mut prover = open(&format!("{protocol} lemma start: N |= true;"));
        let (theory, terms) = (&prover.theory, &mut prover.kernel.terms);
        let start = theory.sides(terms, &theory.lemmas[0], &[]).unwrap()[0];
        let mut state = terms.opened(start, &mut Default::default()).unwrap();
        for _ in 0..3 {
            let (is_up, is_lossy) =
                ([(); 3].map(|()| [(); 3].map(|()| generator.random.u8(..4) > 0)), generator.random.bool());
            let link = |own: usize| {
                format!(
                    "{} {} {}",
                    &"ABC"[own / 3..][..1],
                    ["-/>", "->"][usize::from(is_up[own / 3][own % 3])],
                    &"ABC"[own % 3..][..1]
                )
            };
            let under = format!(
                "{{{}}}{}",
                (0..9).map(link).collect::<Vec<_>>().join(", "),
                if is_lossy { ", lossy" } else { "" }
            );
            let is_met = |own: &Literal| {
                own.up == is_up[own.link.from.0 as usize][own.link.to.0 as usize] || is_lossy && !own.up
            };
            let mut steps = Semantics::default().all_steps(terms, state).unwrap();
            steps.retain(|&(label, next)| {
                next != state && terms.labels.literals(terms.labels.parts(label).0).iter().all(is_met)
            });
            let from = description(terms, state);
            let all: BTreeSet<String> = steps.iter().map(|&(_, next)| description(terms, next)).collect();
            for to in generator.random.choose_multiple(&all, 2) {
                assert!(has_symbolic_step(&protocol, &under, &from, to), "{from} to {to} under {under} in\n{protocol}");
                compared += 1;
            }
            if all.is_empty() || all.len() > 12 {
                break;
            }
            let elsewhere = format!("not ({})", Vec::from_iter(all).join(" or "));
            (states, loose) =
                (states + 1, loose + usize::from(has_symbolic_step(&protocol, &under, &from, &elsewhere)));
            state = generator.pick(&steps).1;
        }
    }
    assert!(compared > 30 && states > 15 && loose == 0, "{compared} steps; {loose} of {states} states had more");
}

#[test]
fn a_breaking_state_has_no_more_addresses_or_items_than_it_needs() {
    let smallest = |claim: &str| {
        let prover = open(&format!(
            "locations A; proc P(met: set(Loc), q: list(Bool)) = sum x: Loc . tau.P(met + {{x}}, q + [false]);
            lemma l: par l: Loc . [[P({{}}, [])]]@l |= always({claim}) under any_size;"
        ));
        let (declarations, obligations) = (&prover.theory.program.declarations, prover.obligations(0).unwrap());
        let all: Vec<usize> = (0..obligations.list().len()).collect();
        let state = breaking::states(declarations, &obligations, &all, true, Budget::default()).next().unwrap();
        let (_, values) = state.nodes[state.actor.0 as usize].as_ref().unwrap();
        (state.addresses, values[0].members().len(), values[1].members().len())
    };
    let declared = Some(Address(0));
    assert_eq!(smallest("size(A.q) < 2"), (vec![declared], 0, 1));
    assert_eq!(smallest("size(A.q) < 10"), (vec![declared], 0, 9));
    assert_eq!(smallest("forall x in A.met . x >= A"), (vec![None, declared], 0, 0));
    assert_eq!(smallest("forall x in A.met, y in A.met . x <= y or y <= A"), (vec![declared, None, None], 1, 0));
}
