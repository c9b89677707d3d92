//! The declarations of a script: one namespace for everything but lemmas.

use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits;
use crate::support::stack::deep;
use crate::support::wording::{closest, grouped};
use crate::trusted::syntax::ast::{Definition, Ident, Item, ItemKind, SortExpr};
use crate::trusted::term::{Address, Family, FxIndexMap, Kind, Shape, Signature, Sort, Value};
use std::rc::Rc;

/// Names with a fixed meaning where a declared one could stand too.
const BUILT_IN: [&str; 18] = [
    "snd", "rcv", "nsnd", "nrcv", "tau", "τ", "ν", "sense", "local", "hide", "abstract", "encap", "if", "Msg", "Loc",
    "Bool", "true", "false",
];
pub const DEEPEST_SORT: usize = 8;
const A_SORT: &str = "a sort";

#[derive(Clone)]
pub enum Meaning {
    /// An address, or a constant of an enumeration.
    Constant(Value, Sort),
    Sort(Sort),
    Message(usize),
    Action(usize),
    Definition(usize),
    /// What it will be, once the sorts that it needs are known.
    Pending(&'static str),
    /// Its declaration has an error, which has been reported.
    Broken,
}

pub struct Scope<'a> {
    names: FxIndexMap<Rc<str>, (Meaning, Span)>,
    pub definitions: Vec<&'a Definition>,
    pub loc: Sort,
    pub bool: Sort,
}

pub fn declare<'a>(items: &'a [Item], errors: &mut Vec<Diagnostic>) -> (Scope<'a>, Signature) {
    let scope = Scope {
        names: FxIndexMap::default(),
        definitions: Vec::new(),
        loc: Sort::new("Loc", Shape::Loc),
        bool: Sort::new("Bool", Shape::Bool),
    };
    let mut declarer =
        Declarer { scope, signature: Signature::default(), errors, pending_sorts: FxIndexMap::default(), messages: 0 };
    items.iter().for_each(|item| declarer.claim_names(&item.kind));
    for item in items {
        if let ItemKind::Broken(names) = &item.kind {
            for name in names {
                declarer.scope.names.entry(Rc::clone(&name.text)).or_insert((Meaning::Broken, name.span));
            }
        }
    }
    while let Some((name, _)) = declarer.pending_sorts.last() {
        declarer.define_sort(&Rc::clone(name));
    }
    items.iter().for_each(|item| declarer.define_families(&item.kind));
    for (meaning, _) in declarer.scope.names.values_mut().filter(|(meaning, _)| matches!(meaning, Meaning::Pending(_)))
    {
        *meaning = Meaning::Broken;
    }
    (declarer.scope, declarer.signature)
}

pub fn check_not_built_in(name: &Ident) -> Option<Diagnostic> {
    BUILT_IN.contains(&&*name.text).then(|| {
        Diagnostic::error(format!("`{}` is built in, so it cannot be declared", name.text))
            .at(name.span, "choose another name")
    })
}

pub fn defined_twice(name: &Ident, first: Span) -> Diagnostic {
    Diagnostic::error(format!("`{}` is defined twice", name.text))
        .at(name.span, "defined again here")
        .at(first, "first defined here")
}

