//! A problem as SMT-LIB 2 commands.

use super::logic::{Declaration, Logic, Op, Problem, Sort, Symbol, Term, Variable};
use crate::support::stack::deep;
use std::collections::BTreeSet;

/// What must come before the first problem.
pub const PREAMBLE: &str = "(set-logic UFLIA)\n(declare-sort Loc 0)\n";

/// Declarations, assertions and one `check-sat`.
pub fn commands(problem: &Problem) -> String {
    let logic = problem.logic();
    let mut uses = vec![0_usize; logic.size()];
    let (mut pending, mut symbols) = (problem.assertions().to_vec(), BTreeSet::new());
    while let Some(term) = pending.pop() {
        uses[term.node()] += 1;
        if uses[term.node()] == 1 {
            pending.extend(logic.operands(term));
        }
        if let Op::Apply(symbol) = logic.op(term) {
            symbols.insert(*symbol);
        }
    }
    let printer = Printer { logic, uses };
    let mut text: String = symbols.into_iter().map(|symbol| printer.declaration(symbol)).collect();
    for term in (0..logic.size()).map(Term::at).filter(|&term| printer.is_abbreviated(term)) {
        let parameters: Vec<String> = printer.free(term).map(binder).collect();
        let (sort, body) = (logic.sort(term), printer.written_out(term));
        text += &format!("(define-fun t{} ({}) {sort:?} {body})\n", term.node(), parameters.join(" "));
    }
    for &assertion in problem.assertions() {
        text += &format!("(assert {})\n", printer.term(assertion));
    }
    text + "(check-sat)\n"
}

struct Printer<'a> {
    logic: &'a Logic,
    /// By node.
    uses: Vec<usize>,
}

impl Printer<'_> {
    /// The number keeps it apart from every other name.
    fn name(&self, symbol: Symbol) -> String {
        let plain = |letter: char| if letter.is_ascii_alphanumeric() || letter == '.' { letter } else { '_' };
        let name: String = self.logic.declaration(symbol).name.chars().map(plain).collect();
        format!("{name}!{}", symbol.index())
    }

    fn declaration(&self, symbol: Symbol) -> String {
        let Declaration { parameters, result, bounds, .. } = self.logic.declaration(symbol);
        let sorts: Vec<String> = parameters.iter().map(|sort| format!("{sort:?}")).collect();
        let mut text = format!("(declare-fun {} ({}) {result:?})\n", self.name(symbol), sorts.join(" "));
        let variables = || (0..).zip(parameters).map(|(level, &sort)| Variable(level, sort));
        let value = call(&self.name(symbol), variables().map(variable));
        for (relation, bound) in [(">=", bounds.low), ("<=", bounds.high)] {
            let (Some(bound), Sort::Int) = (bound, result) else { continue };
            let mut fact = format!("({relation} {value} {})", number(bound));
            if !parameters.is_empty() {
                fact = format!("(forall ({}) {fact})", variables().map(binder).collect::<String>());
            }
            text += &format!("(assert {fact})\n");
        }
        text
    }

    fn is_abbreviated(&self, term: Term) -> bool {
        let is_simple = self.logic.operands(term).iter().all(|&operand| self.logic.operands(operand).is_empty());
        self.uses[term.node()] > 1 && !is_simple
    }

    fn free(&self, term: Term) -> impl Iterator<Item = Variable> {
        let all = (0..Variable::LEVELS).flat_map(|level| [Variable(level, Sort::Int), Variable(level, Sort::Loc)]);
        all.filter(move |&variable| self.logic.has_free(term, variable))
    }

    fn term(&self, term: Term) -> String {
        let text = match self.is_abbreviated(term) {
            true => call(&format!("t{}", term.node()), self.free(term).map(variable)),
            false => deep(|| self.written_out(term)),
        };
        if term.is_negated() { format!("(not {text})") } else { text }
    }

    /// Without its negation.
    fn written_out(&self, term: Term) -> String {
        let operands: Vec<String> = self.logic.operands(term).iter().map(|&operand| self.term(operand)).collect();
        match self.logic.op(term) {
            Op::And if operands.is_empty() => "true".to_owned(),
            Op::And => call("and", operands),
            Op::Equal => call("=", operands),
            Op::If => call("ite", operands),
            Op::Apply(symbol) => call(&self.name(*symbol), operands),
            Op::AtMost(bound) => format!("(<= {} {})", operands[0], number(*bound)),
            Op::Forall(bound) => format!("(forall ({}) {})", binder(*bound), operands[0]),
            Op::Variable(own) => variable(*own),
            Op::Sum(coefficients, constant) => {
                let multiple = |(&factor, operand): (&i128, String)| match factor {
                    1 => operand,
                    _ => format!("(* {} {operand})", number(factor)),
                };
                let mut parts: Vec<String> = coefficients.iter().zip(operands).map(multiple).collect();
                if *constant != 0 || parts.is_empty() {
                    parts.push(number(*constant));
                }
                if parts.len() == 1 { parts.remove(0) } else { call("+", parts) }
            }
            Op::Witness => unreachable!("only refutations have witnesses"),
        }
    }
}

fn call(function: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let arguments: Vec<String> = arguments.into_iter().collect();
    if arguments.is_empty() { function.to_owned() } else { format!("({function} {})", arguments.join(" ")) }
}

fn variable(Variable(level, sort): Variable) -> String {
    format!("{}{level}", if sort == Sort::Loc { 'x' } else { 'n' })
}

fn binder(own: Variable) -> String {
    format!("({} {:?})", variable(own), own.1)
}

fn number(value: i128) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}
