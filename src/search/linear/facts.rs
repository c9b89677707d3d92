//! What is known at a point of a summand, and simplifying expressions with that.
//!
//! A simplified expression may have a value where the original has an error, but never the other way round.

use super::expression::{AND, EQUAL, Expr, Head, NOT, OR, Substitution, UNEQUAL, Variable};
use super::vocabulary::Vocabulary;
use crate::support::stack::deep;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{Shape, Value};
use crate::trusted::theory::data_code::{Builtin, Scalar};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A condition's function is looked into only if its body is this small, and only so many calls deep.
const LARGEST_UNFOLDED_BODY: usize = 60;
const DEEPEST_UNFOLDING: u32 = 2;
/// What is left of the body replaces the call if it is no larger than a comparison of two fields.
const LARGEST_REMAINDER: usize = 5;

#[derive(Clone)]
pub struct Facts<'a> {
    pub words: &'a Vocabulary<'a>,
    values: FxHashMap<Expr, Expr>,
    /// The constructors that may have built an expression, where some are ruled out.
    constructors: FxHashMap<Expr, FixedBitSet>,
    definitions: FxHashMap<Variable, Expr>,
}

impl<'a> Facts<'a> {
    pub fn new(words: &'a Vocabulary<'a>) -> Facts<'a> {
        let (values, constructors, definitions) = Default::default();
        Facts { words, values, constructors, definitions }
    }

    pub fn define(&mut self, variable: Variable, value: Expr) {
        self.definitions.insert(variable, value);
    }

    pub fn equate(&mut self, expr: Expr, value: Expr) {
        self.values.insert(expr, value);
    }

    pub fn narrow(&mut self, expr: Expr, constructors: FixedBitSet) {
        self.constructors.insert(expr, constructors);
    }

    /// The condition is simplified, and no conjunction.
    pub fn learn(&mut self, condition: &Expr) {
        let mut spellings = vec![condition.clone()];
        if condition.head == EQUAL || condition.head == UNEQUAL {
            spellings.push(condition.with_operands(condition.operands.iter().rev().cloned().collect()));
        }
        for spelling in spellings {
            self.equate(spelling.negated(), Expr::truth(false));
            self.equate(spelling, Expr::truth(true));
        }
        let Some(Test { subject, against, holds }) = Test::of(condition) else { return };
        if let Scalar::Constant(constructor) = against {
            let mut left = self.constructors_of(subject);
            if holds {
                left.clear();
            }
            left.set(constructor as usize, holds);
            self.narrow(subject.clone(), left);
        } else if holds {
            let value = condition.operands.iter().find(|operand| *operand != subject);
            self.values.extend(value.map(|value| (subject.clone(), value.clone())));
        }
    }

    /// Empty unless its sort is one of constructors.
    pub fn constructors_of(&self, expr: &Expr) -> FixedBitSet {
        let mut possible = FixedBitSet::with_capacity(self.words.constructors.len());
        let mut next = Some(expr);
        while let Some(expr) = next {
            if let Some(known) = self.constructors.get(expr) {
                return known.clone();
            }
            next = match (&expr.head, expr.scalar()) {
                (&Head::Build(constructor), _) | (_, Some(Scalar::Constant(constructor))) => {
                    possible.insert(constructor as usize);
                    return possible;
                }
                (Head::Update(_), _) => Some(&expr.operands[0]),
                (Head::Variable(variable), _) => self.definitions.get(variable),
                _ => None,
            };
        }
        if let Shape::Constructors(own) = &*expr.sort.shape {
            possible.insert_range(own.start as usize..own.end as usize);
        }
        possible
    }

    pub fn sole_constructor(&self, expr: &Expr) -> Option<u32> {
        let possible = self.constructors_of(expr);
        possible.minimum().filter(|&first| possible.maximum() == Some(first)).map(|only| only as u32)
    }

    pub fn simplified(&self, expr: &Expr) -> Expr {
        self.rewritten(expr, &Substitution::default())
    }

    /// Whether the condition holds, if it speaks only of values, and of `let`s that name them.
    pub fn decide(&self, condition: &Expr) -> Option<bool> {
        let mut named = Substitution::default();
        condition.visit(&mut |part| {
            let definition = part.variable().and_then(|variable| self.definitions.get_key_value(variable));
            named.extend(
                definition.filter(|(_, value)| value.is_closed).map(|(own, value)| (own.clone(), value.clone())),
            );
        });
        if named.is_empty() { condition.as_truth() } else { self.rewritten(condition, &named).as_truth() }
    }

    /// The values of the substitution are simplified already.
    pub fn rewritten(&self, expr: &Expr, substitution: &Substitution) -> Expr {
        self.rewrite(expr, substitution, DEEPEST_UNFOLDING)
    }

    fn rewrite(&self, expr: &Expr, substitution: &Substitution, unfoldings: u32) -> Expr {
        if let Some(value) = expr.variable().and_then(|variable| substitution.get(variable)) {
            return self.known(value.clone());
        }
        let operand = |operand: &Expr| deep(|| self.rewrite(operand, substitution, unfoldings));
        let expr = expr.with_operands(expr.operands.iter().map(operand).collect());
        let reduced = match expr.head {
            Head::Call(function) if !expr.is_closed => self.unfolded(function, &expr.operands, unfoldings),
            _ => self.reduced(&expr),
        };
        self.known(reduced.unwrap_or(expr))
    }

    /// Its value, if the facts give it or it can be worked out without losing a name.
    fn known(&self, expr: Expr) -> Expr {
        if let Some(value) = self.values.get(&expr) {
            return value.clone();
        }
        if expr.scalar().is_some() || expr.head == Head::Every {
            return expr;
        }
        if let Some(only) = self.constructors.get(&expr).and_then(|_| self.sole_constructor(&expr))
            && self.words.constructors[only as usize].parameters.is_empty()
        {
            return Expr::literal(Scalar::Constant(only), &expr.sort);
        }
        let is_written_out = matches!(expr.head, Head::Build(_) | Head::Apply(Builtin::List | Builtin::Map));
        if !expr.is_closed || is_written_out {
            return expr;
        }
        let has_name = expr.has(&mut |part| matches!(part.head, Head::Constant(..) | Head::Call(_)));
        match self.words.value(&expr) {
            Some(value @ (Value::Bool(_) | Value::Address(_) | Value::Constant(_))) => {
                self.words.literal(&value, &expr.sort)
            }
            Some(value) if !has_name => self.words.literal(&value, &expr.sort),
            _ => expr,
        }
    }

    /// One step at the top of an expression whose operands are simplified.
    fn reduced(&self, expr: &Expr) -> Option<Expr> {
        let operands = &expr.operands[..];
        match (&expr.head, operands) {
            (&NOT, [inner]) => Some(inner.negated()),
            (&AND, _) => Some(Expr::all(operands.iter().cloned())),
            (&OR, _) => Some(Expr::any(operands.iter().cloned())),
            (&EQUAL, [left, right]) => self.are_equal(left, right).map(Expr::truth),
            (&UNEQUAL, [left, right]) => self.are_equal(left, right).map(|are_equal| Expr::truth(!are_equal)),
            (Head::Apply(Builtin::Binary(Binary::Implies)), [premise, conclusion]) => {
                let is_decided = premise.as_truth().is_some() || conclusion.as_truth().is_some();
                is_decided.then(|| Expr::any([premise.negated(), conclusion.clone()]))
            }
            (Head::Apply(Builtin::If), [_, yes, no]) if yes == no => Some(yes.clone()),
            (Head::Apply(Builtin::If), [condition, yes, no]) => {
                condition.as_truth().map(|holds| if holds { yes.clone() } else { no.clone() })
            }
            (Head::Apply(Builtin::Plus), [empty, other] | [other, empty]) if empty.is_empty_collection() => {
                Some(other.clone())
            }
            (Head::Apply(Builtin::Has), [empty, _]) if empty.is_empty_collection() => Some(Expr::truth(false)),
            (&Head::Is(constructor), [value]) if !self.constructors_of(value).contains(constructor as usize) => {
                Some(Expr::truth(false))
            }
            (Head::Is(_), [value]) => self.sole_constructor(value).map(|_| Expr::truth(true)),
            (Head::Field(name), [record]) => self.field(expr, record, name),
            (Head::Update(names), [record, values @ ..]) => self.update(record, names, values),
            (Head::Let(variable), [_, body]) if !body.mentions(variable) => Some(body.clone()),
            (Head::Forall(_), [_, body]) if body.as_truth() == Some(true) => Some(body.clone()),
            (Head::Exists(_), [_, body]) if body.as_truth() == Some(false) => Some(body.clone()),
            _ => None,
        }
    }

    fn are_equal(&self, left: &Expr, right: &Expr) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        let is_built = matches!(*left.sort.shape, Shape::Constructors(_));
        (is_built && self.constructors_of(left).is_disjoint(&self.constructors_of(right))).then_some(false)
    }

    /// The definition of a variable that names a record, and otherwise the expression itself.
    fn resolved<'e>(&'e self, expr: &'e Expr) -> &'e Expr {
        expr.variable().and_then(|variable| self.definitions.get(variable)).unwrap_or(expr)
    }

    fn field(&self, read: &Expr, record: &Expr, name: &Arc<str>) -> Option<Expr> {
        let made = self.resolved(record);
        let value = match &made.head {
            Head::Build(constructor) => made.operands[self.words.position(*constructor, name)?].clone(),
            Head::Update(names) => match names.iter().position(|own| own == name) {
                Some(position) => made.operands[1 + position].clone(),
                None => {
                    let older = made.operands[0].field(name, &read.sort);
                    deep(|| self.field(read, &made.operands[0], name)).unwrap_or(older)
                }
            },
            _ => return None,
        };
        (made == record || value.is_brief()).then_some(value)
    }

    /// Joins the update with the one before it, or with the constructor.
    fn update(&self, record: &Expr, names: &[Arc<str>], values: &[Expr]) -> Option<Expr> {
        let made = self.resolved(record);
        if made != record && !made.operands.iter().all(Expr::is_brief) {
            return None;
        }
        let (mut head, mut operands) = (made.head.clone(), made.operands.clone());
        for (name, value) in names.iter().zip(values) {
            match &mut head {
                Head::Build(constructor) => operands[self.words.position(*constructor, name)?] = value.clone(),
                Head::Update(earlier) => match earlier.iter().position(|own| own == name) {
                    Some(position) => operands[1 + position] = value.clone(),
                    None => {
                        earlier.push(Arc::clone(name));
                        operands.push(value.clone());
                    }
                },
                _ => return None,
            }
        }
        Some(Expr::new(head, operands, &record.sort))
    }

    /// A condition's function is kept, unless its arguments decide it, or their constructors leave next to nothing.
    fn unfolded(&self, function: usize, arguments: &[Expr], unfoldings: u32) -> Option<Expr> {
        let shows_constructor = |argument: &Expr| {
            matches!(&*argument.sort.shape, Shape::Constructors(own) if own.len() > 1 && argument.sort.depth > 0)
                && self.sole_constructor(argument).is_some()
        };
        let is_promising = arguments.iter().any(|argument| argument.is_closed || shows_constructor(argument));
        let function = self.words.function(function).ok().filter(|_| is_promising && unfoldings > 0)?;
        let body = &function.body;
        if *body.sort.shape != Shape::Bool
            || body.size > LARGEST_UNFOLDED_BODY
            || body.has(&mut |part| !part.head.bound().is_empty())
        {
            return None;
        }
        let substitution = function.parameters.iter().cloned().zip(arguments.iter().cloned()).collect();
        let left = self.rewrite(body, &substitution, unfoldings - 1);
        let is_short = left.size <= LARGEST_REMAINDER && arguments.iter().any(shows_constructor);
        (is_short || left.as_truth().is_some()).then_some(left)
    }
}

/// A condition that holds an expression against one value without parts, or against one constructor.
pub struct Test<'e> {
    pub subject: &'e Expr,
    pub against: Scalar,
    pub holds: bool,
}

impl Test<'_> {
    pub fn of(condition: &Expr) -> Option<Test<'_>> {
        match (&condition.head, &condition.operands[..]) {
            (&Head::Is(constructor), [subject]) => {
                Some(Test { subject, against: Scalar::Constant(constructor), holds: true })
            }
            (&NOT, [inner]) => Test::of(inner).map(|test| Test { holds: !test.holds, ..test }),
            (&EQUAL | &UNEQUAL, [subject, value] | [value, subject]) if !subject.is_closed && value.is_closed => {
                value.scalar().map(|against| Test { subject, against, holds: condition.head == EQUAL })
            }
            _ => None,
        }
    }
}
