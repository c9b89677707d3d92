//! What `by`, chains and `forall` allow, and what they do not.

use crate::{check, fragments};

fn statuses(items: &str) -> Vec<String> {
    check(items, &["--format", "json"]).statuses()
}

#[test]
fn a_step_works_on_a_sum_in_any_order() {
    let summand = |index: usize| format!("({{}}, v({index})).0");
    let left: Vec<String> = (0..20).map(summand).collect();
    let right: Vec<String> = (0..20).map(|index| format!("({{A -> B}}, v({})).0", index * 7 % 20)).collect();
    let lemma = format!(
        "actions v(0..19); lemma l: {{A -> B}} |> ({}) = {} by TRes1, TRes2;",
        left.join(" + "),
        right.join(" + ")
    );
    check(&lemma, &[]).expect(0, "by TRes1, TRes2");
}

#[test]
fn lemmas_rewrite_both_ways_and_under_binders() {
    let script = "
        lemma commutes: forall x, y . x || y = y || x by Br, S1;
        lemma inside: (rec X . ({}, a).(X || 0)) = rec X . ({}, a).(0 || X) by commutes;
        lemma nothing: forall x . 0 = x | 0 by S;
        lemma both_ways: forall x, y . x | 0 = y | 0 by nothing;
        lemma silent: forall x . ({}, tau).x ~ x by T2;
        lemma behind: ({A -> B}, b).({}, tau).({}, a).0 = ({A -> B}, b).({}, a).0 by silent;
        lemma not_at_root: ({}, tau).({}, a).0 = ({}, a).0 by silent;";
    assert_eq!(statuses(script), ["proved", "proved", "proved", "proved", "proved", "proved", "refuted"]);
}

#[test]
fn a_variable_is_not_captured_by_a_rec() {
    let script = "
        lemma empty: forall x . (rec X . ({}, a).x) = ({}, a).x by Unfold;
        lemma captured: (rec X . ({}, a).X) = ({}, a).0 by empty;
        lemma outer: (rec Y . ({}, b).(rec X . ({}, a).Y)) = rec Y . ({}, b).({}, a).Y by empty;";
    assert_eq!(statuses(script), ["proved", "refuted", "proved"]);
}

#[test]
fn a_failed_lemma_gives_nothing_even_if_it_is_true() {
    let script = "lemma weak: {} |> 0 = 0 by LM3; lemma leaning: ({}, a).({} |> 0) = ({}, a).0 by weak;";
    assert_eq!(statuses(script), ["unproved", "unproved"]);
    check(script, &["--lemma", "leaning"]).expect(1, "`weak` was not proved");
}

#[test]
fn a_forall_lemma_without_by_is_proved_refuted_or_left() {
    let script = "
        lemma provable: forall x, y . encap(m, x + y) | 0 = 0;
        lemma wrong: forall x . x || 0 = x;
        lemma named: forall x . encap(n(B), x) = x;
        lemma hidden: forall x . hide(B, x) = x;
        lemma anonymous: forall x . ({}, nsnd(m, A)).x + ({}, nsnd(m, ?)).x = ({}, nsnd(m, A)).x;
        lemma law: forall x, y, z . (x || y) || z = x || (y || z);
        lemma inductive: forall x . hide(C, {A -> B} |> x) = {A -> B} |> hide(C, x);";
    assert_eq!(statuses(script), ["proved", "refuted", "refuted", "refuted", "proved", "proved", "unproved"]);
    check(script, &["--lemma", "wrong"]).expect(1, "Take x = ({}, nsnd(m, A)).0");
}

#[test]
fn a_failed_step_says_how_the_search_ended() {
    check("lemma l: {} |> 0 = 0 by LM3;", &[]).expect(1, "saturation ended").expect(1, "add TRes5");
    let endless = "net Up(k: 0..9999) = ({}, a).Up((k + 1) % 9999); lemma l: Up(0) = rec X . ({}, a).X by Unfold;";
    check(endless, &[]).expect(1, "the budget ran out").expect(1, "it also needs Step and RSP");
}

#[test]
fn a_chain_with_a_false_step_does_not_refute_a_true_claim() {
    let script = "lemma l: ({}, a).0 = ({}, a).0 proof ({}, a).0 = ({}, b).0 = ({}, a).0 by Ch6 qed";
    assert_eq!(statuses(script), ["unproved"]);
    assert_eq!(check(script, &[]).err.matches("this step is false").count(), 2);
}

