//! Reads a solver's answer: the SAT competition's `s` and `v` lines, a verdict followed by bare
//! literals, or z3's definitions.
//!
//! Solvers print much else, so other lines are skipped. A model is verified afterwards, so any
//! complete model is accepted. An UNSAT verdict cannot be verified, so it is accepted only if
//! nothing contradicts it.

use std::io::Read;

use crate::base::error::{Error, ErrorKind, Result, quoted};
use crate::base::literal::Var;
use crate::base::outcome::Outcome;
use crate::formula::problem::{Form, Problem};
use crate::read::input::text::{CTRL_Z, Text, ends_word, integer, words};

const HINT: &str = "an answer is `s UNSATISFIABLE`, or `s SATISFIABLE` and `v` lines that end in 0";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

/// How a model is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Literals,
    /// Literals without a `v`. Such a line might also hold other numbers.
    Bare,
    /// A 0 or 1 for each variable, and how many there were so far.
    Bits(u64),
    Definitions,
}

/// A model as a solver gave it.
#[derive(Default)]
pub(crate) struct Claim {
    /// By variable.
    pub values: Vec<Option<bool>>,
    /// The cost that a MaxSAT solver claimed. The next field says whether it claimed an optimum.
    pub cost: Option<u128>,
    pub is_optimal: bool,
    /// The other reading of an ambiguous line such as `v 1 1 0`, which `values` has as bits.
    pub as_literals: Option<Vec<Option<bool>>>,
}

struct Parser<'a> {
    text: Text<'a>,
    problem: &'a Problem,
    status: Option<Status>,
    /// cadical gives up in a comment.
    has_given_up: bool,
    claim: Claim,
    /// `None` until there is a model.
    style: Option<Style>,
    /// Whether the model's final 0 has been read.
    has_ended: bool,
    /// A cost that came after the model. It belongs to the next model, or possibly to this one if
    /// no other follows.
    late_cost: Option<u128>,
    /// Whether later models are passed over.
    is_final: bool,
}

