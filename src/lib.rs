//! Transitivity for SAT problems: equalities, orders and acyclic arcs.
//!
//! Some variables of a formula mean "element `i` equals element `j`" or "`i` comes before `j`", and
//! a SAT solver does not know what follows. This crate adds the clauses that say it, after Bryant
//! and Velev's *Boolean Satisfiability with Transitivity Constraints*, or solves the problem
//! itself.
//!
//! | To | Use |
//! | --- | --- |
//! | filter annotated CNF or WCNF, or SMT-LIB, from any reader into any writer | [`filter()`], or [`Filter`] step by step |
//! | encode a [`Relation`] of any [`Kind`], built in code, into a sink of clauses | [`Encoding`] |
//! | solve a formula, find why it has no model, or check another solver's model | [`Problem`] |
//! | solve step by step, under assumptions, with cores and least costs | [`Solver`] |
//! | see the size of every method | [`compare`] |
//!
//! ```
//! use transpre::{Options, Problem, SolveOptions, Verdict};
//!
//! // a = b and b = c, so a = c.
//! let input = "c e_a,b 1\nc e_b,c 2\nc e_a,c 3\np cnf 3 2\n1 0\n2 0\n";
//! let problem = Problem::read(input.as_bytes(), &Options::default(), &())?;
//! let (Verdict::Satisfiable(model), _) = problem.solve(&SolveOptions::default(), &())? else {
//!     panic!("there is a model");
//! };
//! assert_eq!(model.classes(), [["a", "b", "c"]]);
//! # Ok::<(), transpre::Error>(())
//! ```

// In the order of the data flow: a group uses only those above it.

mod base;

mod formula;

mod read;

mod encode;

mod search;

mod pipeline;

mod filter;

mod solve;

#[cfg(feature = "python")]
mod python;

#[cfg(any(feature = "c", test))]
mod c;

#[cfg(test)]
mod testing;

pub use base::error::{Error, ErrorKind, Monitor};
pub use base::literal::Lit;
pub use base::options::{BddStrategy, Engine, SolveOptions};
pub use base::options::{Effort, Format, Kind, Method, Options, Order};
pub use base::outcome::Budget;
pub use encode::encoding::{Encoding, Size};
pub use encode::stats::{Presolved, RelationStats, Stats};
pub use filter::{Filter, REJECTED, compare, filter};
pub use formula::problem::Problem;
pub use formula::relation::Relation;
pub use search::minimal_core::Core;
pub use search::solver::{RelationId, Solver, Status};
pub use solve::answer::{Model, Verdict};
