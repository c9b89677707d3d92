//! The linear process of one node, or of one kind of node: a summand for each path of each place.

use super::draft::Draft;
use super::expression::{Expr, Head, Variable};
use super::facts::Facts;
use super::form::{Action, Change, Link, Process};
use super::reader::Frame;
use super::vocabulary::Vocabulary;
use crate::support::stop::Result;
use crate::trusted::linear::{self, Control, Network, Path, Stage, StageKind};
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{Address, FxIndexMap, FxIndexSet};

/// The parameters of such a process. Places share those that have one name and one sort.
pub struct Layout<'a> {
    words: &'a Vocabulary<'a>,
    network: &'a Network<'a>,
    control: Variable,
    parameters: Vec<Variable>,
    places: FxIndexMap<usize, Vec<Variable>>,
}

/// The starts, and the places that they lead to.
pub fn reached(words: &Vocabulary<'_>, network: &Network<'_>, starts: &[usize]) -> FxIndexSet<usize> {
    let mut places: FxIndexSet<usize> = starts.iter().map(|&start| words.places.same[start]).collect();
    let mut index = 0;
    while let Some(&place) = places.get_index(index) {
        let arrivals = network.places[place].paths.iter().flat_map(|path| &path.next);
        places.extend(arrivals.map(|arrival| words.places.same[arrival.place]));
        index += 1;
    }
    places
}

impl<'a> Layout<'a> {
    pub fn new(words: &'a Vocabulary<'a>, network: &'a Network<'a>, starts: &[usize], node: Option<Address>) -> Self {
        let control = Variable::parameter("place", &words.places.sort, node);
        let mut layout = Layout { words, network, control, parameters: Vec::new(), places: FxIndexMap::default() };
        for index in reached(words, network, starts) {
            let place = &network.places[index];
            let sorts = match place.control {
                Control::Process(definition) => words.reader.parameter_sorts(definition),
                _ => place.parameters.iter().map(|parameter| parameter.sort.clone()).collect(),
            };
            let mut own = Vec::new();
            for (parameter, sort) in place.parameters.iter().zip(&sorts) {
                let shared = layout.parameters.iter().position(|own| own.name == parameter.name && own.sort == *sort);
                if shared.is_none() {
                    layout.parameters.push(Variable::parameter(&parameter.name, sort, node));
                }
                own.push(layout.parameters[shared.unwrap_or(layout.parameters.len() - 1)].clone());
            }
            layout.places.insert(index, own);
        }
        layout
    }

    /// The changes on coming to a place, from another or from the start.
    pub fn arrival(&self, place: usize, arguments: &[Expr], from: Option<usize>) -> Result<Vec<Change>> {
        let set = |parameter: &Variable, value: Expr| Change { parameter: parameter.clone(), value, is_reset: false };
        let own = &self.places[&self.words.places.same[place]];
        let mut changes = vec![set(&self.control, self.words.places.value(place))];
        changes.extend(own.iter().zip(arguments).map(|(parameter, value)| set(parameter, value.clone())));
        for parameter in from.map_or(&self.parameters, |from| &self.places[&from]) {
            // If the sort has no values, no place with this parameter is reached.
            if !own.contains(parameter)
                && let Some(value) = self.words.program.declarations.some_value(&parameter.sort)?
            {
                changes.push(Change { is_reset: true, ..set(parameter, self.words.literal(&value, &parameter.sort)) });
            }
        }
        Ok(changes)
    }

    /// `here` is the address of the node.
    pub fn process(&self, here: &Expr) -> Result<Process> {
        let definitions = &self.words.program.declarations.definitions;
        let name = self.places.keys().find_map(|&place| match self.network.places[place].control {
            Control::Process(definition) => Some(definitions[definition].1.name.clone()),
            _ => None,
        });
        let parameters = [&self.control].into_iter().chain(&self.parameters).cloned().collect();
        let mut process = Process { name, parameters, ..Process::default() };
        for &place in self.places.keys() {
            for path in &self.network.places[place].paths {
                self.add_path(place, path, here, &mut process)?;
                self.words.budget.check_memory()?;
            }
        }
        Ok(process)
    }

