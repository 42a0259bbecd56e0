//! Small graphs with every demand on every edge, crossed with the flags.
//!
//! A wrong verdict needs a problem in which transitivity alone stands in the way of a model, and
//! random problems are seldom like that. So the quick test takes all of those, and samples the rest.

use fastrand::Rng;

use super::trial::{DEMANDS, Demand, METHODS, Trial};
use super::{Case, KINDS};
use crate::base::options::Thresholds;
use crate::{Kind, Method, Options, SolveOptions, Verdict};

/// Edge `k` has the variable `k + 1`.
const GRAPHS: [&[(usize, usize)]; 7] = [
    &[(0, 1), (1, 0), (1, 1)],
    &[(0, 1), (1, 2), (2, 0)],
    &[(0, 1), (1, 2), (0, 2)],
    &[(0, 2), (0, 1), (1, 2), (2, 0)],
    &[(0, 1), (1, 2), (2, 3), (3, 0)],
    &[(0, 1), (1, 2), (2, 3), (0, 3)],
    &[(0, 2), (0, 1), (1, 2), (2, 3), (3, 0)],
];

fn graph(kind: Kind, edges: &[(usize, usize)]) -> Case {
    let annotations = edges.iter().zip(1..).map(|(&(a, b), var)| (a, b, var)).collect();
    let elements = edges.iter().map(|&(a, b)| a.max(b) + 1).max().unwrap();
    Case { kind, elements, variables: edges.len() as i32, annotations, ..Case::default() }
}

fn casts(edges: usize) -> impl Iterator<Item = Vec<Demand>> {
    (0..1 << (3 * edges))
        .map(move |cast| (0..edges).map(|at| DEMANDS[cast >> (3 * at) & 7]).collect())
}

/// Every mix of flags, and whether the problem is WCNF.
fn mixes() -> Vec<(Options, bool)> {
    let encodings =
        METHODS.map(|method| (method, None)).into_iter().chain([(Method::Bitvector, Some(0))]);
    let mixes = encodings.flat_map(|(method, forced_degree)| {
        (0..8).map(move |bits| {
            let (reduce, infer) = (bits & 1 != 0, bits & 2 != 0);
            let thresholds = Thresholds::forced(forced_degree);
            (Options { method, thresholds, reduce, infer, ..Options::default() }, bits & 4 != 0)
        })
    });
    // With these budgets the search ends at once, after a few decisions, or not at all.
    let presolving = [Some(0), Some(2), None].into_iter().flat_map(|forced_degree| {
        let thresholds = Thresholds::forced(forced_degree);
        [Method::Auto, Method::Dense, Method::Bitvector].into_iter().flat_map(move |method| {
            let options = Options { method, thresholds, presolve: true, ..Options::default() };
            [(options.clone(), false), (options, true)]
        })
    });
    mixes.chain(presolving).collect()
}

/// Whether the demands leave no world, though they would if any one forced edge were free.
fn is_critical(demands: &[Demand], worlds: &[Vec<i32>]) -> bool {
    let forced = (1..).zip(demands).filter_map(|(var, demand)| match demand {
        Demand::Unit(value) | Demand::Hidden(value) => Some(if *value { var } else { -var }),
        _ => None,
    });
    let fits = |spared: i32| {
        worlds.iter().any(|world| forced.clone().all(|lit| lit == spared || world.contains(&lit)))
    };
    !fits(0) && forced.clone().all(fits)
}

/// Runs the trials that `is_chosen` takes, given whether each is critical and its flags.
fn cross(kind: Kind, mut is_chosen: impl FnMut(bool, &Options) -> bool) -> usize {
    let (mixes, mut count) = (mixes(), 0);
    for edges in GRAPHS {
        let graph = graph(kind, edges);
        let worlds: Vec<_> = graph.worlds().into_iter().collect();
        let respects =
            |lits: &[i32]| worlds.iter().any(|world| world.iter().all(|lit| lits.contains(lit)));
        for demands in casts(edges.len()) {
            let is_critical = is_critical(&demands, &worlds);
            let mut known = [None, None];
            for (options, is_weighted) in
                mixes.iter().filter(|(options, _)| is_chosen(is_critical, options))
            {
                let (case, least_cost) =
                    known[usize::from(*is_weighted)].get_or_insert_with(|| {
                        let mut case = graph.clone();
                        case.cast(&demands, *is_weighted);
                        let least =
                            worlds.iter().filter_map(|world| Some(case.cheapest(world)?.0)).min();
                        (case, least)
                    });
                Trial { case, least_cost: *least_cost, respects: &respects }.run(options, true);
                count += 1;
            }
        }
    }
    count
}

#[test]
fn small_graphs_get_the_right_answer_under_a_sample_of_the_flags() {
    let mut rng = Rng::with_seed(0);
    for kind in KINDS {
        let count = cross(kind, |is_critical, options| {
            let odds = if is_critical && (options.reduce || options.presolve) { 12 } else { 600 };
            rng.u32(..if options.infer { 20 * odds } else { odds }) == 0
        });
        assert!(count > 2000, "{kind} {count}");
    }
}

#[test]
#[ignore = "eighteen million trials; run it with --release"]
fn small_graphs_get_the_right_answer_under_all_flags() {
    std::thread::scope(|scope| _ = KINDS.map(|kind| scope.spawn(move || cross(kind, |_, _| true))));
}

/// Only a large clique has fewer clauses as bit-vectors, so that `auto` can fall back on them.
#[test]
fn small_graphs_get_the_right_answer_beside_a_clique_past_the_limit() {
    let (edges, rng) = (GRAPHS[6], &mut Rng::with_seed(0));
    let mut coded = 0;
    for (kind, size, max_clauses, odds) in
        [(Kind::Equality, 30, 11_000, 3), (Kind::TotalOrder, 64, 80_000, 100)]
    {
        let small = graph(kind, edges);
        let worlds: Vec<_> = small.worlds().into_iter().collect();
        let clique = (4..4 + size).flat_map(|a| (4..a).map(move |b| (a, b)));
        let whole = graph(kind, &edges.iter().copied().chain(clique).collect::<Vec<_>>());
        let is_plain =
            |cast: &Vec<Demand>| cast.iter().all(|demand| !matches!(demand, Demand::Needed(_)));
        let casts = casts(edges.len()).filter(|cast| is_plain(cast) && is_critical(cast, &worlds));
        for mut demands in casts.filter(|_| rng.u32(..odds) == 0) {
            let mut case = whole.clone();
            demands.resize(whole.annotations.len(), Demand::NeededBothWays);
            case.cast(&demands, false);
            let options = Options { reduce: true, max_clauses, ..Options::default() };
            let mut output = Vec::new();
            let stats = crate::filter(case.text().as_bytes(), &mut output, &options).unwrap();
            coded += usize::from(stats.method == Method::Bitvector);
            let output = crate::Problem::read(&output[..], &options, &()).unwrap();
            let verdict = output.solve(&SolveOptions::default(), &()).unwrap().0;
            assert!(matches!(verdict, Verdict::Unsatisfiable), "{kind} {:?}", &demands[..5]);
        }
    }
    assert!(coded > 50, "{coded}");
}
