//! Gives a problem to the solver: triangles where they are cheap, and the dense rest as a graph.
//!
//! Triangles bring fill variables, without which some sparse graphs have no short proof. On a
//! dense graph they only slow propagation down.

use std::io::{self, Write};

use super::arena::Info;
use super::equality::Equality;
use super::proof::Proof;
use super::trail::Reason;
use super::{Counters, Solver};
use crate::analysis::Analysis;
use crate::encoding::{Completion, Fresh, Plan, Sink, Size};
use crate::error::Result;
use crate::literal::{Clauses, Lit, Var};
use crate::options::{Method, Options};
use crate::ordering::{self, Part};
use crate::problem::Problem;
use crate::relation::{self, Edge};
use crate::solve::{Outcome, Stop};
use crate::stats::Stats;

/// An element gets triangles if it has at most this many neighbours when it is eliminated. Past
/// so many triangles in all, it does only if its own are next to nothing.
const CHEAP_DEGREE: u32 = 32;
const CHEAP_TRIANGLES: u64 = 200_000;
const FREE_DEGREE: u32 = 4;

/// A reduced encoding of more clauses than this is slower than reasoning about equality.
const MAX_REDUCED_CLAUSES: u64 = 100_000;

pub(in crate::solve) fn solve(
    analysis: &Analysis<'_>,
    options: &Options,
    proof: Option<&mut dyn Write>,
    stop: &Stop<'_>,
) -> Result<(Outcome, Stats)> {
    let wants_proof = proof.is_some();
    let explicit = options.method != Method::Auto;
    let plan = (explicit || options.reduce).then(|| analysis.plan(options));
    let plan = plan.filter(|(_, plan)| {
        explicit || plan.size.fits(MAX_REDUCED_CLAUSES.min(options.max_clauses))
    });
    let problem = plan.as_ref().map_or(analysis.problem(), |(kept, _)| kept);
    let mut stats = analysis.stats(problem);
    let mut loader = Loader::new(proof.map(|out| out as _));
    problem.clauses.iter().try_for_each(|clause| loader.clause(clause))?;
    if let Some((_, plan)) = plan {
        let encoding = plan.build(problem.variables, options, stop.monitor)?;
        stats.add(encoding.method(), encoding.size());
        encoding.emit_into(&mut loader)?;
        loader.add_core(Vec::new());
    } else {
        let max_degree = options.forced_degree.unwrap_or(CHEAP_DEGREE);
        let (side_clauses, completion) = if wants_proof {
            as_the_filter_has_it(problem, options, stop)?
        } else {
            cheap_part(problem, max_degree)?
        };
        side_clauses.iter().try_for_each(|clause| loader.clause(clause))?;
        let (mut size, core) = loader.add_split(&completion, problem.variables, max_degree)?;
        size.clauses += side_clauses.len() as u64;
        stats.add(Method::Auto, size);
        stats.details.push(("core_edges", core.len() as u64));
        stats.details.push(("core_elements", loader.add_core(core) as u64));
    }
    let outcome = loader.run(problem.variables, stop, &mut stats)?;
    Ok((outcome, stats))
}

/// The completion of `--method sparse`, whose fill variables a proof must share.
fn as_the_filter_has_it(
    problem: &Problem,
    options: &Options,
    stop: &Stop<'_>,
) -> Result<(Clauses, Completion)> {
    let options = Options { method: Method::Sparse, ..options.clone() };
    let encoding = Plan::exact(&problem.relation, &options).build(
        problem.variables,
        &options,
        stop.monitor,
    )?;
    Ok(encoding.into_completion().expect("the sparse method completes the graph"))
}

/// A completion that stops at the dense core, so that no time goes into ordering that.
fn cheap_part(problem: &Problem, max_degree: u32) -> Result<(Clauses, Completion)> {
    let elements = problem.relation.elements();
    let (edges, side_clauses) = relation::simplify(elements, problem.relation.edges());
    let part = |block: ordering::Block| Part {
        elimination: ordering::partial(&block.graph(), max_degree, |_, _| 0).0,
        block,
    };
    let parts = ordering::blocks(elements, &edges).into_iter().map(part).collect();
    Ok((side_clauses, Completion::new(parts, &mut Fresh::after(problem.variables))?))
}

/// Numbers the variables without gaps as they come, so that memory follows those in use.
struct Loader<'a> {
    solver: Solver<'a>,
    /// The solver's number for each variable outside, or 0.
    inside: Vec<u32>,
    refuted: bool,
    clause: Vec<Lit>,
}

impl<'a> Loader<'a> {
    fn new(proof: Option<&'a mut dyn Write>) -> Self {
        let solver = Solver {
            arena: Default::default(),
            watches: Vec::new(),
            trail: Default::default(),
            propagated: 0,
            conflict: Vec::new(),
            equality: Equality::new(0, Vec::new(), 0, |_| false),
            analysis: Default::default(),
            decider: Default::default(),
            restarts: Default::default(),
            proof: Proof::new(proof),
            facts_logged: 1,
            ticks: 0,
            last_reduction: 0,
            vivifications: 0,
            last_vivification: 0,
            counters: Counters::default(),
        };
        let mut loader = Loader { solver, inside: Vec::new(), refuted: false, clause: Vec::new() };
        loader.add_variable(Lit::TRUE.var());
        loader.solver.trail.assign(Lit::TRUE, Reason::None);
        loader
    }

