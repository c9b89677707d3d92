//! Writing the part of the kernel's log that the proved lemmas need, with each term once.

use crate::script::{Evidence, Verdict};
use crate::search::refinement::pair_terms;
use crate::support::stack::deep;
use crate::trusted::certificate::envelope;
use crate::trusted::certificate::format::{
    ARROWS, ActionRecord, ArgumentRecord, Call, Datum, EvidenceRecord, Index, OpRecord, Record, StepRecord,
};
use crate::trusted::kernel::{Inference, Kernel, Theorem};
use crate::trusted::rules::Argument;
use crate::trusted::semantics::modal::{Signed, Test};
use crate::trusted::term::{
    Action, Address, Constraint, Family, FxIndexSet, Instance, Label, Literal, Message, MessageSet, Op, System, Term,
    Value,
};
use crate::trusted::topology::{Row, Set, SetTable, Space, Topology};
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::Hash;
use std::rc::Rc;

#[derive(Default)]
pub struct Writer {
    text: String,
    /// The first lemma of each cycle that has been written.
    cycles: FxHashSet<Rc<str>>,
}

/// What the section in hand has written.
#[derive(Default)]
struct Tables {
    constraints: FxIndexSet<Constraint>,
    labels: FxIndexSet<Label>,
    message_sets: FxIndexSet<MessageSet>,
    terms: FxIndexSet<Term>,
    systems: FxIndexSet<System>,
    /// By their numbers in the log.
    theorems: FxIndexSet<u32>,
    sets: SetTable,
}

impl Writer {
    /// Adds a proved instance of a lemma, as a section of its own. One section serves a whole cycle.
    pub fn add(&mut self, kernel: &mut Kernel, verdict: &Verdict) {
        if let Evidence::Written(proof) = &verdict.evidence
            && let Some([(first, _), ..]) = proof.cycle.as_deref()
            && !self.cycles.insert(Rc::clone(first))
        {
            return;
        }
        let (mut pairs, mut classes) = (Vec::new(), Vec::new());
        if let Evidence::Lossy(proof) = &verdict.evidence {
            classes = proof.classes(&mut kernel.terms);
        }
        if let Evidence::Refinement(proof) = &verdict.evidence {
            pairs.extend(proof.obligations.keys().map(|&pair| pair_terms(&mut kernel.terms, &proof.sides, pair)));
        }
        let mut encoder = Encoder { kernel, text: &mut self.text, tables: Tables::default() };
        let values = verdict.values.iter().map(|(_, value)| encoder.value(value)).collect();
        encoder.emit(&Record::Section(verdict.name.to_string(), values, kernel.terms.budget.most_listed));
        if let Some(evidence) = encoder.evidence(&verdict.evidence, &pairs, &classes) {
            encoder.emit(&Record::Lemma(verdict.name.to_string(), evidence));
        }
    }

    pub fn finish(self) -> String {
        envelope::seal(&self.text)
    }
}

struct Encoder<'a> {
    kernel: &'a Kernel,
    text: &'a mut String,
    tables: Tables,
}

