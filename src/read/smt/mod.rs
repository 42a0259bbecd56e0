//! SMT-LIB text to terms, and terms to a problem.

mod limits;
mod parse;
mod term;
mod translate;

use crate::base::error::{Monitor, Result};
use crate::formula::problem::Problem;
use crate::read::input::ScriptText;

/// A script that is `relaxed` needs no query. For an encoding that may add `max_clauses`, all
/// congruences are written; without, those that are many are left for the solver to ask for.
pub(crate) fn translate(
    source: &ScriptText,
    relaxed: bool,
    max_clauses: Option<u64>,
    monitor: &dyn Monitor,
) -> Result<Problem> {
    monitor.progress(format_args!("translating {} bytes of SMT-LIB", source.text.len()));
    translate::translate(parse::parse(source, relaxed, monitor)?, translate::FEW_PAIRS, max_clauses)
}
