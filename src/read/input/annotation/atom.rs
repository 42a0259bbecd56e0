//! Reads a relation's name with a pair of elements.
//!
//! ```text
//! atom = name[_]<element,element> | name_element,element | name_integer_integer
//!      | name[_][element][element] | name integer_integer | ('name', element, element)
//!      | negation atom | "atom"
//! ```

use crate::base::numbering::natural;
use crate::formula::relation::names::unquoted;
use crate::read::input::text::{ends_word, outside_quotes, words};

pub(super) const BRACKETS: [(u8, u8); 4] = [(b'<', b'>'), (b'{', b'}'), (b'(', b')'), (b'[', b']')];
pub(super) const NOTE_MARKS: [&[u8]; 3] = [b"#", b"//", b";"];
const NEGATIONS: [&[u8]; 4] = [b"-", b"~", b"!", "¬".as_bytes()];
/// The longest name of a relation.
pub(super) const NAME_BYTES: usize = 255;

pub(super) type Pair<'a> = [&'a [u8]; 2];

/// How certain it is that a comment was meant as an annotation, the most certain first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Style {
    /// An atom, a variable, and nothing else. A flaw in such a line is an error.
    Plain,
    /// It has quotes, a note or other decoration, so it might be prose. A flaw is only a warning.
    Decorated,
    /// The first element is glued to the name, as in `ord1_2`. The name must have been declared.
    Glued,
    /// The last element has blanks and no closing delimiter, so it may be a name followed by a
    /// remark.
    Spaced,
    /// Unmarked words follow the variable, so the line may be a sentence about an annotated pair.
    Remarked,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Atom<'a, R> {
    pub relation: R,
    pub pair: Pair<'a>,
    pub positive: bool,
    pub style: Style,
}

pub(super) fn atom<'a, R>(
    mut text: &'a [u8],
    known: &impl Fn(&'a [u8]) -> Option<R>,
) -> Option<Atom<'a, R>> {
    let (length, mut positive) = (text.len(), true);
    while !text.first()?.is_ascii_alphabetic() {
        if let Some(rest) = NEGATIONS.iter().find_map(|sign| text.strip_prefix(*sign)) {
            (text, positive) = (rest, !positive);
        } else if unquoted(text).len() < text.len() {
            text = unquoted(text);
        } else {
            break;
        }
    }
    let (relation, pair, style) = subscripted(text, known).or_else(|| tuple(text, known))?;
    let style = if text.len() < length { style.max(Style::Decorated) } else { style };
    Some(Atom { relation, pair, positive, style })
}

/// The longest name wins, so that `e_x_1,2` belongs to `e_x` if that is known.
fn subscripted<'a, R>(
    text: &'a [u8],
    known: &impl Fn(&'a [u8]) -> Option<R>,
) -> Option<(R, Pair<'a>, Style)> {
    let longest = longest_name(text);
    (1..=longest).rev().find_map(|end| {
        let (name, rest) = text.split_at(end);
        let next = *rest.first()?;
        if opens_subscript(next) {
            let relation = known(name)?;
            let (pair, style) = subscript(rest)?;
            Some((relation, pair, style))
        } else if next.is_ascii_digit() && !name[end - 1].is_ascii_digit() {
            // If the name ended in a digit, it would be unclear where the numbers start.
            Some((known(name)?, two_integers(rest)?, Style::Glued))
        } else {
            None
        }
    })
}

fn two_integers(text: &[u8]) -> Option<Pair<'_>> {
    split(text, b'_', |word| natural(word).is_some())
}

fn subscript(text: &[u8]) -> Option<(Pair<'_>, Style)> {
    let bare = text.strip_prefix(b"_");
    let enclosed = inside_brackets(bare.unwrap_or(text));
    let plain = (enclosed.and_then(|inside| split(inside, b',', is_word)))
        .or_else(|| split(bare?, b',', is_word))
        .or_else(|| two_integers(bare?));
    if let Some(pair) = plain {
        return Some((pair, Style::Plain));
    }
    let indexed = || two_indices(bare.unwrap_or(text));
    if let Some(pair) = enclosed.and_then(elements).or_else(indexed) {
        return Some((pair, Style::Decorated));
    }
    let pair = elements(bare?)?;
    let is_open = |name: &[u8]| top_level(name).any(|at| ends_word(name[at]));
    let has_note = |name: &[u8]| {
        let ends_in_mark = |word: &[u8]| {
            NOTE_MARKS.into_iter().chain([&b":"[..], b"->"]).any(|mark| word.ends_with(mark))
        };
        is_open(name) && words(name).any(ends_in_mark)
    };
    let [first, last] = fields(bare?)?;
    let style = if is_open(last) { Style::Spaced } else { Style::Decorated };
    (!has_note(first) && !has_note(last)).then_some((pair, style))
}

/// `[0][1]`, as an array of arrays names its variables.
fn two_indices(text: &[u8]) -> Option<Pair<'_>> {
    let inside = text.strip_prefix(b"[")?.strip_suffix(b"]")?;
    let at = top_level(inside).find(|&at| inside[at..].starts_with(b"]["))?;
    let [a, b] = [&inside[..at], &inside[at + 2..]].map(trim);
    let is_one = |index: &[u8]| !top_level(index).any(|at| index[at] == b']');
    (is_one(a) && is_one(b)).then_some([element(a)?, element(b)?])
}

