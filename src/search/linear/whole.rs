//! The one equation of a network: each step of a node, with each way in which the others answer it.

use super::constants::without_constants;
use super::deployment::{Item, Node, Wrapper};
use super::draft::Draft;
use super::expression::{Expr, Head, Variable};
use super::facts::Facts;
use super::form::{Action, Change, Clause, Process, Summand, require_few_parts, require_room};
use super::hearing::Broadcast;
use super::node::Layout;
use super::vocabulary::Vocabulary;
use crate::support::stop::Result;
use crate::trusted::linear::{Effect, Network};
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::Address;

pub struct Equation {
    pub process: Process,
    pub start: Vec<Change>,
    /// Whether an address in a value may be `?`.
    pub has_unknown: bool,
}

struct Product<'a> {
    /// What holds in every state.
    facts: Facts<'a>,
    nodes: Vec<(Expr, Process)>,
    wrappers: &'a [Wrapper],
    has_unknown: bool,
    summands: Vec<Summand>,
}

pub fn equation<'a>(
    words: &'a Vocabulary<'a>,
    network: &'a Network<'a>,
    nodes: &[Node],
    wrappers: &[Wrapper],
) -> Result<Equation> {
    let mut product =
        Product { facts: Facts::new(words), nodes: Vec::new(), wrappers, has_unknown: false, summands: Vec::new() };
    let (mut whole, mut start, mut size) = (Process::default(), Vec::new(), 0);
    for node in nodes {
        let layout = Layout::new(words, network, &[node.place], Some(node.address));
        let own_start = layout.arrival(node.place, &node.arguments, None)?;
        let address = words.address(node.address);
        let (process, facts) = without_constants(words, layout.process(&address)?, std::slice::from_ref(&own_start));
        size += 1 + process.summands.len();
        require_few_parts(size)?;
        for control in process.parameters.iter().filter(|parameter| parameter.sort == words.places.sort) {
            product.facts.narrow(control.read(), facts.constructors_of(&control.read()));
        }
        whole.parameters.extend(process.parameters.iter().cloned());
        whole.constants.extend(process.constants.iter().cloned());
        start.extend(process.arguments(&own_start).into_iter().cloned());
        product.nodes.push((address, process));
    }
    let from_outside = product.receives_from_outside();
    let brings_address = |(draft, message): &(Draft<'_>, Expr)| {
        draft.facts.constructors_of(message).ones().any(|own| words.carries_address(own as u32))
    };
    product.has_unknown = from_outside.iter().any(brings_address)
        || words.names_unknown()
        || product.nodes.iter().flat_map(|(_, node)| &node.summands).any(|own| chooses_unknown(words, own));
    for index in 0..nodes.len() {
        product.add_steps_of(index)?;
    }
    for (draft, message) in from_outside {
        product.add_broadcast(draft, message, None)?;
    }
    whole.summands = product.summands;
    let (process, _) = without_constants(words, whole, std::slice::from_ref(&start));
    Ok(Equation { process, start, has_unknown: product.has_unknown })
}

/// A `sum` over messages takes those with `?` too, which does not matter if the variable is the message received.
fn chooses_unknown(words: &Vocabulary<'_>, summand: &Summand) -> bool {
    summand.clauses.iter().any(|clause| match clause {
        Clause::Sum(variable, domain) if domain.head == Head::Every && words.ranges_over_unknown(&variable.sort) => {
            summand.action != Action::Receive || summand.arguments[0].variable() != Some(variable)
        }
        _ => false,
    })
}

impl<'a> Product<'a> {
    fn add_steps_of(&mut self, index: usize) -> Result<()> {
        for summand in self.nodes[index].1.summands.clone() {
            let Some(mut draft) = Draft::of(&self.facts, &summand) else { continue };
            match summand.action {
                Action::Receive => {}
                Action::Tau | Action::Internal(_) => self.wrapped(draft).iter().try_for_each(|own| self.add(own))?,
                Action::Send => {
                    let sent = draft.summand.arguments[0].clone();
                    let message = draft.bind(&Variable::new("m", &sent.sort), &sent);
                    draft.summand.arguments[0] = message.clone();
                    for draft in self.wrapped(draft) {
                        self.add_broadcast(draft, message.clone(), Some(index))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Before any node answers, each with its message.
    fn receives_from_outside(&self) -> Vec<(Draft<'a>, Expr)> {
        let message = Variable::new("m", &self.facts.words.messages);
        let mut draft = Draft::new(&self.facts);
        let arguments = vec![message.read()];
        draft.summand = Summand { origin: "From outside".into(), action: Action::Receive, arguments, ..draft.summand };
        if draft.choose(&message, message.every_value()).is_none() {
            return Vec::new();
        }
        self.wrapped(draft).into_iter().map(|draft| (draft, message.read())).collect()
    }

    /// Without a sender among the nodes, the message comes from outside.
    fn add_broadcast(&mut self, draft: Draft<'a>, message: Expr, sender: Option<usize>) -> Result<()> {
        let unknown = self.facts.words.address(Address::UNKNOWN);
        let address = sender.map_or(unknown, |index| self.nodes[index].0.clone());
        let broadcast = Broadcast { message, sender: address, may_hold_unknown: self.has_unknown };
        let mut drafts = vec![draft];
        for (_, (address, node)) in self.nodes.iter().enumerate().filter(|(index, _)| Some(*index) != sender) {
            for draft in std::mem::take(&mut drafts) {
                drafts.extend(broadcast.answers(draft, node, address)?);
                require_room(self.summands.len() + drafts.len())?;
                self.facts.words.budget.check_memory()?;
            }
        }
        drafts.iter().try_for_each(|draft| self.add(draft))
    }

    fn add(&mut self, draft: &Draft<'a>) -> Result<()> {
        self.summands.extend(draft.finish(&self.facts));
        require_room(self.summands.len())
    }

    /// What the `encap`s and `abstract`s leave of a step: the cases in which it is silent, and that in which it passes.
    fn wrapped(&self, mut draft: Draft<'a>) -> Vec<Draft<'a>> {
        let mut outcomes = Vec::new();
        for wrapper in self.wrappers.iter().rev() {
            if wrapper.effect == Effect::Encap && draft.summand.action != Action::Receive {
                continue;
            }
            let is_selected = Expr::any(wrapper.items.iter().map(|item| selects(item, &draft.summand)));
            if wrapper.effect == Effect::Abstract {
                outcomes.extend(draft.branch(|silent| {
                    (silent.summand.action, silent.summand.arguments) = (Action::Tau, Vec::new());
                    silent.require(&is_selected)
                }));
            }
            if draft.require(&is_selected.negated()).is_none() {
                return outcomes;
            }
        }
        outcomes.push(draft);
        outcomes
    }
}

fn selects(item: &Item, step: &Summand) -> Expr {
    match (item, step.action) {
        (Item::AllMessages, Action::Send | Action::Receive) => Expr::truth(true),
        (Item::Messages(family), Action::Send | Action::Receive) => step.arguments[0].is_built_by(*family as u32),
        (Item::Message(message), Action::Send | Action::Receive) => step.arguments[0].compare(Binary::Equal, message),
        (Item::Actions(family, values), Action::Internal(own)) if *family == own => {
            Expr::all(step.arguments.iter().zip(values).map(|(own, value)| own.compare(Binary::Equal, value)))
        }
        _ => Expr::truth(false),
    }
}
