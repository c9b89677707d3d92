//! Cyclic proofs of refinements between recursive specifications: they work just while the automatic prover agrees.

use crate::report::certificate::Writer;
use crate::report::layout::Pane;
use crate::report::verdict::text;
use crate::script::{Evidence, Status};
use crate::seeded_tests::open;
use crate::support::progress::Quiet;
use fastrand::Rng;

/// The four topologies of two addresses.
const TOPOLOGIES: [&str; 4] = ["{A -> B, B -> A}", "{A -> B, B -/> A}", "{A -/> B, B -> A}", "{A -/> B, B -/> A}"];
const WIDER: [&str; 5] = ["{}", "{A -> B}", "{B -/> A}", "symmetric", "{B ->* A}, symmetric"];
const LINKS: [&str; 7] = ["{}", "{}", "{}", "{}", "{A -> B}", "{A -/> B}", "{B -> A}"];
const PATHS: [&str; 5] = ["{}", "{}", "{}", "{A ->* B}", "{B -/>* A}"];

/// For each name, its summands: a constraint, an action and the next name.
type Equations = Vec<Vec<(&'static str, &'static str, usize)>>;

struct Model {
    network: Equations,
    specification: Equations,
    loss: &'static str,
}

fn one_of(random: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[random.usize(..choices.len())]
}