/// Reads an answer in outside numbers, and gives its model in inside ones.
pub(super) fn read(source: impl Read, problem: &Problem) -> Result<Outcome<Claim>> {
    let parse = |text| {
        Parser {
            text: Text::without_colours(text),
            problem,
            status: None,
            has_given_up: false,
            claim: Claim { values: vec![None; problem.slots()], ..Claim::default() },
            style: None,
            has_ended: false,
            late_cost: None,
            is_final: false,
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
        // A solver that was stopped may have printed a cost, but not yet its model.
        if self.claim.is_optimal || self.claim.cost.is_none() {
            self.claim.cost = self.late_cost.or(self.claim.cost);
        }
        if !self.is_complete()
            && let Some(values) = self.claim.as_literals.take()
        {
            // The bits are too few.
            (self.claim.values, self.has_ended) = (values, true);
        }
        let is_complete = self.is_complete();
        let is_begun = self.is_begun();
        let error = |message: &str, hint: &str| Err(Error::new(ErrorKind::Answer, message, hint));
        let cut_off =
            || error("the model is cut off: it lacks variables, and does not end in 0", HINT);
        match self.status.or(self.has_given_up.then_some(Status::Unknown)) {
            None | Some(Status::Satisfiable) if is_complete => Ok(Outcome::Satisfiable(self.claim)),
            None => error(
                "the answer has no verdict",
                "see whether the solver, or the filter before it, failed",
            ),
            Some(Status::Satisfiable) if is_begun => cut_off(),
            Some(Status::Satisfiable) => error(
                "the answer is SATISFIABLE but has no model, or one that is cut off",
                "let the solver print its model; z3 needs -model, and minisat a result file",
            ),
            // A MaxSAT solver that runs out of time gives the best model that it has.
            Some(Status::Unknown) if is_begun && self.is_weighted() => {
                if is_complete {
                    Ok(Outcome::Satisfiable(self.claim))
                } else {
                    cut_off()
                }
            }
            _ if is_begun => error("the answer has a model but is not SATISFIABLE", HINT),
            Some(Status::Unsatisfiable) => Ok(Outcome::Unsatisfiable),
            Some(Status::Unknown) => Ok(Outcome::Unknown("the solver gave up".into())),
        }
    }

    /// Whether some text has been read that can only be part of a model.
    fn is_begun(&self) -> bool {
        self.style.is_some_and(|style| style != Style::Bare)
    }

    fn is_weighted(&self) -> bool {
        self.problem.form != Form::Cnf
    }

    /// Whether the text so far is unambiguously a complete model.
    fn is_complete(&self) -> bool {
        let values = &self.claim.values;
        let mut in_clauses =
            self.problem.clauses.items().iter().map(|lit| values[lit.var().index()]);
        match self.style {
            None => false,
            // A lone number may be a cost.
            Some(Style::Bare) if self.has_ended => {
                values.iter().any(Option::is_some) || in_clauses.next().is_none()
            }
            Some(Style::Bare) if self.is_weighted() => {
                values.len() > 2 && !values[1..].contains(&None)
            }
            _ if self.has_ended => true,
            _ if self.is_weighted() => in_clauses.all(|value| value.is_some()),
            _ => !values[1..].contains(&None),
        }
    }

    fn line(&mut self, mark: u8) -> Result<()> {
        if mark == b'c' {
            self.has_given_up |= self.text.rest_of_line()?.0.trim_ascii() == b"c UNKNOWN";
            return Ok(());
        }
        let is_weighted = self.is_weighted();
        match self.text.word()? {
            b"v" | b"o" if self.is_final => Ok(()),
            b"v" => self.values(),
            b"o" if is_weighted => self.cost(),
            b"(define-fun" => self.definition(),
            word if integer(word).is_some() => self.bare_literals(),
            _ => self.verdict(),
        }
    }

    fn cost(&mut self) -> Result<()> {
        self.text.consume(1, 0);
        let (line, (text, _)) = (self.text.line(), self.text.rest_of_line()?);
        let cost = str::from_utf8(text.trim_ascii()).ok().and_then(|digits| digits.parse().ok());
        let Some(cost) = cost else {
            let message = format!("{} is not a cost", quoted(text.trim_ascii()));
            return Err(Error::input(line, message, "an `o` line has a whole number"));
        };
        let is_late = self.is_begun();
        if is_late {
            self.late_cost = Some(cost)
        } else {
            self.claim.cost = Some(cost)
        }
        Ok(())
    }

    /// Reads a `v` line. Of several models the first is kept. For MaxSAT the last is kept, or the
    /// first that is said to be optimal.
    fn values(&mut self) -> Result<()> {
        self.text.consume(1, 0);
        self.text.skip_blanks()?;
        if self.style == Some(Style::Bare) {
            self.forget_model();
        }
        let (line, line_fits) = self.text.rest_of_line()?;
        let line = if line_fits { line.trim_ascii() } else { line };
        let is_digits = !line.is_empty() && words(line).flatten().all(|byte| b"01".contains(byte));
        // These bits could also be the literal 1, perhaps repeated, and the 0 that ends a model.
        let may_be_literals = line.strip_suffix(b"0").is_some_and(|ones| {
            ones.last().is_some_and(|&byte| ends_word(byte)) && words(ones).all(|word| word == b"1")
        });
        // A model of literals may end on a line of its own, as `v 1 0`.
        let ends_literals =
            may_be_literals && self.style == Some(Style::Literals) && !self.has_ended;
        let is_bits = is_digits && self.is_weighted() && !ends_literals;
        if self.is_weighted() && self.style.is_some() && self.starts_another(is_bits)? {
            self.is_final = self.claim.is_optimal && self.is_complete();
            if self.is_final {
                self.late_cost.take_if(|_| self.claim.cost.is_some());
                return Ok(());
            }
            self.forget_model();
            self.claim.cost = self.late_cost.take();
        }
        match self.style {
            _ if self.has_ended => Ok(()),
            None if is_bits => {
                self.claim.as_literals = may_be_literals.then(|| self.only_first_variable());
                self.bits(0)
            }
            Some(Style::Bits(before)) if is_bits => {
                self.claim.as_literals = None;
                self.bits(before)
            }
            _ => self.literals(Style::Literals),
        }
    }

    /// Whether the next line must belong to another model. More bits can always belong to the same
    /// model, since the filter may have added any number of variables.
    fn starts_another(&mut self, is_bits: bool) -> Result<bool> {
        let first =
            integer(self.text.word()?).and_then(|(_, variable)| self.slot(variable).copied());
        let is_repeat = !is_bits && first.flatten().is_some();
        Ok(self.has_ended || self.late_cost.is_some() || is_repeat)
    }

    fn slot(&mut self, variable: u64) -> Option<&mut Option<bool>> {
        let var = self.problem.numbering.inside(Var(variable.try_into().ok()?))?;
        Some(&mut self.claim.values[var.index()])
    }

    /// The values of the model `1 0`.
    fn only_first_variable(&self) -> Vec<Option<bool>> {
        let mut values = vec![None; self.problem.slots()];
        if let Some(var) = self.problem.numbering.inside(Var(1)) {
            values[var.index()] = Some(true);
        }
        values
    }

    /// Reads bits up to the end of the line, with or without blanks between them.
    fn bits(&mut self, mut variable: u64) -> Result<()> {
        while let Some(bit @ (b'0' | b'1')) = self.text.peek()? {
            variable += 1;
            if let Some(slot) = self.slot(variable) {
                *slot = Some(bit == b'1');
            }
            self.text.consume(1, 0);
            self.text.skip_blanks()?;
        }
        self.style = Some(Style::Bits(variable));
        let line = self.text.line();
        match self.text.rest_of_line()?.0.trim_ascii() {
            [] => Ok(()),
            rest => Err(Error::input(line, format!("{} is not a 0 or 1", quoted(rest)), HINT)),
        }
    }

    /// Reads `(define-fun k!7 () Bool true)`, which may go over several lines.
    fn definition(&mut self) -> Result<()> {
        let (line, mut words) = (self.text.line(), Vec::new());
        while words.len() < 5 && self.text.next_mark()?.is_some_and(|mark| mark != CTRL_Z) {
            let word = self.text.word()?.to_vec();
            self.text.consume(word.len(), 0);
            if !word.is_empty() {
                words.push(word);
            }
        }
        let words: Vec<&[u8]> = words.iter().map(Vec::as_slice).collect();
        let definition = match words[..] {
            [_, [b'k', b'!', name @ ..], b"()", b"Bool", value @ (b"true)" | b"false)")] => {
                integer(name)
                    .filter(|&(is_positive, variable)| is_positive && variable > 0)
                    .zip(Some(value == b"true)"))
            }
            _ => None,
        };
        let Some(((_, variable), value)) = definition else {
            let message = "this is an SMT-LIB model, but its names are not DIMACS variables";
            return Err(Error::input(line, message, "give the solver the filter's output"));
        };
        if self.style.replace(Style::Definitions) == Some(Style::Bare) {
            self.claim.values.fill(None);
        }
        // z3 omits the variables that do not matter, and does not mark the end of a model.
        self.has_ended = true;
        if let Some(slot) = self.slot(variable) {
            *slot = Some(value);
        }
        Ok(())
    }

    fn forget_model(&mut self) {
        self.claim.values.fill(None);
        self.claim.as_literals = None;
        (self.style, self.has_ended) = (None, false);
    }

    fn verdict(&mut self) -> Result<()> {
        let (line, is_status_line) = (self.text.line(), self.text.word()? == b"s");
        let (text, _) = self.text.rest_of_line()?;
        let said = text[usize::from(is_status_line)..].trim_ascii().to_ascii_uppercase();
        let status = match said.strip_suffix(&[CTRL_Z]).unwrap_or(&said) {
            b"SATISFIABLE" | b"SAT" => Status::Satisfiable,
            b"OPTIMUM FOUND" => {
                self.claim.is_optimal = self.is_weighted();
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
            None if self.style == Some(Style::Bare) && !self.has_ended => self.forget_model(),
            // A list of models ends by saying that there is no other.
            Some(Status::Satisfiable) if self.has_ended => return Ok(()),
            Some(earlier) if earlier != status => {
                return Err(Error::input(line, "a second, different verdict", "give one answer"));
            }
            _ => {}
        }
        self.status = Some(status);
        Ok(())
    }

    fn bare_literals(&mut self) -> Result<()> {
        if self.has_ended || self.is_begun() {
            return Ok(());
        }
        match self.literals(Style::Bare) {
            Err(_) if self.status.is_none() => self.forget_model(),
            result => result?,
        }
        Ok(())
    }

    /// Reads literals up to the end of the line.
    fn literals(&mut self, style: Style) -> Result<()> {
        self.style = Some(style);
        loop {
            self.text.skip_blanks()?;
            let (line, word) = (self.text.line(), self.text.word()?);
            let length = word.len();
            let flaw = match integer(word) {
                _ if length == 0 => return Ok(()),
                None => Some("is not a literal"),
                Some(_) if self.has_ended => Some("follows the 0 that ends the model"),
                Some((positive, variable)) => {
                    self.has_ended = variable == 0;
                    let slot = self.slot(variable).filter(|_| variable > 0);
                    let is_torn = slot.and_then(|slot| slot.replace(positive)) == Some(!positive);
                    is_torn.then_some("contradicts an earlier literal of the model")
                }
            };
            if let Some(flaw) = flaw {
                return Err(Error::input(
                    line,
                    format!("{} {flaw}", quoted(self.text.word()?)),
                    HINT,
                ));
            }
            self.text.consume(length, 0);
        }
    }
}
