//! Simulated annealing on an order of the elements, in which each takes its cheapest option whose parents all
//! come before it (ordering-based search for Bayesian networks, after Teyssier and Koller).
//!
//! A move takes one element to any other place. That changes only its own option and those of its children,
//! so one pass over those gives the cost of every place.

use fastrand::Rng;

use super::priced::{Pick, Priced};
use crate::base::lists::Lists;
use crate::base::outcome::{Halt, Stop};
use crate::search::cost::local::cooling::Cooling;

/// The usual initial temperature, as a multiple of the mean regret.
const HEAT: f64 = 0.1;
/// The distance between two places after each sweep.
const GAP: u64 = 1 << 40;
/// The work of looking at one option, and at one place.
const WORK_PER_OPTION: u64 = 2;
const WORK_PER_MARK: u64 = 20;

/// Here an option is identified by its *rank* among the options of its element, the cheapest first.
pub(super) struct Network {
    /// By parent: the options that have it, each as an element and a rank, in rising order.
    uses: Lists<(u32, u32)>,
    /// By element.
    place: Vec<u64>,
    rank: Vec<usize>,
    work: u64,
}

/// The rank of the option that a child takes if the moving element is before it, and the rank if it
/// is after it.
struct Child {
    element: usize,
    with_parent: usize,
    without_parent: Option<usize>,
}

impl Network {
    pub fn new(priced: &Priced) -> Self {
        let ranked = (0..).zip(priced.by_cost.iter()).flat_map(|(element, options)| {
            (0..).zip(options).flat_map(move |(rank, &option)| {
                priced.parents(option).iter().map(move |&parent| (parent as usize, (element, rank)))
            })
        });
        let count = priced.elements();
        Network {
            uses: Lists::group(count, ranked),
            place: vec![0; count],
            rank: vec![0; count],
            work: 0,
        }
    }

    /// Anneals a pick, and returns the best pick that it met and the work that it took.
    pub fn search(
        &mut self,
        priced: &Priced,
        start: &Pick,
        cooling: Cooling,
        rng: &mut Rng,
        stop: &Stop<'_>,
    ) -> Result<(Pick, u64), Halt> {
        let mut order = priced.order(start);
        self.spread(&order);
        for element in 0..priced.elements() {
            self.rank[element] =
                self.first_fitting(priced, element, 0, None).expect("the start fits");
        }
        let mut best = self.pick(priced);
        for temperature in cooling.temperatures(HEAT * priced.mean_regret(start)).chain([0.0; 2]) {
            for _ in 0..priced.elements() {
                stop.step()?;
                self.reposition(priced, rng.usize(..priced.elements()), temperature, rng);
            }
            stop.check()?;
            order.sort_by_key(|&element| self.place[element as usize]);
            self.spread(&order);
            let pick = self.pick(priced);
            if priced.cost(&pick) < priced.cost(&best) {
                best = pick;
            }
        }
        Ok((best, std::mem::take(&mut self.work)))
    }

    fn spread(&mut self, order: &[u32]) {
        let gap = GAP.min(u64::MAX / 2 / (order.len() as u64 + 2));
        for (position, &element) in (1..).zip(order) {
            self.place[element as usize] = position * gap;
        }
        self.work += WORK_PER_MARK * order.len() as u64;
    }

    fn pick(&self, priced: &Priced) -> Pick {
        priced.by_cost.iter().zip(&self.rank).map(|(options, &rank)| options[rank]).collect()
    }

    /// The least rank from `first` on whose parents come before the element, and do not include `excluded`.
    fn first_fitting(
        &mut self,
        priced: &Priced,
        element: usize,
        first: usize,
        excluded: Option<u32>,
    ) -> Option<usize> {
        let fits = |&parent: &u32| {
            self.place[parent as usize] < self.place[element] && Some(parent) != excluded
        };
        let options = &priced.by_cost[element][first..];
        let skipped = options.iter().position(|&option| priced.parents(option).iter().all(fits));
        self.work += WORK_PER_OPTION * skipped.unwrap_or(options.len()) as u64;
        Some(first + skipped?)
    }

