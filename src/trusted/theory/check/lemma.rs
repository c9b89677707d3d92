//! Checking lemmas: their claims, and the form of their proofs.

use super::citations::Catalogue;
use super::links::Links;
use super::scope::{Meaning, defined_twice};
use super::{Checker, Local};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::wording::closest;
use crate::trusted::syntax::ast::{self, Arrow, Domain, Expr, ExprId, Ident, Item, ItemKind, Proof, Ranging, Relation};
use crate::trusted::term::{Kind, Op};
use crate::trusted::theory::code::Template;
use crate::trusted::theory::data_code::{DataCode, Datum, LinkCode, Scalar};
use crate::trusted::theory::errors::endless;
use crate::trusted::theory::lemma::{Assumed, ChainStep, Lemma, Method};

const ASSUMPTIONS: [&str; 4] = ["symmetric", "connected", "lossy", "any_size"];

impl<'a> Checker<'a> {
    pub fn lemmas(&mut self, items: &'a [Item]) -> Vec<Lemma> {
        let lemma =
            |item: &'a Item| if let ItemKind::Lemma(lemma) = &item.kind { Some((&**lemma, item.span)) } else { None };
        let written: Vec<(&ast::Lemma, Span)> = items.iter().filter_map(lemma).collect();
        let mut catalogue = Catalogue::default();
        for (index, (lemma, _)) in written.iter().enumerate() {
            let name = &lemma.name;
            let first = catalogue.entry(&name.text).or_insert((index, name.span, &lemma.claim)).1;
            self.fail::<()>(|_| (first != name.span).then(|| defined_twice(name, first)));
        }
        let check = |(index, &(lemma, span)): (usize, &(&ast::Lemma, Span))| {
            self.owning(&format!("lemma {}", lemma.name.text), span, |checker| {
                checker.quantified(lemma, &catalogue, index)
            })
        };
        written.iter().enumerate().map(check).collect()
    }

    /// The lemma, with its `forall` variables in scope.
    fn quantified(&mut self, lemma: &ast::Lemma, catalogue: &Catalogue<'_>, index: usize) -> Lemma {
        let (mut networks, mut data) = (Vec::new(), Vec::new());
        for (position, variable) in lemma.claim.variables.iter().enumerate() {
            let name = &variable.name;
            let is_twin = |other: &&ast::Variable| {
                other.name.text == name.text && other.sort.is_some() != variable.sort.is_some()
            };
            self.fail::<()>(|_| {
                lemma.claim.variables[..position].iter().find(is_twin).map(|first| defined_twice(name, first.name.span))
            });
            match variable.sort {
                Some(sort) => data.push(Ranging { name: name.clone(), domain: Domain::Sort(sort) }),
                None => {
                    let (number, _) = self.network_variables.insert_full((*name.text).into());
                    networks.push((name, Local::Variable(number as u32)));
                }
            }
        }
        let inside = |checker: &mut Self| checker.binding(networks, |checker| checker.lemma(lemma, catalogue, index));
        let (variables, checked) = match self.is_by_induction(lemma) {
            true => self.with_ranging(&data, |checker, _| inside(checker)),
            false => self.with_listed(&data, None, inside),
        };
        let variables = variables.unwrap_or_default();
        for variable in variables.iter().filter(|variable| variable.sort().is_endless() && !checked.is_by_induction()) {
            let help = "the claim is checked for each value, so give the variable a sort with bounds, or prove an invariant `by induction`";
            self.error::<()>(endless(&variable.name, variable.sort(), variable.span).help(help));
        }
        for name in lemma.claim.variables.iter().map(|variable| &variable.name) {
            if !self.used.contains(&name.span) {
                let warning = Diagnostic::warning(format!("the variable `{}` is not used", name.text));
                self.warn(warning.at(name.span, "the claim says nothing about it"));
            }
        }
        let parameters = variables.iter().map(|variable| (variable.name.clone(), variable.sort().clone())).collect();
        Lemma { parameters, ..checked }
    }

