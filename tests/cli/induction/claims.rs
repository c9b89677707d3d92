//! What the rule knows, each fact with a near miss; and what it refuses.

use crate::{Run, piped};

const DECLARATIONS: &str = "
    locations A, B;
    messages ping, num(n: Nat), from(who: Loc);
    actions show(0..1);
    proc Idle(n: Nat) = 0;
    net Still = encap(Msg, par l: Loc . [[Idle(0)]]@l);
    proc Ear(n: Nat) = rcv(ping).Ear(n + 1);
    proc Bell(n: Nat) = snd(ping).Bell(n + 1);
    net Ringing(first: Nat) = encap(Msg, [[Bell(first)]]@A || par l: Loc if l != A . [[Ear(first)]]@l);
";

fn check(items: &str) -> Run {
    piped(&["check", "-"], format!("{DECLARATIONS}{items}"))
}

/// In each script, `#` is replaced by the first text, which is proved, and by the second, which is not.
#[track_caller]
fn assert_pairs(pairs: &[(&str, &str, &str)]) {
    for (script, right, wrong) in pairs {
        let run = check(&script.replace('#', right));
        assert_eq!(run.status, 0, "{script} with {right}\n{}", run.all());
        let run = check(&script.replace('#', wrong));
        assert!(
            run.status != 0 && !run.out.contains("proved   l ") && run.out.contains(" l"),
            "{script} with {wrong}\n{}",
            run.all()
        );
    }
}

#[test]
fn addresses_are_ordered_finite_and_perhaps_more_than_declared() {
    assert_pairs(&[
        ("lemma l: Still |= always(forall x: Loc . x == A or x == B) # by induction;", "", "under any_size"),
        ("lemma l: Still |= always(forall x: Loc . A <= x) # by induction;", "", "under any_size"),
        ("lemma l: Still |= always(not exists x: Loc . A < x and x < B) # by induction;", "", "under any_size"),
        ("lemma l: Still |= always(#) under any_size;", "A < B", "B < A"),
        ("lemma l: Still |= always(exists x: Loc . forall y: Loc . y # x) under any_size;", "<=", "<"),
        ("lemma l: Still |= always(forall x: Loc, y: Loc . x < y or y < x #) under any_size;", "or x == y", ""),
        ("lemma l: Still |= always(max({x for x: Loc}) # B) under any_size;", ">=", "=="),
    ]);
}

#[test]
fn topologies_meet_under_and_paths_follow_links() {
    let claim = |formula: &str, under: &str| {
        format!("lemma l: Still |= always(Any + Move, {formula}) under any_size, {under};")
    };
    assert_pairs(&[
        (&claim("forall x: Loc . {A -> x, x -> B} implies #", "{}"), "{A ->* B}", "{B ->* A}"),
        (&claim("forall x: Loc . {x -> A} implies {A -> x}", "#"), "symmetric", "connected"),
        (&claim("forall x: Loc . x != A implies {x ->* A}", "#"), "connected", "{A - B}"),
        (&claim("forall x: Loc . {A -> x} implies x == B #", "only {A -> B}"), "or x == A", ""),
        (&claim("forall x: Loc . # {x ->* A}", "connected"), "x == A or", ""),
    ]);
}

#[test]
fn broadcast_and_sense_are_exact_unless_lossy() {
    let near = "forall x: Loc . {A -> x} implies x.n == A.n";
    let sensing =
        "proc S(n: Nat) = sense(B, tau.S(0), tau.S(1)); lemma l: encap(Msg, [[S(0)]]@A) |= always(A.n == 0) under";
    let choosing = "proc C(n: Nat) = # + sum k: Nat . if(k > n, rcv(ping).C(k));
        lemma l: encap(Msg, [[Bell(0)]]@A || [[C(0)]]@B) |= always(B.n >= A.n) under {A -> B} by induction;";
    assert_pairs(&[
        (&format!("lemma l: Ringing(0) |= always({near}) under any_size #;"), "", ", lossy"),
        (&format!("lemma l: Ringing(0) |= always(Any #, {near}) under any_size;"), "", "+ Move"),
        (
            "lemma l: Ringing(0) |= always(forall x: Loc . x != A and {#} implies x.n == 0) under any_size;",
            "A -/> x",
            "x -/> A",
        ),
        (&format!("{sensing} {{A -> B}} # by induction;"), "", ", lossy"),
        (&format!("{sensing} {{#}} by induction;"), "A -> B", "B -> A"),
        (choosing, "rcv(ping).C(n + 1)", "rcv(ping).C(n)"),
        (
            "proc E(n: Nat) = snd(ping).E(n) + rcv(ping).E(1); lemma l: encap(Msg, [[E(0)]]@A #) |= always(A.n == 0) by induction;",
            "",
            "|| [[E(0)]]@B",
        ),
    ]);
}

