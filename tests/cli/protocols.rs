//! The language for whole protocols: constants, records, lists, functions, and sorts too wide to list.

use crate::{Folder, HEADER, check, piped, rcnt, read};
use serde_json::json;

const JOBS: &str = "sort Job = {idle, forward(to: Loc, hops: 0..3), back(to: Loc)};\n";

/// Receives that take their values from the message: behind a prefix, a `sense` and a call.
const WIDE: &str = "locations A, B, C;
    sort W = 0..99999999999;
    sort Job = {idle, job(to: Loc, size: W)};
    messages m(W), k(job: Job, seen: set(Loc), queue: list(W, 3), table: map(Loc, W));
    actions got(W), saw(Msg);
    proc Tx(i: 0..2) = if(i < 2, snd(m(i)).Tx(i + 1), snd(k(job(B, 7), {A}, [1, 2], {A: 3})).0);
    proc Take(me: Loc, x: W) = if(x > 0, rcv(m(x)).got(x).Rx(me));
    proc Rx(me: Loc) = tau.(sum x: W . Take(me, x)) + sense(C, sum y: Msg . if(y is k, rcv(y).saw(y).0), 0);
    net N = abstract(Msg, encap(Msg, [[Tx(0)]]@A || [[Rx(B)]]@B));
    net Swapped = abstract(Msg, encap(Msg, [[Rx(B)]]@B || [[Tx(0)]]@A || [[0]]@C));\n";

#[test]
fn expressions_have_their_documented_values() {
    let truths = [
        "forward(A, 2).hops == 2 and back(B).to == B and idle is idle and not (back(A) is forward)",
        "forward(A, 2) + {hops: 3, to: B} == forward(B, 3)",
        "n(A) is n and n(A) != n(B) and size({x for x: Msg}) == 5",
        "[A] + [] + [B, A] == [A, B, A] and [A, B] != [B, A] and size([A, A]) == 2",
        "head([B, A]) == B and tail([B, A]) == [A] and tail([A]) == [] and has([1, 2], 2)",
        "[[A], []] == [[A]] + [tail([B])] and size({q for q: list(Bool, 2)}) == 7",
        "triangle(Room) == 6 and even(4) and not even(3)",
        "let x = 1, y = x + 1, x = y * 3 in x + y == 8",
        "(forall x: Loc . exists y: Loc . x != y) and not exists x: Loc . x == ?",
        "false implies false implies 1 % 0 == 0",
        "not (true or false implies false)",
        "{x % 2 for x: 0..Room if x > 0} == {0, 1} and {x: x == A for x: Loc if x < C} == {A: true, B: false}",
        "size({x for x: 0..count({A, C})}) == 3 and size({x for x: 0..size({4, 5, 6})}) == 4",
        "let in = 1, is = in, let = is in let == in",
        "exists exists: Bool, implies: Bool . exists implies implies",
        "{for for for: Loc if for != A} == {B, C}",
    ];
    let mut script = format!(
        "{JOBS}const Room = 3;
        fun triangle(x: 0..9): 0..99 = if(x == 0, 0, x + triangle(x - 1));
        fun even(x: 0..9): Bool = x == 0 or odd(x - 1);
        fun odd(x: 0..9): Bool = x != 0 and even(x - 1);
        fun count(s: set(Loc)): 0..3 = size(s);\n"
    );
    for (index, truth) in truths.iter().enumerate() {
        script += &format!("lemma l{index}: if({truth}, ({{}}, a).0) = ({{}}, a).0;\n");
        script += &format!("lemma k{index}: if(not ({truth}), ({{}}, a).0) = 0;\n");
    }
    check(&script, &[]).expect(0, &format!("{} proved", 2 * truths.len()));
}

