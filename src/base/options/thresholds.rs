//! The sizes at which a relation gets another treatment. Only tests change them, to reach on a small
//! problem what it would otherwise take a large one to reach.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    /// The solver eliminates an element of an equality if it has at most so many neighbours by then.
    pub cheap_degree: u32,
    /// It eliminates an element of an order if that takes at most `cheap_cost` clauses. Once there are
    /// `cheap_clauses` in all, the limit falls to `free_cost`.
    pub cheap_cost: u64,
    pub cheap_clauses: u64,
    pub free_cost: u64,
    /// It gives an order a variable for every pair if it has one for at least one pair in `dense_share`,
    /// and at least `dense_elements`. With fewer elements, its clauses are cheap.
    pub dense_share: u64,
    pub dense_elements: usize,
    /// The bit-vector method eliminates no element with more neighbours, or for an order more clauses,
    /// than these. Past them, bit-vectors always cost less.
    pub coded_degree: u32,
    pub ranked_cost: u64,
    /// Whether it stops eliminating where the clauses are fewest, rather than at those limits.
    pub stops_at_fewest_clauses: bool,
    /// A least cost is found by bucket elimination if no table has more variables than this.
    pub bucket_width: u32,
    /// Whether the solver runs one technique of a long search at the start.
    #[cfg(any(test, fuzzing))]
    pub hastens: bool,
}

impl Thresholds {
    pub const TUNED: Thresholds = Thresholds {
        cheap_degree: 32,
        cheap_cost: 200,
        cheap_clauses: 150_000,
        free_cost: 4,
        dense_share: 3,
        dense_elements: 16,
        coded_degree: 16,
        ranked_cost: 400,
        stops_at_fewest_clauses: true,
        bucket_width: 12,
        #[cfg(any(test, fuzzing))]
        hastens: false,
    };

    /// With a `degree`, exactly the elements of at most so many neighbours are eliminated. The degree 1
    /// would eliminate none, as 0 does, and so has every order count as dense instead.
    #[cfg(any(test, fuzzing))]
    pub fn forced(degree: Option<u32>) -> Self {
        let Some(degree) = degree else { return Thresholds::TUNED };
        let cost = u64::from(degree).pow(2);
        Thresholds {
            cheap_degree: degree,
            cheap_cost: cost,
            cheap_clauses: u64::MAX,
            free_cost: cost,
            dense_share: 1 << 20,
            dense_elements: if degree == 1 { 0 } else { usize::MAX },
            coded_degree: degree,
            ranked_cost: cost,
            stops_at_fewest_clauses: false,
            bucket_width: 0,
            hastens: true,
        }
    }
}
