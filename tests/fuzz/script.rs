//! Any script is refused, or solved with a model that its own assertions accept.

#![no_main]

use transpre::{Options, Problem, SolveOptions};

const DECLARATIONS: &[u8] = b"(declare-sort U 0)(declare-const a U)(declare-const b U)\
    (declare-const c U)(declare-fun f (U) U)(declare-fun p (U) Bool)(declare-const q Bool)";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = [DECLARATIONS, bytes, b"(check-sat)"].concat();
    if let Ok(problem) = Problem::read(&text[..], &Options::default(), &()) {
        let mut options = SolveOptions::default();
        options.time_limit = Some(std::time::Duration::from_secs(1));
        problem.solve(&options, &()).unwrap();
    }
});
