//! clasp's `c assume` lines, which become unit clauses after the last clause.

use std::io::Write;

use super::Reader;
use crate::base::error::{Error, Result, quoted};
use crate::base::literal::{Lit, Var};
use crate::formula::problem::Form;
use crate::read::input::Expectation;
use crate::read::input::annotation::MOVE_UP;
use crate::read::input::clasp::{self, Directive};
use crate::read::input::limits::{self, undeclared, variable_in_range};
use crate::read::input::text::{Text, plain_blanks, words};

#[derive(Default)]
pub(super) struct Assumptions {
    pub lits: Vec<Lit>,
    /// The highest variable, and its line.
    highest: (u32, u64),
    /// In a foreign file, `c assume` is only a comment unless there is also a `c graph`. These are
    /// the lines that came before any, with their text if it fits in the window.
    doubtful: Vec<(u64, Option<Vec<u8>>)>,
}

impl Assumptions {
    /// Consumes a `c assume` line of any length. A note may follow its 0.
    fn read(&mut self, text: &mut Text<'_>, line: u64) -> Result<()> {
        text.skip_blanks()?;
        text.consume("c".len(), 0);
        text.skip_blanks()?;
        text.consume("assume".len(), 0);
        let mut has_ended = false;
        loop {
            text.skip_blanks()?;
            let word = text.word()?;
            match (clasp::literal(word), has_ended) {
                (None, _) if has_ended || word.is_empty() => return text.drain_line(|_| Ok(())),
                (Some((true, 0)), _) => has_ended = true,
                (Some((positive, variable)), false) => {
                    let variable = variable_in_range(variable, line)?;
                    self.lits.push(Var(variable).lit(positive));
                    self.highest = self.highest.max((variable, line));
                    limits::check_annotations(self.lits.len() as u64, 0, line)?;
                }
                _ => {
                    let message = format!("{} is not allowed in `c assume`", quoted(word));
                    return Err(Error::input(line, message, "list literals, and then one 0"));
                }
            }
            let length = word.len();
            text.consume(length, 0);
        }
    }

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
        let (line, (written, fits)) = (self.text.line(), self.text.rest_of_line()?);
        let comment = &*plain_blanks(written);
        if clasp::directive(&comment[1..]) != Some(Directive::Assume) {
            return Ok(false);
        }
        let is_in_doubt =
            self.annotator.expectation == Expectation::ForeignFile && !self.annotator.has_graph();
        let listed = || words(&comment[1..]).skip(1).take_while(|&word| word != b"0");
        if fits && !listed().all(|word| clasp::literal(word).is_some()) {
            if !is_in_doubt {
                let fix = "an assumption looks like `c assume 7 -8 0`";
                let message = || format!("{} is ignored: {fix}", quoted(comment));
                self.annotator.warnings.warn(line, message);
            }
            return Ok(false);
        }
        if is_in_doubt {
            if may_count {
                self.assumptions.doubtful.push((line, fits.then(|| comment.to_vec())));
            }
            return Ok(false);
        }
        if !may_count {
            return Err(Error::input(line, "an assumption after the first clause", MOVE_UP));
        }
        self.assumptions.read(&mut self.text, line).map(|()| true)
    }

    /// Takes the doubtful lines as assumptions, if a `c graph` has followed them.
    pub(super) fn settle_assumptions(&mut self) -> Result<()> {
        if !self.annotator.has_graph() {
            return Ok(());
        }
        for (line, comment) in std::mem::take(&mut self.assumptions.doubtful) {
            let Some(comment) = comment else {
                let message = "a very long `c assume` stands above `c graph`";
                return Err(Error::input(line, message, "move it below the graph"));
            };
            self.assumptions.read(&mut Text::plain(Box::new(&comment[..])), line)?;
        }
        Ok(())
    }
}
