//! The names of the relations, and what flags and `c relation` lines say they mean.

use hashbrown::HashMap;

use super::atom::{NAME_BYTES, is_name};
use super::declaration::{self, LooseDeclaration, resembles_kind};
use crate::base::error::{Error, ErrorKind, Result, printable, quoted};
use crate::base::options::{Kind, Options};

/// The entry of the name `e`.
pub(super) const E: usize = 0;

/// Where the meaning of a name comes from.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Declared {
    /// The name is `e`, which needs no declaration.
    Default,
    Flag,
    Line(u64),
    /// A line in a loose spelling. It is prose unless annotations use the name.
    Loose(u64),
    /// A line that has this unknown word as its kind. It is a typing error if annotations use the
    /// name, and otherwise probably a sentence.
    Unknown(u64, String),
}

pub(super) struct Entry {
    pub name: String,
    /// `None` for a name that is no relation.
    pub kind: Option<Kind>,
    pub origin: Declared,
    /// Two lines that disagree on the kind. One may be prose, so this is an error only if the name is used.
    pub conflict: Option<[u64; 2]>,
}

#[derive(Default)]
pub(super) struct Catalogue {
    pub entries: Vec<Entry>,
    /// The entry of each name, and of its lower-case form unless that is another entry's name.
    numbers: HashMap<Vec<u8>, usize>,
    longest: usize,
    /// The words that follow the name in a loose declaration, each with the number of that line.
    pub remark_words: HashMap<Vec<u8>, u64>,
}

/// What a comment that starts with `relation` turned out to be.
pub(super) enum Declaration {
    Of(usize),
    Malformed,
}

impl Catalogue {
    pub fn new(options: &Options) -> Result<Self> {
        let mut catalogue = Catalogue::default();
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

    /// The entry of a name. If no name matches exactly, case is ignored.
    pub fn find(&self, name: &[u8]) -> Option<usize> {
        if name.len() > self.longest {
            return None;
        }
        if name == b"e" {
            return Some(E);
        }
        self.numbers.get(name).copied().or_else(|| {
            let lower = &mut [0; NAME_BYTES][..name.len()];
            lower.copy_from_slice(name);
            lower.make_ascii_lowercase();
            self.numbers.get(&*lower).copied()
        })
    }

    /// Whether `e` is an equality only because nothing says what it is.
    pub fn is_e_undeclared(&self) -> bool {
        self.entries[E].origin == Declared::Default
    }

    /// Whether a name belongs to a relation, and not to nothing or to `none`.
    pub fn is_relation(&self, name: &[u8]) -> bool {
        self.find(name).is_some_and(|entry| self.entries[entry].kind.is_some())
    }

    pub fn enter(&mut self, name: &[u8], kind: Option<Kind>, origin: Declared) -> Result<usize> {
        let new = Entry { name: printable(name), kind, origin, conflict: None };
        let Some(at) = self.find(name).filter(|&at| self.entries[at].name == new.name) else {
            self.numbers.entry(name.to_ascii_lowercase()).or_insert(self.entries.len());
            self.numbers.insert(name.to_vec(), self.entries.len());
            self.longest = self.longest.max(name.len());
            self.entries.push(new);
            return Ok(self.entries.len() - 1);
        };
        let old = &mut self.entries[at];
        let is_same_kind = old.kind == kind;
        match (&old.origin, &new.origin) {
            (Declared::Default, _)
            | (Declared::Line(_) | Declared::Loose(_), Declared::Unknown(..)) => *old = new,
            (Declared::Loose(_), Declared::Line(_)) if is_same_kind => old.origin = new.origin,
            _ if is_same_kind => {}
            (Declared::Flag, Declared::Flag) => {
                let message = format!("{} is declared as two kinds", quoted(name));
                return Err(Error::new(ErrorKind::Usage, message, "give it one --relation"));
            }
            (&Declared::Line(first), &Declared::Line(second)) => {
                return Err(two_kinds(name, [first, second]));
            }
            (
                &Declared::Line(first) | &Declared::Loose(first),
                &Declared::Line(second) | &Declared::Loose(second),
            ) => {
                // It needs a kind, so that its annotations are noticed.
                old.kind = old.kind.or(kind);
                old.conflict.get_or_insert([first, second]);
            }
            _ => {}
        }
        Ok(at)
    }

    /// Takes in the declaration that a comment is, if it is one.
    pub fn declare(&mut self, comment: &[u8], line: u64) -> Result<Option<Declaration>> {
        let Some(fields) = declaration::fields(comment) else { return Ok(None) };
        let exact = match fields[..] {
            [word, name] if is_name(name) => Some((printable(word), name)),
            _ => None,
        };
        let mut entry = None;
        if let Some((word, name)) = &exact
            && let Some(kind) = Kind::named(&word.to_ascii_lowercase())
        {
            entry = Some(self.enter(name, kind, Declared::Line(line))?);
        }
        // A line can have both readings: a final full stop may be part of the name.
        if let Some(LooseDeclaration { kind, name, remark }) = declaration::loose(comment)
            && (entry.is_none() || fields[1] != name)
        {
            entry = entry.or(Some(self.enter(name, kind, Declared::Loose(line))?));
            self.remark_words.extend(remark.into_iter().map(|word| (word.to_vec(), line)));
        }
        Ok(match (entry, exact) {
            (Some(entry), _) => Some(Declaration::Of(entry)),
            (None, Some((word, name))) => {
                let origin = Declared::Unknown(line, word);
                Some(Declaration::Of(self.enter(name, Some(Kind::Equality), origin)?))
            }
            (None, None) => {
                fields.into_iter().any(resembles_kind).then_some(Declaration::Malformed)
            }
        })
    }
}

/// The error for a name that two lines declare differently.
pub(super) fn two_kinds(name: &[u8], [first, second]: [u64; 2]) -> Error {
    let message = format!("{} is declared as two kinds", quoted(name));
    Error::input(second, message, format!("remove this or line {first}"))
}
