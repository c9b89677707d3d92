//! The last size that a report shows in full, and the first that it cuts short.

use super::{CHECK, chain};
use crate::piped;

const EXPLAIN: &[&str] = &["check", "-", "--explain"];

/// These words are printed only past `edge`.
#[track_caller]
fn cut(edge: u64, status: i32, words: &str, script: impl Fn(u64) -> String) {
    let whole = piped(EXPLAIN, script(edge)).expect(status, "").out;
    assert!(!whole.contains(words), "{whole}");
    piped(EXPLAIN, script(edge + 1)).expect(status, words);
}

/// Two cycles with so many states each: a `net` N, and an M of this kind.
fn rings(states: u64, kind: &str, claim: &str) -> String {
    let ring = |name: &str| format!("{name}(k: Nat) = ({{}}, a(k)).{name}(if(k == {states}, 1, k + 1));");
    format!("actions a(Nat), b; net {} {kind} {} lemma l: {claim};", ring("N"), ring("M"))
}

#[test]
fn errors() {
    for (errors, shown) in [(49, 49), (50, 50), (51, 50)] {
        let script: String = (0..errors).map(|number| format!("lemma l{number}: Z{number} = 0;\n")).collect();
        assert_eq!(piped(CHECK, script).expect(2, "").err.matches("unknown name").count(), shown);
    }
}

#[test]
fn instances_moves_and_obligations() {
    cut(16, 0, "Not shown", |n| {
        format!("actions a(Nat); lemma l: forall k: 1..{n} . ({{}}, a(k)).0 = ({{}}, a(k)).({{}}, tau).0;")
    });
    cut(100, 1, " more step", |n| chain(n) + "lemma l: N(0) |= always(can(a));");
    cut(150, 0, "The listing stops here", |n| rings(n, "spec", "N(1) <= M(1)"));
}

#[test]
fn recursion() {
    cut(48, 0, " more pair", |n| rings(n, "net", "N(1) = M(1) by RSP"));
    cut(100, 0, " more names", |n| rings(n, "net", "N(1) = M(1)"));
    let lacking = |n| piped(CHECK, rings(n, "net", "abstract(b, N(1)) = M(1) by RSP"));
    lacking(48).expect(1, "it lacks 48 equations");
    lacking(49).expect(1, "the rules named did not suffice");
}
