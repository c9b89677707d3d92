//! Random scripts with errors behind guards, `sense`, receives and quantifiers, and random claims about them.

mod recursive;

pub use recursive::RecursiveProof;

use fastrand::Rng;

/// `inc(2)` is outside `S`, and `up(2)` an error, unless `Beyond` is in `S`.
const DECLARATIONS: &str = "
    sort S = 0..2;
    messages m(S), n, k(Loc);
    actions a(S), b;
    fun inc(x: S): 0..3 = if(x < 2, x + 1, Beyond);
    fun up(x: S): S = inc(x);
    spec Free = sum v: S . ({}, a(v)).Free + ({}, b).Free;
    spec Once = ({A ->* B}, b).0 + ({A -/>* B}, tau).0;
";

const PROCESSES: usize = 4;

pub struct Script {
    /// All but the lemmas, and the value of `Beyond`.
    definitions: String,
    pub claims: Vec<Claim>,
}

pub struct Claim {
    /// As it is, and negated.
    pub texts: [String; 2],
    /// It looks at how a process is written, which a mended error may change.
    pub reads_nodes: bool,
    /// It comes with a chain, which may fail though the claim is true.
    pub is_written: bool,
}

/// The variables in scope.
#[derive(Clone, Default)]
struct Scope {
    numbers: Vec<String>,
    addresses: Vec<String>,
}

struct Writer {
    random: Rng,
    /// No address is named in a process or a formula.
    is_symmetric: bool,
    variables: usize,
}

impl Script {
    pub fn new(seed: u64, claims: usize) -> Script {
        let mut random = Rng::with_seed(seed);
        let mut writer = Writer { is_symmetric: random.bool(), random, variables: 0 };
        let locations = if writer.random.u8(..8) == 0 { "A, B, C" } else { "A, B" };
        let mut definitions = format!("locations {locations};{DECLARATIONS}");
        let scope = Scope { numbers: vec!["x".to_owned()], addresses: vec!["me".to_owned()] };
        for index in 0..PROCESSES {
            definitions += &format!("proc P{index}(me: Loc, x: S) = {};\n", writer.process(&scope, 3, index + 1));
        }
        Script { definitions, claims: (0..claims).map(|_| writer.claim()).collect() }
    }

    /// Each claim is followed by its negation. With `beyond` at 3 the script has its errors; below that they are mended.
    pub fn text(&self, beyond: u8) -> String {
        let mut text = format!("const Beyond = {beyond};\n{}", self.definitions);
        for (index, claim) in self.claims.iter().flat_map(|claim| &claim.texts).enumerate() {
            text += &format!("lemma l{index}: {claim};\n");
        }
        text
    }
}

impl Writer {
    fn one_of(&mut self, choices: &[&str]) -> String {
        choices[self.random.usize(..choices.len())].to_owned()
    }

    /// A new variable, and the scope with it.
    fn bind(&mut self, scope: &Scope, is_address: bool) -> (String, Scope) {
        self.variables += 1;
        let (name, mut inner) = (format!("v{}", self.variables), scope.clone());
        if is_address { &mut inner.addresses } else { &mut inner.numbers }.push(name.clone());
        (name, inner)
    }

    fn number(&mut self, scope: &Scope) -> String {
        self.argument(scope).replace("inc", "up")
    }

    /// It stands where only a value of `S` may.
    fn argument(&mut self, scope: &Scope) -> String {
        let plain = match self.random.choice(&scope.numbers) {
            Some(variable) if self.random.u8(..4) > 0 => variable.clone(),
            _ => self.random.u8(..3).to_string(),
        };
        match self.random.u8(..10) {
            0 => format!("inc({plain})"),
            1 => format!("up({plain})"),
            _ => plain,
        }
    }

    fn address(&mut self, scope: &Scope) -> String {
        match self.random.choice(&scope.addresses) {
            Some(variable) if self.is_symmetric || self.random.bool() => variable.clone(),
            _ => self.one_of(&["A", "B"]),
        }
    }

    fn condition(&mut self, scope: &Scope, depth: u32) -> String {
        let kind = self.random.u8(..if depth == 0 { 3 } else { 7 });
        match kind {
            0 | 1 => format!("{} {} {}", self.number(scope), self.one_of(&["==", "<", ">="]), self.number(scope)),
            2 => format!("{} {} {}", self.address(scope), self.one_of(&["==", "!="]), self.address(scope)),
            3 | 4 => format!(
                "({} {} {})",
                self.condition(scope, depth - 1),
                self.one_of(&["and", "or"]),
                self.condition(scope, depth - 1)
            ),
            _ => {
                let (name, inner) = self.bind(scope, true);
                let (quantifier, connective) = if kind == 5 { ("exists", "or") } else { ("forall", "and") };
                let first = format!("{name} {} {}", self.one_of(&["==", "!="]), self.address(scope));
                format!("({quantifier} {name}: Loc . {first} {connective} {})", self.condition(&inner, depth - 1))
            }
        }
    }

