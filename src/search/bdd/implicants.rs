//! The strategy `implicants`, after Goel and others: goes through the paths of the formula's BDD,
//! each of which is a cube that implies the formula, until one has no cycle with exactly one false
//! edge.

use oxidd::BooleanFunction;

use super::Run;
use super::manager::{Bdd, GaveUp};
use crate::base::literal::{Lit, Var};
use crate::encode::elimination::Block;
use crate::formula::relation::Classes;

impl Run<'_> {
    /// The first path of the BDD that has no cycle of `graph` with exactly one false edge.
    pub(super) fn transitive_implicant(
        &mut self,
        formula: &Bdd,
        graph: &Block,
    ) -> Result<Option<Vec<Lit>>, GaveUp> {
        let mut in_cube = vec![false; 2 * self.problem.slots()];
        in_cube[Lit::TRUE.index()] = true;
        let (mut cube, mut tried) = (Vec::<Lit>::new(), 0);
        // Each entry is a cube still to be extended: its length, its last literal, and the
        // remaining cofactor.
        let mut open = vec![(0, None::<Lit>, formula.clone())];
        let found = loop {
            let Some((length, last, rest)) = open.pop() else { break Ok(None) };
            for lit in cube.drain(length..) {
                in_cube[lit.index()] = false;
            }
            if let Some(lit) = last {
                in_cube[lit.index()] = true;
                cube.push(lit);
            }
            let is_open =
                |var: &&Var| !in_cube[var.lit(true).index()] && !in_cube[var.lit(false).index()];
            let shared =
                || self.shared.iter().find(is_open).map(|&var| (var, [rest.clone(), rest.clone()]));
            if !rest.satisfiable() {
                continue;
            }
            if let Some((var, [low, high])) = self.manager.split(&rest).or_else(shared) {
                open.extend([
                    (cube.len(), Some(var.lit(true)), high),
                    (cube.len(), Some(var.lit(false)), low),
                ]);
                continue;
            }
            tried += 1;
            let true_edges = graph.edges.iter().copied().filter(|edge| in_cube[edge.lit.index()]);
            let classes = Classes::of(graph.vertices.len(), true_edges);
            if !graph.edges.iter().any(|&edge| in_cube[(!edge.lit).index()] && classes.join(edge)) {
                break Ok(Some(cube));
            }
            if tried % 256 == 0 {
                self.manager.stop.monitor.progress(format_args!("{tried} implicants tried"));
                if let Err(gave_up) = self.manager.check_time() {
                    break Err(gave_up);
                }
            }
        };
        self.count("implicants", tried);
        found
    }
}
