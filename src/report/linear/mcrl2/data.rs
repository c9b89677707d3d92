//! Expressions, as mCRL2 writes them.

use super::{Export, Global, Pending, Told};
use crate::report::linear::layout::{Doc, bracketed, call, fill, next, parenthesized, text};
use crate::search::linear::{Expr, Head, Variable};
use crate::support::stack::deep;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{Shape, Sort};
use crate::trusted::theory::data_code::{Builtin, Scalar};

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Open,
    Implication,
    Junction,
    Comparison,
    Arithmetic,
    Atom,
}

impl Export<'_> {
    /// For a place whose sort is known, between brackets or commas.
    pub(super) fn value(&mut self, expr: &Expr) -> Doc {
        self.at(Level::Open, expr, Told::Yes)
    }

    /// For an operand of `&&` or `||`.
    pub(super) fn operand(&mut self, expr: &Expr) -> Doc {
        self.at(Level::Comparison, expr, Told::Yes)
    }

    fn values(&mut self, exprs: &[Expr]) -> Vec<Doc> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn atom(&mut self, expr: &Expr) -> Doc {
        self.at(Level::Atom, expr, Told::No)
    }

    fn at(&mut self, least: Level, expr: &Expr, told: Told) -> Doc {
        let depth = self.names.depth();
        let (level, doc) = deep(|| self.form(expr, told));
        self.names.leave(depth);
        if level < least { parenthesized(doc) } else { doc }
    }

    fn form(&mut self, expr: &Expr, told: Told) -> (Level, Doc) {
        let operands = &expr.operands[..];
        if let Shape::Constructors(_) = *expr.sort.shape {
            self.sort(&expr.sort);
        }
        let atom = match &expr.head {
            &Head::Literal(scalar) | &Head::Constant(_, scalar) => match scalar {
                Scalar::Bool(truth) => text(truth.to_string()),
                Scalar::Int(number @ ..0) => return (Level::Arithmetic, text(number.to_string())),
                Scalar::Int(number) => text(number.to_string()),
                Scalar::Address(address) => text(self.address(address)),
                Scalar::Constant(constructor) => text(&self.globals[&Global::Constructor(constructor)]),
            },
            Head::Variable(variable) => text(self.names.of(variable)),
            Head::Every => text(self.helper("every", &expr.sort, Pending::Listing(expr.sort.clone()))),
            Head::Apply(builtin) => return self.application(*builtin, expr, told),
            &Head::Build(constructor) => self.applied(Global::Constructor(constructor), operands),
            Head::Field(name) => self.applied(Global::Field(name.to_string()), operands),
            &Head::Call(function) => call(&self.function(function), self.values(operands)),
            Head::Update(fields) => {
                let mut record = self.value(&operands[0]);
                for (field, value) in fields.iter().zip(&operands[1..]) {
                    let pending = Pending::Setter(field.to_string(), expr.operands[0].sort.clone());
                    let setter = self.helper(&format!("with_{field}"), &expr.sort, pending);
                    record = call(&setter, vec![record, self.value(value)]);
                }
                record
            }
            &Head::Is(constructor) => return self.test(&operands[0], constructor),
            Head::Let(variable) => {
                let value = self.at(Level::Implication, &operands[0], Told::No);
                let definition = text(format!("whr {} = ", self.names.bind(variable))) + value + text(" end");
                let is_chained = matches!(operands[1].head, Head::Let(_));
                let body = self.at(if is_chained { Level::Open } else { Level::Implication }, &operands[1], Told::No);
                return (Level::Open, (body + next(definition)).align());
            }
            Head::Forall(variable) | Head::Exists(variable) => return self.quantifier(expr, variable),
            Head::Collect(_) => {
                let items = self.items(&operands[0]);
                self.lift("collect", expr, vec![items], &operands[1..])
            }
            Head::Acyclic([from, _]) => {
                let all = self.items(&from.every_value());
                self.lift("acyclic", expr, vec![all.clone(), all], operands)
            }
        };
        (Level::Atom, atom)
    }

    fn applied(&mut self, function: Global, operands: &[Expr]) -> Doc {
        let operands = self.values(operands);
        call(&self.globals[&function], operands)
    }

    fn on(&mut self, word: &'static str, sort: &Sort, operands: &[Expr]) -> Doc {
        call(&self.library(word, sort), self.values(operands))
    }

    /// The values of a domain, as a list.
    fn items(&mut self, domain: &Expr) -> Doc {
        match *domain.sort.shape {
            Shape::Map(..) if domain.head != Head::Every => self.on("keys", &domain.sort, std::slice::from_ref(domain)),
            _ => self.atom(domain),
        }
    }

    fn test(&mut self, value: &Expr, constructor: u32) -> (Level, Doc) {
        if self.words.constructors[constructor as usize].parameters.is_empty() {
            let constant = Expr::literal(Scalar::Constant(constructor), &value.sort);
            return self.form(&value.compare(Binary::Equal, &constant), Told::Yes);
        }
        let is_sole = matches!(&*value.sort.shape, Shape::Constructors(own) if own.len() == 1);
        (Level::Atom, if is_sole { text("true") } else { call(&self.recognizer(constructor), vec![self.value(value)]) })
    }

    fn quantifier(&mut self, expr: &Expr, variable: &Variable) -> (Level, Doc) {
        let (is_universal, domain, body) = (matches!(expr.head, Head::Forall(_)), &expr.operands[0], &expr.operands[1]);
        let is_same_sort = match *variable.sort.shape {
            Shape::Loc => !self.has_unknown,
            Shape::Bool | Shape::Constructors(_) => variable.sort.depth == 0,
            _ => false,
        };
        if domain.head == Head::Every && is_same_sort {
            self.names.bind(variable);
            let start = format!("{} {} .", if is_universal { "forall" } else { "exists" }, self.typed(variable));
            return (Level::Open, (text(start) + next(self.at(Level::Implication, body, Told::Yes)).nest(2)).align());
        }
        let items = self.items(domain);
        (Level::Atom, self.lift(if is_universal { "all" } else { "some" }, expr, vec![items], &expr.operands[1..]))
    }

    /// While a variable has no value yet, mCRL2 rewrites both branches of an `if`, and so would never end a recursion.
    fn guards_recursion(&mut self, builtin: Builtin, operands: &[Expr]) -> bool {
        let is_choice = matches!(builtin, Builtin::If | Builtin::Binary(Binary::And | Binary::Or | Binary::Implies));
        let mut is_recursive = |part: &Expr| matches!(part.head, Head::Call(function) if self.calls_itself(function));
        is_choice && operands[1..].iter().any(|branch| branch.has(&mut is_recursive))
    }

    fn application(&mut self, builtin: Builtin, expr: &Expr, told: Told) -> (Level, Doc) {
        let (operands, sort) = (&expr.operands[..], &expr.sort);
        if self.is_in_recursion && self.guards_recursion(builtin, operands) {
            let condition = self.value(&operands[0]);
            return (Level::Atom, self.lift("branch", expr, vec![condition], &operands[1..]));
        }
        let is_map = operands.first().is_some_and(|first| matches!(*first.sort.shape, Shape::Map(..)));
        let atom = match (builtin, operands) {
            (Builtin::List | Builtin::Set | Builtin::Map, _) => self.collection(expr, told),
            (Builtin::Binary(operator), _) => return self.binary(operator, expr),
            (Builtin::Plus, _) => return self.plus(operands, sort),
            (Builtin::Not, _) => text("!") + self.atom(&operands[0]),
            (Builtin::Negate, _) => return (Level::Arithmetic, text("-") + self.atom(&operands[0])),
            (Builtin::Size, _) => return (Level::Arithmetic, text("#") + self.atom(&operands[0])),
            (Builtin::If, _) => call("if", operands.iter().map(|own| self.at(Level::Open, own, told)).collect()),
            (Builtin::Min | Builtin::Max, _) => {
                let name = match (builtin, &*sort.shape) {
                    (Builtin::Min, Shape::Loc | Shape::Constructors(_)) => self.library("least", sort),
                    (_, Shape::Loc | Shape::Constructors(_)) => self.library("greatest", sort),
                    (Builtin::Min, _) => "min".to_owned(),
                    _ => "max".to_owned(),
                };
                let first = self.value(&operands[0]);
                self.values(&operands[1..]).into_iter().fold(first, |left, right| call(&name, vec![left, right]))
            }
            (Builtin::Head | Builtin::Least, _) => call("head", vec![self.atom(&operands[0])]),
            (Builtin::Last | Builtin::Greatest, _) => call("rhead", vec![self.atom(&operands[0])]),
            (Builtin::Tail, _) => call("tail", vec![self.atom(&operands[0])]),
            (Builtin::Has, _) if is_map => self.on("has", &operands[0].sort, operands),
            (Builtin::Has, _) => {
                return (Level::Comparison, fill([self.atom(&operands[1]), self.atom(&operands[0])], "", "in "));
            }
            (Builtin::Get, [map, _]) => self.on("get", &map.sort, operands),
            (Builtin::Get, _) => self.on("find", &operands[0].sort, operands),
            (Builtin::Item, [list, position]) => {
                let item = self.items(list) + text(" . ") + call("Int2Nat", vec![self.value(position)]);
                return (Level::Arithmetic, item);
            }
            (Builtin::Item, _) => self.on("item", &operands[0].sort, operands),
        };
        (Level::Atom, atom)
    }

    fn collection(&mut self, expr: &Expr, told: Told) -> Doc {
        let (mut parts, sort) = (self.values(&expr.operands), &expr.sort);
        let (stride, sorter) = match *sort.shape {
            Shape::Map(..) => (2, Some("merge")),
            Shape::Set(_) => (1, Some("union")),
            _ => (1, None),
        };
        if stride == 2 {
            let entry = self.entry(sort);
            parts = parts.chunks(2).map(|pair| call(&entry, pair.to_vec())).collect();
        }
        let keys: Vec<Option<_>> =
            expr.operands.iter().step_by(stride).map(|key| key.scalar().map(Scalar::value)).collect();
        // mCRL2 orders these as rcnt does.
        let is_sorted = keys.windows(2).all(|pair| pair[0].is_some() && pair[0] < pair[1]);
        let shows_sort =
            !parts.is_empty() && expr.operands.iter().all(|part| stride == 2 || shows_its_sort(&part.sort));
        let list = bracketed("[", parts, "]");
        match sorter {
            Some(word) if !is_sorted => call(&self.library(word, sort), vec![text("[]"), list]),
            _ if told == Told::No && !shows_sort => call(&self.library("as", sort), vec![list]),
            _ => list,
        }
    }

    fn plus(&mut self, operands: &[Expr], sort: &Sort) -> (Level, Doc) {
        let word = match *sort.shape {
            Shape::List(..) => {
                if let [list, last] = operands
                    && last.head == Head::Apply(Builtin::List)
                    && last.operands.len() == 1
                {
                    return (Level::Arithmetic, fill([self.atom(list), self.atom(&last.operands[0])], "", "<| "));
                }
                return (Level::Arithmetic, fill(operands.iter().map(|own| self.atom(own)), "", "++ "));
            }
            Shape::Set(_) => ["union", "insert"],
            Shape::Map(..) => ["merge", "put"],
            _ => return (Level::Arithmetic, fill(operands.iter().map(|own| self.atom(own)), "", "+ ")),
        };
        let mut sum = self.value(&operands[0]);
        for added in &operands[1..] {
            let (word, parts) = match (&added.head, added.operands.len()) {
                (Head::Apply(Builtin::Set), 1) | (Head::Apply(Builtin::Map), 2) => {
                    (word[1], self.values(&added.operands))
                }
                _ => (word[0], vec![self.value(added)]),
            };
            sum = call(&self.library(word, sort), [vec![sum], parts].concat());
        }
        (Level::Atom, sum)
    }

    fn binary(&mut self, operator: Binary, expr: &Expr) -> (Level, Doc) {
        let (operands, sort) = (&expr.operands[..], &expr.sort);
        let (sign, level, inner) = match (operator, &*sort.shape) {
            (Binary::Minus, Shape::Set(_)) => return (Level::Atom, self.on("minus", sort, operands)),
            (Binary::Times, Shape::Set(_)) => return (Level::Atom, self.on("meet", sort, operands)),
            (Binary::Minus, Shape::Map(..)) => return (Level::Atom, self.on("without", sort, operands)),
            (Binary::Times, Shape::Map(..)) => return (Level::Atom, self.on("only", sort, operands)),
            (Binary::Modulo, _) if !matches!(operands[1].scalar(), Some(Scalar::Int(1..))) => {
                return (Level::Atom, self.on("remainder", sort, operands));
            }
            (Binary::Modulo, _) => ("mod ", Level::Arithmetic, Level::Atom),
            (Binary::Minus, _) => ("- ", Level::Arithmetic, Level::Atom),
            (Binary::Times, _) => ("* ", Level::Arithmetic, Level::Atom),
            (Binary::Implies, _) => ("=> ", Level::Implication, Level::Junction),
            (Binary::And, _) => ("&& ", Level::Junction, Level::Comparison),
            (Binary::Or, _) => ("|| ", Level::Junction, Level::Comparison),
            (Binary::Equal, _) => ("== ", Level::Comparison, Level::Arithmetic),
            (Binary::Unequal, _) => ("!= ", Level::Comparison, Level::Arithmetic),
            (Binary::Less, _) => ("< ", Level::Comparison, Level::Arithmetic),
            (Binary::AtMost, _) => ("<= ", Level::Comparison, Level::Arithmetic),
            (Binary::Greater, _) => ("> ", Level::Comparison, Level::Arithmetic),
            _ => (">= ", Level::Comparison, Level::Arithmetic),
        };
        let told = |index: usize, own: &Expr| if index > 0 && own.is_empty_collection() { Told::Yes } else { Told::No };
        let parts = operands.iter().enumerate().map(|(index, own)| self.at(inner, own, told(index, own)));
        (level, fill(parts, "", sign))
    }
}

/// mCRL2 has four sorts of numbers, and does not turn a list of one into a list of another.
fn shows_its_sort(sort: &Sort) -> bool {
    matches!(*sort.shape, Shape::Bool | Shape::Loc | Shape::Constructors(_))
}
