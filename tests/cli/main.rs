//! The binary and the public API, from outside. It is one crate, since each would be linked anew.

mod c;
mod clasp;
mod common;
mod core;
#[cfg(unix)]
mod external;
#[cfg(unix)]
mod failures;
mod filter;
mod infer;
mod inputs;
mod layers;
#[cfg(unix)]
mod manual;
#[cfg(unix)]
mod optimise;
mod orders;
mod portable;
mod presolve;
mod python;
mod relations;
mod releases;
mod smt;
mod solve;
mod wcnf;
#[cfg(windows)]
mod windows;
