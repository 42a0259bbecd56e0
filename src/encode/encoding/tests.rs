use std::collections::HashSet;

use fastrand::Rng;

use crate::base::options::Thresholds;
use crate::testing::{Case, ORDERS, TRUE, extend};
use crate::{Encoding, Kind, Method, Options, Order};

#[test]
fn the_output_has_exactly_the_transitive_models() {
    let mut bit_vectors = 0;
    for seed in 0..900 {
        let rng = &mut Rng::with_seed(seed);
        let mut case = if seed < 150 { Case::small(rng) } else { Case::small(rng).ordered(rng) };
        case.clauses.truncate(seed as usize % 3);
        if case.variables > if seed < 300 { 11 } else { 8 } {
            continue;
        }
        let partitions = case.worlds();
        let assignments = (0..1 << case.variables).map(|bits| {
            let lits: Vec<i32> = (1..=case.variables)
                .map(|var| if bits >> (var - 1) & 1 == 1 { var } else { -var })
                .collect();
            let is_transitive =
                partitions.iter().any(|edges| edges.iter().all(|lit| lits.contains(lit)));
            (is_transitive && extend(&case.clauses, &lits).is_some(), lits)
        });
        let assignments: Vec<_> = assignments.collect();
        for options in case.encodings() {
            let output = case.filtered(&options);
            assert!(output.clauses.starts_with(&case.clauses));
            bit_vectors +=
                case.problem().encode(&options).unwrap().size().auxiliary_variables.min(1);
            for (expected, lits) in &assignments {
                assert_eq!(
                    extend(&output.clauses, lits).is_some(),
                    *expected,
                    "{case:?} {options:?} {lits:?}"
                );
            }
        }
    }
    assert!(bit_vectors > 500);
}

#[test]
fn ranks_are_exact_beside_constants() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case { kind: Kind::TotalOrder, ..Case::relation(rng, 6, 11) };
        case.annotations.truncate(11);
        for (_, _, lit) in &mut case.annotations[..5] {
            *lit = if rng.u8(..4) == 0 { -TRUE } else { TRUE };
        }
        let (worlds, forced_degree) = (case.worlds(), Some(1 + seed as u32 % 2));
        let output = case.filtered(&Options {
            method: Method::Bitvector,
            thresholds: Thresholds::forced(forced_degree),
            ..Options::default()
        });
        for _ in 0..4 {
            let lits: Vec<i32> = (6..=11).map(|var| if rng.bool() { var } else { -var }).collect();
            let expected = worlds.iter().any(|world| world.iter().all(|lit| lits.contains(lit)));
            assert_eq!(extend(&output.clauses, &lits).is_some(), expected, "{case:?} {lits:?}");
        }
    }
}

#[test]
fn four_elements_have_as_many_models_as_there_are_orders() {
    for (kind, expected) in ORDERS.into_iter().zip([24, 219, 543, 355, 75]) {
        let pairs = (0..16).map(|at| (at / 4, at % 4));
        let pairs = pairs.filter(|(a, b)| a < b || a > b && kind != Kind::TotalOrder);
        let annotations: Vec<_> = pairs.zip(1..).map(|((a, b), lit)| (a, b, lit)).collect();
        let variables = annotations.len() as i32;
        let case = Case { kind, elements: 4, variables, annotations, ..Case::default() };
        for options in case.encodings() {
            let output = case.filtered(&options);
            let is_model = |bits: &i32| {
                let lits =
                    (1..=variables).map(|var| if bits >> (var - 1) & 1 == 1 { var } else { -var });
                extend(&output.clauses, &lits.collect::<Vec<_>>()).is_some()
            };
            assert_eq!(
                (0..1 << variables).filter(is_model).count(),
                expected,
                "{kind} {options:?}"
            );
        }
    }
}

fn clauses_of(case: &Case, options: &Options) -> (Encoding, Vec<Vec<i32>>) {
    let encoding = case.problem().encode(options).unwrap();
    let mut clauses = Vec::new();
    let collect = |clause: &[crate::Lit]| {
        clauses.push(clause.iter().map(|lit| lit.to_dimacs()).collect());
        Ok(())
    };
    encoding.emit(collect).unwrap();
    (encoding, clauses)
}

