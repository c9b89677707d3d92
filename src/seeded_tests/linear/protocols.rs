//! Random protocols with every form of data. Numbers stay between 0 and 2, and an error is rare.

use fastrand::Rng;

const DECLARATIONS: &str = "
    const Top = 2;
    const Favourite = B;
    const Table = {A: 1};
    sort Small = 0..Top;
    sort Mood = {idle, busy, end};
    sort Job = {nothing, job(to: Loc, count: Small), pair(Small, Bool)};
    sort State = {state(me: Loc, count: Nat, mood: Mood, known: set(Loc))};
    messages ping, num(Small), big(n: Wide), call(to: Loc), boxed(job: Job), few(list(Small, 2)), crowd(set(Loc));
    actions tick, got(Int), saw(Loc, Job), all(list(Small), set(Loc), map(Loc, Small)), is_now(State);
    fun total(xs: list(Small)): Nat = if(xs == [], 0, head(xs) + total(tail(xs)));
    fun is_even(n: Nat): Bool = n == 0 or n > 1 and is_even(n - 2);
    fun concerns(m: Msg, me: Loc): Bool = m is ping or m is num or m is call and m.to == me;
    fun short(xs: list(Small)): list(Small, 2) = if(size(xs) > 2, short(tail(xs)), xs);
";
/// Few, so that one often hides another.
const NAMES: [&str; 5] = ["x", "y", "count", "place", "m"];
const PROCESSES: [&str; 3] = ["P", "Q", "R"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Bool,
    Number,
    Loc,
    Mood,
    Job,
    State,
    List,
    Set,
    Map,
    Msg,
}

/// Each with the sorts that hold all its values.
const TYPES: [(Type, &[&str]); 10] = [
    (Type::Bool, &["Bool"]),
    (Type::Number, &["Small", "0..Top", "Nat", "Int"]),
    (Type::Loc, &["Loc"]),
    (Type::Mood, &["Mood"]),
    (Type::Job, &["Job"]),
    (Type::State, &["State"]),
    (Type::List, &["list(Small, Top)", "list(Int)"]),
    (Type::Set, &["set(Loc)"]),
    (Type::Map, &["map(Loc, Small)"]),
    (Type::Msg, &["Msg"]),
];

/// In a form, `$b` is a condition, and the other letters are the types in the order above. `$Z` and `$Y` are variables
/// that `^Z` and `^Y` have brought into scope, by the letter after that. `$p` is a process.
const LETTERS: &str = "bnlojrqstm";

fn leaves(wanted: Type) -> &'static [&'static str] {
    match wanted {
        Type::Bool => &["true", "false"],
        Type::Number => &["0", "1", "2", "Top"],
        Type::Loc => &["A", "B", "Favourite"],
        Type::Mood => &["idle", "busy", "end"],
        Type::Job => &["nothing", "job(A, 1)", "pair(2, true)"],
        Type::State => &["state(A, 0, idle, {})", "state(B, 1, busy, {A})"],
        Type::List => &["short([])", "[1]", "[2, 0]"],
        Type::Set => &["({A} - {A})", "{B}", "{B, A}"],
        Type::Map => &["Table", "{B: 2, A: 0}"],
        Type::Msg => &["ping", "num(1)", "call(A)"],
    }
}

