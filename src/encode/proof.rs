//! Writes DRAT proofs that hold against the input, with the sparse encoding of its annotated
//! relations.

use std::hash::BuildHasher;
use std::io::{self, Write};
use std::rc::Rc;

use hashbrown::{DefaultHashBuilder, HashMap};

use crate::base::error::Result;
use crate::base::literal::{Lit, Var, normalise_clause};
use crate::base::numbering::Numbering;
use crate::encode::analysis::Analysis;
use crate::encode::cuts::{self, Direction};
use crate::encode::encoding::{Encoding, Mapped, RelationEncoding, Sink};
use crate::encode::infer::OwnLiterals;
use crate::encode::writer::ClauseWriter;
use crate::formula::relation::Edge;

/// Derives the clauses that inference has kept, and their `encoding`.
pub(crate) fn derive_output(
    analysis: &Analysis<'_>,
    encoding: &Encoding,
    out: impl Write,
) -> Result<()> {
    let Some(inference) = analysis.inference() else { return Ok(()) };
    let mut out = ClauseWriter::new(out);
    let mut proof = Mapped::new(&mut out, |lit| encoding.numbering.outside(lit));
    inference.derive_lemmas(&mut proof)?;
    inference.derive_clauses(&mut proof)?;
    inference.derive_encoding(encoding, &mut proof)?;
    Ok(out.flush()?)
}

/// The proof of a search on the problem of an [`Analysis`].
pub(crate) struct SearchProof<'a> {
    out: ClauseWriter<&'a mut dyn Write>,
    numbering: &'a Numbering,
    /// The encodings along which the search must split the relations, if it has no free choice.
    pub splits: Option<Vec<RelationEncoding>>,
    /// Whether the file has a literal for every pair, and all triangles.
    pub can_derive_cuts: bool,
    translation: Option<Translation>,
    own: Option<Rc<OwnLiterals<'a>>>,
    line: Vec<Lit>,
}

/// Turns the steps of a search on inferred relations into steps on the original.
#[derive(Default)]
struct Translation {
    /// The literal that each fill variable of the search has in the proof.
    images: HashMap<Var, Lit>,
    /// The hashes of the clauses that the proof has added, each with its number of copies. No other
    /// clause may be deleted, since one clause of the original can stand for several of the search.
    added: HashMap<u64, u32>,
    hasher: DefaultHashBuilder,
}

impl<'a> SearchProof<'a> {
    /// Writes what a search may rely on. `splits` comes from the same `analysis`.
    pub fn start(
        analysis: &'a Analysis<'_>,
        splits: Option<Encoding>,
        out: &'a mut dyn Write,
    ) -> Result<Self> {
        let problem = analysis.problem();
        let mut proof = SearchProof {
            out: ClauseWriter::new(out),
            numbering: &problem.numbering,
            splits: None,
            can_derive_cuts: false,
            translation: None,
            own: None,
            line: Vec::new(),
        };
        let Some(inference) = analysis.inference() else {
            proof.splits = splits.map(|encoding| encoding.relations);
            return Ok(proof);
        };
        let mut steps = Mapped::new(&mut proof.out, |lit| problem.numbering.outside(lit));
        inference.derive_lemmas(&mut steps)?;
        let mut images = HashMap::new();
        proof.can_derive_cuts = inference.has_all_pairs() && !analysis.original.has_relation();
        if let Some(encoding) = splits {
            inference.derive_encoding(&encoding, &mut steps)?;
            for (at, relation) in encoding.relations.iter().enumerate() {
                let fill = relation.fill().into_iter().zip(encoding.fill(at));
                images.extend(fill.map(|(new, renamed)| (new.lit.var(), renamed.lit)));
            }
            proof.splits = Some(encoding.relations);
        }
        proof.own = Some(Rc::new(inference.own_literals()));
        proof.translation = Some(Translation { images, ..Translation::default() });
        Ok(proof)
    }

    /// Notes which pair of a relation a new variable of the search stands for.
    pub fn name_fill(&mut self, relation: usize, Edge { ends, lit }: Edge) {
        if let Some(Translation { images, .. }) = &mut self.translation
            && let Some(image) = self.own.as_ref().and_then(|own| own.get(relation, ends))
        {
            images.insert(lit.var(), if lit.is_positive() { image } else { !image });
        }
    }

    /// Writes one step of the search, which adds a clause or deletes it.
    pub fn step(&mut self, clause: &[Lit], is_deletion: bool) -> io::Result<()> {
        clause.clone_into(&mut self.line);
        if let Some(translation) = &mut self.translation {
            let is_needed = translation.translate(&mut self.line, is_deletion);
            if !is_needed {
                return Ok(());
            }
        }
        for lit in &mut self.line {
            *lit = self.numbering.outside(*lit);
        }
        self.out.write_all(if is_deletion { b"d " } else { b"" })?;
        self.out.clause(&self.line)
    }

    /// Derives the subtour cut of a set from its `supports`, whose ends are elements.
    pub fn derive_cut(&mut self, direction: Direction, supports: &[Edge]) -> io::Result<()> {
        let own = self.own.clone().expect("only an inferred relation has cuts in a proof");
        let pair = |ends| own.get(direction.relation, ends).expect("the file has every pair");
        let arc = |ends| direction.strict_arc(ends, pair);
        cuts::derive(supports, arc, |clause, is_deletion| self.step(clause, is_deletion))
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }
}

impl Translation {
    /// Renames a clause in place, and returns whether the proof needs this step.
    fn translate(&mut self, clause: &mut Vec<Lit>, is_deletion: bool) -> bool {
        for lit in clause.iter_mut() {
            if let Some(&image) = self.images.get(&lit.var()) {
                *lit = if lit.is_positive() { image } else { !image };
            }
        }
        if !normalise_clause(clause) {
            return false;
        }
        let hash = self.hasher.hash_one(&clause);
        let copies = self.added.remove(&hash).unwrap_or(0);
        let copies_after = if is_deletion { copies.saturating_sub(1) } else { copies + 1 };
        if copies_after > 0 {
            self.added.insert(hash, copies_after);
        }
        copies_after != copies
    }
}
