//! Random recursive specifications, with their proofs by RSP, Fold and Cluster written out, and then damaged.

use super::{open, seeds};
use crate::report::certificate::Writer;
use crate::report::derivation::chain::Detail;
use crate::report::layout::Pane;
use crate::report::verdict::text;
use crate::script::{Evidence, Prover, Status, Verdict};
use crate::support::progress::Quiet;
use fastrand::Rng;

const DECLARATIONS: &str = "locations A, B; actions a, b, c, k;\n";
const CONSTRAINTS: [&str; 4] = ["{}", "{}", "{A -> B}", "{A -/> B}"];

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// A lemma for each equation.
    Separate,
    /// One lemma with `forall`.
    Family,
    ByFold,
    /// Each state may go round a cycle of hidden steps, and the lemmas keep those.
    Retrying,
}

#[derive(Clone)]
struct Summand {
    links: &'static str,
    action: &'static str,
    target: usize,
    /// In the implementation, a hidden step follows it.
    is_delayed: bool,
}

/// `X(n)` is the specification, and `Y(n)` does the same with steps `k` in between.
#[derive(Clone)]
struct Exercise {
    style: Style,
    implemented: Vec<Vec<Summand>>,
    specified: Vec<Vec<Summand>>,
}

impl Exercise {
    /// The first summands form a ring, so that every equation is needed. `tau` leads only upwards, so it is guarded.
    fn new(random: &mut Rng, style: Style) -> Exercise {
        let size = random.usize(1..=4);
        let mut rows = vec![Vec::new(); size];
        for (state, row) in rows.iter_mut().enumerate() {
            for place in 0..random.usize(1..=3) {
                let target = if place == 0 { (state + 1) % size } else { random.usize(..size) };
                let action = ["a", "b", "tau"][random.usize(..if target > state { 3 } else { 2 })];
                let links = CONSTRAINTS[random.usize(..CONSTRAINTS.len())];
                row.push(Summand { links, action, target, is_delayed: random.bool() });
            }
        }
        Exercise { style, implemented: rows.clone(), specified: rows }
    }

    fn damaged(&self, random: &mut Rng) -> Exercise {
        let mut damaged = self.clone();
        let size = self.specified.len();
        let row = &mut damaged.specified[random.usize(..size)];
        let place = random.usize(..row.len());
        match random.u8(..5) {
            0 => _ = row.remove(place),
            1 if size > 1 => row[place].target = (row[place].target + 1) % size,
            2 => row[place].links = "{B -> A}",
            3 => row[place].action = if row[place].action == "a" { "b" } else { "a" },
            _ => row[place].action = "c",
        }
        damaged
    }

    fn by_cases(rows: &[Vec<Summand>], summand: impl Fn(&Summand) -> String) -> String {
        let case = |(state, row): (usize, &Vec<Summand>)| format!("if(n == {state}, {})", sum(row, &summand));
        rows.iter().enumerate().map(case).collect::<Vec<String>>().join(" + ")
    }

    /// All but the claim, and the names of the lemmas.
    fn script(&self) -> (String, Vec<String>) {
        let step = |summand: &Summand, target: String| format!("({}, {}).{target}", summand.links, summand.action);
        let delay = |summand: &Summand, action: &str| {
            if summand.is_delayed { format!("({{}}, {action}).") } else { String::new() }
        };
        let is_retrying = self.style == Style::Retrying;
        let specified = Exercise::by_cases(&self.specified, |own| step(own, format!("X({})", own.target)));
        let implemented =
            Exercise::by_cases(&self.implemented, |own| step(own, format!("{}Y({})", delay(own, "k"), own.target)));
        let retry = if is_retrying { " + ({B -> A}, k).({}, k).Y(n)" } else { "" };
        let mut script = format!(
            "{DECLARATIONS}sort N = 0..{};\nnet X(n: N) = {specified};\nnet Y(n: N) = {implemented}{retry};\n",
            self.specified.len() - 1
        );
        let solved = |own: &Summand| {
            let delay = if is_retrying { delay(own, "tau") } else { String::new() };
            step(own, format!("{delay}abstract(k, Y({}))", own.target))
        };
        if self.style == Style::Family {
            let cases = Exercise::by_cases(&self.implemented, solved);
            return (
                script + &format!("lemma e: forall n: N . abstract(k, Y(n)) = {cases} by Abs, T2;\n"),
                vec!["e".into()],
            );
        }
        for (state, row) in self.implemented.iter().enumerate() {
            let (term, right) = (format!("abstract(k, Y({state}))"), sum(row, &solved));
            script += &match is_retrying {
                true => format!("lemma e{state}: {term} = {right} + ({{B -> A}}, tau).({{}}, tau).{term} by Abs;\n"),
                false => format!("lemma e{state}: {term} = {right} by Abs, T2;\n"),
            };
        }
        (script, (0..self.implemented.len()).map(|state| format!("e{state}")).collect())
    }

