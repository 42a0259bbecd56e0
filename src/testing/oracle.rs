//! Brute force, which shares no code with the product.

use std::collections::{BTreeSet, HashSet};

use super::case::{Case, TRUE, has_ties};
use crate::{Kind, Model};

impl Case {
    /// For each way that the relations can be, the literals that it makes true.
    pub fn worlds(&self) -> HashSet<Vec<i32>> {
        let others = self.other.as_ref().map_or([Vec::new()].into(), |other| other.worlds());
        let own = match self.kind {
            Kind::Equality => self.partitions(),
            Kind::WeakOrder => self.rankings(),
            _ => self.orders(),
        };
        let own = own.into_iter().filter(|lits| !lits.contains(&-TRUE));
        own.flat_map(|mut lits| {
            lits.retain(|&lit| lit != TRUE);
            others.iter().map(move |more| [&lits[..], more].concat())
        })
        .collect()
    }

    /// The assignments of the relation's variables that its transitive closure agrees with.
    fn orders(&self) -> HashSet<Vec<i32>> {
        let variables =
            self.annotations.iter().map(|(_, _, lit)| lit.abs()).filter(|&var| var != TRUE);
        let variables: Vec<i32> = variables.collect::<HashSet<_>>().into_iter().collect();
        let assignment = |bits: u32| -> Vec<i32> {
            variables
                .iter()
                .zip(0..)
                .map(|(&var, at)| if bits >> at & 1 == 1 { var } else { -var })
                .collect()
        };
        let is_order = |lits: &Vec<i32>| {
            let holds = |lit: i32| lit == TRUE || lits.contains(&lit);
            let is_preorder = self.kind == Kind::Preorder;
            let mut after: Vec<u32> =
                (0..self.elements).map(|a| u32::from(is_preorder) << a).collect();
            for &(a, b, lit) in &self.annotations {
                after[a] |= u32::from(holds(lit)) << b;
                after[b] |= u32::from(self.kind == Kind::TotalOrder && !holds(lit) && a != b) << a;
            }
            for (via, a) in
                (0..self.elements).flat_map(|via| (0..self.elements).map(move |a| (via, a)))
            {
                after[a] |= after[via] * (after[a] >> via & 1);
            }
            let is_closed =
                |&(a, b, lit): &(usize, usize, i32)| holds(lit) || after[a] >> b & 1 == 0;
            (0..self.elements).all(|a| is_preorder || after[a] >> a & 1 == 0)
                && (self.kind == Kind::Acyclic || self.annotations.iter().all(is_closed))
        };
        (0..1 << variables.len()).map(assignment).filter(is_order).collect()
    }

    /// Each way to put the classes of a partition in order.
    fn rankings(&self) -> HashSet<Vec<i32>> {
        // A new element takes the rank of another, or a rank of its own between any two.
        let mut rankings = vec![vec![]];
        for _ in 0..self.elements {
            let extend = |ranks: &Vec<usize>| {
                let count = ranks.iter().max().map_or(0, |highest| highest + 1);
                let tied = (0..count).map(|rank| [&ranks[..], &[rank]].concat());
                let alone = |new| {
                    ranks.iter().map(|&rank| rank + usize::from(rank >= new)).chain([new]).collect()
                };
                tied.chain((0..=count).map(alone)).collect::<Vec<_>>()
            };
            rankings = rankings.iter().flat_map(extend).collect();
        }
        let literals = |ranks: &Vec<usize>| {
            self.annotations
                .iter()
                .map(|&(a, b, lit)| if ranks[a] <= ranks[b] { lit } else { -lit })
                .collect()
        };
        rankings.iter().map(literals).collect()
    }

    fn partitions(&self) -> HashSet<Vec<i32>> {
        let mut labelings = vec![vec![0]];
        for _ in 1..self.elements {
            let extend = |labels: &Vec<usize>| {
                let highest = *labels.iter().max().unwrap();
                (0..=highest + 1).map(|label| [&labels[..], &[label]].concat()).collect::<Vec<_>>()
            };
            labelings = labelings.iter().flat_map(extend).collect();
        }
        let literals = |labels: &Vec<usize>| {
            self.annotations
                .iter()
                .map(|&(a, b, lit)| if labels[a] == labels[b] { lit } else { -lit })
                .collect()
        };
        labelings.iter().map(literals).collect()
    }

    pub fn has_transitive_model(&self) -> bool {
        self.worlds().iter().any(|lits| extend(&self.clauses, lits).is_some())
    }

