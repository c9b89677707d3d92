//! The limits of `docs/limits.md`: the last size that is taken, and the first that is not.

mod figures;
mod reports;
mod slow;

use crate::{Folder, piped};

const CHECK: &[&str] = &["check", "-"];
const LINEARIZE: &[&str] = &["linearize", "-", "N"];
const LINEARIZE_NODES: &[&str] = &["linearize", "-", "N", "--nodes"];
const PLACE: &str = "<stdin>:1:";

/// Past `edge`, the command ends with this status and these words. An error of `check` points into the script.
#[track_caller]
fn edge(edge: u64, arguments: &[&str], (status, words): (i32, &str), script: impl Fn(u64) -> String) {
    piped(arguments, script(edge)).expect(0, "");
    let refused = piped(arguments, script(edge + 1)).expect(status, words);
    if arguments[0] == "check" || arguments == LINEARIZE_NODES {
        refused.expect(status, PLACE);
    }
}

fn nested(opening: &str, inside: &str, depth: u64) -> String {
    format!("{}{inside}{}", opening.repeat(depth as usize), ")".repeat(depth as usize))
}

fn addresses(count: u64) -> String {
    format!("locations {};", Vec::from_iter((0..count).map(|number| format!("L{number}"))).join(", "))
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
    edge(500, &["check", "-", "--max-states", "500"], refusal, |n| chain(n) + "lemma l: N(1) <= N(1);");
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
    edge(10_000, LINEARIZE, (3, "10,000 ways"), |n| {
        // The `encap` and the start of the node are one way each.
        let summands: Vec<String> = (2..n).map(|number| format!("a({number}).P")).collect();
        format!("locations A; actions a(Nat); proc P = {}; net N = encap(Msg, [[P]]@A);", summands.join(" + "))
    });
    edge(1_000, LINEARIZE_NODES, (3, "1,000 conditions"), |n| {
        let body = nested("if(b, ", "a.P(b)", n);
        format!("locations A; actions a; proc P(b: Bool) = {body}; net N = encap(Msg, [[P(true)]]@A);")
    });
    edge(10_000, &["linearize", "-", "N", "--format", "mcrl2"], (3, "too many"), |n| {
        let process = format!("proc P(k: Nat) = if(exists j: 1..{n} . j == k, a.P(k + 1));");
        format!("locations A; actions a; {process} net N = encap(Msg, [[P(1)]]@A);")
    });
}

#[test]
fn the_one_equation() {
    // Each of the four nodes hears a send, is out of range, or does not listen: 123 sends are 9,963 summands.
    edge(10_000, LINEARIZE, (3, "more than 10,000 summands"), |n| {
        let sends = (0..123).map(|number| format!("snd(m({number})).0"));
        let others = (9_967..n).map(|number| format!("a({number}).0"));
        format!(
            "locations A, B, C, D, E; messages m(Nat); actions a(Nat); proc Q = sum k: Nat . rcv(m(k)).tau.0;
             net N = encap(Msg, [[{}]]@A || [[Q]]@B || [[Q]]@C || [[Q]]@D || [[Q]]@E);",
            Vec::from_iter(sends.chain(others)).join(" + ")
        )
    });
    edge(10_000, LINEARIZE, (3, "more than 10,000 nodes and summands"), |n| {
        let summands = Vec::from_iter((2..n / 2 + 1).map(|number| format!("a({number}).P"))).join(" + ");
        let third = if n % 2 == 1 { "|| [[0]]@C" } else { "" };
        format!(
            "locations A, B, C; actions a(Nat); proc P = {summands}; net N = encap(Msg, [[P]]@A || [[P]]@B {third});"
        )
    });
}

#[test]
fn what_is_linearised() {
    edge(100_000, LINEARIZE_NODES, (3, "more than 100,000 nodes"), |n| {
        format!("locations A; net N = encap(Msg, par k: 1..{n} . [[0]]@A);")
    });
    edge(1_000, LINEARIZE_NODES, (3, "nested over 1,000 deep"), |n| {
        let argument = "not ".repeat(n as usize - 1);
        format!("locations A; actions a; proc P(b: Bool) = a.P({argument}b); net N = encap(Msg, [[P(true)]]@A);")
    });
}

