//! What a Python solver holds until it is deleted, and how a long call waits.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::relation::{Elements, Relation};
use crate::{Kind, Lit, Monitor, RelationId, Status};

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
    pub status: Option<bool>,
    /// The conflicts that each limited call may have.
    pub budget: Option<u64>,
    /// The processor's seconds in the last call and in all, if they are wanted.
    pub times: Option<[f64; 2]>,
}

impl Session {
    /// The place of a relation, which is added if it is new.
    pub fn hold(&mut self, relation: &Bound<'_, Relation>) -> PyResult<usize> {
        if let Some(at) = self.relations.iter().position(|it| it.source.is(relation)) {
            return Ok(at);
        }
        let source = relation.try_borrow()?;
        check_range(&source.pairs)?;
        let id = self.solver.add_relation(crate::Relation::named("e", source.kind))?;
        let elements = Elements::new(relation.py());
        self.relations.push(Held { source: relation.clone().unbind(), id, elements, taken: 0 });
        self.catch_up(relation.py()).map(|()| self.relations.len() - 1)
    }

    /// Takes the pairs that the objects have got since the last call.
    pub fn catch_up(&mut self, py: Python<'_>) -> PyResult<()> {
        for held in &mut self.relations {
            let source = held.source.try_borrow(py)?;
            for &(ends, lit) in &source.pairs[held.taken..] {
                let [a, b] =
                    ends.map(|end| held.elements.number(source.elements.objects[end].bind(py)));
                self.solver.relate(held.id, a?, b?, lit)?;
                held.taken += 1;
            }
        }
        Ok(())
    }

    pub fn relate(&mut self, at: usize, [a, b]: [&Bound<'_, PyAny>; 2], lit: Lit) -> PyResult<()> {
        let Held { id, elements, .. } = &mut self.relations[at];
        Ok(self.solver.relate(*id, elements.number(a)?, elements.number(b)?, lit)?)
    }

    /// The classes of an equality, or else one list with the order.
    pub fn describe(
        &self,
        relation: &Bound<'_, Relation>,
        wants_classes: bool,
    ) -> PyResult<Option<Vec<Vec<Py<PyAny>>>>> {
        let held = self.relations.iter().find(|it| it.source.is(relation));
        let held = held.ok_or_else(|| {
            PyValueError::new_err("the solver lacks this relation; call add_relation first")
        })?;
        let lists = match (relation.try_borrow()?.kind == Kind::Equality, wants_classes) {
            (true, true) => self.solver.classes(held.id),
            (false, false) => self.solver.order(held.id).map(|order| vec![order]),
            (true, false) => {
                return Err(PyValueError::new_err("an equality has no order; call classes"));
            }
            (false, true) => {
                return Err(PyValueError::new_err("only an equality has classes; call order"));
            }
        };
        let object = |name: &String| {
            held.elements.objects[name.parse::<usize>().expect("it is a number")]
                .clone_ref(relation.py())
        };
        Ok(lists.map(|lists| lists.iter().map(|list| list.iter().map(object).collect()).collect()))
    }

    /// Runs a search without the interpreter's lock, until Ctrl-C or until it `is_interrupted`.
    pub fn run(
        &mut self,
        py: Python<'_>,
        is_interrupted: impl Fn() -> bool + Sync,
        search: impl FnOnce(&mut crate::Solver, &dyn Monitor) -> Result<Status, crate::Error> + Send,
    ) -> PyResult<()> {
        self.catch_up(py)?;
        let clock = || py.import("time")?.call_method0("process_time")?.extract::<f64>();
        let start = self.times.map(|_| clock()).transpose()?;
        let watch = Watch { is_interrupted, state: Mutex::new((Instant::now(), None)) };
        let solver = &mut self.solver;
        let result = py.detach(|| search(solver, &watch));
        let status = result.as_ref().ok().filter(|&&it| it != Status::Unknown);
        self.status = status.map(|&it| it == Status::Satisfiable);
        if let Some((start, [last, all])) = start.zip(self.times.as_mut()) {
            *last = clock()? - start;
            *all += *last;
        }
        let signal = watch.state.into_inner().ok().and_then(|it| it.1);
        result?;
        signal.map_or(Ok(()), Err)
    }
}

fn check_range(pairs: &[([usize; 2], Lit)]) -> PyResult<()> {
    let highest = crate::Solver::MAX_VARIABLE;
    pairs.iter().find(|it| it.1.to_dimacs().unsigned_abs() > highest).map_or(Ok(()), |(_, lit)| {
        Err(PyValueError::new_err(format!(
            "the literal {lit} is out of range; number the variables from 1 to {highest}"
        )))
    })
}

struct Watch<F> {
    is_interrupted: F,
    /// When the handlers of signals last had their turn, and what one of them raised.
    state: Mutex<(Instant, Option<PyErr>)>,
}

impl<F: Fn() -> bool + Sync> Monitor for Watch<F> {
    fn should_stop(&self) -> bool {
        let (last, raised) = &mut *self.state.lock().expect("only the search has it");
        if raised.is_none() && last.elapsed() >= POLL {
            *raised = Python::try_attach(|py| py.check_signals()).and_then(Result::err);
            *last = Instant::now();
        }
        raised.is_some() || (self.is_interrupted)()
    }
}