#[test]
fn no_step_and_no_formula_may_reach_an_error() {
    let claim = |process: &str| {
        format!(
            "proc P(n: 0..1, q: list(Nat, 1)) = {process}; lemma l: encap(Msg, [[P(0, [])]]@A || [[snd(num(1)).0]]@B) |= always(true) by induction;"
        )
    };
    assert_pairs(&[
        (&claim("tau.P(#, q)"), "1 - n", "n + 1"),
        (&claim("show(#).0"), "n", "n + 1"),
        (&claim("if(#, tau.P(n, q + [0]))"), "q == []", "true"),
        (&claim("if(# head(q) > 0, 0)"), "q != [] and", ""),
        (&claim("sense(B, 0, let x = # in 0)"), "get(q, 0, 0)", "last(q)"),
        (&claim("sum k: Nat . rcv(num(k)).P(k #, q)"), "", "+ 1"),
        (&claim("sum m: Msg . if(m.n > 0 #, rcv(m).0)"), "", "and m.who == A"),
        (&claim("rcv(num(n - #)).0"), "0", "1"),
        ("lemma l: encap(Msg, [[Idle(0)]]@A) |= always(#.n == 0) by induction;", "A", "B"),
        ("lemma l: forall m: map(Loc, Nat) . Still |= always(get(m, A #) >= 0) by induction;", ", 0", ""),
        ("lemma l: forall k: # . Ringing(k) |= always(true) by induction;", "Nat", "Int"),
        ("lemma l: encap(Msg, [[Idle(0)]]@A || [[Idle(1)]]@#) |= always(true) by induction;", "B", "A"),
        ("lemma l: encap(Msg, par x in [A, #] . [[Bell(0)]]@x) |= always(true) by induction;", "B", "A"),
    ]);
}

#[test]
fn an_error_that_exploration_meets_is_not_passed_over() {
    // A sum with this many variables is written out, so its condition also meets the values that are never sent.
    let names: Vec<String> = (0..64).map(|index| format!("x{index}")).collect();
    let (binders, names) = (names.join(": 0..0, "), names.join(", "));
    let wide =
        |first| format!("sum x: 0..1, {binders}: 0..0 . if(get({{0: true}}, x), rcv(k({first}, x, {names})).P(n))");
    let (wide_message, wide_sender) =
        (format!("k(Bool, 0..1{})", ", 0..0".repeat(64)), format!("snd(k(true{})).0", ", 0".repeat(65)));
    for (message, summand, sender, induction) in [
        ("k(to: Loc)", "sum x: Msg . sense(x.to, 0, 0)", "0", "those with `?`"),
        ("k(to: Loc)", "sum x: Msg . if(get({A: true, B: true}, x.to), rcv(k(x.to)).P(n))", "0", "those with `?`"),
        (&wide_message, &wide("true"), "0", "0 proved"),
        (&wide_message, &format!("sum y: Bool . {}", wide("y")), &wide_sender, "0 proved"),
    ] {
        let script = format!(
            "locations A, B; messages {message}; proc P(n: 0..1) = tau.P(n) + {summand};
            lemma l: encap(Msg, [[P(0)]]@A || [[{sender}]]@B) |= always(A.n == 0)"
        );
        piped(&["check", "-"], format!("{script};")).expect(2, "0 proved");
        let run = piped(&["check", "-"], format!("{script} by induction;"));
        assert!(run.status != 0 && run.all().contains(induction), "{}", run.all());
    }
}

