//! Any answer gives the same result however it is read, and only a true model passes.

#![no_main]

use std::io::Read;

use transpre::{Options, Problem, Verdict};
use transpre_fuzz::{Dribble, is_text};

const PROBLEM: &str = "c e_1,2 1\nc e_2,3 2\nc e_1,3 3\np cnf 4 2\n1 0\n2 4 0\n";

fn check(answer: impl Read) -> Result<Option<Vec<bool>>, String> {
    let problem = Problem::read(PROBLEM.as_bytes(), &Options::default(), &()).unwrap();
    match problem.check(answer, &Options::default(), &()).map_err(|error| error.to_string())? {
        Verdict::Satisfiable(model) => {
            Ok(Some(model.literals().map(|lit| lit.to_dimacs() > 0).collect()))
        }
        Verdict::Unsatisfiable => Ok(None),
        Verdict::Unknown(reason) => panic!("{reason}"),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (whole, cut) = (check(bytes), check(Dribble(bytes)));
    assert!(whole == cut || whole.is_err() && cut.is_err() && !is_text(bytes));
    if let Ok(Some(values)) = whole {
        assert!(matches!(values[..], [true, true, true, _] | [true, false, false, true]));
    }
});
