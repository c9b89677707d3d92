//! Writing a linear form: as a script, for LaTeX, and for mCRL2.

mod data;
mod declarations;
mod equations;
mod latex;
mod layout;
mod mcrl2;
mod names;

use crate::script::Prover;
use crate::search::linear::{self, Form, Vocabulary};
use crate::support::diagnostic::Diagnostic;
use crate::support::stop::{Rejection, Result};
use data::Writer;
use layout::Lines;

/// The output is a file to keep, so it does not depend on the terminal.
const WIDTH: usize = 120;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Script { by_nodes: bool },
    Latex { by_nodes: bool },
    Mcrl2,
}

pub struct Written {
    pub text: String,
    pub summands: usize,
}

/// The linear form of the term that was given beside the script: one equation, or one for each kind of node.
pub fn write(prover: &mut Prover, format: Format) -> Result<Written> {
    let subject = prover.theory.subject.ok_or(Rejection::IllSorted)?;
    let network = linear::network(&prover.theory.program, &mut prover.kernel.terms, subject)?;
    let words = Vocabulary::new(&prover.theory, &prover.sources, &network, prover.kernel.terms.budget)?;
    let by_nodes = matches!(format, Format::Script { by_nodes: true } | Format::Latex { by_nodes: true });
    let form = linear::form(&words, &network, by_nodes)?;
    let term = prover.sources.file(prover.subject_span().file).text.trim();
    let text = match format {
        Format::Script { .. } => script(prover, &words, &form, term)?,
        Format::Latex { .. } => {
            let mut lines = Lines::new(latex::WIDTH);
            equations(&words, &mut lines, &form, term)?;
            latex::document(&lines.text)
        }
        Format::Mcrl2 => mcrl2::specification(&words, &form, term, WIDTH)?,
    };
    Ok(Written { text, summands: form.summands() })
}

fn script(prover: &Prover, words: &Vocabulary<'_>, form: &Form, term: &str) -> Result<String> {
    let mut lines = Lines::new(WIDTH);
    let writer = equations(words, &mut lines, form, term)?;
    let mut text = String::new();
    for declaration in prover.declarations() {
        text += &declarations::with_field_names(&declaration, words, &writer.fields);
        text.push('\n');
    }
    Ok(text + "\n" + &lines.text)
}

fn equations<'a>(words: &'a Vocabulary<'a>, lines: &mut Lines, form: &Form, term: &str) -> Result<Writer<'a>> {
    let mut writer = Writer::new(words);
    writer.equations(lines, form, term);
    let Some(name) = writer.hidden else { return Ok(writer) };
    let error = Diagnostic::error(format!("the linear form needs the built-in `{name}`, which the script's own hides"));
    Err(error.help(format!("rename the script's `{name}`, or use `--nodes`")).into())
}
