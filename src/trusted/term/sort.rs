//! Sorts, and how many values they have.

use super::data::Value;
use crate::support::limits::LISTED_ITEMS;
use crate::support::stop::{Result, Stop};
use crate::support::wording::grouped;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Bool,
    Loc,
    /// Both bounds are included.
    Range(i64, i64),
    Nat,
    Int,
    /// Indices into `Declarations::constructors`.
    Constructors(Range<u32>),
    /// With the most items that it holds, if it has a bound.
    List(Sort, Option<usize>),
    Set(Sort),
    Map(Sort, Sort),
}

/// Two sorts are equal if they have the same values, whatever their names.
#[derive(Clone, Debug)]
pub struct Sort {
    pub name: Arc<str>,
    pub shape: Arc<Shape>,
    pub size: Size,
    /// How many sorts lie around its innermost part.
    pub depth: usize,
    /// The highest bound of a list in it.
    pub longest_list: usize,
    /// It has no `Nat`, no `Int` and no list without a bound in it.
    pub is_bounded: bool,
    /// How many fields it takes, at most, to build its first value. Records of records can make even that one huge.
    pub first_fields: usize,
}

/// A number of values, or `u128::MAX` if there are more, which is past every limit on listing.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    /// As `sum` counts them: `?` stands only inside messages.
    pub listed: u128,
    /// With `?` as one more address, as in the fields of a message.
    pub with_unknown: u128,
}

/// The declaration of a constructor, a message, an action, a function or a definition.
#[derive(Clone, Debug, Default)]
pub struct Family {
    pub name: Arc<str>,
    pub parameters: Vec<Sort>,
    /// Beside `parameters`.
    pub names: Vec<Option<Arc<str>>>,
}

impl PartialEq for Sort {
    fn eq(&self, other: &Sort) -> bool {
        self.shape == other.shape
    }
}

impl Eq for Sort {}

impl Size {
    const ENDLESS: Size = Size { listed: u128::MAX, with_unknown: u128::MAX };

    fn of(count: u128) -> Size {
        Size { listed: count, with_unknown: count }
    }

    pub fn count(self, with_unknown: bool) -> u128 {
        if with_unknown { self.with_unknown } else { self.listed }
    }

    fn with(self, other: Size, combine: impl Fn(u128, u128) -> u128) -> Size {
        Size {
            listed: combine(self.listed, other.listed),
            with_unknown: combine(self.with_unknown, other.with_unknown),
        }
    }
}

impl Family {
    pub fn size(&self) -> Size {
        self.parameters.iter().fold(Size::of(1), |size, sort| size.with(sort.size, u128::saturating_mul))
    }

    /// As for a sort.
    pub fn first_fields(&self) -> usize {
        self.parameters.iter().map(|sort| sort.first_fields).fold(self.parameters.len(), usize::saturating_add)
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|own| own.as_deref() == Some(name))
    }
}

impl Sort {
    fn new(name: &str, shape: Shape, size: Size) -> Sort {
        Sort {
            name: name.into(),
            shape: Arc::new(shape),
            size,
            depth: 0,
            longest_list: 0,
            is_bounded: true,
            first_fields: 0,
        }
    }

