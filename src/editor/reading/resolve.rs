//! Finding what each name in a script refers to. It follows the syntax, so errors elsewhere do not stop it, and
//! asks the checker's types only where the syntax leaves a doubt.

use super::names::{Binding, Names, Role, Symbol, Values};
use super::tokens::{leads_into_by_list, spelling, tokens};
use crate::script::inspection::Inspection;
use crate::support::diagnostic::Span;
use crate::support::stack::deep;
use crate::trusted::syntax::ast::{
    Constructor, Domain, Entry, Expr, ExprId, FunctionKind, Ident, Item, ItemKind, Lemma, Parameter, Proof, Ranging,
};
use crate::trusted::syntax::lexer::Token;
use crate::trusted::term::Kind;
use crate::trusted::theory::Type;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Indices of symbols, by name.
type Namespace = FxHashMap<Rc<str>, usize>;

#[derive(Default)]
struct Scope {
    declared: Namespace,
    lemmas: Namespace,
    message_fields: Namespace,
    /// The innermost is last.
    variables: FxHashMap<Rc<str>, Vec<usize>>,
}

struct Resolver<'a> {
    inspection: &'a Inspection,
    names: Names,
    scope: Scope,
    /// Each argument by name, after what is called. That may be defined further down.
    named_arguments: Vec<(&'a Ident, &'a Ident)>,
}

type Bound<'a> = (&'a Ident, Values);

impl Names {
    pub fn of(inspection: &Inspection) -> Names {
        let mut resolver =
            Resolver { inspection, names: Names::default(), scope: Scope::default(), named_arguments: Vec::new() };
        // A name in a broken list may be a use, so the sound items declare theirs first.
        let (broken, sound): (Vec<&Item>, Vec<&Item>) =
            inspection.items.iter().partition(|item| matches!(item.kind, ItemKind::Broken(_)));
        for item in sound.into_iter().chain(broken) {
            resolver.declare_item(item);
        }
        // Formulas read the parameters of processes.
        let (definitions, others): (Vec<&Item>, Vec<&Item>) =
            inspection.items.iter().partition(|item| matches!(item.kind, ItemKind::Definition(_)));
        for item in definitions.into_iter().chain(others) {
            resolver.item(item);
        }
        let mut names = resolver.names;
        for (callee, name) in resolver.named_arguments {
            let own = names.parameters_of(&callee.text).iter().find(|&&own| names.symbols[own].name == name.text);
            names.uses.extend(own.map(|&symbol| (name.span, symbol)));
        }
        names
    }
}

impl<'a> Resolver<'a> {
    fn add(&mut self, name: &Ident, role: Role, declaration: Span) -> usize {
        self.names.symbols.push(Symbol { name: Rc::clone(&name.text), role, span: name.span, declaration });
        self.names.symbols.len() - 1
    }

    fn declare(&mut self, name: &Ident, role: Role, declaration: Span) {
        let symbol = self.add(name, role, declaration);
        let namespace = if role == Role::Lemma { &mut self.scope.lemmas } else { &mut self.scope.declared };
        namespace.entry(Rc::clone(&name.text)).or_insert(symbol);
    }

    fn declare_item(&mut self, item: &Item) {
        match &item.kind {
            ItemKind::Import(_) => {}
            ItemKind::Locations(names) => names.iter().for_each(|name| self.declare(name, Role::Address, name.span)),
            ItemKind::Sort(name, _) => self.declare(name, Role::Sort, item.span),
            ItemKind::Constructors(name, constructors) => {
                self.declare(name, Role::Sort, item.span);
                self.declare_constructors(constructors, Role::Constructor, &mut Namespace::default());
            }
            ItemKind::Messages(messages) => {
                let mut fields = std::mem::take(&mut self.scope.message_fields);
                self.declare_constructors(messages, Role::Message, &mut fields);
                self.scope.message_fields = fields;
            }
            ItemKind::Actions(actions) => self.declare_constructors(actions, Role::Action, &mut Namespace::default()),
            ItemKind::Function(function) => {
                let role = match function.kind {
                    FunctionKind::Const => Role::Constant,
                    FunctionKind::Fun => Role::Function,
                    FunctionKind::Prop => Role::Prop,
                };
                self.declare(&function.name, role, item.span);
            }
            ItemKind::Definition(own) => self.declare(&own.name, Role::Definition(own.kind), item.span),
            ItemKind::Lemma(lemma) => self.declare(&lemma.name, Role::Lemma, item.span),
            ItemKind::Broken(names) => self.declare_broken(item.span, names),
        }
    }

