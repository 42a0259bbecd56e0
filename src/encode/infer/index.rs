//! Occurrence lists of the hard clauses that have up to three literals, and the facts that those
//! clauses propagate.
//!
//! A file may have millions of these clauses, so they are never hashed or sorted as a whole. To
//! look clauses up, the occurrence list of one literal is loaded into a [`Pairs`] table.

use hashbrown::HashSet;

use crate::base::lists::Lists;
use crate::base::literal::{Lit, Var};
use crate::base::outcome::{Halt, Stop};
use crate::formula::implications::{Implications, Substitution};
use crate::formula::problem::Problem;

pub(super) struct Index {
    /// By literal: the other two literals of each ternary clause, the higher first. The facts are
    /// not substituted here, because a triangle shows where its pairs are even if they are fixed.
    ternary: Lists<[Lit; 2]>,
    pub implications: Implications,
    /// A constant for each variable that unit propagation has fixed.
    pub facts: Substitution,
    /// Whether unit propagation refutes the clauses. In that case `facts` is empty.
    pub is_refuted: bool,
    pub slots: usize,
}

/// A clause after removing duplicate literals.
pub(super) enum Short {
    Unit(Lit),
    Binary([Lit; 2]),
    Ternary([Lit; 3]),
    Tautology,
    /// It is empty, or written with more than three literals.
    Other,
}

impl Short {
    #[inline(always)]
    pub fn of(clause: &[Lit]) -> Short {
        let pair = |a: Lit, b: Lit| match b {
            _ if b == a => Short::Unit(a),
            _ if b == !a => Short::Tautology,
            _ => Short::Binary([a, b]),
        };
        match *clause {
            [a, b, c] if a.var() != b.var() && a.var() != c.var() && b.var() != c.var() => {
                Short::Ternary([a, b, c])
            }
            [a, b, c] if a == !b || a == !c || b == !c => Short::Tautology,
            [a, b, c] => pair(a, if a == b { c } else { b }),
            [a, b] => pair(a, b),
            [a] => Short::Unit(a),
            _ => Short::Other,
        }
    }
}

#[inline]
fn higher_first(a: Lit, b: Lit) -> [Lit; 2] {
    [a.max(b), a.min(b)]
}

impl Index {
    pub fn new(problem: &Problem, stop: &Stop<'_>) -> Result<Self, Halt> {
        let slots = problem.slots();
        let (mut units, mut binary, mut lengths) = (Vec::new(), Vec::new(), vec![0; 2 * slots]);
        for (_, clause) in problem.hard_clauses() {
            stop.step()?;
            match Short::of(clause) {
                Short::Unit(lit) => units.push(lit),
                Short::Binary(lits) => binary.push(lits),
                Short::Ternary(lits) => lits.iter().for_each(|lit| lengths[lit.index()] += 1),
                Short::Other if clause.is_empty() => units.push(Lit::FALSE),
                Short::Tautology | Short::Other => {}
            }
        }
        let mut ternary = Lists::with_lengths(lengths, [Lit::TRUE; 2]);
        for (_, clause) in problem.hard_clauses() {
            stop.step()?;
            if let Short::Ternary([a, b, c]) = Short::of(clause) {
                ternary.push(a.index(), higher_first(b, c));
                ternary.push(b.index(), higher_first(a, c));
                ternary.push(c.index(), higher_first(a, b));
            }
        }
        let implications = Implications::new(slots, binary.iter().copied());
        let ternary = ternary.finish();
        let facts = propagate(units, &implications, &ternary);
        let is_refuted = facts.is_none();
        let facts = facts.unwrap_or_else(|| Substitution::identity(slots));
        Ok(Index { ternary, implications, facts, is_refuted, slots })
    }

    pub fn into_facts(self) -> Substitution {
        self.facts
    }

    /// The other two literals of each ternary clause that has `lit`.
    #[inline]
    pub fn ternary(&self, lit: Lit) -> &[[Lit; 2]] {
        &self.ternary[lit.index()]
    }

    /// The number of binary and ternary clauses that have a variable.
    #[inline]
    pub fn degree(&self, var: Var) -> usize {
        let count = |lit: Lit| self.ternary(lit).len() + self.implications[lit].len();
        count(var.lit(true)) + count(var.lit(false))
    }

