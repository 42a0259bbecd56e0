//! Connectivity cuts by maximum flow, for elements whose options have at most one parent. These are
//! the subtour inequalities of a tour, and the directed cuts of a Steiner tree.
//!
//! Unless an element takes its way out, the chosen options lead from it from parent to parent, and
//! so must leave any set that contains the element. With the values of the options as capacities,
//! each element must therefore be able to send as much flow to the *outside* as it is in use. If it
//! cannot, the minimum cut is a violated clause.
//!
//! An element that has had its turn counts as outside for later elements, which need no more flow
//! than it did. The first cut of a round is also taken as close to the outside as possible, because
//! an expensive last step would otherwise never be seen.

use fastrand::Rng;

use super::TOLERANCE;
use crate::base::literal::Lit;
use crate::base::outcome::{Halt, Stop};
use crate::formula::relation::walk::{Step, Walk};
use crate::search::cost::bound::program::Point;
use crate::search::cost::bound::rows::NewRows;
use crate::search::cost::structure::Structure;

/// A smaller capacity counts as 0. The next constant is the least violation for which a cut is
/// added.
const MIN_CAPACITY: f64 = TOLERANCE;
const MIN_VIOLATION: f64 = 0.005;
/// After a cut is found, its options get full capacity and the flow continues to the next cut
/// (*nested cuts*, after Koch and Martin). This is the most cuts for one element.
const MAX_NESTED: usize = 4;
const MAX_SPARSE_OPTIONS: usize = 16;
/// The budget of steps for one call: a base, plus some for each option.
const BASE_STEPS: u64 = 200_000;
const STEPS_PER_OPTION: u64 = 40;

pub(super) struct Flows {
    rng: Rng,
}

/// Arcs `2k` and `2k + 1` are opposite. The last vertex is the outside.
struct Network {
    steps: Vec<Vec<Step>>,
    heads: Vec<u32>,
    residual: Vec<f64>,
    /// The arcs that carry flow, and how much was sent along each.
    sent: Vec<(u32, f64)>,
    is_outside: Vec<bool>,
    walk: Walk,
}

impl Flows {
    pub fn new() -> Self {
        Flows { rng: Rng::with_seed(0) }
    }

    /// Adds violated rows, and returns the work that it took.
    pub fn separate(
        &mut self,
        structure: &Structure,
        point: &Point,
        new: &mut NewRows<'_>,
        stop: &Stop<'_>,
    ) -> Result<u64, Halt> {
        let choices = &structure.choices;
        let outside = choices.elements() as u32;
        let parent = |option: usize| choices.parents[option].first().copied().unwrap_or(outside);
        let mut network = Network::new(choices.elements());
        for (option, element) in choices.all() {
            let capacity = point.value(choices.literal(option));
            if capacity > MIN_CAPACITY && !structure.is_way_out(option, element) {
                network.add([element as u32, parent(option)], capacity);
            }
        }
        let way_out = |element: usize| structure.ways_out[element].unwrap_or(Lit::FALSE);
        let demand = |element: usize| point.value(!way_out(element));
        let mut sources: Vec<usize> = (0..choices.elements()).collect();
        self.rng.shuffle(&mut sources);
        sources.sort_by(|&a, &b| demand(b).total_cmp(&demand(a)));

        let budget = BASE_STEPS + STEPS_PER_OPTION * choices.parents.len() as u64;
        let add_cut = |leaving: &[(usize, usize)], source: usize, new: &mut NewRows<'_>| {
            let options = leaving.iter().map(|&(option, _)| choices.literal(option));
            new.add_clause(&mut options.chain([way_out(source)]).collect());
        };
        let mut is_first = true;
        for source in sources {
            stop.check()?;
            let mut lacking = demand(source) - MIN_VIOLATION;
            for _ in 0..MAX_NESTED {
                lacking -= network.send(source as u32, lacking);
                if lacking <= 0.0 || network.walk.steps > budget {
                    break;
                }
                let near_side = network.walk.reached.clone();
                let leaving =
                    leaving_options(structure, &near_side, |vertex| network.walk.has(vertex));
                add_cut(&leaving, source, new);
                network.walk.steps += near_side
                    .iter()
                    .map(|&element| choices.options[element as usize].len() as u64)
                    .sum::<u64>();
                if is_first {
                    is_first = false;
                    network.walk_back_from(outside);
                    let far_side =
                        Vec::from_iter((0..outside).filter(|&element| !network.walk.has(element)));
                    if !network.walk.has(source as u32) {
                        add_cut(
                            &leaving_options(structure, &far_side, |vertex| {
                                !network.walk.has(vertex)
                            }),
                            source,
                            new,
                        );
                    }
                }
                for (option, element) in leaving {
                    // In a dense graph that would leave no other cut.
                    if choices.options[element].len() <= MAX_SPARSE_OPTIONS {
                        network.add([element as u32, parent(option)], 1.0);
                    }
                }
            }
            if network.walk.steps > budget {
                break;
            }
            network.take_back();
            network.is_outside[source] = true;
        }
        Ok(2 * network.walk.steps
            + 2 * choices.parents.len() as u64
            + 40 * choices.elements() as u64)
    }
}

