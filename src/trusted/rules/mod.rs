//! The rule table, read from `axioms/*.rcnt`, which is built into the binary.

mod compile;
mod pattern;

pub use pattern::{Argument, Function, Pattern, VariableSort};

use std::sync::LazyLock;

macro_rules! rules {
    ($($variant:ident $(= $name:literal)?),* $(,)?) => {
        /// A handle on an entry of the table, for code that calls rules by name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Rule { $($variant),* }

        impl Rule {
            pub const ALL: &[Rule] = &[$(Rule::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Rule::$variant => [$($name,)? stringify!($variant)][0]),* }
            }
        }
    };
}

rules! {
    Ch1, Ch2, Ch3, Ch4, Ch5, Ch6, Ch7,
    Dep0, Dep1, Dep2, Dep3, Dep4, Dep5, Dep6, Dep6Prime = "Dep6'", Dep7, Dep8,
    TRes1, TRes2, TRes3, TRes4, TRes5, TRes6,
    Br, LM1Prime = "LM1'", LM2Prime = "LM2'", LM2, LM3, S1, S2, S3, S4, Sync1, Sync2, Sync3,
    Res1, Res2, Res3, Ecp1, Ecp2, Ecp3, Ecp4, Ecp5, Abs1, Abs2, Abs3, Abs4, Abs5, Abs6,
    T1, T2, Unfold, Fold, Ung, WUng1, WUng2, Hid, Exp, Step, Rsp = "RSP", Cluster,
    Law1, Law2, Law3, Law4, Law5, Law6, Law7, Law8, Law9, Law10, Law11, Law12, Law13, Law14,
    Law15, Law16, Law17, Law18, Law19, Law20,
}

pub const FAMILIES: [&str; 12] = ["Ch", "Dep", "TRes", "LM", "S", "Sync", "Res", "Ecp", "Abs", "T", "WUng", "Law"];

const FILES: [&str; 6] = [
    include_str!("../../../axioms/choice.rcnt"),
    include_str!("../../../axioms/deployment.rcnt"),
    include_str!("../../../axioms/merge.rcnt"),
    include_str!("../../../axioms/hiding.rcnt"),
    include_str!("../../../axioms/recursion.rcnt"),
    include_str!("../../../axioms/laws.rcnt"),
];

static TABLE: LazyLock<Vec<Entry>> = LazyLock::new(|| compile::table(&FILES.concat()));

/// Where a theorem may be used. Later grades are weaker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    Strong,
    Branching,
    Anonymous,
}

/// How a rule relates to the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Printed,
    Repaired,
    Added,
    Derived,
}

pub struct Entry {
    pub origin: Origin,
    pub grade: Grade,
    pub remark: String,
    /// How the paper differs.
    pub departure: String,
    /// `None` for a rule with premises, which is code in the kernel.
    pub axiom: Option<Axiom>,
}

pub struct Axiom {
    pub variables: Vec<(String, VariableSort)>,
    pub left: Pattern,
    pub right: Pattern,
    pub condition: Option<Pattern>,
    pub equation_text: String,
    pub condition_text: Option<String>,
}

impl Rule {
    pub fn entry(self) -> &'static Entry {
        &TABLE[self as usize]
    }

    pub fn named(name: &str) -> Option<Rule> {
        Rule::ALL.iter().copied().find(|rule| rule.name() == name)
    }

    /// The name without its number.
    pub fn family(self) -> &'static str {
        self.name().trim_end_matches(|character: char| !character.is_alphabetic())
    }

    pub fn is_in_paper(self) -> bool {
        matches!(self.entry().origin, Origin::Printed | Origin::Repaired)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, packed(4))] // Every theorem holds one.
pub struct RuleSet(u128);

impl RuleSet {
    pub const NONE: RuleSet = RuleSet(0);

    pub fn all() -> RuleSet {
        Rule::ALL.iter().copied().collect()
    }

    /// The rule or the family of this name.
    pub fn named(name: &str) -> Option<RuleSet> {
        let is_named = |rule: &Rule| rule.name() == name || rule.family() == name;
        let members: RuleSet = Rule::ALL.iter().copied().filter(is_named).collect();
        (!members.is_empty()).then_some(members)
    }

    /// The general laws, which automatic proofs of closed claims do without.
    pub fn laws() -> RuleSet {
        Rule::ALL.iter().copied().filter(|rule| rule.family() == "Law").collect()
    }

    pub fn has(self, rule: Rule) -> bool {
        self.0 >> rule as u32 & 1 == 1
    }

    pub fn with(self, rule: Rule) -> RuleSet {
        RuleSet(self.0 | 1 << rule as u32)
    }

    pub fn union(self, other: RuleSet) -> RuleSet {
        RuleSet(self.0 | other.0)
    }

    pub fn without(self, other: RuleSet) -> RuleSet {
        RuleSet(self.0 & !other.0)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = Rule> {
        Rule::ALL.iter().copied().filter(move |&rule| self.has(rule))
    }

    pub fn names(self) -> Vec<&'static str> {
        self.iter().map(Rule::name).collect()
    }
}

impl FromIterator<Rule> for RuleSet {
    fn from_iter<I: IntoIterator<Item = Rule>>(rules: I) -> RuleSet {
        rules.into_iter().fold(RuleSet::default(), RuleSet::with)
    }
}
