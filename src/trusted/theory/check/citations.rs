//! Checking the names after `by`: which lemmas and rules each kind of claim may cite.

use super::Checker;
use super::scope::Meaning;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::wording::closest;
use crate::trusted::rules::{FAMILIES, Rule, RuleSet};
use crate::trusted::syntax::ast::{Claim, Ident, Proof, Relation};
use crate::trusted::term::FxIndexMap;
use crate::trusted::theory::lemma::Hints;

/// Every lemma of the script: its index, its place, and its claim.
pub type Catalogue<'a> = FxIndexMap<&'a str, (usize, Span, &'a Claim)>;

impl Checker<'_> {
    /// The lemmas that follow `by induction`. Whether they fit is a part of the proof.
    pub(super) fn cited_invariants(&mut self, proof: &Proof, catalogue: &Catalogue<'_>, index: usize) -> Vec<usize> {
        let Proof::By(names) = proof else { return Vec::new() };
        let mut cited = Vec::new();
        for name in names {
            let error = match catalogue.get(&*name.text) {
                Some(&(earlier, _, claim)) if earlier < index && claim.relation == Relation::Satisfies => {
                    cited.push(earlier);
                    continue;
                }
                _ if &*name.text == "induction" => continue,
                Some(&(earlier, declared, _)) if earlier < index => {
                    Diagnostic::error(format!("an induction cites only invariants, and `{}` is not one", name.text))
                        .at(name.span, "cited here")
                        .at(declared, "stated here")
                }
                Some(&(_, declared, _)) => not_earlier(name, declared),
                None if matches!(self.scope.get(&name.text), Some(Meaning::Broken)) => continue,
                None if matches!(self.scope.get(&name.text), Some(Meaning::Function(..))) => {
                    Diagnostic::error(format!("`{}` is no lemma", name.text))
                        .at(name.span, "cited here")
                        .help("add it to the invariant with `and`, or prove it in a lemma of its own and cite that")
                }
                None => Diagnostic::error(format!("unknown lemma `{}`", name.text))
                    .at(name.span, "cited here")
                    .did_you_mean(closest(&name.text, catalogue.keys().copied().take(index).chain(["induction"]))),
            };
            self.error::<()>(error);
        }
        cited
    }

    /// What follows `by` in a refinement: lemmas from anywhere in the script. The first steps come from Step, so that
    /// name alone cites nothing.
    pub(super) fn cited_refinements(&mut self, names: &[Ident], catalogue: &Catalogue<'_>, index: usize) -> Hints {
        let mut hints = Hints { span: names[0].span.to(names[names.len() - 1].span), ..Hints::default() };
        for name in names {
            let error = |message: String| Diagnostic::error(message).at(name.span, "cited here");
            let error = match catalogue.get(&*name.text) {
                Some(&(earlier, _, claim)) if earlier < index && claim.is_positive_refinement() => {
                    hints.lemmas.push(earlier);
                    continue;
                }
                _ if *name.text == *Rule::Step.name() => continue,
                Some(&(_, declared, claim)) if claim.variables.iter().any(|variable| variable.sort.is_none()) => {
                    error(format!("a refinement cannot cite `{}`, which has `forall` over networks", name.text))
                        .at(declared, "stated here")
                        .help(format!("state the equation for the terms in hand, `by {}`, and cite that", name.text))
                }
                Some(&(other, _, claim)) if claim.is_positive_refinement() || claim.is_positive_equation() => {
                    hints.lemmas.push(other);
                    continue;
                }
                Some(&(_, declared, claim)) if claim.is_lossy_equation() => holds_only_under_loss(name, declared),
                Some(&(_, declared, _)) => {
                    error(format!("a refinement cites only `<=` lemmas and equations, and `{}` is not one", name.text))
                        .at(declared, "stated here")
                }
                None if RuleSet::named(&name.text).is_some() => {
                    error(format!("a refinement cites only lemmas, and `{}` names axioms", name.text))
                        .help("its first steps need no axioms; to cite no lemma, write `by Step`")
                }
                None if matches!(self.scope.get(&name.text), Some(Meaning::Broken)) => continue,
                None => error(format!("unknown lemma `{}`", name.text))
                    .did_you_mean(closest(&name.text, catalogue.keys().copied().chain([Rule::Step.name()]))),
            };
            self.error::<()>(error);
        }
        hints
    }

    /// A name that a lemma shares with a rule allows both.
    pub(super) fn hints(&mut self, names: &[Ident], catalogue: &Catalogue<'_>, index: usize) -> Hints {
        let mut hints = Hints { span: names[0].span.to(names[names.len() - 1].span), ..Hints::default() };
        for name in names {
            let error = |message: String, declared: Span| {
                Diagnostic::error(message).at(name.span, "cited here").at(declared, "stated here")
            };
            match (catalogue.get(&*name.text), RuleSet::named(&name.text)) {
                (Some(&(earlier, _, claim)), rules) if earlier < index && claim.is_positive_equation() => {
                    hints.lemmas.push(earlier);
                    hints.rules = hints.rules.union(rules.unwrap_or_default());
                }
                (_, Some(rules)) => hints.rules = hints.rules.union(rules),
                (Some(&(later, declared, _)), _) if later >= index => {
                    self.error::<()>(not_earlier(name, declared));
                }
                (Some(&(_, declared, claim)), _) if claim.is_lossy_equation() => {
                    self.error::<()>(holds_only_under_loss(name, declared));
                }
                (Some(&(_, declared, _)), _) => {
                    self.error::<()>(error(
                        format!("`{}` is not an equation, so it cannot be cited here", name.text),
                        declared,
                    ));
                }
                (None, None) if matches!(self.scope.get(&name.text), Some(Meaning::Broken)) => {}
                (None, None) => {
                    _ = self.fail::<()>(|_| Some(unknown_rule(name, catalogue.keys().copied().take(index))))
                }
            }
        }
        if hints.rules.has(Rule::Exp) {
            hints.rules = ["Br", "LM", "S", "Sync", "Res", "Abs", "Ecp"]
                .into_iter()
                .filter_map(RuleSet::named)
                .fold(hints.rules, RuleSet::union);
        }
        hints
    }
}

