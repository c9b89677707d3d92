//! Large scripts end, without overflowing the stack, and those past a limit are refused.

use crate::{Folder, HEADER, check, piped};

const MANY: usize = 100_000;

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn a_long_sum() {
    let sum = numbered(MANY, |index| format!(" + ({{}}, v({index})).0"));
    let script = format!(
        "actions v(0..{MANY}); net N = 0{sum}; spec S = sum k: 1..{MANY} . ({{}}, v(k - 1)).0;
        lemma l: N = sum k: 1..{MANY} . ({{}}, v(k - 1)).0; lemma r: N <= S;"
    );
    check(&script, &[]).expect(0, "2 proved");
}

#[test]
fn a_long_chain() {
    let script = format!("net N = {}0; lemma l: N != ({{}}, a).N;", "({}, a).".repeat(MANY));
    check(&script, &["--explain"]).expect(0, "99,991 more rounds");
}

#[test]
fn many_definitions_that_each_add_a_summand() {
    let definitions = numbered(MANY, |index| format!("net N{index} = N{} + ({{}}, v({index})).0;\n", index + 1));
    let script = format!(
        "actions v(0..{MANY}); {definitions} net N{MANY} = 0; lemma l: N0 = sum k: 1..{MANY} . ({{}}, v(k - 1)).0;"
    );
    check(&script, &[]).expect(0, "1 proved");
}

#[test]
fn definitions_that_each_use_the_last_one_twice() {
    for (keyword, first, body, claim) in [
        ("net", "0", "({}, a).# + ({}, b).#", "D200 != D199"),
        ("net", "0", "# || #", "D200 = 0"),
        ("net", "({}, a).0", "{A -> B} |> # + {A -/> B} |> #", "D200 = D0"),
        ("proc", "rcv(m).a.0", "sense(B, #, 0) + #", "[[D200]]@A = [[D0]]@A"),
    ] {
        let definitions =
            numbered(200, |index| format!("{keyword} D{} = {};\n", index + 1, body.replace('#', &format!("D{index}"))));
        check(&format!("{keyword} D0 = {first};\n{definitions}lemma l: {claim};"), &[]).expect(0, "1 proved");
    }
}

#[test]
fn a_long_linear_specification_is_minimised() {
    let definitions = numbered(25_000, |index| format!("net N{index} = ({{}}, a).N{};\n", index + 1));
    let stats = piped(
        &["normalize", "-", "N0", "--minimize", "--format", "stats"],
        format!("{HEADER}{definitions}net N25000 = 0;"),
    );
    assert_eq!(stats.json()["classes"], 25_001);
}

#[test]
fn the_most_addresses_are_counted_exactly() {
    let locations =
        |count: usize| format!("locations L{}; actions a;", numbered(count - 1, |index| format!(", L{index}")));
    let claim = "spec S = ({}, a).0; lemma l: ({L -> L62}, a).0 !<= S;";
    let report = piped(&["check", "-", "--format", "json"], locations(64) + claim).expect(0, "proved").json();
    assert_eq!(
        report["lemmas"][0]["failing_topologies"],
        (num_bigint::BigUint::from(1u8) << (64 * 63 - 1u32)).to_string()
    );
    let paths = "spec S = ({L ->* L0}, a).0; lemma l: ({L -> L0}, a).0 <= S";
    piped(&["check", "-"], format!("{}{paths} under {{L -> L0}};", locations(32))).expect(0, "proved");
    piped(&["check", "-"], format!("{}{paths};", locations(32))).expect(3, "narrow the claim");
    piped(&["check", "-"], locations(65)).expect(2, "at most 64 addresses");
}

#[test]
fn input_past_a_limit_is_refused() {
    check(&format!("proc P = {}0;", "a.".repeat(250_001)), &[]).expect(2, "nested more than 250,000 deep");
    check(&format!("net N = {};", "(".repeat(300_000)), &[]).expect(2, "nested more than 250,000 deep");
    check(&format!("net N = 0{};", " || 0".repeat(250_001)), &[]).expect(2, "nested more than 250,000 deep");
    check(&format!("sort S = {}Loc{};", "set(".repeat(MANY), ")".repeat(MANY)), &[]).expect(2, "nested too deep");
    piped(&["normalize", "benches/models/relay_2.rcnt", "Network", "--format", "term"], "")
        .expect(3, "more than 200,000 prefixes");
}

