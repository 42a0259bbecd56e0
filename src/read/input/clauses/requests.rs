//! What the comments ask for beyond a verdict: a count of models, or the best one.

use std::ops::RangeInclusive;

use crate::base::literal::MAX_VARIABLE;
use crate::base::numbering::natural;
use crate::read::input::clasp::{self, Directive};
use crate::read::input::text::words;

#[derive(Clone, Default)]
pub(crate) struct Requests {
    /// The first line that asks for a count.
    pub count: Option<u64>,
    /// The first line of clasp's that gives weights to minimise.
    pub objective: Option<u64>,
    /// The variables that a count is projected on.
    pub shown: Vec<RangeInclusive<u32>>,
    has_projection: bool,
    ignores_projection: bool,
}

impl Requests {
    /// Looks at what follows the `c` of a comment, or at its start unless it `is_whole`.
    pub(super) fn observe(&mut self, comment: &[u8], is_whole: bool, line: u64) {
        if !matches!(comment.trim_ascii_start(), [b't' | b'p' | b'i' | b'm' | b'M', ..]) {
            return;
        }
        let directive = clasp::directive(comment);
        let mut words = words(comment);
        match (words.next(), words.next()) {
            (Some(b"t"), Some(b"mc" | b"wmc")) => self.ignores_projection = true,
            (Some(b"t"), Some(b"pmc" | b"pwmc" | b"wpmc"))
            | (Some(b"p"), Some(b"weight"))
            | (Some(b"MUST"), Some(b"MULTIPLY")) => {}
            (Some(b"p"), Some(b"optshow")) => self.show(words, is_whole),
            (Some(b"p"), Some(b"show")) => {
                self.has_projection = true;
                self.show(words, is_whole);
            }
            (Some(b"ind"), Some(first @ [b'0'..=b'9', ..])) => {
                self.has_projection = true;
                self.show([first].into_iter().chain(words), is_whole);
            }
            _ if directive == Some(Directive::Projection) => {
                self.has_projection = true;
                self.show(comment.split(|byte| !byte.is_ascii_digit()), is_whole);
            }
            _ if directive == Some(Directive::Objective) => {
                self.objective.get_or_insert(line);
                return;
            }
            _ => return,
        }
        self.count.get_or_insert(line);
    }

    /// Notes the variables of a list. If the list is too long to see all of it, every variable
    /// counts.
    fn show<'a>(&mut self, words: impl Iterator<Item = &'a [u8]>, is_whole: bool) {
        if !is_whole {
            return self.shown.push(1..=MAX_VARIABLE);
        }
        let numbers = words.filter_map(|word| natural(word.strip_prefix(b"-").unwrap_or(word)));
        for var in numbers.filter_map(|number| u32::try_from(number).ok()).filter(|&var| var > 0) {
            match self.shown.last_mut() {
                Some(last) if *last.end() == var - 1 => *last = *last.start()..=var,
                _ => self.shown.push(var..=var),
            }
        }
    }

    /// Whether the count is over listed variables only, so that new ones do not change it.
    pub fn is_projected(&self) -> bool {
        self.has_projection && !self.ignores_projection
    }
}
