//! Ground terms as text that parses back to the same term, or as LaTeX.

use super::latex_text;
use crate::support::stack::deep;
use crate::trusted::syntax::lexer::Lexer;
use crate::trusted::term::{
    Action, Address, Alphabet, Constraint, Family, Instance, Label, Literal, Message, MessageSet, Op, Plain, Signature,
    System, Term, Terms, Value,
};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

/// A term is a shared graph, so its text can be exponentially longer.
const LONGEST_TEXT: usize = 64 << 20;
const LONGEST_BRIEF_TEXT: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Script,
    Latex,
}

/// How tightly the context binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Whole,
    Summand,
    Operand,
}

#[derive(Clone)]
pub struct Printer<'a> {
    terms: &'a Terms,
    notation: Notation,
    longest: usize,
    /// Linear specifications, each with the start of its names.
    systems: Vec<(System, String)>,
    state_stem: OnceCell<String>,
    bound_stem: OnceCell<String>,
    /// Names for terms, which stand for them inside larger terms.
    abbreviations: Rc<FxHashMap<Term, String>>,
    /// The name that the variable of a `rec` should have.
    binders: Option<&'a FxHashMap<Term, String>>,
    /// With `binders`: the variables of the `rec`s around the place being written.
    scope: RefCell<Vec<String>>,
}

impl<'a> Printer<'a> {
    pub fn new(terms: &'a Terms) -> Printer<'a> {
        Printer::with_notation(terms, Notation::Script)
    }

    pub fn with_notation(terms: &'a Terms, notation: Notation) -> Printer<'a> {
        Printer {
            terms,
            notation,
            longest: LONGEST_TEXT,
            systems: Vec::new(),
            state_stem: OnceCell::new(),
            bound_stem: OnceCell::new(),
            abbreviations: Rc::default(),
            binders: None,
            scope: RefCell::default(),
        }
    }

    /// A printer for messages, which cuts long terms short.
    pub fn brief(terms: &'a Terms) -> Printer<'a> {
        Printer::new(terms).cutting_at(LONGEST_BRIEF_TEXT)
    }

    pub fn cutting_at(self, longest: usize) -> Printer<'a> {
        Printer { longest, ..self }
    }

    /// Gives each system a letter of its own. S is kept for a result, as in a normal form.
    pub fn naming(self, systems: &[System], starts_with_result: bool) -> Printer<'a> {
        let wish = |index: usize| match index.checked_sub(usize::from(starts_with_result)) {
            None => "S".to_owned(),
            Some(index) => format!("{}{}", ["U", "V", "W", "Y", "Z"][index % 5], "'".repeat(index / 5)),
        };
        let systems =
            systems.iter().enumerate().map(|(index, &system)| (system, self.free_stem(&wish(index), false))).collect();
        Printer { systems, ..self }
    }

    /// Uses these names for `rec` variables where they hide no other, and `_` for a variable without its `rec`.
    pub fn binding(self, binders: &'a FxHashMap<Term, String>) -> Printer<'a> {
        Printer { binders: Some(binders), ..self }
    }

    pub fn in_notation(self, notation: Notation) -> Printer<'a> {
        Printer { notation, ..self }
    }

    pub fn abbreviate(&mut self, term: Term, name: String) {
        Rc::make_mut(&mut self.abbreviations).insert(term, name);
    }

    pub fn without_abbreviations(self) -> Printer<'a> {
        Printer { abbreviations: Rc::default(), ..self }
    }

    /// The start of a term.
    pub fn excerpt(&self, term: Term, longest: usize) -> String {
        self.clone().cutting_at(longest).term(term)
    }

