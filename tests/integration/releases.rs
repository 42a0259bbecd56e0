//! What earlier releases promised still holds: their files, flags, output, JSON keys and public API.
//!
//! `fixtures/release-N/transcript` is what that release printed. It is never regenerated.

use std::error::Error as _;
use std::fmt::Debug;
use std::time::Duration;
use std::{fs, io};

use crate::common::fixture;
use transpre::{
    BddStrategy, Budget, Core, Effort, Encoding, Engine, Error, ErrorKind, Filter, Format, Kind,
    Lit, Method, Model, Monitor, Options, Order, Presolved, Problem, REJECTED, Relation,
    RelationId, RelationStats, Size, SolveOptions, Solver, Stats, Status, Verdict,
};

/// The commands whose output has changed as the changelog says, with what they print now.
#[cfg(all(unix, feature = "bdd"))]
const CHANGED: [(&str, &str); 3] = [
    ("transpre --reduce release-2/clasp.cnf", "p cnf 3 5\n1 0\n-2 0\n3 0\n1 0\n-1 0\n"),
    (
        "transpre --presolve --json release-6/remarks.cnf",
        "c ind 3 8 0\np cnf 8 12\n1 0\n2 0\n4 0\n6 0\n7 0\n8 -8 0\n\
         -1 -3 -2 0\n1 3 2 0\n-4 -5 0\n-6 -8 7 0\n-6 8 -7 0\n6 -8 -7 0\n",
    ),
    (
        "transpre --reduce --freeze 1-2,6 release-6/remarks.cnf",
        "c ind 3 8 0\np cnf 8 8\n1 0\n2 0\n4 0\n6 0\n7 0\n8 -8 0\n-3 0\n8 0\n",
    ),
];

/// Each record is `$ COMMAND`, then the exit code, a checksum of stdout, and the JSON if there was any.
#[cfg(all(unix, feature = "bdd"))]
#[test]
fn commands_give_what_they_gave() {
    use crate::common::{TRANSPRE, run};

    let read =
        |release| fs::read_to_string(fixture(&format!("release-{release}/transcript"))).unwrap();
    let transcript = (1..=6).map(read).collect::<String>();
    let lines: Vec<&str> = transcript.lines().collect();
    assert!(lines.len() > 400);
    for [command, code, checksum, json] in lines.as_chunks().0 {
        let script = format!("cd \"$1\"; transpre() {{ \"$0\" \"$@\"; }}; {}", &command[2..]);
        let ran = run("sh", &["-c", &script, TRANSPRE, &fixture("")], "");
        assert_eq!(ran.code, code.parse().ok(), "{command}: {}", ran.err);
        if let Some((_, output)) = CHANGED.iter().find(|(changed, _)| *changed == &command[2..]) {
            assert_eq!(ran.out, *output);
            continue;
        }
        let old: serde_json::Value = serde_json::from_str(json).unwrap();
        // `--infer` promised the verdict and the keys, but not which of the possible clauses it writes.
        if command.rsplit('|').next().is_some_and(|last| last.contains("--infer")) {
            assert!(old.as_object().unwrap().keys().all(|key| ran.json().get(key).is_some()));
            // All of these are about a formula that has no model.
            let is_filtered = ran.out.contains("p cnf");
            let answer = if is_filtered { run(TRANSPRE, &["solve"], &ran.out) } else { ran };
            assert_eq!(answer.out, "s UNSATISFIABLE\n", "{command}");
            continue;
        }
        assert_eq!(run("cksum", &[], &ran.bytes).out.trim(), *checksum, "{command}: {}", ran.out);
        for (key, value) in old.as_object().unwrap() {
            // Time, and the counts of a search, may differ.
            let new = &ran.json()[key];
            assert!(
                new == value || value.is_null() && new.is_number(),
                "{command}: {key} is {new}"
            );
        }
    }
}

struct Everything;

impl Monitor for Everything {
    fn warning(&self, _: Option<u64>, _: &str) {}

