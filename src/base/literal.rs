//! Variables, literals and lists of clauses.
//!
//! Variables keep their DIMACS numbers. DIMACS has no variable 0, so the crate uses it for the
//! constants, and tables indexed by variable have one spare slot.

use std::fmt;
use std::ops::Not;

use crate::base::lists::Lists;

/// The highest variable: solvers read a literal into a signed 32-bit integer.
pub(crate) const MAX_VARIABLE: u32 = i32::MAX as u32;

/// A propositional variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(pub u32);

impl Var {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that is true when this variable has `value`.
    #[inline]
    pub fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 1 | u32::from(!value))
    }

    #[inline]
    pub fn positive(self) -> Lit {
        self.lit(true)
    }

    /// A clause that only shows that the variable exists.
    pub fn tautology(self) -> [Lit; 2] {
        [self.lit(true), self.lit(false)]
    }
}

/// A variable or its negation.
///
/// ```
/// let lit = transpre::Lit::from_dimacs(7).unwrap();
/// assert_eq!((!lit).to_dimacs(), -7);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub(crate) const TRUE: Lit = Lit(0);
    pub(crate) const FALSE: Lit = Lit(1);

    /// The literal that DIMACS writes as `number`; `None` for 0 and `i32::MIN`.
    pub fn from_dimacs(number: i32) -> Option<Lit> {
        let var = number.unsigned_abs();
        (1..=MAX_VARIABLE).contains(&var).then(|| Var(var).lit(number > 0))
    }

    /// The number that DIMACS writes for this literal.
    pub fn to_dimacs(self) -> i32 {
        let var = self.var().0 as i32;
        if self.is_positive() { var } else { -var }
    }

    #[inline]
    pub(crate) fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    #[inline]
    pub(crate) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// The slot of this literal in a table with two slots for each variable.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn from_index(index: u32) -> Lit {
        Lit(index)
    }

    #[inline]
    pub(crate) fn constant(value: bool) -> Lit {
        Var(0).lit(value)
    }

    #[inline]
    pub(crate) fn is_constant(self) -> bool {
        self.var().0 == 0
    }

    /// Whether the literal is true under `values`, which is indexed by variable.
    #[inline]
    pub(crate) fn holds(self, values: &[bool]) -> bool {
        (values[self.var().index()] | self.is_constant()) == self.is_positive()
    }

    /// Changes `values` so that the literal has `value`.
    pub(crate) fn set(self, values: &mut [bool], value: bool) {
        values[self.var().index()] = value == self.is_positive();
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl fmt::Display for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Lit::TRUE => f.pad("TRUE"),
            Lit::FALSE => f.pad("FALSE"),
            _ => self.to_dimacs().fmt(f),
        }
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The values of a literal that the formula may rely on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polarity {
    pub needed_true: bool,
    pub needed_false: bool,
}

impl Polarity {
    pub const TRUE: Polarity = Polarity { needed_true: true, needed_false: false };
    pub const FALSE: Polarity = Polarity { needed_true: false, needed_false: true };
    pub const BOTH: Polarity = Polarity { needed_true: true, needed_false: true };

    pub fn of(value: bool) -> Polarity {
        Polarity { needed_true: value, needed_false: !value }
    }

    pub fn has(self, value: bool) -> bool {
        if value { self.needed_true } else { self.needed_false }
    }

    pub fn union(self, other: Polarity) -> Polarity {
        Polarity {
            needed_true: self.needed_true || other.needed_true,
            needed_false: self.needed_false || other.needed_false,
        }
    }

    /// The polarity of the negated literal.
    pub fn flipped(self) -> Polarity {
        Polarity { needed_true: self.needed_false, needed_false: self.needed_true }
    }

    pub fn any(self) -> bool {
        self != Polarity::default()
    }
}

/// Clauses, in the order they were added.
pub(crate) type Clauses = Lists<Lit>;

impl Clauses {
    /// Clauses without a model, for a formula that has this many `variables`: two contradictory
    /// units if possible. Some readers refuse the empty clause, and d4 takes it for a unit.
    pub fn contradiction(variables: u32) -> Self {
        match variables {
            0 => [[Lit::FALSE; 0]].into_iter().collect(),
            _ => [true, false].map(|sign| [Var(1).lit(sign)]).into_iter().collect(),
        }
    }
}

/// Sorts a clause, and drops its duplicates and the constant false. Returns false if the clause is
/// always true.
#[inline]
pub(crate) fn normalise_clause(clause: &mut Vec<Lit>) -> bool {
    clause.retain(|&lit| lit != Lit::FALSE);
    clause.sort_unstable();
    clause.dedup();
    clause.first() != Some(&Lit::TRUE) && clause.windows(2).all(|pair| pair[0] != !pair[1])
}

/// The numbers of the clauses in which each literal occurs.
pub(crate) type Occurrences = Lists<usize>;

/// `slots` is above every variable.
pub(crate) fn occurrences(clauses: &Clauses, slots: usize) -> Occurrences {
    let pairs = clauses
        .iter()
        .enumerate()
        .flat_map(|(number, clause)| clause.iter().map(move |lit| (lit.index(), number)));
    Lists::group(2 * slots, pairs)
}