    /// The constructors of a sort share their `fields`.
    fn declare_constructors(&mut self, constructors: &[Constructor], role: Role, fields: &mut Namespace) {
        for constructor in constructors {
            let mut declaration = constructor.name.span;
            if let Some(&(_, last)) = constructor.fields.last() {
                let last = self.inspection.tree.span(last);
                let rest = &self.inspection.sources.file(last.file).text[last.end as usize..];
                declaration.end = last.end + rest.find(')').map_or(0, |bracket| bracket as u32 + 1);
            }
            self.declare(&constructor.name, role, declaration);
            for (name, sort) in &constructor.fields {
                let Some(name) = name else { continue };
                match fields.get(&name.text) {
                    Some(&first) => self.names.uses.push((name.span, first)),
                    None => {
                        let symbol = self.add(name, Role::Field, name.span.to(self.inspection.tree.span(*sort)));
                        fields.insert(Rc::clone(&name.text), symbol);
                    }
                }
                self.names.fields.entry(Rc::clone(&constructor.name.text)).or_default().push(fields[&name.text]);
            }
        }
    }

    fn declare_broken(&mut self, item: Span, names: &[Ident]) {
        let tokens = tokens(self.inspection.sources.text(item));
        let role = match tokens.first().and_then(|(_, first, _)| spelling(first)) {
            Some("locations") => Role::Address,
            Some("messages") => Role::Message,
            Some("actions") => Role::Action,
            Some("sort") => Role::Sort,
            Some("const") => Role::Constant,
            Some("fun") => Role::Function,
            Some("prop") => Role::Prop,
            Some("proc") => Role::Definition(Kind::Process),
            Some("net") => Role::Definition(Kind::Network),
            Some("spec") => Role::Definition(Kind::Specification),
            Some("lemma") => Role::Lemma,
            _ => return,
        };
        if !matches!(role, Role::Address | Role::Message | Role::Action) {
            names.iter().take(1).for_each(|name| self.declare(name, role, item));
            return;
        }
        let mut depth = 0;
        for (start, token, end) in tokens {
            match token {
                Token::Fixed("(") => depth += 1,
                Token::Fixed(")") => depth -= 1,
                Token::Name(text) if depth == 0 && !self.scope.declared.contains_key(&text) => {
                    let span = within(item, start, end);
                    self.declare(&Ident { text, span }, role, span);
                }
                _ => {}
            }
        }
    }

    fn item(&mut self, item: &'a Item) {
        match &item.kind {
            ItemKind::Import(_) | ItemKind::Locations(_) => {}
            ItemKind::Sort(_, sort) => self.sort(*sort),
            ItemKind::Constructors(_, all) | ItemKind::Messages(all) | ItemKind::Actions(all) => {
                all.iter().flat_map(|own| &own.fields).for_each(|&(_, sort)| self.sort(sort));
            }
            ItemKind::Function(function) => {
                function.result.iter().for_each(|&sort| self.sort(sort));
                self.callable(&function.name, &function.parameters, function.body, item.span);
            }
            ItemKind::Definition(definition) => {
                self.callable(&definition.name, &definition.parameters, definition.body, item.span);
                if definition.kind == Kind::Process {
                    self.names.process_parameters.extend(&self.names.fields[&definition.name.text]);
                }
            }
            ItemKind::Lemma(lemma) => {
                let variables = lemma.claim.variables.iter();
                let variables: Vec<Bound<'_>> = variables
                    .map(|own| (&own.name, own.sort.map_or(Values::Networks, |sort| self.of_sort(sort))))
                    .collect();
                self.binding(&variables, item.span, |this| this.lemma(lemma));
            }
            ItemKind::Broken(_) => self.broken(item.span),
        }
    }

