//! SMT-LIB text to terms, and terms to a problem.

mod limits;
mod parse;
mod term;
mod translate;

use crate::error::{Monitor, Result};
use crate::input::ScriptText;
use crate::problem::Problem;

pub(crate) fn translate(source: &ScriptText, monitor: &dyn Monitor) -> Result<Problem> {
    monitor.progress(format_args!("translating {} bytes of SMT-LIB", source.text.len()));
    translate::translate(parse::parse(&source.text, source.first_line)?)
}
