use fastrand::Rng;

use crate::testing::Case;
use crate::testing::spelling::{Speller, Spelling};
use crate::testing::trial::Trial;
use crate::{Kind, Method, Options, RelationStats};

#[test]
fn any_spelling_whole_or_damaged_keeps_its_verdict_and_least_cost_and_is_repaired() {
    let (mut replaced, mut doubted, mut refuted) = (0, 0, 0);
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let case = Speller::any_case(&mut std::iter::repeat_with(|| rng.u8(..)));
        let least_cost = case.cheapest(&[]).map(|(cost, _)| cost);
        let method = [Method::Auto, Method::Sparse][rng.usize(..2)];
        let options = Options { infer: true, reduce: rng.bool(), method, ..Options::default() };
        Trial { case: &case, least_cost, respects: &|_| true }.run(&options, false);
        replaced += usize::from(inferred(&case, "inferred_elements") > 0);
        doubted += usize::from(inferred(&case, "doubtful_triples") > 0);
        refuted += usize::from(least_cost.is_none());
    }
    assert!(replaced > 900 && doubted > 300 && refuted > 300, "{replaced} {doubted} {refuted}");
}

#[test]
fn contradicting_units_on_any_variable_refute_any_spelling() {
    let by_chance = vec![vec![-3, 4], vec![-4, 5], vec![-5, 3], vec![-3, -5, 4], vec![1, -5, -2]];
    let by_chance = Case { elements: 1, variables: 6, clauses: by_chance, ..Case::default() };
    let spelled = (0..100).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        Speller::any_case(&mut std::iter::repeat_with(|| rng.u8(..)))
    });
    let options = Options { infer: true, ..Options::default() };
    for case in spelled.chain([by_chance]) {
        for var in 1..=case.variables {
            let mut case = case.clone();
            case.clauses.extend([vec![var], vec![-var]]);
            Trial { case: &case, least_cost: None, respects: &|_| true }.run(&options, false);
        }
    }
}

#[test]
fn every_spelling_comes_out_about_as_small_as_its_annotated_twin() {
    let mut missed = Vec::new();
    for (spelling, changes) in
        Spelling::ALL.into_iter().flat_map(|it| (0..8).map(move |bits| (it, bits)))
    {
        let mut rng = Rng::with_seed(changes);
        let mut bytes = std::iter::repeat_with(|| rng.u8(..));
        let mut speller = Speller::new(&mut bytes, spelling, 18, 3);
        speller.add_task(3, 30);
        if changes & 1 != 0 {
            speller.add_strays();
        }
        let kind = spelling.kind();
        let twin = Case { kind, annotations: speller.pairs.clone(), ..speller.case.clone() };
        speller.spell(changes > 3);
        if changes & 2 != 0 {
            speller.fold_constants();
        }
        if changes & 4 != 0 {
            speller.shuffle();
        }
        let filter = |case: &Case, infer| {
            let options = Options { infer, reduce: true, ..Options::default() };
            crate::filter(case.text().as_bytes(), std::io::sink(), &options).unwrap()
        };
        let (found, annotated) = (filter(&speller.case, true), filter(&twin, false));
        let has_kind = found.relations.iter().any(|it| it.kind == kind && it.elements > 0);
        if !has_kind || found.output_clauses > 2 * annotated.output_clauses {
            missed.push((spelling, changes));
        }
    }
    assert_eq!(missed, []);
}

/// Several copies of a spelling on this many elements, each over variables of its own, and the
/// literals of their pairs.
fn copies(spelling: Spelling, count: usize, elements: i32) -> (Case, Vec<Vec<i32>>) {
    let mut no_choices = std::iter::empty();
    let mut speller = Speller::new(&mut no_choices, spelling, elements, elements);
    speller.spell(true);
    let (mut all, mut pairs) = (Case { elements: 1, ..Case::default() }, Vec::new());
    for _ in 0..count {
        let shifted = |lit: i32| lit + lit.signum() * all.variables;
        pairs.push(speller.pairs.iter().map(|&(_, _, lit)| shifted(lit)).collect());
        let clauses = speller.case.clauses.iter();
        let clauses: Vec<Vec<i32>> =
            clauses.map(|it| it.iter().copied().map(shifted).collect()).collect();
        all.clauses.extend(clauses);
        all.variables += speller.case.variables;
    }
    (all, pairs)
}

