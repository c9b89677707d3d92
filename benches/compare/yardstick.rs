//! `proofs/aodv_protocol.rcnt` under the rule `rfc`, written directly in Rust: what a checker for this one protocol costs.
//!
//! Four nodes move freely, and A has a packet for C. Like rcnt, it works out each node state's steps only once.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

const NODES: usize = 4;

type Address = usize;
/// Destinations, each with a sequence number.
type Lost = BTreeMap<Address, u8>;
/// An index into `Network::nodes` for each address.
type State = [u32; NODES];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Route {
    next: Address,
    hops: u8,
    seq: u8,
    is_valid: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Message {
    Request { from: Address, hops: u8, origin: Address, origin_seq: u8, dest: Address, dest_seq: u8 },
    Reply { from: Address, to: Address, hops: u8, origin: Address, dest: Address, dest_seq: u8 },
    Error { from: Address, lost: Lost },
    Data { to: Address, dest: Address },
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Node {
    me: Address,
    seq: u8,
    routes: [Option<Route>; NODES],
    seen: BTreeSet<(Address, u8)>,
    inbox: Vec<Message>,
    packet: Option<Address>,
    waiting: Option<Address>,
}

/// `sensed` is a neighbour, with whether it must be in range.
#[derive(Clone, Copy)]
struct Step<M, N> {
    sensed: Option<(Address, bool)>,
    message: Option<M>,
    next: N,
}

type Steps = Vec<Step<Message, Node>>;

#[derive(Default)]
struct Network {
    nodes: IndexSet<Node, FxBuildHasher>,
    messages: IndexSet<Message, FxBuildHasher>,
    /// These two are beside `nodes`.
    next_hops: Vec<[Option<u8>; NODES]>,
    steps: Vec<Option<Vec<Step<u32, u32>>>>,
    receptions: FxHashMap<(u32, u32), u32>,
}

impl Node {
    fn usable(&self, dest: Address) -> Option<Route> {
        self.routes[dest].filter(|route| route.is_valid)
    }

    fn seq_of(&self, dest: Address) -> u8 {
        self.routes[dest].map_or(0, |route| route.seq)
    }

    /// Gives the route that the table has afterwards.
    fn offer(&mut self, dest: Address, next: Address, hops: u8, seq: u8) -> Route {
        let stays = |old: &Route| seq < old.seq || seq == old.seq && hops >= old.hops && old.is_valid;
        let best = self.routes[dest].filter(stays).unwrap_or(Route { next, hops, seq, is_valid: true });
        *self.routes[dest].insert(best)
    }

    fn through(&self, hop: Address) -> impl Iterator<Item = Address> {
        (0..NODES).filter(move |&dest| self.usable(dest).is_some_and(|route| route.next == hop))
    }

    fn sending(self, message: Option<Message>) -> Step<Message, Node> {
        Step { sensed: None, message, next: self }
    }

    fn report(mut self, lost: Lost) -> Step<Message, Node> {
        for (&dest, &seq) in &lost {
            self.routes[dest] = self.routes[dest].map(|route| Route { seq, is_valid: false, ..route });
        }
        let from = self.me;
        self.sending((!lost.is_empty()).then_some(Message::Error { from, lost }))
    }

    fn unicast(self, to: Address, message: Message) -> Steps {
        let raised = |dest: Address| (dest, self.seq_of(dest) + u8::from(self.seq_of(dest) > 0));
        let failure = self.clone().report(self.through(to).map(raised).collect());
        let success = self.sending(Some(message));
        vec![Step { sensed: Some((to, true)), ..success }, Step { sensed: Some((to, false)), ..failure }]
    }

    fn forward(self, dest: Address) -> Steps {
        match self.usable(dest) {
            _ if dest == self.me => vec![self.sending(None)],
            Some(route) => self.unicast(route.next, Message::Data { to: route.next, dest }),
            None => {
                let error = Message::Error { from: self.me, lost: Lost::from([(dest, self.seq_of(dest))]) };
                vec![self.sending(Some(error))]
            }
        }
    }

    fn handle(mut self, message: Message) -> Steps {
        let me = self.me;
        if let Message::Request { from, .. } | Message::Reply { from, .. } | Message::Error { from, .. } = message {
            self.routes[from] = Some(Route { next: from, hops: 1, seq: self.seq_of(from), is_valid: true });
        }
        match message {
            Message::Data { dest, .. } => self.forward(dest),
            Message::Error { from, mut lost } => {
                lost.retain(|&dest, seq| self.through(from).any(|own| own == dest) && *seq > self.seq_of(dest));
                vec![self.report(lost)]
            }
            Message::Request { from, hops, origin, origin_seq, dest, dest_seq } => {
                if !self.seen.insert((origin, origin_seq)) {
                    return vec![self.sending(None)];
                }
                let to = self.offer(origin, from, hops + 1, origin_seq).next;
                let reply = |hops, dest_seq| Message::Reply { from: me, to, hops, origin, dest, dest_seq };
                if dest == me {
                    let seq = self.seq.max(dest_seq);
                    Node { seq, ..self }.unicast(to, reply(0, seq))
                } else if let Some(route) = self.usable(dest).filter(|route| route.seq >= dest_seq.max(1)) {
                    self.unicast(to, reply(route.hops, route.seq))
                } else {
                    let (hops, dest_seq) = (hops + 1, dest_seq.max(self.seq_of(dest)));
                    vec![self.sending(Some(Message::Request { from: me, hops, origin, origin_seq, dest, dest_seq }))]
                }
            }
            Message::Reply { from, hops, origin, dest, dest_seq, .. } => {
                let before = self.routes[dest];
                let best = self.offer(dest, from, hops + 1, dest_seq);
                match self.usable(origin) {
                    Some(Route { next: to, .. }) if origin != me && best.is_valid && before != Some(best) => {
                        let (hops, dest_seq) = (best.hops, best.seq);
                        self.unicast(to, Message::Reply { from: me, to, hops, origin, dest, dest_seq })
                    }
                    _ => vec![self.sending(None)],
                }
            }
        }
    }

    fn discover(mut self, dest: Address) -> Step<Message, Node> {
        if self.usable(dest).is_some() {
            return self.sending(None);
        }
        self.seq += 1;
        self.seen.insert((self.me, self.seq));
        let (from, origin_seq, dest_seq) = (self.me, self.seq, self.seq_of(dest));
        self.sending(Some(Message::Request { from, hops: 0, origin: from, origin_seq, dest, dest_seq }))
    }

    fn steps(&self) -> Steps {
        let mut steps = Steps::new();
        if let Some((first, rest)) = self.inbox.split_first() {
            steps.extend(Node { inbox: rest.to_vec(), ..self.clone() }.handle(first.clone()));
        }
        if let Some(dest) = self.packet {
            steps.push(Node { packet: None, waiting: Some(dest), ..self.clone() }.discover(dest));
        }
        if let Some(dest) = self.waiting.filter(|&dest| self.usable(dest).is_some()) {
            steps.extend(Node { waiting: None, ..self.clone() }.forward(dest));
        }
        steps
    }
}

impl Network {
    fn number(&mut self, node: Node) -> u32 {
        let next_hops = std::array::from_fn(|dest| node.usable(dest).map(|route| route.next as u8));
        let (number, is_new) = self.nodes.insert_full(node);
        if is_new {
            self.next_hops.push(next_hops);
            self.steps.push(None);
        }
        number as u32
    }

    fn own_steps(&mut self, node: u32) -> &[Step<u32, u32>] {
        if self.steps[node as usize].is_none() {
            let mut steps = Vec::new();
            for Step { sensed, message, next } in self.nodes[node as usize].steps() {
                let message = message.map(|message| self.messages.insert_full(message).0 as u32);
                steps.push(Step { sensed, message, next: self.number(next) });
            }
            self.steps[node as usize] = Some(steps);
        }
        self.steps[node as usize].as_deref().unwrap_or_default()
    }

    fn after_receiving(&mut self, node: u32, message: u32) -> u32 {
        if let Some(&known) = self.receptions.get(&(node, message)) {
            return known;
        }
        let mut next = self.nodes[node as usize].clone();
        match &self.messages[message as usize] {
            Message::Reply { to, .. } | Message::Data { to, .. } if *to != next.me => {}
            concerning => next.inbox.push(concerning.clone()),
        }
        let next = self.number(next);
        self.receptions.insert((node, message), next);
        next
    }

    /// Each node that the sender has not sensed may be in range or not.
    fn targets(&mut self, state: State, actor: Address, step: Step<u32, u32>, targets: &mut Vec<State>) {
        targets.clear();
        targets.push(state);
        targets[0][actor] = step.next;
        let Some(message) = step.message else { return };
        for other in (0..NODES).filter(|&other| other != actor && step.sensed != Some((other, false))) {
            let (heard, count) = (self.after_receiving(state[other], message), targets.len());
            if heard != state[other] && step.sensed != Some((other, true)) {
                targets.extend_from_within(..);
            }
            targets[..count].iter_mut().for_each(|target| target[other] = heard);
        }
    }

    fn has_loop(&self, state: State) -> bool {
        let next = |at: Address, dest: Address| self.next_hops[state[at] as usize][dest].filter(|_| at != dest);
        let circles = |start, dest| (0..NODES).try_fold(start, |at, _| next(at, dest).map(usize::from)).is_some();
        (0..NODES).any(|start| (0..NODES).any(|dest| circles(start, dest)))
    }
}

/// One number hashes faster than four.
fn packed(state: State) -> u128 {
    state.into_iter().fold(0, |all, node| all << 32 | u128::from(node))
}

/// The number of states, and of those with a routing loop.
pub fn explore() -> (usize, usize) {
    let mut network = Network::default();
    let start: State = std::array::from_fn(|me| {
        network.number(Node { me, seq: 1, packet: (me == 0).then_some(2), ..Node::default() })
    });
    let (mut seen, mut pending) = (FxHashSet::from_iter([packed(start)]), vec![start]);
    let (mut steps, mut targets, mut loops) = (Vec::new(), Vec::new(), 0);
    while let Some(state) = pending.pop() {
        loops += usize::from(network.has_loop(state));
        for actor in 0..NODES {
            network.own_steps(state[actor]).clone_into(&mut steps);
            for &step in &steps {
                network.targets(state, actor, step, &mut targets);
                pending.extend(targets.iter().filter(|&&target| seen.insert(packed(target))));
            }
        }
    }
    (seen.len(), loops)
}
