//! Sorts without a bound, binders over collections, arguments by name, two-way links, `acyclic`, and recursion
//! before a prefix.

use crate::{Folder, HEADER, check, piped, rcnt, read};

fn case(name: &str) -> String {
    read(format!("tests/cases/modelling/{name}.rcnt"))
}

/// Checks the script, and then the certificate that this wrote.
#[track_caller]
fn proves_all(script: &str) {
    let (folder, all) = (Folder::with(&[("s.rcnt", script)]), format!(": {} proved", script.matches("lemma ").count()));
    folder.rcnt(&["check", "s.rcnt", "--explain", "--certificate", "c.cert"]).expect(0, &all);
    folder.rcnt(&["verify", "s.rcnt", "c.cert"]).expect(0, &all);
}

#[track_caller]
fn proves(items: &str) {
    proves_all(&format!("{HEADER}{items}"));
}

#[test]
fn the_cases_give_the_results_in_their_comments() {
    for name in ["conveniences", "list_recursion", "two_way_link"] {
        proves_all(&case(name));
    }
    let run = |script: &str| piped(&["check", "-"], script);
    run(&case("no_self")).expect(2, "a node has no `self`").expect(2, "pass its address as a parameter");

    run(&case("forall_over_set")).expect(2, "try only the members: `forall p in A.cache`");
    proves_all(&case("forall_over_set").replace("forall p: Path . has(A.cache, p) implies", "forall p in A.cache ."));

    run(&case("par_if_blocks")).expect(1, "leave those values out: `par l: Loc if l != D . ...`");
    let mended = case("par_if_blocks").replace(". if(l != D, [[rcv(m).got.0]]@l)", "if l != D . [[rcv(m).got.0]]@l");
    assert_eq!(piped(&["check", "-", "--format", "json"], mended).statuses(), ["proved", "refuted"]);
}

#[test]
fn expressions_have_their_documented_values() {
    let truths = [
        "min({3, 1, 2}) == 1 and max({A, C, B}) == C and last([C, A]) == A",
        "get([C, A], 0) == C and get([C, A], 1) == A and get([C], 1, B) == B and get([C], -1, B) == B",
        "{x + 1 for x in [1, 1, 4] if x > 0} == {2, 5} and {k: 0 for k in {A: B}} == {A: 0}",
        "(forall x in tail([A]) . false) and not exists x in tail([A]) . true",
        "forall s in {{1, 2}, {3}}, x in s, b: Bool . has(s, x)",
        "exists x in {?} . x == ?",
        "forall p in [pair(1, {A})], l in p.right . l == A",
        "pair(right: {B}, left: 2) == pair(2, {B}) and pair(2, right: {}) == pair(left: 2, {})",
        "less(y: 1, x: 5) == 4 and less(0, 1) == -1",
        "{3 - 1} == {2} and {{A} - {A}} == {{B} - {B}}",
        "acyclic(x, y . x < y) and not acyclic(x, y . x <= y) and not acyclic(x, y . x != y, [x, 1 % 0])",
        "acyclic(x,y.not (x == B or y != B))",
        "let exists = 1, in = 2, acyclic = 3, only = 4 in exists + in + acyclic == only + 2",
    ];
    let mut script =
        "sort Pair = {pair(left: Nat, right: set(Loc))}; fun less(x: Int, y: Int): Int = x - y;\n".to_owned();
    for (index, truth) in truths.iter().enumerate() {
        script += &format!("lemma l{index}: if({truth}, ({{}}, a).0) = ({{}}, a).0;\n");
    }
    proves(&script);
}

#[test]
fn a_binder_over_a_collection_is_one_over_the_sort_with_a_test() {
    proves(
        "actions v(Loc, Loc);
        proc Wide(s: set(Loc)) = sum x: Loc, y: Loc . if(has(s, x) and has(s - {x}, y), rcv(n(x)).v(x, y).0 + b.0);
        proc Narrow(s: set(Loc)) = sum x in s, y in s - {x} . (rcv(n(x)).v(x, y).0 + b.0);
        lemma sums: forall s: set(Loc) . [[Wide(s)]]@A = [[Narrow(s)]]@A;
        lemma links: forall s: set(Loc) . 0 |= if(exists x in s . {A -> x},
            exists x: Loc . has(s, x) and {A -> x}, forall x: Loc . has(s, x) implies {A -/> x});
        proc Grows(s: set(Loc)) = sum x: Loc . a.Grows(s + {x});
        lemma read: encap(Msg, [[Grows({})]]@A) |= always(if(forall x in A.s . {B -> x},
            forall x: Loc . has(A.s, x) implies {B -> x}, exists x: Loc . has(A.s, x) and {B -/> x}));",
    );
}

