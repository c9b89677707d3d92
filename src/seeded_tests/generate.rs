//! Random terms, axiom instances and contexts over `DECLARATIONS`.

use crate::search::normalize::tactics::Tactics;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Argument, Rule, VariableSort};
use crate::trusted::term::{
    Action, Address, Constraint, Instance, Kind, Label, Literal, Message, MessageSet, Op, Selection, Term, Terms, Value,
};
use fastrand::Rng;

pub struct Random(pub Rng);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(Rng::with_seed(seed))
    }

    fn one_of<T>(&mut self, items: impl IntoIterator<Item = T>) -> T {
        let mut items: Vec<T> = items.into_iter().collect();
        items.swap_remove(self.0.usize(..items.len()))
    }

    fn address(&mut self, terms: &Terms) -> Address {
        self.one_of(terms.signature.known_addresses())
    }

    fn message(&mut self, terms: &Terms) -> Message {
        let choices = if self.0.bool() { 1 } else { usize::MAX };
        self.one_of(terms.signature.messages_met().take(choices))
    }

    pub fn messages(&mut self, terms: &mut Terms) -> MessageSet {
        let members: Vec<Message> = terms.signature.messages_met().filter(|_| self.0.u8(..3) > 0).collect();
        message_set(terms, &members)
    }

    /// Messages, and at times an action or two.
    fn abstracted(&mut self, terms: &mut Terms) -> MessageSet {
        let messages = self.messages(terms);
        let messages = terms.signature.messages_in(messages).clone();
        let families = (0..terms.signature.actions.len()).filter(|_| self.0.u8(..4) == 0).collect();
        terms.signature.select(messages, Selection::new(families, Vec::new()))
    }

    /// Single actions and whole families of them, and at times messages.
    fn mostly_actions(&mut self, terms: &mut Terms) -> MessageSet {
        let messages = if self.0.u8(..4) == 0 { self.messages(terms) } else { message_set(terms, &[]) };
        let messages = terms.signature.messages_in(messages).clone();
        let families = (0..terms.signature.actions.len()).filter(|_| self.0.u8(..4) == 0).collect();
        let mut members = Vec::new();
        for _ in 0..self.0.u8(..8) {
            let action = self.internal(terms);
            members.push((terms.signature.internal_instance(action).family, action));
        }
        terms.signature.select(messages, Selection::new(families, members))
    }

    fn internal(&mut self, terms: &mut Terms) -> crate::trusted::term::Internal {
        let family = self.one_of([0, 0, 0, 1, 2]);
        let arguments =
            if family == 2 { vec![Value::Address(self.one_of(terms.signature.all_addresses()))] } else { vec![] };
        terms.signature.internal(Instance { family, arguments: arguments.into() })
    }

    fn action(&mut self, terms: &mut Terms) -> Action {
        match self.0.u8(..8) {
            0..3 => Action::Tau,
            3..5 => Action::Internal(self.internal(terms)),
            5 => Action::Receive(self.message(terms)),
            _ => Action::Send(self.message(terms), self.one_of(terms.signature.all_addresses())),
        }
    }

    fn constraint(&mut self, terms: &mut Terms, with_sender: bool) -> Constraint {
        let starts = if with_sender { terms.signature.all_addresses() } else { terms.signature.known_addresses() };
        let count = self.one_of([0, 0, 1, 1, 2]);
        let literals =
            (0..count).map(|_| Literal::new(self.one_of(starts.clone()), self.address(terms), self.0.bool())).collect();
        terms.labels.constraint(literals).unwrap_or(Constraint::EMPTY)
    }

    pub fn label(&mut self, terms: &mut Terms) -> Label {
        let action = self.action(terms);
        let links = self.constraint(terms, action.has_unknown_sender());
        terms.labels.label(links, action)
    }

    fn name(&mut self, terms: &mut Terms, kind: Kind) -> Term {
        let family = self.one_of(
            (0..terms.signature.definitions.len()).filter(|&family| terms.signature.definitions[family].0 == kind),
        );
        let name = terms.signature.name(Instance { family, arguments: Default::default() });
        terms.make(Op::Name(name), &[])
    }

    pub fn process(&mut self, terms: &mut Terms, depth: u32) -> Term {
        let op = match self.0.u8(..11) {
            _ if depth == 0 && self.0.u8(..4) == 0 => return self.name(terms, Kind::Process),
            _ if depth == 0 => return Term::ZERO,
            0..2 => Op::Send(self.message(terms)),
            2..5 => Op::Receive(self.message(terms)),
            5 => Op::Do(self.internal(terms)),
            6..8 => Op::Sense(self.address(terms)),
            8 => Op::Silent,
            _ => Op::Sum,
        };
        let children: Vec<Term> = (0..op.arity().unwrap_or(2)).map(|_| self.process(terms, depth - 1)).collect();
        terms.make(op, &children)
    }

    /// The `binders` enclosing variables occur only behind a prefix, and never inside a static operator.
    pub fn network(&mut self, terms: &mut Terms, depth: u32, binders: u32) -> Term {
        if depth == 0 {
            return if self.0.u8(..6) == 0 { self.name(terms, Kind::Network) } else { Term::ZERO };
        }
        let op = match self.0.u8(..16) {
            0..6 => {
                let target = match binders > 0 && self.0.bool() {
                    true => terms.make(Op::Bound(self.0.u32(..binders)), &[]),
                    false => self.network(terms, depth - 1, binders),
                };
                let label = self.label(terms);
                return terms.prefix(label, target);
            }
            6..9 => Op::Sum,
            9..11 => Op::Rec,
            _ => self.operator(terms),
        };
        let inner = match op {
            Op::Rec => binders + 1,
            Op::Sum | Op::Local(_) | Op::Restrict(_) => binders,
            _ => 0,
        };
        let mut children = self.operands(terms, op, depth - 1, inner);
        if op == Op::Rec && self.0.u8(..5) == 0 {
            let bare = terms.make(Op::Bound(0), &[]);
            children[0] = terms.sum([bare, children[0]]);
        }
        terms.make(op, &children)
    }

    /// Only `0`, two prefixes, `+` and `rec`. A variable may stand anywhere, also bare, or nowhere.
    pub fn recursion(&mut self, terms: &mut Terms, depth: u32, binders: u32) -> Term {
        let op = match self.0.u8(..8) {
            _ if depth == 0 && binders > 0 && self.0.u8(..4) > 0 => Op::Bound(self.0.u32(..binders)),
            _ if depth == 0 => return Term::ZERO,
            0 => Op::Prefix(Label::TAU),
            1..3 => {
                let action = terms.signature.internal(Instance { family: 0, arguments: Default::default() });
                Op::Prefix(terms.labels.label(Constraint::EMPTY, Action::Internal(action)))
            }
            3..5 => Op::Sum,
            _ => Op::Rec,
        };
        let mut children = Vec::new();
        for _ in 0..op.arity().unwrap_or(2) {
            let depth = if self.0.u8(..4) == 0 { 0 } else { depth - 1 };
            children.push(self.recursion(terms, depth, binders + u32::from(op == Op::Rec)));
        }
        terms.make(op, &children)
    }

    fn operator(&mut self, terms: &mut Terms) -> Op {
        match self.0.u8(..11) {
            0..2 => Op::Deploy(self.address(terms)),
            2 => Op::Local(self.address(terms)),
            3..5 => Op::Parallel,
            5 => Op::LeftMerge,
            6 => Op::CommunicationMerge,
            7 => Op::Restrict(self.constraint(terms, false)),
            8 => Op::Hide(self.address(terms)),
            9 => Op::Abstract(self.abstracted(terms)),
            _ => Op::Encap(self.messages(terms)),
        }
    }

    fn operands(&mut self, terms: &mut Terms, op: Op, depth: u32, binders: u32) -> Vec<Term> {
        let operand = |index: usize| match (op, index) {
            (Op::Deploy(_), _) | (Op::Local(_), 1) => self.process(terms, depth + 1),
            _ => self.network(terms, depth, binders),
        };
        (0..op.arity().unwrap_or(2)).map(operand).collect()
    }

    /// Nodes and other parts in parallel, under some static operators.
    pub fn composition(&mut self, terms: &mut Terms, depth: u32) -> Term {
        let op = match self.0.u8(..7) {
            _ if depth == 0 && self.0.bool() => return self.network(terms, 2, 0),
            _ if depth == 0 => {
                let (address, process) = (self.address(terms), self.process(terms, 3));
                return terms.make(Op::Deploy(address), &[process]);
            }
            0 => Op::Hide(self.address(terms)),
            1 => Op::Abstract(self.abstracted(terms)),
            2 => Op::Encap(self.messages(terms)),
            _ => Op::Parallel,
        };
        let children: Vec<Term> =
            (0..op.arity().unwrap()).map(|index| self.composition(terms, (depth - 1) * (1 - index as u32))).collect();
        terms.make(op, &children)
    }

    /// Arguments of the right sorts. They may still miss the side condition.
    pub fn arguments(&mut self, terms: &mut Terms, rule: Rule, binders: u32) -> Vec<Argument> {
        let is_under_rec =
            matches!(rule, Rule::TRes3 | Rule::Unfold | Rule::Ung | Rule::WUng1 | Rule::WUng2 | Rule::Hid);
        let is_about_abstract =
            rule.name().starts_with("Abs") || matches!(rule, Rule::Hid | Rule::Law8 | Rule::Law9 | Rule::Law17);
        let argument = |(_, sort): &(String, VariableSort)| match sort {
            VariableSort::Net => {
                let mut term = self.network(terms, 2, binders + u32::from(is_under_rec));
                if matches!(rule, Rule::Ung | Rule::WUng1 | Rule::WUng2) && self.0.u8(..3) == 0 {
                    let bare = terms.make(Op::Bound(0), &[]);
                    term = terms.sum([term, bare]);
                }
                term.into()
            }
            VariableSort::NetName => self.name(terms, Kind::Network).into(),
            VariableSort::Proc => self.process(terms, 2).into(),
            VariableSort::ProcName => self.name(terms, Kind::Process).into(),
            VariableSort::Constraint => self.constraint(terms, true).into(),
            VariableSort::Action => self.action(terms).into(),
            VariableSort::Message => self.message(terms).into(),
            VariableSort::Messages if matches!(rule, Rule::Law19 | Rule::Law20) => self.mostly_actions(terms).into(),
            VariableSort::Messages if is_about_abstract => self.abstracted(terms).into(),
            VariableSort::Messages => self.messages(terms).into(),
            VariableSort::Address => self.one_of(terms.signature.all_addresses()).into(),
        };
        rule.entry().axiom.as_ref().unwrap().variables.iter().map(argument).collect()
    }

    pub fn instance(&mut self, kernel: &mut Kernel, rule: Rule, binders: u32) -> Theorem {
        let attempt = |_| {
            let arguments = self.arguments(&mut kernel.terms, rule, binders);
            kernel.axiom(rule, &arguments).ok()
        };
        (0..10_000).find_map(attempt).unwrap_or_else(|| panic!("no instance of {rule:?}"))
    }

    /// An instance inside up to three operators that the kernel lets it pass, `rec` among them.
    pub fn in_context(&mut self, kernel: &mut Kernel, rule: Rule) -> Theorem {
        let is_open = self.0.u8(..4) == 0;
        let mut theorem = self.instance(kernel, rule, u32::from(is_open));
        if is_open {
            let Ok(closed) = kernel.congruence(Op::Rec, &[theorem]) else { return self.in_context(kernel, rule) };
            theorem = closed;
        }
        for _ in 0..self.0.u8(..3) {
            let op = match self.0.u8(..4) {
                0 => Op::Prefix(self.label(&mut kernel.terms)),
                1 => Op::Sum,
                _ => self.operator(&mut kernel.terms),
            };
            let operands = self.operands(&mut kernel.terms, op, 1, 0);
            let wrapped = match op {
                Op::Sum => kernel.beside(theorem, operands[0]),
                Op::Deploy(_) => continue,
                _ => {
                    let hole = if matches!(op, Op::Local(_)) { 0 } else { self.0.usize(..operands.len()) };
                    let context = kernel.terms.make(op, &operands);
                    kernel.inside(context, hole, theorem)
                }
            };
            theorem = wrapped.unwrap_or(theorem);
        }
        theorem
    }
}

pub fn axioms() -> impl Iterator<Item = Rule> {
    Rule::ALL.iter().copied().filter(|rule| rule.entry().axiom.is_some())
}

pub fn message_set(terms: &mut Terms, members: &[Message]) -> MessageSet {
    let members = members.iter().map(|&message| terms.signature.member(message)).collect();
    terms.signature.select(Selection::new(Vec::new(), members), Selection::default())
}
