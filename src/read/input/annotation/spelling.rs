//! Reads an annotation in any of its spellings.
//!
//! ```text
//! annotation = [keyword] (atom link value | value link atom) [0] [note]
//! value      = literal | TRUE | FALSE
//! note       = #... | //... | ;... | (...)
//! remarked   = [keyword] atom link literal [. | ,] [word...]
//! ```
//!
//! The value is taken off one end first; what is left must be an [`atom`] and nothing more.

use super::atom::{Atom, BRACKETS, NOTE_MARKS, Pair, Style, atom, fields, trim};
use crate::base::numbering::natural;
use crate::formula::relation::names::unquoted;
use crate::read::input::text::{ends_word, integer, outside_quotes, words};

const KEYWORDS: [&[u8]; 3] = [b"var", b"varname", b"variable"];
/// The symbols that may link an atom to its value, besides blanks. Longer links come before the
/// links that they contain.
const LINKS: [&[u8]; 9] = [b"-->", b"<->", b"<=>", b"->", b"=>", b":=", b"==", b"=", b":"];
/// If the words at the end of a line include one of these, they are a sentence and not a name with
/// blanks.
const PROSE: &str = "is are was has means implies imply equals and or not if iff var variable lit literal true false";
/// How many places are tried as the start of a note, which keeps a long comment linear.
const MAX_NOTE_STARTS: usize = 8;

/// An annotation of the relation `R`. Variable 0 is the constant true.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Spelled<'a, R> {
    pub atom: Atom<'a, R>,
    pub variable: u64,
    pub note: &'a [u8],
    /// Whether it ends with its second element.
    pub is_open: bool,
    /// Whether it is spelled `e_1,2 7` or `e_<1,2> 7`, which no other tool is known to write.
    pub is_native: bool,
}

impl<R> Spelled<'_, R> {
    /// Whether a variable follows the second element, and so shows where that ends.
    pub fn ends_in_variable(&self) -> bool {
        !self.is_open && self.variable > 0
    }

    fn is_sentence(&self) -> bool {
        let is_prose = |word: &[u8]| PROSE.split(' ').any(|prose| prose.as_bytes() == word);
        let has_prose = |name: &[u8]| words(name).nth(1).is_some() && words(name).any(is_prose);
        self.atom.style == Style::Spaced
            && !self.ends_in_variable()
            && self.atom.pair.into_iter().any(has_prose)
    }
}

impl<'a, R> Spelled<'a, R> {
    pub fn new(atom: Atom<'a, R>, variable: u64) -> Self {
        Spelled { atom, variable, note: &[], is_open: false, is_native: false }
    }
}

/// Reads what follows the `c` of a comment. `known` gives the relation of a name.
pub(super) fn parse<'a, R>(
    text: &'a [u8],
    known: &impl Fn(&'a [u8]) -> Option<R>,
) -> Option<Spelled<'a, R>> {
    if let Some(spelled) = commonest(text, known) {
        return Some(spelled);
    }
    let spelled = any_spelling(text, known)?;
    Some(Spelled { is_native: is_native(text, spelled.atom.pair), ..spelled })
}

/// Whether an annotation of this `pair` has nothing but `e_`, the pair, a blank and a value. The
/// pair may be in angle brackets.
fn is_native(text: &[u8], pair: Pair<'_>) -> bool {
    let Some((linked, word)) = trim(text).strip_prefix(b"e_").and_then(value_last) else {
        return false;
    };
    let subscript = match trim(linked) {
        [b'<', inside @ .., b'>'] => inside,
        bare => bare,
    };
    value(word).is_some()
        && fields(subscript).is_some_and(|written| written.map(unquoted) == pair.map(unquoted))
}

