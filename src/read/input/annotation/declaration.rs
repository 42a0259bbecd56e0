//! Reads a comment that declares a relation.
//!
//! The documented spelling is `relation KIND NAME`. People also write a remark after it, punctuate
//! it, or put the name first. A sentence can start in the same way, so such a *loose* declaration
//! counts only if annotations use its name.

use super::atom::{NOTE_MARKS, in_name, is_name};
use crate::base::error::printable;
use crate::base::options::Kind;
use crate::read::input::text::{ends_word, words};

/// How many words of a declaration are read, which bounds the work on a long comment.
const MAX_WORDS: usize = 16;

/// A declaration in any spelling.
pub(super) struct LooseDeclaration<'a> {
    /// `None` for a name that is no relation.
    pub kind: Option<Kind>,
    pub name: &'a [u8],
    /// The words between the name and any bracket or note. They might be meant as further names.
    pub remark: Vec<&'a [u8]>,
}

/// The text after the word `relation`, if the comment starts with that word.
fn after_keyword(comment: &[u8]) -> Option<&[u8]> {
    const KEYWORD: &[u8] = b"relation";
    let (start, rest) = comment.trim_ascii_start().split_at_checked(KEYWORD.len())?;
    let ends_there = rest.first().is_none_or(|&byte| byte == b':' || ends_word(byte));
    (start.eq_ignore_ascii_case(KEYWORD) && ends_there)
        .then(|| rest.strip_prefix(b":").unwrap_or(rest))
}

/// The first few words after `relation`, up to a note.
pub(super) fn fields(comment: &[u8]) -> Option<Vec<&[u8]>> {
    let is_note = |word: &[u8]| NOTE_MARKS.iter().any(|mark| word.starts_with(mark));
    Some(words(after_keyword(comment)?).take_while(|word| !is_note(word)).take(4).collect())
}

/// Reads `relation KIND NAME ...` or `relation NAME [is a] KIND ...`, and ignores punctuation.
pub(super) fn loose(comment: &[u8]) -> Option<LooseDeclaration<'_>> {
    let text = after_keyword(comment)?;
    let words: Vec<&[u8]> = bare_words(text).take(MAX_WORDS).collect();
    let (kind, name, rest) = match leading_kind(&words) {
        Some((kind, rest)) => (kind, *rest.first()?, &rest[1..]),
        None => {
            let (name, rest) = words.split_first()?;
            let is_filler = |word: &&&[u8]| matches!(**word, b"is" | b"a" | b"an");
            let (kind, rest) = leading_kind(&rest[rest.iter().take_while(is_filler).count()..])?;
            (Some(kind?), *name, rest)
        }
    };
    let note = text.iter().position(|byte| b"([{<#/".contains(byte)).unwrap_or(text.len());
    let words_in_note = words.len().saturating_sub(bare_words(&text[..note]).count());
    let remark = rest[..rest.len().saturating_sub(words_in_note)].to_vec();
    is_name(name).then_some(LooseDeclaration { kind, name, remark })
}

/// The name and the kind of a comment that was meant as a declaration. A misspelt kind counts as
/// equality.
pub(super) fn intended(comment: &[u8]) -> Option<(&[u8], Option<Kind>)> {
    if let Some(LooseDeclaration { name, kind, .. }) = loose(comment) {
        return Some((name, kind));
    }
    match fields(comment)?[..] {
        [word, name, ..] if resembles_kind(word) && is_name(name) => {
            Some((name, Some(Kind::Equality)))
        }
        _ => None,
    }
}

/// The runs of bytes that a name may have, without a full stop or dash at the end.
fn bare_words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| !in_name(byte)).filter_map(|word| {
        let last = word.iter().rposition(|byte| !b".-".contains(byte))?;
        Some(&word[..=last])
    })
}

/// The kind that the first one or two `words` name, and the words after it.
fn leading_kind<'w, 'a>(words: &'w [&'a [u8]]) -> Option<(Option<Kind>, &'w [&'a [u8]])> {
    [1, 2].into_iter().find_map(|length| {
        let (spelled, rest) = words.split_at_checked(length)?;
        let word = printable(&spelled.join(&b'-')).to_ascii_lowercase().replace('_', "-");
        Some((Kind::named(&word)?, rest))
    })
}

pub(super) fn resembles_kind(word: &[u8]) -> bool {
    let word = printable(word).to_ascii_lowercase();
    ["equal", "equiv", "order", "total", "partial", "cycl"].iter().any(|stem| word.contains(stem))
}
