//! Tells an annotation, in any spelling, from a near miss and from prose.
//!
//! ```text
//! annotation = [keyword] (name link variable | variable link name) [0]
//! name       = e[_]<element,element> | e_element,element | e_integer_integer
//! ```
//!
//! The variable is taken off one end first; what is left must be a name and nothing more.

use super::text::{ends_word, integer, natural, words};

const KEYWORDS: [&[u8]; 3] = [b"var", b"varname", b"variable"];
/// What may link a name to its variable besides blanks. A link comes before those it contains.
const LINKS: [&[u8]; 8] = [b"<->", b"<=>", b"->", b"=>", b":=", b"==", b"=", b":"];
const BRACKETS: [(u8, u8); 4] = [(b'<', b'>'), (b'{', b'}'), (b'(', b')'), (b'[', b']')];

type Pair<'a> = [&'a [u8]; 2];

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Comment<'a> {
    Annotation { pair: Pair<'a>, positive: bool, variable: u64 },
    NearMiss,
    Prose,
}

/// Reads what follows the `c` of a comment.
pub(super) fn classify(text: &[u8]) -> Comment<'_> {
    // Every name has a comma or an underscore, and a near miss at least a bracket.
    if !text.iter().any(|&byte| byte == b',' || opens_subscript(byte)) {
        return Comment::Prose;
    }
    let mut text = trim(text);
    if let Some(word) = words(text).next().filter(|word| is_keyword(word)) {
        text = trim(&text[word.len()..]);
    }
    let without_zero = || text.strip_suffix(b"0").filter(|rest| trim(rest).len() < rest.len());
    match annotation(text).or_else(|| annotation(trim(without_zero()?))) {
        Some(annotation) => annotation,
        None if is_near_miss(text) => Comment::NearMiss,
        None => Comment::Prose,
    }
}

fn annotation(text: &[u8]) -> Option<Comment<'_>> {
    let in_number = |byte: &&u8| byte.is_ascii_digit() || matches!(byte, b'-' | b'+');
    let (number, linked, name) = if matches!(text.first()?, b'e' | b'E') {
        let digits = text.iter().rev().take_while(in_number).count();
        let (linked, number) = text.split_at(text.len() - digits);
        let name = trim(linked);
        (number, linked, LINKS.iter().find_map(|link| name.strip_suffix(*link)).unwrap_or(name))
    } else {
        let sign = usize::from(matches!(text[0], b'-' | b'+'));
        let digits = text[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (number, linked) = text.split_at(sign + digits);
        let name = trim(linked);
        (number, linked, LINKS.iter().find_map(|link| name.strip_prefix(*link)).unwrap_or(name))
    };
    let (positive, variable) = integer(number).filter(|&(_, variable)| variable > 0)?;
    let pair = pair(trim(name)).filter(|_| name.len() < linked.len())?;
    Some(Comment::Annotation { pair, positive, variable })
}

fn pair(name: &[u8]) -> Option<Pair<'_>> {
    let [b'e' | b'E', rest @ ..] = name else { return None };
    let subscript = rest.strip_prefix(b"_");
    if let [open, inside @ .., close] = subscript.unwrap_or(rest)
        && BRACKETS.contains(&(*open, *close))
        && let Some(pair) = split(inside, b',', is_element)
    {
        return Some(pair);
    }
    split(subscript?, b',', is_element)
        .or_else(|| split(subscript?, b'_', |i| natural(i).is_some()))
}

fn split(text: &[u8], separator: u8, valid: impl Fn(&[u8]) -> bool) -> Option<Pair<'_>> {
    let at = text.iter().position(|&byte| byte == separator)?;
    let pair = [trim(&text[..at]), trim(&text[at + 1..])];
    pair.iter().all(|element| valid(element)).then_some(pair)
}

/// Nearly any word is an element. What is refused would otherwise turn a slip, such as `2.` or
/// `<1`, silently into an element of its own.
fn is_element(word: &[u8]) -> bool {
    if natural(word).is_some() {
        return true;
    }
    let dangles = |&(open, close): &(u8, u8)| {
        (word.starts_with(&[open]) || word.ends_with(&[close]))
            && count(word, open) != count(word, close)
    };
    let digits = word.iter().filter(|byte| byte.is_ascii_digit()).count();
    let signed = word.starts_with(b"-") || word.starts_with(b"+");
    let punctuated = word.last().is_some_and(u8::is_ascii_punctuation);
    let marred_integer = digits > 0 && digits + 1 == word.len() && (signed || punctuated);
    !word.is_empty()
        && !marred_integer
        && !word.iter().any(|&byte| ends_word(byte) || byte == b',' || byte == b'=')
        && !BRACKETS.iter().any(dangles)
}

