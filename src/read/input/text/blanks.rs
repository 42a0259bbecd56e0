//! No-break spaces, which text that is pasted from a web page has in place of blanks.
//!
//! Between words they are blanks. Within quotes they are part of a name.

use std::borrow::Cow;

use crate::formula::relation::names::QUOTES;

/// In UTF-8. Latin-1 has the second byte alone.
pub(crate) const NO_BREAK_SPACE: [u8; 2] = [0xc2, 0xa0];
pub(super) const LATIN_1_NO_BREAK_SPACE: u8 = NO_BREAK_SPACE[1];

/// A line with a blank for each no-break space that is outside quotes.
#[inline]
pub(crate) fn plain_blanks(line: &[u8]) -> Cow<'_, [u8]> {
    if line.is_ascii() { Cow::Borrowed(line) } else { Cow::Owned(replace_no_break_spaces(line)) }
}

#[cold]
fn replace_no_break_spaces(line: &[u8]) -> Vec<u8> {
    // Beside other high bytes, a lone 0xa0 may be a part of any character of any encoding.
    let is_latin_1 = line.iter().all(|&byte| byte.is_ascii() || byte == LATIN_1_NO_BREAK_SPACE);
    let space = &NO_BREAK_SPACE[usize::from(is_latin_1)..];
    let (mut plain, mut copied) = (Vec::with_capacity(line.len()), 0);
    for at in outside_quotes(line).filter(|&at| line[at..].starts_with(space)) {
        plain.extend_from_slice(&line[copied..at]);
        plain.push(b' ');
        copied = at + space.len();
    }
    plain.extend_from_slice(&line[copied..]);
    plain
}

/// The positions that no pair of quotes covers. A quote within a word, as in `it's`, opens none.
pub(crate) fn outside_quotes(text: &[u8]) -> impl Iterator<Item = usize> {
    let (mut at, mut unpaired) = (0, [false; QUOTES.len()]);
    std::iter::from_fn(move || {
        while let Some(quote) = QUOTES.iter().position(|quote| Some(quote) == text.get(at))
            && !unpaired[quote]
            && !text[..at].last().is_some_and(u8::is_ascii_alphanumeric)
        {
            match memchr::memchr(QUOTES[quote], &text[at + 1..]) {
                Some(length) => at += length + 2,
                None => unpaired[quote] = true,
            }
        }
        at += 1;
        (at <= text.len()).then_some(at - 1)
    })
}

#[test]
fn only_no_break_spaces_outside_quotes_become_blanks() {
    let plain = |line: &str| String::from_utf8(plain_blanks(line.as_bytes()).into()).unwrap();
    assert_eq!(plain("c\u{a0}e_'a\u{a0}b',à\u{a0}7"), "c e_'a\u{a0}b',à 7");
    assert_eq!(&*plain_blanks(b"c\xa0e_1,2\xa07"), b"c e_1,2 7");
    assert_eq!(&*plain_blanks(b"c e_\x82\xa0,2 7"), b"c e_\x82\xa0,2 7");
}
