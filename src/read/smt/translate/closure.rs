//! Congruence closure of a model's classes: two applications of one function are merged when their
//! arguments are in the same classes. This finds the congruences that a model of the clauses
//! violates.

use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;

use super::encode::Variables;
use crate::read::smt::term::{BOOL, Term, Terms};

pub(super) struct Closure {
    /// The classes of the nodes.
    pub classes: UnionFind<u32>,
    /// The congruent applications to which the model gives different values.
    pub violations: Vec<[Term; 2]>,
}

pub(super) fn close(terms: &Terms, variables: &Variables, model: &[bool]) -> Closure {
    let (mut classes, mut pairs) = (UnionFind::<u32>::new(terms.len()), Vec::new());
    for ([a, b], _) in
        variables.edges.iter().chain(&variables.choices).filter(|(_, lit)| lit.holds(model))
    {
        classes.union(a.node() as u32, b.node() as u32);
    }
    let given = classes.clone();
    let truth = |term: Term| variables.truths[&term].holds(model);
    // The applications that have an argument in each class, by its root.
    let mut uses = HashMap::<u32, Vec<Term>>::new();
    for &term in &variables.unwritten {
        for operand in terms.operands(term).iter().filter(|&&operand| terms.sort(operand) != BOOL) {
            uses.entry(classes.find_mut(operand.node() as u32)).or_default().push(term);
        }
    }
    let (mut open, mut firsts) = (variables.unwritten.clone(), HashMap::new());
    open.reverse();
    while let Some(term) = open.pop() {
        let value = |&operand: &Term| match terms.sort(operand) {
            BOOL => truth(operand).into(),
            _ => classes.find_mut(operand.node() as u32),
        };
        let arguments: Vec<u32> = terms.operands(term).iter().map(value).collect();
        let first = *firsts.entry((terms.op(term), arguments)).or_insert(term);
        let [a, b] = [first, term].map(|term| classes.find_mut(term.node() as u32));
        if terms.sort(term) == BOOL {
            if truth(first) != truth(term) {
                pairs.push([first, term]);
            }
            continue;
        }
        // The lemma is needed even if congruence has already merged the two. With only one lemma
        // for each merge, the solver would learn about one application at a time.
        if !given.equiv(first.node() as u32, term.node() as u32) {
            pairs.push([first, term]);
        }
        if classes.union(a, b) {
            let root = classes.find_mut(a);
            let moved = uses.remove(if root == a { &b } else { &a }).unwrap_or_default();
            open.extend(&moved);
            uses.entry(root).or_default().extend(moved);
        }
    }
    Closure { classes, violations: pairs }
}

/// The pairs of applications that a single true edge makes congruent. The closure merges
/// applications in an arbitrary order, so its own pairs would refute a long chain only one class at
/// a time.
pub(super) fn neighbours(terms: &Terms, variables: &Variables, model: &[bool]) -> Vec<[Term; 2]> {
    let (mut uses, mut pairs) = (HashMap::<Term, Vec<Term>>::new(), Vec::new());
    for &term in &variables.unwritten {
        for &operand in terms.operands(term) {
            uses.entry(operand).or_default().push(term);
        }
    }
    for users in uses.values_mut() {
        users.sort_unstable();
    }
    let uses = |term: Term| uses.get(&term).map_or(&[][..], Vec::as_slice);
    for &([a, b], _) in variables.edges.iter().filter(|(_, lit)| lit.holds(model)) {
        let [from, to] = if uses(a).len() < uses(b).len() { [a, b] } else { [b, a] };
        for &term in uses(from) {
            let moved: Vec<Term> = terms
                .operands(term)
                .iter()
                .map(|&operand| if operand == from { to } else { operand })
                .collect();
            let twin = terms.find(terms.op(term), terms.sort(term), &moved);
            if let Some(twin) = twin
                && uses(to).binary_search(&twin).is_ok()
            {
                pairs.push([term, twin]);
            }
        }
    }
    pairs
}
