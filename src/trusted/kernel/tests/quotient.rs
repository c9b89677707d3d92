use super::assert_rejected;
use crate::seeded_tests::{DECLARATIONS, open};
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::Kernel;
use crate::trusted::kernel::quotient::Quotient;
use crate::trusted::rules::Grade;
use crate::trusted::term::{Action, Address, Instance, Linear, Literal, State};
use std::rc::Rc;

/// Each step is `a` or `t` for `tau`, then `+`, `-` or `.` for the link A -> B, then its target.
fn merged(
    states: &[&str],
    classes: &[&str],
    class_of: &[State],
    is_branching: bool,
    rooted: Option<State>,
) -> Result<Grade> {
    let mut kernel = Kernel::new(open(DECLARATIONS, None).theory.store(Default::default()), false);
    let terms = &mut kernel.terms;
    let visible = Action::Internal(terms.signature.internal(Instance { family: 0, arguments: Rc::default() }));
    let [states, classes] = [states, classes].map(|rows| {
        let mut linear = Linear::default();
        for row in rows {
            linear.push(row.split_whitespace().map(str::as_bytes).map(|step| {
                let link = (step[1] != b'.').then(|| Literal::new(Address(0), Address(1), step[1] == b'+'));
                let links = terms.labels.constraint(Vec::from_iter(link)).unwrap();
                (
                    terms.labels.label(links, if step[0] == b'a' { visible } else { Action::Tau }),
                    State::from(step[2] - b'0'),
                )
            }));
        }
        terms.define(Rc::new(linear)).unwrap()
    });
    kernel
        .merged(Quotient { states, classes, class_of, is_branching }, &[(0, rooted)])
        .map(|theorems| theorems[0].grade())
}

#[test]
fn a_class_has_just_the_points_of_its_members() {
    assert_eq!(merged(&["a+1 a-0", "a.0"], &["a.0"], &[0, 0], false, Some(0)), Ok(Grade::Strong));
    assert_rejected(merged(&["a+1 a-0", "a+0"], &["a.0"], &[0, 0], false, Some(0)), Rejection::Mismatch);
    assert_rejected(merged(&["a+1", "a.0"], &["a+0"], &[0, 0], false, None), Rejection::Mismatch);
    assert_rejected(merged(&["a.1", ""], &["a.0", ""], &[0, 1], false, None), Rejection::Mismatch);
    assert_rejected(merged(&["a.1", "a.0"], &["a.0"], &[0], false, None), Rejection::IllSorted);
    assert_rejected(merged(&["a.1", "a.0"], &["a.0"], &[0, 1], false, None), Rejection::IllSorted);
}

#[test]
fn inert_steps_must_lead_to_all_points_of_the_class() {
    let cycle = ["t+1 a+2", "t.0 a-2", ""];
    assert_eq!(merged(&cycle, &["a.1", ""], &[0, 0, 1], true, None), Ok(Grade::Branching));
    assert_rejected(merged(&cycle, &["a.1", ""], &[0, 0, 1], false, None), Rejection::Mismatch);
    assert_rejected(merged(&cycle, &["a+2 t+1", "a-2 t.0", ""], &[0, 1, 2], true, None), Rejection::NotACluster);
    assert_rejected(merged(&["t+1 a.2", "a-2", ""], &["a.1", ""], &[0, 0, 1], true, None), Rejection::Mismatch);
    assert_rejected(merged(&["t.1", "t.0"], &["a.0"], &[0, 0], true, None), Rejection::Mismatch);
}

#[test]
fn the_first_steps_are_matched_at_once() {
    let (states, classes) = (["t+1", "a.2", ""], ["a.1", "", "t+0"]);
    assert_eq!(merged(&states, &classes, &[0, 0, 1], true, Some(2)), Ok(Grade::Branching));
    assert_rejected(merged(&states, &classes, &[0, 0, 1], true, Some(0)), Rejection::Mismatch);
}
