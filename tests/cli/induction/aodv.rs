//! The proof that AODV is free of loops: it survives harmless edits, and no breakage.

use super::PROOFS;
use crate::{Folder, piped, read};

/// Each replaces one piece of the protocol.
const BREAKAGES: [(&str, &str); 7] = [
    ("seq == 0 or rule == no_increment", "seq == 0 or rule == rfc"),
    ("new.hops < old.hops or", "new.hops <= old.hops + 1 or"),
    ("new.seq > old.seq or", "new.seq != old.seq or"),
    ("hops: m.hops + 1, dest_seq", "hops: m.hops, dest_seq"),
    ("get(m.lost, d) > seq_of(s.rt, d)", "has(m.lost, d)"),
    ("if(usable(rt, m.dest) and known", "if(has(rt, m.dest) and known"),
    ("known >= max(1, m.dest_seq)", "known >= m.dest_seq"),
];

/// The protocol and its proof, as one script.
fn script() -> String {
    let protocol = read("proofs/aodv_protocol.rcnt");
    read(format!("{PROOFS}/aodv.rcnt")).replace("import \"../aodv_protocol.rcnt\";", &protocol)
}

fn edited(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(script(), |script, (old, new)| {
        assert!(script.contains(old), "{old}");
        script.replace(old, new)
    })
}

#[test]
fn it_is_proved_and_its_certificate_fits_no_breakage() {
    let folder = Folder::with(&[]);
    let certificate = folder.path("aodv.cert").display().to_string();
    assert_eq!(piped(&["check", "-", "--certificate", &certificate], script()).expect(0, "5 proved").err, "");
    piped(&["verify", "-", &certificate], script()).expect(0, "5 lemmas: 5 proved");
    for breakage in BREAKAGES {
        let run = piped(&["verify", "-", &certificate, "--lemma", "no_loops"], edited(&[breakage]));
        run.expect(1, "rejected for lemma `no_loops`");
    }
}

#[test]
fn each_breakage_gives_a_state_or_a_run() {
    for breakage in BREAKAGES {
        let report = piped(
            &["check", "-", "--lemma", "basics", "--lemma", "in_flight", "--format", "json"],
            edited(&[breakage]),
        )
        .json();
        let failed = report["lemmas"].as_array().unwrap().iter().find(|lemma| lemma["status"] != "proved");
        assert!(failed.unwrap()["witness"].is_object(), "{breakage:?}: {report}");
    }
}

#[test]
fn harmless_edits_keep_the_proof() {
    let receive = "sum m: Msg . if(concerns(m, s.me), rcv(m).Node(s + {inbox: s.inbox + [m]}))";
    let handle = "if(s.inbox != [], Handle(s + {inbox: tail(s.inbox)}, head(s.inbox)))";
    let reordered = [
        (&*format!("{receive}\n  + {handle}"), &*format!("{handle}\n  + {receive}")),
        (
            "sane and hops_count and messages_backed and routes_backed and loop_free",
            "loop_free and routes_backed and messages_backed and hops_count and sane",
        ),
        ("seq: Seq, valid: Bool)", "valid: Bool, seq: Seq)"),
        ("seq_of(rt, from), true)", "true, seq_of(rt, from))"),
        ("m.origin_seq, true)", "true, m.origin_seq)"),
        ("m.dest_seq, true)", "true, m.dest_seq)"),
        ("inbox", "queue"),
        ("messages\n", "messages\n  hello(from: Loc),\n"),
        ("m is rreq or m is rerr or m.to == me", "not (m is hello) and (m is rreq or m is rerr or m.to == me)"),
        (
            "  if(m is data,",
            "  if(m is hello, tau.Node(s), Serve(s, m));\nproc Serve(s: State, m: Msg) = if(m is data,",
        ),
        ("waiting: set(Loc))", "waiting: set(Loc), sent: Nat)"),
        ("waiting: {}))]]@l", "waiting: {}, sent: 0))]]@l"),
        ("snd(m).Node(s),", "snd(m).Node(s + {sent: s.sent + 1}) + snd(hello(s.me)).Node(s),"),
    ]
    .map(|(old, new)| (old.to_owned(), new.to_owned()));
    let edits: Vec<(&str, &str)> = reordered.iter().map(|(old, new)| (&**old, &**new)).collect();
    piped(&["check", "-"], edited(&edits)).expect(0, "5 lemmas: 5 proved");
}
