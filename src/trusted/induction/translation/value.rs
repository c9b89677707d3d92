//! Values as terms.

use super::context::Context;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::induction::logic::{Sort, Term};
use std::rc::Rc;

/// A list of a known length up to this is written out under a quantifier.
const SHORT_LIST: i64 = 8;

#[derive(Clone)]
pub enum Symbolic<'a> {
    /// A value that nothing depends on, such as the head of `[]`. It also stands beside each member of a set.
    Nothing,
    /// A truth, a number or an address.
    Scalar(Term),
    /// Exactly one case holds, and no two have the same constructor.
    Built(Rc<[Case<'a>]>),
    /// The length, and the item at each index. Of `a + b` also the two parts, over which a quantifier then ranges,
    /// since an index that is shifted by a length gives a solver nothing to match.
    List(Term, Lookup<'a>, Option<Rc<[Symbolic<'a>; 2]>>),
    /// A set or a map.
    Keyed(Rc<dyn Keyed<'a> + 'a>),
}

#[derive(Clone)]
pub struct Case<'a> {
    pub constructor: usize,
    pub holds: Term,
    pub fields: Vec<Symbolic<'a>>,
}

pub type Lookup<'a> = Rc<dyn Fn(&mut Context<'a>, Term) -> Result<Symbolic<'a>> + 'a>;
/// Two formulas about a value: as a rule a truth, and the check of its evaluation.
pub type Body<'b, 'a> = &'b mut dyn FnMut(&mut Context<'a>, Symbolic<'a>) -> Result<[Term; 2]>;

