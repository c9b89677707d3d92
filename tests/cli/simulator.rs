//! `rcnt simulate`, with its commands from a pipe.

use crate::page::block;
use crate::{Folder, HEADER, Run, command, finish, piped, rcnt, read};
use serde_json::{Value, json};
use std::collections::BTreeSet;

const ROUTING: &str = "proofs/routing.rcnt";
const FORMULAS: &str = "tests/cases/witnesses/formulas.rcnt";

fn simulate(arguments: &[&str], commands: &str) -> Run {
    piped(&[&["simulate"], arguments].concat(), commands)
}

fn in_folder(folder: &Folder, arguments: &[&str], commands: &str) -> Run {
    finish(command(&[&["simulate"], arguments].concat()).current_dir(folder.path("")), commands.as_bytes())
}

/// Simulates `N` of the script.
fn simulate_script(script: &str, options: &[&str], commands: &str) -> Run {
    in_folder(&Folder::with(&[("model.rcnt", script)]), &[&["model.rcnt", "N"], options].concat(), commands)
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

#[test]
fn the_dialogues_in_the_docs_are_real() {
    let page = read("docs/exploring.md");
    let dialogues: Vec<&str> = page.split("```dialogue\n$ rcnt simulate ").skip(1).collect();
    assert!(!dialogues.is_empty());
    for dialogue in dialogues {
        let (arguments, shown) = dialogue.split_once("```").unwrap().0.split_once('\n').unwrap();
        let commands: Vec<&str> = shown.lines().filter_map(|line| line.strip_prefix("> ")).collect();
        assert_eq!(simulate(&arguments.split(' ').collect::<Vec<&str>>(), &commands.join("\n")).all(), shown);
    }
}

#[test]
fn a_dialogue_on_a_protocol_with_records() {
    let commands = "1\n// A comment.\n\ncut A - C, B -> A\n1\n2\nshow C\neval C.s.rt\neval loop_free and {B ->* A}\n\
                    back 3\nnext 9\nrun\nhelp\nquit\nnot read";
    let run = simulate(&["proofs/aodv_properties.rcnt", "Two(rfc)"], commands).expect(0, "");
    insta::assert_snapshot!(run.all());
}

#[test]
fn a_counterexample_can_be_followed_left_and_taken_up_again() {
    let commands = "1\nraise all\n1\nback 2\nnext 100\nnext";
    insta::assert_snapshot!(simulate(&[ROUTING, "--lemma", "no_delivery"], commands).expect(2, "").all());
}

#[test]
fn every_kind_of_witness_can_be_walked_by_the_numbers_that_are_marked() {
    for lemma in ["invariant", "never_done", "loop", "dead_end", "one_break", "moved", "lost"] {
        let checked = rcnt(&["check", FORMULAS, "--lemma", lemma, "--format", "json"]).json();
        let mut commands = String::new();
        let shown = loop {
            let run = simulate(&[FORMULAS, "--lemma", lemma], &commands).expect(0, "");
            let answer = run.out.rsplit("\n> ").next().unwrap();
            commands += &match answer.lines().find(|line| line.ends_with("(next in the lemma's run)")) {
                Some(line) => format!("{}\n", line.split(['[', ']']).nth(1).unwrap()),
                None if answer.contains("Next in the lemma's run") => "next\n".to_owned(),
                None => break run.out,
            };
        };
        let witness = &checked["lemmas"][0]["witness"];
        let stretches = [&witness["run"], &witness["ending"]["approach"], &witness["ending"]["loop"]];
        let length: usize = stretches.iter().filter_map(|moves| moves.as_array()).map(Vec::len).sum();
        assert_eq!(commands.lines().count(), length, "{lemma}:\n{shown}");
        assert!(!shown.contains("This leaves"), "{shown}");
    }
}

/// The normal form comes from the axioms, and the kernel has checked it.
#[test]
fn random_runs_are_paths_of_the_normal_form_on_their_topologies() {
    let form = rcnt(&["normalize", ROUTING, "N", "--format", "json"]).json();
    let number = |state: &Value| items(&form["states"]).position(|own| own["nodes"] == state["nodes"]).unwrap();
    let (mut visited, mut changes) = (BTreeSet::new(), 0);
    for seed in ["1", "2", "3"] {
        let run = simulate(&[ROUTING, "N", "--random", "400", "--seed", seed, "--format", "json"], "").json();
        let (mut state, mut topology) = (number(&run["start"]), &run["topology"]);
        assert_eq!(items(&run["run"]).count(), 400);
        for step in items(&run["run"]) {
            let target = number(&step["state"]);
            let is_met =
                |link: &Value| items(topology).any(|up| *up == json!([link["from"], link["to"]])) == link["up"];
            let fits =
                |own: &Value| own["from"] == state && own["to"] == target && items(&own["constraint"]).all(is_met);
            if step["label"] == "Move" {
                assert_eq!(target, state);
                (topology, changes) = (&step["topology"], changes + 1);
            } else {
                assert!(items(&form["transitions"]).any(fits), "{step}");
            }
            state = target;
            visited.insert(state);
        }
    }
    assert!(visited.len() > 10 && changes > 100, "{visited:?} {changes}");
}

#[test]
fn a_seed_repeats_a_run_and_a_topology_holds_the_nodes_still() {
    let run =
        |options: &[&str]| simulate(&[&[ROUTING, "N", "--random", "60"], options].concat(), "").expect(0, " 60. ");
    let unseeded = run(&[]);
    let seed = unseeded.err.split([' ', '`']).skip_while(|word| *word != "--seed").nth(1).unwrap();
    assert_eq!(run(&["--seed", seed]).out, unseeded.out);
    assert_ne!(run(&["--seed", "1"]).out, run(&["--seed", "2"]).out);
    assert!(run(&["--seed", "1"]).out.contains("The link"));
    assert!(!run(&["--seed", "1", "--topology", "{A -> C, C -> B}"]).out.contains("The link"));
}

#[test]
fn a_random_run_ends_where_nothing_can_happen() {
    let script = format!("{HEADER} proc P = sense(B, a.0, 0); net N = encap(Msg, [[P]]@A);");
    simulate_script(&script, &["--random", "1000", "--seed", "1"], "").expect(0, "A: 0\nIt ends there, in a deadlock.");
    simulate_script(&script, &["--random", "9", "--topology", "{}"], "")
        .expect(0, "no step is possible on this topology");
}

#[test]
fn forty_listening_nodes_start_at_once() {
    let names: Vec<String> = (0..40).map(|index| format!("L{index}")).collect();
    let script = format!(
        "locations {}; messages m; const First = L0; proc P = rcv(m).snd(m).P;
         net N = abstract(Msg, encap(Msg, par l: Loc . [[if(l == First, snd(m).P, P)]]@l));",
        names.join(", ")
    );
    simulate_script(&script, &["--set", "First=L7"], "1\nsteps\n39")
        .expect(0, "[1] L7 sends m")
        .expect(0, "19 more steps");
}

#[test]
fn sends_that_lead_to_one_state_are_listed_apart() {
    let script = format!("{HEADER} proc P = snd(m).P; net N = abstract(Msg, encap(Msg, [[P]]@A || [[P]]@B));");
    simulate_script(&script, &[], "").expect(0, "[1] A sends m").expect(0, "[2] B sends m");
}

#[test]
fn a_restriction_blocks_steps() {
    let script = format!("{HEADER} net N = {{A -> B}} |> encap(Msg, [[a.0]]@A);");
    simulate_script(&script, &[], "cut A -> B").expect(0, "[1] A does a").expect(0, "No node can act on this topology");
}

#[test]
fn an_open_network_lists_few_messages_and_is_told_one_of_many() {
    let script = |most: u64| {
        format!(
            "locations A; sort Wide = 0..{most}; messages p(Wide, Wide);
             proc P(last: Wide) = sum x: Wide . rcv(p(x, x)).P(x); net N = [[P(0)]]@A;"
        )
    };
    simulate_script(&script(1), &[], "2\neval A.last").expect(0, "[2] p(1, 1) comes from outside; A receives it");
    let wide = simulate_script(&script(99_999), &[], "receive p(7, 7)\n1\neval A.last + 1\nreceive p(1, 2)");
    wide.expect(2, "too many to list").expect(2, "A.last + 1\n8\n").expect(2, "no node can receive p(1, 2)");
}

#[test]
fn an_error_in_the_script_is_met_with_the_run_that_leads_to_it() {
    let script = "locations A; actions tick; proc P(n: 0..2) = tick.P(n + 1); net N = [[P(0)]]@A;";
    for (options, commands) in [(&["--random", "9"][..], ""), (&[], "1\n1\n1")] {
        let run = simulate_script(script, options, commands).expect(2, "this step leads there: A does tick");
        assert!(run.out.contains("2. A does tick") && !run.out.contains("3. A does tick"), "{}", run.out);
    }
}

#[test]
fn a_run_is_saved_as_json_or_as_the_page() {
    let folder = Folder::with(&[("model.json", &read(ROUTING))]);
    let commands = "next 100\nsave whole.html\nback 100\n1\ncut A -> C\nsave my run.JSON\nsave model.json";
    in_folder(&folder, &["model.json", "--lemma", "no_delivery"], commands).expect(2, "not overwritten");
    let saved: Value = serde_json::from_str(&read(folder.path("my run.JSON"))).unwrap();
    assert_eq!(
        [&saved["run"][0]["received_by"], &saved["run"][1]["links_down"]],
        [&json!(["C"]), &json!([["A", "C"]])]
    );
    let checked = folder.rcnt(&["check", "model.json", "--lemma", "no_delivery", "--format", "html"]).out;
    assert_eq!(block(&read(folder.path("whole.html")), "page")["run"], block(&checked, "evidence-0")["run"]);
}

#[cfg(unix)]
#[test]
fn expressions_are_read_in_the_script_as_it_was_at_the_start() {
    let folder = Folder::with(&[("model.rcnt", "const K = 41; net N = 0;")]);
    // The first command fills the pipe, so the script is replaced only after the simulator has begun to read.
    let commands = "printf '//%0200000d\\n' 0; echo 'const K = 0;' > model.rcnt; echo 'eval K + 1'";
    folder.shell(&format!("({commands}) | rcnt simulate model.rcnt N | tail -n 1")).expect(0, "42");
}

#[cfg(unix)]
#[test]
fn endless_commands_end_when_nobody_reads_the_answers() {
    let folder = Folder::with(&[("model.rcnt", &read(ROUTING))]);
    folder.shell("yes 1 | rcnt simulate model.rcnt N | head -n 1").expect(0, "Start with all links up");
}

#[test]
fn a_pipe_ends_at_its_first_bad_command() {
    for (line, message) in [
        ("0", "no such step"),
        ("99999999999999999999999", "no such step"),
        ("bakc", "did you mean `back`?"),
        ("back", "no way back"),
        ("back -1", "takes a number"),
        ("next", "no next move"),
        ("cut A B", "expected a link"),
        ("raise A -> D", "no location `D`"),
        ("show Z", "the locations are A, B, C"),
        ("eval", "needs an expression"),
        ("eval 1 +", "<expression>"),
        ("eval A.x", "no process has a parameter `x`"),
        ("eval not can(deliver)", "no step operator"),
        ("receive 3", "not a message"),
        ("receive req", "no node can receive req"),
        ("save run.txt", "`.json` or `.html`"),
        ("save nowhere/run.json", "cannot write"),
    ] {
        let run = simulate(&[ROUTING, "N"], &format!("{line}\nhelp")).expect(2, message);
        assert!(!run.out.contains("> help"));
    }
    piped(&["simulate", ROUTING, "N"], b"\xff\n").expect(2, "cannot read a command");
}

#[test]
fn what_cannot_be_opened_is_refused() {
    simulate(&[ROUTING], "").expect(2, "<TERM>");
    simulate(&["-", "N"], "").expect(2, "both the script and the commands");
    simulate(&[ROUTING, "N", "--format", "json"], "").expect(2, "--random");
    simulate(&[ROUTING, "N", "--set", "X=1"], "").expect(2, "no such `const`");
    simulate(&[ROUTING, "--lemma", "no_delivry"], "").expect(2, "did you mean `no_delivery`?");
    simulate(&[ROUTING, "--lemma", "expansion1"], "").expect(2, "an equation has none");
    simulate(&[ROUTING, "--lemma", "symmetric_delivery"], "").expect(2, "no topology was found to fail");
    simulate(&[ROUTING, "--lemma", "no_delivery", "--max-states", "1"], "").expect(3, "limit");
}
