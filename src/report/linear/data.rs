//! Expressions, as a script writes them.

use super::layout::{Doc, bracketed, call, fill, next, parenthesized, text};
use super::names::Names;
use crate::search::linear::{Expr, Head, Variable, Vocabulary};
use crate::support::stack::deep;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{Plain, Shape, Sort};
use crate::trusted::theory::data_code::{Builtin, Scalar};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Words that a variable must not be named, or had better not.
const FIXED_WORDS: &str = "import locations sort messages actions proc net spec lemma by proof qed forall under rec sum \
    and or not snd rcv nsnd nrcv tau sense local hide abstract encap if Msg Loc Bool true false τ ν Σ \
    let par exists in is for implies";

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Open,
    Implication,
    Disjunction,
    Conjunction,
    Negation,
    Comparison,
    Sum,
    Product,
    Sign,
    Atom,
}

/// Whether the place of an expression tells the checker its sort, which `{}` and `[]` do not show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Told {
    Yes,
    No,
}

pub struct Writer<'a> {
    pub words: &'a Vocabulary<'a>,
    pub names: Names,
    /// The fields that were read or changed.
    pub fields: FxHashSet<Arc<str>>,
    /// A built-in function that was written, although the script has its own of that name.
    pub hidden: Option<&'static str>,
}

