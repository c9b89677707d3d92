//! Running out of memory is a `limit`, and spoils nothing after it.

use crate::{Folder, command};
use wait4::Wait4;

const ENDLESS: &str = "sort N = 0..99999999; actions a(N);
    net G(n: N) = sum i: 0..999 . ({}, a(i)).G(n + 1);
    lemma big: G(0) = G(1);
    lemma small: ({}, a(0)).0 ~ ({}, tau).({}, a(0)).0;";

#[test]
fn many_stores_of_diagrams_fit_in_little_address_space() {
    let folder = Folder::with(&[("s.rcnt", "locations A, B, C, D; actions a; lemma l: ({}, a).0 <= ({}, a).0;")]);
    folder.shell(&format!("ulimit -v 200000; rcnt check {}", "s.rcnt ".repeat(64))).expect(0, "64 proved");
}

#[test]
fn work_goes_on_until_the_given_size() {
    let folder = Folder::with(&[("s.rcnt", ENDLESS)]);
    let mut command = command(&["normalize", "s.rcnt", "G(0)", "--max-memory", "64M"]);
    let usage = command.current_dir(folder.path("")).spawn().unwrap().wait4().unwrap();
    assert_eq!(usage.status.code(), Some(3));
    assert!(usage.rusage.maxrss >= 60 << 20, "stopped at {} bytes", usage.rusage.maxrss);
    folder.shell("rcnt check s.rcnt --lemma big --max-memory 0.04g").expect(3, "the limit of 40 MiB of memory");
}

#[test]
fn a_limit_on_address_space_is_no_abort() {
    let folder = Folder::with(&[("s.rcnt", ENDLESS)]);
    for limit in ["-v 100000", "-v 170000", "-d 130000"] {
        let run = folder.shell(&format!("ulimit {limit}; rcnt check s.rcnt --lemma big --lemma small --max-memory 1T"));
        run.expect(3, "that `ulimit` allows").expect(3, "proved   small");
    }
}

#[test]
fn threads_do_not_count_against_a_limit_on_data() {
    let aodv = format!("{}/proofs/aodv.rcnt", env!("CARGO_MANIFEST_DIR"));
    Folder::with(&[]).shell(&format!("ulimit -d 400000; rcnt check '{aodv}' --threads 8")).expect(0, "proved");
}

#[test]
fn memory_that_stopped_work_has_freed_serves_the_next() {
    // It needs about half of the limit.
    let fits =
        "actions a(0..999); net H(n: 0..149) = sum i: 0..999 . ({}, a(i)).H((n + 1) % 150); lemma l: H(0) = H(1);";
    let folder = Folder::with(&[("endless.rcnt", ENDLESS), ("fits.rcnt", fits)]);
    let run = folder.shell("rcnt check endless.rcnt endless.rcnt fits.rcnt --lemma big --lemma l --max-memory 64M");
    run.expect(3, "1 proved, 2 stopped at a limit");
}

#[test]
fn decision_nodes_are_limited_and_given_back() {
    // Diagrams test all links among the first addresses before any among the last, so this set is exponentially large.
    let addresses: Vec<String> = (0..64).map(|index| format!("L{index}")).collect();
    let step = |index: usize| format!("({{L0 -> L{index}, L63 -> L{index}}}, a).0");
    let sum = |pairs: usize| (1..=pairs).map(step).collect::<Vec<String>>().join(" + ");
    let script = format!(
        "locations {}; actions a; spec S = ({{}}, a).0; lemma big: {} <= S; lemma next: {} !<= S;",
        addresses.join(", "),
        sum(40),
        sum(12)
    );
    let run = Folder::with(&[("s.rcnt", &script)]).shell("rcnt check s.rcnt --max-memory 48M --format json");
    assert_eq!(run.expect(3, "48 MiB of memory").statuses(), ["limit", "proved"]);
}

#[test]
fn every_command_that_works_takes_a_size() {
    let folder = Folder::with(&[("s.rcnt", "net N = 0; lemma l: N = 0;")]);
    for line in ["check s.rcnt --certificate c", "verify s.rcnt c", "expand s.rcnt N", "normalize s.rcnt N"] {
        for size in ["2G", "1.5GiB", "500mb", "20000000"] {
            folder.shell(&format!("rcnt {line} --max-memory {size}")).expect(0, "");
        }
        folder.shell(&format!("rcnt {line} --max-memory 2")).expect(2, "mind the unit");
        for size in ["lots", "2X", "G", "''", "nanG", "infG"] {
            folder.shell(&format!("rcnt {line} --max-memory {size}")).expect(2, "as in 500M");
        }
    }
}