#[test]
fn addresses_and_sorts_without_a_bound() {
    edge(64, CHECK, (2, "at most 64 addresses"), addresses);
    piped(CHECK, "lemma l: 0 |= forall k: Nat . k >= 0;").expect(2, "Nat has no bound").expect(2, PLACE);
}

#[test]
fn messages_from_outside() {
    let words = "1,000,001 messages from outside";
    edge(1_000_000, CHECK, (3, words), |n| format!("locations A; messages m(1..{n}); lemma l: [[0]]@A |= can(Any);"));
    let by_dep0 =
        |n: u64| format!("locations A; messages m(1..{n}); lemma l: encap(Msg, [[0]]@A) = 0 by Dep, Ecp, Unfold;");
    piped(CHECK, by_dep0(3)).expect(0, "proved");
    piped(CHECK, by_dep0(1_000_001)).expect(3, words).expect(3, PLACE);
    edge(1_000, CHECK, (3, "lists of up to 1,001 items"), |n| {
        format!("locations A; sort U = {{u}}; messages m(list(U, {n})); lemma l: [[0]]@A |= can(Any);")
    });
}

#[test]
fn summands_that_are_tried() {
    edge(1_000_000, CHECK, (3, "would list 1,000,001 summands"), |n| {
        let process = format!("proc P = sum x: Bool, k: 1..{n} . if(k == 1, rcv(m(x)).0);");
        format!(
            "locations A, B; messages m(Bool); {process} lemma l: encap(Msg, [[P]]@A || [[snd(m(true)).0]]@B) |= can(Any);"
        )
    });
    // 1,000,001 is 101 times 9,901.
    edge(1_000_000, CHECK, (3, "more than 1,000,000 choices"), |n| {
        let first = if n % 1_000 == 0 { 1_000 } else { 101 };
        let sets = format!("const S = {{k for k: 1..{first}}}; const T = {{k for k: 1..{}}};", n / first);
        format!("locations A; actions a; {sets} proc P = sum x in S, y in T . a.0; lemma l: [[P]]@A |= can(a);")
    });
    edge(1_000_000, CHECK, (3, "1,000,000 values do not tell"), |n| {
        let process = format!("proc P = a.(sum k: 1..{n} . if(k == 1, rcv(m(k)).P));");
        format!(
            "locations A; messages m(1..{n}); actions a; {process} lemma l: encap(Msg, [[P]]@A) |= after(a, at(A, P));"
        )
    });
}

#[test]
fn fields_of_a_first_value() {
    // 999 records are 999,999 fields with their own.
    let sorts = |n: u64| {
        let (record, rest) = (["Bool"; 1_000].join(", "), ", Bool".repeat(n as usize - 999_999));
        format!("sort R = {{r({record})}}; sort S = {{s({}{rest})}};", ["R"; 999].join(", "))
    };
    let words = "the first value of `S` has more than 1,000,000 fields";
    edge(1_000_000, CHECK, (3, words), |n| {
        let network = "encap(Msg, [[sum x: Bool, y: S . rcv(m(x)).0]]@A || [[snd(m(true)).0]]@B)";
        format!("locations A, B; messages m(Bool); {} lemma l: {network} |= can(Any);", sorts(n))
    });
    let processes = "proc P = sum x: S . rcv(m(x)).Q(x); proc Q(x: S) = snd(m(x)).P; net N = encap(Msg, [[P]]@A);";
    piped(LINEARIZE, format!("locations A; messages m(S); {} {processes}", sorts(1_000_001))).expect(3, words);
}

#[test]
fn steps_of_one_state() {
    // 1,000,001 is 101 times 9,901.
    edge(1_000_000, CHECK, (3, "more than 1,000,000 steps"), |n| {
        let first = if n % 1_000 == 0 { 1_000 } else { 101 };
        let processes = "proc Q(k: Nat) = 0; proc P(n: Nat) = sum k: 1..9901 . if(k <= n, rcv(m).Q(k));";
        let network = format!("encap(Msg, [[snd(m).0]]@A || [[P({first})]]@B || [[P({})]]@C)", n / first);
        format!(
            "locations A, B, C; messages m; {processes} lemma l: {network} |= can(Any) under only {{A -> B, A -> C}};"
        )
    });
}
