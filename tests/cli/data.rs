//! Sorts, sets, maps and imports.

use crate::{Folder, HEADER, check, piped};

#[test]
fn expressions_have_their_documented_values() {
    let truths = [
        "1 + 2 * 3 - 4 == 3",
        "-7 % 3 == 2",
        "min(3, 1, 2) == 1 and max(A, C) == C and idle < busy",
        "not (true and false) or 1 % 0 == 0",
        "if(A != B, 1, 1 % 0) == 1",
        "{A, B} + {C} - {A} == {C, B} and {A, B} * {B, C} == {B}",
        "{} == {A} - {A} and size({1, 1, 2}) == 2 and not has({A}, ?)",
        "{A: 1, B: 2} + {B: 3} == {B: 3, A: 1}",
        "{A: 1, B: 2} - {A} == {B: 2} and {A: 1, B: 2} * {A} == {A: 1}",
        "get({A: 1}, A) == 1 and get({A: 1}, B, 7) == 7 and has({A: {B}}, A)",
    ];
    let lemma = |(index, truth): (usize, &&str)| {
        format!(
            "lemma l{index}: if({truth}, ({{}}, a).0) = ({{}}, a).0;\nlemma k{index}: if(not ({truth}), ({{}}, a).0) = 0;\n"
        )
    };
    check(&format!("sort Mood = {{idle, busy}};\n{}", truths.iter().enumerate().map(lemma).collect::<String>()), &[])
        .expect(0, "20 proved");
}

#[test]
fn sums_range_over_whole_sorts_and_declared_addresses() {
    let script = format!(
        "{HEADER}net Each = sum s: set(Loc), t: map(Bool, 0..1) . ({{}}, a).End(s, t); net End(s: set(Loc), t: map(Bool, 0..1)) = 0;"
    );
    assert_eq!(piped(&["normalize", "-", "Each", "--format", "stats"], &script).json()["transitions"], 8 * 9);
    piped(&["expand", "-", "Each"], &script).expect(0, "({}, a).End({A, C}, {false: 1, true: 0})");
    piped(&["expand", "-", "[[0]]@A"], &script).expect(0, "nrcv(n(?))");
}

#[test]
fn what_is_not_reached_is_not_evaluated() {
    let script =
        "net Huge(k: 0..1000000000000) = if(k == 0, ({}, a).0, Wrong(k)); net Wrong(k: 0..1) = ({}, a).Wrong(k + 5);
        lemma l: Huge(0) = ({}, a).0;";
    check(script, &[]).expect(0, "proved");
}

#[test]
fn parameters_that_make_a_constraint_ill_formed_remove_the_step() {
    check("net N(x: Loc) = ({A -> B, x -/> B}, a).0; lemma l: N(A) = 0; lemma k: N(C) != 0;", &[])
        .expect(0, "2 proved");
}

#[test]
fn a_file_is_imported_once_and_relative_to_its_importer() {
    let folder = Folder::with(&[
        ("main.rcnt", "lemma last: N = 0 by first; import \"my lib/left.rcnt\"; import \"my lib\\base.rcnt\";"),
        ("my lib/left.rcnt", "import \"../my lib/base.rcnt\"; net N = {} |> 0; lemma first: N = 0;"),
        ("my lib/base.rcnt", "locations A;"),
    ]);
    folder.rcnt(&["check", "main.rcnt"]).expect(0, "2 lemmas: 2 proved");
    let normal_form = folder.rcnt(&["normalize", "main.rcnt", "N"]).out;
    piped(&["check", "-"], normal_form).expect(0, "normal_form");
}

#[test]
fn import_errors_are_shown_where_they_are() {
    let folder = Folder::with(&[
        ("one.rcnt", "import \"two.rcnt\";"),
        ("two.rcnt", "\nimport \"one.rcnt\";"),
        ("lost.rcnt", "import \"nowhere.rcnt\"; net N = FromThere;"),
        ("user.rcnt", "import \"broken.rcnt\";"),
        ("broken.rcnt", "\n\nnet N = Missing;"),
    ]);
    folder
        .rcnt(&["check", "one.rcnt"])
        .expect(2, "one.rcnt imports two.rcnt imports one.rcnt")
        .expect(2, "two.rcnt:2:8");
    assert!(
        !folder.rcnt(&["check", "lost.rcnt"]).expect(2, "there is no file `nowhere.rcnt`").err.contains("unknown name")
    );
    folder.rcnt(&["check", "user.rcnt"]).expect(2, "broken.rcnt:3:9");
}
