//! Blocked clause elimination (Järvisalo, Biere and Heule), which brings out the polarities that a
//! full Tseitin encoding hides.
//!
//! A clause is blocked on a literal if every resolvent on it is a tautology. Then a model of the
//! other clauses stays one when that literal is made true, so the clause constrains nothing else.

use std::collections::VecDeque;

use crate::base::literal::{Lit, Occurrences};
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use crate::formula::reconstruction::Reconstruction;

/// The budget, in literals visited: this many for each literal of the formula, plus a base.
const STEPS_PER_LITERAL: usize = 100;
const BASE_STEPS: usize = 10_000_000;

/// Sets `live` to false for each hard clause that is blocked on a `free` literal.
pub(super) fn eliminate(
    problem: &Problem,
    occurrences: &Occurrences,
    live: &mut [bool],
    free: impl Fn(Lit) -> bool,
    stop: &Stop<'_>,
) -> Result<Reconstruction, Halt> {
    let clauses = &problem.clauses;
    let literals = (0..occurrences.len() as u32).map(Lit::from_index);
    let mut queue: VecDeque<Lit> =
        literals.filter(|&lit| free(lit) && !occurrences[lit.index()].is_empty()).collect();
    let (mut queued, mut marked) = (vec![false; occurrences.len()], vec![false; occurrences.len()]);
    for lit in &queue {
        queued[lit.index()] = true;
    }
    let (mut steps, budget) = (0, BASE_STEPS + STEPS_PER_LITERAL * clauses.items().len());
    let (mut blocked, mut partners) = (Reconstruction::default(), Vec::new());
    while steps < budget
        && let Some(lit) = queue.pop_front()
    {
        stop.step()?;
        queued[lit.index()] = false;
        partners.clear();
        partners.extend(occurrences[(!lit).index()].iter().filter(|&&other| live[other]));
        steps += occurrences[lit.index()].len() + occurrences[(!lit).index()].len();
        for &candidate in &occurrences[lit.index()] {
            if !live[candidate] || !problem.is_hard(candidate) || steps >= budget {
                continue;
            }
            stop.step()?;
            let clause = &clauses[candidate];
            for &other in clause {
                marked[other.index()] = other != lit;
            }
            let is_blocked = partners.iter().all(|&partner: &usize| {
                steps += clauses[partner].len();
                clauses[partner].iter().any(|&other| marked[(!other).index()])
            });
            for other in clause {
                marked[other.index()] = false;
            }
            steps += clause.len();
            if is_blocked {
                live[candidate] = false;
                blocked.push(lit, clause);
                for &other in clause.iter().filter(|&&other| free(!other)) {
                    if !std::mem::replace(&mut queued[(!other).index()], true) {
                        queue.push_back(!other);
                    }
                }
            }
        }
    }
    Ok(blocked)
}
