//! Finds the triangles of an equality: `a & b -> c`, `a & c -> b` and `b & c -> a`.

use super::triples::{Ternary, Triple, by_variables, present};

/// Each literal of a triple says that the ends of its edge are equal.
pub(super) fn find(sorted: &[Ternary], slots: usize) -> Vec<Triple> {
    // A formula's own clauses over the same variables can make several readings fit. Those wait
    // until the plain cases have shown which way round each variable is used.
    let (mut triples, mut unclear) = (Vec::new(), Vec::new());
    let mut means_equal = vec![false; 2 * slots];
    for group in by_variables(sorted).filter(|group| group.len() >= 3) {
        let mut fitting = readings(group);
        match (fitting.next(), fitting.next()) {
            (Some(triple), None) => {
                triple.lits.iter().for_each(|lit| means_equal[lit.index()] = true);
                triples.push(triple);
            }
            (Some(_), Some(_)) => unclear.push(group),
            (None, _) => {}
        }
    }
    let agrees = |triple: &Triple| triple.lits.iter().all(|lit| means_equal[lit.index()]);
    triples.extend(unclear.into_iter().filter_map(|group| readings(group).find(agrees)));
    triples
}

/// Each choice of signs for which the clauses over three variables include a triangle's.
fn readings(group: &[Ternary]) -> impl Iterator<Item = Triple> {
    let present = present(group);
    // An implication negates two of the triangle's three literals.
    let implications = |signs: u8| [0b011, 0b101, 0b110].map(|negated| signs ^ negated);
    (0..8)
        .filter(move |&signs| implications(signs).iter().all(|signs| present >> signs & 1 == 1))
        .map(move |signs| Triple {
            lits: group[0].signed(signs),
            clauses: group
                .iter()
                .filter(|ternary| implications(signs).contains(&ternary.signs))
                .map(|ternary| ternary.clause)
                .collect(),
        })
}
