//! `--order best` on one block: peel, try the greedy rules, then restart and anneal.
//!
//! The search is a fixed list of seeded trials, each with a budget of steps, so its result does
//! not depend on the machine or on how many threads share the list.

use std::num::NonZero;
use std::thread;

use fastrand::Rng;

use super::anneal::anneal;
use super::greedy::{Candidate, Eliminator, fill_per_degree, min_degree, min_fill};
use super::tournament::NEVER;
use super::{Elimination, Graph};
use crate::options::Effort;

/// Restarts and annealing work on this many vertices at most: the last of the order, where
/// the degrees are highest.
const SEARCHED_VERTICES: usize = 2048;

fn p(n: &str, d: f64) -> f64 { std::env::var(n).map_or(d, |v| v.parse().unwrap()) }

/// The cheapest order found for a biconnected graph, never dearer than `known`. The search gets
/// `share` of the steps that `effort` allows.
pub(super) fn best(graph: &Graph, known: Option<Elimination>, cap: u64, effort: Effort, share: f64) -> Elimination {
    // Each vertex but the last two makes a triangle, so that many cannot be beaten.
    let floor = graph.vertices() as u64 - 2;
    if let Some(known) = known.as_ref().filter(|it| it.fill == 0 || it.triangles == floor) {
        return known.clone();
    }
    // Some optimal order starts with a vertex that is simplicial or has degree two.
    let mut peeled = Eliminator::new(graph);
    peeled.run(u64::MAX, |it| if it.fill == 0 || it.degree <= 2 { min_fill(it) } else { NEVER });
    let cap = known.as_ref().map_or(cap, |known| known.triangles);
    let kernel_cap = cap.saturating_sub(peeled.done.triangles);
    let found = finish(peeled, |kernel| {
        let greedy = best_greedy(kernel, kernel_cap, known.is_some());
        if greedy.cut_short { greedy } else { improve(kernel, greedy, effort, share) }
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
    // A start that is a little worse than the known order may still anneal to a better one.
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
    if let Some(excess @ 1..) = graph.vertices().checked_sub(SEARCHED_VERTICES) {
        let mut rank = vec![NEVER; graph.vertices()];
        (0..).zip(&start.order[..excess]).for_each(|(at, &vertex)| rank[vertex as usize] = at);
        let mut head = Eliminator::new(graph);
        head.run(u64::MAX, |it| rank[it.vertex as usize]);
        let mut tail = start.order[excess..].to_vec();
        tail.sort_unstable();
        let number = |vertex| tail.partition_point(|other| other < vertex) as u32;
        let order = start.order[excess..].iter().map(number).collect();
        return finish(head, |rest| improve(rest, rest.cost(order), effort, share));
    }
    let (trials, steps) = match effort {
        Effort::Normal => (1, p("NS", 30e6)),
        Effort::High => (p("HT", 16.0) as u64, p("HS", 300e6)),
    };
    // A small graph is as good as it will get long before the steps run out.
    let budget = (steps * share.min(start.triangles as f64 / 3000.0)) as u64;
    let found = in_parallel(trials, budget, |seed| trial(graph, &start, budget, &mut Rng::with_seed(seed)));
    found.into_iter().fold(start, |best, it| if it.triangles < best.triangles { it } else { best })
}

/// Greedy runs with noisy scores, then annealing from the best of them.
fn trial(graph: &Graph, start: &Elimination, budget: u64, rng: &mut Rng) -> Elimination {
    let fresh = Eliminator::new(graph);
    let (mut best, mut spent) = (start.clone(), 0);
    let (restart, noise_max) = (p("RS", 0.3), p("NOISE", 128.0) as u64);
    while (spent as f64) < budget as f64 * restart {
        let noise = rng.u64(1..=noise_max);
        let weight: Vec<u64> = (0..graph.vertices()).map(|_| 256 + rng.u64(..=noise)).collect();
        let mut run = fresh.clone();
        let per_degree = rng.bool();
        run.run(best.triangles, |it| {
            let noisy = Candidate { fill: it.fill * weight[it.vertex as usize], ..it };
            if per_degree { fill_per_degree(noisy) } else { min_fill(noisy) }
        });
        spent += run.steps + 20 * graph.vertices() as u64;
        if !run.done.cut_short && run.done.triangles < best.triangles {
            best = run.done;
        }
    }
    let rounds = p("ROUNDS", 1.0) as u64;
    for r in 0..rounds {
        best = anneal(graph, &best, p("HEAT", 0.3) * p("HF", 1.0).powi(r as i32), budget.saturating_sub(spent) / rounds, rng);
    }
    best
}

/// The results of `trial` for the seeds below `trials`, in that order.
fn in_parallel(trials: u64, budget: u64, trial: impl Fn(u64) -> Elimination + Sync) -> Vec<Elimination> {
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