fn holds_only_under_loss(name: &Ident, declared: Span) -> Diagnostic {
    Diagnostic::error(format!("`{}` is an equation `under lossy`, so it cannot be cited", name.text))
        .at(name.span, "cited here")
        .at(declared, "stated here")
        .note("that relation ignores receives and down links, which `||`, `encap` and `abstract` depend on, so it is no congruence")
}

fn not_earlier(name: &Ident, declared: Span) -> Diagnostic {
    Diagnostic::error(format!("a lemma cites only earlier lemmas, and `{}` is not one", name.text))
        .at(name.span, "cited here")
        .at(declared, "stated here")
}

fn unknown_rule<'a>(name: &Ident, lemmas: impl Iterator<Item = &'a str>) -> Diagnostic {
    let error = Diagnostic::error(format!("unknown axiom or lemma `{}`", name.text))
        .at(name.span, "not an axiom, nor an earlier lemma");
    let stem = name.text.trim_end_matches(|character: char| !character.is_alphabetic());
    let family_name = FAMILIES.iter().find(|family| family.eq_ignore_ascii_case(stem));
    let family = family_name.and_then(|family| RuleSet::named(family));
    let joined = name.text.replace('_', "");
    let is_respelt = |rule: &Rule| rule.name().trim_end_matches('\'').eq_ignore_ascii_case(&joined);
    match (Rule::ALL.iter().copied().find(is_respelt), family) {
        (Some(rule), _) => error.did_you_mean(Some(rule.name())),
        (None, Some(members)) => error.help(format!("the axioms of that family are {}", members.names().join(", "))),
        (None, None) => {
            let rules = Rule::ALL.iter().map(|rule| -> &'a str { rule.name() });
            error.help("`rcnt axioms` lists the axioms").did_you_mean(closest(&name.text, lemmas.chain(rules)))
        }
    }
}
