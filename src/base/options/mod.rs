//! The choices that decide which clauses are added.

mod solving;
mod thresholds;

use std::fmt;
use std::ops::RangeInclusive;

use crate::base::error::{Error, ErrorKind};
pub use solving::{BddStrategy, Engine, SolveOptions};
pub(crate) use thresholds::Thresholds;

/// What the variables of a relation mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The variable of `(a, b)` says whether `a` equals `b`.
    #[default]
    Equality,
    /// True means that `a` comes before `b`, and false that `b` comes before `a`.
    TotalOrder,
    /// The variable of `(a, b)` says whether `a < b` in a strict partial order.
    PartialOrder,
    /// True means that there is an arc from `a` to `b`, and the arcs must form no cycle. False
    /// imposes nothing.
    Acyclic,
    /// The variable of `(a, b)` says whether `a <= b`, in a relation that is reflexive and
    /// transitive. Elements may be tied.
    Preorder,
    /// True means `a <= b` and false means `b < a`, in a ranking in which elements may be tied.
    WeakOrder,
}

impl Kind {
    const NAMED: [(&str, Option<Kind>); 7] = [
        ("equality", Some(Kind::Equality)),
        ("total-order", Some(Kind::TotalOrder)),
        ("partial-order", Some(Kind::PartialOrder)),
        ("acyclic", Some(Kind::Acyclic)),
        ("preorder", Some(Kind::Preorder)),
        ("weak-order", Some(Kind::WeakOrder)),
        ("none", None),
    ];

    /// The kind that a word such as `total-order` names. The word `none` gives `Some(None)`, and an
    /// unknown word gives `None`.
    pub fn named(word: &str) -> Option<Option<Kind>> {
        Kind::NAMED.iter().find(|&&(name, _)| name == word).map(|&(_, kind)| kind)
    }

    /// The words that [`Kind::named`] knows, as a list for a message.
    pub fn names() -> String {
        Kind::NAMED.map(|(name, _)| name).join(", ")
    }

    /// Whether every element is related to itself. A model then puts the elements into classes:
    /// those that are equal, or tied.
    pub fn is_reflexive(self) -> bool {
        self == Kind::Equality || self.allows_ties()
    }

    /// Whether it is an order whose true pairs may form cycles.
    pub(crate) fn allows_ties(self) -> bool {
        matches!(self, Kind::Preorder | Kind::WeakOrder)
    }

    /// Whether a false `(a, b)` is an arc from `b` to `a`.
    pub(crate) fn is_total(self) -> bool {
        matches!(self, Kind::TotalOrder | Kind::WeakOrder)
    }

    /// Whether it is an order that can be wrong without a forbidden cycle: by a false pair that has
    /// a path of true ones beside it.
    pub(crate) fn has_shortcuts(self) -> bool {
        self == Kind::PartialOrder || self.allows_ties()
    }

    /// Whether the variable of `(a, b)` settles that of `(b, a)`.
    pub(crate) fn has_one_variable_per_pair(self) -> bool {
        matches!(self, Kind::Equality | Kind::TotalOrder)
    }
}

/// The name that a declaration uses.
impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, _) =
            Kind::NAMED.iter().find(|(_, kind)| *kind == Some(*self)).expect("it is listed");
        f.pad(name)
    }
}

/// The format of an input without a `p` line, for when its content does not show it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Clauses of literals. They need [`Options::relaxed`].
    Cnf,
    /// Clauses that each start with a weight, or with `h`.
    Wcnf,
}

/// How transitivity is encoded. Every method is exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// `Sparse`, with `Bitvector` for as many blocks as it takes to stay within the limit.
    #[default]
    Auto,
    /// The triangles of a chordal completion of the graph.
    Sparse,
    /// The triangles of the complete graph.
    Dense,
    /// The chord-free cycles of the graph, with no new variables. It is for equality only.
    Direct,
    /// Triangles for elements of low degree, and a binary code or rank for each of the others. It
    /// cannot encode a partial order, a preorder or a weak order.
    Bitvector,
}

