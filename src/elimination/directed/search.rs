//! Chooses the order of a directed graph: the least product of degrees, and then a search for less.
//!
//! As in the undirected search, trials are seeded and budgets are in steps.

use fastrand::Rng;

use super::Digraph;
use super::greedy::{Eliminator, Sequence};
use crate::elimination::tournament::NEVER;
use crate::elimination::{Core, Graph, greedy as undirected_greedy, search as undirected};
use crate::options::{Effort, Options, Order};
use crate::relation::Edge;

/// The search takes this many vertices at most: the last of the order, where the cost is.
const SEARCHED_VERTICES: u64 = 1024;
/// A vertex's score is multiplied by `WEIGHT` plus up to `NOISE`.
const WEIGHT: u64 = 256;
const NOISE: u64 = 64;

impl Digraph {
    /// The ends of the arcs, each once, as `key` has them.
    fn distinct(&self, key: impl Fn([u32; 2]) -> [u32; 2]) -> Vec<[u32; 2]> {
        let mut ends: Vec<_> = self.arcs.iter().map(|arc| key(arc.ends)).collect();
        ends.sort_unstable();
        ends.dedup();
        ends
    }
}

/// An order of all vertices, cut short past `cap` clauses. The search gets `share` of the steps
/// that the effort allows.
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
    // Where an arc also counts against its direction, every triangle costs the same.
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
            found.order.iter().for_each(|&vertex| priced.eliminate(vertex, &mut around));
            best = std::cmp::min_by_key(best, priced.done, |it| it.clauses);
        }
    }
    best
}

fn directed(mut head: Eliminator, options: &Options, cap: u64, share: f64) -> Sequence {
    if options.order == Order::MinFill {
        head.run(
            cap,
            |it, vertex| it.fill(vertex).min(1 << 30) << 32 | it.cost(vertex).min(1 << 30),
            |_| true,
        );
        return head.done;
    }
    head.run(cap, Eliminator::cost, |it| it.vertices() > SEARCHED_VERTICES);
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

/// Keeps a start of the best order, and finishes it by fill with noisy scores, again and again.
fn improve(graph: &Eliminator, mut best: Sequence, budget: u64, rng: &mut Rng) -> Sequence {
    let (mut steps, mut around) = (0, Vec::new());
    while steps < budget {
        let mut head = graph.clone();
        let mut up_to_all = || rng.usize(..best.order.len());
        let kept = if steps == 0 { 0 } else { up_to_all().max(up_to_all()) };
        best.order[..kept].iter().for_each(|&vertex| head.eliminate(vertex, &mut around));
        let (mut tail, vertices) = head.remainder();
        let noise = if steps == 0 { 0 } else { NOISE };
        let weights: Vec<u64> = vertices.iter().map(|_| WEIGHT + rng.u64(..=noise)).collect();
        let is_per_arc = steps > 0 && rng.bool();
        let score = |it: &Eliminator, vertex: u32| {
            let degree = if is_per_arc { it.degrees(vertex).into_iter().sum() } else { 1 };
            let fill = it.fill(vertex) * weights[vertex as usize];
            ((fill << 8) / degree.max(1)) << 20 | it.cost(vertex)
        };
        tail.run(u64::MAX, score, |it| head.done.clauses + it.done.clauses <= best.clauses);
        steps += 400 * graph.vertices() + tail.done.clauses * (8 + vertices.len() as u64 / 32);
        let clauses = head.done.clauses + tail.done.clauses;
        if tail.vertices() == 0 && clauses <= best.clauses {
            head.done.order.extend(tail.done.order.iter().map(|&it| vertices[it as usize]));
            best = Sequence { clauses, ..head.done };
        }
    }
    best
}

/// Eliminates by least cost within each allowance in turn: a cost, and a number of clauses in all.
/// Keeps the start of that order for which `price`, of the clauses and the core, is least: the longest such.
pub(crate) fn partial(
    digraph: &Digraph,
    allowances: &[(u64, u64)],
    price: impl Fn(u64, Core) -> u64,
) -> Vec<u32> {
    let state = |it: &Eliminator| {
        let core = Core { vertices: it.vertices(), edges: it.arcs };
        (price(it.done.clauses, core), it.done.order.len())
    };
    let mut eliminator = Eliminator::new(digraph.vertices.len(), &digraph.distinct(|ends| ends));
    let mut best = state(&eliminator);
    let mut note = |it: &Eliminator| {
        best = std::cmp::min_by_key(state(it), best, |state| state.0);
    };
    for &(cost, total) in allowances {
        let rule = |it: &Eliminator, vertex| {
            Some(it.cost(vertex)).filter(|&it| it <= cost).unwrap_or(NEVER)
        };
        eliminator.run(u64::MAX, rule, |it| {
            note(it);
            it.done.clauses < total
        });
    }
    note(&eliminator);
    eliminator.done.order.truncate(best.1);
    eliminator.done.order
}
