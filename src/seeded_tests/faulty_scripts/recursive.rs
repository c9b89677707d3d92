//! Cyclic proofs of refinements, and proofs by RSP, about recursive networks with errors.

use super::{DECLARATIONS, Scope, Writer};
use fastrand::Rng;

/// `Stuck(2)` has an error in its first steps. One way to mend it gives a step that no spec here allows.
const MORE_DECLARATIONS: &str = "
    net Stuck(x: S) = if(up(x) == 0, ({}, a(0)).0);
    spec Again = ({}, b).Again;
    spec Near = ({A ->* B}, b).Near + ({A -/>* B}, tau).Near;
";

const NAMES: usize = 2;

pub struct RecursiveProof {
    /// They define `N0(x)`, and the other names that it calls.
    definitions: String,
    /// Each with what follows its `by`. They are named `l0`, `l1` and so on.
    claims: Vec<(String, String)>,
}

impl RecursiveProof {
    /// A claim about each name, and each cites all.
    pub fn cyclic(seed: u64) -> RecursiveProof {
        let mut writer = Writer { random: Rng::with_seed(seed), is_symmetric: false, variables: 0 };
        let mut definitions = String::new();
        for name in 0..NAMES {
            // At times an action is forbidden, or the one that is owed is silent.
            let actions = match writer.random.u8(..8) {
                0 => ["b", "a(x)"],
                1 | 2 => ["tau", "tau"],
                _ => ["b", "tau"],
            };
            definitions += &format!("net N{name}(x: S) = {};\n", writer.row(&actions));
        }
        let specification = writer.one_of(&["Again", "Again", "Near"]);
        let under = writer.one_of(&["{}", "{A -/> B}", "{A -/> B}", "{A -> B}", "{A -/> B}, symmetric", "lossy"]);
        let all = Vec::from_iter((0..NAMES).map(|name| format!("l{name}"))).join(", ");
        let claim = |name| (format!("forall x: S . N{name}(x) <= {specification} under {under}"), all.clone());
        RecursiveProof { definitions, claims: (0..NAMES).map(claim).collect() }
    }

    /// The names `M` are copies of the names `N`, at times with a change that only an error could hide.
    pub fn by_rsp(seed: u64) -> RecursiveProof {
        let mut writer = Writer { random: Rng::with_seed(seed), is_symmetric: false, variables: 0 };
        let mut definitions = String::new();
        for name in 0..NAMES {
            let row = writer.row(&["b", "a(x)", "a(inc(x))", "tau"]);
            let copy = match writer.random.u8(..8) {
                0 => row.replace("inc(x)", "if(x < 2, x + 1, 0)"),
                1 => row.replace("Stuck(x)", "0"),
                2 => row.replacen("b)", "a(0))", 1),
                _ => row.clone(),
            };
            definitions += &format!("net N{name}(x: S) = {row};\nnet M{name}(x: S) = {};\n", copy.replace('N', "M"));
        }
        let claim = |value| (format!("N0({value}) = M0({value})"), "RSP".to_owned());
        RecursiveProof { definitions, claims: (0..3).map(claim).collect() }
    }

    /// With `beyond` at 3 the script has its errors; below that they are mended.
    pub fn written(&self, beyond: u8) -> String {
        self.with_lemmas(beyond, self.claims.iter().map(|(claim, by)| format!("{claim} by {by}")))
    }

    /// The same claims, left to the automatic prover.
    pub fn automatic(&self, beyond: u8) -> String {
        self.with_lemmas(beyond, self.claims.iter().map(|(claim, _)| claim.clone()))
    }

    /// One lemma, which is proved unless an error can be reached on some topology.
    pub fn without_errors(&self, beyond: u8) -> String {
        self.with_lemmas(beyond, ["forall x: S . N0(x) |= always(can(Any) or true)".to_owned()])
    }

    fn with_lemmas(&self, beyond: u8, claims: impl IntoIterator<Item = String>) -> String {
        let mut text = format!("const Beyond = {beyond}; locations A, B;{DECLARATIONS}{MORE_DECLARATIONS}");
        text += &self.definitions;
        for (index, claim) in claims.into_iter().enumerate() {
            text += &format!("lemma l{index}: {claim};\n");
        }
        text
    }
}

impl Writer {
    /// The body of a name, which can always do the first action. Its errors lie in guards, in actions, behind links and
    /// behind prefixes.
    fn row(&mut self, actions: &[&str]) -> String {
        let scope = Scope { numbers: vec!["x".to_owned()], addresses: Vec::new() };
        let mut summands = Vec::new();
        for place in 0..self.random.usize(2..4) {
            let (action, name) = (self.one_of(actions), self.random.usize(..NAMES));
            let (links, argument) = (self.links(), self.argument(&scope));
            summands.push(match self.random.u8(..8) {
                _ if place == 0 => format!("({{}}, {}).N{name}({argument})", actions[0]),
                0 | 1 => "encap(Msg, {A -> B} |> Stuck(x))".to_owned(),
                2 => format!("({{A -> B}}, {action}).Stuck(x)"),
                3 => format!("({links}, {action}).N{name}(inc(x))"),
                4 => format!("if({}, ({links}, {action}).N{name}({argument}))", self.condition(&scope, 1)),
                _ => format!("({links}, {action}).N{name}({argument})"),
            });
        }
        summands.join(" + ")
    }
}
