//! The comments that would be annotations if their name were declared.

use std::cmp::Reverse;

use hashbrown::HashMap;

use crate::base::error::printable;
use crate::base::options::Kind;

/// The most undeclared names that are counted.
const MAX_NAMES: usize = 1000;

struct Stranger {
    comments: u64,
    first_line: u64,
}

/// By name.
#[derive(Default)]
pub(super) struct Strangers(HashMap<Vec<u8>, Stranger>);

impl Strangers {
    pub fn count(&mut self, name: &[u8], line: u64) {
        if self.0.len() < MAX_NAMES || self.0.contains_key(name) {
            let first = Stranger { comments: 0, first_line: line };
            self.0.entry_ref(name).or_insert(first).comments += 1;
        }
    }

    /// Whether some of these comments may be annotations of `name`. Without a declaration it is
    /// unclear where a name ends, as in `same_x_1,x_2`, so either name may continue the other.
    pub fn may_annotate(&self, name: &[u8]) -> bool {
        let continues = |long: &[u8], short: &[u8]| {
            long.split_at_checked(short.len()).is_some_and(|(start, rest)| {
                start.eq_ignore_ascii_case(short) && matches!(rest, [] | [b'_' | b'0'..=b'9', ..])
            })
        };
        self.0.len() == MAX_NAMES
            || self.0.keys().any(|other| continues(other, name) || continues(name, other))
    }

    /// Tells how to declare the commonest name. The header ended at `first_clause`.
    pub fn advice(&self, first_clause: u64) -> Option<String> {
        let (name, &Stranger { comments, first_line }) =
            self.0.iter().max_by_key(|(_, it)| (it.comments, Reverse(it.first_line)))?;
        let name = printable(name);
        let relaxed = if first_line > first_clause { " --relaxed" } else { "" };
        Some(format!(
            "{comments} comment(s) from line {first_line} on give variables to `{name}` with two \
             indices; if that is a relation, say so: `--relation equality:{name}{relaxed}` \
             (the kinds are {})",
            Kind::names()
        ))
    }
}
