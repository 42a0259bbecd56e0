//! `transpre [FILE]`

use std::time::Instant;

use transpre::{Filter, Format, Method};

use super::args::FilterArgs;
use super::console::{self, Console, Failure};
use super::output::{Output, Purpose};
use super::{files, report};

/// Past this many added clauses, a solver is usually faster without them.
const MAX_CLAUSES_WITHOUT_ADVICE: u64 = 1_000_000;

pub fn run(args: &FilterArgs) -> Result<u8, Failure> {
    let start = Instant::now();
    // There is no answer to rescue, and a search that runs out of memory only ends.
    super::memory::forgo_rescue();
    super::signals::watch(|_| {})?;
    let (output, map, dot) = (args.output.as_deref(), args.map.as_deref(), args.dot.as_deref());
    let extras = [("--map", map), ("--dot", dot), ("--proof", args.proof.as_deref())];
    files::check_distinct(&[&[("the input", Some(&*args.file))], &extras[..]].concat())?;
    files::check_distinct(&[&[("the output", output)], &extras[..]].concat())?;
    let console = Console::new(&args.file, args.reporting.quiet);
    if args.compare {
        return compare(args, &console);
    }

    let out = (!args.dry_run).then(|| Output::create(output, Purpose::Main)).transpose()?;
    // Whoever asks for counts on a terminal does not want them buried under the formula.
    let wants_counts = args.reporting.stats || args.reporting.json;
    let mut out = out.filter(|out| !(wants_counts && out.is_terminal()));
    if !out.as_ref().is_some_and(Output::is_terminal) {
        console.start_progress();
    }
    let failure = |error, out: &str| Failure::of(error, &console.input, out);
    let create = |path| Output::create(Some(path), Purpose::Extra);
    let (mut proof, input) =
        (args.proof.as_deref().map(create).transpose()?, files::open(&args.file)?);
    let filter = match &mut proof {
        Some(proof) => Filter::open_with_proof(input, &args.options, &mut *proof, &console)
            .map_err(|error| failure(error, &proof.name))?,
        None => Filter::open(input, &args.options, &console).map_err(|error| failure(error, ""))?,
    };
    let added = filter.size().clauses;
    let is_reduced = args.options.reduce;
    if added > MAX_CLAUSES_WITHOUT_ADVICE && !is_reduced && !args.dry_run {
        console.advise(format_args!(
            "adding {added} clauses; --reduce often adds far fewer, and so does `transpre solve`"
        ));
    }
    if filter.needs_check() && !args.dry_run {
        console.advise(format_args!(
            "a model of this output may break the input's clauses; to repair it, pipe the solver's answer into `{}`",
            check_command(args)
        ));
    }
    let mut extras = Vec::from_iter(proof);
    let purpose =
        if args.dry_run && map.is_some() != dot.is_some() { Purpose::Main } else { Purpose::Extra };
    for (path, is_map) in [(map, true), (dot, false)].into_iter().filter(|(path, _)| path.is_some())
    {
        let mut extra = Output::create(path, purpose)?;
        let written =
            if is_map { filter.write_map(&mut extra) } else { filter.write_dot(&mut extra) };
        written.map_err(|error| failure(error, &extra.name))?;
        extras.push(extra);
    }
    let stats = match &mut out {
        Some(out) => filter.write(&mut *out).map_err(|error| failure(error, &out.name))?,
        None => filter.validate().map_err(|error| failure(error, ""))?,
    };
    extras.into_iter().chain(out).try_for_each(Output::commit)?;
    console::end_progress();
    report::stats(&stats, start.elapsed(), args.reporting);
    Ok(0)
}

/// The command that repairs a model of the output.
fn check_command(FilterArgs { options, file, .. }: &FilterArgs) -> String {
    let mut words = vec!["transpre".to_owned(), "check".to_owned()];
    let switches = [
        ("--presolve", options.presolve),
        ("--infer", options.infer),
        ("--reduce", options.reduce),
        ("--relaxed", options.relaxed),
    ];
    words.extend(switches.iter().filter(|(_, is_on)| *is_on).map(|(flag, _)| flag.to_string()));
    if options.method != Method::Auto {
        words.extend(["--method".into(), options.method.to_string()]);
    }
    if options.format == Some(Format::Wcnf) && files::format_of(file).is_none() {
        words.extend(["--format".into(), "wcnf".into()]);
    }
    if !options.frozen.is_empty() {
        let ranges =
            options.frozen.iter().map(|range| format!("{}-{}", range.start(), range.end()));
        words.extend(["--freeze".into(), ranges.collect::<Vec<_>>().join(",")]);
    }
    for (name, kind) in &options.relations {
        let kind = kind.map_or("none".into(), |kind| kind.to_string());
        words.extend(["--relation".into(), format!("{kind}:{name}")]);
    }
    let name = console::name(file, "FILE");
    words.push(if name.starts_with('-') { format!("./{name}") } else { name });
    let words: Vec<String> = words.iter().map(|word| console::one_line(word)).collect();
    shlex::try_join(words.iter().map(String::as_str)).expect("control characters are escaped")
}

fn compare(args: &FilterArgs, console: &Console) -> Result<u8, Failure> {
    if args.output.is_some()
        || args.map.is_some()
        || args.dot.is_some()
        || args.proof.is_some()
        || args.reporting.stats
        || args.reporting.json
    {
        let message = "--compare prints its table on stdout and nothing else";
        return Err(Failure::new(
            message,
            "run it without -o, --map, --dot, --proof, --stats and --json",
        ));
    }
    console.start_progress();
    let sizes = transpre::compare(files::open(&args.file)?, &args.options, console);
    let sizes = sizes.map_err(|error| Failure::of(error, &console.input, ""))?;
    super::print(Output::create(None, Purpose::Main)?, |out| report::comparison(&sizes, out))?;
    Ok(0)
}
