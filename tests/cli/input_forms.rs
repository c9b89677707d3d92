//! Files as people save them give the same result as clean ones.

use crate::{Folder, check, piped};

const CLEAN: &str =
    "// Café\nlocations A, Zoé;\nactions a;\nlemma fine: ({A -> Zoé}, a).0 != 0;\nlemma wrong:  ({}, a).0 = 0;\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn encodings_line_endings_and_spaces_change_nothing() {
    let marked = format!("\u{feff}{CLEAN}");
    let forms: [(&str, Vec<u8>); 12] = [
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16", utf16(CLEAN, u16::to_le_bytes)),
        ("UTF-32", marked.chars().flat_map(|character| (character as u32).to_le_bytes()).collect()),
        ("Windows-1252", CLEAN.chars().map(|character| character as u8).collect()),
        ("Windows-1252 comment", [b"// \x93Caf\xe9\x94", &CLEAN.as_bytes()["// Café".len()..]].concat()),
        ("CRLF", CLEAN.replace('\n', "\r\n").into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("tabs, no final newline", CLEAN.trim_end().replace(' ', "\t").into()),
        ("odd spaces", CLEAN.replace("  ", "\u{200b} ").replace(' ', "\u{a0}").into()),
        ("decomposed accent", CLEAN.replace("-> Zoé", "-> Zoe\u{301}").into()),
    ];
    let report = |bytes: &[u8]| piped(&["check", "-", "--format", "json"], bytes);
    let clean = report(CLEAN.as_bytes());
    assert_eq!(
        (&clean.json()["diagnostics"][0]["line"], &clean.json()["diagnostics"][0]["column"]),
        (&5.into(), &15.into())
    );
    for (name, bytes) in forms {
        assert_eq!(report(&bytes), clean, "{name}");
    }
}

#[test]
fn unicode_symbols_mean_what_their_ascii_forms_mean() {
    let script = "
        lemma l: ν(A, τ(m, ∂(n, ⟦snd(m)·0⟧@A ∥ ⟦0⟧@B ‖ {A → B, A ⇝ C, B ↛ A} ▷ {} ⊳ Σ x: Loc · ({}, τ)·0)))
            = hide(A, abstract(m, encap(n, [[snd(m).0]]@A || [[0]]@B || {A -> B, C, B -/> A} |> {} |> ({}, tau).0))) by Ch1;
        spec S = ({A ⇢ B}, a).0 + ({A ⇸ B}, τ).0;
        lemma k: ({}, a).0 ⊑ S;
        lemma j: 0 ≠ ({}, a).0;
        lemma decomposed: 0 =\u{338} ({A →\u{338} B}, a).0;";
    check(script, &[]).expect(0, "4 proved");
}

#[test]
fn places_count_characters_in_any_script() {
    let run = piped(&["check", "-"], "locations 节点, Ωμέγα, नोड;\nnet Сеть = [[0]]@नोड || [[0]]@Ωμέγ;");
    run.expect(2, "<stdin>:2:31").expect(2, "did you mean `Ωμέγα`?");
}

#[test]
fn paths_and_lemma_names_may_be_odd() {
    let folder = Folder::with(&[("my scripts/é t.rcnt", "lemma é: 0 = 0;")]);
    folder.rcnt(&["check", "my scripts/é t.rcnt", "--lemma", "e\u{301}"]).expect(0, "1 proved");
}
