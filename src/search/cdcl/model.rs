//! The last model. It is kept from one search to the next, so that the facts are copied only once.

use super::Search;
use crate::base::literal::Lit;

#[derive(Default)]
pub(super) struct Model {
    /// By variable. A new one is false.
    values: Vec<bool>,
    copied_facts: usize,
}

impl Search {
    /// Prepares for the next call, after a model has been found.
    pub(super) fn note_model(&mut self) {
        // The next search should start from this model, which is in the saved phases.
        self.decider.forget_target();
        self.counters.models += 1;
        if self.counters.models.is_multiple_of(self.thresholds.models_per_rewatch) {
            self.rewatch();
        }
        self.debug_check();
    }

    /// After a search with a model: the literals that turn the last model into this one, if they are made
    /// true in this order. Before the first model, all variables are false.
    pub fn update_model(&mut self) -> Vec<Lit> {
        let Model { values, copied_facts } = &mut self.model;
        values.resize(self.watches.len() / 2, false);
        let new = &self.trail.lits[std::mem::replace(copied_facts, self.trail.facts())..];
        let mut changes: Vec<Lit> = new.iter().copied().filter(|lit| !lit.holds(values)).collect();
        for lit in &changes {
            lit.set(values, true);
        }
        changes.extend(self.eliminated.removed.extend(values));
        changes
    }
}
