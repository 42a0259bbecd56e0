//! What all kinds of move share: the costs of the options, and picks.

use crate::base::lists::Lists;
use crate::formula::relation::Paths;
use crate::search::cost::structure::Structure;

/// By element: the index of its option.
pub(super) type Pick = Vec<usize>;

pub(super) struct Priced {
    pub structure: Structure,
    /// By option. These floating-point costs only guide the search, and a model's cost is always
    /// recomputed exactly.
    pub costs: Vec<f64>,
    /// By element: its options, the cheapest first.
    pub by_cost: Lists<usize>,
    /// By element: the elements that a fact puts before it. `later` has those that a fact puts
    /// after it.
    pub earlier: Lists<u32>,
    pub later: Lists<u32>,
}

impl Priced {
    pub fn new(structure: &Structure, costs: Vec<f64>) -> Self {
        let (choices, precedences) = (&structure.choices, structure.precedences.iter());
        let sorted = |element: usize| {
            let mut options = Vec::from_iter(choices.options.range(element));
            options.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
            options
        };
        Priced {
            by_cost: (0..choices.elements()).map(sorted).collect(),
            earlier: Lists::group(
                choices.elements(),
                precedences.clone().map(|&[own, parent]| (own as usize, parent)),
            ),
            later: Lists::group(
                choices.elements(),
                precedences.map(|&[own, parent]| (parent as usize, own)),
            ),
            structure: structure.clone(),
            costs,
        }
    }

    pub fn elements(&self) -> usize {
        self.by_cost.len()
    }

    pub fn parents(&self, option: usize) -> &[u32] {
        &self.structure.choices.parents[option]
    }

    /// The cheapest true option of each element in a model.
    pub fn pick_of(&self, values: &[bool]) -> Pick {
        let holds = |&option: &usize| self.structure.choices.literal(option).holds(values);
        let cheapest =
            |options: &[usize]| options.iter().copied().find(holds).expect("a model has an option");
        self.by_cost.iter().map(cheapest).collect()
    }

    pub fn cost(&self, pick: &Pick) -> f64 {
        pick.iter().map(|&option| self.costs[option]).sum()
    }

    /// The cost of all true options of a model. An element may have several.
    pub fn cost_of_model(&self, values: &[bool]) -> f64 {
        let (choices, pick) = (&self.structure.choices, self.pick_of(values));
        let is_extra = |&(option, element): &(usize, usize)| {
            option != pick[element] && choices.literal(option).holds(values)
        };
        let extra = choices.all().filter(is_extra).map(|(option, _)| self.costs[option].max(0.0));
        self.cost(&pick) + extra.sum::<f64>()
    }

    /// The elements in an order that has the parents of a model's pick first.
    pub fn order(&self, pick: &Pick) -> Vec<u32> {
        let arcs = (0..).zip(pick).flat_map(|(element, &option)| {
            self.parents(option)
                .iter()
                .chain(&self.earlier[element as usize])
                .map(move |&parent| [parent, element])
        });
        Paths::new(self.elements(), arcs).sorted().expect("a model has no cycle")
    }

    /// The mean *regret*: how much more an element's option costs than its cheapest.
    pub fn mean_regret(&self, pick: &Pick) -> f64 {
        let least: f64 = self.by_cost.iter().map(|options| self.costs[options[0]]).sum();
        (self.cost(pick) - least) / self.elements() as f64
    }
}
