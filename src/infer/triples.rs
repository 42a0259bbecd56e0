//! Finds the clause triples of triangles: `a & b -> c`, `a & c -> b` and `b & c -> a`.

use crate::literal::{Clauses, Lit, Var};

/// Three literals over distinct variables, with every clause that says one of the implications.
pub(super) struct Triple {
    pub lits: [Lit; 3],
    pub clauses: Vec<usize>,
}

/// A clause of three variables: those in order, a bit for each that is negated, and its number.
type Ternary = ([Var; 3], u8, usize);

pub(super) fn find(clauses: &Clauses, slots: usize) -> Vec<Triple> {
    let mut ternaries: Vec<Ternary> = Vec::new();
    for (number, clause) in clauses.iter().enumerate() {
        if let Ok(mut lits) = <[Lit; 3]>::try_from(clause) {
            lits.sort_unstable();
            let vars = lits.map(Lit::var);
            let signs = (0..3).map(|at| u8::from(!lits[at].is_positive()) << at).sum();
            ternaries.extend(
                (vars[0] != vars[1] && vars[1] != vars[2]).then_some((vars, signs, number)),
            );
        }
    }
    ternaries.sort_unstable();

    // A formula's own clauses over the same variables can make several readings fit. Those wait
    // until the plain cases have shown which way round each variable is used.
    let (mut triples, mut unclear) = (Vec::new(), Vec::new());
    let mut means_equal = vec![false; 2 * slots];
    for group in ternaries.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() >= 3) {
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
    let present: u8 = group.iter().fold(0, |set, &(_, signs, _)| set | 1 << signs);
    // An implication negates two of the triangle's three literals.
    let implications = |signs: u8| [0b011, 0b101, 0b110].map(|negated| signs ^ negated);
    (0..8).filter(move |&signs| implications(signs).iter().all(|it| present >> it & 1 == 1)).map(
        move |signs| Triple {
            lits: [0, 1, 2].map(|at| group[0].0[at].lit(signs >> at & 1 == 0)),
            clauses: group
                .iter()
                .filter(|it| implications(signs).contains(&it.1))
                .map(|it| it.2)
                .collect(),
        },
    )
}