    fn callable(&mut self, name: &Ident, parameters: &[Parameter], body: ExprId, scope: Span) {
        let variables: Vec<Bound<'_>> = parameters.iter().map(|own| (&own.name, self.of_sort(own.sort))).collect();
        let first = self.names.symbols.len();
        self.names.fields.entry(Rc::clone(&name.text)).or_insert((first..first + parameters.len()).collect());
        self.binding(&variables, scope, |this| this.expr(body));
    }

    fn lemma(&mut self, lemma: &Lemma) {
        let claim = &lemma.claim;
        [claim.left, claim.right].iter().chain(&claim.under).for_each(|&part| self.expr(part));
        if let Proof::Chain(start, steps) = &lemma.proof {
            self.expr(*start);
            steps.iter().for_each(|step| self.expr(step.term));
        }
        for name in super::step::cited(&lemma.proof) {
            self.names.uses.extend(self.scope.lemmas.get(&name.text).map(|&symbol| (name.span, symbol)));
        }
    }

    /// Without a tree there are no scopes, so only declared names are found.
    fn broken(&mut self, item: Span) {
        let tokens = tokens(self.inspection.sources.text(item));
        for (index, (start, token, end)) in tokens.iter().enumerate() {
            let Token::Name(name) = token else { continue };
            // A long list would be walked again for each of its names.
            let is_cited = leads_into_by_list(&tokens[index.saturating_sub(200)..index]);
            let namespace = if is_cited { &self.scope.lemmas } else { &self.scope.declared };
            let span = within(item, *start, *end);
            let symbol = namespace.get(name).filter(|&&symbol| self.names.symbols[symbol].span != span);
            self.names.uses.extend(symbol.map(|&symbol| (span, symbol)));
        }
    }

