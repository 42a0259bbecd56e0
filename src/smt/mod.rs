//! SMT-LIB text to terms, and terms to a problem.

mod limits;
mod parse;
mod term;
mod translate;

use crate::error::{Monitor, Result};
use crate::input::ScriptText;
use crate::problem::Problem;

/// A script that is `relaxed` needs no query.
pub(crate) fn translate(
    source: &ScriptText,
    relaxed: bool,
    monitor: &dyn Monitor,
) -> Result<Problem> {
    monitor.progress(format_args!("translating {} bytes of SMT-LIB", source.text.len()));
    translate::translate(parse::parse(source, relaxed, monitor)?, translate::FEW_PAIRS)
}
