//! The second look at the comments, once all names and annotations are known.

use std::mem::take;

use super::atom::{self, NOTE_MARKS};
use super::catalogue::{Declared, E, two_kinds};
use super::declaration::{self, resembles_kind};
use super::mention::mentions;
use super::remark::{Remarks, annotated_pairs};
use super::spelling;
use super::{Annotation, Annotations, Annotator, FOREIGN_SPELLING, doubtful_e};
use crate::base::error::{Error, Result, quoted};
use crate::base::numbering::natural;
use crate::base::options::Kind;
use crate::formula::relation::names::Names;
use crate::read::input::comment::{Comments, copy_comment};
use crate::read::input::limits::undeclared;
use crate::read::input::text::colour::without_colours;
use crate::read::input::text::plain_blanks;
use crate::read::input::{Expectation, clasp};

impl Annotator<'_> {
    /// The relations that have annotations, and the comments that are left. No annotation may have
    /// a variable above `variables`.
    pub fn settle(
        &mut self,
        variables: u32,
        p_line: Option<u64>,
    ) -> Result<(Vec<Annotations>, Comments)> {
        self.relation(self.catalogue.entries.len() - 1);
        if self.has_deferred {
            self.take_deferred()?;
        }
        if let Some(line) = self.first_foreign_e
            && self.expectation == Expectation::ForeignFile
            && self.catalogue.is_e_undeclared()
        {
            return Err(doubtful_e(line, FOREIGN_SPELLING));
        }
        let has_any = self.relations.iter().any(|relation| !relation.list.is_empty());
        for entry in 0..self.relations.len() {
            self.finish_relation(entry, variables, has_any)?;
        }
        self.has_annotations |= self.relations.iter().any(|relation| !relation.list.is_empty());
        let comments = self.review_deferred(p_line)?;
        let relations =
            self.relations.iter_mut().map(take).filter(|relation| !relation.list.is_empty());
        Ok((relations.collect(), comments))
    }

    fn take_deferred(&mut self) -> Result<()> {
        // Whether words with blanks are one name depends on all other annotations, so those lines
        // go last.
        for is_last_round in [false, true] {
            self.bytes = 0;
            let mut remarks = Remarks::default();
            take(&mut self.deferred).for_each(|line, record| {
                let (written, line_fits) = record.rest_of_line()?;
                let comment = plain_blanks(written);
                match self.parse_counted(&comment, line)? {
                    Some(spelled) if !is_last_round && self.defers(&spelled) => {
                        self.deferred.keep(line, record)
                    }
                    Some(spelled)
                        if self.is_annotation(&spelled, line, &mut remarks)
                            && self.take(&spelled, line, line_fits)? =>
                    {
                        self.deferred.note(line, spelled.note)
                    }
                    _ => self.deferred.keep(line, record),
                }
            })?;
        }
        // Elements are numbered by first appearance.
        for Annotations { names, list, .. } in &mut self.relations {
            let old = take(names);
            list.sort_by_key(|annotation| annotation.line);
            for annotation in list {
                annotation.ends = annotation.ends.map(|end| names.intern(old.name(end as usize)));
            }
        }
        Ok(())
    }

    /// `has_any` is whether any relation has annotations.
    fn finish_relation(&mut self, entry: usize, variables: u32, has_any: bool) -> Result<()> {
        let is_twin_used = self.is_other_reading_used(entry);
        let (declared, relation) = (&self.catalogue.entries[entry], &mut self.relations[entry]);
        let Some(kind) = declared.kind else {
            *relation = Annotations::default();
            return Ok(());
        };
        (relation.name, relation.kind) = (declared.name.clone(), kind);
        let (name, is_used) = (quoted(declared.name.as_bytes()), !relation.list.is_empty());
        let unused = format!("the relation {name} has no annotations above the clauses");
        if let Some(lines) = declared.conflict
            && is_used
        {
            return Err(two_kinds(declared.name.as_bytes(), lines));
        }
        match &declared.origin {
            Declared::Unknown(line, word) => {
                let message = format!("{} is not a kind of relation", quoted(word.as_bytes()));
                let hint = format!("write `c relation KIND NAME`, with one of {}", Kind::names());
                let is_slip =
                    [word, &declared.name].iter().any(|word| resembles_kind(word.as_bytes()));
                if is_used || is_slip && !has_any {
                    return Err(Error::input(*line, message, hint));
                }
                self.warnings.warn(*line, || format!("{message}, so this line is ignored; {hint}"));
            }
            Declared::Line(line) | Declared::Loose(line) if !is_used && !is_twin_used => {
                self.warnings.warn(*line, || unused)
            }
            Declared::Flag if !is_used => self.warnings.monitor.warning(None, &unused),
            _ => {}
        }
        for annotation in
            relation.list.extract_if(.., |annotation| annotation.lit.var().0 > variables)
        {
            let error = undeclared(annotation.lit.var().0, variables, annotation.line);
            if annotation.is_plain {
                return Err(error);
            }
            self.warnings.warn(annotation.line, || {
                format!("this annotation is ignored: {}; {}", error.message(), error.hint())
            });
        }
        let glued = |annotation: &Annotation| {
            Some((*annotation, without_note(&relation.names, annotation.ends[1])?))
        };
        if let Some((annotation, bare)) =
            relation.list.iter().filter(|annotation| annotation.is_open).find_map(glued)
        {
            let noted = annotation.ends[1];
            let [noted, bare] =
                [noted, bare].map(|element| quoted(relation.names.name(element as usize)));
            self.warnings.warn(annotation.line, || {
                format!(
                    "{noted} is not the element {bare}; if that is a note, put a space before it"
                )
            });
        }
        Ok(())
    }

    /// Whether the line that declared an entry has a second reading, whose name annotations use.
    /// The two entries of such a line are neighbours.
    fn is_other_reading_used(&self, entry: usize) -> bool {
        let entries = &self.catalogue.entries;
        let other = match entries[entry].origin {
            Declared::Line(line) => Some((entry + 1, Declared::Loose(line))),
            Declared::Loose(line) => {
                entry.checked_sub(1).map(|other| (other, Declared::Line(line)))
            }
            _ => None,
        };
        other.is_some_and(|(other, origin)| {
            entries.get(other).is_some_and(|other| other.origin == origin) && self.is_used(other)
        })
    }

    fn is_used(&self, entry: usize) -> bool {
        self.catalogue.entries[entry].kind.is_some() && !self.relations[entry].list.is_empty()
    }

    /// In `c relation equality same team`, the user may have meant to declare `team` too. This
    /// warns at the first comment that would then be an annotation.
    fn warn_of_second_name(&mut self, comment: &[u8], line: u64) {
        let catalogue = &mut self.catalogue;
        if catalogue.remark_words.is_empty() {
            return;
        }
        let is_second_name = |name: &[u8]| {
            catalogue.remark_words.contains_key(name) && catalogue.find(name).is_none()
        };
        if let Some(spelled) =
            spelling::parse(&comment[1..], &|name| is_second_name(name).then_some(name))
            && let Some(declared_at) = catalogue.remark_words.remove(spelled.atom.relation)
        {
            let name = quoted(spelled.atom.relation);
            self.warnings.warn(line, || {
                format!(
                    "{name} is not a relation, since line {declared_at} declares only its first \
                     name; give each relation a `c relation` line of its own"
                )
            });
        }
    }

    fn review_deferred(&mut self, p_line: Option<u64>) -> Result<Comments> {
        let mut comments = Comments::default();
        let mut pairs = None;
        let mut cnfgen_line = None;
        take(&mut self.deferred).for_each(|line, record| {
            let comment = &*plain_blanks(record.rest_of_line()?.0);
            let declared =
                declaration::loose(&comment[1..]).and_then(|it| self.catalogue.find(it.name));
            let is_kept = comment[0] != b'n' && !declared.is_some_and(|entry| self.is_used(entry));
            self.warn_of_second_name(comment, line);
            let text = without_colours(&comment[1..]);
            let unannotated = || {
                let mut found = mentions(&text, &|name| self.catalogue.find(name))
                    .filter(|&(entry, _)| self.catalogue.entries[entry].kind.is_some())
                    .map(|(entry, pair)| {
                        let ends = pair.map(|name| self.relations[entry].names.find(name));
                        let pairs = pairs.get_or_insert_with(|| annotated_pairs(&self.relations));
                        (
                            entry,
                            ends[0].zip(ends[1]).is_some_and(|pair| pairs.contains(&(entry, pair))),
                        )
                    })
                    .collect::<Vec<_>>();
                found.retain(|&(_, is_known)| !is_known);
                found.first().map(|&(entry, _)| entry)
            };
            match self.near_miss(comment, line)?.or_else(unannotated) {
                Some(entry) => self.doubt(&[b"c", &comment[1..]].concat(), line, entry),
                None => self.note_stranger(comment, line),
            }
            if text.starts_with(b" generator: CNFgen")
                || text.starts_with(b" Generated with `cnfgen")
            {
                cnfgen_line = Some(line);
            }
            let is_for_clasp = clasp::directive(&comment[1..])
                .is_some_and(|directive| directive != clasp::Directive::Assume);
            let may_be_option = memchr::memmem::find(comment, b"--").is_some();
            let stays_below =
                p_line.is_some_and(|p_line| p_line < line) && (is_for_clasp || may_be_option);
            let place = if stays_below { &mut comments.below } else { &mut comments.above };
            if is_kept { copy_comment(record, place) } else { Ok(()) }
        })?;
        if let Some(line) = cnfgen_line
            && self.catalogue.is_e_undeclared()
            && self.is_used(E)
        {
            return Err(doubtful_e(line, "in cnfgen's formulas it is often a graph's edge"));
        }
        Ok(comments)
    }

    /// Counts a comment that would be an annotation if its name were declared.
    pub(super) fn note_stranger(&mut self, comment: &[u8], line: u64) {
        let is_likely = |name: &[u8]| {
            let last_part = name.rsplit(|&byte| byte == b'_').next().unwrap_or(name);
            atom::is_name(name) && !last_part.is_empty() && natural(last_part).is_none()
        };
        if let Some(spelled) =
            spelling::parse(&comment[1..], &|name| is_likely(name).then_some(name))
            && self.catalogue.find(spelled.atom.relation).is_none()
        {
            self.strangers.count(spelled.atom.relation, line);
        }
    }

    /// Gives the warnings that need the whole input. The header ended at `first_clause`.
    pub fn conclude(&mut self, first_clause: u64) {
        self.warnings.conclude();
        if self.has_annotations {
            return;
        }
        let advice = self.strangers.advice(first_clause);
        let has_declaration = (self.catalogue.entries.iter())
            .any(|entry| !matches!(entry.origin, Declared::Default | Declared::Loose(_)));
        let message = match (self.expectation, advice) {
            (Expectation::AnyFormula, Some(advice)) => advice,
            // A declaration without annotations has had a warning of its own.
            (Expectation::Annotations, advice) if advice.is_some() || !has_declaration => {
                let example =
                    "`c e_1,2 7` above the clauses says that variable 7 means \"1 equals 2\"";
                format!(
                    "no annotations, so nothing is made transitive; {}; if the clauses spell \
                     transitivity out, try --infer or --presolve",
                    advice.as_deref().unwrap_or(example)
                )
            }
            _ => return,
        };
        self.warnings.monitor.warning(None, &message);
    }
}

/// If an element's name is another element's name with a note glued on, returns that other element.
fn without_note(names: &Names, element: u32) -> Option<u32> {
    let name = names.name(element as usize);
    let at = name.iter().position(|byte| NOTE_MARKS.iter().any(|mark| mark[0] == *byte))?;
    NOTE_MARKS.iter().find(|mark| name[at..].starts_with(mark))?;
    names.find(&name[..at])
}
