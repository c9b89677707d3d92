//! Where the parts of a formula may stand, which is known only once every `prop` has been checked.

use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::stack::deep;
use crate::trusted::syntax::ast::{Binary, FunctionKind};
use crate::trusted::term::linear::components;
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Expressions};
use rustc_hash::FxHashSet;

pub fn misplaced_formulas(data: &Expressions, formulas: &[DataCode]) -> Vec<Diagnostic> {
    let errors = recursive_steps(data);
    if !errors.is_empty() {
        return errors;
    }
    let mut walker = Walker { data, errors, visited: FxHashSet::default() };
    for function in data.functions.iter().filter(|function| function.kind == FunctionKind::Prop) {
        function.body.into_iter().for_each(|body| walker.formula(body, &[]));
    }
    formulas.iter().for_each(|&formula| walker.formula(formula, &[]));
    walker.errors
}

fn recursive_steps(data: &Expressions) -> Vec<Diagnostic> {
    let calls_in = |body: Option<DataCode>| -> Vec<(u32, Span)> {
        let call = |code: DataCode| match data.datum(code) {
            Datum::Call(callee, _) => Some((*callee as u32, data.span(code))),
            _ => None,
        };
        let body = body.filter(|&body| data.needs(body).steps);
        data.with_operands(Vec::from_iter(body)).into_iter().filter_map(call).collect()
    };
    let calls: Vec<Vec<(u32, Span)>> = data.functions.iter().map(|function| calls_in(function.body)).collect();
    let mut errors = Vec::new();
    for group in components(calls.len(), |caller| calls[caller as usize].iter().map(|&(callee, _)| callee)) {
        if let Some((_, span)) = calls[group[0] as usize].iter().find(|(callee, _)| group.contains(callee)) {
            let name = &data.functions[group[0] as usize].header.name;
            let error = Diagnostic::error(format!("`{name}` has a step operator, so it cannot call itself"));
            errors.push(error.at(*span, "this call closes the cycle").help("`always` and `possibly` repeat steps"));
        }
    }
    errors
}

/// The slots that hold a value read from a node, each with the place where it was bound.
type NodeValues = [(usize, Span)];

struct Walker<'a> {
    data: &'a Expressions,
    errors: Vec<Diagnostic>,
    visited: FxHashSet<(usize, Vec<usize>)>,
}

impl Walker<'_> {
    /// `code` stands where a formula may.
    fn formula(&mut self, code: DataCode, node_values: &NodeValues) {
        let data = self.data;
        if data.needs(code).is_data() {
            return;
        }
        match data.datum(code) {
            Datum::Apply(
                Builtin::Not | Builtin::If | Builtin::Binary(Binary::And | Binary::Or | Binary::Implies),
                operands,
            ) => {
                operands.iter().for_each(|&operand| deep(|| self.formula(operand, node_values)));
            }
            Datum::Quantified { variables, body, .. } => {
                let mut node_values = node_values.to_vec();
                for variable in variables {
                    let Some(collection) = variable.collection() else { continue };
                    self.value(collection);
                    if self.is_from_node(collection, &node_values) {
                        node_values.push((variable.slot, data.span(collection)));
                    }
                }
                deep(|| self.formula(*body, &node_values));
            }
            Datum::Acyclic { relation, rank, .. } => {
                rank.iter().for_each(|part| self.value(part.value));
                deep(|| self.formula(*relation, node_values));
            }
            Datum::Let(value, slot, body) => {
                self.value(*value);
                let own = self.is_from_node(*value, node_values).then_some((*slot, data.span(*value)));
                deep(|| self.formula(*body, &[node_values, own.as_slice()].concat()));
            }
            Datum::Call(function, arguments) => {
                arguments.iter().for_each(|&argument| self.value(argument));
                let read =
                    arguments.iter().enumerate().filter(|&(_, &argument)| self.is_from_node(argument, node_values));
                let read: Vec<(usize, Span)> = read.map(|(slot, &argument)| (slot, data.span(argument))).collect();
                let is_new = self.visited.insert((*function, read.iter().map(|&(slot, _)| slot).collect()));
                if let Some(body) = data.functions[*function].body.filter(|_| is_new && !read.is_empty()) {
                    deep(|| self.formula(body, &read));
                }
            }
            modal @ Datum::Modal(_, _, body) => {
                let operands = modal.operands();
                for &operand in &operands[..operands.len() - 1] {
                    self.value(operand);
                    if data.needs(operand).nodes {
                        self.carried(data.span(operand), code);
                    }
                }
                if let Some(span) = self.used_node_value(code, node_values) {
                    self.carried(span, code);
                }
                deep(|| self.formula(*body, &[]));
            }
            other => other.operands().into_iter().for_each(|operand| self.value(operand)),
        }
    }

    /// `code` stands where only a value may.
    fn value(&mut self, code: DataCode) {
        if !self.data.needs(code).is_data() {
            let error = Diagnostic::error("a formula about links or steps is not a value")
                .at(self.data.span(code), "a value is expected here");
            self.errors.push(
                error.help("such formulas are joined by `not`, `and`, `or`, `implies`, `if`, `forall` and `exists`"),
            );
        }
    }

    fn used_node_value(&self, code: DataCode, node_values: &NodeValues) -> Option<Span> {
        let used = self.data.slots_below(vec![code], node_values.last()?.0 + 1);
        node_values.iter().find(|(slot, _)| used.contains(slot)).map(|&(_, span)| span)
    }

    fn is_from_node(&self, code: DataCode, node_values: &NodeValues) -> bool {
        self.data.needs(code).nodes || self.used_node_value(code, node_values).is_some()
    }

    fn carried(&mut self, read: Span, operator: DataCode) {
        let error = Diagnostic::error("a value read from a node cannot be carried into a step operator")
            .at(read, "this is read from a node")
            .at(self.data.span(operator), "and used in here");
        self.errors
            .push(error.help("name the value with `forall`: `forall n: Sort . A.x == n implies after(Any, A.x >= n)`"));
    }
}
