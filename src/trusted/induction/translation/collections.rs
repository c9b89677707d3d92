//! Sets and maps that are made by operators.

use super::context::Context;
use super::value::{Body, Keyed, Symbolic};
use crate::support::stop::Result;
use crate::trusted::induction::logic::Term;

/// Keys with their values. Of two entries with one key, the later wins.
pub struct Listed<'a>(pub Vec<(Symbolic<'a>, Symbolic<'a>)>);

/// The first, overridden by the second.
pub struct Joined<'a>(pub Symbolic<'a>, pub Symbolic<'a>);

/// The part of `all` whose keys are in `keys`, or are not.
pub struct Restricted<'a> {
    pub all: Symbolic<'a>,
    pub keys: Symbolic<'a>,
    pub removes: bool,
}

impl<'a> Keyed<'a> for Listed<'a> {
    fn lookup(&self, context: &mut Context<'a>, key: &Symbolic<'a>) -> Result<(Term, Symbolic<'a>)> {
        let (mut hits, mut found) = (Vec::new(), Symbolic::Nothing);
        for (own, value) in &self.0 {
            let is_hit = context.equal(own, key)?;
            found = context.choose(is_hit, value, &found)?;
            hits.push(is_hit);
        }
        Ok((context.logic.or(hits), found))
    }

    fn every(&self, context: &mut Context<'a>, body: Body<'_, 'a>) -> Result<[Term; 2]> {
        context.for_each(&self.0, |context, (key, _)| body(context, key.clone()))
    }
}

impl<'a> Keyed<'a> for Joined<'a> {
    fn lookup(&self, context: &mut Context<'a>, key: &Symbolic<'a>) -> Result<(Term, Symbolic<'a>)> {
        let (old, new) = (context.lookup(&self.0, key)?, context.lookup(&self.1, key)?);
        Ok((context.logic.or([old.0, new.0]), context.choose(new.0, &new.1, &old.1)?))
    }

    fn every(&self, context: &mut Context<'a>, body: Body<'_, 'a>) -> Result<[Term; 2]> {
        context.for_each([&self.0, &self.1], |context, part| context.every(part, body))
    }
}

impl<'a> Keyed<'a> for Restricted<'a> {
    fn lookup(&self, context: &mut Context<'a>, key: &Symbolic<'a>) -> Result<(Term, Symbolic<'a>)> {
        let ((has, value), (is_named, _)) = (context.lookup(&self.all, key)?, context.lookup(&self.keys, key)?);
        Ok((context.logic.and([has, is_named.negated_if(self.removes)]), value))
    }

    fn every(&self, context: &mut Context<'a>, body: Body<'_, 'a>) -> Result<[Term; 2]> {
        context.every(&self.all, &mut |context, key| {
            let (is_named, _) = context.lookup(&self.keys, &key)?;
            context.provided(is_named.negated_if(self.removes), |context| body(context, key))
        })
    }
}
