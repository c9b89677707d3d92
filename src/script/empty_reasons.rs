//! Networks in which a claim can hold for a reason that was not meant: messages from outside that `abstract`
//! makes silent, and an operand of `||` that blocks a send.

use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::Budget;
use crate::support::stop::Result;
use crate::trusted::semantics::Semantics;
use crate::trusted::semantics::compose::Parts;
use crate::trusted::semantics::skeleton::{Shape, Skeleton};
use crate::trusted::term::{Action, FxIndexSet, Message, Op, Plain, Query, Term, Terms, Value};
use crate::trusted::theory::code::{Code, Template};
use crate::trusted::theory::{Lemma, TermCode, Theory};
use rustc_hash::FxHashMap;

/// The search for a blocked send gives up after this many states.
const MOST_STATES: usize = 5000;
const MOST_SUBTERMS: usize = 5000;

/// With this many terms, a new store is begun for the next instance.
const MOST_TERMS_KEPT: usize = 500_000;

/// It works in a store of its own, so that it changes no result, and serves all instances of one lemma.
pub struct EmptyReasons<'a> {
    theory: &'a Theory,
    terms: Terms,
    semantics: Semantics,
    /// Any warning about these has been given.
    searched: FxIndexSet<Term>,
}

impl<'a> EmptyReasons<'a> {
    pub fn new(theory: &'a Theory, budget: Budget) -> EmptyReasons<'a> {
        EmptyReasons {
            theory,
            terms: theory.store(budget),
            semantics: Semantics::default(),
            searched: FxIndexSet::default(),
        }
    }

    pub fn about_claim(&mut self, lemma: &Lemma, values: &[Value]) -> Vec<Diagnostic> {
        let sides = self.theory.sides(&mut self.terms, lemma, values).into_iter().flatten();
        let sides: Vec<Term> = sides.filter(|&side| !self.terms.has_variable(side)).collect();
        let networks = self.new_networks_in(&sides);
        // An error in the model is reported where the claim is decided.
        let open = networks.iter().find_map(|&network| self.silent_receive(network).ok().flatten());
        let blocked = networks.iter().find_map(|&network| self.blocked_send(network).ok().flatten());
        if self.terms.count() > MOST_TERMS_KEPT {
            *self = EmptyReasons::new(self.theory, self.terms.budget);
        }
        open.into_iter().chain(blocked).map(|warning| warning.at(lemma.claim_span, "in this claim")).collect()
    }

    /// The outermost closed terms with a static operator, among the sides and what they call.
    fn new_networks_in(&mut self, sides: &[Term]) -> Vec<Term> {
        let (reached, mut networks) = (&mut self.searched, Vec::new());
        let mut index = reached.len();
        let end = index + MOST_SUBTERMS;
        reached.extend(sides);
        while let Some(&term) = reached.get_index(index).filter(|_| index < end) {
            match self.terms.op(term) {
                op if op.is_static() && self.terms.openness(term) == 0 => {
                    networks.extend(self.terms.opened(term, &mut FxHashMap::default()));
                }
                Op::Name(_) => reached.extend(self.terms.definition(term)),
                Op::Deploy(_) | Op::Local(_) => {}
                _ => reached.extend(self.terms.children(term)),
            }
            index += 1;
        }
        reached.truncate(index);
        networks
    }

    fn silent_receive(&mut self, network: Term) -> Result<Option<Diagnostic>> {
        let (skeleton, parts) = Skeleton::of(&self.terms, network);
        let terms = skeleton.build_each(&mut self.terms, &parts);
        for (vertex, &term) in skeleton.vertices.iter().zip(&terms) {
            let Shape::Wrapper(Op::Abstract(set), inner) = vertex.shape else { continue };
            let silenced = self
                .semantics
                .audible(&mut self.terms, terms[inner])?
                .intersection(self.terms.signature.messages_in(set));
            let Some(family) = silenced.families.first().copied().or(silenced.members.first().map(|member| member.0))
            else {
                continue;
            };
            let name = &self.terms.signature.constructors[family].name;
            let mut warning = Diagnostic::warning(format!("`abstract` hides receives of `{name}` from outside"))
                .note("such a message can arrive at any time although no node sends it, and the claim cannot see that it did")
                .help("shut them out first: `abstract(Msg, encap(Msg, ...))`");
            warning.places.extend(
                self.terms.place(term).map(|span| (span, "no `encap` inside this closes the network".to_owned())),
            );
            return Ok(Some(warning));
        }
        Ok(None)
    }

    fn blocked_send(&mut self, network: Term) -> Result<Option<Diagnostic>> {
        let (skeleton, parts) = Skeleton::of(&self.terms, network);
        let is_node = |part: &Term| matches!(self.terms.op(*part), Op::Deploy(_));
        let is_closed_operand = |vertex: &crate::trusted::semantics::skeleton::Vertex| match vertex.shape {
            Shape::Parallel(left, right) => [left, right].iter().any(|&operand| {
                matches!(skeleton.vertices[operand].shape, Shape::Wrapper(Op::Encap(_) | Op::Abstract(_), _))
            }),
            _ => false,
        };
        // A node blocks nothing, and without a node the claim is about the algebra itself.
        if !parts.iter().any(is_node) || parts.iter().all(is_node) && !skeleton.vertices.iter().any(is_closed_operand) {
            return Ok(None);
        }
        let first = skeleton.build_each(&mut self.terms, &parts);
        let (mut states, mut index) = (FxIndexSet::from_iter([network]), 0);
        while let Some(&state) = states.get_index(index).filter(|_| index < MOST_STATES) {
            let Some(parts) = skeleton.parts_of(&self.terms, state) else { break };
            let terms = skeleton.build_each(&mut self.terms, &parts);
            for (whole, vertex) in skeleton.vertices.iter().enumerate() {
                let Shape::Parallel(left, right) = vertex.shape else { continue };
                for (sender, other) in [(left, right), (right, left)] {
                    if let Some(message) = self.unheard(terms[sender], terms[other])? {
                        let blocker = self.innermost_deaf(&skeleton, &terms, other, message)?;
                        return Ok(Some(self.blocks(first[blocker], message, first[whole])));
                    }
                }
            }
            states
                .extend(self.semantics.steps(&mut self.terms, state, Query::Own)?.0.iter().map(|&(_, target)| target));
            index += 1;
        }
        Ok(None)
    }

    /// A message that `sender` can send, and for which `other` has no receive.
    fn unheard(&mut self, sender: Term, other: Term) -> Result<Option<Message>> {
        for (label, _) in self.semantics.steps(&mut self.terms, sender, Query::Own)?.0.to_vec() {
            if let Action::Send(message, _) = self.terms.labels.action(label)
                && self.semantics.certain_steps(&mut self.terms, other, Query::Receive(message))?.is_empty()
            {
                return Ok(Some(message));
            }
        }
        Ok(None)
    }

    fn innermost_deaf(
        &mut self,
        skeleton: &Skeleton,
        terms: &[Term],
        mut vertex: usize,
        message: Message,
    ) -> Result<usize> {
        while let Shape::Parallel(left, right) = skeleton.vertices[vertex].shape {
            vertex = if self.semantics.certain_steps(&mut self.terms, terms[left], Query::Receive(message))?.is_empty()
            {
                left
            } else {
                right
            };
        }
        Ok(vertex)
    }

    fn blocks(&self, operand: Term, message: Message, composition: Term) -> Diagnostic {
        let signature = &self.terms.signature;
        let name = match self.terms.op(operand) {
            Op::Name(name) => format!("the operand `{}`", signature.brief_name(name)),
            Op::Zero => "the operand `0`".to_owned(),
            Op::Encap(_) => "the operand `encap(...)`".to_owned(),
            Op::Abstract(_) => "the operand `abstract(...)`".to_owned(),
            _ => "an operand".to_owned(),
        };
        let message = signature.spell(&Plain, &signature.message_value(message));
        let mut warning =
            Diagnostic::warning(format!("{name} of `||` is no node, and blocks the sending of `{message}`"))
                .note("a send needs a receive from every other operand; only a node drops what it does not expect")
                .help(format!(
                    "make it a node, or give it a summand `({{}}, nrcv({message}))` that leads back to itself"
                ));
        if operand == Term::ZERO {
            warning = warning.help(advice_on_zero(&self.theory.program.code, self.terms.place(composition)));
        }
        let place = self.terms.place(operand).map(|span| (span, "this has no receive for it"));
        let place = place.or(self.terms.place(composition).map(|span| (span, "in this composition")));
        warning.places.extend(place.map(|(span, label)| (span, label.to_owned())));
        warning
    }
}

/// An `if` without a second branch leaves a `0` in a `par`.
fn advice_on_zero(code: &Code, composition: Option<Span>) -> String {
    let mended = (0..code.templates.len() as u32).map(TermCode).find_map(|par| {
        let Template::Par { binders, condition: None, body, .. } = &code.entry(par).template else { return None };
        let Template::If(condition, [_, otherwise]) = code.entry(*body).template else { return None };
        let is_cause = composition?.holds(code.entry(par).span) && code.entry(otherwise).template.operands().is_empty();
        let owner = code.owner(par);
        let text = |span: Span| &owner.text[(span.start - owner.span.start) as usize..][..span.range().len()];
        is_cause.then(|| format!("par {} if {} . ...", text(binders.span), text(code.data.span(condition))))
    });
    match mended {
        Some(mended) => format!("leave those values out: `{mended}`"),
        None => "make it a node, `[[0]]@A`, or leave it out, as `par l: Loc if c . t` does".to_owned(),
    }
}
