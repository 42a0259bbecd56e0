//! The paper's procedure: the formula as one BDD, then transitivity by one of three strategies.

mod build;
mod manager;

use std::thread;

use hashbrown::HashSet;
use oxidd::{BooleanFunction, Function};

use super::{BddStrategy, Outcome, SolveOptions, Stop};
use crate::analysis::Analysis;
use crate::analysis::gates::Circuit;
use crate::encoding::Plan;
use crate::error::{Error, Result};
use crate::literal::{Clauses, Lit, Var};
use crate::ordering::Block;
use crate::problem::Problem;
use crate::relation::{self, Classes, Edge};
use crate::stats::Stats;
use manager::{Bdd, GaveUp, Manager};

const STACK_BYTES: usize = 1024 * manager::MAX_VARIABLES;

enum Failure {
    GaveUp(GaveUp),
    Error(Error),
}

impl From<GaveUp> for Failure {
    fn from(gave_up: GaveUp) -> Self {
        Failure::GaveUp(gave_up)
    }
}

pub(super) fn solve(
    analysis: &Analysis<'_>,
    options: &SolveOptions,
    stop: &Stop<'_>,
) -> Result<(Outcome, Stats)> {
    let problem = analysis.problem();
    let run = || {
        let mut stats = analysis.stats(problem);
        let size = problem.clauses.items().len() + 8 * problem.relation.edges().len();
        let decided = Manager::new(size, options.node_limit, stop).map_err(Failure::from).and_then(
            |manager| {
                Run {
                    problem,
                    options,
                    manager,
                    stats: &mut stats,
                    shared: problem.relation.shared_variables(),
                }
                .decide()
            },
        );
        let outcome = match decided {
            Ok(Some(values)) => Outcome::Satisfiable(values),
            Ok(None) => Outcome::Unsatisfiable,
            Err(Failure::GaveUp(GaveUp(reason))) => Outcome::Unknown(reason),
            Err(Failure::Error(error)) => return Err(error),
        };
        Ok((outcome, stats))
    };
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run)?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

struct Run<'a> {
    problem: &'a Problem,
    options: &'a SolveOptions,
    manager: Manager<'a>,
    stats: &'a mut Stats,
    /// Variables of more than one pair. Classes cannot set these, so every strategy must.
    shared: Vec<Var>,
}

impl Run<'_> {
    fn count(&mut self, name: &'static str, count: usize) {
        self.stats.details.push((name, count as u64));
    }

    fn decide(&mut self) -> Result<Option<Vec<bool>>, Failure> {
        let relation = &self.problem.relation;
        let circuit = Circuit::recover(self.problem);
        self.count("gates", circuit.gates.len());
        let formula = build::formula(&circuit, &mut self.manager)?;
        self.count("formula_nodes", formula.node_count());
        let mut relevant = self.manager.support(&formula);
        relevant.extend(&self.shared);
        let is_full = self.options.bdd_strategy == BddStrategy::Full;
        let edges: Vec<Edge> =
            relation.edges().filter(|edge| is_full || relevant.contains(&edge.lit.var())).collect();
        self.count(
            "support_elements",
            edges.iter().flat_map(|edge| edge.ends).collect::<HashSet<_>>().len(),
        );
        self.count("support_edges", edges.len());

        let cube = match self.options.bdd_strategy {
            BddStrategy::Implicants => self.transitive_implicant(&formula, &edges)?,
            BddStrategy::Support | BddStrategy::Full => {
                self.conjoin_constraints(&formula, &edges)?
            }
        };
        Ok(cube.map(|cube| {
            let mut values = vec![false; self.problem.variables as usize + 1];
            cube.iter()
                .filter(|lit| lit.var().0 <= self.problem.variables)
                .for_each(|lit| lit.set(&mut values, true));
            let fixed: HashSet<Lit> = cube.into_iter().collect();
            let classes = Classes::of(
                relation.elements(),
                edges.iter().copied().filter(|edge| fixed.contains(&edge.lit)),
            );
            classes.reset(relation.edges(), &mut values);
            circuit.gates.iter().for_each(|gate| gate.evaluate(&mut values));
            values
        }))
    }

    /// A cube of the formula and the transitivity of `edges`, which fixes all of those.
    fn conjoin_constraints(
        &mut self,
        formula: &Bdd,
        edges: &[Edge],
    ) -> Result<Option<Vec<Lit>>, Failure> {
        let (elements, options) = (self.problem.relation.elements(), &self.options.encoding);
        let (simple, side_clauses) = relation::simplify(elements, edges.iter().copied());
        let plan = Plan::of_graph(elements, simple, side_clauses, options);
        let encoding = plan
            .build(self.problem.variables, options, self.manager.stop.monitor)
            .map_err(Failure::Error)?;
        self.stats.add(encoding.method(), encoding.size());

        let mut constraints = self.manager.constant(true);
        if formula.satisfiable() {
            let mut clauses = Clauses::default();
            encoding.emit_into(&mut clauses).expect("collecting clauses cannot fail");
            constraints = build::clauses(&clauses, &mut self.manager)?;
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
        cube.extend(
            edges
                .iter()
                .map(|edge| edge.lit.var())
                .filter(|var| !fixed.contains(var))
                .map(|var| var.lit(false)),
        );
        Ok(conjunction.satisfiable().then_some(cube))
    }

    /// The first path of the BDD that has no cycle of `edges` with exactly one false edge.
    fn transitive_implicant(
        &mut self,
        formula: &Bdd,
        edges: &[Edge],
    ) -> Result<Option<Vec<Lit>>, GaveUp> {
        let graph = Block::spanned(self.problem.relation.elements(), edges.to_vec());
        let mut in_cube = vec![false; 2 * self.problem.slots()];
        let (mut cube, mut tried) = (Vec::<Lit>::new(), 0);
        // Each entry is a cube to go on from: its length and last literal, and what is left.
        let mut open = vec![(0, None, formula.clone())];
        let found = loop {
            let Some((length, last, rest)) = open.pop() else { break Ok(None) };
            cube.drain(length..).for_each(|lit| in_cube[lit.index()] = false);
            cube.extend(last.inspect(|lit: &Lit| in_cube[lit.index()] = true));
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
            let classes = Classes::of(
                graph.vertices.len(),
                graph.edges.iter().copied().filter(|edge| in_cube[edge.lit.index()]),
            );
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
