//! The stated limits of the input. `docs/input.md` lists them for users.

use crate::error::{Error, ErrorKind, Result};

/// Distinct elements in all annotations.
pub(crate) const ELEMENTS: usize = 20_000_000;

/// Declared names.
pub(crate) const RELATIONS: usize = 100_000;

/// Bytes in one element's name.
pub(crate) const NAME_BYTES: usize = 65_536;

/// Bytes before the first clause, and bytes of annotations anywhere, after decompression.
const HEADER_BYTES: u64 = 256 << 20;

/// Bytes of SMT-LIB, which is read whole.
pub(super) const SCRIPT_BYTES: usize = 1 << 30;

/// Declared variables of a formula that is solved, since a model lists them all.
pub(crate) const MODEL_VARIABLES: u32 = 100_000_000;

pub(crate) fn exceeded(what: &str, limit: impl std::fmt::Display, hint: &str) -> Error {
    Error::new(ErrorKind::Limit, format!("{what} is past the limit of {limit}"), hint)
}

/// Refuses a header that has reached `offset` bytes, if that is too many.
pub(super) fn check_header(offset: u64, line: u64) -> Result<()> {
    if offset <= HEADER_BYTES {
        return Ok(());
    }
    let hint = "drop the comments that are not annotations, or split the problem";
    Err(exceeded("the header", format!("{HEADER_BYTES} bytes"), hint).at(line))
}
