//! Exploring a network whose states are packed vectors, with a bit field for each of its parts.
//!
//! A step is kept as the bits that it flips, so it does not depend on the parts that stay as they are. All
//! steps of one send then form a batch that many states share, and joining two batches is a table look-up.
//! This only proposes a state space: with a proof, the kernel works out every state's steps again.

use super::Linearizer;
use crate::support::limits::STEPS_OF_ONE_STATE;
use crate::support::stop::Result;
use crate::trusted::kernel::seen_through;
use crate::trusted::term::{Action, Address, Constraint, FxIndexSet, Label, Linear, Message, Op, State, Term, Terms};
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::hash::BuildHasher;

const MOST_PARTS: usize = 64;
/// If states share so little that more flips than this are kept, packing does not pay.
const MOST_FLIPS: usize = 8_000_000;

type Vector = u128;
/// Steps with one action, as an index into `Explorer::batches`.
type Batch = u32;
type Flip = (Label, Vector);

const NOTHING: Batch = 0;
/// Receives under no constraint, and stays as it is. The labels of this batch are never read.
const DROPS: Batch = 1;

#[derive(Clone, Copy)]
enum Shape {
    Part(usize),
    Parallel(usize, usize),
    Wrapper(Op, usize),
}

pub struct Packed {
    /// Operands first.
    shapes: Vec<Shape>,
    width: usize,
    /// For each part, the terms that it has been.
    locals: Vec<FxIndexSet<Term>>,
    vectors: Vec<Vector>,
}

impl Packed {
    fn local(&self, vector: Vector, part: usize) -> usize {
        (vector >> (part * self.width)) as usize & ((1 << self.width) - 1)
    }

    pub fn term(&self, terms: &mut Terms, state: State) -> Term {
        let mut built: SmallVec<[Term; 32]> = SmallVec::new();
        for &shape in &self.shapes {
            built.push(match shape {
                Shape::Part(part) => self.locals[part][self.local(self.vectors[state as usize], part)],
                Shape::Parallel(left, right) => terms.make(Op::Parallel, &[built[left], built[right]]),
                Shape::Wrapper(op, inner) => terms.make(op, &[built[inner]]),
            });
        }
        built[built.len() - 1]
    }

    fn read(&mut self, terms: &Terms, term: Term, room: &mut usize) -> Option<usize> {
        *room = room.checked_sub(1)?;
        let shape = match (terms.op(term), terms.children(term)) {
            (Op::Parallel, &[left, right]) => {
                Shape::Parallel(self.read(terms, left, room)?, self.read(terms, right, room)?)
            }
            (op, &[inner]) if op.is_static() => Shape::Wrapper(op, self.read(terms, inner, room)?),
            _ => {
                self.locals.push(FxIndexSet::from_iter([term]));
                Shape::Part(self.locals.len() - 1)
            }
        };
        self.shapes.push(shape);
        Some(self.shapes.len() - 1)
    }
}

/// What one part can do in one of its states.
#[derive(Default)]
struct Menu {
    active: Vec<Batch>,
    /// Ascending.
    messages: Vec<Message>,
    receives: Vec<Batch>,
}

struct Explorer<'a, 'k> {
    linearizer: &'a mut Linearizer<'k>,
    packed: Packed,
    menus: Vec<Menu>,
    /// By part and by its state, an index into `menus`.
    known: Vec<Vec<Option<usize>>>,
    batches: FxIndexSet<(Action, Box<[Flip]>)>,
    joins: FxHashMap<(Batch, Batch), Batch>,
    wraps: FxHashMap<(usize, Batch), Batch>,
    flips: usize,
    /// By part, its menu in the state in hand.
    current: Vec<usize>,
    is_overfull: bool,
}

/// The states of `root`, the first of them being `root`. `None` if they do not fit in a vector.
pub fn explore(linearizer: &mut Linearizer<'_>, root: Term) -> Result<Option<(Packed, Linear)>> {
    let mut packed = Packed { shapes: Vec::new(), width: 0, locals: Vec::new(), vectors: vec![0] };
    let top = packed.read(linearizer.terms(), root, &mut (4 * MOST_PARTS));
    let parts = packed.locals.len();
    let Some(top) = top.filter(|_| (2..=MOST_PARTS).contains(&parts)) else { return Ok(None) };
    packed.width = (Vector::BITS as usize / parts).min(31);
    let batches =
        FxIndexSet::from_iter([(Action::Tau, Box::default()), (Action::Tau, Box::from([(Label::TAU, Vector::MAX)]))]);
    let mut explorer = Explorer {
        linearizer,
        packed,
        menus: Vec::new(),
        known: vec![Vec::new(); parts],
        batches,
        joins: FxHashMap::default(),
        wraps: FxHashMap::default(),
        flips: 0,
        current: vec![0; parts],
        is_overfull: false,
    };
    let linear = explorer.run(top)?;
    Ok((!explorer.is_overfull).then_some((explorer.packed, linear)))
}

