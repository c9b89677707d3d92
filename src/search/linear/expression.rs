//! Expressions with named variables, which can be put together and moved without renumbering.

use crate::support::stack::deep;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{Address, FxIndexSet, Shape, Sort};
use crate::trusted::theory::data_code::{Builtin, Scalar};
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

pub const AND: Head = Head::Apply(Builtin::Binary(Binary::And));
pub const OR: Head = Head::Apply(Builtin::Binary(Binary::Or));
pub const NOT: Head = Head::Apply(Builtin::Not);
pub const EQUAL: Head = Head::Apply(Builtin::Binary(Binary::Equal));
pub const UNEQUAL: Head = Head::Apply(Builtin::Binary(Binary::Unequal));

/// Equal only to its clones, whatever its name. The printers keep the names apart.
#[derive(Clone)]
pub struct Variable(Rc<Declared>);

pub struct Declared {
    pub name: Arc<str>,
    pub sort: Sort,
    /// It is a `let` of the script, and so is kept if anything uses it.
    pub is_written: bool,
    /// For a parameter of one node.
    pub node: Option<Address>,
}

pub type Substitution = FxHashMap<Variable, Expr>;

#[derive(Clone)]
pub struct Expr(Rc<Node>);

pub struct Node {
    pub head: Head,
    pub operands: Vec<Expr>,
    /// Its bounds mean nothing.
    pub sort: Sort,
    /// As a tree.
    pub size: usize,
    /// It has no variable, free or bound.
    pub is_closed: bool,
    hash: u64,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Head {
    Literal(Scalar),
    /// A `const` without parts.
    Constant(Arc<str>, Scalar),
    Variable(Variable),
    /// `and` and `or` take any number of operands.
    Apply(Builtin),
    Build(u32),
    Field(Arc<str>),
    /// The record, then a value for each of these fields.
    Update(Vec<Arc<str>>),
    Is(u32),
    Call(usize),
    /// All values of the variable's sort. It stands only as a domain, where a collection can stand too.
    Every,
    /// The value and the body.
    Let(Variable),
    /// The domain and the body.
    Forall(Variable),
    Exists(Variable),
    /// A domain for each variable, the condition, the member or key, and for a map the value.
    Collect(Vec<Variable>),
    /// The relation.
    Acyclic([Variable; 2]),
}

impl Variable {
    pub fn new(name: &str, sort: &Sort) -> Variable {
        Variable(Rc::new(Declared { name: name.into(), sort: sort.clone(), is_written: false, node: None }))
    }

    pub fn written(name: &str, sort: &Sort) -> Variable {
        Variable(Rc::new(Declared { name: name.into(), sort: sort.clone(), is_written: true, node: None }))
    }

    pub fn parameter(name: &str, sort: &Sort, node: Option<Address>) -> Variable {
        Variable(Rc::new(Declared { name: name.into(), sort: sort.clone(), is_written: false, node }))
    }

    pub fn read(&self) -> Expr {
        Expr::new(Head::Variable(self.clone()), Vec::new(), &self.sort)
    }

    pub fn every_value(&self) -> Expr {
        Expr::new(Head::Every, Vec::new(), &self.sort)
    }
}

impl Expr {
    pub fn new(head: Head, operands: Vec<Expr>, sort: &Sort) -> Expr {
        let mut hasher = FxHasher::default();
        std::mem::discriminant(&head).hash(&mut hasher);
        match &head {
            Head::Literal(scalar) => scalar.hash(&mut hasher),
            Head::Variable(variable) => variable.hash(&mut hasher),
            Head::Field(name) => name.hash(&mut hasher),
            _ => {}
        }
        operands.hash(&mut hasher);
        let size = operands.iter().fold(1, |size: usize, operand| size.saturating_add(operand.size));
        let is_open = matches!(head, Head::Variable(_) | Head::Every) || !head.bound().is_empty();
        let is_closed = !is_open && operands.iter().all(|operand| operand.is_closed);
        Expr(Rc::new(Node { head, operands, sort: sort.clone(), size, is_closed, hash: hasher.finish() }))
    }

    pub fn literal(scalar: Scalar, sort: &Sort) -> Expr {
        Expr::new(Head::Literal(scalar), Vec::new(), sort)
    }

    pub fn truth(truth: bool) -> Expr {
        Expr::literal(Scalar::Bool(truth), &Sort::bool())
    }

    pub fn number(number: i64) -> Expr {
        Expr::literal(Scalar::Int(number), &Sort::int())
    }

    pub fn condition(head: Head, operands: Vec<Expr>) -> Expr {
        Expr::new(head, operands, &Sort::bool())
    }

    pub fn compare(&self, operator: Binary, other: &Expr) -> Expr {
        Expr::condition(Head::Apply(Builtin::Binary(operator)), vec![self.clone(), other.clone()])
    }

    pub fn is_built_by(&self, constructor: u32) -> Expr {
        Expr::condition(Head::Is(constructor), vec![self.clone()])
    }

    pub fn field(&self, name: &Arc<str>, sort: &Sort) -> Expr {
        Expr::new(Head::Field(Arc::clone(name)), vec![self.clone()], sort)
    }

