//! Seeded property tests, with the random terms and the naive checkers that they need.

mod axioms;
mod certificates;
mod consistency;
mod derivations;
mod equivalence;
mod faulty_scripts;
mod formulas;
pub mod generate;
mod induction;
mod kernel_chains;
mod lazy_sums;
mod limits;
mod linear;
mod lossy;
mod naive;
mod normalize;
mod recursion;
mod refinement;
mod rewriting;
mod shortcuts;
mod syntax;
mod written_refinement;

use crate::report::diagnostics::Renderer;
use crate::report::print::Printer;
use crate::script::{Plan, Prover, Settings};
use crate::trusted::term::Term;
use crate::trusted::theory::{Extras, Input};

pub const DECLARATIONS: &str = "
    locations A, B;
    messages m, n(Loc);
    actions a, b, c(Loc);
    proc P = sense(B, rcv(m).P, 0) + snd(m).Q;
    proc Q = rcv(m).a.Q + rcv(n(A)).P;
    net Loop = ({A -> B}, a).Loop;
    net Pair = ({A -> B}, tau).Loop + ({A -> B, B -> A}, b).0;
";

pub fn open(text: &str, subject: Option<&str>) -> Prover {
    open_with(text, subject, Plan::default())
}

fn open_with(text: &str, subject: Option<&str>, plan: Plan) -> Prover {
    open_as(text, subject, Settings { keeps_proofs: true, plan, ..Settings::default() })
}

fn open_as(text: &str, subject: Option<&str>, settings: Settings) -> Prover {
    Prover::open(Input::Text(text.to_owned()), Extras { subject, ..Extras::default() }, settings).unwrap_or_else(
        |unloadable| panic!("{}{text}", Renderer::new(false).render(&unloadable.sources, &unloadable.errors[0])),
    )
}

/// The seeds of a test of consistency. `RCNT_SEEDS=FIRST..END` gives others, for a long run.
fn seeds(default: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("RCNT_SEEDS") else { return 0..default };
    let (first, end) = range.split_once("..").expect("RCNT_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

/// The terms, in one store with `DECLARATIONS`. They may use the `forall` variables x and y.
pub fn parse<const N: usize>(texts: [&str; N]) -> (Prover, [Term; N]) {
    let lemmas: String =
        texts.iter().enumerate().map(|(index, text)| format!("lemma l{index}: forall x, y . {text} = 0;\n")).collect();
    let mut prover = open(&format!("{DECLARATIONS}{lemmas}"), None);
    let theory = prover.theory.clone();
    let terms =
        std::array::from_fn(|index| theory.sides(&mut prover.kernel.terms, &theory.lemmas[index], &[]).unwrap()[0]);
    (prover, terms)
}

fn show(prover: &Prover, sides: [Term; 2]) -> String {
    let printer = Printer::new(&prover.kernel.terms);
    format!("\n  {}\n  {}", printer.term(sides[0]), printer.term(sides[1]))
}
