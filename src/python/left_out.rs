//! What PySAT's `Solver` has and ours does not. Each raises `NotImplementedError`, with what to do instead.

use pyo3::exceptions::PyNotImplementedError;
use pyo3::prelude::*;
use pyo3::types::{PyCFunction, PyType};

const PROOF: &str = "write the problem to a file, and run `transpre solve --proof`";
const PROPAGATOR: &str = "check each model, and add a clause against it";
const TUNING: &str = "leave the call out, or steer the search with set_phases";

/// Names, and the advice that they share.
const METHODS: [(&[&str], &str); 8] = [
    (&["add_xor_clause"], "encode it as clauses"),
    (&["get_proof"], PROOF),
    (&["dec_budget"], "use conf_budget or prop_budget"),
    (&["flip_bits"], "use solve, after set_phases"),
    (&["new"], "make another Solver"),
    (
        &["attach_vpool", "sync_vars", "sync_vpool"],
        "leave the call out: the solver uses none of your variable numbers",
    ),
    (&["apply_jw", "configure", "get_activities", "set_activities", "start_mode"], TUNING),
    (
        &[
            "connect_propagator",
            "disconnect_propagator",
            "enable_propagator",
            "disable_propagator",
            "propagator_active",
            "observe",
            "ignore",
            "reset_observed",
            "is_decision",
        ],
        PROPAGATOR,
    ),
];

fn refusal(name: &str, advice: &str) -> PyErr {
    PyNotImplementedError::new_err(format!("transpre.Solver has no {name}; {advice}"))
}

pub fn with_proof() -> PyErr {
    refusal("with_proof", PROOF)
}

pub fn add_methods(class: &Bound<'_, PyType>) -> PyResult<()> {
    for (names, advice) in METHODS {
        for &name in names {
            let method =
                PyCFunction::new_closure(class.py(), None, Some(c"Left out."), move |_, _| {
                    Err::<(), _>(refusal(name, advice))
                });
            class.setattr(name, method?)?;
        }
    }
    Ok(())
}
