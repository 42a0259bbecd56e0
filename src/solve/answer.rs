//! Reads a solver's answer: the SAT competition's `s` and `v` lines, or minisat's result file.
//!
//! Solvers print much besides, so other lines are passed over. What is read must be whole and
//! consistent: an answer that was cut off is an error.

use std::io::Read;

use super::Outcome;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::input::text::{CTRL_Z, Text, integer};

const HINT: &str = "an answer is `s UNSATISFIABLE`, or `s SATISFIABLE` and `v` lines that end in 0";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

/// The values that a solver gave, by variable.
pub(super) type Partial = Vec<Option<bool>>;

struct Parser<'a> {
    text: Text<'a>,
    status: Option<Status>,
    /// minisat's result file has its literals on a line without a `v`.
    bare_literals: bool,
    values: Partial,
    begun: bool,
    ended: bool,
}

/// Reads the answer to a formula whose own variables go up to `variables`.
pub(super) fn read(source: impl Read, variables: u32) -> Result<Outcome<Partial>> {
    let parse = |text| {
        let values = vec![None; variables as usize + 1];
        Parser { text, status: None, bare_literals: false, values, begun: false, ended: false }
            .run()
    };
    Text::open(source).and_then(parse).map_err(|error| error.of_kind(ErrorKind::Answer))
}

impl Parser<'_> {
    fn run(mut self) -> Result<Outcome<Partial>> {
        while let Some(mark) = self.text.next_mark()? {
            if mark != b'\n' {
                self.line(mark)?;
                self.text.drain_line(|_| Ok(()))?;
            }
        }
        let error = |message: &str, hint: &str| Err(Error::new(ErrorKind::Answer, message, hint));
        match (self.status, self.begun, self.ended) {
            (None, ..) => error(
                "the answer has no verdict",
                "see whether the solver, or the filter before it, failed",
            ),
            (Some(Status::Satisfiable), _, true) => Ok(Outcome::Satisfiable(self.values)),
            (Some(Status::Satisfiable), true, _) => {
                error("the model is cut off: it does not end in 0", HINT)
            }
            (Some(Status::Satisfiable), ..) => error(
                "the answer is SATISFIABLE but has no model",
                "let the solver print its model; minisat writes it to a result file",
            ),
            (_, true, _) => error("the answer has a model but is not SATISFIABLE", HINT),
            (Some(Status::Unsatisfiable), ..) => Ok(Outcome::Unsatisfiable),
            (Some(Status::Unknown), ..) => Ok(Outcome::Unknown("the solver gave up".into())),
        }
    }

    fn line(&mut self, mark: u8) -> Result<()> {
        if mark == b'c' {
            return Ok(());
        }
        let line = self.text.line();
        let first = self.text.word()?;
        if first == b"v" {
            self.text.consume(1, 0);
            return self.literals();
        }
        if self.bare_literals && integer(first).is_some() {
            return self.literals();
        }
        let is_status_line = first == b"s";
        let (text, _) = self.text.rest_of_line()?;
        let said = text[usize::from(is_status_line)..].trim_ascii();
        let status = match said.strip_suffix(&[CTRL_Z]).unwrap_or(said) {
            b"SATISFIABLE" | b"SAT" => Status::Satisfiable,
            b"UNSATISFIABLE" | b"UNSAT" => Status::Unsatisfiable,
            b"UNKNOWN" | b"INDETERMINATE" | b"INDET" => Status::Unknown,
            _ if is_status_line => {
                return Err(Error::input(line, format!("{} is not a verdict", quoted(text)), HINT));
            }
            _ => return Ok(()),
        };
        self.bare_literals = !is_status_line && said == b"SAT";
        match self.status.replace(status) {
            Some(earlier) if earlier != status => {
                Err(Error::input(line, "a second, different verdict", "give one answer"))
            }
            _ => Ok(()),
        }
    }

    /// Reads literals up to the end of the line.
    fn literals(&mut self) -> Result<()> {
        self.begun = true;
        loop {
            self.text.skip_blanks()?;
            let line = self.text.line();
            let word = self.text.word()?;
            if word.is_empty() {
                return Ok(());
            }
            let fail = |message: &str| {
                Err(Error::input(line, format!("{} {message}", quoted(word)), HINT))
            };
            match integer(word) {
                None => return fail("is not a literal"),
                Some(_) if self.ended => return fail("follows the 0 that ends the model"),
                Some((_, 0)) => self.ended = true,
                Some((positive, variable)) => {
                    let slot =
                        usize::try_from(variable).ok().and_then(|slot| self.values.get_mut(slot));
                    if slot.and_then(|value| value.replace(positive)) == Some(!positive) {
                        return fail("contradicts an earlier literal of the model");
                    }
                }
            }
            let length = word.len();
            self.text.consume(length, 0);
        }
    }
}