    /// The clauses without a relation: each has a new variable for every pair, and every triangle,
    /// as people write them by hand.
    pub fn spelled_out(&self) -> Case {
        let mut plain = Case { elements: 1, other: None, annotations: Vec::new(), ..self.clone() };
        for relation in [self].into_iter().chain(self.other.as_deref()) {
            let (kind, count, first) = (relation.kind, relation.elements, plain.variables);
            let var = |a: usize, b: usize| first + 1 + (a * count + b) as i32;
            let pair = |a: usize, b: usize| match kind {
                Kind::Equality if a > b => var(b, a),
                Kind::TotalOrder if a > b => -var(b, a),
                _ => var(a, b),
            };
            plain.variables += (count * count) as i32;
            let has_two = !matches!(kind, Kind::Equality | Kind::TotalOrder);
            for (a, b) in (0..count * count).map(|at| (at / count, at % count)) {
                let thirds = (0..count).filter(|&c| a != b && c != a && c != b);
                let thirds = thirds.filter(|&c| has_two || a < c);
                plain.clauses.extend(thirds.map(|c| vec![-pair(a, b), -pair(b, c), pair(a, c)]));
                if has_two && a < b && kind != Kind::Preorder {
                    let sign = if kind == Kind::WeakOrder { 1 } else { -1 };
                    plain.clauses.push(vec![sign * pair(a, b), sign * pair(b, a)]);
                }
            }
            for &(a, b, lit) in &relation.annotations {
                let meaning = match (a == b, kind) {
                    (true, Kind::Equality | Kind::Preorder | Kind::WeakOrder) => TRUE,
                    (true, _) => -TRUE,
                    (false, _) => pair(a, b),
                };
                let ties = [vec![-lit, meaning], vec![lit, -meaning]];
                for mut tie in ties.into_iter().take(if kind == Kind::Acyclic { 1 } else { 2 }) {
                    tie.retain(|&lit| lit != -TRUE);
                    if !tie.contains(&TRUE) {
                        plain.clauses.push(tie);
                    }
                }
            }
        }
        plain
    }

    /// The least weight of false soft clauses, whatever the relations say, with literals that have
    /// it and include `assumed`.
    pub fn cheapest(&self, assumed: &[i32]) -> Option<(u128, Vec<i32>)> {
        let mut best = None;
        cheapen(&mut self.clauses.clone(), &self.soft, assumed, 0, &mut best);
        best
    }

    /// The cheapest model of each way that the relations can be, the cheapest of all first.
    pub fn cheapest_by_world(&self) -> Vec<(u128, Vec<i32>)> {
        let mut models: Vec<_> =
            self.worlds().iter().filter_map(|world| self.cheapest(world)).collect();
        models.sort();
        models
    }

    /// The least cost of a transitive model, which for CNF is 0.
    pub fn least_cost(&self) -> Option<u128> {
        self.worlds().iter().filter_map(|lits| Some(self.cheapest(lits)?.0)).min()
    }

    /// Panics unless the model satisfies the clauses and respects the relations.
    pub fn assert_model(&self, model: &Model) {
        let lits: Vec<i32> = model.literals().map(|lit| lit.to_dimacs()).collect();
        assert_eq!(lits.len(), self.variables as usize);
        assert!(
            self.clauses.iter().all(|clause| clause.iter().any(|lit| lits.contains(lit))),
            "{self:?}"
        );
        assert!(
            self.worlds().iter().any(|edges| edges.iter().all(|lit| lits.contains(lit))),
            "{self:?}"
        );
    }
}

