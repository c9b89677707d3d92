//! The words that the language itself gives a meaning.

/// Each word, how it is written, and what it means.
pub type Entry = (&'static str, &'static str, &'static str);

pub const ITEMS: [Entry; 12] = [
    ("import", "import \"file.rcnt\";", "All items of another file."),
    ("locations", "locations A, B;", "Addresses, the values of the sort `Loc`."),
    ("const", "const Room = 3;", "A named value."),
    ("sort", "sort S = {idle, busy(job: T)};", "A sort."),
    ("messages", "messages m, n(S);", "What nodes send."),
    ("actions", "actions a, b(S);", "Internal actions, which an observer sees."),
    ("fun", "fun f(x: S): T = e;", "A function."),
    ("proc", "proc P(x: S) = p;", "A process, which runs on a node."),
    ("net", "net N(x: S) = t;", "A network term."),
    ("spec", "spec S(x: T) = s;", "A requirement, for the right side of `<=`."),
    ("prop", "prop name(x: S) = f;", "A formula, for the right side of `|=`."),
    ("lemma", "lemma name: claim;", "A claim to check."),
];

pub const WORDS: [Entry; 53] = [
    ("snd", "snd(m).p", "Broadcasts the message."),
    ("rcv", "rcv(m).p", "Receives the message."),
    ("nsnd", "nsnd(m, A)", "The node at A sends the message."),
    ("nrcv", "nrcv(m)", "The network receives the message."),
    ("tau", "tau", "A silent step."),
    ("sense", "sense(B, p, q)", "`p` while this node has a link to B, and otherwise `q`."),
    ("local", "local(A, t, p)", "The node A for one step of `p`. After dropping a message it becomes `t`."),
    ("hide", "hide(A, t)", "`t` with the address A concealed."),
    ("abstract", "abstract(M, t)", "`t` with the messages and actions in M made silent."),
    ("encap", "encap(M, t)", "`t` without receives of M from outside."),
    ("sum", "sum x: S . t", "Choice over all values of a sort, or with `x in c` of a collection."),
    ("par", "par x: S if c . t", "`||` over the values that meet `c`, in order. `if c` may be left out."),
    (
        "in",
        "forall x in c . f",
        "Over the items of a list, the members of a set or the keys of a map. It also ends a `let`.",
    ),
    ("rec", "rec X . t", "Recursion."),
    ("let", "let x = e in body", "Names a value."),
    ("if", "if(c, a, b)", "`a` if `c` holds, and otherwise `b`. In a term, `b` may be left out for `0`."),
    ("forall", "forall x: S . c", "For all values. In a claim, a variable without a sort stands for any network."),
    ("exists", "exists x: S . c", "For some value."),
    ("acyclic", "acyclic(x, y . c)", "The relation `c` on addresses has no cycle, nor a loop on one address."),
    ("implies", "c implies d", "`d` holds, or `c` does not."),
    ("true", "true", "A value of `Bool`."),
    ("false", "false", "A value of `Bool`."),
    ("Bool", "Bool", "The sort of `true` and `false`."),
    ("Nat", "Nat", "The sort of the numbers from 0."),
    ("Int", "Int", "The sort of all whole numbers."),
    ("Loc", "Loc", "The sort of addresses."),
    ("Msg", "Msg", "The sort of messages, and the set of them all."),
    ("set", "set(S)", "The sort of sets."),
    ("map", "map(K, V)", "The sort of maps. A key may be absent."),
    ("list", "list(S, n)", "The sort of lists of at most n items. `list(S)` has no bound."),
    ("has", "has(a, x)", "Whether `x` is in the list or the set, or a key of the map."),
    ("size", "size(a)", "The number of items, members or keys."),
    (
        "get",
        "get(map, key, default)",
        "The value at the key, or a list's item at a place from 0. Without one, the default, or an error.",
    ),
    ("head", "head(list)", "The first item."),
    ("tail", "tail(list)", "All items but the first."),
    ("last", "last(list)", "The last item."),
    ("min", "min(a, b)", "The least. `min(s)` is the least member of a set."),
    ("max", "max(a, b)", "The greatest. `max(s)` is the greatest member of a set."),
    ("at", "at(l, P)", "The node at `l` has reached a call of `P`."),
    ("can", "can(steps, f)", "Some such step leads to `f`."),
    ("after", "after(steps, f)", "Every such step leads to `f`."),
    ("possibly", "possibly(steps, f)", "Some finite run of such steps ends in `f`."),
    ("always", "always(steps, f)", "Every finite run of such steps ends in `f`."),
    ("inevitably", "inevitably(steps, f)", "Every run of such steps that is endless, or cannot go on, passes `f`."),
    ("Any", "Any", "Every step of the network that the topology allows."),
    ("Move", "Move", "The topology becomes any that meets `under`."),
    ("LinkDown", "LinkDown", "One link goes down."),
    ("LinkUp", "LinkUp", "One link comes up."),
    ("symmetric", "under symmetric", "Every link works both ways."),
    ("connected", "under connected", "A path leads from every address to every other."),
    ("only", "under only {A - B, B -> C}", "These links are up, and all others between different addresses down."),
    ("lossy", "under lossy", "Any link may be down for a single step."),
    ("any_size", "under any_size", "The invariant holds for any number of nodes. It is proved by induction."),
];

pub const PROOF_WORDS: [Entry; 5] = [
    ("under", "claim under {A -> B}, symmetric", "What the topologies are assumed to meet."),
    ("by", "t = u by Br, S1", "The axioms and earlier lemmas that a step may use."),
    ("induction", "t |= always(f) by induction, l1", "The start meets f, and each step keeps it, given the lemmas."),
    ("proof", "proof t = u by Br = v qed", "A chain of steps."),
    ("qed", "qed", "The end of a chain."),
];

pub fn find(word: &str) -> Option<&'static Entry> {
    ITEMS.iter().chain(&WORDS).chain(&PROOF_WORDS).find(|(own, ..)| *own == word)
}
