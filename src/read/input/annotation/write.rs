//! Writes relations as annotations that read back as the same elements.
//!
//! A name may be any bytes, and the spellings are many. So a line that could be misread is put to
//! the reader itself, in ever safer spellings, until it comes back as it was meant.

use std::io::{self, Write};

use hashbrown::HashSet;

use super::atom::{Pair, Style, in_name, is_name, is_word};
use super::catalogue::Catalogue;
use super::{escape, spelling};
use crate::base::literal::Lit;
use crate::base::options::{Kind, Options};
use crate::formula::relation::names::{QUOTES, is_same_element, unquoted};
use crate::read::input::text::plain_blanks;

/// What goes around a pair.
const BARE: [&str; 2] = ["_", ""];
const ANGLED: [&str; 2] = ["_<", ">"];
const ROUND: [&str; 2] = ["(", ")"];

pub(crate) struct AnnotationWriter {
    relations: Vec<(String, Kind)>,
    catalogue: Catalogue,
}

impl AnnotationWriter {
    /// A relation whose name is taken, or cannot be an annotation's, gets one like it.
    pub fn new<'a>(relations: impl Iterator<Item = (&'a str, Kind)>) -> Self {
        let (mut options, mut taken) = (Options::default(), HashSet::new());
        let mut rename = |(at, (name, kind)): (usize, (&str, Kind))| {
            let mut name = name.to_owned();
            if !is_name(name.as_bytes())
                || name.chars().any(|letter| letter.is_control() || letter.is_whitespace())
            {
                let kept = name.bytes().filter(|&byte| byte.is_ascii() && in_name(byte)).take(100);
                name = format!("r{}", kept.map(char::from).collect::<String>());
            }
            let mut spares = (at..).map(|number| format!("r{number}"));
            while !taken.insert(name.clone()) {
                name = spares.next().expect("there are numbers enough");
            }
            options.relations.push((name.clone(), Some(kind)));
            (name, kind)
        };
        let relations = relations.enumerate().map(&mut rename).collect();
        let catalogue = Catalogue::new(&options).expect("the names are valid and distinct");
        AnnotationWriter { relations, catalogue }
    }

    /// Says what a relation is, unless that goes without saying.
    pub fn declare(&self, relation: usize, out: &mut impl Write) -> io::Result<()> {
        match &self.relations[relation] {
            (name, Kind::Equality) if name == "e" => Ok(()),
            (name, kind) => writeln!(out, "c relation {kind} {name}"),
        }
    }

    pub fn annotate(
        &self,
        relation: usize,
        pair: Pair<'_>,
        lit: Lit,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let (name, has_rivals) = (&self.relations[relation].0, self.relations.len() > 1);
        let is_harmless = |&byte: &u8| byte.is_ascii_alphanumeric() || byte == b'_' && !has_rivals;
        let are_words = pair.into_iter().all(is_word);
        if are_words && pair.iter().all(|name| name.iter().all(is_harmless)) {
            return write_line(name, BARE, pair, lit, out);
        }
        // Without delimiters, a name's own brackets or final colon could be mistaken for the
        // annotation's.
        let is_bare =
            pair.iter().all(|name| name.iter().all(|byte| is_harmless(byte) || !byte.is_ascii()));
        let (quoted, escaped) = (pair.map(in_quotes), pair.map(escape::encode));
        let [quoted, escaped] = [&quoted, &escaped].map(|[a, b]| [&a[..], &b[..]]);
        let spellings = [(BARE, pair), (ANGLED, pair), (ANGLED, quoted), (ROUND, quoted)];
        let mut line = Vec::new();
        for (around, spelled) in
            spellings.into_iter().skip(if are_words { usize::from(!is_bare) } else { 2 })
        {
            line.clear();
            write_line(name, around, spelled, lit, &mut line)?;
            if self.reads_back(&line[1..line.len() - 1], name, pair, lit) {
                return out.write_all(&line);
            }
        }
        write_line(name, ROUND, escaped, lit, out)
    }

    fn reads_back(&self, comment: &[u8], name: &str, pair: Pair<'_>, lit: Lit) -> bool {
        let is_one_line = !comment.iter().any(|byte| b"\0\r\n".contains(byte));
        let comment = plain_blanks(comment);
        let read = spelling::parse(&comment, &|name| self.catalogue.find(name));
        read.filter(|read| is_one_line && read.note.is_empty()).is_some_and(|read| {
            let is_same =
                |at: usize| is_same_element(&escape::decode(read.atom.pair[at]), pair[at]);
            self.catalogue.entries[read.atom.relation].name == name
                && (read.variable, read.atom.positive) == (lit.var().0.into(), lit.is_positive())
                && read.atom.style != Style::Spaced
                && (0..2).all(is_same)
        })
    }
}

fn in_quotes(name: &[u8]) -> Vec<u8> {
    let name = unquoted(name);
    let quote = [QUOTES.into_iter().find(|quote| !name.contains(quote)).unwrap_or(QUOTES[0])];
    [&quote, name, &quote].concat()
}

fn write_line(
    name: &str,
    [open, close]: [&str; 2],
    [a, b]: Pair<'_>,
    lit: Lit,
    out: &mut impl Write,
) -> io::Result<()> {
    let parts = [b"c ", name.as_bytes(), open.as_bytes(), a, b",", b, close.as_bytes()];
    parts.iter().try_for_each(|part| out.write_all(part))?;
    writeln!(out, " {lit}")
}