#[test]
fn comparing_values_that_share_their_parts_counts_as_work() {
    let (mut sorts, mut values) = ("sort S0 = {c0(Bool)};".to_owned(), "x0 = c0(A.n == 0)".to_owned());
    for level in 1..15 {
        let six = |name: &str| vec![format!("{name}{}", level - 1); 6].join(", ");
        sorts += &format!("sort S{level} = {{c{level}({})}};", six("S"));
        values += &format!(", x{level} = c{level}({})", six("x"));
    }
    check(&format!("{sorts} lemma l: Still |= always(let {values} in x14 == x14) by induction;")).expect(3, "limit");
}

#[test]
fn a_node_has_reached_the_call_that_ends_its_prefixes() {
    assert_pairs(&[
        (
            "proc P(n: Nat) = tau.snd(ping).P(#); lemma l: encap(Msg, [[P(0)]]@A) |= always(A.n == 0) by induction;",
            "n",
            "n + 1",
        ),
        (
            "proc P = tau.(snd(ping).P + tau.P); lemma l: encap(Msg, [[P]]@A) |= always(at(A, P) #) by induction;",
            "or true",
            "",
        ),
    ]);
}

#[test]
fn a_rank_must_rise_and_have_a_value() {
    let claim = |acyclic: &str| {
        format!("lemma l: forall m: map(Loc, Nat) . Still |= always(acyclic(x, y . {acyclic})) under any_size;")
    };
    assert_pairs(&[
        (&claim("x # y, [x]"), "<", "<="),
        (&claim("x < y #, [0, x]"), "", "or x == B and y == A"),
        (&claim("x < y, [#]"), "x, get(m, x)", "get(m, x) - get(m, x), x"),
    ]);
}

#[test]
fn a_citation_must_be_proved_for_this_term_and_these_topologies() {
    let cites = |cited: &str, term: &str, under: &str| {
        format!("lemma c: {cited}; lemma l: {term} |= always(B.n <= A.n + 1) under {under} by induction, c;")
    };
    let bound = "|= always(B.n <= A.n)";
    check(&cites(&format!("forall k: Nat . Ringing(k) {bound} under any_size"), "Ringing(3)", "any_size"))
        .expect(0, "2 proved");
    check(&cites(&format!("Ringing(0) {bound} under {{A ->* B}} by induction"), "Ringing(0)", "{A -> B}"))
        .expect(0, "2 proved");
    for (cited, term, under, reason) in [
        (format!("Ringing(0) {bound} by induction"), "Ringing(0)", "any_size", "the declared addresses alone"),
        (format!("Ringing(0) {bound} by induction"), "Ringing(0)", "lossy", "does not allow for loss"),
        (format!("Ringing(0) {bound} by induction"), "Ringing(1)", "{}", "other arguments, or fewer topologies"),
        (format!("forall k: 0..2 . Ringing(k) {bound} by induction"), "Ringing(3)", "{}", "other arguments"),
        (format!("Ringing(0) {bound} under symmetric by induction"), "Ringing(0)", "{}", "fewer topologies"),
        (format!("Still {bound}"), "Ringing(0)", "{}", "another term"),
        ("Ringing(0) |= true".to_owned(), "Ringing(0)", "{}", "no invariant"),
        ("0 = 0".to_owned(), "Ringing(0)", "{}", "cites only invariants"),
    ] {
        check(&cites(&cited, term, under)).expect(2, reason);
    }
    check("lemma c: Still |= always(true); lemma l: Still |= always(Any + Move, true) by induction, c;")
        .expect(2, "do not move");
    check("lemma c: Still |= always(false); lemma l: Still |= always(false) by induction, c;")
        .expect(1, "`c`, which is not proved");
}

