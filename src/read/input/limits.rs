//! The stated limits of the input. `docs/input.md` lists them for users.

use crate::base::error::{Error, Result};
use crate::base::literal::MAX_VARIABLE;

/// Distinct elements in all annotations.
pub(crate) const ELEMENTS: usize = 20_000_000;

/// Declared names.
const RELATIONS: usize = 100_000;

/// Bytes in one element's name.
pub(crate) const NAME_BYTES: usize = 65_536;

/// Annotations, wherever they stand, and their bytes after decompression. A real history of 97,000
/// transactions has a third of either. Higher limits would make the refusal slow.
const ANNOTATIONS: u64 = 50_000_000;
const ANNOTATION_BYTES: u64 = 1536 << 20;

/// All other bytes before the first clause. They wait in a temporary file.
const HEADER_BYTES: u64 = 256 << 20;

/// Bytes of SMT-LIB, which is read whole.
pub(super) const SCRIPT_BYTES: usize = 1 << 30;

/// Declared variables of a formula that is solved, since a model lists them all.
pub(crate) const MODEL_VARIABLES: u32 = 100_000_000;

/// The literals of an at-most constraint times its bound, which is about the number of its clauses.
const AT_MOST_CLAUSES: usize = 25_000_000;

/// Returns about how many clauses the constraint takes.
pub(crate) fn check_at_most(literals: usize, bound: usize) -> Result<usize> {
    let clauses = if bound < literals { literals.saturating_mul(bound + 1) } else { 0 };
    if clauses <= AT_MOST_CLAUSES {
        return Ok(clauses);
    }
    let what = format!("the encoding of at most {bound} of {literals} literals");
    Err(Error::exceeded(&what, format!("{AT_MOST_CLAUSES} clauses"), "encode it with adders"))
}

#[inline]
pub(crate) fn check_model(variables: u32) -> Result<()> {
    if variables <= MODEL_VARIABLES {
        return Ok(());
    }
    let hint = "number the variables without gaps, or use the filter";
    Err(Error::exceeded(&format!("a model of {variables} variables"), MODEL_VARIABLES, hint))
}

/// Refuses a header that has too many `bytes` besides its annotations.
pub(super) fn check_header(bytes: u64, line: u64) -> Result<()> {
    if bytes <= HEADER_BYTES {
        return Ok(());
    }
    let hint = "drop the comments that are not annotations, and declare each relation above its annotations";
    Err(Error::exceeded("the header", format!("{HEADER_BYTES} bytes"), hint).at(line))
}

pub(super) fn check_relations(count: usize, line: u64) -> Result<()> {
    if count <= RELATIONS {
        return Ok(());
    }
    Err(Error::exceeded("the number of relations", RELATIONS, "declare fewer").at(line))
}

pub(super) fn check_annotations(count: u64, bytes: u64, line: u64) -> Result<()> {
    let (what, limit) = match (count > ANNOTATIONS, bytes > ANNOTATION_BYTES) {
        (false, false) => return Ok(()),
        (true, _) => ("the number of annotations", ANNOTATIONS.to_string()),
        (_, true) => ("the text of the annotations", format!("{ANNOTATION_BYTES} bytes")),
    };
    Err(Error::exceeded(what, limit, "split the problem").at(line))
}

pub(super) fn variable_in_range(variable: u64, line: u64) -> Result<u32> {
    u32::try_from(variable).ok().filter(|&variable| variable <= MAX_VARIABLE).ok_or_else(|| {
        let hint = "number the variables from 1 without gaps; no solver takes more";
        Error::exceeded("a variable's number", MAX_VARIABLE, hint).at(line)
    })
}

pub(super) fn undeclared(variable: u32, declared: u32, line: u64) -> Error {
    let message = format!("variable {variable} is above the {declared} that the `p` line declares");
    Error::input(line, message, "correct the `p` line, or let --relaxed recount it")
}
