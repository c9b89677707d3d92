//! Carrying out a command, and answering in words.

use super::command::{COMMANDS, Command};
use super::history::are_alike;
use super::node::{write_node, write_value};
use super::steps::Steps;
use super::{Refusal, Simulator, with_links};
use crate::report::layout::Pane;
use crate::report::witness::changes;
use crate::report::witness::moves::{MoveView, write_moves, write_parts};
use crate::report::witness::state::{StateView, nodes};
use crate::report::witness::topologies::{links, links_up};
use crate::report::witness::trace::{Trace, view_of};
use crate::support::diagnostic::Diagnostic;
use crate::support::stop::{Result, Stop};
use crate::support::wording::counted;
use crate::trusted::term::{Address, Link};

/// Unless `steps` asks for all.
const MOST_CHOICES_SHOWN: usize = 20;

impl Simulator {
    /// The opening words.
    pub fn greet(&mut self, pane: &mut Pane) -> Result<()> {
        if let Some(guide) = self.history.guide() {
            let moves = counted(guide.moves.len(), "move");
            pane.prose(
                0,
                "",
                &format!("The lemma's run has {moves}. `next` follows it, and any other step leaves it."),
            );
        }
        self.write_start(pane);
        self.offer(pane, MOST_CHOICES_SHOWN)
    }

    /// What was written before a refusal still holds. `Save` and `Quit` are the caller's to carry out.
    pub fn execute(&mut self, command: &Command, pane: &mut Pane) -> std::result::Result<(), Refusal> {
        match command {
            Command::Nothing | Command::Save(_) | Command::Quit => {}
            Command::Take(number) => self.advance(pane, |simulator| simulator.choose(*number))?,
            Command::Next(moves) => self.advance(pane, |simulator| simulator.go_on(*moves))?,
            Command::Random(moves) => self.advance(pane, |simulator| simulator.run_at_random(*moves, false))?,
            Command::SetLinks { links, up } => self.advance(pane, |simulator| simulator.set_links(links, *up))?,
            Command::Back(moves) => self.go_back(pane, *moves)?,
            Command::Steps => self.offer(pane, usize::MAX)?,
            Command::Show(address) => self.show(pane, *address)?,
            Command::Evaluate(text) => {
                let value = self.evaluate(text)?;
                write_value(pane, &self.printer(), 0, "", &value);
            }
            Command::Receive(text) => self.offer_receives(pane, text)?,
            Command::Run => {
                self.write_start(pane);
                self.write_moves_from(pane, 0)?;
            }
            Command::Help => COMMANDS.iter().for_each(|(form, effect)| pane.prose(2, &format!("{form:17}"), effect)),
        }
        Ok(())
    }

    pub fn trace_to_save(&self) -> Trace {
        self.history.to_save()
    }

    pub fn write_start(&self, pane: &mut Pane) {
        let (printer, trace) = (self.printer(), self.trace());
        pane.prose(0, "", &format!("Start with {}, in", self.links_in_words(0)));
        write_parts(pane, 0, &StateView::new(&printer, trace.start).parts());
        self.write_remarks(pane, 0);
    }

    pub fn write_move(&self, pane: &mut Pane, index: usize) {
        write_moves(pane, 0, &[self.trace().view(&self.printer(), index)]);
        self.write_remarks(pane, index + 1);
    }

    fn write_moves_from(&self, pane: &mut Pane, first: usize) -> Result<()> {
        for index in first..self.history.length() {
            self.prover.kernel.terms.budget.check_memory()?;
            self.write_move(pane, index);
        }
        Ok(())
    }

    fn write_remarks(&self, pane: &mut Pane, after: usize) {
        for remark in self.trace().remarks.iter().filter(|remark| remark.after == after) {
            pane.prose(0, "", &remark.text);
            write_parts(pane, 0, &remark.lines);
        }
        let is_on_guide = after <= self.history.length() - self.history.detour();
        let Some(guide) = self.history.guide().filter(|_| is_on_guide) else { return };
        match guide.loop_start {
            Some(start) if after == start => pane.line(0, "The loop starts here."),
            Some(start) if after == guide.moves.len() => {
                pane.prose(0, "", &format!("That closes the loop: it can go on for ever from move {}.", start + 1));
            }
            _ => {}
        }
    }

    fn links_in_words(&self, after: usize) -> String {
        let links_now = self.trace().point(after).1;
        let all = super::all_links(&self.prover.theory.program.declarations);
        match links_now.links() == all && !all.is_empty() {
            true => "all links up".to_owned(),
            false => links_up(&links(&self.printer(), links_now)),
        }
    }

    /// Makes some moves, tells them, and lists the steps after them.
    fn advance(&mut self, pane: &mut Pane, make: impl FnOnce(&mut Simulator) -> Result<()>) -> Result<()> {
        let (before, was_on_guide) = (self.history.length(), self.history.guide_move().is_some());
        let outcome = make(self);
        if self.history.length() != before {
            self.choices.clear();
        }
        self.write_moves_from(pane, before)?;
        if outcome.is_err() && self.history.length() == before {
            return outcome;
        }
        if was_on_guide && self.history.detour() > 0 {
            pane.line(0, "This leaves the lemma's run. `back` returns to it.");
        }
        if !self.assumption.is_met_by(&self.prover.kernel.terms.labels, self.history.point().1) {
            pane.line(0, "This topology is not one that the lemma assumes.");
        }
        let offered = self.offer(pane, MOST_CHOICES_SHOWN);
        outcome.and(offered)
    }