#[test]
fn an_explored_acyclic_says_nothing_about_its_rank() {
    let script = "proc P(to: Loc, n: 0..1) = 0; net N = encap(Msg, [[P(B, 0)]]@A || [[P(B, 0)]]@B);
        lemma c: N |= always(acyclic(x, y . x != y and x.to == y, [x.n])); lemma l: N |= always(#) by induction, c;";
    assert_pairs(&[(script, "not (A.to == B and B.to == A)", "false")]);
}

#[test]
fn what_induction_cannot_take_is_refused_with_its_place() {
    let formula =
        |formula: &str| format!("lemma l: forall s: set(Loc), n: Nat . Still |= always({formula}) under any_size;");
    for (script, message) in [
        (formula("size(s) >= 0"), "the `size` of a set or a map"),
        (formula("n * n >= 0"), "a product of two variables"),
        (formula("1 % (n + 1) >= 0"), "a remainder by a variable"),
        (formula("forall t: set(Loc) . t == s"), "all values of `set(Loc)`"),
        (formula("forall m: Msg . m is from implies m.who <= max({x for x: Loc})"), "those with `?`"),
        (formula("not has(s, ?)"), "about `?`"),
        (formula("can(Any)"), "a step operator"),
        (formula("acyclic(x, y . x < y)"), "without a rank"),
        (formula("not acyclic(x, y . x < y, [0])"), "in this position"),
        (formula("max({k for k: Nat}) < 0"), "without a bound"),
        (format!("fun f(n: Nat): Nat = if(n == 0, 0, f(n - 1)); {}", formula("f(n) == 0")), "`f`, which calls itself"),
        (format!("const Count = size({{x for x: Loc}}); {}", formula("Count == 2")), "a constant that ranges over `Loc`"),
        ("lemma l: forall s: set(set(Loc)) . Still |= always(s == s) by induction;".to_owned(), "in its keys"),
        ("lemma l: Still |= possibly(true) by induction;".to_owned(), "another form"),
        ("lemma l: Still |= always(Any + LinkDown, true) by induction;".to_owned(), "another form"),
        ("lemma l: Still !|= always(false) by induction;".to_owned(), "go with `|=` only"),
        ("lemma l: Still <= Still under any_size;".to_owned(), "go with `|=` only"),
        ("lemma l: [[Ear(0)]]@A |= always(A.n == 0) by induction;".to_owned(), "a closed network"),
        ("lemma l: encap(Msg, abstract(ping, [[Ear(0)]]@A)) |= always(A.n == 0) by induction;".to_owned(), "a closed network"),
        ("lemma l: encap(Msg, hide(A, [[0]]@A)) |= always(true) by induction;".to_owned(), "this is a `hide`"),
        ("lemma l: encap(Msg, par i: 0..1 . [[Bell(0)]]@A) |= always(true) by induction;".to_owned(), "not the address"),
        ("proc P = tau.(if(true, Idle(0)) + if(false, P)); lemma l: encap(Msg, [[P]]@A) |= always(not at(A, Idle)) by induction;".to_owned(), "may shrink"),
    ] {
        check(&script).expect(2, message).expect(2, "<stdin>:");
    }
}

#[test]
fn the_witness_of_an_exists_may_be_the_variable_around_it() {
    let script = |relation: &str| {
        format!(
            "locations A; messages value(n: Nat);
             proc P(own: Nat, best: Nat) = snd(value(best)).P + sum n: Nat . rcv(value(n)).P(best: max(best, n));
             lemma l: forall first: map(Loc, Nat) . encap(Msg, par l: Loc . [[P(get(first, l, 0), get(first, l, 0))]]@l)
               |= always(forall l: Loc . exists k: Loc . l.best {relation} k.own) under any_size;"
        )
    };
    piped(&["check", "-"], script("==")).expect(0, "proved");
    piped(&["check", "-"], script("<")).expect(1, "refuted");
}

#[test]
fn huge_invariants_and_states_stop_at_a_limit() {
    let claim = |sort: &str, formula: &str| {
        format!(
            "locations A; proc P(v: {sort}) = tau.P(v);
             lemma l: forall v: {sort} . encap(Msg, [[P(v)]]@A) |= always({formula}) under any_size;"
        )
    };
    let conjuncts: Vec<String> = (0..7000).map(|number| format!("A.v + {number} >= 0")).collect();
    piped(&["check", "-"], claim("Nat", &conjuncts.join(" and "))).expect(3, "too large");
    let record = |level: usize| format!("sort R{0} = {{r{0}(R{1}, R{1}, R{1}, R{1})}};", level + 1, level);
    let records: String = (0..14).map(record).collect();
    piped(&["check", "-"], format!("sort R0 = Nat; {records} {}", claim("R14", "true"))).expect(3, "too large");
}

#[test]
fn a_prop_that_is_cited_is_told_from_an_unknown_lemma() {
    let script = "locations A; prop sane = true; lemma l: [[0]]@A |= always(true) by induction, sane;";
    piped(&["check", "-"], script).expect(2, "add it to the invariant with `and`");
}
