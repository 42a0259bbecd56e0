//! `transpre solve` and `transpre check`

use std::io::Write;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use transpre::{Core, Engine, ErrorKind, Monitor, Options, Problem, Stats, Verdict};

use super::answer::{Answer, Finding, Pending, unless_closed};
use super::args::{CheckArgs, SolveArgs};
use super::console::{self, Console, Failure};
use super::output::{Output, Purpose};
use super::{files, memory, report};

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
        memory::forgo_rescue();
    }
    if args.options.encoding.presolve && !args.options.solver.is_empty() {
        memory::forgo_rescue();
    }
    let console = Console::new(&args.file, args.reporting.quiet);
    let out = Output::create(output, Purpose::Answer)?;
    let pending = Pending { out, core_file: None, with_classes: args.classes, best: None };
    let answer = Arc::new(Answer::new(console, pending));
    watch_for_stops(&answer, &args)?;

    let console = &answer.console;
    console.start_progress();
    let create = |path| Output::create(Some(path), Purpose::Extra);
    let mut proof = proof.map(create).transpose()?;
    let core_file = args.core.as_deref().map(create).transpose()?;
    answer.update(|pending| pending.core_file = core_file);
    let limit = args.options.time_limit;
    let time_left = || limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let input = files::open(&args.file)?;
    let read_and_solve = || {
        let problem = Problem::read(input, &args.options.encoding, console)?;
        if args.core.is_some() {
            problem.check_is_dimacs("a core")?;
        }
        args.options.time_limit = time_left();
        let (verdict, stats) = match &mut proof {
            Some(proof) => problem.solve_with_proof(&args.options, proof, console)?,
            None => problem.solve_anytime(&args.options, |model| answer.improve(model), console)?,
        };
        Ok::<_, transpre::Error>((problem, verdict, stats))
    };
    let solved = read_and_solve();
    let mut pending = answer.take();
    let (problem, verdict, stats) = solved.map_err(|error| {
        Failure::of(
            error,
            &console.input,
            proof.as_ref().map_or("<temporary file>", |proof| &proof.name),
        )
    })?;
    if !matches!(verdict, Verdict::Unknown(_)) {
        proof.map_or(Ok(()), Output::commit)?;
    }
    if args.classes && hides_relations(&verdict, &stats, &args.options.encoding) {
        let message = "--classes shows only annotated relations; add --infer to see the relation \
            of a triple loop";
        console.warning(None, message);
    }
    let code = if args.core.is_some() && matches!(verdict, Verdict::Unsatisfiable) {
        // Print the verdict now, since finding a core may take long.
        let printed = report::verdict(&verdict, false, &mut pending.out);
        unless_closed(printed.map_err(|error| pending.out.failure(error)))?;
        let core = find_core(&problem, time_left(), &answer, pending)?;
        answer.take().give(&Finding::Core(core))?
    } else {
        pending.give(&Finding::Verdict(answer.with_reason(verdict)))?
    };
    report::stats(&stats, start.elapsed(), args.reporting);
    Ok(code)
}

/// Whether a model lacks the classes of a loop that the file has, or may have.
fn hides_relations(verdict: &Verdict, stats: &Stats, options: &Options) -> bool {
    let Verdict::Satisfiable(model) = verdict else { return false };
    let has_loop = stats.details.iter().any(|&(key, count)| key == "loop_clauses" && count > 0);
    !options.infer && !options.presolve && (has_loop || model.relations().next().is_none())
}

/// Starts the threads that wait for signals, a lack of memory and the time limit.
fn watch_for_stops(answer: &Arc<Answer>, args: &SolveArgs) -> Result<(), Failure> {
    let watched = Arc::clone(answer);
    super::signals::watch(move |reason| watched.give_up(reason))?;
    if !args.options.solver.is_empty() {
        let watched = Arc::clone(answer);
        super::signals::watch_suspension(move |suspend| watched.console.while_paused(suspend))?;
    }
    if let Some(limit) = args.options.time_limit {
        let watched = Arc::clone(answer);
        thread::spawn(move || watched.give_up_after(limit));
    }
    Ok(())
}

/// Finds a core. The `pending` answer is put back as soon as there is a first core, so that a stop
/// can write it.
fn find_core(
    problem: &Problem,
    limit: Option<Duration>,
    answer: &Answer,
    pending: Pending,
) -> Result<Core, Failure> {
    let mut held = Some(pending);
    let keep = |core| {
        let best = Some(Finding::Core(core));
        match held.take() {
            Some(pending) => answer.put_back(Pending { best, ..pending }),
            None => answer.update(|pending| pending.best = best),
        }
    };
    let console = &answer.console;
    let core = problem
        .core_anytime(limit, keep, console)
        .map_err(|error| Failure::of(error, &console.input, ""))?;
    let hint = "solve it without --solver, or report it";
    core.ok_or_else(|| Failure::new("the verdict is wrong: the problem has a model", hint))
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
    super::print(Output::create(None, Purpose::Main)?, |out| {
        if matches!(verdict, Verdict::Unsatisfiable) {
            writeln!(out, "c unchecked: only a proof could confirm this answer")?;
        }
        report::verdict(&verdict, true, out)
    })?;
    Ok(0)
}
