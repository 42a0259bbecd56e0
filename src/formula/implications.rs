//! The binary implication graph of some clauses, and the literals that it makes equivalent.

use std::ops::Index;

use crate::base::components::strong_components;
use crate::base::lists::Lists;
use crate::base::literal::{Lit, Var, normalise_clause};
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;

/// By literal: the literals that it implies through one binary clause, in rising order.
pub(crate) struct Implications(Lists<Lit>);

impl Implications {
    /// The `clauses` have variables below `slots`.
    pub fn new(slots: usize, clauses: impl Iterator<Item = [Lit; 2]> + Clone) -> Self {
        let arcs = clauses.flat_map(|[a, b]| [((!a).index(), b), ((!b).index(), a)]);
        Implications(Lists::group(2 * slots, arcs).into_sets())
    }

    /// The implications of a problem's hard binary clauses.
    pub fn of(problem: &Problem) -> Self {
        let binary = problem.hard_clauses().filter_map(|(_, clause)| clause.try_into().ok());
        Implications::new(problem.slots(), binary.collect::<Vec<_>>().iter().copied())
    }

    /// The literals that imply the `conclusion` through one binary clause.
    pub fn causes(&self, conclusion: Lit) -> impl Iterator<Item = Lit> {
        self[!conclusion].iter().map(|&lit| !lit)
    }

    pub fn has(&self, premise: Lit, conclusion: Lit) -> bool {
        self[premise].binary_search(&conclusion).is_ok()
    }

    /// Equivalent literal substitution. The literals of a strongly connected component are equivalent.
    /// The first variable that `is_preferred` represents them, or else the lowest.
    pub fn representatives(
        &self,
        is_preferred: impl Fn(Var) -> bool,
        stop: &Stop<'_>,
    ) -> Result<Equivalences, Halt> {
        let component = strong_components(&self.0, Lit::index, stop)?;
        let variables = (0..self.0.len() as u32 / 2).map(Var);
        let mut representative = vec![None; self.0.len()];
        for var in variables.clone().filter(|&var| is_preferred(var)).chain(variables) {
            let [positive, negative] = [true, false].map(|sign| component[var.lit(sign).index()]);
            if positive == negative {
                return Ok(Equivalences::Contradictory(var));
            }
            representative[positive as usize].get_or_insert(var.lit(true));
            representative[negative as usize].get_or_insert(var.lit(false));
        }
        let image = |&component: &u32| representative[component as usize].expect("each has one");
        Ok(Equivalences::Consistent(Substitution(component.iter().map(image).collect())))
    }
}

/// What the cycles of a binary implication graph say.
pub(crate) enum Equivalences {
    Consistent(Substitution),
    /// This variable is equivalent to its own negation.
    Contradictory(Var),
}

impl Index<Lit> for Implications {
    type Output = [Lit];

    #[inline]
    fn index(&self, premise: Lit) -> &[Lit] {
        &self.0[premise.index()]
    }
}

/// For each literal, the one that takes its place: itself, an equivalent one, or a constant.
#[derive(Clone)]
pub(crate) struct Substitution(Vec<Lit>);

impl Substitution {
    pub fn identity(slots: usize) -> Self {
        Substitution((0..2 * slots as u32).map(Lit::from_index).collect())
    }

    pub fn replace(&mut self, lit: Lit, image: Lit) {
        (self.0[lit.index()], self.0[(!lit).index()]) = (image, !image);
    }

    /// Applies `later` to each image.
    pub fn compose(&mut self, later: &Substitution) {
        for image in &mut self.0 {
            *image = later[*image];
        }
    }

    /// The variables that are replaced by something else.
    pub fn replaced(&self) -> impl Iterator<Item = Var> {
        (0..self.0.len() as u32 / 2).map(Var).filter(|var| self[var.positive()] != var.positive())
    }

    /// Gives each replaced variable the value of its image.
    pub fn extend(&self, values: &mut [bool]) {
        for lit in self.replaced().map(Var::positive) {
            lit.set(values, self[lit].holds(values));
        }
    }

    /// Writes the image of a clause to `image`, sorted and without duplicates or false literals.
    /// Returns false if the image is always true.
    pub fn apply(&self, clause: &[Lit], image: &mut Vec<Lit>) -> bool {
        image.clear();
        image.extend(clause.iter().map(|&lit| self[lit]));
        normalise_clause(image)
    }
}

impl Index<Lit> for Substitution {
    type Output = Lit;

    #[inline]
    fn index(&self, lit: Lit) -> &Lit {
        &self.0[lit.index()]
    }
}
