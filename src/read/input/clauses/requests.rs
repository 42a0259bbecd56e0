//! What the comments ask for beyond a verdict: a count of models, or the best one.

use crate::read::input::clasp::{self, Directive};
use crate::read::input::text::words;

#[derive(Clone, Copy, Default)]
pub(crate) struct Requests {
    /// The first line that asks for a count.
    pub count: Option<u64>,
    /// The first line of clasp's that gives weights to minimise.
    pub objective: Option<u64>,
    has_projection: bool,
    ignores_projection: bool,
}

impl Requests {
    /// Looks at what follows the `c` of a comment.
    pub(super) fn observe(&mut self, comment: &[u8], line: u64) {
        if !matches!(comment.trim_ascii_start(), [b't' | b'p' | b'i' | b'm' | b'M', ..]) {
            return;
        }
        let directive = clasp::directive(comment);
        let mut words = words(comment);
        match (words.next(), words.next()) {
            (Some(b"t"), Some(b"mc" | b"wmc")) => self.ignores_projection = true,
            (Some(b"t"), Some(b"pmc" | b"pwmc" | b"wpmc"))
            | (Some(b"p"), Some(b"weight" | b"optshow"))
            | (Some(b"MUST"), Some(b"MULTIPLY")) => {}
            (Some(b"p"), Some(b"show")) | (Some(b"ind"), Some([b'0'..=b'9', ..])) => {
                self.has_projection = true;
            }
            _ if directive == Some(Directive::Projection) => self.has_projection = true,
            _ if directive == Some(Directive::Objective) => {
                self.objective.get_or_insert(line);
                return;
            }
            _ => return,
        }
        self.count.get_or_insert(line);
    }

    /// Whether the count is over listed variables only, so that new ones do not change it.
    pub fn is_projected(self) -> bool {
        self.has_projection && !self.ignores_projection
    }
}
