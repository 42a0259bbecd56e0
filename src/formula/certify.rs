//! The one place where a model is repaired and verified. Whoever found it, a model reaches the user
//! only through here.

use crate::base::error::{Error, ErrorKind, Result, abridged};
use crate::base::literal::Lit;
use crate::formula::problem::{Form, Problem};

/// How many literals or elements of a flaw a message shows.
const MAX_SHOWN: usize = 24;

pub(crate) const SAME_FILE: &str = "the solver must get the filter's output for this very file; \
    if that was made with --reduce or --infer, give the same flags here";

/// A model that satisfies a problem's clauses and relations, and the script that it came from.
pub(crate) struct Certified {
    /// By variable.
    pub values: Vec<bool>,
    /// For WCNF.
    pub cost: Option<u128>,
    /// For SMT-LIB: the classes of the script's terms.
    pub term_classes: Option<Vec<Vec<String>>>,
}

impl Problem {
    /// Verifies `values`, after a `repair` if they need one. An error describes the values as they
    /// were given.
    pub(crate) fn certify(
        &self,
        mut values: Vec<bool>,
        repair: impl FnOnce(&mut [bool]),
    ) -> Result<Certified> {
        if let Some(first_flaw) = flaw(self, &values) {
            repair(&mut values);
            if !self.is_model(&values) {
                return Err(Error::new(ErrorKind::Answer, first_flaw, SAME_FILE));
            }
        }
        let term_classes = self.origin.as_ref().map(|origin| origin.classes(&values)).transpose();
        let term_classes = term_classes.map_err(|flaw| {
            let hint = "the clauses hold, so the translation is at fault; please report it, with the input";
            Error::new(ErrorKind::Answer, flaw, hint)
        })?;
        let cost = (self.form != Form::Cnf).then(|| self.cost(&values));
        Ok(Certified { values, cost, term_classes })
    }
}

fn is_false(clause: &[Lit], values: &[bool]) -> bool {
    !clause.iter().any(|lit| lit.holds(values))
}

fn flaw(problem: &Problem, values: &[bool]) -> Option<String> {
    if let Some((at, _)) = problem.hard_clauses().find(|(_, clause)| is_false(clause, values)) {
        let words = problem.clauses[at]
            .iter()
            .map(|&lit| problem.numbering.outside(lit).to_string())
            .chain(["0".into()]);
        return Some(format!(
            "the model makes clause {} false: {}",
            at + 1,
            abridged(words.collect(), " ", MAX_SHOWN)
        ));
    }
    let (relation, violation) = problem
        .relations
        .iter()
        .find_map(|relation| Some((relation, relation.violation(values)?)))?;
    let path = relation.spell(&violation, &problem.numbering, MAX_SHOWN);
    Some(match violation.shortcut {
        Some(_) => format!("the model is not transitive: {path}"),
        None => format!("the model has a cycle in `{}`: {path}", relation.name),
    })
}
