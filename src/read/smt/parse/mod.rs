//! Text to terms.

mod apply;
mod command;
mod declaration;
mod expand;
mod expression;
mod lexer;
mod parser;
mod sort;
mod sorts;
mod value;

use super::term::Script;
use crate::base::error::{Monitor, Result};
use crate::read::input::ScriptText;
use parser::Parser;

pub(super) fn parse(source: &ScriptText, relaxed: bool, monitor: &dyn Monitor) -> Result<Script> {
    let mut parser = Parser::new(&source.text, source.first_line);
    parser.commands(relaxed, monitor)?;
    parser.assert_values()?;
    Ok(parser.script)
}