    /// Whether the clause `a or b` is present or always true, once the facts are substituted.
    pub fn has_binary(&self, a: Lit, b: Lit) -> bool {
        let (a, b) = (self.facts[a], self.facts[b]);
        let is_rest = |&[x, y]: &[Lit; 2]| {
            x == b && self.facts[y] == Lit::FALSE || y == b && self.facts[x] == Lit::FALSE
        };
        a == Lit::TRUE
            || b == Lit::TRUE
            || a == !b
            || self.implications.has(!a, b)
            || self.ternary(a).iter().any(is_rest)
    }
}

/// Unit propagation. Returns the facts, or `None` at a conflict.
fn propagate(
    mut pending: Vec<Lit>,
    implications: &Implications,
    ternary: &Lists<[Lit; 2]>,
) -> Option<Substitution> {
    let mut facts = Substitution::identity(ternary.len() / 2);
    let mut assigned = Vec::new();
    loop {
        for lit in pending.drain(..) {
            match facts[lit] {
                Lit::TRUE => {}
                Lit::FALSE => return None,
                _ => {
                    facts.replace(lit, Lit::TRUE);
                    assigned.push(lit);
                }
            }
        }
        let Some(fact) = assigned.pop() else { return Some(facts) };
        pending.extend(&implications[fact]);
        for &[a, b] in &ternary[(!fact).index()] {
            match (facts[a], facts[b]) {
                (Lit::TRUE, _) | (_, Lit::TRUE) => {}
                (Lit::FALSE, _) => pending.push(b),
                (_, Lit::FALSE) => pending.push(a),
                _ => {}
            }
        }
    }
}

/// A set of pairs of literals, with constant time for inserting a pair and for clearing the set. It
/// is meant for the clauses of one literal, in which few pairs have the same first literal.
pub(super) struct Pairs {
    /// By first literal: the last filling in which it occurred, and its second literal there.
    /// Clearing the set starts a new *filling*.
    partners: Vec<(u32, Lit)>,
    /// The pairs whose first literal had another partner already.
    others: HashSet<[Lit; 2]>,
    filling: u32,
}

impl Pairs {
    pub fn new(slots: usize) -> Self {
        Pairs { partners: vec![(0, Lit::TRUE); 2 * slots], others: HashSet::new(), filling: 1 }
    }

    pub fn clear(&mut self) {
        if self.filling == u32::MAX {
            *self = Pairs::new(self.partners.len() / 2);
        }
        self.filling += 1;
        if !self.others.is_empty() {
            self.others = HashSet::new();
        }
    }

    #[inline]
    pub fn insert(&mut self, [first, second]: [Lit; 2]) {
        match self.partner(first) {
            None => self.partners[first.index()] = (self.filling, second),
            Some(partner) if partner == second => {}
            Some(_) => _ = self.others.insert([first, second]),
        }
    }

    /// The second literal of the first pair that had this `first`.
    #[inline]
    pub fn partner(&self, first: Lit) -> Option<Lit> {
        let (filling, partner) = self.partners[first.index()];
        (filling == self.filling).then_some(partner)
    }

    #[inline]
    pub fn contains(&self, pair @ [first, second]: [Lit; 2]) -> bool {
        self.partner(first).is_some_and(|partner| {
            partner == second || !self.others.is_empty() && self.others.contains(&pair)
        })
    }

    /// Fills the set with the other two literals of each clause that has `lit`, after substituting
    /// the facts. A binary clause is padded with the constant false.
    pub fn fill_with_clauses(&mut self, index: &Index, lit: Lit) {
        self.clear();
        for &[a, b] in index.ternary(lit) {
            let rest = higher_first(index.facts[a], index.facts[b]);
            if rest[1] != Lit::TRUE {
                self.insert(rest);
            }
        }
        for &other in &index.implications[!lit] {
            self.insert([index.facts[other], Lit::FALSE]);
        }
    }

    /// Whether the set has a pair that consists only of `a`, `b` and the constant false. Neither
    /// `a` nor `b` may be the constant true.
    #[inline]
    pub fn subsume(&self, a: Lit, b: Lit) -> bool {
        self.contains(higher_first(a, b))
            || self.contains([a, Lit::FALSE])
            || self.contains([b, Lit::FALSE])
    }
}
