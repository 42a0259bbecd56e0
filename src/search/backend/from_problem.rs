//! Loads a [`Problem`] into a backend, with its relations or with an encoding of them, and
//! decides it.

use std::io;

use super::Backend;
use super::enforce::Enforced;
use super::variables::NewVariables;
use crate::base::error::Result;
use crate::base::literal::{Lit, Var};
use crate::base::options::Method;
use crate::base::outcome::{Budget, Halt, Outcome, Stop};
use crate::encode::encoding::Encoding;
use crate::encode::proof::SearchProof;
use crate::encode::stats::Stats;
use crate::formula::problem::{Form, Lemmas, Problem};
use crate::formula::relation::{Edge, Relation};

impl Backend {
    /// Loads a problem's hard clauses, in its inside numbers, and then either its relations or
    /// their `encoding`. After a halt, only the backend's counts may be used.
    pub(crate) fn load_problem(
        &mut self,
        problem: &Problem,
        encoding: Option<&Encoding>,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        let Some(encoding) = encoding else {
            return self.load_with_relations(problem, problem.relations.clone(), stop);
        };
        self.load_with_relations(problem, Vec::new(), stop)?;
        self.load_encoding(encoding, stop)
    }

    /// Loads a problem's hard clauses, and these `relations` in place of its own.
    pub(crate) fn load_with_relations(
        &mut self,
        problem: &Problem,
        relations: Vec<Relation>,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        self.declare([Var(problem.numbering.inside)])?;
        if problem.form == Form::Cnf && self.clauses.len() == 0 {
            self.clauses.clone_from(&problem.clauses);
        } else {
            for (_, clause) in problem.hard_clauses() {
                stop.step()?;
                self.add_clause(clause)?;
            }
        }
        for relation in relations {
            self.add_relation(relation)?;
        }
        Ok(())
    }

    /// Like [`Backend::load_problem`], and lets the search log its steps for a `proof`.
    pub(crate) fn load_for_proof(
        &mut self,
        problem: &Problem,
        encoding: Option<&Encoding>,
        proof: &mut SearchProof<'_>,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        self.search.proof.is_wanted = true;
        self.forgoes_cuts = !proof.can_derive_cuts;
        self.load_problem(problem, encoding, stop)?;
        if let Some(splits) = proof.splits.take() {
            self.start_splitting(Some(splits));
        }
        self.prepare(stop)?;
        for (place, enforced) in self.relations.iter().enumerate() {
            for &edge in enforced.fill() {
                proof.name_fill(place, Edge { lit: self.variables.export(edge.lit), ..edge });
            }
        }
        Ok(())
    }

    fn load_encoding(&mut self, encoding: &Encoding, stop: &Stop<'_>) -> Result<(), Halt> {
        self.load_clauses(stop)?;
        let mut new_variables = NewVariables::after(self.variables());
        let mut progress = Ok(());
        // The sink returns an error only to end the loop, and `progress` has the reason.
        let _ = encoding.emit_inside(&mut |clause: &[Lit]| {
            self.add_encoded(clause, &mut new_variables);
            progress = stop.step();
            if progress.is_ok() { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
        });
        progress
    }

    /// Decides the `problem` that was loaded.
    pub(crate) fn decide_problem(
        &mut self,
        problem: &Problem,
        budget: Budget,
        mut proof: Option<&mut SearchProof<'_>>,
        stop: &Stop<'_>,
    ) -> Result<Outcome, Halt> {
        #[cfg(any(test, fuzzing))]
        self.hasten_if_forced(stop);
        let mut refiner = problem.unwritten.as_ref().map(|congruences| congruences.refiner());
        let until = self.end_of(budget);
        let outcome = loop {
            let pause = self.until_next_look(until);
            let mut prepared = self.prepare(stop)?;
            prepared.0.assume(&[], None);
            let outcome = prepared.search_until(pause, stop, proof.as_deref_mut())?;
            if matches!(outcome, Outcome::Unknown(_)) && self.has_paused_for_look(until, stop) {
                self.look_for_loop(std::iter::empty(), stop)?;
                continue;
            }
            let lemmas = match (&mut refiner, &outcome) {
                (Some(refiner), Outcome::Satisfiable(())) => refiner.lemmas(self.model())?,
                _ => None,
            };
            match lemmas {
                Some(lemmas) => self.add_lemmas(lemmas)?,
                None => break outcome,
            }
        };
        Ok(outcome.map(|()| self.model_of(problem)))
    }

    /// The last model, cut down to the variables of the `problem`.
    pub(crate) fn model_of(&self, problem: &Problem) -> Vec<bool> {
        self.model()[..problem.slots()].to_vec()
    }

    fn add_lemmas(&mut self, Lemmas { clauses, edges }: Lemmas) -> Result<()> {
        self.declare(edges.iter().map(|edge| edge.lit.var()))?;
        let relation = self.relation_mut(0);
        for edge in edges {
            while edge.ends.iter().any(|&end| end as usize >= relation.elements()) {
                relation.add_element(format!("@{}", relation.elements()));
            }
            relation.add(edge);
        }
        clauses.iter().try_for_each(|clause| self.add_clause(clause))
    }

    /// Adds the sizes of the splits and the counts of the search to `stats`.
    pub(crate) fn report(&self, stats: &mut Stats) {
        for place in self.callers_relations() {
            stats.add(place, Method::Auto, self.relations[place].split_size());
        }
        if !self.relations.is_empty() {
            // The released JSON keys call the kernel a core.
            let kernels = || self.relations.iter().map(Enforced::kernel_size);
            stats
                .details
                .push(("core_elements", kernels().map(|kernel| kernel.elements as u64).sum()));
            stats.details.push(("core_edges", kernels().map(|kernel| kernel.edges as u64).sum()));
        }
        stats.details.extend(self.counts());
        stats.details.push(("work", self.work()));
    }
}