#[test]
fn terms_have_their_documented_meaning() {
    let script = "actions w(set(Loc), list(Msg, 2)), v(0..2);
        lemma in_order: (par l: Loc . [[a.0]]@l) = [[a.0]]@A || [[a.0]]@B || [[a.0]]@C by Ch1;
        lemma silent: local(A, 0, tau.a.0) = ({}, tau).[[a.0]]@A by Dep6';
        lemma bound: (let x = 1, y = x + 1 in ({}, v(y)).0) = ({}, v(2)).0;
        lemma one: abstract(v(1), ({}, v(1)).({}, v(2)).0) = ({}, tau).({}, v(2)).0 by Abs;
        lemma family: abstract({a, v}, ({}, a).({}, v(1)).({}, b).0) ~ ({}, b).0;
        lemma messages_alone: abstract(Msg, ({}, a).0) = ({}, a).0;
        lemma inside: hide({A, B}, ({}, w({A, B}, [n(A), n(C)])).0) = ({}, w({?}, [n(?), n(C)])).0;";
    assert_eq!(check(script, &[]).expect(0, "7 proved").expect(0, "by Dep6'*").expect(0, "Abs6*").err, "");
}

#[test]
fn errors_name_their_cause() {
    for (items, cause) in [
        ("net N(j: Job) = if(j.hop == 1, 0);", "the fields are `to` and `hops`"),
        ("net N(j: Job) = if(j is forwards, 0);", "did you mean `forward`?"),
        ("lemma l: if(back(A).hops == 1, 0) = 0;", "back(A) has no field `hops`"),
        ("lemma l: if(idle + {to: A} == idle, 0) = 0;", "idle has no field `to`"),
        ("sort T = {leaf, node(T)};", "the sort `T` is made of itself"),
        ("sort T = {one(x: Bool), other(x: Loc)};", "the field `x` has two sorts"),
        ("sort T = {held(Msg)}; messages w(T);", "a message cannot hold a `Msg`"),
        ("net N(x: {yes, no}) = 0;", "an enumeration needs a name"),
        ("const K = L; const L = K;", "needed for its own declaration"),
        ("const K = {1: x for x: Loc};", "the key 1 gets two values, A and B"),
        ("const K = head(tail([A]));", "the empty list has no head"),
        ("fun f(x: Bool): Bool = f(x); lemma l: if(f(true), 0) = 0;", "nest more than 10,000 deep"),
        ("fun f: 0..1 = 2; lemma l: if(f == 2, 0) = 0;", "the result of `f` is 2"),
        ("actions w(map(Loc, Bool)); lemma l: hide({A, B}, ({}, w({A: true, B: true})).0) = 0;", "merges two keys"),
        ("net N = encap(a, 0);", "`abstract` makes an action silent"),
        ("net N(j: Job) = [[0]]@j.to;", "`[[P]]@(s.me)`"),
        ("net N(s: set(Loc)) = if(A in s, 0);", "`has(set, member)`"),
        ("const K = exists x . true;", "`exists x: Sort . ...`"),
        ("const K = if true then 1 else 2;", "`if(condition, a, b)`"),
        ("net N(q: list(Loc, 2)) = hide(q[0], 0);", "a list with `get(list, i)`"),
    ] {
        check(&format!("{JOBS}{items}"), &[]).expect(2, cause);
    }
}

#[test]
fn a_full_list_names_the_node_the_call_and_the_bound() {
    let script = "const Room = 1; proc Queue(q: list(Msg, Room)) = sum x: Msg . rcv(x).Queue(q + [x]);
        lemma l: abstract(Msg, encap(Msg, [[snd(m).snd(n(A)).0]]@A || [[Queue([])]]@B)) <= 0;";
    check(script, &[]).expect(2, "holds at most 1 item").expect(2, "Queue([m])").expect(2, "the node at B");
    check(script, &["--set", "Room=2"]).expect(0, "holds on 64 of 64");
}

