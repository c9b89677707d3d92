//! From checked code to expressions, with the names and sorts that the script writes.

use super::expression::{Expr, Head, Variable};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::LINEAR_NESTING;
use crate::support::stack::deep;
use crate::support::stop::{Exhausted, Rejection, Result, Stop};
use crate::support::wording::grouped;
use crate::trusted::source::Sources;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::syntax::lexer::{Lexer, Token};
use crate::trusted::term::{Definitions, Shape, Sort};
use crate::trusted::theory::Theory;
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Domain, Ranging, Scalar};
use rustc_hash::FxHashSet;

/// What each slot stands for.
pub type Frame = Vec<Expr>;

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub theory: &'a Theory,
    pub sources: &'a Sources,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub fn new(theory: &'a Theory, sources: &'a Sources) -> Reader<'a> {
        Reader { theory, sources, depth: 0 }
    }

    pub fn expressions(self, codes: &[DataCode], frame: &mut Frame) -> Result<Vec<Expr>> {
        codes.iter().map(|&code| self.expression(code, frame)).collect()
    }

    pub fn expression(self, code: DataCode, frame: &mut Frame) -> Result<Expr> {
        if self.depth == LINEAR_NESTING {
            let error = Diagnostic::error(format!("an expression is nested over {} deep", grouped(LINEAR_NESTING)));
            return Err(Stop::Limit(
                Box::new(error.at(self.theory.program.code.data.span(code), "here")),
                Exhausted::Other,
            ));
        }
        let slots = frame.len();
        let expr = deep(|| Reader { depth: self.depth + 1, ..self }.datum(code, frame));
        frame.truncate(slots);
        expr
    }

    /// Adds the variable to the frame, and gives it with its domain.
    pub fn ranging(self, ranging: &Ranging, frame: &mut Frame) -> Result<(Variable, Expr)> {
        let (variable, domain) = match &ranging.domain {
            Domain::Sort(sort) => {
                let variable = Variable::new(&ranging.name, &as_written(sort, self.sources.text(ranging.span)));
                (variable.clone(), variable.every_value())
            }
            Domain::Collection { collection, member } => {
                (Variable::new(&ranging.name, member), self.expression(*collection, frame)?)
            }
        };
        frame.push(variable.read());
        Ok((variable, domain))
    }

    /// The sorts of a definition's parameters, as it writes them.
    pub fn parameter_sorts(self, definition: usize) -> Vec<Sort> {
        let (program, mut names) = (&self.theory.program, FxHashSet::default());
        let header = program.header(definition);
        let text = &self.sources.file(header.file).text[header.end as usize..];
        let (mut written, mut depth, mut start) = (Vec::new(), 0, 0);
        for (offset, token, end) in Lexer::new(text, &mut names) {
            match (token, depth) {
                (Token::Fixed("("), 0) => (depth, start) = (1, end),
                (_, 0) => break,
                (Token::Fixed(","), 1) => written.push(&text[std::mem::replace(&mut start, end)..offset]),
                (Token::Fixed(")"), 1) => {
                    written.push(&text[start..offset]);
                    break;
                }
                (Token::Fixed("(" | "{"), _) => depth += 1,
                (Token::Fixed(")" | "}"), _) => depth -= 1,
                _ => {}
            }
        }
        let sorts = program.declarations.definitions[definition].1.parameters.iter();
        sorts.zip(written).map(|(sort, text)| as_written(sort, text)).collect()
    }

    fn sort_of(self, scalar: Scalar) -> Result<Sort> {
        let declarations = &self.theory.program.declarations;
        Ok(match scalar {
            Scalar::Bool(_) => Sort::bool(),
            Scalar::Int(_) => Sort::int(),
            Scalar::Address(_) => Sort::loc(declarations.addresses.len()),
            Scalar::Constant(constructor) => {
                declarations.sort_built_by(constructor).ok_or(Rejection::IllSorted)?.clone()
            }
        })
    }

    fn datum(self, code: DataCode, frame: &mut Frame) -> Result<Expr> {
        let (data, declarations) = (&self.theory.program.code.data, &self.theory.program.declarations);
        Ok(match data.datum(code) {
            &Datum::Literal(scalar) => {
                let text = self.sources.text(data.span(code));
                let head = match self.theory.constants.iter().find(|name| ***name == *text) {
                    Some(name) => Head::Constant(name.clone(), scalar),
                    None => Head::Literal(scalar),
                };
                Expr::new(head, Vec::new(), &self.sort_of(scalar)?)
            }
            Datum::Slot(slot) => frame[*slot].clone(),
            Datum::Within(inner, _) => self.expression(*inner, frame)?,
            Datum::Apply(builtin, operands) if operands.is_empty() => {
                Expr::new(Head::Apply(*builtin), Vec::new(), &data.empty_collections[&code])
            }
            Datum::Apply(builtin, operands) => application(*builtin, self.expressions(operands, frame)?),
            Datum::Build(constructor, fields) => {
                let head = if fields.is_empty() {
                    Head::Literal(Scalar::Constant(*constructor))
                } else {
                    Head::Build(*constructor)
                };
                Expr::new(head, self.expressions(fields, frame)?, &self.sort_of(Scalar::Constant(*constructor))?)
            }
            Datum::Field(record, field) => {
                let (constructor, position) = field.positions[0];
                let sort = &declarations.constructors[constructor].parameters[position];
                self.expression(*record, frame)?.field(&field.name, sort)
            }
            Datum::Update(record, changes) => {
                let (mut names, mut operands) = (Vec::new(), vec![self.expression(*record, frame)?]);
                for (index, (field, value)) in changes.iter().enumerate() {
                    if changes[index + 1..].iter().all(|(later, _)| later.name != field.name) {
                        names.push(field.name.clone());
                        operands.push(self.expression(*value, frame)?);
                    }
                }
                let sort = operands[0].sort.clone();
                Expr::new(Head::Update(names), operands, &sort)
            }
            Datum::Is(value, constructor) => self.expression(*value, frame)?.is_built_by(*constructor),
            Datum::Call(function, arguments) => {
                let sort = self.result_sort(*function)?;
                Expr::new(Head::Call(*function), self.expressions(arguments, frame)?, &sort)
            }
            &Datum::Let(value, slot, body) => {
                let value = self.expression(value, frame)?;
                let variable = Variable::written(self.name_of(slot, body), &value.sort);
                frame.push(variable.read());
                let body = self.expression(body, frame)?;
                Expr::new(Head::Let(variable), vec![value, body.clone()], &body.sort)
            }
            Datum::Quantified { is_universal, variables, body } => {
                let binders = variables.iter().map(|own| self.ranging(own, frame)).collect::<Result<Vec<_>>>()?;
                let head = if *is_universal { Head::Forall } else { Head::Exists };
                let around = |body, (variable, domain)| Expr::condition(head(variable), vec![domain, body]);
                binders.into_iter().rev().fold(self.expression(*body, frame)?, around)
            }
            Datum::Collect { variables, condition, key, value } => {
                let binders = variables.iter().map(|own| self.ranging(own, frame));
                let (variables, mut operands): (Vec<Variable>, Vec<Expr>) = binders.collect::<Result<_>>()?;
                operands.push(condition.map_or(Ok(Expr::truth(true)), |own| self.expression(own, frame))?);
                let (key, value) = (self.expression(*key, frame)?, value.map(|own| self.expression(own, frame)));
                let value = value.transpose()?;
                let sort = match &value {
                    Some(value) => Sort::map(key.sort.clone(), value.sort.clone()),
                    None => Sort::set(key.sort.clone()),
                };
                operands.extend([key].into_iter().chain(value));
                Expr::new(Head::Collect(variables), operands, &sort)
            }
            Datum::Acyclic { variables, relation, .. } => {
                let ends = variables.each_ref().map(|own| Variable::new(&own.name, own.sort()));
                frame.extend(ends.iter().map(Variable::read));
                Expr::condition(Head::Acyclic(ends), vec![self.expression(*relation, frame)?])
            }
            Datum::Read(..) | Datum::At(..) | Datum::Links(_) | Datum::Modal(..) => {
                return Err(Rejection::IllSorted.into());
            }
        })
    }

    fn result_sort(self, function: usize) -> Result<Sort> {
        let function = &self.theory.program.code.data.functions[function];
        match &function.result {
            Some(sort) => Ok(sort.clone()),
            None => Ok(self.expression(function.body.ok_or(Rejection::IllSorted)?, &mut Vec::new())?.sort.clone()),
        }
    }

    /// The code keeps no name for the variable of a `let` in an expression, but its uses show it.
    fn name_of(self, slot: usize, body: DataCode) -> &'a str {
        let data = &self.theory.program.code.data;
        let is_use = |&code: &DataCode| matches!(data.datum(code), Datum::Slot(own) if *own == slot);
        let place: Option<Span> = data.with_operands(vec![body]).into_iter().find(is_use).map(|own| data.span(own));
        place.map_or("unused", |span| self.sources.text(span))
    }
}