fn any_spelling<'a, R>(
    text: &'a [u8],
    known: &impl Fn(&'a [u8]) -> Option<R>,
) -> Option<Spelled<'a, R>> {
    // Every pair has one of these.
    memchr::memchr3(b',', b'_', b']', text)?;
    let mut text = trim(text);
    if let Some(word) = words(text).next().filter(|word| is_keyword(word)) {
        text = trim(&text[word.len()..]);
    }
    let without_note = terminated(text, known);
    if without_note.as_ref().is_some_and(|spelled| spelled.atom.style != Style::Spaced) {
        return without_note;
    }
    let noted = note_starts(text).into_iter().find_map(|start| {
        let mut spelled = terminated(trim(&text[..start]), known)?;
        spelled.atom.style = spelled.atom.style.max(Style::Decorated);
        Some(Spelled { note: &text[start..], ..spelled })
    });
    noted.or(without_note).or_else(|| remarked(text, known))
}

/// An annotation that ends in its variable, followed by a full stop or by words without any mark of a note.
fn remarked<'a, R>(
    text: &'a [u8],
    known: &impl Fn(&'a [u8]) -> Option<R>,
) -> Option<Spelled<'a, R>> {
    let ends_number =
        |&at: &usize| at > 0 && text[at - 1].is_ascii_digit() && !text[at].is_ascii_digit();
    let starts_remark = |&at: &usize| {
        let rest =
            text[at..].strip_prefix(b".").or(text[at..].strip_prefix(b",")).unwrap_or(&text[at..]);
        rest.first().is_none_or(|&byte| ends_word(byte))
            && words(rest).next().and_then(integer).is_none()
    };
    let mut starts =
        outside_quotes(text).filter(ends_number).filter(starts_remark).take(MAX_NOTE_STARTS);
    starts.find_map(|start| {
        let mut spelled = annotation(&text[..start], known)?;
        let is_closed = spelled.ends_in_variable() && spelled.atom.style <= Style::Decorated;
        spelled.atom.style = Style::Remarked;
        is_closed.then_some(Spelled { note: &text[start..], ..spelled })
    })
}

/// A fast path for ` name_a,b 7`, since a header may have millions of those. The full grammar gives
/// the same result.
#[inline]
fn commonest<'a, R>(
    text: &'a [u8],
    known: &impl Fn(&'a [u8]) -> Option<R>,
) -> Option<Spelled<'a, R>> {
    let mut rest = text;
    let [empty, name, a, b] = [b' ', b'_', b',', b' '].map(|end| {
        let length = rest.iter().position(|byte| !byte.is_ascii_alphanumeric())?;
        let field = Some(&rest[..length]).filter(|_| rest[length] == end)?;
        rest = &rest[length + 1..];
        Some(field)
    });
    let (pair, variable) = ([a?, b?], natural(rest).filter(|&variable| variable > 0)?);
    if !empty?.is_empty() || pair[0].is_empty() || pair[1].is_empty() {
        return None;
    }
    let atom = Atom { relation: known(name?)?, pair, positive: true, style: Style::Plain };
    Some(Spelled { is_native: matches!(name, Some(b"e")), ..Spelled::new(atom, variable) })
}

/// Where a note may start. Places after a blank come first, since a name may hold a `#`.
fn note_starts(text: &[u8]) -> Vec<usize> {
    let starts_note = |&at: &usize| {
        NOTE_MARKS.iter().any(|mark| text[at..].starts_with(mark))
            || BRACKETS.contains(&(text[at], text[text.len() - 1]))
    };
    let is_index = |at: usize| text[..=at].ends_with(b"][");
    let starts = outside_quotes(text).filter(starts_note).filter(|&at| !is_index(at));
    let mut starts: Vec<_> = starts.take(MAX_NOTE_STARTS).collect();
    starts.sort_by_key(|&at| !text[..at].last().is_some_and(|&byte| ends_word(byte)));
    starts
}

/// An annotation that may end in 0, as a clause does.
fn terminated<'a, R>(
    text: &'a [u8],
    known: &impl Fn(&'a [u8]) -> Option<R>,
) -> Option<Spelled<'a, R>> {
    let without_zero = text.strip_suffix(b"0").filter(|rest| trim(rest).len() < rest.len());
    without_zero.and_then(|rest| annotation(trim(rest), known)).or_else(|| annotation(text, known))
}

