//! Comments and the `p` line: all that precedes the first clause.

use super::text::{CTRL_Z, natural, words};
use super::{RECOUNT, Reader, foreign, limits};
use crate::error::{Error, Result, quoted};
use crate::literal::MAX_VARIABLE;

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
        let mut empty = true;
        loop {
            match self.text.next_mark()? {
                Some(b'\n') => {}
                Some(b'c' | b'C') => {
                    empty = false;
                    let line = self.text.line();
                    self.counting.observe(&self.text.rest_of_line()?.0[1..], line);
                    self.annotator.read(&mut self.text)?;
                }
                Some(b'p' | b'P') if self.text.word()?.len() == 1 => {
                    empty = false;
                    self.problem_line()?;
                }
                None | Some(CTRL_Z) if empty => {
                    let hint = "check the file, or the command that feeds the pipe";
                    return Err(Error::input(1, "the input is empty", hint));
                }
                _ => break,
            }
            limits::check_header(self.text.offset(), self.text.line())?;
            self.report_progress();
        }
        if self.declared.is_none() && !self.relaxed {
            let line = self.text.line();
            return Err(foreign::recognise(self.text.rest_of_line()?.0, line).unwrap_or_else(
                || {
                    Error::input(
                        line,
                        "no `p cnf VARIABLES CLAUSES` line before the clauses",
                        "add that line, or let --relaxed count them",
                    )
                },
            ));
        }
        Ok(())
    }

    pub(super) fn problem_line(&mut self) -> Result<()> {
        let line = self.text.line();
        if let Some(first) = self.declared {
            let message = format!("a second `p` line; the first is on line {}", first.line);
            return Err(Error::input(line, message, "give one formula at a time"));
        }
        let (text, _) = self.text.rest_of_line()?;
        let fields: Vec<&[u8]> = words(text).skip(1).take(4).collect();
        if let Some(error) = foreign::colour_codes(&fields.join(&b' '), line) {
            return Err(error);
        }
        if let Some(format) = fields.first().filter(|word| !word.eq_ignore_ascii_case(b"cnf")) {
            return Err(foreign::problem_line(format, line));
        }
        let number = |at: usize| fields.get(at).and_then(|word| natural(word));
        let malformed = format!("{} is not `p cnf VARIABLES CLAUSES`", quoted(text));
        if fields.get(3).is_some_and(|word| !word.eq_ignore_ascii_case(b"c")) {
            return Err(Error::input(line, malformed, "end the line after the two counts"));
        }
        match (number(1), number(2)) {
            (Some(variables), Some(clauses)) => {
                let variables = variable_in_range(variables, line)?;
                if clauses > i64::MAX as u64 {
                    return Err(limits::exceeded(
                        "the number of clauses",
                        i64::MAX,
                        "correct the `p` line",
                    )
                    .at(line));
                }
                self.declared = Some(Declared { variables, clauses, line });
            }
            _ if self.relaxed => {}
            _ => return Err(Error::input(line, malformed, RECOUNT)),
        }
        self.text.drain_line(|_| Ok(()))
    }
}

pub(super) fn variable_in_range(variable: u64, line: u64) -> Result<u32> {
    u32::try_from(variable).ok().filter(|&variable| variable <= MAX_VARIABLE).ok_or_else(|| {
        let hint = "number the variables from 1 without gaps; no solver takes more";
        limits::exceeded("a variable's number", MAX_VARIABLE, hint).at(line)
    })
}
