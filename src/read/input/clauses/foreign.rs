//! Names the formats that are mistaken for DIMACS CNF.

use crate::base::error::{Error, quoted};
use crate::base::numbering::natural;
use crate::read::input::text::words;

const GRAPH: (&str, &str) =
    ("a DIMACS graph (`p edge`)", "write each edge as an annotation, such as `c e_1,2 1`");

const CUBES: (&str, &str) = (
    "incremental CNF (`p inccnf`)",
    "filter the clauses alone, with --freeze for the variables of the cubes, and then add the cubes \
     to the output",
);

/// The error for a `p` line of another format than `cnf` and `wcnf`.
pub(super) fn problem_line(format: &[u8], line: u64) -> Error {
    match format {
        b"edge" | b"edges" | b"col" => refuse(GRAPH, line),
        b"inccnf" => refuse(CUBES, line),
        _ => refuse((&format!("the format {}", quoted(format)), "convert it to CNF or WCNF"), line),
    }
}

/// The error for text that belongs to a known format, where a literal should be.
pub(super) fn recognise(text: &[u8], line: u64) -> Option<Error> {
    let numbers_follow = words(text)
        .nth(1)
        .is_some_and(|word| natural(word.strip_prefix(b"-").unwrap_or(word)).is_some());
    let format = match words(text).next()? {
        b"a" | b"e" if numbers_follow => ("QDIMACS (a quantifier line)", "remove the quantifiers"),
        b"h" if numbers_follow => {
            ("a hard clause of WCNF", "remove the `p` line, or write the top weight for `h`")
        }
        b"asp" if numbers_follow => {
            ("gringo's aspif", "give it to clasp, or translate it to CNF and annotate that")
        }
        b"digraph" | b"weighted_digraph" | b"edge" | b"acyclic" | b"bv" => (
            "MonoSAT's GNF",
            "for a graph that must be acyclic, write `c relation acyclic arc` and each edge as \
             `c arc_FROM,TO VARIABLE` above the clauses; other properties need MonoSAT",
        ),
        [b'x'] | [b'x', b'-' | b'1'..=b'9', ..] => ("an XOR line", "expand XORs into clauses"),
        [b'(' | b';', ..] => ("SMT-LIB", "remove the DIMACS lines above it"),
        _ => return colour_codes(text, line),
    };
    Some(refuse(format, line))
}

/// The error for text that was captured from a program that wrote for a terminal.
pub(super) fn colour_codes(text: &[u8], line: u64) -> Option<Error> {
    let hint = "turn off the colours of the program that wrote it, or strip them";
    let message = || format!("{} has terminal colour codes", quoted(text));
    memchr::memmem::find(text, b"\x1b[").map(|_| Error::input(line, message(), hint))
}

fn refuse((name, hint): (&str, &str), line: u64) -> Error {
    Error::input(line, format!("this is {name}, not DIMACS CNF"), hint)
}
