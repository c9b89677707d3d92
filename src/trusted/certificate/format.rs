//! The records of the format. Released files must stay readable, so add records here, and change none.
//!
//! Each kind of record has a table of its own, numbered from 0, and a record refers only to earlier ones.

use crate::trusted::induction::checker::Refutation;
use serde::{Deserialize, Serialize};

pub type Index = u32;

/// A name with its arguments.
pub type Call = (String, Vec<Datum>);
/// Start, arrow and end, as in a script.
pub type LinkText = (String, String, String);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Record {
    /// Starts new tables, for a lemma with these values of its data variables. A `sum` that receives is
    /// written out up to so many summands.
    Section(String, Vec<Datum>, u32),
    Links(Vec<LinkText>),
    Label(Index, ActionRecord),
    Messages(Vec<Call>),
    /// Messages and actions: whole families by name, and single members. It shares the table of `messages`.
    Selection(Vec<String>, Vec<Call>),
    Term(OpRecord, Vec<Index>),
    /// A row of labels and states for each state.
    System(Vec<Vec<(Index, Index)>>),
    /// Adds one theorem; `rsp` and `cluster` add one for each state, and `cluster_of` for each premise.
    Step(StepRecord),
    /// A link, the set where it is down, and the set where it is up. Sets 0 and 1 are nothing and everything.
    Set(String, String, Index, Index),
    /// Of the next obligation of an induction.
    Refutation(Refutation),
    Lemma(String, EvidenceRecord),
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub enum Datum {
    Bool(bool),
    Number(i64),
    /// An address, `?` or a constant.
    Name(String),
    Built {
        built: Call,
    },
    List {
        list: Vec<Datum>,
    },
    Set {
        set: Vec<Datum>,
    },
    Map {
        map: Vec<(Datum, Datum)>,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ActionRecord {
    Tau,
    Internal(Call),
    Nsnd(Call, String),
    Nrcv(Call),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OpRecord {
    Zero,
    Bound(u32),
    Variable(String),
    Name(Call),
    /// A system and one of its states.
    State(Index, Index),
    /// An item, the number of a term in it, and the values of the variables that the term uses.
    Deferred(String, Index, Vec<Datum>),
    Sum,
    Prefix(Index),
    Snd(Call),
    Rcv(Call),
    Do(Call),
    Tau,
    Sense(String),
    Deploy(String),
    Local(String),
    Parallel,
    LeftMerge,
    CommunicationMerge,
    Restrict(Index),
    Hide(String),
    Abstract(Index),
    Encap(Index),
    Rec,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ArgumentRecord {
    Term(Index),
    Links(Index),
    Action(ActionRecord),
    Message(Call),
    Messages(Index),
    Address(String),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StepRecord {
    Reflexivity(Index),
    Symmetry(Index),
    Transitivity(Index, Index),
    Congruence(OpRecord, Vec<Index>),
    Definition(Index),
    Axiom(String, Vec<ArgumentRecord>),
    Instance(Index, Vec<(String, Index)>),
    Cite(Index, String),
    Fold(Index, Index),
    Rsp(Index, Vec<Index>),
    Cluster(Index, Vec<Index>),
    SameSolutions(Index, Vec<Index>, Vec<Index>),
    ClusterOf(Vec<Index>),
    Expansion(Index, Vec<Index>),
    /// A term, and the sum of its first steps.
    FirstSteps(Index, Index),
    /// An instance of an earlier lemma.
    Lemma(String, Vec<Datum>),
}

impl StepRecord {
    /// How many theorems it adds.
    pub fn conclusions(&self) -> usize {
        match self {
            StepRecord::Rsp(_, each) | StepRecord::Cluster(_, each) | StepRecord::ClusterOf(each) => each.len(),
            _ => 1,
        }
    }
}

/// A label, and the earlier tests that must pass or fail before and after the step.
pub type TestRecord = (Index, Vec<(Index, bool)>, Vec<(Index, bool)>);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum EvidenceRecord {
    Theorem(Index),
    Formula {
        rooted: bool,
        tests: Vec<TestRecord>,
    },
    /// Each obligation is two terms and a set.
    Obligations {
        obligations: Vec<(Index, Index, Index)>,
        expansions: Vec<Index>,
    },
    /// The instances of earlier refinements and equations that one step of the claim needs.
    Unfolding(Vec<Call>),
    /// Refinements that cite each other, each with the lemmas that it cites. It is about all their instances.
    Cycle(Vec<(String, Vec<String>)>),
    /// The terms of the states in each class of a lossy bisimulation.
    Classes(Vec<Vec<Index>>),
    /// The links that are up.
    Topology(Vec<(String, String)>),
    /// The points of a run: each is a term, and the links that are up.
    Run(Vec<(Index, Vec<(String, String)>)>),
    /// There is nothing to store: the claim is to be decided again.
    Evaluation,
    /// The section's refutations.
    Induction,
}

pub const ARROWS: [(&str, bool, bool); 4] =
    [("->", true, false), ("-/>", false, false), ("->*", true, true), ("-/>*", false, true)];
