//! Reads a solver's answer: the SAT competition's `s` and `v` lines, or a verdict and bare literals.
//!
//! Solvers print much besides, so other lines are passed over. A model is verified afterwards, so
//! any that is whole is taken. A verdict of UNSAT is not, so nothing may contradict it.

use std::io::Read;

use super::Outcome;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::input::text::{CTRL_Z, Text, integer};
use crate::literal::Var;
use crate::numbering::Numbering;

const HINT: &str = "an answer is `s UNSATISFIABLE`, or `s SATISFIABLE` and `v` lines that end in 0";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

/// How far the first model has come.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Absent,
    Begun,
    Ended,
}

/// The values that a solver gave, by variable.
pub(super) type Partial = Vec<Option<bool>>;

struct Parser<'a> {
    text: Text<'a>,
    numbering: &'a Numbering,
    status: Option<Status>,
    /// cadical gives up in a comment.
    has_given_up: bool,
    values: Partial,
    model: Progress,
    /// Whether the model is from lines without a `v`, which may be numbers of another kind.
    is_bare: bool,
}

/// Reads an answer in outside numbers, and gives its model in inside ones.
pub(super) fn read(source: impl Read, numbering: &Numbering) -> Result<Outcome<Partial>> {
    let parse = |text| {
        let (text, values) =
            (Text::without_colours(text), vec![None; numbering.inside as usize + 1]);
        let model = Progress::Absent;
        Parser { text, numbering, status: None, has_given_up: false, values, model, is_bare: false }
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
        let is_complete = self.values[1..].iter().all(Option::is_some);
        let is_whole =
            self.model == Progress::Ended || self.model == Progress::Begun && is_complete;
        let error = |message: &str, hint: &str| Err(Error::new(ErrorKind::Answer, message, hint));
        match self.status.or(self.has_given_up.then_some(Status::Unknown)) {
            None | Some(Status::Satisfiable) if is_whole => Ok(Outcome::Satisfiable(self.values)),
            None => error(
                "the answer has no verdict",
                "see whether the solver, or the filter before it, failed",
            ),
            Some(Status::Satisfiable) if self.model == Progress::Begun => {
                error("the model is cut off: it lacks variables, and does not end in 0", HINT)
            }
            Some(Status::Satisfiable) => error(
                "the answer is SATISFIABLE but has no model",
                "let the solver print its model; minisat writes it to a result file",
            ),
            _ if self.model != Progress::Absent && !self.is_bare => {
                error("the answer has a model but is not SATISFIABLE", HINT)
            }
            Some(Status::Unsatisfiable) => Ok(Outcome::Unsatisfiable),
            Some(Status::Unknown) => Ok(Outcome::Unknown("the solver gave up".into())),
        }
    }

    fn line(&mut self, mark: u8) -> Result<()> {
        if mark == b'c' {
            self.has_given_up |= self.text.rest_of_line()?.0.trim_ascii() == b"c UNKNOWN";
            return Ok(());
        }
        let first = self.text.word()?;
        let is_bare = integer(first).is_some();
        if first == b"v" {
            self.text.consume(1, 0);
            if std::mem::take(&mut self.is_bare) {
                self.forget_model();
            }
        } else if !is_bare {
            return self.verdict();
        }
        if self.model == Progress::Ended
            || is_bare && !self.is_bare && self.model == Progress::Begun
        {
            return Ok(());
        }
        self.is_bare = is_bare;
        match self.literals() {
            Err(_) if is_bare && self.status.is_none() => self.forget_model(),
            result => result?,
        }
        Ok(())
    }

    fn forget_model(&mut self) {
        self.values.fill(None);
        self.model = Progress::Absent;
    }

    fn verdict(&mut self) -> Result<()> {
        let (line, is_status_line) = (self.text.line(), self.text.word()? == b"s");
        let (text, _) = self.text.rest_of_line()?;
        let said = text[usize::from(is_status_line)..].trim_ascii().to_ascii_uppercase();
        let status = match said.strip_suffix(&[CTRL_Z]).unwrap_or(&said) {
            b"SATISFIABLE" | b"SAT" => Status::Satisfiable,
            b"UNSATISFIABLE" | b"UNSAT" => Status::Unsatisfiable,
            b"UNKNOWN" | b"INDETERMINATE" | b"INDET" => Status::Unknown,
            count if count.starts_with(b"SOLUTIONS") => return Ok(()),
            _ if is_status_line => {
                return Err(Error::input(line, format!("{} is not a verdict", quoted(text)), HINT));
            }
            _ => return Ok(()),
        };
        match self.status {
            None if self.is_bare && self.model == Progress::Begun => self.forget_model(),
            // A list of models ends by saying that there is no other.
            Some(Status::Satisfiable) if self.model == Progress::Ended => return Ok(()),
            Some(earlier) if earlier != status => {
                return Err(Error::input(line, "a second, different verdict", "give one answer"));
            }
            _ => {}
        }
        self.status = Some(status);
        Ok(())
    }

    /// Reads literals up to the end of the line.
    fn literals(&mut self) -> Result<()> {
        self.model = Progress::Begun;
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
                Some(_) if self.model == Progress::Ended => {
                    return fail("follows the 0 that ends the model");
                }
                Some((_, 0)) => self.model = Progress::Ended,
                Some((positive, variable)) => {
                    let var =
                        u32::try_from(variable).ok().and_then(|it| self.numbering.inside(Var(it)));
                    if var.and_then(|var| self.values[var.index()].replace(positive))
                        == Some(!positive)
                    {
                        return fail("contradicts an earlier literal of the model");
                    }
                }
            }
            let length = word.len();
            self.text.consume(length, 0);
        }
    }
}
