//! What `linearize` prints is equal to the term: by its own lemma, and in mCRL2.

use super::protocols::Protocols;
use crate::report::diagnostics::Renderer;
use crate::report::linear::{Format, write};
use crate::report::normalize::Export;
use crate::script::normalize::Request;
use crate::script::{Prover, Settings, Status};
use crate::support::limits::Budget;
use crate::support::progress::Quiet;
use crate::trusted::term::FxIndexSet;
use crate::trusted::theory::{Extras, Input};
use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;
use std::process::Command;

const MOST_STATES: usize = 100;
const MOST_SUMMANDS: usize = 80;

fn open(text: &str, extras: Extras<'_>, states: usize) -> Prover {
    let settings = Settings { budget: Budget { states, ..Budget::default() }, ..Settings::default() };
    Prover::open(Input::Text(text.to_owned()), extras, settings).unwrap_or_else(|unloadable| {
        panic!("{}{text}", Renderer::new(false).render(&unloadable.sources, &unloadable.errors[0]))
    })
}

fn subject(term: &str) -> Extras<'_> {
    Extras { subject: Some(term), ..Extras::default() }
}

/// Those with several states and no error, but not too many states or summands.
fn small_protocols(seed: u64) -> impl Iterator<Item = String> {
    let mut protocols = Protocols::new(seed);
    std::iter::repeat_with(move || protocols.script()).filter(|script| {
        let request = Request { skips_proof: true, skips_members: true, ..Request::default() };
        let mut prover = open(script, subject("Whole"), MOST_STATES);
        prover.normalize(request, &Quiet).is_ok_and(|form| form.linear.len() > 2 && form.linear.steps().len() < 2000)
            && write(&mut prover, Format::Script { by_nodes: false })
                .map_or_else(|stop| !stop.is_limit(), |form| form.summands <= MOST_SUMMANDS)
    })
}

#[test]
fn the_lemma_of_each_linear_form_is_proved() {
    for script in small_protocols(21).take(70) {
        for by_nodes in [false, true] {
            let form = write(&mut open(&script, subject("Whole"), 1), Format::Script { by_nodes }).unwrap().text;
            let verdict = open(&form, Extras::default(), 1_000_000).check(0, &Quiet);
            assert_eq!(verdict.status, Status::Proved, "{:?}\n{form}", verdict.diagnostics);
        }
    }
}

fn run(folder: &Path, line: &str, about: &str) {
    let words: Vec<&str> = line.split(' ').collect();
    let output = Command::new(words[0]).args(&words[1..]).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{line}: {}\n{about}", String::from_utf8_lossy(&output.stderr));
}

/// The labels as mCRL2 and rcnt can both write them: a set or a map as its members in any order, with no brackets.
fn comparable(aut: &str) -> String {
    let label = |label: &str| {
        let words = label.split(|next: char| !next.is_alphanumeric() && !"_?-".contains(next));
        let words = words.filter(|word| !word.is_empty() && !word.starts_with("entry_"));
        let mut words: Vec<&str> = words.map(|word| if word == "?" { "unknown" } else { word }).collect();
        words.sort_unstable();
        format!("\"{}\"", words.join("_"))
    };
    aut.split('"').enumerate().map(|(index, part)| if index % 2 == 1 { label(part) } else { part.to_owned() }).collect()
}

#[test]
fn mcrl2_finds_the_same_behaviour_on_a_topology() {
    if Command::new("lps2lts").arg("--version").output().is_err() {
        // The test harness would hide `eprintln!`.
        writeln!(std::io::stderr(), "skipped: the export of random protocols needs mCRL2 on the PATH").unwrap();
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let (folder, topologies) = (folder.path(), ["{A - B}", "{A -> B, B -> B, A -> A}", "{B -> A, Last -> B}"]);
    for (script, topology) in small_protocols(22).take(25).zip(topologies.into_iter().cycle()) {
        let extras = Extras { topology: Some(topology), ..subject("Whole") };
        let export = write(&mut open(&script, extras, 1), Format::Mcrl2).unwrap().text;
        let about = format!("{script}\non {topology}\n{export}");
        std::fs::write(folder.join("x.mcrl2"), &export).unwrap();
        run(folder, "mcrl22lps x.mcrl2 x.lps", &about);
        run(folder, "lps2lts x.lps theirs.aut", &about);

        let (mut prover, mut ours) = (open(&script, extras, MOST_STATES), Vec::new());
        let form = prover.normalize(Request { skips_proof: true, ..Request::default() }, &Quiet).unwrap();
        Export { prover: &prover, form: &form, width: 100 }.aut(&mut ours, "tau", true).unwrap();
        let theirs = std::fs::read_to_string(folder.join("theirs.aut")).unwrap();
        assert!(are_bisimilar(&comparable(&String::from_utf8(ours).unwrap()), &comparable(&theirs)), "{about}");
    }
}

/// Strongly, by naive refinement. Each starts in its state 0.
fn are_bisimilar(first: &str, second: &str) -> bool {
    let (mut rows, mut roots) = (Vec::<Vec<(&str, usize)>>::new(), Vec::new());
    for aut in [first, second] {
        let number = |text: &str| text.trim_matches(['(', ')', ',', ' ']).parse::<usize>().unwrap();
        let (offset, mut lines) = (rows.len(), aut.lines());
        rows.resize(offset + number(lines.next().unwrap().rsplit(',').next().unwrap()), Vec::new());
        roots.push(offset);
        for line in lines {
            let parts: Vec<&str> = line.split('"').collect();
            rows[offset + number(parts[0])].push((parts[1], offset + number(parts[2])));
        }
    }
    let (mut classes, mut count) = (vec![0; rows.len()], 1);
    loop {
        let mut signatures = FxIndexSet::default();
        let signature =
            |row: &Vec<(_, usize)>| row.iter().map(|&(label, next)| (label, classes[next])).collect::<BTreeSet<_>>();
        classes = rows.iter().map(|row| signatures.insert_full(signature(row)).0).collect();
        if std::mem::replace(&mut count, signatures.len()) == signatures.len() {
            return classes[roots[0]] == classes[roots[1]];
        }
    }
}
