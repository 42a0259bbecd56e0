//! Takes clauses and a core in the problem's numbering, and gives the answer back in it.
//!
//! The solver numbers the variables as they first appear, so that it decides none that is in no
//! clause, and those of one clause are near each other in memory.

use std::io::{self, Write};

use super::arena::Info;
use super::proof::Proof;
use super::theory::Theories;
use super::theory::acyclicity::Acyclicity;
use super::theory::equality::Equality;
use super::theory::escape::Escape;
use super::trail::Reason;
use super::{Counters, Solver};
use crate::elimination::Block;
use crate::encoding::Sink;
use crate::literal::{Lit, Var};
use crate::numbering::Numbering;
use crate::outcome::{Outcome, Stop};
use crate::stats::Stats;

pub(crate) struct Loader<'a> {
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

    /// Hands the graphs to the theories, after the last clause.
    pub fn add_cores(&mut self, mut equalities: Block, mut orders: Block, mut ways: Block) {
        for way in &mut ways.edges {
            way.lit = self.import(way.lit);
            self.freeze_own(way.lit.var());
        }
        for edge in equalities.edges.iter_mut().chain(&mut orders.edges) {
            edge.lit = self.import(edge.lit);
            self.freeze_own(edge.lit.var());
            // An edge that is false asks for nothing more.
            self.solver.decider.prefer(!edge.lit);
        }
        let (is_eager, slots) = (self.solver.eager_edges(), self.solver.proof.outside.len());
        self.solver.theories = Theories {
            equality: Equality::new(equalities.vertices.len(), equalities.edges, slots, is_eager),
            acyclicity: Acyclicity::new(orders, slots),
            escape: Escape::new(ways, slots),
        };
    }

    /// Keeps a variable from being eliminated, so that later clauses may have it.
    pub fn freeze(&mut self, var: Var) {
        let own = self.import(var.positive()).var();
        self.freeze_own(own);
    }

    fn freeze_own(&mut self, var: Var) {
        let is_frozen = &mut self.solver.eliminated.is_frozen;
        is_frozen.resize(is_frozen.len().max(var.index() + 1), false);
        is_frozen[var.index()] = true;
    }

    /// Searches, or goes on after more clauses over frozen variables.
    pub fn search(&mut self, stop: &Stop<'_>) -> io::Result<Outcome> {
        let Loader { solver, numbering, own, refuted, .. } = self;
        let outcome = if *refuted { Outcome::Unsatisfiable } else { solver.search(stop)? };
        if matches!(outcome, Outcome::Unsatisfiable) {
            solver.proof.add(&[])?;
        }
        Ok(outcome.map(|()| {
            let mut values = vec![false; solver.watches.len() / 2];
            solver.trail.lits.iter().for_each(|lit| lit.set(&mut values, true));
            solver.eliminated.extend(&mut values);
            let is_true = |&own: &u32| own > 0 && values[own as usize];
            (0..=numbering.inside as usize).map(|var| own.get(var).is_some_and(is_true)).collect()
        }))
    }

    pub fn finish(mut self, stats: &mut Stats) -> io::Result<()> {
        let Counters { conflicts, decisions, propagations, restarts, reductions, vivified } =
            self.solver.counters;
        let Theories { equality, acyclicity, escape } = &self.solver.theories;
        stats.details.extend([
            ("conflicts", conflicts),
            ("decisions", decisions),
            ("propagations", propagations),
            ("restarts", restarts),
            ("reductions", reductions),
            ("vivified_clauses", vivified),
            ("eliminated_variables", self.solver.eliminated.variables),
            ("equality_conflicts", equality.conflicts),
            ("equality_propagations", equality.propagations),
            ("acyclicity_conflicts", acyclicity.conflicts + escape.conflicts),
            ("acyclicity_propagations", acyclicity.propagations),
        ]);
        self.solver.proof.flush()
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
        solver.backtrack(0);
        solver.eliminated.literals += clause.len() as u64;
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
