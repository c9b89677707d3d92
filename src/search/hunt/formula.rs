//! What the form of a formula says about hunting for its failure.

use crate::support::stack::deep;
use crate::trusted::coverage::Subject;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Expressions, Modality, StepsItem};
use rustc_hash::FxHashSet;

/// Whether the formula has a part that a run can follow on its way to a failure.
pub fn can_fail_on_a_run(subject: &Subject) -> bool {
    let data = &subject.theory.program.code.data;
    subject.lemma().formula.is_some_and(|formula| leads_on(data, formula, false, &mut FxHashSet::default()))
}

fn leads_on(data: &Expressions, formula: DataCode, value: bool, seen: &mut FxHashSet<(DataCode, bool)>) -> bool {
    if !data.needs(formula).steps || !seen.insert((formula, value)) {
        return false;
    }
    let mut leads = |part: DataCode, value: bool| deep(|| leads_on(data, part, value, seen));
    match data.datum(formula) {
        Datum::Modal(Modality::Can | Modality::Possibly, ..) => value,
        Datum::Modal(..) => !value,
        Datum::Apply(Builtin::Not, operands) => leads(operands[0], !value),
        Datum::Apply(Builtin::Binary(Binary::Implies), operands) => {
            leads(operands[0], !value) || leads(operands[1], value)
        }
        Datum::Apply(Builtin::If, operands) => operands[1..].iter().any(|&branch| leads(branch, value)),
        Datum::Apply(_, operands) => operands.iter().any(|&operand| leads(operand, value)),
        Datum::Quantified { body, .. } | Datum::Let(_, _, body) => leads(*body, value),
        Datum::Call(prop, _) => data.functions[*prop].body.is_some_and(|body| leads(body, value)),
        _ => false,
    }
}

/// Whether the nodes may move anywhere before the formula looks at a link or takes a step. One failure is then all.
pub fn is_same_on_all_topologies(subject: &Subject) -> bool {
    let data = &subject.theory.program.code.data;
    let (mut pending, mut seen) = (Vec::from_iter(subject.lemma().formula), FxHashSet::default());
    while let Some(part) = pending.pop() {
        match data.datum(part) {
            _ if data.needs(part).is_data() || !seen.insert(part) => {}
            Datum::Modal(Modality::Always | Modality::Possibly, items, _) if items.iter().any(is_move) => {}
            Datum::Modal(Modality::After | Modality::Can, items, _) if items.iter().all(is_move) => {}
            Datum::Modal(..) | Datum::Links(_) => return false,
            Datum::Call(prop, arguments) => pending.extend(arguments.iter().chain(&data.functions[*prop].body)),
            other => pending.extend(other.operands()),
        }
    }
    true
}

fn is_move(item: &StepsItem) -> bool {
    matches!(item, StepsItem::Move)
}
