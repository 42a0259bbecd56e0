//! The extra term of a large `distinct`, which equals two of its operands if it is false.

use crate::base::lists::pairs;
use crate::read::smt::term::{Op, Term, Terms};

/// Gives a witness to each `distinct` of more than `few` pairs.
pub(super) fn add_witnesses(terms: &mut Terms, few: u64) {
    for term in terms.all() {
        if terms.op(term) == Op::Distinct && pairs(terms.operands(term).len() as u64) > few {
            terms.node(Op::Witness, terms.sort(terms.operands(term)[0]), &[term]);
        }
    }
}

pub(super) fn witness(terms: &Terms, distinct: Term) -> Option<Term> {
    terms.find(Op::Witness, terms.sort(terms.operands(distinct)[0]), &[distinct.plain()])
}
