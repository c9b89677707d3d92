//! Defining functions: the script's own, and those that stand for its binders and its changes of fields.

use super::{Export, Global, Outline, Pending};
use crate::report::linear::layout::{Doc, bracketed, call, fill, next, text};
use crate::search::linear::{Expr, Head, Variable};
use crate::support::limits::MCRL2_VALUES;
use crate::support::stop::{Rejection, Result, Stop};
use crate::support::wording::grouped;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{FxIndexSet, Shape, Sort, require_short_lists};
use crate::trusted::theory::data_code::{Builtin, Datum};
use rustc_hash::FxHashSet;
use std::mem::discriminant;

impl Export<'_> {
    pub(super) fn function(&mut self, function: usize) -> String {
        self.calls_itself(function);
        self.globals[&Global::Function(function)].clone()
    }

    /// The first time, the function is put down to be defined.
    pub(super) fn calls_itself(&mut self, function: usize) -> bool {
        let code = &self.words.program.code;
        *self.is_recursive.entry(function).or_insert_with(|| {
            self.pending.push_back((self.globals[&Global::Function(function)].clone(), Pending::Function(function)));
            let reached = code.expressions_reached(&[], code.data.functions[function].body);
            reached.into_iter().any(|own| matches!(code.data.datum(own), Datum::Call(called, _) if *called == function))
        })
    }

    /// A call of a new function that does the work of `expr`. It takes `firsts`, and the variables that `inner` needs.
    pub(super) fn lift(&mut self, word: &str, expr: &Expr, mut firsts: Vec<Doc>, inner: &[Expr]) -> Doc {
        let (mut used, mut bound) = (FxIndexSet::default(), FxHashSet::from_iter(expr.head.bound().iter().cloned()));
        for part in inner {
            part.visit(&mut |part| {
                bound.extend(part.head.bound().iter().cloned());
                used.extend(part.variable().cloned());
            });
        }
        used.retain(|variable| !bound.contains(variable) && !self.names.is_declared(variable));
        firsts.extend(used.iter().map(|variable| text(self.names.of(variable))));
        let outline = self.outline(expr, inner);
        if let Some((_, known)) = self.lifted.iter().find(|(own, _)| *own == outline) {
            return call(known, firsts);
        }
        let name = self.names.declare(&format!("{word}{}", self.lifted.len() + 1));
        self.lifted.push((outline, name.clone()));
        let (expr, captured) = (expr.clone(), used.into_iter().collect());
        self.pending
            .push_back((name.clone(), Pending::Lifted { expr, captured, is_in_recursion: self.is_in_recursion }));
        call(&name, firsts)
    }

    fn outline(&mut self, expr: &Expr, inner: &[Expr]) -> Outline {
        let (mut outline, mut variables) = (Vec::new(), FxIndexSet::default());
        let mut add = |part: &Expr| {
            let is_local = |variable: &&Variable| !self.names.is_declared(variable);
            let own: Vec<&Variable> = part.head.bound().iter().chain(part.variable().filter(is_local)).collect();
            let head = own.is_empty().then(|| part.head.clone());
            let numbered = |own: &Variable| (variables.insert_full(own.clone()).0, self.sort(&own.sort));
            let own = own.into_iter().map(numbered).collect();
            outline.push((discriminant(&part.head), head, own, part.operands.len(), self.sort(&part.sort)));
        };
        add(expr);
        inner.iter().for_each(|part| part.visit(&mut add));
        outline
    }

    pub(super) fn define(&mut self, name: &str, pending: Pending) -> Result<()> {
        self.is_in_recursion = false;
        match pending {
            Pending::Library(word, sort) => self.define_from_library(name, word, &sort),
            Pending::Setter(field, sort) => self.define_setter(name, &field, &sort)?,
            Pending::Listing(sort) => self.define_listing(name, &sort)?,
            Pending::Lifted { expr, captured, is_in_recursion } => {
                self.is_in_recursion = is_in_recursion;
                self.define_lifted(name, &expr, &captured)?;
            }
            Pending::Function(index) => {
                let function = self.words.function(index)?;
                self.is_in_recursion = self.calls_itself(index);
                let left = call(name, self.bind_all(&function.parameters));
                let equation = self.equation(left, &function.body);
                let sorts: Vec<Sort> = function.parameters.iter().map(|own| own.sort.clone()).collect();
                self.write_function(name, &sorts, &function.body.sort, &function.parameters, vec![equation]);
            }
        }
        self.names.leave(0);
        Ok(())
    }

    fn bind_all(&mut self, variables: &[Variable]) -> Vec<Doc> {
        variables.iter().map(|variable| text(self.names.bind(variable))).collect()
    }

    fn equation(&mut self, left: Doc, right: &Expr) -> Doc {
        equated(left, self.value(right))
    }

    pub(super) fn write_function(
        &mut self,
        name: &str,
        from: &[Sort],
        to: &Sort,
        variables: &[Variable],
        equations: Vec<Doc>,
    ) {
        let from: Vec<Doc> = from.iter().map(|sort| text(self.sort(sort))).collect();
        let start = if from.is_empty() { text("") } else { fill(from, "", "# ") + text(" -> ") };
        let signature = start + text(self.sort(to));
        self.write_equations(name, signature, variables, equations);
    }

    pub(super) fn write_equations(&mut self, name: &str, signature: Doc, variables: &[Variable], equations: Vec<Doc>) {
        let variables: Vec<Doc> = variables.iter().map(|variable| text(self.typed(variable) + ";")).collect();
        self.functions.line("");
        self.functions.add(text(format!("map {name}: ")) + signature + text(";"));
        if !variables.is_empty() {
            self.functions.add(text("var ") + fill(variables, "", ""));
        }
        for (index, equation) in equations.into_iter().enumerate() {
            self.functions.add(text(if index == 0 { "eqn " } else { "    " }) + equation.align() + text(";"));
        }
    }

    fn define_setter(&mut self, name: &str, field: &str, sort: &Sort) -> Result<()> {
        let Shape::Constructors(own) = &*sort.shape else { return Err(Rejection::IllSorted.into()) };
        let (words, mut variables, mut equations) = (self.words, Vec::<Variable>::new(), Vec::new());
        for constructor in own.clone() {
            let Some(position) = words.position(constructor, field) else { continue };
            let family = &words.constructors[constructor as usize];
            if variables.is_empty() {
                variables.push(Variable::new("new", &family.parameters[position]));
                self.names.bind(&variables[0]);
            }
            let named = (variables.len()..).zip(&family.parameters);
            let fields: Vec<Variable> =
                named.map(|(number, sort)| Variable::new(&format!("x{number}"), sort)).collect();
            let (old, value) = (self.bind_all(&fields), text(self.names.of(&variables[0])));
            let mut new = old.clone();
            new[position] = value.clone();
            let constructor = &self.globals[&Global::Constructor(constructor)];
            equations.push(equated(call(name, vec![call(constructor, old), value]), call(constructor, new)));
            variables.extend(fields);
        }
        self.write_function(name, &[sort.clone(), variables[0].sort.clone()], sort, &variables, equations);
        Ok(())
    }

    fn define_listing(&mut self, name: &str, sort: &Sort) -> Result<()> {
        if sort.size.listed > MCRL2_VALUES {
            let message = format!("mCRL2 needs a list of the values of `{}`, and they are too many", sort.name);
            let mut help =
                format!("the limit is {}; range over a collection, or a smaller sort", grouped(MCRL2_VALUES));
            if *sort == self.words.messages {
                help += "; if they come from outside, close the network with `encap(Msg, ...)`";
            }
            return Err(Stop::limit(message, help));
        }
        require_short_lists([sort])?;
        let (words, list) = (self.words, Sort::unbounded_list(sort.clone()));
        let values = words.program.declarations.values(sort);
        let values: Vec<Doc> = values.iter().map(|value| self.value(&words.literal(value, sort))).collect();
        self.write_function(name, &[], &list, &[], vec![equated(text(name), bracketed("[", values, "]"))]);
        Ok(())
    }

    fn define_lifted(&mut self, name: &str, expr: &Expr, captured: &[Variable]) -> Result<()> {
        let others = self.bind_all(captured);
        let applied = |firsts: Vec<Doc>| call(name, [firsts, others.clone()].concat());
        let (mut sorts, mut variables, operands) = (Vec::new(), captured.to_vec(), &expr.operands[..]);
        let equations = if let Some(variable) = expr.head.bound().first() {
            // It goes through a list. For `acyclic`, that only counts the rounds.
            let item = if let Head::Acyclic(_) = expr.head {
                Variable::new("round", &variable.sort)
            } else {
                variable.clone()
            };
            let own = [item, Variable::new("rest", &Sort::unbounded_list(variable.sort.clone()))];
            let [item, rest] = [&own[0], &own[1]].map(|own| self.names.bind(own));
            let (empty, full, rest) = (text("[]"), text(format!("{item} |> {rest}")), text(rest));
            sorts.push(own[1].sort.clone());
            variables.extend(own);
            let (at_end, otherwise, more) = match &expr.head {
                Head::Forall(_) | Head::Exists(_) => {
                    let is_universal = matches!(expr.head, Head::Forall(_));
                    let parts = [self.operand(&operands[1]), applied(vec![rest])];
                    (text(is_universal.to_string()), fill(parts, "", if is_universal { "&& " } else { "|| " }), None)
                }
                Head::Collect(all) => {
                    let word = if matches!(*expr.sort.shape, Shape::Set(_)) { "union" } else { "merge" };
                    let parts = vec![applied(vec![rest]), self.value(&collected_for_one(expr, all))];
                    (text("[]"), call(&self.library(word, &expr.sort), parts), None)
                }
                Head::Acyclic([from, to]) => {
                    let left = Variable::new("left", &Sort::set(from.sort.clone()));
                    let shown = self.names.bind(&left);
                    let goes_on = Expr::condition(Head::Exists(to.clone()), vec![left.read(), operands[0].clone()]);
                    let kept = Expr::new(
                        Head::Collect(vec![from.clone()]),
                        vec![left.read(), goes_on, from.read()],
                        &left.sort,
                    );
                    sorts.push(left.sort.clone());
                    variables.push(left);
                    (text(format!("{shown} == []")), applied(vec![rest, self.value(&kept)]), Some(text(shown)))
                }
                _ => return Err(Rejection::IllSorted.into()),
            };
            let case = |list: Doc| applied([list].into_iter().chain(more.clone()).collect());
            vec![equated(case(empty), at_end), equated(case(full), otherwise)]
        } else {
            sorts.push(Sort::bool());
            let [yes, no] = branches(expr);
            vec![self.equation(applied(vec![text("true")]), &yes), self.equation(applied(vec![text("false")]), &no)]
        };
        sorts.extend(captured.iter().map(|variable| variable.sort.clone()));
        self.write_function(name, &sorts, &expr.sort, &variables, equations);
        Ok(())
    }
}

