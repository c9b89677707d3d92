//! The one equation as an mCRL2 specification.
//!
//! Equal values have one representation, so that it has the same states: every number is an `Int`, a set is a list in
//! ascending order, and so is a map, by its keys.

mod data;
mod functions;
mod library;
mod sorts;

use super::layout::{Doc, Lines, bracketed, call, fill, next, parenthesized, text};
use super::names::Names;
use crate::report::normalize::ascii;
use crate::search::linear::{
    Action, Clause, Equation, Expr, Form, Head, Process, Summand, Variable, Vocabulary, can_pass, narrowed,
};
use crate::support::stop::{Rejection, Result};
use crate::support::wording::counted;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{FxIndexMap, Sort};
use crate::trusted::theory::data_code::Builtin;
use rustc_hash::FxHashMap;
use std::collections::{BTreeSet, VecDeque};
use std::mem::Discriminant;

/// The words of its grammar and of its library, and the names that the export keeps for itself.
const RESERVED: &str = "Bag Bool FBag FSet Int List Nat Pos Real Set act allow bes block comm condeq condsm cons delay \
    delta dist div end eqinf eqn eqninf exists false forall form glob hide in inf init lambda map mod mu nu pbes pres \
    proc rename res sort struct sum sup tau true val var whr yaled Bag2Set Int2Nat Int2Pos Int2Real Nat2Int Nat2Pos \
    Nat2Real Pos2Int Pos2Nat Pos2Real Real2Int Real2Nat Real2Pos Set2Bag abs ceil count exp floor head if max min pick \
    pred rhead round rtail sqrt succ tail Terminate Loc nsnd nrcv";

/// mcrl22lps runs out of stack on a choice of a thousand summands, so more than these stand in brackets.
const LONGEST_CHOICE: usize = 200;

/// What a name for the whole specification stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Global {
    Address(u8),
    Action(usize),
    Constructor(u32),
    Recognizer(u32),
    Field(String),
    Function(usize),
    /// By what tells it from other sorts.
    Sort(String),
    /// With the name of the sort that it works on.
    Helper(String, String),
}

/// An expression apart from the names of its variables. For each part: its kind, its head if that has no variable,
/// its variables by number and sort, how many operands it has, and its sort.
type Outline = Vec<(Discriminant<Head>, Option<Head>, Vec<(usize, String)>, usize, String)>;

/// A function that is named and not yet defined.
enum Pending {
    Function(usize),
    Library(&'static str, Sort),
    Setter(String, Sort),
    Listing(Sort),
    /// A binder or a choice, with the variables that it takes from outside.
    Lifted {
        expr: Expr,
        captured: Vec<Variable>,
        is_in_recursion: bool,
    },
}

/// Whether the place of an expression tells mCRL2 its sort. By itself, `[1]` is a list of positive numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Told {
    Yes,
    No,
}

struct Export<'a> {
    words: &'a Vocabulary<'a>,
    has_unknown: bool,
    places: BTreeSet<u32>,
    names: Names,
    globals: FxHashMap<Global, String>,
    /// The declarations of the sorts that are used, by name.
    sorts: FxIndexMap<String, Doc>,
    pending: VecDeque<(String, Pending)>,
    lifted: Vec<(Outline, String)>,
    /// By function that is used: whether it can call itself.
    is_recursive: FxHashMap<usize, bool>,
    /// Whether the expression in hand is part of such a function.
    is_in_recursion: bool,
    functions: Lines,
}