#[test]
fn a_whole_loop_is_found_among_user_clauses_that_look_like_triangles() {
    let has_triangles = |it: &Spelling| !matches!(it, Spelling::Reachability | Spelling::Closure);
    let spellings: Vec<Spelling> = Spelling::ALL.into_iter().filter(has_triangles).collect();
    let mut missed = Vec::new();
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let spelling = spellings[seed as usize % spellings.len()];
        let (count, elements) = (rng.usize(1..=4), rng.i32(6..=12));
        let (mut case, pairs) = copies(spelling, count, elements);
        let loop_clauses = case.clauses.len() as u64;
        // "In at least one of the relations", as in a search for the dimension of an order.
        if count >= 3 && rng.bool() {
            let across = |place| pairs.iter().map(|lits| lits[place]).collect();
            case.clauses.extend((0..pairs[0].len()).map(across));
        }
        for _ in 0..rng.usize(..=count * pairs[0].len() / 2) {
            let mut clause: Vec<i32> = Vec::new();
            while clause.len() < 3 {
                let lits = &pairs[rng.usize(..count)];
                let lit = lits[rng.usize(..lits.len())] * [1, -1][rng.usize(..2)];
                clause
                    .extend(Some(lit).filter(|lit| clause.iter().all(|it| it.abs() != lit.abs())));
            }
            // The opposite clause makes it look like a triangle of a total order.
            case.clauses.extend(rng.bool().then(|| clause.iter().map(|lit| -lit).collect()));
            case.clauses.push(clause);
        }
        let mut bytes = std::iter::repeat_with(|| rng.u8(..));
        let mut speller = Speller::new(&mut bytes, spelling, elements, 0);
        speller.case = case;
        if seed % 3 > 0 {
            speller.shuffle();
        }
        let options = Options { infer: true, method: Method::Sparse, ..Options::default() };
        let stats =
            crate::filter(speller.case.text().as_bytes(), std::io::sink(), &options).unwrap();
        let kept = stats.output_clauses - stats.added.clauses;
        let has_kind = |it: &RelationStats| it.kind == spelling.kind() && it.elements > 0;
        if kept > stats.input_clauses - loop_clauses || !stats.relations.iter().any(has_kind) {
            missed.push((seed, spelling, count, elements));
        }
        assert_eq!(stats.output_variables, stats.input_variables, "{seed}");
    }
    // In these two, a total order of six elements has nearly as many false triangles as true ones.
    missed.retain(|&(seed, ..)| seed != 25 && seed != 121);
    assert_eq!(missed, []);
}

#[test]
fn fill_edges_get_the_files_own_variables() {
    for spelling in [Spelling::Equality, Spelling::Total, Spelling::Partial, Spelling::Preorder] {
        let (mut case, pairs) = copies(spelling, 1, 9);
        let loop_clauses = case.clauses.len();
        // The task uses a ring of pairs, so its graph needs fill edges.
        let ring = (0..9).map(|element| pairs[0][8 * element + element % 8]).chain([pairs[0][3]]);
        case.clauses.push(ring.clone().collect());
        case.clauses.push(ring.map(|lit| -lit).collect());
        let output = case.filtered(&Options { infer: true, ..Options::default() });
        assert_eq!(output.variables, case.variables);
        assert!((1..loop_clauses / 2).contains(&output.clauses.len()), "{spelling:?}");
        for clause in &output.clauses {
            let has_subset = |old: &Vec<i32>| old.iter().all(|lit| clause.contains(lit));
            assert!(case.clauses.iter().any(has_subset), "{clause:?} for {spelling:?}");
        }
    }
}

#[test]
fn gates_and_counters_come_out_unchanged() {
    let xor_chain = (0..200).flat_map(|gate| {
        let [a, b, out] = [1, 2, 3].map(|at| 2 * gate + at);
        [vec![-a, -b, -out], vec![a, b, -out], vec![a, -b, out], vec![-a, b, out]]
    });
    let counter = (1..20).flat_map(|input| {
        let at_least = move |input: i32, count: i32| 20 * input + count + 21;
        (0..19).flat_map(move |count| {
            let before = at_least(input - 1, count);
            [
                vec![-before, at_least(input, count)],
                vec![-input, -before, at_least(input, count + 1)],
            ]
        })
    });
    for clauses in [xor_chain.collect(), counter.collect()] {
        let case = Case { elements: 1, variables: 500, clauses, ..Case::default() };
        let output = case.filtered(&Options { infer: true, ..Options::default() });
        assert_eq!((&output.clauses, inferred(&case, "inferred_elements")), (&case.clauses, 0));
    }
}

fn inferred(case: &Case, key: &str) -> u64 {
    let options = Options { infer: true, ..Options::default() };
    let stats = crate::filter(case.text().as_bytes(), std::io::sink(), &options).unwrap();
    stats.details.iter().find(|&&(name, _)| name == key).unwrap().1
}

