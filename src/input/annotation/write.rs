//! Writes an annotation so that it reads back as the same pair.

use std::io::{self, Write};

use super::atom::is_word;
use crate::input::names::{QUOTES, unquoted};
use crate::literal::Lit;

/// `has_rivals` says that the start of a first element could be taken for the end of another
/// relation's name.
pub(crate) fn write_annotation(
    relation: &str,
    pair: [&[u8]; 2],
    lit: Lit,
    has_rivals: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    let needs_quotes = !pair.into_iter().all(is_word);
    // Bare, a name's own brackets or a final colon could be read as the annotation's.
    let is_harmless = |&byte: &u8| byte == b'_' && !has_rivals || !byte.is_ascii_punctuation();
    let is_bare = !needs_quotes && pair.iter().all(|name| name.iter().all(is_harmless));
    let (open, close) = if is_bare { ("", "") } else { ("<", ">") };
    write!(out, "c {relation}_{open}")?;
    for (name, after) in pair.into_iter().zip([",", close]) {
        if needs_quotes {
            write_quoted(unquoted(name), out)?
        } else {
            out.write_all(name)?
        }
        out.write_all(after.as_bytes())?;
    }
    writeln!(out, " {lit}")
}

/// What no quotes can hold, a line end or all three of them, is written as `%` and its code.
fn write_quoted(name: &[u8], out: &mut impl Write) -> io::Result<()> {
    let quote = QUOTES.into_iter().find(|quote| !name.contains(quote)).unwrap_or(QUOTES[0]);
    out.write_all(&[quote])?;
    for &byte in name {
        if [quote, b'\n', b'\r'].contains(&byte) {
            write!(out, "%{byte:02x}")?;
        } else {
            out.write_all(&[byte])?;
        }
    }
    out.write_all(&[quote])
}
