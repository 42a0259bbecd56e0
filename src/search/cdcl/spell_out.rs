//! Gives a hard search the triangles of its equality as clauses after all.
//!
//! The theory gives all edges between two classes the same reason: one false edge, and two paths. Conflict
//! analysis then resolves straight past the edges in between, so a learned clause is about whichever
//! members happened to meet first, and says little once they meet in another order. With a triangle's
//! clauses each edge follows from its neighbours, and can be the first UIP or stand for several literals.
//! On graph colouring that takes a quarter of the conflicts.
//!
//! The clauses cost time and memory, which an easy problem or a large graph would not get back. So they
//! come once the search has had conflicts in proportion to their number. Adding only the triangles that
//! explanations had used gained half as much.

use super::Search;

/// The triangles that each conflict earns, and the most that are ever added.
const TRIANGLES_PER_CONFLICT: u64 = 20;
const MAX_TRIANGLES: u64 = 500_000;
/// The theory must have made one propagation in so many. Otherwise the difficulty lies elsewhere.
const LEAST_SHARE: u64 = 20;

impl Search {
    /// At level 0. It does nothing until the triangles have been earned, and again only if the graph has doubled.
    pub(super) fn spell_out_triangles(&mut self) {
        let equality = &self.theories.equality;
        let is_busy = LEAST_SHARE * equality.propagations > self.counters.propagations;
        if equality.edges() <= 2 * equality.spelled_edges || !is_busy {
            return;
        }
        let earned = (TRIANGLES_PER_CONFLICT * self.counters.conflicts).min(MAX_TRIANGLES);
        self.add_triangles(earned as usize);
    }

    /// Unless they are more than the `limit`.
    pub(super) fn add_triangles(&mut self, limit: usize) {
        let Some(triangles) = self.theories.equality.triangles(&self.trail, limit) else { return };
        self.theories.equality.spelled_edges = self.theories.equality.edges();
        for [a, b, c] in triangles {
            for clause in [[!a, !b, c], [!a, b, !c], [a, !b, !c]] {
                self.add_clause(&mut clause.to_vec());
            }
        }
    }
}
