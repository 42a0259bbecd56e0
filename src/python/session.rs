//! What a Python solver holds until it is deleted, and how a long call waits.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use super::convert::{BATCH, breathe, out_of_range};
use super::relation::{Elements, Inbox, Relation};
use crate::{Budget, Kind, Lit, Monitor, RelationId, Status};

/// The time between two looks for Ctrl-C, each of which may have to wait for the interpreter.
const POLL: Duration = Duration::from_millis(50);

/// A relation as one solver has it: with the pairs of the Python object, and more of its own.
struct Held {
    source: Py<Relation>,
    id: RelationId,
    elements: Elements,
    /// How many of the object's pairs the solver has.
    taken: usize,
}

#[derive(Default)]
pub struct Session {
    pub solver: crate::Solver,
    relations: Vec<Held>,
    /// By the address of the object, which `relations` keeps alive.
    places: HashMap<usize, usize>,
    inbox: Arc<Inbox>,
    pub status: Option<bool>,
    /// Of each limited call.
    pub budget: Budget,
    /// They are kept only if they are wanted.
    pub times: Option<Times>,
}

/// The processor's seconds.
#[derive(Clone, Copy, Default)]
pub struct Times {
    pub last_call: f64,
    pub total: f64,
}

impl Session {
    /// The place of a relation, which is added if it is new.
    pub fn hold(&mut self, relation: &Bound<'_, Relation>) -> PyResult<usize> {
        if let Some(&place) = self.places.get(&relation.as_ptr().addr()) {
            return Ok(place);
        }
        let (source, place) = (relation.try_borrow()?, self.relations.len());
        check_range(&source.pairs)?;
        let id = self.solver.add_relation(crate::Relation::named("e", source.kind))?;
        let elements = Elements::new(relation.py());
        self.relations.push(Held { source: relation.clone().unbind(), id, elements, taken: 0 });
        self.places.insert(relation.as_ptr().addr(), place);
        source.subscribe(&self.inbox, place);
        self.inbox.push(place);
        self.catch_up(relation.py(), &|| false).map(|_| place)
    }

