//! Reads large at-most-one constraints off their encodings: sequential counters, ladders and
//! commanders.
//!
//! Propagating each member of such a group would take quadratic time, whereas one pass over the
//! binary clauses is enough. Each literal *stands for* a group whose members all imply it. If two
//! literals exclude each other, the union of their groups is a group too, and any literal that both
//! imply stands for that union. For example, in a sequential counter `s2` stands for `x1` and `x2`,
//! `s2` excludes `x3`, and both imply `s3`. So `s3` stands for all three.

use std::cmp::Reverse;

use crate::base::literal::Lit;
use crate::base::outcome::{Halt, Stop};
use crate::formula::implications::Implications;
use crate::formula::problem::Problem;

/// The most literals whose groups are joined in one step.
const MAX_CHILDREN: usize = 8;

struct Ladders {
    implications: Implications,
    /// By literal: an estimate of the size of its group. `children` has the literals whose groups
    /// were joined to form it. A literal without children stands only for itself.
    sizes: Vec<usize>,
    children: Vec<Vec<Lit>>,
}

/// Finds disjoint groups of soft literals such that the hard clauses allow at most one true literal
/// in each.
pub(super) fn at_most_one_groups(
    problem: &Problem,
    is_soft: impl Fn(Lit) -> bool,
    min_size: usize,
    stop: &Stop<'_>,
) -> Result<Vec<Vec<Lit>>, Halt> {
    let binary = problem.hard_clauses().filter_map(|(_, clause)| <[Lit; 2]>::try_from(clause).ok());
    let mut exclusions: Vec<[Lit; 2]> =
        binary.map(|[a, b]| [!a, !b]).filter(|[a, b]| a != b).collect();
    if exclusions.len() + 1 < min_size {
        return Ok(Vec::new());
    }
    let mut ladders = Ladders::new(problem);
    stop.check()?;
    for lit in ladders.causes_first() {
        stop.step()?;
        ladders.choose_children(lit, is_soft(lit));
    }
    let size = |pair: &[Lit; 2]| {
        pair.iter().map(|lit| ladders.sizes[lit.index()]).fold(0, usize::saturating_add)
    };
    exclusions.retain(|pair| size(pair) >= min_size);
    exclusions.sort_by_key(|pair| Reverse(size(pair)));

    let mut is_taken = vec![false; ladders.sizes.len()];
    let groups = exclusions.into_iter().map(|pair| ladders.members(pair, &mut is_taken));
    stop.check()?;
    Ok(groups.filter(|group| group.len() >= min_size).collect())
}

impl Ladders {
    fn new(problem: &Problem) -> Self {
        let (implications, literals) = (Implications::of(problem), 2 * problem.slots());
        Ladders { implications, sizes: vec![0; literals], children: vec![Vec::new(); literals] }
    }

    /// All literals in topological order of the implication graph, as far as its cycles allow.
    fn causes_first(&self) -> Vec<Lit> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.sizes.len()]);
        for root in (0..self.sizes.len() as u32).map(Lit::from_index) {
            if std::mem::replace(&mut is_seen[root.index()], true) {
                continue;
            }
            let mut path = vec![(root, self.implications.causes(root))];
            while let Some((lit, causes)) = path.last_mut() {
                if let Some(cause) = causes.find(|cause| !is_seen[cause.index()]) {
                    is_seen[cause.index()] = true;
                    path.push((cause, self.implications.causes(cause)));
                } else {
                    order.push(*lit);
                    path.pop();
                }
            }
        }
        order
    }

    /// Forms the group of `lit` from literals that imply it and exclude each other, the largest
    /// groups first.
    fn choose_children(&mut self, lit: Lit, is_soft: bool) {
        let mut candidates: Vec<Lit> = self.implications.causes(lit).collect();
        candidates.retain(|cause| self.sizes[cause.index()] > 0);
        candidates.sort_by_key(|cause| Reverse(self.sizes[cause.index()]));
        let (mut children, mut size) = (Vec::<Lit>::new(), 0usize);
        for candidate in candidates {
            let excludes = |child: &Lit| self.implications.has(candidate, !*child);
            if children.len() < MAX_CHILDREN && children.iter().all(excludes) {
                size = size.saturating_add(self.sizes[candidate.index()]);
                children.push(candidate);
            }
        }
        if is_soft && size <= 1 {
            (children, size) = (Vec::new(), 1);
        }
        (self.children[lit.index()], self.sizes[lit.index()]) = (children, size);
    }

    /// The members of the groups of two literals, except those that an earlier group has taken. Any
    /// subset of a group is a group too.
    fn members(&self, pair: [Lit; 2], is_taken: &mut [bool]) -> Vec<Lit> {
        let (mut open, mut members) = (pair.to_vec(), Vec::new());
        while let Some(lit) = open.pop() {
            if self.sizes[lit.index()] == 0 || std::mem::replace(&mut is_taken[lit.index()], true) {
                continue;
            }
            match &self.children[lit.index()][..] {
                [] => members.push(lit),
                children => open.extend(children),
            }
        }
        members
    }
}

#[test]
fn a_sequential_counter_is_one_group_however_it_is_numbered() {
    let (mut rng, count) = (fastrand::Rng::with_seed(3), 50);
    let mut lits: Vec<Lit> =
        (1..=2 * count as u32).map(|var| crate::base::literal::Var(var).lit(rng.bool())).collect();
    rng.shuffle(&mut lits);
    let (items, sums) = lits.split_at(count);
    let mut clauses: Vec<[Lit; 2]> = (0..count).map(|at| [!items[at], sums[at]]).collect();
    clauses
        .extend((1..count).flat_map(|at| [[!sums[at - 1], sums[at]], [!sums[at - 1], !items[at]]]));
    rng.shuffle(&mut clauses);
    let problem = Problem::new(2 * count as u32, clauses, []).unwrap();
    let groups =
        at_most_one_groups(&problem, |lit| items.contains(&lit), count, &Stop::after(None, &()))
            .ok()
            .unwrap();
    assert_eq!(groups.iter().map(Vec::len).collect::<Vec<_>>(), [count]);
}
