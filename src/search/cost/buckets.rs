//! Bucket elimination (Dechter): the exact least cost of a problem of small treewidth, in linear
//! time.
//!
//! Chains and trees are easy here, but hard for the other techniques: the linear bound moves
//! information by only one clause in each sweep, and each core along a chain builds on the last.
//! Here each clause is a *table* of costs over its variables. Eliminating a variable replaces its
//! tables by one table over their other variables, in which the variable takes its cheaper value. A
//! relation takes part through its transitivity clauses.

use super::Best;
use crate::base::literal::{Clauses, Lit, Var};
use crate::base::options::{Method, Options, Order};
use crate::base::outcome::{Halt, Stop};
use crate::encode::elimination::{self, Graph};
use crate::encode::encoding::Plan;
use crate::formula::problem::{Problem, Weight};
use crate::formula::relation::{Relation, positions};

/// A relation of higher treewidth than this is not worth encoding for the tables.
const MAX_RELATION_WIDTH: u32 = 3;
/// The budget of entries in all tables together: a base, plus some for each variable.
const BASE_ENTRIES: u64 = 4096;
const ENTRIES_PER_VARIABLE: u64 = 256;
/// The cost of a false hard clause.
const INFEASIBLE: u128 = u128::MAX;

/// Bit `k` of an index is the value of variable `k` of the `scope`.
struct Table<T> {
    scope: Vec<Var>,
    entries: Vec<T>,
}

/// The optimum of a satisfiable problem, or `None` if its treewidth is too high.
pub(super) fn optimum(
    problem: &Problem,
    options: &Options,
    stop: &Stop<'_>,
) -> Result<Option<Best>, Halt> {
    let width = options.thresholds.bucket_width;
    let is_short = |clause: &[Lit]| (1..=width as usize).contains(&clause.len());
    if width == 0
        || !problem.clauses.iter().all(is_short)
        || !problem.relations.iter().all(is_narrow)
    {
        return Ok(None);
    }
    let (mut clauses, mut weights) = (problem.clauses.clone(), Vec::new());
    weights.extend(
        (0..clauses.len())
            .map(|number| problem.weights[number].filter(|_| !problem.is_hard(number))),
    );
    let sparse = Options {
        method: Method::Sparse,
        order: Order::MinDegree,
        max_clauses: u64::MAX,
        ..options.clone()
    };
    let encoding = Plan::exact(&problem.relations, &sparse).build(&problem.numbering, &sparse)?;
    let mut add = |clause: &[Lit]| {
        clauses.push(clause);
        weights.push(None);
        Ok(())
    };
    encoding.emit_inside(&mut add).expect("the sink never fails");
    stop.check()?;

    let slots = problem.slots() + encoding.size().variables() as usize;
    let Some(order) = narrow_order(&clauses, slots, width) else { return Ok(None) };
    let mut values = eliminate(&clauses, &weights, &order, stop)?;
    values.truncate(problem.slots());
    let best = Best::new(problem, values);
    Ok(Some(Best { lower: best.cost, ..best }))
}

fn is_narrow(relation: &Relation) -> bool {
    let most_pairs = MAX_RELATION_WIDTH as usize * relation.elements();
    relation.pairs() as usize <= 2 * most_pairs && {
        let graph =
            simple_graph(relation.elements(), relation.edges().map(|edge| edge.pair()).collect());
        elimination::partial(&graph, MAX_RELATION_WIDTH, |_, _| 0).1.edges == 0
    }
}

/// Each of the `pairs` has its lower end first.
fn simple_graph(vertices: usize, mut pairs: Vec<[u32; 2]>) -> Graph {
    pairs.retain(|[a, b]| a != b);
    pairs.sort_unstable();
    pairs.dedup();
    Graph::new(vertices, pairs.iter().copied())
}

