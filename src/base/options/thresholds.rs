//! The sizes at which the code switches to another treatment. Users always get
//! [`Thresholds::TUNED`]. The tests run both those and smaller ones, so that small problems reach
//! what only large ones would.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    /// The solver eliminates an element of an equality if it has at most this many neighbours left.
    pub cheap_degree: u32,
    /// The solver eliminates an element of an order if that takes at most `cheap_cost` clauses.
    /// Once there are `cheap_clauses` in all, the limit falls to `free_cost`.
    pub cheap_cost: u64,
    pub cheap_clauses: u64,
    pub free_cost: u64,
    /// The solver gives a relation a variable for every pair if it already has one for this fraction
    /// of its pairs, and has at least `min_dense_elements`. With fewer elements, clauses are cheap.
    pub min_dense_fraction: f64,
    pub min_dense_elements: usize,
    /// The bit-vector method eliminates no element of an equality with more neighbours than this,
    /// and no element of an order that takes more clauses. Beyond these, bit-vectors always cost
    /// less.
    pub coded_degree: u32,
    pub ranked_cost: u64,
    /// Whether that method stops eliminating where the clauses are fewest, rather than at those
    /// limits.
    pub stops_at_fewest_clauses: bool,
    /// A least cost is found by bucket elimination if no table has more variables than this.
    pub bucket_width: u32,
    /// The short steps of a loop between two checks for a stop.
    pub steps_between_checks: usize,
    /// The most rounds in which `--reduce` derives units by transitivity. Each round costs a pass
    /// over the relations, and stopping early only leaves fewer values known.
    pub max_unit_rounds: usize,
    /// Relations with at least this many pairs in all are split on a background thread. Fewer take
    /// a small part of a second.
    pub min_background_pairs: usize,
    /// The search moves watches once in this many models, and only from lists of the minimum
    /// length.
    pub models_per_rewatch: u64,
    pub min_rewatched_list: usize,
    /// A ternary clause is watched if one of its literals is already in this many short clauses. Its
    /// watches can then move away from a literal that is often false, such as a selector.
    pub max_short_occurrences: usize,
    /// The blocking clauses in a row after which models are listed cube by cube, and the most that
    /// one cube may have.
    pub max_cube_clauses: usize,
    /// A smaller at-most-one group is left to propagation, and not read off its encoding.
    pub min_ladder_size: usize,
    /// Whether the solver looks for a triple loop only if a sample suggests one, and the ternary
    /// clauses that must be new before the incremental solver looks.
    pub samples_for_loop: bool,
    pub min_new_ternaries: usize,
    /// With at most this many clauses, the solver takes a thorough look before it searches.
    pub max_small_clauses: usize,
    /// The work of a call before its first walk: a base, plus some for each literal and pair.
    pub walk_base_wait: u64,
    pub walk_wait_per_literal: u64,
    /// The congruences of SMT-LIB are written out if they are at most this many pairs. That takes a
    /// few hundredths of a second, and helps the search.
    pub max_eager_congruences: u64,
    /// The work that `--presolve` spends on a relation before it asks whether the search is about
    /// that, and the most that it ever spends.
    pub presolve_base_work: u64,
    pub presolve_max_work: u64,
    /// What a thorough look costs for each clause, and so how long the solver searches first.
    pub look_work_per_clause: u64,
    /// Whether the solver runs one inprocessing technique before it searches.
    #[cfg(any(test, fuzzing))]
    pub hastens: bool,
}

impl Default for Thresholds {
    fn default() -> Self {
        Thresholds::TUNED
    }
}

impl Thresholds {
    pub const TUNED: Thresholds = Thresholds {
        cheap_degree: 32,
        cheap_cost: 200,
        cheap_clauses: 150_000,
        free_cost: 4,
        min_dense_fraction: 1.0 / 3.0,
        min_dense_elements: 16,
        coded_degree: 16,
        ranked_cost: 400,
        stops_at_fewest_clauses: true,
        bucket_width: 12,
        steps_between_checks: 1024,
        max_unit_rounds: 32,
        min_background_pairs: 10_000,
        models_per_rewatch: 64,
        min_rewatched_list: 16,
        max_short_occurrences: 1000,
        max_cube_clauses: 256,
        min_ladder_size: 32,
        samples_for_loop: true,
        min_new_ternaries: 100,
        max_small_clauses: 10_000,
        walk_base_wait: 1_000_000,
        walk_wait_per_literal: 60,
        max_eager_congruences: 100_000,
        presolve_base_work: 60_000_000,
        presolve_max_work: 3_300_000_000,
        look_work_per_clause: 250,
        #[cfg(any(test, fuzzing))]
        hastens: false,
    };

    /// Relations are treated as usual, but every interval and batch is so short that small problems
    /// fill it.
    #[cfg(any(test, fuzzing))]
    pub const SHORT: Thresholds = Thresholds {
        steps_between_checks: 16,
        max_unit_rounds: 1,
        min_background_pairs: 200,
        models_per_rewatch: 2,
        min_rewatched_list: 1,
        max_short_occurrences: 6,
        max_cube_clauses: 2,
        min_ladder_size: 2,
        samples_for_loop: false,
        min_new_ternaries: 8,
        max_small_clauses: 0,
        walk_base_wait: 0,
        walk_wait_per_literal: 0,
        ..Thresholds::TUNED
    };

    /// Without a `degree`, the thresholds that users get. With one, the short thresholds, and
    /// exactly the elements of at most that many neighbours are eliminated. The degree 1 would
    /// eliminate none, as 0 does, so it makes every relation count as dense instead.
    #[cfg(any(test, fuzzing))]
    pub fn forced(degree: Option<u32>) -> Self {
        let Some(degree) = degree else { return Thresholds::TUNED };
        let cost = u64::from(degree).pow(2);
        Thresholds {
            cheap_degree: degree,
            cheap_cost: cost,
            cheap_clauses: u64::MAX,
            free_cost: cost,
            min_dense_fraction: 1e-6,
            min_dense_elements: if degree == 1 { 0 } else { usize::MAX },
            coded_degree: degree,
            ranked_cost: cost,
            stops_at_fewest_clauses: false,
            bucket_width: 0,
            presolve_base_work: 500 * u64::from(degree),
            presolve_max_work: 500 * u64::from(degree),
            look_work_per_clause: 1 + u64::from(degree),
            hastens: true,
            ..Thresholds::SHORT
        }
    }
}
