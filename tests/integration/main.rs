//! Everything that is tested from outside the library: the command, the public API (`releases`), the
//! C library (`c`), the wheel (`python`) and the order of the modules (`layers`). It is one crate,
//! since each would be linked anew.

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
mod modes;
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
