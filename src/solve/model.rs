//! A model, which exists only once it has been verified.

use crate::analysis::Analysis;
use crate::error::{Error, ErrorKind, Result};
use crate::literal::{Lit, Var};
use crate::problem::Problem;

/// How many literals or elements of a flaw a message shows.
const SHOWN: usize = 24;

/// Values for the input's variables that satisfy its clauses and respect transitivity.
#[derive(Clone, Debug)]
pub struct Model {
    values: Vec<bool>,
    classes: Vec<Vec<String>>,
}

impl Model {
    /// Verifies `values`, which is indexed by variable, after the analysis has repaired it if need
    /// be. The flaw reported is the one that the solver left.
    pub(super) fn verified(
        mut values: Vec<bool>,
        problem: &Problem,
        analysis: &Analysis<'_>,
    ) -> Result<Self> {
        if let Some(found) = flaw(problem, &values) {
            analysis.repair(&mut values);
            if flaw(problem, &values).is_some() {
                let hint = "the solver must get the filter's output for this very file; \
                    if that was made with --reduce or --infer, give the same flags here";
                return Err(Error::new(ErrorKind::Answer, found, hint));
            }
        }
        Ok(Model { classes: analysis.problem().relation.named_classes(&values), values })
    }

    /// The value of a literal, or `None` if its variable is not one of the input's.
    pub fn value(&self, lit: Lit) -> Option<bool> {
        (lit.var().index() < self.values.len()).then(|| lit.holds(&self.values))
    }

    /// The true literal of each of the input's variables, in order.
    pub fn literals(&self) -> impl Iterator<Item = Lit> {
        (0..).zip(&self.values).skip(1).map(|(var, &value)| Var(var).lit(value))
    }

    /// The names of the elements in each equivalence class, in order of first appearance.
    pub fn classes(&self) -> &[Vec<String>] {
        &self.classes
    }
}

fn flaw(problem: &Problem, values: &[bool]) -> Option<String> {
    if let Some(at) =
        problem.clauses.iter().position(|clause| !clause.iter().any(|lit| lit.holds(values)))
    {
        let words = problem.clauses[at].iter().map(Lit::to_string).chain(["0".into()]);
        return Some(format!(
            "the model makes clause {} false: {}",
            at + 1,
            abridged(words.collect(), " ")
        ));
    }
    let (edge, path) = problem.relation.violation(values)?;
    let names: Vec<String> = path.iter().map(|&element| problem.relation.name(element)).collect();
    let ends = format!("e_{},{}", names[0], names[names.len() - 1]);
    Some(format!(
        "the model is not transitive: {}, but {ends} (literal {}) is false",
        abridged(names, " = "),
        edge.lit
    ))
}

fn abridged(mut words: Vec<String>, separator: &str) -> String {
    if words.len() > SHOWN {
        words.splice(SHOWN - 2..words.len() - 1, ["...".into()]);
    }
    words.join(separator)
}