impl Scope<'_> {
    pub fn get(&self, name: &str) -> Option<&Meaning> {
        self.names.get(name).map(|(meaning, _)| meaning)
    }

    pub fn names(&self, wanted: impl Fn(&Meaning) -> bool) -> impl Iterator<Item = &str> {
        self.names.iter().filter(move |(_, (meaning, _))| wanted(meaning)).map(|(name, _)| &**name)
    }

    pub fn describe(&self, meaning: &Meaning) -> String {
        match meaning {
            Meaning::Constant(Value::Address(_), _) => "an address".to_owned(),
            Meaning::Constant(_, sort) => format!("a value of sort `{}`", sort.name),
            Meaning::Sort(_) => "a sort".to_owned(),
            Meaning::Message(_) => "a message".to_owned(),
            Meaning::Action(_) => "an action".to_owned(),
            Meaning::Definition(index) => format!("a `{}`", keyword(self.definitions[*index].kind)),
            Meaning::Pending(what) => (*what).to_owned(),
            Meaning::Broken => "a name".to_owned(),
        }
    }

    /// The error for a name that does not mean a `wanted`; `None` if an earlier error explains it.
    pub fn misused<'n>(
        &self,
        name: &Ident,
        wanted: &str,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> Option<Diagnostic> {
        let article = if wanted.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" };
        match self.names.get(&name.text) {
            Some((Meaning::Broken, _)) => None,
            Some((Meaning::Pending(A_SORT), _)) => Some(
                Diagnostic::error(format!("the sort `{}` is made of itself", name.text)).at(name.span, "used here"),
            ),
            Some((meaning, declared)) => Some(
                Diagnostic::error(format!("`{}` is {}, not {article} {wanted}", name.text, self.describe(meaning)))
                    .at(name.span, format!("{article} {wanted} is expected here"))
                    .at(*declared, "declared here"),
            ),
            None => {
                let error =
                    Diagnostic::error(format!("unknown {wanted} `{}`", name.text)).at(name.span, "not declared");
                let declaration = [("address", "locations"), ("message", "messages"), ("action", "actions")];
                let error = match declaration.iter().find(|(kind, _)| *kind == wanted) {
                    Some((_, keyword)) => error.help(format!("declare it: `{keyword} {};`", name.text)),
                    None => error,
                };
                Some(error.did_you_mean(closest(&name.text, candidates)))
            }
        }
    }

    /// `None` after an error.
    pub fn sort(&self, expr: &SortExpr, errors: &mut Vec<Diagnostic>) -> Option<Sort> {
        let error = |message: String, label: &str| Diagnostic::error(message).at(expr.span(), label);
        let result = match expr {
            SortExpr::Range(low, high, _) if low > high => {
                Err(Some(error(format!("the range {low}..{high} is empty"), "write the lower bound first")))
            }
            SortExpr::Range(low, high, _) => Ok(Sort::new(&format!("{low}..{high}"), Shape::Range(*low, *high))),
            SortExpr::Enumeration(..) => Err(Some(
                error("an enumeration needs a name".to_owned(), "not allowed here")
                    .help("declare it: `sort Name = {...};`"),
            )),
            SortExpr::Named(name, parts) => {
                let parts: Vec<Sort> = parts.iter().map(|part| self.sort(part, errors)).collect::<Option<_>>()?;
                match (&*name.text, &parts[..], self.get(&name.text)) {
                    _ if parts.iter().any(|part| depth(part) >= DEEPEST_SORT) => {
                        Err(Some(error(format!("sets and maps nest at most {DEEPEST_SORT} deep"), "nested deeper")))
                    }
                    ("Loc", [], _) => Ok(self.loc.clone()),
                    ("Bool", [], _) => Ok(self.bool.clone()),
                    ("Msg", [], _) => Err(Some(
                        error("`Msg` is not a sort".to_owned(), "messages are no values")
                            .help("write a summand for each message name, with a `sum` over its arguments"),
                    )),
                    (_, [], Some(Meaning::Sort(sort))) => Ok(sort.clone()),
                    ("set", [element], _) => {
                        Ok(Sort::new(&format!("set({})", element.name), Shape::Set(element.clone())))
                    }
                    ("map", [key, value], _) => Ok(Sort::new(
                        &format!("map({}, {})", key.name, value.name),
                        Shape::Map(key.clone(), value.clone()),
                    )),
                    (_, [_, ..], _) | ("set" | "map", _, None) => Err(Some(
                        error("this is no sort".to_owned(), "here")
                            .help("the sorts with arguments are `set(S)` and `map(K, V)`"),
                    )),
                    _ => Err(self.misused(
                        name,
                        "sort",
                        self.names(|meaning| matches!(meaning, Meaning::Sort(_))).chain(["Loc", "Bool"]),
                    )),
                }
            }
        };
        result.map_err(|error| errors.extend(error)).ok()
    }
}

fn depth(sort: &Sort) -> usize {
    match &*sort.shape {
        Shape::Set(element) => 1 + depth(element),
        Shape::Map(key, value) => 1 + depth(key).max(depth(value)),
        _ => 0,
    }
}

pub fn keyword(kind: Kind) -> &'static str {
    match kind {
        Kind::Process => "proc",
        Kind::Network => "net",
        Kind::Specification => "spec",
    }
}

pub fn size_text(size: u128) -> String {
    if size == u128::MAX { "more than 10^38".to_owned() } else { grouped(size) }
}

struct Declarer<'a, 'e> {
    scope: Scope<'a>,
    signature: Signature,
    errors: &'e mut Vec<Diagnostic>,
    pending_sorts: FxIndexMap<Rc<str>, &'a SortExpr>,
    messages: u128,
}