    fn choose(&mut self, number: usize) -> Result<()> {
        let Some(chosen) = number.checked_sub(1).and_then(|index| self.choices.get(index)) else {
            let help = match self.choices.len() {
                0 => "no step is listed here; try `raise`, `cut` or `back`".to_owned(),
                1 => "the only step is 1".to_owned(),
                count => format!("the steps are numbered from 1 to {count}"),
            };
            return Err(Diagnostic::error("there is no such step").help(help).into());
        };
        self.take(chosen.clone())
    }

    /// Stops early where the run ends.
    fn go_on(&mut self, moves: usize) -> Result<()> {
        if self.history.upcoming().is_none() {
            let help = match (self.history.guide(), self.history.detour()) {
                (Some(_), 0) => "the lemma's run ends here; take a step by its number".to_owned(),
                (Some(_), detour) => format!("`back {detour}` returns to the lemma's run"),
                (None, _) => "take a step by its number".to_owned(),
            };
            return Err(Diagnostic::error("there is no next move").help(help).into());
        }
        for _ in 0..moves {
            let Some(upcoming) = self.history.upcoming().cloned() else { break };
            self.history.take(upcoming);
        }
        Ok(())
    }

    fn set_links(&mut self, links: &[Link], up: bool) -> Result<()> {
        let before = self.history.point().1;
        let after = with_links(before, links, up);
        if after != *before {
            self.change_topology(after);
        }
        Ok(())
    }

    fn go_back(&mut self, pane: &mut Pane, moves: usize) -> Result<()> {
        if self.history.length() == 0 {
            return Err(Diagnostic::error("this is the start, so there is no way back").into());
        }
        self.history.go_back(moves);
        let length = self.history.length();
        let place = if length == 0 { "at the start".to_owned() } else { format!("after move {length}") };
        pane.prose(0, "", &format!("Back {place}, with {}, in", self.links_in_words(length)));
        write_parts(pane, 0, &StateView::new(&self.printer(), self.history.point().0).parts());
        self.write_remarks(pane, length);
        self.offer(pane, MOST_CHOICES_SHOWN)
    }

    fn show(&self, pane: &mut Pane, wanted: Option<Address>) -> Result<()> {
        let (printer, state) = (self.printer(), self.history.point().0);
        let mut nodes = nodes(printer.terms(), state).unwrap_or_default();
        nodes.retain(|(address, _)| wanted.is_none_or(|wanted| wanted == *address));
        nodes.iter().for_each(|&(address, process)| write_node(pane, &printer, address, process));
        match wanted {
            Some(address) if nodes.is_empty() => {
                let error = Diagnostic::error(format!("no node can be shown at {}", printer.address(address)));
                return Err(error.help("`show` alone gives the whole state").into());
            }
            Some(_) => return Ok(()),
            None if nodes.is_empty() => pane.term(0, "", &printer.term(state)),
            None => {}
        }
        pane.prose(0, "", &format!("The topology has {}.", self.links_in_words(self.history.length())));
        Ok(())
    }

    fn offer(&mut self, pane: &mut Pane, most: usize) -> Result<()> {
        self.choices.clear();
        let Steps { moves, omits_receives } = self.steps()?;
        self.choices = moves;
        if self.choices.is_empty() {
            let place = if self.is_stuck_everywhere()? { "any" } else { "this" };
            pane.line(0, &format!("No node can act on {place} topology."));
        }
        self.write_choices(pane, most);
        if omits_receives {
            pane.prose(0, "", "Messages from outside are too many to list. `receive MESSAGE` lets one in.");
        }
        let printer = self.printer();
        if let Some(next) = self.history.guide_move() {
            let view = view_of(&printer, next);
            let changes_links = view.links.is_some();
            if changes_links {
                pane.prose(0, "Next in the lemma's run: ", &format!("{}.", view.text));
            }
        }
        Ok(())
    }

    fn offer_receives(&mut self, pane: &mut Pane, text: &str) -> std::result::Result<(), Refusal> {
        let value = self.evaluate(text)?;
        let spelt = self.printer().value(&value);
        let Some(message) = self.prover.kernel.terms.signature.message_of(value) else {
            return Err(Stop::from(Diagnostic::error(format!("{spelt} is not a message"))).into());
        };
        let moves = self.receives(message)?;
        if moves.is_empty() {
            let error = Diagnostic::error(format!("no node can receive {spelt} from outside now"));
            return Err(
                Stop::from(error.note("either none listens for it, or `encap` or `abstract` shuts it out")).into()
            );
        }
        self.choices = moves;
        self.write_choices(pane, usize::MAX);
        Ok(())
    }

    fn write_choices(&self, pane: &mut Pane, most: usize) {
        let printer = self.printer();
        let views: Vec<MoveView> = self.choices.iter().take(most).map(|own| view_of(&printer, own)).collect();
        if !views.is_empty() {
            pane.line(0, "Possible steps:");
        }
        let mut texts: Vec<&str> = views.iter().map(|view| view.text.as_str()).collect();
        texts.sort_unstable();
        for (index, (choice, view)) in self.choices.iter().zip(&views).enumerate() {
            let is_next = self.history.guide_move().is_some_and(|own| are_alike(own, choice));
            let mark = if is_next { " (next in the lemma's run)" } else { "" };
            pane.prose(2, &format!("[{}] ", index + 1), &format!("{}.{mark}", view.text));
            // Steps that read alike are told apart by what they change, and a silent step says nothing else.
            let first = texts.partition_point(|text| *text < view.text.as_str());
            if texts.get(first + 1) == Some(&view.text.as_str()) || view.action == "tau" {
                write_parts(pane, 1, &changes::lines(&view.changes));
            }
        }
        if views.len() < self.choices.len() {
            pane.line(
                2,
                &format!("... and {}; `steps` lists all", counted(self.choices.len() - views.len(), "more step")),
            );
        }
    }
}
