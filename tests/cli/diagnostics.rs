//! Messages for invalid scripts.

use crate::{check, files_in, rcnt};

/// Each script's error, as its message, its place and its help.
fn digest(scripts: &[&str]) -> String {
    let entry = |script: &&str| {
        let report = check(script, &["--format", "json"]).expect(2, "").json();
        let line = |error: &serde_json::Value| {
            let help = error["help"].as_str().map_or(String::new(), |help| format!("\n      help: {help}"));
            format!("  {}:{} {}{help}\n", error["line"], error["column"], error["message"].as_str().unwrap())
        };
        format!("{script}\n{}", report["diagnostics"].as_array().unwrap().iter().map(line).collect::<String>())
    };
    scripts.iter().map(entry).collect::<Vec<String>>().join("\n")
}

#[test]
fn invalid_cases() {
    let entry = |file: &String| rcnt(&["check", file]).expect(2, "Error").err;
    insta::assert_snapshot!(files_in("tests/cases/invalid").iter().map(entry).collect::<String>());
}

#[test]
fn several_errors_in_one_run() {
    let script =
        "proc P = snd(m).Q\nproc Q = rcv(mm).P €;\nnet N = [[P]]@D || [[Q]]@A;\nlemma l: N = M by Dep1, Unfld;\n";
    insta::assert_snapshot!(check(script, &[]).expect(2, "").err);
}

#[test]
fn near_misses_get_their_mend() {
    insta::assert_snapshot!(digest(&[
        "net N = ({A –> B}, a).0;",
        "net N = ({A −/> B}, a).0;",
        "net N = ({A > B}, a).0;",
        "net N = ({A /> B}, a).0;",
        "net N = ({A => B}, a).0;",
        "net N = ({A --> B}, a).0;",
        "net N = ({A <-> B}, a).0;",
        "import “other.rcnt”;",
        "lemma l: 0 = 0 by LM1’;",
        "lemma l: 0 = 0 by LM1;",
        "Lemma l: 0 = 0;",
        "lemma l: 0 = 0 By Ch1;",
        "theorem l: 0 = 0;",
        "net N = [[0]]_A;",
        "net N = [[0]];",
        "net N = [0]@A;",
        "% a comment, as in mCRL2; really\nnet N = 0;",
        "net N = 0; -- a comment",
        "net N = ({}, a).0 -- a comment\n + 0;",
        "# a comment\nnet N = 0;",
        "net N = 0 \\parallel 0;",
        "net N = (({}, a).0;",
        "net N = 0; /* never closed",
        "messages net;",
        "actions hide;",
        "net N = a.0;",
        "proc P = a;",
        "net N(k: 0..1) = if(k = 0, 0);",
    ]));
}

#[test]
fn misplaced_terms_and_claims() {
    insta::assert_snapshot!(digest(&[
        "proc P = rec X . a.X;",
        "proc P = ({}, a).0;",
        "net N = snd(m).0;",
        "net N = rec X . X || 0;",
        "net N = rec X . [[a.X]]@A;",
        "net N = {? -> A} |> 0;",
        "net N = ({A -> ?}, tau).0;",
        "net N = encap(m, n, 0);",
        "spec S = ({A -> B}, a).0;",
        "spec S = ({A ->* A}, a).0;",
        "spec S = ({}, nrcv(m)).0;",
        "spec S = 0; lemma l: S = 0;",
        "lemma l: 0 = 0 under symmetric;",
        "lemma l: 0 <= 0 under symetric;",
        "lemma l: 0 != 0 by Ch1;",
        "lemma l: forall x . x <= x;",
        "lemma l: 0 = 0 by k; lemma k: 0 = 0;",
        "lemma k: 0 <= 0; lemma l: 0 = 0 by k;",
    ]));
}

#[test]
fn data_errors() {
    insta::assert_snapshot!(digest(&[
        "sort S = 3..1;",
        "sort S = set(T); sort T = S;",
        "sort S = Lok;",
        "messages wrapped(list(Msg, 2));",
        "sort Tree = {leaf, fork(left: Tree)};",
        "sort Job = {idle, go(to: Loc, hops: 0..3)}; fun f(j: Job): Loc = j.too;",
        "sort Job = {idle, go(to: Loc), stay(to: Bool)};",
        "sort Job = {idle, go(to: Loc)}; net N(j: Job) = [[0]]@(j.to); lemma l: N(idle) = 0;",
        "sort Job = {go(to: Loc)}; fun f(j: Job): Job = j + {to: 1};",
        "net N(q: list(Loc, 1)) = ({}, a).N(q + [A]); lemma l: N([]) = 0;",
        "net N(q: list(Loc, 1)) = [[0]]@(head(q)); lemma l: N([]) = 0;",
        "fun f(k: 0..1): Bool = f(k); lemma l: if(f(0), 0) = 0;",
        "fun f(k: 0..1): Bool = k;",
        "const K = K + 1; sort S = 0..K;",
        "lemma l: if({0: x for x: Loc} == {}, 0) = 0;",
        "proc P = if(A.x == 1, 0);",
        "net N = sum x: 0..9999 . sum y: 0..9999 . 0;",
        "net N = sum x: set(0..999) . 0;",
        "proc P = snd(n(1)).0;",
        "net N(k: 0..1) = if(k, 0);",
        "net N(s: set(Loc)) = if(has(s, 1), 0);",
        "net N(k: 0..1, k: Bool) = 0;",
        "net N(s: set(0..1)) = 0; lemma l: N({2}) = 0;",
        "net N(t: map(Loc, Bool)) = if(get(t, A), 0); lemma l: N({}) = 0;",
        "lemma l: if(1 % 0 == 0, 0) = 0;",
        "lemma l: if(9223372036854775807 + 1 == 0, 0) = 0;",
        "net N(x: Loc) = [[0]]@x; lemma l: N(?) = 0;",
        "net N(x: Loc) = ({? -> A}, nsnd(m, x)).0; lemma l: N(A) = 0;",
    ]));
}

#[test]
fn warnings() {
    let script = "proc P(me: Loc) = a.sense(me, 0, 0);\nnet Half = [[P(A)]]@A;\nnet N = Half || [[0]]@B || [[0]]@A;\n";
    insta::assert_snapshot!(check(script, &[]).expect(0, "").err);
}

#[test]
fn failed_steps() {
    insta::assert_snapshot!(rcnt(&["check", "tests/cases/false/reasons.rcnt"]).expect(1, "").err);
}

#[test]
fn a_lemma_by_ch5_is_not_used_under_abstract() {
    let (long, short) = ("({? -> B}, nsnd(m, ?)).0 + ({A -> B}, nsnd(m, A)).0", "({A -> B}, nsnd(m, A)).0");
    let script = format!(
        "lemma named: {long} = {short} by Ch5;\nlemma lifted: abstract(m, {long}) = abstract(m, {short}) by named;"
    );
    check(&script, &[]).expect(1, "proved   named").expect(1, "refuted  lifted").expect(1, "but not soundly");
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    assert!(!check("net N = M; // \x1b[2J", &[]).expect(2, "unknown name").err.contains('\x1b'));
}

#[test]
fn receiving_does_not_bind() {
    assert!(!check("proc P = rcv(n(x)).P;", &[]).expect(2, "`rcv` binds no variable").err.contains("locations x"));
}
