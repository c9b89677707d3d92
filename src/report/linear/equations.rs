//! The definitions of a linear form and its lemma, as a script writes them.

use super::data::{Level, Told, Writer};
use super::layout::{Doc, Lines, bracketed, call, fill, joint, next, parenthesized, space, text};
use crate::search::linear::{
    Action, Change, Clause, Composition, Deployment, Expr, Form, Item, Link, Process, Summand, Wrapper,
};
use crate::support::wording::counted;
use crate::trusted::linear::Effect;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyword {
    Net,
    Proc,
}

/// The equation in hand.
#[derive(Clone, Copy)]
struct Defined<'d> {
    keyword: Keyword,
    name: &'d str,
    process: &'d Process,
}

pub fn heading(form: &Form) -> String {
    let summands = counted(form.summands(), "summand");
    match form {
        Form::Whole(_) => format!("The linear form: {summands}."),
        Form::Nodes(composition) => {
            format!("The linear form of {} of node: {summands}.", counted(composition.kinds.len(), "kind"))
        }
    }
}

impl Writer<'_> {
    pub fn equations(&mut self, lines: &mut Lines, form: &Form, subject: &str) {
        lines.line(&format!("// {}", heading(form)));
        let places: Vec<Doc> = form.places(self.words).iter().map(|&place| self.constructor(place)).collect();
        if !places.is_empty() {
            lines.add(bracketed(&format!("sort {} = {{", self.words.places.sort.name), places, "};"));
        }
        let name = self.names.declare("X");
        let start = match form {
            Form::Whole(equation) => {
                let defined = Defined { keyword: Keyword::Net, name: &name, process: &equation.process };
                self.equation(lines, defined);
                self.start(&name, &equation.process, &equation.start)
            }
            Form::Nodes(composition) => {
                self.composition(lines, &name, composition);
                text(name)
            }
        };
        lines.line("");
        // A comment in the term would swallow the rest of the line.
        let end = if subject.contains("//") { "\n " } else { "" };
        lines.add(text(format!("lemma linear_form: {subject}{end} =")) + next(start).nest(2) + text(";"));
    }

    fn constructor(&self, constructor: u32) -> Doc {
        text(&*self.words.constructors[constructor as usize].name)
    }

    fn equation(&mut self, lines: &mut Lines, defined: Defined<'_>) {
        let (process, depth) = (defined.process, self.names.depth());
        self.names.enter(process, &self.words.program.declarations);
        for (constant, value) in &process.constants {
            let start = format!("const {}: {} = ", self.names.of(constant), self.sort(&constant.sort));
            lines.add(text(start) + self.value(value) + text(";"));
        }
        let parameters =
            process.parameters.iter().map(|own| text(format!("{}: {}", self.names.of(own), self.sort(&own.sort))));
        let keyword = if defined.keyword == Keyword::Net { "net " } else { "proc " };
        let end = if process.summands.is_empty() { " = 0;" } else { " =" };
        lines.add(text(keyword) + call(defined.name, parameters.collect()) + text(end));
        let summands =
            process.summands.iter().map(|summand| (summand.origin.to_string(), self.summand(defined, summand)));
        lines.summands("//", summands.collect());
        self.names.leave(depth);
    }

    fn summand(&mut self, defined: Defined<'_>, summand: &Summand) -> Doc {
        let depth = self.names.depth();
        let runs = summand.clauses.chunk_by(|one, other| std::mem::discriminant(one) == std::mem::discriminant(other));
        let runs: Vec<(&Clause, Doc)> = runs.map(|run| (&run[0], self.clauses(run))).collect();
        let (mut rest, mut lets) = (self.step(defined, summand), None);
        // A `let` reaches as far right as it can, so it needs brackets unless it is in an `if`.
        let closed = |lets: Option<Doc>, rest: Doc| match lets {
            Some(lets) => parenthesized((lets + space() + rest.align().group()).group()),
            None => rest.align(),
        };
        for (kind, run) in runs.into_iter().rev() {
            rest = match kind {
                Clause::Sum(..) => text("sum ") + run + text(" .") + next(closed(lets.take(), rest)).nest(2),
                Clause::If(_) => {
                    let inside = lets.take().map_or_else(|| text(""), next) + space() + rest.align().group();
                    (text("if(") + run + text(",") + inside.nest(3) + text(")")).group()
                }
                Clause::Let(..) => {
                    lets = Some(text("let ") + run + text(" in"));
                    rest
                }
            };
        }
        self.names.leave(depth);
        closed(lets, rest)
    }

    /// Clauses of one kind, without their keyword.
    fn clauses(&mut self, run: &[Clause]) -> Doc {
        if let Clause::If(_) = run[0] {
            return self.value(&Expr::all(run.iter().map(|clause| clause.expr().clone())));
        }
        let binding = |clause: &Clause| match clause {
            Clause::Sum(variable, domain) => self.binder(variable, domain),
            Clause::Let(variable, value) => self.definition(variable, value),
            Clause::If(condition) => self.value(condition),
        };
        fill(run.iter().map(binding), ",", "")
    }

    fn step(&mut self, defined: Defined<'_>, summand: &Summand) -> Doc {
        let (name, arguments) = match (summand.action, defined.keyword) {
            (Action::Tau, _) => ("tau", &summand.arguments[..]),
            (Action::Internal(family), _) => {
                (&*self.words.program.declarations.actions[family].name, &summand.arguments[..])
            }
            (Action::Send, Keyword::Net) => ("nsnd", &summand.arguments[..]),
            (Action::Send, Keyword::Proc) => ("snd", &summand.arguments[..1]),
            (Action::Receive, Keyword::Net) => ("nrcv", &summand.arguments[..]),
            (Action::Receive, Keyword::Proc) => ("rcv", &summand.arguments[..]),
        };
        let mut prefix = call(name, self.values(arguments));
        if defined.keyword == Keyword::Net {
            let links: Vec<Doc> = summand.links.iter().map(|link| self.link(link)).collect();
            prefix = bracketed("(", [bracketed("{", links, "}"), prefix], ")");
        }
        let target = text(".") + self.target(defined, &summand.changes);
        let mut step = prefix + (joint() + target).group().nest(2);
        for link in summand.links.iter().rev().filter(|_| defined.keyword == Keyword::Proc) {
            let (before, after) = if link.up { (", ", ", 0)") } else { (", 0, ", ")") };
            step = text("sense(") + self.value(&link.to) + text(before) + step + text(after);
        }
        step
    }

    fn link(&mut self, link: &Link) -> Doc {
        let arrow = if link.up { " -> " } else { " -/> " };
        self.at(Level::Atom, &link.from, Told::Yes) + text(arrow) + self.at(Level::Atom, &link.to, Told::Yes)
    }

    /// With several parameters, it names those that change and leaves out the others.
    fn target(&mut self, defined: Defined<'_>, changes: &[Change]) -> Doc {
        if let [only] = &defined.process.parameters[..] {
            let value = changes.first().map_or_else(|| only.read(), |change| change.value.clone());
            return call(defined.name, vec![self.value(&value)]);
        }
        let mut arguments = Vec::new();
        for change in defined.process.arguments(changes) {
            arguments.push(text(format!("{}: ", self.names.of(&change.parameter))) + self.value(&change.value));
        }
        call(defined.name, arguments)
    }

    fn start(&mut self, name: &str, process: &Process, start: &[Change]) -> Doc {
        call(name, process.arguments(start).iter().map(|change| self.value(&change.value)).collect())
    }

    fn composition(&mut self, lines: &mut Lines, name: &str, composition: &Composition) {
        let wanted = |kind: &Process| format!("Linear{}", kind.name.as_deref().unwrap_or("Node"));
        let names: Vec<String> = composition.kinds.iter().map(|kind| self.names.declare(&wanted(kind))).collect();
        for (name, process) in names.iter().zip(&composition.kinds) {
            self.equation(lines, Defined { keyword: Keyword::Proc, name, process });
            lines.line("");
        }
        let groups = composition.groups.iter().map(|group| self.deployment(group, &names, &composition.kinds));
        let mut groups: Vec<Doc> = groups.collect();
        if groups.is_empty() {
            groups.push(text("par none: Bool if false . 0"));
        }
        let opening: Vec<Doc> = composition.wrappers.iter().map(|wrapper| self.wrapper(wrapper)).collect();
        let start = fill([text(format!("net {name} ="))].into_iter().chain(opening), "", "");
        let end = text(")".repeat(composition.wrappers.len()) + ";");
        lines.add(start + next(fill(groups, "", "|| ")).nest(2) + end);
    }

    fn wrapper(&mut self, wrapper: &Wrapper) -> Doc {
        let item = |item: &Item| match item {
            Item::AllMessages => text("Msg"),
            Item::Messages(family) => self.constructor(*family as u32),
            Item::Message(message) => self.value(message),
            Item::Actions(family, values) => {
                call(&self.words.program.declarations.actions[*family].name, self.values(values))
            }
        };
        let mut items: Vec<Doc> = wrapper.items.iter().map(item).collect();
        let items = if items.len() == 1 { items.remove(0) } else { bracketed("{", items, "}") };
        text(if wrapper.effect == Effect::Encap { "encap(" } else { "abstract(" }) + items + text(",")
    }

    fn deployment(&mut self, group: &Deployment, names: &[String], kinds: &[Process]) -> Doc {
        let depth = self.names.depth();
        let mut parts = Vec::new();
        for (variable, domain, condition) in &group.binders {
            let mut binder = text("par ") + self.binder(variable, domain);
            if condition.as_truth() != Some(true) {
                binder = binder + text(" if ") + self.at(Level::Implication, condition, Told::Yes);
            }
            parts.push(binder + text(" ."));
        }
        let mut process: Option<Doc> = None;
        for start in group.starts.iter().rev() {
            let own = self.start(&names[start.kind], &kinds[start.kind], &start.arguments);
            process = Some(match process {
                Some(other) => call("if", vec![self.value(&start.condition), own, other]),
                None => own,
            });
        }
        let address = self.at(Level::Atom, &group.address, Told::Yes);
        let address = if group.address.operands.is_empty() { address } else { parenthesized(address) };
        parts.push(text("[[") + process.unwrap_or_else(|| text("0")) + text("]]@") + address);
        self.names.leave(depth);
        fill(parts, "", "")
    }
}