impl Explorer<'_, '_> {
    fn run(&mut self, top: usize) -> Result<Linear> {
        // Bytes, since a `u128` would pad each entry to twice its size.
        let mut numbers: HashTable<([u8; 16], State)> = HashTable::new();
        let hash = |key: &[u8; 16]| FxBuildHasher.hash_one(Vector::from_ne_bytes(*key));
        numbers.insert_unique(hash(&[0; 16]), ([0; 16], 0), |entry| hash(&entry.0));
        let most_transitions = self.linearizer.terms().budget.transitions();
        let (mut linear, mut batches, mut row) = (Linear::default(), Vec::new(), Vec::new());
        while let Some(&vector) = self.packed.vectors.get(linear.len()).filter(|_| !self.is_overfull) {
            self.enter(vector)?;
            batches.clear();
            self.active(top, &mut batches)?;
            for message in self.audible(top) {
                let batch = self.receives(top, message)?;
                batches.push(self.spelt_out(batch, message));
            }
            row.clear();
            for &(label, flip) in batches.iter().flat_map(|&batch| &self.batches[batch as usize].1) {
                let (key, vectors) = ((vector ^ flip).to_ne_bytes(), &mut self.packed.vectors);
                let known = if flip == 0 {
                    Some(linear.len() as State)
                } else {
                    numbers.find(hash(&key), |entry| entry.0 == key).map(|entry| entry.1)
                };
                row.push((
                    label,
                    known.unwrap_or_else(|| {
                        vectors.push(vector ^ flip);
                        numbers
                            .insert_unique(hash(&key), (key, vectors.len() as State - 1), |entry| hash(&entry.0))
                            .get()
                            .1
                    }),
                ));
            }
            if self.share_an_action(&batches) {
                row.sort_unstable();
                row.dedup();
            }
            linear.push(row.iter().copied());
            self.linearizer.check_size(self.packed.vectors.len(), linear.steps().len(), most_transitions)?;
            self.linearizer.progress.report("exploring", linear.len(), linear.steps().len());
        }
        Ok(linear)
    }

    /// Only then can two of them hold the same step.
    fn share_an_action(&self, batches: &[Batch]) -> bool {
        let actions: SmallVec<[Action; 16]> = batches.iter().map(|&batch| self.batches[batch as usize].0).collect();
        actions.spilled() || (0..actions.len()).any(|index| actions[..index].contains(&actions[index]))
    }

    fn enter(&mut self, vector: Vector) -> Result<()> {
        for part in 0..self.current.len() {
            let local = self.packed.local(vector, part);
            self.current[part] = match self.known[part].get(local) {
                Some(&Some(menu)) => menu,
                _ => {
                    let menu = self.new_menu(part, local)?;
                    self.menus.push(menu);
                    self.known[part].resize(self.packed.locals[part].len(), None);
                    *self.known[part][local].insert(self.menus.len() - 1)
                }
            };
        }
        Ok(())
    }

    fn new_menu(&mut self, part: usize, local: usize) -> Result<Menu> {
        let mut steps = Vec::new();
        self.linearizer.steps(self.packed.locals[part][local], &mut steps)?;
        let mut flips: Vec<(Action, Flip)> = Vec::new();
        for (label, target) in steps {
            let next = self.packed.locals[part].insert_full(target).0;
            self.is_overfull |= next >> self.packed.width != 0;
            flips.push((
                self.linearizer.terms().labels.action(label),
                (label, ((local ^ next) as Vector) << (part * self.packed.width)),
            ));
        }
        flips.sort_by_key(|&(action, _)| action);
        let mut menu = Menu::default();
        for group in flips.chunk_by(|first, second| first.0 == second.0) {
            let (action, (label, flip)) = group[0];
            let drops =
                group.len() == 1 && flip == 0 && self.linearizer.terms().labels.parts(label).0 == Constraint::EMPTY;
            let mut batch = || self.batch(action, group.iter().map(|&(_, flip)| flip).collect());
            if let Action::Receive(message) = action {
                menu.messages.push(message);
                menu.receives.push(if drops { DROPS } else { batch() });
            } else {
                menu.active.push(batch());
            }
        }
        Ok(menu)
    }

    fn menu(&self, part: usize) -> &Menu {
        &self.menus[self.current[part]]
    }

    fn batch(&mut self, action: Action, mut flips: Vec<Flip>) -> Batch {
        if flips.is_empty() {
            return NOTHING;
        }
        flips.sort_unstable();
        flips.dedup();
        let room = 4 + flips.len();
        let (batch, is_new) = self.batches.insert_full((action, flips.into()));
        self.flips += if is_new { room } else { 0 };
        self.is_overfull |= self.flips > MOST_FLIPS;
        batch as Batch
    }

    /// A batch of receives, with labels that can be read.
    fn spelt_out(&mut self, batch: Batch, message: Message) -> Batch {
        if batch != DROPS {
            return batch;
        }
        let action = Action::Receive(message);
        let label = self.linearizer.terms().labels.label(Constraint::EMPTY, action);
        self.batches.insert_full((action, Box::new([(label, 0)]))).0 as Batch
    }