fn equated(left: Doc, right: Doc) -> Doc {
    left + text(" =") + next(right.align()).nest(2)
}

/// What a comprehension collects for one value of its first variable.
fn collected_for_one(expr: &Expr, variables: &[Variable]) -> Expr {
    let rest = &expr.operands[1..];
    if variables.len() > 1 {
        return Expr::new(Head::Collect(variables[1..].to_vec()), rest.to_vec(), &expr.sort);
    }
    let [one, none] = [rest[1..].to_vec(), Vec::new()].map(|parts| Expr::collection(parts, &expr.sort));
    if rest[0].as_truth() == Some(true) {
        return one;
    }
    Expr::new(Head::Apply(Builtin::If), vec![rest[0].clone(), one, none], &expr.sort)
}

/// What an `if`, `and`, `or` or `implies` is when its first operand is true, and when it is false.
fn branches(expr: &Expr) -> [Expr; 2] {
    let rest = expr.operands[1..].to_vec();
    match expr.head {
        Head::Apply(Builtin::Binary(Binary::And)) => [Expr::all(rest), Expr::truth(false)],
        Head::Apply(Builtin::Binary(Binary::Or)) => [Expr::truth(true), Expr::any(rest)],
        Head::Apply(Builtin::Binary(Binary::Implies)) => [rest[0].clone(), Expr::truth(true)],
        _ => [rest[0].clone(), rest[1].clone()],
    }
}
