//! The formats of `normalize`, and the drawings and documents of `check`.

use crate::{HEADER, piped, rcnt};

const SCRIPT: &str = "locations Nœud_1, 节点; messages données; actions x_1', S0;
    proc P = sense(节点, snd(données).x_1'.P, 0);
    net N = abstract(Msg, encap(Msg, [[P]]@Nœud_1));
    spec S = ({}, x_1').S;
    lemma fails_1: N !<= S;
    lemma law: hide(节点, 0 | 0) = 0 by S3, Res3;";

fn export(options: &[&str]) -> String {
    piped(&[&["normalize", "-", "N"], options].concat(), SCRIPT).expect(0, "").out
}

#[test]
fn every_format_keeps_odd_names_as_text() {
    let formats = ["rcnt", "term", "stats", "json", "aut", "dot", "latex"];
    insta::assert_snapshot!(formats.map(|format| format!("---- {format}\n{}", export(&["--format", format]))).concat());
    assert!(export(&["--format", "aut"]).is_ascii() && export(&["--format", "latex"]).is_ascii());
    piped(&["check", "-"], export(&[])).expect(0, "normal_form");
}

#[test]
fn check_draws_and_typesets() {
    let output = |format: &str| piped(&["check", "-", "--explain", "--format", format], SCRIPT).expect(0, "").out;
    insta::assert_snapshot!(output("dot") + &output("latex"));
}

#[test]
fn the_case_study_normalises_to_a_script_that_checks() {
    for options in [&[][..], &["--minimize"], &["--minimize", "--explain"]] {
        let arguments = [&["normalize", "tests/cases/true/routing.rcnt", "N"], options].concat();
        let script = rcnt(&arguments).expect(0, "lemma normal_form: N = S0;").out;
        assert_eq!(script, rcnt(&arguments).out);
        piped(&["check", "-"], script).expect(0, "1 lemma: 1 proved");
    }
}

#[test]
fn aut_and_json_agree_with_stats() {
    let run = |format: &str| rcnt(&["normalize", "benches/models/relay_1.rcnt", "Network", "--format", format]);
    let (stats, json, aut) = (run("stats").json(), run("json").json(), run("aut").out);
    assert_eq!(aut.lines().next().unwrap(), format!("des (0,{},{})", stats["transitions"], stats["states"]));
    assert_eq!(stats["transitions"], aut.lines().skip(1).filter(|line| line.matches('"').count() == 2).count());
    assert_eq!(stats["states"], json["states"].as_array().unwrap().len());
    assert_eq!(stats["transitions"], json["transitions"].as_array().unwrap().len());
}

#[test]
fn a_topology_is_fixed_before_minimising() {
    let aut = |options: &[&str]| {
        piped(
            &[&["normalize", "-", "({}, a).({A -> B}, tau).({B -/> A}, b).0", "--format", "aut"], options].concat(),
            HEADER,
        )
    };
    assert_eq!(aut(&["--topology", "{}", "--minimize"]).out, "des (0,1,2)\n(0,\"a\",1)\n");
    assert_eq!(aut(&["--topology", "{A -> B}", "--minimize"]).out, "des (0,2,3)\n(0,\"a\",1)\n(1,\"b\",2)\n");
    assert_eq!(
        aut(&["--topology", "{A -> B, B -> A}", "--silent", "i"]).out,
        "des (0,2,3)\n(0,\"a\",1)\n(1,\"i\",2)\n"
    );
    aut(&["--topology", "{A -> D}"]).expect(2, "unknown address `D`");
    aut(&["--topology", "{}", "--silent", "a"]).expect(2, "would be read as the silent step");
    aut(&["--silent", "a\"b"]).expect(2, "without quotes");
}

#[test]
fn minimising_merges_constraints_and_keeps_the_root() {
    let minimal =
        |term: &str, format: &str| piped(&["normalize", "-", term, "--minimize", "--format", format], HEADER).out;
    assert_eq!(
        minimal("({A -> B}, a).0 + ({A -/> B, B -> A}, a).0 + ({A -/> B, B -/> A}, a).({}, tau).0", "term"),
        "({}, a).0\n"
    );
    assert_eq!(minimal("({A -> B}, nsnd(m, A)).0 + ({? -> B}, nsnd(m, ?)).0", "term"), "({A -> B}, nsnd(m, A)).0\n");
    assert_eq!(
        minimal("({}, tau).({}, tau).({}, a).0", "stats"),
        "{\"states\": 3, \"transitions\": 2, \"classes\": 2}\n"
    );
}

#[test]
fn without_proof_nothing_is_called_proved() {
    let run = piped(&["normalize", "-", "N", "--no-proof"], SCRIPT)
        .expect(0, "the kernel was skipped")
        .expect(0, "not checked by the kernel");
    assert!(!run.all().contains("proved"));
}

#[test]
fn different_actions_have_different_labels_in_every_format() {
    let long = "x".repeat(30_000);
    let (first, second) = (format!("{long}1"), format!("{long}2"));
    let names = ["aé", "a_u00E9_", "b_u00E9é", "béu00E9_", "o", "ο", &first, &second];
    let steps = names.map(|name| format!("({{}}, {name}).0")).join(" + ");
    let script = format!("actions {}; net N = {steps} + ({{}}, tau).0;", names.join(", "));
    let export =
        |options: &[&str]| piped(&[&["normalize", "-", "N", "--format"], options].concat(), &script).expect(0, "").out;
    for (options, mark) in [
        (&["aut"][..], "(0,\""),
        (&["aut", "--topology", "{}"], "(0,\""),
        (&["dot"], "0 -> 1"),
        (&["json"], "\"from\":0"),
    ] {
        let text = export(options);
        let lines = text.lines().filter(|line| line.contains(mark)).map(|line| line.trim_end_matches([',', ']', '}']));
        assert_eq!(lines.collect::<std::collections::HashSet<&str>>().len(), names.len() + 1, "{options:?}");
    }
    assert!(export(&["dot"]).lines().all(|line| line.len() < 16_000), "Graphviz would reject it");
    assert!(export(&["latex"]).contains("[U+03BF]"));
}

#[test]
fn no_visible_step_takes_the_name_of_the_silent_one() {
    let script = "messages m; actions é, v(0..1); net N = ({}, é).({}, v(1)).({}, nrcv(m)).0;";
    for silent in ["_u00E9_", "v(1)", "nrcv(m)"] {
        piped(&["normalize", "-", "N", "--format", "aut", "--topology", "{}", "--silent", silent], script)
            .expect(2, "would be read as the silent step");
    }
}

#[test]
fn latex_has_the_letters_that_its_fonts_have() {
    let script = "locations A; actions erdős, żar, Ørn, łąka, Δ;
        lemma l: [[erdős.żar.Ørn.łąka.Δ.0]]@A |= always(not can(Δ));";
    let latex = piped(&["check", "-", "--format", "latex"], script).expect(1, "\\O{}rn").out;
    for letter in ["\\selectfont\\H{o}}", "\\selectfont\\.{z}}", "\\selectfont\\l}", "\\selectfont\\k{a}}", "$\\Delta$"]
    {
        assert!(latex.contains(letter), "{letter} in {latex}");
    }
    assert!(!latex.contains("[U+"), "{latex}");
}

#[test]
fn json_has_an_exact_form_of_the_numbers_that_javascript_would_round() {
    let script = "locations A; actions tick; proc P(n: Int, all: list(Int)) = tick.P(n + 1, [1, -n]);
        lemma l: forall k: 9007199254740992..9007199254740992 . [[P(k - 1, [])]]@A |= always(A.n <= k);";
    let report = piped(&["check", "-", "--format", "json"], script).json();
    let (lemma, witness) = (&report["lemmas"][0], &report["lemmas"][0]["witness"]);
    let exact = |path: &str| witness.pointer(path).unwrap()["exact"].to_string();
    assert_eq!(lemma["exact"].to_string(), r#"{"values":{"k":"9007199254740992"}}"#);
    assert_eq!(exact("/start/nodes/0"), "null");
    assert_eq!(exact("/run/0/changes/0"), r#"{"after":"9007199254740992"}"#);
    assert_eq!(exact("/run/1/changes/1"), r#"{"after":[1,"-9007199254740992"]}"#);
    assert_eq!(exact("/fault/reads/0"), r#"{"value":"9007199254740993"}"#);
    assert_eq!(witness["fault"]["reads"][0]["value"], 9007199254740993i64);
}
