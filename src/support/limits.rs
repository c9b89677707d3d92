//! Every size limit. `docs/limits.md` states them for users.

use super::memory::{self, Shortage};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub const FILE_BYTES: usize = 128 << 20;
pub const SYNTAX_NODES: usize = 16_000_000;
pub const NESTING: u32 = 250_000;
/// Sets, maps, lists and constructors inside one another.
pub const SORT_DEPTH: usize = 16;
pub const ADDRESSES: usize = 64;
/// Messages from outside that may be listed.
pub const MESSAGES: u128 = 1_000_000;
/// Up to this many messages, or summands of a `sum` that receives, are listed without need.
pub const FEW_VALUES: u128 = 64;
/// Calls of functions inside one another.
pub const CALL_DEPTH: u32 = 10_000;
/// Calls of a recursive process or network inside one another, with no prefix between them.
pub const UNGUARDED_CALLS: usize = 1_000;
/// Calls and quantified values in the evaluation of one expression.
pub const EVALUATION_STEPS: u32 = 50_000_000;
/// Summands that the nested `sum`s of one term may stand for.
pub const SUM_INSTANCES: u128 = 1_000_000;
/// Items of a list, in a sort whose values are all tried.
pub const LISTED_ITEMS: usize = 1_000;
/// Fields of records inside one another, in the value that a variable gets if any will do.
pub const FIELDS_OF_A_VALUE: usize = 1_000_000;
pub const DEFAULT_STATES: usize = 2_000_000;
/// Of the values of one parameter that nothing bounds. Each weighs `WEIGHT_OF_A_VALUE`, and one more for each item.
pub const RUNAWAY_WEIGHT: usize = 1_500_000;
pub const WEIGHT_OF_A_VALUE: usize = 12;
pub const TRANSITIONS_PER_STATE: usize = 32;
pub const DECISION_NODES_PER_STATE: usize = 16;
/// Of anything that is numbered with 32 bits, such as terms. It leaves room for what is made between two checks.
pub const IDS: usize = 1 << 30;
pub const STEPS_OF_ONE_STATE: usize = 1_000_000;
/// Prefixes in the output of `normalize --format term`.
pub const CLOSED_TERM_PREFIXES: usize = 200_000;
/// Ways through the code of a network that is taken apart into summands, and the stages on one of them.
pub const LINEAR_PATHS: usize = 10_000;
pub const LINEAR_STAGES: usize = 1_000;
/// Summands of the one equation that `linearize` prints, and nodes of its term.
pub const LINEAR_SUMMANDS: usize = 10_000;
pub const LINEAR_NODES: usize = 100_000;
/// The nesting of an expression there, and the parts of a node's first value.
pub const LINEAR_NESTING: usize = 1_000;
pub const LINEAR_EXPRESSION: usize = 1_000_000;
/// Values of a sort that the export to mCRL2 lists.
pub const MCRL2_VALUES: u128 = 10_000;
/// Summed over all the sets made on the way to the paths from one address.
pub const BDD_NODES_OF_PATHS: usize = 24_000_000;

/// Expressions and values that are gone through for the obligations of one induction.
pub const TRANSLATION_STEPS: u32 = 20_000_000;
/// Steps of the built-in solver: to refute one obligation, and to find a state of one size that breaks it.
pub const REFUTING_WORK: u64 = 30_000_000;
pub const BREAKING_WORK: u64 = 30_000_000;
/// The same, for one question of whether a step or a premise ever applies.
pub const IDLE_WORK: u64 = 100_000;
/// Steps followed in the search for a run that refutes an induction: on the declared addresses, and on each larger set.
pub const RUN_WORK: usize = 400_000;
pub const RUN_WORK_ON_MORE_ADDRESSES: usize = 80_000;
/// Steps and changes of topology in the random runs for one lemma: with `--hunt`, at most beside a search, and
/// after one that has ended at a limit.
pub const MOVES_OF_A_HUNT: u64 = 1_000_000;
pub const MOVES_OF_A_BRIEF_HUNT: u64 = 100_000;
pub const MOVES_AFTER_A_LIMIT: u64 = 300_000;
/// The same without `--hunt`, after an induction that has failed.
pub const MOVES_AFTER_AN_INDUCTION: u64 = 10_000;
/// A thread of a sweep, a hunt or an induction is started for each so many bytes that the process may use.
pub const MEMORY_OF_A_THREAD: usize = 256 << 20;
/// For z3 or cvc5, on one obligation.
pub const SOLVER_SECONDS: u64 = 10;