#[test]
fn sizes_are_known_in_advance_and_best_never_loses() {
    for seed in 0..180 {
        let rng = &mut Rng::with_seed(seed);
        let elements = rng.usize(8..26);
        let edges = rng.usize(elements..3 * elements);
        let case = Case::relation(rng, elements, edges);
        let case = if seed < 60 { case } else { case.ordered(rng) };
        let counts: Vec<usize> = (case.encodings().iter())
            .map(|options| {
                let (encoding, clauses) = clauses_of(&case, options);
                assert_eq!(encoding.size().clauses, clauses.len() as u64);
                let new: HashSet<i32> = clauses
                    .iter()
                    .flatten()
                    .map(|lit| lit.abs())
                    .filter(|&var| var > case.variables)
                    .collect();
                // A rank is there for each element of a kernel, even if constants leave it no arc.
                assert!(
                    new.iter()
                        .all(|&var| var as u64
                            <= case.variables as u64 + encoding.size().variables())
                );
                if case.kind != Kind::Equality && options.method == Method::Bitvector {
                    return clauses.len();
                }
                assert_eq!(
                    new,
                    (1..=encoding.size().variables() as i32)
                        .map(|at| case.variables + at)
                        .collect()
                );
                clauses.len()
            })
            .collect();
        assert!(counts[0] <= counts[1] || case.kind != Kind::Equality, "{counts:?}");
    }
}

#[test]
fn direct_finds_every_chord_free_cycle_once() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let edges = rng.usize(10..30);
        let case = Case::relation(rng, 11, edges);
        let mut adjacent = [0u32; 11];
        for &(a, b, _) in case.annotations.iter().filter(|(a, b, _)| a != b) {
            adjacent[a] |= 1 << b;
            adjacent[b] |= 1 << a;
        }
        // A chord-free cycle is a connected set in which everyone has two neighbours.
        let members = |set: u32| (0..11).filter(move |vertex| set >> vertex & 1 == 1);
        let is_cycle = |&set: &u32| {
            let grow = |reached, _| {
                members(reached).fold(reached, |all, vertex| all | adjacent[vertex] & set)
            };
            members(set).all(|vertex| (adjacent[vertex] & set).count_ones() == 2)
                && (0..11).fold(1 << set.ilog2(), grow) == set
        };
        let encoding =
            clauses_of(&case, &Options { method: Method::Direct, ..Options::default() }).0;
        assert_eq!(encoding.size().cycles, (1..1 << 11).filter(is_cycle).count() as u64);
    }
}

/// Cliques of the given sizes in a chain, each sharing one element with the next.
fn cliques(sizes: &[usize]) -> Case {
    let mut case = Case { elements: 1, ..Case::default() };
    for size in sizes {
        let members = case.elements - 1..case.elements - 1 + size;
        for (a, b) in members.clone().flat_map(|a| (members.start..a).map(move |b| (a, b))) {
            case.variables += 1;
            case.annotations.push((a, b, case.variables));
        }
        case.elements = members.end;
    }
    case
}

#[test]
fn auto_moves_only_as_many_blocks_as_the_limit_needs() {
    let problem = cliques(&[40, 60, 5]).problem();
    let triangles = [9880, 34_220, 10];
    for order in [Order::Best, Order::MinDegree, Order::MinFill] {
        let within =
            |max_clauses| problem.encode(&Options { max_clauses, order, ..Options::default() });
        let all = 3 * triangles.iter().sum::<u64>();
        assert_eq!(within(all).unwrap().method(), Method::Sparse);
        let one_moved = within(all - 1).unwrap();
        assert_eq!(
            (one_moved.method(), one_moved.size().cycles),
            (Method::Bitvector, triangles[0] + triangles[2])
        );
        assert_eq!(within(one_moved.size().clauses - 1).unwrap().size().cycles, triangles[2]);
        assert!(within(1000).is_err());
    }
}

#[test]
fn auto_shares_the_limit_among_relations() {
    let problem = Case { other: Some(cliques(&[40]).into()), ..cliques(&[60]) }.problem();
    let within = |max_clauses| problem.encode(&Options { max_clauses, ..Options::default() });
    let one_moved = within(3 * (9880 + 34_220) - 1).unwrap().size();
    assert_eq!(one_moved.cycles, 9880);
    assert_eq!(within(one_moved.clauses - 1).unwrap().size().cycles, 0);
}

#[test]
fn large_graphs_get_the_order_that_a_matrix_would_give() {
    // Disjoint copies take the graph past the size of the bit matrix, and must cost the same each.
    let mut small = Case::relation(&mut Rng::with_seed(7), 60, 150);
    small.annotations.truncate(150);
    let mut large = small.clone();
    for copy in 1..80 {
        let shift = |&(a, b, lit): &(usize, usize, i32)| {
            (a + 60 * copy, b + 60 * copy, lit + lit.signum() * large.variables)
        };
        large.annotations.extend(small.annotations.iter().map(shift).collect::<Vec<_>>());
        large.variables += small.variables;
    }
    for order in [Order::MinDegree, Order::MinFill] {
        let size = |case: &Case| {
            case.problem().encode(&Options { order, ..Options::default() }).unwrap().size()
        };
        assert_eq!(size(&large).clauses, 80 * size(&small).clauses);
    }
}
