//! Terms as a shared graph.
//!
//! Invariant: equal terms are one node, and a node comes after its operands. So every pass is a
//! loop over the nodes in order, and nothing recurses however deep a term is.

use std::hash::BuildHasher;
use std::ops::Not;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::base::lists::Lists;

/// A node, or the negation of a Boolean one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term(u32);

impl Term {
    pub const TRUE: Term = Term(0);
    pub const FALSE: Term = Term(1);

    pub fn of_node(node: usize) -> Term {
        Term((node as u32) << 1)
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Term {
        Term(self.0 ^ u32::from(negate))
    }

    pub fn plain(self) -> Term {
        Term(self.0 & !1)
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        self.negated_if(true)
    }
}

pub(super) type Sort = u32;
pub(super) const BOOL: Sort = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    /// A conjunction. Without operands it is true.
    And,
    Xor,
    Ite,
    /// This and the next operator compare terms that are not Boolean.
    Equal,
    Distinct,
    /// A declared function or constant, by its number.
    Apply(u32),
    /// A parameter in the body of a `define-fun`, by its place.
    Parameter(u32),
    /// The element that two operands of a `distinct` are equal to, if any two are equal. Only the
    /// encoding uses it.
    Witness,
}

#[derive(Clone, Debug)]
pub(super) struct Terms {
    heads: Vec<(Op, Sort)>,
    operands: Lists<Term>,
    /// Whether each node has a parameter below it.
    is_open: Vec<bool>,
    table: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl Default for Terms {
    fn default() -> Self {
        let (table, hasher) = Default::default();
        let mut terms = Terms {
            heads: Vec::new(),
            operands: Lists::default(),
            is_open: Vec::new(),
            table,
            hasher,
        };
        terms.node(Op::And, BOOL, &[]);
        terms
    }
}

impl Terms {
    pub fn len(&self) -> usize {
        self.heads.len()
    }

    /// The nodes and their operands: a measure of memory and of the work of a pass.
    pub fn size(&self) -> usize {
        self.len() + self.operands.items().len()
    }

    pub fn all(&self) -> impl DoubleEndedIterator<Item = Term> + use<> {
        (0..self.len()).map(Term::of_node)
    }

    pub fn op(&self, term: Term) -> Op {
        self.heads[term.node()].0
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.heads[term.node()].1
    }

    pub fn operands(&self, term: Term) -> &[Term] {
        &self.operands[term.node()]
    }

    pub fn is_open(&self, term: Term) -> bool {
        self.is_open[term.node()]
    }

    pub fn is_constant(&self, term: Term) -> bool {
        matches!(self.op(term), Op::Apply(_)) && self.operands(term).is_empty()
    }

    fn hash(&self, op: Op, sort: Sort, operands: &[Term]) -> u32 {
        self.hasher.hash_one((op, sort, operands)) as u32
    }

    pub fn find(&self, op: Op, sort: Sort, operands: &[Term]) -> Option<Term> {
        self.find_hashed(self.hash(op, sort, operands), op, sort, operands)
    }

    fn find_hashed(&self, hash: u32, op: Op, sort: Sort, operands: &[Term]) -> Option<Term> {
        let is_same = |&(other, node): &(u32, u32)| {
            other == hash
                && self.heads[node as usize] == (op, sort)
                && self.operands[node as usize] == *operands
        };
        self.table.find(spread(hash), is_same).map(|&(_, node)| Term::of_node(node as usize))
    }

    /// The node with exactly these parts, without any simplification.
    pub fn node(&mut self, op: Op, sort: Sort, operands: &[Term]) -> Term {
        let hash = self.hash(op, sort, operands);
        self.find_hashed(hash, op, sort, operands).unwrap_or_else(|| {
            self.table.insert_unique(
                spread(hash),
                (hash, self.heads.len() as u32),
                |&(hash, _)| spread(hash),
            );
            self.heads.push((op, sort));
            self.operands.push(operands);
            self.is_open.push(
                matches!(op, Op::Parameter(_))
                    || operands.iter().any(|&operand| self.is_open(operand)),
            );
            Term::of_node(self.len() - 1)
        })
    }

