//! What the comments ask for beyond a verdict: a count of models, or the best one.
//!
//! The forms are those of the model counting competition (`c t`, `c p`), of ganak and ApproxMC
//! (`c ind`, `c MUST MULTIPLY BY`), of d4 and Max#SAT (`c max`), of GPMC (`cr`) and of clasp.

use std::io::Write;
use std::ops::RangeInclusive;

use crate::base::error::{Error, Result};
use crate::base::literal::MAX_VARIABLE;
use crate::base::numbering::natural;
use crate::read::input::clasp::{self, Directive};
use crate::read::input::limits;
use crate::read::input::text::{Spool, Text, plain_blanks, words};

#[derive(Clone, Default)]
pub(crate) struct Requests {
    /// The first line of clasp's that gives weights to minimise.
    pub objective: Option<u64>,
    /// Whether some line asks for a count.
    has_count: bool,
    /// Whether a line says that the count is over all variables: `c t mc` or `c t wmc`.
    has_unprojected_type: bool,
    /// Such a line among the clauses.
    late_type: Option<u64>,
    /// Whether a line lists the variables that a count is projected on.
    has_projection: bool,
    /// The variables that some request names.
    listed: Vec<RangeInclusive<u32>>,
}

impl Requests {
    /// Looks at what follows the `c` of a comment, or at its start unless it `fits` in the window.
    pub(super) fn observe(&mut self, comment: &[u8], fits: bool, line: u64, is_late: bool) {
        if !matches!(comment.trim_ascii_start(), [b't' | b'p' | b'i' | b'm' | b'M' | b'r', ..]) {
            return;
        }
        let list = |skipped: usize| words(comment).skip(skipped);
        let is_list =
            || !fits || list(1).all(|word| natural(word).is_some()) && list(1).last() == Some(b"0");
        match (list(0).next(), list(1).next()) {
            (Some(b"t"), Some(b"mc" | b"wmc")) => {
                self.has_count = true;
                self.has_unprojected_type = true;
                self.late_type = is_late.then_some(line);
            }
            (Some(b"t"), Some(b"pmc" | b"pwmc" | b"wpmc"))
            | (Some(b"p"), Some(b"weight"))
            | (Some(b"MUST"), Some(b"MULTIPLY")) => self.has_count = true,
            (Some(b"p"), Some(b"optshow")) => {
                self.has_count = true;
                self.note(list(2), fits);
            }
            (Some(b"p"), Some(b"show")) | (Some(b"ind"), Some([b'0'..=b'9', ..])) => {
                self.has_projection = true;
                self.note(list(1), fits);
            }
            (Some(b"max"), Some([b'0'..=b'9', ..])) if is_list() => self.note(list(1), fits),
            (Some(b"r"), Some([b'0'..=b'9', ..])) if comment[0] == b'r' && is_list() => {
                self.note(list(1), fits)
            }
            _ => match clasp::directive(comment) {
                Some(Directive::Projection) => self.note(list(1), fits),
                Some(Directive::Objective) => {
                    self.objective.get_or_insert(line);
                    // Each literal is followed by its weight.
                    self.note(list(1).step_by(2), fits);
                }
                _ => {}
            },
        }
    }

    /// Notes the variables among some `words`. If their line does not fit in the window, every
    /// variable counts.
    fn note<'a>(&mut self, words: impl Iterator<Item = &'a [u8]>, fits: bool) {
        if !fits {
            return self.listed.push(1..=MAX_VARIABLE);
        }
        let numbers = words.filter_map(clasp::literal).map(|(_, variable)| variable);
        for var in numbers.filter_map(|number| u32::try_from(number).ok()).filter(|&var| var > 0) {
            match self.listed.last_mut() {
                Some(last) if *last.end() == var - 1 => *last = *last.start()..=var,
                _ => self.listed.push(var..=var),
            }
        }
    }

    fn lacks_projection(&self) -> bool {
        self.has_count && !self.has_projection
    }

    /// The variables whose models the requests are about.
    pub fn frozen(&self) -> Vec<RangeInclusive<u32>> {
        if self.lacks_projection() || self.has_unprojected_type {
            return vec![1..=MAX_VARIABLE];
        }
        self.listed.clone()
    }

    /// Fails if the type of a count has streamed by, so that it cannot be projected.
    pub fn check_type_is_early(&self) -> Result<()> {
        let Some(line) = self.late_type else { return Ok(()) };
        let message = "a request for a count after the first clause; new variables would change it";
        Err(Error::input(line, message, "move it above the clauses"))
    }

    /// Keeps new variables from changing a count: projects it on the input's `variables`, unless
    /// the file has a projection. That takes one line, since ganak accepts no second one.
    pub fn write_projection(&self, variables: u32, out: &mut impl Write) -> Result<()> {
        if self.lacks_projection() {
            limits::check_model(variables)?;
            write!(out, "c p show")?;
            (1..=variables).try_for_each(|variable| write!(out, " {variable}"))?;
            writeln!(out, " 0")?;
        }
        Ok(())
    }
}

/// Copies `comments`, and turns the type of a count into its projected form.
pub(crate) fn copy_projected(comments: Spool, out: &mut impl Write) -> Result<()> {
    let mut text = Text::plain(Box::new(comments.into_reader()?));
    while let Some(mark) = text.next_mark()? {
        if mark == b'\n' {
            continue;
        }
        let comment = plain_blanks(text.rest_of_line()?.0);
        let projected = match [0, 1].map(|at| words(&comment[1..]).nth(at)) {
            [Some(b"t"), Some(b"mc")] => Some("pmc"),
            [Some(b"t"), Some(b"wmc")] => Some("pwmc"),
            _ => None,
        };
        match projected {
            Some(kind) => {
                write!(out, "c t {kind}")?;
                text.drain_line(|_| Ok(()))?;
            }
            None => text.drain_line(|piece| Ok(out.write_all(piece)?))?,
        }
        writeln!(out)?;
    }
    Ok(())
}
