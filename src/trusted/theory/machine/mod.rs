//! Evaluating expressions.

mod binders;
mod looks;
mod remembered;

use super::data_code::{Builtin, DataCode, Datum, Expressions, Field, LinkCode};
use super::errors::WHERE_UNKNOWN_STANDS;
use super::operators;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::{Budget, CALL_DEPTH, EVALUATION_STEPS};
use crate::support::stack::deep;
use crate::support::stop::{Exhausted, Rejection, Result, Stop};
use crate::support::wording::{counted, grouped};
use crate::trusted::syntax::ast::{Binary, FunctionKind};
use crate::trusted::term::{Address, Declarations, Family, Link, Literal, Quantifiers, Shape, Sort, Term, Value};
use looks::looked_at;
use remembered::Remembered;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

const LEVELS_PER_STACK_CHECK: u32 = 16;
const IN_THE_CALL: &str = "in the call ";

/// The state that a formula reads.
pub trait Nodes {
    /// Whether the node at this address has reached a call of this process.
    fn is_at(&mut self, address: Address, process: usize, read: DataCode) -> Result<bool>;

    /// `None` unless it has reached a call that has this parameter.
    fn argument(&mut self, address: Address, field: &Field, read: DataCode) -> Result<Option<Value>>;

    /// The process at this address, if the two answers above follow from it and need not be asked for again.
    fn process(&self, _: Address) -> Option<Term> {
        None
    }

    /// What the node is doing, for an error.
    fn describe(&self, address: Address) -> String;

    /// Only a state that is paired with one topology can tell.
    fn meets(&self, _: &[Literal]) -> Result<bool> {
        Err(Rejection::IllSorted.into())
    }
}

/// What outlasts one evaluation.
#[derive(Default)]
pub struct Memory {
    /// The values of the variables in scope, outermost first.
    pub slots: Vec<Value>,
    /// By function: the value of a `const`, once it was needed.
    pub constants: FxHashMap<usize, Value>,
    /// Each premise of `implies` that a formula has evaluated, with whether it was ever true.
    pub premises: FxHashMap<DataCode, bool>,
    pub budget: Budget,
    pub quantifiers: Quantifiers,
    /// It is about the terms of one store.
    pub remembered: Remembered,
}

pub struct Machine<'a> {
    data: &'a Expressions,
    declarations: &'a Declarations,
    memory: &'a mut Memory,
    nodes: Option<&'a mut dyn Nodes>,
    /// Where the slots of the function in hand begin.
    frame: usize,
    /// Of expressions inside one another.
    depth: u32,
    calls: u32,
    steps: u32,
    /// Whether the expression in hand lies past the value that decided a quantifier.
    is_surplus: bool,
    /// The results of the calls made there. Without them, a search that ends early would take exponential time.
    surplus_calls: FxHashMap<(usize, Vec<Value>), Value>,
    /// Inside a condition that is to be remembered: where the list of what it has seen begins.
    first_seen: Option<usize>,
}

const STEPS_PER_LOOK_AT_BUDGET: u32 = 1 << 12;

type Values = SmallVec<[Value; 4]>;