    /// Takes the pairs that the objects have got since the last call, and says whether it has them all:
    /// it stops early if it `is_interrupted`.
    pub fn catch_up(
        &mut self,
        py: Python<'_>,
        is_interrupted: &dyn Fn() -> bool,
    ) -> PyResult<bool> {
        let mut count = 0;
        while let Some(place) = self.inbox.pop() {
            match self.take_pairs(py, place) {
                Ok(taken) if taken < BATCH => count += taken,
                unfinished => {
                    self.inbox.push(place);
                    count += unfinished?;
                }
            }
            if count >= BATCH {
                count = 0;
                breathe(py)?;
                if is_interrupted() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Takes a batch of a relation's new pairs, and returns how many they were.
    fn take_pairs(&mut self, py: Python<'_>, place: usize) -> PyResult<usize> {
        let Held { source, id, elements, taken } = &mut self.relations[place];
        let source = source.try_borrow(py)?;
        let batch = &source.pairs[*taken..source.pairs.len().min(*taken + BATCH)];
        for &(ends, lit) in batch {
            let [a, b] = ends.map(|end| elements.number(source.elements.objects[end].bind(py)));
            self.solver.relate(*id, a?, b?, lit)?;
            *taken += 1;
        }
        Ok(batch.len())
    }

    /// Shows the garbage collector what it refers to.
    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        for held in &self.relations {
            visit.call(&held.source)?;
            held.elements.traverse(visit)?;
        }
        Ok(())
    }

    pub fn relate(&mut self, at: usize, [a, b]: [&Bound<'_, PyAny>; 2], lit: Lit) -> PyResult<()> {
        let Held { id, elements, .. } = &mut self.relations[at];
        Ok(self.solver.relate(*id, elements.number(a)?, elements.number(b)?, lit)?)
    }

    /// The last model, unless a clause has refuted the formula since.
    pub fn model(&self) -> Option<impl ExactSizeIterator<Item = Lit>> {
        self.solver.model().filter(|_| self.status != Some(false))
    }

    /// The classes, or else one list with the order.
    pub fn describe(
        &self,
        relation: &Bound<'_, Relation>,
        wants_classes: bool,
    ) -> PyResult<Option<Vec<Vec<Py<PyAny>>>>> {
        let held = self.places.get(&relation.as_ptr().addr()).map(|&place| &self.relations[place]);
        let held = held.ok_or_else(|| {
            PyValueError::new_err("the solver lacks this relation; call add_relation first")
        })?;
        let kind = relation.try_borrow()?.kind;
        if wants_classes && !kind.is_reflexive() {
            return Err(PyValueError::new_err(
                "only an equality or an order with ties has classes; call order",
            ));
        }
        if !wants_classes && kind == Kind::Equality {
            return Err(PyValueError::new_err("an equality has no order; call classes"));
        }
        if self.model().is_none() {
            return Ok(None);
        }
        let mut classes: Vec<Vec<Py<PyAny>>> = Vec::new();
        for (number, object) in held.elements.objects.iter().enumerate() {
            if let Some(position) = self.solver.position(held.id, number) {
                classes.resize_with(classes.len().max(position + 1), Vec::new);
                classes[position].push(object.clone_ref(relation.py()));
            }
        }
        Ok(Some(if wants_classes {
            classes
        } else {
            vec![classes.into_iter().flatten().collect()]
        }))
    }

    /// Runs a search without the interpreter's lock, until Ctrl-C or until it `is_interrupted`.
    pub fn run(
        &mut self,
        py: Python<'_>,
        is_interrupted: impl Fn() -> bool + Sync,
        search: impl FnOnce(&mut crate::Solver, &Watch<'_>) -> Result<Status, crate::Error> + Send,
    ) -> PyResult<()> {
        // If it is interrupted, pairs are missing, and the search must end before it starts.
        let has_all_pairs = self.catch_up(py, &is_interrupted)?;
        let is_interrupted = || !has_all_pairs || is_interrupted();
        let clock = || py.import("time")?.call_method0("process_time")?.extract::<f64>();
        let start = self.times.map(|_| clock()).transpose()?;
        let watch =
            Watch { is_interrupted: &is_interrupted, state: Mutex::new((Instant::now(), None)) };
        let solver = &mut self.solver;
        let result = py.detach(|| search(solver, &watch));
        let status = result.as_ref().ok().filter(|&&status| status != Status::Unknown);
        self.status = status.map(|&status| status == Status::Satisfiable);
        if let Some((start, times)) = start.zip(self.times.as_mut()) {
            times.last_call = clock()? - start;
            times.total += times.last_call;
        }
        let signal = watch.state.into_inner().ok().and_then(|(_, signal)| signal);
        result?;
        signal.map_or(Ok(()), Err)
    }
}

fn check_range(pairs: &[([usize; 2], Lit)]) -> PyResult<()> {
    let highest = crate::Solver::MAX_VARIABLE;
    pairs
        .iter()
        .find(|(_, lit)| lit.to_dimacs().unsigned_abs() > highest)
        .map_or(Ok(()), |(_, lit)| Err(PyValueError::new_err(out_of_range(lit, highest))))
}

pub struct Watch<'a> {
    is_interrupted: &'a (dyn Fn() -> bool + Sync),
    /// When the handlers of signals last had their turn, and what one of them or a callback raised.
    state: Mutex<(Instant, Option<PyErr>)>,
}

impl Watch<'_> {
    /// Takes the interpreter's lock for a `callback`. An exception ends the search.
    pub fn call_python<T>(&self, callback: impl FnOnce(Python<'_>) -> PyResult<T>) {
        let (_, raised) = &mut *self.state.lock().expect("only the search has it");
        if raised.is_none() {
            *raised = Python::try_attach(|py| callback(py).err()).flatten();
        }
    }
}

impl Monitor for Watch<'_> {
    fn should_stop(&self) -> bool {
        let (last, raised) = &mut *self.state.lock().expect("only the search has it");
        if raised.is_none() && last.elapsed() >= POLL {
            *raised = Python::try_attach(|py| py.check_signals()).and_then(Result::err);
            *last = Instant::now();
        }
        raised.is_some() || (self.is_interrupted)()
    }
}