fn annotation<'a, R>(
    text: &'a [u8],
    known: &impl Fn(&'a [u8]) -> Option<R>,
) -> Option<Spelled<'a, R>> {
    value_first(text)
        .and_then(|(value, linked)| {
            let rest = trim(linked);
            let link = LINKS
                .into_iter()
                .find(|link| link.first() == rest.first() && rest.starts_with(link));
            let rest = &rest[link.map_or(0, <[u8]>::len)..];
            let mut spelled = assemble(value, link, rest, rest.len() < linked.len(), known)?;
            // In `7 e_1,2;note` the second element is 2.
            let [a, b] = spelled.atom.pair;
            let digits = |name: &[u8]| name.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let (number, after) = b.split_at(digits(b));
            let is_note = NOTE_MARKS.iter().chain(&[&b"("[..]]).any(|mark| after.starts_with(mark));
            spelled.is_open = text.ends_with(b) || spelled.atom.style == Style::Spaced;
            if digits(a) == a.len() && !number.is_empty() && is_note && spelled.is_open {
                spelled.atom.style = Style::Spaced;
            }
            Some(spelled)
        })
        .filter(|spelled| !spelled.is_sentence())
        .or_else(|| {
            let (linked, value) = value_last(text)?;
            let rest = trim(linked);
            let link =
                LINKS.into_iter().find(|link| link.last() == rest.last() && rest.ends_with(link));
            let rest = &rest[..rest.len() - link.map_or(0, <[u8]>::len)];
            assemble(value, link, rest, rest.len() < linked.len(), known)
                .filter(|spelled| !spelled.is_sentence())
        })
}

fn value_first(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let sign = usize::from(matches!(text.first()?, b'-' | b'+'));
    let length = match text.get(sign)? {
        b'0'..=b'9' => sign + text[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count(),
        _ => text.iter().take_while(|byte| byte.is_ascii_alphabetic()).count(),
    };
    Some(text.split_at(length)).filter(|(word, _)| value(word).is_some())
}

fn value_last(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let from_end = text.iter().rev();
    let length = match text.last()? {
        b'0'..=b'9' => {
            from_end.take_while(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'+')).count()
        }
        _ => from_end.take_while(|byte| byte.is_ascii_alphabetic()).count(),
    };
    Some(text.split_at(text.len() - length))
}

/// Whether a value is positive, and its variable.
fn value(word: &[u8]) -> Option<(bool, u64)> {
    integer(word).filter(|&(_, variable)| variable > 0).or_else(|| {
        let is = |constant: &[u8]| word.eq_ignore_ascii_case(constant);
        (is(b"true") || is(b"false")).then(|| (is(b"true"), 0))
    })
}

fn assemble<'a, R>(
    word: &[u8],
    link: Option<&[u8]>,
    rest: &'a [u8],
    is_parted: bool,
    known: &impl Fn(&'a [u8]) -> Option<R>,
) -> Option<Spelled<'a, R>> {
    let (positive, variable) = value(word).filter(|_| is_parted)?;
    let mut atom = atom(trim(rest), known)?;
    atom.positive = atom.positive == positive;
    if variable == 0 || link == Some(LINKS[0]) {
        atom.style = atom.style.max(Style::Decorated);
    }
    Some(Spelled::new(atom, variable))
}

