//! Text to terms.

mod command;
mod expression;
mod lexer;
mod parser;
mod sort;
mod sorts;

pub(super) use lexer::is_simple;

use super::term::Script;
use crate::error::Result;
use parser::Parser;

pub(super) fn parse(text: &[u8], first_line: u64) -> Result<Script> {
    let mut parser = Parser::new(text, first_line);
    parser.commands()?;
    Ok(parser.script)
}
