//! `--order best` on one block. It first eliminates the vertices that safe reduction rules allow:
//! simplicial ones, whose neighbours are a clique, and those of degree two. On the rest it tries
//! each greedy heuristic, and improves the best result by local search.
//!
//! The search is a fixed list of seeded trials, each with a budget of steps, so its result does not
//! depend on the machine or on how many threads share the list.

use std::num::NonZero;
use std::thread;

use fastrand::Rng;

use super::greedy::{Candidate, Eliminator, fill_per_degree, min_degree, min_fill};
use super::rework::rework;
use super::tournament::NEVER;
use super::{Elimination, Graph};
use crate::base::options::Effort;

/// The search covers at most this many vertices at the end of the order, where the degrees are
/// highest.
const MAX_SEARCHED_VERTICES: usize = 2048;

/// The cheapest order found for a biconnected graph, never more expensive than `known`. The search gets
/// `share` of the steps that `effort` allows.
pub(super) fn best(
    graph: &Graph,
    known: Option<Elimination>,
    cap: u64,
    effort: Effort,
    share: f64,
) -> Elimination {
    // Every vertex but the last two makes at least one triangle, so no order can be cheaper than
    // this.
    let floor = graph.vertices() as u64 - 2;
    if let Some(known) = known.as_ref().filter(|known| known.fill == 0 || known.triangles == floor)
    {
        return known.clone();
    }
    // Some optimal order starts with a vertex that is simplicial or has degree two.
    let mut peeled = Eliminator::new(graph);
    peeled.run(u64::MAX, |candidate| {
        if candidate.fill == 0 || candidate.degree <= 2 { min_fill(candidate) } else { NEVER }
    });
    let cap = known.as_ref().map_or(cap, |known| known.triangles);
    let rest_cap = cap.saturating_sub(peeled.done.triangles);
    let found = finish(peeled, |rest| {
        let greedy = best_greedy(rest, rest_cap, known.is_some());
        if greedy.cut_short { greedy } else { improve(rest, greedy, effort, share) }
    });
    match known {
        Some(known) if found.cut_short || known.triangles <= found.triangles => known,
        _ => found,
    }
}

/// Completes a partial elimination with the order that `order` gives for the graph that remains.
fn finish(start: Eliminator, order: impl FnOnce(&Graph) -> Elimination) -> Elimination {
    if start.vertices() == 0 {
        return start.done;
    }
    let (graph, vertices) = start.remainder();
    let (mut all, rest) = (start.done, order(&graph));
    all.order.extend(rest.order.iter().map(|&vertex| vertices[vertex as usize]));
    all.triangles += rest.triangles;
    all.fill += rest.fill;
    all.cut_short = rest.cut_short;
    all
}

/// `bounded` says that some order is known to stay within `cap`.
fn best_greedy(graph: &Graph, cap: u64, bounded: bool) -> Elimination {
    let start = Eliminator::new(graph);
    let run = |cap: u64, rule: fn(Candidate) -> u64| {
        let mut eliminator = start.clone();
        eliminator.run(cap, rule);
        eliminator.done
    };
    // A start that is a little worse than the known order may still lead to a better one.
    let mut best = run(if bounded { 2 * cap } else { cap }, fill_per_degree);
    if best.cut_short && !bounded {
        return best;
    }
    for rule in [min_fill, min_degree] {
        let other = run(best.triangles, rule);
        if !other.cut_short && (best.cut_short || other.triangles < best.triangles) {
            best = other;
        }
    }
    best
}

fn improve(graph: &Graph, start: Elimination, effort: Effort, share: f64) -> Elimination {
    if let Some(excess @ 1..) = graph.vertices().checked_sub(MAX_SEARCHED_VERTICES) {
        let mut rank = vec![NEVER; graph.vertices()];
        for (at, &vertex) in (0..).zip(&start.order[..excess]) {
            rank[vertex as usize] = at;
        }
        let mut head = Eliminator::new(graph);
        head.run(u64::MAX, |candidate| rank[candidate.vertex as usize]);
        let mut tail = start.order[excess..].to_vec();
        tail.sort_unstable();
        let number = |vertex| tail.partition_point(|other| other < vertex) as u32;
        let order = start.order[excess..].iter().map(number).collect();
        return finish(head, |rest| improve(rest, rest.cost(order), effort, share));
    }
    let (trials, steps) = match effort {
        Effort::Normal => (1, 15e6),
        Effort::High => (8, 400e6),
    };
    // A small graph stops improving long before the steps would run out.
    let budget = (steps * share.min(start.triangles as f64 / 1500.0)) as u64;
    let found = in_parallel(trials, budget, |seed| {
        rework(graph, &start, budget, &mut Rng::with_seed(seed))
    });
    found
        .into_iter()
        .fold(start, |best, found| if found.triangles < best.triangles { found } else { best })
}

/// The results of `trial` for the seeds below `trials`, in that order.
fn in_parallel(
    trials: u64,
    budget: u64,
    trial: impl Fn(u64) -> Elimination + Sync,
) -> Vec<Elimination> {
    if trials == 1 || budget < 100_000 {
        return (0..trials).map(trial).collect();
    }
    let threads = thread::available_parallelism().map_or(1, NonZero::get);
    let seeds: Vec<u64> = (0..trials).collect();
    thread::scope(|scope| {
        let workers: Vec<_> = seeds
            .chunks(seeds.len().div_ceil(threads))
            .map(|seeds| scope.spawn(|| seeds.iter().map(|&seed| trial(seed)).collect::<Vec<_>>()))
            .collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("a trial panicked")).collect()
    })
}
