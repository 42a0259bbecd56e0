//! All that differs between Unix and Windows. Each has a file with the same names in it.
//!
//! This is the library's part, about child processes. The folder `command` has the part that only the
//! command needs, and is compiled into that.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub(crate) use unix::*;
#[cfg(windows)]
pub(crate) use windows::*;
