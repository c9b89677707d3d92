//! Hover, definitions, references and the outline, in a script that has errors in other items.

use super::MODEL;
use super::session::{MAIN, Session, offsets, strings};
use serde_json::{Value, json};

fn session() -> Session {
    Session::with(&MODEL.replace("net Pair", "proc Broken = deliver.(Node(;\nnet Wrong = Nope;\nnet Pair"))
}

/// Each location as its file and its line, with `^` before the name.
fn shown(session: &Session, locations: &[Value]) -> Vec<String> {
    let show = |location: &Value| {
        let file = location["uri"].as_str().unwrap().rsplit('/').next().unwrap();
        let text = session.text(file);
        let (before, after) = text.split_at(offsets(&text, &location["range"]).start);
        format!("{file}: {}^{}", before.rsplit('\n').next().unwrap().trim_start(), after.lines().next().unwrap())
    };
    locations.iter().map(show).collect()
}

fn definitions(session: &mut Session, context: &str) -> Vec<String> {
    let locations = session.list("textDocument/definition", session.place(MAIN, context));
    shown(session, &locations)
}

fn references(session: &mut Session, file: &str, context: &str, with_declaration: bool) -> Vec<String> {
    let mut request = session.place(file, context);
    request["context"] = json!({ "includeDeclaration": with_declaration });
    let locations = session.list("textDocument/references", request);
    shown(session, &locations)
}

#[test]
fn hover_gives_declarations_sorts_axioms_and_derivations() {
    let mut session = session();
    session.verdict("turned");
    let mut all = String::new();
    for context in [
        "(h: ^Hops)",
        "^further(m.hops)",
        "^hello",
        "^route(m.from",
        "s.^seen",
        "{^r.next",
        "Node(^s + ",
        "s.seen ^+ {",
        "^min(",
        "l.s.best.hops ^< 2",
        "forall x, y . ^x",
        "by Br, ^S1",
        "by ^commutes",
        "deliver.(^Node(;",
        "// How ^far",
    ] {
        all += &format!("==== {context}\n{}\n", session.hover(context));
    }
    insta::assert_snapshot!(all);
}

#[test]
fn hover_on_a_false_lemma_gives_its_witness() {
    let mut session = Session::with("actions a, b;\nlemma wrong: ({}, a).0 = ({}, b).0;");
    session.verdict("wrong");
    let printed = crate::piped(&["check", "-"], session.text(MAIN)).out;
    let witness = printed.lines().nth(1).unwrap();
    assert!(!witness.trim().is_empty() && session.hover("^wrong").contains(witness), "{printed}");
}

#[test]
fn a_name_leads_to_its_declaration() {
    let mut session = session();
    for (context, declaration) in [
        ("]]@^B", "locations A, ^B;"),
        ("is ^pkt", "^pkt(from: Loc, hops: Hops);"),
        ("m.^hops", "pkt(from: Loc, ^hops: Hops);"),
        ("m.^from", "hello(^from: Loc)"),
        ("best.^hops", "route(next: Loc, ^hops: Hops)"),
        ("{^best: r", "state(me: Loc, ^best: Route"),
        ("{best: r^,", "let ^r ="),
        ("rcv(^m)", "sum ^m: Msg"),
        ("l.^s.best", "proc Node(^s: State)"),
        ("by ^commutes", "lemma ^commutes:"),
        ("deliver.(^Node(;", "proc ^Node("),
    ] {
        let found = definitions(&mut session, context);
        assert!(found.len() == 1 && found[0].contains(declaration), "{context}: {found:?}");
    }
    assert_eq!(definitions(&mut session, "= ^Nope"), [""; 0]);
}

#[test]
fn a_variable_hides_a_name_only_where_it_can_stand() {
    let mut session = Session::with(
        "messages m(0..1);\nconst k = 1;\nproc P(k: 0..k) =\nlet m = k in\nlet k = 1 - k in\nsnd(m(m)).P(k);",
    );
    for (context, declaration) in [
        ("0..^k", "const ^k"),
        ("1 - ^k", "P(^k:"),
        (".P(^k)", "let ^k"),
        ("snd(^m(", "messages ^m"),
        ("snd(m(^m", "let ^m"),
    ] {
        assert!(definitions(&mut session, context)[0].contains(declaration), "{context}");
    }
}

#[test]
fn references_tell_fields_of_one_name_apart() {
    let mut session = session();
    let found = references(&mut session, MAIN, "route(next: Loc, ^hops", false);
    assert!(found.len() == 1 && found[0].contains("l.s.best.^hops"), "{found:?}");
    let found = references(&mut session, MAIN, "m.^from", true);
    assert_eq!(found.len(), 3, "{found:?}");
}

#[test]
fn definitions_and_references_cross_files() {
    let mut session = Session::start(&[("shared.rcnt", "actions a;\nproc P = a.P;")], &[]);
    session.write(MAIN, "import \"shared.rcnt\";\nproc Q = a.P;");
    session.write("other.rcnt", "import \"./shared.rcnt\";\nproc R = P;");
    assert_eq!(definitions(&mut session, "a.^P"), ["shared.rcnt: proc ^P = a.P;"]);
    assert_eq!(definitions(&mut session, "\"sha^red"), ["shared.rcnt: ^actions a;"]);
    assert_eq!(
        references(&mut session, "other.rcnt", "= ^P", false),
        ["main.rcnt: proc Q = a.^P;", "other.rcnt: proc R = ^P;", "shared.rcnt: proc P = a.^P;"]
    );
}

#[test]
fn the_outline_has_broken_items_too() {
    let mut session = session();
    let outline = session.list("textDocument/documentSymbol", session.document(MAIN));
    assert_eq!(
        strings(&outline, "name").join(" "),
        "A B Hops Route State hello pkt deliver further Node Broken Wrong Pair near commutes turned"
    );
    assert_eq!(strings(outline[3]["children"].as_array().unwrap(), "name"), ["none", "route"]);
}

#[test]
fn arguments_by_name_and_members_lead_to_their_declarations() {
    let mut session = Session::with(
        "proc First(s: set(Loc)) = sum s in s . tau.Later(to: hop(next: s).next);
proc Later(to: Loc) = 0;
sort Hop = {hop(next: Loc)};
prop calm = acyclic(x, y . x.to == y, [x]);",
    );
    for (context, declaration) in [
        ("Later(^to: hop", "proc Later(^to: Loc)"),
        ("hop(^next: s)", "{hop(^next: Loc)}"),
        ("sum s in ^s", "First(^s: set"),
        ("next: ^s)", "sum ^s in"),
        ("== ^y", "x, ^y ."),
        ("[^x]", "(^x, y"),
    ] {
        let found = definitions(&mut session, context);
        assert!(matches!(&found[..], [only] if only.contains(declaration)), "{context}: {found:?}");
    }
    assert!(session.hover("next: ^s)").contains("s in s\n```\n\nIt is an address"));
}
