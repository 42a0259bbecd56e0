//! `transpre solve` and `transpre check`

use std::fmt;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use transpre::{Core, Engine, ErrorKind, Monitor, Problem, Verdict};

use super::args::{CheckArgs, SolveArgs};
use super::console::{self, Console, Failure};
use super::output::{Output, Role};
use super::{files, memory, report};

/// How long a search that is asked to stop may take over it.
const GRACE: Duration = Duration::from_millis(300);

/// What the search shares with the threads that watch the clock and the signals.
struct Shared {
    console: Console,
    /// Whoever takes this gives the answer.
    out: Mutex<Option<Output>>,
    /// Whether an `o` line has promised a model.
    owes_model: AtomicBool,
}

impl Monitor for Shared {
    fn warning(&self, line: Option<u64>, message: &str) {
        self.console.warning(line, message);
    }

    fn progress(&self, status: fmt::Arguments<'_>) {
        self.console.progress(status);
    }

    fn improved(&self, cost: u128) {
        if let Ok(Some(out)) = self.out.lock().as_deref_mut() {
            self.owes_model.store(true, Ordering::Relaxed);
            // If the output fails, the answer will find that too.
            let written = console::aside(|| out.write_all(format!("o {cost}\n").as_bytes()));
            self.console.stop.fetch_or(written.is_err(), Ordering::Relaxed);
        }
    }

    fn should_stop(&self) -> bool {
        self.console.should_stop()
    }

    fn should_pause(&self) -> bool {
        self.console.should_pause()
    }
}

impl Shared {
    fn take_output(&self) -> Option<Output> {
        self.out.lock().ok()?.take()
    }

    /// Asks the search to stop, and answers for it if it is busy with something that cannot: a
    /// read, an ordering, one operation on BDDs.
    fn give_up(&self, reason: &str) {
        self.console.stop.store(true, Ordering::Relaxed);
        thread::sleep(GRACE);
        // Only the search has that model, and it ends the process.
        while self.owes_model.load(Ordering::Relaxed) {
            thread::park();
        }
        if let Some(out) = self.take_output() {
            let printed = super::print(out, |out| {
                report::verdict(&Verdict::Unknown(reason.into()), false, out)
            });
            std::process::exit(super::conclude(printed.map(|()| 0)).into());
        }
    }
}

