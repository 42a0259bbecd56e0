//! The size of an encoding.

/// What an encoding adds to a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// The pairs of elements that have a variable, the fill edges included.
    pub edges: u64,
    /// The triangles, or for the direct method the chord-free cycles.
    pub cycles: u64,
    /// New variables that relate two elements.
    pub fill_variables: u64,
    /// Other new variables: those of the bit-vectors, and one for a relation's constants.
    pub auxiliary_variables: u64,
    /// New clauses.
    pub clauses: u64,
    /// Whether counting was cut short, so that these numbers are only lower bounds.
    pub lower_bound: bool,
}

impl Size {
    /// All new variables.
    pub fn variables(&self) -> u64 {
        self.fill_variables.saturating_add(self.auxiliary_variables)
    }

    pub(crate) fn fits(&self, max_clauses: u64) -> bool {
        !self.lower_bound && self.clauses <= max_clauses
    }

    pub(crate) fn plus(self, other: Size) -> Size {
        Size {
            edges: self.edges.saturating_add(other.edges),
            cycles: self.cycles.saturating_add(other.cycles),
            fill_variables: self.fill_variables.saturating_add(other.fill_variables),
            auxiliary_variables: self.auxiliary_variables.saturating_add(other.auxiliary_variables),
            clauses: self.clauses.saturating_add(other.clauses),
            lower_bound: self.lower_bound || other.lower_bound,
        }
    }
}

impl std::iter::Sum for Size {
    fn sum<I: Iterator<Item = Size>>(sizes: I) -> Size {
        sizes.fold(Size::default(), Size::plus)
    }
}
