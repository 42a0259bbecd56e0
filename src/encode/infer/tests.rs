use fastrand::Rng;

use crate::testing::Case;
use crate::testing::spelling::{Speller, Spelling};
use crate::testing::trial::Trial;
use crate::{Kind, Method, Options};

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
    assert!(replaced > 1000 && doubted > 300 && refuted > 300, "{replaced} {doubted} {refuted}");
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
        let kind = match spelling {
            Spelling::Equality | Spelling::EqualityBothWays => Kind::Equality,
            Spelling::Total | Spelling::TotalBothWays | Spelling::TotalByCycles => Kind::TotalOrder,
            Spelling::Partial | Spelling::PartialByLoop | Spelling::PartialByGates => {
                Kind::PartialOrder
            }
            Spelling::Reachability | Spelling::Closure => Kind::Acyclic,
            Spelling::Preorder => Kind::Preorder,
            Spelling::Weak => Kind::WeakOrder,
        };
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
    // Several changes together can make the variables of two pairs equivalent, which hides the relation.
    let has_several = |&(_, changes): &(Spelling, u64)| changes.count_ones() > 1;
    assert!(missed.len() <= 2 && missed.iter().all(has_several), "{missed:?}");
}

fn inferred(case: &Case, key: &str) -> u64 {
    let options = Options { infer: true, ..Options::default() };
    let stats = crate::filter(case.text().as_bytes(), std::io::sink(), &options).unwrap();
    stats.details.iter().find(|&&(name, _)| name == key).unwrap().1
}

#[test]
fn infer_finds_every_chordal_graph() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let elements = rng.usize(4..30);
        let edges = rng.usize(elements..3 * elements);
        let mut case = Case::relation(rng, elements, edges);
        case.annotations.truncate(edges.min(elements * (elements - 1) / 2));
        let plain = case.disguised(if seed % 4 == 0 { Method::Dense } else { Method::Sparse }, rng);
        assert_eq!(inferred(&plain, "inferred_clauses"), plain.clauses.len() as u64, "{case:?}");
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
            (Case::relation(rng, 6, 15), [rng.i32(4..10), rng.i32(3..10)]);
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