#[rustfmt::skip]
fn forms(wanted: Type) -> &'static [&'static str] {
    match wanted {
        Type::Bool => &[
            "($n < $n)", "($n == $n)", "($n >= $n)", "($l != $l)", "($l == $l)", "($l <= $l)", "($o == $o)", "($o > $o)",
            "($o != $o)", "($j is job)", "($j is nothing)", "($m is num)", "($m != $m)", "($s == $s)", "($t == $t)",
            "($q != [])", "(not $b)", "($b and $b)", "($b or $b)", "($b implies $b)", "has($s, $l)", "has($q, $n)",
            "has($t, $l)", "is_even($n)", "concerns($m, $l)", "(forall $Z: Loc . ^Zl$b)", "(exists $Z: Small . ^Zn$b)",
            "(exists $Z in $q . ^Zn$b)", "(forall $Z in $t, $Y: Mood . ^Zl^Yo$b)", "(exists $Z: set(Loc) . ^Zs$b)",
            "acyclic($Z, $Y . ^Zl^Yl$b)", "(let $Z = $j in ^Zj$Z is job and $Z.count > $n)",
        ],
        Type::Number => &[
            "(($n + $n) % 3)", "(($n - $n * $n) % -3)", "(-$n % 3)", "min($n, $n)", "max($n, $n, $n)", "size($q)",
            "(size($s) % 3)", "(size($t) % 3)", "get($t, $l, $n)", "get($q, $n, $n)", "get($q + [1], 0)", "last([0] + $q)",
            "head($q + [2])", "(total($q) % 3)", "$r.count", "max({$Z for $Z in $q} + {$n})", "get($t + {A: 0}, A)",
        ],
        Type::Loc => &["$r.me", "min($l, $l)", "max($s + {A})", "min({B} + $s)", "job($l, $n).to"],
        Type::Mood => &["$r.mood", "max($o, $o)"],
        Type::Job => &["job($l, $n)", "pair($n, $b)", "job(count: $n, to: $l)", "(job($l, 0) + {count: $n})"],
        Type::State => &[
            "($r + {count: $n})", "($r + {mood: $o, known: $s})", "($r + {count: $n} + {me: $l, count: $n})",
            "state($l, $n, $o, $s)",
        ],
        Type::List => &["short($q + [$n])", "tail([1] + $q)", "[$n, $n]", "short($q + $q)"],
        Type::Set => &[
            "($s + {$l})", "($s - $s)", "($s * $s)", "{$l, $l}", "$r.known", "{$Z for $Z: Loc if ^Zl$b}",
            "{$Y for $Z in $t, $Y: Loc if ^Zl^Yl$b}",
        ],
        Type::Map => &[
            "($t + {$l: $n})", "($t + $t)", "($t - $s)", "($t * $s)", "{$l: $n, $l: $n}", "{$Z: $n for $Z in Table}",
        ],
        Type::Msg => &["num($n)", "num($n)", "big($n)", "call($l)", "call($l)", "boxed($j)", "few($q)", "crowd($s)"],
    }
}

#[rustfmt::skip]
const PREFIXES: [&str; 24] = [
    "snd($m).$p", "snd($m).$p", "snd($m).$p", "snd($m).$p", "tau.$p", "tick.$p", "got($n).$p", "saw($l, $j).$p",
    "all($q, $s, $t).$p", "is_now($r).$p", "rcv($m).$p", "rcv(ping).$p",
    "sum $Z: Msg . ^Zmif($b, rcv($Z).$p)",
    "sum $Z: Msg . ^Zmif(concerns($Z, $l), rcv($Z).$p)",
    "sum $Z: 1..2 . ^Znrcv(num($Z)).$p",
    "sum $Z: Small . ^Znif($b, rcv(num(($Z + 1) % 3)).$p)",
    "sum $Z: Wide . ^Znrcv(big($Z)).$p",
    "sum $Z in $s . ^Zlrcv(call($Z)).$p",
    "sum $Z: Loc . ^Zlsense($Z, rcv(call($l)).$p, rcv(num($n)).$p)",
    "sum $Z: Loc, $Y: Small . ^Zl^Yn(rcv(boxed(job($Z, $Y))).$p + rcv(call($Z)).$p)",
    "sum $Z: Small . ^Znrcv(boxed(pair($Z, $b))).$p",
    "sum $Z: list(0..1, 1) . ^Zqrcv(few($Z)).$p",
    "sum $Z: set(Loc) . ^Zsrcv(crowd($Z)).$p",
    "sum $Z: Job . (let $Y = boxed($Z) in ^Zj^Ymrcv($Y).$p)",
];

/// Here `$p` is still before any prefix.
#[rustfmt::skip]
const OPERATORS: [&str; 14] = [
    "($p + $p)", "($p + $p)", "($p + $p + $p)", "if($b, $p)", "if($b, $p, $p)", "if($b, $p, $p)", "sense($l, $p, $p)",
    "sense($l, $p, 0)", "sum $Z: Small . ^Zn$p", "sum $Z in $q . ^Zn$p", "sum $Z in $t, $Y: Bool . ^Zl^Yb$p",
    "sum $Z: Job . ^Zjif($Z is job, $p)", "(let $Z = $r + {count: $n} in ^Zr$p)", "sum $Z in {$j, $j} . ^Zj$p",
];