    fn message(&mut self, scope: &Scope) -> String {
        match self.random.u8(..5) {
            0 => "n".to_owned(),
            1 => format!("k({})", self.address(scope)),
            _ => format!("m({})", self.argument(scope)),
        }
    }

    /// Before a prefix it calls only the processes from `first` on.
    fn process(&mut self, scope: &Scope, depth: u32, first: usize) -> String {
        if depth == 0 || self.random.u8(..10) == 0 {
            if first == PROCESSES || self.random.u8(..4) == 0 {
                return "0".to_owned();
            }
            return format!(
                "P{}({}, {})",
                self.random.usize(first..PROCESSES),
                scope.addresses[0],
                self.argument(scope)
            );
        }
        let prefix = match self.random.u8(..15) {
            0 | 1 => format!("snd({})", self.message(scope)),
            2 => format!("rcv({})", self.message(scope)),
            3 => format!("a({})", self.argument(scope)),
            4 => self.one_of(&["b", "tau"]),
            5 | 6 => {
                return format!(
                    "({} + {})",
                    self.process(scope, depth - 1, first),
                    self.process(scope, depth - 1, first)
                );
            }
            7 | 8 => {
                let (name, inner) = self.bind(scope, true);
                let branches =
                    format!("{}, {}", self.process(&inner, depth - 1, first), self.process(scope, depth - 1, first));
                return format!("(sum {name}: Loc . if({name} != {}, sense({name}, {branches})))", scope.addresses[0]);
            }
            9 => {
                return format!(
                    "if({}, {}, {})",
                    self.condition(scope, 2),
                    self.process(scope, depth - 1, first),
                    self.process(scope, depth - 1, first)
                );
            }
            10 => {
                let (value, (name, inner)) = (self.number(scope), self.bind(scope, false));
                return format!("(let {name} = {value} in {})", self.process(&inner, depth - 1, first));
            }
            _ => return self.receiving_sum(scope, depth, first),
        };
        format!("{prefix}.{}", self.process(scope, depth - 1, 0))
    }

    fn receiving_sum(&mut self, scope: &Scope, depth: u32, first: usize) -> String {
        let (number, with_number) = self.bind(scope, false);
        let mut receive = format!("rcv(m({number})).{}", self.process(&with_number, depth - 1, 0));
        if self.random.bool() {
            receive = format!("if({}, {receive})", self.condition(&with_number, 1));
        }
        let (address, with_both) = self.bind(&with_number, true);
        match self.random.u8(..6) {
            0 => format!("(sum {number}: S . ({receive} + {}))", self.process(&with_number, depth - 1, first)),
            1 => format!(
                "(sum {number}: S . sense({}, {receive}, {}))",
                self.address(scope),
                self.process(&with_number, depth - 1, first)
            ),
            2 => format!(
                "(sum {number}: S, {address}: Loc . ({receive} + if({}, rcv(k({address})).0)))",
                self.condition(&with_both, 1)
            ),
            3 => format!(
                "(sum {address}: Loc . sum {number}: S . if({}, {receive} + rcv(k({address})).0))",
                self.condition(&with_both, 1)
            ),
            _ => format!("(sum {number}: S . {receive})"),
        }
    }

    fn call(&mut self, address: &str) -> String {
        format!("P{}({address}, {})", self.random.usize(..PROCESSES), self.random.u8(..3))
    }

    fn links(&mut self) -> String {
        self.one_of(&["{}", "{A -> B}", "{A -/> B}", "{B -> A}", "{A -> B, B -/> A}"])
    }

    fn network(&mut self, depth: u32) -> String {
        let address = self.one_of(&["A", "B"]);
        if depth == 0 {
            return match self.random.u8(..8) {
                0 => format!("local({address}, 0, {})", self.call(&address)),
                1 => format!("({}, {}).0", self.links(), self.one_of(&["nrcv(n)", "nrcv(m(1))", "nsnd(m(2), A)", "b"])),
                _ => format!("[[{}]]@{address}", self.call(&address)),
            };
        }
        let inner = self.network(depth - 1);
        match self.random.u8(..13) {
            0..3 => format!("({inner} || {})", self.network(0)),
            3 => format!("({inner} | {})", self.network(0)),
            4 => format!("({inner} ||_ {})", self.network(0)),
            5 => format!("({inner} + {})", self.network(0)),
            6 => format!("({} |> {inner})", self.links()),
            7 => format!("hide({address}, {inner})"),
            8 => format!("abstract({}, {inner})", self.one_of(&["Msg", "m", "{n, a}"])),
            9 => format!("({}, {}).{inner}", self.links(), self.one_of(&["b", "tau"])),
            10 => format!("(rec X . ({{}}, b).X + {inner})"),
            _ => format!("encap({}, {inner})", self.one_of(&["Msg", "m"])),
        }
    }

