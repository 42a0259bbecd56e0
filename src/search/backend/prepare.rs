//! Gives the search the clauses and relations that the caller has added since the last call.
//!
//! Every step can be stopped, and the next call continues where the last one ended. The search must
//! not run before all steps are done, so only `prepare` returns the type that can run it.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use super::Backend;
use super::at_most::Loading;
use super::background::Background;
use super::split::{Split, Splitter};
use super::variables::NewVariables;
use crate::base::error::Result;
use crate::base::literal::{Clauses, Lit};
use crate::base::outcome::{Halt, Stop};
use crate::encode::encoding::RelationEncoding;
use crate::formula::relation::{Edge, Square};

/// What the search has not been given yet.
#[derive(Default)]
pub(super) struct Backlog {
    /// How many of the caller's clauses the search has.
    loaded_clauses: usize,
    /// How many of the caller's first clauses the `substitutes` stand in for.
    substituted_clauses: usize,
    substitutes: Clauses,
    /// How many of the substitutes the search has.
    loaded_substitutes: usize,
    /// The numbers of later clauses that must be skipped, in rising order.
    pub withheld: VecDeque<usize>,
    /// How many of the at-most constraints the search has in full, and the one after those.
    pub loaded_at_mosts: usize,
    pub loading: Option<Loading>,
    /// The indices of the relations that may have new pairs.
    pub grown: BTreeSet<usize>,
    splitting: Option<Background<Result<Splits>>>,
    importing: Option<Splits>,
    /// The pairs that the theories had when they were last rebuilt, and the pairs that were split
    /// or completed since then.
    pub built_pairs: usize,
    pub changed_pairs: usize,
    /// Whether the subtour cuts are older than the last split.
    pub are_tours_stale: bool,
}

impl Backlog {
    /// Lets the search have the `substitutes` in place of the caller's first `count` clauses.
    pub fn substitute(&mut self, substitutes: Clauses, count: usize) {
        (self.substitutes, self.substituted_clauses) = (substitutes, count);
        self.loaded_clauses = count;
    }

    /// The clauses that the search gets for the `callers`.
    pub fn given<'a>(&'a self, callers: &'a Clauses) -> impl Iterator<Item = &'a [Lit]> + Clone {
        let later = (self.substituted_clauses..callers.len()).map(|number| &callers[number]);
        self.substitutes.iter().chain(later)
    }
}

/// The splits of the relations that were due together.
struct Splits {
    clauses: Clauses,
    imported_clauses: usize,
    /// The splits that have not been imported yet, each with the index of its relation.
    splits: std::vec::IntoIter<(usize, Split)>,
    new_variables: NewVariables,
}

/// A backend whose search has all clauses and relations, and so can run. Nothing can be added to
/// the backend while this exists.
pub(crate) struct Prepared<'a>(pub(super) &'a mut Backend);

