//! Python's values to literals, and errors to exceptions that say what to fix.

use std::collections::TryReserveError;

use pyo3::exceptions::{
    PyMemoryError, PyNotImplementedError, PyOverflowError, PyRuntimeError, PyTypeError,
    PyValueError,
};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyList};

use crate::{Error, ErrorKind, Lit, Solver};

/// A long loop lets other threads and Ctrl-C in after so many clauses.
pub const BATCH: usize = 1 << 15;

impl From<Error> for PyErr {
    fn from(error: Error) -> PyErr {
        let message = format!("{}; {}", error.message(), error.hint());
        match error.kind() {
            ErrorKind::Answer | ErrorKind::Output => PyRuntimeError::new_err(message),
            ErrorKind::Memory => PyMemoryError::new_err(message),
            _ => PyValueError::new_err(message),
        }
    }
}

pub fn out_of_memory(_: TryReserveError) -> PyErr {
    PyMemoryError::new_err("out of memory; free some, or make the problem smaller")
}

pub fn breathe(py: Python<'_>) -> PyResult<()> {
    py.detach(|| ());
    py.check_signals()
}

/// An integer, or `None` if it is far too large. A `bool` is none: it is likely meant as a constant.
#[inline]
pub fn integer(value: &Bound<'_, PyAny>, role: &str) -> PyResult<Option<i128>> {
    let wrong = || PyTypeError::new_err(format!("{role} is an integer, not {value:?}"));
    match value.extract::<i64>() {
        Ok(0 | 1) if value.is_instance_of::<PyBool>() => Err(wrong()),
        Ok(number) => Ok(Some(number.into())),
        Err(error) if error.is_instance_of::<PyOverflowError>(value.py()) => {
            Ok(value.extract().ok())
        }
        Err(error) if error.is_instance_of::<PyTypeError>(value.py()) => Err(wrong()),
        Err(error) => Err(error),
    }
}

/// A literal whose variable is at most `highest`.
#[inline]
pub fn literal(value: &Bound<'_, PyAny>, highest: u32) -> PyResult<Lit> {
    let number =
        integer(value, "a literal")?.filter(|number| number.unsigned_abs() <= highest.into());
    number.and_then(|number| Lit::from_dimacs(number as i32)).ok_or_else(|| {
        PyValueError::new_err(match number {
            Some(_) => {
                "0 is not a literal; number the variables from 1, and end no clause with 0".into()
            }
            None => out_of_range(value, highest),
        })
    })
}

pub fn out_of_range(literal: impl std::fmt::Display, highest: u32) -> String {
    format!("the literal {literal} is out of range; number the variables from 1 to {highest}")
}

/// Appends the literals of any iterable, for a solver.
pub fn extend(lits: &mut Vec<Lit>, values: &Bound<'_, PyAny>) -> PyResult<()> {
    let mut push = |value: Bound<'_, PyAny>| {
        lits.try_reserve(1).map_err(out_of_memory)?;
        literal(&value, Solver::MAX_VARIABLE).map(|lit| lits.push(lit))
    };
    if let Ok(list) = values.cast_exact::<PyList>() {
        return list.iter().try_for_each(push);
    }
    let wrong =
        |_| PyTypeError::new_err(format!("expected literals, such as [1, -2], not {values:?}"));
    values.try_iter().map_err(wrong)?.try_for_each(|value| push(value?))
}

pub fn literals(values: Option<&Bound<'_, PyAny>>) -> PyResult<Vec<Lit>> {
    let mut lits = Vec::new();
    values.map_or(Ok(()), |values| extend(&mut lits, values)).map(|()| lits)
}

/// One for each of so many clauses. A float will do if it is whole, as in WCNF.
pub fn weights(values: Option<&Bound<'_, PyAny>>, count: usize) -> PyResult<Vec<u64>> {
    let Some(values) = values else { return Ok(vec![1; count]) };
    let weight = |value: Bound<'_, PyAny>| {
        let integer = value.py().get_type::<PyInt>().call1((&value,)).ok();
        let weight = integer
            .filter(|integer| integer.eq(&value).unwrap_or(false))
            .and_then(|integer| integer.extract().ok());
        let message =
            || format!("{value:?} is not a weight; scale all to whole numbers from 0 to 2**64 - 1");
        weight.ok_or_else(|| PyValueError::new_err(message()))
    };
    let weights: Vec<u64> =
        values.try_iter()?.map(|value| weight(value?)).collect::<PyResult<_>>()?;
    let message =
        format!("there are {} weights for {count} clauses; give one for each", weights.len());
    if weights.len() == count { Ok(weights) } else { Err(PyValueError::new_err(message)) }
}

/// At most `bound` of the literals are true. PySAT's bound may be negative.
pub struct AtMost {
    lits: Vec<Lit>,
    bound: Option<usize>,
}

impl AtMost {
    pub fn new(
        lits: &Bound<'_, PyAny>,
        bound: &Bound<'_, PyAny>,
        weights: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        if weights.map_or(Ok(0), |weights| weights.len())? > 0 {
            let message = "an at-most constraint has no weights here; encode it with pysat.pb";
            return Err(PyNotImplementedError::new_err(message));
        }
        let bound = usize::try_from(bound.extract::<i64>()?).ok();
        Ok(AtMost { lits: literals(Some(lits))?, bound })
    }

    pub fn add_to(&self, solver: &mut crate::Solver) -> Result<(), crate::Error> {
        match self.bound {
            Some(bound) => solver.add_at_most(&self.lits, bound),
            None => solver.add_clause(&[]),
        }
    }
}

/// Clauses, end to end, and the at-most constraints of a `CNFPlus`.
#[derive(Default)]
pub struct Formula {
    lits: Vec<Lit>,
    ends: Vec<usize>,
    pub at_mosts: Vec<AtMost>,
}

impl Formula {
    pub fn new(given: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (mut formula, mut clauses) = (Formula::default(), given.clone());
        if let Some(at_mosts) = given.getattr_opt("atmosts")? {
            clauses = given.getattr("clauses")?;
            for parts in at_mosts.try_iter()? {
                let parts = parts?;
                let weights = (parts.len()? > 2).then(|| parts.get_item(2)).transpose()?;
                let (lits, bound) = (parts.get_item(0)?, parts.get_item(1)?);
                formula.at_mosts.push(AtMost::new(&lits, &bound, weights.as_ref())?);
            }
        }
        for clause in clauses.try_iter()? {
            extend(&mut formula.lits, &clause?)?;
            formula.ends.try_reserve(1).map_err(out_of_memory)?;
            formula.ends.push(formula.lits.len());
            if formula.ends.len() % BATCH == 0 {
                breathe(clauses.py())?;
            }
        }
        Ok(formula)
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.lits[start..end])
    }
}

pub fn numbers(lits: impl IntoIterator<Item = Lit>) -> PyResult<Vec<i32>> {
    let (lits, mut numbers) = (lits.into_iter(), Vec::new());
    numbers.try_reserve_exact(lits.size_hint().0).map_err(out_of_memory)?;
    numbers.extend(lits.map(Lit::to_dimacs));
    Ok(numbers)
}

/// A flag, for which any object will do, as in PySAT.
#[derive(Clone, Copy)]
pub struct Flag(pub bool);

impl FromPyObject<'_, '_> for Flag {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        object.is_truthy().map(Flag)
    }
}