    fn lemma(&mut self, lemma: &ast::Lemma, catalogue: &Catalogue<'_>, index: usize) -> Lemma {
        let claim = &lemma.claim;
        self.check_form(lemma);
        let right_kind = if claim.relation == Relation::Refines && self.names_a_spec(claim.right) {
            Kind::Specification
        } else {
            Kind::Network
        };
        let left = self.closed_term(claim.left, Kind::Network);
        let (right, formula) = match claim.relation {
            Relation::Satisfies => {
                let zero = self.add_template(
                    Template::Plain(Op::Zero, Vec::new()),
                    self.tree.span(claim.right),
                    Kind::Network,
                );
                (zero, self.formula(claim.right))
            }
            _ => (self.closed_term(claim.right, right_kind), None),
        };
        let hints = |checker: &mut Self, names: &[Ident]| checker.hints(names, catalogue, index);
        let method = match &lemma.proof {
            proof if self.is_by_induction(lemma) => Method::Induction(self.cited_invariants(proof, catalogue, index)),
            Proof::Automatic => Method::Step(None),
            Proof::By(names) if claim.is_positive_refinement() => {
                Method::Step(Some(self.cited_refinements(names, catalogue, index)))
            }
            Proof::By(names) => Method::Step(Some(hints(self, names))),
            Proof::Chain(start, steps) => {
                let start = self.closed_term(*start, Kind::Network);
                let step = |step: &ast::ChainStep| {
                    if !step.rooted && claim.relation == Relation::Rooted {
                        let error = Diagnostic::error("a step with `~` cannot prove a claim with `=`");
                        self.error::<()>(error.at(self.tree.span(step.term), "this step is too weak"));
                    }
                    let term = self.closed_term(step.term, Kind::Network);
                    ChainStep { rooted: step.rooted, term, hints: step.by.as_ref().map(|names| hints(self, names)) }
                };
                Method::Chain(start, steps.iter().map(step).collect())
            }
        };
        let (under, [symmetric, connected, lossy, any_size]) = self.assumption(&claim.under);
        Lemma {
            name: (*lemma.name.text).into(),
            name_span: lemma.name.span,
            claim_span: claim.span,
            parameters: Vec::new(),
            sides: [left, right],
            formula,
            relation: match claim.relation {
                Relation::Rooted | Relation::Branching if lossy => {
                    Relation::Lossy { rooted: claim.relation == Relation::Rooted }
                }
                relation => relation,
            },
            negated: claim.negated,
            under,
            symmetric,
            connected,
            lossy,
            any_size,
            method,
        }
    }

    fn check_form(&mut self, lemma: &ast::Lemma) -> Option<()> {
        let claim = &lemma.claim;
        let error = |message: &str, help: &str| Diagnostic::error(message).at(claim.span, "in this claim").help(help);
        let is_lossy_equation = claim.is_lossy_equation();
        let is_lossy = |&part: &ExprId| self.bare_name(part).is_some_and(|name| &*name.text == "lossy");
        if is_lossy_equation && !claim.under.iter().all(is_lossy) {
            self.error(error(
                "`under` goes with `<=` and `|=` only, apart from `under lossy`",
                "to restrict the first step of a term, write `{A -> B} |> t`",
            ))
        } else if is_lossy_equation && !matches!(lemma.proof, Proof::Automatic) {
            self.error(error(
                "`=` and `~` have no written proof `under lossy`, as the axioms are those of the reliable theory",
                "this claim is decided automatically: end it with `;`",
            ))
        } else if is_lossy_equation && claim.variables.iter().any(|variable| variable.sort.is_none()) {
            self.error(error(
                "`forall` over networks does not go with `under lossy`",
                "state this claim for particular terms, or leave out `under lossy`: the reliable equation implies the lossy one",
            ))
        } else if self.is_by_induction(lemma) && (claim.relation != Relation::Satisfies || claim.negated) {
            self.error(error(
                "`any_size` and `by induction` go with `|=` only",
                "state an invariant, `t |= always(f)`; other claims are decided on the declared addresses",
            ))
        } else if !claim.is_positive_equation() && claim.variables.iter().any(|variable| variable.sort.is_none()) {
            self.error(error(
                "`forall` over networks goes with `=` and `~` only",
                "state this claim for particular terms; a variable for data has a sort: `forall l: Loc`",
            ))
        } else if claim.is_positive_refinement() && matches!(lemma.proof, Proof::Chain(..)) {
            self.error(error(
                "`proof` goes with `=` and `~` only, as `<=` is not transitive",
                "cite a `<=` lemma for each first step with `by`; `by Step` prints them",
            ))
        } else if self.is_by_induction(lemma) && matches!(lemma.proof, Proof::By(_)) {
            Some(())
        } else if !claim.is_positive_equation()
            && !claim.is_positive_refinement()
            && !matches!(lemma.proof, Proof::Automatic)
        {
            self.error(error(
                "a written proof goes with `=`, `~` and `<=` only",
                "this claim is decided automatically: end it with `;`, or prove an invariant `by induction`",
            ))
        } else {
            Some(())
        }
    }