impl Encoder<'_> {
    fn emit(&mut self, record: &Record) {
        // Records hold only strings, numbers and lists, which always serialise.
        self.text.extend(serde_json::to_string(record));
        self.text.push('\n');
    }

    /// The index of `key` in its table. On first use its record is written, after those that it refers to.
    fn shared<K: Hash + Eq>(
        &mut self,
        key: K,
        table: fn(&mut Tables) -> &mut FxIndexSet<K>,
        record: impl FnOnce(&mut Self) -> Record,
    ) -> Index {
        if let Some(index) = table(&mut self.tables).get_index_of(&key) {
            return index as Index;
        }
        let record = deep(|| record(self));
        self.emit(&record);
        table(&mut self.tables).insert_full(key).0 as Index
    }

    fn links(&self, topology: &Topology) -> Vec<(String, String)> {
        topology.links().iter().map(|link| (self.address(link.from), self.address(link.to))).collect()
    }

    fn topology(&self, topology: &Topology) -> EvidenceRecord {
        EvidenceRecord::Topology(self.links(topology))
    }

    /// `pairs` are the terms of the obligations, and `classes` those of a lossy bisimulation, if there are any.
    fn evidence(
        &mut self,
        evidence: &Evidence,
        pairs: &[(Term, Term)],
        classes: &[FxIndexSet<Term>],
    ) -> Option<EvidenceRecord> {
        Some(match evidence {
            Evidence::None | Evidence::Leftovers(_) | Evidence::MissingEquations(_) => return None,
            Evidence::Equation { theorem, .. } => EvidenceRecord::Theorem(self.theorem(*theorem)),
            Evidence::Difference { inequality, .. } => {
                let formula = inequality.difference.formula();
                let parts = |parts: &[Signed]| parts.iter().map(|part| (part.test as Index, part.passes)).collect();
                let test = |test: &Test| (self.label(test.point), parts(&test.before), parts(&test.after));
                EvidenceRecord::Formula { rooted: formula.rooted, tests: formula.tests.iter().map(test).collect() }
            }
            Evidence::Refinement(proof) => {
                let (expansions, space) = (self.theorems(&proof.expansions), proof.sides.view_space());
                let mut written = FxHashMap::default();
                let mut obligations = Vec::new();
                for (&(left, right), set) in pairs.iter().zip(proof.obligations.values()) {
                    obligations.push((self.term(left), self.term(right), self.set(space, set, &mut written)));
                }
                EvidenceRecord::Obligations { obligations, expansions }
            }
            Evidence::Lossy(_) => {
                let class = |members: &FxIndexSet<Term>| members.iter().map(|&member| self.term(member)).collect();
                EvidenceRecord::Classes(classes.iter().map(class).collect())
            }
            Evidence::Written(proof) if let Some(cycle) = &proof.cycle => {
                let names = |cited: &[Rc<str>]| cited.iter().map(Rc::to_string).collect();
                EvidenceRecord::Cycle(cycle.iter().map(|(name, cited)| (name.to_string(), names(cited))).collect())
            }
            Evidence::Written(proof) => {
                let cited = proof.equations.iter().chain(proof.cited.values());
                EvidenceRecord::Unfolding(cited.map(|own| (own.name.to_string(), self.values(&own.values))).collect())
            }
            Evidence::Failure(counterexample) => self.topology(counterexample.failure.topology()),
            Evidence::Property(evidence) if let Some((_, topology)) = &evidence.failing => self.topology(topology),
            Evidence::Property(_) | Evidence::Surveyed(_) => EvidenceRecord::Evaluation,
            Evidence::Run(run) => {
                let points = run.witness.points().map(|(state, topology)| (self.term(state), self.links(topology)));
                EvidenceRecord::Run(points.collect())
            }
            Evidence::Induction(evidence) => {
                evidence.attempt.refutations.iter().for_each(|own| self.emit(&Record::Refutation(own.clone())));
                EvidenceRecord::Induction
            }
        })
    }

    fn set(&mut self, space: &Space, set: &Set, written: &mut FxHashMap<Set, Row>) -> Index {
        let emitted = self.tables.sets.branches().len();
        let row = self.tables.sets.write(space, set, written);
        let new = self.tables.sets.branches()[emitted..].to_vec();
        for (link, low, high) in new {
            self.emit(&Record::Set(self.address(link.from), self.address(link.to), low.number(), high.number()));
        }
        row.number()
    }

    fn theorems(&mut self, theorems: &[Theorem]) -> Vec<Index> {
        theorems.iter().map(|&theorem| self.theorem(theorem)).collect()
    }

    fn theorem(&mut self, theorem: Theorem) -> Index {
        let number = theorem.number();
        if let Some(index) = self.tables.theorems.get_index_of(&number) {
            return index as Index;
        }
        let inference =
            self.kernel.inference(number).expect("a certificate is written only from a kernel that keeps its log");
        let step = deep(|| self.step(inference));
        self.emit(&Record::Step(step));
        let (position, count) = match inference {
            Inference::Rsp(_, premises, position) | Inference::ClusterOf(premises, position) => {
                (*position, premises.len())
            }
            Inference::Cluster(_, members, position) => (*position, members.len()),
            _ => (0, 1),
        };
        let first = self.tables.theorems.len() as Index;
        self.tables.theorems.extend((number - position..).take(count));
        first + position
    }

    fn step(&mut self, inference: &Inference) -> StepRecord {
        match inference {
            Inference::Reflexivity(term) => StepRecord::Reflexivity(self.term(*term)),
            Inference::Symmetry(premise) => StepRecord::Symmetry(self.theorem(*premise)),
            Inference::Transitivity(first, second) => {
                StepRecord::Transitivity(self.theorem(*first), self.theorem(*second))
            }
            Inference::Congruence(op, premises) => StepRecord::Congruence(self.op(*op), self.theorems(premises)),
            Inference::Definition(name) => StepRecord::Definition(self.term(*name)),
            Inference::Axiom(rule, arguments) => StepRecord::Axiom(
                rule.name().to_owned(),
                arguments.iter().map(|&argument| self.argument(argument)).collect(),
            ),
            Inference::Instance(premise, values) => {
                let values =
                    values.iter().map(|&(variable, value)| (self.variable(variable), self.term(value))).collect();
                StepRecord::Instance(self.theorem(*premise), values)
            }
            Inference::Lemma(values, name) => StepRecord::Lemma(name.to_string(), self.values(values)),
            Inference::Step(term, sum) => StepRecord::FirstSteps(self.term(*term), self.term(*sum)),
            Inference::Fold(premise, recursion) => StepRecord::Fold(self.theorem(*premise), self.term(*recursion)),
            Inference::Rsp(system, premises, _) => StepRecord::Rsp(self.system(*system), self.theorems(premises)),
            Inference::Cluster(system, members, _) => StepRecord::Cluster(self.system(*system), members.to_vec()),
            Inference::SameSolutions(system, [left, right]) => {
                StepRecord::SameSolutions(self.system(*system), self.theorems(left), self.theorems(right))
            }
            Inference::ClusterOf(premises, _) => StepRecord::ClusterOf(self.theorems(premises)),
            Inference::Expansion(term, parts) => StepRecord::Expansion(self.term(*term), self.theorems(parts)),
        }
    }

    fn argument(&mut self, argument: Argument) -> ArgumentRecord {
        match argument {
            Argument::Term(term) => ArgumentRecord::Term(self.term(term)),
            Argument::Constraint(links) => ArgumentRecord::Links(self.constraint(links)),
            Argument::Action(action) => ArgumentRecord::Action(self.action(action)),
            Argument::Message(message) => ArgumentRecord::Message(self.message(message)),
            Argument::Messages(set) => ArgumentRecord::Messages(self.messages(set)),
            Argument::Address(address) => ArgumentRecord::Address(self.address(address)),
        }
    }

    fn term(&mut self, term: Term) -> Index {
        let terms = &self.kernel.terms;
        self.shared(
            term,
            |tables| &mut tables.terms,
            |encoder| {
                Record::Term(
                    encoder.op(terms.op(term)),
                    terms.children(term).iter().map(|&child| encoder.term(child)).collect(),
                )
            },
        )
    }

    fn op(&mut self, op: Op) -> OpRecord {
        let signature = &self.kernel.terms.signature;
        match op {
            Op::Zero => OpRecord::Zero,
            Op::Bound(index) => OpRecord::Bound(index),
            Op::Variable(variable) => OpRecord::Variable(self.variable(variable)),
            Op::Name(name) => {
                let instance = signature.name_instance(name);
                OpRecord::Name(self.call(&signature.definitions[instance.family].1, instance))
            }
            Op::Generated(number) => {
                let (system, state) = self.kernel.terms.generated_state(number);
                OpRecord::State(self.system(system), state)
            }
            Op::Deferred(number) | Op::Faulty(number) => {
                let (item, position) = self.kernel.terms.spelling(number).place;
                OpRecord::Deferred(item.to_string(), position, self.values(&self.kernel.terms.closure(number).values))
            }
            Op::Silent => OpRecord::Tau,
            Op::Sum => OpRecord::Sum,
            Op::Prefix(label) => OpRecord::Prefix(self.label(label)),
            Op::Send(message) => OpRecord::Snd(self.message(message)),
            Op::Receive(message) => OpRecord::Rcv(self.message(message)),
            Op::Do(internal) => OpRecord::Do(self.internal(internal)),
            Op::Sense(address) => OpRecord::Sense(self.address(address)),
            Op::Deploy(address) => OpRecord::Deploy(self.address(address)),
            Op::Local(address) => OpRecord::Local(self.address(address)),
            Op::Parallel => OpRecord::Parallel,
            Op::LeftMerge => OpRecord::LeftMerge,
            Op::CommunicationMerge => OpRecord::CommunicationMerge,
            Op::Restrict(links) => OpRecord::Restrict(self.constraint(links)),
            Op::Hide(address) => OpRecord::Hide(self.address(address)),
            Op::Abstract(set) => OpRecord::Abstract(self.messages(set)),
            Op::Encap(set) => OpRecord::Encap(self.messages(set)),
            Op::Rec => OpRecord::Rec,
        }
    }

    fn system(&mut self, system: System) -> Index {
        self.shared(
            system,
            |tables| &mut tables.systems,
            |encoder| {
                let linear = encoder.kernel.terms.linear(system);
                let row =
                    |state| linear.row(state).iter().map(|&(label, target)| (encoder.label(label), target)).collect();
                Record::System(linear.states().map(row).collect())
            },
        )
    }

    fn label(&mut self, label: Label) -> Index {
        let (links, action) = self.kernel.terms.labels.parts(label);
        self.shared(
            label,
            |tables| &mut tables.labels,
            |encoder| Record::Label(encoder.constraint(links), encoder.action(action)),
        )
    }

    fn constraint(&mut self, links: Constraint) -> Index {
        self.shared(
            links,
            |tables| &mut tables.constraints,
            |encoder| {
                let text = |&Literal { link, multi_hop, up }: &Literal| {
                    let arrow = ARROWS
                        .iter()
                        .filter(|arrow| (arrow.1, arrow.2) == (up, multi_hop))
                        .map(|arrow| arrow.0)
                        .collect();
                    (encoder.address(link.from), arrow, encoder.address(link.to))
                };
                Record::Links(encoder.kernel.terms.labels.literals(links).iter().map(text).collect())
            },
        )
    }

    fn messages(&mut self, set: MessageSet) -> Index {
        self.shared(
            set,
            |tables| &mut tables.message_sets,
            |encoder| {
                let signature = &encoder.kernel.terms.signature;
                let (messages, actions) = (signature.messages_in(set), signature.actions_in(set));
                let families = messages.families.iter().map(|&family| &signature.constructors[family]);
                let families = families.chain(actions.families.iter().map(|&family| &signature.actions[family]));
                let members = messages.members.iter().map(|&(_, message)| encoder.message(message));
                let members = members.chain(actions.members.iter().map(|&(_, internal)| encoder.internal(internal)));
                Record::Selection(families.map(|family| family.name.to_string()).collect(), members.collect())
            },
        )
    }

    fn action(&self, action: Action) -> ActionRecord {
        match action {
            Action::Tau => ActionRecord::Tau,
            Action::Internal(internal) => ActionRecord::Internal(self.internal(internal)),
            Action::Send(message, sender) => ActionRecord::Nsnd(self.message(message), self.address(sender)),
            Action::Receive(message) => ActionRecord::Nrcv(self.message(message)),
        }
    }

    fn internal(&self, internal: crate::trusted::term::Internal) -> Call {
        let signature = &self.kernel.terms.signature;
        let instance = signature.internal_instance(internal);
        self.call(&signature.actions[instance.family], instance)
    }

    fn message(&self, message: Message) -> Call {
        let signature = &self.kernel.terms.signature;
        let instance = signature.message_instance(message);
        self.call(&signature.constructors[instance.family], instance)
    }

    fn call(&self, family: &Family, instance: &Instance) -> Call {
        (family.name.to_string(), self.values(&instance.arguments))
    }

    fn values(&self, values: &[Value]) -> Vec<Datum> {
        values.iter().map(|value| self.value(value)).collect()
    }

    fn value(&self, value: &Value) -> Datum {
        let name = |constructor: &u32| self.kernel.terms.signature.constructors[*constructor as usize].name.to_string();
        match value {
            Value::Bool(truth) => Datum::Bool(*truth),
            Value::Int(number) => Datum::Number(*number),
            Value::Address(address) => Datum::Name(self.address(*address)),
            Value::Constant(constructor) => Datum::Name(name(constructor)),
            Value::Record(constructor, fields) => Datum::Built { built: (name(constructor), self.values(fields)) },
            Value::List(items) => Datum::List { list: self.values(items) },
            Value::Set(members) => Datum::Set { set: self.values(members) },
            Value::Map(entries) => {
                Datum::Map { map: entries.iter().map(|(key, value)| (self.value(key), self.value(value))).collect() }
            }
        }
    }

    fn variable(&self, variable: u32) -> String {
        self.kernel.terms.signature.variables[variable as usize].to_string()
    }

    fn address(&self, address: Address) -> String {
        self.kernel.terms.signature.address_name(address).to_owned()
    }
}