impl Model {
    /// Two names of the network for each of the spec. They pass to each other silently, and share its actions.
    fn new(random: &mut Rng, actions: &[&'static str]) -> Model {
        let size = random.usize(1..3);
        let summand = |random: &mut Rng| (one_of(random, &PATHS), one_of(random, actions), random.usize(..size));
        let specification: Equations =
            (0..size).map(|_| (0..random.usize(1..3)).map(|_| summand(random)).collect()).collect();
        let mut network: Equations =
            (0..2 * size).map(|name| vec![(one_of(random, &LINKS), "tau", name ^ 1)]).collect();
        for (name, summands) in specification.iter().enumerate() {
            for &(_, action, next) in summands {
                for _ in 0..random.usize(1..3) {
                    let step = (one_of(random, &LINKS), action, 2 * next + random.usize(..2));
                    network[2 * name + random.usize(..2)].push(step);
                }
            }
        }
        Model { network, specification, loss: one_of(random, &["", "", "", ", lossy"]) }
    }

    /// Most often an action becomes silent, which leaves a cycle that answers every step and pays nothing.
    fn damage(&mut self, random: &mut Rng) {
        let name = random.usize(..self.network.len());
        let summand = random.usize(..self.network[name].len());
        let (links, action, next) = &mut self.network[name][summand];
        match random.u8(..4) {
            0 => *links = one_of(random, &LINKS[4..]),
            1 => *action = one_of(random, &["a", "b"]),
            _ => (*action, *next) = ("tau", name ^ 1),
        }
    }

    fn definitions(&self) -> String {
        let mut text = "locations A, B; actions a, b;\n".to_owned();
        for (kind, letter, equations) in [("net", 'N', &self.network), ("spec", 'S', &self.specification)] {
            for (name, summands) in equations.iter().enumerate() {
                let summands =
                    summands.iter().map(|(links, action, next)| format!("({links}, {action}).{letter}{next}"));
                text += &format!("{kind} {letter}{name} = {};\n", summands.collect::<Vec<String>>().join(" + "));
            }
        }
        text
    }

    /// Those that the automatic prover finds true. They cover each pair on each topology where it holds.
    fn true_claims(&self, random: &mut Rng) -> Vec<String> {
        let mut claims = Vec::new();
        for (left, right) in
            (0..self.network.len()).flat_map(|left| (0..self.specification.len()).map(move |right| (left, right)))
        {
            for under in [one_of(random, &WIDER)].iter().chain(&TOPOLOGIES) {
                claims.push(format!("N{left} <= S{right} under {under}{}", self.loss));
            }
        }
        let statuses = statuses(&self.script(&claims, |_| String::new()));
        claims
            .into_iter()
            .zip(statuses)
            .filter(|(_, status)| *status == Status::Proved)
            .map(|(claim, _)| claim)
            .collect()
    }

    fn script(&self, claims: &[String], proof: impl Fn(usize) -> String) -> String {
        let lemma = |(number, claim): (usize, &String)| format!("lemma l{number}: {claim}{};\n", proof(number));
        self.definitions() + &claims.iter().enumerate().map(lemma).collect::<String>()
    }
}

/// In the order of checking. Whatever is proved is also verified from its certificate.
fn statuses(script: &str) -> Vec<Status> {
    let (mut prover, mut writer, mut proved, mut statuses) =
        (open(script, None), Writer::default(), Vec::new(), Vec::new());
    for (index, _) in prover.plan(&[]) {
        let verdict = prover.check_each(index, &Quiet, &mut |prover, verdict| writer.add(&mut prover.kernel, verdict));
        proved.extend((verdict.status == Status::Proved && script.contains(" by ")).then_some(index));
        statuses.push(verdict.status);
    }
    let verified = open(script, None).verify(&proved, writer.finish().as_bytes(), &Quiet).unwrap();
    assert!(verified.iter().all(|verdict| verdict.status == Status::Proved), "{script}");
    statuses
}

#[test]
fn a_cyclic_proof_works_until_its_network_is_damaged() {
    let (mut random, mut whole, mut damaged) = (Rng::with_seed(51), 0, 0);
    for _ in 0..120 {
        // If the spec can move on, the way to an owed action may pass a state that refines another of its states.
        let mut model = Model::new(&mut random, &["a", "a", "b"]);
        let claims = model.true_claims(&mut random);
        let names: Vec<String> = (0..claims.len()).map(|number| format!("l{number}")).collect();
        let by_all = |_| format!(" by {}", names.join(", "));
        let script = model.script(&claims, by_all);
        assert!(statuses(&script).iter().all(|&status| status == Status::Proved), "{script}");
        whole += usize::from(claims.len() > 1);

        // Many a change leaves every claim true.
        let mut attempts = (0..4).map(|_| {
            model.damage(&mut random);
            statuses(&model.script(&claims, |_| String::new()))
        });
        if let Some(truth) = attempts.find(|truth| truth.contains(&Status::Refuted)) {
            let script = model.script(&claims, by_all);
            let unproved = |status| if status == Status::Proved { Status::Unproved } else { status };
            assert_eq!(statuses(&script), truth.into_iter().map(unproved).collect::<Vec<Status>>(), "{script}");
            damaged += 1;
        }
    }
    assert!(whole > 80 && damaged > 30, "{whole} whole, {damaged} damaged");
}

/// Pastes the leftovers of the first lemma that has any, with `by Step` after each new one but a case. `false` if none has.
fn paste(definitions: &str, lemmas: &mut Vec<String>) -> bool {
    let mut prover = open(&format!("{definitions}{}", lemmas.concat()), None);
    for (index, _) in prover.plan(&[]) {
        let verdict = prover.check(index, &Quiet);
        if let Evidence::Leftovers(_) = verdict.evidence {
            let mut pane = Pane::new(usize::MAX);
            text::witness(&mut pane, 0, &prover, &verdict.evidence);
            let (mut pasted, mut is_case) = (Vec::new(), false);
            for line in pane.text.lines() {
                let follows_comment = std::mem::replace(&mut is_case, line.starts_with("//"));
                let ending = if follows_comment || line.contains(" by ") { ";\n" } else { " by Step;\n" };
                pasted.extend((!is_case).then(|| line.replace(';', ending)));
            }
            lemmas.splice(index..=index, pasted);
            return true;
        }
    }
    false
}

#[test]
fn pasting_leftovers_ends_in_a_proof() {
    let (mut random, mut cycles) = (Rng::with_seed(52), 0);
    for _ in 0..100 {
        let model = Model::new(&mut random, &["a", "a", "b", "tau"]);
        let Some(claim) = model.true_claims(&mut random).into_iter().next() else { continue };
        let (definitions, mut lemmas) = (model.definitions(), vec![format!("lemma main: {claim} by Step;\n")]);
        let ends = (0..200).any(|_| !paste(&definitions, &mut lemmas));
        let script = definitions + &lemmas.concat();
        assert!(ends && statuses(&script).iter().all(|&status| status == Status::Proved), "{script}");
        cycles += usize::from(lemmas.iter().any(|lemma| lemma.ends_with(" main;\n")));
    }
    assert!(cycles > 30, "{cycles}");
}