    /// Every message that the node can receive, and perhaps more.
    fn audible(&self, node: usize) -> Vec<Message> {
        let signature = &self.linearizer.kernel.terms.signature;
        match self.packed.shapes[node] {
            Shape::Part(part) => self.menu(part).messages.clone(),
            Shape::Wrapper(Op::Abstract(set) | Op::Encap(set), _) if signature.is_everything(set) => Vec::new(),
            Shape::Wrapper(Op::Hide(hidden), inner) => {
                let renamed = self
                    .audible(inner)
                    .into_iter()
                    .map(|message| signature.renamed_message(message, hidden, Address::UNKNOWN));
                renamed.collect::<FxIndexSet<Message>>().into_iter().collect()
            }
            Shape::Parallel(inner, _) | Shape::Wrapper(_, inner) => self.audible(inner),
        }
    }

    fn active(&mut self, node: usize, out: &mut Vec<Batch>) -> Result<()> {
        let start = out.len();
        match self.packed.shapes[node] {
            Shape::Part(part) => out.extend(&self.menu(part).active),
            Shape::Wrapper(Op::Encap(_), inner) => self.active(inner, out)?,
            Shape::Wrapper(op, inner) => {
                self.active(inner, out)?;
                if let Op::Abstract(set) = op {
                    for message in self.audible(inner) {
                        if self.linearizer.terms().signature.has(set, message) {
                            let batch = self.receives(inner, message)?;
                            out.push(self.spelt_out(batch, message));
                        }
                    }
                }
                for batch in &mut out[start..] {
                    *batch = self.wrap(node, op, *batch)?;
                }
            }
            Shape::Parallel(left, right) => {
                for (mover, other) in [(left, right), (right, left)] {
                    let start = out.len();
                    self.active(mover, out)?;
                    for batch in &mut out[start..] {
                        if let Action::Send(message, _) = self.batches[*batch as usize].0 {
                            let heard = self.receives(other, message)?;
                            *batch = self.join(*batch, heard);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn receives(&mut self, node: usize, message: Message) -> Result<Batch> {
        let signature = &self.linearizer.kernel.terms.signature;
        Ok(match self.packed.shapes[node] {
            Shape::Part(part) => {
                let menu = self.menu(part);
                // A node has a receive for every message, so the message is its own index.
                let index = if menu.messages.get(message.index()) == Some(&message) {
                    Ok(message.index())
                } else {
                    menu.messages.binary_search(&message)
                };
                index.map_or(NOTHING, |index| menu.receives[index])
            }
            Shape::Parallel(left, right) => {
                let (left, right) = (self.receives(left, message)?, self.receives(right, message)?);
                self.join(left, right)
            }
            Shape::Wrapper(op @ Op::Hide(hidden), inner) => {
                let mut flips = Vec::new();
                for source in signature.preimages(message, hidden, Address::UNKNOWN) {
                    let batch = self.receives(inner, source)?;
                    let batch = self.spelt_out(batch, source);
                    let batch = self.wrap(node, op, batch)?;
                    flips.extend(&self.batches[batch as usize].1);
                }
                self.batch(Action::Receive(message), flips)
            }
            Shape::Wrapper(Op::Abstract(set) | Op::Encap(set), _) if signature.has(set, message) => NOTHING,
            Shape::Wrapper(_, inner) => self.receives(inner, message)?,
        })
    }

    /// Sends or receives, with receives of the same message by other parts.
    fn join(&mut self, first: Batch, heard: Batch) -> Batch {
        match (first, heard) {
            (only, DROPS) | (DROPS, only) => return only,
            (NOTHING, _) | (_, NOTHING) => return NOTHING,
            _ => {}
        }
        if let Some(&known) = self.joins.get(&(first, heard)) {
            return known;
        }
        let ((action, own), (_, others)) = (&self.batches[first as usize], &self.batches[heard as usize]);
        if own.len() * others.len() > STEPS_OF_ONE_STATE {
            self.is_overfull = true;
            return NOTHING;
        }
        let labels = &mut self.linearizer.kernel.terms.labels;
        let pairs = own.iter().flat_map(|own| others.iter().map(move |other| (own, other)));
        let flips =
            pairs.filter_map(|(own, other)| Some((labels.communicate(own.0, other.0)?, own.1 ^ other.1))).collect();
        let joint = self.batch(*action, flips);
        *self.joins.entry((first, heard)).or_insert(joint)
    }

    fn wrap(&mut self, node: usize, op: Op, batch: Batch) -> Result<Batch> {
        if let Some(&known) = self.wraps.get(&(node, batch)) {
            return Ok(known);
        }
        let terms = &mut self.linearizer.kernel.terms;
        let flips =
            self.batches[batch as usize].1.iter().map(|&(label, flip)| Ok((seen_through(terms, op, label)?, flip)));
        let flips = flips.collect::<Result<Vec<Flip>>>()?;
        let action = flips.first().map_or(Action::Tau, |&(label, _)| terms.labels.action(label));
        let wrapped = self.batch(action, flips);
        Ok(*self.wraps.entry((node, batch)).or_insert(wrapped))
    }
}