    /// Builds a term with the operator of a node from another graph and new operands. It may
    /// reorder the operands.
    pub fn make(&mut self, op: Op, sort: Sort, operands: &mut Vec<Term>) -> Term {
        match (op, &operands[..]) {
            (Op::And, _) => self.and(operands),
            (Op::Distinct, _) => self.distinct(operands),
            (Op::Xor | Op::Equal, &[a, b]) => self.equal(a, b).negated_if(op == Op::Xor),
            (Op::Ite, &[condition, then, other]) => self.ite(condition, then, other),
            _ => self.node(op, sort, operands),
        }
    }

    pub fn and(&mut self, operands: &mut Vec<Term>) -> Term {
        operands.sort_unstable();
        operands.dedup();
        match operands.strip_prefix(&[Term::TRUE]).unwrap_or(operands) {
            [Term::FALSE, ..] => Term::FALSE,
            [only] => *only,
            rest if rest.windows(2).any(|pair| pair[0] == !pair[1]) => Term::FALSE,
            rest => self.node(Op::And, BOOL, rest),
        }
    }

    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        let (differ, pair) =
            (a.is_negated() != b.is_negated(), [a.min(b).plain(), a.max(b).plain()]);
        match pair {
            [a, b] if a == b => Term::TRUE.negated_if(differ),
            [Term::TRUE, b] => b.negated_if(differ),
            _ if self.sort(a) == BOOL => self.node(Op::Xor, BOOL, &pair).negated_if(!differ),
            _ => self.node(Op::Equal, BOOL, &pair),
        }
    }

    /// There must be at least one operand.
    pub fn distinct(&mut self, operands: &mut [Term]) -> Term {
        operands.sort_unstable();
        match *operands {
            [_] => Term::TRUE,
            [a, b] => !self.equal(a, b),
            _ if self.sort(operands[0]) == BOOL
                || operands.windows(2).any(|pair| pair[0] == pair[1]) =>
            {
                Term::FALSE
            }
            _ => self.node(Op::Distinct, BOOL, operands),
        }
    }

    pub fn ite(&mut self, condition: Term, then: Term, other: Term) -> Term {
        let mut and = |a: Term, b: Term| self.and(&mut vec![a, b]);
        match (condition, then, other) {
            _ if condition.is_negated() => self.ite(!condition, other, then),
            _ if condition == Term::TRUE || then == other => then,
            (_, Term::TRUE, _) => !and(!condition, !other),
            (_, Term::FALSE, _) => and(!condition, other),
            (_, _, Term::TRUE) => !and(condition, !then),
            (_, _, Term::FALSE) => and(condition, then),
            _ => self.node(Op::Ite, self.sort(then), &[condition, then, other]),
        }
    }

    /// Flattens the conjunctions among the `roots`, and returns each conjunct once.
    pub fn conjuncts(&self, roots: &[Term]) -> Vec<Term> {
        let (mut open, mut facts): (Vec<Term>, _) =
            (roots.iter().rev().copied().collect(), Vec::new());
        let mut seen = vec![[false; 2]; self.len()];
        while let Some(term) = open.pop() {
            if std::mem::replace(&mut seen[term.node()][usize::from(term.is_negated())], true) {
                continue;
            }
            if self.op(term) == Op::And && !term.is_negated() {
                open.extend(self.operands(term).iter().rev());
            } else {
                facts.push(term);
            }
        }
        facts
    }
}

/// The table takes its tags from the high bits of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// What a script asserts.
#[derive(Debug, Default)]
pub(super) struct Script {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    /// Each declared function or constant, and each number, as it is written.
    pub names: Lists<u8>,
}