/// A min-degree elimination order of all variables, if it stays within the `width` and the budget
/// of entries.
fn narrow_order(clauses: &Clauses, slots: usize, width: u32) -> Option<Vec<u32>> {
    let mut pairs = Vec::new();
    for clause in clauses.iter() {
        for (place, a) in clause.iter().map(|lit| lit.var().0).enumerate() {
            pairs.extend(
                clause[..place].iter().map(|lit| lit.var().0).map(|b| [a.min(b), a.max(b)]),
            );
        }
    }
    let graph = simple_graph(slots, pairs);
    if graph.edges() > u64::from(width) * slots as u64 {
        return None;
    }
    let order = Some(elimination::partial(&graph, width - 1, |_, _| 0).0.order)
        .filter(|order| order.len() == slots)?;
    let mut entries = vec![2u64; slots];
    graph.complete(&order, |earlier, _| entries[earlier as usize] *= 2);
    (entries.iter().sum::<u64>() <= BASE_ENTRIES + ENTRIES_PER_VARIABLE * slots as u64)
        .then_some(order)
}

/// Eliminates the variables in order, and returns a cheapest model, indexed by variable.
fn eliminate(
    clauses: &Clauses,
    weights: &[Weight],
    order: &[u32],
    stop: &Stop<'_>,
) -> Result<Vec<bool>, Halt> {
    let position = positions(order);
    let place = |var: Var| position[var.index()] as usize;
    // A clause or a table waits in the bucket of its earliest variable.
    let mut clauses_at = vec![Vec::new(); order.len()];
    for (number, clause) in clauses.iter().enumerate() {
        let earliest = clause.iter().map(|lit| place(lit.var())).min();
        clauses_at[earliest.expect("a problem with a model has no empty hard clause")].push(number);
    }
    let mut tables_at: Vec<Vec<Table<u128>>> = order.iter().map(|_| Vec::new()).collect();
    let mut better_values = Vec::new();
    for (at, numbers) in clauses_at.into_iter().enumerate() {
        stop.step()?;
        let tables = std::mem::take(&mut tables_at[at]);
        let mut scope = vec![Var(order[at])];
        scope.extend(numbers.iter().flat_map(|&number| &clauses[number]).map(|lit| lit.var()));
        scope.extend(tables.iter().flat_map(|table| &table.scope));
        scope.sort_unstable_by_key(|&var| place(var));
        scope.dedup();

        let mut sum = Table { entries: vec![0; 1 << scope.len()], scope };
        for number in numbers {
            sum.add_clause(&clauses[number], weights[number].map_or(INFEASIBLE, u128::from));
        }
        for table in &tables {
            sum.add(table);
        }
        let (scope, (pairs, _)) = (&sum.scope[1..], sum.entries.as_chunks::<2>());
        let entries = pairs.iter().map(|[if_false, if_true]| if_true < if_false).collect();
        better_values.push(Table::<bool> { scope: scope.to_vec(), entries });
        if let Some(&next) = scope.first() {
            let entries = pairs.iter().map(|&[if_false, if_true]| if_false.min(if_true)).collect();
            tables_at[place(next)].push(Table { scope: scope.to_vec(), entries });
        }
    }
    let mut values = vec![false; order.len()];
    for (&var, Table { scope, entries }) in order.iter().zip(better_values).rev() {
        let index =
            scope.iter().rev().fold(0, |index, var| 2 * index + usize::from(values[var.index()]));
        values[var as usize] = entries[index];
    }
    Ok(values)
}

impl Table<u128> {
    fn bit(&self, var: Var) -> usize {
        1 << self.scope.iter().position(|&own| own == var).expect("it is in the scope")
    }

    fn add_clause(&mut self, clause: &[Lit], weight: u128) {
        let bits = |sign: bool| {
            let lits = clause.iter().filter(|lit| lit.is_positive() == sign && !lit.is_constant());
            lits.fold(0, |bits, lit| bits | self.bit(lit.var()))
        };
        let (positive, negative) = (bits(true), bits(false));
        for (index, entry) in self.entries.iter_mut().enumerate() {
            if index & positive == 0 && index & negative == negative && !clause.contains(&Lit::TRUE)
            {
                *entry = entry.saturating_add(weight);
            }
        }
    }

    fn add(&mut self, other: &Table<u128>) {
        let bits: Vec<usize> = other.scope.iter().map(|&var| self.bit(var)).collect();
        for (index, entry) in self.entries.iter_mut().enumerate() {
            let other_index =
                bits.iter().rev().fold(0, |other, bit| 2 * other + usize::from(index & bit != 0));
            *entry = entry.saturating_add(other.entries[other_index]);
        }
    }
}
