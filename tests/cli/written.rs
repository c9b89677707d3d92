//! Written refinements, lemmas with `forall` over data, and `by` lists that must stay sufficient.

mod cycles;

use crate::{Folder, HEADER, check, fragments, piped, rcnt, read};

const RELAY: &str = "
spec S = ({A ->* B}, a).({}, b).0 + ({A -/>* B}, tau).0;
net Near = ({}, a).({}, b).0;
net N = ({A -> B}, tau).Near + ({A -/> B, A -> C, C -> B}, tau).Near + ({A -/> B, A -/> C}, tau).0;
";

#[test]
fn leftovers_are_printed_as_lemmas_that_complete_the_proof() {
    let open = format!("{RELAY}lemma direct: Near <= S under {{A -> B}};\nlemma other: 0 <= 0 under lossy;\n");
    let run = check(&format!("{open}lemma main: N <= S by direct, other;"), &[]).expect(1, "unproved main");
    insta::assert_snapshot!(run.all());
    let done = check(&format!("{open}{}", fragments(&run.out)), &["--explain", "--lemma", "main"]).expect(0, "proved");
    insta::assert_snapshot!("leftovers_pasted", done.all());
    let report = check(&format!("{open}lemma main: N <= S by direct;"), &["--format", "json"]).json();
    let items = report["lemmas"][2]["leftovers"].as_str().unwrap();
    let report = check(&format!("{open}{items}"), &["--format", "json", "--lemma", "main"]).expect(0, "proved").json();
    assert_eq!(report["lemmas"][0]["rules"], serde_json::json!(["Step", "direct", "main_1", "main_2"]));
    check(&format!("{open}{items}"), &["--format", "latex", "--explain", "--lemma", "main"]).expect(0, "waits: direct");
}

#[test]
fn a_state_of_a_spec_gets_a_name() {
    let run = check(&format!("{RELAY}lemma l: Near <= S under {{A -> B}} by Step;"), &[]).expect(1, "spec l_1_spec");
    check(&format!("{RELAY}{}", fragments(&run.out)), &[]).expect(0, "2 proved");
}

#[test]
fn a_state_that_cannot_be_written_is_left_as_a_case() {
    let items =
        "messages wide(0..999); proc Late = tau.sum x: 0..999 . rcv(wide(x)).0; net N = encap(Msg, [[Late]]@A);";
    let run = check(&format!("{items} lemma l: N <= 0 by Step;"), &[]).expect(1, "lemma l_1: N <= 0;");
    check(&format!("{items}\n{}", fragments(&run.out)), &[]).expect(0, "2 proved");
}

#[test]
fn leftovers_are_guessed_beyond_the_limit_and_say_so() {
    let items = "net Up(n: 0..99) = ({}, tau).Up((n + 1) % 100); lemma l: Up(0) <= 0 by Step;";
    check(items, &["--max-states", "20"]).expect(1, "lemma l_1: Up(1) <= 0;").expect(1, "is not known");
}

#[test]
fn a_false_claim_is_refuted_and_a_failed_lemma_gives_nothing() {
    let items = "spec S = ({}, a).0; net Idle = ({}, tau).Idle;
        lemma loop: Idle <= S by Step; lemma cites: ({}, tau).Idle <= S by loop;";
    assert_eq!(check(items, &["--format", "json"]).statuses(), ["refuted", "refuted"]);
    let items =
        "net Late = ({}, tau).({}, tau).0; lemma open: Late <= 0 by Step; lemma l: ({}, tau).Late <= 0 by open;";
    check(items, &[]).expect(1, "`open` was not proved, so it gives nothing").expect(1, "2 unproved");
}

