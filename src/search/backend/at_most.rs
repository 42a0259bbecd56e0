//! At-most constraints. Each is encoded by a totalizer whose outputs are hidden variables, so they
//! use none of the caller's numbers, and appear in no model or core.

use super::Backend;
use super::totalizer::{Definitions, Totalizer};
use super::variables::NewVariables;
use crate::base::error::Result;
use crate::base::literal::{Clauses, Lit, Var};
use crate::base::outcome::{Halt, Stop};

/// At most `bound` of the literals are true. A literal counts as often as it is listed.
pub(crate) struct AtMost {
    pub lits: Vec<Lit>,
    pub bound: usize,
}

/// Clauses, and the highest variable among them.
pub(crate) struct Encoded {
    pub clauses: Clauses,
    pub highest: Var,
}

impl Definitions for Encoded {
    fn new_output(&mut self) -> Lit {
        self.highest.0 += 1;
        self.highest.positive()
    }

    fn define(&mut self, clause: &[Lit]) {
        for &lit in clause.iter().filter(|&&lit| lit != Lit::FALSE) {
            self.clauses.push_item(lit);
        }
        self.clauses.end_list();
    }
}

impl Encoded {
    /// No clauses yet. New variables will follow the `highest`.
    pub fn after(highest: u32) -> Self {
        Encoded { clauses: Clauses::default(), highest: Var(highest) }
    }

    pub fn add(&mut self, AtMost { lits, bound }: &AtMost) {
        if *bound < lits.len() {
            let exceeds = Totalizer::new(lits).exceeds(*bound, self);
            self.clauses.push(&[!exceeds]);
        }
    }
}

impl AtMost {
    pub fn holds(&self, values: &[bool]) -> bool {
        self.lits.iter().filter(|lit| lit.holds(values)).count() <= self.bound
    }
}

/// A constraint that the search has been given in part.
pub(super) struct Loading {
    clauses: Clauses,
    loaded: usize,
    outputs: NewVariables,
}

impl Backend {
    /// On error the backend is unchanged.
    pub fn add_at_most(&mut self, at_most: AtMost) -> Result<()> {
        self.declare(at_most.lits.iter().map(|lit| lit.var()))?;
        self.at_mosts.push(at_most);
        Ok(())
    }

    pub fn at_mosts(&self) -> &[AtMost] {
        &self.at_mosts
    }

    pub(super) fn load_at_mosts(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        while let Some(at_most) = self.at_mosts.get(self.backlog.loaded_at_mosts) {
            let highest = self.variables();
            let mut loading = self.backlog.loading.take().unwrap_or_else(|| {
                let mut encoded = Encoded::after(highest);
                encoded.add(at_most);
                Loading {
                    clauses: encoded.clauses,
                    loaded: 0,
                    outputs: NewVariables::after(highest),
                }
            });
            if let Err(halt) = self.load_rest(&mut loading, stop) {
                self.backlog.loading = Some(loading);
                return Err(halt);
            }
            self.backlog.loaded_at_mosts += 1;
        }
        Ok(())
    }

    fn load_rest(&mut self, loading: &mut Loading, stop: &Stop<'_>) -> Result<(), Halt> {
        while loading.loaded < loading.clauses.len() {
            self.check_memory(stop)?;
            self.add_encoded(&loading.clauses[loading.loaded], &mut loading.outputs);
            loading.loaded += 1;
            stop.step()?;
        }
        Ok(())
    }
}
