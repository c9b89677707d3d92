//! `rcnt lsp`, driven over its standard streams by a small editor.

mod actions;
mod capabilities;
mod completion;
mod connection;
mod diagnostics;
mod files;
mod navigation;
mod protocol;
mod session;
mod verdicts;

/// Its lemma `endless` is never decided.
const ENDLESS: &str = "sort N = 0..99999999; actions a(N);
net G(n: N) = sum i: 0..9 . ({}, a(i)).G(n + 1);
lemma endless: G(0) = G(1);
";

const MODEL: &str = "locations A, B;

// How far a packet has come.
sort Hops = 0..3;
sort Route = {none, route(next: Loc, hops: Hops)};
sort State = {state(me: Loc, best: Route, seen: set(Loc))};
messages
  hello(from: Loc),              // a greeting
  pkt(from: Loc, hops: Hops);
actions deliver;

/* One hop more,
   up to the limit. */
fun further(h: Hops): Hops = min(h + 1, 3);

proc Node(s: State) =
  sum m: Msg . if(m is pkt,
    let r = route(m.from, further(m.hops)) in rcv(m).deliver.Node(s + {best: r, seen: s.seen + {r.next}}));

net Pair = encap(Msg, [[snd(pkt(A, 0)).0]]@A || [[Node(state(B, none, {}))]]@B);
prop near(l: Loc) = l.s.best is route implies l.s.best.hops < 2;

lemma commutes: forall x, y . x || y = y || x by Br, S1;
lemma turned: Pair || 0 = 0 || Pair by commutes;
";
