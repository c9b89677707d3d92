//! Writing a normal form in each format. The output may be far larger than memory, so it is streamed.

use crate::report::layout::Pane;
use crate::report::print::{Notation, Printer};
use crate::report::verdict::dot::quoted;
use crate::report::verdict::latex;
use crate::report::witness::state::StateView;
use crate::script::Prover;
use crate::script::normalize::NormalForm;
use crate::support::wording::counted;
use crate::trusted::term::{Constraint, Label, State};
use rustc_hash::FxHashMap;
use serde_json::json;
use std::io::{Result, Write};

const LONGEST_STATE_COMMENT: usize = 200;

pub struct Export<'a> {
    pub prover: &'a Prover,
    pub form: &'a NormalForm,
    pub width: usize,
}

/// The text of each label, made once.
struct Texts<F> {
    make: F,
    known: FxHashMap<Label, String>,
}

impl<F: Fn(Label) -> String> Texts<F> {
    fn new(make: F) -> Texts<F> {
        Texts { make, known: FxHashMap::default() }
    }

    fn of(&mut self, label: Label) -> &str {
        self.known.entry(label).or_insert_with(|| (self.make)(label))
    }
}

impl Export<'_> {
    fn printer(&self) -> Printer<'_> {
        Printer::new(&self.prover.kernel.terms)
    }

    fn transitions(&self) -> impl Iterator<Item = (State, Label, State)> {
        let linear = &self.form.linear;
        linear.states().flat_map(|state| linear.row(state).iter().map(move |&(label, target)| (state, label, target)))
    }

    pub fn heading(&self) -> String {
        let linear = &self.form.linear;
        let check = if self.form.theorem.is_some() { "checked by the kernel" } else { "not checked by the kernel" };
        format!("{} and {}, {check}", counted(linear.len(), "state"), counted(linear.steps().len(), "transition"))
    }

    pub fn stats(&self, out: &mut dyn Write) -> Result<()> {
        let classes = self.form.classes.map_or(String::new(), |classes| format!(", \"classes\": {classes}"));
        writeln!(
            out,
            "{{\"states\": {}, \"transitions\": {}{classes}}}",
            self.form.linear.len(),
            self.form.linear.steps().len()
        )
    }

    pub fn script(&self, out: &mut dyn Write) -> Result<()> {
        self.prover.declarations().try_for_each(|declaration| writeln!(out, "{declaration}"))?;
        writeln!(out, "\n// The normal form: {}.", self.heading())?;
        let (printer, brief) = (self.printer(), self.printer().cutting_at(LONGEST_STATE_COMMENT));
        let mut labels = Texts::new(|label| printer.label(label));
        for (state, &member) in self.form.linear.states().zip(&self.form.members) {
            let name = printer.state(state);
            write!(out, "\n// {}\nnet {name} =", StateView::new(&brief, member).summary())?;
            let row = self.form.linear.row(state);
            for (index, &(label, target)) in row.iter().enumerate() {
                let joint = if index == 0 { String::new() } else { format!("\n{:1$}+", "", name.len() + 5) };
                write!(out, "{joint} {}.{}", labels.of(label), printer.state(target))?;
            }
            writeln!(out, "{};", if row.is_empty() { " 0" } else { "" })?;
        }
        let subject = self.prover.sources.file(self.prover.subject_span().file).text.trim();
        let subject = if subject.contains("//") { &printer.term(self.form.subject) } else { subject };
        writeln!(out, "\nlemma normal_form: {subject} = {};", printer.state(0))
    }

    pub fn term(&self, out: &mut dyn Write) -> Result<()> {
        let mut pane = Pane::new(self.width);
        self.form
            .closed
            .iter()
            .for_each(|&closed| pane.term(0, "", &self.printer().cutting_at(usize::MAX).term(closed)));
        out.write_all(pane.text.as_bytes())
    }

    pub fn json(&self, out: &mut dyn Write) -> Result<()> {
        let printer = Printer::brief(&self.prover.kernel.terms);
        let labels = &self.prover.kernel.terms.labels;
        let (subject, classes) = (json!(printer.term(self.form.subject)), json!(self.form.classes));
        write!(
            out,
            "{{\"term\": {subject}, \"checked\": {}, \"classes\": {classes}, \"initial\": 0,\n\"states\": [",
            self.form.theorem.is_some()
        )?;
        for (state, &member) in (0..).zip(&self.form.members) {
            let StateView { term, nodes } = StateView::new(&printer, member);
            write!(
                out,
                "{}\n{}",
                if state == 0 { "" } else { "," },
                json!({"name": printer.state(state), "term": term, "nodes": nodes})
            )?;
        }
        let mut fields = Texts::new(|label| {
            let (links, action) = labels.parts(label);
            let link = |literal: &crate::trusted::term::Literal| json!({"from": printer.address(literal.link.from), "to": printer.address(literal.link.to), "up": literal.up});
            let constraint: Vec<_> = labels.literals(links).iter().map(link).collect();
            format!(
                "\"label\":{},\"constraint\":{},\"action\":{}",
                json!(printer.label(label)),
                json!(constraint),
                json!(printer.action(action))
            )
        });
        write!(out, "],\n\"transitions\": [")?;
        for (index, (source, label, target)) in self.transitions().enumerate() {
            write!(
                out,
                "{}\n{{\"from\":{source},{},\"to\":{target}}}",
                if index == 0 { "" } else { "," },
                fields.of(label)
            )?;
        }
        writeln!(out, "]}}")
    }

    /// With `plain`, no label has a constraint and none shows one.
    fn aut_label(&self, label: Label, plain: bool) -> String {
        match self.prover.kernel.terms.labels.parts(label) {
            (Constraint::EMPTY, action) if plain => ascii(&self.printer().action(action)),
            _ => ascii(&self.printer().label(label)),
        }
    }

    /// Whether a visible step has the plain label `text`.
    pub fn has_plain_label(&self, text: &str) -> bool {
        let mut labels = Texts::new(|label| self.aut_label(label, true));
        self.transitions().any(|(_, label, _)| label != Label::TAU && labels.of(label) == text)
    }

    pub fn aut(&self, out: &mut dyn Write, silent: &str, plain: bool) -> Result<()> {
        let mut labels =
            Texts::new(|label| if label == Label::TAU { silent.to_owned() } else { self.aut_label(label, plain) });
        writeln!(out, "des (0,{},{})", self.form.linear.steps().len(), self.form.linear.len())?;
        self.transitions()
            .try_for_each(|(source, label, target)| writeln!(out, "({source},\"{}\",{target})", labels.of(label)))
    }

    pub fn dot(&self, out: &mut dyn Write) -> Result<()> {
        let printer = self.printer().cutting_at(LONGEST_STATE_COMMENT);
        writeln!(out, "// {}\ndigraph normal_form {{", self.heading())?;
        writeln!(
            out,
            "  node [shape=box, style=rounded, fontname=\"Helvetica\"];\n  edge [fontname=\"Helvetica\", fontsize=10];"
        )?;
        for (state, &member) in self.form.members.iter().enumerate() {
            let label = quoted(&StateView::new(&printer, member).parts().join("\n"));
            writeln!(out, "  {state} [label={label}{}];", if state == 0 { ", peripheries=2" } else { "" })?;
        }
        let mut labels = Texts::new(|label| quoted(&format!(" {}", printer.label(label))));
        self.transitions().try_for_each(|(source, label, target)| {
            writeln!(out, "  {source} -> {target} [label={}];", labels.of(label))
        })?;
        writeln!(out, "}}")
    }

    pub fn latex(&self, out: &mut dyn Write) -> Result<()> {
        let printer = Printer::with_notation(&self.prover.kernel.terms, Notation::Latex);
        let name = |state: State| format!("\\mathfrak{{S}}_{{{state}}}");
        writeln!(out, "{}The normal form has {}.\\par\\medskip", latex::OPENING, self.heading())?;
        out.write_all(latex::step("", &format!("{} = {}", printer.term(self.form.subject), name(0)), "").as_bytes())?;
        for state in self.form.linear.states() {
            let summands: Vec<String> = self
                .form
                .linear
                .row(state)
                .iter()
                .map(|&(label, target)| format!("{}.{}", printer.label(label), name(target)))
                .collect();
            let sum = if summands.is_empty() { "0".to_owned() } else { summands.join(" + ") };
            out.write_all(latex::step(&name(state), &format!("= {sum}"), "").as_bytes())?;
        }
        out.write_all(latex::CLOSING.as_bytes())
    }
}

/// Each other character becomes `_u`, its code point and `_`. So does a `_` that could be read as the start of that.
pub fn ascii(text: &str) -> String {
    let mut out = String::new();
    for (index, character) in text.char_indices() {
        let digits = text[index..].strip_prefix("_u").and_then(|rest| rest.get(..4));
        let mimics_escape =
            digits.is_some_and(|digits| digits.chars().all(|digit| matches!(digit, '0'..='9' | 'A'..='F')));
        if character.is_ascii() && !mimics_escape {
            out.push(character);
        } else {
            out += &format!("_u{:04X}_", character as u32);
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::ascii;

    #[test]
    fn no_two_names_have_one_ascii_form() {
        let pieces = ["é", "_", "u", "00E9", "005F", "𐐀", "10400"];
        let mut names = vec![String::new()];
        let mut forms = std::collections::HashMap::new();
        for _ in 0..6 {
            names = names.iter().flat_map(|name| pieces.map(|piece| format!("{name}{piece}"))).collect();
            for name in &names {
                assert_eq!(forms.insert(ascii(name), name.clone()), None, "{name}");
            }
        }
        assert_eq!(ascii("set_up_é"), "set_up__u00E9_");
    }
}