    fn claim(&self) -> &'static str {
        if self.style == Style::Retrying { "abstract(k, Y(0)) ~ X(0)" } else { "abstract(k, Y(0)) = X(0)" }
    }

    fn rules(&self) -> &'static str {
        match self.style {
            Style::Separate | Style::Family => "RSP",
            Style::ByFold => "Fold",
            Style::Retrying => "RSP, Cluster, T2",
        }
    }

    fn with_proof(&self, rules: &str) -> String {
        let (script, lemmas) = self.script();
        format!("{script}lemma goal: {} by {rules}, {};", self.claim(), lemmas.join(", "))
    }

    fn without_proof(&self) -> String {
        format!("{}lemma goal: {};", self.script().0, self.claim())
    }
}

fn sum(row: &[Summand], summand: &impl Fn(&Summand) -> String) -> String {
    row.iter().map(summand).reduce(|sum, next| format!("{sum} + {next}")).unwrap_or("0".to_owned())
}

fn exercises(count: u64) -> impl Iterator<Item = (Exercise, Rng)> {
    seeds(count).map(|seed| {
        let mut random = Rng::with_seed(seed);
        let style = [Style::Separate, Style::Family, Style::ByFold, Style::Retrying][seed as usize % 4];
        (Exercise::new(&mut random, style), random)
    })
}

/// The verdict on the last lemma. All others must be proved.
fn checked(script: &str) -> (Prover, Verdict) {
    let mut prover = open(script, None);
    let last = prover.theory.lemmas.len() - 1;
    for index in 0..last {
        assert_eq!(prover.check(index, &Quiet).status, Status::Proved, "lemma {index} of\n{script}");
    }
    let verdict = prover.check(last, &Quiet);
    (prover, verdict)
}

fn status(script: &str) -> Status {
    checked(script).1.status
}

#[test]
fn a_written_proof_holds_until_an_equation_is_damaged() {
    let (mut all, mut refuted) = (0, 0);
    for (exercise, mut random) in exercises(100) {
        for script in [exercise.with_proof(exercise.rules()), exercise.without_proof()] {
            assert_eq!(status(&script), Status::Proved, "{script}");
        }
        // Some damage changes nothing. With these rules the written proof must then survive it.
        let damaged = exercise.damaged(&mut random);
        let (written, expected) = (damaged.with_proof("RSP, Cluster, T2, Ch"), status(&damaged.without_proof()));
        assert_eq!(status(&written), expected, "{written}");
        if expected == Status::Refuted {
            let written = damaged.with_proof(damaged.rules());
            assert_eq!(status(&written), Status::Refuted, "{written}");
            refuted += 1;
        }
        all += 1;
    }
    assert!(refuted * 10 >= all * 7, "only {refuted} of {all} claims became false");
}

#[test]
fn an_equation_that_is_left_out_is_printed() {
    for (exercise, mut random) in exercises(60) {
        let (script, mut lemmas) = exercise.script();
        lemmas.remove(random.usize(..lemmas.len()));
        lemmas.insert(0, exercise.rules().to_owned());
        let lacking = format!("{script}lemma goal: {} by {};", exercise.claim(), lemmas.join(", "));
        let (prover, verdict) = checked(&lacking);
        assert!(matches!(verdict.evidence, Evidence::MissingEquations(_)), "{lacking}");
        assert_eq!(verdict.status, Status::Unproved, "{lacking}");
        let mut pane = Pane::new(100);
        text::witness(&mut pane, 0, &prover, &verdict.evidence);
        assert_eq!(status(&format!("{script}{}", pane.text)), Status::Proved, "{script}{}", pane.text);
    }
}

#[test]
fn derivations_by_rsp_paste_back() {
    for (round, (exercise, _)) in exercises(60).enumerate() {
        let detail = if round % 3 == 0 { Detail::Full } else { Detail::Brief };
        for script in [exercise.with_proof(exercise.rules()), exercise.without_proof()] {
            let (mut prover, mut verdict) = checked(&script);
            let mut pane = Pane::new(100);
            text::proof(&mut pane, 0, &mut prover, &mut verdict, detail);
            assert!(pane.text.contains("lemma goal:"), "{}", pane.text);
            let pasted = exercise.script().0 + &pane.text;
            assert_eq!(status(&pasted), Status::Proved, "{pasted}");
        }
    }
}

#[test]
fn a_certificate_carries_the_argument_and_fits_no_damaged_script() {
    for (exercise, mut random) in exercises(24) {
        let script = exercise.with_proof(exercise.rules());
        let (mut prover, mut writer) = (open(&script, None), Writer::default());
        let lemmas: Vec<usize> = (0..prover.theory.lemmas.len()).collect();
        for &index in &lemmas {
            prover.check_each(index, &Quiet, &mut |prover, instance| writer.add(&mut prover.kernel, instance));
        }
        let certificate = writer.finish();
        let is_verified = |script: &str| {
            let verdicts = open(script, None).verify(&lemmas, certificate.as_bytes(), &Quiet).unwrap_or_default();
            verdicts.last().is_some_and(|verdict| verdict.status == Status::Proved)
        };
        assert!(is_verified(&script), "{script}");
        let damaged = exercise.damaged(&mut random).with_proof(exercise.rules());
        assert!(status(&damaged) == Status::Proved || !is_verified(&damaged), "{damaged}");
    }
}
