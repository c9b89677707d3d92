//! Checked expressions: data, and formulas, which are conditions with some more operators.

use crate::support::diagnostic::Span;
use crate::trusted::syntax::ast::{Arrow, Binary, FunctionKind};
use crate::trusted::term::{Address, Family, Sort, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DataCode(pub u32);

#[derive(Clone, Copy)]
pub struct LinkCode {
    pub from: DataCode,
    pub arrow: Arrow,
    pub to: DataCode,
}

/// A variable of `sum`, `par`, a quantifier or a comprehension. Those of one binder take the next slots, in order.
#[derive(Clone)]
pub struct Ranging {
    pub name: Arc<str>,
    pub slot: usize,
    pub domain: Domain,
    /// Of `x: S` or `x in c`.
    pub span: Span,
}

#[derive(Clone)]
pub enum Domain {
    Sort(Sort),
    /// The items of a list, the members of a set or the keys of a map. It may use the variables before it.
    Collection {
        collection: DataCode,
        /// A sort that holds them all.
        member: Sort,
    },
}

/// An action or a definition, with an argument for each parameter, in order.
pub struct Call {
    pub family: usize,
    pub arguments: Vec<DataCode>,
}

/// An item of the first argument of `abstract` or `encap`.
pub enum Selected {
    AllMessages,
    Messages(usize),
    Message(DataCode),
    Actions(usize),
    Action(Call),
}

/// A value without parts, which threads can share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Bool(bool),
    Int(i64),
    Address(Address),
    Constant(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Not,
    Negate,
    /// Of two or more operands.
    Min,
    Max,
    /// `min` and `max` of one set.
    Least,
    Greatest,
    If,
    Has,
    Size,
    /// `get` on a map, and on a list. A third operand is the default.
    Get,
    Item,
    Head,
    Tail,
    Last,
    /// Its operands are the items.
    List,
    /// Its operands are the members.
    Set,
    /// Its operands are keys and values in turn.
    Map,
    Plus,
    Binary(Binary),
}

/// A named field of a sort, or a named parameter of the processes.
pub struct Field {
    pub name: Arc<str>,
    /// The constructors or definitions that have it, each with its position there.
    pub positions: Vec<(usize, usize)>,
}

/// A value of any ordered sort. After a minus sign it has to fall.
#[derive(Clone, Copy, Debug)]
pub struct RankPart {
    pub value: DataCode,
    pub falls: bool,
}

pub enum Datum {
    Literal(Scalar),
    /// A variable, counted from the outermost of its definition or function.
    Slot(usize),
    Apply(Builtin, Vec<DataCode>),
    Build(u32, Vec<DataCode>),
    Field(DataCode, Field),
    Update(DataCode, Vec<(Field, DataCode)>),
    Is(DataCode, u32),
    Call(usize, Vec<DataCode>),
    /// A value that must be in the sort.
    Within(DataCode, Sort),
    /// The value, its slot, and the body.
    Let(DataCode, usize, DataCode),
    Quantified {
        is_universal: bool,
        variables: Vec<Ranging>,
        body: DataCode,
    },
    /// Both variables range over `Loc`. The rank has only the first in scope, and is never
    /// evaluated: it is a hint for induction, and may be empty.
    Acyclic {
        variables: Box<[Ranging; 2]>,
        relation: DataCode,
        rank: Vec<RankPart>,
    },
    /// A set of keys, or with values a map.
    Collect {
        variables: Vec<Ranging>,
        condition: Option<DataCode>,
        key: DataCode,
        value: Option<DataCode>,
    },
    /// An argument of the call that the node at this address has reached.
    Read(DataCode, Field),
    At(DataCode, usize),
    Links(Vec<LinkCode>),
    Modal(Modality, Vec<StepsItem>, DataCode),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modality {
    Can,
    After,
    Possibly,
    Always,
    Inevitably,
}

/// A set of steps is the union of its items.
pub enum StepsItem {
    Any,
    Tau,
    Move,
    LinkDown,
    LinkUp,
    Selected(Selected, Span),
    Difference(Vec<StepsItem>, Vec<StepsItem>),
}

pub struct Function {
    pub kind: FunctionKind,
    pub header: Family,
    pub result: Option<Sort>,
    /// `None` until it is checked, and after an error.
    pub body: Option<DataCode>,
}

/// What an expression looks at, beside the values of its variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    pub nodes: bool,
    pub links: bool,
    pub steps: bool,
    /// Among those steps are changes of the topology.
    pub moves: bool,
}

/// An arena, in which operands come first.
#[derive(Default)]
pub struct Expressions {
    data: Vec<(Datum, Span)>,
    pub functions: Vec<Function>,
    /// The operands of `<`, `min` and their like that are addresses, or sets of them.
    pub ordered_addresses: FxHashSet<DataCode>,
    /// The sort of each `[]` and `{}`, which their code does not show.
    pub empty_collections: FxHashMap<DataCode, Sort>,
    /// Beside `data`, once `settle_needs` has run.
    needs: Vec<Needs>,
}

impl Scalar {
    pub fn value(self) -> Value {
        match self {
            Scalar::Bool(truth) => Value::Bool(truth),
            Scalar::Int(number) => Value::Int(number),
            Scalar::Address(address) => Value::Address(address),
            Scalar::Constant(constructor) => Value::Constant(constructor),
        }
    }

    pub fn of(value: &Value) -> Option<Scalar> {
        match *value {
            Value::Bool(truth) => Some(Scalar::Bool(truth)),
            Value::Int(number) => Some(Scalar::Int(number)),
            Value::Address(address) => Some(Scalar::Address(address)),
            Value::Constant(constructor) => Some(Scalar::Constant(constructor)),
            _ => None,
        }
    }
}

impl Ranging {
    /// The sort that it ranges over, unless it ranges over a collection.
    pub fn listed_sort(&self) -> Option<&Sort> {
        if let Domain::Sort(sort) = &self.domain { Some(sort) } else { None }
    }

    pub fn collection(&self) -> Option<DataCode> {
        if let Domain::Collection { collection, .. } = self.domain { Some(collection) } else { None }
    }

    /// A sort that holds all its values.
    pub fn sort(&self) -> &Sort {
        let (Domain::Sort(sort) | Domain::Collection { member: sort, .. }) = &self.domain;
        sort
    }
}

impl Field {
    pub fn position(&self, family: usize) -> Option<usize> {
        self.positions.iter().find(|(own, _)| *own == family).map(|&(_, position)| position)
    }
}

impl Needs {
    fn with(self, other: Needs) -> Needs {
        Needs {
            nodes: self.nodes || other.nodes,
            links: self.links || other.links,
            steps: self.steps || other.steps,
            moves: self.moves || other.moves,
        }
    }

    /// Whether a state alone gives it a value.
    pub fn is_data(self) -> bool {
        !self.links && !self.steps
    }
}

impl StepsItem {
    fn may_move(&self) -> bool {
        match self {
            StepsItem::Move | StepsItem::LinkDown | StepsItem::LinkUp => true,
            StepsItem::Difference(first, _) => first.iter().any(StepsItem::may_move),
            StepsItem::Any | StepsItem::Tau | StepsItem::Selected(..) => false,
        }
    }

    /// The items that name messages or actions, here and below.
    pub fn selected(items: &[StepsItem]) -> Vec<(&Selected, Span)> {
        let (mut pending, mut selected): (Vec<&StepsItem>, _) = (items.iter().collect(), Vec::new());
        while let Some(item) = pending.pop() {
            match item {
                StepsItem::Selected(own, span) => selected.push((own, *span)),
                StepsItem::Difference(first, second) => pending.extend(first.iter().chain(second)),
                _ => {}
            }
        }
        selected
    }
}

impl Datum {
    pub fn operands(&self) -> Vec<DataCode> {
        match self {
            Datum::Literal(_) | Datum::Slot(_) => Vec::new(),
            Datum::Apply(_, operands) | Datum::Build(_, operands) | Datum::Call(_, operands) => operands.clone(),
            Datum::Field(only, _)
            | Datum::Is(only, _)
            | Datum::Within(only, _)
            | Datum::Read(only, _)
            | Datum::At(only, _) => vec![*only],
            Datum::Quantified { variables, body, .. } => {
                variables.iter().filter_map(Ranging::collection).chain([*body]).collect()
            }
            Datum::Acyclic { relation, rank, .. } => {
                [*relation].into_iter().chain(rank.iter().map(|part| part.value)).collect()
            }
            Datum::Update(record, changes) => changes.iter().map(|(_, value)| *value).chain([*record]).collect(),
            Datum::Let(value, _, body) => vec![*value, *body],
            Datum::Collect { variables, condition, key, value } => {
                variables.iter().map(Ranging::collection).chain([*condition, Some(*key), *value]).flatten().collect()
            }
            Datum::Links(links) => links.iter().flat_map(|link| [link.from, link.to]).collect(),
            Datum::Modal(_, steps, body) => {
                let selected = StepsItem::selected(steps).into_iter();
                selected.flat_map(|(item, _)| item.expressions()).chain([*body]).collect()
            }
        }
    }
}

impl Expressions {
    pub fn add(&mut self, datum: Datum, span: Span) -> DataCode {
        self.data.push((datum, span));
        DataCode(self.data.len() as u32 - 1)
    }

    pub fn datum(&self, code: DataCode) -> &Datum {
        &self.data[code.0 as usize].0
    }

    pub fn span(&self, code: DataCode) -> Span {
        self.data[code.0 as usize].1
    }

    pub fn needs(&self, code: DataCode) -> Needs {
        self.needs[code.0 as usize]
    }

    pub fn numbers(&self) -> Vec<i64> {
        let number =
            |(datum, _): &(Datum, Span)| if let Datum::Literal(Scalar::Int(own)) = datum { Some(*own) } else { None };
        self.data.iter().filter_map(number).collect()
    }

    /// The expressions and all their operands, without the bodies of the functions that they call.
    pub fn with_operands(&self, mut codes: Vec<DataCode>) -> Vec<DataCode> {
        let mut index = 0;
        while let Some(&code) = codes.get(index) {
            codes.extend(self.datum(code).operands());
            index += 1;
        }
        codes
    }

    /// The slots below `bound` that the expressions use, ascending.
    pub fn slots_below(&self, codes: Vec<DataCode>, bound: usize) -> Vec<usize> {
        let slot = |code: DataCode| if let Datum::Slot(slot) = self.datum(code) { Some(*slot) } else { None };
        let mut slots: Vec<usize> = self.with_operands(codes).into_iter().filter_map(slot).collect();
        slots.retain(|&slot| slot < bound);
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// A fixed point, since functions may call each other.
    pub fn settle_needs(&mut self) {
        self.needs = vec![Needs::default(); self.data.len()];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (index, (datum, _)) in self.data.iter().enumerate() {
                let own = match datum {
                    Datum::Read(..) | Datum::At(..) => Needs { nodes: true, ..Needs::default() },
                    Datum::Links(_) => Needs { links: true, ..Needs::default() },
                    Datum::Modal(_, items, _) => {
                        Needs { steps: true, moves: items.iter().any(StepsItem::may_move), ..Needs::default() }
                    }
                    Datum::Call(function, _) => {
                        self.functions[*function].body.map(|body| self.needs(body)).unwrap_or_default()
                    }
                    _ => Needs::default(),
                };
                let all = datum.operands().into_iter().fold(own, |all, operand| all.with(self.needs(operand)));
                has_changed |= std::mem::replace(&mut self.needs[index], all) != all;
            }
        }
    }
}