    /// In other claims than `|=`, `induction` is a name like any other.
    fn is_by_induction(&self, lemma: &ast::Lemma) -> bool {
        let is_any_size = |&part: &ExprId| self.bare_name(part).is_some_and(|name| &*name.text == "any_size");
        let names_it = matches!(&lemma.proof, Proof::By(names) if names.iter().any(|name| &*name.text == "induction"));
        lemma.claim.under.iter().any(is_any_size) || names_it && lemma.claim.relation == Relation::Satisfies
    }

    fn names_a_spec(&self, expr: ExprId) -> bool {
        let Expr::Call(name, _) = self.tree.expr(expr) else { return false };
        matches!(self.scope.get(&name.text), Some(Meaning::Definition(_, Kind::Specification)))
    }

    /// The constraints, and which of `ASSUMPTIONS` are named.
    fn assumption(&mut self, parts: &[ExprId]) -> (Vec<Assumed>, [bool; 4]) {
        let (mut constraints, mut named) = (Vec::new(), [false; 4]);
        for &part in parts {
            let Expr::Call(name, arguments) = self.tree.expr(part) else {
                constraints.extend(self.constraint(part, Links::Any).map(Assumed::Links));
                continue;
            };
            if let ("only", &[links]) = (&*name.text, &arguments[..]) {
                constraints.extend(self.constraint(links, Links::Only).map(Assumed::Only));
                continue;
            }
            match ASSUMPTIONS.iter().position(|word| **word == *name.text && arguments.is_empty()) {
                Some(index) => named[index] = true,
                None => {
                    let message =
                        "`under` takes constraints, `only {...}`, `symmetric`, `connected`, `lossy` and `any_size`";
                    let error = Diagnostic::error(message).at(self.tree.span(part), "this is none of them");
                    self.error::<()>(match &*name.text {
                        "only" => error.help("name the links that are up: `only {A - B, B -> C}`"),
                        word if ASSUMPTIONS.contains(&word) => error.help(format!("put a comma after `{word}`")),
                        word => error.did_you_mean(closest(word, ASSUMPTIONS.into_iter().chain(["only"]))),
                    });
                }
            }
            if &*name.text == "connected" {
                constraints.push(Assumed::Links(self.paths_between_all(name.span)));
            }
        }
        (constraints, named)
    }

    /// A path from each address to the next, around a ring.
    fn paths_between_all(&mut self, span: Span) -> Vec<LinkCode> {
        let addresses = self.declarations.known_addresses().into_iter();
        let ends: Vec<DataCode> =
            addresses.map(|address| self.code.data.add(Datum::Literal(Scalar::Address(address)), span)).collect();
        let path = |index: usize| LinkCode {
            from: ends[index],
            arrow: Arrow { up: true, multi_hop: true },
            to: ends[(index + 1) % ends.len()],
        };
        (0..ends.len()).filter(|_| ends.len() > 1).map(path).collect()
    }
}
