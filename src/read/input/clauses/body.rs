//! Validates the clauses, and copies them in canonical form.
//!
//! The canonical form has one clause on each line, single spaces, and comments on lines of their
//! own. It is the only layout that every solver accepts. Lines that differ from it only in their
//! blanks are copied in bulk by [`super::scan`]. All other lines are read word by word here, which
//! is also where all errors are reported.

use std::io::Write;

use super::header::no_problem_line;
use super::scan::{Shape, highest_at_end};
use super::{RECOUNT, Reader, foreign};
use crate::base::error::{Error, Result, quoted};
use crate::base::options::Format;
use crate::formula::problem::Form;
use crate::read::input::comment::copy_comment;
use crate::read::input::limits::{undeclared, variable_in_range};
use crate::read::input::text::{CTRL_Z, Spool, integer, is_decimal, plain_blanks, weight};

/// The counts of the clauses that were read.
pub(super) struct Counted {
    pub clauses: u64,
    /// The declared number of variables, or the highest variable if that is more.
    pub variables: u32,
}

/// A clause whose `0` has not come yet.
#[derive(Default)]
struct Open {
    /// Comments met inside the clause, which follow it in the copy.
    comments: Option<Box<Spool>>,
}

impl Reader<'_> {
    /// Reads from the first clause to the end.
    pub(super) fn read_body(&mut self, out: &mut impl Write) -> Result<Counted> {
        let mut counted = Counted { clauses: 0, variables: self.variables };
        let mut open: Option<Open> = None;
        let mut line_start = true;
        let mut last_line = self.text.line();
        loop {
            while line_start && open.is_none() && self.copy_canonical(&mut counted, out)? {
                last_line = self.text.line() - 1;
            }
            let Some(mark) = self.text.next_mark()? else { break };
            match mark {
                b'\n' => {}
                b'c' | b'C' if line_start || open.is_none() || self.text.word()?.len() == 1 => {
                    match &mut open {
                        Some(open) => self.late_comment(open.comments.get_or_insert_default())?,
                        None => self.late_comment(out)?,
                    }
                }
                b'p' | b'P' if line_start && self.text.word()?.len() == 1 => {
                    self.problem_line(false)?
                }
                b'%' | CTRL_Z => {
                    self.trailer(open.is_none().then_some(&mut *out))?;
                    break;
                }
                _ => {
                    last_line = self.text.line();
                    if open.is_none()
                        && self.form != Form::Cnf
                        && self.weight(counted.clauses, out)?
                    {
                        open = Some(Open::default());
                    } else {
                        self.literal(&mut open, &mut counted, out)?;
                    }
                }
            }
            line_start = mark == b'\n';
        }
        if let Some(line) = self.undecided
            && !self.relaxed
        {
            return Err(no_problem_line(line));
        }
        if let Some(open) = open {
            self.accept_unterminated(last_line, counted.clauses + 1)?;
            close(open, &mut counted, out)?;
        }
        match self.declared {
            Some(declared) if !self.relaxed && counted.clauses < declared.clauses => {
                let (found, declared) = (counted.clauses, declared.clauses);
                let message = format!(
                    "the input ends after {found} of the {declared} clauses that the `p` line declares"
                );
                Err(Error::input(last_line, message, RECOUNT))
            }
            _ => Ok(counted),
        }
    }

    fn clause_limit(&self) -> u64 {
        self.declared.filter(|_| !self.relaxed).map_or(u64::MAX, |declared| declared.clauses)
    }

    /// Copies the canonical lines at hand, and says whether there were any.
    fn copy_canonical(&mut self, counted: &mut Counted, out: &mut impl Write) -> Result<bool> {
        self.report_progress();
        let (is_weighted, is_marked) =
            (self.form != Form::Cnf, self.form == Form::Marked && self.undecided.is_none());
        let shape = Shape { bound: counted.variables, is_weighted, is_marked };
        let room = self.clause_limit() - counted.clauses;
        let (run, canonical) = self.scanner.next(self.text.available(), shape, room);
        out.write_all(canonical)?;
        self.text.consume(run.bytes, run.lines);
        counted.clauses += run.lines;
        Ok(run.lines > 0)
    }

    /// Copies the weight that starts a clause, unless the input turns out to have no weights.
    fn weight(&mut self, clauses: u64, out: &mut impl Write) -> Result<bool> {
        let (line, limit) = (self.text.line(), self.clause_limit());
        let word = self.text.word()?;
        let (length, found) = (word.len(), weight(word));
        if is_decimal(word) && self.format != Some(Format::Cnf) {
            self.undecided = None;
        }
        match found {
            None if word == b"h" && self.form == Form::Marked => {
                self.undecided = None;
                out.write_all(b"h ")?;
            }
            None | Some(0) if self.undecided.is_some() => {
                return self.decide_for_cnf().map(|()| false);
            }
            Some(_) if self.undecided.is_some() && is_decimal(word) => {
                return self.decide_for_cnf().map(|()| false);
            }
            Some(weight) => write!(out, "{weight} ")?,
            None if matches!(word, [b'-', b'0'..=b'9', ..]) => {
                let message = format!("{} is not a weight, since it is negative", quoted(word));
                let hint = "give the opposite weight to the negated literal: for `-3 1 0` write \
                    `3 -1 0`, which adds 3 to every cost. For a longer clause, first make a new \
                    variable equivalent to it";
                return Err(Error::input(line, message, hint));
            }
            None if is_decimal(word) => {
                let message = format!("{} is not a weight", quoted(word));
                let hint =
                    "scale all weights to whole numbers below 2^64, and write them in digits";
                return Err(Error::input(line, message, hint));
            }
            None => {
                let message = format!("{} is not a weight", quoted(word));
                let hint = "a clause of WCNF starts with a whole number below 2^64, or without a `p` line with `h`";
                return Err(foreign::colour_codes(word, line)
                    .unwrap_or_else(|| Error::input(line, message, hint)));
            }
        }
        self.text.consume(length, 0);
        check_room(clauses, limit, line).map(|()| true)
    }

    fn literal(
        &mut self,
        open: &mut Option<Open>,
        counted: &mut Counted,
        out: &mut impl Write,
    ) -> Result<()> {
        let (line, limit) = (self.text.line(), self.clause_limit());
        let word = without_glued_comment(self.text.word()?);
        let Some((positive, variable)) = integer(word) else {
            let message = format!("{} is not a literal", quoted(word));
            let hint = "a clause is non-zero integers and then 0; a comment starts with `c`";
            let rest = self.text.rest_of_line()?.0;
            let foreign = match open {
                None => foreign::recognise(rest, line),
                Some(_) => foreign::colour_codes(rest, line),
            };
            return Err(foreign.unwrap_or_else(|| Error::input(line, message, hint)));
        };
        check_room(counted.clauses, limit, line)?;
        let is_higher = variable > u64::from(counted.variables);
        if is_higher {
            let variable = variable_in_range(variable, line)?;
            if !self.relaxed && self.form != Form::Marked {
                return Err(undeclared(variable, counted.variables, line));
            }
            counted.variables = variable;
        }
        let clause = open.take().unwrap_or_default();
        match word.iter().position(|byte| (b'1'..=b'9').contains(byte)) {
            None => close(clause, counted, out)?,
            Some(first_digit) => {
                out.write_all(if positive { b"" } else { b"-" })?;
                out.write_all(&word[first_digit..])?;
                out.write_all(b" ")?;
                *open = Some(clause);
            }
        }
        let length = word.len();
        self.text.consume(length, 0);
        if is_higher {
            // Without a declared count, variables often rise line by line, and each rise would stop
            // the fast path. So look ahead for the highest.
            counted.variables = counted.variables.max(highest_at_end(self.text.available()));
        }
        Ok(())
    }

    fn late_comment(&mut self, out: &mut impl Write) -> Result<()> {
        if self.assume(self.relaxed)? {
            return Ok(());
        }
        let line = self.text.line();
        let (comment, line_fits) = self.text.rest_of_line()?;
        let comment = &*plain_blanks(comment);
        self.requests.observe(&comment[1..], line_fits, line, true);
        if !self.relaxed {
            self.annotator.check_late(comment, line)?;
        } else if self.annotator.read_late(&mut self.text)? {
            return Ok(());
        }
        copy_comment(&mut self.text, out)
    }

    /// Reads from an end mark: Ctrl-Z, or SATLIB's `%` with the `0` that follows it. A clause
    /// after the mark is an error, since solvers disagree on whether it counts.
    fn trailer(&mut self, mut out: Option<impl Write>) -> Result<()> {
        let mark_line = self.text.line();
        let mut zero_allowed = self.text.peek()? == Some(b'%');
        self.text.consume(1, 0);
        while let Some(mark) = self.text.next_mark()? {
            match (mark, &mut out) {
                (b'\n', _) => {}
                (CTRL_Z, _) => self.text.consume(1, 0),
                (b'c' | b'C', Some(out)) => self.late_comment(out)?,
                _ if zero_allowed && self.text.word()? == b"0" => {
                    zero_allowed = false;
                    self.text.consume(1, 0);
                }
                _ => {
                    let word = quoted(self.text.word()?);
                    let message = format!("{word} follows the end mark on line {mark_line}");
                    return Err(Error::input(self.text.line(), message, "remove one of the two"));
                }
            }
        }
        Ok(())
    }

    /// A last clause may lack its `0` only if nothing suggests that the input was cut off.
    fn accept_unterminated(&mut self, line: u64, clauses: u64) -> Result<()> {
        let line_ended = self.text.line() > line;
        if self.relaxed || line_ended && clauses == self.clause_limit() {
            self.monitor.warning(Some(line), "the last clause lacks its 0; added it");
            return Ok(());
        }
        let total =
            self.declared.map(|declared| format!(" of {}", declared.clauses)).unwrap_or_default();
        let message = format!("the input ends inside clause {clauses}{total}");
        Err(Error::input(
            line,
            message,
            "the input may be cut off; if it is whole, add the 0 or use --relaxed",
        ))
    }
}

fn check_room(clauses: u64, limit: u64, line: u64) -> Result<()> {
    if clauses < limit {
        return Ok(());
    }
    let message = format!(
        "too many clauses: this is clause {}, but the `p` line declares {limit}",
        limit + 1
    );
    Err(Error::input(line, message, "correct the `p` line, or let --relaxed recount it"))
}

/// Cuts off a comment that follows a word without a blank, where that cannot be a typing error
/// inside a clause.
fn without_glued_comment(word: &[u8]) -> &[u8] {
    match word {
        [b'0', b'c', ..] => &word[..1],
        [literal @ .., b'c'] if integer(literal).is_some() => literal,
        _ => word,
    }
}

fn close(clause: Open, counted: &mut Counted, out: &mut impl Write) -> Result<()> {
    counted.clauses += 1;
    out.write_all(b"0\n")?;
    clause.comments.map_or(Ok(()), |comments| comments.copy_to(out))
}
