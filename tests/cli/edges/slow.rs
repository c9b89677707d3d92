//! The edges that take several seconds each, even in a release build.

use super::{CHECK, LINEARIZE_NODES, PLACE, addresses, edge};
use crate::{Folder, piped};
use std::io::{Read, repeat};

#[test]
#[ignore = "slow"]
fn files() {
    let folder = Folder::with(&[("s.rcnt", "lemma l: 0 = 0;"), ("large.rcnt", "lemma l: 0 = 0;")]);
    let pad = |name: &str, bytes: u64| {
        let mut file = std::fs::File::options().append(true).open(folder.path(name)).unwrap();
        let missing = bytes - file.metadata().unwrap().len();
        std::io::copy(&mut repeat(b' ').take(missing), &mut file).unwrap();
    };
    pad("large.rcnt", 128 << 20);
    folder.rcnt(&["check", "large.rcnt"]).expect(0, "proved");
    folder.rcnt(&["check", "s.rcnt", "--certificate", "large.cert"]).expect(0, "proved");
    pad("large.cert", 1 << 30);
    folder.rcnt(&["verify", "s.rcnt", "large.cert"]).expect(0, "1 lemma");
}

#[test]
#[ignore = "slow"]
fn symbols() {
    edge(16_000_000, CHECK, (2, "more than 16,000,000 symbols"), |n| {
        // Twelve symbols stand around the sign and the pairs.
        let sign = if n % 2 == 1 { "-" } else { "" };
        format!("fun f(x: Int): Int = {sign}x{};", "+x".repeat((n as usize - 12) / 2))
    });
}

#[test]
#[ignore = "slow"]
fn steps_of_an_evaluation() {
    // The call is one step, and each of the 49 rounds is 1,000,001.
    edge(50_000_000, CHECK, (3, "more than 50,000,000 calls and values"), |n| {
        let rounds = "forall i: 1..49 . forall j: 1..1000000 . j > x";
        format!("fun f(x: Nat): Bool = ({rounds}) and forall j: 1..{} . j > x; lemma l: 0 |= f(0);", n - 49_000_050)
    });
}

#[test]
#[ignore = "slow"]
fn paths() {
    for (most, under) in [(8, ""), (9, "under symmetric")] {
        let script = |n| format!("{} lemma l: 0 |= {{L0 ->* L1}} or true {under};", addresses(n));
        edge(most, CHECK, (3, "more decision nodes than the limit allows"), script);
    }
}

#[test]
#[ignore = "slow"]
fn parts_of_a_first_value() {
    edge(1_000_000, LINEARIZE_NODES, (3, "more than 1,000,000 parts"), |n| {
        let network = format!("encap(Msg, par l: Loc . [[P([0{}])]]@l)", ",0".repeat(n as usize - 2));
        format!("locations A; actions a; proc P(x: list(Nat)) = a.P(x); net N = {network};")
    });
}

#[test]
#[ignore = "slow"]
fn obligations_that_double_with_each_function() {
    let script = |depth: u32| {
        let doubling = |level: u32| format!("fun f{}(x: Nat): Bool = f{level}(x) and f{level}(x);", level + 1);
        let functions: String = (0..depth).map(doubling).collect();
        let lemma = format!("lemma l: encap(Msg, [[P(0)]]@A) |= always(f{depth}(A.n)) by induction;");
        format!("locations A; proc P(n: Nat) = tau.P(n); fun f0(x: Nat): Bool = x >= 0; {functions} {lemma}")
    };
    piped(CHECK, script(10)).expect(0, "proved");
    piped(CHECK, script(30)).expect(3, "the obligations of this induction are too large").expect(3, PLACE);
}
