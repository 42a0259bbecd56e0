//! Replaces each constant that an assertion defines by its definition.
//!
//! The defining assertion is then always true, and the terms that only it used disappear. A circuit
//! that is written as one equation for each wire shrinks to the cone of influence of its property.

use super::domain::{MAX_DOMAIN, choice};
use super::rewrite::Rewriter;
use crate::read::smt::term::{Op, Term, Terms};

/// Each round can turn up more definitions, and costs a pass over all that is left.
const MAX_ROUNDS: usize = 4;

/// A graph of terms, and the definitions of the constants that were removed from it.
#[derive(Debug)]
pub(super) struct Stage {
    pub terms: Terms,
    /// By the number of the constant.
    pub replaced: Vec<(u32, Term)>,
}

/// The stages in order, and the facts of the last, which are satisfiable just if `assertions` are.
pub(super) fn simplify(terms: &Terms, assertions: &[Term]) -> (Vec<Stage>, Vec<Term>) {
    let (mut stages, mut facts) = (Vec::<Stage>::new(), terms.conjuncts(assertions));
    for round in 0..MAX_ROUNDS {
        let from = stages.last().map_or(terms, |stage| &stage.terms);
        let (definitions, defined) = definitions(from, &facts);
        if defined.is_empty() && round > 0 {
            break;
        }
        let mut rewriter = Rewriter::new(from, Terms::default(), false);
        rewriter.definitions = definitions;
        let mut rewrite =
            |term: &Term| rewriter.rewrite(*term, usize::MAX).expect("there is no budget");
        let images: Vec<Term> = defined.iter().map(&mut rewrite).collect();
        let roots: Vec<Term> = facts.iter().map(rewrite).collect();
        let replaced =
            defined.iter().zip(images).filter_map(|(&constant, image)| match from.op(constant) {
                Op::Apply(number) if rewriter.definitions[constant.node()].is_some() => {
                    Some((number, image))
                }
                _ => None,
            });
        let stage = Stage { replaced: replaced.collect(), terms: rewriter.to };
        facts = stage.terms.conjuncts(&roots);
        stages.push(stage);
    }
    (stages, facts)
}

/// The definition of each constant by its node, and those constants.
fn definitions(terms: &Terms, facts: &[Term]) -> (Vec<Option<Term>>, Vec<Term>) {
    // Constants that are known to differ are more useful as values. So are constants that a clause
    // confines: a definition would mention values, and so hide that the values are interchangeable.
    let mut is_kept = vec![false; terms.len()];
    for &fact in facts {
        let operands = terms.operands(fact);
        match (terms.op(fact), fact.is_negated()) {
            (Op::Equal, true) if !operands.iter().all(|&operand| terms.is_constant(operand)) => {}
            (Op::Distinct, false) | (Op::Equal, true) => {
                operands.iter().for_each(|operand| is_kept[operand.node()] = true)
            }
            (Op::And, true) => {
                if let Some(constant) = confined_constant(terms, !fact) {
                    is_kept[constant.node()] = true;
                }
            }
            _ => {}
        }
    }
    let (mut definitions, mut defined) = (vec![None; terms.len()], Vec::new());
    let mut define = |constant: Term, term: Term| {
        let is_free = terms.is_constant(constant) && !is_kept[constant.node()];
        let is_new = is_free && definitions[constant.node()].is_none();
        if is_new {
            definitions[constant.node()] = Some(term.negated_if(constant.is_negated()));
            defined.push(constant.plain());
        }
        is_new
    };
    for &fact in facts {
        let _ = match (terms.op(fact), fact.is_negated(), terms.operands(fact)) {
            (Op::Equal, false, &[a, b]) | (Op::Xor, true, &[a, b]) => define(b, a) || define(a, b),
            (Op::Xor, false, &[a, b]) => define(b, !a) || define(a, !b),
            _ => define(fact, Term::TRUE),
        };
    }
    (definitions, defined)
}

/// The constant that a clause confines to a few others, however the clause is nested. `denial` is
/// the clause's negation.
fn confined_constant(terms: &Terms, denial: Term) -> Option<Term> {
    let (mut open, mut negated) = (vec![denial], Vec::new());
    for _ in 0..2 * MAX_DOMAIN {
        let Some(term) = open.pop() else {
            return choice(terms, &negated).map(|(constant, _)| constant);
        };
        match (terms.op(term), terms.operands(term)) {
            (Op::And, all) if !term.is_negated() && all.len() <= MAX_DOMAIN => open.extend(all),
            (Op::Equal, &[a, b]) if terms.is_constant(a) && terms.is_constant(b) => {
                negated.push(term)
            }
            _ => return None,
        }
    }
    None
}
