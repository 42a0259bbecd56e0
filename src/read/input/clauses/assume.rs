//! clasp's `c assume` lines, which become unit clauses after the last clause.

use std::io::Write;

use super::Reader;
use crate::base::error::{Error, Result, quoted};
use crate::base::literal::{Lit, Var};
use crate::formula::problem::Form;
use crate::read::input::annotation::MOVE_UP;
use crate::read::input::clasp::{self, Directive};
use crate::read::input::limits::{self, undeclared, variable_in_range};
use crate::read::input::text::{plain_blanks, words};

#[derive(Default)]
pub(super) struct Assumptions {
    pub lits: Vec<Lit>,
    /// The highest variable, and its line.
    highest: (u32, u64),
}

impl Assumptions {
    /// The highest assumed variable. It is an error if that is above the `declared` ones.
    pub fn highest(&self, declared: u32) -> Result<u32> {
        let (variable, line) = self.highest;
        if variable > declared { Err(undeclared(variable, declared, line)) } else { Ok(variable) }
    }

    pub fn write(&self, form: Form, out: &mut impl Write) -> Result<()> {
        let weight = match form.hard() {
            None => String::new(),
            Some(None) => "h ".into(),
            Some(Some(top)) => format!("{top} "),
        };
        Ok(self.lits.iter().try_for_each(|&lit| match lit {
            Lit::FALSE => writeln!(out, "{weight}0"),
            _ => writeln!(out, "{weight}{lit} 0"),
        })?)
    }
}

impl Reader<'_> {
    /// Consumes the next comment if it is `c assume`, and returns whether it did. That is an error
    /// unless such lines `may_count` here.
    pub(super) fn assume(&mut self, may_count: bool) -> Result<bool> {
        let (line, (written, whole)) = (self.text.line(), self.text.rest_of_line()?);
        let comment = &*plain_blanks(written);
        if clasp::directive(&comment[1..]) != Some(Directive::Assume) {
            return Ok(false);
        }
        let is_literal = |word| clasp::literal(word).is_some();
        let listed = || words(&comment[1..]).skip(1).take_while(|&word| word != b"0");
        if whole && !listed().all(is_literal) {
            let fix = "an assumption looks like `c assume 7 -8 0`";
            self.annotator.warnings.warn(line, || format!("{} is ignored: {fix}", quoted(comment)));
            return Ok(false);
        }
        if !may_count {
            return Err(Error::input(line, "an assumption after the first clause", MOVE_UP));
        }
        self.text.consume("c".len(), 0);
        self.text.skip_blanks()?;
        self.text.consume("assume".len(), 0);
        self.assumed_literals(line)?;
        self.text.drain_line(|_| Ok(())).map(|()| true)
    }

    /// Reads up to the end of the line, or to a note after the 0. The line may be of any length.
    fn assumed_literals(&mut self, line: u64) -> Result<()> {
        let mut has_ended = false;
        loop {
            self.text.skip_blanks()?;
            let word = self.text.word()?;
            match (clasp::literal(word), has_ended) {
                (None, _) if has_ended || word.is_empty() => return Ok(()),
                (Some((true, 0)), _) => has_ended = true,
                (Some((positive, variable)), false) => {
                    let (assumptions, variable) =
                        (&mut self.assumptions, variable_in_range(variable, line)?);
                    assumptions.lits.push(Var(variable).lit(positive));
                    assumptions.highest = assumptions.highest.max((variable, line));
                    limits::check_annotations(assumptions.lits.len() as u64, 0, line)?;
                }
                _ => {
                    let message = format!("{} is not allowed in `c assume`", quoted(word));
                    return Err(Error::input(line, message, "list literals, and then one 0"));
                }
            }
            let length = word.len();
            self.text.consume(length, 0);
        }
    }
}