impl<'a> Machine<'a> {
    pub fn new(data: &'a Expressions, declarations: &'a Declarations, memory: &'a mut Memory) -> Machine<'a> {
        Machine {
            data,
            declarations,
            memory,
            nodes: None,
            frame: 0,
            depth: 0,
            calls: 0,
            steps: 0,
            is_surplus: false,
            surplus_calls: FxHashMap::default(),
            first_seen: None,
        }
    }

    /// For a formula, whose slots begin at `frame`.
    pub fn reading(self, nodes: &'a mut dyn Nodes, frame: usize) -> Machine<'a> {
        Machine { nodes: Some(nodes), frame, ..self }
    }

    #[inline]
    pub fn value(&mut self, code: DataCode) -> Result<Value> {
        match self.data.datum(code) {
            Datum::Literal(scalar) => Ok(scalar.value()),
            Datum::Slot(slot) => Ok(self.memory.slots[self.frame + slot].clone()),
            datum => self.nested(|machine| machine.compound(datum, code)),
        }
    }

    /// The commonest conditions make no `Value`, as they take most of the time of a formula.
    pub fn holds(&mut self, condition: DataCode) -> Result<bool> {
        if let Datum::Apply(builtin, operands) = self.data.datum(condition) {
            match (builtin, &operands[..]) {
                (Builtin::Not, &[only]) => return self.nested(|machine| Ok(!machine.holds(only)?)),
                (Builtin::Binary(Binary::And), &[left, right]) => {
                    return self.nested(|machine| Ok(machine.holds(left)? && machine.holds(right)?));
                }
                (Builtin::Binary(Binary::Or), &[left, right]) => {
                    return self.nested(|machine| Ok(machine.holds(left)? || machine.holds(right)?));
                }
                (Builtin::Binary(Binary::Equal), &[left, right]) => return self.relates(left, right, Value::eq),
                (Builtin::Binary(Binary::Unequal), &[left, right]) => return self.relates(left, right, Value::ne),
                (Builtin::Has, &[collection, member]) => return self.relates(collection, member, Value::has),
                _ => {}
            }
        }
        match self.value(condition) {
            Ok(Value::Bool(truth)) => Ok(truth),
            Ok(_) => Err(Rejection::IllSorted.into()),
            Err(stop) => Err(stop),
        }
    }

    #[inline]
    fn relates(&mut self, left: DataCode, right: DataCode, relation: impl Fn(&Value, &Value) -> bool) -> Result<bool> {
        if let (Datum::Slot(left), Datum::Slot(right)) = (self.data.datum(left), self.data.datum(right)) {
            let slots = &self.memory.slots[self.frame..];
            return Ok(relation(&slots[*left], &slots[*right]));
        }
        Ok(relation(&self.value(left)?, &self.value(right)?))
    }

    #[inline(always)]
    fn nested<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        let is_due = self.depth % LEVELS_PER_STACK_CHECK == 1;
        let result = if is_due { deep(|| evaluate(self)) } else { evaluate(self) };
        self.depth -= 1;
        result
    }

    pub fn address(&mut self, code: DataCode) -> Result<Address> {
        match self.value(code)? {
            Value::Address(address) => Ok(address),
            _ => Err(Rejection::IllSorted.into()),
        }
    }

    /// The values of the arguments, each within the sort of its parameter.
    pub fn arguments(&mut self, family: &Family, arguments: &[DataCode]) -> Result<Vec<Value>> {
        let mut values = Vec::with_capacity(arguments.len());
        for (position, &code) in arguments.iter().enumerate() {
            values.push(self.argument(family, position, code)?);
        }
        Ok(values)
    }

    #[inline]
    pub fn argument(&mut self, family: &Family, position: usize, code: DataCode) -> Result<Value> {
        let value = self.value(code)?;
        self.require_within(&family.parameters[position], &value, code, || {
            format!("this argument of `{}`", family.name)
        })?;
        Ok(value)
    }

    pub fn literals(&mut self, links: &[LinkCode], allows_unknown: bool) -> Result<Vec<Literal>> {
        let mut literals = Vec::with_capacity(links.len());
        for code in links {
            let link = Link { from: self.address(code.from)?, to: self.address(code.to)? };
            let multi_hop = code.arrow.multi_hop;
            let misplaced = |end: DataCode| {
                let error = Diagnostic::error("`?` cannot stand in this link").at(self.data.span(end), "this is `?`");
                error.help(WHERE_UNKNOWN_STANDS).into()
            };
            if !link.to.is_known() {
                return Err(misplaced(code.to));
            } else if !link.from.is_known() && (multi_hop || !allows_unknown) {
                return Err(misplaced(code.from));
            } else if multi_hop && link.from == link.to {
                let error = Diagnostic::error("a multi-hop link joins two different addresses");
                let label = format!("both ends are {}", self.declarations.address_name(link.to));
                let help = if self.nodes.is_some() {
                    "test for that first: `a != b and ...`"
                } else {
                    "guard the summand with `if`"
                };
                return Err(error.at(self.data.span(code.to), label).help(help).into());
            }
            literals.push(Literal { link, multi_hop, up: code.arrow.up });
        }
        Ok(literals)
    }

    fn compound(&mut self, datum: &Datum, code: DataCode) -> Result<Value> {
        match datum {
            Datum::Apply(builtin, operands) => self.apply(*builtin, operands, code),
            Datum::Field(record, field) => match looked_at(self.data, *record) {
                Some(address) => self.look(code, address),
                None => self.value(*record).and_then(|record| self.field(&record, field, code)),
            },
            Datum::Build(constructor, arguments) => {
                let family = &self.declarations.constructors[*constructor as usize];
                Ok(Value::built(*constructor, self.arguments(family, arguments)?))
            }
            Datum::Update(record, changes) => self.update(*record, changes),
            Datum::Is(value, constructor) => {
                Ok(Value::Bool(self.value(*value)?.constructed().is_some_and(|(own, _)| own == *constructor)))
            }
            Datum::Call(function, arguments) => self.call(*function, arguments, code),
            Datum::Within(inner, sort) => {
                let value = self.value(*inner)?;
                self.require_within(sort, &value, *inner, || "this".to_owned())?;
                Ok(value)
            }
            Datum::Let(value, _, body) => {
                let value = self.value(*value)?;
                self.memory.slots.push(value);
                let result = self.value(*body);
                self.memory.slots.pop();
                result
            }
            Datum::Quantified { is_universal, variables, body } => {
                self.quantify(*is_universal, variables, *body, code).map(Value::Bool)
            }
            Datum::Acyclic { variables, relation, .. } => self.acyclic(variables, *relation).map(Value::Bool),
            Datum::Collect { variables, condition, key, value } => {
                self.collect(variables, *condition, *key, *value, code)
            }
            Datum::Read(address, _) | Datum::At(address, _) => self.look(code, *address),
            Datum::Links(links) => {
                let literals = self.literals(links, false)?;
                self.nodes()?.meets(&literals).map(Value::Bool)
            }
            Datum::Literal(_) | Datum::Slot(_) | Datum::Modal(..) => Err(Rejection::IllSorted.into()),
        }
    }

    fn nodes(&mut self) -> Result<&mut (dyn Nodes + 'a)> {
        self.nodes.as_deref_mut().ok_or(Rejection::IllSorted.into())
    }

    fn apply(&mut self, builtin: Builtin, operands: &[DataCode], code: DataCode) -> Result<Value> {
        let result = match (builtin, operands) {
            (Builtin::If, &[condition, yes, no]) => {
                let chosen = if self.holds(condition)? { yes } else { no };
                return self.value(chosen);
            }
            (
                Builtin::Not
                | Builtin::Has
                | Builtin::Binary(Binary::And | Binary::Or | Binary::Equal | Binary::Unequal),
                _,
            ) => return self.holds(code).map(Value::Bool),
            (Builtin::Binary(Binary::Implies), &[left, right]) => {
                let is_met = self.holds(left)?;
                if self.nodes.is_some() {
                    *self.memory.premises.entry(left).or_default() |= is_met;
                }
                Ok(Value::Bool(!is_met || self.holds(right)?))
            }
            (Builtin::Get, &[map, key, ref default @ ..]) => return self.get(map, key, default.first(), code),
            (Builtin::Item, &[list, index, ref default @ ..]) => return self.item(list, index, default.first(), code),
            (_, &[only]) => operators::apply(builtin, &[self.value(only)?]),
            (_, &[left, right]) => operators::apply(builtin, &[self.value(left)?, self.value(right)?]),
            _ => operators::apply(
                builtin,
                &operands.iter().map(|&operand| self.value(operand)).collect::<Result<Values>>()?,
            ),
        };
        result.map_err(|reason| reason.at(self.data.span(code)).into())
    }

    fn get(&mut self, map: DataCode, key: DataCode, default: Option<&DataCode>, code: DataCode) -> Result<Value> {
        let (map, key) = (self.value(map)?, self.value(key)?);
        match (map.get(&key), default) {
            (Some(value), _) => Ok(value.clone()),
            (None, Some(&default)) => self.value(default),
            (None, None) => {
                let (map, key) = (self.declarations.brief(&map), self.declarations.brief(&key));
                let error = Diagnostic::error(format!("the map {map} has no entry for {key}"))
                    .at(self.data.span(code), "read here");
                Err(error.help("test with `has(map, key)` first, or give a default: `get(map, key, default)`").into())
            }
        }
    }

    fn item(&mut self, list: DataCode, index: DataCode, default: Option<&DataCode>, code: DataCode) -> Result<Value> {
        let (list, index) = (self.value(list)?, self.value(index)?);
        let (Value::List(items), Value::Int(index)) = (&list, index) else { return Err(Rejection::IllSorted.into()) };
        match (usize::try_from(index).ok().and_then(|index| items.get(index)), default) {
            (Some(item), _) => Ok(item.clone()),
            (None, Some(&default)) => self.value(default),
            (None, None) => {
                let error =
                    Diagnostic::error(format!("the list {} has no item {index}", self.declarations.brief(&list)));
                let help = "items count from 0; test the `size` first, or give a default: `get(list, i, default)`";
                Err(error.at(self.data.span(code), "read here").help(help).into())
            }
        }
    }

    fn field(&self, record: &Value, field: &Field, code: DataCode) -> Result<Value> {
        let (_, fields, position) = self.locate(record, field, code)?;
        Ok(fields[position].clone())
    }

    /// The record's constructor and fields, and the position of `field` among them.
    fn locate<'v>(&self, record: &'v Value, field: &Field, code: DataCode) -> Result<(u32, &'v [Value], usize)> {
        let (constructor, fields) = record.constructed().ok_or(Rejection::IllSorted)?;
        if let Some(position) = field.position(constructor as usize) {
            return Ok((constructor, fields, position));
        }
        let error = Diagnostic::error(format!("{} has no field `{}`", self.declarations.brief(record), field.name));
        let owner = &self.declarations.constructors[field.positions[0].0].name;
        Err(error
            .at(self.data.span(code), "used here")
            .help(format!("test the constructor first, as in `x is {owner}`"))
            .into())
    }

