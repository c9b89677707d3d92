//! Completion, mostly in an item that does not parse yet.

use super::MODEL;
use super::session::{MAIN, Session, strings};
use serde_json::json;

/// `typed` has `^` at the cursor, and stands in the middle of the model.
fn offers(session: &mut Session, typed: &str) -> Vec<String> {
    session.write(MAIN, &MODEL.replace("lemma turned", &format!("{}\nlemma turned", typed.replace('^', ""))));
    let items = session.list("textDocument/completion", session.place(MAIN, &format!("S1;\n{typed}")));
    strings(&items, "label").into_iter().map(str::to_owned).collect()
}

#[test]
fn fields_follow_the_sort_of_what_stands_before() {
    let mut session = Session::with(MODEL);
    for (typed, fields) in [
        ("fun f(s: State): Loc = s.^", "me best seen"),
        ("fun f(s: State): Loc = s.best.n^;", "next hops"),
        ("proc P = sum m: Msg . rcv(m).snd(pkt(m.^", "from hops"),
        ("proc P(s: State) = let r = s.best, h = r.^", "next hops"),
        ("fun f(t: map(Loc, Route)): Loc = if(has(t, A), get(t, A).^", "next hops"),
        ("fun f(s: State): set(Loc) = {r.^ for r: Route};", "next hops"),
        ("proc P(s: State) = deliver.P(s + {me: A, ^", "me best seen"),
        ("net N(s: State) = [[snd(hello(s.^", "me best seen"),
        ("prop p = forall l: Loc . l.^", "s"),
        ("prop p = forall l: Loc, x in l.s.^", "me best seen"),
        ("proc P(q: list(Route)) = sum r in q . snd(pkt(r.^", "next hops"),
        ("fun f(q: set(Route)): set(Loc) = {r.^ for r in q};", "next hops"),
        ("prop p = acyclic(x, y . y.s.^", "me best seen"),
        ("lemma l: Pair |= always(B.s.^", "me best seen"),
    ] {
        assert_eq!(offers(&mut session, typed).join(" "), fields, "{typed}");
    }
}

#[test]
fn names_are_those_in_scope() {
    let mut session = Session::with(MODEL);
    for (typed, present, absent) in [
        ("proc P(own: Loc) = sum inner: Hops . snd(pkt(own, ^", "own inner further A min", "s commutes Br next"),
        ("proc P(own: Loc) = (sum inner: Hops . 0) + deliver.N^", "own Node", "inner"),
        ("proc P(q: set(Loc)) = sum first in q, second in ^", "q first last", "second"),
        ("proc P = deliver.Node(^", "s: Node", "next:"),
        ("const K = route(hops: 1, ^", "next:", "s:"),
        ("lemma l: forall net1 . ne^", "net1 Pair", "x"),
        ("lemma l: Pair = Pair by Br, ^", "S1 Dep6' TRes commutes", "Pair turned l"),
        ("lemma l: 0 = 0 proof 0 = 0 by L^", "LM3 Law", "Loc"),
        ("le^", "lemma prop", "Pair"),
    ] {
        let offered = offers(&mut session, typed);
        let is_offered = |name: &str| offered.iter().any(|label| label == name);
        assert!(present.split(' ').all(is_offered) && !absent.split(' ').any(is_offered), "{typed}: {offered:?}");
    }
}

#[test]
fn comments_and_the_dot_of_a_prefix_bring_up_nothing() {
    let mut session = Session::with(MODEL);
    for typed in ["// No^", "proc P = /* No^ */ 0;", "import \"No^"] {
        assert_eq!(offers(&mut session, typed), [""; 0], "{typed}");
    }
    for (context, count) in [("rcv(m).^deliver", 0), ("m.^from", 2)] {
        let mut request = session.place(MAIN, context);
        request["context"] = json!({ "triggerKind": 2, "triggerCharacter": "." });
        session.write(MAIN, MODEL);
        assert_eq!(session.list("textDocument/completion", request).len(), count, "{context}");
    }
}
