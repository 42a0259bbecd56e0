//! The CDCL search, together with a problem's variables and relations. The commands, least costs,
//! minimal cores and the public [`Solver`](crate::Solver) are all built on this. Whichever of them
//! holds the backend is its *caller*.
//!
//! Each relation is *split* (see `split`): its sparse parts become transitivity clauses, and its
//! dense *kernel* goes to a theory of the search. The backend keeps a copy of the caller's clauses
//! and relations, and verifies each model against that copy before the caller sees it.
//!
//! A [`Backend`] collects clauses and relations. To search, the caller turns it into a [`Prepared`]
//! one, whose search has been given all of them. The search pauses often: for a stop, for a walk
//! that proposes phases (`rephase`), or for a look for a triple loop (`loops`).

mod at_most;
mod background;
mod decide;
mod enforce;
mod from_problem;
pub(crate) mod groups;
#[cfg(any(test, fuzzing))]
mod hooks;
mod kernel;
mod loops;
mod prepare;
mod probe;
mod rephase;
mod selectors;
mod split;
mod totalizer;
mod tours;
mod variables;
mod verify;

use std::sync::Arc;

pub(crate) use at_most::{AtMost, Encoded};
pub(crate) use decide::no_model;
pub(crate) use prepare::Prepared;
pub(crate) use probe::Probe;
pub(crate) use selectors::Selector;
pub(crate) use totalizer::Totalizer;
pub(crate) use variables::{NewVariables, Variables};

use crate::base::error::{Error, Result};
use crate::base::literal::{Clauses, Lit, Var};
use crate::base::options::Options;
use crate::formula::relation::Relation;
use crate::read::input::limits;
use crate::search::cdcl::Search;
use enforce::Enforced;
use loops::Loops;
use prepare::Backlog;
use tours::Tours;
use verify::Verifier;

pub(crate) struct Backend {
    search: Search,
    variables: Variables,
    options: Options,
    clauses: Clauses,
    at_mosts: Vec<AtMost>,
    relations: Vec<Enforced>,
    assumptions: Vec<Lit>,
    backlog: Backlog,
    loops: Loops,
    /// Checks each model, and holds the last one.
    verifier: Verifier,
    /// For the subtour cuts: the clauses that give an element a successor or a predecessor, in the
    /// search's variables.
    tours: Tours,
    /// Whether a proof is written that cannot derive those cuts.
    forgoes_cuts: bool,
    /// Whether the caller has set phases, which the walk must not replace.
    has_callers_phases: bool,
    /// The rounds of the walk that have brought no progress.
    fruitless_walks: u32,
    scratch: Vec<Lit>,
}

impl Backend {
    pub fn new(options: Options) -> Self {
        let mut search = Search::new();
        search.thresholds = options.thresholds;
        Backend {
            search,
            variables: Variables::new(),
            options,
            clauses: Clauses::default(),
            at_mosts: Vec::new(),
            relations: Vec::new(),
            assumptions: Vec::new(),
            backlog: Backlog::default(),
            loops: Loops::default(),
            verifier: Verifier::default(),
            tours: Tours::default(),
            forgoes_cuts: false,
            has_callers_phases: false,
            fruitless_walks: 0,
            scratch: Vec::new(),
        }
    }

    /// Declares these variables and all lower ones, so that every later model has values for them.
    pub fn declare(&mut self, variables: impl IntoIterator<Item = Var>) -> Result<()> {
        let mut highest = Var::default();
        for var in variables {
            highest = highest.max(var);
            self.loops.note_use(var);
        }
        limits::check_model(highest.0)?;
        self.variables.declare(highest).map_err(Error::out_of_memory)
    }

    /// Adds a clause. On error the backend is unchanged.
    pub fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        self.clauses.try_reserve(clause.len()).map_err(Error::out_of_memory)?;
        self.declare(clause.iter().map(|lit| lit.var()))?;
        self.clauses.push(clause);
        Ok(())
    }

    /// Gives the search a clause that need not be verified, such as a lemma or the definition of a
    /// new variable.
    pub fn add_implied(&mut self, clause: &[Lit]) {
        let own = clause.iter().map(|&lit| self.variables.import(lit, &mut self.search));
        self.scratch.extend(own);
        self.search.add_clause(&mut self.scratch);
    }

    /// Adds a relation, and returns its index.
    pub fn add_relation(&mut self, relation: Relation) -> Result<usize> {
        self.declare(relation.used_variables())?;
        Ok(self.push_relation(relation, false))
    }

    fn push_relation(&mut self, relation: Relation, is_inferred: bool) -> usize {
        self.relations.push(Enforced::new(relation, is_inferred));
        self.note_growth(self.relations.len() - 1);
        self.relations.len() - 1
    }

    /// Gives access to a relation in order to add pairs. Their variables must already be declared.
    pub fn relation_mut(&mut self, place: usize) -> &mut Relation {
        self.note_growth(place);
        Arc::make_mut(&mut self.relations[place].relation)
    }

    fn note_growth(&mut self, place: usize) {
        self.backlog.grown.insert(place);
        self.verifier.note_growth(place);
    }

    pub fn relation(&self, place: usize) -> &Relation {
        &self.relations[place].relation
    }

    pub fn relations(&self) -> impl ExactSizeIterator<Item = &Relation> {
        self.relations.iter().map(|enforced| &*enforced.relation)
    }

    /// The indices of the relations that the caller has added, as opposed to inferred ones.
    pub fn callers_relations(&self) -> impl Iterator<Item = usize> {
        (0..self.relations.len()).filter(|&place| !self.relations[place].is_inferred)
    }

    pub fn clauses(&self) -> &Clauses {
        &self.clauses
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The highest variable so far.
    pub fn variables(&self) -> u32 {
        self.variables.highest()
    }

    /// Sets the saved phases of these literals. A theory may overrule a phase that would conflict.
    pub fn suggest(&mut self, lits: impl IntoIterator<Item = Lit>) {
        for lit in lits {
            let lit = self.variables.import(lit, &mut self.search);
            self.search.prefer(lit);
        }
    }

    /// Makes the next decision on the variable choose `lit`. If it `is_hard`, so does every later
    /// decision.
    pub fn insist(&mut self, lit: Lit, is_hard: bool) {
        self.has_callers_phases = true;
        let own = self.variables.import(lit, &mut self.search);
        if is_hard { self.search.set_hard_phase(own) } else { self.search.insist(own) }
    }

    pub fn has_hard_phases(&self) -> bool {
        self.search.has_hard_phases()
    }

    /// Reports the learned clauses of at most this length to the monitor.
    pub fn report_learned(&mut self, max_length: usize) {
        self.search.max_exported_length = max_length;
    }

    /// Whether the clause arena has overflowed, so that no search is possible.
    pub fn is_full(&self) -> bool {
        self.search.is_full()
    }

    pub fn work(&self) -> u64 {
        self.search.work()
    }

    pub fn conflicts(&self) -> u64 {
        self.search.conflicts()
    }

    /// The counts of all searches together, named as in the JSON statistics.
    pub fn counts(&self) -> Vec<(&'static str, u64)> {
        let mut counts = self.search.details();
        counts.push(("loop_clauses", self.loops.replaced_clauses as u64));
        counts
    }
}
