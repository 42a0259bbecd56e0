//! Flags, messages, statistics and exit codes.

mod answer;
mod args;
mod console;
mod ending;
mod files;
mod filter;
mod memory;
mod output;
mod report;
mod signals;
mod solve;
mod stream;
mod translate;

use std::io::{self, BufWriter, Write};
use std::process::{self, ExitCode};

use bpaf::{Args, ParseFailure};

use args::Command;
use console::Failure;
use output::{Output, Purpose};

pub fn run() -> ExitCode {
    // Decided before parsing, since a bad flag must leave no verdict either.
    let is_filter =
        std::env::args_os().nth(1).is_none_or(|word| word != "solve" && word != "check");
    let guarded = ending::guard(is_filter, args::output_path(std::env::args_os().skip(1)))
        .map_err(|error| Failure::of(error, "", "<stdout>"));
    conclude(guarded.and_then(|()| dispatch())).into()
}

fn dispatch() -> Result<u8, Failure> {
    let text = match args::parser()
        .run_inner(Args::current_args())
        .map(Command::with_implied_options)
    {
        Ok(Command::Filter(args)) => return filter::run(&args),
        Ok(Command::Solve(args)) => return solve::solve(args),
        Ok(Command::Check(args)) => return solve::check(&args),
        Ok(Command::Translate(args)) => return translate::run(&args),
        Ok(Command::Completions(shell)) => completions(shell)?,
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
    print(Output::create(None, Purpose::Main)?, |out| out.write_all(text.as_bytes()))?;
    Ok(0)
}

/// bpaf prints the script itself and panics if it cannot, so it does that in another process.
fn completions(shell: &str) -> Result<String, Failure> {
    let script = std::env::current_exe().and_then(|program| {
        let mut itself = process::Command::new(program);
        crate::platform::set_program_name(&mut itself, "transpre");
        itself.arg(format!("--bpaf-complete-style-{shell}")).output()
    });
    script.map(|output| String::from_utf8_lossy(&output.stdout).into()).map_err(|error| {
        Failure::new(format!("cannot run itself: {error}"), "check the limits of `ulimit -a`")
    })
}

/// Ends the run, and gives its exit code.
fn conclude(result: Result<u8, Failure>) -> u8 {
    match result {
        Ok(code) => {
            ending::claim(false);
            code
        }
        Err(Failure::ClosedPipe) => {
            ending::claim(true);
            0
        }
        Err(Failure::Error { message, hint }) => {
            console::error(&message, &hint);
            ending::claim(true);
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
