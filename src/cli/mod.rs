//! Flags, messages, statistics and exit codes.

mod args;
mod console;
mod ending;
mod files;
mod filter;
mod report;
#[cfg(unix)]
mod signals;
mod solve;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use bpaf::{Args, ParseFailure};

use args::Command;
use console::Failure;
use files::Output;

pub fn run() -> ExitCode {
    // Decided before parsing, since a bad flag must leave no verdict either.
    let is_filter =
        std::env::args_os().nth(1).is_none_or(|word| word != "solve" && word != "check");
    ending::guard(is_filter);
    conclude(dispatch(Args::current_args())).into()
}

fn dispatch(args: Args<'_>) -> Result<u8, Failure> {
    let text = match args::parser().run_inner(args) {
        Ok(Command::Filter(args)) => return filter::run(&args),
        Ok(Command::Solve(args)) => return solve::solve(args),
        Ok(Command::Check(args)) => return solve::check(&args),
        Ok(Command::Completions(shell)) => {
            let request = [format!("--bpaf-complete-style-{shell}")];
            return dispatch(Args::from(&request[..]).set_name("transpre"));
        }
        Ok(Command::Manual) => {
            args::parser().render_manpage("transpre", bpaf::doc::Section::General, None, None, None)
        }
        Ok(Command::Version) => format!("transpre {}\n", env!("CARGO_PKG_VERSION")),
        Err(ParseFailure::Stdout(help, _)) => help.monochrome(true),
        Err(ParseFailure::Completion(words)) => words,
        Err(ParseFailure::Stderr(message)) => {
            let message = message.monochrome(true).split_whitespace().collect::<Vec<_>>().join(" ");
            return Err(Failure::new(console::one_line(&message), "see `transpre --help`"));
        }
    };
    print(Output::create(None)?, |out| out.write_all(text.as_bytes()))?;
    Ok(0)
}

/// Ends the run, and gives its exit code.
fn conclude(result: Result<u8, Failure>) -> u8 {
    match result {
        Ok(code) => {
            ending::claim();
            code
        }
        Err(Failure::ClosedPipe) => {
            ending::abandon();
            0
        }
        Err(Failure::Error { message, hint }) => {
            console::error(&message, &hint);
            ending::abandon();
            1
        }
    }
}

/// Writes a whole result.
fn print(
    mut out: Output,
    write: impl FnOnce(&mut BufWriter<&mut Output>) -> io::Result<()>,
) -> Result<(), Failure> {
    console::end_progress();
    let mut buffered = BufWriter::new(&mut out);
    let written = write(&mut buffered).and_then(|()| buffered.flush());
    drop(buffered);
    written.map_err(|error| out.failure(error))?;
    out.commit()
}

/// Has `first` run when a signal asks the process to end.
fn on_signal(first: impl FnOnce() + Send + 'static) -> Result<(), Failure> {
    #[cfg(unix)]
    signals::watch(first).map_err(|error| {
        Failure::new(
            format!("cannot watch for signals: {error}"),
            "check the limits of `ulimit -a`",
        )
    })?;
    Ok(())
}
