//! AODV with queues, on three to six nodes. The right values come from independent brute-force models.

use std::fs;
use std::path::PathBuf;

use crate::Result;
use crate::groups::{Proof, count_failing, count_states};
use crate::runner::{Runner, in_repository};

const ADDRESSES: [&str; 6] = ["A", "B", "C", "D", "E", "F"];
const REQUIREMENTS: &str = "benches/models/aodv_requirements.rcnt";

/// The number of nodes, a term, and its states.
const STATES: [(usize, &str, u64); 2] = [(3, "Two", 84_975), (4, "One", 218_263)];

/// The number of nodes, a claim, its topologies, and those that fail.
const CLAIMS: [(usize, &str, u64, u64); 7] = [
    (4, "One <= Once under connected", 1_606, 856),
    (4, "Two <= Twice under symmetric, connected", 38, 20),
    (4, "Two |= finds(A, C) under symmetric, connected", 38, 11),
    (4, "Two |= finds(A, C) under connected", 1_606, 981),
    (5, "One |= shortest(A, C) under symmetric, connected", 728, 24),
    (6, "One |= shortest(A, C) under symmetric, connected", 26_704, 2_592),
    (6, "One |= finds(A, C) under symmetric, connected", 26_704, 0),
];

pub fn aodv(runner: &mut Runner) -> Result<()> {
    for (nodes, term, states) in STATES {
        let script: PathBuf = script(runner, nodes, "")?;
        count_states(runner, &format!("{nodes} nodes, `normalize {term}`"), (&script, term), Proof::Checked, states)?;
    }
    for (nodes, claim, topologies, failing) in CLAIMS {
        let script: PathBuf = script(runner, nodes, &format!("lemma claim: {claim};"))?;
        let name: String = format!("{nodes} nodes, `{claim}`");
        count_failing(runner, &name, &script, topologies, failing)?;
    }
    Ok(())
}

pub fn script(runner: &Runner, nodes: usize, lemma: &str) -> Result<PathBuf> {
    // Copies beside the script spare quoting the repository's path.
    for file in [REQUIREMENTS, "proofs/aodv_protocol.rcnt"] {
        let copy: PathBuf = runner.scratch(file);
        copy.parent().into_iter().try_for_each(fs::create_dir_all)?;
        fs::copy(in_repository(file), copy)?;
    }
    let locations: String = ADDRESSES[..nodes].join(", ");
    runner.script("aodv.rcnt", |out| writeln!(out, "import \"{REQUIREMENTS}\";\nlocations {locations};\n{lemma}"))
}
