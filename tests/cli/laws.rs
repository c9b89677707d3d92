//! The general laws, fair abstraction, and what the search behind `by` shows of its work.

use crate::{Folder, check, fragments, piped, rcnt, read};

fn case(name: &str) -> String {
    format!("tests/cases/laws/{name}.rcnt")
}

/// The steps of the derivation of one lemma, with those of its facts.
fn steps(file: &str, lemma: &str, explain: &str) -> usize {
    fragments(&rcnt(&["check", file, "--lemma", lemma, explain]).expect(0, "proved").out).matches(" by ").count()
}

#[test]
fn the_laws_of_the_textbooks_are_proved_and_their_certificates_verify() {
    for name in ["textbook", "kfar", "nine_steps"] {
        let folder = Folder::with(&[("script.rcnt", &read(case(name)))]);
        assert_eq!(folder.rcnt(&["check", "script.rcnt", "--certificate", "c"]).expect(0, "proved").err, "");
        folder.rcnt(&["verify", "script.rcnt", "c"]).expect(0, "proved");
    }
}

#[test]
fn their_derivations_paste_back() {
    let script = read(case("textbook"));
    let declarations = script.split_once("\nlemma ").unwrap().0;
    for explain in ["--explain", "--explain=full"] {
        let shown = rcnt(&["check", &case("textbook"), explain]).expect(0, "proved").out;
        piped(&["check", "-"], format!("{declarations}\n{}", fragments(&shown))).expect(0, "proved");
    }
}

#[test]
fn their_false_neighbours_are_refuted() {
    assert_eq!(rcnt(&["check", &case("near_misses"), "--format", "json"]).statuses(), ["refuted"; 10]);
}

#[test]
fn an_action_that_hide_cannot_rename_does_not_pass_it() {
    let items = "actions table(map(Loc, Bool)); net Both = ({}, table({A: true, B: true})).0;
        lemma l: hide(A, abstract(table, hide(B, Both))) = abstract(table, hide(A, hide(B, Both))) by Law19;";
    check(items, &[]).expect(2, "merges two keys").expect(2, "unproved l");
}

#[test]
fn a_script_may_use_the_name_of_a_law() {
    let items = "net Law16 = ({}, a).0; lemma Law15: 0 | Law16 = 0 by S3; lemma cites: 0 = 0 | Law16 by Law15;
        lemma Law20: 0 <= 0; lemma refines: ({}, tau).0 <= 0 by Law20;";
    check(items, &[]).expect(0, "cites  by Law15\n").expect(0, "4 proved");
}

#[test]
fn an_explanation_of_egg_is_shortened() {
    let run = rcnt(&["check", &case("egg_detours"), "--lemma", "found"]);
    run.expect(0, "found  by LM2', T2\n");
    for explain in ["--explain", "--explain=full"] {
        assert_eq!(steps(&case("egg_detours"), "found", explain), 3);
        assert_eq!(steps(&case("textbook"), "silent_operand_after_a_send", explain), 5);
    }
}

#[test]
fn so_is_a_directed_proof_that_takes_steps_back() {
    for line in read(case("detours")).lines().filter_map(|line| line.strip_prefix("lemma ")) {
        let name = line.split_once(':').unwrap().0;
        let known: usize = name.split_once('_').unwrap().1.parse().unwrap();
        let shown = steps(&case("detours"), name, "--explain=full");
        assert!(shown <= 3 * known, "{name} takes {shown} steps");
    }
}

#[test]
fn no_line_hides_a_term_that_is_put_in_to_be_taken_out() {
    let lemma = "lemma l: forall x . ({}, a).(({A -> B}, tau).x + ({B -> A}, tau).x) = ({}, a).x by T2;";
    insta::assert_snapshot!(check(lemma, &["--explain"]).expect(0, "proved").out);
}

#[test]
fn a_hint_names_a_least_set_of_rules() {
    rcnt(&["check", &case("hint_not_minimal")]).expect(1, "Help: add Br\n");
    check("lemma l: ({}, a).0 || ({}, b).0 = ({}, b).0 || ({}, a).0 by T2;", &[]).expect(1, "Help: add Law1\n");
    check("lemma l: forall x . 0 | x + x ||_ 0 = x || 0 by Br, S3;", &[]).expect(1, "Help: add LM3 and S1\n");
}

#[test]
fn a_note_shows_parts_of_the_claim() {
    let claim = "forall x . ({}, a).encap(m, {A -> B} |> x) + ({}, b).0 = ({}, a).{A -> B} |> encap(m, x) + ({}, b).0";
    let run = check(&format!("lemma l: {claim} by Law13, Law14, Ecp3, TRes2;"), &[]).expect(1, "add Law16");
    run.expect(1, "left:  encap(m, {A -> B} |> x)\n").expect(1, "right: {A -> B} |> encap(m, x)\n");
    // No law moves `hide` past links of other addresses.
    let run = check("lemma l: forall x . hide(C, {A -> B} |> x) = {A -> B} |> hide(C, x);", &[]);
    run.expect(1, "left:  hide(C, {A -> B} |> x)\n").expect(1, "right: {A -> B} |> hide(C, x)\n");
}

#[test]
fn a_set_is_printed_as_it_was_written() {
    assert!(!rcnt(&["check", &case("prints_msg"), "--explain"]).expect(0, "abstract(k, 0)").out.contains("Msg"));
    for set in ["Msg", "{m, n}", "{Msg, a}", "{m, n, a}", "{}"] {
        let lemma = format!("lemma l: abstract({set}, ({{}}, b).0) = ({{}}, b).0 by Abs;");
        check(&lemma, &["--explain"]).expect(0, &format!("({{}}, b).abstract({set}, 0)"));
    }
}