pub trait Keyed<'a> {
    /// Whether it has the key, and its value if so.
    fn lookup(&self, context: &mut Context<'a>, key: &Symbolic<'a>) -> Result<(Term, Symbolic<'a>)>;

    /// Each formula of the body holds for all its keys.
    fn every(&self, context: &mut Context<'a>, body: Body<'_, 'a>) -> Result<[Term; 2]>;
}

impl<'a> Symbolic<'a> {
    pub fn built(constructor: usize, fields: Vec<Symbolic<'a>>) -> Symbolic<'a> {
        Symbolic::Built(Rc::new([Case { constructor, holds: Term::TRUE, fields }]))
    }

    pub fn cases(&self) -> &[Case<'a>] {
        if let Symbolic::Built(cases) = self { cases } else { &[] }
    }

    pub fn case(&self, constructor: usize) -> Option<&Case<'a>> {
        self.cases().iter().find(|case| case.constructor == constructor)
    }

    pub fn is(&self, constructor: usize) -> Term {
        self.case(constructor).map_or(Term::FALSE, |case| case.holds)
    }
}

impl<'a> Context<'a> {
    pub fn scalar(&mut self, value: &Symbolic<'a>, sort: Sort) -> Result<Term> {
        match *value {
            Symbolic::Scalar(term) if self.logic.sort(term) == sort => Ok(term),
            Symbolic::Nothing => Ok(self.arbitrary(sort)),
            _ => Err(Rejection::IllSorted.into()),
        }
    }

    /// A number that is ordered as the value is: itself, the position of an address, or the constructor's.
    pub fn ordinal(&mut self, value: &Symbolic<'a>) -> Result<Term> {
        match value {
            Symbolic::Scalar(address) if self.logic.sort(*address) == Sort::Loc => Ok(self.position(*address)),
            Symbolic::Built(cases) if !cases.is_empty() => {
                let mut ordinal = self.logic.number(cases[0].constructor as i64);
                for case in &cases[1..] {
                    let own = self.logic.number(case.constructor as i64);
                    ordinal = self.logic.choose(case.holds, own, ordinal);
                }
                Ok(ordinal)
            }
            Symbolic::Built(_) => Ok(self.arbitrary(Sort::Int)),
            number => self.scalar(number, Sort::Int),
        }
    }

    pub fn choose(&mut self, condition: Term, yes: &Symbolic<'a>, no: &Symbolic<'a>) -> Result<Symbolic<'a>> {
        self.spend()?;
        Ok(match (yes.clone(), no.clone()) {
            (yes, _) if condition == Term::TRUE => yes,
            (_, no) if condition == Term::FALSE => no,
            (Symbolic::Nothing, other) | (other, Symbolic::Nothing) => other,
            (Symbolic::Scalar(yes), Symbolic::Scalar(no)) => Symbolic::Scalar(self.logic.choose(condition, yes, no)),
            (Symbolic::Built(_), Symbolic::Built(_)) => self.choose_built(condition, yes, no)?,
            (Symbolic::List(yes_length, yes, _), Symbolic::List(no_length, no, _)) => {
                let item = move |context: &mut Context<'a>, index| {
                    let (yes, no) = deep(|| (yes(context, index), no(context, index)));
                    context.choose(condition, &yes?, &no?)
                };
                Symbolic::List(self.logic.choose(condition, yes_length, no_length), Rc::new(item), None)
            }
            (Symbolic::Keyed(left), Symbolic::Keyed(right)) if Rc::ptr_eq(&left, &right) => yes.clone(),
            (Symbolic::Keyed(_), Symbolic::Keyed(_)) => {
                Symbolic::Keyed(Rc::new(Chosen(condition, yes.clone(), no.clone())))
            }
            _ => return Err(Rejection::IllSorted.into()),
        })
    }

    fn choose_built(&mut self, condition: Term, yes: &Symbolic<'a>, no: &Symbolic<'a>) -> Result<Symbolic<'a>> {
        let only_in_no = no.cases().iter().filter(|case| yes.case(case.constructor).is_none());
        let mut cases = Vec::new();
        for Case { constructor, fields, .. } in yes.cases().iter().chain(only_in_no) {
            let mut fields = fields.clone();
            if let (Some(_), Some(other)) = (yes.case(*constructor), no.case(*constructor)) {
                for (field, other) in fields.iter_mut().zip(&other.fields) {
                    *field = self.choose(condition, field, other)?;
                }
            }
            let holds = self.logic.choose(condition, yes.is(*constructor), no.is(*constructor));
            cases.push(Case { constructor: *constructor, holds, fields });
        }
        Ok(Symbolic::Built(cases.into()))
    }

    pub fn equal(&mut self, left: &Symbolic<'a>, right: &Symbolic<'a>) -> Result<Term> {
        self.spend()?;
        let mut facts = Vec::new();
        match (left, right) {
            (Symbolic::Nothing, _) | (_, Symbolic::Nothing) => {}
            (Symbolic::Scalar(left), Symbolic::Scalar(right)) => facts.push(self.same(*left, *right)?),
            (Symbolic::Built(cases), Symbolic::Built(_)) => {
                for case in cases.iter() {
                    let mut matches = vec![right.is(case.constructor)];
                    let others = right.case(case.constructor).into_iter().flat_map(|other| &other.fields);
                    for (own, other) in case.fields.iter().zip(others) {
                        matches.push(self.equal(own, other)?);
                    }
                    let matches = self.logic.and(matches);
                    facts.push(self.logic.implies(case.holds, matches));
                }
            }
            (Symbolic::List(length, own, _), Symbolic::List(other_length, other, _)) => {
                facts.push(self.logic.equal(*length, *other_length)?);
                let shorter = if self.logic.as_number(*length).is_some() { length } else { other_length };
                facts.extend(self.every_index(*shorter, &mut |context, index| {
                    let (own, other) = (own(context, index)?, other(context, index)?);
                    Ok([context.equal(&own, &other)?, Term::TRUE])
                })?);
            }
            (Symbolic::Keyed(_), Symbolic::Keyed(_)) => {
                facts.extend(self.every(left, &mut |context, key| {
                    let ((_, own), (has, other)) = (context.lookup(left, &key)?, context.lookup(right, &key)?);
                    Ok([has, context.equal(&own, &other)?])
                })?);
                facts.extend(self.every(right, &mut |context, key| Ok([context.lookup(left, &key)?.0, Term::TRUE]))?);
            }
            _ => return Err(Rejection::IllSorted.into()),
        }
        Ok(self.logic.and(facts))
    }

    /// Whether a collection has the item, the member or the key, and for a map its value.
    pub fn lookup(&mut self, collection: &Symbolic<'a>, key: &Symbolic<'a>) -> Result<(Term, Symbolic<'a>)> {
        self.spend()?;
        if let Symbolic::Keyed(keyed) = collection {
            return deep(|| keyed.lookup(self, key));
        }
        let [differs, _] =
            self.every(collection, &mut |context, item| Ok([!context.equal(&item, key)?, Term::TRUE]))?;
        Ok((!differs, Symbolic::Nothing))
    }

    /// Each formula of the body holds for all items, members or keys.
    pub fn every(&mut self, collection: &Symbolic<'a>, body: Body<'_, 'a>) -> Result<[Term; 2]> {
        self.spend()?;
        match collection {
            Symbolic::Keyed(keyed) => deep(|| keyed.every(self, body)),
            Symbolic::List(.., Some(parts)) => {
                self.for_each(&**parts, |context, part| deep(|| context.every(part, body)))
            }
            Symbolic::List(length, item, None) => self.every_index(*length, &mut |context, index| {
                let item = item(context, index)?;
                body(context, item)
            }),
            Symbolic::Nothing => Ok([Term::TRUE; 2]),
            Symbolic::Scalar(_) | Symbolic::Built(_) => Err(Rejection::IllSorted.into()),
        }
    }

    fn every_index(
        &mut self,
        length: Term,
        body: &mut dyn FnMut(&mut Self, Term) -> Result<[Term; 2]>,
    ) -> Result<[Term; 2]> {
        if let Some(length) = (0..=SHORT_LIST).find(|&short| self.logic.as_number(length) == Some(short.into())) {
            return self.for_each(0..length, |context, index| {
                let index = context.logic.number(index);
                body(context, index)
            });
        }
        self.forall(Sort::Int, |context, index| {
            let is_index = context.is_index(index, length)?;
            context.provided(is_index, |context| body(context, index))
        })
    }

    pub fn is_index(&mut self, index: Term, length: Term) -> Result<Term> {
        let bounds = [self.logic.bounded(&[(-1, index)], 0)?, self.logic.less(index, length)?];
        Ok(self.logic.and(bounds))
    }

    /// Each formula of the body holds for each of the items.
    pub fn for_each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut body: impl FnMut(&mut Self, T) -> Result<[Term; 2]>,
    ) -> Result<[Term; 2]> {
        let all = items.into_iter().map(|item| body(self, item)).collect::<Result<Vec<_>>>()?;
        Ok([0, 1].map(|which| self.logic.and(all.iter().map(|both| both[which]))))
    }

    /// Each formula of the body holds if the condition does.
    pub fn provided(
        &mut self,
        condition: Term,
        body: impl FnOnce(&mut Self) -> Result<[Term; 2]>,
    ) -> Result<[Term; 2]> {
        if condition == Term::FALSE {
            return Ok([Term::TRUE; 2]);
        }
        Ok(self.only_if(condition, body)?.map(|formula| self.logic.implies(condition, formula)))
    }
}

/// The first if the condition holds, and otherwise the second.
struct Chosen<'a>(Term, Symbolic<'a>, Symbolic<'a>);

impl<'a> Keyed<'a> for Chosen<'a> {
    fn lookup(&self, context: &mut Context<'a>, key: &Symbolic<'a>) -> Result<(Term, Symbolic<'a>)> {
        let (yes, no) = (context.lookup(&self.1, key)?, context.lookup(&self.2, key)?);
        Ok((context.logic.choose(self.0, yes.0, no.0), context.choose(self.0, &yes.1, &no.1)?))
    }

    fn every(&self, context: &mut Context<'a>, body: Body<'_, 'a>) -> Result<[Term; 2]> {
        context.for_each([(self.0, &self.1), (!self.0, &self.2)], |context, (condition, chosen)| {
            context.provided(condition, |context| context.every(chosen, body))
        })
    }
}
