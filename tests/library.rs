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
fn the_limits_of_a_script_apply_to_its_lemmas_and_normal_forms() {
    let script = Script::from_text(COUNTER).unwrap().with_max_memory(usize::MAX);
    assert_eq!((status(&script), script.minimize("Up(0)").unwrap().states), (Status::Proved, 1));
    let narrow = script.with_max_states(50);
    assert_eq!(status(&narrow), Status::Limit);
    assert!(narrow.normalize("Up(0)").unwrap_err().to_string().contains("the limit of 50 states"));
}
