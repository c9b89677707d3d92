//! Every size limit. `docs/limits.md` states them for users.

pub const FILE_BYTES: usize = 128 << 20;
pub const SYNTAX_NODES: usize = 16_000_000;
pub const NESTING: u32 = 250_000;
pub const ADDRESSES: usize = 64;
pub const MESSAGES: u128 = 1_000_000;
/// Summands that the nested `sum`s of one term may stand for.
pub const SUM_INSTANCES: u128 = 1_000_000;
pub const DEFAULT_STATES: usize = 2_000_000;
pub const TRANSITIONS_PER_STATE: usize = 32;
pub const TERMS_PER_STATE: usize = 16;
pub const STACK_BYTES_PER_STATE: usize = 256;
pub const STEPS_OF_ONE_STATE: usize = 1_000_000;
/// Prefixes in the output of `normalize --format term`.
pub const CLOSED_TERM_PREFIXES: usize = 200_000;
pub const BDD_NODES: usize = 1 << 25;
/// Summed over all the sets made on the way to the paths from one address.
pub const BDD_NODES_OF_PATHS: usize = 24_000_000;

/// The memory that one job may use. It grows with `--max-states`, and never shrinks below the default.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub states: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Budget { states: DEFAULT_STATES }
    }
}

impl Budget {
    pub fn transitions(self) -> usize {
        self.scaled(TRANSITIONS_PER_STATE)
    }

    pub fn terms(self) -> usize {
        self.scaled(TERMS_PER_STATE)
    }

    pub fn stack_bytes(self) -> usize {
        self.states.max(DEFAULT_STATES).saturating_mul(STACK_BYTES_PER_STATE)
    }

    fn scaled(self, factor: usize) -> usize {
        // Indices have 32 bits.
        self.states.max(DEFAULT_STATES).saturating_mul(factor).min(1 << 30)
    }
}