impl<'a> Writer<'a> {
    pub fn new(words: &'a Vocabulary<'a>) -> Writer<'a> {
        let taken = words.taken.iter().map(|name| &**name).chain(FIXED_WORDS.split_whitespace());
        Writer { words, names: Names::new(taken, str::to_owned), fields: FxHashSet::default(), hidden: None }
    }

    /// For a place whose sort is known, between brackets or commas.
    pub fn value(&mut self, expr: &Expr) -> Doc {
        self.at(Level::Open, expr, Told::Yes)
    }

    pub fn values(&mut self, exprs: &[Expr]) -> Vec<Doc> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub fn at(&mut self, least: Level, expr: &Expr, told: Told) -> Doc {
        let depth = self.names.depth();
        let (level, doc) = deep(|| self.form(expr, told));
        self.names.leave(depth);
        if level < least { parenthesized(doc) } else { doc }
    }

    /// Its name. The checker calls the sort of any number by a range, which is needed only if `Int` is hidden.
    pub fn sort(&self, sort: &Sort) -> String {
        match &*sort.shape {
            _ if !holds_integers(sort) => sort.name.to_string(),
            Shape::Int if self.words.is_declared("Int") => format!("{} - 1..{}", i64::MIN + 1, i64::MAX),
            Shape::Int => "Int".to_owned(),
            Shape::List(item, None) => format!("list({})", self.sort(item)),
            Shape::Set(member) => format!("set({})", self.sort(member)),
            Shape::Map(key, value) => format!("map({}, {})", self.sort(key), self.sort(value)),
            _ => sort.name.to_string(),
        }
    }

    /// Brings the variable into scope, here and in `definition`.
    pub fn binder(&mut self, variable: &Variable, domain: &Expr) -> Doc {
        if domain.head == Head::Every {
            return text(format!("{}: {}", self.names.bind(variable), self.sort(&variable.sort)));
        }
        let collection = self.at(Level::Atom, domain, Told::No);
        text(format!("{} in ", self.names.bind(variable))) + collection
    }

    pub fn definition(&mut self, variable: &Variable, value: &Expr) -> Doc {
        let value = self.at(Level::Implication, value, Told::No);
        text(format!("{} = ", self.names.bind(variable))) + value
    }

    fn form(&mut self, expr: &Expr, told: Told) -> (Level, Doc) {
        let (words, operands) = (self.words, &expr.operands[..]);
        let atom = match &expr.head {
            Head::Literal(Scalar::Constant(constructor)) => text(&*words.constructors[*constructor as usize].name),
            Head::Literal(scalar) => {
                let level = if matches!(scalar, Scalar::Int(..0)) { Level::Sum } else { Level::Atom };
                return (level, text(words.program.declarations.spell(&Plain, &scalar.value())));
            }
            Head::Constant(name, _) => text(&**name),
            Head::Variable(variable) => text(self.names.of(variable)),
            Head::Every => text(self.sort(&expr.sort)),
            Head::Apply(builtin) => return self.application(*builtin, expr, told),
            Head::Build(constructor) => call(&words.constructors[*constructor as usize].name, self.values(operands)),
            Head::Call(function) => {
                call(&words.program.code.data.functions[*function].header.name, self.values(operands))
            }
            Head::Field(name) => {
                self.fields.insert(Arc::clone(name));
                self.at(Level::Atom, &operands[0], Told::No) + text(format!(".{name}"))
            }
            Head::Update(names) => {
                let record = self.at(Level::Sum, &operands[0], Told::No);
                let changes = names.iter().zip(self.values(&operands[1..]));
                let changes = changes.map(|(name, value)| text(format!("{name}: ")) + value);
                return (Level::Sum, record + bracketed(" + {", changes, "}"));
            }
            Head::Is(constructor) => {
                let test = format!(" is {}", words.constructors[*constructor as usize].name);
                return (Level::Comparison, self.at(Level::Sum, &operands[0], Told::No) + text(test));
            }
            Head::Let(variable) => {
                let start = text("let ") + self.definition(variable, &operands[0]) + text(" in");
                return (Level::Open, (start + next(self.at(Level::Open, &operands[1], told)).nest(2)).align());
            }
            Head::Forall(variable) | Head::Exists(variable) => {
                let word = if matches!(expr.head, Head::Forall(_)) { "forall " } else { "exists " };
                let start = text(word) + self.binder(variable, &operands[0]) + text(" .");
                return (Level::Open, (start + next(self.value(&operands[1])).nest(2)).align());
            }
            Head::Acyclic(ends) => {
                let [from, to] = [self.names.bind(&ends[0]), self.names.bind(&ends[1])];
                text(format!("acyclic({from}, {to} .")) + next(self.value(&operands[0])).nest(2) + text(")")
            }
            Head::Collect(variables) => self.comprehension(variables, operands, told),
        };
        (Level::Atom, atom)
    }

    fn comprehension(&mut self, variables: &[Variable], operands: &[Expr], told: Told) -> Doc {
        let binders: Vec<Doc> = variables.iter().zip(operands).map(|(own, domain)| self.binder(own, domain)).collect();
        let (condition, entry) = (&operands[variables.len()], &operands[variables.len() + 1..]);
        let mut member = self.at(Level::Implication, &entry[0], told);
        if let Some(value) = entry.get(1) {
            member = member + text(": ") + self.at(Level::Implication, value, told);
        }
        let mut parts = vec![member, text("for ") + fill(binders, ",", "")];
        if condition.as_truth() != Some(true) {
            parts.push(text("if ") + self.value(condition));
        }
        text("{") + fill(parts, "", "") + text("}")
    }

    fn application(&mut self, builtin: Builtin, expr: &Expr, told: Told) -> (Level, Doc) {
        let operands = &expr.operands[..];
        let atom = match builtin {
            Builtin::Binary(operator) => return self.binary(operator, operands, told),
            Builtin::Not => return (Level::Negation, text("not ") + self.at(Level::Sum, &operands[0], Told::Yes)),
            Builtin::Negate => return (Level::Sign, text("-") + self.at(Level::Atom, &operands[0], Told::Yes)),
            Builtin::Plus => return (Level::Sum, fill(self.alike(Level::Product, operands.iter(), told), "", "+ ")),
            Builtin::List | Builtin::Set | Builtin::Map if operands.is_empty() && told == Told::No => {
                let name = self.names.bind(&Variable::new("none", &expr.sort));
                let empty = if builtin == Builtin::List { "[]" } else { "{}" };
                return (Level::Open, text(format!("let {name}: {} = {empty} in {name}", self.sort(&expr.sort))));
            }
            Builtin::List => bracketed("[", self.alike(Level::Open, operands.iter(), told), "]"),
            Builtin::Set => bracketed("{", self.alike(Level::Open, operands.iter(), told), "}"),
            Builtin::Map => {
                let keys = self.alike(Level::Implication, operands.iter().step_by(2), told);
                let values = self.alike(Level::Open, operands.iter().skip(1).step_by(2), told);
                bracketed("{", keys.into_iter().zip(values).map(|(key, value)| key + text(": ") + value), "}")
            }
            Builtin::If => {
                let condition = self.value(&operands[0]);
                call("if", [vec![condition], self.alike(Level::Open, operands[1..].iter(), told)].concat())
            }
            Builtin::Min | Builtin::Least => self.function("min", operands),
            Builtin::Max | Builtin::Greatest => self.function("max", operands),
            Builtin::Has => self.function("has", operands),
            Builtin::Size => self.added_function("size", operands),
            Builtin::Get | Builtin::Item => self.added_function("get", operands),
            Builtin::Head => self.function("head", operands),
            Builtin::Last => self.function("last", operands),
            Builtin::Tail => self.function("tail", operands),
        };
        (Level::Atom, atom)
    }

    /// One that the tests of a value's sort may have added to the script's own expressions.
    fn added_function(&mut self, name: &'static str, operands: &[Expr]) -> Doc {
        let program = self.words.program;
        let functions = program.code.data.functions.iter().map(|function| &function.header);
        let constructors = &program.declarations.constructors[program.declarations.message_names..];
        if functions.chain(constructors).any(|own| *own.name == *name && !own.parameters.is_empty()) {
            self.hidden = Some(name);
        }
        self.function(name, operands)
    }

    fn function(&mut self, name: &str, operands: &[Expr]) -> Doc {
        let first = self.at(Level::Open, &operands[0], Told::No);
        call(name, [vec![first], self.values(&operands[1..])].concat())
    }

    fn binary(&mut self, operator: Binary, operands: &[Expr], told: Told) -> (Level, Doc) {
        let (sign, level, inner) = match operator {
            Binary::Implies => ("implies ", Level::Implication, Level::Disjunction),
            Binary::Or => ("or ", Level::Disjunction, Level::Conjunction),
            Binary::And => ("and ", Level::Conjunction, Level::Negation),
            Binary::Equal => ("== ", Level::Comparison, Level::Sum),
            Binary::Unequal => ("!= ", Level::Comparison, Level::Sum),
            Binary::Less => ("< ", Level::Comparison, Level::Sum),
            Binary::AtMost => ("<= ", Level::Comparison, Level::Sum),
            Binary::Greater => ("> ", Level::Comparison, Level::Sum),
            Binary::AtLeast => (">= ", Level::Comparison, Level::Sum),
            Binary::Minus => ("- ", Level::Sum, Level::Product),
            Binary::Modulo => ("% ", Level::Product, Level::Sign),
            _ => ("* ", Level::Product, Level::Sign),
        };
        let parts = if level < Level::Sum {
            self.alike(inner, operands.iter(), Told::No)
        } else {
            vec![self.at(level, &operands[0], told), self.at(inner, &operands[1], Told::Yes)]
        };
        (level, fill(parts, "", sign))
    }

    /// Operands of one sort. The checker takes it from the first that looks as if it showed it.
    fn alike<'e>(&mut self, least: Level, operands: impl Iterator<Item = &'e Expr> + Clone, told: Told) -> Vec<Doc> {
        let leader = operands.clone().position(|operand| !looks_empty(operand, 0)).unwrap_or(0);
        let each = |(index, operand)| self.at(least, operand, if index == leader { told } else { Told::Yes });
        operands.enumerate().map(each).collect()
    }
}

/// Whether it is brackets around nothing but such brackets, as far as the checker looks.
fn looks_empty(expr: &Expr, depth: usize) -> bool {
    let stride = match expr.head {
        Head::Apply(Builtin::List | Builtin::Set) => 1,
        Head::Apply(Builtin::Map) => 2,
        _ => return false,
    };
    depth < 3 && expr.operands.iter().skip(stride - 1).step_by(stride).all(|part| looks_empty(part, depth + 1))
}

/// Whether it is `Int`, or a collection of such that has no name of its own.
fn holds_integers(sort: &Sort) -> bool {
    match &*sort.shape {
        Shape::Int => sort.name.starts_with('-') || *sort.name == *"Int",
        _ if !sort.name.contains('(') => false,
        Shape::List(inner, _) | Shape::Set(inner) => holds_integers(inner),
        Shape::Map(key, value) => holds_integers(key) || holds_integers(value),
        _ => false,
    }
}
