//! What trusted code asks for: the words for errors and limits, and when to give up.

mod calls;
mod census;
mod growth;
mod runaway;

use crate::support::stop::{Growth, Stop};
use crate::trusted::term::{Commentary, Instance, Op, Term, Terms};

use census::Census;

pub struct Commentator;

impl Commentary for Commentator {
    fn calls_to(&self, terms: &Terms, defined: Op) -> Option<String> {
        calls::calls_to(terms, defined)
    }

    fn describe(&self, terms: &Terms, mut process: Term) -> String {
        let signature = &terms.signature;
        let mut text = String::new();
        loop {
            match terms.op(process) {
                Op::Send(sent) => text += &format!("snd({}).", signature.brief(&signature.message_value(sent))),
                Op::Receive(heard) => text += &format!("rcv({}).", signature.brief(&signature.message_value(heard))),
                Op::Do(internal) => {
                    let Instance { family, arguments } = signature.internal_instance(internal);
                    text += &format!("{}.", signature.brief_call(&signature.actions[*family].name, arguments));
                }
                Op::Silent => text += "tau.",
                Op::Name(name) => return text + &signature.brief_name(name),
                Op::Zero => return text + "0",
                Op::Sense(_) => return text + "sense(...)",
                Op::Faulty(closure) => return text + &terms.spelling(closure).text,
                _ => return text + "(a choice)",
            }
            process = terms.child(process, 0);
        }
    }

    fn growing_recursion(&self, terms: &mut Terms, roots: &[Term]) -> Option<Growth> {
        growth::recursion(terms, roots)
    }

    fn what_grew(&self, terms: &Terms, states: &[Term], width: usize) -> Option<String> {
        Census::take(terms, states, width).describe(terms)
    }

    fn runaway(&self, terms: &Terms, states: &[Term], width: usize) -> Option<Stop> {
        runaway::limit(terms, states, width)
    }
}
