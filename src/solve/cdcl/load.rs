//! Takes clauses and a core in the problem's numbering, and gives the answer back in it.
//!
//! The solver numbers the variables as they first appear, so that it decides none that is in no
//! clause, and those of one clause are near each other in memory.

use std::io::{self, Write};

use super::arena::Info;
use super::equality::Equality;
use super::proof::Proof;
use super::trail::Reason;
use super::{Counters, Solver};
use crate::elimination::Block;
use crate::encoding::Sink;
use crate::literal::{Lit, Var};
use crate::numbering::Numbering;
use crate::solve::{Outcome, Stop};
use crate::stats::Stats;

pub(super) struct Loader<'a> {
    solver: Solver<'a>,
    numbering: &'a Numbering,
    /// The solver's number, or 0, for each variable of the problem and each that follows them.
    own: Vec<u32>,
    refuted: bool,
    clause: Vec<Lit>,
}

impl<'a> Loader<'a> {
    pub fn new(numbering: &'a Numbering, proof: Option<&'a mut dyn Write>) -> Self {
        let solver = Solver { proof: Proof::new(proof), facts_logged: 1, ..Solver::default() };
        let mut loader =
            Loader { solver, numbering, own: Vec::new(), refuted: false, clause: Vec::new() };
        loader.add_variable(Lit::TRUE.var());
        loader.solver.trail.assign(Lit::TRUE, Reason::None);
        loader
    }

    fn add_variable(&mut self, given: Var) -> Var {
        let solver = &mut self.solver;
        let var = Var(solver.proof.outside.len() as u32);
        solver.proof.outside.push(self.numbering.outside(given.positive()).var());
        solver.watches.extend([Vec::new(), Vec::new()]);
        solver.trail.add_variable();
        solver.analysis.marks.push(Default::default());
        solver.decider.add_variable(var);
        var
    }

    fn import(&mut self, lit: Lit) -> Lit {
        let slot = lit.var().index();
        if slot >= self.own.len() {
            self.own.resize(slot + 1, 0);
        }
        if self.own[slot] == 0 && !lit.is_constant() {
            self.own[slot] = self.add_variable(lit.var()).0;
        }
        Var(self.own[slot]).lit(lit.is_positive())
    }

    /// Hands a graph to the reasoning about equality, after the last clause.
    pub fn add_core(&mut self, Block { vertices, mut edges }: Block) {
        for edge in &mut edges {
            edge.lit = self.import(edge.lit);
            // An edge that is false asks for nothing more.
            self.solver.decider.prefer(!edge.lit);
        }
        let is_eager = self.solver.eager_edges();
        self.solver.equality =
            Equality::new(vertices.len(), edges, self.solver.proof.outside.len(), is_eager);
    }

    pub fn run(self, stop: &Stop<'_>, stats: &mut Stats) -> io::Result<Outcome> {
        let Loader { mut solver, numbering, own, refuted, .. } = self;
        let outcome = if refuted { Outcome::Unsatisfiable } else { solver.search(stop)? };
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
            let is_true = |&own: &u32| own > 0 && solver.trail.is_true(Var(own).positive());
            (0..=numbering.inside as usize).map(|var| own.get(var).is_some_and(is_true)).collect()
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
