//! `transpre.encode`

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::convert::{BATCH, breathe, integer};
use super::relation::Relation;
use crate::{Encoding, ErrorKind, Lit, Method, Options};

const POLL: Duration = Duration::from_millis(20);
/// Planning for so few takes less time than starting a thread.
const FEW_VARIABLES: u32 = 50;

/// The clauses that enforce a relation, for any solver.
///
/// >>> same = Relation("equality")
/// >>> for literal, (a, b) in enumerate(["ab", "bc", "cd", "da"], 1):
/// ...     same.add(a, b, literal)
/// >>> encode(same, top_id=9)[:3]
/// [[-1, -4, 10], [-1, 4, -10], [1, -4, -10]]
///
/// They keep exactly the models that respect the relation. New variables come from `vpool` or
/// follow `top_id`. If neither is given, they follow the relation's highest variable. `method` is
/// "auto", "sparse", "dense", "direct" or "bitvector". It raises ValueError if it needs more than
/// `max_clauses` clauses, by default 50,000,000.
#[pyfunction]
#[pyo3(signature = (relation, top_id=None, vpool=None, method="auto", max_clauses=None))]
pub fn encode<'py>(
    relation: &Bound<'py, Relation>,
    top_id: Option<&Bound<'py, PyAny>>,
    vpool: Option<&Bound<'py, PyAny>>,
    method: &str,
    max_clauses: Option<&Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyList>> {
    let (py, options) = (relation.py(), options(method, max_clauses)?);
    let (compact, mut variables) = compact(&*relation.try_borrow()?);
    let top = top(top_id, vpool, variables.last().map_or(0, |&last| last.into()))?;
    let encoding = plan(py, compact, variables.len() as u32, options)?;
    let count = encoding.size().variables();
    if top + i128::from(count) > i32::MAX.into() {
        let message = "new variables would exceed 2147483647; number the others without gaps";
        return Err(PyValueError::new_err(message));
    }
    match vpool {
        Some(pool) => {
            pool.setattr("top", top)?;
            (0..count).try_for_each(|_| {
                pool.call_method0("id")?.extract().map(|id| variables.push(id))
            })?;
        }
        None => variables.extend((1..=count).map(|offset| top as i32 + offset as i32)),
    }
    // The collector would look at all lists again and again, and none is garbage.
    let collector = py.import("gc")?;
    let was_on = collector.call_method0("isenabled")?.is_truthy()?;
    collector.call_method0("disable")?;
    let clauses = clauses(py, &encoding, &variables);
    collector.call_method0(if was_on { "enable" } else { "disable" }).and(clauses)
}

fn options(method: &str, max_clauses: Option<&Bound<'_, PyAny>>) -> PyResult<Options> {
    use Method::{Auto, Bitvector, Dense, Direct, Sparse};
    let (mut options, methods) = (Options::default(), [Auto, Sparse, Dense, Direct, Bitvector]);
    options.method =
        methods.into_iter().find(|known| known.to_string() == method).ok_or_else(|| {
            let names = methods.map(|method| method.to_string()).join(", ");
            PyValueError::new_err(format!("{method:?} is not a method; use one of {names}"))
        })?;
    if let Some(limit) = max_clauses {
        let limit = integer(limit, "max_clauses")?.and_then(|limit| limit.try_into().ok());
        options.max_clauses =
            limit.ok_or_else(|| PyValueError::new_err("max_clauses is from 0 to 2**64 - 1"))?;
    }
    Ok(options)
}

/// The relation over variables from 1 without gaps, and the user's number for each of those.
fn compact(relation: &Relation) -> (crate::Relation, Vec<i32>) {
    let mut variables: Vec<i32> =
        relation.pairs.iter().map(|(_, lit)| lit.to_dimacs().abs()).collect();
    variables.sort_unstable();
    variables.dedup();
    let mut compact = crate::Relation::named("e", relation.kind);
    for &([a, b], lit) in &relation.pairs {
        let number =
            variables.partition_point(|&variable| variable <= lit.to_dimacs().abs()) as i32;
        compact.relate(
            a,
            b,
            Lit::from_dimacs(number * lit.to_dimacs().signum()).expect("it is listed"),
        );
    }
    (compact, variables)
}

/// The variable that the new ones follow, given the relation's `highest`.
fn top(
    top_id: Option<&Bound<'_, PyAny>>,
    vpool: Option<&Bound<'_, PyAny>>,
    highest: i128,
) -> PyResult<i128> {
    let top = |value: &Bound<'_, PyAny>| {
        Ok::<_, PyErr>(integer(value, "top_id")?.unwrap_or(i128::MAX).min(1 << 40))
    };
    match (top_id, vpool) {
        (Some(_), Some(_)) => Err(PyValueError::new_err("give top_id or vpool, not both")),
        (Some(given), None) if top(given)? < highest => Err(PyValueError::new_err(format!(
            "top_id is {given}, but the relation has the variable {highest}; give the highest in use"
        ))),
        (Some(given), None) => top(given),
        (None, Some(pool)) => Ok(top(&pool.getattr("top")?)?.max(highest)),
        (None, None) => Ok(highest),
    }
}

/// Planning cannot be stopped, so it has a thread of its own, which Ctrl-C leaves to end by itself.
fn plan(
    py: Python<'_>,
    relation: crate::Relation,
    variables: u32,
    options: Options,
) -> PyResult<Encoding> {
    let (sender, mut receiver) = mpsc::channel();
    let is_small = variables <= FEW_VARIABLES && options.method != Method::Direct;
    let work = move || drop(sender.send(Encoding::new(&relation, variables, &options)));
    if is_small {
        work();
    } else {
        std::thread::Builder::new().spawn(work)?;
    }
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(POLL)) {
            Ok(Ok(encoding)) => return Ok(encoding),
            // The library's hints name flags.
            Ok(Err(error)) => {
                let hint = match error.kind() {
                    ErrorKind::Limit => {
                        "raise max_clauses, leave the method at \"auto\", or use transpre.Solver"
                    }
                    _ => "use the method \"auto\", \"sparse\" or \"dense\"",
                };
                return Err(PyValueError::new_err(format!("{}; {hint}", error.message())));
            }
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(_) => return Err(PyRuntimeError::new_err("internal error; please report it")),
        }
    }
}

/// All clauses share one object for each literal.
fn clauses<'py>(
    py: Python<'py>,
    encoding: &Encoding,
    variables: &[i32],
) -> PyResult<Bound<'py, PyList>> {
    let object = |number: i32| number.into_pyobject(py).unwrap_or_else(|never| match never {});
    let objects: Vec<_> =
        variables.iter().map(|&variable| [variable, -variable].map(object)).collect();
    let object = |lit: &Lit| {
        &objects[lit.to_dimacs().unsigned_abs() as usize - 1][usize::from(lit.to_dimacs() < 0)]
    };
    let (clauses, mut count) = (PyList::empty(py), 0);
    encoding.emit(|clause| -> io::Result<()> {
        count += 1;
        if count % BATCH == 0 {
            breathe(py)?;
        }
        Ok(clauses.append(PyList::new(py, clause.iter().map(object))?)?)
    })?;
    Ok(clauses)
}