#[test]
fn a_refinement_cites_only_refinements_and_equations_between_given_terms() {
    let earlier = "lemma law: forall x . x + 0 = x; lemma refines: 0 <= 0; lemma fails: ({}, a).0 !<= 0;";
    for (lemma, message) in [
        ("0 <= 0 by law;", "`forall` over networks"),
        ("0 <= 0 by fails;", "`fails` is not one"),
        ("0 <= 0 by Dep;", "`Dep` names axioms"),
        ("0 = 0 by later; lemma later: 0 = 0;", "only earlier lemmas"),
        ("0 <= 0 by refine;", "did you mean `refines`"),
        ("0 = 0 by refines;", "`refines` is not an equation"),
        ("({}, a).0 !<= 0 by refines;", "decided automatically"),
        ("0 <= 0 proof 0 = 0 qed", "not transitive"),
    ] {
        check(&format!("{earlier} lemma l: {lemma}"), &[]).expect(2, message);
    }
}

#[test]
fn a_written_refinement_warns_of_empty_reasons() {
    let items = "spec S = ({A ->* B}, a).Then + ({}, tau).0; spec Then = ({}, b).0; lemma rest: ({}, b).0 <= Then;";
    check(&format!("{items} lemma l: 0 <= S under {{A -/>* B}} by Step;"), &[]).expect(0, "owes no action");
    check(&format!("{items} lemma l: 0 <= S under {{A -> B}}, {{A -/> B}} by Step;"), &[])
        .expect(0, "no topology meets");
    let owes_later = check(&format!("{items} lemma l: ({{}}, a).({{}}, b).0 <= S under {{A -/>* B}} by rest;"), &[]);
    assert_eq!(owes_later.expect(0, "by rest").err, "");
}

