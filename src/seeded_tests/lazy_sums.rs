//! A sum that takes its values from the message that arrives means what the listed sum means.

use super::open;
use crate::support::limits::SUM_INSTANCES;
use crate::support::progress::Quiet;
use crate::trusted::semantics::exploration::Exploration;
use crate::trusted::term::{Plain, Terms};
use fastrand::Rng;
use std::collections::BTreeSet;

const DECLARATIONS: &str = "
    locations A, B;
    sort Small = 0..2;
    sort Pair = {pair(first: Small, second: Bool)};
    messages m(Small, Small), boxed(Pair), n;
    actions got(Small);
    proc Wait(v: Small) = rcv(m(v, 1)).got(v).0;
    proc Talk = sum v: Small, w: Small . snd(m(v, w)).snd(m(2, 1)).0 + sum p: Pair . snd(boxed(p)).0 + snd(n).0;
";

fn number(random: &mut Rng, bound: usize) -> String {
    match random.usize(..bound + 1) {
        0 => random.u8(..3).to_string(),
        variable if random.u8(..6) == 0 => format!("2 - v{variable}"),
        variable => format!("v{variable}"),
    }
}

fn process(random: &mut Rng, depth: u32, bound: usize) -> String {
    let (one, other) = (number(random, bound), number(random, bound));
    let choice = random.u8(..12);
    let mut next = |bound: usize| if depth == 0 { "0".to_owned() } else { process(random, depth - 1, bound) };
    match choice {
        0..4 if depth > 0 => format!("(sum v{}: Small . {})", bound + 1, next(bound + 1)),
        0..6 => format!("rcv(m({one}, {other})).got({one}).{}", next(bound)),
        6 => format!("rcv(boxed(pair({one}, {other} > 0))).{}", next(bound)),
        7 => format!("if({one} <= {other}, {}, {})", next(bound), next(bound)),
        8 => format!("sense(B, {}, {})", next(bound), next(bound)),
        9 => format!("({} + {})", next(bound), next(bound)),
        10 => format!("Wait({one})"),
        _ => format!("got({one}).{}", next(bound)),
    }
}

/// The runs of up to four steps, each step as what A senses, and its action.
fn runs(terms: &mut Terms, exploration: &Exploration) -> BTreeSet<String> {
    let (mut all, mut last) = (BTreeSet::new(), BTreeSet::from([(String::new(), 0)]));
    for _ in 0..4 {
        let mut longer = BTreeSet::new();
        for (run, state) in &last {
            for &(label, target) in exploration.linear().row(*state) {
                let (links, action) = terms.labels.parts(label);
                let action = terms.signature.spell_action(&Plain, action);
                // B is always heard, and A senses either.
                for senses in [false, true] {
                    if terms
                        .labels
                        .literals(links)
                        .iter()
                        .all(|literal| literal.up == (senses || literal.link.from.0 == 1))
                    {
                        longer.insert((format!("{run} {senses}:{action}"), target));
                    }
                }
            }
        }
        all.extend(longer.iter().map(|(run, _)| run.clone()));
        last = longer;
    }
    all
}

#[test]
fn listed_and_unlisted_sums_have_the_same_runs() {
    let (mut random, mut distinct) = (Rng::with_seed(18), BTreeSet::new());
    for _ in 0..300 {
        let subject = format!("encap(Msg, [[sum v1: Small . {}]]@A || [[Talk]]@B)", process(&mut random, 3, 1));
        let theory = open(DECLARATIONS, Some(&subject)).theory;
        let [unlisted, listed] = [0, SUM_INSTANCES].map(|most_listed| {
            let mut terms = theory.store(Default::default());
            terms.budget.most_listed = most_listed as u32;
            let root = theory.program.term(&mut terms, theory.subject.unwrap(), &[]).unwrap();
            let exploration = Exploration::new(&mut terms, &[root], &Quiet).unwrap();
            runs(&mut terms, &exploration)
        });
        assert_eq!(unlisted, listed, "{subject}");
        distinct.insert(listed);
    }
    assert!(distinct.len() > 100, "only {} behaviours", distinct.len());
}