    fn add_path(&self, from: usize, path: &Path<'_>, here: &Expr, process: &mut Process) -> Result<()> {
        let (reader, facts, place) = (self.words.reader, Facts::new(self.words), &self.network.places[from]);
        let mut frame: Frame = vec![Expr::truth(false); place.slots];
        for (parameter, variable) in place.parameters.iter().zip(&self.places[&from]) {
            frame[parameter.slot] = variable.read();
        }
        let mut draft = Draft::new(&facts);
        let is_here = self.control.read().compare(Binary::Equal, &self.words.places.value(from));
        if draft.require(&is_here).is_none() || !self.pass(&path.stages, here, &mut draft, &mut frame)? {
            return Ok(());
        }
        draft.summand.origin = self.origin(from, path).into();
        (draft.summand.action, draft.summand.arguments) = match path.action {
            linear::Action::Tau => (Action::Tau, Vec::new()),
            linear::Action::Internal(call) => {
                (Action::Internal(call.family), reader.expressions(&call.arguments, &mut frame)?)
            }
            linear::Action::Send(message) => {
                (Action::Send, vec![reader.expression(message, &mut frame)?, here.clone()])
            }
            linear::Action::Receive(message) => (Action::Receive, vec![reader.expression(message, &mut frame)?]),
        };
        if draft.summand.action == Action::Receive {
            process.listening.extend(draft.finish(&facts));
        }
        for arrival in &path.next {
            let (mut draft, mut frame) = (draft.clone(), frame.clone());
            if self.pass(&arrival.stages, here, &mut draft, &mut frame)? {
                let parameters = self.network.places[arrival.place].parameters.iter();
                let arguments: Vec<Expr> = parameters.map(|parameter| frame[parameter.slot].clone()).collect();
                draft.summand.changes = self.arrival(arrival.place, &arguments, Some(from))?;
                process.summands.extend(draft.finish(&facts));
            }
        }
        Ok(())
    }

    /// Gives whether the summand is still alive.
    fn pass(&self, stages: &[Stage<'_>], here: &Expr, draft: &mut Draft<'_>, frame: &mut Frame) -> Result<bool> {
        let (reader, code) = (self.words.reader, &self.words.program.code);
        for stage in stages {
            let mut alive = Some(());
            match stage.kind {
                StageKind::Choose(binders) => {
                    for ranging in &binders.variables {
                        let (variable, domain) = reader.ranging(ranging, frame)?;
                        alive = alive.and(draft.choose(&variable, draft.facts.simplified(&domain)));
                    }
                }
                StageKind::Let(value) => {
                    let value = draft.facts.simplified(&reader.expression(value, frame)?);
                    let body = code.entry(stage.term).template.operands()[0];
                    let name = code.scope(body).next().map_or("x", |variable| &variable.name);
                    // The changes to a record read best when they are all joined.
                    let named = if matches!(value.head, Head::Update(_)) { Variable::new } else { Variable::written };
                    frame.push(draft.bind(&named(name, &value.sort), &value));
                }
                StageKind::Call(call) => {
                    let names = self.words.program.declarations.definitions[call.family].1.names.iter().flatten();
                    let arguments = reader.expressions(&call.arguments, frame)?;
                    frame.clear();
                    for (name, argument) in names.zip(arguments) {
                        frame
                            .push(draft.bind(&Variable::new(name, &argument.sort), &draft.facts.simplified(&argument)));
                    }
                }
                StageKind::Require(condition, holds) => {
                    let condition = reader.expression(condition, frame)?;
                    alive = draft.require(&if holds { condition } else { condition.negated() });
                }
                StageKind::Sense(address, up) => {
                    let to = draft.facts.simplified(&reader.expression(address, frame)?);
                    alive = draft.link(Link { from: here.clone(), to, up });
                }
            }
            if alive.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The node, and the processes on the way to the action.
    fn origin(&self, from: usize, path: &Path<'_>) -> String {
        let (code, declarations) = (&self.words.program.code, &self.words.program.declarations);
        let first = path.stages.first().map_or(path.term, |stage| stage.term);
        let mut handlers = vec![match self.network.places[from].control {
            Control::Inside(_) if code.owner(first).name.starts_with('<') => "the term",
            _ => &*code.owner(first).name,
        }];
        for stage in &path.stages {
            if let StageKind::Call(call) = stage.kind {
                handlers.push(&declarations.definitions[call.family].1.name);
            }
        }
        let node = self.control.node.map(|node| format!("{}: ", declarations.address_name(node)));
        node.unwrap_or_default() + &handlers.join(" > ")
    }
}
