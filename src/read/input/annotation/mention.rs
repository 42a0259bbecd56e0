//! Finds what looks like an annotation in a comment that could not be read as one.
//!
//! This errs on the side of finding one: a false alarm costs a warning, but a miss costs a wrong
//! verdict.

use super::atom::{BRACKETS, NAME_BYTES, Pair, count, fields, longest_name, opens_subscript};
use super::spelling::is_keyword;
use crate::base::numbering::natural;
use crate::formula::relation::names::{QUOTES, unquoted};
use crate::read::input::text::{ends_word, words};

/// How far past a name its pair is looked for, which keeps a long comment linear.
const MAX_PAIR_DISTANCE: usize = 300;

/// Finds each `known` name that is followed by two things that could be elements.
pub(super) fn mentions<'a, R>(
    text: &'a [u8],
    known: &impl Fn(&[u8]) -> Option<R>,
) -> impl Iterator<Item = (R, Pair<'a>)> {
    let is_letter = |at: usize| text[at].is_ascii_alphanumeric() || text[at] == b'_';
    let starts = (0..text.len()).filter(move |&at| at == 0 || !is_letter(at - 1));
    starts.filter_map(move |start| {
        let near = &text[start..text.len().min(start + NAME_BYTES + MAX_PAIR_DISTANCE)];
        let longest = longest_name(near);
        let ends_name =
            |&end: &usize| near.get(end).is_some_and(|byte| !byte.is_ascii_alphabetic());
        (1..=longest)
            .rev()
            .filter(ends_name)
            .find_map(|end| Some((known(&near[..end])?, pair_after(&near[end..])?)))
    })
}

fn pair_after(text: &[u8]) -> Option<Pair<'_>> {
    let in_token = |byte: &u8| byte.is_ascii_alphanumeric() || !byte.is_ascii();
    let gap = text.iter().position(in_token)?;
    let (before, rest) = text.split_at(gap);
    let first = &rest[..rest.iter().take_while(|byte| in_token(byte)).count()];
    let gap = first.len() + rest[first.len()..].iter().position(in_token)?;
    let second = &rest[gap..][..rest[gap..].iter().take_while(|byte| in_token(byte)).count()];
    let is_number = |token: &[u8]| natural(token).is_some();
    let is_parted = rest[first.len()..gap].iter().any(|&byte| !ends_word(byte));
    let opens = before.iter().any(|&byte| opens_subscript(byte));
    let is_tuple = before.len() > 1 && QUOTES.contains(&before[0]) && before[1] == b',';
    let is_attached = opens_subscript(text[0]) || is_tuple;
    let subscript = &text[usize::from(text[0] == b'_')..];
    let is_pair = if is_attached {
        is_parted || before != b"_" || subscript.contains(&b',')
    } else {
        is_number(first) && is_number(second) && !before.contains(&b'=')
            || opens && rest[first.len()..gap].contains(&b',')
    };
    is_pair.then(|| delimited_elements(subscript).filter(|_| !is_tuple).unwrap_or([first, second]))
}

/// The elements at the start of a subscript, where it is plain how far they go.
fn delimited_elements(subscript: &[u8]) -> Option<Pair<'_>> {
    let inside = match BRACKETS.iter().find(|&&(open, _)| subscript.starts_with(&[open])) {
        Some(&(_, close)) => &subscript[1..memchr::memchr(close, subscript)?],
        None => {
            let comma = memchr::memchr(b',', subscript)?;
            let last = words(&subscript[comma + 1..]).next()?;
            let gap = subscript[comma + 1..].iter().take_while(|&&byte| ends_word(byte)).count();
            let stray = last.iter().rev().take_while(|byte| b".,;:)".contains(byte)).count();
            &subscript[..comma + 1 + gap + last.len() - stray]
        }
    };
    Some(fields(inside)?.map(unquoted))
}

/// The relation of a comment that is nearly an annotation: exactly one word starts like an atom,
/// and no other word is prose, which means letters without digits.
pub(super) fn near_miss<R>(text: &[u8], known: &impl Fn(&[u8]) -> Option<R>) -> Option<R> {
    let relation = |word: &[u8]| {
        let longest = longest_name(word);
        let ends_name = |&end: &usize| match &word[end..] {
            [b'0'..=b'9', rest @ ..] => rest.contains(&b','),
            [next, ..] => opens_subscript(*next),
            [] => false,
        };
        (1..=longest).rev().filter(ends_name).find_map(|end| known(&word[..end]))
    };
    let says_more = |word: &[u8]| {
        word.iter().any(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii())
            && !word.iter().any(u8::is_ascii_digit)
    };
    let (mut found, mut continues_atom, mut brackets) = (None, false, 0);
    for word in words(text).flat_map(|word| word.split(|&byte| byte == b':' || byte == b'=')) {
        let starts = relation(word);
        let in_atom = continues_atom || starts.is_some();
        match starts {
            Some(_) if found.is_some() => return None,
            Some(_) => found = starts,
            None if says_more(word) && !continues_atom && !is_keyword(word) => return None,
            None => {}
        }
        if in_atom {
            for (open, close) in BRACKETS {
                brackets += count(word, open) as isize - count(word, close) as isize;
            }
        }
        continues_atom = word.ends_with(b",") || brackets > 0;
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn known(name: &[u8]) -> Option<()> {
        (name == b"e").then_some(())
    }

    fn pairs(text: &str) -> Vec<String> {
        let shown = |(_, pair): ((), Pair<'_>)| String::from_utf8(pair.join(&b'/')).unwrap();
        mentions(text.as_bytes(), &known).map(shown).collect()
    }

    #[test]
    fn a_pair_is_seen_however_it_is_written() {
        let texts = "e_1,2 is 7|x e_1_2 --> eliminated|(e_1,2)|main::e_1_2!0@1 7|e[1][2] 7|e 1 2 7|\
            e1,2|7 != e( 1, 2 )|7 ('e', 1, 2, 3)|e-1-2|e(1 2)|e (1, 2)|see e_1, 2.";
        for text in texts.split('|') {
            assert_eq!(pairs(text), ["1/2"], "{text}");
        }
        assert_eq!(
            pairs("e_src_1,dst_1 and e_a_b or e(x.y, 'z')"),
            ["src_1/dst_1", "a/b", "x.y/z"]
        );
        for text in ["edges 1 2", "e.g. 1, 2", "1e-5, 3", "e = 5, 6", "size_1,2", "e_1 is big"] {
            assert_eq!(pairs(text), [""; 0], "{text}");
        }
    }

    #[test]
    fn slips_are_near_misses_and_sentences_are_not() {
        let slips = "e_1,2|e_1 7|e_1,2 0|e_a_b 7|e_1,2,3 7|e_1,2 7 8|e_<1,2 7|7 e_1,2.|e1,2 7|\
            e_1,2 x7|e_1, 2|e(a, b)|e_1,2 var 7";
        for slip in slips.split('|') {
            assert!(near_miss(slip.as_bytes(), &known).is_some(), "{slip}");
        }
        for text in ["", "e_1,2 and e_2,3 imply e_1,3", "var 7 x", "edges 7", "e(a, b) is free"] {
            assert_eq!(near_miss(text.as_bytes(), &known), None, "{text}");
        }
    }
}
