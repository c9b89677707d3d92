//! The reference cases, whose verdicts come from an independent model, and the library of proofs.

use crate::{files_in, piped, rcnt, read};

#[test]
fn every_true_case_is_proved() {
    for file in files_in("tests/cases/true") {
        let run = rcnt(&["check", &file, "--format", "json"]).expect(0, "proved");
        assert_eq!(run.statuses(), vec!["proved"; read(&file).matches("\nlemma ").count()], "{file}");
    }
}

#[test]
fn the_opposite_of_every_true_case_is_refuted() {
    let pairs = [("!=", "="), ("!~", "~"), ("!<=", "<="), ("=", "!="), ("~", "!~"), ("<=", "!<=")];
    for file in files_in("tests/cases/true") {
        let text = read(&file);
        let mut parts = text.split("\nlemma ");
        let mut script = parts.next().unwrap().to_owned();
        for part in parts {
            let (lemma, rest) = part.split_once(if part.contains("\nproof") { "\nqed" } else { ";" }).unwrap();
            let mut words: Vec<&str> =
                lemma.split_whitespace().take_while(|word| !["by", "proof"].contains(word)).collect();
            let (index, opposite) =
                (0..).find_map(|index| Some((index, pairs.iter().find(|pair| pair.0 == words[index])?.1))).unwrap();
            words[index] = opposite;
            script += &format!("\nlemma {};{rest}", words.join(" "));
        }
        let statuses = piped(&["check", "-", "--format", "json"], script).expect(1, "refuted").statuses();
        assert_eq!(statuses, vec!["refuted"; text.matches("\nlemma ").count()], "{file}");
    }
}

#[test]
fn no_false_case_is_proved() {
    assert_eq!(
        rcnt(&["check", "tests/cases/false/claims.rcnt", "--format", "json"]).expect(1, "").statuses(),
        ["refuted"; 9]
    );
    let statuses = rcnt(&["check", "tests/cases/false/reasons.rcnt", "--format", "json"]).expect(1, "").statuses();
    assert_eq!(statuses, [vec!["unproved"; 2], vec!["refuted"; 8]].concat());
}

#[test]
fn failing_topologies_are_counted_exactly() {
    let file = "tests/cases/true/generated_refinement.rcnt";
    let text = read(file);
    let expected: Vec<&str> =
        text.lines().filter_map(|line| line.strip_suffix(" failing")?.rsplit(' ').next()).collect();
    let report = rcnt(&["check", file, "--format", "json"]).json();
    let counted: Vec<&str> = report["lemmas"]
        .as_array()
        .unwrap()
        .iter()
        .map(|lemma| lemma["failing_topologies"].as_str().unwrap())
        .collect();
    assert_eq!((counted.len(), counted), (40, expected));
    rcnt(&["check", "tests/cases/true/routing.rcnt", "--lemma", "no_delivery"]).expect(0, "fails on 4 of 64");
    rcnt(&["check", "tests/cases/true/routing_revised.rcnt", "--lemma", "as_claimed"]).expect(0, "fails on 3 of 64");
}

#[test]
fn the_relay_models_have_their_known_sizes_and_failures() {
    for (relays, classes, transitions, failing) in
        [(1, 45, 200, "0 of 8"), (2, 364, 2593, "2 of 64"), (3, 2750, 29991, "66 of 1,024")]
    {
        let file = format!("benches/models/relay_{relays}.rcnt");
        let stats = rcnt(&["normalize", &file, "Network", "--minimize", "--format", "stats"]).json();
        assert_eq!(stats, serde_json::json!({"states": classes, "transitions": transitions, "classes": classes}));
        let run =
            piped(&["check", "-"], format!("import \"{file}\"; lemma claim: Observed <= Delivery under symmetric;"));
        if relays == 1 {
            run.expect(0, "holds on 8 of 8")
        } else {
            run.expect(1, &format!("fails on {failing}"))
        };
    }
    for (relays, failing) in [(1, "fails on 3 of 64"), (2, "fails on 522 of 4,096")] {
        piped(
            &["check", "-"],
            format!("import \"benches/models/relay_{relays}.rcnt\"; lemma claim: Observed !<= Delivery;"),
        )
        .expect(0, failing);
    }
}

#[test]
fn the_library_of_proofs_checks_without_warnings() {
    for file in files_in("proofs").into_iter().filter(|file| read(file).contains("\nlemma ")) {
        assert_eq!(rcnt(&["check", &file]).expect(0, "proved").err, "", "{file}");
    }
}