#[rustfmt::skip]
const NETWORKS: [&str; 6] = [
    "[[$p]]@A || [[$p]]@B",
    "[[$p]]@A || [[$p]]@B || [[$p]]@Last",
    "par $Z: Loc . ^Zl[[$p]]@$Z",
    "[[$p]]@A || par $Z: Loc if $Z != A . ^Zl[[$p]]@$Z",
    "(let $Z = $n in ^Zn(if($b, [[$p]]@A, [[$p]]@A) || [[$p]]@B))",
    "[[$p]]@B || par $Z in $s if ^Zl$b . [[$p]]@$Z",
];

#[rustfmt::skip]
const WRAPPERS: [&str; 4] = [
    "encap(Msg, N)", "abstract(Msg, encap(Msg, N))", "abstract({num(1), call, tick, got(1)}, encap(Msg, N))",
    "abstract(saw, encap({num, big, call, boxed, few, crowd, ping}, N))",
];

/// These let messages in from outside.
const OPEN_WRAPPERS: [&str; 3] = [
    "encap({big, boxed, few, crowd}, N)",
    "encap({boxed, few, crowd, num(2), big}, abstract({ping, num(2)}, N))",
    "abstract(call(A), encap({boxed, few, big, num}, N))",
];

#[derive(Clone, Copy)]
struct Place {
    depth: u32,
    /// The processes before this one may not be called, since no prefix has been passed.
    first_callable: usize,
}

pub struct Protocols {
    random: Rng,
    scope: Vec<(&'static str, Type)>,
    parameters: Vec<Vec<(&'static str, Type)>>,
}

impl Protocols {
    pub fn new(seed: u64) -> Protocols {
        Protocols { random: Rng::with_seed(seed), scope: Vec::new(), parameters: Vec::new() }
    }

    /// A script that defines the network `Whole`.
    pub fn script(&mut self) -> String {
        let is_open = self.random.u8(..5) == 0;
        let mut script =
            self.pick(&["locations A, B; const Last = A;", "locations A, B, C; const Last = C;"]).to_owned();
        script += &format!("\n    sort Wide = {};{DECLARATIONS}", if is_open { "Small" } else { "Nat" });
        let mut headers = Vec::new();
        self.parameters.clear();
        for process in PROCESSES {
            let (count, names) = (self.random.usize(..3), self.names());
            let own: Vec<_> = names[..count].iter().map(|&name| (name, self.pick(&TYPES))).collect();
            let written: Vec<_> =
                own.iter().map(|(name, (_, sorts))| format!("{name}: {}", self.pick(sorts))).collect();
            headers.push(applied(process, &written));
            self.parameters.push(own.into_iter().map(|(name, (own, _))| (name, own)).collect());
        }
        for (index, header) in headers.iter().enumerate() {
            self.scope = self.parameters[index].clone();
            let body = self.fill("$p\n      + $p\n      + $p", Place { depth: 2, first_callable: index + 1 });
            script += &format!("    proc {header} = {body};\n");
        }
        self.scope.clear();
        let (network, wrapper) = (self.pick(&NETWORKS), self.pick(if is_open { &OPEN_WRAPPERS } else { &WRAPPERS }));
        let depth = u32::from(self.random.u8(..4) == 0);
        script
            + &format!(
                "    net N = {};\n    net Whole = {wrapper};\n",
                self.fill(network, Place { depth, first_callable: 0 })
            )
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())]
    }

    /// Two different ones.
    fn names(&mut self) -> [&'static str; 2] {
        let first = self.random.usize(..NAMES.len());
        [NAMES[first], NAMES[(first + self.random.usize(1..NAMES.len())) % NAMES.len()]]
    }

