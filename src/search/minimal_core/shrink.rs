//! Deletion-based extraction of a minimal unsatisfiable subset, with clause-set refinement.
//!
//! Each clause and each pair gets a *selector*, and holds only while the selector is assumed. A
//! pair also gets its own literal, so that it can be removed even if thousands of pairs share its
//! original one. The constraints are then left out one at a time. If there is still no model, the
//! constraint is removed, along with all that are not in the search's core. If there is a model,
//! the constraint is necessary, and [rotation](super::rotate) finds more necessary ones.

use hashbrown::HashMap;

use super::Constraint;
use super::rotate::Rotator;
use crate::base::error::Result;
use crate::base::literal::{Lit, Var};
use crate::base::options::{Kind, Options};
use crate::base::outcome::{Budget, Halt, Outcome, Stop};
use crate::formula::problem::Problem;
use crate::formula::relation::Edge;
use crate::search::backend::Backend;

/// The conflicts between two looks at the budget.
pub(super) const CONFLICTS_PER_CALL: u64 = 1000;
/// The work of setting up a rotation, for each constraint and element.
const ROTATION_WORK: u64 = 60;
/// The work of checking a model, for each clause.
const CHECKING_WORK: u64 = 12;

pub(super) struct Shrinker<'a> {
    pub problem: &'a Problem,
    /// Together with the untested constraints, these have no model. Leaving out any one of these
    /// gives a model.
    pub necessary: Vec<Constraint>,
    pub untested: Vec<Constraint>,
    /// Whether a solver has confirmed that they have no model.
    pub is_confirmed: bool,
    pub work_left: u64,
    pub stop: &'a Stop<'a>,
}

/// A backend that holds some constraints. Its first variables are the selectors of the
/// `candidates`.
struct Selected {
    backend: Backend,
    candidates: Vec<Constraint>,
    /// The solver's variable for each of the problem's.
    variables: HashMap<Var, Var>,
}

impl Selected {
    fn constraint(&self, selector: Lit) -> Constraint {
        self.candidates[selector.var().index() - 1]
    }
}

impl Shrinker<'_> {
    fn len(&self) -> usize {
        self.necessary.len() + self.untested.len()
    }

    /// Tests constraints on one backend, until a fresh backend for the rest would be half as large.
    /// Returns whether the constraints have a model, which can only happen in the first round.
    pub fn round(&mut self) -> Result<bool, Halt> {
        let mut selected = self.load()?;
        let mut selectors =
            (1..=self.untested.len() as u32).map(|var| Var(var).positive()).collect();
        let has_model = self.delete(&mut selected, &mut selectors);
        self.untested =
            selectors.into_iter().map(|selector| selected.constraint(selector)).collect();
        has_model
    }

    /// Runs the deletion loop. Even after a halt, `untested` has exactly the selectors that are
    /// neither necessary nor removed.
    fn delete(&mut self, selected: &mut Selected, untested: &mut Vec<Lit>) -> Result<bool, Halt> {
        let size = self.len();
        if !self.is_confirmed {
            if self.has_model(&mut selected.backend, untested)? {
                return Ok(true);
            }
            self.is_confirmed = true;
            keep_blamed(&mut selected.backend, untested)?;
        }
        while let Some((_, others)) = untested.split_last()
            && 2 * (untested.len() + self.necessary.len()) > size
        {
            if self.has_model(&mut selected.backend, others)? {
                self.keep_necessary(selected, untested)?;
            } else {
                keep_blamed(&mut selected.backend, untested)?;
            }
        }
        Ok(false)
    }

    /// Handles a model that lacks only the last untested constraint: marks that one as necessary,
    /// and all that rotation finds.
    fn keep_necessary(&mut self, selected: &mut Selected, untested: &mut Vec<Lit>) -> Result<()> {
        let mut core: Vec<_> =
            untested.iter().map(|&selector| selected.constraint(selector)).collect();
        core.extend(&self.necessary);
        let values = selected.backend.model().to_vec();
        let renumber = |lit: Lit| selected.variables[&lit.var()].lit(lit.is_positive());
        let is_necessary =
            Rotator::new(self.problem, &core, renumber, values).necessary(untested.len() - 1);
        let elements: usize =
            self.problem.relations.iter().map(|relation| relation.elements()).sum();
        self.work_left =
            self.work_left.saturating_sub(ROTATION_WORK * (core.len() + elements) as u64);
        for (selector, is_necessary) in std::mem::take(untested).into_iter().zip(is_necessary) {
            if is_necessary {
                self.necessary.push(selected.constraint(selector));
                selected.backend.add_clause(&[selector])?;
            } else {
                untested.push(selector);
            }
        }
        Ok(())
    }

    fn has_model(&mut self, backend: &mut Backend, assumptions: &[Lit]) -> Result<bool, Halt> {
        while self.work_left > 0 && !backend.is_full() {
            self.stop.check()?;
            let before = backend.work();
            let outcome = backend.decide(
                assumptions,
                Budget::of_conflicts(CONFLICTS_PER_CALL),
                self.stop,
                None,
            )?;
            let spent = backend.work() - before + CHECKING_WORK * backend.clauses().len() as u64;
            self.work_left = self.work_left.saturating_sub(spent);
            match outcome {
                Outcome::Satisfiable(()) => return Ok(true),
                Outcome::Unsatisfiable => return Ok(false),
                Outcome::Unknown(_) => {}
            }
        }
        Err(Halt::Stopped("budget spent"))
    }

    fn load(&self) -> Result<Selected, Halt> {
        let (mut backend, mut last) =
            (Backend::new(Options::default()), self.untested.len() as u32);
        backend.declare([Var(last)])?;
        let mut variables: HashMap<_, _> = HashMap::from_iter([(Var(0), Var(0))]);
        let mut renumber = |lit: Lit, last: &mut u32| {
            let var = *variables.entry(lit.var()).or_insert(Var(*last + 1));
            *last = var.0.max(*last);
            var.lit(lit.is_positive())
        };
        let mut edges = vec![Vec::new(); self.problem.relations.len()];
        let untested = self.untested.iter().zip((1..).map(|var| Var(var).positive()));
        let necessary = self.necessary.iter().map(|constraint| (constraint, Lit::TRUE));
        for (&constraint, selector) in untested.chain(necessary) {
            self.stop.step()?;
            match constraint {
                Constraint::Clause(number) => {
                    let lits =
                        self.problem.clauses[number].iter().map(|&lit| renumber(lit, &mut last));
                    backend.add_clause(&lits.chain([!selector]).collect::<Vec<_>>())?;
                }
                Constraint::Pair { relation, edge } => {
                    let old = renumber(edge.lit, &mut last);
                    last += 1;
                    let lit = Var(last).positive();
                    backend.add_clause(&[!selector, !old, lit])?;
                    if self.problem.relations[relation].kind != Kind::Acyclic {
                        backend.add_clause(&[!selector, old, !lit])?;
                    }
                    edges[relation].push(Edge { lit, ..edge });
                }
            }
        }
        for relation in self.problem.subsets(edges) {
            backend.add_relation(relation)?;
        }
        Ok(Selected { backend, candidates: self.untested.clone(), variables })
    }
}

/// After an unsatisfiable call: permanently drops the selectors that are not in the core.
fn keep_blamed(backend: &mut Backend, selectors: &mut Vec<Lit>) -> Result<()> {
    let mut blamed = backend.core();
    blamed.sort_unstable();
    let mut idle = selectors.extract_if(.., |selector| blamed.binary_search(selector).is_err());
    idle.try_for_each(|selector| backend.add_clause(&[!selector]))
}
