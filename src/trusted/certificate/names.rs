//! Looking up the names in a certificate in the script in hand, and reading its values.

use super::format::{Call, Datum};
use crate::support::stop::Stop;
use crate::trusted::term::data::sorted;
use crate::trusted::term::{Address, Declarations, Family, Instance, Link, Value};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Why a record cannot be used.
#[derive(Clone)]
pub struct Flaw(pub Rc<str>);

pub type Checked<T> = Result<T, Flaw>;

impl From<String> for Flaw {
    fn from(reason: String) -> Flaw {
        Flaw(reason.into())
    }
}

impl From<&str> for Flaw {
    fn from(reason: &str) -> Flaw {
        Flaw(reason.into())
    }
}

impl From<Stop> for Flaw {
    fn from(stop: Stop) -> Flaw {
        match stop {
            Stop::Invalid(error) | Stop::Limit(error, _) => error.message.into(),
            Stop::Growth(_) => "the states never end".into(),
            Stop::Rejected(rejection) => rejection.to_string().into(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Declared {
    Address,
    Constructor,
    Action,
    Definition,
}

pub struct Names<'a> {
    declarations: &'a Declarations,
    /// What each name is, and its number among its like.
    names: FxHashMap<&'a str, (Declared, usize)>,
}

impl<'a> Names<'a> {
    pub fn new(declarations: &'a Declarations) -> Names<'a> {
        let mut names = FxHashMap::from_iter([("?", (Declared::Address, usize::from(Address::UNKNOWN.0)))]);
        let mut add = |declared: Declared, list: Vec<&'a str>| {
            names.extend(list.into_iter().zip((0..).map(|index| (declared, index))))
        };
        add(Declared::Address, declarations.addresses.iter().map(|name| &**name).collect());
        add(Declared::Constructor, declarations.constructors.iter().map(|family| &*family.name).collect());
        add(Declared::Action, declarations.actions.iter().map(|family| &*family.name).collect());
        add(Declared::Definition, declarations.definitions.iter().map(|(_, family)| &*family.name).collect());
        Names { declarations, names }
    }

    pub fn is(&self, name: &str, declared: Declared) -> bool {
        self.names.get(name).is_some_and(|(own, _)| *own == declared)
    }

    pub fn number(&self, name: &str, declared: Declared, what: &str) -> Checked<usize> {
        let found = self.names.get(name).filter(|(own, _)| *own == declared);
        found.map(|&(_, number)| number).ok_or_else(|| missing(what, name))
    }

    pub fn message_family(&self, name: &str) -> Checked<usize> {
        let family = self.number(name, Declared::Constructor, "message")?;
        if family < self.declarations.message_names { Ok(family) } else { Err(missing("message", name)) }
    }

    pub fn address(&self, name: &str) -> Checked<Address> {
        Ok(Address(self.number(name, Declared::Address, "address")? as u8))
    }

    /// A link between declared addresses.
    pub fn link(&self, from: &str, to: &str) -> Checked<Link> {
        let link = Link { from: self.address(from)?, to: self.address(to)? };
        if link.from.is_known() && link.to.is_known() { Ok(link) } else { Err("a topology has no links of `?`".into()) }
    }

    pub fn message(&self, (name, data): &Call) -> Checked<Instance> {
        let family = self.message_family(name)?;
        self.instance(family, &self.declarations.constructors[family], data)
    }

    pub fn action(&self, (name, data): &Call) -> Checked<Instance> {
        let family = self.number(name, Declared::Action, "action")?;
        self.instance(family, &self.declarations.actions[family], data)
    }

    pub fn definition(&self, (name, data): &Call) -> Checked<Instance> {
        let family = self.number(name, Declared::Definition, "definition")?;
        self.instance(family, &self.declarations.definitions[family].1, data)
    }

    pub fn values(&self, data: &[Datum]) -> Checked<Vec<Value>> {
        data.iter().map(|datum| self.value(datum)).collect()
    }

    fn value(&self, datum: &Datum) -> Checked<Value> {
        Ok(match datum {
            Datum::Bool(truth) => Value::Bool(*truth),
            Datum::Number(number) => Value::Int(*number),
            Datum::Name(name) if self.is(name, Declared::Address) => Value::Address(self.address(name)?),
            Datum::Name(name) => self.built(name, &[])?,
            Datum::Built { built: (name, fields) } => self.built(name, fields)?,
            Datum::List { list } => Value::List(self.values(list)?.into()),
            Datum::Set { set } => Value::Set(sorted(self.values(set)?)),
            Datum::Map { map } => {
                let entries = map.iter().map(|(key, value)| Ok((self.value(key)?, self.value(value)?)));
                Value::map(entries.collect::<Checked<Vec<(Value, Value)>>>()?)
            }
        })
    }

    fn built(&self, name: &str, fields: &[Datum]) -> Checked<Value> {
        let constructor = self.number(name, Declared::Constructor, "value")?;
        let instance = self.instance(constructor, &self.declarations.constructors[constructor], fields)?;
        Ok(Value::built(constructor as u32, instance.arguments.to_vec()))
    }

    fn instance(&self, index: usize, family: &Family, data: &[Datum]) -> Checked<Instance> {
        let arguments = self.values(data)?;
        let fit = family.parameters.iter().zip(&arguments).all(|(sort, value)| sort.contains(value));
        if arguments.len() != family.parameters.len() || !fit {
            return Err(format!(
                "in the script, `{}` does not take the arguments that the certificate gives it",
                family.name
            )
            .into());
        }
        Ok(Instance { family: index, arguments: arguments.into() })
    }
}

fn missing(what: &str, name: &str) -> Flaw {
    format!("the script has no {what} `{}`", name.escape_debug()).into()
}
