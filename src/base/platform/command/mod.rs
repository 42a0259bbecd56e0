//! The command's part of the platform code: signals, devices and the words of a command line.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// Whether the usual file system takes two names for one if they differ only in case.
pub const IGNORES_CASE: bool = cfg!(any(windows, target_os = "macos"));