#[test]
fn every_command_that_reads_a_script_sets_constants() {
    let script = "const Top = 1; const Twice = 2 * Top; actions v(0..Twice);
        net N = sum x: 0..Top . ({}, v(2 * x)).0; lemma l: N = ({}, v(0)).0 + ({}, v(2)).0 + ({}, v(4)).0;";
    let folder = Folder::with(&[("s.rcnt", script)]);
    let set = |arguments: &[&str]| folder.rcnt(&[arguments, &["--set", "Top=2"]].concat());
    folder.rcnt(&["check", "s.rcnt"]).expect(2, "outside the sort 0..2");
    set(&["check", "s.rcnt", "--certificate", "c.cert"]).expect(0, "1 proved");
    set(&["verify", "s.rcnt", "c.cert"]).expect(0, "1 proved");
    folder.rcnt(&["verify", "s.rcnt", "c.cert", "--set", "Top=3"]).expect(1, "rejected");
    set(&["expand", "s.rcnt", "N"]).expect(0, "v(4)");
    let normal_form = set(&["normalize", "s.rcnt", "N"]).expect(0, "const Top = 2;").out;
    piped(&["check", "-"], normal_form).expect(0, "1 proved");
    for (setting, cause) in
        [("top=2", "did you mean `Top`?"), ("Top=true", "expected a number"), ("Top", "as in Room=4")]
    {
        folder.rcnt(&["check", "s.rcnt", "--set", setting]).expect(2, cause);
    }
}

#[test]
fn a_claim_about_all_values_says_which_it_shows() {
    let script = "actions v(0..2);
        lemma each: forall x: 0..2 . {} |> ({}, v(x)).0 = ({}, v(x)).0;
        lemma cited: ({}, a).({} |> ({}, v(1)).0) = ({}, a).({}, v(1)).0 by each;
        lemma wrong: forall l: Loc, x: 0..2 . ({A -> l}, v(x)).0 = ({A -> l}, v(0)).0;
        lemma counted: forall x: 0..1 . ({}, v(x)).0 <= ({}, v(x)).0;";
    check(script, &[])
        .expect(1, "proved   each  for 3 values of x: by TRes1")
        .expect(1, "refuted  wrong  for l = A, x = 1\n")
        .expect(1, "for 2 values of x: refinement holds on 128 of 128")
        .expect(1, "3 proved, 1 refuted");
    check(script, &["--lemma", "each", "--explain"]).expect(0, "// For x = 2:");
    assert_eq!(check(script, &["--format", "json"]).json()["lemmas"][2]["values"], json!({"l": "A", "x": 1}));
    piped(&["check", "-"], "lemma l: forall x: Loc . hide(x, 0) != 0;").expect(0, "holds for an empty reason");
}

#[test]
fn the_width_of_a_sort_costs_nothing() {
    for top in ["99999", "99999999999"] {
        let script = read("tests/cases/true/wide_sort.rcnt").replace("99999", top);
        let limited = |arguments: &[&str]| piped(&[arguments, &["--max-memory", "64M"]].concat(), &script);
        limited(&["check", "-", "--max-states", "100"]).expect(0, "holds on 2 of 2");
        limited(&["normalize", "-", "N", "--topology", "{A -> B}", "--format", "aut"]).expect(0, "des (0,20,21)");
    }
}

#[test]
fn every_relation_is_decided_and_certified_on_wide_sorts() {
    let lemmas = "lemma rooted: N = Swapped; lemma branching: ({}, tau).N ~ Swapped; lemma refines: N <= Swapped;
        lemma differs: N !~ abstract(got, N); lemma fails: abstract(got, N) !<= 0;";
    let folder = Folder::with(&[("s.rcnt", &format!("{WIDE}{lemmas}"))]);
    folder
        .rcnt(&["check", "s.rcnt", "--explain", "--certificate", "c.cert"])
        .expect(0, "5 proved")
        .expect(0, "Step*")
        .expect(0, "fails on 16 of 64")
        .expect(0, "A sends k(job: job(B, 7), seen: {A}, queue: [1, 2], table: {A: 3})");
    folder.rcnt(&["verify", "s.rcnt", "c.cert"]).expect(0, "5 proved");
}

#[test]
fn what_would_list_a_wide_sort_is_refused_with_advice() {
    piped(&["expand", "-", "[[Rx(B)]]@B"], WIDE).expect(3, "close the network with `encap(Msg, ...)`");
    let lemma = |rules: &str| {
        let claim = "encap(Msg, [[got(1).0]]@A) = ({}, got(1)).encap(Msg, [[0]]@A)";
        piped(&["check", "-"], format!("{WIDE}lemma l: {claim} by {rules};"))
    };
    lemma("Dep, Ecp").expect(3, "with `by Step`");
    lemma("Step").expect(0, "1 proved");
}

