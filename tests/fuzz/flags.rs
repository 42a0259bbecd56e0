//! Any problem gets the right answer from the filter, `check` and `solve`, under any flags.

#![no_main]
// The helpers serve the other tests too.
#![allow(dead_code)]

#[path = "../../src/testing/case.rs"]
mod case;
#[path = "../../src/testing/oracle.rs"]
mod oracle;
#[path = "../../src/testing/spelling.rs"]
mod spelling;
#[path = "../../src/testing/trial.rs"]
mod trial;

use case::{Case, KINDS, TRUE};
use transpre::{Error, ErrorKind, Kind, Method, Model, Options, Order, Presolved, Problem};
use transpre::{SolveOptions, Stats, Verdict, filter};
use trial::{DEMANDS, METHODS, Trial};

const ELEMENTS: usize = 7;
const EDGES: usize = 14;

fn options(method: u8, bits: u8) -> Options {
    let mut options = Options::default();
    options.method = METHODS[usize::from(method) % METHODS.len()];
    options.order = [Order::MinDegree, Order::MinFill, Order::Best][usize::from(method / 100)];
    (options.reduce, options.infer) = (bits & 1 != 0, bits & 6 == 6);
    options.presolve = bits & 6 == 2;
    #[cfg(fuzzing)]
    options.force_degree([None, None, Some(0), Some(2)][usize::from(bits >> 6)]);
    options
}

/// Each edge takes two bytes. A byte of 255 ends them, and each three after that are a clause.
fn case(kind: u8, is_weighted: bool, bytes: &[u8]) -> Case {
    let (edges, rest) = bytes.split_at(bytes.iter().take_while(|&&it| it != 255).count());
    let mut case = Case { kind: KINDS[usize::from(kind % 6)], elements: 1, ..Case::default() };
    // On few elements, edges more often form the cycles that a fault needs.
    let (mut demands, elements) = (Vec::new(), 4 + usize::from(kind / 6) % (ELEMENTS - 3));
    for &[ends, demand] in edges.as_chunks().0.iter().take(EDGES) {
        let [a, b] = [ends % 16, ends / 16].map(|end| usize::from(end) % elements);
        demands.push(DEMANDS[usize::from(demand % 8)]);
        (case.variables, case.elements) = (case.variables + 1, case.elements.max(a.max(b) + 1));
        let var = match demand / 16 {
            13 => TRUE,
            14 | 15 => (case.variables - i32::from(demand / 16 - 13)).max(1),
            _ => case.variables,
        };
        case.annotations.push((a, b, if demand & 8 == 0 { var } else { -var }));
    }
    case.cast(&demands, is_weighted);
    for bytes in rest.get(1..).unwrap_or_default().chunks(3).take(EDGES) {
        let lit =
            |&it: &u8| (1 + i32::from(it / 2) % case.variables) * [1, -1][usize::from(it % 2)];
        case.clauses.push(bytes.iter().filter(|&&it| it != 255).map(lit).collect());
    }
    // Brute force is exponential in these.
    case.soft.truncate(7);
    case
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [kind, method, bits, rest @ ..] = bytes else { return };
    if bits & 32 != 0 {
        let case = spelling::Speller::any_case(&mut rest.iter().copied());
        let mut options = options(*method, *bits);
        options.infer = true;
        let least_cost = case.cheapest(&[]).map(|it| it.0);
        return Trial { case: &case, least_cost, respects: &|_| true }.run(&options, false);
    }
    let case = case(*kind, bits & 8 != 0, rest);
    let plain = case.spelled_out();
    let respects =
        |lits: &[i32]| oracle::extend(&plain.clauses, &lits[..case.variables as usize]).is_some();
    let least_cost = plain.cheapest(&[]).map(|it| it.0);
    Trial { case: &case, least_cost, respects: &respects }
        .run(&options(*method, *bits), bits & 16 != 0);
});
