//! Breaks the symmetry among values, by making them come into use in a fixed order.
//!
//! Suppose that the facts are unchanged by every permutation of some values. List some confined
//! terms, and among all the permutations of a model, take the one whose list of values is
//! lexicographically least. In that model a term has a value only if an earlier term has the
//! preceding value, or else swapping the two values would give a lesser list. The argument holds up
//! to the first term that mentions one of the two values.
//!
//! This is the least number heuristic of model finders, as clauses (after Claessen and Sörensson).
//! The test for symmetry is after Déharbe, Fontaine, Merz and Woltzenlogel Paleo.

use std::cmp::Reverse;

use hashbrown::HashSet;

use super::domain::Domains;
use super::rewrite::Rewriter;
use crate::read::smt::term::{Term, Terms};

/// The budget of the test for symmetry, in steps for each node and operand. A large script may well
/// be easy, so it gets the lower rate plus a fraction of a second.
const STEPS_PER_NODE: usize = 200;
const LARGE_STEPS_PER_NODE: usize = 12;
const LARGE_BASE_STEPS: usize = 5_000_000;

/// The most terms in the list. Each clause has a literal for every earlier term, so later clauses
/// are weaker.
const MAX_LISTED_TERMS: usize = 64;

/// Returns facts that break the symmetry, and keep the others satisfiable if they are.
pub(super) fn break_symmetry(terms: &mut Terms, facts: &[Term], domains: &Domains) -> Vec<Term> {
    let offered: HashSet<&Term> =
        domains.chosen.iter().flat_map(|&term| domains.of(term)).collect();
    let values: Vec<Term> =
        domains.values.iter().filter(|value| offered.contains(value)).copied().take(64).collect();
    let classes = interchangeable(terms, facts, &values).unwrap_or_default();
    if classes.is_empty() {
        return Vec::new();
    }
    // Sets of values are bits.
    let (mut within, mut uses) = (vec![0u64; terms.len()], vec![0u32; terms.len()]);
    for (bit, value) in (0..).zip(&values) {
        within[value.node()] = 1 << bit;
    }
    for term in terms.all() {
        for operand in terms.operands(term) {
            within[term.node()] |= within[operand.node()];
            uses[operand.node()] += 1;
        }
    }
    // The highest position, within its class, of a value that a term mentions.
    let depth = |term: &Term| {
        let up_to_last =
            |class: u64| u64::MAX.unbounded_shr((within[term.node()] & class).leading_zeros());
        classes.iter().map(|&class| (class & up_to_last(class)).count_ones()).max()
    };
    // Constants mention no value, so they come first, unless they are so many that they would use
    // up the values. Next comes the table of the most used function, since fixing much of one table
    // prunes more than fixing a little of each.
    let (mut listed, mut cells): (Vec<Term>, Vec<Term>) =
        domains.chosen.iter().partition(|&&term| terms.is_constant(term));
    let busiest = cells.iter().max_by_key(|cell| uses[cell.node()]).map(|&cell| terms.op(cell));
    cells.retain(|&cell| Some(terms.op(cell)) == busiest);
    listed.sort_by_key(|constant| Reverse(uses[constant.node()]));
    if listed.len() >= values.len() && !cells.is_empty() {
        listed.truncate(1);
    }
    cells.sort_by_cached_key(|cell| (depth(cell), Reverse(uses[cell.node()])));
    listed.extend(cells);
    listed.truncate(MAX_LISTED_TERMS);

    let mut more = Vec::new();
    for class in &classes {
        let members: Vec<usize> = (0..values.len()).filter(|bit| class >> bit & 1 == 1).collect();
        // The indices of the listed terms that may have the preceding value.
        let mut holders: Vec<usize> = (0..listed.len()).collect();
        for pair in members.windows(2) {
            let ([before, value], both) =
                ([values[pair[0]], values[pair[1]]], 1 << pair[0] | 1 << pair[1]);
            let end = listed.iter().take_while(|term| within[term.node()] & both == 0).count();
            let may_have = |at: usize, value| domains.of(listed[at]).contains(&value);
            holders.retain(|&at| may_have(at, before));
            for at in (0..end).filter(|&at| may_have(at, value)) {
                let earlier = holders.iter().take_while(|&&holder| holder < at);
                let mut breach: Vec<Term> =
                    earlier.map(|&holder| !terms.equal(listed[holder], before)).collect();
                breach.push(terms.equal(listed[at], value));
                more.push(!terms.and(&mut breach));
            }
            holders =
                (holders.first().map_or(end, |first| end.min(first + 1))..listed.len()).collect();
        }
    }
    more
}

/// The sets of two or more values within which any swap leaves the facts as they are.
fn interchangeable(terms: &Terms, facts: &[Term], values: &[Term]) -> Option<Vec<u64>> {
    values.get(1)?;
    let mut budget =
        (STEPS_PER_NODE * terms.size()).min(LARGE_STEPS_PER_NODE * terms.size() + LARGE_BASE_STEPS);
    let mut canonical = |to: Terms, swap: Option<[Term; 2]>| {
        let mut rewriter = Rewriter::new(terms, to, true);
        for (a, b) in swap.into_iter().flat_map(|[a, b]| [(a, b), (b, a)]) {
            rewriter.rename(a, b);
        }
        let mut roots =
            facts.iter().map(|&fact| rewriter.rewrite(fact, budget)).collect::<Option<Vec<_>>>()?;
        budget = budget.checked_sub(rewriter.steps + terms.len())?;
        Some((rewriter.to.and(&mut roots), rewriter.to))
    };
    let (unswapped, mut graph) = canonical(Terms::default(), None)?;
    // Values that can be swapped are used equally often, which rules out most pairs for free.
    let mut uses = vec![0; graph.len()];
    for operand in graph.all().flat_map(|term| graph.operands(term)) {
        uses[operand.node()] += 1;
    }
    let uses = |&value: &Term| {
        graph
            .find(terms.op(value), terms.sort(value), &[])
            .map(|term| (terms.sort(value), uses[term.node()]))
    };
    let uses: Vec<_> = values.iter().map(uses).collect();
    let mut classes: Vec<u64> = Vec::new();
    'values: for (at, &value) in values.iter().enumerate() {
        for class in
            classes.iter_mut().filter(|class| uses[class.trailing_zeros() as usize] == uses[at])
        {
            let swapped;
            (swapped, graph) =
                canonical(graph, Some([values[class.trailing_zeros() as usize], value]))?;
            if swapped == unswapped {
                *class |= 1 << at;
                continue 'values;
            }
        }
        classes.push(1 << at);
    }
    classes.retain(|class| class.count_ones() > 1);
    Some(classes)
}
