//! Finds the triangles of orders. The literals of a triple are arcs that go round it one way.
//!
//! A total order has two clauses for a triangle, which forbid it to be a cycle either way. A partial
//! order has two variables for an edge, which are not both true, and six clauses `a & b -> c`. If
//! the second variable is read as the negation of the first, those are the same two, three times each.

use hashbrown::HashMap;

use super::triples::{Ternary, Triple, by_variables, present};
use crate::literal::Lit;

/// How many clauses may share two literals for them to be matched with each other.
const MAX_ALIKE: usize = 8;

/// The triples of total orders. Two clauses can be read either way round, and the first is taken.
pub(super) fn total(sorted: &[Ternary]) -> Vec<Triple> {
    let triple = |group: &[Ternary]| {
        let signs = (0..4).find(|signs| {
            [*signs, 7 - signs].iter().all(|signs| present(group) >> signs & 1 == 1)
        })?;
        let clauses = group.iter().filter(|ternary| [signs, 7 - signs].contains(&ternary.signs));
        Some(Triple {
            lits: group[0].signed(signs),
            clauses: clauses.map(|ternary| ternary.clause).collect(),
        })
    };
    by_variables(sorted).filter_map(triple).collect()
}

/// The two arcs of each edge of a partial order.
pub(super) struct Opposites {
    /// By the literal of one: that of the other.
    pub other: Vec<Option<Lit>>,
}

impl Opposites {
    /// `exclusions` has the pairs of literals that are not both true, the lower first.
    ///
    /// The clauses `ij & jk -> ik` and `ik & kj -> ij` have two variables in common, with opposite
    /// signs. What is left of them are the two arcs of one edge. That is a guess, which the rest of
    /// inference proves or drops.
    pub fn guess(
        sorted: &[Ternary],
        exclusions: &HashMap<[Lit; 2], Vec<usize>>,
        slots: usize,
    ) -> Self {
        let mut is_excluded = vec![false; 2 * slots];
        exclusions.keys().flatten().for_each(|lit| is_excluded[lit.index()] = true);
        /// A clause as two of its literals, negated if need be to make the first positive, and an arc.
        #[derive(PartialEq, Eq, PartialOrd, Ord)]
        struct Reading {
            shared: [Lit; 2],
            is_as_written: bool,
            arc: Lit,
        }
        let mut readings = Vec::new();
        for [a, b, c] in sorted.iter().map(Ternary::lits) {
            for ([x, y], arc) in [([a, b], !c), ([a, c], !b), ([b, c], !a)] {
                if is_excluded[arc.index()] {
                    let shared = if x.is_positive() { [x, y] } else { [!x, !y] };
                    readings.push(Reading { shared, is_as_written: x.is_positive(), arc });
                }
            }
        }
        readings.sort_unstable();
        let mut votes: HashMap<[Lit; 2], u32> = HashMap::new();
        for alike in
            readings.chunk_by(|a, b| a.shared == b.shared).filter(|alike| alike.len() <= MAX_ALIKE)
        {
            let (these, those) =
                alike.split_at(alike.partition_point(|reading| !reading.is_as_written));
            let pairs = these
                .iter()
                .flat_map(|a| those.iter().map(|b| [a.arc.min(b.arc), a.arc.max(b.arc)]));
            pairs
                .filter(|pair| exclusions.contains_key(pair))
                .for_each(|pair| *votes.entry(pair).or_default() += 1);
        }
        let mut votes: Vec<_> = votes.into_iter().collect();
        votes.sort_unstable_by_key(|&(pair, count)| (std::cmp::Reverse(count), pair));
        let mut other = vec![None; 2 * slots];
        for ([a, b], _) in votes {
            if a.var() != b.var() && [a, !a, b, !b].iter().all(|lit| other[lit.index()].is_none()) {
                (other[a.index()], other[b.index()]) = (Some(b), Some(a));
            }
        }
        Opposites { other }
    }

    /// An arc as a literal of its edge, whose variable is that of the lower arc.
    fn of_edge(&self, arc: Lit) -> Option<Lit> {
        self.other[arc.index()].map(|other| if arc < other { arc } else { !other })
    }

    /// The arc that a literal of an edge stands for.
    pub fn arc(&self, lit: Lit) -> Lit {
        self.other[(!lit).index()].unwrap_or(lit)
    }

    /// The triples that have all six clauses.
    pub fn triples(&self, sorted: &[Ternary]) -> Vec<Triple> {
        // Each implication as the cycle that its premises would make with its conclusion reversed.
        let cycle = |ternary: &Ternary| {
            let lits = ternary.lits();
            let conclusion = lits.into_iter().find(|lit| self.other[lit.index()].is_some())?;
            let round = lits.map(|lit| {
                if lit == conclusion {
                    self.of_edge(lit).map(|arc| !arc)
                } else {
                    self.of_edge(!lit)
                }
            });
            let cycle = Ternary::new(&[round[0]?, round[1]?, round[2]?], ternary.clause)?;
            let edge = self.of_edge(conclusion)?.var();
            Some((cycle, cycle.vars.iter().position(|&var| var == edge)?))
        };
        let mut cycles: Vec<(Ternary, usize)> = sorted.iter().filter_map(cycle).collect();
        cycles.sort_unstable();
        let triple = |group: &[(Ternary, usize)]| {
            let present = group.iter().fold(0u32, |set, (cycle, conclusion)| {
                set | 1 << (3 * usize::from(cycle.signs) + conclusion)
            });
            let signs = (0..4).find(|signs| {
                [*signs, 7 - signs].iter().all(|signs| present >> (3 * signs) & 7 == 7)
            })?;
            let clauses =
                group.iter().filter(|(cycle, _)| [signs, 7 - signs].contains(&cycle.signs));
            let (first, _) = group[0];
            Some(Triple {
                lits: first.signed(signs),
                clauses: clauses.map(|(cycle, _)| cycle.clause).collect(),
            })
        };
        cycles.chunk_by(|(a, _), (b, _)| a.vars == b.vars).filter_map(triple).collect()
    }
}

/// Turns each edge so that its variable means the way from its first end to its second, if that can
/// be done so that the literals of every triple go round its triangle.
pub(super) fn orient(
    ends: &mut [[u32; 2]],
    triangles: &[[u32; 3]],
    triples: &[&Triple],
) -> Option<()> {
    // Node `2 * edge` says that the edge stays, and the next that it is turned. Each triangle ties the
    // choices for its three edges together.
    let mut sets = petgraph::unionfind::UnionFind::<u32>::new(2 * ends.len());
    for (triangle, triple) in triangles.iter().zip(triples) {
        let corners = triangle.iter().flat_map(|&edge| ends[edge as usize]);
        let span = [corners.clone().min()?, corners.max()?];
        // Going round by rising ends takes the edge between the outer two backwards.
        let [a, b, c] = [0, 1, 2].map(|at| {
            let is_backwards =
                (ends[triangle[at] as usize] == span) == triple.lits[at].is_positive();
            2 * triangle[at] + u32::from(is_backwards)
        });
        for (x, y) in [(a, b), (a, c), (a ^ 1, b ^ 1), (a ^ 1, c ^ 1)] {
            sets.union(x, y);
        }
    }
    if sets.equiv(0, 1) {
        return None;
    }
    for (edge, ends) in (0..).zip(ends) {
        if !sets.equiv(0, 2 * edge) {
            ends.reverse();
        }
    }
    Some(())
}
