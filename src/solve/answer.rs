//! Reads a solver's answer: the SAT competition's `s` and `v` lines, or a verdict and bare literals.
//!
//! Solvers print much besides, so other lines are passed over. A model is verified afterwards, so
//! any that is whole is taken. A verdict of UNSAT is not, so nothing may contradict it.

use std::io::Read;

use super::Outcome;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::input::Form;
use crate::input::text::{CTRL_Z, Text, integer};
use crate::literal::Var;
use crate::problem::Problem;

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

/// A model as a solver gave it.
#[derive(Default)]
pub(super) struct Claim {
    /// By variable.
    pub values: Vec<Option<bool>>,
    /// What a MaxSAT solver said that it costs, and whether that none costs less.
    pub cost: Option<u128>,
    pub is_optimal: bool,
}

struct Parser<'a> {
    text: Text<'a>,
    problem: &'a Problem,
    status: Option<Status>,
    /// cadical gives up in a comment.
    has_given_up: bool,
    claim: Claim,
    /// A MaxSAT solver prints ever better models, so there the next `v` line may start another.
    is_superseded: bool,
    model: Progress,
    /// Whether the model is from lines without a `v`, which may be numbers of another kind.
    is_bare: bool,
}

/// Reads an answer in outside numbers, and gives its model in inside ones.
pub(super) fn read(source: impl Read, problem: &Problem) -> Result<Outcome<Claim>> {
    let parse = |text| {
        let claim = Claim { values: vec![None; problem.slots()], ..Claim::default() };
        let (text, model) = (Text::without_colours(text), Progress::Absent);
        Parser {
            text,
            problem,
            status: None,
            has_given_up: false,
            claim,
            is_superseded: false,
            model,
            is_bare: false,
        }
        .run()
    };
    Text::open(source).and_then(parse).map_err(|error| error.of_kind(ErrorKind::Answer))
}

impl Parser<'_> {
    fn run(mut self) -> Result<Outcome<Claim>> {
        while let Some(mark) = self.text.next_mark()? {
            if mark != b'\n' {
                self.line(mark)?;
                self.text.drain_line(|_| Ok(()))?;
            }
        }
        let is_complete = self.is_weighted() || self.claim.values[1..].iter().all(Option::is_some);
        let is_whole =
            self.model == Progress::Ended || self.model == Progress::Begun && is_complete;
        let error = |message: &str, hint: &str| Err(Error::new(ErrorKind::Answer, message, hint));
        match self.status.or(self.has_given_up.then_some(Status::Unknown)) {
            None | Some(Status::Satisfiable) if is_whole => Ok(Outcome::Satisfiable(self.claim)),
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
            let has_ended = self.is_weighted() && self.model == Progress::Ended;
            if std::mem::take(&mut self.is_bare)
                | std::mem::take(&mut self.is_superseded)
                | has_ended
            {
                self.forget_model();
            }
            if self.is_weighted() && self.model == Progress::Absent && self.bits()? {
                return Ok(());
            }
        } else if first == b"o" && self.problem.form != Form::Cnf {
            self.text.consume(1, 0);
            return self.cost();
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

    fn is_weighted(&self) -> bool {
        self.problem.form != Form::Cnf
    }

    fn cost(&mut self) -> Result<()> {
        let (line, (text, _)) = (self.text.line(), self.text.rest_of_line()?);
        let cost = str::from_utf8(text.trim_ascii()).ok().and_then(|it| it.parse().ok());
        let error = || {
            Error::input(
                line,
                format!("{} is not a cost", quoted(text.trim_ascii())),
                "an `o` line has a whole number",
            )
        };
        (self.claim.cost, self.is_superseded) = (Some(cost.ok_or_else(error)?), true);
        Ok(())
    }

    /// Reads a model that is one word of 0s and 1s, and says whether the line was that.
    fn bits(&mut self) -> Result<bool> {
        self.text.skip_blanks()?;
        let word = self.text.rest_of_line()?.0.trim_ascii();
        if word.len() < 2 || !word.iter().all(|byte| b"01".contains(byte)) {
            return Ok(false);
        }
        let (line, mut variable) = (self.text.line(), 0u32);
        self.text.drain_line(|piece| {
            piece.trim_ascii_end().iter().try_for_each(|&bit| {
                variable = variable.saturating_add(1);
                let var = self.problem.numbering.inside(Var(variable));
                var.into_iter().for_each(|var| self.claim.values[var.index()] = Some(bit == b'1'));
                let error =
                    || Error::input(line, format!("{} is not a 0 or 1", quoted(&[bit])), HINT);
                if b"01".contains(&bit) { Ok(()) } else { Err(error()) }
            })
        })?;
        self.model = Progress::Ended;
        Ok(true)
    }

    fn forget_model(&mut self) {
        self.claim.values.fill(None);
        self.model = Progress::Absent;
    }

    fn verdict(&mut self) -> Result<()> {
        let (line, is_status_line) = (self.text.line(), self.text.word()? == b"s");
        let (text, _) = self.text.rest_of_line()?;
        let said = text[usize::from(is_status_line)..].trim_ascii().to_ascii_uppercase();
        let status = match said.strip_suffix(&[CTRL_Z]).unwrap_or(&said) {
            b"SATISFIABLE" | b"SAT" => Status::Satisfiable,
            b"OPTIMUM FOUND" if self.problem.form != Form::Cnf => {
                self.claim.is_optimal = true;
                Status::Satisfiable
            }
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
                    let var = u32::try_from(variable)
                        .ok()
                        .and_then(|it| self.problem.numbering.inside(Var(it)));
                    if var.and_then(|var| self.claim.values[var.index()].replace(positive))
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
