//! A plain forward checker for DRAT. Unlike the usual ones it verifies every step, and also proofs
//! that end in no refutation.

use std::collections::HashSet;

/// The clauses after the steps of a `proof`, each sorted. It panics at a step that does not follow.
pub fn apply_proof(formula: &[Vec<i32>], proof: &str) -> Vec<Vec<i32>> {
    let mut clauses: Vec<Vec<i32>> = formula.iter().map(|clause| sorted(clause)).collect();
    for line in proof.lines() {
        let words = line.trim_start_matches("d ").split(' ');
        let mut lits: Vec<i32> = words.map(|word| word.parse().unwrap()).collect();
        assert_eq!(lits.pop(), Some(0));
        if line.starts_with('d') {
            let wanted = sorted(&lits);
            let place = clauses.iter().position(|clause| *clause == wanted);
            clauses.swap_remove(place.unwrap_or_else(|| panic!("nothing to delete: {line}")));
        } else {
            assert!(is_rup(&clauses, &lits) || is_rat(&clauses, &lits), "wrong step: {line}");
            clauses.push(sorted(&lits));
        }
    }
    clauses
}

pub fn sorted(clause: &[i32]) -> Vec<i32> {
    let mut lits = clause.to_vec();
    lits.sort_unstable();
    lits.dedup();
    lits
}

/// Whether unit propagation refutes the negation of a `lemma`.
fn is_rup(clauses: &[Vec<i32>], lemma: &[i32]) -> bool {
    let mut false_lits: HashSet<i32> = lemma.iter().copied().collect();
    if lemma.iter().any(|lit| false_lits.contains(&-lit)) {
        return true;
    }
    loop {
        let known = false_lits.len();
        for clause in clauses {
            let mut open = clause.iter().filter(|lit| !false_lits.contains(lit));
            match (open.next(), open.next()) {
                (None, _) => return true,
                (Some(&unit), None) => _ = false_lits.insert(-unit),
                _ => {}
            }
        }
        if false_lits.len() == known {
            return false;
        }
    }
}

/// Whether each resolvent on the first literal of a `lemma` follows by unit propagation.
fn is_rat(clauses: &[Vec<i32>], lemma: &[i32]) -> bool {
    let Some(&pivot) = lemma.first() else { return false };
    clauses.iter().filter(|clause| clause.contains(&-pivot)).all(|clause| {
        let rest = clause.iter().filter(|&&lit| lit != -pivot);
        is_rup(clauses, &lemma.iter().chain(rest).copied().collect::<Vec<_>>())
    })
}

#[test]
#[should_panic(expected = "wrong step: 1 0")]
fn a_step_that_does_not_follow_is_found() {
    apply_proof(&[vec![1, 2], vec![-1, 3], vec![-2, 3], vec![-1, 4]], "3 0\n1 0\n");
}