pub fn specification(words: &Vocabulary<'_>, form: &Form, term: &str, width: usize) -> Result<String> {
    let Form::Whole(equation) = form else { return Err(Rejection::IllSorted.into()) };
    let mut export = Export {
        words,
        has_unknown: equation.has_unknown,
        places: form.places(words),
        names: Names::new(RESERVED.split_whitespace(), ascii),
        globals: FxHashMap::default(),
        sorts: FxIndexMap::default(),
        pending: VecDeque::new(),
        lifted: Vec::new(),
        is_recursive: FxHashMap::default(),
        is_in_recursion: false,
        functions: Lines::new(width),
    };
    export.name_declarations();
    let mut behaviour = Lines::new(width);
    export.actions(&equation.process, &mut behaviour);
    export.process(equation, &mut behaviour);
    while let Some((name, pending)) = export.pending.pop_front() {
        export.define(&name, pending)?;
    }
    let mut lines = Lines::new(width);
    let term = ascii(&term.split_whitespace().collect::<Vec<&str>>().join(" "));
    lines.line(&format!("% The linear form of {term}: {}.", counted(form.summands(), "summand")));
    lines.line(if words.topology.is_some() { "% The links are fixed." } else { "% The nodes move freely." });
    lines.line("% A set is a list in ascending order. So is a map, by its keys.\n");
    for (index, declaration) in export.sorts.into_values().enumerate() {
        lines.add(text(if index == 0 { "sort " } else { "     " }) + declaration.align() + text(";"));
    }
    Ok(format!("{}{}\n{}", lines.text, export.functions.text, behaviour.text))
}

