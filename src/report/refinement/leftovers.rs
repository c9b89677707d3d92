//! What a written refinement still needs, as items of a script that can take the place of its lemma.

use crate::report::derivation::naming::unused;
use crate::report::layout::Pane;
use crate::report::print::{Printer, on_one_line};
use crate::script::{Leftovers, Prover};
use crate::support::wording::{counted, listed};
use crate::trusted::term::{FxIndexMap, FxIndexSet, Literal, Op, Term, Terms};
use crate::trusted::topology::Assumption;

pub fn write(pane: &mut Pane, indent: usize, prover: &Prover, leftovers: &Leftovers) {
    let (terms, lemmas) = (&prover.kernel.terms, &prover.theory.lemmas);
    let (lemma, printer) = (&lemmas[leftovers.index], Printer::new(terms));
    let has_specification = leftovers.claim.has_specification(terms);
    let is_free = |name: &String| lemmas.iter().all(|other| *other.name != **name);
    let names = (1..).map(|number| format!("{}_{number}", lemma.name)).filter(is_free);
    let mut cited: Vec<String> = leftovers.cited.iter().map(|&index| lemmas[index].name.to_string()).collect();
    let mut specifications: FxIndexMap<Term, String> = FxIndexMap::default();
    for (leftover, name) in leftovers.lemmas.iter().zip(names) {
        let (left, right) = leftover.sides;
        // Only a name is read as a spec.
        let needs_name = has_specification && !matches!(terms.op(right), Op::Name(_) | Op::Zero);
        if needs_name && !specifications.contains_key(&right) {
            let own = unused(format!("{name}_spec"), |own| terms.signature.taken.contains(own));
            pane.term(indent, &format!("spec {own} = "), &format!("{};", printer.term(right)));
            specifications.insert(right, own);
        }
        if leftover.is_case {
            pane.line(indent, "// No lemma about a next state settles this case, so it takes no `by`.");
        }
        let right = specifications.get(&right).cloned().unwrap_or_else(|| printer.term(right));
        let claim = format!("{} <= {right}", printer.term(left));
        let under = under(terms, &printer, &leftovers.claim.assumption, &leftover.links);
        write_lemma(pane, indent, &name, &claim, under.map(|under| format!("under {under}")));
        cited.push(name);
    }
    let claim = on_one_line(prover.sources.text(lemma.claim_span));
    write_lemma(pane, indent, &lemma.name, &claim, Some(format!("by {}", cited.join(", "))));
}

/// What follows the lemma's name in its verdict.
pub fn remark(leftovers: &Leftovers) -> String {
    let mut needs = Vec::new();
    if !leftovers.lemmas.is_empty() {
        needs.push(counted(leftovers.lemmas.len(), "more lemma"));
    }
    if !leftovers.to_cite.is_empty() {
        needs.push(format!("to cite {}", listed(&leftovers.to_cite, "and")));
    }
    format!("needs {}", needs.join(", and "))
}

/// The assumption with more links, as it stands after `under`. `None` if that says nothing.
pub fn under(terms: &Terms, printer: &Printer<'_>, assumption: &Assumption, links: &[Literal]) -> Option<String> {
    let assumed = assumption.constraints.iter().flat_map(|&constraint| terms.labels.literals(constraint));
    let literals: FxIndexSet<Literal> = assumed.chain(links).copied().collect();
    let mut parts = Vec::new();
    parts.extend((!literals.is_empty()).then(|| printer.literals(&Vec::from_iter(literals))));
    parts.extend(assumption.symmetric.then(|| printer.identifier("symmetric")));
    parts.extend(assumption.lossy.then(|| printer.identifier("lossy")));
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// `lemma name: claim ending;`
pub fn write_lemma(pane: &mut Pane, indent: usize, name: &str, claim: &str, ending: Option<String>) {
    let ending = ending.map_or(";".to_owned(), |ending| format!(" {ending};"));
    let line = format!("lemma {name}: {claim}{ending}");
    if indent + line.chars().count() <= pane.width {
        return pane.line(indent, &line);
    }
    pane.line(indent, &format!("lemma {name}:"));
    if ending == ";" {
        pane.term(indent + 4, "", &format!("{claim};"));
    } else {
        pane.term(indent + 4, "", claim);
        pane.prose(indent + 4, "", ending.trim_start());
    }
}