/// What one job may use.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub states: usize,
    /// Resident bytes of the whole process. `None` is a safe part of what the system allows.
    pub memory: Option<usize>,
    /// `None` is one for each core.
    pub threads: Option<usize>,
    /// Another thread sets it to end the job, which then stops as it does when memory is short.
    pub interrupt: Option<&'static AtomicBool>,
    /// Of terms, recorded proof steps, transitions and decision nodes. Only tests lower it, to reach those limits.
    pub most_ids: usize,
    /// A `sum` that receives is written out up to so many summands. This and the fields below change no verdict.
    pub most_listed: u32,
    /// Up to this many states, their steps are derived from the axioms, so that a reader can follow.
    pub states_by_axioms: u32,
    /// Entries with which a formula remembers its conditions. Past that many, it begins again.
    pub most_remembered: u32,
    /// Whether a formula that moves the nodes is first tried without sets of topologies.
    pub sweeps: bool,
    /// With more states waiting than this, that sweep is shared out to the threads.
    pub widest_lone_sweep: u32,
    /// Each new state is then compared with its images under so many renamings at most.
    pub most_renamings: u32,
}

/// What does its work within a budget.
pub trait Budgeted {
    fn budget_mut(&mut self) -> &mut Budget;

    /// Runs a job that is not worth more than so many states. What comes after it has the whole budget again.
    fn within_states<T>(&mut self, states: usize, job: impl FnOnce(&mut Self) -> T) -> T {
        let whole = *self.budget_mut();
        *self.budget_mut() = whole.with_most_states(states);
        let result = job(self);
        *self.budget_mut() = whole;
        result
    }
}

impl Default for Budget {
    fn default() -> Self {
        Budget {
            states: DEFAULT_STATES,
            memory: None,
            threads: None,
            interrupt: None,
            most_ids: IDS,
            most_listed: FEW_VALUES as u32,
            states_by_axioms: 2000,
            most_remembered: 1 << 19,
            sweeps: true,
            widest_lone_sweep: 1000,
            most_renamings: 24,
        }
    }
}

impl Budget {
    /// Cheap enough for inner loops, on any thread.
    #[inline]
    pub fn check_memory(self) -> Result<(), Shortage> {
        if self.interrupt.is_some_and(|interrupt| interrupt.load(Relaxed)) {
            return Err(Shortage::Time);
        }
        memory::check(self.memory)
    }

    /// The same, for a job that is not worth more than so many states.
    pub fn with_most_states(self, states: usize) -> Budget {
        Budget { states: self.states.min(states), ..self }
    }

    pub fn threads(self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// Each thread takes memory that stays with the process. So where that is tight there is one, whatever was asked for.
    pub fn threads_with_room(self) -> usize {
        self.threads().min(memory::room(self.memory) / MEMORY_OF_A_THREAD).max(1)
    }

    /// Of the terms that the threads of a sweep share, with their values. Each store holds them again, so sharing pays only
    /// while they are few beside the states.
    pub fn shared_weight(self) -> usize {
        self.scaled(2)
    }

    pub fn transitions(self) -> usize {
        self.scaled(TRANSITIONS_PER_STATE)
    }

    /// Each of these is evaluated from the script, and so costs far more than a transition that joins some of them.
    pub fn steps_of_parts(self) -> usize {
        self.transitions() / 2
    }

    pub fn decision_nodes(self) -> usize {
        self.scaled(DECISION_NODES_PER_STATE)
    }

    /// These limits end hopeless work early. They grow with `--max-states`, and never shrink below the default.
    fn scaled(self, factor: usize) -> usize {
        self.states.max(DEFAULT_STATES).saturating_mul(factor).min(self.most_ids)
    }
}
