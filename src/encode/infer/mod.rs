//! `--infer`: replaces the transitivity clauses that a formula spells out by the relation that they
//! encode. It takes three steps, and only the last has to be right.
//!
//! 1. [`normalise`] uncovers triangles that are hidden behind equivalences and gates.
//! 2. [`clique`] guesses which variable is which pair, and [`complete`] which pairs are constants.
//!    [`chordal`] guesses a graph that lacks some pairs, and [`worth`] tells a loop from chance.
//! 3. [`prove`] shows that the formula implies the relation, and that the relation implies every
//!    clause that is removed.
//!
//! [`reach`] has the last two steps for acyclic arcs. Normalising can also hide a relation, for
//! example when a user's equivalence merges two pairs. So the formula is first tried as it stands,
//! and again after each step of normalising, and the best result is kept.

mod chordal;
mod clique;
mod complete;
mod constants;
mod derive;
mod explain;
mod graph;
mod index;
mod normalise;
mod own;
mod prove;
mod reach;
mod recognise;
mod replace;
mod sample;
mod shape;
mod table;
#[cfg(test)]
mod tests;
mod worth;

use std::borrow::Cow;

use crate::base::literal::Clauses;
use crate::base::options::{Kind, Method, Thresholds};
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use index::Index;
use normalise::Normalised;
pub(crate) use own::OwnLiterals;
use recognise::{NearMiss, recognise};
pub(crate) use replace::Repair;
use replace::{Inferred, Replacement};
use sample::Sample;
use worth::Census;

/// In a formula of more clauses, even `--infer` looks only if a sample suggests a loop.
const MAX_UNSAMPLED_CLAUSES: usize = 100_000;
/// Normalising is skipped only if the result already replaces this fraction of the clauses.
const MIN_REPLACED_FRACTION: f64 = 1.0 / 32.0;
/// Up to this many remaining clauses for each variable of a relation might all be definitions of
/// helpers, which normalising would remove.
const MAX_DEFINITIONS_PER_VARIABLE: usize = 8;
/// Normalising rewrites the user's clauses, so its result must be better by this factor.
const MIN_GAIN_FACTOR: f64 = 1.05;

/// How much a look for a loop may cost. Each finds all that the one before it finds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Depth {
    /// About as much as loading the clauses into a solver. It finds a loop that is a large part of
    /// the formula and in plain sight.
    Quick,
    /// Several times as much, but only if a sample suggests a loop.
    Thorough,
    /// The user has asked for it, and is told of near misses.
    Asked,
}

/// How to look for a loop.
#[derive(Clone, Copy)]
pub(crate) struct Look {
    pub depth: Depth,
    /// A relation stays as clauses unless this method can encode it.
    pub method: Method,
    pub thresholds: Thresholds,
}

impl Look {
    /// The look that a solver takes by itself.
    pub fn unasked(depth: Depth, thresholds: Thresholds) -> Self {
        Look { depth, method: Method::Auto, thresholds }
    }

    fn allows(&self, kind: Kind) -> bool {
        self.method.can_encode(kind)
    }
}

#[derive(Default)]
pub(crate) struct Inference {
    replacement: Option<Replacement>,
    /// If the formula was normalised first: the lemmas that a proof needs for that.
    merged: Option<Clauses>,
    near_miss: Option<NearMiss>,
    doubtful_triples: u64,
    /// The fraction of the clauses that the largest unproved guess has.
    partial_fraction: f64,
    has_given_up: bool,
    pub sample: Sample,
    /// Whether a thorough look might find more.
    pub is_unfinished: bool,
}

impl Inference {
    pub fn new(
        original: &Problem,
        is_frozen: &[bool],
        look: &Look,
        stop: &Stop<'_>,
    ) -> Result<Self, Halt> {
        let sample = Sample::new(&original.clauses, original.slots(), stop)?;
        let (clauses, thresholds) = (original.clauses.len(), &look.thresholds);
        // On a small formula even a thorough look takes no time that anyone would notice.
        let is_small = clauses <= thresholds.max_small_clauses;
        let look = &Look {
            depth: if is_small { look.depth.max(Depth::Thorough) } else { look.depth },
            ..*look
        };
        let trusts_sample = match look.depth {
            Depth::Asked => clauses > MAX_UNSAMPLED_CLAUSES,
            _ => thresholds.samples_for_loop,
        };
        if trusts_sample && !sample.suggests_loop {
            return Ok(Inference { sample, ..Inference::default() });
        }
        if trusts_sample && look.depth == Depth::Quick && !sample.is_promising() {
            return Ok(Inference { sample, is_unfinished: true, ..Inference::default() });
        }
        let census = Census::new(original);
        if !census.has_ternary_clauses && !census.may_hide_loop {
            return Ok(Inference::default());
        }
        let mut normalised = Normalised::new(original, is_frozen);
        let mut best = Inference::attempt(&normalised, look, stop)?;
        if look.depth == Depth::Quick {
            return Ok(Inference { sample, is_unfinished: !best.is_final(original), ..best });
        }
        for step in [Normalised::substitute, Normalised::simplify] {
            if !census.may_hide_loop || best.has_given_up || best.is_final(original) {
                break;
            }
            if step(&mut normalised, stop)? {
                let other = Inference::attempt(&normalised, look, stop)?;
                if other.is_better_than(&best) {
                    best = other;
                }
            }
        }
        Ok(Inference { sample, ..best })
    }

