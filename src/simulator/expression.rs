//! Expressions, and formulas without step operators, in the present state.
//!
//! The script is checked again with the expression beside it. The same text gives the same numbers to all names,
//! so the new code can read the states that the old one made.

use super::{Refusal, Simulator};
use crate::script::{Prover, Settings, Unloadable};
use crate::support::diagnostic::Diagnostic;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::hunt::PointReader;
use crate::trusted::property::{StateReader, deployed};
use crate::trusted::source::Sources;
use crate::trusted::term::Value;
use crate::trusted::theory::data_code::DataCode;
use crate::trusted::theory::machine::{Machine, Memory};
use crate::trusted::theory::{Extras, Input, Theory, identity};

impl Simulator {
    pub(super) fn evaluate(&mut self, text: &str) -> std::result::Result<Value, Refusal> {
        let (constants, further) = (&self.constants, &self.prover.theory.further);
        let interrupt = self.prover.kernel.terms.budget.interrupt;
        let extras = Extras { expression: Some(text), constants, further, interrupt, ..Extras::default() };
        let opened = Prover::open(as_first_read(&self.prover.sources), extras, Settings::default());
        let sources = match &opened {
            Ok(prover) => &prover.sources,
            Err(unloadable) => &unloadable.sources,
        };
        let own = &self.prover.sources;
        // A symbolic link may have come to name another file.
        let is_same = |file: u32| sources.files().nth(file as usize).is_some_and(|new| new.text == own.file(file).text);
        if !(0..own.paths().count() as u32).all(is_same) {
            let error = Diagnostic::error("the script has changed since the simulator read it");
            return Err(Stop::from(error.help("start the simulator again")).into());
        }
        let prover = opened.map_err(|unloadable| Refusal::Expression(Box::new(unloadable)))?;
        let code = prover.theory.expression.ok_or(Stop::from(Rejection::IllSorted))?;
        self.value(&prover.theory, code).map_err(|stop| {
            let errors = vec![prover.diagnose(stop, prover.theory.program.code.data.span(code))];
            Refusal::Expression(Box::new(Unloadable { sources: prover.sources, errors }))
        })
    }

    fn value(&mut self, theory: &Theory, code: DataCode) -> Result<Value> {
        let data = &theory.program.code.data;
        if data.needs(code).steps {
            let error = Diagnostic::error("the simulator looks at one state, so it takes no step operator");
            let help = "`steps` lists what can happen next; to decide this formula, state it as a lemma with `|=`";
            return Err(error.at(data.span(code), "this looks at other states").help(help).into());
        }
        let ((state, topology), terms) = (self.history.point(), &mut self.prover.kernel.terms);
        let nodes = deployed(terms, &[state])?;
        let mut memory = Memory::default();
        memory.budget.interrupt = terms.budget.interrupt;
        let mut point = PointReader { state: StateReader { terms, data, nodes: &nodes, log: None }, topology };
        Machine::new(data, &theory.program.declarations, &mut memory).reading(&mut point, 0).value(code)
    }
}

/// The script with its imports, whatever has been saved over them since.
fn as_first_read(sources: &Sources) -> Input {
    let texts = sources.paths().zip(sources.files()).map(|(path, file)| (identity(path), file.text.as_str().into()));
    Input::Unsaved(sources.paths().next().map(Into::into).unwrap_or_default(), texts.collect())
}
