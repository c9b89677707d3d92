//! A certificate that is changed, with its checksum made right again, still proves only true claims.

use crate::report::certificate::Writer;
use crate::script::Status;
use crate::seeded_tests::open;
use crate::support::progress::Quiet;
use crate::trusted::certificate::envelope;
use fastrand::Rng;

const DECLARATIONS: &str = "
    locations A, B; messages m; actions a, b;
    proc P = sense(B, snd(m).P, 0);
    proc Q = rcv(m).a.Q;
    net N = abstract(m, encap(m, [[P]]@A || [[Q]]@B));
    spec S = ({A ->* B}, a).S + ({A -/>* B}, tau).0;
    spec Eager = ({}, a).Eager;
    net Ring(pays: Bool, i: 0..1) = ({}, tau).Ring(pays, 1 - i) + if(pays and i == 1, ({}, a).Ring(pays, 0));
";

/// Each true claim, with a false one under the same name.
const CLAIMS: [(&str, &str); 12] = [
    ("N = rec X . ({A -> B}, tau).({}, a).X", "N = rec X . ({}, tau).({}, a).X"),
    ("({}, tau).({}, a).0 ~ ({}, a).0", "({}, tau).({}, a).0 = ({}, a).0"),
    ("({}, tau).({}, a).0 != ({}, a).0", "({}, tau).({}, a).0 !~ ({}, a).0"),
    ("({}, a).(({}, a).0 + ({}, b).0) !~ ({}, a).({}, a).0", "({}, a).({}, a).0 !~ ({}, a).({}, tau).({}, a).0"),
    ("N <= S", "N <= Eager"),
    ("N !<= Eager", "N !<= Eager under {A -> B}"),
    ("forall x, y . x || y = y || x by Br, S1", "forall x, y . x || y = x || x"),
    (
        "(rec X . ({}, a).({}, a).X) = rec X . ({}, a).X by Fold, Unfold",
        "(rec X . ({}, a).({}, b).X) = rec X . ({}, a).X",
    ),
    ("Ring(true, 0) <= Eager by l9", "Ring(false, 0) <= Eager"),
    ("Ring(true, 1) <= Eager by l8", "Ring(false, 1) <= Eager"),
    ("({}, nrcv(m)).0 ~ 0 under lossy", "({}, nrcv(m)).0 = 0 under lossy"),
    ("({}, nrcv(m)).({}, a).0 !~ 0 under lossy", "({}, nrcv(m)).0 !~ 0 under lossy"),
];

fn script(is_true: bool) -> String {
    let lemma = |(index, claims): (usize, &(&str, &str))| {
        format!("lemma l{index}: {};\n", if is_true { claims.0 } else { claims.1 })
    };
    format!("{DECLARATIONS}{}", CLAIMS.iter().enumerate().map(lemma).collect::<String>())
}

fn certificate() -> String {
    let (mut prover, mut writer) = (open(&script(true), None), Writer::default());
    for (index, (claim, _)) in CLAIMS.iter().enumerate() {
        let verdict =
            prover.check_each(index, &Quiet, &mut |prover, instance| writer.add(&mut prover.kernel, instance));
        assert_eq!(verdict.status, Status::Proved, "{claim}");
    }
    writer.finish()
}

fn proved(is_true: bool, certificate: &str) -> usize {
    let lemmas: Vec<usize> = (0..CLAIMS.len()).collect();
    let verdicts = open(&script(is_true), None).verify(&lemmas, certificate.as_bytes(), &Quiet).unwrap_or_default();
    verdicts.iter().filter(|verdict| verdict.status == Status::Proved).count()
}

fn mutate(random: &mut Rng, lines: &mut Vec<String>) {
    // The evidence of the lemmas is a small part of the file, and deserves more than its share.
    let evidence: Vec<usize> = (0..lines.len()).filter(|&index| lines[index].starts_with("{\"lemma\"")).collect();
    let index =
        if random.u8(..4) == 0 { evidence[random.usize(..evidence.len())] } else { random.usize(..lines.len()) };
    let line = lines[index].clone();
    let swaps = [
        ("\"A\"", "\"B\""),
        ("\"a\"", "\"b\""),
        ("->", "-/>"),
        ("true", "false"),
        ("false", "true"),
        ("\"B\"", "\"?\""),
        ("symmetry", "reflexivity"),
        ("Dep", "TRes"),
        ("\"S\"", "\"Eager\""),
        ("\"sum\"", "\"rec\""),
    ];
    let digits: Vec<usize> =
        line.match_indices(|character: char| character.is_ascii_digit()).map(|(offset, _)| offset).collect();
    match random.u8(..8) {
        0 => lines.insert(index, line),
        1 => lines.swap(index, index.saturating_sub(1)),
        2..4 => {
            let fitting: Vec<_> = swaps.iter().filter(|(old, _)| line.contains(old)).collect();
            random.choice(fitting).into_iter().for_each(|(old, new)| lines[index] = line.replacen(old, new, 1));
        }
        _ => random
            .choice(digits)
            .into_iter()
            .for_each(|offset| lines[index].replace_range(offset..=offset, &random.u8(..10).to_string())),
    }
}

#[test]
fn a_certificate_proves_its_own_claims_and_not_their_false_neighbours() {
    let certificate = certificate();
    assert_eq!((proved(true, &certificate), proved(false, &certificate)), (CLAIMS.len(), 0));
    let mut prover = open(&script(false), None);
    assert!((0..CLAIMS.len()).all(|index| prover.check(index, &Quiet).status == Status::Refuted));
}

#[test]
fn no_mutant_proves_a_false_claim() {
    let certificate = certificate();
    let records: Vec<String> =
        envelope::open(certificate.as_bytes()).unwrap().1.into_iter().map(str::to_owned).collect();
    let (mut random, mut spoiled) = (Rng::with_seed(13), 0);
    for _ in 0..500 {
        let mut lines = records.clone();
        (0..random.u8(1..4)).for_each(|_| mutate(&mut random, &mut lines));
        let mutant = envelope::seal(&(lines.join("\n") + "\n"));
        assert_eq!(proved(false, &mutant), 0, "{mutant}");
        spoiled += usize::from(proved(true, &mutant) < CLAIMS.len());
    }
    assert!(spoiled > 350, "only {spoiled} mutants were noticed");
}

#[test]
fn every_cut_of_a_certificate_is_rejected() {
    let certificate = certificate();
    for length in (0..certificate.len() - 1).step_by(211) {
        assert!(envelope::open(&certificate.as_bytes()[..length]).is_err());
    }
    assert!(envelope::open(certificate.replace('\n', "\r\n").as_bytes()).is_ok());
}
