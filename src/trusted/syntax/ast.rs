//! The spanned tree. Terms, data and labels share one expression grammar; `theory` tells them apart,
//! where it can say what was expected. Expressions live in one arena, so dropping a deep one is flat.

use crate::support::diagnostic::Span;
use crate::trusted::term::Kind;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct Ident {
    pub text: Rc<str>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExprId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Parallel,
    LeftMerge,
    CommunicationMerge,
    Minus,
    Times,
    Modulo,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
    Implies,
    Is,
    /// `low..high`, in a sort.
    Range,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arrow {
    pub up: bool,
    pub multi_hop: bool,
}

/// What stands between two commas inside braces.
#[derive(Clone, Copy, Debug)]
pub enum Entry {
    Bare(ExprId),
    Link(ExprId, Arrow, ExprId),
    Maplet(ExprId, ExprId),
}

#[derive(Clone, Debug)]
pub enum Expr {
    Number(i64),
    Unknown,
    /// A name, with its arguments if it has any.
    Call(Ident, Vec<ExprId>),
    /// `name: value`, among the arguments of a call.
    Named(ExprId, ExprId),
    Pair(ExprId, ExprId),
    Braces(Vec<Entry>),
    Deploy(ExprId, ExprId),
    Prefix(ExprId, ExprId),
    Restrict(ExprId, ExprId),
    Plus(Vec<ExprId>),
    /// With the place of the operator.
    Binary(Binary, Span, ExprId, ExprId),
    Not(ExprId),
    Negate(ExprId),
    List(Vec<ExprId>),
    /// A member or a maplet, for all values that meet the condition.
    Comprehension(Entry, Vec<Ranging>, Option<ExprId>),
    Binder(Binder, Vec<Ranging>, ExprId),
    /// With its condition, if it has one.
    Par(Vec<Ranging>, Option<ExprId>, ExprId),
    /// Its two variables, and then the relation and any further arguments.
    Acyclic([Ident; 2], Vec<ExprId>),
    /// `let name: sort = value in body`, where the sort is optional.
    Let(Variable, ExprId, ExprId),
    Rec(Ident, ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binder {
    Sum,
    Forall,
    Exists,
}

/// A variable of a binder: `x: S` or `x in c`.
#[derive(Clone, Debug)]
pub struct Ranging {
    pub name: Ident,
    pub domain: Domain,
}

#[derive(Clone, Copy, Debug)]
pub enum Domain {
    Sort(ExprId),
    Collection(ExprId),
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Ident,
    pub sort: ExprId,
}

/// A name whose sort may be left out.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Ident,
    pub sort: Option<ExprId>,
}

/// A constructor, a message or an action, with the sorts of its fields and any names for them.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Ident,
    pub fields: Vec<(Option<Ident>, ExprId)>,
}

/// A `fun`, which has a result; a `prop`; or a `const`, which has no parameters.
#[derive(Clone, Debug)]
pub struct Function {
    pub kind: FunctionKind,
    pub name: Ident,
    pub parameters: Vec<Parameter>,
    pub result: Option<ExprId>,
    pub body: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    Const,
    Fun,
    Prop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `=`
    Rooted,
    /// `~`
    Branching,
    /// `=` or `~` `under lossy`, once the lemma is checked. No theorem is about it.
    Lossy { rooted: bool },
    /// `<=`
    Refines,
    /// `|=`
    Satisfies,
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub variables: Vec<Variable>,
    pub left: ExprId,
    pub relation: Relation,
    pub negated: bool,
    pub right: ExprId,
    pub under: Vec<ExprId>,
    pub span: Span,
}

impl Claim {
    pub fn is_positive_equation(&self) -> bool {
        !self.negated && self.under.is_empty() && matches!(self.relation, Relation::Rooted | Relation::Branching)
    }

    /// `lossy` is all that an equation may assume.
    pub fn is_lossy_equation(&self) -> bool {
        !self.under.is_empty() && matches!(self.relation, Relation::Rooted | Relation::Branching)
    }

    pub fn is_positive_refinement(&self) -> bool {
        !self.negated && self.relation == Relation::Refines
    }
}

#[derive(Clone, Debug)]
pub enum Proof {
    Automatic,
    By(Vec<Ident>),
    Chain(ExprId, Vec<ChainStep>),
}

#[derive(Clone, Debug)]
pub struct ChainStep {
    /// Written with `=`, not `~`.
    pub rooted: bool,
    pub term: ExprId,
    pub by: Option<Vec<Ident>>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub kind: Kind,
    pub name: Ident,
    pub parameters: Vec<Parameter>,
    pub body: ExprId,
}

#[derive(Clone, Debug)]
pub struct Lemma {
    pub name: Ident,
    pub claim: Claim,
    pub proof: Proof,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Import(Ident),
    Locations(Vec<Ident>),
    Sort(Ident, ExprId),
    Constructors(Ident, Vec<Constructor>),
    Messages(Vec<Constructor>),
    Actions(Vec<Constructor>),
    Function(Function),
    Definition(Definition),
    Lemma(Box<Lemma>),
    /// An item with a syntax error, and the names that it may have meant to declare.
    Broken(Vec<Ident>),
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

/// An item of `axioms/*.rcnt`.
#[derive(Clone, Debug)]
pub enum TableItem {
    Variables(Vec<Ident>, Ident),
    /// A rule without an equation is built into the kernel.
    Rule {
        name: Ident,
        tags: Vec<Ident>,
        equation: Option<(Claim, Option<ExprId>)>,
        span: Span,
    },
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<(Expr, Span, u32)>,
    /// The first expression that is nested beyond the limit.
    pub too_deep: Option<Span>,
}

impl Tree {
    pub fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        let depth = 1 + expr.children().into_iter().map(|child| self.nodes[child.0 as usize].2).max().unwrap_or(0);
        if depth > crate::support::limits::NESTING {
            self.too_deep.get_or_insert(span);
        }
        self.nodes.push((expr, span, depth));
        ExprId(self.nodes.len() as u32 - 1)
    }

    /// `left + right`. A long sum stays one flat node.
    pub fn plus(&mut self, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let below = self.nodes[right.0 as usize].2 + 1;
        if let (Expr::Plus(parts), old_span, depth) = &mut self.nodes[left.0 as usize] {
            parts.push(right);
            (*old_span, *depth) = (span, below.max(*depth));
            return left;
        }
        self.add(Expr::Plus(vec![left, right]), span)
    }

    /// One `let` for each binding, the first outermost.
    pub fn lets(&mut self, bindings: Vec<(Variable, ExprId)>, mut body: ExprId, span: Span) -> ExprId {
        for (index, (variable, value)) in bindings.into_iter().enumerate().rev() {
            let own = if index == 0 { span } else { variable.name.span.to(span) };
            body = self.add(Expr::Let(variable, value, body), own);
        }
        body
    }

    pub fn expr(&self, id: ExprId) -> &Expr {
        &self.nodes[id.0 as usize].0
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.nodes[id.0 as usize].1
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }
}

impl Entry {
    pub fn parts(self) -> Vec<ExprId> {
        match self {
            Entry::Bare(only) => vec![only],
            Entry::Link(first, _, second) | Entry::Maplet(first, second) => vec![first, second],
        }
    }
}

impl Ranging {
    pub fn collection(&self) -> Option<ExprId> {
        if let Domain::Collection(collection) = self.domain { Some(collection) } else { None }
    }

    pub fn span(&self, tree: &Tree) -> Span {
        let (Domain::Sort(domain) | Domain::Collection(domain)) = self.domain;
        self.name.span.to(tree.span(domain))
    }
}

impl ItemKind {
    /// Whether it declares something of this name that can take arguments.
    pub fn declares_call(&self, name: &str) -> bool {
        match self {
            ItemKind::Constructors(_, all) | ItemKind::Messages(all) | ItemKind::Actions(all) => {
                all.iter().any(|own| *own.name.text == *name)
            }
            ItemKind::Function(Function { name: own, .. }) | ItemKind::Definition(Definition { name: own, .. }) => {
                *own.text == *name
            }
            _ => false,
        }
    }
}

impl Expr {
    /// Sorts and the names of arguments are not among them.
    pub fn children(&self) -> Vec<ExprId> {
        let collections = |all: &[Ranging]| -> Vec<ExprId> { all.iter().filter_map(Ranging::collection).collect() };
        match self {
            Expr::Number(_) | Expr::Unknown => Vec::new(),
            Expr::Call(_, parts) | Expr::Plus(parts) | Expr::List(parts) | Expr::Acyclic(_, parts) => parts.clone(),
            Expr::Braces(entries) => entries.iter().flat_map(|entry| entry.parts()).collect(),
            Expr::Comprehension(entry, variables, condition) => {
                [entry.parts(), collections(variables), Vec::from_iter(*condition)].concat()
            }
            Expr::Binder(_, variables, body) => [collections(variables), vec![*body]].concat(),
            Expr::Par(variables, condition, body) => {
                [collections(variables), Vec::from_iter(*condition), vec![*body]].concat()
            }
            Expr::Pair(first, second)
            | Expr::Deploy(first, second)
            | Expr::Prefix(first, second)
            | Expr::Restrict(first, second)
            | Expr::Let(_, first, second)
            | Expr::Binary(_, _, first, second) => vec![*first, *second],
            Expr::Not(only) | Expr::Negate(only) | Expr::Named(_, only) | Expr::Rec(_, only) => vec![*only],
        }
    }
}
