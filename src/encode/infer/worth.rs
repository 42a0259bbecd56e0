//! Tells a triple loop from a pattern that occurs by chance, and rules a loop out cheaply.

use crate::base::literal::Var;
use crate::formula::problem::Problem;

/// The density of four elements with all their pairs: four triangles on six pairs.
const MIN_TRIANGLES_PER_PAIR: f64 = 4.0 / 6.0;
/// A pair of a hidden loop has at least this many occurrences, with both signs among them.
const MIN_PAIR_OCCURRENCES: u32 = 4;
/// In a formula of more clauses than this, normalising is slow enough to ask for more: that
/// frequent variables make up a noticeable fraction of all literals.
const MAX_SMALL_CLAUSES: usize = 10_000;
const MIN_FREQUENT_OCCURRENCES: u32 = 10;
const MIN_FREQUENT_FRACTION: f64 = 0.01;

/// The one rule for what is worth replacing: its triangles must be dense among its pairs.
///
/// Single triangles are everywhere. An XOR gate contains one of an equality, and a counter looks
/// like reachability. But each gate defines a new variable, so such patterns have at most one
/// triangle for two pairs, and no encoding could make them smaller. In a loop, every pair lies in
/// many triangles.
pub(super) fn is_worth_replacing(triangles: f64, pairs: f64) -> bool {
    pairs > 0.0 && triangles + 1e-9 >= MIN_TRIANGLES_PER_PAIR * pairs
}

/// What one pass over the hard clauses shows.
pub(super) struct Census {
    pub has_ternary_clauses: bool,
    /// Whether substituting and resolving could uncover a loop.
    pub may_hide_loop: bool,
}

impl Census {
    pub fn new(problem: &Problem) -> Self {
        let (mut short, mut ternary, mut wide) = (0, 0, 0);
        for (_, clause) in problem.hard_clauses() {
            short += usize::from(clause.len() < 3);
            ternary += usize::from(clause.len() == 3);
            wide += usize::from(clause.len() >= 3);
        }
        // Normalising starts from unit and binary clauses, and makes no clause longer than three.
        // So each triangle needs a clause of at least three literals, and the smallest loop has
        // four triangles.
        let may_hide_loop = short > 0 && wide >= 4 && has_frequent_variables(problem);
        Census { has_ternary_clauses: ternary > 0, may_hide_loop }
    }
}

/// Whether enough variables occur as often as the pairs of a loop would.
fn has_frequent_variables(problem: &Problem) -> bool {
    let mut occurrences = vec![0u32; 2 * problem.slots()];
    for lit in problem.clauses.items() {
        occurrences[lit.index()] = occurrences[lit.index()].saturating_add(1);
    }
    let is_small = problem.clauses.len() <= MAX_SMALL_CLAUSES;
    let least = if is_small { MIN_PAIR_OCCURRENCES } else { MIN_FREQUENT_OCCURRENCES };
    let (mut variables, mut literals) = (0, 0);
    for var in (1..problem.slots() as u32).map(Var) {
        let [positive, negative] = [true, false].map(|sign| occurrences[var.lit(sign).index()]);
        let total = positive.saturating_add(negative);
        if positive > 0 && negative > 0 && total >= least {
            variables += 1;
            literals += u64::from(total);
        }
    }
    let fraction = literals as f64 / problem.clauses.items().len() as f64;
    variables >= 6 && (is_small || fraction >= MIN_FREQUENT_FRACTION)
}
