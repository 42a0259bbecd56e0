//! The choices that decide how a problem is solved.

use std::ffi::OsString;
use std::time::Duration;

use super::Options;

/// The embedded decision procedure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Conflict-driven clause learning, with equality and acyclicity built in.
    #[default]
    Cdcl,
    /// Binary decision diagrams. It is an error without the cargo feature `bdd`. The library behind
    /// it reserves a gibibyte of stack, unless the environment's `OXIDD_STACK_SIZE` says less.
    Bdd,
}

/// How [`Engine::Bdd`] enforces transitivity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BddStrategy {
    /// Conjoins the constraints of the relational variables that the formula truly depends on.
    #[default]
    Support,
    /// Conjoins the constraints of the whole relation.
    Full,
    /// Walks the formula's cubes until one is transitive.
    Implicants,
}

/// How a problem is solved. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The encoding. Under [`Method::Auto`](crate::Method::Auto) the CDCL engine needs none.
    pub encoding: Options,
    /// An outside solver and its arguments. If this is empty, or the program is not installed,
    /// `engine` runs.
    pub solver: Vec<OsString>,
    /// The embedded procedure.
    pub engine: Engine,
    /// The strategy of the BDD engine.
    pub bdd_strategy: BddStrategy,
    /// The most nodes that the BDD engine may hold; 40,000,000 by default.
    pub node_limit: u32,
    /// When to give up. The limit is checked between the steps of a search, not while an encoding
    /// is planned or within one operation on BDDs.
    pub time_limit: Option<Duration>,
}

impl Default for SolveOptions {
    fn default() -> Self {
        SolveOptions {
            encoding: Options::default(),
            solver: Vec::new(),
            engine: Engine::default(),
            bdd_strategy: BddStrategy::default(),
            node_limit: 40_000_000,
            time_limit: None,
        }
    }
}