    #[inline(never)]
    fn update(&mut self, record: DataCode, changes: &[(Field, DataCode)]) -> Result<Value> {
        let old = self.value(record)?;
        let (constructor, fields) = old.constructed().ok_or(Rejection::IllSorted)?;
        let (family, mut fields) = (&self.declarations.constructors[constructor as usize], fields.to_vec());
        for (field, code) in changes {
            let (position, value) = (self.locate(&old, field, *code)?.2, self.value(*code)?);
            self.require_within(&family.parameters[position], &value, *code, || format!("the field `{}`", field.name))?;
            fields[position] = value;
        }
        Ok(Value::built(constructor, fields))
    }

    #[inline(never)]
    fn call(&mut self, index: usize, arguments: &[DataCode], code: DataCode) -> Result<Value> {
        let function = &self.data.functions[index];
        let is_constant = function.kind == FunctionKind::Const;
        if is_constant && let Some(known) = self.memory.constants.get(&index) {
            return Ok(known.clone());
        }
        let body = function.body.ok_or(Rejection::IllSorted)?;
        let mut values = self.arguments(&function.header, arguments)?;
        let surplus_call = (self.is_surplus && self.calls > 0).then(|| (index, values.clone()));
        if let Some(known) = surplus_call.as_ref().and_then(|call| self.surplus_calls.get(call)).cloned() {
            if self.first_seen.is_some() && self.data.needs(body).nodes {
                self.note_unseen_looks();
            }
            return Ok(known);
        }
        self.spend(code)?;
        if self.calls == CALL_DEPTH {
            return Err(calls_too_deep(&function.header.name, self.data.span(code)));
        }
        let outer = std::mem::replace(&mut self.frame, self.memory.slots.len());
        self.memory.slots.append(&mut values);
        self.calls += 1;
        let mut result = self.value(body);
        if let (Ok(value), Some(sort)) = (&result, &function.result)
            && let Err(error) =
                self.require_within(sort, value, body, || format!("the result of `{}`", function.header.name))
        {
            result = Err(error);
        }
        if let Err(Stop::Invalid(error)) = &mut result
            && !error.notes.iter().any(|note| note.starts_with(IN_THE_CALL))
        {
            let call = self.declarations.brief_call(&function.header.name, &self.memory.slots[self.frame..]);
            error.notes.push(format!("{IN_THE_CALL}{call}"));
        }
        self.calls -= 1;
        self.memory.slots.truncate(std::mem::replace(&mut self.frame, outer));
        if is_constant && let Ok(value) = &result {
            self.memory.constants.insert(index, value.clone());
        }
        if let (Some(call), Ok(value)) = (surplus_call, &result) {
            self.surplus_calls.insert(call, value.clone());
        }
        result
    }

