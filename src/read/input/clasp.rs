//! The comments that `clasp --parse-ext` acts on, if they come right after the `p` line.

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

/// Reads a literal as its sign and its variable. The variable may have an `x` in front, and 0 means
/// true.
pub(super) fn literal(word: &[u8]) -> Option<(bool, u64)> {
    let unsigned = word.strip_prefix(b"-").unwrap_or(word);
    let digits = unsigned.strip_prefix(b"x").or(unsigned.strip_prefix(b"+")).unwrap_or(unsigned);
    Some((unsigned.len() == word.len(), natural(digits)?))
}

/// The directive that a comment starts with, after its `c`. It may turn out to be a sentence that
/// starts with the same word.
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
