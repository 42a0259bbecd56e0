//! The comments that `clasp --parse-ext` acts on, where they follow the `p` line at once.

use super::text::words;
use crate::base::numbering::natural;

/// A line of clasp's that is not part of its graph.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Directive {
    /// Literals that must be true.
    Assume,
    /// Literals with weights, whose sum is to be least.
    Objective,
    Projection,
    /// What to print, or what to decide first.
    Advice,
}

/// Whether a literal is positive, and its variable. That may follow an `x`, and 0 is true.
pub(super) fn literal(word: &[u8]) -> Option<(bool, u64)> {
    let unsigned = word.strip_prefix(b"-").unwrap_or(word);
    let digits = unsigned.strip_prefix(b"x").or(unsigned.strip_prefix(b"+")).unwrap_or(unsigned);
    Some((unsigned.len() == word.len(), natural(digits)?))
}

/// What a comment starts like, after its `c`. A sentence may start with the same word.
pub(super) fn directive(comment: &[u8]) -> Option<Directive> {
    if !matches!(comment.trim_ascii_start(), [b'a' | b'm' | b'p' | b'o' | b'h', ..]) {
        return None;
    }
    let mut words = words(comment);
    let [first, second, third] = [(); 3].map(|()| words.next().unwrap_or_default());
    let is_literal = |word| literal(word).is_some();
    let is_list = is_literal(second) && (second == b"0" || third.is_empty() || is_literal(third));
    match first {
        b"assume" if is_literal(second) => Some(Directive::Assume),
        b"minweight" if is_list => Some(Directive::Objective),
        b"project" if is_list => Some(Directive::Projection),
        b"output" if is_literal(if second == b"range" { third } else { second }) => {
            Some(Directive::Advice)
        }
        b"heuristic" if is_literal(second) && is_literal(third) => Some(Directive::Advice),
        _ => None,
    }
}
