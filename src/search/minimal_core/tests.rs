use fastrand::Rng;

use crate::testing::calls::{Impatient, numbers};
use crate::testing::{Case, KINDS, TRUE};
use crate::{Lit, Options};

/// A core as it reads back, in the oracle's terms.
fn as_case(core: &super::Core) -> Case {
    let mut text = Vec::new();
    core.write(&mut text).unwrap();
    let problem = crate::Problem::read(&text[..], &Options::default(), &()).unwrap();
    let number = |lit: Lit| {
        if lit.is_constant() {
            TRUE * [-1, 1][usize::from(lit.is_positive())]
        } else {
            lit.to_dimacs()
        }
    };
    let mut relations = problem.relations.iter().map(|relation| {
        let element = |end: u32| relation.element(end).parse().unwrap();
        let pairs = relation
            .edges()
            .map(|edge| (element(edge.ends[0]), element(edge.ends[1]), number(edge.lit)));
        Case { kind: relation.kind, elements: 6, annotations: pairs.collect(), ..Case::default() }
    });
    let (first, other) = (relations.next().unwrap(), relations.next().map(Box::new));
    let clauses = problem.clauses.iter().map(|clause| numbers(clause.iter().copied())).collect();
    Case { other, clauses, variables: problem.numbering.declared as i32, ..first }
}

fn pairs(case: &Case) -> impl Iterator<Item = &(usize, usize, i32)> {
    case.annotations.iter().chain(case.other.iter().flat_map(|other| &other.annotations))
}

#[test]
fn cores_are_minimal_parts_of_the_problem() {
    let (mut with_pairs, mut summaries) = (0, 0);
    for seed in 0..2000 {
        let (case, rng) = (Case::mixed(seed), &mut Rng::with_seed(seed));
        let case = if seed % 3 == 0 { case } else { case.ordered(rng) };
        let core = case.problem().core(None, &()).unwrap();
        assert_eq!(core.is_none(), case.has_transitive_model(), "{case:?}");
        let Some(core) = core else { continue };
        let part = as_case(&core);
        assert!(core.is_minimal() && !part.has_transitive_model(), "{case:?}");
        assert!(part.clauses.iter().all(|clause| case.clauses.contains(clause)));
        assert!(pairs(&part).all(|pair| pairs(&case).any(|known| known == pair)));
        let (clauses, own) = (part.clauses.len(), part.annotations.len());
        for at in 0..clauses + pairs(&part).count() {
            let mut less = part.clone();
            match at.checked_sub(clauses) {
                None => drop(less.clauses.remove(at)),
                Some(at) if at < own => drop(less.annotations.remove(at)),
                Some(at) => drop(less.other.as_mut().unwrap().annotations.remove(at - own)),
            }
            assert!(less.has_transitive_model(), "{part:?} {at}");
        }
        with_pairs += usize::from(core.pairs() > 0);
        summaries += usize::from(core.summary().is_some());
    }
    assert!(with_pairs > 200 && (100..with_pairs).contains(&summaries), "{with_pairs} {summaries}");
}

#[test]
fn a_core_that_is_cut_short_has_no_model_and_says_so() {
    let mut cases = (0..)
        .map(Case::mixed)
        .filter(|case| case.clauses.len() > 8 && !case.has_transitive_model());
    for polls in 0..60 {
        let core = cases
            .next()
            .unwrap()
            .problem()
            .core(None, &Impatient((polls % 4).into()))
            .unwrap()
            .unwrap();
        assert!(!as_case(&core).has_transitive_model() && (polls % 4 > 0 || !core.is_minimal()));
    }
}

#[test]
fn rotation_settles_a_long_ring_of_any_kind_in_a_few_calls() {
    for kind in KINDS {
        let length = 100;
        let mut case =
            Case { kind, elements: length as usize, variables: length, ..Case::default() };
        for var in 1..=length {
            let (a, b) = (var as usize - 1, (var % length) as usize);
            let is_shortcut = var == length && kind.is_reflexive();
            case.annotations.push(if is_shortcut { (b, a, -var) } else { (a, b, var) });
            case.clauses.push(if var % 2 == 0 { vec![1 - var, var] } else { vec![var] });
        }
        // Each call polls at least once, and there are 200 constraints.
        let core = case.problem().core(None, &Impatient(150.into())).unwrap().unwrap();
        assert_eq!((core.clauses(), core.pairs(), core.is_minimal()), (100, 100, true), "{kind}");
    }
}
