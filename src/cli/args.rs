//! The command line. Help, completions and the manual page all come from this definition.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use bpaf::parsers::NamedArg;
use bpaf::{OptionParser, Parser, ShellComp, construct, long, positional, short};
use transpre::{BddStrategy, Effort, Engine, Format, Kind, Method, Options, Order, SolveOptions};

#[derive(Clone)]
pub enum Command {
    Filter(FilterArgs),
    Solve(SolveArgs),
    Check(CheckArgs),
    Translate(TranslateArgs),
    Completions(&'static str),
    Manual,
    Version,
}

impl Command {
    /// Sets the options that follow from other arguments: the format from the input's file name,
    /// unless a flag gave one, and whether sizes are wanted.
    pub fn with_implied_options(mut self) -> Self {
        let (options, file, reporting) = match &mut self {
            Command::Filter(args) => (&mut args.options, &args.file, Some(args.reporting)),
            Command::Solve(args) => (&mut args.options.encoding, &args.file, Some(args.reporting)),
            Command::Check(args) => (&mut args.options, &args.file, None),
            _ => return self,
        };
        options.format = options.format.or_else(|| super::files::format_of(file));
        options.measure = reporting.is_some_and(|reporting| reporting.stats || reporting.json);
        self
    }
}

#[derive(Clone, Copy)]
pub struct Reporting {
    pub stats: bool,
    pub json: bool,
    pub quiet: bool,
}

#[derive(Clone)]
pub struct FilterArgs {
    pub output: Option<PathBuf>,
    pub dry_run: bool,
    pub compare: bool,
    pub map: Option<PathBuf>,
    pub dot: Option<PathBuf>,
    pub proof: Option<PathBuf>,
    pub options: Options,
    pub reporting: Reporting,
    pub file: PathBuf,
}

#[derive(Clone)]
pub struct SolveArgs {
    pub output: Option<PathBuf>,
    pub proof: Option<PathBuf>,
    pub core: Option<PathBuf>,
    pub classes: bool,
    pub options: SolveOptions,
    pub reporting: Reporting,
    pub file: PathBuf,
}

#[derive(Clone)]
pub struct CheckArgs {
    pub options: Options,
    pub quiet: bool,
    pub file: PathBuf,
    pub answer: PathBuf,
}

#[derive(Clone)]
pub struct TranslateArgs {
    pub relaxed: bool,
    pub output: Option<PathBuf>,
    pub quiet: bool,
    pub file: PathBuf,
}

pub fn parser() -> OptionParser<Command> {
    let filter = filter().map(Command::Filter);
    let solve = (solve().map(Command::Solve).to_options())
        .descr("Decide the problem or find its least cost, and print the answer in the competitions' format")
        .footer("Exits 10 if satisfiable, 20 if unsatisfiable, 30 at the least cost, 0 if unknown and 1 on an error.")
        .usage("Usage: transpre solve [OPTIONS] [FILE]")
        .command("solve");
    let check = (check().map(Command::Check).to_options())
        .descr("Verify a solver's model, and print it with its classes, orders and cost")
        .header("Repeat those of the filter's flags that are listed below. For example:\n\n transpre f.cnf | kissat | transpre check f.cnf")
        .footer("Exits 0 on a correct model or an UNSAT answer, which is not checked, and 1 otherwise.")
        .usage("Usage: transpre check [OPTIONS] FILE [ANSWER]").command("check");
    let translate = (translate().map(Command::Translate).to_options())
        .descr("Print SMT-LIB as annotated DIMACS, before transitivity")
        .usage("Usage: transpre translate [OPTIONS] [FILE]")
        .command("translate");
    const SHELLS: &[(&str, &str)] =
        &[("bash", "bash"), ("zsh", "zsh"), ("fish", "fish"), ("elvish", "elvish")];
    let completions =
        long("completions").help("Print the completion script for bash, zsh, fish or elvish");
    let completions = choice(completions, "SHELL", SHELLS).map(Command::Completions);
    let manual = long("manual").help("Print the manual page").req_flag(Command::Manual);
    let version = short('V').long("version").help("Print the version").req_flag(Command::Version);
    construct!([solve, check, translate, filter, completions, manual, version])
        .to_options()
        .usage("Usage: transpre [solve | check | translate] [OPTIONS] [FILE]")
        .descr("Add the transitivity of equalities, orders and acyclic arcs to a SAT problem")
        .header(
            "A comment such as `c e_1,2 7` above the clauses says that variable 7 means \
             \"element 1 equals element 2\". With `c relation total-order before` there too, \
             `c before_a,b 8` says that variable 8 means \"a comes before b\". For example:\n\n cat f.cnf | transpre | kissat",
        )
        .footer("An error exits 1, and ends the output with a line that no solver accepts.")
}

/// Finds the argument of `-o` without parsing the other arguments, which may be invalid.
pub fn output_path(mut words: impl Iterator<Item = OsString>) -> Option<PathBuf> {
    while let Some(word) = words.next().filter(|word| word != "--") {
        let text = word.to_string_lossy();
        let short = || text.strip_prefix('-')?.trim_start_matches(['n', 'q']).strip_prefix('o');
        match text.strip_prefix("--output").or_else(short) {
            Some("") => return words.next().map(PathBuf::from),
            Some(glued) => return Some(glued.strip_prefix('=').unwrap_or(glued).into()),
            None => {}
        }
    }
    None
}

fn filter() -> impl Parser<FilterArgs> {
    let dry_run =
        short('n').long("dry-run").help("Validate and count, but write no formula").switch();
    let compare = long("compare")
        .help("Print a table of every method's size instead of the formula")
        .switch();
    let map =
        path(long("map").help("Write annotations for all relational variables, the new ones too"));
    let dot = path(long("dot").help("Write the graph for Graphviz, with fill edges dashed"));
    let proof = path(long("proof").help("Write a DRAT proof that derives the output from the input; append the solver's proof to it"));
    let file = input(
        "FILE",
        "Annotated CNF or WCNF, or SMT-LIB, plain or compressed; `-` or none reads stdin",
    );
    construct!(FilterArgs { output(), dry_run, compare, map, dot, proof, options(), reporting(), file })
}

fn solve() -> impl Parser<SolveArgs> {
    let output = path(short('o').long("output").help("Write the answer to FILE"));
    let proof = path(
        long("proof").help("Write a DRAT proof against the input, or if it has annotations, against the output of `transpre --method sparse`"),
    );
    let core = path(
        long("core").help("If there is no model, write a small unsatisfiable part of the input"),
    );
    let classes = long("classes")
        .help("Print the model's equivalence classes and orders as `c` lines")
        .switch();
    let options = solve_options();
    let file = input(
        "FILE",
        "Annotated CNF or WCNF, or SMT-LIB, plain or compressed; `-` or none reads stdin",
    );
    construct!(SolveArgs { output, proof, core, classes, options, reporting(), file })
}

fn check() -> impl Parser<CheckArgs> {
    let file = positional("FILE")
        .help("The filter's input")
        .complete_shell(ShellComp::File { mask: None });
    let answer = input("ANSWER", "The solver's output; `-` or none reads stdin");
    construct!(CheckArgs { options(), quiet(), file, answer })
}

fn translate() -> impl Parser<TranslateArgs> {
    let file = input("FILE", "SMT-LIB in the logic QF_UF; `-` or none reads stdin");
    let relaxed = long("relaxed").help("Accept a script that has no `check-sat`").switch();
    construct!(TranslateArgs { relaxed, output(), quiet(), file })
}

fn output() -> impl Parser<Option<PathBuf>> {
    let help =
        "Write to FILE, which appears only when it is complete; .gz, .xz, .bz2 and .zst compress";
    path(short('o').long("output").help(help))
}

fn options() -> impl Parser<Options> {
    use Method::{Auto, Bitvector, Dense, Direct, Sparse};
    let default = Options::default();
    let relations = (long("relation"))
        .help("Say what NAME means in annotations: equality, total-order, partial-order, weak-order, preorder, acyclic or none; may be repeated")
        .argument::<String>("KIND:NAME")
        .parse(|text| {
            let relation = text.split_once(':').map(|(kind, name)| (Kind::named(kind), name));
            match relation {
                Some((Some(kind), name)) => Ok((name.to_owned(), kind)),
                _ => Err(format!("expected KIND:NAME, where KIND is one of {}", Kind::names())),
            }
        })
        .many();
    let format =
        long("format").help("cnf or wcnf, if neither the content nor the file name shows which");
    let format =
        choice(format, "FORMAT", &[("cnf", Format::Cnf), ("wcnf", Format::Wcnf)]).optional();
    let method = long("method")
        .help("auto (the default), sparse, dense, bitvector, or direct (equality only)");
    let methods = &[
        ("auto", Auto),
        ("sparse", Sparse),
        ("dense", Dense),
        ("direct", Direct),
        ("bitvector", Bitvector),
    ];
    let method = choice(method, "METHOD", methods).fallback(default.method);
    let order = long("order").help("best (the default), min-degree (the paper's) or min-fill");
    let orders =
        &[("best", Order::Best), ("min-degree", Order::MinDegree), ("min-fill", Order::MinFill)];
    let order = choice(order, "ORDER", orders).fallback(default.order);
    let effort =
        long("effort").help("How long `best` and --presolve search: normal (the default) or high");
    let effort = choice(effort, "EFFORT", &[("normal", Effort::Normal), ("high", Effort::High)])
        .fallback(default.effort);
    let max_clauses =
        count(long("max-clauses").help("Add at most N clauses; the default is 50,000,000"))
            .fallback(default.max_clauses);
    let relaxed = long("relaxed")
        .help(
            "Accept a wrong or missing `p` line, late annotations, and SMT-LIB without `check-sat`",
        )
        .switch();
    let reduce = long("reduce")
        .help("Add only clauses that can matter; a model then needs `transpre check`")
        .switch();
    let infer = long("infer").help("Replace the file's own transitivity clauses with fewer; a model then needs `transpre check`").switch();
    let presolve = long("presolve")
        .help("Find a triple loop and search briefly, then write the answer or the formula; keeps the verdict, and every model is real")
        .switch();
    let others = construct!(method, order, effort, max_clauses, relaxed);
    let frozen = long("freeze")
        .help("Keep the models of these variables, such as 1-40,77, for cubes, assumptions or counts; may be repeated")
        .argument::<String>("LIST")
        .parse(|list| list.split(',').map(variable_range).collect::<Result<Vec<_>, _>>())
        .many()
        .map(|lists| lists.concat());
    let analyses = construct!(reduce, infer, presolve, frozen);
    construct!(relations, format, others, analyses).map(|(relations, format, others, analyses)| {
        let mut options = Options::default();
        (options.relations, options.format) = (relations, format);
        (options.method, options.order, options.effort, options.max_clauses, options.relaxed) =
            others;
        (options.reduce, options.infer, options.presolve, options.frozen) = analyses;
        options
    })
}

/// One item of a list such as `1-40,77`.
fn variable_range(item: &str) -> Result<RangeInclusive<u32>, String> {
    let (first, last) = item.split_once('-').unwrap_or((item, item));
    let variable = |word: &str| {
        let word = word.trim();
        let is_number = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
        // A number that is too large is past every variable.
        is_number.then(|| word.parse().unwrap_or(u32::MAX)).filter(|&number| number > 0)
    };
    match (variable(first), variable(last)) {
        (Some(first), Some(last)) if first <= last => Ok(first..=last),
        _ => Err(format!(
            "expected variables from 1 on and rising ranges, such as 1-40,77, but found {item:?}"
        )),
    }
}

fn solve_options() -> impl Parser<SolveOptions> {
    use BddStrategy::{Full, Implicants, Support};
    let default = SolveOptions::default();
    let solver = (long("solver")
        .help("Run an outside solver, such as 'kissat --sat', if it is installed; {} in it stands for a temporary file"))
    .argument::<String>("COMMAND")
    .parse(|command| match crate::platform::words(&command) {
        Some(words) if !words.is_empty() => Ok(words.into_iter().map(OsString::from).collect()),
        _ => Err("expected a program and its arguments, with every quote closed"),
    })
    .fallback(Vec::new());
    let engine = long("engine").help("The embedded solver: cdcl (the default) or bdd");
    let engine = choice(engine, "ENGINE", &[("cdcl", Engine::Cdcl), ("bdd", Engine::Bdd)])
        .fallback(default.engine);
    let strategy = long("bdd-strategy").help("For bdd: support (the default), full or implicants");
    let strategies = &[("support", Support), ("full", Full), ("implicants", Implicants)];
    let strategy = choice(strategy, "NAME", strategies).fallback(default.bdd_strategy);
    let node_limit =
        count(long("node-limit").help("For bdd: give up at N nodes; the default is 40,000,000"))
            .guard(
                |nodes| (1..=2_000_000_000).contains(nodes),
                "the node limit must be from 1 to 2,000,000,000",
            )
            .map(|nodes| nodes as u32)
            .fallback(default.node_limit);
    let time_limit = (long("time-limit")
        .help("Give up after this much wall-clock time")
        .argument::<String>("SECONDS"))
    .parse(|text| {
        text.parse()
            .ok()
            .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
            .ok_or("expected seconds, such as 10 or 0.5")
    })
    .optional();
    construct!(solver, engine, strategy, node_limit, time_limit, options()).map(|given| {
        let mut options = SolveOptions::default();
        let (solver, engine, strategy, node_limit, time_limit, encoding) = given;
        (options.solver, options.engine, options.bdd_strategy) = (solver, engine, strategy);
        (options.node_limit, options.time_limit, options.encoding) =
            (node_limit, time_limit, encoding);
        options
    })
}

fn reporting() -> impl Parser<Reporting> {
    let stats = long("stats").help("Print the counts as `c` lines on stderr").switch();
    let json = long("json").help("Print the counts as one JSON object on stderr").switch();
    construct!(Reporting { stats, json, quiet() })
}

fn quiet() -> impl Parser<bool> {
    short('q').long("quiet").help("Print no warnings and no progress").switch()
}

fn input(name: &'static str, help: &'static str) -> impl Parser<PathBuf> {
    positional(name).help(help).complete_shell(ShellComp::File { mask: None }).fallback("-".into())
}

fn path(flag: NamedArg) -> impl Parser<Option<PathBuf>> {
    flag.argument("FILE").complete_shell(ShellComp::File { mask: None }).optional()
}

/// A number, whose digits may be grouped as the help groups them.
fn count(flag: NamedArg) -> impl Parser<u64> {
    flag.argument::<String>("N")
        .parse(|text| text.replace([',', '_'], "").parse().map_err(|_| "expected a whole number"))
}

fn choice<T: Copy>(
    flag: NamedArg,
    name: &'static str,
    choices: &'static [(&'static str, T)],
) -> impl Parser<T> {
    let names = || choices.iter().map(|choice| choice.0);
    flag.argument::<String>(name)
        .complete(move |typed| {
            names().filter(|name| name.starts_with(typed)).map(|name| (name, None)).collect()
        })
        .parse(move |text| match choices.iter().find(|choice| choice.0 == text) {
            Some(choice) => Ok(choice.1),
            None => Err(format!("expected one of {}", names().collect::<Vec<_>>().join(", "))),
        })
}

#[test]
fn the_definition_keeps_the_rules_of_bpaf() {
    parser().check_invariants(false);
}
