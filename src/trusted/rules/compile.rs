//! From the text of the axiom files to the table. The text is part of the binary and every test reads
//! it, so a fault in it is a panic and not a diagnostic.

use super::{Argument, Axiom, Entry, Function, Grade, Origin, Pattern, Rule, VariableSort};
use crate::support::diagnostic::Span;
use crate::trusted::syntax::Parser;
use crate::trusted::syntax::ast::{self, Binary, Binder, Claim, Domain, Expr, ExprId, Ident, TableItem, Tree};
use crate::trusted::term::{Action, Address, Op, Term};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub fn table(text: &str) -> Vec<Entry> {
    let mut parser = Parser::new(|_, _, _| None);
    let items = parser.table(text).expect("the axiom files parse");
    let mut sorts: FxHashMap<&str, VariableSort> = FxHashMap::default();
    let mut entries: BTreeMap<Rule, Entry> = BTreeMap::new();
    for item in &items {
        match item {
            TableItem::Variables(names, sort) => {
                sorts.extend(names.iter().map(|name| (&*name.text, sort_named(&sort.text))))
            }
            TableItem::Rule { name, tags, equation, span } => {
                let tagged = |tag: &str| tags.iter().any(|other| &*other.text == tag);
                let origins = [("repaired", Origin::Repaired), ("added", Origin::Added), ("derived", Origin::Derived)];
                let grades = [("branching", Grade::Branching), ("anonymous", Grade::Anonymous)];
                let (remark, departure) = comment_before(text, *span);
                let entry = Entry {
                    origin: origins.iter().find(|(tag, _)| tagged(tag)).map_or(Origin::Printed, |found| found.1),
                    grade: grades.iter().find(|(tag, _)| tagged(tag)).map_or(Grade::Strong, |found| found.1),
                    remark,
                    departure,
                    axiom: equation
                        .as_ref()
                        .map(|(claim, condition)| axiom(text, &parser.tree, &sorts, claim, *condition)),
                };
                entries.insert(Rule::named(&name.text).expect("each rule has a handle"), entry);
            }
        }
    }
    assert_eq!(entries.len(), Rule::ALL.len(), "each handle has a rule");
    entries.into_values().collect()
}

fn sort_named(name: &str) -> VariableSort {
    match name {
        "Net" => VariableSort::Net,
        "NetName" => VariableSort::NetName,
        "Proc" => VariableSort::Proc,
        "ProcName" => VariableSort::ProcName,
        "Constraint" => VariableSort::Constraint,
        "Action" => VariableSort::Action,
        "Message" => VariableSort::Message,
        "Messages" => VariableSort::Messages,
        "Address" => VariableSort::Address,
        _ => panic!("`{name}` is no sort of variable"),
    }
}

/// The `///` lines above a rule: its remark, and what follows `Paper:`.
fn comment_before(text: &str, rule: Span) -> (String, String) {
    let mut lines: Vec<&str> =
        text[..rule.start as usize].lines().rev().map_while(|line| line.strip_prefix("/// ")).collect();
    lines.reverse();
    let comment = lines.join(" ");
    let (remark, departure) = comment.split_once("Paper: ").unwrap_or((&comment, ""));
    (remark.trim().to_owned(), departure.to_owned())
}

fn axiom(
    text: &str,
    tree: &Tree,
    sorts: &FxHashMap<&str, VariableSort>,
    claim: &Claim,
    condition: Option<ExprId>,
) -> Axiom {
    let scope = Scope { tree, variables: claim.variables.iter().map(|variable| &*variable.name.text).collect() };
    let squeeze = |part: &str| part.split_whitespace().collect::<Vec<&str>>().join(" ");
    let (claim_text, after) = text[claim.span.start as usize..].split_at((claim.span.end - claim.span.start) as usize);
    let equation = claim_text.split_once('.').map_or(claim_text, |(_, equation)| equation);
    let clause = after.split_once(';').map_or(after, |(clause, _)| clause);
    Axiom {
        variables: scope.variables.iter().map(|&name| (name.to_owned(), sorts[name])).collect(),
        left: scope.pattern(claim.left),
        right: scope.pattern(claim.right),
        condition: condition.map(|condition| scope.pattern(condition)),
        equation_text: squeeze(equation),
        condition_text: clause.split_once("where").map(|(_, text)| squeeze(text)),
    }
}