#[test]
fn a_certificate_holds_the_citations_and_fits_no_other_claim() {
    let script = |under: &str, proof: &str| {
        format!(
            "{HEADER}spec S = ({{}}, a).0; net Link(l: Loc) = ({{A -> l}}, a).0;
            lemma each: forall l: Loc . Link(l) <= S under {{A -> l}};
            lemma main: ({{}}, tau).Link(B) <= S under {under} {proof};"
        )
    };
    let folder = Folder::with(&[
        ("own.rcnt", &script("{A -> B}", "by each")),
        ("bare.rcnt", &script("{A -> B}", "")),
        ("wider.rcnt", &script("{A ->* B}", "by each")),
        ("changed.rcnt", &script("{A -> B}", "by each").replace("under {A -> l}", "")),
    ]);
    folder.rcnt(&["check", "own.rcnt", "--certificate", "c", "--explain"]).expect(0, "waits: each (for B)");
    assert!(std::fs::read_to_string(folder.path("c")).unwrap().contains(r#"{"unfolding":[["each",["B"]]]}"#));
    folder.rcnt(&["verify", "own.rcnt", "c", "--lemma", "main"]).expect(0, "1 proved");
    folder.rcnt(&["verify", "bare.rcnt", "c"]).expect(0, "2 proved");
    folder.rcnt(&["verify", "wider.rcnt", "c"]).expect(1, "rejected for lemma `main`");
    folder.rcnt(&["verify", "changed.rcnt", "c"]).expect(1, "cites the lemma `each`, which is not verified");
}

#[test]
fn verify_decides_a_cited_lemma_again_if_its_obligations_were_too_many() {
    let lemmas = "lemma base: Observed <= Delivery under symmetric;
        lemma top: ({}, tau).Observed <= Delivery under symmetric by base;";
    let folder = Folder::with(&[("relay.rcnt", &(read("benches/models/relay_1.rcnt") + lemmas))]);
    folder.rcnt(&["check", "relay.rcnt", "--max-states", "12", "--certificate", "c"]).expect(0, "2 proved");
    assert!(std::fs::read_to_string(folder.path("c")).unwrap().contains(r#"["base","evaluation"]"#));
    folder.rcnt(&["verify", "relay.rcnt", "c", "--lemma", "top"]).expect(0, "by base");
}

#[test]
fn the_explanation_of_a_lemma_over_data_pastes_back_whole() {
    let claim = "forall l: Loc, x . {A -> l} |> ({}, a).x = ({A -> l}, a).x";
    let run = check(&format!("lemma each: {claim} by TRes1;"), &["--explain"]).expect(0, "for 3 values of l");
    insta::assert_snapshot!(run.out);
    let pasted = fragments(&run.out);
    assert!(pasted.contains(claim));
    check(&pasted, &[]).expect(0, "4 lemmas: 4 proved");
    let latex = check(&format!("lemma each: {claim};"), &["--explain", "--format", "latex"]).out;
    assert_eq!(latex.matches("\\medskip For l").count(), 3);
}

#[test]
fn an_explanation_that_leaves_instances_out_does_not_state_the_lemma() {
    let items = "actions c(0..19); lemma each: forall v: 0..19 . ({}, c(v)).0 + 0 ||_ 0 = ({}, c(v)).0;";
    let run = check(items, &["--explain"]).expect(0, "Not shown: 4 more instances");
    assert!(!run.out.contains("lemma each:"));
    check(items, &["--explain=full"]).expect(0, "each_19, each_20;");
}

#[test]
fn a_refutation_names_the_values() {
    for claim in ["({}, a).0 = if(l == B and v, 0, ({}, a).0)", "if(l == B and v, ({}, a).0, 0) <= 0"] {
        let items = format!("lemma l: forall l: Loc, v: Bool . {claim};");
        check(&items, &[]).expect(1, "lemma `l` is false for l = B, v = true");
        let report = check(&items, &["--format", "json"]).json();
        assert_eq!(report["lemmas"][0]["values"], serde_json::json!({"l": "B", "v": true}));
    }
    let run = check("lemma l: forall l: Loc . ({A -> l}, a).0 + 0 ||_ 0 != ({A -> B}, a).0;", &["--explain"]);
    assert!(!run.expect(1, "lemma l_2:").out.contains("lemma l:"));
}

#[test]
fn a_citation_uses_any_instance() {
    let each = "lemma each: forall l: Loc . {A -> l} |> ({}, a).0 = ({A -> l}, a).0;";
    let sum = "{A -> B} |> ({}, a).0 + {A -> C} |> ({}, a).0 = ({A -> B}, a).0 + ({A -> C}, a).0";
    check(&format!("{each} lemma two: {sum} by each;"), &[]).expect(0, "two  by each");
    check(&format!("{each} lemma none: {{B -> C}} |> ({{}}, a).0 = ({{B -> C}}, a).0 by each;"), &[])
        .expect(1, "unproved none");
}

#[test]
fn a_linear_specification_needs_no_step_rule() {
    let nested = read("tests/cases/true/generated_equality.rcnt").replace("= Q4;", "= Q4 by T2, Unfold, RSP, Cluster;");
    piped(&["check", "-", "--lemma", "case4"], nested).expect(0, "by T2");
    let counter = "net Up(n: 0..2999) = ({}, a).Up((n + 1) % 3000); net Same = ({}, a).Same;";
    check(&format!("{counter} lemma l: Up(0) = Same by RSP;"), &[]).expect(0, "l  by RSP*\n");
}

#[test]
fn a_false_step_on_a_large_model_is_refuted() {
    let items = "net Up(n: 0..199) = ({}, a).Up((n + 1) % 200); lemma l: Up(0) || Up(1) = ({}, b).0 by Unfold;";
    check(items, &[]).expect(1, "refuted");
}

#[test]
fn the_case_study_reads_as_the_paper_does() {
    let run = rcnt(&["check", "proofs/routing_by_steps.rcnt", "--lemma", "main", "--explain"]).expect(0, "proved");
    insta::assert_snapshot!(run.out);
}

#[test]
fn of_two_open_lemmas_with_one_claim_the_cited_one_is_awaited() {
    let script = "net X = ({}, a).Y; net Y = ({}, b).X; net U = ({}, a).V; net V = ({}, b).U;
        lemma main: X <= U by second; lemma first: Y <= V by Step; lemma second: Y <= V by Step;";
    assert!(!check(script, &[]).expect(1, "0 proved").out.contains("needs to cite first"));
}
