//! Checking the variables of `sum`, `par`, quantifiers, comprehensions and `acyclic`.

use super::built_in::ORDERED;
use super::scope::defined_twice;
use super::types::Type;
use super::{Checker, Typing};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::SUM_INSTANCES;
use crate::support::stack::deep;
use crate::support::stop::Stop;
use crate::support::wording::{grouped, size_text};
use crate::trusted::syntax::ast::{self, Expr, ExprId, Ident};
use crate::trusted::term::{Sort, Value, require_short_lists};
use crate::trusted::theory::data_code::{Builtin, Datum, Domain, Ranging, RankPart, Scalar};
use rustc_hash::FxHashMap;

impl Checker<'_> {
    /// The variables of a binder, and what `inside` gives with them in scope. It is shown those without an error.
    pub(super) fn with_ranging<T>(
        &mut self,
        written: &[ast::Ranging],
        inside: impl FnOnce(&mut Self, &[Ranging]) -> T,
    ) -> (Option<Vec<Ranging>>, T) {
        let mut firsts: FxHashMap<&str, Span> = FxHashMap::default();
        for ast::Ranging { name, .. } in written {
            if let Some(first) = firsts.insert(&name.text, name.span) {
                self.error::<()>(defined_twice(name, first));
            }
        }
        let mut checked = Vec::new();
        let result = self.bind_in_turn(written, &mut checked, inside);
        ((checked.len() == written.len()).then_some(checked), result)
    }

    /// A collection sees the variables before it.
    fn bind_in_turn<T>(
        &mut self,
        written: &[ast::Ranging],
        checked: &mut Vec<Ranging>,
        inside: impl FnOnce(&mut Self, &[Ranging]) -> T,
    ) -> T {
        let Some((first, later)) = written.split_first() else { return inside(self, checked) };
        let (domain, typing) = self.domain(first).unzip();
        let (slot, span) = (self.context.slots, first.span(self.tree));
        checked.extend(domain.map(|domain| Ranging { name: (*first.name.text).into(), slot, domain, span }));
        self.binding_data(vec![(&first.name, typing)], |checker| deep(|| checker.bind_in_turn(later, checked, inside)))
    }

    fn domain(&mut self, variable: &ast::Ranging) -> Option<(Domain, Typing)> {
        match variable.domain {
            ast::Domain::Sort(sort) => {
                let sort = self.sort(sort)?;
                let domain = self.sampled(variable.span(self.tree), &sort).unwrap_or(Domain::Sort(sort.clone()));
                Some((domain, (Type::of(&sort), sort)))
            }
            ast::Domain::Collection(written) => {
                self.refuse_sort_as_collection(&variable.name, written)?;
                let (collection, found) = self.infer(written, None)?;
                let (Type::List(own) | Type::Set(own) | Type::Map(own, _)) = &found else {
                    return self.mismatch(written, "a list, a set or a map", &found);
                };
                let member = own.widest_sort(self.declarations.addresses.len());
                Some((Domain::Collection { collection, member: member.clone() }, ((**own).clone(), member)))
            }
        }
    }

    fn sampled(&mut self, variable: Span, sort: &Sort) -> Option<Domain> {
        let sample = self.sample.filter(|sample| sample.variables.contains(&variable))?;
        let numbers = sample.numbers.iter().filter(|&&number| sort.contains(&Value::Int(number)));
        let members =
            numbers.map(|&number| self.code.data.add(Datum::Literal(Scalar::Int(number)), variable)).collect();
        let collection = self.code.data.add(Datum::Apply(Builtin::Set, members), variable);
        Some(Domain::Collection { collection, member: sort.clone() })
    }

    /// The same, for variables whose values are all tried. `conditions` may show what collection was meant.
    /// A sort without a bound passes, since only listing it is an error.
    pub(super) fn with_listed<T>(
        &mut self,
        written: &[ast::Ranging],
        conditions: Option<ExprId>,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> (Option<Vec<Ranging>>, T) {
        let (variables, (is_listed, result)) = self.with_ranging(written, |checker, variables| {
            let sorts = variables.iter().filter_map(Ranging::listed_sort).filter(|sort| !sort.is_endless());
            let refusal = too_many_values(&sorts.collect::<Vec<&Sort>>());
            let is_listed = refusal.is_none();
            if let Some(mut error) = refusal {
                error.help = checker.collection_meant(written, conditions).or(error.help);
                checker.error::<()>(error.at(checker.span_of_all(written), "each is listed"));
            }
            (is_listed, inside(checker))
        });
        (variables.filter(|_| is_listed), result)
    }

    pub(super) fn span_of_all(&self, variables: &[ast::Ranging]) -> Span {
        variables[0].name.span.to(variables[variables.len() - 1].span(self.tree))
    }

    /// `acyclic(from, to . relation, [rank])`.
    pub(super) fn acyclic(&mut self, [from, to]: &[Ident; 2], parts: &[ExprId], span: Span) -> Option<Datum> {
        let (relation, rank) = match *parts {
            [relation] => (relation, &[][..]),
            [relation, rank] if let Expr::List(items) = self.tree.expr(rank) => (relation, &items[..]),
            _ => {
                let error = Diagnostic::error("`acyclic` takes a relation, and perhaps a rank between square brackets");
                let help = "write `acyclic(x, y . condition)`, or `acyclic(x, y . condition, [e1, e2])`";
                return self.error(error.at(span, "here").help(help));
            }
        };
        let (sort, slot) = (Sort::loc(self.declarations.addresses.len()), self.context.slots);
        let variables = Box::new([(from, slot), (to, slot + 1)].map(|(name, slot)| Ranging {
            name: (*name.text).into(),
            slot,
            domain: Domain::Sort(sort.clone()),
            span: name.span,
        }));
        let address = Some(sort);
        let relation = self.binding_sorts([from, to], [address.clone(), address.clone()], |checker| {
            checker.expect(relation, &Type::Bool)
        });
        let check_rank = |checker: &mut Self| rank.iter().map(|&part| checker.rank(part)).collect();
        let parts: Vec<Option<RankPart>> = self.binding_sorts([from], [address], check_rank);
        let rank = parts.into_iter().collect::<Option<_>>()?;
        Some(Datum::Acyclic { variables, relation: relation?, rank })
    }

    fn rank(&mut self, written: ExprId) -> Option<RankPart> {
        let (part, falls) = match *self.tree.expr(written) {
            Expr::Negate(operand) => (operand, true),
            _ => (written, false),
        };
        let (value, found) = self.infer(part, None)?;
        if found.is_ordered() { Some(RankPart { value, falls }) } else { self.mismatch(part, ORDERED, &found) }
    }
}

fn too_many_values(sorts: &[&Sort]) -> Option<Diagnostic> {
    let size = sorts.iter().map(|sort| sort.size.listed.max(1)).fold(1, u128::saturating_mul);
    if size > SUM_INSTANCES {
        let message = format!("this would try {} values, and the limit is {}", size_text(size), grouped(SUM_INSTANCES));
        return Some(Diagnostic::error(message).help("use smaller sorts"));
    }
    if let Err(Stop::Limit(error, _)) = require_short_lists(sorts.iter().copied()) { Some(*error) } else { None }
}
