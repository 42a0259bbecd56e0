//! Adds the triangles of the equality as clauses, once a search has proved hard.
//!
//! The theory explains every edge between two classes in the same way: by one false edge and two
//! paths. Conflict analysis then skips the edges in between. So a learned clause mentions whichever
//! members happened to meet first, and is of little use when they meet in another order. With the
//! clauses of a triangle, each edge follows from its neighbours, and can become the first UIP or
//! replace several literals. On graph colouring that cuts the conflicts to a quarter.
//!
//! The clauses cost time and memory, which an easy problem or a large graph would not win back. So
//! they are added only after a number of conflicts in proportion to their number. Adding only the
//! triangles that explanations had used gained half as much.

use super::Search;

/// The triangles that each conflict earns, and the most that are ever added.
const TRIANGLES_PER_CONFLICT: u64 = 20;
const MAX_TRIANGLES: u64 = 500_000;
/// The theory must have made at least this fraction of all propagations. Otherwise the difficulty
/// lies elsewhere.
const MIN_PROPAGATION_FRACTION: f64 = 0.05;

impl Search {
    /// Adds the triangles once the conflicts have earned them, and again whenever the graph has
    /// doubled. The search must be at level 0.
    pub(super) fn spell_out_triangles(&mut self) {
        let equality = &self.theories.equality;
        let is_busy = equality.propagations as f64
            > MIN_PROPAGATION_FRACTION * self.counters.propagations as f64;
        if equality.edges() <= 2 * equality.spelled_edges || !is_busy {
            return;
        }
        let earned = (TRIANGLES_PER_CONFLICT * self.counters.conflicts).min(MAX_TRIANGLES);
        self.add_triangles(earned as usize);
    }

    /// Adds the clauses of all triangles, unless there are more triangles than the `limit`.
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