#[test]
fn printed_terms_parse_back() {
    let hiding = "proc Hides(idle: Bool, j: Job, none: set(Loc), low: -3..3) = tau.sum x: W . // a comment
        if(idle and j is idle and none == {} and x > low, rcv(m(x)).got(x).0);
        net Odd = encap(Msg, [[Hides(true, idle, {}, -1)]]@B || [[snd(m(5)).0]]@A);\n";
    let script = format!("{WIDE}{hiding}");
    for name in ["N", "Odd"] {
        let print = |arguments: &[&str]| piped(arguments, &script).expect(0, "");
        piped(&["check", "-"], print(&["normalize", "-", name]).out).expect(0, "1 proved");
        let mut claims = vec![
            print(&["expand", "-", name]).out,
            format!("{name} = {}", print(&["normalize", "-", name, "--format", "term"]).out),
        ];
        let states = print(&["normalize", "-", name, "--format", "json"]).json();
        let terms = states["states"].as_array().unwrap().iter().map(|state| state["term"].as_str().unwrap());
        claims.extend(terms.map(|term| format!("{term} = {{}} |> {term}")));
        let lemmas: String =
            claims.iter().enumerate().map(|(index, claim)| format!("lemma l{index}: {claim};\n")).collect();
        piped(&["check", "-"], format!("{script}{lemmas}")).expect(0, &format!("{} proved", claims.len()));
    }
}

#[test]
fn every_export_holds_structured_values() {
    const PLAIN: &str = "saw(k(job(B, 7), {A}, [1, 2], {A: 3}))";
    for (format, value) in [("aut", PLAIN), ("json", PLAIN), ("dot", "saw(k(job(B, 7)"), ("latex", "\\mathit{job}(")] {
        piped(&["normalize", "-", "N", "--format", format], WIDE).expect(0, value);
    }
}

#[test]
fn a_run_gives_changes_by_name() {
    let script = format!(
        "{HEADER}sort Log = {{log(seen: set(Loc), last: map(Loc, Bool), queue: list(Msg, 1))}};
        proc P(s: Log) = sum x: Loc . rcv(n(x)).P(log({{x}}, {{x: true}}, [n(x)])) + if(s.queue != [], a.0);
        lemma l: abstract(Msg, encap(Msg, [[snd(n(C)).0]]@A || [[P(log({{}}, {{}}, []))]]@B)) <= 0;"
    );
    piped(&["check", "-"], &script).expect(1, "B.s.seen: + {C}").expect(1, "B.s.queue: + [n(C)]");
    let step = &piped(&["check", "-", "--format", "json"], &script).json()["lemmas"][0]["witness"]["run"][0];
    let change =
        json!({"node": "B", "path": ["s", "seen"], "text": "+ {C}", "before": {"set": []}, "after": {"set": ["C"]}});
    assert_eq!((&step["node"], &step["changes"][1]), (&json!("A"), &change));
    let queue = json!([{"constructor": "n", "fields": {"0": "C"}}]);
    let fields = json!({"seen": {"set": ["C"]}, "last": {"map": [["C", true]]}, "queue": queue});
    let node = &step["state"]["nodes"][1];
    assert_eq!(
        (&node["call"], &node["arguments"]),
        (&json!("P"), &json!({"s": {"constructor": "log", "fields": fields}}))
    );
}

#[test]
fn aodv_has_its_known_size_and_failures() {
    let script = "import \"proofs/aodv_protocol.rcnt\"; locations A, B, C;";
    let normalize = |options: &[&str]| piped(&[&["normalize", "-", "Aodv(rfc, {A: [C]})"], options].concat(), script);
    assert_eq!(normalize(&["--format", "stats"]).json()["states"], 199);
    piped(&["check", "-"], normalize(&[]).out).expect(0, "1 proved");
    rcnt(&["check", "proofs/aodv_delivery.rcnt", "--lemma", "one_way_links"]).expect(0, "fails on 856 of 1,606");
    rcnt(&["check", "proofs/aodv_delivery.rcnt", "--lemma", "dropped_reply", "--explain"])
        .expect(0, "B.s.inbox: - [rrep(C, B, 0, A, C, 1)]");
}