    /// Mostly closed, and in a symmetric script mostly the same process on each node.
    fn system(&mut self) -> String {
        let nodes = match self.random.u8(..4) {
            0 => self.network(2),
            _ if self.is_symmetric => format!("par l: Loc . [[{}]]@l", self.call("l")),
            _ => format!("[[{}]]@A || [[{}]]@B", self.call("A"), self.call("B")),
        };
        match self.random.u8(..6) {
            0 => format!("({nodes})"),
            1 | 2 => format!("abstract(Msg, encap(Msg, {nodes}))"),
            _ => format!("encap(Msg, {nodes})"),
        }
    }

    fn formula(&mut self, scope: &Scope, depth: u32) -> String {
        let steps = self.one_of(&["Any", "Any", "Any", "Msg", "Any - b", "a", "Any + Move", "Any + LinkDown"]);
        if depth == 0 {
            let (one, other) = (self.address(scope), self.address(scope));
            return match self.random.u8(..9) {
                7 => format!("(exists w: Loc . at(w, P{}) and w.x < 2)", self.random.usize(..PROCESSES)),
                8 => format!("(exists w: Loc . w.x {} {one}.x)", self.one_of(&["<", "=="])),
                0 => format!("at({one}, P{})", self.random.usize(..PROCESSES)),
                1 => format!("{one}.x < 2"),
                2 => format!("{{{one} -> {other}}}"),
                3 => self.one_of(&["true", "false"]),
                _ => format!("can({})", self.one_of(&["Any", "b", "a(1)", "m", "tau"])),
            };
        }
        let kind = if self.is_symmetric && scope.addresses.is_empty() && depth == 1 { 0 } else { self.random.u8(..10) };
        match kind {
            0 | 1 => {
                let (name, inner) = self.bind(scope, true);
                format!("({} {name}: Loc . {})", self.one_of(&["forall", "exists"]), self.formula(&inner, depth - 1))
            }
            2 => format!("(not {})", self.formula(scope, depth - 1)),
            3 | 4 => format!(
                "({} {} {})",
                self.formula(scope, depth - 1),
                self.one_of(&["and", "or", "implies"]),
                self.formula(scope, depth - 1)
            ),
            _ => {
                let operator = self.one_of(&["can", "after", "possibly", "possibly", "always", "always", "inevitably"]);
                format!("{operator}({steps}, {})", self.formula(scope, depth - 1))
            }
        }
    }

    /// A guess at the send of a node that also senses, with a chain through that node.
    fn written_claim(&mut self) -> Claim {
        let scope = Scope { numbers: vec!["2".to_owned()], addresses: vec!["A".to_owned()] };
        let (yes, no) = (self.process(&scope, 1, 0), self.process(&scope, 1, 0));
        let [left, right] = [(); 2]
            .map(|()| format!("({}, nsnd(n, A)).([[0]]@A || 0)", self.one_of(&["{}", "{}", "{A -> B}", "{A -/> B}"])));
        let heard = |process: String| format!("local(A, 0, {process}) | ({{}}, nrcv(n)).0");
        let outside = heard(format!("sense(B, {yes}, {no}) + snd(n).0"));
        let inside = heard(format!("sense(B, {yes} + snd(n).0, {no} + snd(n).0)"));
        let written = format!("{left} = {right} proof {left} = {outside} = {inside} by Dep8 = {right} qed");
        Claim { texts: [written, format!("{left} != {right}")], reads_nodes: false, is_written: true }
    }

    fn claim(&mut self) -> Claim {
        if self.random.u8(..8) == 0 {
            return self.written_claim();
        }

        let under =
            self.one_of(&["", "", "", " under {A -/> B}", " under symmetric", " under lossy", " under {A ->* B}"]);
        let (left, relation, right) = match self.random.u8(..8) {
            0 => (self.network(2), self.one_of(&["=", "~"]), self.network(1)),
            1 => {
                // Sides that are equal if they have no error, or nearly so.
                let (one, other) = (self.network(1), self.network(0));
                let operator = self.one_of(&["||", "|", "||_"]);
                (format!("{one} {operator} {other}"), self.one_of(&["=", "~"]), format!("{other} {operator} {one}"))
            }
            2 => (self.system(), "<=".to_owned(), self.one_of(&["Free", "Once", "0"]) + &under),
            3 => {
                let system = self.system();
                (system.clone(), "<=".to_owned(), if self.random.bool() { system } else { self.system() } + &under)
            }
            _ => (self.system(), "|=".to_owned(), self.formula(&Scope::default(), 3) + &under),
        };
        let reads_nodes = right.contains("at(") || right.contains(".x");
        Claim {
            texts: ["", "!"].map(|sign| format!("{left} {sign}{relation} {right}")),
            reads_nodes,
            is_written: false,
        }
    }
}