    fn add_variable(&mut self, outside: Var) -> Var {
        let solver = &mut self.solver;
        let var = Var(solver.proof.outside.len() as u32);
        solver.proof.outside.push(outside);
        solver.watches.extend([Vec::new(), Vec::new()]);
        solver.trail.add_variable();
        solver.analysis.marks.push(Default::default());
        solver.decider.add_variable(var);
        var
    }

    fn import(&mut self, lit: Lit) -> Lit {
        let slot = lit.var().index();
        self.inside.resize(self.inside.len().max(slot + 1), 0);
        if self.inside[slot] == 0 {
            self.inside[slot] = self.add_variable(lit.var()).0;
        }
        Var(self.inside[slot]).lit(lit.is_positive())
    }

    /// Adds the triangles of each position that has few later neighbours, and only such positions
    /// before it. Returns their size, and the edges that are left for equality.
    fn add_split(
        &mut self,
        completion: &Completion,
        variables: u32,
        max_degree: u32,
    ) -> io::Result<(Size, Vec<Edge>)> {
        let mut in_core = vec![false; completion.positions()];
        completion.cores().iter().for_each(|core| in_core[core.clone()].fill(true));
        let (mut size, mut core) = (Size::default(), Vec::new());
        for at in 0..completion.positions() {
            // A fill edge that is in no triangle so far constrains nothing.
            let is_fill = |edge: &Edge| edge.lit.var().0 > variables;
            let in_use = |edge: &Edge| {
                !is_fill(edge) || self.inside.get(edge.lit.var().index()).is_some_and(|&it| it > 0)
            };
            let degree = completion.edges_from(at).len() as u64;
            size.edges += completion.edges_from(at).filter(in_use).count() as u64;
            size.fill_variables +=
                completion.edges_from(at).filter(is_fill).filter(in_use).count() as u64;
            let allowed = if size.cycles < CHEAP_TRIANGLES {
                max_degree
            } else {
                max_degree.min(FREE_DEGREE)
            };
            if in_core[at] || degree > allowed.into() {
                completion.edges_from(at).for_each(|edge| in_core[edge.ends[1] as usize] = true);
                core.extend(completion.edges_from(at).filter(in_use));
            } else {
                completion.emit_triangles(at, self)?;
                size.cycles += ordering::pairs(degree);
            }
        }
        size.clauses = 3 * size.cycles;
        Ok((size, core))
    }

    /// Hands a graph to the reasoning about equality, and returns its number of vertices.
    fn add_core(&mut self, mut edges: Vec<Edge>) -> usize {
        for edge in &mut edges {
            edge.lit = self.import(edge.lit);
            // An edge that is false asks for nothing more.
            self.solver.decider.prefer(!edge.lit);
        }
        let positions = edges.iter().map(|edge| edge.ends[1] as usize + 1).max().unwrap_or(0);
        let core = ordering::Block::spanned(positions, edges);
        self.solver.equality =
            Equality::new(core.vertices.len(), core.edges, self.solver.proof.outside.len(), |_| {
                false
            });
        self.solver.refocus();
        core.vertices.len()
    }

    fn run(self, variables: u32, stop: &Stop<'_>, stats: &mut Stats) -> io::Result<Outcome> {
        let mut solver = self.solver;
        let outcome = if self.refuted { Outcome::Unsatisfiable } else { solver.search(stop)? };
        if matches!(outcome, Outcome::Unsatisfiable) {
            solver.proof.add(&[])?;
        }
        solver.proof.flush()?;
        let Counters { conflicts, decisions, propagations, restarts, reductions, vivified } =
            solver.counters;
        stats.details.extend([
            ("conflicts", conflicts),
            ("decisions", decisions),
            ("propagations", propagations),
            ("restarts", restarts),
            ("reductions", reductions),
            ("vivified_clauses", vivified),
            ("equality_conflicts", solver.equality.conflicts),
            ("equality_propagations", solver.equality.propagations),
        ]);
        Ok(outcome.map(|()| {
            let mut values = vec![false; variables as usize + 1];
            for lit in &solver.trail.lits {
                if let Some(value) = values.get_mut(solver.proof.outside[lit.var().index()].index())
                {
                    *value = lit.is_positive();
                }
            }
            values
        }))
    }
}

impl Sink for Loader<'_> {
    fn clause(&mut self, lits: &[Lit]) -> io::Result<()> {
        let mut clause = std::mem::take(&mut self.clause);
        clause.clear();
        clause.extend(lits.iter().map(|&lit| self.import(lit)));
        clause.sort_unstable();
        clause.dedup();
        let solver = &mut self.solver;
        let is_tautology = clause.windows(2).any(|pair| pair[0] == !pair[1]);
        if !is_tautology
            && !clause.iter().any(|&lit| solver.trail.is_true(lit))
            && !solver.arena.is_full()
        {
            clause.retain(|&lit| !solver.trail.is_false(lit));
            match clause[..] {
                [] => self.refuted = true,
                [fact] => solver.trail.assign(fact, Reason::None),
                _ => drop(solver.attach(&clause, Info::default())),
            }
        }
        self.clause = clause;
        Ok(())
    }
}
