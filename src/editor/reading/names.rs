//! The names that a script declares or binds, and where each is used.

use crate::script::inspection::Inspection;
use crate::support::diagnostic::Span;
use crate::trusted::term::{FxIndexSet, Kind, Shape};
use crate::trusted::theory::Type;
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Address,
    Sort,
    Constructor,
    Field,
    Message,
    Action,
    Constant,
    Function,
    Prop,
    Definition(Kind),
    Lemma,
    Variable(Binding),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Binding {
    pub scope: Span,
    pub values: Values,
}

/// Where the text says what a variable stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Values {
    Networks,
    /// Those of `acyclic`.
    Addresses,
    Sort(Span),
    Collection(Span),
    Let {
        sort: Option<Span>,
        value: Span,
    },
}

pub struct Symbol {
    pub name: Rc<str>,
    pub role: Role,
    /// Of the name.
    pub span: Span,
    /// The item, or the part of it that declares this name.
    pub declaration: Span,
}

#[derive(Default)]
pub struct Names {
    /// A variable comes after those in whose scope it is bound.
    pub symbols: Vec<Symbol>,
    /// With indices into `symbols`. The `x` of `l.x` is a use of each process's parameter of that name.
    pub uses: Vec<(Span, usize)>,
    /// The named fields or parameters, by the name of what takes them.
    pub(super) fields: FxHashMap<Rc<str>, Vec<usize>>,
    pub(super) process_parameters: Vec<usize>,
}

impl Names {
    /// The symbols that are declared or used at the cursor, each with the place of its name there.
    pub fn at(&self, cursor: Span) -> Vec<(Span, usize)> {
        let declared = self.symbols.iter().enumerate().map(|(index, symbol)| (symbol.span, index));
        declared.chain(self.uses.iter().copied()).filter(|(span, _)| span.holds(cursor)).collect()
    }

    /// What a call of this name may give by name.
    pub fn parameters_of(&self, callee: &str) -> &[usize] {
        self.fields.get(callee).map_or(&[], Vec::as_slice)
    }

    /// The symbols that may follow a value of this type and a dot.
    pub fn fields_of(&self, inspection: &Inspection, owner: &Type) -> Vec<usize> {
        let Type::Built(sort) = owner else {
            return if *owner == Type::Loc { self.process_parameters.clone() } else { Vec::new() };
        };
        let Shape::Constructors(own) = &*sort.shape else { return Vec::new() };
        let mut fields: FxIndexSet<usize> = FxIndexSet::default();
        for constructor in own.clone() {
            let name = &*inspection.declarations.constructors[constructor as usize].name;
            fields.extend(self.fields.get(name).into_iter().flatten());
        }
        fields.into_iter().collect()
    }
}
