//! The public interface, as a program that depends on the crate uses it.

use rcnt::{Script, Status};

const COUNTER: &str = "
    actions a;
    net Up(k: 0..99) = ({}, a).Up((k + 1) % 100);
    lemma endless: Up(0) |= always(can(a));";

fn status(script: &Script) -> Status {
    script.check().unwrap()[0].status
}

#[test]
fn a_network_of_nodes_has_a_linear_form() {
    let script = Script::load("tests/cases/linear/queue.rcnt").unwrap();
    let (whole, nodes) = (script.linearize("N").unwrap(), script.linearize_nodes("N").unwrap());
    assert_eq!((whole.summands, nodes.summands), (3, 3));
    assert!(whole.script.contains("net X(q: list(Item, Room))") && nodes.script.contains("proc LinearQueue("));
    assert!(script.to_mcrl2("N").unwrap().ends_with("init X([]);\n"));
    assert!(script.linearize("N + N").unwrap_err().to_string().contains("a choice between networks"));
}

#[test]
fn the_limits_of_a_script_apply_to_its_lemmas_and_normal_forms() {
    let script = Script::from_text(COUNTER).unwrap().with_max_memory(usize::MAX);
    assert_eq!((status(&script), script.minimize("Up(0)").unwrap().states), (Status::Proved, 1));
    let narrow = script.with_max_states(50);
    assert_eq!(status(&narrow), Status::Limit);
    assert!(narrow.normalize("Up(0)").unwrap_err().to_string().contains("the limit of 50 states"));
}