    fn binding(&mut self, variables: &[Bound<'_>], scope: Span, inside: impl FnOnce(&mut Self)) {
        variables.iter().for_each(|&(name, values)| self.bind(name, Binding { scope, values }));
        inside(self);
        variables.iter().for_each(|(name, _)| self.unbind(name));
    }

    fn bind(&mut self, name: &Ident, binding: Binding) {
        let declaration = match binding.values {
            Values::Sort(end) | Values::Collection(end) | Values::Let { sort: Some(end), .. } => name.span.to(end),
            _ => name.span,
        };
        let symbol = self.add(name, Role::Variable(binding), declaration);
        self.scope.variables.entry(Rc::clone(&name.text)).or_default().push(symbol);
    }

    fn unbind(&mut self, name: &Ident) {
        self.scope.variables.get_mut(&name.text).and_then(Vec::pop);
    }

    /// The variables of `binder`, and the parts that see them all. A collection sees those before it.
    fn ranging(&mut self, binder: ExprId, variables: &[Ranging], parts: impl IntoIterator<Item = ExprId>) {
        let tree = &self.inspection.tree;
        for variable in variables {
            let values = match variable.domain {
                Domain::Sort(sort) => self.of_sort(sort),
                Domain::Collection(collection) => {
                    self.expr(collection);
                    Values::Collection(tree.span(collection))
                }
            };
            // The element of a comprehension stands before its variables.
            let scope = match tree.expr(binder) {
                Expr::Comprehension(..) => tree.span(binder),
                _ => Span { start: variable.span(tree).end, ..tree.span(binder) },
            };
            self.bind(&variable.name, Binding { scope, values });
        }
        parts.into_iter().for_each(|part| self.expr(part));
        variables.iter().for_each(|variable| self.unbind(&variable.name));
    }

    fn of_sort(&mut self, sort: ExprId) -> Values {
        self.sort(sort);
        Values::Sort(self.inspection.tree.span(sort))
    }

    /// A sort sees no variables.
    fn sort(&mut self, sort: ExprId) {
        let variables = std::mem::take(&mut self.scope.variables);
        self.expr(sort);
        self.scope.variables = variables;
    }

    fn expr(&mut self, expr: ExprId) {
        deep(|| self.parts(expr));
    }

    fn parts(&mut self, expr: ExprId) {
        let (inspection, tree) = (self.inspection, &self.inspection.tree);
        let children = |this: &mut Self| {
            for child in tree.expr(expr).children() {
                this.expr(child);
            }
        };
        match tree.expr(expr) {
            Expr::Call(name, arguments) => {
                self.name(name, arguments.is_empty());
                for &argument in arguments {
                    if let Expr::Named(parameter, _) = tree.expr(argument)
                        && let Expr::Call(parameter, _) = tree.expr(*parameter)
                    {
                        self.named_arguments.push((name, parameter));
                    }
                }
                children(self);
            }
            Expr::Binder(_, variables, body) => self.ranging(expr, variables, [*body]),
            Expr::Par(variables, condition, body) => {
                self.ranging(expr, variables, condition.iter().copied().chain([*body]))
            }
            Expr::Comprehension(entry, variables, condition) => {
                self.ranging(expr, variables, entry.parts().into_iter().chain(*condition));
            }
            Expr::Acyclic([from, to], parts) => self.binding(&[(from, Values::Addresses)], tree.span(expr), |this| {
                this.binding(&[(to, Values::Addresses)], tree.span(parts[0]), |this| this.expr(parts[0]));
                parts[1..].iter().for_each(|&rank| this.expr(rank));
            }),
            Expr::Rec(name, body) => self.binding(&[(name, Values::Networks)], tree.span(*body), children),
            Expr::Let(variable, value, body) => {
                self.expr(*value);
                variable.sort.iter().for_each(|&sort| self.sort(sort));
                let values = Values::Let { sort: variable.sort.map(|sort| tree.span(sort)), value: tree.span(*value) };
                self.binding(&[(&variable.name, values)], tree.span(*body), |this| this.expr(*body));
            }
            // A value before the dot makes it the reading of a field, not a prefix.
            &Expr::Prefix(record, fields) if inspection.type_of(record).is_some() => {
                self.expr(record);
                self.field_path(inspection.type_of(record), fields);
            }
            Expr::Plus(parts) if matches!(inspection.type_of(parts[0]), Some(Type::Built(_))) => {
                self.expr(parts[0]);
                parts[1..].iter().for_each(|&change| self.update(inspection.type_of(parts[0]), change));
            }
            _ => children(self),
        }
    }

    fn name(&mut self, name: &Ident, is_bare: bool) {
        let declared = self.scope.declared.get(&name.text).copied();
        let variable = self.scope.variables.get(&name.text).and_then(|bound| bound.last().copied());
        // A data variable hides a declared name only where a value stands.
        let can_stand = |&symbol: &usize| {
            let role = self.names.symbols[symbol].role;
            let is_network = matches!(role, Role::Variable(Binding { values: Values::Networks, .. }));
            is_bare && (is_network || declared.is_none() || self.inspection.types.contains_key(&name.span))
        };
        let symbol = variable.filter(can_stand).or(declared);
        self.names.uses.extend(symbol.map(|symbol| (name.span, symbol)));
    }

    /// The `a.b` of `record.a.b`.
    fn field_path(&mut self, mut owner: Option<&'a Type>, mut path: ExprId) {
        while let &Expr::Prefix(field, rest) = self.inspection.tree.expr(path) {
            self.field(owner, field);
            (owner, path) = (self.inspection.type_of(field), rest);
        }
        self.field(owner, path);
    }

    /// The `{a: 1}` of `record + {a: 1}`.
    fn update(&mut self, owner: Option<&Type>, change: ExprId) {
        let Expr::Braces(entries) = self.inspection.tree.expr(change) else { return self.expr(change) };
        for &entry in entries {
            if let Entry::Maplet(field, value) = entry {
                self.field(owner, field);
                self.expr(value);
            }
        }
    }

    fn field(&mut self, owner: Option<&Type>, field: ExprId) {
        let (Some(owner), Expr::Call(name, _)) = (owner, self.inspection.tree.expr(field)) else { return };
        for symbol in self.names.fields_of(self.inspection, owner) {
            if self.names.symbols[symbol].name == name.text {
                self.names.uses.push((name.span, symbol));
            }
        }
    }
}

/// The place of a token that was read from the text of an item alone.
fn within(item: Span, start: usize, end: usize) -> Span {
    Span::new(item.file, item.start as usize + start, item.start as usize + end)
}