    fn fill(&mut self, form: &str, place: Place) -> String {
        let (names, outer, mut text) = (self.names(), self.scope.len(), String::new());
        let of_letter = |letter: char| TYPES[LETTERS.find(letter).unwrap()].0;
        let mut letters = form.chars();
        while let Some(next) = letters.next() {
            match (next, "$^".contains(next).then(|| letters.next().unwrap())) {
                ('^', Some(name)) => {
                    self.scope.push((names[usize::from(name == 'Y')], of_letter(letters.next().unwrap())))
                }
                (_, Some(name @ ('Z' | 'Y'))) => text += names[usize::from(name == 'Y')],
                (_, Some('p')) => text += &self.process(place),
                // The collection of a binder, or a part before it, must not see the variables by accident.
                (_, Some(letter)) => {
                    let unbound: Vec<_> =
                        names.into_iter().filter(|name| self.scope[outer..].iter().all(|own| own.0 != *name)).collect();
                    let all = self.scope.clone();
                    self.scope.retain(|own| !form.contains("$Z") || !unbound.contains(&own.0));
                    let depth = self.random.u32(..=place.depth.min(1));
                    text += &self.value(of_letter(letter), depth + u32::from(letter == 'b' && form.contains("$p")));
                    self.scope = all;
                }
                (_, None) => text.push(next),
            }
        }
        self.scope.truncate(outer);
        text
    }

    fn visible(&self, wanted: Type) -> Vec<&'static str> {
        let is_visible = |name: &&str| self.scope.iter().rfind(|own| own.0 == *name).is_some_and(|own| own.1 == wanted);
        NAMES.into_iter().filter(is_visible).collect()
    }

    fn value(&mut self, wanted: Type, depth: u32) -> String {
        let (variables, letter) = (self.visible(wanted), &LETTERS[wanted as usize..][..1]);
        let form = match self.random.u8(..120) {
            _ if depth == 0 && variables.is_empty() && self.random.bool() => self.pick(leaves(wanted)).to_owned(),
            0..90 if depth == 0 && !variables.is_empty() => self.pick(&variables).to_owned(),
            0..100 if depth == 0 => self.pick(leaves(wanted)).to_owned(),
            0..10 => format!("if($b, ${letter}, ${letter})"),
            10..16 => format!("(let $Z = $n in ^Zn${letter})"),
            16..22 if wanted == Type::Number => self.pick(&["head($q)", "get($t, $l)", "$j.count"]).to_owned(),
            _ => self.pick(forms(wanted)).to_owned(),
        };
        self.fill(&form, Place { depth: depth.saturating_sub(1), first_callable: 0 })
    }

    fn process(&mut self, place: Place) -> String {
        let inner = Place { depth: place.depth.saturating_sub(1), ..place };
        match self.random.u8(..20) {
            0 if place.depth < 2 => "0".to_owned(),
            choice if place.first_callable < PROCESSES.len() && (place.depth == 0 || choice < 3) => self.call(place),
            3..8 if place.depth > 0 => {
                let form = self.pick(&OPERATORS);
                self.fill(form, inner)
            }
            8..10 if place.depth > 0 => {
                let (index, (own, sorts)) = (self.random.usize(..2), self.pick(&TYPES));
                let (sort, letter) = (["".to_owned(), format!(": {}", sorts[0])], &LETTERS[own as usize..][..1]);
                self.fill(&format!("(let $Z{} = ${letter} in ^Z{letter}$p)", sort[index]), inner)
            }
            _ => {
                let form = self.pick(&PREFIXES);
                self.fill(form, Place { first_callable: 0, ..inner })
            }
        }
    }

    fn call(&mut self, place: Place) -> String {
        let index = self.random.usize(place.first_callable..PROCESSES.len());
        let (by_name, mut arguments) = (self.random.bool(), Vec::new());
        for (name, own) in self.parameters[index].clone().into_iter().rev() {
            if by_name && !arguments.is_empty() && self.visible(own).contains(&name) {
                continue;
            }
            let value = match own {
                Type::List if self.random.u8(..4) == 0 => "[]".to_owned(),
                Type::Set | Type::Map if self.random.u8(..4) == 0 => "{}".to_owned(),
                _ => {
                    let depth = self.random.u32(..2);
                    self.value(own, depth)
                }
            };
            arguments.insert(0, if by_name { format!("{name}: {value}") } else { value });
        }
        applied(PROCESSES[index], &arguments)
    }
}

fn applied(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}
