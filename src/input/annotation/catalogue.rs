//! The names of the relations, and what flags and `c relation` lines say they mean.

use hashbrown::HashMap;

use super::atom::{NAME_BYTES, NOTE_MARKS, is_name};
use crate::error::{Error, ErrorKind, Result, printable, quoted};
use crate::input::text::words;
use crate::options::{Kind, Options};

/// Who said what a name means.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Declared {
    /// Nobody: the name is `e`.
    Default,
    Flag,
    Line(u64),
    /// A line with this word for a kind. It may be a slip or a sentence; its annotations tell.
    Unknown(u64, String),
}

pub(super) struct Entry {
    pub name: String,
    /// `None` for a name that is no relation.
    pub kind: Option<Kind>,
    pub origin: Declared,
}

pub(super) struct Catalogue {
    pub entries: Vec<Entry>,
    /// Each name, and its lower case unless that is another's name.
    numbers: HashMap<Vec<u8>, usize>,
    longest: usize,
}

/// What a comment that starts with `relation` turned out to be.
pub(super) enum Declaration {
    Of(usize),
    Malformed,
}

impl Catalogue {
    pub fn new(options: &Options) -> Result<Self> {
        let mut catalogue = Catalogue { entries: Vec::new(), numbers: HashMap::new(), longest: 0 };
        catalogue.enter(b"e", Some(Kind::Equality), Declared::Default)?;
        for (name, kind) in &options.relations {
            if !is_name(name.as_bytes()) {
                let message = format!("{} cannot be a relation's name", quoted(name.as_bytes()));
                let hint = "give the letters, digits and `_` that come before the pair";
                return Err(Error::new(ErrorKind::Usage, message, hint));
            }
            catalogue.enter(name.as_bytes(), *kind, Declared::Flag)?;
        }
        Ok(catalogue)
    }

    /// The entry of a name, in any case if need be.
    pub fn find(&self, name: &[u8]) -> Option<usize> {
        if name.len() > self.longest {
            return None;
        }
        if name == b"e" {
            return Some(0);
        }
        self.numbers.get(name).copied().or_else(|| {
            let lower = &mut [0; NAME_BYTES][..name.len()];
            lower.copy_from_slice(name);
            lower.make_ascii_lowercase();
            self.numbers.get(&*lower).copied()
        })
    }

    pub fn enter(&mut self, name: &[u8], kind: Option<Kind>, origin: Declared) -> Result<usize> {
        let new = Entry { name: printable(name), kind, origin };
        let Some(at) = self.find(name).filter(|&at| self.entries[at].name == new.name) else {
            self.numbers.entry(name.to_ascii_lowercase()).or_insert(self.entries.len());
            self.numbers.insert(name.to_vec(), self.entries.len());
            self.longest = self.longest.max(name.len());
            self.entries.push(new);
            return Ok(self.entries.len() - 1);
        };
        let old = &mut self.entries[at];
        let message = format!("{} is declared as two kinds", quoted(name));
        match (&old.origin, &new.origin) {
            (Declared::Default, _) | (Declared::Line(_), Declared::Unknown(..)) => *old = new,
            (Declared::Flag, Declared::Flag) if old.kind != kind => {
                return Err(Error::new(ErrorKind::Usage, message, "give it one --relation"));
            }
            (Declared::Line(first), &Declared::Line(line)) if old.kind != kind => {
                return Err(Error::input(line, message, format!("remove this or line {first}")));
            }
            _ => {}
        }
        Ok(at)
    }

    /// Takes in `relation KIND NAME`, if that is what a comment says.
    pub fn declare(&mut self, comment: &[u8], line: u64) -> Result<Option<Declaration>> {
        let Some(fields) = declaration(comment) else { return Ok(None) };
        let (kind, name) = match fields[..] {
            [kind, name] if is_name(name) => (kind, name),
            _ => {
                return Ok(fields
                    .into_iter()
                    .any(resembles_kind)
                    .then_some(Declaration::Malformed));
            }
        };
        let entered = match Kind::named(&printable(kind).to_ascii_lowercase()) {
            Some(kind) => self.enter(name, kind, Declared::Line(line)),
            None => {
                self.enter(name, Some(Kind::Equality), Declared::Unknown(line, printable(kind)))
            }
        };
        entered.map(|at| Some(Declaration::Of(at)))
    }
}

/// The first few words after `relation`, short of a note.
pub(super) fn declaration(comment: &[u8]) -> Option<Vec<&[u8]>> {
    comment.trim_ascii_start().get(..8).filter(|start| start.eq_ignore_ascii_case(b"relation"))?;
    let mut words = words(comment);
    let first = words.next()?;
    if !first.strip_suffix(b":").unwrap_or(first).eq_ignore_ascii_case(b"relation") {
        return None;
    }
    let is_note = |word: &[u8]| NOTE_MARKS.iter().any(|mark| word.starts_with(mark));
    Some(words.take_while(|word| !is_note(word)).take(4).collect())
}

pub(super) fn resembles_kind(word: &[u8]) -> bool {
    let word = printable(word).to_ascii_lowercase();
    ["equal", "equiv", "order", "total", "partial", "cycl"].iter().any(|stem| word.contains(stem))
}
