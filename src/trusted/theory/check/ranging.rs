//! Checking `sum` and `par`.

use super::Checker;
use super::term::Place;
use super::types::Type;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::SUM_INSTANCES;
use crate::support::wording::{grouped, size_text};
use crate::trusted::syntax::ast::{self, ExprId, Ident};
use crate::trusted::term::Kind;
use crate::trusted::theory::code::{ActionCode, Binders, Code, Template, TermCode};
use crate::trusted::theory::data_code::{DataCode, Datum, Domain, Ranging};
use crate::trusted::theory::receives::Plan;

impl Checker<'_> {
    /// The variables, the condition and the body of a `sum` or a `par`.
    pub(super) fn ranging(
        &mut self,
        written: &[ast::Ranging],
        condition: Option<ExprId>,
        body: ExprId,
        mut place: Place,
    ) -> Option<(Binders, Option<DataCode>, TermCode)> {
        let has_collection = written.iter().any(|variable| variable.collection().is_some());
        place.is_conditional |= condition.is_some() || has_collection;
        let (variables, (condition, body)) = self.with_ranging(written, |checker, variables| {
            let sizes = variables.iter().filter_map(|variable| Some(variable.listed_sort()?.size.listed.max(1)));
            place.copies = sizes.fold(place.copies, u128::saturating_mul);
            (condition.map(|condition| checker.expect(condition, &Type::Bool)), checker.term(body, place))
        });
        let condition = if let Some(checked) = condition { Some(checked?) } else { None };
        Some((
            Binders { variables: variables?, copies: place.copies, span: self.span_of_all(written) },
            condition,
            body,
        ))
    }

    /// The templates of `Idle = sum m: Msg . ({}, nrcv(m)).Idle`, all at `span`. Gives the first.
    pub(super) fn idle(&mut self, span: Span) -> Option<TermCode> {
        let (name, messages, slot) = (Ident { text: "m".into(), span }, self.message_sort(span)?, self.context.slots);
        let sum = TermCode(self.code.templates.len() as u32 + 2);
        let idle = self.add_template(Template::Idle(sum), span, Kind::Network);
        let drop = self.binding_sorts([&name], [Some(messages.clone())], |checker| {
            let receive = ActionCode::Receive(checker.code.data.add(Datum::Slot(slot), span));
            checker.add_template(Template::Prefix(Vec::new(), receive, idle), span, Kind::Network)
        });
        let copies = messages.size.listed;
        let variables = vec![Ranging { name: "m".into(), slot, domain: Domain::Sort(messages), span }];
        self.add_template(Template::Sum(Binders { variables, copies, span }, drop), span, Kind::Network);
        Some(idle)
    }
}

/// A `sum` that takes its values from a message is never written out, so it may be of any size. One over a sort
/// without a bound is an error only once it has to be listed.
pub fn sums_too_large(code: &Code, roots: &[TermCode]) -> Vec<Diagnostic> {
    let mut pending: Vec<(TermCode, u128)> = roots.iter().map(|&root| (root, 1)).collect();
    let mut errors = Vec::new();
    while let Some((term, mut copies)) = pending.pop() {
        let template = &code.entry(term).template;
        if let Template::Sum(binders, _) | Template::Par { binders, .. } = template {
            let is_deferred = binders.copies > SUM_INSTANCES && Plan::new(code, term).is_some();
            copies = if is_deferred || binders.endless().is_some() {
                1
            } else {
                copies.saturating_mul(binders.size().max(1))
            };
            if copies > SUM_INSTANCES {
                let (size, limit) = (size_text(copies), grouped(SUM_INSTANCES));
                let error = Diagnostic::error(format!("this sum has {size} summands, and the limit is {limit}"))
                    .at(binders.span, "counting the sums around it");
                errors.push(
                    error.help("use smaller sorts, or take the values from a message: `sum x: Sort . rcv(m(x)).p`"),
                );
                continue;
            }
        }
        pending.extend(template.operands().iter().map(|&operand| (operand, copies)));
    }
    errors
}
