//! An unknown value of a sort, as uninterpreted functions. Every value of the sort is one of its models.

use super::context::{Context, refusal};
use super::sorts::bounds;
use super::value::{Body, Case, Keyed, Symbolic};
use crate::support::diagnostic::Span;
use crate::support::stop::Result;
use crate::trusted::induction::logic::{self, Declaration, Symbol, Term};
use crate::trusted::term::{Shape, Sort};
use std::rc::Rc;
use std::sync::Arc;

/// All its symbols take the same first arguments, such as the address of a node.
#[derive(Clone)]
pub enum Layout {
    Scalar(Symbol),
    /// The first case whose selector holds, or else the last, which has none.
    Built {
        first: usize,
        selectors: Vec<Symbol>,
        cases: Arc<[Vec<Layout>]>,
    },
    /// The length, and the items, whose symbols take the index too.
    List(Symbol, Arc<Layout>),
    Keyed(Arc<Table>),
}

/// Its symbols take the scalars of a key too: for a variant its constructor, and then the fields of every constructor.
pub struct Table {
    pub keys: Sort,
    pub has: Symbol,
    pub values: Option<Layout>,
    span: Span,
}

impl<'a> Context<'a> {
    pub fn layout(&mut self, name: &str, sort: &Sort, indices: &[logic::Sort], span: Span) -> Result<Layout> {
        self.spend()?;
        let mut declare = |suffix: &str, indices: &[logic::Sort], result| {
            let plain = Declaration::new(&format!("{name}{suffix}"), indices, result);
            self.logic.declare(Declaration { bounds: bounds(sort), ..plain })
        };
        Ok(match &*sort.shape {
            Shape::Bool => Layout::Scalar(declare("", indices, logic::Sort::Bool)),
            Shape::Loc => Layout::Scalar(declare("", indices, logic::Sort::Loc)),
            Shape::Range(..) | Shape::Nat | Shape::Int => Layout::Scalar(declare("", indices, logic::Sort::Int)),
            Shape::List(item, _) => {
                let length = declare(".size", indices, logic::Sort::Int);
                Layout::List(length, Arc::new(self.layout(name, item, &[indices, &[logic::Sort::Int]].concat(), span)?))
            }
            Shape::Set(keys) | Shape::Map(keys, _) => {
                let scalars = self.key_scalars(&Symbolic::Nothing, keys, span)?;
                let indices: Vec<_> =
                    indices.iter().copied().chain(scalars.iter().map(|&own| self.logic.sort(own))).collect();
                let has = self.logic.declare(Declaration::new(&format!("{name}.has"), &indices, logic::Sort::Bool));
                let values = match &*sort.shape {
                    Shape::Map(_, values) => Some(self.layout(name, values, &indices, span)?),
                    _ => None,
                };
                Layout::Keyed(Arc::new(Table { keys: keys.clone(), has, values, span }))
            }
            Shape::Constructors(all) => self.variant(name, all.start as usize..all.end as usize, indices, span)?,
        })
    }

    /// Only one constructor applies at a time, so they share the fields that they have in common.
    fn variant(
        &mut self,
        name: &str,
        all: std::ops::Range<usize>,
        indices: &[logic::Sort],
        span: Span,
    ) -> Result<Layout> {
        let families = &self.program.declarations.constructors[all.clone()];
        let mut named: Vec<(&Arc<str>, &Sort, Layout)> = Vec::new();
        let (mut selectors, mut cases) = (Vec::new(), Vec::new());
        for family in families {
            let (mut fields, earlier) = (Vec::new(), named.len());
            for (position, sort) in family.parameters.iter().enumerate() {
                let Some(Some(field)) = family.names.get(position) else {
                    fields.push(self.layout(&format!("{name}.{}.{position}", family.name), sort, indices, span)?);
                    continue;
                };
                match named[..earlier].iter().find(|other| other.0 == field && other.1 == sort) {
                    Some((.., shared)) => fields.push(shared.clone()),
                    None => {
                        fields.push(self.layout(&format!("{name}.{field}"), sort, indices, span)?);
                        named.push((field, sort, fields[position].clone()));
                    }
                }
            }
            cases.push(fields);
            if cases.len() < families.len() {
                let selector = Declaration::new(&format!("{name}.is.{}", family.name), indices, logic::Sort::Bool);
                selectors.push(self.logic.declare(selector));
            }
        }
        Ok(Layout::Built { first: all.start, selectors, cases: cases.into() })
    }

