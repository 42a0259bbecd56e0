//! SMT-LIB text to terms, and terms to a problem.

mod limits;
mod parse;
mod term;
mod translate;

use crate::base::error::{Monitor, Result};
use crate::base::options::Options;
use crate::formula::problem::Problem;
use crate::read::input::ScriptText;

/// Translates a script. With `max_clauses`, the problem is
/// for an encoding and all congruences are written out. Without it, the solver asks for congruences
/// on demand if there are many.
pub(crate) fn translate(
    source: &ScriptText,
    options: &Options,
    max_clauses: Option<u64>,
    monitor: &dyn Monitor,
) -> Result<Problem> {
    monitor.progress(format_args!("translating {} bytes of SMT-LIB", source.text.len()));
    translate::translate(
        parse::parse(source, options.relaxed, monitor)?,
        options.thresholds.max_eager_congruences,
        max_clauses,
    )
}
