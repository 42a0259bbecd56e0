//! What IPASIR keeps between calls, beside the solver: an open clause, assumptions and callbacks.

use std::collections::HashSet;
use std::ffi::{c_int, c_void};
use std::ptr;

use crate::{Budget, Error, Kind, Lit, Monitor, Relation, RelationId, Solver, Status};

/// In the order of the header's enumeration.
const KINDS: [Kind; 6] = [
    Kind::Equality,
    Kind::TotalOrder,
    Kind::PartialOrder,
    Kind::Acyclic,
    Kind::Preorder,
    Kind::WeakOrder,
];

pub type Terminate = extern "C" fn(data: *mut c_void) -> c_int;
pub type Learn = extern "C" fn(data: *mut c_void, clause: *mut i32);

/// What is wrong, and its fix.
pub struct Failure(pub String);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure(format!("{}; {}", error.message(), error.hint()))
    }
}

/// A C function and its first argument. That is kept as an address, since a monitor must be `Sync`.
/// The solver calls its monitor only from the caller's thread.
pub struct Callback<F> {
    function: F,
    data: usize,
}

impl<F> Callback<F> {
    pub fn new(function: Option<F>, data: *mut c_void) -> Option<Self> {
        Some(Callback { function: function?, data: data.expose_provenance() })
    }
}

#[derive(Default)]
struct Callbacks {
    terminate: Option<Callback<Terminate>>,
    learn: Option<Callback<Learn>>,
}

impl Monitor for Callbacks {
    fn should_stop(&self) -> bool {
        let Some(Callback { function, data }) = self.terminate else { return false };
        function(ptr::with_exposed_provenance_mut(data)) != 0
    }

    fn learned(&self, clause: &[Lit]) {
        let Some(Callback { function, data }) = self.learn else { return };
        let mut numbers: Vec<i32> = clause.iter().map(|lit| lit.to_dimacs()).chain([0]).collect();
        function(ptr::with_exposed_provenance_mut(data), numbers.as_mut_ptr());
    }
}

#[derive(Default)]
pub struct Session {
    solver: Solver,
    open_clause: Vec<Lit>,
    assumptions: Vec<Lit>,
    relations: Vec<RelationId>,
    callbacks: Callbacks,
    /// The core of the last search.
    failed: HashSet<Lit>,
}

#[inline]
fn literal(number: i32) -> Result<Lit, Failure> {
    const HIGHEST: u32 = Solver::MAX_VARIABLE;
    let lit = Lit::from_dimacs(number).filter(|_| number.unsigned_abs() <= HIGHEST);
    lit.ok_or_else(|| {
        Failure(format!("{number} is not a literal; number the variables from 1 to {HIGHEST}"))
    })
}

impl Session {
    #[inline]
    pub fn add(&mut self, literal_or_zero: i32) -> Result<(), Failure> {
        if literal_or_zero == 0 {
            self.solver.add_clause(&self.open_clause)?;
            self.open_clause.clear();
        } else {
            self.open_clause.push(literal(literal_or_zero)?);
        }
        Ok(())
    }

    pub fn assume(&mut self, number: i32) -> Result<(), Failure> {
        literal(number).map(|lit| self.assumptions.push(lit))
    }

    pub fn solve(&mut self) -> Result<c_int, Failure> {
        if !self.open_clause.is_empty() {
            return Err(Failure("a clause is still open; end it with 0 before you solve".into()));
        }
        let assumptions = std::mem::take(&mut self.assumptions);
        let status = self.solver.solve(&assumptions, Budget::default(), &self.callbacks)?;
        self.failed = self.solver.core().into_iter().flatten().copied().collect();
        Ok(match status {
            Status::Satisfiable => 10,
            Status::Unsatisfiable => 20,
            Status::Unknown => 0,
        })
    }

    /// Any number may be asked about, since a question must not spoil the solver.
    pub fn value(&self, number: i32) -> i32 {
        match Lit::from_dimacs(number).and_then(|lit| self.solver.value(lit)) {
            Some(true) => number,
            Some(false) => -number,
            None => 0,
        }
    }

    pub fn is_failed(&self, number: i32) -> bool {
        Lit::from_dimacs(number).is_some_and(|lit| self.failed.contains(&lit))
    }

    pub fn set_terminate(&mut self, terminate: Option<Callback<Terminate>>) {
        self.callbacks.terminate = terminate;
    }

    pub fn set_learn(&mut self, learn: Option<Callback<Learn>>, max_length: usize) {
        self.solver.report_learned(if learn.is_some() { max_length } else { 0 });
        self.callbacks.learn = learn;
    }

    pub fn add_relation(&mut self, kind: c_int) -> Result<i32, Failure> {
        let Some(&kind) = usize::try_from(kind).ok().and_then(|place| KINDS.get(place)) else {
            return Err(Failure(format!(
                "{kind} is not a kind of relation; use a constant from transpre.h"
            )));
        };
        self.relations.push(self.solver.add_relation(Relation::named("e", kind))?);
        Ok(self.relations.len() as i32 - 1)
    }

    fn relation(&self, number: i32) -> Result<RelationId, Failure> {
        let id = usize::try_from(number).ok().and_then(|place| self.relations.get(place));
        id.copied().ok_or_else(|| {
            Failure(format!("{number} is not a relation; use what transpre_add_relation returned"))
        })
    }

    pub fn relate(&mut self, relation: i32, a: u32, b: u32, number: i32) -> Result<(), Failure> {
        Ok(self.solver.relate(self.relation(relation)?, a, b, literal(number)?)?)
    }

    pub fn position(&self, relation: i32, element: u32) -> Result<Option<u32>, Failure> {
        Ok(self.solver.position(self.relation(relation)?, element).map(|position| position as u32))
    }
}
