//! The limits of `docs/limits.md`: the last size that is taken, and the first that is not.

use crate::{Folder, piped};

const CHECK: &[&str] = &["check", "-"];

/// Past `edge`, the command ends with this status and these words.
#[track_caller]
fn edge(edge: u64, arguments: &[&str], (status, words): (i32, &str), script: impl Fn(u64) -> String) {
    piped(arguments, script(edge)).expect(0, "");
    piped(arguments, script(edge + 1)).expect(status, words);
}

fn nested(opening: &str, inside: &str, depth: u64) -> String {
    format!("{}{inside}{}", opening.repeat(depth as usize), ")".repeat(depth as usize))
}

/// `N(1)` has so many states.
fn chain(states: u64) -> String {
    format!("actions a; net N(k: Nat) = if(k < {states}, ({{}}, a).N(k + 1));")
}

#[test]
fn nesting() {
    edge(250_000, CHECK, (2, "250,000 deep"), |n| format!("actions a; proc P = {}0;", "a.".repeat(n as usize - 1)));
    edge(16, CHECK, (2, "nested too deep"), |n| format!("sort S = {};", nested("list(", "Bool", n)));
    edge(16, CHECK, (2, "nested too deep"), |n| {
        let sorts: String = (0..n).map(|level| format!("sort S{} = {{c{level}(S{level})}};", level + 1)).collect();
        format!("sort S0 = Bool; {sorts}")
    });
}

#[test]
fn values_that_are_listed() {
    let refusal = (2, "the limit is 1,000,000");
    edge(1_000_000, CHECK, refusal, |n| format!("actions a(Nat); proc P = sum k: 1..{n} . a(k).0;"));
    edge(1_000_000, CHECK, refusal, |n| format!("net N(b: Bool) = par k: 1..{n} . 0;"));
    edge(1_000_000, CHECK, refusal, |n| format!("lemma l: 0 |= forall k: 1..{n} . k > 0;"));
    edge(1_000_000, CHECK, refusal, |n| format!("lemma l: 0 |= {{0 for k: 1..{n}}} != {{}};"));
    edge(1_000_000, &["check", "-", "--lemma", "m"], refusal, |n| {
        format!("lemma l: forall k: 1..{n} . 0 |= k > 0; lemma m: 0 = 0;")
    });
}

#[test]
fn lists() {
    let words = "lists of up to 1,001 items";
    edge(1_000, CHECK, (2, words), |n| format!("sort U = {{u}}; lemma l: 0 |= forall x: list(U, {n}) . x == x;"));
    edge(1_000, CHECK, (3, words), |n| {
        format!("actions a; sort U = {{u}}; lemma l: sum x: list(U, {n}) . ({{}}, a).0 = ({{}}, a).0;")
    });
    let refusal = (2, "more than 1,000,000 items");
    edge(1_000_000, CHECK, refusal, |n| format!("lemma l: 0 |= size([0{}]) == {n};", ",0".repeat(n as usize - 1)));
    edge(1_000_000, CHECK, refusal, |n| {
        let tenfold = "fun ten(x: list(Nat)): list(Nat) = x + x + x + x + x + x + x + x + x + x;";
        let rest = if n > 1_000_000 { " + [0]" } else { "" };
        format!("{tenfold} lemma l: 0 |= size({}{rest}) == {n};", nested("ten(", "[0]", 6))
    });
}

#[test]
fn calls() {
    edge(10_000, CHECK, (2, "more than 10,000 deep"), |n| {
        format!("fun f(n: Nat): Bool = n == 1 or f(n - 1); lemma l: 0 |= f({n});")
    });
    edge(1_000, CHECK, (2, "1,000"), |n| {
        format!("locations A; actions a; proc P(n: Nat) = if(n == 0, a.0, P(n - 1)); lemma l: [[P({n})]]@A |= can(a);")
    });
}

#[test]
fn numbers() {
    edge(i64::MAX as u64, CHECK, (2, "too large"), |n| format!("lemma l: 0 |= {n} > 0;"));
    edge(i64::MAX as u64, CHECK, (2, "64 bits"), |n| format!("lemma l: 0 |= {} + 1 > 0;", n - 1));
}

#[test]
fn random_moves() {
    let simulate = |moves: &str| piped(&["simulate", "-", "0", "--random", moves], "actions a;");
    simulate("1000000").expect(0, "deadlock");
    simulate("1000001").expect(2, "1000001");
}

#[test]
fn files() {
    let folder = Folder::with(&[("s.rcnt", "lemma l: 0 = 0;")]);
    for (name, bytes) in [("large.rcnt", 128 << 20), ("large.cert", 1 << 30)] {
        std::fs::File::create(folder.path(name)).unwrap().set_len(bytes + 1).unwrap();
    }
    folder.rcnt(&["check", "large.rcnt"]).expect(2, "the limit of 128 MiB");
    folder.rcnt(&["verify", "s.rcnt", "large.cert"]).expect(2, "the limit of 1024 MiB");
}

#[test]
fn states() {
    let refusal = (3, "the limit of 500 states");
    edge(500, &["normalize", "-", "N(1)", "--format", "stats", "--max-states", "500"], refusal, chain);
    edge(500, &["check", "-", "--max-states", "500"], refusal, |n| chain(n) + "lemma l: N(1) |= always(true);");
}

#[test]
fn exports() {
    let page = (3, "too large for a page");
    edge(20_000, &["normalize", "-", "N(1)", "--format", "html"], page, chain);
    edge(300_000, &["normalize", "-", "N", "--format", "html"], page, |n| {
        format!("actions a(Nat); net N = sum k: 1..{n} . ({{}}, a(k)).N;")
    });
    edge(200_000, &["normalize", "-", "N(0)", "--format", "term", "--no-proof"], (3, "200,000 prefixes"), chain);
}

#[test]
fn linear_forms() {
    edge(10_000, &["linearize", "-", "N"], (3, "10,000 ways"), |n| {
        // The `encap` and the start of the node are one way each.
        let summands: Vec<String> = (2..n).map(|number| format!("a({number}).P")).collect();
        format!("locations A; actions a(Nat); proc P = {}; net N = encap(Msg, [[P]]@A);", summands.join(" + "))
    });
    edge(1_000, &["linearize", "-", "N", "--nodes"], (3, "1,000 conditions"), |n| {
        let body = nested("if(b, ", "a.P(b)", n);
        format!("locations A; actions a; proc P(b: Bool) = {body}; net N = encap(Msg, [[P(true)]]@A);")
    });
    edge(10_000, &["linearize", "-", "N", "--format", "mcrl2"], (3, "too many"), |n| {
        let process = format!("proc P(k: Nat) = if(exists j: 1..{n} . j == k, a.P(k + 1));");
        format!("locations A; actions a; {process} net N = encap(Msg, [[P(1)]]@A);")
    });
}
