//! A state that the solver proposes for an open obligation, as notes.

use crate::search::induction::breaking::BreakingState;
use crate::trusted::induction::{Obligations, Occasion};
use crate::trusted::linear::Control;
use crate::trusted::term::{Address, Declarations};
use crate::trusted::theory::{Lemma, Theory};

pub fn notes(theory: &Theory, lemma: &Lemma, obligations: &Obligations, state: &BreakingState) -> Vec<String> {
    let declared = &theory.program.declarations;
    let name = |(index, address): (usize, &Option<Address>)| match address {
        Some(address) => declared.address_name(*address).into(),
        None => format!("N{}", index + 1).into(),
    };
    let addresses = state.addresses.iter().enumerate().map(name).collect();
    let names = Declarations { addresses, constructors: declared.constructors.clone(), ..Declarations::default() };
    let links = |links: &[(Address, Address)]| {
        let each =
            links.iter().map(|&(from, to)| format!("{} -> {}", names.address_name(from), names.address_name(to)));
        format!("{{{}}}", each.collect::<Vec<String>>().join(", "))
    };
    let values = lemma.parameters.iter().zip(&state.parameters);
    let mut facts: Vec<String> = values.map(|((name, _), value)| format!("{name} = {}", names.brief(value))).collect();
    facts.push(format!("the links {}", links(&state.links)));
    let mut nodes = &state.nodes[..];
    match obligations.occasions()[obligations.list()[state.obligation].occasion] {
        Occasion::Path { .. } => facts.push(format!("a step of {}", names.address_name(state.actor))),
        Occasion::Move => facts.push(format!("a move to {}", links(&state.moved_links))),
        Occasion::Start | Occasion::Citation(_) => nodes = &[],
    }
    let mut notes = vec![format!("the solver's case against one of them, which is not replayed: {}", facts.join("; "))];
    for (address, (control, values)) in
        names.addresses.iter().zip(nodes).filter_map(|(own, node)| Some((own, node.as_ref()?)))
    {
        let place = match *control {
            Control::Process(definition) => declared.definitions[definition].1.name.to_string(),
            Control::Inside(term) => format!("a part of {}", theory.program.code.owner(term).name),
            Control::Stopped => "0".to_owned(),
        };
        notes.push(format!("{address} is in {}", names.brief_call(&place, values)));
    }
    notes
}