#[test]
fn a_receiving_sum_mixes_collections_with_sorts_without_a_bound() {
    proves_all(
        "locations A, B, C; messages pkt(Loc, Nat); actions got(Loc, Nat), idle;
        proc First(s: set(Loc)) = sum x in s, k: Nat . (rcv(pkt(x, k)).got(x, k).0 + idle.0);
        proc Second(s: set(Loc)) = sum k: Nat, x in if(k > 5, s, {}) . rcv(pkt(x, k)).got(x, k).0;
        proc Inner(s: set(Loc)) = sum k: Nat, l: Loc . sum x in s * {l} . rcv(pkt(A, k)).got(x, k).0;
        proc Sender = snd(pkt(A, 7)).0 + snd(pkt(B, 7)).0 + snd(pkt(A, 2)).0;
        net N(which: 1..3, s: set(Loc)) = abstract(Msg, encap(Msg,
            [[Sender]]@B || [[if(which == 1, First(s), if(which == 2, Second(s), Inner(s)))]]@C));
        prop gets(l: Loc, k: Nat) = possibly(can(got(l, k)));
        lemma first: N(1, {A}) |= can(idle) and gets(A, 7) and gets(A, 2) and not gets(B, 7) under {B -> C};
        lemma empty: N(1, {}) |= always(not can(idle + got));
        lemma second: N(2, {A}) |= gets(A, 7) and not gets(A, 2) and not gets(B, 7) under {B -> C};
        lemma inner: N(3, {B, C}) |= gets(B, 2) and gets(C, 7) and not gets(A, 7) under {B -> C};
        lemma equal: N(2, {}) = N(1, {});",
    );
}

#[test]
fn a_par_with_none_left_is_idle_and_no_node() {
    proves(
        "proc P = a.P; net Nobody = par l: Loc if false . [[P]]@l;
        lemma idle: Nobody = [[0]]@A;
        lemma not_zero: Nobody != 0;
        lemma empty: (par l in tail([A]) . [[P]]@l) || [[snd(m).0]]@B = [[snd(m).0]]@B;
        lemma in_order: (par l in [C, A, B] if l != A . [[P]]@l) = [[P]]@C || [[P]]@B by Ch1;
        lemma no_node: [[P]]@A || Nobody |= at(A, P) and not at(B, P);",
    );
    proves_all(
        "messages m(Nat);
        lemma plain: (par l: Loc . [[0]]@l) = 0;
        lemma hears: encap(Msg, ({}, nsnd(m(3), ?)).0 || par l: Loc if true . [[0]]@l) |= can(m(3));",
    );
    check("messages w(Nat); lemma l: forall x . x || (par l: Loc if false . 0) = x;", &[])
        .expect(3, "the idle network");
    let expansion = piped(&["expand", "-", "[[a.0]]@A || par l: Loc if false . 0"], HEADER).expect(0, "").out;
    proves(&format!("lemma pasted: {expansion};"));
}

#[test]
fn arguments_by_name_keep_the_other_variables() {
    proves(
        "actions v(Nat, Nat);
        proc Named(x: Nat, y: Nat) = if(x < 2, v(x, y).Named(x: x + 1), let y = 7 in b.Shown(x: 0));
        proc Plain(x: Nat, y: Nat) = if(x < 2, v(x, y).Plain(x + 1, y), b.Shown(0, 7));
        proc Shown(y: Nat, x: Nat) = v(x, y).0;
        proc Bare(x: Nat, y: Nat) = let x = x + 1 in b.Shown;
        lemma bare: [[Bare(0, 5)]]@A = [[b.v(1, 5).0]]@A;
        lemma differs: [[Named(y: 5, x: 0)]]@A != [[Plain(0, 5)]]@A;
        lemma same: [[Named(y: 5, x: 0)]]@A = [[v(0, 5).v(1, 5).b.v(0, 7).0]]@A;",
    );
}

