//! Comments and the `p` line: all that precedes the first clause.

use super::{RECOUNT, Reader, foreign};
use crate::base::error::{Error, Result, quoted};
use crate::base::numbering::natural;
use crate::base::options::Format;
use crate::formula::problem::Form;
use crate::read::input::limits::{self, variable_in_range};
use crate::read::input::text::{CTRL_Z, is_decimal, plain_blanks, weight, words};

/// What a `p` line declares.
#[derive(Clone, Copy)]
pub(super) struct Declared {
    pub variables: u32,
    pub clauses: u64,
    pub line: u64,
}

impl Reader<'_> {
    /// Reads up to the first clause.
    pub(super) fn read_header(&mut self) -> Result<()> {
        let (mut empty, mut has_problem_line) = (true, false);
        loop {
            match self.text.next_mark()? {
                Some(b'\n') => {}
                Some(b'c' | b'C') => {
                    empty = false;
                    let line = self.text.line();
                    let (comment, line_fits) = self.text.rest_of_line()?;
                    self.requests.observe(&plain_blanks(comment)[1..], line_fits, line, false);
                    if !self.assume(true)? {
                        self.annotator.read(&mut self.text)?;
                    }
                }
                Some(b'p' | b'P') if self.text.word()?.len() == 1 => {
                    (empty, has_problem_line) = (false, true);
                    self.problem_line(true)?;
                }
                None | Some(CTRL_Z) if empty => {
                    let hint = "check the file, or the command that feeds the pipe";
                    return Err(Error::input(1, "the input is empty", hint));
                }
                _ => break,
            }
            limits::check_header(self.annotator.other_bytes(&self.text), self.text.line())?;
            self.report_progress();
        }
        if has_problem_line {
            return Ok(());
        }
        let (line, first) = (self.text.line(), self.text.word()?);
        if first == b"h"
            || is_decimal(first) && self.format.is_none()
            || self.format == Some(Format::Wcnf)
        {
            self.form = Form::Marked;
        } else if natural(first).is_some_and(|weight| weight > 0) {
            (self.form, self.undecided) = (Form::Marked, Some(line));
        } else if !self.relaxed {
            return Err(foreign::recognise(self.text.rest_of_line()?.0, line)
                .unwrap_or_else(|| no_problem_line(line)));
        }
        Ok(())
    }

    /// If it was still open whether the clauses have weights, decides that they have none.
    pub(super) fn decide_for_cnf(&mut self) -> Result<()> {
        match self.undecided.take() {
            Some(line) if !self.relaxed => return Err(no_problem_line(line)),
            Some(_) => self.form = Form::Cnf,
            None => {}
        }
        Ok(())
    }

    pub(super) fn problem_line(&mut self, in_header: bool) -> Result<()> {
        let line = self.text.line();
        if let Some(first) = self.declared {
            let message = format!("a second `p` line; the first is on line {}", first.line);
            return Err(Error::input(line, message, "give one formula at a time"));
        }
        self.decide_for_cnf()?;
        let text = &*plain_blanks(self.text.rest_of_line()?.0);
        let fields: Vec<&[u8]> = words(text)
            .skip(1)
            .take_while(|word| !word.eq_ignore_ascii_case(b"c"))
            .take(5)
            .collect();
        if let Some(error) = foreign::colour_codes(&fields.join(&b' '), line) {
            return Err(error);
        }
        let format = fields.first().map_or(b"cnf".to_vec(), |word| word.to_ascii_lowercase());
        let is_weighted = match &format[..] {
            b"cnf" | b"wcnf" => format == b"wcnf",
            _ => return Err(foreign::problem_line(&format, line)),
        };
        if !in_header && (is_weighted || self.form != Form::Cnf) {
            return Err(Error::input(
                line,
                "a `p` line after clauses of WCNF",
                "move it above the clauses, or remove it",
            ));
        }
        let number = |at: usize| fields.get(at).and_then(|word| natural(word));
        let expected =
            if is_weighted { "p wcnf VARIABLES CLAUSES TOP" } else { "p cnf VARIABLES CLAUSES" };
        let malformed = format!("{} is not `{expected}`", quoted(text));
        if fields.len() > 3 + usize::from(is_weighted) {
            return Err(Error::input(line, malformed, "end the line after those"));
        }
        if is_weighted {
            let top = fields.get(3).map(|word| weight(word).filter(|&top| top > 0));
            self.lacks_top = top.is_none();
            let hint = "give the weight of hard clauses, from 1 to 2^64 - 1";
            self.form = Form::Topped(
                top.unwrap_or(Some(u64::MAX))
                    .ok_or_else(|| Error::input(line, &malformed, hint))?,
            );
        }
        match (number(1), number(2)) {
            (Some(variables), Some(clauses)) => {
                let variables = variable_in_range(variables, line)?;
                if clauses > i64::MAX as u64 {
                    return Err(Error::exceeded(
                        "the number of clauses",
                        i64::MAX,
                        "correct the `p` line",
                    )
                    .at(line));
                }
                self.variables = variables;
                self.declared = Some(Declared { variables, clauses, line });
            }
            _ if self.relaxed => {}
            _ => return Err(Error::input(line, malformed, RECOUNT)),
        }
        self.text.drain_line(|_| Ok(()))
    }
}

pub(super) fn no_problem_line(line: u64) -> Error {
    let hint = "add that line, or let --relaxed count them; if this is WCNF, say so with --format wcnf or name the file .wcnf";
    Error::input(line, "no `p cnf VARIABLES CLAUSES` line before the clauses", hint)
}