impl Method {
    /// Whether it can encode every relation of a kind.
    pub(crate) fn can_encode(self, kind: Kind) -> bool {
        match self {
            Method::Direct => kind == Kind::Equality,
            Method::Bitvector => !kind.has_shortcuts(),
            Method::Auto | Method::Sparse | Method::Dense => true,
        }
    }

    pub(crate) fn refusal(self, kind: Kind) -> Error {
        let message = format!("the {self} method cannot encode the kind {kind}");
        Error::new(ErrorKind::Usage, message, "use --method auto, sparse or dense")
    }
}

/// The name that the command line uses.
impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Method::Auto => "auto",
            Method::Sparse => "sparse",
            Method::Dense => "dense",
            Method::Direct => "direct",
            Method::Bitvector => "bitvector",
        })
    }
}

/// How the elimination order of [`Method::Sparse`] is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// A search for few triangles, never worse than `MinDegree`.
    #[default]
    Best,
    /// The paper's: least degree, then least fill, then first appearance. For arcs, the least
    /// product of in-degree and out-degree.
    MinDegree,
    /// Least fill, then least degree, then first appearance.
    MinFill,
}

/// How long [`Order::Best`] and [`Options::presolve`] search. Both count steps, so the result is the
/// same on any machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// Hundredths of a second for an order. Presolving takes from a fifth of a second to about ten
    /// seconds.
    #[default]
    Normal,
    /// A few seconds on all cores for an order. Presolving gets 50 times as much work, on one core.
    High,
}

/// How a problem is read and encoded. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The kind of each named relation, which overrides the file's declarations. `None` says that a
    /// name is not a relation.
    pub relations: Vec<(String, Option<Kind>)>,
    /// The format, if the input does not show it.
    pub format: Option<Format>,
    /// The encoding.
    pub method: Method,
    /// The elimination order.
    pub order: Order,
    /// The length of the search for an order, and of presolving.
    pub effort: Effort,
    /// The most clauses that may be added; 50,000,000 by default.
    pub max_clauses: u64,
    /// Recounts a wrong or missing `p` line, and accepts annotations after the first clause, or
    /// SMT-LIB without a `check-sat`.
    pub relaxed: bool,
    /// Adds only the clauses that can matter. Keeps satisfiability, but not the set of models.
    pub reduce: bool,
    /// Replaces the formula's own transitivity clauses with fewer. Keeps satisfiability, but not
    /// the set of models.
    pub infer: bool,
    /// Infers, and searches for a limited time, in order to write the answer if it finds one. Every
    /// model of the output is one of the input, unless `reduce` is set too. See
    /// [`Presolved`](crate::Presolved).
    pub presolve: bool,
    /// Variables that keep their meaning under `reduce`, `infer` and `presolve`: restricted to
    /// these, the output has exactly the models of the input. Those of `c p show` and `c ind` lines
    /// are frozen too. A range may go beyond the formula's variables.
    pub frozen: Vec<RangeInclusive<u32>>,
    /// Whether [`Stats::added`](crate::Stats::added) must have the size of the encoding even if
    /// presolving does not write it. That is so by default, and can take longer than the search.
    pub measure: bool,
    pub(crate) thresholds: Thresholds,
}

#[cfg(fuzzing)]
impl Options {
    /// Lets the fuzzer force a kernel.
    pub fn force_degree(&mut self, degree: Option<u32>) {
        self.thresholds = Thresholds::forced(degree);
    }
}

impl Default for Options {
    fn default() -> Self {
        Options {
            relations: Vec::new(),
            format: None,
            method: Method::default(),
            order: Order::default(),
            effort: Effort::default(),
            max_clauses: 50_000_000,
            relaxed: false,
            reduce: false,
            infer: false,
            presolve: false,
            frozen: Vec::new(),
            measure: true,
            thresholds: Thresholds::TUNED,
        }
    }
}