#[test]
fn links_can_be_typed_as_they_are_printed() {
    proves(
        "lemma both: ({A - B - C}, a).0 = ({A -> B, B -> A, C, C -> B}, a).0 by Ch1;
        lemma repeated: ({A - B, C}, a).0 = ({A - B, A - C}, a).0 by Ch1;",
    );
    for (claim, count) in [
        ("0 !|= {A - B}", "fails on 48 of 64"),
        ("0 |= {B -> A, A -/> C, C -/> B} under only {A - B, B -> C}", "holds on 1 of 1"),
        ("0 <= 0 under only {}", "holds on 1 of 1"),
        ("forall l: Loc . 0 |= l == A or {A -> l, l -/> A} under only {A -> l}", "holds on 3 of 3"),
        ("0 |= false under only {A -> B}, symmetric", "no topology meets `under`"),
    ] {
        check(&format!("lemma l: {claim};"), &[]).expect(0, count);
    }
    piped(&["simulate", "-", "0", "--topology", "{A - B}", "--random", "1"], HEADER).expect(0, "A - B");
}

#[test]
fn acyclic_counts_the_graphs_without_a_cycle_and_names_one() {
    // There are 25 such graphs on three labelled nodes, and 543 on four.
    let claim = "lemma l: 0 |= acyclic(x, y . x != y and {x -> y});";
    check(claim, &[]).expect(1, "fails on 39 of 64");
    check(&format!("locations D; {claim}"), &[]).expect(1, "fails on 3,553 of 4,096");
    let ring = "proc P(next: Loc, other: Nat) = 0; prop calm = acyclic(x, y . x.next == y);
        lemma l: [[P(C, 0)]]@A || [[P(C, 1)]]@B || [[P(B, 2)]]@C |= calm;";
    let run = check(ring, &[]).expect(1, "the cycle B -> C -> B").expect(1, "C.next = B");
    assert!(!run.out.contains("A.next"), "{}", run.out);
    let report = check(ring, &["--format", "json"]).json();
    assert_eq!(report["lemmas"][0]["witness"]["fault"]["cycle"], serde_json::json!(["B", "C"]));
    check("lemma l: 0 |= acyclic(x, y . x == B and y == B);", &[]).expect(1, "the cycle B -> B");
}

#[test]
fn the_order_of_a_set_of_addresses_rules_out_symmetry() {
    let script = |chosen: &str| {
        format!(
            "locations A, B, C; messages m(Loc);
            proc P(me: Loc, all: set(Loc)) = if(me == {chosen}, snd(m(me)).0);
            lemma l: encap(Msg, par l: Loc . [[P(l, {{k for k: Loc}})]]@l) |= can(m);"
        )
    };
    piped(&["check", "-"], script("if(has(all, me), me, ?)")).expect(0, "up to symmetry");
    for chosen in ["min(all)", "max(all)"] {
        let run = piped(&["check", "-"], script(chosen)).expect(0, "holds on 64 of 64");
        assert!(!run.out.contains("symmetry"), "{}", run.out);
    }
}

#[test]
fn symmetry_hides_no_error_behind_the_order_of_a_set() {
    // Each is an error only where the test fails for B and holds for C. On the mirror image, B decides first.
    for test in ["{A -> x}", "{A -/> x}", "x.knows", "not x.knows"] {
        let items = format!(
            "proc P(knows: Bool) = rcv(m).P(true); proc Source(others: set(Loc)) = snd(m).Done; proc Done(others: set(Loc)) = 0;
            net N = encap(Msg, [[Source({{B, C}})]]@A || [[P(false)]]@B || [[P(false)]]@C);
            lemma l: N |= always((forall x in A.others . not ({test})) or exists x in A.others . {test} or 1 % 0 == 0);"
        );
        check(&items, &[]).expect(2, "remainder by 0");
        check(&items.replace("1 % 0", "1"), &[]).expect(0, "up to symmetry");
    }
}

