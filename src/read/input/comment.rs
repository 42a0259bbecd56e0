//! Copies a comment so that it cannot change a solver's verdict.
//!
//! kissat, minisat and picosat skip a comment whatever it holds. cadical reads `--option` at the first
//! `-` of a comment above the `p` line; that is a feature, cannot add a clause, and is left alone.
//! cryptominisat5 ends the formula at a byte 0xff, and then answers for the part that it has read.
//! Its newer releases read `c red` as a clause, and it gives up on a `c ind` that is not a list of
//! variables. Zero bytes could make the output look like UTF-16.

use std::io::Write;

use super::text::{CTRL_Z, Spool, Text, is_blank, words};
use crate::base::error::Result;
use crate::base::literal::MAX_VARIABLE;
use crate::base::numbering::natural;

/// The comments that belong in the output, as lines.
#[derive(Default)]
pub(crate) struct Comments {
    pub above: Spool,
    /// Those that depend on their place: clasp reads its directives only right after the `p` line,
    /// and cadical reads `--option` only above it.
    pub below: Spool,
    /// Those that stood among the clauses, if the clauses were loaded into memory.
    pub trailing: Spool,
}

/// Copies the comment ahead as a line of its own.
pub(super) fn copy_comment(text: &mut Text<'_>, out: &mut impl Write) -> Result<()> {
    text.consume(1, 0);
    let (start, line_fits) = text.rest_of_line()?;
    out.write_all(if mimics_command(start, line_fits) { b"c c" } else { b"c" })?;
    text.drain_line(|piece| {
        let mut rest = piece.strip_suffix(&[CTRL_Z]).unwrap_or(piece);
        while let Some(at) = rest.iter().position(|byte| matches!(byte, 0 | 0xff | 0x0b | 0x0c)) {
            out.write_all(&rest[..at])?;
            out.write_all(if is_blank(rest[at]) { b" " } else { b"?" })?;
            rest = &rest[at + 1..];
        }
        Ok(out.write_all(rest)?)
    })?;
    Ok(out.write_all(b"\n")?)
}

/// Unless the `line_fits` in the window, this is only the start of the comment.
fn mimics_command(comment: &[u8], line_fits: bool) -> bool {
    let is_variable = |word: &&[u8]| {
        natural(word).is_some_and(|variable| (1..=MAX_VARIABLE.into()).contains(&variable))
    };
    let mut words = words(comment);
    match words.next() {
        Some(b"ind") => line_fits && words.find(|word| !is_variable(word)) != Some(b"0"),
        first => first == Some(b"red"),
    }
}