impl<'a> Declarer<'a, '_> {
    /// Whether the name was free. It is pending until `mean` is called.
    fn claim(&mut self, name: &Ident, what: &'static str) -> bool {
        let first = self.scope.names.entry(Rc::clone(&name.text)).or_insert((Meaning::Pending(what), name.span)).1;
        let error = check_not_built_in(name).or((first != name.span).then(|| defined_twice(name, first)));
        error.map(|error| self.errors.push(error)).is_none()
    }

    fn mean(&mut self, name: &Ident, meaning: Meaning) {
        if let Some(entry) = self.scope.names.get_mut(&name.text).filter(|(_, span)| *span == name.span) {
            entry.0 = meaning;
        }
    }

    fn claim_names(&mut self, item: &'a ItemKind) {
        match item {
            ItemKind::Locations(names) => names.iter().for_each(|name| self.address(name)),
            ItemKind::Sort(name, SortExpr::Enumeration(constants, _)) => {
                let first = self.signature.constants.len() as u32;
                let sort = Sort::new(&name.text, Shape::Enumeration(first..first + constants.len() as u32));
                self.claim(name, A_SORT);
                self.mean(name, Meaning::Sort(sort.clone()));
                for (index, constant) in (first..).zip(constants) {
                    self.claim(constant, "a value");
                    self.mean(constant, Meaning::Constant(Value::Constant(index), sort.clone()));
                    self.signature.constants.push(Rc::clone(&constant.text));
                }
            }
            ItemKind::Sort(name, expr) => {
                if self.claim(name, A_SORT) {
                    self.pending_sorts.insert(Rc::clone(&name.text), expr);
                }
            }
            ItemKind::Messages(families) => families.iter().for_each(|(name, _)| _ = self.claim(name, "a message")),
            ItemKind::Actions(families) => families.iter().for_each(|(name, _)| _ = self.claim(name, "an action")),
            ItemKind::Definition(definition) => _ = self.claim(&definition.name, "a definition"),
            ItemKind::Import(_) | ItemKind::Lemma(_) | ItemKind::Broken(_) => {}
        }
    }

    fn address(&mut self, name: &Ident) {
        let count = self.signature.addresses.len();
        if !self.claim(name, "an address") || count > limits::ADDRESSES {
            return;
        }
        if count == limits::ADDRESSES {
            let message = format!("a script may declare at most {} addresses", limits::ADDRESSES);
            self.errors.push(Diagnostic::error(message).at(name.span, "this is one too many"));
        }
        self.mean(name, Meaning::Constant(Value::Address(Address(count as u8)), self.scope.loc.clone()));
        self.signature.addresses.push(Rc::clone(&name.text));
    }

    /// Defines a sort after those that it is made of.
    fn define_sort(&mut self, name: &Rc<str>) {
        let Some(expr) = self.pending_sorts.swap_remove(name) else { return };
        let mut parts = vec![expr];
        while let Some(part) = parts.pop() {
            if let SortExpr::Named(other, arguments) = part {
                deep(|| self.define_sort(&other.text));
                parts.extend(arguments);
            }
        }
        let sort = self.scope.sort(expr, self.errors);
        self.scope.names[name].0 =
            sort.map_or(Meaning::Broken, |sort| Meaning::Sort(Sort { name: Rc::clone(name), ..sort }));
    }

    fn family<'s>(&mut self, name: &Ident, sorts: impl Iterator<Item = &'s SortExpr>) -> Option<Family> {
        let parameters: Vec<Option<Sort>> = sorts.map(|sort| self.scope.sort(sort, self.errors)).collect();
        Some(Family { name: Rc::clone(&name.text), parameters: parameters.into_iter().collect::<Option<_>>()? })
    }

    /// Hiding an address inside a set or a map has no meaning in the theory.
    fn simple_family(&mut self, name: &Ident, sorts: &[SortExpr]) -> Option<Family> {
        let family = self.family(name, sorts.iter())?;
        let Some(index) = family.parameters.iter().position(|sort| depth(sort) > 0) else { return Some(family) };
        let error = Diagnostic::error("a message or an action cannot carry a set or a map")
            .at(sorts[index].span(), "not a simple sort");
        self.errors
            .push(error.help("sets and maps are for the parameters of definitions; send the members one by one"));
        None
    }

    fn define_families(&mut self, item: &'a ItemKind) {
        match item {
            ItemKind::Messages(families) => families.iter().for_each(|(name, sorts)| self.message(name, sorts)),
            ItemKind::Actions(families) => {
                for (name, sorts) in families {
                    if let Some(family) = self.simple_family(name, sorts) {
                        self.mean(name, Meaning::Action(self.signature.actions.len()));
                        self.signature.actions.push(family);
                    }
                }
            }
            ItemKind::Definition(definition) => {
                if let Some(family) =
                    self.family(&definition.name, definition.parameters.iter().map(|parameter| &parameter.sort))
                {
                    self.mean(&definition.name, Meaning::Definition(self.scope.definitions.len()));
                    self.scope.definitions.push(definition);
                    self.signature.definitions.push((definition.kind, family));
                }
            }
            _ => {}
        }
    }

    fn message(&mut self, name: &Ident, sorts: &[SortExpr]) {
        let Some(family) = self.simple_family(name, sorts) else { return };
        let size = family
            .parameters
            .iter()
            .map(|sort| sort.size(self.signature.addresses.len() + 1))
            .fold(1, u128::saturating_mul);
        let total = self.messages.saturating_add(size);
        if total > limits::MESSAGES {
            let message =
                format!("there would be {} messages, and the limit is {}", size_text(total), grouped(limits::MESSAGES));
            let error = Diagnostic::error(message).at(name.span, format!("this stands for {}", size_text(size)));
            return self.errors.push(error.help("every node must drop or receive each message; use smaller sorts"));
        }
        self.messages = total;
        let index = self.signature.message_families().len();
        self.mean(name, Meaning::Message(index));
        self.signature.declare_message(family);
    }
}