    fn children(&mut self, priced: &Priced, parent: usize) -> Vec<Child> {
        let (uses, mut children) = (std::mem::take(&mut self.uses), Vec::new());
        let mut rest = &uses[parent];
        while let Some(&(child, _)) = rest.first() {
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|&(other, _)| other == child));
            let (element, now) = (child as usize, self.rank[child as usize]);
            let parents = |rank: usize| priced.parents(priced.by_cost[element][rank]);
            let (mut with_parent, mut without_parent) = (now, Some(now));
            self.work += WORK_PER_MARK / 2;
            if self.place[parent] >= self.place[element] {
                let fits = |&other: &u32| {
                    other as usize == parent || self.place[other as usize] < self.place[element]
                };
                let mut cheaper = own
                    .iter()
                    .map(|&(_, rank)| rank as usize)
                    .take_while(|&rank| rank < now)
                    .inspect(|_| self.work += WORK_PER_OPTION);
                with_parent = cheaper.find(|&rank| parents(rank).iter().all(fits)).unwrap_or(now);
            } else if parents(now).contains(&(parent as u32)) {
                without_parent = self.first_fitting(priced, element, now, Some(parent as u32));
            }
            if without_parent != Some(with_parent) {
                children.push(Child { element, with_parent, without_parent });
            }
        }
        self.uses = uses;
        children
    }

    /// Moves an element to a cheap place. The higher the `temperature`, the more random the choice.
    fn reposition(&mut self, priced: &Priced, element: usize, temperature: f64, rng: &mut Rng) {
        let cost = |element: usize, rank: usize| priced.costs[priced.by_cost[element][rank]];
        let children = self.children(priced, element);
        let place = |&other: &u32| self.place[other as usize];
        // The facts keep the element strictly between `low` and `high`.
        let mut low = priced.earlier[element].iter().map(place).max().unwrap_or(0);
        let mut high = priced.later[element].iter().map(place).min().unwrap_or(u64::MAX / 2);
        // Places, each with the extra cost of being after it.
        let mut marks: Vec<(u64, f64)> = Vec::new();
        for &Child { element: child, with_parent, without_parent } in &children {
            match without_parent {
                Some(rank) => {
                    marks.push((self.place[child], cost(child, rank) - cost(child, with_parent)))
                }
                None => high = high.min(self.place[child]),
            }
        }
        // An option of the element matters only if it fits at an earlier place than all its cheaper
        // options.
        let mut last: Option<(u64, f64)> = None;
        for &option in &priced.by_cost[element] {
            self.work += WORK_PER_OPTION;
            let latest_parent = priced.parents(option).iter().map(place).max().unwrap_or(0);
            if last.is_none_or(|(needed, _)| latest_parent < needed) {
                marks
                    .extend(last.map(|(needed, cheaper)| (needed, cheaper - priced.costs[option])));
                last = Some((latest_parent, priced.costs[option]));
                if latest_parent <= low {
                    break;
                }
            }
        }
        low = low.max(last.map_or(0, |(needed, _)| needed));
        marks.extend([(low, 0.0), (high, 0.0)]);
        marks.sort_unstable_by_key(|&(place, _)| place);
        self.work += WORK_PER_MARK * marks.len() as u64;

        let (mut sum, mut best) = (0.0, None);
        for stretch in marks.windows(2) {
            let [(start, rise), (end, _)] = [stretch[0], stretch[1]];
            sum += rise;
            if low <= start && end <= high && start + 1 < end {
                let noisy = sum + (temperature + 1e-6) * (1.0 - rng.f64()).ln();
                best = best.filter(|&(least, _, _)| least < noisy).or(Some((noisy, start, end)));
            }
        }
        let Some((_, start, end)) = best else { return };
        self.place[element] = rng.u64(
            start + 1..end.min(start.saturating_add(GAP.saturating_mul(priced.elements() as u64))),
        );
        self.rank[element] =
            self.first_fitting(priced, element, 0, None).expect("the place is after `low`");
        for Child { element: child, with_parent, without_parent } in children {
            let is_before = self.place[element] < self.place[child];
            self.rank[child] = without_parent.filter(|_| !is_before).unwrap_or(with_parent);
        }
    }
}