struct Scope<'a> {
    tree: &'a Tree,
    variables: Vec<&'a str>,
}

impl Scope<'_> {
    fn patterns(&self, parts: &[ExprId]) -> Vec<Pattern> {
        parts.iter().map(|&part| self.pattern(part)).collect()
    }

    fn pattern(&self, id: ExprId) -> Pattern {
        let call = |function: Function, parts: &[ExprId]| Pattern::Call(function, self.patterns(parts));
        let node = |op: Op, parts: &[ExprId]| Pattern::Node(op, self.patterns(parts));
        match *self.tree.expr(id) {
            Expr::Number(0) => Pattern::Exactly(Argument::Term(Term::ZERO)),
            Expr::Unknown => Pattern::Exactly(Argument::Address(Address::UNKNOWN)),
            Expr::Call(ref name, ref parts) => self.call(name, self.patterns(parts)),
            Expr::Braces(ref entries) => match entries[..] {
                [] => call(Function::NoLinks, &[]),
                [ast::Entry::Link(from, arrow, to)] => {
                    call(if arrow.up { Function::LinkUp } else { Function::LinkDown }, &[from, to])
                }
                _ => panic!("a constraint in an axiom has at most one link"),
            },
            Expr::Deploy(process, address) => call(Function::Deploy, &[address, process]),
            Expr::Prefix(head, body) => match self.tree.expr(head) {
                Expr::Pair(constraint, action) => call(Function::Prefix, &[*constraint, *action, body]),
                Expr::Call(name, parts) if &*name.text == "snd" => call(Function::Snd, &[parts[0], body]),
                Expr::Call(name, parts) if &*name.text == "rcv" => call(Function::Rcv, &[parts[0], body]),
                Expr::Call(name, _) if &*name.text == "tau" => node(Op::Silent, &[body]),
                _ => call(Function::Do, &[head, body]),
            },
            Expr::Restrict(constraint, body) => call(Function::Restrict, &[constraint, body]),
            Expr::Plus(ref parts) => node(Op::Sum, parts),
            Expr::Binary(Binary::Parallel, _, left, right) => node(Op::Parallel, &[left, right]),
            Expr::Binary(Binary::LeftMerge, _, left, right) => node(Op::LeftMerge, &[left, right]),
            Expr::Binary(Binary::CommunicationMerge, _, left, right) => node(Op::CommunicationMerge, &[left, right]),
            Expr::Binary(Binary::And, _, left, right) => call(Function::And, &[left, right]),
            Expr::Binary(Binary::Or, _, left, right) => call(Function::Or, &[left, right]),
            Expr::Binary(Binary::Equal, _, left, right) => call(Function::Equal, &[left, right]),
            Expr::Not(condition) => call(Function::Not, &[condition]),
            Expr::Rec(_, body) => node(Op::Rec, &[body]),
            Expr::Binder(Binder::Sum, ref binders, body) => {
                let inner =
                    Scope { tree: self.tree, variables: [&self.variables[..], &[&*binders[0].name.text]].concat() };
                let (Domain::Sort(messages) | Domain::Collection(messages)) = binders[0].domain;
                Pattern::SumOver(Box::new(self.pattern(messages)), Box::new(inner.pattern(body)))
            }
            ref other => panic!("{other:?} has no meaning in an axiom"),
        }
    }

    fn call(&self, name: &Ident, parts: Vec<Pattern>) -> Pattern {
        if let Some(index) = self.variables.iter().position(|variable| **variable == *name.text) {
            return Pattern::Variable(index);
        }
        match &*name.text {
            // No axiom nests one `rec` in another.
            "X" => Pattern::Node(Op::Bound(0), Vec::new()),
            "tau" => Pattern::Exactly(Argument::Action(Action::Tau)),
            other => Pattern::Call(Function::named(other).unwrap_or_else(|| panic!("`{other}` is no function")), parts),
        }
    }
}