/// `('e', 1, 2)` or `('e', (1, 2))`, as Python prints them.
fn tuple<'a, R>(
    text: &'a [u8],
    known: &impl Fn(&'a [u8]) -> Option<R>,
) -> Option<(R, Pair<'a>, Style)> {
    let inside = inside_brackets(text)?;
    let comma = memchr::memchr(b',', inside)?;
    let (name, rest) = (unquoted(trim(&inside[..comma])), trim(&inside[comma + 1..]));
    let relation = known(name).filter(|_| is_name(name))?;
    let pair = elements(rest).or_else(|| elements(inside_brackets(rest)?))?;
    Some((relation, pair, Style::Decorated))
}

fn inside_brackets(text: &[u8]) -> Option<&[u8]> {
    let [open, inside @ .., close] = text else { return None };
    BRACKETS.contains(&(*open, *close)).then_some(inside)
}

fn split(text: &[u8], separator: u8, valid: impl Fn(&[u8]) -> bool) -> Option<Pair<'_>> {
    let at = text.iter().position(|&byte| byte == separator)?;
    let pair = [trim(&text[..at]), trim(&text[at + 1..])];
    pair.iter().all(|element| valid(element)).then_some(pair)
}

/// The two sides of the one comma that is outside quotes and brackets.
pub(super) fn fields(text: &[u8]) -> Option<Pair<'_>> {
    let mut commas = top_level(text).filter(|&at| text[at] == b',');
    let at = commas.next().filter(|_| commas.next().is_none())?;
    Some([trim(&text[..at]), trim(&text[at + 1..])])
}

fn elements(text: &[u8]) -> Option<Pair<'_>> {
    let [a, b] = fields(text)?;
    Some([element(a)?, element(b)?])
}

/// An element that may have quotes, blanks, or commas within brackets.
fn element(field: &[u8]) -> Option<&[u8]> {
    let inside = unquoted(field);
    if inside.len() < field.len() {
        // The table of names strips one pair of quotes too, so a name with two pairs keeps both
        // here.
        return Some(if unquoted(inside) == inside { inside } else { field });
    }
    // Text within brackets may be anything, so only the text outside them is checked.
    let mut outline: Vec<u8> = Vec::new();
    let mut next = 0;
    for at in top_level(field).chain([field.len()]) {
        if at > next {
            outline.push(b'x');
        }
        outline.extend(field.get(at));
        next = at + 1;
    }
    let is_balanced =
        BRACKETS.iter().all(|&(open, close)| count(field, open) == count(field, close));
    let is_number_and_more = words(&outline).nth(1).is_some()
        && words(&outline).next().is_some_and(|word| word[0].is_ascii_digit());
    let says_something = |word: &[u8]| word == b"&" || !word.iter().all(u8::is_ascii_punctuation);
    let is_name = words(&outline).all(|word| is_word(word) && says_something(word));
    (is_word(field) || !field.is_empty() && is_balanced && is_name && !is_number_and_more)
        .then_some(field)
}

/// Whether a word can be an element. Nearly any word can. The exceptions would silently turn a
/// typing error, such as `2.` or `<1`, into an element of its own.
pub(super) fn is_word(word: &[u8]) -> bool {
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

/// The positions outside quotes and brackets.
fn top_level(text: &[u8]) -> impl Iterator<Item = usize> {
    let mut depth = 0usize;
    outside_quotes(text).filter(move |&at| {
        depth += usize::from(BRACKETS.iter().any(|&(open, _)| open == text[at]));
        let is_outside = depth == 0;
        depth = depth.saturating_sub(BRACKETS.iter().any(|&(_, close)| close == text[at]).into());
        is_outside
    })
}

/// How many bytes at the start of `text` could be a relation's name.
pub(super) fn longest_name(text: &[u8]) -> usize {
    text.iter().take(NAME_BYTES).take_while(|&&byte| in_name(byte)).count()
}

pub(super) fn in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii() || matches!(byte, b'_' | b'-' | b'.')
}

/// Whether a relation may be called that.
pub(super) fn is_name(name: &[u8]) -> bool {
    name.first().is_some_and(|first| !matches!(first, b'0'..=b'9' | b'-' | b'.'))
        && name.len() <= NAME_BYTES
        && name.iter().all(|&byte| in_name(byte))
}

pub(super) fn opens_subscript(byte: u8) -> bool {
    byte == b'_' || BRACKETS.iter().any(|&(open, _)| open == byte)
}

pub(super) fn count(word: &[u8], wanted: u8) -> usize {
    word.iter().filter(|&&byte| byte == wanted).count()
}

/// Takes off blanks, the no-break space of pasted text among them.
pub(super) fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text {
            [first, rest @ ..] if ends_word(*first) => rest,
            [rest @ .., last] if ends_word(*last) => rest,
            [0xc2, 0xa0, rest @ ..] | [rest @ .., 0xc2, 0xa0] => rest,
            _ => return text,
        };
    }
}
