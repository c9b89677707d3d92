//! Finding the clauses that a contradiction rests on. The SAT solver tells what it learnt, but not from what.

use batsat::Lit;

/// Replays the clauses in order, with two watched literals in each.
struct Replay {
    clauses: Vec<Vec<Lit>>,
    /// By literal, here and below.
    watchers: Vec<Vec<usize>>,
    is_true: Vec<bool>,
    /// By variable: the clause that gave it its value.
    reasons: Vec<Option<usize>>,
    trail: Vec<Lit>,
    /// By variable: the last search for causes that met it.
    visits: Vec<usize>,
    searches: usize,
}

/// For each clause, the given ones first, whether it is needed. `None` if the clauses do not refute each other.
pub fn needed(variables: usize, given: &[&[Lit]], learnt: &[Vec<Lit>]) -> Option<Vec<bool>> {
    let mut replay = Replay {
        clauses: Vec::new(),
        watchers: vec![Vec::new(); 2 * variables],
        is_true: vec![false; 2 * variables],
        reasons: vec![None; variables],
        trail: Vec::new(),
        visits: vec![0; variables],
        searches: 0,
    };
    // By clause: those that it follows from, with the facts that they use left out.
    let mut premises: Vec<Vec<usize>> = Vec::new();
    for (index, clause) in given.iter().copied().chain(learnt.iter().map(Vec::as_slice)).enumerate() {
        premises.push(if index < given.len() { Vec::new() } else { replay.derive(clause)? });
        let Some(conflict) = replay.add(clause) else { continue };
        let (mut is_needed, mut pending) = (vec![false; given.len() + learnt.len()], replay.causes(conflict));
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut is_needed[next], true) {
                pending.extend(&premises[next]);
            }
        }
        return Some(is_needed);
    }
    None
}

fn index(literal: Lit) -> usize {
    literal.idx() as usize
}

impl Replay {
    fn assign(&mut self, literal: Lit, reason: Option<usize>) {
        self.is_true[index(literal)] = true;
        self.reasons[literal.var().idx() as usize] = reason;
        self.trail.push(literal);
    }

    /// Gives a clause that is false now, if there is one.
    fn add(&mut self, clause: &[Lit]) -> Option<usize> {
        let (mut clause, number, start) = (clause.to_vec(), self.clauses.len(), self.trail.len());
        clause.sort_unstable_by_key(|&literal| (self.is_true[index(!literal)], literal));
        clause.dedup();
        let possible = clause.iter().filter(|&&literal| !self.is_true[index(!literal)]).count();
        match possible {
            1 if !self.is_true[index(clause[0])] => self.assign(clause[0], Some(number)),
            2.. => clause[..2].iter().for_each(|&literal| self.watchers[index(literal)].push(number)),
            _ => {}
        }
        self.clauses.push(clause);
        if possible == 0 { Some(number) } else { self.propagate(start) }
    }

    /// The clauses by which unit propagation refutes the negation of this one.
    fn derive(&mut self, clause: &[Lit]) -> Option<Vec<usize>> {
        if let Some(fact) = clause.iter().find(|&&literal| self.is_true[index(literal)]) {
            return Some(self.causes(self.reasons[fact.var().idx() as usize]?));
        }
        let start = self.trail.len();
        for &literal in clause {
            if !self.is_true[index(!literal)] {
                self.assign(!literal, None);
            }
        }
        let causes = self.propagate(start).map(|conflict| self.causes(conflict));
        for literal in self.trail.drain(start..) {
            self.is_true[index(literal)] = false;
        }
        causes
    }

    fn causes(&mut self, conflict: usize) -> Vec<usize> {
        self.searches += 1;
        let (mut causes, mut next) = (vec![conflict], 0);
        while let Some(&clause) = causes.get(next) {
            for variable in self.clauses[clause].iter().map(|literal| literal.var().idx() as usize) {
                if std::mem::replace(&mut self.visits[variable], self.searches) != self.searches {
                    causes.extend(self.reasons[variable]);
                }
            }
            next += 1;
        }
        causes
    }

    fn propagate(&mut self, mut next: usize) -> Option<usize> {
        while let Some(&literal) = self.trail.get(next) {
            let mut conflict = None;
            let mut watchers = std::mem::take(&mut self.watchers[index(!literal)]);
            watchers.retain(|&number| conflict.is_some() || self.revisit(number, !literal, &mut conflict));
            self.watchers[index(!literal)] = watchers;
            if conflict.is_some() {
                return conflict;
            }
            next += 1;
        }
        None
    }

    /// Gives whether the clause goes on watching the literal that has become false.
    fn revisit(&mut self, number: usize, watched: Lit, conflict: &mut Option<usize>) -> bool {
        let clause = &mut self.clauses[number];
        if clause[0] == watched {
            clause.swap(0, 1);
        }
        let other = clause[0];
        if self.is_true[index(other)] {
            return true;
        } else if let Some(free) = (2..clause.len()).find(|&place| !self.is_true[index(!clause[place])]) {
            clause.swap(1, free);
            self.watchers[index(clause[1])].push(number);
            return false;
        } else if self.is_true[index(!other)] {
            *conflict = Some(number);
        } else {
            self.assign(other, Some(number));
        }
        true
    }
}
