//! The static operators at the top of a term, which no step changes, and the *parts* below them.

use crate::support::stack::deep;
use crate::trusted::term::{Op, Term, Terms};
use smallvec::SmallVec;
use std::ops::Range;

/// Below this many static operators, the rest of a term counts as parts. Shared operands are then worked out once.
pub const MOST_OPERATORS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Part(usize),
    Parallel(usize, usize),
    /// `hide`, `abstract` or `encap`.
    Wrapper(Op, usize),
}

#[derive(Clone, PartialEq, Eq)]
pub struct Vertex {
    pub shape: Shape,
    pub parent: Option<usize>,
    /// The parts below it.
    pub parts: Range<usize>,
    /// It receives no message, whatever its parts do.
    pub is_closed: bool,
}

/// A tree, with operands before their operator, and so the root last.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Skeleton {
    pub vertices: Vec<Vertex>,
    pub has_hide: bool,
}

impl Skeleton {
    /// The skeleton of a term, and its parts from left to right.
    pub fn of(terms: &Terms, term: Term) -> (Skeleton, Vec<Term>) {
        let mut operators = 0;
        Skeleton::cut(terms, term, &mut |operand| {
            operators += usize::from(terms.op(operand).is_static());
            operators > MOST_OPERATORS
        })
    }

    /// The same, where `is_part` is asked about each term that is met, from the left.
    pub fn cut(terms: &Terms, term: Term, is_part: &mut dyn FnMut(Term) -> bool) -> (Skeleton, Vec<Term>) {
        let (mut skeleton, mut parts) = (Skeleton::default(), Vec::new());
        skeleton.read(terms, term, is_part, &mut parts);
        (skeleton, parts)
    }

    fn read(
        &mut self,
        terms: &Terms,
        term: Term,
        is_part: &mut dyn FnMut(Term) -> bool,
        parts: &mut Vec<Term>,
    ) -> usize {
        let (op, first) = (terms.op(term), parts.len());
        let is_part_itself = is_part(term) || !op.is_static();
        let mut operands: SmallVec<[usize; 2]> = SmallVec::new();
        for &operand in terms.children(term).iter().filter(|_| !is_part_itself) {
            operands.push(deep(|| self.read(terms, operand, is_part, parts)));
        }
        let shape = match operands[..] {
            [left, right] => Shape::Parallel(left, right),
            [inner] => Shape::Wrapper(op, inner),
            _ => Shape::Part(first),
        };
        parts.extend(is_part_itself.then_some(term));
        self.has_hide |= matches!(shape, Shape::Wrapper(Op::Hide(_), _));
        let index = self.vertices.len();
        let mut is_closed = matches!(shape, Shape::Wrapper(Op::Abstract(set) | Op::Encap(set), _) if terms.signature.is_everything(set));
        for operand in operands {
            self.vertices[operand].parent = Some(index);
            is_closed |= self.vertices[operand].is_closed;
        }
        self.vertices.push(Vertex { shape, parent: None, parts: first..parts.len(), is_closed });
        index
    }

    pub fn root(&self) -> usize {
        self.vertices.len() - 1
    }

    pub fn parts(&self) -> usize {
        self.vertices[self.root()].parts.end
    }

    /// The term that has these parts.
    pub fn build(&self, terms: &mut Terms, parts: &[Term]) -> Term {
        self.build_each(terms, parts)[self.root()]
    }

    /// The term at each vertex.
    pub fn build_each(&self, terms: &mut Terms, parts: &[Term]) -> SmallVec<[Term; 16]> {
        let mut built: SmallVec<[Term; 16]> = SmallVec::new();
        for vertex in &self.vertices {
            built.push(match vertex.shape {
                Shape::Part(part) => parts[part],
                Shape::Parallel(left, right) => terms.make(Op::Parallel, &[built[left], built[right]]),
                Shape::Wrapper(op, inner) => terms.make(op, &[built[inner]]),
            });
        }
        built
    }

    /// The inverse of `build`; `None` if the term has other operators at its top.
    pub fn parts_of(&self, terms: &Terms, term: Term) -> Option<Vec<Term>> {
        let mut parts = vec![Term::ZERO; self.parts()];
        let mut pending = vec![(self.root(), term)];
        while let Some((vertex, term)) = pending.pop() {
            match (self.vertices[vertex].shape, terms.op(term), terms.children(term)) {
                (Shape::Part(part), ..) => parts[part] = term,
                (Shape::Parallel(left, right), Op::Parallel, &[first, second]) => {
                    pending.extend([(left, first), (right, second)])
                }
                (Shape::Wrapper(op, inner), own, &[operand]) if op == own => pending.push((inner, operand)),
                _ => return None,
            }
        }
        Some(parts)
    }
}
