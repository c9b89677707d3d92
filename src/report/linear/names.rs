//! Giving each variable a name that hides no other.

use crate::search::linear::{Process, Variable};
use crate::trusted::term::Declarations;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Names {
    /// Makes a name of the script one that the notation can write.
    spell: fn(&str) -> String,
    declared: FxHashSet<String>,
    of_variables: FxHashMap<Variable, String>,
    /// Innermost last, each with the name that the variable had before, if it was in scope already.
    scope: Vec<(Variable, Option<String>)>,
    in_scope: FxHashSet<String>,
    ever_bound: FxHashSet<String>,
}

impl Names {
    pub fn new<'t>(taken: impl IntoIterator<Item = &'t str>, spell: fn(&str) -> String) -> Names {
        let (of_variables, scope, in_scope, ever_bound) = Default::default();
        let declared = taken.into_iter().map(str::to_owned).collect();
        Names { spell, declared, of_variables, scope, in_scope, ever_bound }
    }

    /// A name for the whole text.
    pub fn declare(&mut self, wanted: &str) -> String {
        let name = self.first_free(wanted, &self.ever_bound);
        self.declared.insert(name.clone());
        name
    }

    pub fn bind(&mut self, variable: &Variable) -> String {
        self.bind_as(variable, &variable.name)
    }

    fn bind_as(&mut self, variable: &Variable, wanted: &str) -> String {
        let name = self.first_free(wanted, &self.in_scope);
        self.scope.push((variable.clone(), self.of_variables.insert(variable.clone(), name.clone())));
        self.in_scope.insert(name.clone());
        self.ever_bound.insert(name.clone());
        name
    }

    /// Declares its constants and binds its parameters. Their names tell the node, if several nodes have any.
    pub fn enter(&mut self, process: &Process, declarations: &Declarations) {
        let constants = || process.constants.iter().map(|(constant, _)| constant);
        let nodes: FxHashSet<_> = constants().chain(&process.parameters).map(|variable| variable.node).collect();
        let wanted = |variable: &Variable| match variable.node.filter(|_| nodes.len() > 1) {
            Some(node) => format!("{}_{}", variable.name, declarations.address_name(node)),
            None => variable.name.to_string(),
        };
        for constant in constants() {
            let name = self.declare(&wanted(constant));
            self.of_variables.insert(constant.clone(), name);
        }
        for parameter in &process.parameters {
            self.bind_as(parameter, &wanted(parameter));
        }
    }

    pub fn of(&self, variable: &Variable) -> &str {
        &self.of_variables[variable]
    }

    pub fn is_declared(&self, variable: &Variable) -> bool {
        self.of_variables.get(variable).is_some_and(|name| self.declared.contains(name))
    }

    pub fn depth(&self) -> usize {
        self.scope.len()
    }

    /// Ends the scopes that began after this `depth`.
    pub fn leave(&mut self, depth: usize) {
        for (variable, outer) in self.scope.drain(depth..).rev() {
            let ended = match outer {
                Some(outer) => self.of_variables.insert(variable, outer),
                None => self.of_variables.remove(&variable),
            };
            ended.map(|name| self.in_scope.remove(&name));
        }
    }

    fn first_free(&self, wanted: &str, others: &FxHashSet<String>) -> String {
        let wanted = (self.spell)(wanted);
        let (mut name, mut number) = (wanted.clone(), 0);
        while self.declared.contains(&name) || others.contains(&name) {
            number += 1;
            name = if number < 3 { name + "'" } else { format!("{wanted}'{number}") };
        }
        name
    }
}