/// Such a space is proved in bulk, and with a certificate step by step.
#[test]
fn large_spaces_get_the_verdicts_and_classes_that_a_kept_proof_gives() {
    let script = "
        locations A, B; actions a, b;
        net Up(k: 0..2999) = ({A -> B}, tau).Up(k) + ({}, tau).Mid(k) + if(k % 7 == 0, ({A -> B}, b).0);
        net Mid(k: 0..2999) = ({A -> B}, a).Up((k + 1) % 2996) + ({A -/> B}, a).Up((k + 1) % 2996) + if(k % 7 == 0, ({A -> B}, b).0);
        net Small(k: 0..6) = ({}, a).Small((k + 1) % 7) + if(k == 0, ({A -> B}, b).0);
        lemma related: Up(0) ~ Small(0);
        lemma not_at_root: Up(0) != Small(0);
        lemma behind: Mid(0) = Small(0);
        lemma shifted: Up(1) !~ Small(0);";
    let folder = Folder::with(&[("s.rcnt", script)]);
    folder.rcnt(&["check", "s.rcnt"]).expect(0, "4 proved");
    folder.rcnt(&["check", "s.rcnt", "--certificate", "c"]).expect(0, "4 proved");
    for (term, states) in [("Up(0)", 9), ("Mid(0)", 8)] {
        let stats = folder.rcnt(&["normalize", "s.rcnt", term, "--minimize", "--format", "stats"]).json();
        assert_eq!((&stats["classes"], &stats["states"]), (&8.into(), &states.into()), "{term}");
    }
}

#[test]
fn a_million_topologies_are_counted_alike_by_a_spec_and_a_formula() {
    let script = "import \"benches/models/relay_3.rcnt\";
        lemma by_spec: Observed !<= Delivery;
        lemma by_formula: Observed !|= {A ->* B, B ->* A} implies always(possibly(can(deliver)));";
    let report = piped(&["check", "-", "--format", "json"], script).expect(0, "proved").json();
    for lemma in report["lemmas"].as_array().unwrap() {
        assert_eq!((&lemma["failing_topologies"], &lemma["topologies"]), (&"224694".into(), &"1048576".into()));
    }
}

#[test]
fn long_lists_over_one_value_are_not_listed() {
    let sorts = "sort U = {u}; sort L = list(U, 900000); sort R = {r(L)};";
    for (status, items) in [
        (3, "lemma l: sum x: L . ({}, a).0 = ({}, a).0;"),
        (3, "lemma l: par x: R . 0 = 0;"),
        (3, "messages q(L); lemma l: [[0]]@A |= can(Any);"),
        (3, "lemma l: encap(Msg, [[snd(m).0]]@A || [[sum x: L, y: Msg . if(x == [], rcv(y).0)]]@B) |= can(m);"),
        (2, "lemma l: 0 |= forall x: R . x == x;"),
        (2, "lemma l: forall x: L . 0 |= x == x;"),
    ] {
        check(&format!("{sorts} {items}"), &[]).expect(status, "lists of up to 900,000 items, and the limit is 1,000");
    }
    let unlisted = "messages q(L); proc Sink = sum x: L . rcv(q(x)).if(size(x) == 2, a.0);
        lemma l: encap(Msg, [[snd(q([u, u])).0]]@A || [[Sink]]@B) |= possibly(can(a)) under {A -> B};
        lemma longest: 0 |= size({size(x) for x: list(U, 1000)}) == 1001;";
    check(&format!("{sorts} {unlisted}"), &[]).expect(0, "2 proved");
}

#[test]
fn a_wide_sort_beside_an_empty_one_is_not_listed() {
    for sort in ["map(0..4000000000, Loc)", "{u, c(0..4000000000, Msg)}"] {
        let script = format!("sort S = {sort}; lemma l: 0 |= size({{x for x: S}}) == 1;");
        piped(&["check", "-"], script).expect(0, "1 proved");
    }
}

#[test]
fn each_instance_of_a_claim_gets_its_own_values() {
    // The judge compares the values that are found by their index with those that are listed.
    let sorts = "sort E = {e, f}; sort S = {none, one(Msg), two(Loc, Bool)};";
    for (variables, count) in [
        ("x: set(0..11)", "4,096"),
        ("x: S, y: -1..0", "24"),
        ("x: list(S, 2)", "157"),
        ("x: map(E, S)", "169"),
        ("x: set(Msg), y: E", "64"),
    ] {
        check(&format!("{sorts} lemma l: forall {variables} . 0 |= x == x;"), &[])
            .expect(0, &format!("for {count} values"));
        let distinct = if variables.contains("y:") { "{x: y}" } else { "x" };
        let total = count.replace(',', "");
        check(&format!("{sorts} lemma l: 0 |= size({{{distinct} for {variables}}}) == {total};"), &[])
            .expect(0, "1 proved");
    }
}