    /// The sort, with what it takes over from the sorts that it is made of.
    fn made_of<'a>(mut self, parts: impl IntoIterator<Item = &'a Sort>) -> Sort {
        for part in parts {
            self.depth = self.depth.max(part.depth + 1);
            self.longest_list = self.longest_list.max(part.longest_list);
            self.is_bounded &= part.is_bounded;
        }
        self
    }

    pub fn nat() -> Sort {
        Sort { is_bounded: false, ..Sort::new("Nat", Shape::Nat, Size::ENDLESS) }
    }

    pub fn int() -> Sort {
        Sort { is_bounded: false, ..Sort::new("Int", Shape::Int, Size::ENDLESS) }
    }

    pub fn bool() -> Sort {
        Sort::new("Bool", Shape::Bool, Size::of(2))
    }

    pub fn loc(addresses: usize) -> Sort {
        Sort::new("Loc", Shape::Loc, Size { listed: addresses as u128, with_unknown: addresses as u128 + 1 })
    }

    pub fn range(low: i64, high: i64) -> Sort {
        Sort::new(&format!("{low}..{high}"), Shape::Range(low, high), Size::of(u128::from(high.abs_diff(low)) + 1))
    }

    /// `families` are the constructors from number `first` on.
    pub fn constructors(name: &str, first: u32, families: &[Family]) -> Sort {
        let size = families.iter().fold(Size::of(0), |size, family| size.with(family.size(), u128::saturating_add));
        let shape = Shape::Constructors(first..first + families.len() as u32);
        let mut first_fields = 0;
        for family in families {
            first_fields = family.first_fields().saturating_add(first_fields);
            if family.size().listed > 0 {
                break;
            }
        }
        let fields = families.iter().flat_map(|family| &family.parameters);
        Sort { first_fields, ..Sort::new(name, shape, size) }.made_of(fields)
    }

    pub fn messages(families: &[Family]) -> Sort {
        let sort = Sort::constructors("Msg", 0, families);
        Sort { size: Size::of(sort.size.with_unknown), ..sort }
    }

    pub fn list(item: Sort, most: usize) -> Sort {
        let lists = |items: u128, most: u128| match items {
            0 | 1 => items * most + 1,
            _ => (0..=most.min(128)).map(|length| power(items, length)).fold(0, u128::saturating_add),
        };
        let size = item.size.with(Size::of(most as u128), lists);
        let sort = Sort::new(&format!("list({}, {most})", item.name), Shape::List(item.clone(), Some(most)), size);
        Sort { longest_list: most, ..sort }.made_of([&item])
    }

    pub fn unbounded_list(item: Sort) -> Sort {
        let size = item.size.with(Size::ENDLESS, |items, endless| if items == 0 { 1 } else { endless });
        let sort = Sort::new(&format!("list({})", item.name), Shape::List(item.clone(), None), size);
        Sort { is_bounded: false, ..sort }.made_of([&item])
    }

    pub fn set(member: Sort) -> Sort {
        let size = Size::of(2).with(member.size, power);
        Sort::new(&format!("set({})", member.name), Shape::Set(member.clone()), size).made_of([&member])
    }

    pub fn map(key: Sort, value: Sort) -> Sort {
        let size = value.size.with(key.size, |values, keys| power(values.saturating_add(1), keys));
        let name = format!("map({}, {})", key.name, value.name);
        Sort::new(&name, Shape::Map(key.clone(), value.clone()), size).made_of([&key, &value])
    }

    /// Whether its values cannot be listed for want of a bound. `list(Nat, 0)` has but one.
    pub fn is_endless(&self) -> bool {
        !self.is_bounded && self.size.listed == u128::MAX
    }

    /// Never false for a sort that does.
    pub fn may_hold_addresses(&self) -> bool {
        self.depth > 0 || *self.shape == Shape::Loc
    }

    pub fn contains(&self, value: &Value) -> bool {
        self.misfit(value).is_none()
    }

    /// The innermost part of `value` that is outside its part of the sort, with that part of the sort.
    pub fn misfit<'a>(&'a self, value: &'a Value) -> Option<(&'a Sort, &'a Value)> {
        let fits = match (&*self.shape, value) {
            (Shape::Bool, Value::Bool(_)) | (Shape::Loc, Value::Address(_)) => true,
            (Shape::Range(low, high), Value::Int(number)) => (low..=high).contains(&number),
            (Shape::Nat, Value::Int(number)) => *number >= 0,
            (Shape::Int, Value::Int(_)) => true,
            (Shape::Constructors(own), Value::Constant(constructor) | Value::Record(constructor, _)) => {
                own.contains(constructor)
            }
            (Shape::List(_, Some(most)), Value::List(items)) if items.len() > *most => false,
            (Shape::List(inner, _), Value::List(items)) | (Shape::Set(inner), Value::Set(items)) => {
                return items.iter().find_map(|item| inner.misfit(item));
            }
            (Shape::Map(from, to), Value::Map(entries)) => {
                return entries.iter().find_map(|(key, value)| from.misfit(key).or_else(|| to.misfit(value)));
            }
            _ => false,
        };
        (!fits).then_some((self, value))
    }

    /// Its name, with its bounds where the name does not show them.
    pub fn describe(&self) -> String {
        let definition = match &*self.shape {
            Shape::Range(low, high) => format!("{low}..{high}"),
            Shape::Nat if *self.name != *"Nat" => "Nat".to_owned(),
            Shape::Int if *self.name != *"Int" => "Int".to_owned(),
            Shape::List(item, Some(most)) => format!("list({}, {most})", item.describe()),
            Shape::List(item, None) => format!("list({})", item.describe()),
            Shape::Set(member) => format!("set({})", member.describe()),
            Shape::Map(key, value) => format!("map({}, {})", key.describe(), value.describe()),
            _ => return self.name.to_string(),
        };
        if self.name.contains(['(', '.']) { definition } else { format!("{} = {definition}", self.name) }
    }
}

/// Lists over a sort with one value are few, so a limit on the number of values does not bound their length.
pub fn require_short_lists<'a>(sorts: impl IntoIterator<Item = &'a Sort>) -> Result<()> {
    let longest = sorts.into_iter().map(|sort| sort.longest_list).max().unwrap_or(0);
    if longest <= LISTED_ITEMS {
        return Ok(());
    }
    Err(Stop::limit(
        format!("this would try lists of up to {} items, and the limit is {}", grouped(longest), grouped(LISTED_ITEMS)),
        "lower the bound of the list; if only its length matters, use a range",
    ))
}

fn power(base: u128, exponent: u128) -> u128 {
    base.saturating_pow(u32::try_from(exponent).unwrap_or(u32::MAX))
}