pub fn solve(mut args: SolveArgs) -> Result<u8, Failure> {
    let start = Instant::now();
    let (output, proof) = (args.output.as_deref(), args.proof.as_deref());
    files::check_distinct(&[
        ("the input", Some(&args.file)),
        ("the answer", output),
        ("--proof", proof),
        ("--core", args.core.as_deref()),
    ])?;
    if args.options.engine == Engine::Bdd {
        memory::spare_bdd_stack();
    }
    let console = Console::new(&args.file, args.reporting.quiet);
    let out = Mutex::new(Some(Output::create(output, Role::Answer)?));
    let shared = Arc::new(Shared { console, out, owes_model: false.into() });
    let watcher = Arc::clone(&shared);
    super::on_signal(move || watcher.give_up("interrupted"))?;
    #[cfg(unix)]
    if !args.options.solver.is_empty() {
        let watcher = Arc::clone(&shared);
        super::signals::watch_suspension(move |suspend| watcher.console.while_paused(suspend))
            .map_err(super::cannot_watch)?;
    }
    if let Some(limit) = args.options.time_limit {
        let watcher = Arc::clone(&shared);
        thread::spawn(move || {
            // The search sees the limit for itself first, and so names the right reason.
            thread::sleep(limit.saturating_add(GRACE / 10));
            watcher.give_up("time limit reached");
        });
    }

    let console = &shared.console;
    console.start_progress();
    let mut proof = proof.map(|path| Output::create(Some(path), Role::Extra)).transpose()?;
    let mut core =
        args.core.as_deref().map(|path| Output::create(Some(path), Role::Extra)).transpose()?;
    let limit = args.options.time_limit;
    let time_left = || limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let solved = Problem::read(files::open(&args.file)?, &args.options.encoding, console).and_then(
        |problem| {
            core.as_ref().map_or(Ok(()), |_| problem.check_is_dimacs("a core"))?;
            args.options.time_limit = time_left();
            let solved = match &mut proof {
                Some(proof) => problem.solve_with_proof(&args.options, proof, console),
                None => problem.solve(&args.options, &*shared),
            };
            Ok((problem, solved?))
        },
    );
    let Some(mut out) = shared.take_output() else {
        // Another thread is answering, and will end the process.
        loop {
            thread::park();
        }
    };
    let (problem, (verdict, stats)) = solved.map_err(|error| {
        Failure::of(error, &console.input, proof.as_ref().map_or("<temporary file>", |it| &it.name))
    })?;
    proof.map_or(Ok(()), Output::commit)?;
    let printed = match core.take_if(|_| matches!(verdict, Verdict::Unsatisfiable)) {
        // The verdict need not wait for its reason.
        Some(file) => report::verdict(&verdict, false, &mut out)
            .map_err(|error| out.failure(error))
            .or_else(
                |failure| {
                    if matches!(failure, Failure::ClosedPipe) { Ok(()) } else { Err(failure) }
                },
            )
            .and_then(|()| write_core(&problem, file, time_left(), console))
            .and_then(|core| super::print(out, |out| report::core(&core, out))),
        None => super::print(out, |out| match &verdict {
            Verdict::Satisfiable(model) if model.cost().is_some() => {
                report::best(model, args.classes, out)
            }
            _ => report::verdict(&verdict, args.classes, out),
        }),
    };
    match printed {
        // The exit code still tells a reader that has seen enough.
        Ok(()) | Err(Failure::ClosedPipe) => {}
        Err(failure) => return Err(failure),
    }
    report::stats(&stats, start.elapsed(), args.reporting);
    Ok(match verdict {
        Verdict::Satisfiable(model) if report::is_optimal(&model) => 30,
        Verdict::Satisfiable(_) => 10,
        Verdict::Unsatisfiable => 20,
        Verdict::Unknown(_) => 0,
    })
}

fn write_core(
    problem: &Problem,
    mut file: Output,
    limit: Option<Duration>,
    console: &Console,
) -> Result<Core, Failure> {
    let core =
        problem.core(limit, console).map_err(|error| Failure::of(error, &console.input, ""))?;
    let wrong = || {
        Failure::new(
            "the verdict is wrong: the problem has a model",
            "solve it without --solver, or report it",
        )
    };
    let core = core.ok_or_else(wrong)?;
    core.write(&mut file).map_err(|error| file.failure(error))?;
    file.commit().map(|()| core)
}

pub fn check(args: &CheckArgs) -> Result<u8, Failure> {
    if files::is_standard_stream(&args.file) && files::is_standard_stream(&args.answer) {
        return Err(Failure::new(
            "the problem and the answer cannot both come from stdin",
            "name a file for one of them",
        ));
    }
    let console = Console::new(&args.file, args.quiet);
    let failure = |error: transpre::Error| match error.kind() {
        ErrorKind::Answer => Failure::of(error, &console::name(&args.answer, "<stdin>"), ""),
        _ => Failure::of(error, &console.input, ""),
    };
    console.start_progress();
    let problem =
        Problem::read(files::open(&args.file)?, &args.options, &console).map_err(failure)?;
    let verdict =
        problem.check(files::open(&args.answer)?, &args.options, &console).map_err(failure)?;
    super::print(Output::create(None, Role::Main)?, |out| {
        if matches!(verdict, Verdict::Unsatisfiable) {
            writeln!(out, "c unchecked: only a proof could confirm this answer")?;
        }
        report::verdict(&verdict, true, out)
    })?;
    Ok(0)
}
