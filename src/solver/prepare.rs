//! Brings the search up to date with the caller's clauses and relations, before each call.
//!
//! Every step can be stopped, and the next call goes on where it ended. A search that has got only
//! some of the clauses is still sound, but it must not run before the last step is done.

use std::sync::Arc;

use super::Solver;
use super::background::Background;
use super::split::{Split, Splitter};
use super::variables::NewVariables;
use crate::cdcl::Square;
use crate::encoding::RelationEncoding;
use crate::error::Result;
use crate::literal::{Clauses, Lit};
use crate::outcome::{Halt, Stop};

/// Relations with fewer pairs than this are split within a small part of a second.
const FEW_PAIRS: usize = if cfg!(test) { 200 } else { 10_000 };

/// How far the search is behind.
#[derive(Default)]
pub(super) struct Backlog {
    /// How many of the caller's clauses it has.
    loaded_clauses: usize,
    /// Whether any relation may have pairs that it lacks.
    pub has_pairs: bool,
    splitting: Option<Background<Result<Splits>>>,
    importing: Option<Splits>,
    /// Whether the subtour cuts, and the graphs of the theories, are older than the last split.
    pub are_tours_stale: bool,
    pub are_graphs_stale: bool,
}

/// The splits of the relations that were due together.
struct Splits {
    clauses: Clauses,
    imported_clauses: usize,
    /// With the place of the relation, for those that have not been imported yet.
    splits: std::vec::IntoIter<(usize, Split)>,
    new_variables: NewVariables,
}

impl Solver {
    pub(crate) fn prepare(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        self.load_clauses(stop)?;
        while self.backlog.has_pairs {
            self.finish_splitting(stop)?;
            if !self.start_splitting(None) {
                self.enforce_pairs(stop)?;
                self.backlog.has_pairs = false;
            }
        }
        Ok(())
    }

    pub(super) fn load_clauses(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        while self.backlog.loaded_clauses < self.clauses.len() {
            self.check_memory()?;
            if !self.withhold(self.backlog.loaded_clauses) {
                self.load_clause(self.backlog.loaded_clauses);
            }
            self.backlog.loaded_clauses += 1;
            stop.check_after(self.backlog.loaded_clauses)?;
        }
        Ok(())
    }

    pub(super) fn load_clause(&mut self, number: usize) {
        let own =
            self.clauses[number].iter().map(|&lit| self.variables.import(lit, &mut self.search));
        self.scratch.extend(own);
        self.search.add_clause(&mut self.scratch);
    }

    /// Starts to split the relations that are due, and says whether any is. A proof needs them split
    /// along the `sparse` encoding of each.
    pub(super) fn start_splitting(&mut self, sparse: Option<Vec<RelationEncoding>>) -> bool {
        let (mut encodings, mut due, mut pairs) = (sparse.into_iter().flatten(), Vec::new(), 0);
        for (place, enforced) in self.relations.iter().enumerate() {
            let encoding = encodings.next();
            if enforced.should_split() {
                pairs += enforced.relation.edges().len();
                due.push((place, Arc::clone(&enforced.relation), encoding));
            }
        }
        if due.is_empty() {
            return false;
        }
        let (highest, options) = (self.variables.highest(), self.options.clone());
        let split_all = move || {
            let (mut splitter, mut splits) = (Splitter::new(highest, &options), Vec::new());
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
        self.backlog.splitting = Some(Background::start(pairs >= FEW_PAIRS, split_all));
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
        (self.backlog.are_tours_stale, self.backlog.are_graphs_stale) = (true, true);
        while all.imported_clauses < all.clauses.len() {
            self.check_memory()?;
            self.add_encoded(&all.clauses[all.imported_clauses], &mut all.new_variables);
            all.imported_clauses += 1;
            stop.check_after(all.imported_clauses)?;
        }
        for (place, split) in &mut all.splits {
            let split = self.import_split(split, &mut all.new_variables);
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

    /// Puts a split into the search's variables, and chooses their first values.
    fn import_split(&mut self, mut split: Split, new_variables: &mut NewVariables) -> Split {
        let Solver { variables, search, .. } = self;
        for edge in &mut split.kernel {
            edge.lit = new_variables.import(edge.lit, variables, search);
            // An edge that is false asks for nothing more.
            search.prefer(!edge.lit);
        }
        if let Some(Square { size, lits }) = &mut split.square {
            lits.iter_mut().for_each(|lit| *lit = new_variables.import(*lit, variables, search));
            // At first the elements come as they are numbered.
            let rising = lits.chunks(*size).enumerate().flat_map(|(a, row)| &row[a + 1..]);
            rising.for_each(|&lit| search.prefer(lit));
        }
        split
    }
}
