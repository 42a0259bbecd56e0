//! The `transpre` command.

mod cli;
#[path = "base/platform/command/mod.rs"]
mod platform;

fn main() -> std::process::ExitCode {
    cli::run()
}
