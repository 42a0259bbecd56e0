//! Any sequence of calls on a `Solver` gets the right verdicts, models, cores, consequences and
//! costs.

#![no_main]
// The helpers serve the other tests too.
#![allow(dead_code)]

#[path = "../../src/testing/calls.rs"]
mod calls;
#[path = "../../src/testing/case.rs"]
mod case;
#[path = "../../src/testing/oracle.rs"]
mod oracle;
#[path = "../../src/testing/spelling.rs"]
mod spelling;

use calls::{Calls, brute_force};
use transpre::{Budget, Kind, Lit, Model, Monitor, Options, Problem, Relation, RelationId};
use transpre::{Solver, Status, filter};

/// Brute force is exponential in these.
const MAX_STEPS: usize = 40;
const BYTES_PER_STEP: usize = 8;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [elements, rest @ ..] = bytes else { return };
    let mut stream = rest.iter().copied();
    let mut calls = Calls::new(&mut stream, 3 + usize::from(elements % 3), &brute_force);
    for _ in 0..=MAX_STEPS.min(rest.len() / BYTES_PER_STEP) {
        calls.step(2);
    }
});
