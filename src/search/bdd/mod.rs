//! The BDD procedure of Bryant and Velev: builds the formula as one BDD, and then looks for a
//! satisfying assignment of it that is transitive.
//!
//! The *true support* is the set of relational variables on which that BDD really depends. It is
//! often a small part of them, and only its cycles matter: the other edges can be set to follow the
//! classes. The strategy `support` conjoins the transitivity constraints of that subgraph, `full`
//! those of the whole graph, and `implicants` tries the paths of the BDD one by one.

mod build;
mod conjoin;
mod gates;
mod implicants;
mod manager;

use std::thread;

use hashbrown::HashSet;
use oxidd::Function;

use crate::base::error::{Error, Result};
use crate::base::literal::{Lit, Var};
use crate::base::options::{BddStrategy, SolveOptions};
use crate::base::outcome::{Outcome, Stop};
use crate::encode::elimination::Block;
use crate::encode::stats::Stats;
use crate::formula::problem::Problem;
use crate::formula::relation::{Classes, Edge, Relation};
use gates::Circuit;
use manager::{GaveUp, Manager};

/// A stack deep enough for the variables of the problem and of any encoding of it.
fn stack_bytes(problem: &Problem) -> usize {
    let elements: usize = problem.relations.iter().map(Relation::elements).sum();
    let variables = elements.saturating_pow(2).saturating_mul(32).saturating_add(problem.slots());
    (2 << 20) + 1024 * variables.min(manager::MAX_VARIABLES)
}

enum Failure {
    GaveUp(GaveUp),
    Error(Error),
}

impl From<GaveUp> for Failure {
    fn from(gave_up: GaveUp) -> Self {
        Failure::GaveUp(gave_up)
    }
}

/// Decides a `problem` whose relations are equalities, and adds its counts to `stats`.
pub(crate) fn solve(
    problem: &Problem,
    options: &SolveOptions,
    stop: &Stop<'_>,
    stats: &mut Stats,
) -> Result<Outcome> {
    let run = || match Run::new(problem, options, stop, stats).and_then(Run::decide) {
        Ok(Some(values)) => Ok(Outcome::Satisfiable(values)),
        Ok(None) => Ok(Outcome::Unsatisfiable),
        Err(Failure::GaveUp(GaveUp(reason))) => Ok(Outcome::Unknown(reason)),
        Err(Failure::Error(error)) => Err(error),
    };
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(stack_bytes(problem)).spawn_scoped(scope, run) {
            Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => Ok(Outcome::Unknown(GaveUp::out_of_memory().0)),
        }
    })
}

struct Run<'a> {
    problem: &'a Problem,
    options: &'a SolveOptions,
    manager: Manager<'a>,
    stats: &'a mut Stats,
    /// Variables that belong to more than one pair. They cannot simply follow the classes, so every
    /// strategy must give them a value.
    shared: Vec<Var>,
}

impl<'a> Run<'a> {
    fn new(
        problem: &'a Problem,
        options: &'a SolveOptions,
        stop: &'a Stop<'a>,
        stats: &'a mut Stats,
    ) -> Result<Self, Failure> {
        let size = problem.clauses.items().len() + 8 * problem.relational_variables().count();
        let manager = Manager::new(size, options.node_limit, stop)?;
        let mut variables: Vec<Var> = problem.relational_variables().collect();
        variables.sort();
        let shared = variables.chunk_by(Var::eq).filter_map(|same| same.get(1).copied()).collect();
        Ok(Run { problem, options, manager, stats, shared })
    }

    fn count(&mut self, name: &'static str, count: usize) {
        self.stats.details.push((name, count as u64));
    }

    fn decide(mut self) -> Result<Option<Vec<bool>>, Failure> {
        let relations = &self.problem.relations;
        let circuit = Circuit::recover(self.problem);
        self.count("gates", circuit.gates.len());
        let formula = build::formula(&circuit, &mut self.manager)?;
        self.count("formula_nodes", formula.node_count());
        let mut relevant = self.manager.support(&formula);
        relevant.extend(self.shared.iter().chain([&Lit::TRUE.var()]));
        let is_full = self.options.bdd_strategy == BddStrategy::Full;
        let is_relevant = |edge: &Edge| is_full || relevant.contains(&edge.lit.var());
        let relevant_edges = |relation: &Relation| relation.edges().filter(is_relevant).collect();
        let edges: Vec<Vec<Edge>> = relations.iter().map(relevant_edges).collect();
        let mut support = Block::default();
        for (relation, edges) in relations.iter().zip(&edges) {
            support.append(Block::spanned(relation.elements(), edges.clone()));
        }
        self.count("support_elements", support.vertices.len());
        self.count("support_edges", support.edges.len());

        let cube = match self.options.bdd_strategy {
            BddStrategy::Implicants => self.transitive_implicant(&formula, &support)?,
            BddStrategy::Support | BddStrategy::Full => {
                self.conjoin_constraints(&formula, &edges)?
            }
        };
        Ok(cube.map(|cube| self.model(cube, &edges, &circuit)))
    }

    /// Extends a cube that is transitive on `edges` to all variables: every other edge follows the
    /// classes, and every gate its inputs.
    fn model(&self, cube: Vec<Lit>, edges: &[Vec<Edge>], circuit: &Circuit) -> Vec<bool> {
        let mut values = vec![false; self.problem.slots()];
        for lit in cube.iter().filter(|lit| lit.var().0 <= self.problem.numbering.inside) {
            lit.set(&mut values, true);
        }
        let fixed: HashSet<Lit> = cube.into_iter().chain([Lit::TRUE]).collect();
        for (relation, edges) in self.problem.relations.iter().zip(edges) {
            let true_edges = edges.iter().copied().filter(|edge| fixed.contains(&edge.lit));
            let classes = Classes::of(relation.elements(), true_edges);
            classes.reset(relation.edges(), &mut values);
        }
        for gate in &circuit.gates {
            gate.evaluate(&mut values);
        }
        values
    }
}
