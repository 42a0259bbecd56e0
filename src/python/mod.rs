//! The Python module, over the public API alone.
//!
//! Every call converts all of its arguments before it changes anything, so that after an exception
//! an object is as it was.

// The comments on what is exported are docstrings, whose examples start with `>>>`.
#![allow(clippy::doc_lazy_continuation)]

mod convert;
mod encode;
mod left_out;
mod relation;
mod session;
mod solver;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<relation::Relation>()?;
    module.add_class::<solver::Solver>()?;
    left_out::add_methods(&module.py().get_type::<solver::Solver>())?;
    module.add_function(wrap_pyfunction!(encode::encode, module)?)
}
