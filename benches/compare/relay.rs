//! The models in `benches/models`, and their right values.

use std::fs;
use std::path::PathBuf;

use crate::Result;
use crate::runner::{Runner, in_repository};

pub struct Relay {
    pub relays: u32,
    /// The states of `Network`. No two of them are bisimilar, so this is also the number of classes.
    pub states: u64,
}

/// The Maude model confirms the first five counts. The sixth is rcnt's own answer.
pub const MODELS: [Relay; 6] = [
    Relay { relays: 1, states: 45 },
    Relay { relays: 2, states: 364 },
    Relay { relays: 3, states: 2_750 },
    Relay { relays: 4, states: 19_872 },
    Relay { relays: 5, states: 139_302 },
    Relay { relays: 6, states: 955_472 },
];

/// For 1 to 4 relays, the topologies on which `Observed <= Delivery` fails: of all, and of the symmetric ones.
/// Those for 4 relays and 224,694 are rcnt's own answers, and so only guard against change. The others come from
/// an independent brute-force model.
pub const FAILING: [(u64, u64); 4] = [(3, 0), (522, 2), (224_694, 66), (298_214_424, 2_680)];

impl Relay {
    pub fn name(&self) -> String {
        format!("relay_{}", self.relays)
    }

    pub fn path(&self) -> PathBuf {
        in_repository(&format!("benches/models/{}.rcnt", self.name()))
    }

    /// The links between different addresses, which are the relays, the source and the sink.
    pub fn links(&self) -> u32 {
        (self.relays + 2) * (self.relays + 1)
    }

    /// A script that imports the model and makes one claim.
    pub fn with_claim(&self, runner: &Runner, claim: &str) -> Result<PathBuf> {
        // A copy beside the script spares quoting the repository's path.
        fs::copy(self.path(), runner.scratch("model.rcnt"))?;
        runner.script("claim.rcnt", |out| writeln!(out, "import \"model.rcnt\";\nlemma claim: {claim};"))
    }
}
