//! What `Solver.enum_models` returns.

use std::collections::HashSet;

use pyo3::exceptions::{PyInterruptedError, PyValueError};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use super::Solver;
use crate::Lit;
use crate::python::convert::numbers;
use crate::python::session::Session;

/// The models that a solver has left.
#[pyclass(module = "transpre", frozen)]
pub struct Models {
    solver: Py<Solver>,
    assumptions: Vec<Lit>,
    /// Empty for all variables.
    projection: Vec<Lit>,
}

impl Models {
    pub fn new(solver: Py<Solver>, assumptions: Vec<Lit>, projection: Vec<Lit>) -> PyResult<Self> {
        let mut seen = HashSet::new();
        if let Some(lit) = projection.iter().find(|&&lit| lit.to_dimacs() < 0 || !seen.insert(lit))
        {
            let message = format!("the projection has {lit}; list positive variables, each once");
            return Err(PyValueError::new_err(message));
        }
        Ok(Models { solver, assumptions, projection })
    }

    /// The true literal of each variable of the projection.
    fn project(&self, solver: &crate::Solver) -> PyResult<Vec<Lit>> {
        let true_literal = |&lit: &Lit| match solver.value(lit) {
            Some(true) => Ok(lit),
            Some(false) => Ok(!lit),
            None => Err(PyValueError::new_err(format!(
                "the projection has {lit}, but the highest variable is {}; add its clauses first",
                solver.variables()
            ))),
        };
        self.projection.iter().map(true_literal).collect()
    }
}

#[pymethods]
impl Models {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.solver)
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Vec<i32>>> {
        py.check_signals()?;
        let has_model =
            self.solver.get().search(py, &self.assumptions, false)?.ok_or_else(|| {
                PyInterruptedError::new_err(
                    "the solver was interrupted, so some models may be missing",
                )
            })?;
        if !has_model {
            return Ok(None);
        }
        self.solver.get().with(|Session { solver, .. }| {
            let model = if self.projection.is_empty() {
                solver.model().into_iter().flatten().collect()
            } else {
                self.project(solver)?
            };
            solver.add_clause(&model.iter().map(|&lit| !lit).collect::<Vec<_>>())?;
            numbers(model).map(Some)
        })
    }
}