/// The options of some `elements` that leave a set, with their elements.
fn leaving_options(
    structure: &Structure,
    elements: &[u32],
    is_inside: impl Fn(u32) -> bool,
) -> Vec<(usize, usize)> {
    let choices = &structure.choices;
    let options = elements.iter().flat_map(|&element| {
        choices.options.range(element as usize).map(move |option| (option, element as usize))
    });
    let leaves = |&(option, element): &(usize, usize)| {
        !structure.is_way_out(option, element)
            && !choices.parents[option].iter().any(|&parent| is_inside(parent))
    };
    options.filter(leaves).collect()
}

impl Network {
    fn new(elements: usize) -> Self {
        Network {
            steps: vec![Vec::new(); elements + 1],
            heads: Vec::new(),
            residual: Vec::new(),
            sent: Vec::new(),
            is_outside: (0..=elements).map(|vertex| vertex == elements).collect(),
            walk: Walk::new(elements + 1),
        }
    }

    fn add(&mut self, [tail, head]: [u32; 2], capacity: f64) {
        for (from, to, capacity) in [(tail, head, capacity), (head, tail, 0.0)] {
            self.steps[from as usize].push(Step { to, arc: self.heads.len() as u32 });
            self.heads.push(to);
            self.residual.push(capacity);
        }
    }

    /// Sends up to the `wanted` flow along shortest paths, and returns the amount sent. If that
    /// falls short, the last walk has reached exactly the source's side of a minimum cut.
    fn send(&mut self, source: u32, wanted: f64) -> f64 {
        let mut flow = 0.0;
        while flow < wanted
            && let Some(sink) = self.nearest_outside(source)
        {
            let back = |&vertex: &u32| {
                Some(self.heads[self.walk.arc_to(vertex) as usize ^ 1])
                    .filter(|&tail| tail != source)
            };
            let path: Vec<u32> = std::iter::successors(Some(sink), back)
                .map(|vertex| self.walk.arc_to(vertex))
                .collect();
            let amount = path.iter().map(|&arc| self.residual[arc as usize]).fold(1.0, f64::min);
            for arc in path {
                self.push(arc, amount);
                self.sent.push((arc, amount));
            }
            flow += amount;
        }
        flow
    }

    fn nearest_outside(&mut self, source: u32) -> Option<u32> {
        self.walk.start([source]);
        loop {
            let known = self.walk.reached.len();
            if !self
                .walk
                .advance(&self.steps, |step| self.residual[step.arc as usize] > MIN_CAPACITY)
            {
                return None;
            }
            if let Some(&sink) =
                self.walk.reached[known..].iter().find(|&&vertex| self.is_outside[vertex as usize])
            {
                return Some(sink);
            }
        }
    }

    /// Reaches the vertices that could send more flow to a `sink`.
    fn walk_back_from(&mut self, sink: u32) {
        self.walk.start([sink]);
        while self
            .walk
            .advance(&self.steps, |step| self.residual[step.arc as usize ^ 1] > MIN_CAPACITY)
        {
        }
    }

    fn push(&mut self, arc: u32, amount: f64) {
        self.residual[arc as usize] -= amount;
        self.residual[arc as usize ^ 1] += amount;
    }

    fn take_back(&mut self) {
        while let Some((arc, amount)) = self.sent.pop() {
            self.push(arc, -amount);
        }
    }
}