#[test]
fn recursion_before_a_prefix_must_end() {
    proves(
        "actions v(Nat);
        proc Down(k: Nat) = v(k).0 + if(k > 0, Down(k - 1));
        proc Even(s: set(Loc)) = sum x in s . sense(x, snd(n(x)).0, Odd(s - {x}));
        proc Odd(s: set(Loc)) = if(s == {}, b.0, Even(s));
        net Line(s: set(Loc)) = let l = min(s) in if(size(s) > 1, [[a.0]]@l || Line(s - {l}), [[a.0]]@l);
        lemma down: [[Down(2)]]@A = [[v(0).0 + v(1).0 + v(2).0]]@A;
        lemma mutual: [[Even({B, C})]]@A = [[sense(B, snd(n(B)).0, sense(C, 0, b.0)) + sense(C, snd(n(C)).0, 0)]]@A;
        lemma line: Line({A, B, C}) = par l: Loc . [[a.0]]@l;",
    );
    for (items, cause) in [
        ("proc P(k: Nat) = a.0 + if(true, P(k + 1));", "nest more than 1,000 deep"),
        ("proc P(k: Nat) = a.0 + if(k < 2, P(1 - k));", "P(0) calls itself"),
        ("proc P(k: Nat) = sense(B, a.0, if(true, P(k * 1)));", "P(0) calls itself"),
        (
            "proc P(k: Nat) = sum x: 0..99 . (rcv(w(x)).0 + if(x == 5, P(k + 0))); messages w(0..99);",
            "P(0) calls itself",
        ),
        ("proc P(k: Nat) = a.0 + P(k + 1);", "or an `if` that ends the recursion"),
        ("proc P(k: Nat) = if(k > 0, P(k));", "the cycle P passes no prefix"),
    ] {
        for claim in ["[[P(0)]]@A = [[a.0]]@A", "[[P(0)]]@A = [[a.0]]@A by Dep, Unfold", "[[P(0)]]@A |= can(a)"] {
            check(&format!("{items} lemma l: {claim};"), &[]).expect(2, cause);
        }
    }
}

