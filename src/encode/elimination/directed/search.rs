//! Chooses the elimination order of a directed graph: first greedily by the least product of
//! degrees, and then by a search for a cheaper order.
//!
//! As in the undirected search, trials are seeded and budgets are counted in steps.

use fastrand::Rng;

use super::Digraph;
use super::greedy::{Eliminator, Sequence};
use crate::base::options::{Effort, Options, Order};
use crate::encode::elimination::tournament::NEVER;
use crate::encode::elimination::{
    Graph, Kernel, greedy as undirected_greedy, search as undirected,
};
use crate::formula::relation::Edge;

/// The search covers at most this many vertices at the end of the order, where most of the cost is.
const MAX_SEARCHED_VERTICES: u64 = 1024;
/// A vertex's score is multiplied by `WEIGHT` plus up to `MAX_NOISE`.
const WEIGHT: u64 = 256;
const MAX_NOISE: u64 = 64;

impl Digraph {
    /// The distinct pairs that `key` makes of the ends of the arcs.
    fn distinct(&self, key: impl Fn([u32; 2]) -> [u32; 2]) -> Vec<[u32; 2]> {
        let mut ends: Vec<_> = self.arcs.iter().map(|arc| key(arc.ends)).collect();
        ends.sort_unstable();
        ends.dedup();
        ends
    }
}

/// An order of all vertices. It is cut short if it costs more than `cap` clauses. The search gets a
/// `share` of the steps that the effort allows.
pub(crate) fn order(digraph: &Digraph, options: &Options, cap: u64, share: f64) -> Sequence {
    let vertices = digraph.vertices.len();
    if vertices <= 2 {
        return Sequence { order: (0..vertices as u32).collect(), ..Sequence::default() };
    }
    let (arcs, edges) =
        (digraph.distinct(|ends| ends), digraph.distinct(|ends| Edge { ends, lit: () }.pair()));
    let without_direction = |cap: u64| {
        let graph = Graph::new(vertices, edges.iter().copied());
        let known = undirected_greedy(&graph, options.order, cap);
        if options.order != Order::Best || known.cut_short {
            return known;
        }
        undirected::best(&graph, Some(known), cap, options.effort, share)
    };
    // If arcs also count in the opposite direction, every triangle costs the same, and the
    // undirected search applies.
    if arcs.len() == 2 * edges.len() || digraph.arcs.iter().any(|arc| arc.needed.needed_false) {
        let found = without_direction(cap / 2);
        return Sequence {
            order: found.order,
            clauses: 2 * found.triangles,
            cut_short: found.cut_short,
        };
    }
    let start = Eliminator::new(vertices, &arcs);
    let mut best = directed(start.clone(), options, cap, share);
    let is_mostly_two_way = 2 * arcs.len() > 3 * edges.len();
    if options.order == Order::Best && is_mostly_two_way && !best.cut_short {
        let (found, mut priced, mut around) = (without_direction(best.clauses), start, Vec::new());
        if !found.cut_short {
            for &vertex in &found.order {
                priced.eliminate(vertex, &mut around);
            }
            best = std::cmp::min_by_key(best, priced.done, |sequence| sequence.clauses);
        }
    }
    best
}

fn directed(mut head: Eliminator, options: &Options, cap: u64, share: f64) -> Sequence {
    if options.order == Order::MinFill {
        head.run(
            cap,
            |state, vertex| state.fill(vertex).min(1 << 30) << 32 | state.cost(vertex).min(1 << 30),
            |_| true,
        );
        return head.done;
    }
    head.run(cap, Eliminator::cost, |state| state.vertices() > MAX_SEARCHED_VERTICES);
    if head.done.cut_short {
        return head.done;
    }
    let (tail, vertices) = head.remainder();
    let mut greedy = tail.clone();
    greedy.run(cap.saturating_sub(head.done.clauses), Eliminator::cost, |_| true);
    let mut best = greedy.done;
    if options.order == Order::Best && !best.cut_short {
        let steps = if options.effort == Effort::High { 1e9 } else { 15e6 };
        let budget = steps * share.min(best.clauses as f64 / 3000.0);
        best = improve(&tail, best, budget as u64, &mut Rng::with_seed(0));
    }
    head.done.order.extend(best.order.iter().map(|&vertex| vertices[vertex as usize]));
    Sequence { clauses: head.done.clauses + best.clauses, order: head.done.order, ..best }
}

/// Iterated greedy: keeps a random prefix of the best order, and finishes it by minimum fill with
/// noisy scores, again and again.
fn improve(graph: &Eliminator, mut best: Sequence, budget: u64, rng: &mut Rng) -> Sequence {
    let (mut steps, mut around) = (0, Vec::new());
    while steps < budget {
        let mut head = graph.clone();
        let mut up_to_all = || rng.usize(..best.order.len());
        let kept = if steps == 0 { 0 } else { up_to_all().max(up_to_all()) };
        for &vertex in &best.order[..kept] {
            head.eliminate(vertex, &mut around);
        }
        let (mut tail, vertices) = head.remainder();
        let noise = if steps == 0 { 0 } else { MAX_NOISE };
        let weights: Vec<u64> = vertices.iter().map(|_| WEIGHT + rng.u64(..=noise)).collect();
        let is_per_arc = steps > 0 && rng.bool();
        let score = |state: &Eliminator, vertex: u32| {
            let degree = if is_per_arc { state.degrees(vertex).into_iter().sum() } else { 1 };
            let fill = state.fill(vertex) * weights[vertex as usize];
            ((fill << 8) / degree.max(1)) << 20 | state.cost(vertex)
        };
        tail.run(u64::MAX, score, |state| head.done.clauses + state.done.clauses <= best.clauses);
        steps += 400 * graph.vertices() + tail.done.clauses * (8 + vertices.len() as u64 / 32);
        let clauses = head.done.clauses + tail.done.clauses;
        if tail.vertices() == 0 && clauses <= best.clauses {
            head.done.order.extend(tail.done.order.iter().map(|&vertex| vertices[vertex as usize]));
            best = Sequence { clauses, ..head.done };
        }
    }
    best
}

/// Allows a vertex to be eliminated if that takes at most `each` clauses, as long as all clauses so
/// far are fewer than `total`.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub each: u64,
    pub total: u64,
}

/// Eliminates the cheapest vertices under each allowance in turn. Of all prefixes of that order, it
/// returns the longest one of least `price`, which is a function of the clauses and the remaining
/// kernel.
pub(crate) fn partial(
    digraph: &Digraph,
    allowances: &[Allowance],
    price: impl Fn(u64, Kernel) -> u64,
) -> Vec<u32> {
    let (mut least_price, mut best_length) = (u64::MAX, 0);
    let mut note = |state: &Eliminator| {
        let price =
            price(state.done.clauses, Kernel { vertices: state.vertices(), edges: state.arcs });
        if price <= least_price {
            (least_price, best_length) = (price, state.done.order.len());
        }
    };
    let mut eliminator = Eliminator::new(digraph.vertices.len(), &digraph.distinct(|ends| ends));
    note(&eliminator);
    for &Allowance { each, total } in allowances {
        let rule = |state: &Eliminator, vertex| {
            let cost = state.cost(vertex);
            if cost <= each { cost } else { NEVER }
        };
        eliminator.run(u64::MAX, rule, |state| {
            note(state);
            state.done.clauses < total
        });
    }
    note(&eliminator);
    eliminator.done.order.truncate(best_length);
    eliminator.done.order
}
