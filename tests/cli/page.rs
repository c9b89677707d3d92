//! The data and the limits of `--format html`. What a browser makes of it is tested in `tests/browser`.

use crate::{Folder, check, piped, rcnt};
use serde_json::{Value, json};

pub fn block(page: &str, id: &str) -> Value {
    let (_, rest) = page.split_once(&format!("<script type=\"application/json\" id=\"{id}\">")).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn counter(last: usize) -> String {
    format!(
        "locations A; actions tick; proc P(n: 0..{last}) = if(n < {last}, tick.P(n + 1));
         net N = [[P(0)]]@A; lemma ends: N |= always(A.n < {last});"
    )
}

#[test]
fn each_lemma_has_its_verdict_and_its_kind_of_evidence() {
    let script = "lemma same: ({}, a).0 + 0 = ({}, a).0;
                  lemma other: ({}, a).0 = ({}, b).0;
                  lemma refines: ({}, a).0 <= ({}, a).0;
                  lemma fails: ({A -> B}, a).0 |= can(a);
                  lemma gets_there: ({}, a).({}, b).0 |= possibly(can(b));";
    let run = check(script, &["--format", "html"]).expect(1, "lemma `other` is false");
    let page = block(&run.out, "page");
    let lemmas = page["lemmas"].as_array().unwrap().iter();
    let shown: Vec<Value> = lemmas.map(|lemma| json!([lemma["status"], lemma["evidence"]])).collect();
    let wanted = json!([
        ["proved", "derivation"],
        ["refuted", "difference"],
        ["proved", "obligations"],
        ["refuted", "counterexample"],
        ["proved", "example"]
    ]);
    assert_eq!(json!(shown), wanted);
    assert_eq!(block(&run.out, "evidence-3")["failing"]["cubes"][0]["links"], json!([["A", "B", false]]));
}

#[test]
fn a_script_with_errors_gives_a_page_of_them_in_which_no_text_is_markup() {
    let run = check("net N = Missing; // </script><!-- <b>", &["--format", "html"]).expect(2, "Missing");
    let place = &block(&run.out, "page")["diagnostics"][0]["places"][0];
    assert_eq!(
        [&place["before"], &place["marked"], &place["after"]],
        ["net N = ", "Missing", "; // </script><!-- <b>"]
    );
    assert!(!run.out.contains("<b>"));
}

#[test]
fn a_long_run_keeps_its_ends_and_its_fault() {
    let page = piped(&["check", "-", "--format", "html"], counter(6000)).expect(1, "is false").out;
    let run = &block(&page, "evidence-0")["run"];
    let numbers: Vec<u64> =
        run["steps"].as_array().unwrap().iter().map(|step| step["number"].as_u64().unwrap()).collect();
    assert_eq!(numbers, (1..=2500).chain(3501..=6000).collect::<Vec<u64>>());
    assert_eq!(run["remarks"][0]["after"], 6000);
}

#[test]
fn the_walk_has_the_states_and_transitions_of_the_normal_form() {
    let normalize = |format| rcnt(&["normalize", "proofs/routing.rcnt", "N", "--format", format]);
    let (page, stats) = (block(&normalize("html").out, "page"), normalize("stats").json());
    let states = page["states"].as_array().unwrap();
    let transitions: usize = states.iter().map(|state| state["steps"].as_array().unwrap().len()).sum();
    assert_eq!(json!({"states": states.len(), "transitions": transitions}), stats);
}

#[test]
fn a_specification_that_is_too_large_is_refused_and_no_file_is_touched() {
    let folder = Folder::with(&[("big.rcnt", &counter(20_000)), ("old.html", "old")]);
    for options in [&[][..], &["--minimize", "--no-proof"]] {
        let arguments = [&["normalize", "big.rcnt", "N", "--format", "html", "-o", "old.html"], options].concat();
        folder.rcnt(&arguments).expect(3, "up to 20,000 states").expect(3, "rcnt simulate");
        assert_eq!(crate::read(folder.path("old.html")), "old");
    }
}

#[test]
fn numbers_that_javascript_would_round_reach_the_page_as_text() {
    let script = "locations A; actions tick; proc P(n: Int) = tick.P(n + 1);
        lemma l: [[P(9007199254740992)]]@A |= always(A.n <= 9007199254740992);";
    let page = piped(&["check", "-", "--format", "html"], script).expect(1, "is false").out;
    let evidence = block(&page, "evidence-0");
    assert!(evidence.to_string().contains(r#"["n","9007199254740993"]"#), "{evidence}");
    let mut pending = vec![&evidence];
    while let Some(value) = pending.pop() {
        assert!(value.as_u64().is_none_or(|number| number < 1 << 53), "{evidence}");
        pending.extend(value.as_array().into_iter().flatten());
        pending.extend(value.as_object().into_iter().flat_map(|fields| fields.values()));
    }
}