#[test]
fn a_declared_name_hides_a_built_in_one() {
    let folder = Folder::with(&[
        ("main.rcnt", "import \"other.rcnt\"; sort Nat = 0..1; sort Int = {small(last: Nat)};
            fun last(q: list(Nat, 2)): Nat = 0;
            lemma l: if(acyclic(one, two . last == 1) and last([1]) == 0 and size({k for k: Nat}) == 2, ({}, only).0) != 0;"),
        ("other.rcnt", "const one = 1; const two = small(1); actions only; fun acyclic(k: Nat, b: Bool): Bool = b;"),
    ]);
    folder.rcnt(&["check", "main.rcnt"]).expect(0, "1 proved");
}

#[test]
fn listing_a_sort_without_a_bound_is_an_error_at_the_binder() {
    for (items, binder) in [
        ("lemma l: sum k: Nat . if(k < 2, ({}, a).0) = 0;", "k: Nat"),
        ("lemma l: par q: list(Bool) . 0 = 0;", "q: list"),
        ("lemma l: 0 |= forall l: Loc, k: Int . k == k;", "k: Int"),
        ("lemma l: 0 |= exists k: set(Nat) . {A -> B};", "k: set"),
        ("const K = {k for k: Nat if k < 2};", "k: Nat"),
        ("lemma l: forall t: map(Loc, Nat) . if(t == {}, 0) = 0;", "t: map"),
        (
            "messages w(Nat); lemma l: encap(Msg, [[snd(w(1)).0]]@A || [[sum k: Nat . rcv(w(k + 1)).0]]@B) = 0;",
            "k: Nat",
        ),
        ("messages w(Nat); lemma l: encap(Msg, [[sum k: Nat . if(k > 1, rcv(w(k)).0, a.0)]]@B) = 0;", "k: Nat"),
    ] {
        let error = &check(items, &["--format", "json"]).expect(2, "has no bound").json()["diagnostics"][0];
        assert_eq!(error["column"], items.find(binder).unwrap() + 1, "{items}");
    }
    check("messages w(Nat); lemma l: [[0]]@A = [[0]]@B;", &[]).expect(3, "`w` has no bound");
    // All instances that a script can name are not all that there are.
    proves("messages w(list(0..0)); lemma l: encap({w([]), w([0])}, ({}, nrcv(w([0, 0]))).0) != 0;");
}

#[test]
fn errors_name_their_cause() {
    for (items, cause) in [
        ("net N(k: Nat) = ({}, a).N(k * 1000000); lemma l: N(1) = 0;", "does not fit in 64 bits"),
        ("sort Seq = Nat; net N(k: Seq) = ({}, a).N(k - 1); lemma l: N(1) = 0;", "-1 is outside the sort Seq = Nat"),
        ("const K = min({A} - {A});", "the empty set has no `min`"),
        ("const K = last(tail([A]));", "the empty list has no last item"),
        ("const K = get([A], 1);", "the list [A] has no item 1"),
        ("const K = max([A]);", "expected a set of numbers, addresses or constants"),
        ("const K = forall x in 3 . true;", "expected a list, a set or a map"),
        ("const K = forall x in Loc . true;", "write `x: Loc`"),
        ("const K = forall x in {A}, x in {B} . true;", "`x` is defined twice"),
        ("const K = forall x in {x} . true;", "unknown value `x`"),
        ("proc P(s: set(Loc)) = sum x in s.a.0;", "the first dot that has a space after it"),
        ("proc P = sum x: Loc if x != A . a.0;", "only `par` and `for` take an `if`"),
        ("lemma l: forall x in {A} . 0 = 0;", "a variable of a claim ranges over a sort"),
        ("proc P(x: Nat, y: Nat) = 0; proc Q = P(x: 1);", "no variable `y` is in scope"),
        ("proc P(x: Nat, y: Nat) = 0; proc Q(y: Loc) = P(x: 1);", "the variable `y` is an address"),
        ("proc P(x: Nat, y: Nat) = a.P(1, x: 2);", "the argument `x` of `P` is given twice"),
        ("proc P(x: Nat, y: Nat) = a.P(x);", "`P` takes 2 arguments"),
        ("proc P(x: Nat, y: Nat) = 0; proc Q(x: Nat) = a.P;", "`P` takes 2 arguments"),
        ("proc P(seen: Nat) = a.P(sean: 2);", "did you mean `seen`?"),
        ("proc P(x: Nat) = a.P(x = 2);", "an argument by name is written `P(x: 1)`"),
        ("sort R = {r(x: Nat, y: Nat)}; fun f(y: Nat): R = r(x: 1);", "the argument `y` of `r` is left out"),
        ("const K = size(of: {A});", "the arguments of a built-in have no names"),
        ("lemma l: 0 <= 0 under only {A -/> B};", "`only` takes the single links that are up"),
        ("lemma l: 0 <= 0 under {A - B, B -/> A};", "both up and down"),
        ("lemma l: 0 <= 0 under symmetric {A -> B};", "put a comma after `symmetric`"),
        ("spec S = ({A - B}, a).0;", "a `spec` speaks of paths"),
        ("const K = acyclic(x, y . true, 1);", "a rank between square brackets"),
        ("const K = acyclic(x, y . true, [y]);", "unknown value `y`"),
        ("const K = acyclic(true);", "`acyclic(x, y . condition)`"),
        ("proc P(s: set(Loc)) = 0; lemma l: 0 |= forall x in A.s . can(n(x));", "cannot be carried into a step"),
        ("fun f(s: set(Loc)): set(Loc) = Loc - s;", "`{x for x: Loc if not has(s, x)}`"),
        ("const K = size(Loc);", "`{x for x: Loc}`"),
        ("proc P = if(sense(B), a.0);", "write `sense(B, p, q)`"),
        ("lemma l: 0 |= sense(A, B);", "a formula tests a link with a constraint"),
    ] {
        check(items, &[]).expect(2, cause);
    }
}

#[test]
fn a_script_without_a_lemma_says_what_to_add() {
    let script = "net N = [[a.0]]@A;";
    let advice = "lemma no_deadlock: N |= always(can(Any));";
    check(script, &[]).expect(0, "has no lemma, so nothing was checked").expect(0, advice);
    assert_eq!(check(&format!("{script}{advice}"), &[]).expect(0, "1 proved").err, "");
    assert_eq!(rcnt(&["expand", "proofs/aodv_protocol.rcnt", "0"]).err, "");
}
