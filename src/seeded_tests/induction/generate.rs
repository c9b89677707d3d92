//! Random expressions, protocols and invariants, in all the forms that induction takes.

use fastrand::Rng;

pub const DECLARATIONS: &str = "
    sort Small = 0..2;
    sort Mood = {idle, busy, done};
    sort Job = {rest, job(to: Loc, count: Small), flag(up: Bool, count: Small)};
    messages ping, num(n: Small), call(to: Loc, n: Small), crowd(all: set(Loc));
    actions show(Small);
    fun short(xs: list(Small)): list(Small, 2) = if(size(xs) > 2, [head(xs), last(xs)], xs);
    const none: set(Loc) = {};
";

/// The parameters of both processes, each with its letter.
pub const PARAMETERS: [(char, &str, &str); 8] = [
    ('n', "n", "Small"),
    ('l', "k", "Loc"),
    ('o', "o", "Mood"),
    ('j', "j", "Job"),
    ('q', "q", "list(Small, 2)"),
    ('s', "s", "set(Loc)"),
    ('t', "t", "map(Loc, Small)"),
    ('w', "w", "set(Job)"),
];

/// In a form, `$` and a letter is a part of that type. `^` and a letter is a new variable, `#` is the newest one.
#[rustfmt::skip]
fn forms(letter: char) -> (&'static [&'static str], &'static [&'static str]) {
    match letter {
        'b' => (&["($n < $n)", "($l == $l)", "has($s, $l)", "($o != $o)", "($n == $n)"], &[
            "($n <= $n)", "($n + $n > 2 * $n - 1)", "($l < $l)", "($l >= $l)", "($o < $o)", "($j is job)", "($j == $j)",
            "($s == $s)", "($t != $t)", "($q == $q)", "($w == $w)", "has($q, $n)", "has($t, $l)", "has($w, $j)", "(not $b)",
            "($b and $b)", "($b or $b)", "($b implies $b)", "($b == $b)", "(forall ^l: Loc . $b)", "(exists ^n: Small . $b)",
            "(exists ^n in $q . $b)", "(forall ^l in $t . $b)", "(exists ^j in $w . $b)", "(forall ^o: Mood . $b)",
            "(exists ^l in $s . $b)", "(let ^j = $j in # is flag and #.up)", "(exists ^j: Job . # == $j and $b)",
        ]),
        'n' => (&["0", "1", "2"], &[
            "(($n + $n) % 3)", "(($n - 2 * $n) % -3)", "(-$n % 3)", "min($n, $n)", "max($n, $n, $n)", "size($q)",
            "get($t, $l, $n)", "get($q, $n, $n)", "last([0] + $q)", "head($q + [2])", "get($t + {A: 0}, A)",
            "max({$n} + {# for ^n in $q})", "min({$n, $n})", "(let ^j = $j in if(# is rest, 0, #.count))",
        ]),
        'l' => (&["A", "B"], &["min($l, $l)", "max($s + {A})", "min({B} + $s)", "job($l, $n).to"]),
        'o' => (&["idle", "busy", "done"], &["max($o, $o)", "min({$o, $o})"]),
        'j' => (&["rest", "job(A, 1)", "flag(true, 2)"], &[
            "job($l, $n)", "flag($b, $n)", "(let ^j = $j in if(# is rest, #, # + {count: $n}))",
        ]),
        'q' => (&["short([])", "[1]", "[2, 0]"], &["short($q + [$n])", "tail([1] + $q)", "[$n, $n]", "short($q + $q)"]),
        's' => (&["none", "{B}", "{B, A}"], &[
            "($s + {$l})", "($s - $s)", "($s * $s)", "{# for ^l: Loc if $b}", "{$l for ^l in $t if $b}",
        ]),
        't' => (&["({A: 1} - {A})", "{A: 1}", "{B: 2, A: 0}"], &[
            "($t + {$l: $n})", "($t + $t)", "($t - $s)", "($t * $s)", "{$l: $n, $l: $n}", "{#: $n for ^l in $s if $b}",
        ]),
        'w' => (&["{rest}", "{job(B, 0), flag(false, 0)}"], &["($w + {$j})", "($w - {$j})", "{job(#, $n) for ^l in $s}"]),
        'm' => (&["ping", "num($n)", "call($l, $n)", "crowd($s)"], &["ping", "num($n)", "call($l, $n)"]),
        _ => unreachable!("no type has this letter"),
    }
}

/// `$c` is a call.
#[rustfmt::skip]
const SUMMANDS: [&str; 19] = [
    "snd($m).$c", "snd($m).$c", "if($b, snd($m).$c)", "sense($l, snd($m).$c, tau.$c)", "sum ^l in $s . snd(call(#, $n)).$c",
    "if($b, show($n).$c, tau.$c)", "sum ^n: Small . if($b, tau.$c)", "snd($m).if($b, $c, 0)", "rcv($m).$c", "rcv(ping).$c",
    "sum ^n: Small . if($b, rcv(num(#)).$c)", "sum ^n: Small . rcv(num((# + 1) % 3)).$c", "sum ^l: Loc . rcv(ping).$c",
    "sum ^n: Small . rcv(call(me, #)).$c", "sum ^l: Loc . sense(#, rcv(call(#, $n)).$c, rcv(num($n)).$c)",
    "sum ^s: set(Loc) . rcv(crowd(#)).$c", "sum ^m: Msg . if(# is num or # is call, rcv(#).P(n: #.n))",
    "sum ^m: Msg . if(not (# is ping), rcv(#).$c)", "sum ^n in $q . rcv(num(#)).$c",
];

