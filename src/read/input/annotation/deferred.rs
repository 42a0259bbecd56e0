//! Comments that are set aside, with their line numbers, until the whole header is known.

use std::io::Write;

use crate::base::error::Result;
use crate::base::numbering::natural;
use crate::read::input::limits;
use crate::read::input::text::{Spool, Text};

/// Each record is a line number, a blank, and then `c` and a comment that belongs in the output,
/// or `n` and text that is only to be looked at.
#[derive(Default)]
pub(super) struct DeferredComments(Option<Spool>);

impl DeferredComments {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Consumes the next comment and sets it aside. `offset` is the size of the header so far,
    /// which has a limit.
    pub fn put(&mut self, text: &mut Text<'_>, mut offset: u64) -> Result<()> {
        let line = text.line();
        self.append(line, text, |piece| {
            offset += piece.len() as u64;
            limits::check_header(offset, line)
        })
    }

    /// Sets aside a record that [`DeferredComments::for_each`] is visiting.
    pub fn keep(&mut self, line: u64, record: &mut Text<'_>) -> Result<()> {
        self.append(line, record, |_| Ok(()))
    }

    fn append(
        &mut self,
        line: u64,
        text: &mut Text<'_>,
        mut check: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let spool = self.0.get_or_insert_default();
        write!(spool, "{line} ")?;
        text.drain_line(|piece| {
            check(piece)?;
            Ok(spool.write_all(piece)?)
        })?;
        Ok(spool.write_all(b"\n")?)
    }

    pub fn note(&mut self, line: u64, text: &[u8]) -> Result<()> {
        let spool = self.0.get_or_insert_default();
        write!(spool, "{line} n")?;
        Ok([text, b"\n"].iter().try_for_each(|part| spool.write_all(part))?)
    }

    /// Shows each record's line number, and its text from the `c` or `n` on.
    pub fn for_each(self, mut visit: impl FnMut(u64, &mut Text<'_>) -> Result<()>) -> Result<()> {
        let Some(spool) = self.0 else { return Ok(()) };
        let mut text = Text::plain(Box::new(spool.into_reader()?));
        while let Some(mark) = text.next_mark()? {
            if mark != b'\n' {
                let digits = text.word()?;
                let (length, line) = (digits.len(), natural(digits).expect("a record has a line"));
                text.consume(length + 1, 0);
                visit(line, &mut text)?;
                text.drain_line(|_| Ok(()))?;
            }
        }
        Ok(())
    }
}