/// The literals that follow from those `assumed` by unit propagation and along paths of true pairs, or
/// `None` if they contradict each other.
pub fn propagated(case: &Case, assumed: &[i32]) -> Option<BTreeSet<i32>> {
    let mut known = BTreeSet::from_iter(assumed.iter().copied());
    loop {
        let mut implied = Vec::new();
        for clause in &case.clauses {
            let open = BTreeSet::from_iter(clause.iter().filter(|&lit| !known.contains(&-lit)));
            if open.len() <= 1 {
                implied.push(**open.first()?);
            }
        }
        for relation in [case].into_iter().chain(case.other.as_deref()) {
            let (kind, count) = (relation.kind, relation.elements);
            let mut reaches = vec![vec![false; count]; count];
            for (element, row) in reaches.iter_mut().enumerate() {
                row[element] = kind == Kind::Equality || has_ties(kind);
            }
            for &(a, b, lit) in &relation.annotations {
                reaches[a][b] |= known.contains(&lit);
                reaches[b][a] |= kind == Kind::Equality && known.contains(&lit);
                reaches[b][a] |= matches!(kind, Kind::TotalOrder | Kind::WeakOrder)
                    && known.contains(&-lit)
                    && a != b;
            }
            for (via, pair) in
                (0..count).flat_map(|via| (0..count * count).map(move |pair| (via, pair)))
            {
                let (a, b) = (pair / count, pair % count);
                reaches[a][b] |= reaches[a][via] && reaches[via][b];
            }
            for &(a, b, lit) in &relation.annotations {
                if reaches[a][b] && kind != Kind::Acyclic {
                    implied.push(lit);
                }
                if (reaches[b][a] || a == b) && kind != Kind::Equality && !has_ties(kind) {
                    implied.push(-lit);
                }
                let parts = |&(x, y, other): &(usize, usize, i32)| {
                    let joins = |[x, y]: [usize; 2]| reaches[a][x] && reaches[b][y];
                    known.contains(&-other) && (joins([x, y]) || joins([y, x]))
                };
                let is_bridged = |&(x, y, other): &(usize, usize, i32)| {
                    let leads = |from: usize, to: usize| from == to || reaches[from][to];
                    known.contains(&-other) && leads(x, a) && leads(b, y)
                };
                if kind == Kind::Equality && relation.annotations.iter().any(parts)
                    || (kind == Kind::PartialOrder || has_ties(kind))
                        && relation.annotations.iter().any(is_bridged)
                {
                    implied.push(-lit);
                }
            }
        }
        let before = known.len();
        known.extend(implied);
        if known.iter().any(|lit| known.contains(&-lit)) {
            return None;
        }
        if known.len() == before {
            return Some(known);
        }
    }
}

/// Tries the first soft clause as a hard one, and then as lost.
fn cheapen(
    hard: &mut Vec<Vec<i32>>,
    soft: &[(u64, Vec<i32>)],
    assumed: &[i32],
    cost: u128,
    best: &mut Option<(u128, Vec<i32>)>,
) {
    if best.as_ref().is_some_and(|&(least, _)| least <= cost) {
        return;
    }
    let Some(lits) = extend(hard, assumed) else { return };
    let [(weight, clause), rest @ ..] = soft else { return *best = Some((cost, lits)) };
    hard.push(clause.clone());
    cheapen(hard, rest, assumed, cost, best);
    hard.pop();
    cheapen(hard, rest, assumed, cost + u128::from(*weight), best);
}

/// Literals that include `assumed` and satisfy every clause, by plain backtracking.
pub fn extend(clauses: &[Vec<i32>], assumed: &[i32]) -> Option<Vec<i32>> {
    let highest = clauses.iter().flatten().chain(assumed).map(|lit| lit.abs()).max().unwrap_or(0);
    let mut values = vec![0; highest as usize + 1];
    for &lit in assumed {
        let value = &mut values[lit.unsigned_abs() as usize];
        if *value == -lit {
            return None;
        }
        *value = lit;
    }
    let clauses: Vec<&[i32]> = clauses.iter().map(Vec::as_slice).collect();
    search(&clauses, &mut values).ok()?;
    values.retain(|&lit| lit != 0);
    Some(values)
}

/// `values` has the true literal of each variable, or 0. A failure has the variables to blame, so
/// that a choice which had no part in it is not tried the other way.
fn search(clauses: &[&[i32]], values: &mut [i32]) -> Result<(), Vec<i32>> {
    let value = |lit: i32| values[lit.unsigned_abs() as usize];
    let mut open = clauses.to_vec();
    open.retain(|clause| clause.iter().all(|&lit| value(lit) != lit));
    let free = |clause: &&&[i32]| clause.iter().filter(|&&lit| value(lit) == 0).count();
    let Some(shortest) = open.iter().min_by_key(free) else { return Ok(()) };
    let Some(&lit) = shortest.iter().find(|&&lit| value(lit) == 0) else {
        return Err(shortest.iter().map(|lit| lit.abs()).collect());
    };
    let (var, mut blamed) = (lit.abs(), Vec::new());
    for choice in [-lit, lit] {
        values[var as usize] = choice;
        let Err(more) = search(&open, values) else { return Ok(()) };
        values[var as usize] = 0;
        if !more.contains(&var) {
            return Err(more);
        }
        blamed.extend(more.into_iter().filter(|&other| other != var));
    }
    blamed.sort_unstable();
    blamed.dedup();
    Err(blamed)
}
