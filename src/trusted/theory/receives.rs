//! Which summands of a `sum` bear on a query, so that the others need never be made.
//!
//! Each first action in the body is a *case*. A case depends on some of the variables, and a receive may
//! find some of them in the message. Two choices of values that agree on the variables of a case give it
//! the same step. So it is enough to try, for each case, all values of the variables that it needs and
//! does not find, with any one value for the rest. Every case needs the variables that a collection of the `sum`
//! uses, and tries all members of a collection, unless it finds one.

use super::code::{ActionCode, Code, Template, TermCode};
use super::data_code::{DataCode, Datum, Domain, Ranging};
use super::errors::endless;
use crate::support::limits::SUM_INSTANCES;
use crate::support::stack::deep;
use crate::support::stop::{Result, Stop};
use crate::support::wording::{grouped, size_text};
use crate::trusted::term::data::tuples;
use crate::trusted::term::{Address, Declarations, Op, Quantifiers, Value, require_short_lists};
use std::sync::Arc;

/// Past this many parts of the body and of what it calls, the `sum` is simply written out.
const MOST_VISITS: usize = 10_000;
const DEEPEST_PATTERN: usize = 32;

/// A bit for each variable of the `sum`.
type Variables = u64;

/// What the text says about a value.
#[derive(Clone, PartialEq)]
enum Pattern {
    Variable(usize),
    Built(u32, Arc<[Pattern]>),
    Unknown,
}

#[derive(PartialEq)]
struct Case {
    /// `None` if the action is no receive.
    message: Option<Pattern>,
    needs: Variables,
}

/// A value for each variable. `None` stands for each member of its collection.
pub type Choice = Vec<Option<Value>>;

pub struct Plan {
    variables: Vec<Ranging>,
    cases: Vec<Case>,
}

impl Pattern {
    fn finds_variable(&self) -> bool {
        match self {
            Pattern::Variable(_) => true,
            Pattern::Built(_, parts) => parts.iter().any(Pattern::finds_variable),
            Pattern::Unknown => false,
        }
    }

    /// Whether the value can have this pattern.
    fn bind(&self, value: &Value, found: &mut [Option<Value>]) -> bool {
        match self {
            Pattern::Variable(index) => found[*index].get_or_insert_with(|| value.clone()) == value,
            Pattern::Built(constructor, parts) => value.constructed().is_some_and(|(own, fields)| {
                own == *constructor && parts.iter().zip(fields).all(|(part, field)| part.bind(field, found))
            }),
            Pattern::Unknown => true,
        }
    }
}

impl Plan {
    /// `None` unless `sum` is a closed `sum` that finds a variable in a message. One that leads back to itself has
    /// none, so that the check that a recursion ends sees all its calls.
    pub fn new(code: &Code, sum: TermCode) -> Option<Plan> {
        let Template::Sum(binders, body) = &code.entry(sum).template else { return None };
        if binders.variables.len() > Variables::BITS as usize || !code.is_closed(sum) || code.is_on_cycle(sum) {
            return None;
        }
        let mut slots = vec![(Pattern::Unknown, 0); code.slots_in_scope(sum)];
        slots.extend((0..binders.variables.len()).map(|index| (Pattern::Variable(index), 1 << index)));
        let mut finder = Finder { code, slots, cases: Vec::new(), visits: 0, calls: Vec::new() };
        let path = binders.variables.iter().fold(0, |path, variable| path | finder.needs_of_domain(variable));
        finder.visit(*body, path)?;
        let is_useful = finder.cases.iter().any(|case| case.message.as_ref().is_some_and(Pattern::finds_variable));
        is_useful.then(|| Plan { variables: binders.variables.clone(), cases: finder.cases })
    }

    /// Enough choices of values for the receives of `message`, or without one for all other first actions.
    pub fn choices(
        &self,
        declarations: &Declarations,
        message: Option<&Value>,
        quantifiers: Quantifiers,
    ) -> Result<Vec<Choice>> {
        let mut choices = Vec::new();
        for case in &self.cases {
            let mut found = vec![None; self.variables.len()];
            let applies = match (&case.message, message) {
                (Some(pattern), Some(message)) => pattern.bind(message, &mut found),
                (pattern, message) => pattern.is_none() && message.is_none(),
            };
            if !applies {
                continue;
            }
            choices.extend(self.completions(declarations, &found, case.needs, None)?);
            // The values that do not matter to this case may be errors to another, so no address may be favoured.
            let is_spare = |index: usize| found[index].is_none() && case.needs >> index & 1 == 0;
            let has_spare_addresses =
                (0..found.len()).any(|index| is_spare(index) && self.variables[index].sort().may_hold_addresses());
            if quantifiers == Quantifiers::TryAll && has_spare_addresses {
                for address in declarations.known_addresses() {
                    choices.extend(self.completions(declarations, &found, case.needs, Some(address))?);
                }
            }
        }
        choices.sort();
        choices.dedup();
        Ok(choices)
    }