pub(super) fn is_keyword(word: &[u8]) -> bool {
    KEYWORDS.iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<([&str; 2], bool, u64, Style)> {
        let known = |name: &[u8]| name.eq_ignore_ascii_case(b"e").then_some(());
        let Spelled { atom, variable, .. } = parse(text.as_bytes(), &known)?;
        let pair = atom.pair.map(|name| str::from_utf8(name).unwrap());
        Some((pair, atom.positive, variable, atom.style))
    }

    fn expect(texts: &str, positive: bool, variable: u64, style: Style) {
        for text in texts.split('\n') {
            assert_eq!(read(text), Some((["1", "2"], positive, variable, style)), "{text}");
        }
    }

    #[test]
    fn every_spelling_means_the_same() {
        let plain = "e_1,2 7\ne_<1,2> 7\ne_{1,2} 7\ne(1,2) 7\ne[1,2] 7\ne_1_2 7\n7 e_1,2\n\
            var 7 e_1,2\nvarname 7 e_{1,2}\ne_1,2 = 7\n7: e_<1, 2>\nE_1,2 7 0\ne_1,2=7\ne_1,2: 7\n\
            7 e_1,2 0\n\te_1, 2\t+7 \n7 <-> e( 1 , 2 )\ne_1,2 -> 7\n7->e_1_2\ne_1,2\u{a0}7";
        expect(plain, true, 7, Style::Plain);
        expect("e_1,2 -7\n-7 e_1,2\ne_1,2=-7\nvar -7: e(1,2) 0", false, 7, Style::Plain);
        let decorated = "e_1_2 --> 7\n7 |e_1,2|\n\"e(1,2)\" 7\ne_1,2 7 # 8\ne_1,2 7//x\n7 e_1,2;x\n\
            7 e_1,2; a note\ne_1,2 7 0 (bypass)\n7 e(1,2) [a (b)]\n7 ('e', 1, 2)\n[\"e\", (1, 2)]: 7\n\
            -7 ~e_1,2\n7 e_1_2#x\n7 e_1,2(x)\n7 e[1][2]\ne_['1'][ 2 ] = 7 [x]";
        expect(decorated, true, 7, Style::Decorated);
        let remarked = "e_1,2 7.\ne_1,2 7 must link\ne(1,2) = 7, the first\ne_1,2 7 - see 8";
        expect(remarked, true, 7, Style::Remarked);
        let negated = "7 ~e_1,2\n7 -e_1,2\n!e_1,2 7\n-e(1,2) 7\n7 !|e_1_2| 0\n7 '~e_1,2'";
        expect(negated, false, 7, Style::Decorated);
        expect("e_1_2 TRUE\ne_1,2 --> true\n!e_1,2 FALSE\nTRUE e_1,2", true, 0, Style::Decorated);
        expect("e_1_2 FALSE", false, 0, Style::Decorated);
    }

    #[test]
    fn names_are_kept_as_written() {
        let plain = [["src_1", "Dest"], ["r[1]", "r[2]"], ["<a>", "<b>"], ["é", "\"\\"]];
        let more =
            [["a::b", "0"], ["x#1", "x#2"], ["New York", "Bank of Rome"], ["to and fro", "b"]];
        for pair @ [a, b] in plain.into_iter().chain(more).chain([["f(a, b)", "(0, 1)"]]) {
            for text in [format!("e_{a},{b} 7"), format!("7 e({a}, {b})")] {
                assert_eq!(read(&text).expect(&text).0, pair);
            }
        }
        assert_eq!(read("7 e_\"a, b; c\",|x = y|").unwrap().0, ["a, b; c", "x = y"]);
        assert_eq!(read("7 ('e', 'a', \"it's\")").unwrap().0, ["a", "it's"]);
    }

    #[test]
    fn slips_and_prose_are_no_annotations() {
        let texts = "e_1,2|e_1 7|e_1,2 0|e_1,2 -0|e_a_b 7|e_1,2,3 7|e_1,2 7 8|e_<1,2 7|e_-1,2 7|\
            7 e_1,2.|e1,2 7|e_1,2 x7|e_1, 2|e_1,27|e(a, b)|e_1,2 7.0|e_1,2-7|7e_1,2 e_3|e_1,2 var 7|\
            |e_1,2 and e_2,3 imply e_1,3|ind 1 2 0|var 7 x|edges 7|e_1,2 is 7|e_a,b is true|\
            e(a, b) is free|e_1,2 --> eliminated|7 != e_1,2|7 - e_1,2|7 ('e', 1, 2, 3)|\
            7 e[1]|e[1][2][3] 7|7 e[1][2][3]|7 e[][2]";
        for text in texts.split('|') {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