/// These can reach an error.
const RISKS: [&str; 5] = [
    "snd(num($n + 1)).$c",
    "tau.P(q: q + [$n])",
    "if(get(t, $l) > 0, tau.$c)",
    "rcv(ping).P(n: head(q))",
    "sense($l, 0, show(j.count).$c)",
];

pub struct Generator {
    pub random: Rng,
    /// Each with its letter.
    pub scope: Vec<(char, String)>,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator { random: Rng::with_seed(seed), scope: Vec::new() }
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())]
    }

    /// Brings the parameters into scope, each after this text.
    pub fn read(&mut self, node: &str) {
        self.scope.extend(PARAMETERS.map(|(letter, name, _)| (letter, format!("{node}{name}"))));
    }

    pub fn value(&mut self, letter: char, depth: u32) -> String {
        let variables: Vec<String> = self.scope.iter().filter(|own| own.0 == letter).map(|own| own.1.clone()).collect();
        let (leaves, operators) = forms(letter);
        let form = match self.random.u8(..10) {
            0..4 if depth == 0 && !variables.is_empty() => return variables[variables.len() - 1].clone(),
            4..8 if depth == 0 && !variables.is_empty() => {
                return variables[self.random.usize(..variables.len())].clone();
            }
            _ if depth == 0 => self.pick(leaves).to_owned(),
            0 => format!("if($b, ${letter}, ${letter})"),
            _ => self.pick(operators).to_owned(),
        };
        self.fill(&form, depth.saturating_sub(1))
    }

    pub fn fill(&mut self, form: &str, depth: u32) -> String {
        let (outer, mut text) = (self.scope.len(), String::new());
        // A comprehension uses its variable before it names it, and no collection may use its own.
        let own = form.split_once('^').map(|(_, rest)| (rest.chars().next().unwrap(), format!("v{outer}")));
        let mut letters = form.chars();
        while let Some(next) = letters.next() {
            let is_domain = text.ends_with(&format!("v{outer} in ")) || text.ends_with(&format!("v{outer} = "));
            let is_inside = !is_domain && (text.contains(&format!("v{outer}")) || form.starts_with('{'));
            self.scope.truncate(outer);
            self.scope.extend(own.clone().map(|(letter, name)| (if is_inside { letter } else { ' ' }, name)));
            match (next, "$^".contains(next).then(|| letters.next().unwrap())) {
                ('#' | '^', _) => text += &format!("v{outer}"),
                (_, Some('c')) => text += &self.call(),
                (_, Some(letter)) => {
                    let depth = self.random.u32(depth.saturating_sub(1)..=depth);
                    text += &self.value(letter, depth);
                }
                (_, None) => text.push(next),
            }
        }
        self.scope.truncate(outer);
        text
    }

    fn call(&mut self) -> String {
        let first = self.random.usize(..PARAMETERS.len());
        let changed = [first, (first + self.random.usize(1..PARAMETERS.len())) % PARAMETERS.len()];
        let arguments = changed.map(|own| self.fill(&format!("{}: ${}", PARAMETERS[own].1, PARAMETERS[own].0), 1));
        format!("{}({})", self.pick(&["P", "P", "Q"]), arguments[..self.random.usize(1..=2)].join(", "))
    }

    /// Declares the network `N`, for any addresses beside A and B.
    pub fn protocol(&mut self, may_fail: bool) -> String {
        let header: Vec<String> = PARAMETERS.iter().map(|(_, name, sort)| format!("{name}: {sort}")).collect();
        let mut script = DECLARATIONS.to_owned();
        self.scope = vec![('l', "me".to_owned())];
        self.read("");
        for (process, count) in [("P", 4), ("Q", 2)] {
            let mut forms: Vec<&str> = (0..count).map(|_| self.pick(&SUMMANDS)).collect();
            forms.extend((may_fail && process == "P").then(|| self.pick(&RISKS)));
            let summands: Vec<String> = forms.into_iter().map(|form| self.fill(form, 1)).collect();
            script += &format!(
                "    proc {process}(me: Loc, {}) =\n        {};\n",
                header.join(", "),
                summands.join("\n      + ")
            );
        }
        self.scope = vec![('l', "l".to_owned())];
        let start: Vec<String> = PARAMETERS.iter().map(|own| self.value(own.0, 0)).collect();
        self.scope.clear();
        let process = self.pick(&["P(l, #)", "if(l == A, Q(l, #), P(l, #))"]).replace('#', &start.join(", "));
        script + &format!("    net N = encap(Msg, par l: Loc . [[{process}]]@l);\n")
    }

    /// It reads only nodes that are in a call.
    pub fn invariant(&mut self) -> String {
        let running = |node: &str| format!("(at({node}, P) or at({node}, Q))");
        self.scope = vec![('l', "x".to_owned())];
        self.read("x.");
        let (first, second) = (self.value('b', 1), self.value('b', 0));
        let about_one = format!("forall x: Loc . {} implies", running("x"));
        self.scope.push(('l', "y".to_owned()));
        self.read("y.");
        let both = self.value('b', 0);
        self.scope.clear();
        match self.random.u8(..6) {
            0 => format!("{about_one} {first}"),
            1 => format!("{about_one} at(x, P) or {first}"),
            2 => format!("{about_one} x == A or {{A ->* x}} or {first}"),
            3 => format!("{about_one} forall y: Loc . {} and {{x -> y}} implies {both} or {second}", running("y")),
            4 => format!("{about_one} exists y: Loc . {} and {both}", running("y")),
            _ => format!("{about_one} {first} or {second}"),
        }
    }
}