    /// For each selector, and then for none: whether it is the first that holds.
    pub fn first_selected(&mut self, selectors: &[Symbol], arguments: &[Term]) -> Vec<Term> {
        let (mut is_first, mut none_yet) = (Vec::new(), Term::TRUE);
        for &selector in selectors {
            let holds = self.logic.apply(selector, arguments);
            is_first.push(self.logic.and([none_yet, holds]));
            none_yet = self.logic.and([none_yet, !holds]);
        }
        is_first.push(none_yet);
        is_first
    }

    pub fn stored(&mut self, layout: &Layout, arguments: &[Term]) -> Result<Symbolic<'a>> {
        self.spend()?;
        Ok(match layout {
            Layout::Scalar(symbol) => Symbolic::Scalar(self.logic.apply(*symbol, arguments)),
            Layout::Built { first, selectors, cases } => {
                let mut built = Vec::new();
                for (index, holds) in self.first_selected(selectors, arguments).into_iter().enumerate() {
                    let Some(fields) = cases.get(index) else { break };
                    built.push(Case { constructor: first + index, holds, fields: self.all_stored(fields, arguments)? });
                }
                Symbolic::Built(built.into())
            }
            Layout::List(length, items) => {
                let (length, items, arguments) =
                    (self.logic.apply(*length, arguments), Arc::clone(items), arguments.to_vec());
                let item =
                    move |context: &mut Self, index| context.stored(&items, &[&arguments[..], &[index]].concat());
                Symbolic::List(length, Rc::new(item), None)
            }
            Layout::Keyed(table) => Symbolic::Keyed(Rc::new(Stored(Arc::clone(table), arguments.to_vec()))),
        })
    }

    pub fn all_stored(&mut self, layouts: &[Layout], arguments: &[Term]) -> Result<Vec<Symbolic<'a>>> {
        layouts.iter().map(|layout| self.stored(layout, arguments)).collect()
    }

    /// Two keys are equal just when these are.
    fn key_scalars(&mut self, key: &Symbolic<'a>, sort: &Sort, span: Span) -> Result<Vec<Term>> {
        self.spend()?;
        match &*sort.shape {
            Shape::Loc => Ok(vec![self.scalar(key, logic::Sort::Loc)?]),
            Shape::Range(..) | Shape::Nat | Shape::Int => Ok(vec![self.scalar(key, logic::Sort::Int)?]),
            Shape::Bool => {
                let (truth, one, zero) =
                    (self.scalar(key, logic::Sort::Bool)?, self.logic.number(1), self.logic.number(0));
                Ok(vec![self.logic.choose(truth, one, zero)])
            }
            Shape::Constructors(all) => {
                let mut scalars = if all.len() > 1 { vec![self.ordinal(key)?] } else { Vec::new() };
                for constructor in all.clone().map(|own| own as usize) {
                    let sorts = &self.program.declarations.constructors[constructor].parameters;
                    for (position, sort) in sorts.iter().enumerate() {
                        let field = key.case(constructor).map_or(&Symbolic::Nothing, |case| &case.fields[position]);
                        for scalar in self.key_scalars(field, sort, span)? {
                            let filler = self.arbitrary(self.logic.sort(scalar));
                            scalars.push(self.logic.choose(key.is(constructor), scalar, filler));
                        }
                    }
                }
                Ok(scalars)
            }
            Shape::List(..) | Shape::Set(_) | Shape::Map(..) => {
                let help =
                    "keep such values in a list, or under a key that is a number, an address or a record of those";
                Err(refusal(&format!("a set or a map with a `{}` in its keys", sort.name), span, help))
            }
        }
    }
}

struct Stored(Arc<Table>, Vec<Term>);

impl<'a> Keyed<'a> for Stored {
    fn lookup(&self, context: &mut Context<'a>, key: &Symbolic<'a>) -> Result<(Term, Symbolic<'a>)> {
        let Table { keys, has, values, span } = &*self.0;
        let arguments = [self.1.clone(), context.key_scalars(key, keys, *span)?].concat();
        let facts = [context.within(key, keys)?, context.logic.apply(*has, &arguments)];
        let value = values.as_ref().map_or(Ok(Symbolic::Nothing), |values| context.stored(values, &arguments))?;
        Ok((context.logic.and(facts), value))
    }

    fn every(&self, context: &mut Context<'a>, body: Body<'_, 'a>) -> Result<[Term; 2]> {
        context.every_value(&self.0.keys, self.0.span, &mut |context, key| {
            let (has, _) = self.lookup(context, &key)?;
            context.provided(has, |context| body(context, key))
        })
    }
}