#[test]
fn the_derivation_of_a_step_checks_as_a_chain() {
    let definitions = "proc P = sense(B, snd(m).P, rcv(m).0) + a.0; net Loop = ({}, a).({}, tau).Loop;\n";
    for (claim, rules) in [
        ("encap(n, local(A, 0, P)) = ({A -> B}, nsnd(m, A)).encap(n, [[P]]@A) + ({A -> B}, nrcv(m)).0 + ({}, a).encap(n, [[0]]@A)
            + ({A -/> B, ? -> A}, nrcv(m)).encap(n, [[0]]@A) + ({A -/> B, ? -/> A}, nrcv(m)).0", "Dep, TRes, Ecp"),
        ("forall x, y . ({}, a).x || ({}, b).y = ({}, a).(x || ({}, b).y) + ({}, b).(({}, a).x || y)", "Br, LM, S"),
        ("Loop = rec X . ({}, a).X", "Fold, T2"),
        ("({A -> B}, a).0 + ({A -/> B, B -> A}, a).0 = ({B -> A}, a).0 + ({B -/> A, A -> B}, a).0", "Ch7"),
        ("({}, tau).({}, a).0 ~ ({}, a).0", "T2"),
        ("({}, a).0 + 0 = ({}, a).0", "Ch1"),
    ] {
        for option in ["--explain", "--explain=full"] {
            let shown = check(&format!("{definitions}lemma l: {claim} by {rules};"), &[option]).expect(0, "qed").out;
            check(&format!("{definitions}{}", fragments(&shown)), &[]).expect(0, "proved   l");
        }
    }
}

#[test]
fn refinement_warns_of_empty_reasons_and_hints_at_abstraction() {
    let spec = "spec S = ({A ->* B}, a).0;\n";
    check(&format!("{spec}lemma l: 0 <= S under {{A -> B}}, {{A -/>* B}};"), &[])
        .expect(0, "no topology meets `under`");
    check(&format!("{spec}lemma l: 0 <= S under {{A -/> B, C}};"), &[]).expect(0, "owes no action");
    check(&format!("{spec}lemma l: ({{}}, tau).({{}}, a).0 <= S;"), &[]).expect(1, "cover the other topologies");
    check(&format!("{spec}lemma l: [[a.0]]@A <= S;"), &[]).expect(1, "with `encap`");
    check(&format!("{spec}lemma l: encap(Msg, [[snd(m).a.0]]@A) <= S;"), &[]).expect(1, "with `abstract`");
    assert_eq!(check(&format!("{spec}lemma l: ({{}}, a).0 <= S under connected;"), &[]).expect(0, "18 of 18").err, "");
}

#[test]
fn a_link_from_an_address_to_itself_can_fail_a_topology() {
    let script = "spec S = ({}, a).0; lemma l: ({A -> A}, a).0 <= S; lemma k: ({A -> A}, a).0 <= S under {A -> A};";
    check(script, &[]).expect(1, "fails on 64 of 64").expect(1, "holds on 64 of 64");
}

#[test]
fn growing_recursion_is_named() {
    check("net X = ({}, a).(X || X); lemma l: X = 0;", &[]).expect(3, "`X` calls itself inside `||`");
    check("lemma l: (rec Again . ({}, a).hide(A, Again)) <= rec X . ({}, a).X;", &[])
        .expect(3, "`rec Again` calls itself inside `hide`");
    check("net X = ({}, a).(X || X); lemma l: X = ({}, a).(X || X);", &[]).expect(0, "proved");
    check("net T(k: 0..9) = if(k > 0, ({}, a).(T(k - 1) || 0)); lemma l: T(9) != T(8);", &[]).expect(0, "proved");
    check("net X = ({}, a).encap(m, ({}, nrcv(m)).X); lemma l: X = ({}, a).0;", &[]).expect(0, "proved");
    let bounded = "net N = ({}, nrcv(m)).hide(A, N); net K(i: 0..40) = if(i < 40, ({}, nrcv(m)).K(i + 1));";
    check(&format!("{bounded} lemma l: N || K(0) = K(0);"), &[]).expect(0, "proved");
}

#[test]
fn naming_more_rules_breaks_no_step() {
    let script = "
        net Idle = ({}, tau).Idle; net Outer = ({}, a).Inner + ({}, b).Outer; net Inner = ({}, b).Inner;
        lemma S: hide(A, ({}, nsnd(m, B)).0 + ({}, nsnd(m, ?)).0) = ({}, nsnd(m, B)).0 + ({}, nsnd(m, ?)).0 by Res, Ch;
        lemma strong_fold: Idle = rec X . ({}, tau).({}, tau).X by Fold, T2;
        lemma at_root: forall x . encap(n, ({}, nsnd(m, A)).x + ({}, nsnd(m, ?)).x) = ({}, nsnd(m, A)).encap(n, x) by Ecp, Ch5;
        lemma nested: Outer = rec X . ({}, b).X + ({}, a).rec Y . ({}, b).Y by Fold;
        lemma narrowed: forall x . ({? -> B}, nsnd(m, ?)).x + ({}, nsnd(m, A)).x = ({}, nsnd(m, A)).x by Ch;
        lemma expanded: ({}, a).0 || ({}, b).0 = ({}, a).(0 || ({}, b).0) + ({}, b).(({}, a).0 || 0) by Exp;
        lemma family: 0 | 0 = 0 by S;";
    check(script, &[]).expect(0, "7 proved");
}

#[test]
fn only_the_chain_of_an_unrooted_claim_may_have_unrooted_steps() {
    let chain = "proof ({}, tau).({} |> 0) = ({}, tau).0 by TRes5 ~ 0 qed";
    check(&format!("lemma l: ({{}}, tau).({{}} |> 0) ~ 0 {chain}"), &[]).expect(0, "1 proved");
    check(&format!("lemma l: ({{}}, tau).({{}} |> 0) = 0 {chain}"), &[]).expect(2, "cannot prove a claim with `=`");
    check("lemma l: ({}, tau).0 ~ 0 proof ({}, tau).0 = 0 qed", &[]).expect(1, "Only the root condition fails");
}

#[test]
fn eight_nodes_are_reordered_and_regrouped() {
    let script = "
        locations D, E, F, G, H;
        proc P = sense(A, snd(m).P, rcv(m).a.P);
        net Right = [[P]]@F || ([[P]]@C || [[P]]@H) || ([[P]]@A || ([[P]]@G || [[P]]@D || [[P]]@B)) || [[P]]@E;
        net Left = [[P]]@A || [[P]]@B || [[P]]@C || [[P]]@D || [[P]]@E || [[P]]@F || [[P]]@G || [[P]]@H;
        lemma nodes: encap(m, encap(n, Left || [[0]]@A)) = encap(Msg, Right) by Law;
        lemma with_br: Left = Right by Law2, Br, S1;
        lemma commutes: forall x, y . x || y = y || x by Br, S1;
        lemma cited: Left = Right by Law2, commutes;
        lemma any: forall s, t, u, v, w, x, y, z .
            s || t || u || v || w || x || y || z = (y || (t || w)) || (z || s) || (v || x || u);";
    check(script, &[]).expect(0, "5 proved").expect(0, "nodes  by Law1*, Law2*, Law6*, Law7*");
    let unordered = "lemma l: forall x, y, z . x || y || z = y || (x || z) by Law2;";
    check(unordered, &[]).expect(1, "add Law1");
}

#[test]
fn a_law_that_fails_is_refuted() {
    let script = "
        lemma inner: forall x, y . encap(m, x || y) = encap(m, encap(m, x) || y);
        lemma named: forall x, y . encap(n, x || y) = encap(n, encap(n, x) || y) by Law;
        lemma overlap: forall x . encap(m, abstract(m, x)) = abstract(m, encap(m, x));
        lemma links: forall x . hide(A, {A -> B} |> x) = hide(A, x);
        lemma last: forall v, w, x, y, z . v + w + x + y + (z | z) = v + w + x + y;";
    assert_eq!(statuses(script), ["refuted"; 5]);
}

#[test]
fn automatic_proofs_of_closed_claims_use_no_law_and_rsp_only_for_recursion() {
    let rules = |claim: &str| {
        let script = format!("net Ping = ({{}}, a).Pong; net Pong = ({{}}, a).Ping; lemma l: {claim};");
        check(&script, &["--format", "json"]).expect(0, "proved").json()["lemmas"][0]["rules"].to_string()
    };
    assert!(!rules("{} |> ([[a.0]]@A || [[0]]@B || [[b.0]]@C) = [[b.0]]@C || [[a.0]]@A").contains("Law"));
    assert_eq!(rules("({}, b).(({A -> B}, tau).Ping + ({B -> A}, tau).Ping) = ({}, b).Ping"), r#"["T2"]"#);
    assert_eq!(rules("({}, b).Ping = ({}, b).({}, a).Pong"), "[]");
    let crossed = "({}, a).0 + ({A -> B}, a).({}, tau).0 = ({}, a).({}, tau).0 + ({A -> B}, a).0";
    assert_eq!(rules(crossed), r#"["T2"]"#);
    assert_eq!(rules("Ping = rec X . ({}, a).({}, a).X"), r#"["Fold"]"#);
    assert!(rules("Ping = Pong").contains("RSP"));
}

#[test]
fn a_lemma_may_share_its_name_with_a_law() {
    let script =
        "lemma Law: 0 | 0 = 0 by S3; lemma Law1: {} |> 0 = 0 by TRes5; lemma l: {} |> (0 | 0) = 0 by Law1, S3;";
    check(script, &[]).expect(0, "3 proved");
}

#[test]
fn a_step_by_rsp_is_proved_although_fold_would_do() {
    let script = "net Loop = ({}, a).Loop; lemma l: Loop = rec X . ({}, a).X by RSP, Unfold;";
    check(script, &[]).expect(0, "by Unfold, RSP*");
}
