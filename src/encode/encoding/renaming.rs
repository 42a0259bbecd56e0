//! Replaces the new variables of a finished encoding by literals that the formula already has, or
//! by constants.

use std::io;

use super::{Encoding, Sink};
use crate::base::literal::{Clauses, Lit, Var};
use crate::formula::relation::Edge;

/// The literal that stands for each new variable of an encoding.
#[derive(Default)]
pub(super) struct Renaming {
    /// The formula's highest variable.
    last_input: u32,
    /// By new variable. It is empty if nothing is renamed.
    images: Vec<Lit>,
}

impl Renaming {
    pub fn is_empty(&self) -> bool {
        self.images.is_empty()
    }

    #[inline]
    fn image(&self, lit: Lit) -> Lit {
        let new = lit.var().0.checked_sub(self.last_input + 1);
        match new.and_then(|new| self.images.get(new as usize)) {
            Some(&image) if lit.is_positive() => image,
            Some(&image) => !image,
            None => lit,
        }
    }

    /// A sink that renames each clause, simplifies it, and passes it on unless it is always true.
    pub fn before(&self, sink: &mut impl Sink) -> impl Sink {
        let mut renamed = Vec::new();
        move |clause: &[Lit]| {
            renamed.clear();
            for lit in clause.iter().map(|&lit| self.image(lit)) {
                // Only a short clause can get a variable twice: the long ones are of bit-vectors,
                // which stay.
                let earlier = if clause.len() <= 3 { &renamed[..] } else { &[] };
                if lit == Lit::TRUE || earlier.contains(&!lit) {
                    return Ok(());
                }
                if lit != Lit::FALSE && !earlier.contains(&lit) {
                    renamed.push(lit);
                }
            }
            if renamed.is_empty() {
                return Clauses::contradiction(self.last_input)
                    .iter()
                    .try_for_each(|it| sink.clause(it));
            }
            sink.clause(&renamed)
        }
    }
}

impl Encoding {
    /// Gives each fill edge the literal that `own` has for its pair, in the relations that are
    /// `covered`. Constants are folded into their clauses, and the variables that are left close
    /// ranks.
    pub(crate) fn reuse(
        &mut self,
        covered: impl Fn(usize) -> bool,
        own: impl Fn(usize, [u32; 2]) -> Option<Lit>,
    ) {
        let last_input = self.numbering.inside;
        let place = |var: Var| (var.0 - last_input - 1) as usize;
        let mut images = vec![None; self.size().variables() as usize];
        for (at, relation) in self.relations.iter_mut().enumerate().filter(|&(at, _)| covered(at)) {
            for Edge { ends, lit } in relation.fill() {
                if let Some(image) = own(at, ends) {
                    images[place(lit.var())] = Some(image);
                    relation.size.fill_variables -= 1;
                }
            }
            if let Some(truth) = relation.truth {
                images[place(truth)] = Some(Lit::TRUE);
                relation.size.auxiliary_variables -= 1;
            }
        }
        if images.iter().all(Option::is_none) {
            return;
        }
        let mut unused = (last_input + 1..).map(|var| Var(var).positive());
        let images = images.into_iter().filter_map(|image| image.or_else(|| unused.next()));
        self.renaming = Renaming { last_input, images: images.collect() };
        for relation in &mut self.relations {
            let mut clauses = 0;
            let mut count = |_: &[Lit]| {
                clauses += 1;
                io::Result::Ok(())
            };
            relation.emit(&mut self.renaming.before(&mut count)).expect("counting cannot fail");
            relation.size.clauses = clauses;
        }
    }

    /// The fill edges of a relation, with the literals that they have in the clauses.
    pub(crate) fn fill(&self, relation: usize) -> Vec<Edge> {
        let fill = self.relations.get(relation).map(|relation| relation.fill()).unwrap_or_default();
        fill.into_iter().map(|edge| Edge { lit: self.renaming.image(edge.lit), ..edge }).collect()
    }
}