    fn progress(&self, _: std::fmt::Arguments<'_>) {}

    fn should_stop(&self) -> bool {
        false
    }
}

fn plain<T: Clone + Debug + Send + Sync + std::panic::UnwindSafe>(value: T) -> T {
    value
}

#[test]
fn the_library_has_all_of_the_first_release() -> Result<(), Error> {
    let input = fs::read(fixture("pentagon.cnf"))?;
    let mut options: Options = plain(Options::default());
    (options.method, options.order, options.effort) =
        (Method::Sparse, Order::MinFill, Effort::High);
    (options.max_clauses, options.relaxed, options.reduce, options.infer) = (9, true, false, false);

    let (mut output, mut again, mut map, mut dot) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let stats: Stats = plain(transpre::filter(&input[..], &mut output, &options)?);
    let Stats { method, elements, relational_variables, added, details, .. } = stats;
    assert_eq!((method, elements, relational_variables, details), (Method::Sparse, 5, 5, vec![]));
    let counts =
        [stats.input_variables, stats.input_clauses, stats.output_variables, stats.output_clauses];
    let Size { edges, cycles, fill_variables, auxiliary_variables, clauses, lower_bound, .. } =
        added;
    assert_eq!(
        (counts, [edges, cycles, fill_variables, auxiliary_variables, clauses]),
        ([5, 4, 7, 13], [7, 3, 2, 0, 9])
    );
    assert!(!lower_bound && added.variables() == 2);

    let filter: Filter<'_> = Filter::open(&input[..], &options, &Everything)?;
    filter.write_map(&mut map).and_then(|()| filter.write_dot(&mut dot))?;
    filter.write(&mut again)?;
    assert!(again == output && map.starts_with(b"c e_a,b 1\n") && dot.starts_with(b"graph {"));
    assert_eq!(Filter::open(&input[..], &options, &())?.validate()?.added, added);
    let sizes: Vec<(Method, Size)> = transpre::compare(&input[..], &options, &())?;
    let methods: Vec<String> = sizes.iter().map(|it| it.0.to_string()).collect();
    assert_eq!(methods, ["direct", "dense", "sparse", "bitvector"]);

    let lit: Lit = plain(Lit::from_dimacs(1).unwrap());
    let mut relation: Relation = plain(Relation::new());
    relation.relate(1, "1", !lit);
    let (encoding, mut emitted) = (Encoding::new(&relation, 1, &options)?, Vec::new());
    encoding.emit(|clause: &[Lit]| -> io::Result<()> {
        emitted.extend(clause.iter().map(|it| it.to_dimacs()));
        Ok(())
    })?;
    assert_eq!(
        (emitted, encoding.method(), encoding.size().clauses),
        (vec![-1], Method::Sparse, 1)
    );
    #[cfg(feature = "dimacs")]
    Problem::from_instance(&dimacs::parse_dimacs("p cnf 1 1\n1 0\n").unwrap(), relation)?;

    let problem: Problem = plain(Problem::read(&input[..], &options, &())?);
    assert_eq!(problem.encode(&options)?.size(), added);
    let mut solving: SolveOptions = plain(SolveOptions::default());
    (solving.encoding, solving.solver, solving.engine) =
        (options.clone(), Vec::new(), Engine::Cdcl);
    (solving.bdd_strategy, solving.node_limit) = (BddStrategy::Implicants, 1u32);
    solving.time_limit = Some(Duration::from_secs(600));
    let solved: [(Verdict, Stats); 2] =
        [problem.solve(&solving, &())?, problem.solve_with_proof(&solving, io::sink(), &())?];
    for verdict in solved.map(|it| it.0).into_iter().chain([problem.check(
        &b"SAT\n1 2 3 -4 -5 0"[..],
        &options,
        &(),
    )?]) {
        let model: Model = match plain(verdict) {
            Verdict::Satisfiable(model) => model,
            Verdict::Unsatisfiable => panic!("there is a model"),
            Verdict::Unknown(reason) => panic!("{reason}"),
        };
        let classes: &[Vec<String>] = model.classes();
        assert_eq!((model.value(lit), model.literals().count(), classes.len()), (Some(true), 5, 2));
    }

    let error: Error =
        transpre::filter(&b"p cnf 1 1\n2 0\n"[..], &mut output, &Options::default()).unwrap_err();
    assert!(output.ends_with(REJECTED.as_bytes()) && error.source().is_none());
    assert_eq!((error.kind(), error.line()), (ErrorKind::Input, Some(2)));
    assert!(error.to_string().ends_with(error.message()) && error.hint().contains("--relaxed"));
    let _kinds = [ErrorKind::Limit, ErrorKind::Output, ErrorKind::Usage, ErrorKind::Answer];
    Ok(())
}

#[test]
fn the_library_has_all_of_the_second_release() -> Result<(), Error> {
    let mut options = Options::default();
    options.relations = vec![("e".to_string(), None), ("less".into(), Some(Kind::Acyclic))];
    options.format = Some(plain(Format::Cnf));
    let input = fs::read(fixture("release-2/relations.cnf"))?;
    let stats = transpre::filter(&input[..], io::sink(), &options)?;
    let kinds: Vec<Kind> = stats.relations.iter().map(|it| plain(it.kind)).collect();
    assert_eq!(kinds, [Kind::Acyclic, Kind::Equality, Kind::TotalOrder]);
    let RelationStats { name, method, elements, relational_variables, added, .. } =
        plain(stats.relations[2].clone());
    assert_eq!((&name[..], method), ("before", Method::Sparse));
    assert_eq!([elements, relational_variables, added.clauses], [3, 3, 2]);

    let (lit, mut less) =
        (Lit::from_dimacs(1).unwrap(), Relation::named("less", Kind::PartialOrder));
    less.relate("b", "a", lit);
    let (problem, mut text) = (Problem::new(1, [[lit]], [less])?, Vec::new());
    problem.write(&mut text)?;
    let problem = Problem::read(&text[..], &Options::default(), &())?;
    let (Verdict::Satisfiable(model), _) = problem.solve(&SolveOptions::default(), &())? else {
        panic!("there is a model")
    };
    let found: Vec<(&str, Kind, &[Vec<String>])> = model.relations().collect();
    assert_eq!(found, [("less", Kind::PartialOrder, &[vec!["b".into(), "a".into()]][..])]);

    (options.relations, options.format) = (Vec::new(), Some(Format::Wcnf));
    let problem = Problem::read(&fs::read(fixture("release-2/marked.wcnf"))?[..], &options, &())?;
    let answer = &b"o 2\ns OPTIMUM FOUND\nv 010\n"[..];
    let Verdict::Satisfiable(model) = problem.check(answer, &options, &())? else {
        panic!("there is a model")
    };
    assert_eq!((model.cost(), model.is_said_optimal()), (Some(2u128), true));
    Ok(())
}

struct Improvements(std::sync::Mutex<Vec<u128>>);

impl Monitor for Improvements {
    fn improved(&self, cost: u128) {
        self.0.lock().unwrap().push(cost);
    }
}

#[test]
fn the_library_has_all_of_the_third_release() -> Result<(), Error> {
    let [ab, bc, ca] = [1, 2, 3].map(|variable| Lit::from_dimacs(variable).unwrap());
    let (mut solver, mut budget): (Solver, Budget) = (Solver::default(), plain(Budget::default()));
    (budget.time, budget.conflicts) = (Some(Duration::from_secs(600)), Some(1000u64));
    let kind: Option<Option<Kind>> = Kind::named("total-order");
    let relation = Relation::named("before", kind.flatten().unwrap());
    assert_eq!(relation.pair_in("before(a,b)")?, Some((["a".into(), "b".into()], true)));
    let before: RelationId = plain(solver.add_relation(relation)?);
    for (a, b, lit) in [("a", "b", ab), ("b", "c", bc), ("c", "a", ca)] {
        solver.relate(before, a, b, lit)?;
    }
    solver.add_clause(&[ab])?;
    solver.prefer(&[bc])?;
    assert_eq!(solver.propagate(&[bc])?.map(|implied| implied.contains(&!ca)), Some(true));
    assert_eq!(plain(solver.solve(&[bc], budget, &())?), Status::Satisfiable);
    assert_eq!(solver.order(before), Some(vec!["a".into(), "b".into(), "c".into()]));
    assert_eq!((solver.classes(before), solver.value(ca)), (None, Some(false)));
    assert_eq!(solver.model().map(|model| model.len()), Some(3));
    assert_eq!(solver.solve(&[bc, ca], budget, &())?, Status::Unsatisfiable);
    assert_eq!(solver.core().map(<[Lit]>::len), Some(2));

    let monitor = Improvements(Vec::new().into());
    assert_ne!(solver.minimize([(3u64, [bc]), (2, [ca])], budget, &monitor)?, Status::Unknown);
    assert_eq!((solver.costs(), monitor.0.lock().unwrap().pop()), (Some(2..=2u128), Some(2)));
    assert_eq!((solver.variables(), solver.clauses()), (3u32, 1u64));
    assert!(solver.counts().iter().any(|&(name, _): &(&str, u64)| name == "conflicts"));
    assert_eq!(Solver::MAX_VARIABLE, 100_000_000u32);

    let read = |name| Problem::read(&fs::read(fixture(name))?[..], &Options::default(), &());
    let core: Core = read("deadlock.cnf")?.core(Some(Duration::from_secs(600)), &())?.unwrap();
    assert_eq!((core.is_minimal(), core.clauses(), core.pairs()), (true, 2u64, 3u64));
    assert!(core.summary().is_some_and(|summary| summary.starts_with("cycle")));
    core.write(io::sink())?;
    let (Verdict::Satisfiable(model), _) =
        read("teams.wcnf")?.solve(&SolveOptions::default(), &())?
    else {
        panic!("there is a model")
    };
    assert_eq!((model.cost(), model.lower_bound()), (Some(3), Some(3)));
    Ok(())
}

struct Learner(std::sync::atomic::AtomicUsize);

impl Monitor for Learner {
    fn learned(&self, clause: &[Lit]) {
        self.0.fetch_max(clause.len(), std::sync::atomic::Ordering::Relaxed);
    }
}

#[test]
fn the_library_has_all_of_the_fourth_release() -> Result<(), Error> {
    fn shared<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>(value: T) -> T {
        value
    }
    let [a, b, c] = [1, 2, 3].map(|variable| Lit::from_dimacs(variable).unwrap());
    let (mut solver, mut budget) = (shared(Solver::new()), Budget::default());
    solver.add_clause(&[a, b, c])?;
    solver.prefer_always(&[!a, !b, !c])?;
    budget.propagations = Some(1000u64);
    assert_eq!(solver.solve(&[b], budget, &())?, Status::Satisfiable);
    assert!(solver.model().unwrap().eq([!a, b, !c]));

    let mut last: Option<(u128, Vec<Lit>)> = None;
    let on_model = |cost: u128, model: &[Lit]| last = Some((cost, model.to_vec()));
    solver.minimize_assuming(
        [(3, [!a]), (5, [!b]), (9, [!c])],
        &[!a],
        Budget::default(),
        on_model,
        &(),
    )?;
    assert_eq!(last, Some((5, vec![!a, b, !c])));

    let learner = Learner(0.into());
    solver.report_learned(2usize);
    for clause in [[a, b], [a, !b], [!a, b], [!a, !b]] {
        solver.add_clause(&clause)?;
    }
    assert_eq!(solver.solve(&[], Budget::default(), &learner)?, Status::Unsatisfiable);
    assert!((1..=2).contains(&learner.0.into_inner()));

    let read = |name| Problem::read(&fs::read(fixture(name))?[..], &Options::default(), &());
    let (mut cost, mut cores) = (None, 0);
    read("teams.wcnf")?.solve_anytime(
        &SolveOptions::default(),
        |model: Model| cost = model.cost(),
        &(),
    )?;
    let deadlock = read("deadlock.cnf")?;
    deadlock.check_is_dimacs("a core")?;
    let core: Option<Core> = deadlock.core_anytime(None, |_: Core| cores += 1, &())?;
    assert!(cost == Some(3) && cores > 0 && core.is_some());
    assert!(Kind::names().contains("acyclic"));
    Ok(())
}

#[test]
fn the_library_has_all_of_the_fifth_release() -> Result<(), Error> {
    let [ab, ba] = [1, 2].map(|variable| Lit::from_dimacs(variable).unwrap());
    for kind in [Kind::WeakOrder, Kind::Preorder] {
        let mut solver = Solver::new();
        let rank = solver.add_relation(Relation::named("rank", kind))?;
        solver.relate(rank, "a", "b", ab)?;
        solver.relate(rank, "b", "a", ba)?;
        solver.solve(&[ab, ba], Budget::default(), &())?;
        let positions: [Option<usize>; 2] = ["a", "b"].map(|name| solver.position(rank, name));
        assert!(kind.is_reflexive() && positions == [Some(0); 2]);
    }
    let _: ErrorKind = ErrorKind::Memory;
    Ok(())
}

#[test]
fn the_library_has_all_of_the_sixth_release() -> Result<(), Error> {
    let (input, mut options) = (fs::read(fixture("square.cnf"))?, Options::default());
    (options.presolve, options.frozen) = (true, vec![1..=2u32]);
    let mut proof = Vec::new();
    let filter = Filter::open_with_proof(&input[..], &options, &mut proof, &())?;
    assert!(!filter.needs_check() && filter.size().clauses <= 6);
    let presolved: Option<Presolved> = plain(filter.write(io::sink())?.presolved);
    assert!(presolved == Some(Presolved::Unsatisfiable) && !proof.is_empty());
    let _ = [Presolved::Unchanged, Presolved::Satisfiable, Presolved::Reduced, Presolved::Kept];
    Ok(())
}