    /// A variable that is not needed takes its first value, with `spare` in the place of the first address.
    fn completions(
        &self,
        declarations: &Declarations,
        found: &[Option<Value>],
        needs: Variables,
        spare: Option<Address>,
    ) -> Result<Vec<Choice>> {
        let (mut candidates, mut count) = (Vec::new(), 1u128);
        for (index, (variable, found)) in self.variables.iter().zip(found).enumerate() {
            let Domain::Sort(sort) = &variable.domain else {
                candidates.push(vec![found.clone()]);
                continue;
            };
            let values = match found {
                Some(value) if declarations.ranges_over(sort, value) => vec![value.clone()],
                Some(_) => return Ok(Vec::new()),
                None if needs >> index & 1 == 0 => {
                    let first = declarations.some_value(sort)?;
                    Vec::from_iter(first.map(|first| first.swapped(Address(0), spare.unwrap_or(Address(0)))))
                }
                None if sort.is_endless() => {
                    let help =
                        "a variable costs nothing if it stands, as it is, in the message of each summand that needs it";
                    return Err(endless(&variable.name, sort, variable.span).help(help).into());
                }
                None => {
                    count = count.saturating_mul(sort.size.listed.max(1));
                    if count > SUM_INSTANCES {
                        return Err(too_wide(count, SUM_INSTANCES));
                    }
                    require_short_lists([sort])?;
                    declarations.values(sort)
                }
            };
            candidates.push(values.into_iter().map(Some).collect());
        }
        Ok(tuples(candidates))
    }
}

pub fn too_wide(summands: u128, limit: u128) -> Stop {
    Stop::limit(
        format!("a `sum` would list {} summands, and the limit is {}", size_text(summands), grouped(limit)),
        "a variable costs nothing if it stands, as it is, in the message of a `rcv` that starts the summand",
    )
}

/// The pattern of a value, and the variables of the `sum` that it depends on.
type Known = (Pattern, Variables);

struct Finder<'a> {
    code: &'a Code,
    /// For each variable in scope.
    slots: Vec<Known>,
    cases: Vec<Case>,
    visits: usize,
    /// The calls that are being looked into: the definition, what is known of its arguments, and the path.
    calls: Vec<(usize, Vec<Known>, Variables)>,
}

impl Finder<'_> {
    /// The conditions that lead to `term` depend on `path`.
    fn visit(&mut self, term: TermCode, path: Variables) -> Option<()> {
        self.visits = Some(self.visits + 1).filter(|&visits| visits <= MOST_VISITS)?;
        let (template, depth) = (&self.code.entry(term).template, self.slots.len());
        let mut inner_path = path;
        match template {
            Template::Plain(Op::Zero | Op::Sum, _) => {}
            Template::If(choice, _) | Template::Sense(choice, _) => inner_path |= self.describe(*choice).1,
            Template::Let(value, _) => self.slots.push(self.describe(*value)),
            Template::Sum(binders, _) => {
                for variable in &binders.variables {
                    let needs = self.needs_of_domain(variable);
                    inner_path |= needs;
                    self.slots.push((Pattern::Unknown, needs));
                }
            }
            Template::Name(call) => {
                let arguments: Vec<Known> = call.arguments.iter().map(|&argument| self.describe(argument)).collect();
                let own = (call.family, arguments.clone(), path);
                // A call that is met again inside itself has no new cases.
                if self.code.cycles[call.family].is_some() && self.calls.contains(&own) {
                    return Some(());
                }
                self.calls.push(own);
                let outer = std::mem::replace(&mut self.slots, arguments);
                deep(|| self.visit(self.code.bodies[call.family], path))?;
                self.slots = outer;
                self.calls.pop();
            }
            Template::Receive(message, _) | Template::Prefix(_, ActionCode::Receive(message), _) => {
                return self.add(term, Some(self.describe(*message).0), path);
            }
            Template::Send(..) | Template::Do(..) | Template::Prefix(..) => return self.add(term, None, path),
            // An operator on networks may give steps of either kind.
            _ => return self.add(term, None, path).and(self.add(term, Some(Pattern::Unknown), path)),
        }
        for &operand in template.operands() {
            deep(|| self.visit(operand, inner_path))?;
        }
        self.slots.truncate(depth);
        Some(())
    }

    fn add(&mut self, term: TermCode, message: Option<Pattern>, path: Variables) -> Option<()> {
        let case = Case { message, needs: path | self.needs(self.code.free_slots(term)) };
        if !self.cases.contains(&case) {
            self.cases.push(case);
        }
        Some(())
    }

    fn needs(&self, slots: Vec<usize>) -> Variables {
        slots.into_iter().fold(0, |needs, slot| needs | self.slots[slot].1)
    }

    fn needs_of_domain(&self, variable: &Ranging) -> Variables {
        self.needs(self.code.data.slots_below(Vec::from_iter(variable.collection()), variable.slot))
    }

    fn describe(&self, value: DataCode) -> Known {
        (self.pattern(value, 0), self.needs(self.code.data.slots_below(vec![value], self.slots.len())))
    }

    fn pattern(&self, value: DataCode, depth: usize) -> Pattern {
        match self.code.data.datum(value) {
            _ if depth > DEEPEST_PATTERN => Pattern::Unknown,
            Datum::Slot(slot) => self.slots[*slot].0.clone(),
            Datum::Within(inner, _) => self.pattern(*inner, depth + 1),
            Datum::Build(constructor, fields) => {
                Pattern::Built(*constructor, fields.iter().map(|&field| self.pattern(field, depth + 1)).collect())
            }
            _ => Pattern::Unknown,
        }
    }
}
