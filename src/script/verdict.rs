//! What checking a lemma gives.

use crate::search::describe::FailingTopologies;
use crate::search::equivalence::Inequality;
use crate::search::equivalence::lossy::LossyProof;
use crate::search::hunt::Effort;
use crate::search::induction::Attempt;
use crate::search::induction::breaking::FieldPath;
use crate::search::recursion::Completion;
use crate::search::refinement::leftovers::Leftover;
use crate::search::refinement::written::Account;
use crate::search::refinement::{Counterexample, Proof};
use crate::search::witness::Witness;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::coverage::{Coverage, Subject};
use crate::trusted::hunt::Violation;
use crate::trusted::induction::{Obligations, Solver};
use crate::trusted::judge::{self, Status};
use crate::trusted::kernel::Theorem;
use crate::trusted::kernel::premises::Source;
use crate::trusted::kernel::refinement::Refinement;
use crate::trusted::rules::RuleSet;
use crate::trusted::semantics::claim::Claim;
use crate::trusted::term::{FxIndexMap, FxIndexSet, Term, Value};
use crate::trusted::theory::Lemma;
use crate::trusted::topology::Topology;
use num_bigint::BigUint;
use std::rc::Rc;
use std::sync::Arc;

pub enum Evidence {
    None,
    Equation {
        theorem: Theorem,
        /// Its steps, in order.
        steps: Vec<Theorem>,
        /// Otherwise the claim is `~`, and all these have their sides behind `({}, tau)`.
        rooted: bool,
    },
    Difference {
        /// Those of the claim, with `instance` filled in, or those of a false step.
        sides: [Term; 2],
        inequality: Box<Inequality>,
        /// Values for `forall` variables.
        instance: Vec<(u32, Term)>,
        is_about_step: bool,
    },
    /// An equation `under lossy`.
    Lossy(Box<LossyProof>),
    Refinement(Box<Proof>),
    /// A refinement by one step and cited lemmas.
    Written(Box<WrittenProof>),
    /// What such a proof lacks.
    Leftovers(Box<Leftovers>),
    /// What a recursive argument lacks.
    MissingEquations(Box<MissingEquations>),
    Failure(Box<Counterexample>),
    /// A refinement that was checked part by part. Its obligations are gone.
    Surveyed(Box<Coverage>),
    Property(Box<PropertyEvidence>),
    Induction(Box<InductionEvidence>),
    Run(Box<RunEvidence>),
}

/// One run, with no search of all states behind it.
pub struct RunEvidence {
    /// Without one, the run leads to an error.
    pub violation: Option<Violation>,
    pub witness: Witness,
}

pub struct InductionEvidence {
    pub obligations: Obligations,
    pub attempt: Attempt,
    pub witness: Option<InductionWitness>,
}

/// Why an induction fails.
pub struct InductionWitness {
    /// Its theory may have more addresses than the script declares.
    pub subject: Subject,
    pub witness: Witness,
    /// Without one, the run starts in the first state. With one, it starts in a state that may be unreachable.
    pub breach: Option<Breach>,
}

/// An obligation that fails, in words.
pub struct Breach {
    pub step: String,
    pub step_place: Option<Span>,
    /// `None` if the step reaches an error.
    pub conjunct: Option<(String, Span)>,
    pub is_at_start: bool,
    /// By address: the values of the state that matter. `None` if all may.
    pub relevant: Option<Vec<Vec<FieldPath>>>,
}

impl Breach {
    pub fn summary(&self) -> String {
        match &self.conjunct {
            None => format!("{} can reach an error", self.step),
            Some((conjunct, _)) if self.is_at_start => format!("{} does not meet {conjunct}", self.step),
            Some((conjunct, _)) => format!("{} does not keep {conjunct}", self.step),
        }
    }
}

/// What an induction has proved.
#[derive(Clone, Copy)]
pub struct Generality {
    pub any_size: bool,
    pub trusts: Option<Solver>,
}

pub struct WrittenProof {
    pub refinement: Refinement,
    pub account: Account,
    /// The refinements that the account names.
    pub cited: FxIndexMap<Source, Citation>,
    pub equations: Vec<Citation>,
    pub cycle: Option<NamedCycle>,
}

/// Refinements that cite each other, each with the lemmas that it cites.
pub type NamedCycle = Rc<[(Rc<str>, Vec<Rc<str>>)]>;

/// A lemma, with values for its data variables.
#[derive(Clone)]
pub struct Citation {
    pub name: Rc<str>,
    pub values: Vec<Value>,
}

pub struct Leftovers {
    /// That of the lemma.
    pub index: usize,
    pub claim: Claim,
    pub lemmas: Vec<Leftover>,
    /// The lemmas of the script that it is to cite, and the names of those that it does not cite yet.
    pub cited: Vec<usize>,
    pub to_cite: Vec<String>,
}

pub struct MissingEquations {
    pub lemma: Arc<str>,
    /// The places of the lemma's claim and of what follows `by`, unless its proof is a chain.
    pub claim_and_hints: Option<[Span; 2]>,
    pub completion: Completion,
}

pub struct PropertyEvidence {
    pub coverage: Coverage,
    /// With one of them that has fewest links.
    pub failing: Option<(FailingTopologies, Topology)>,
    /// Of a failure, or else an example.
    pub witness: Option<Witness>,
}