    /// The number of its items, members or keys.
    pub fn count(&self) -> Expr {
        Expr::new(Head::Apply(Builtin::Size), vec![self.clone()], &Sort::int())
    }

    /// A list, a set or a map, as the sort has it. A map takes keys and values in turn.
    pub fn collection(parts: Vec<Expr>, sort: &Sort) -> Expr {
        let builtin = match *sort.shape {
            Shape::List(..) => Builtin::List,
            Shape::Set(_) => Builtin::Set,
            _ => Builtin::Map,
        };
        Expr::new(Head::Apply(builtin), parts, sort)
    }

    pub fn all(conditions: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(AND, true, conditions)
    }

    pub fn any(conditions: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(OR, false, conditions)
    }

    fn junction(head: Head, unit: bool, conditions: impl IntoIterator<Item = Expr>) -> Expr {
        let mut parts = FxIndexSet::default();
        for condition in conditions {
            match condition.as_truth() {
                Some(truth) if truth == unit => {}
                Some(_) => return condition,
                None if condition.head == head => parts.extend(condition.operands.iter().cloned()),
                None => _ = parts.insert(condition),
            }
        }
        match parts.len() {
            0 => Expr::truth(unit),
            1 => parts[0].clone(),
            _ => Expr::condition(head, parts.into_iter().collect()),
        }
    }

    pub fn negated(&self) -> Expr {
        let opposite = match self.head {
            Head::Literal(Scalar::Bool(truth)) => return Expr::truth(!truth),
            Head::Apply(Builtin::Not) => return self.operands[0].clone(),
            Head::Apply(Builtin::Binary(Binary::Equal)) => Binary::Unequal,
            Head::Apply(Builtin::Binary(Binary::Unequal)) => Binary::Equal,
            Head::Apply(Builtin::Binary(Binary::Less)) => Binary::AtLeast,
            Head::Apply(Builtin::Binary(Binary::AtLeast)) => Binary::Less,
            Head::Apply(Builtin::Binary(Binary::Greater)) => Binary::AtMost,
            Head::Apply(Builtin::Binary(Binary::AtMost)) => Binary::Greater,
            _ => return Expr::condition(NOT, vec![self.clone()]),
        };
        self.operands[0].compare(opposite, &self.operands[1])
    }

    pub fn scalar(&self) -> Option<Scalar> {
        match self.head {
            Head::Literal(scalar) | Head::Constant(_, scalar) => Some(scalar),
            _ => None,
        }
    }

    pub fn as_truth(&self) -> Option<bool> {
        if let Some(Scalar::Bool(truth)) = self.scalar() { Some(truth) } else { None }
    }

    pub fn variable(&self) -> Option<&Variable> {
        if let Head::Variable(variable) = &self.head { Some(variable) } else { None }
    }

    pub fn is_empty_collection(&self) -> bool {
        matches!(self.head, Head::Apply(Builtin::List | Builtin::Set | Builtin::Map)) && self.operands.is_empty()
    }

    /// Whether it is as easy to repeat as a name for it would be.
    pub fn is_brief(&self) -> bool {
        let mut record = self;
        while let Head::Field(_) = record.head {
            record = &record.operands[0];
        }
        record.operands.is_empty()
    }

    /// Whether it or one of its parts passes the test.
    pub fn has(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        test(self) || self.operands.iter().any(|operand| deep(|| operand.has(test)))
    }

    pub fn visit(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        self.operands.iter().for_each(|operand| deep(|| operand.visit(visit)));
    }

    pub fn mentions(&self, variable: &Variable) -> bool {
        self.has(&mut |part| part.variable() == Some(variable))
    }

    pub fn with_operands(&self, operands: Vec<Expr>) -> Expr {
        let is_same = operands.iter().zip(&self.operands).all(|(new, old)| Rc::ptr_eq(&new.0, &old.0));
        if is_same && operands.len() == self.operands.len() {
            return self.clone();
        }
        Expr::new(self.head.clone(), operands, &self.sort)
    }

    pub fn substituted(&self, substitution: &Substitution) -> Expr {
        if let Some(value) = self.variable().and_then(|variable| substitution.get(variable)) {
            return value.clone();
        }
        self.with_operands(self.operands.iter().map(|operand| deep(|| operand.substituted(substitution))).collect())
    }
}

impl Head {
    pub fn bound(&self) -> &[Variable] {
        match self {
            Head::Let(variable) | Head::Forall(variable) | Head::Exists(variable) => std::slice::from_ref(variable),
            Head::Collect(variables) => variables,
            Head::Acyclic(variables) => variables,
            _ => &[],
        }
    }
}

impl Deref for Variable {
    type Target = Declared;

    fn deref(&self) -> &Declared {
        &self.0
    }
}

impl PartialEq for Variable {
    fn eq(&self, other: &Variable) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Variable {}

impl Hash for Variable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

impl Deref for Expr {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || self.hash == other.hash && self.head == other.head && deep(|| self.operands == other.operands)
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        deep(|| self.operands.clear());
    }
}
