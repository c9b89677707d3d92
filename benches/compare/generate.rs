//! Scripts that are too large to keep in the repository. The seed is fixed, so every run times the same input.

use std::collections::BTreeSet;
use std::io::{self, Write};

use fastrand::Rng;

const SEED: u64 = 1;

/// A `by` step on a long sum.
#[derive(Clone, Copy)]
pub enum Step {
    /// `encap` passes the sends and removes the receptions.
    Encapsulate,
    /// `|>` adds a link to every summand.
    Restrict,
    /// Ch6 removes the half of the summands that the other half covers.
    Absorb,
}

impl Step {
    pub fn rules(self) -> &'static str {
        match self {
            Step::Encapsulate => "Ecp",
            Step::Restrict => "TRes",
            Step::Absorb => "Ch6",
        }
    }

    /// Summand `index` of the left side, and what becomes of it on the right.
    fn summand(self, index: u32) -> (String, Option<String>) {
        let send = |links: &str, message: u32| format!("({{{links}}}, nsnd(m({message}), A)).0");
        match (self, index % 2) {
            (Step::Encapsulate | Step::Absorb, 0) => (send("", index), Some(send("", index))),
            (Step::Encapsulate, _) => (format!("({{}}, nrcv(m({index}))).0"), None),
            (Step::Absorb, _) => (send("A -> B", index - 1), None),
            (Step::Restrict, _) => (send("", index), Some(send("A -> B", index))),
        }
    }
}

/// One lemma. Each side is shuffled, so that the step has to work modulo Ch1-4.
pub fn sum_step(out: &mut dyn Write, step: Step, summands: u32) -> io::Result<()> {
    let mut rng: Rng = Rng::with_seed(SEED);
    let (mut left, right): (Vec<String>, Vec<Option<String>>) = (0..summands).map(|index| step.summand(index)).unzip();
    let mut right: Vec<String> = right.into_iter().flatten().collect();
    rng.shuffle(&mut left);
    rng.shuffle(&mut right);
    let (left, right): (String, String) = (left.join("\n  + "), right.join("\n  + "));
    let left: String = match step {
        Step::Encapsulate => format!("encap(Msg, {left})"),
        Step::Restrict => format!("{{A -> B}} |> ({left})"),
        Step::Absorb => left,
    };
    writeln!(out, "locations A, B;\nsort Index = 0..{summands};\nmessages m(Index);")?;
    writeln!(out, "lemma step: {left}\n  = {right}\n  by {};", step.rules())
}

/// `X0` to `X{names - 1}` in a row. Only their distance from the end tells them apart, so refining a partition
/// round by round takes quadratic time.
pub fn chain(out: &mut dyn Write, names: u32) -> io::Result<()> {
    writeln!(out, "locations A, B;\nactions a;")?;
    for next in 1..names {
        writeln!(out, "net X{} = ({{}}, a).X{next};", next - 1)?;
    }
    writeln!(out, "net X{} = 0;", names - 1)
}

/// A random linear specification. A third of its transitions are `tau`, and `X0` reaches every name.
pub fn random_linear(out: &mut dyn Write, names: u32, transitions: u32) -> io::Result<()> {
    const CONSTRAINTS: [&str; 3] = ["{}", "{A -> B}", "{A -/> B}"];
    const ACTIONS: [&str; 3] = ["tau", "a", "b"];
    let mut rng: Rng = Rng::with_seed(SEED);
    // Source, target, action and constraint. Drawing `u32` and `u8` gives the same numbers on every platform.
    let mut steps: BTreeSet<(u32, u32, u8, u8)> = BTreeSet::new();
    let mut made: u32 = 0;
    while made < transitions {
        // The first transitions are a spanning tree: each name gets a step from an earlier one.
        let (source, target): (u32, u32) =
            if made + 1 < names { (rng.u32(..=made), made + 1) } else { (rng.u32(..names), rng.u32(..names)) };
        made += u32::from(steps.insert((source, target, (made % 3) as u8, rng.u8(..3))));
    }
    writeln!(out, "locations A, B;\nactions a, b;")?;
    for name in 0..names {
        let summands: Vec<String> = steps
            .range((name, 0, 0, 0)..(name + 1, 0, 0, 0))
            .map(|&(_, target, action, constraint)| {
                format!("({}, {}).X{target}", CONSTRAINTS[usize::from(constraint)], ACTIONS[usize::from(action)])
            })
            .collect();
        let body: String = if summands.is_empty() { "0".to_owned() } else { summands.join(" + ") };
        writeln!(out, "net X{name} = {body};")?;
    }
    Ok(())
}
