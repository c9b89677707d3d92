//! The operators of a term, with no more brackets than they need.

use super::latex_text;
use super::{Notation, Printer, on_one_line};
use crate::support::stack::deep;
use crate::trusted::term::{Action, MessageSet, Op, Plain, Term, Value};
use std::sync::Arc;

/// How tightly the context binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Whole,
    Summand,
    Operand,
}

/// The text around and between the operands of one operator.
struct Frame<'s> {
    before: String,
    between: &'s str,
    after: String,
    levels: [Level; 2],
}

impl Printer<'_> {
    pub fn term(&self, term: Term) -> String {
        let mut out = String::new();
        self.write(&mut out, term, Level::Whole, self.terms.openness(term));
        out
    }

    /// A term as it would stand behind a prefix.
    pub fn operand(&self, term: Term) -> String {
        let mut out = String::new();
        self.write(&mut out, term, Level::Operand, self.terms.openness(term));
        out
    }

    fn write(&self, out: &mut String, term: Term, context: Level, depth: u32) {
        if out.len() > self.longest {
            out.push_str(self.pick("…", "\\ldots"));
            return;
        }
        let op = self.terms.op(term);
        let level = match op {
            Op::Sum | Op::Rec => Level::Whole,
            Op::Parallel | Op::LeftMerge | Op::CommunicationMerge => Level::Summand,
            _ => Level::Operand,
        };
        if level < context {
            out.push('(');
        }
        let binder = self.binders.filter(|_| op == Op::Rec).map(|binders| self.binder(term, binders));
        let outer = self.scope.borrow().len();
        self.scope.borrow_mut().extend(binder);
        deep(|| self.write_bare(out, term, depth + u32::from(op == Op::Rec)));
        self.scope.borrow_mut().truncate(outer);
        if level < context {
            out.push(')');
        }
    }

    fn write_operand(&self, out: &mut String, term: Term, context: Level, depth: u32) {
        match self.abbreviations.get(&term) {
            Some(name) => out.push_str(name),
            None => self.write(out, term, context, depth),
        }
    }

    fn write_bare(&self, out: &mut String, term: Term, depth: u32) {
        let children = self.terms.children(term);
        if self.terms.op(term) == Op::Sum {
            for (index, &summand) in children.iter().enumerate() {
                let is_cut = out.len() > self.longest;
                out.push_str(if index == 0 { "" } else { " + " });
                self.write_operand(out, summand, Level::Summand, depth);
                if is_cut {
                    break;
                }
            }
            return;
        }
        let Frame { before, between, after, levels } = self.frame(term, depth);
        out.push_str(&before);
        for (index, &child) in children.iter().enumerate() {
            out.push_str(if index == 0 { "" } else { between });
            self.write_operand(out, child, levels[index], depth);
        }
        out.push_str(&after);
    }

    fn frame(&self, term: Term, depth: u32) -> Frame<'_> {
        let frame = |before: String, between, after: &str, level: Level| Frame {
            before,
            between,
            after: after.to_owned(),
            levels: [level; 2],
        };
        let leaf = |text: String| frame(text, "", "", Level::Whole);
        let prefix = |text: String| frame(text + self.pick(".", ".\\allowbreak "), "", "", Level::Operand);
        // Merges group to the left, but a reader should not need to know that where they are mixed.
        let is_chain =
            self.terms.children(term).first().is_some_and(|&first| self.terms.op(first) == self.terms.op(term));
        let merge = |between| Frame {
            levels: [if is_chain { Level::Summand } else { Level::Operand }, Level::Operand],
            ..frame(String::new(), between, "", Level::Whole)
        };
        let call =
            |name: &str, first: String| frame(format!("{}({first}, ", self.identifier(name)), ", ", ")", Level::Whole);
        let indexed = |name: &str, symbol: &str, set: MessageSet| match self.notation {
            Notation::Script => call(name, self.messages(set)),
            Notation::Latex => frame(format!("{symbol}_{{{}}}(", self.messages(set)), "", ")", Level::Whole),
        };
        match (self.terms.op(term), self.notation) {
            (Op::Zero | Op::Sum, _) => leaf("0".to_owned()),
            (Op::Bound(index), _) => leaf(self.variable(index, depth)),
            (Op::Variable(variable), _) => leaf(self.identifier(&self.signature().variables[variable as usize])),
            (Op::Generated(number), _) => leaf(self.generated(number)),
            (Op::Name(name), _) => {
                let instance = self.signature().name_instance(name);
                leaf(self.instance(&self.signature().definitions[instance.family].1, instance))
            }
            (Op::Deferred(number) | Op::Faulty(number), _) => leaf(self.deferred(number)),
            (Op::Silent, _) => prefix(self.action(Action::Tau)),
            (Op::Prefix(label), _) => prefix(self.label(label)),
            (Op::Send(message), _) => prefix(format!("{}({})", self.identifier("snd"), self.message(message))),
            (Op::Receive(message), _) => prefix(format!("{}({})", self.identifier("rcv"), self.message(message))),
            (Op::Do(internal), _) => prefix(self.action(Action::Internal(internal))),
            (Op::Sense(address), _) => call("sense", self.address(address)),
            (Op::Deploy(address), Notation::Script) => {
                frame("[[".to_owned(), "", &format!("]]@{}", self.address(address)), Level::Whole)
            }
            (Op::Deploy(address), Notation::Latex) => {
                frame("[\\![".to_owned(), "", &format!("]\\!]_{{{}}}", self.address(address)), Level::Whole)
            }
            (Op::Local(address), Notation::Script) => call("local", self.address(address)),
            (Op::Local(address), Notation::Latex) => {
                frame(format!("({} : ", self.address(address)), " : ", ")", Level::Operand)
            }
            (Op::Parallel, _) => merge(self.pick(" || ", " \\parallel ")),
            (Op::LeftMerge, _) => merge(self.pick(" ||_ ", " \\mathbin{\\lfloor\\!\\!\\lfloor} ")),
            (Op::CommunicationMerge, _) => merge(self.pick(" | ", " \\mid ")),
            (Op::Restrict(constraint), _) => {
                frame(self.constraint(constraint) + self.pick(" |> ", " \\rhd "), "", "", Level::Operand)
            }
            (Op::Hide(address), Notation::Script) => call("hide", self.address(address)),
            (Op::Hide(address), Notation::Latex) => {
                frame(format!("(\\nu {})", self.address(address)), "", "", Level::Operand)
            }
            (Op::Abstract(set), _) => indexed("abstract", "\\tau", set),
            (Op::Encap(set), _) => indexed("encap", "\\partial", set),
            (Op::Rec, _) => {
                let (keyword, dot) = (self.pick("rec ", "\\mathit{rec}\\,"), self.pick(" . ", " \\cdot "));
                frame(format!("{keyword}{}{dot}", self.variable(0, depth)), "", "", Level::Whole)
            }
        }
    }

    /// A piece of the script as it was written, after a `let` for the variables that it uses.
    fn deferred(&self, number: u32) -> String {
        let (spelling, closure) = (self.terms.spelling(number), self.terms.closure(number));
        let binding = |((name, sort), value): (&(Arc<str>, Arc<str>), &Value)| {
            let value = self.signature().spell(&Plain, value);
            // An empty collection does not show its sort.
            if value.contains("{}") || value.contains("[]") {
                format!("{name}: {sort} = {value}")
            } else {
                format!("{name} = {value}")
            }
        };
        let mut variables: Vec<_> = spelling.variables.iter().zip(closure.values.iter()).collect();
        // A variable that hides a declared name would capture it in the values after it.
        variables.sort_by_key(|((name, _), _)| self.signature().taken.contains(name));
        let bindings: Vec<String> = variables.into_iter().map(binding).collect();
        let text = match bindings[..] {
            [] => format!("({})", on_one_line(&spelling.text)),
            _ => format!("(let {} in {})", bindings.join(", "), on_one_line(&spelling.text)),
        };
        match self.notation {
            Notation::Script => text,
            Notation::Latex => text
                .split(' ')
                .map(|word| format!("\\mbox{{{}}}", latex_text::text(word)))
                .collect::<Vec<String>>()
                .join("\\ \\allowbreak "),
        }
    }
}
