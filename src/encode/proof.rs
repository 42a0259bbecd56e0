//! Writes DRAT proofs that hold against the input, with the sparse encoding of its annotated
//! relations.

use std::hash::BuildHasher;
use std::io::{self, Write};

use hashbrown::{DefaultHashBuilder, HashMap};

use crate::base::error::{Error, ErrorKind, Monitor, Result};
use crate::base::literal::{Lit, Var};
use crate::base::numbering::Numbering;
use crate::base::options::{Method, Options};
use crate::encode::analysis::Analysis;
use crate::encode::encoding::{Encoding, Mapped, Plan, RelationEncoding, Sink};
use crate::encode::infer::OwnLiterals;
use crate::encode::writer::ClauseWriter;
use crate::formula::problem::{Form, Problem};
use crate::formula::relation::Edge;

impl Options {
    /// The options under which the filter's output has a proof.
    pub(crate) fn proving(&self) -> Result<Options> {
        if !matches!(self.method, Method::Auto | Method::Sparse) {
            let message =
                format!("a proof cannot derive the clauses of the {} method", self.method);
            return Err(Error::new(
                ErrorKind::Usage,
                message,
                "use --proof with --method auto or sparse",
            ));
        }
        Ok(Options { proves: true, method: Method::Sparse, ..self.clone() })
    }
}

/// Fails unless a problem of this form can have a proof.
pub(crate) fn check_form(form: Form) -> Result<()> {
    if form == Form::Cnf {
        return Ok(());
    }
    let message =
        "WCNF cannot have a proof: DRAT shows that there is no model, and not that a cost is least";
    Err(Error::new(ErrorKind::Usage, message, "leave out --proof"))
}

/// Derives the clauses that inference has kept, and their `encoding`.
pub(crate) fn derive_output(
    analysis: &Analysis<'_>,
    encoding: &Encoding,
    out: impl Write,
) -> Result<()> {
    let Some(inference) = analysis.applied_inference() else { return Ok(()) };
    let mut out = ClauseWriter::new(out);
    let mut proof = Mapped::new(&mut out, |lit| encoding.numbering.outside(lit));
    inference.derive_lemmas(&mut proof)?;
    inference.derive_clauses(&mut proof)?;
    inference.derive_encoding(encoding, &mut proof)?;
    Ok(out.flush()?)
}

/// Adds a tautology on the highest variable. kissat numbers the variables that it introduces after
/// the highest that *occurs*, and those must not clash with variables that only the input still
/// has.
pub(crate) fn reserve_variables(problem: &mut Problem) {
    let highest = Var(problem.numbering.inside);
    problem.add_hard_clause(&[highest.lit(true), highest.lit(false)]);
}

/// The proof of a search on the problem of an [`Analysis`].
pub(crate) struct SearchProof<'a> {
    out: ClauseWriter<&'a mut dyn Write>,
    numbering: &'a Numbering,
    /// The encodings along which the search must split the relations, if it has no free choice.
    pub splits: Option<Vec<RelationEncoding>>,
    translation: Option<Translation<'a>>,
    line: Vec<Lit>,
}

/// Turns the steps of a search on inferred relations into steps on the original.
struct Translation<'a> {
    own: OwnLiterals<'a>,
    /// The literal that each fill variable of the search has in the proof.
    images: HashMap<Var, Lit>,
    /// The hashes of the clauses that the proof has added, each with its number of copies. No other
    /// clause may be deleted, since one clause of the original can stand for several of the search.
    added: HashMap<u64, u32>,
    hasher: DefaultHashBuilder,
}

impl<'a> SearchProof<'a> {
    /// A proof against the clauses that the search is given, with no relations.
    pub fn of_clauses(numbering: &'a Numbering, out: &'a mut dyn Write) -> Self {
        SearchProof {
            out: ClauseWriter::new(out),
            numbering,
            splits: None,
            translation: None,
            line: Vec::new(),
        }
    }

    /// Writes what the search may rely on, and plans the splits.
    pub fn start(
        analysis: &'a Analysis<'_>,
        options: &Options,
        out: &'a mut dyn Write,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (problem, sparse) =
            (analysis.problem(), Options { method: Method::Sparse, ..options.clone() });
        let mut proof = SearchProof::of_clauses(&problem.numbering, out);
        let encode =
            || analysis.encode_inferred(Plan::exact(&problem.relations, &sparse), &sparse, monitor);
        let Some(inference) = analysis.applied_inference() else {
            proof.splits = Some(encode()?.relations);
            return Ok(proof);
        };
        let mut steps = Mapped::new(&mut proof.out, |lit| problem.numbering.outside(lit));
        inference.derive_lemmas(&mut steps)?;
        let mut images = HashMap::new();
        if !inference.has_all_pairs() {
            let encoding = encode()?;
            inference.derive_encoding(&encoding, &mut steps)?;
            for (at, relation) in encoding.relations.iter().enumerate() {
                let fill = relation.fill().into_iter().zip(encoding.fill(at));
                images.extend(fill.map(|(new, renamed)| (new.lit.var(), renamed.lit)));
            }
            proof.splits = Some(encoding.relations);
        }
        let (own, added, hasher) = (inference.own_literals(), HashMap::new(), Default::default());
        proof.translation = Some(Translation { own, images, added, hasher });
        Ok(proof)
    }

    /// Notes which pair of a relation a new variable of the search stands for.
    pub fn name_fill(&mut self, relation: usize, Edge { ends, lit }: Edge) {
        if let Some(Translation { own, images, .. }) = &mut self.translation
            && let Some(image) = own.get(relation, ends)
        {
            images.insert(lit.var(), if lit.is_positive() { image } else { !image });
        }
    }

    /// Writes one step of the search, which adds a clause or deletes it.
    pub fn step(&mut self, clause: &[Lit], is_deletion: bool) -> io::Result<()> {
        clause.clone_into(&mut self.line);
        if self.translation.as_mut().is_some_and(|it| !it.translate(&mut self.line, is_deletion)) {
            return Ok(());
        }
        for lit in &mut self.line {
            *lit = self.numbering.outside(*lit);
        }
        self.out.write_all(if is_deletion { b"d " } else { b"" })?;
        self.out.clause(&self.line)
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }
}

impl Translation<'_> {
    /// Renames a clause in place, and returns whether the proof needs this step.
    fn translate(&mut self, clause: &mut Vec<Lit>, is_deletion: bool) -> bool {
        for lit in clause.iter_mut() {
            if let Some(&image) = self.images.get(&lit.var()) {
                *lit = if lit.is_positive() { image } else { !image };
            }
        }
        clause.retain(|&lit| lit != Lit::FALSE);
        clause.sort_unstable();
        clause.dedup();
        if clause.contains(&Lit::TRUE) || clause.windows(2).any(|pair| pair[0] == !pair[1]) {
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
