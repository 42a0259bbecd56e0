//! An estimate of the search's memory.

use super::Search;
use crate::base::outcome::Footprint;

/// The total of all tables that are indexed by variable or by literal.
const BYTES_PER_VARIABLE: usize = 180;
/// An entry of a short clause, in a list with some room to spare.
const BYTES_PER_ENTRY: usize = 14;

impl Search {
    pub fn footprint(&self) -> Footprint {
        let doubling = |length: usize, capacity: usize| {
            if length + length / 8 >= capacity { capacity } else { 0 }
        };
        let (words, word_capacity) = self.arena.words();
        let (variables, variable_capacity) = (self.watches.len() / 2, self.watches.capacity() / 2);
        // The watches of a long clause take about as much as the clause.
        let used =
            8 * words + BYTES_PER_VARIABLE * variables + BYTES_PER_ENTRY * self.short.entries;
        let doublings = 4 * doubling(words, word_capacity)
            + BYTES_PER_VARIABLE * doubling(variables, variable_capacity);
        Footprint { used, next_step: used / 4 + doublings }
    }
}
