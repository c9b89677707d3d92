//! The records of format version 1. Released files must stay readable, so change nothing here in place.
//!
//! Each kind of record has a table of its own, numbered from 0, and a record refers only to earlier ones.

use serde::{Deserialize, Serialize};

pub type Index = u32;

/// A name with its arguments.
pub type Call = (String, Vec<Datum>);
/// Start, arrow and end, as in a script.
pub type LinkText = (String, String, String);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Record {
    Links(Vec<LinkText>),
    Label(Index, ActionRecord),
    Messages(Vec<Call>),
    Term(OpRecord, Vec<Index>),
    /// A row of labels and states for each state.
    System(Vec<Vec<(Index, Index)>>),
    /// Adds one theorem; `rsp` and `cluster` add one for each state.
    Step(StepRecord),
    /// A link, the set where it is down, and the set where it is up. Sets 0 and 1 are nothing and everything.
    Set(String, String, Index, Index),
    Lemma(String, EvidenceRecord),
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub enum Datum {
    Bool(bool),
    Number(i64),
    /// An address, `?` or a constant.
    Name(String),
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
    Sum,
    Prefix(Index),
    Snd(Call),
    Rcv(Call),
    Do(Call),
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
    Expansion(Index, Vec<Index>),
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
    /// The links that are up.
    Topology(Vec<(String, String)>),
}

pub const ARROWS: [(&str, bool, bool); 4] =
    [("->", true, false), ("-/>", false, false), ("->*", true, true), ("-/>*", false, true)];
