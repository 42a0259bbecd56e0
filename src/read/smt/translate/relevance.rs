//! Finds the terms that the facts depend on, and which of them could ever be forced to be equal.
//!
//! Only an equation that is needed true, an `ite` or a congruence can force two terms together. If
//! no chain of those joins two terms, they may be assumed to differ, because that falsifies only
//! equations that nothing needs true. This is positive equality (Bryant, German and Velev), taken
//! to its fixpoint.

use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;

use super::domain::Domains;
use super::witness::witness;
use crate::base::literal::Polarity;
use crate::read::smt::term::{BOOL, Op, Term, Terms};

/// Each round is a pass over the applications. After the last round, all applications of one
/// function count as joined.
const MAX_ROUNDS: usize = 16;

#[derive(Debug)]
pub(super) struct Relevance {
    /// By node. Terms with different labels never need to be equal.
    pub labels: Vec<u32>,
    /// The applications in use, grouped so that only the members of a group could have equal
    /// arguments.
    pub congruent: Vec<Vec<Term>>,
}

impl Relevance {
    pub fn new(terms: &Terms, facts: &[Term], domains: &Domains) -> Self {
        let mut needed = vec![Polarity::default(); terms.len()];
        let need = |needed: &mut [Polarity], term: Term, polarity: Polarity| {
            let polarity = if term.is_negated() { polarity.flipped() } else { polarity };
            needed[term.node()] = needed[term.node()].union(polarity);
        };
        for &fact in facts {
            need(&mut needed, fact, Polarity::TRUE);
        }
        let (mut sets, mut applications) = (UnionFind::<u32>::new(terms.len()), Vec::new());
        let mut join = |a: Term, b: Term| {
            sets.union(a.node() as u32, b.node() as u32);
        };
        let mut entries = Vec::new();
        for term in terms.all().rev() {
            let (polarity, op, operands) =
                (needed[term.node()], terms.op(term), terms.operands(term));
            if !polarity.any() {
                continue;
            }
            for (at, &operand) in operands.iter().enumerate() {
                let is_monotone = op == Op::And || op == Op::Ite && at > 0;
                need(&mut needed, operand, if is_monotone { polarity } else { Polarity::BOTH });
            }
            match op {
                Op::Equal if polarity.needed_true => join(operands[0], operands[1]),
                Op::Distinct if polarity.needed_false => {
                    let all = operands.iter().copied().chain(witness(terms, term));
                    all.for_each(|operand| join(operands[0], operand))
                }
                Op::Ite if terms.sort(term) != BOOL => {
                    operands[1..].iter().for_each(|&branch| join(term, branch))
                }
                Op::Apply(_) if !operands.is_empty() => applications.push(term),
                _ => {}
            }
            if terms.sort(term) == BOOL && domains.tabled.contains(&term) {
                entries.extend(
                    domains.rows(operands).iter().filter_map(|row| terms.find(op, BOOL, row)),
                );
            }
        }
        applications.extend(entries);
        applications.sort_unstable();
        applications.dedup();
        let congruent = close(terms, &applications, &mut sets);
        Relevance { labels: sets.into_labeling(), congruent }
    }
}

/// Joins applications whose arguments are joined, and returns them by their arguments.
fn close(terms: &Terms, applications: &[Term], sets: &mut UnionFind<u32>) -> Vec<Vec<Term>> {
    for round in 0.. {
        let (mut numbers, mut lists, mut has_changed) =
            (HashMap::new(), Vec::<Vec<Term>>::new(), false);
        for &term in applications {
            let sorted = terms
                .operands(term)
                .iter()
                .filter(|&&operand| terms.sort(operand) != BOOL && round < MAX_ROUNDS);
            let key: Vec<u32> =
                sorted.map(|operand| sets.find_mut(operand.node() as u32)).collect();
            let number = *numbers.entry((terms.op(term), key)).or_insert(lists.len());
            lists.resize_with(lists.len().max(number + 1), Vec::new);
            lists[number].push(term);
            has_changed |= terms.sort(term) != BOOL
                && sets.union(lists[number][0].node() as u32, term.node() as u32);
        }
        if !has_changed {
            return lists;
        }
    }
    unreachable!("the lists stay the same after the last round")
}
