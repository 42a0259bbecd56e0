//! The strategies `support` and `full`: builds the transitivity clauses as a second BDD, and
//! conjoins it with the formula's. Any path of the result is a transitive model.

use std::io;

use hashbrown::HashSet;
use oxidd::{BooleanFunction, Function};

use super::manager::{Bdd, GaveUp};
use super::{Failure, Run, build};
use crate::base::literal::{Clauses, Lit, Var};
use crate::encode::encoding::{Encoding, Plan, RelationPlan};
use crate::formula::relation::Edge;

/// The clauses are kept in memory for sorting. A BDD of more literals than this could not be built
/// anyway.
const MAX_LITERALS: usize = 100_000_000;

impl Run<'_> {
    /// A cube that satisfies both the formula and the transitivity of the `edges`, and assigns all
    /// of those edges.
    pub(super) fn conjoin_constraints(
        &mut self,
        formula: &Bdd,
        edges: &[Vec<Edge>],
    ) -> Result<Option<Vec<Lit>>, Failure> {
        let (relations, options) = (&self.problem.relations, &self.options.encoding);
        let plan = |at: usize, options: &_| {
            RelationPlan::of_edges(relations[at].elements(), edges[at].iter().copied(), options)
        };
        let encoding = Plan::new(edges.len(), options, plan)
            .build(&self.problem.numbering, options)
            .map_err(Failure::Error)?;
        encoding.warn(options, self.manager.stop.monitor);
        self.stats.add_encoding(&encoding);

        let mut constraints = self.manager.constant(true);
        if formula.satisfiable() {
            constraints = build::clauses(&collect(&encoding)?, &mut self.manager)?;
        }
        self.count("constraint_nodes", constraints.node_count());
        let mut conjunction = self.manager.apply(|| formula.and(&constraints))?;
        self.count("conjunction_nodes", conjunction.node_count());

        let mut cube = Vec::new();
        while let Some((var, [low, high])) = self.manager.split(&conjunction) {
            cube.push(var.lit(!low.satisfiable()));
            conjunction = if low.satisfiable() { low } else { high };
        }
        let fixed: HashSet<Var> = cube.iter().map(|lit| lit.var()).collect();
        let lits = edges.iter().flatten().map(|edge| edge.lit).filter(|lit| !lit.is_constant());
        let free = lits.map(Lit::var).filter(|var| !fixed.contains(var));
        cube.extend(free.map(|var| var.lit(false)));
        Ok(conjunction.satisfiable().then_some(cube))
    }
}

fn collect(encoding: &Encoding) -> Result<Clauses, GaveUp> {
    let mut clauses = Clauses::default();
    let emitted = encoding.emit_inside(&mut |clause: &[Lit]| {
        clauses.push(clause);
        if clauses.items().len() > MAX_LITERALS {
            Err(io::ErrorKind::OutOfMemory.into())
        } else {
            Ok(())
        }
    });
    emitted
        .map(|()| clauses)
        .map_err(|_| GaveUp(format!("the constraints have over {MAX_LITERALS} literals")))
}