impl Export<'_> {
    /// The script's names go first, so that it is the others that give way.
    fn name_declarations(&mut self) {
        let (words, declarations) = (self.words, &self.words.program.declarations);
        let addresses = (0..).zip(&declarations.addresses).map(|(index, name)| (Global::Address(index), name));
        let actions = declarations.actions.iter().enumerate().map(|(index, own)| (Global::Action(index), &own.name));
        let constructors = (0..).zip(&words.constructors).map(|(index, own)| (Global::Constructor(index), &own.name));
        let functions = words.program.code.data.functions.iter().enumerate();
        let functions = functions.map(|(index, own)| (Global::Function(index), &own.header.name));
        let fields = words.constructors.iter().flat_map(|own| own.names.iter().flatten());
        let fields = fields.map(|name| (Global::Field(name.to_string()), name));
        for (global, name) in addresses.chain(actions).chain(constructors).chain(functions).chain(fields) {
            self.name(global, name);
        }
    }

    fn name(&mut self, global: Global, wanted: &str) -> String {
        self.globals.entry(global).or_insert_with(|| self.names.declare(wanted)).clone()
    }

    /// The name of a function of the export's own. The first time, it is put down to be defined.
    fn helper(&mut self, word: &str, sort: &Sort, pending: Pending) -> String {
        let sort = self.sort_name(sort);
        let global = Global::Helper(word.to_owned(), sort.clone());
        let is_new = !self.globals.contains_key(&global);
        let name = self.name(global, &format!("{word}_{sort}"));
        self.pending.extend(is_new.then(|| (name.clone(), pending)));
        name
    }

    fn action(&self, action: Action) -> &str {
        match action {
            Action::Tau => "tau",
            Action::Internal(family) => &self.globals[&Global::Action(family)],
            Action::Send => "nsnd",
            Action::Receive => "nrcv",
        }
    }

    fn actions(&mut self, process: &Process, lines: &mut Lines) {
        let mut declared = vec![Action::Tau];
        for summand in process.summands.iter() {
            if !declared.contains(&summand.action) {
                let sorts: Vec<String> = summand.arguments.iter().map(|argument| self.sort(&argument.sort)).collect();
                let sorts = if sorts.is_empty() { String::new() } else { format!(": {}", sorts.join(" # ")) };
                let start = if declared.len() == 1 { "act" } else { "   " };
                lines.line(&format!("{start} {}{sorts};", self.action(summand.action)));
                declared.push(summand.action);
            }
        }
        if declared.len() > 1 {
            lines.line("");
        }
    }

    fn process(&mut self, Equation { process, start, .. }: &Equation, lines: &mut Lines) {
        let name = self.names.declare("X");
        self.names.enter(process, &self.words.program.declarations);
        for (constant, value) in &process.constants {
            let own = self.names.of(constant).to_owned();
            let equation = text(format!("{own} = ")) + self.value(value);
            self.write_function(&own, &[], &constant.sort, &[], vec![equation]);
        }
        let parameters = process.parameters.iter().map(|parameter| text(self.typed(parameter))).collect();
        let end = if process.summands.is_empty() { " = delta;" } else { " =" };
        lines.add(text("proc ") + call(&name, parameters) + text(end));
        let summands = process.summands.iter().map(|own| (ascii(&own.origin), self.summand(&name, process, own)));
        let mut summands: Vec<(String, Doc)> = summands.collect();
        if summands.len() > LONGEST_CHOICE {
            for part in summands.chunks_mut(LONGEST_CHOICE) {
                let last = part.len() - 1;
                part[0].1 = text("(") + part[0].1.clone().align();
                part[last].1 = part[last].1.clone() + text(")");
            }
        }
        lines.summands("%", summands);
        self.names.leave(0);
        lines.line("");
        let arguments = process.arguments(start).iter().map(|change| self.value(&change.value)).collect();
        lines.add(text("init ") + call(&name, arguments) + text(";"));
    }

    fn typed(&mut self, variable: &Variable) -> String {
        let sort = self.sort(&variable.sort);
        format!("{}: {sort}", self.names.of(variable))
    }

    /// Its links are left out: they do not clash, and so some topology has them.
    fn summand(&mut self, name: &str, process: &Process, summand: &Summand) -> Doc {
        let (depth, mut variables, mut clauses) = (self.names.depth(), Vec::new(), Vec::new());
        for clause in &summand.clauses {
            match clause {
                Clause::Sum(variable, domain) => variables.push(self.summed(variable, domain, &mut clauses)),
                other => clauses.push(other.clone()),
            }
        }
        let arguments = summand.arguments.iter().map(|argument| self.value(&with_lets(argument, &clauses))).collect();
        let mut changes = Vec::new();
        for change in process.arguments(&summand.changes) {
            let parameter = text(format!("{} = ", self.names.of(&change.parameter)));
            changes.push(parameter + self.value(&with_lets(&change.value, &clauses)));
        }
        let target =
            if process.parameters.is_empty() { text(name) } else { bracketed(&format!("{name}("), changes, ")") };
        let mut rest = call(self.action(summand.action), arguments) + next(text(". ") + target);
        let condition = can_pass(&clauses);
        if condition.as_truth() != Some(true) {
            rest = parenthesized(self.value(&condition)) + next(text("-> ") + rest.align()).nest(2);
        }
        if !variables.is_empty() {
            let variables: Vec<Doc> = variables.iter().map(|variable| text(self.typed(variable))).collect();
            rest = text("sum ") + fill(variables, ",", "") + text(" .") + next(rest.align()).nest(2);
        }
        self.names.leave(depth);
        rest
    }

    /// Binds and gives the variable that mCRL2 sums over. It finds plain values from the condition that they must
    /// meet. For the others, the sum is over their positions in a list.
    fn summed(&mut self, variable: &Variable, domain: &Expr, clauses: &mut Vec<Clause>) -> Variable {
        let (is_sort, value) = (domain.head == Head::Every, variable.read());
        let summed = if is_sort && self.is_plain(&variable.sort) {
            clauses.push(Clause::If(narrowed(self.words, &value, None, &variable.sort, self.has_unknown)));
            variable.clone()
        } else if variable.sort.depth == 0 {
            clauses.push(Clause::If(Expr::condition(Head::Apply(Builtin::Has), vec![domain.clone(), value])));
            variable.clone()
        } else {
            let position = Variable::new("position", &Sort::int());
            let item = Expr::new(Head::Apply(Builtin::Item), vec![domain.clone(), position.read()], &variable.sort);
            let count = if is_sort { Expr::number(variable.sort.size.listed as i64) } else { domain.count() };
            clauses.push(Clause::If(position.read().compare(Binary::AtLeast, &Expr::number(0))));
            clauses.push(Clause::If(position.read().compare(Binary::Less, &count)));
            clauses.push(Clause::Let(variable.clone(), item));
            position
        };
        self.names.bind(&summed);
        summed
    }
}

/// The expression inside those `let`s that it needs.
fn with_lets(expr: &Expr, clauses: &[Clause]) -> Expr {
    let mut whole = expr.clone();
    for clause in clauses.iter().rev() {
        match clause {
            Clause::Let(variable, value) if whole.variable() == Some(variable) => whole = value.clone(),
            Clause::Let(variable, value) if whole.mentions(variable) => {
                whole = Expr::new(Head::Let(variable.clone()), vec![value.clone(), whole], &expr.sort);
            }
            _ => {}
        }
    }
    whole
}
