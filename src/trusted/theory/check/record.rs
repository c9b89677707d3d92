//! Type checking of fields: reading, changing, and testing for a constructor.

use super::Checker;
use super::types::Type;
use crate::support::diagnostic::Diagnostic;
use crate::support::wording::{closest, listed};
use crate::trusted::syntax::ast::{Entry, Expr, ExprId, Ident};
use crate::trusted::term::{Family, FxIndexSet, Shape, Sort};
use crate::trusted::theory::data_code::{DataCode, Datum, Field};

const MOST_NAMES_LISTED: usize = 20;

impl<'a> Checker<'a> {
    /// `record.a.b`, which the grammar reads as two prefixes.
    pub(super) fn fields(&mut self, record: ExprId, mut rest: ExprId, hint: Option<&Type>) -> Option<(Datum, Type)> {
        let (mut code, mut found) = self.infer(record, None)?;
        loop {
            let (own, later) = match *self.tree.expr(rest) {
                Expr::Prefix(own, later) => (own, Some(later)),
                _ => (rest, None),
            };
            let name = self.field_name(own)?;
            let (field, next) = match &found {
                Type::Built(sort) => self.field(sort, name)?,
                Type::Loc if self.context.is_formula => self.parameter(name, later, hint)?,
                Type::Loc => return self.outside_formula(&format!("reading `{}` from a node", name.text), name.span),
                _ => {
                    let error = Diagnostic::error(format!("{found} has no fields"));
                    return self.error(
                        error.at(name.span, "read here").at(self.code.data.span(code), format!("this is {found}")),
                    );
                }
            };
            self.note_type(name.span, &next);
            let datum = if found == Type::Loc { Datum::Read(code, field) } else { Datum::Field(code, field) };
            let Some(later) = later else { return Some((datum, next)) };
            (code, found, rest) = (self.code.data.add(datum, self.tree.span(record).to(name.span)), next, later);
        }
    }

    /// `record + {a: 1} + {b: 2}`.
    pub(super) fn update(&mut self, record: DataCode, sort: &Sort, changes: &[ExprId]) -> Option<Datum> {
        let mut checked = Vec::new();
        for &change in changes {
            let form = Diagnostic::error(format!("a `{}` is changed field by field", sort.name))
                .at(self.tree.span(change), "this names no fields")
                .help("write `record + {field: value}`");
            let Expr::Braces(entries) = self.tree.expr(change) else { return self.error(form) };
            let mut named: Vec<&Ident> = Vec::new();
            for entry in entries {
                let &Entry::Maplet(name, value) = entry else { return self.error(form) };
                let name = self.field_name(name)?;
                if let Some(first) = named.iter().find(|other| other.text == name.text) {
                    let error = Diagnostic::error(format!("the field `{}` is given twice", name.text));
                    return self.error(error.at(name.span, "again here").at(first.span, "first here"));
                }
                named.push(name);
                let field = self.field(sort, name);
                checked.push(field.and_then(|(field, wanted)| Some((field, self.expect(value, &wanted)?))));
            }
        }
        Some(Datum::Update(record, checked.into_iter().collect::<Option<_>>()?))
    }

    /// `value is constructor`.
    pub(super) fn test(&mut self, value: ExprId, constructor: ExprId) -> Option<Datum> {
        let (code, found) = self.infer(value, None)?;
        let Type::Built(sort) = &found else { return self.mismatch(value, "a value made by a constructor", &found) };
        let Some(name) = self.bare_name(constructor) else {
            let error =
                Diagnostic::error("`is` takes the name of a constructor").at(self.tree.span(constructor), "not a name");
            return self.error(error.help("to compare whole values, write `==`"));
        };
        if let Some((index, _)) = self.constructors_of(sort).find(|(_, family)| *family.name == *name.text) {
            return Some(Datum::Is(code, index as u32));
        }
        let names: Vec<&str> = self.constructors_of(sort).map(|(_, family)| &*family.name).collect();
        let error = unknown(
            format!("the sort `{}` has no constructor `{}`", sort.name, name.text),
            name,
            "constructor",
            &names,
        );
        self.error(error)
    }

    pub(super) fn bare_name(&self, expr: ExprId) -> Option<&'a Ident> {
        match self.tree.expr(expr) {
            Expr::Call(name, arguments) if arguments.is_empty() => Some(name),
            _ => None,
        }
    }

    fn field_name(&mut self, expr: ExprId) -> Option<&'a Ident> {
        let error = Diagnostic::error("expected the name of a field").at(self.tree.span(expr), "this is not a name");
        self.bare_name(expr).or_else(|| self.error(error))
    }

    pub(super) fn constructors_of(&self, sort: &Sort) -> impl Iterator<Item = (usize, &Family)> + use<'_> {
        let own = if let Shape::Constructors(own) = &*sort.shape { own.clone() } else { 0..0 };
        let all = &self.declarations.constructors;
        own.map(move |index| (index as usize, &all[index as usize]))
    }

    fn field(&mut self, sort: &Sort, name: &Ident) -> Option<(Field, Type)> {
        let position = |(index, family): (usize, &Family)| Some((index, family.position(&name.text)?));
        let positions: Vec<(usize, usize)> = self.constructors_of(sort).filter_map(position).collect();
        if let Some(&(constructor, position)) = positions.first() {
            let found = Type::of(&self.declarations.constructors[constructor].parameters[position]);
            return Some((Field { name: (*name.text).into(), positions }, found));
        }
        let names = self.constructors_of(sort).flat_map(|(_, family)| family.names.iter().flatten());
        let names: FxIndexSet<&str> = names.map(|name| &**name).collect();
        let message = format!("the sort `{}` has no field `{}`", sort.name, name.text);
        let error = unknown(message, name, "field", &Vec::from_iter(names));
        self.error(error)
    }
}

/// An error for a name that is not among the `known` ones, which it lists.
pub fn unknown(message: String, name: &Ident, what: &str, known: &[&str]) -> Diagnostic {
    let mut shown: Vec<String> = known.iter().take(MOST_NAMES_LISTED).map(|name| format!("`{name}`")).collect();
    shown.extend((known.len() > MOST_NAMES_LISTED).then(|| "more".to_owned()));
    let note = match &shown[..] {
        [] => format!("there is no named {what}"),
        [only] => format!("the only {what} is {only}"),
        _ => format!("the {what}s are {}", listed(&shown, "and")),
    };
    let error = Diagnostic::error(message).at(name.span, format!("unknown {what}")).note(note);
    error.did_you_mean(closest(&name.text, known.iter().copied()))
}
