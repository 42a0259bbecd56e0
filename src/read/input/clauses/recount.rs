//! Reads all clauses ahead into a spool, for the cases in which the header depends on them.

use super::body::Counted;
use super::survey::{Survey, Surveyed};
use super::{Body, Header, Reader, Summary};
use crate::base::error::{Error, Result};
use crate::base::literal::MAX_VARIABLE;
use crate::base::options::Format;
use crate::formula::problem::Form;
use crate::read::input::limits::variable_in_range;
use crate::read::input::text::Spool;

impl<'a> Reader<'a> {
    /// Finds a top weight for a `p wcnf` line without one, and with `relaxed` fixes the header.
    pub(super) fn recount(mut self) -> Result<(Header, Body<'a>)> {
        let (first_clause, in_header) = (self.text.line(), self.declared);
        let (mut spool, mut survey) = (Spool::default(), Survey::default());
        let was_undecided = self.undecided.is_some();
        let Counted { clauses, mut variables } = if self.lacks_top || was_undecided {
            self.read_body(&mut Surveyed(&mut spool, &mut survey))?
        } else {
            self.read_body(&mut spool)?
        };
        self.settle_assumptions()?;
        let bound = if self.relaxed { MAX_VARIABLE } else { variables };
        let (relations, comments) =
            self.annotator.settle(bound, in_header.map(|declared| declared.line))?;
        variables = variables.max(self.assumptions.highest(bound)?);
        self.annotator.conclude(u64::MAX);
        let annotations = || relations.iter().flat_map(|relation| &relation.list);
        let late =
            || annotations().map(|annotation| annotation.line).filter(|&line| line >= first_clause);
        if let Some(first) = late().min() {
            let message =
                format!("took {} annotation(s) from after the first clause", late().count());
            self.monitor.warning(Some(first), &message);
        }
        let declared = self.declared.map(|declared| declared.variables);
        variables = annotations()
            .map(|annotation| annotation.lit.var().0)
            .chain(declared)
            .fold(variables, u32::max);
        if self.undecided.is_some() {
            self.take_for_cnf(&survey, variables, first_clause)?;
        }
        if was_undecided && self.form == Form::Cnf {
            variables = variables.max(variable_in_range(survey.highest, first_clause)?);
        }
        if self.lacks_top {
            let top = u64::try_from(survey.sum + 1);
            self.form = Form::Topped(top.map_err(|_| {
                Error::exceeded(
                    "the sum of the weights",
                    u64::MAX - 1,
                    "scale them down, or declare a top",
                )
            })?);
        }
        let format = if self.form == Form::Cnf { "cnf" } else { "wcnf" };
        let fixed = format!("recounted it as `p {format} {variables} {clauses}`");
        match in_header {
            _ if self.form == Form::Marked => {}
            None => self
                .monitor
                .warning(None, &format!("the `p` line is missing, late or unreadable; {fixed}")),
            Some(p) if (p.variables, p.clauses) == (variables, clauses) => {}
            Some(p) => {
                let message =
                    format!("`p {format} {} {}` is wrong; {fixed}", p.variables, p.clauses);
                self.monitor.warning(Some(p.line), &message);
            }
        }
        self.assumptions.write(self.form, &mut spool)?;
        let clauses = clauses + self.assumptions.lits.len() as u64;
        let header = Header { form: self.form, variables, clauses, relations, comments };
        let summary = Summary { variables, clauses, requests: self.requests };
        Ok((header, Body::Spooled(spool, summary)))
    }

    /// Settles an input that could be CNF without its `p` line, or WCNF without hard clauses.
    fn take_for_cnf(&mut self, survey: &Survey, variables: u32, line: u64) -> Result<()> {
        const WHICH: &str = "say which with --format cnf or --format wcnf, or name the file so";
        const DOUBT: &str =
            "there is no `p` line, and the first number of each clause could be a weight";
        self.form = Form::Cnf;
        match self.format {
            Some(Format::Cnf) => {}
            // A line with only one number is more likely a unit clause than an empty soft clause.
            _ if survey.has_empty_clause || survey.sum == 0 => {}
            _ if survey.highest > variables.into() && survey.sum > survey.highest.into() => {
                return Err(Error::input(line, DOUBT, WHICH));
            }
            _ => self
                .monitor
                .warning(Some(line), &format!("{DOUBT}; it is read as a literal; {WHICH}")),
        }
        Ok(())
    }
}
