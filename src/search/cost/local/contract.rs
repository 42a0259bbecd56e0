//! A greedy model of a clustering, by additive edge contraction (Keuper and others): merge the two classes
//! whose pairs gain most together, until no merge gains. Annealing moves one element at a time, and takes long
//! to grow the large classes of a sparse graph.

use std::collections::BinaryHeap;

use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;

use crate::base::literal::Lit;
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use crate::formula::relation::Edge;

/// The gain of a pair that is a fact. It exceeds any sum of weights.
const FACT: i128 = 1 << 96;

/// Merges classes greedily, from those of `start` or else from single elements. Returns `None`
/// unless the problem is one equality and the result is a model.
pub(super) fn greedy_classes(
    problem: &Problem,
    start: Option<&[bool]>,
    stop: &Stop<'_>,
) -> Result<Option<Vec<bool>>, Halt> {
    let [relation] = &problem.relations[..] else { return Ok(None) };
    if relation.kind != Kind::Equality || relation.elements() == 0 {
        return Ok(None);
    }
    let mut worth = problem.unit_worth();
    worth[Lit::TRUE.index()] = FACT;
    worth[Lit::FALSE.index()] = -FACT;
    for Edge { lit, .. } in relation.edges() {
        if start.is_some_and(|values| lit.holds(values)) {
            worth[lit.index()] = FACT;
        }
    }
    // By class: what it gains to merge it with each of its neighbours.
    let mut gains: Vec<HashMap<u32, i128>> = vec![HashMap::new(); relation.elements()];
    let mut queue = BinaryHeap::new();
    let add = |gains: &mut [HashMap<u32, i128>], [a, b]: [u32; 2], more: i128| {
        let gain = gains[a as usize].get(&b).unwrap_or(&0) + more;
        gains[a as usize].insert(b, gain);
        gains[b as usize].insert(a, gain);
        (gain > 0).then_some((gain, a.min(b), a.max(b)))
    };
    for Edge { ends, lit } in relation.edges() {
        stop.step()?;
        if ends[0] != ends[1] {
            queue.extend(add(&mut gains, ends, worth[lit.index()]));
        }
    }
    let mut classes = UnionFind::new(relation.elements());
    while let Some((gain, a, b)) = queue.pop() {
        if gains[a as usize].get(&b) != Some(&gain) {
            continue;
        }
        stop.check()?;
        let (small, large) =
            if gains[a as usize].len() < gains[b as usize].len() { (a, b) } else { (b, a) };
        classes.union(a, b);
        for (other, gain) in std::mem::take(&mut gains[small as usize]) {
            gains[other as usize].remove(&small);
            if other != large {
                queue.extend(add(&mut gains, [large, other], gain));
            }
        }
    }
    let mut values = vec![false; problem.slots()];
    for Edge { ends: [a, b], lit } in relation.edges() {
        lit.set(&mut values, classes.equiv(a, b));
    }
    Ok(problem.is_model(&values).then_some(values))
}