impl Backend {
    /// Brings the search up to date. That takes constant time if nothing has been added.
    pub(crate) fn prepare(&mut self, stop: &Stop<'_>) -> Result<Prepared<'_>, Halt> {
        self.load_clauses(stop)?;
        self.load_at_mosts(stop)?;
        while !self.backlog.grown.is_empty() {
            self.finish_splitting(stop)?;
            if !self.start_splitting(None) {
                self.enforce_pairs(stop)?;
            }
        }
        Ok(Prepared(self))
    }

    pub(super) fn load_clauses(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        while self.backlog.loaded_substitutes < self.backlog.substitutes.len() {
            self.check_memory(stop)?;
            let clause = self.backlog.substitutes[self.backlog.loaded_substitutes].iter();
            self.scratch.extend(clause.map(|&lit| self.variables.import(lit, &mut self.search)));
            self.search.add_clause(&mut self.scratch);
            self.backlog.loaded_substitutes += 1;
            stop.step()?;
        }
        while self.backlog.loaded_clauses < self.clauses.len() {
            self.check_memory(stop)?;
            let number = self.backlog.loaded_clauses;
            if self.backlog.withheld.front() == Some(&number) {
                self.backlog.withheld.pop_front();
            } else {
                self.load_clause(number, None);
            }
            self.backlog.loaded_clauses += 1;
            stop.step()?;
        }
        Ok(())
    }

    /// Starts to split the relations that are due, and returns whether there are any. For a proof,
    /// the `sparse` encoding of each relation gives the elimination order.
    pub(super) fn start_splitting(&mut self, sparse: Option<Vec<RelationEncoding>>) -> bool {
        let mut encodings: Vec<_> = sparse.into_iter().flatten().map(Some).collect();
        let (mut due, mut pairs) = (Vec::new(), 0);
        for &place in &self.backlog.grown {
            let enforced = &mut self.relations[place];
            let is_fact = |lit: Lit| {
                self.variables.own(lit).is_some_and(|own| self.search.is_fact(own.var()))
            };
            if enforced.claim_split(is_fact) {
                pairs += enforced.relation.edges().len();
                let encoding = encodings.get_mut(place).and_then(Option::take);
                due.push((place, Arc::clone(&enforced.relation), encoding));
            }
        }
        if due.is_empty() {
            return false;
        }
        let highest = self.variables.highest();
        let mut splitter = Splitter::new(highest, self.options.thresholds);
        let split_all = move || {
            let mut splits = Vec::new();
            for (place, relation, encoding) in due {
                splits.push((place, splitter.split(&relation, encoding)?));
            }
            Ok(Splits {
                clauses: splitter.clauses,
                imported_clauses: 0,
                splits: splits.into_iter(),
                new_variables: NewVariables::after(highest),
            })
        };
        self.backlog.splitting = Some(Background::start(
            pairs >= self.options.thresholds.min_background_pairs,
            split_all,
        ));
        true
    }

    fn finish_splitting(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        if let Some(splitting) = &mut self.backlog.splitting {
            let splits = splitting.wait(stop)?;
            self.backlog.splitting = None;
            self.backlog.importing = Some(splits?);
        }
        let Some(mut splits) = self.backlog.importing.take() else { return Ok(()) };
        let imported = self.import_splits(&mut splits, stop);
        if imported.is_err() {
            self.backlog.importing = Some(splits);
        }
        imported
    }

    fn import_splits(&mut self, all: &mut Splits, stop: &Stop<'_>) -> Result<(), Halt> {
        self.backlog.are_tours_stale = true;
        while all.imported_clauses < all.clauses.len() {
            self.check_memory(stop)?;
            self.add_encoded(&all.clauses[all.imported_clauses], &mut all.new_variables);
            all.imported_clauses += 1;
            stop.step()?;
        }
        for (place, split) in &mut all.splits {
            let split = self.import_split(split, &mut all.new_variables);
            self.backlog.changed_pairs += split.edges;
            let given = self.relations[place]
                .relation
                .edges()
                .filter_map(|edge| self.variables.own(edge.lit));
            for lit in given.chain(split.fill.iter().map(|edge| edge.lit)) {
                self.search.note_pair(lit.var());
            }
            self.relations[place].take_split(split);
            stop.check()?;
        }
        Ok(())
    }

    /// Gives the search a clause of an encoding.
    pub(super) fn add_encoded(&mut self, clause: &[Lit], new_variables: &mut NewVariables) {
        let import = |&lit: &Lit| new_variables.import(lit, &mut self.variables, &mut self.search);
        self.scratch.extend(clause.iter().map(import));
        self.search.add_clause(&mut self.scratch);
    }

    /// Translates a split into the search's variables, and sets their initial phases.
    fn import_split(&mut self, mut split: Split, new_variables: &mut NewVariables) -> Split {
        let Backend { variables, search, .. } = self;
        for (edge, _) in &mut split.kernel {
            edge.lit = new_variables.import(edge.lit, variables, search);
            // A false edge cannot close a cycle, so false is the safer phase.
            search.prefer(!edge.lit);
        }
        if let Some(Square { size, lits, .. }) = &mut split.square {
            for lit in lits.iter_mut() {
                *lit = new_variables.import(*lit, variables, search);
            }
            // The initial phases put the elements in the order of their numbers.
            for (cell, &lit) in lits.iter().enumerate().filter(|(_, lit)| !lit.is_constant()) {
                search.prefer(if cell / *size < cell % *size { lit } else { !lit });
            }
        }
        // Some fill edges are in no clause, and the search does not have those.
        let known = |edge: Edge| Some(Edge { lit: new_variables.own(edge.lit)?, ..edge });
        split.fill = split.fill.into_iter().filter_map(known).collect();
        split
    }
}