/// The topologies that meet `under`.
#[derive(Default)]
pub struct Counts {
    pub all: BigUint,
    pub failing: BigUint,
    /// A limit left some undecided.
    pub is_lower_bound: bool,
    /// It was not a limit: only the first failure was asked for.
    pub is_cut_short: bool,
    /// Each is only where a run starts.
    pub moves: bool,
    /// The number of classes, if one topology of each was checked, and the groups of addresses that can be swapped.
    pub symmetry: Option<(Option<usize>, Vec<Vec<String>>)>,
}

impl Counts {
    /// Those of another instance of the lemma.
    pub fn add(&mut self, other: &Counts) {
        self.all += &other.all;
        self.failing += &other.failing;
        self.is_lower_bound |= other.is_lower_bound;
        self.is_cut_short |= other.is_cut_short;
        self.symmetry = None;
    }
}

impl Evidence {
    /// The part of it that the judge takes.
    pub fn for_judge(&self) -> Option<judge::Evidence<'_>> {
        Some(match self {
            Evidence::None
            | Evidence::Leftovers(_)
            | Evidence::MissingEquations(_)
            | Evidence::Difference { is_about_step: true, .. } => return None,
            // It is about all instances at once, and the judge has been given it.
            Evidence::Induction(_) => return None,
            Evidence::Equation { theorem, .. } => judge::Evidence::Theorem(*theorem),
            Evidence::Difference { inequality, instance, .. } => {
                judge::Evidence::Difference(&inequality.difference, instance)
            }
            Evidence::Lossy(proof) => judge::Evidence::Lossy(&proof.bisimilarity),
            Evidence::Refinement(proof) => judge::Evidence::Refinement(&proof.refinement),
            Evidence::Written(proof) => judge::Evidence::Refinement(&proof.refinement),
            Evidence::Failure(counterexample) => judge::Evidence::Failure(&counterexample.failure),
            Evidence::Surveyed(coverage) => judge::Evidence::Coverage(coverage),
            Evidence::Run(run) => judge::Evidence::Violation(run.violation.as_ref()?),
            Evidence::Property(evidence) => judge::Evidence::Coverage(&evidence.coverage),
        })
    }

    pub fn induction_witness(&self) -> Option<&InductionWitness> {
        if let Evidence::Induction(evidence) = self { evidence.witness.as_ref() } else { None }
    }

    /// Why it makes a claim false.
    pub fn refutation(&self) -> &'static str {
        match self {
            Evidence::Equation { .. } | Evidence::Lossy(_) => "the sides are equal",
            Evidence::Refinement(_) | Evidence::Written(_) | Evidence::Surveyed(_) => "it refines on every topology",
            Evidence::Property(evidence) if evidence.failing.is_none() => "the formula holds on every topology",
            Evidence::Failure(_) | Evidence::Property(_) | Evidence::Induction(_) => "it fails on some topology",
            Evidence::Run(_) => "a run breaks it",
            Evidence::Difference { .. } | Evidence::Leftovers(_) | Evidence::MissingEquations(_) | Evidence::None => {
                "the sides differ"
            }
        }
    }
}

pub struct Verdict {
    pub name: Rc<str>,
    pub file: u32,
    pub claim_span: Span,
    pub status: Status,
    pub rules: RuleSet,
    pub lemmas: FxIndexSet<Rc<str>>,
    pub evidence: Evidence,
    /// The data variables of the claim, with the values that the evidence is about.
    pub values: Vec<(Arc<str>, Value)>,
    /// The same as text: `x = 1, l = A`.
    pub values_text: String,
    /// How many choices of values were proved.
    pub instances: usize,
    /// What a report wrote about each of the first instances, while its kernel lasted.
    pub explained: Vec<String>,
    /// For `<=` and `|=`. If all instances are proved, their sum.
    pub topologies: Option<Counts>,
    /// For a lemma that is proved by induction.
    pub induction: Option<Generality>,
    /// For a hunt that was asked for, or that has decided the lemma.
    pub hunt: Option<Effort>,
    pub diagnostics: Vec<Diagnostic>,
    /// The place of each step that is stuck, and where its sides still differ. A report adds them to the diagnostics.
    pub remainders: Vec<(Span, [Term; 2])>,
    /// The script was found to be at fault while this lemma was checked.
    pub is_invalid: bool,
}

impl Verdict {
    pub fn new(lemma: &Lemma) -> Verdict {
        Verdict {
            name: (*lemma.name).into(),
            values: Vec::new(),
            values_text: String::new(),
            instances: 0,
            explained: Vec::new(),
            claim_span: lemma.claim_span,
            file: lemma.name_span.file,
            status: Status::Unproved,
            rules: RuleSet::default(),
            lemmas: FxIndexSet::default(),
            evidence: Evidence::None,
            topologies: None,
            induction: None,
            hunt: None,
            diagnostics: Vec::new(),
            remainders: Vec::new(),
            is_invalid: false,
        }
    }

    pub fn set_values(&mut self, subject: &Subject) {
        let declarations = &subject.theory.program.declarations;
        let names = subject.lemma().parameters.iter().map(|(name, _)| Arc::clone(name));
        self.values = names.zip(subject.values()).collect();
        let spelled = |(name, value): &(Arc<str>, Value)| format!("{name} = {}", declarations.brief(value));
        self.values_text = self.values.iter().map(spelled).collect::<Vec<String>>().join(", ");
    }

    /// The values of the data variables.
    pub fn instance(&self) -> Vec<Value> {
        self.values.iter().map(|(_, value)| value.clone()).collect()
    }

    /// The names used: axioms, then lemmas.
    pub fn used(&self) -> Vec<&str> {
        self.rules.names().into_iter().chain(self.lemmas.iter().map(|name| &**name)).collect()
    }
}