/// The sort, named by what follows the colon in `x: S`, so that it keeps the names of constants.
fn as_written(sort: &Sort, declaration: &str) -> Sort {
    match declaration.split_once(':').map(|(_, text)| text.trim()) {
        Some(text) if !declaration.contains('/') && !text.contains('\n') => Sort { name: text.into(), ..sort.clone() },
        _ => sort.clone(),
    }
}

fn application(builtin: Builtin, operands: Vec<Expr>) -> Expr {
    let first = &operands[0].sort;
    let sort = match (builtin, &*first.shape) {
        (Builtin::Binary(Binary::And), _) => return Expr::all(operands),
        (Builtin::Binary(Binary::Or), _) => return Expr::any(operands),
        (Builtin::If, _) => operands[1].sort.clone(),
        (Builtin::Size, _) => Sort::int(),
        (Builtin::List, _) => Sort::unbounded_list(first.clone()),
        (Builtin::Set, _) => Sort::set(first.clone()),
        (Builtin::Map, _) => Sort::map(first.clone(), operands[1].sort.clone()),
        (Builtin::Get, Shape::Map(_, part))
        | (Builtin::Item | Builtin::Head | Builtin::Last, Shape::List(part, _))
        | (Builtin::Least | Builtin::Greatest, Shape::Set(part)) => part.clone(),
        (Builtin::Binary(Binary::Minus | Binary::Times | Binary::Modulo), _) => first.clone(),
        (Builtin::Has | Builtin::Binary(_), _) => Sort::bool(),
        _ => first.clone(),
    };
    Expr::new(Head::Apply(builtin), operands, &sort)
}