    pub fn terms(&self) -> &'a Terms {
        self.terms
    }

    /// Whichever of the two spellings this printer uses.
    pub fn pick<'s>(&self, script: &'s str, latex: &'s str) -> &'s str {
        match self.notation {
            Notation::Script => script,
            Notation::Latex => latex,
        }
    }

    fn signature(&self) -> &'a Signature {
        &self.terms.signature
    }

    pub fn identifier(&self, name: &str) -> String {
        match self.notation {
            Notation::Script => name.to_owned(),
            Notation::Latex => latex_text::identifier(name),
        }
    }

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

    /// The name of a state of a normal form, which no name of the script equals.
    pub fn state(&self, number: u32) -> String {
        let stem = self.state_stem.get_or_init(|| self.free_stem("S", false));
        self.identifier(&format!("{stem}{number}"))
    }

    fn generated(&self, number: u32) -> String {
        let (system, state) = self.terms.generated_state(number);
        match self.systems.iter().find(|(named, _)| *named == system) {
            Some((_, stem)) => self.identifier(&format!("{stem}{state}")),
            None => self.state(number),
        }
    }

    fn bound(&self, level: u32) -> String {
        let stem = self.bound_stem.get_or_init(|| self.free_stem("X", true));
        if level == 0 { stem.clone() } else { format!("{stem}{level}") }
    }

    fn variable(&self, index: u32, depth: u32) -> String {
        if self.binders.is_none() {
            return self.identifier(&self.bound(depth - 1 - index));
        }
        let scope = self.scope.borrow();
        let name = scope.iter().rev().nth(index as usize);
        name.map_or_else(|| self.pick("_", "\\_").to_owned(), |name| self.identifier(name))
    }

    /// The name for the variable of `recursion`.
    fn binder(&self, recursion: Term, binders: &FxHashMap<Term, String>) -> String {
        let scope = self.scope.borrow();
        let visible = &scope[scope.len().saturating_sub(self.terms.openness(recursion) as usize)..];
        let signature = self.signature();
        let is_free = |name: &String| {
            !visible.contains(name) && !signature.taken.contains(&**name) && !signature.variables.contains(&**name)
        };
        let mut name = binders.get(&recursion).cloned().unwrap_or_else(|| self.bound(scope.len() as u32));
        while !is_free(&name) {
            name.push('\'');
        }
        name
    }

    /// A start of names that, followed by digits, gives no name in use.
    fn free_stem(&self, wish: &str, also_bare: bool) -> String {
        let mut stem = wish.to_owned();
        let clashes = |stem: &str, name: &str| {
            name.strip_prefix(stem)
                .is_some_and(|rest| (also_bare || !rest.is_empty()) && rest.bytes().all(|byte| byte.is_ascii_digit()))
        };
        while self.signature().taken.iter().any(|name| clashes(&stem, name)) {
            stem.push(if also_bare { '\'' } else { '_' });
        }
        stem
    }

    pub fn address(&self, address: Address) -> String {
        self.name(self.signature().address_name(address))
    }

    pub fn value(&self, value: &Value) -> String {
        self.signature().spell(self, value)
    }

    fn set(&self, items: impl Iterator<Item = String>) -> String {
        self.braces(&items.collect::<Vec<String>>().join(", "))
    }

    fn instance(&self, family: &Family, instance: &Instance) -> String {
        self.signature().spell_call(self, &family.name, &instance.arguments)
    }

    pub fn message(&self, message: Message) -> String {
        self.value(&self.signature().message_value(message))
    }

    /// For prose: with the names of its fields, which does not parse back.
    pub fn message_with_fields(&self, message: Message) -> String {
        let Instance { family, arguments } = self.signature().message_instance(message);
        let family = &self.signature().constructors[*family];
        let field = |(name, value): (&Option<_>, &Value)| match name.as_deref() {
            Some(name) => format!("{}: {}", self.name(name), self.value(value)),
            None => self.value(value),
        };
        let fields: Vec<String> = family.names.iter().zip(arguments.iter()).map(field).collect();
        if fields.is_empty() {
            self.name(&family.name)
        } else {
            format!("{}({})", self.name(&family.name), fields.join(", "))
        }
    }

    pub fn messages(&self, set: MessageSet) -> String {
        let signature = self.signature();
        let (messages, actions) = (signature.messages_in(set), signature.actions_in(set));
        let mut items: Vec<String> = Vec::new();
        if signature.is_everything(set) {
            items.push(self.name("Msg"));
        } else {
            items.extend(messages.families.iter().map(|&family| self.name(&signature.constructors[family].name)));
            items.extend(messages.members.iter().map(|&(_, message)| self.message(message)));
        }
        items.extend(actions.families.iter().map(|&family| self.name(&signature.actions[family].name)));
        items.extend(actions.members.iter().map(|&(_, internal)| self.action(Action::Internal(internal))));
        if items.len() == 1 { items.remove(0) } else { self.set(items.into_iter()) }
    }

    pub fn action(&self, action: Action) -> String {
        self.signature().spell_action(self, action)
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

    pub fn literal(&self, literal: Literal) -> String {
        let arrow = match (literal.up, literal.multi_hop) {
            (true, false) => self.pick("->", "\\rightsquigarrow"),
            (false, false) => self.pick("-/>", "\\not\\rightsquigarrow"),
            (true, true) => self.pick("->*", "\\dashrightarrow"),
            (false, true) => self.pick("-/>*", "\\not\\dashrightarrow"),
        };
        format!("{} {arrow} {}", self.address(literal.link.from), self.address(literal.link.to))
    }

    pub fn literals(&self, literals: &[Literal]) -> String {
        self.set(literals.iter().map(|&literal| self.literal(literal)))
    }

    pub fn constraint(&self, constraint: Constraint) -> String {
        self.literals(self.terms.labels.literals(constraint))
    }

    pub fn label(&self, label: Label) -> String {
        let (constraint, action) = self.terms.labels.parts(label);
        format!("({}, {})", self.constraint(constraint), self.action(action))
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
            (Op::Deferred(number), _) => leaf(self.deferred(number)),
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
}

impl Alphabet for Printer<'_> {
    fn name(&self, name: &str) -> String {
        match name {
            "?" => self.pick("?", "{?}").to_owned(),
            "tau" => self.pick("tau", "\\tau").to_owned(),
            _ => self.identifier(name),
        }
    }

    fn braces(&self, inside: &str) -> String {
        format!("{}{inside}{}", self.pick("{", "\\{"), self.pick("}", "\\}"))
    }
}

/// A piece of a script, without its comments and line breaks.
pub fn on_one_line(text: &str) -> String {
    let (mut line, mut end) = (String::new(), 0);
    for (start, _, next_end) in Lexer::new(text, &mut Default::default()) {
        line.push_str(if start > end && !line.is_empty() { " " } else { "" });
        line.push_str(&text[start..next_end]);
        end = next_end;
    }
    line
}

/// The text around and between the operands of one operator.
struct Frame<'s> {
    before: String,
    between: &'s str,
    after: String,
    levels: [Level; 2],
}
