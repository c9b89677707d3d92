//! The states of a network: the first, and any.

use super::context::{Context, refusal};
use super::layout::Layout;
use super::passage::{Passage, accesses, variables};
use super::value::{Case, Lookup, Symbolic};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::stop::Result;
use crate::trusted::induction::logic::{Declaration, Sort, Symbol, Term};
use crate::trusted::linear::{Group, Network, Parameter, Stage, StageKind};
use crate::trusted::theory::code::{Effect, Selected};
use crate::trusted::theory::data_code::Domain;
use std::collections::BTreeSet;
use std::rc::Rc;

/// For each address its node, with the place as the constructor and the parameters as the fields.
pub type State<'a> = Lookup<'a>;

/// A network, with values for the variables of its claim.
pub struct Nodes<'a> {
    pub network: &'a Network<'a>,
    pub parameters: Vec<Symbolic<'a>>,
}

impl<'a> Nodes<'a> {
    /// Refuses a network that is open, or whose nodes cannot be told by their addresses.
    pub fn new(
        context: &Context<'a>,
        network: &'a Network<'a>,
        parameters: Vec<Symbolic<'a>>,
        span: Span,
    ) -> Result<Nodes<'a>> {
        require_closed(context, network, span)?;
        for group in &network.groups {
            let found = accesses(&context.program.code.data, parameters.len(), &group.stages, group.address);
            if let Some((variable, _)) =
                variables(&group.stages).into_iter().zip(found).find(|(_, access)| access.is_none())
            {
                let help = "range over the addresses, and select among them: `par l: Loc if c . [[P]]@l`";
                return Err(refusal("a `par` whose variable is not the address of its nodes", variable.span, help));
            }
        }
        Ok(Nodes { network, parameters })
    }

    /// The constructor of an address that has no node.
    pub fn absent(&self) -> usize {
        self.network.places.len()
    }

    /// It passes if the group has a node at the address.
    fn entering(&self, context: &mut Context<'a>, group: &Group<'a>, address: Term) -> Result<Passage<'a>> {
        let chosen = vec![Symbolic::Scalar(address); variables(&group.stages).len()];
        let mut passage =
            Passage::new(self.parameters.clone(), Term::TRUE).through(context, &group.stages, &chosen, None)?;
        let own = passage.value(context, group.address)?;
        let own = context.scalar(&own, Sort::Loc)?;
        let is_here = context.same(own, address)?;
        passage.require(context, is_here);
        Ok(passage)
    }

    /// The first state of the node at an address. The check also says that there is at most one.
    fn first(&self, context: &mut Context<'a>, address: Term) -> Result<(Symbolic<'a>, Term)> {
        let (mut node, mut checks) = (Symbolic::built(self.absent(), Vec::new()), Vec::new());
        for group in &self.network.groups {
            let mut passage = self.entering(context, group, address)?;
            let own = passage.arrive(context, &group.start, &self.network.places)?;
            checks.extend([passage.check, context.logic.implies(passage.passes, node.is(self.absent()))]);
            node = context.choose(passage.passes, &own, &node)?;
        }
        Ok((node, context.logic.and(checks)))
    }

    pub fn start(self: &Rc<Self>) -> State<'a> {
        let nodes = Rc::clone(self);
        Rc::new(move |context, address| Ok(nodes.first(context, address)?.0))
    }

    /// The term has no error, and no two nodes at one address.
    pub fn check_start(&self, context: &mut Context<'a>) -> Result<Term> {
        let mut checks = context.forall(Sort::Loc, |context, address| Ok([self.first(context, address)?.1]))?.to_vec();
        for group in &self.network.groups {
            checks.extend(
                context.forall(Sort::Loc, |context, address| Ok([self.check_repeats(context, group, address)?]))?,
            );
        }
        for wrapper in &self.network.wrappers {
            let passage =
                Passage::new(self.parameters.clone(), Term::TRUE).through(context, &wrapper.stages, &[], None)?;
            checks.push(passage.check);
            for item in wrapper.items {
                match item {
                    Selected::Message(message) => _ = context.value(&passage.frame, *message, &mut checks)?,
                    Selected::Action(call) => {
                        let family = &context.program.declarations.actions[call.family];
                        context.arguments(&passage.frame, family, &call.arguments, &mut checks)?;
                    }
                    Selected::AllMessages | Selected::Messages(_) | Selected::Actions(_) => {}
                }
            }
        }
        Ok(context.logic.and(checks))
    }

    /// If the group ranges over a list, the address is in it at most once.
    fn check_repeats(&self, context: &mut Context<'a>, group: &Group<'a>, address: Term) -> Result<Term> {
        let is_choice = |stage: &Stage<'a>| matches!(stage.kind, StageKind::Choose(_));
        let (Some(stage), [variable]) = (group.stages.iter().position(is_choice), &variables(&group.stages)[..]) else {
            return Ok(Term::TRUE);
        };
        let Domain::Collection { collection, .. } = variable.domain else { return Ok(Term::TRUE) };
        let mut passage =
            Passage::new(self.parameters.clone(), Term::TRUE).through(context, &group.stages[..stage], &[], None)?;
        let Symbolic::List(length, item, _) = passage.value(context, collection)? else { return Ok(Term::TRUE) };
        let [is_single] = context.forall(Sort::Int, |context, first| {
            context.forall(Sort::Int, |context, second| {
                let mut facts = vec![passage.passes, context.logic.less(first, second)?];
                for index in [first, second] {
                    let own = item(context, index)?;
                    facts.extend([context.is_index(index, length)?, context.equal(&own, &Symbolic::Scalar(address))?]);
                }
                Ok([!context.logic.and(facts)])
            })
        })?;
        Ok(is_single)
    }

    /// Any state in which each node is at a place that its first one leads to. Gives its layouts too, by place.
    pub fn any(self: &Rc<Self>, context: &mut Context<'a>, span: Span) -> Result<(State<'a>, Vec<Vec<Layout>>)> {
        let (mut layouts, mut selectors) = (Vec::new(), Vec::new());
        for (index, place) in self.network.places.iter().enumerate() {
            let layout = |own: &Parameter| context.layout(&own.name, &own.sort, &[Sort::Loc], span);
            layouts.push(place.parameters.iter().map(layout).collect::<Result<Vec<_>>>()?);
            selectors.push(context.logic.declare(Declaration::new(&format!("at.{index}"), &[Sort::Loc], Sort::Bool)));
        }
        let (nodes, own_layouts) = (Rc::clone(self), layouts.clone());
        let state = move |context: &mut Context<'a>, address| nodes.stored(context, &own_layouts, &selectors, address);
        Ok((Rc::new(state), layouts))
    }

    fn stored(
        &self,
        context: &mut Context<'a>,
        layouts: &[Vec<Layout>],
        selectors: &[Symbol],
        address: Term,
    ) -> Result<Symbolic<'a>> {
        let mut node = Symbolic::Nothing;
        for first in self.first(context, address)?.0.cases() {
            let places = self.reached_from(first.constructor);
            let selectors: Vec<Symbol> = places[1..].iter().map(|&place| selectors[place]).collect();
            let mut cases = Vec::new();
            for (&place, holds) in places.iter().zip(context.first_selected(&selectors, &[address])) {
                let fields = context.all_stored(layouts.get(place).map_or(&[], Vec::as_slice), &[address])?;
                cases.push(Case { constructor: place, holds, fields });
            }
            node = context.choose(first.holds, &Symbolic::Built(cases.into()), &node)?;
        }
        Ok(node)
    }

    fn reached_from(&self, first: usize) -> Vec<usize> {
        let (mut pending, mut reached) = (vec![first], BTreeSet::from([first]));
        while let Some(place) = pending.pop() {
            let paths = self.network.places.get(place).into_iter().flat_map(|place| &place.paths);
            for next in paths.flat_map(|path| &path.next) {
                if reached.insert(next.place) {
                    pending.push(next.place);
                }
            }
        }
        reached.into_iter().collect()
    }
}

/// Every message from outside is blocked before `abstract` can make its receive silent.
fn require_closed(context: &Context<'_>, network: &Network<'_>, span: Span) -> Result<()> {
    let mut open: BTreeSet<usize> = (0..context.program.declarations.message_names).collect();
    let mut is_hidden = false;
    for wrapper in network.wrappers.iter().rev() {
        for item in wrapper.items {
            match (wrapper.effect, item) {
                (Effect::Encap, Selected::AllMessages) => open.clear(),
                (Effect::Encap, Selected::Messages(family)) => _ = open.remove(family),
                (Effect::Encap, _) | (_, Selected::Actions(_) | Selected::Action(_)) => {}
                (Effect::Abstract, Selected::Messages(family)) => is_hidden |= open.contains(family),
                (Effect::Abstract, Selected::AllMessages | Selected::Message(_)) => is_hidden |= !open.is_empty(),
            }
        }
    }
    if open.is_empty() && !is_hidden {
        return Ok(());
    }
    let error =
        Diagnostic::error("induction needs a closed network").at(span, "this can receive messages from outside");
    Err(error.help("put the nodes in `encap(Msg, ...)`, inside any `abstract`").into())
}
