//! What the expressions of a linear form can speak of: constructors, fields, functions and values.

use super::expression::{AND, Expr, Head, OR, Variable};
use super::places::{Places, fresh};
use super::reader::Reader;
use crate::support::limits::Budget;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::linear::Network;
use crate::trusted::source::Sources;
use crate::trusted::term::{Address, Family, Link, Shape, Sort, Value};
use crate::trusted::theory::data_code::{Builtin, Datum, Ranging, Scalar};
use crate::trusted::theory::machine::{Machine, Memory};
use crate::trusted::theory::{Program, Theory, operators};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

pub struct Vocabulary<'a> {
    pub program: &'a Program,
    pub reader: Reader<'a>,
    pub budget: Budget,
    /// Those of the script, with a name for every field, and then the places.
    pub constructors: Vec<Family>,
    pub places: Places,
    pub messages: Sort,
    /// The names that the script declares, and those of the places.
    pub taken: FxHashSet<Arc<str>>,
    /// The links that are up, if the nodes do not move.
    pub topology: Option<Vec<Link>>,
    functions: RefCell<FxHashMap<usize, Rc<Function>>>,
    results: RefCell<FxHashMap<Application, Option<Value>>>,
}

/// A function with its arguments.
type Application = (usize, Vec<Value>);

pub struct Function {
    pub parameters: Vec<Variable>,
    pub body: Expr,
}

