//! `rcnt linearize`.

use crate::{Folder, HEADER, Run, files_in, piped, rcnt, read};
use std::io::Write;
use std::process::Command;

const QUEUE: &str = "tests/cases/linear/queue.rcnt";
const AODV: &str = "proofs/aodv_properties.rcnt";

/// Names that mCRL2 reserves or cannot write, and those that `linearize` would like to use.
const ODD_NAMES: &str = "locations Nœud, 节点, X; sort Place = {end, stopped, List}; sort Int = 0..1;
    messages données(Place), nat(in: Int); actions x_1', map(Int), at_P;
    fun has(place: Place): Bool = place != end;
    proc P(place: Place, delta: list(Msg, 1)) =
        if(delta != [], snd(head(delta)).let n = size(delta) in x_1'.map(n).P(List, []))
      + sum val in {place, stopped} . if(has(val), rcv(données(val)).P(end, [nat(1)]));
    net N = encap(Msg, [[P(stopped, [données(List)])]]@Nœud || [[P(List, [])]]@节点);";

fn linearize(items: &str, term: &str, options: &[&str]) -> Run {
    piped(&[&["linearize", "-", term], options].concat(), format!("{HEADER}{items}"))
}

/// Without the declarations of the script.
fn equations(run: Run) -> String {
    let out = run.expect(0, "// The linear form").out;
    out[out.find("// The linear form").unwrap()..].to_owned()
}

#[track_caller]
fn is_proved(form: &str) {
    let run = piped(&["check", "-"], form);
    assert!(run.status == 0 && run.out.contains("1 lemma: 1 proved"), "{form}\n{}", run.all());
}

#[track_caller]
fn round_trip(script: &str, term: &str) {
    for options in [&[][..], &["--nodes"]] {
        is_proved(&piped(&[&["linearize", "-", term], options].concat(), script).expect(0, "lemma linear_form").out);
    }
}

#[test]
fn the_queue_has_three_summands_whatever_its_room() {
    let form = rcnt(&["linearize", QUEUE, "N"]).expect(0, "3 summands").out;
    assert!(form.lines().count() <= 40);
    assert_eq!(rcnt(&["linearize", QUEUE, "N", "--set", "Room=1000"]).out, form.replace("Room = 9", "Room = 1000"));
    is_proved(&form);
}

#[test]
fn a_counter_without_a_bound_has_a_linear_form() {
    let items = "proc Count(k: Nat, step: Nat) = a.Count(k + step, step) + if(step == 0, b.0);";
    assert_eq!(
        equations(linearize(items, "encap(Msg, [[Count(0, 2)]]@A)", &[])),
        "// The linear form: 1 summand.\nnet X(k: Nat) =\n    // A: Count\n    ({}, a).X(k + 2);\n\n\
         lemma linear_form: encap(Msg, [[Count(0, 2)]]@A) = X(0);\n"
    );
}

#[test]
fn forms_read_as_their_sources() {
    let form =
        |file: &str, term: &str, options: &[&str]| equations(rcnt(&[&["linearize", file, term], options].concat()));
    insta::assert_snapshot!("aodv_by_nodes", form(AODV, "One", &["--nodes"]));
    insta::assert_snapshot!("census", form("tests/cases/linear/census.rcnt", "N", &[]));
    insta::assert_snapshot!("token_by_nodes", form("tests/cases/linear/token.rcnt", "N", &["--nodes"]));
}

#[test]
fn every_format_keeps_odd_names_apart() {
    let formats = ["text", "latex", "mcrl2"];
    let forms = formats.map(|format| piped(&["linearize", "-", "N", "--format", format], ODD_NAMES).expect(0, "").out);
    assert!(forms[1].is_ascii() && forms[2].is_ascii());
    insta::assert_snapshot!(forms.join("----\n"));
    round_trip(ODD_NAMES, "N");
}

#[test]
fn the_export_defines_what_mcrl2_lacks() {
    let options = ["--format", "mcrl2", "--topology", "{Sink - Left, Left - Right}"];
    insta::assert_snapshot!(rcnt(&[&["linearize", "tests/cases/linear/census.rcnt", "N"], &options[..]].concat()).out);
}

#[test]
fn further_protocols_make_the_round_trip() {
    for file in ["token", "census"] {
        round_trip(&read(format!("tests/cases/linear/{file}.rcnt")), "N");
    }
}

#[test]
fn every_network_of_nodes_in_the_library_makes_the_round_trip() {
    let mut terms = vec![("proofs/aodv.rcnt".to_owned(), "Moved(aodv)".to_owned())];
    for file in files_in("proofs") {
        let text = read(&file);
        let names = text.lines().filter_map(|line| line.strip_prefix("net ")?.split_whitespace().next());
        terms.extend(names.filter(|name| !name.contains('(')).map(|name| (file.clone(), name.to_owned())));
    }
    let mut proved = 0;
    for (file, term) in &terms {
        if rcnt(&["linearize", file, term, "--nodes"]).err.contains("is not nodes under") {
            continue;
        }
        for options in [&[][..], &["--nodes"]] {
            let mut form = rcnt(&[&["linearize", file, term], options].concat()).expect(0, "").out;
            // Its rounds have no end while the nodes move, so the steps are compared on each fixed topology.
            if file.ends_with("diffusing_election.rcnt") {
                form = form.replace("linear_form: Election =", "linear_form: Election <=");
                form = format!("{} under symmetric;", form.trim_end().trim_end_matches(';'));
            }
            is_proved(&form);
        }
        proved += 1;
    }
    assert!(proved >= 20, "{proved}");
}

#[test]
fn unusual_terms_make_the_round_trip() {
    let script = format!(
        "{HEADER} const Long = [1, 2, 3, 4, 5, 6, 7];
         proc Say(k: 0..6, all: list(Nat)) = if(get(all, k) < 3, snd(n(?)).snd(n(A)).Say(k + 1, all));
         proc Hear = sum l: Loc . rcv(n(l)).a.Hear;
         proc Sizes(s: set(Loc), q: list(list(Loc))) = if(size(s + s) == size(q + q), b.0);
         proc Sense(l: Loc) = sense(l, a.0, b.0);
         proc Flip(k: 0..1) = if(k > 1, Sense(?) + sum x: Nat . if(x > k, a.0)) + tau.Flip(1 - k);
         proc Start = Sizes({{}}, [[]]) + Sizes({{}}, []);"
    );
    for term in [
        "[[0]]@A",
        "encap(Msg, [[Flip(0)]]@A)",
        "[[Hear]]@A || [[Hear]]@A",
        "par l: Loc if false . [[Hear]]@l",
        "abstract(n(A), [[Hear]]@B)",
        "encap(Msg, [[Say(0, Long)]]@A || [[Hear]]@B) // with a comment",
        "encap(m, [[Start]]@A || par x: Loc, y: Loc if x < y and y < C . [[Hear]]@y)",
    ] {
        round_trip(&script, term);
    }
}

#[test]
fn another_shape_gets_its_reason() {
    let items = "proc P = snd(m).P;\nproc Try(q: list(Loc)) = if(q != [], sense(head(q), P, Try(tail(q))));";
    let terms = [
        "[[P]]@A + [[P]]@B",
        "[[P]]@A || encap(m, [[P]]@B)",
        "hide(A, [[P]]@A)",
        "par l: Loc . if(l != A, [[P]]@l)",
        "[[Try([B, C])]]@A",
    ];
    insta::assert_snapshot!(terms.map(|term| linearize(items, term, &[]).expect(2, "rcnt normalize").all()).concat());
    for term in ["0", "rec X . ({}, a).X", "({}, a).0", "{A -> B} |> [[P]]@A", "[[P]]@A | [[P]]@B", "local(A, 0, P)"] {
        linearize(items, term, &[]).expect(2, "is not nodes under `||` or `par`");
    }
    linearize("proc P(k: 0..1) = a.0; net N(k: Nat) = [[P(k)]]@A;", "N(2)", &[]).expect(2, "outside the sort");
    linearize(items, "[[P]]@A", &["--topology", "{}"]).expect(2, "goes with `--format mcrl2` only");
    linearize(items, "[[P]]@A", &["--nodes", "--format", "mcrl2"]).expect(2, "does not go with");
}

#[test]
fn only_the_one_equation_grows_with_the_nodes() {
    let addresses: Vec<String> = (0..64).map(|number| format!("L{number}")).collect();
    let script = format!(
        "locations {}; messages m; proc P = snd(m).P + rcv(m).tau.P; net N = encap(Msg, par l: Loc . [[P]]@l);",
        addresses.join(", ")
    );
    piped(&["linearize", "-", "N"], &script).expect(3, "more than 10,000 summands").expect(3, "`--nodes`");
    assert!(equations(piped(&["linearize", "-", "N", "--nodes"], &script)).lines().count() < 15);

    let senses = "sum x: Loc, y: Loc, z: Loc . sense(x, sense(y, sense(z, rcv(m).0, 0), 0), 0)";
    piped(&["linearize", "-", &format!("[[{senses}]]@L0")], &script).expect(3, "more than 10,000 summands");

    let forks: String = (0..20).map(|index| format!("proc P{index} = P{0} + P{0};", index + 1)).collect();
    linearize(&format!("{forks} proc P20 = a.0;"), "[[P0]]@A", &[]).expect(3, "more than 10,000 ways");
}

#[test]
fn the_form_goes_to_a_file_that_a_refusal_spares() {
    let folder = Folder::with(&[("queue.rcnt", &read(QUEUE))]);
    assert_eq!(folder.rcnt(&["linearize", "queue.rcnt", "N", "-o", "form.rcnt"]).expect(0, "").out, "");
    folder.rcnt(&["linearize", "queue.rcnt", "N + N", "-o", "form.rcnt"]).expect(2, "a choice between networks");
    assert_eq!(std::fs::read_to_string(folder.path("form.rcnt")).unwrap(), rcnt(&["linearize", QUEUE, "N"]).out);
}

#[test]
fn mcrl2_finds_as_many_states() {
    if Command::new("lps2lts").arg("--version").output().is_err() {
        // The test harness would hide `eprintln!`.
        writeln!(std::io::stderr(), "skipped: counting the states of the export needs mCRL2 on the PATH").unwrap();
        return;
    }
    let folder = Folder::with(&[("odd.rcnt", ODD_NAMES)]);
    let odd = folder.path("odd.rcnt");
    let cases: [(&str, &str, &[&str]); 7] = [
        (QUEUE, "N", &["--set", "Room=4"]),
        (AODV, "One", &[]),
        (AODV, "One", &["--topology", "{A - B, B - C}"]),
        ("proofs/routing.rcnt", "N", &[]),
        ("tests/cases/linear/token.rcnt", "N", &[]),
        ("tests/cases/linear/census.rcnt", "N", &[]),
        (odd.to_str().unwrap(), "N", &[]),
    ];
    for (file, term, options) in cases {
        let export = |command: &str, format: &str| {
            rcnt(&[&[command, file, term, "--format", format], options].concat()).expect(0, "").out
        };
        std::fs::write(folder.path("x.mcrl2"), export("linearize", "mcrl2")).unwrap();
        for (tool, from, to) in [("mcrl22lps", "x.mcrl2", "x.lps"), ("lps2lts", "x.lps", "x.aut")] {
            let run = Command::new(tool).args([folder.path(from), folder.path(to)]).output().unwrap();
            assert!(run.status.success(), "{file}: {}", String::from_utf8_lossy(&run.stderr));
        }
        let states = |aut: &str| aut.split_once(')').unwrap().0.rsplit(',').next().unwrap().to_owned();
        let theirs = std::fs::read_to_string(folder.path("x.aut")).unwrap();
        assert_eq!(states(&theirs), states(&export("normalize", "aut")), "{file} {options:?}");
    }
}

#[test]
fn a_built_in_that_the_script_hides_is_not_taken_for_its_own() {
    let script = |function: &str| {
        format!(
            "locations A, B; messages m(list(Bool, 2)); actions a; fun {function}(xs: list(Bool)): Nat = 0;
        proc P = sum x: list(Bool, 2) . snd(m(x)).0; proc Q = sum z: list(Bool, 1) . rcv(m(z)).a.0;
        net N = encap(Msg, [[P]]@A || [[Q]]@B);"
        )
    };
    piped(&["linearize", "-", "N"], script("size")).expect(2, "needs the built-in `size`");
    is_proved(&piped(&["linearize", "-", "N", "--nodes"], script("size")).out);
    round_trip(&script("length"), "N");
}

#[test]
fn a_topology_may_be_written_as_after_under() {
    let [plain, only] = ["{A - B}", "only {A - B}"].map(|links| {
        linearize("", "[[snd(m).0]]@A || [[rcv(m).0]]@B", &["--format", "mcrl2", "--topology", links]).expect(0, "init")
    });
    assert_eq!(plain, only);
}