    fn attempt(normalised: &Normalised<'_>, look: &Look, stop: &Stop<'_>) -> Result<Self, Halt> {
        let problem = &*normalised.problem;
        let index = Index::new(problem, stop)?;
        let mut findings = recognise(problem, &normalised.is_meaningful, &index, look, stop)?;
        let has_given_up = findings.has_given_up;
        let partial_fraction = findings.partial_clauses as f64 / problem.clauses.len() as f64;
        // If propagation refutes the formula there are no facts, and the lack of them may explain
        // the near miss.
        let is_moot = index.is_refuted && !findings.near_misses.is_empty();
        let near_misses = std::mem::take(&mut findings.near_misses);
        let triangles = |miss: &NearMiss| miss.tally.present / miss.shape.clauses_per_triangle();
        let doubtful_triples = near_misses.iter().map(triangles).sum();
        let largest_miss = near_misses.into_iter().max_by_key(|miss| miss.tally.present);
        let replacement = if is_moot {
            Some(Replacement::refutation(problem))
        } else {
            Replacement::new(normalised, &index.into_facts(), findings, stop)?
        };
        Ok(Inference {
            merged: matches!(normalised.problem, Cow::Owned(_)).then(|| normalised.merged.clone()),
            replacement,
            near_miss: largest_miss.filter(|_| !is_moot),
            doubtful_triples,
            partial_fraction,
            has_given_up,
            ..Inference::default()
        })
    }

    fn graphs(&self) -> &[Inferred] {
        self.replacement.as_ref().map_or(&[], |replacement| &replacement.repair.graphs)
    }

    /// Whether normalising is unlikely to find more relations, or to leave more pairs unused.
    fn is_final(&self, original: &Problem) -> bool {
        let Some(problem) = self.problem() else { return false };
        let (all, kept) = (original.clauses.len(), problem.clauses.len());
        let pairs: usize = self.graphs().iter().map(|graph| graph.variables).sum();
        let possible_helpers = original.slots().saturating_sub(pairs);
        let is_settled = |graph: &Inferred| {
            2 * graph.used_variables().min(possible_helpers) <= graph.variables
                || kept > MAX_DEFINITIONS_PER_VARIABLE * graph.variables
        };
        kept <= all - (MIN_REPLACED_FRACTION * all as f64) as usize
            && self.notable_miss().is_none()
            && self.graphs().iter().all(is_settled)
    }

    /// Compares the triangles that were replaced, where a triangle of unused pairs counts double.
    /// If neither replaced anything, prefer the larger near miss, because its warning is more
    /// useful.
    fn is_better_than(&self, other: &Inference) -> bool {
        let worth = |graph: &Inferred| {
            graph.triangles as f64
                * (2.0 - graph.used_variables() as f64 / graph.variables.max(1) as f64)
        };
        let [own, others] = [self, other].map(|it| it.graphs().iter().map(worth).sum::<f64>());
        let nearness = |it: &Inference| it.near_miss.as_ref().map(|miss| miss.tally.present);
        own > MIN_GAIN_FACTOR * others
            || other.replacement.is_none()
                && (self.replacement.is_some() || nearness(self) > nearness(other))
    }

    /// The problem with relations in place of the replaced clauses, if anything was replaced.
    pub fn problem(&self) -> Option<&Problem> {
        self.replacement.as_ref().map(|replacement| &replacement.problem)
    }

    /// The [new problem](Inference::problem), and the repair of its models.
    pub fn into_parts(self) -> Option<(Problem, Repair)> {
        self.replacement.map(|Replacement { problem, repair }| (problem, repair))
    }

    /// The file's own literals for the pairs of each relation that was found.
    pub fn own_literals(&self) -> OwnLiterals<'_> {
        OwnLiterals::new(self.graphs())
    }

    /// Turns a model of the new problem and its relations into a model of the original.
    pub fn repair(&self, values: &mut [bool]) {
        if let Some(replacement) = &self.replacement {
            replacement.repair.apply(values);
        }
    }

    /// How many fewer clauses the new problem has than the `original`.
    pub fn replaced_clauses(&self, original: &Problem) -> u64 {
        let kept = self.problem().unwrap_or(original).clauses.len();
        original.clauses.len().saturating_sub(kept) as u64
    }

    pub fn details(&self, original: &Problem) -> [(&'static str, u64); 5] {
        let sum =
            |count: fn(&Inferred) -> usize| self.graphs().iter().map(count).sum::<usize>() as u64;
        [
            ("inferred_elements", sum(|graph| graph.universe.elements)),
            ("inferred_variables", sum(|graph| graph.variables)),
            ("inferred_unused_variables", sum(|graph| graph.variables - graph.used_variables())),
            ("inferred_clauses", self.replaced_clauses(original)),
            ("doubtful_triples", self.doubtful_triples),
        ]
    }
}