impl<'a> Vocabulary<'a> {
    pub fn new(theory: &'a Theory, sources: &'a Sources, network: &Network<'_>, budget: Budget) -> Result<Self> {
        let (program, reader) = (&*theory.program, Reader::new(theory, sources));
        let declarations = &program.declarations;
        let (mut constructors, mut taken) = (declarations.constructors.clone(), declarations.taken.clone());
        let mut fields = constructors.iter().flat_map(|family| family.names.iter().flatten().cloned()).collect();
        for Family { name, names, .. } in &mut constructors {
            for (position, field) in (1..).zip(names) {
                field.get_or_insert_with(|| fresh(&format!("{name}_{position}"), &mut fields));
            }
        }
        let places = Places::new(reader, network, &mut constructors, &mut taken);
        let messages = Sort::messages(&constructors[..declarations.message_names]);
        let mut topology = None;
        if let Some(links) = &theory.topology {
            let literals =
                Machine::new(&program.code.data, declarations, &mut Memory::default()).literals(links, false)?;
            topology = Some(literals.iter().filter(|literal| literal.up).map(|literal| literal.link).collect());
        }
        let (functions, results) = Default::default();
        Ok(Vocabulary { program, reader, budget, constructors, places, messages, taken, topology, functions, results })
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    pub fn address(&self, address: Address) -> Expr {
        Expr::literal(Scalar::Address(address), &Sort::loc(self.program.declarations.addresses.len()))
    }

    pub fn position(&self, constructor: u32, field: &str) -> Option<usize> {
        self.constructors[constructor as usize].position(field)
    }

    /// The reading of each field of a record that has this constructor.
    pub fn fields(&self, constructor: u32, record: &Expr) -> Vec<Expr> {
        let family = &self.constructors[constructor as usize];
        family.names.iter().flatten().zip(&family.parameters).map(|(name, sort)| record.field(name, sort)).collect()
    }

    /// For variables that hold the fields. One without a name is called after its sort.
    pub fn names_for_fields(&self, constructor: u32) -> Vec<String> {
        let family = &self.program.declarations.constructors[constructor as usize];
        let name = |(name, sort): (&Option<Arc<str>>, &Sort)| match name {
            Some(name) => name.to_string(),
            None if sort.name.bytes().all(|byte| byte.is_ascii_alphabetic()) => sort.name.to_lowercase(),
            None => "x".to_owned(),
        };
        family.names.iter().zip(&family.parameters).map(name).collect()
    }

    pub fn function(&self, index: usize) -> Result<Rc<Function>> {
        if let Some(known) = self.functions.borrow().get(&index) {
            return Ok(Rc::clone(known));
        }
        let function = &self.program.code.data.functions[index];
        let named = function.header.names.iter().flatten().zip(&function.header.parameters);
        let parameters: Vec<Variable> = named.map(|(name, sort)| Variable::new(name, sort)).collect();
        let mut frame = parameters.iter().map(Variable::read).collect();
        let body = self.reader.expression(function.body.ok_or(Rejection::IllSorted)?, &mut frame)?;
        Ok(Rc::clone(self.functions.borrow_mut().entry(index).or_insert(Rc::new(Function { parameters, body }))))
    }

    /// `None` if it has a variable or an error.
    pub fn value(&self, expr: &Expr) -> Option<Value> {
        if let Some(scalar) = expr.scalar() {
            return Some(scalar.value());
        } else if !expr.is_closed {
            return None;
        }
        let values: Vec<Value> =
            expr.operands.iter().map(|operand| deep(|| self.value(operand))).collect::<Option<_>>()?;
        match (&expr.head, &values[..]) {
            (&Head::Build(constructor), _) => Some(Value::built(constructor, values)),
            (&Head::Call(function), _) => self.result(function, values),
            (&Head::Is(constructor), [value]) => Some(Value::Bool(value.constructed()?.0 == constructor)),
            (Head::Field(name), [record]) => {
                let (constructor, fields) = record.constructed()?;
                Some(fields[self.position(constructor, name)?].clone())
            }
            (Head::Apply(Builtin::Get), [map, key, default @ ..]) => map.get(key).or(default.first()).cloned(),
            (Head::Apply(Builtin::Item), [Value::List(items), Value::Int(index), default @ ..]) => {
                usize::try_from(*index).ok().and_then(|index| items.get(index)).or(default.first()).cloned()
            }
            (&AND | &OR | Head::Apply(Builtin::If), _) => None,
            (&Head::Apply(builtin), _) => operators::apply(builtin, &values).ok(),
            _ => None,
        }
    }

    fn result(&self, function: usize, arguments: Vec<Value>) -> Option<Value> {
        let (data, mut results) = (&self.program.code.data, self.results.borrow_mut());
        let evaluate = |(_, arguments): &Application| {
            let mut memory = Memory { slots: arguments.clone(), budget: self.budget, ..Memory::default() };
            Machine::new(data, &self.program.declarations, &mut memory).value(data.functions[function].body?).ok()
        };
        results.entry((function, arguments)).or_insert_with_key(evaluate).clone()
    }

    pub fn literal(&self, value: &Value, sort: &Sort) -> Expr {
        match (value, &*sort.shape) {
            (Value::Record(constructor, fields), _) => {
                let sorts = &self.constructors[*constructor as usize].parameters;
                let fields = fields.iter().zip(sorts).map(|(field, sort)| self.literal(field, sort));
                Expr::new(Head::Build(*constructor), fields.collect(), sort)
            }
            (Value::List(parts) | Value::Set(parts), Shape::List(inner, _) | Shape::Set(inner)) => {
                Expr::collection(parts.iter().map(|part| self.literal(part, inner)).collect(), sort)
            }
            (Value::Map(entries), Shape::Map(from, to)) => {
                let parts = entries.iter().flat_map(|(key, value)| [self.literal(key, from), self.literal(value, to)]);
                Expr::collection(parts.collect(), sort)
            }
            _ => Expr::literal(Scalar::of(value).expect("the value is of the sort"), sort),
        }
    }

    /// Whether it is the other sort, or is made of that.
    fn holds(&self, sort: &Sort, other: &Sort) -> bool {
        match &*sort.shape {
            _ if sort == other => true,
            Shape::Constructors(own) => own.clone().any(|own| self.builds_with(own, other)),
            Shape::List(inner, _) | Shape::Set(inner) => self.holds(inner, other),
            Shape::Map(key, value) => self.holds(key, other) || self.holds(value, other),
            _ => false,
        }
    }

    fn builds_with(&self, constructor: u32, sort: &Sort) -> bool {
        self.constructors[constructor as usize].parameters.iter().any(|field| self.holds(field, sort))
    }

    pub fn carries_address(&self, message: u32) -> bool {
        self.builds_with(message, &Sort::loc(self.program.declarations.addresses.len()))
    }

    /// Whether a binder over it takes values with `?`, as it does inside messages.
    pub fn ranges_over_unknown(&self, sort: &Sort) -> bool {
        let mut messages = 0..self.program.declarations.message_names as u32;
        self.holds(sort, &self.messages) && messages.any(|message| self.carries_address(message))
    }

    /// Whether an expression that the term can reach writes `?`, or ranges over values that hold it.
    pub fn names_unknown(&self) -> bool {
        let code = &self.program.code;
        let templates = code.templates_reached(Vec::from_iter(self.reader.theory.subject));
        code.expressions_reached(&templates, None).into_iter().any(|own| match code.data.datum(own) {
            Datum::Literal(scalar) => *scalar == Scalar::Address(Address::UNKNOWN),
            Datum::Quantified { variables, .. } | Datum::Collect { variables, .. } => {
                variables.iter().filter_map(Ranging::listed_sort).any(|sort| self.ranges_over_unknown(sort))
            }
            _ => false,
        })
    }
}