/// One word starts like a relational name, and no other says anything: none is without digits
/// yet with letters.
fn is_near_miss(text: &[u8]) -> bool {
    let is_name = |word: &[u8]| match word {
        [b'e' | b'E', b'0'..=b'9', rest @ ..] => rest.contains(&b','),
        [b'e' | b'E', next, ..] => opens_subscript(*next),
        _ => false,
    };
    let says_more = |word: &[u8]| {
        word.iter().any(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii())
            && !word.iter().any(u8::is_ascii_digit)
    };
    let mut names = 0;
    let (mut continues_name, mut brackets) = (false, 0);
    for word in words(text).flat_map(|word| word.split(|&byte| byte == b':' || byte == b'=')) {
        if is_name(word) {
            names += 1;
        } else if says_more(word) && !continues_name && !is_keyword(word) {
            return false;
        }
        for (open, close) in BRACKETS.into_iter().filter(|_| continues_name || is_name(word)) {
            brackets += count(word, open) as isize - count(word, close) as isize;
        }
        continues_name = word.ends_with(b",") || brackets > 0;
    }
    names == 1
}

fn opens_subscript(byte: u8) -> bool {
    byte == b'_' || BRACKETS.iter().any(|&(open, _)| open == byte)
}

fn count(word: &[u8], wanted: u8) -> usize {
    word.iter().filter(|&&byte| byte == wanted).count()
}

fn is_keyword(word: &[u8]) -> bool {
    KEYWORDS.iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
}

/// Takes off blanks, the no-break space of pasted text among them.
fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text {
            [first, rest @ ..] if ends_word(*first) => rest,
            [rest @ .., last] if ends_word(*last) => rest,
            [0xc2, 0xa0, rest @ ..] | [rest @ .., 0xc2, 0xa0] => rest,
            _ => return text,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expect(text: &str, [a, b]: [&str; 2], positive: bool) {
        let pair = [a.as_bytes(), b.as_bytes()];
        let expected = Comment::Annotation { pair, positive, variable: 7 };
        assert_eq!(classify(text.as_bytes()), expected, "{text}");
    }

    #[test]
    fn every_spelling_means_the_same() {
        let spellings = "e_1,2 7|e_<1,2> 7|e_{1,2} 7|e(1,2) 7|e[1,2] 7|e_1_2 7|7 e_1,2|var 7 e_1,2|\
            varname 7 e_{1,2}|e_1,2 = 7|7: e_<1, 2>|E_1,2 7 0|e_1,2=7|e_1,2: 7|7 e_1,2 0|\
            \te_1, 2\t+7 |7 <-> e( 1 , 2 )|e_1,2 -> 7|7->e_1_2|e_1,2\u{a0}7";
        spellings.split('|').for_each(|text| expect(text, ["1", "2"], true));
        for text in ["e_1,2 -7", "-7 e_1,2", "e_1,2=-7", "var -7: e(1,2) 0"] {
            expect(text, ["1", "2"], false);
        }
    }

    #[test]
    fn names_are_kept_as_written() {
        for pair in
            [["src_1", "Dest"], ["r[1]", "r[2]"], ["<a>", "<b>"], ["é", "\"\\"], ["a::b", "0"]]
        {
            expect(&format!("e_{},{} 7", pair[0], pair[1]), pair, true);
            expect(&format!("7 e({}, {})", pair[0], pair[1]), pair, true);
        }
    }

    #[test]
    fn slips_are_near_misses() {
        let slips = "e_1,2|e_1 7|e_1,2 0|e_1,2 -0|e_a_b 7|e_1,2,3 7|e_1,2 7 8|e_<1,2 7|e_-1,2 7|\
            7 e_1,2.|e1,2 7|e_1,2 x7|e_1, 2|e_1,27|e(a, b)|e_1,2 7.0|e_1,2-7|7e_1,2 e_3|e_<a b c,d> 7|e_1,2 var 7";
        for text in slips.split('|') {
            assert_eq!(classify(text.as_bytes()), Comment::NearMiss, "{text}");
        }
    }

    #[test]
    fn the_rest_is_prose() {
        for text in [
            "",
            "e_1,2 and e_2,3 imply e_1,3",
            "ind 1 2 0",
            "var 7 x",
            "edges 7",
            "e_1,2 is 7",
            "e(a, b) is free",
            "e_1,2 7 (bypass)",
        ] {
            assert_eq!(classify(text.as_bytes()), Comment::Prose, "{text}");
        }
    }
}
