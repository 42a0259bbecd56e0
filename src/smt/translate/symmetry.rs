//! Breaks the symmetry among values (after Déharbe, Fontaine, Merz and Woltzenlogel Paleo).
//!
//! Say that the facts stay the same under every permutation of some values, and that a term has none
//! of those in it. If it equals one of them in a model, swapping gives a model in which it equals
//! the first. So it may be kept from all the others, and those are still interchangeable.

use hashbrown::HashSet;

use super::domain::Domains;
use super::rewrite::Rewriter;
use crate::smt::term::{Term, Terms};

/// The work that comparing may take, for each node and operand.
const EFFORT: usize = 200;

/// More facts, which keep the facts satisfiable if they are.
pub(super) fn break_symmetry(terms: &mut Terms, facts: &[Term], domains: &Domains) -> Vec<Term> {
    let offered: HashSet<&Term> = domains.chosen.iter().flat_map(|&it| domains.of(it)).collect();
    let values: Vec<Term> =
        domains.values.iter().filter(|it| offered.contains(it)).copied().take(64).collect();
    let classes = interchangeable(terms, facts, &values).unwrap_or_default();
    // Sets of values are bits. `free` are those that are still interchangeable within their class.
    let mut free = classes.iter().fold(0, |all, class| all | class);
    let (mut within, mut uses) = (vec![0u64; terms.len()], vec![0u32; terms.len()]);
    (0..).zip(&values).for_each(|(bit, value)| within[value.node()] = 1 << bit);
    for term in terms.all().filter(|_| free != 0) {
        for operand in terms.operands(term) {
            within[term.node()] |= within[operand.node()];
            uses[operand.node()] += 1;
        }
    }
    let (mut candidates, mut more) = (domains.chosen.clone(), Vec::new());
    while free != 0 {
        let rank = |at: &usize| {
            let node = candidates[*at].node();
            ((within[node] & free).count_ones(), !uses[node])
        };
        let Some(term) =
            (0..candidates.len()).min_by_key(rank).map(|at| candidates.swap_remove(at))
        else {
            break;
        };
        free &= !within[term.node()];
        let is_of_sort =
            |class: &&u64| terms.sort(values[class.trailing_zeros() as usize]) == terms.sort(term);
        let mut banned = 0;
        for unused in
            classes.iter().filter(is_of_sort).map(|class| class & free).collect::<Vec<_>>()
        {
            let others = unused & unused.wrapping_sub(1);
            (banned, free) = (banned | others, free & !unused | others);
        }
        let banned = (0..).zip(&values).filter(|it| banned >> it.0 & 1 == 1);
        more.extend(banned.map(|it| !terms.equal(term, *it.1)));
    }
    more
}

/// The sets of two or more values within which any swap leaves the facts as they are.
fn interchangeable(terms: &Terms, facts: &[Term], values: &[Term]) -> Option<Vec<u64>> {
    values.get(1)?;
    let mut budget = EFFORT * terms.size();
    let mut canonical = |to: Terms, swap: Option<[Term; 2]>| {
        let mut rewriter = Rewriter::new(terms, to, true);
        swap.into_iter()
            .flat_map(|[a, b]| [(a, b), (b, a)])
            .for_each(|(a, b)| rewriter.rename(a, b));
        let mut roots =
            facts.iter().map(|&it| rewriter.rewrite(it, budget)).collect::<Option<Vec<_>>>()?;
        budget = budget.checked_sub(rewriter.steps + terms.len())?;
        Some((rewriter.to.and(&mut roots), rewriter.to))
    };
    let (whole, mut graph) = canonical(Terms::default(), None)?;
    // Values that can be swapped are used equally often, which rules out most pairs for free.
    let mut uses = vec![0; graph.len()];
    graph.all().flat_map(|it| graph.operands(it)).for_each(|it| uses[it.node()] += 1);
    let uses = |&value: &Term| {
        graph
            .find(terms.op(value), terms.sort(value), &[])
            .map(|it| (terms.sort(value), uses[it.node()]))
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
            if swapped == whole {
                *class |= 1 << at;
                continue 'values;
            }
        }
        classes.push(1 << at);
    }
    classes.retain(|class| class.count_ones() > 1);
    Some(classes)
}
