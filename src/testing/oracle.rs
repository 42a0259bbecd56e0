//! Brute force, which shares no code with the product.

use std::collections::HashSet;

use super::case::{Case, TRUE};
use crate::{Kind, Model};

impl Case {
    /// For each way that the relations can be, the literals that it makes true.
    pub fn worlds(&self) -> HashSet<Vec<i32>> {
        let others = self.other.as_ref().map_or([Vec::new()].into(), |other| other.worlds());
        let own = if self.kind == Kind::Equality { self.partitions() } else { self.orders() };
        let own = own.into_iter().filter(|lits| !lits.contains(&-TRUE));
        own.flat_map(|mut lits| {
            lits.retain(|&lit| lit != TRUE);
            others.iter().map(move |more| [&lits[..], more].concat())
        })
        .collect()
    }

    /// The assignments of the relation's variables that its transitive closure agrees with.
    fn orders(&self) -> HashSet<Vec<i32>> {
        let variables = self.annotations.iter().map(|it| it.2.abs()).filter(|&var| var != TRUE);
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
            let mut after = vec![0u32; self.elements];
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
            (0..self.elements).all(|a| after[a] >> a & 1 == 0)
                && (self.kind == Kind::Acyclic || self.annotations.iter().all(is_closed))
        };
        (0..1 << variables.len()).map(assignment).filter(is_order).collect()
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

/// Literals that include `assumed` and satisfy every clause, by plain backtracking.
pub fn extend(clauses: &[Vec<i32>], assumed: &[i32]) -> Option<Vec<i32>> {
    let units: Vec<Vec<i32>> = assumed.iter().map(|&lit| vec![lit]).collect();
    let all: Vec<&[i32]> = units.iter().chain(clauses).map(Vec::as_slice).collect();
    let highest = all.iter().copied().flatten().map(|lit| lit.abs()).max().unwrap_or(0);
    let mut values = vec![0; highest as usize + 1];
    search(&all, &mut values).ok()?;
    values.retain(|&lit| lit != 0);
    Some(values)
}

/// `values` has the true literal of each variable, or 0. A failure has the variables to blame, so
/// that a choice which had no part in it is not tried the other way.
fn search(clauses: &[&[i32]], values: &mut [i32]) -> Result<(), Vec<i32>> {
    let value = |lit: i32| values[lit.unsigned_abs() as usize];
    let open = clauses.iter().filter(|clause| clause.iter().all(|&lit| value(lit) != lit));
    let open: Vec<&[i32]> = open.copied().collect();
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