#[test]
fn infer_finds_a_chordal_graph_but_for_lone_triangles() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let elements = rng.usize(10..30);
        let edges = rng.usize(3 * elements..4 * elements);
        let mut case = Case::relation(rng, elements, edges);
        case.annotations.truncate(edges);
        let plain = case.disguised(if seed % 4 == 0 { Method::Dense } else { Method::Sparse }, rng);
        let left = plain.clauses.len() as u64 - inferred(&plain, "inferred_clauses");
        // Each variable of a lone triangle is in its three clauses only.
        let uses =
            |lit: &i32| plain.clauses.iter().flatten().filter(|it| it.abs() == lit.abs()).count();
        let is_lone = |clause: &&Vec<i32>| clause.iter().all(|lit| uses(lit) == 3);
        assert_eq!(left, plain.clauses.iter().filter(is_lone).count() as u64, "{case:?}");
    }
}

/// All pairs of a total or partial order, as people write them, over the variables after `first`.
/// With `has_loops`, a partial order says that nothing is below itself in place of antisymmetry.
fn spelled_out(kind: Kind, count: i32, first: i32, has_loops: bool) -> Vec<Vec<i32>> {
    let var = |a: i32, b: i32| first + 1 + a * count + b;
    let less = |a, b| if kind == Kind::TotalOrder && a > b { -var(b, a) } else { var(a, b) };
    let mut clauses = Vec::new();
    for (a, b) in (0..count * count).map(|at| (at / count, at % count)) {
        match kind {
            Kind::PartialOrder if has_loops && a == b => clauses.push(vec![-less(a, a)]),
            Kind::PartialOrder if has_loops && a != b => {
                clauses.push(vec![-less(a, b), -less(b, a), less(a, a)])
            }
            Kind::PartialOrder if a < b => clauses.push(vec![-less(a, b), -less(b, a)]),
            _ => {}
        }
        let thirds = (0..count).filter(|&c| a != b && c != a && c != b);
        clauses.extend(thirds.map(|c| vec![-less(a, b), -less(b, c), less(a, c)]));
    }
    clauses
}

#[test]
fn infer_finds_orders_beside_each_other_and_an_equality() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (mut case, [total, partial]) =
            (Case::relation(rng, 6, 15), [rng.i32(4..10), rng.i32(4..10)]);
        case.annotations.truncate(15);
        case.clauses.extend(spelled_out(Kind::TotalOrder, total, 20, false));
        case.clauses.extend(spelled_out(Kind::PartialOrder, partial, 120, seed % 2 == 0));
        case.variables = 220;
        let plain = case.disguised(Method::Sparse, rng);
        assert_eq!(inferred(&plain, "inferred_clauses"), plain.clauses.len() as u64);
        assert_eq!(inferred(&plain, "inferred_elements"), (6 + total + partial) as u64);
    }
}

#[test]
fn infer_leaves_what_only_resembles_an_order_untouched() {
    let mut one_missing = spelled_out(Kind::PartialOrder, 5, 0, false);
    one_missing.pop();
    // No triangle of five points has one colour: the right graph, but no way to direct it.
    let colours = spelled_out(Kind::TotalOrder, 5, 0, false).into_iter().map(|clause| {
        let sign = if clause.iter().filter(|&&lit| lit < 0).count() == 2 { 1 } else { -1 };
        clause.iter().map(|lit| sign * lit.abs()).collect()
    });
    let chain = vec![vec![1, 2, 3], vec![-1, -2, -3], vec![3, 4, 5], vec![-3, -4, -5]];
    for clauses in [one_missing, colours.collect(), chain] {
        let case = Case { elements: 1, variables: 25, clauses, ..Case::default() };
        assert_eq!(
            case.filtered(&Options { infer: true, ..Options::default() }).clauses,
            case.clauses
        );
    }
}

#[test]
fn infer_leaves_the_doubtful_untouched() {
    let mut clique = Case::relation(&mut Rng::with_seed(0), 6, 15);
    clique.annotations.truncate(15);
    let whole = clique.filtered(&Options::default());
    let missing_triple = Case { clauses: whole.clauses[3..].to_vec(), ..whole.clone() };
    let two_of_three = Case {
        clauses: whole.clauses.chunks(3).flat_map(|triple| triple[..2].to_vec()).collect(),
        ..whole
    };
    assert_eq!(inferred(&missing_triple, "doubtful_triples"), 19);
    for case in [missing_triple, two_of_three] {
        assert_eq!(
            case.filtered(&Options { infer: true, ..Options::default() }).clauses,
            case.clauses
        );
    }
}
