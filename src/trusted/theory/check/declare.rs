//! Declarations. Their order is free, so a sort, a constant or a function is defined when it is first needed.

use super::Checker;
use super::scope::{Meaning, defined_twice};
use super::types::Type;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits;
use crate::support::memory::Shortage;
use crate::support::stack::deep;
use crate::support::stop::Stop;
use crate::trusted::syntax::ast::{self, Constructor, ExprId, FunctionKind, Ident, Item, ItemKind, Parameter};
use crate::trusted::term::{Address, Family, Sort, Value};
use crate::trusted::theory::data_code::{DataCode, Datum, Function, Scalar};
use crate::trusted::theory::machine::{Machine, Memory};
use rustc_hash::FxHashMap;

/// A value for a `const`, from outside the script.
pub struct Override {
    pub name: String,
    pub value: ExprId,
}

#[derive(Clone)]
pub enum Task<'a> {
    Messages(Vec<&'a Constructor>),
    Alias(&'a Ident, ExprId),
    /// With the number of the first.
    Constructors(&'a Ident, &'a [Constructor], u32),
    /// With the value that overrides a `const`.
    Function(&'a ast::Function, Option<ExprId>),
    Running,
    Done,
}

const MESSAGES: usize = 0;

impl<'a> Checker<'a> {
    pub fn declare(&mut self, items: &'a [Item], overrides: &[Override]) {
        let declared =
            items.iter().filter_map(|item| if let ItemKind::Messages(own) = &item.kind { Some(own) } else { None });
        let messages: Vec<&Constructor> = declared.flatten().collect();
        self.declarations.message_names = messages.len();
        self.declarations.constructors.resize_with(messages.len(), Family::default);
        self.tasks.push(Task::Messages(messages));
        items.iter().for_each(|item| self.claim_names(&item.kind, overrides));
        for item in items {
            if let ItemKind::Broken(names) = &item.kind {
                names.iter().for_each(|name| _ = self.scope.claim(name, Meaning::Broken));
            }
        }
        // A `prop` may name actions and processes, whose parameters need the sorts.
        for task in 0..self.tasks.len() {
            if !matches!(self.tasks[task], Task::Function(ast::Function { kind: FunctionKind::Prop, .. }, _)) {
                self.run(task);
            }
        }
        items.iter().for_each(|item| self.define_headers(&item.kind));
        (0..self.tasks.len()).for_each(|task| self.run(task));
        self.unguarded_calls = vec![Vec::new(); self.definitions.len()];
        for index in 0..self.definitions.len() {
            let body = self.definition(index);
            self.code.bodies.push(body);
        }
    }

    /// The meaning of a declared name, which is defined now if need be.
    pub(super) fn meaning(&mut self, name: &Ident) -> Option<Meaning> {
        if let Some(&Meaning::Pending(what, Some(task))) = self.scope.get(&name.text) {
            if matches!(self.tasks[task], Task::Running) {
                let message = match what {
                    "a sort" => format!("the sort `{}` is made of itself", name.text),
                    _ => format!("`{}` is needed for its own declaration", name.text),
                };
                self.error::<()>(Diagnostic::error(message).at(name.span, "used here"));
                return Some(Meaning::Broken);
            }
            if what != "a `prop`" || self.context.is_formula {
                self.run(task);
            }
        }
        self.scope.get(&name.text).cloned()
    }

    /// The sort `Msg`, which is named at `span`.
    pub(super) fn message_sort(&mut self, span: Span) -> Option<Sort> {
        if matches!(self.tasks[MESSAGES], Task::Running) {
            let error = Diagnostic::error("a message cannot hold a `Msg`").at(span, "a message needs this");
            return self.error(error.help("declare a sort for what the message carries"));
        }
        self.run(MESSAGES);
        self.messages.clone()
    }

    fn claim(&mut self, name: &Ident, meaning: Meaning) -> bool {
        self.scope.claim(name, meaning).map_err(|error| self.errors.push(error)).is_ok()
    }

    fn claim_names(&mut self, item: &'a ItemKind, overrides: &[Override]) {
        let task = Some(self.tasks.len());
        match item {
            ItemKind::Locations(names) => names.iter().for_each(|name| self.address(name)),
            ItemKind::Sort(name, expr) => {
                self.claim(name, Meaning::Pending("a sort", task));
                self.tasks.push(Task::Alias(name, *expr));
            }
            ItemKind::Constructors(name, constructors) => {
                self.claim(name, Meaning::Pending("a sort", task));
                constructors.iter().for_each(|own| _ = self.claim(&own.name, Meaning::Pending("a value", task)));
                let first = self.declarations.constructors.len();
                self.declarations.constructors.resize_with(first + constructors.len(), Family::default);
                self.tasks.push(Task::Constructors(name, constructors, first as u32));
            }
            ItemKind::Function(function) => {
                let what = match function.kind {
                    FunctionKind::Const => "a constant",
                    FunctionKind::Fun => "a function",
                    FunctionKind::Prop => "a `prop`",
                };
                self.claim(&function.name, Meaning::Pending(what, task));
                let is_own =
                    |given: &&Override| function.kind == FunctionKind::Const && given.name == *function.name.text;
                self.tasks.push(Task::Function(function, overrides.iter().rfind(is_own).map(|given| given.value)));
            }
            ItemKind::Messages(families) => {
                families.iter().for_each(|own| _ = self.claim(&own.name, Meaning::Pending("a message", Some(MESSAGES))))
            }
            ItemKind::Actions(families) => {
                families.iter().for_each(|own| _ = self.claim(&own.name, Meaning::Pending("an action", None)))
            }
            ItemKind::Definition(definition) => {
                _ = self.claim(&definition.name, Meaning::Pending("a definition", None))
            }
            ItemKind::Import(_) | ItemKind::Lemma(_) | ItemKind::Broken(_) => {}
        }
    }

    fn address(&mut self, name: &Ident) {
        let count = self.declarations.addresses.len();
        if !self.claim(name, Meaning::Broken) || count > limits::ADDRESSES {
            return;
        }
        if count == limits::ADDRESSES {
            let message = format!("a script may declare at most {} addresses", limits::ADDRESSES);
            self.errors.push(Diagnostic::error(message).at(name.span, "this is one too many"));
        }
        self.scope.define(name, Meaning::Constant(Scalar::Address(Address(count as u8)), Type::Loc));
        self.declarations.addresses.push((*name.text).into());
    }

    fn run(&mut self, index: usize) {
        if matches!(self.tasks[index], Task::Running | Task::Done) {
            return;
        }
        let task = std::mem::replace(&mut self.tasks[index], Task::Running);
        deep(|| self.apart(|checker| checker.define(task)));
        self.tasks[index] = Task::Done;
    }

    fn define(&mut self, task: Task<'a>) {
        match task {
            Task::Messages(messages) => {
                let families = self.constructors(&messages, 0);
                self.messages = families.map(|families| Sort::messages(&families));
                self.declarations.built_sorts.extend(self.messages.clone());
                for (index, message) in messages.iter().enumerate() {
                    let meaning = if self.messages.is_some() { Meaning::Message(index) } else { Meaning::Broken };
                    self.scope.define(&message.name, meaning);
                }
            }
            Task::Alias(name, expr) => {
                let sort = self.sort(expr).map(|sort| Sort { name: (*name.text).into(), ..sort });
                self.scope.define(name, sort.map_or(Meaning::Broken, Meaning::Sort));
            }
            Task::Constructors(name, constructors, first) => {
                let families = self.constructors(&constructors.iter().collect::<Vec<_>>(), first);
                let sort =
                    families.and_then(|own| self.shallow(Sort::constructors(&name.text, first, &own), name.span));
                self.declarations.built_sorts.extend(sort.clone());
                for (index, constructor) in (first..).zip(constructors) {
                    let meaning = match sort.clone() {
                        None => Meaning::Broken,
                        Some(sort) if constructor.fields.is_empty() => {
                            Meaning::Constant(Scalar::Constant(index), Type::Built(sort))
                        }
                        Some(sort) => Meaning::Constructor(index, sort),
                    };
                    self.scope.define(&constructor.name, meaning);
                }
                self.scope.define(name, sort.map_or(Meaning::Broken, Meaning::Sort));
            }
            Task::Function(function, given) => {
                let is_defined = match function.kind {
                    FunctionKind::Const => self.define_constant(function, given),
                    _ => self.define_function(function),
                };
                if is_defined.is_none() {
                    self.scope.define(&function.name, Meaning::Broken);
                }
            }
            Task::Running | Task::Done => {}
        }
    }

    /// The constructors of one sort, in which a field's name has one sort.
    fn constructors(&mut self, constructors: &[&Constructor], first: u32) -> Option<Vec<Family>> {
        let families: Vec<Option<Family>> = constructors.iter().map(|own| self.constructor(own)).collect();
        let families: Vec<Family> = families.into_iter().collect::<Option<_>>()?;
        let mut seen: FxHashMap<&str, (&Sort, Span)> = FxHashMap::default();
        for (constructor, family) in constructors.iter().zip(&families) {
            for ((name, _), sort) in constructor.fields.iter().zip(&family.parameters) {
                let Some(name) = name else { continue };
                let (first_sort, first_span) = *seen.entry(&name.text).or_insert((sort, name.span));
                if first_sort != sort {
                    let error = Diagnostic::error(format!("the field `{}` has two sorts", name.text))
                        .at(name.span, format!("here it is a `{}`", sort.name))
                        .at(first_span, format!("here it is a `{}`", first_sort.name));
                    return self
                        .error(error.help("within one sort, and among the messages, a field name has one sort"));
                }
            }
        }
        self.declarations.constructors[first as usize..][..families.len()].clone_from_slice(&families);
        Some(families)
    }

    fn constructor(&mut self, constructor: &Constructor) -> Option<Family> {
        let mut seen: FxHashMap<&str, Span> = FxHashMap::default();
        for name in constructor.fields.iter().filter_map(|(name, _)| name.as_ref()) {
            if let Some(first) = seen.insert(&name.text, name.span) {
                return self.error(defined_twice(name, first));
            }
        }
        self.family(&constructor.name, constructor.fields.iter().map(|(name, sort)| (name.as_ref(), *sort)).collect())
    }

    fn header(&mut self, name: &Ident, parameters: &[Parameter]) -> Option<Family> {
        self.family(name, parameters.iter().map(|parameter| (Some(&parameter.name), parameter.sort)).collect())
    }

    fn family(&mut self, name: &Ident, parameters: Vec<(Option<&Ident>, ExprId)>) -> Option<Family> {
        let sorts: Vec<Option<Sort>> = parameters.iter().map(|&(_, sort)| self.sort(sort)).collect();
        Some(Family {
            name: (*name.text).into(),
            parameters: sorts.into_iter().collect::<Option<_>>()?,
            names: parameters.iter().map(|(name, _)| name.map(|name| (*name.text).into())).collect(),
        })
    }

    fn define_headers(&mut self, item: &'a ItemKind) {
        match item {
            ItemKind::Actions(actions) => {
                for action in actions {
                    let family = self.constructor(action);
                    let index = self.declarations.actions.len();
                    self.scope
                        .define(&action.name, if family.is_some() { Meaning::Action(index) } else { Meaning::Broken });
                    self.declarations.actions.extend(family);
                }
            }
            ItemKind::Definition(definition) => match self.header(&definition.name, &definition.parameters) {
                Some(family) => {
                    self.scope.define(&definition.name, Meaning::Definition(self.definitions.len(), definition.kind));
                    self.definitions.push(definition);
                    self.declarations.definitions.push((definition.kind, family));
                }
                None => self.scope.define(&definition.name, Meaning::Broken),
            },
            _ => {}
        }
    }

    /// The header comes first, so that the body can call it.
    fn define_function(&mut self, function: &ast::Function) -> Option<()> {
        let header = self.header(&function.name, &function.parameters);
        let result = function.result.map_or(Some(Sort::bool()), |result| self.sort(result))?;
        let (header, result_type, index) = (header?, Type::of(&result), self.code.data.functions.len());
        let sorts: Vec<Option<Sort>> = header.parameters.iter().cloned().map(Some).collect();
        self.code.data.functions.push(Function { kind: function.kind, header, result: Some(result), body: None });
        self.scope.define(&function.name, Meaning::Function(index, function.kind, result_type.clone()));
        self.context.is_formula = function.kind == FunctionKind::Prop;
        let names = function.parameters.iter().map(|parameter| &parameter.name);
        self.code.data.functions[index].body =
            self.binding_sorts(names, sorts, |checker| checker.expect(function.body, &result_type));
        Some(())
    }

    fn define_constant(&mut self, constant: &ast::Function, given: Option<ExprId>) -> Option<()> {
        let sort = match constant.result {
            Some(sort) => Some(self.sort(sort)?),
            None => None,
        };
        let (mut body, own_type) = match &sort {
            Some(sort) => (self.expect(constant.body, &Type::of(sort))?, Type::of(sort)),
            None => self.infer(constant.body, None)?,
        };
        if let Some(given) = given {
            body = self.expect(given, &own_type)?;
        }
        if let Some(sort) = sort {
            body = self.code.data.add(Datum::Within(body, sort), self.code.data.span(body));
        }
        let meaning = match Scalar::of(&self.evaluate_now(body)?) {
            Some(scalar) => Meaning::Constant(scalar, own_type),
            None => {
                let header = Family { name: (*constant.name.text).into(), ..Family::default() };
                self.code.data.functions.push(Function { kind: constant.kind, header, result: None, body: Some(body) });
                Meaning::Function(self.code.data.functions.len() - 1, constant.kind, own_type)
            }
        };
        self.scope.define(&constant.name, meaning);
        Some(())
    }

    /// The value of an expression without variables.
    pub(super) fn evaluate_now(&mut self, code: DataCode) -> Option<Value> {
        let mut memory = Memory::default();
        memory.budget.interrupt = self.interrupt;
        match Machine::new(&self.code.data, &self.declarations, &mut memory).value(code) {
            Ok(value) => {
                // Other values are not kept, but worked out again where they are used.
                if Scalar::of(&value).is_some() && self.code.ranges_over_addresses(code, &self.declarations) {
                    self.code.counted_addresses.get_or_insert(self.code.data.span(code));
                }
                Some(value)
            }
            Err(Stop::Limit(error, _)) if error.span().is_none() => {
                let span = self.code.data.span(code);
                self.interrupted.extend((memory.budget.check_memory() == Err(Shortage::Time)).then_some(span));
                self.error(error.at(span, "while this was evaluated"))
            }
            Err(Stop::Invalid(error) | Stop::Limit(error, _)) => self.error(*error),
            // It calls a function that has an error, or that is being checked.
            Err(_) if !self.errors.is_empty() => None,
            Err(_) => {
                let error = Diagnostic::error("this value is needed for its own declaration");
                self.error(error.at(self.code.data.span(code), "it calls a function that uses it"))
            }
        }
    }
}