    fn read(&mut self, address: Address, field: &Field, code: DataCode) -> Result<Value> {
        if let Some(value) = self.nodes()?.argument(address, field, code)? {
            return Ok(value);
        }
        let doing = self.nodes()?.describe(address);
        let (node, process) =
            (self.declarations.address_name(address), &self.declarations.definitions[field.positions[0].0].1.name);
        let error = Diagnostic::error(format!("the node at {node} has no `{}` to read", field.name))
            .at(self.data.span(code), "read here")
            .note(format!("in a state that is reached, it is {doing}"));
        Err(error.help(format!("test first where it is: `at({node}, {process}) implies ...`")).into())
    }

    fn spend(&mut self, code: DataCode) -> Result<()> {
        self.steps += 1;
        if self.steps > EVALUATION_STEPS {
            return Err(evaluation_too_long(self.data.span(code)));
        }
        if self.steps.is_multiple_of(STEPS_PER_LOOK_AT_BUDGET) {
            self.memory.budget.check_memory()?;
        }
        Ok(())
    }

    /// `role` says what the value is for.
    fn require_within(&self, sort: &Sort, value: &Value, code: DataCode, role: impl FnOnce() -> String) -> Result<()> {
        let Some((inner_sort, part)) = sort.misfit(value) else { return Ok(()) };
        let (span, shown) = (self.data.span(code), self.declarations.brief(value));
        if let (Shape::List(_, Some(most)), Value::List(items)) = (&*inner_sort.shape, part) {
            let message = format!(
                "the list is full: its sort {} holds at most {}",
                inner_sort.describe(),
                counted(*most, "item")
            );
            let error = Diagnostic::error(message).at(span, format!("{} would have {}", role(), grouped(items.len())));
            return Err(error.help("test its `size` first, or raise the bound").into());
        }
        let error = Diagnostic::error(format!("the value {shown} is outside the sort {}", sort.describe()));
        let error = error.at(span, format!("{} is {shown}", role()));
        Err(error.help("guard it with `if`, bound it with `min`, `max` or `%`, or widen the sort").into())
    }
}

pub fn calls_too_deep(function: &str, span: Span) -> Stop {
    let error = Diagnostic::error(format!("the calls of `{function}` nest more than {} deep", grouped(CALL_DEPTH)));
    error.at(span, "this call is one too many").help("make sure that the recursion ends").into()
}

pub fn evaluation_too_long(span: Span) -> Stop {
    let message = format!("one evaluation takes more than {} calls and values", grouped(EVALUATION_STEPS));
    let error = Diagnostic::error(message).at(span, "it ran out here").help("use smaller sorts, or fewer calls");
    Stop::Limit(Box::new(error), Exhausted::Other)
}
