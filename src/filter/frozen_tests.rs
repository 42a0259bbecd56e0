//! Restricted to the frozen variables, the output has exactly the models of the input.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::base::options::Thresholds;
use crate::testing::Case;
use crate::testing::spelling::{Speller, Spelling};
use crate::{Method, Options};

/// The assignments to the `shown` variables that the hard clauses allow, by brute force.
fn projected_models(case: &Case, shown: &[i32]) -> BTreeSet<Vec<i32>> {
    let hard = Case { soft: Vec::new(), ..case.clone() };
    let mut cubes = vec![Vec::new()];
    for &var in shown {
        let longer =
            cubes.iter().flat_map(|cube| [var, -var].map(|lit| [&cube[..], &[lit]].concat()));
        cubes = longer.filter(|cube| hard.cheapest(cube).is_some()).collect();
    }
    cubes.into_iter().collect()
}

fn filtered(text: &str, options: &Options) -> Case {
    let mut output = Vec::new();
    crate::filter(text.as_bytes(), &mut output, options).unwrap();
    Case::of_output(&output)
}

#[test]
fn frozen_variables_keep_their_models_under_each_flag() {
    let mut changed_by_thawing = 0;
    for seed in 0..2400 {
        let rng = &mut Rng::with_seed(seed);
        let (case, plain) = if seed % 2 == 0 {
            let case = Speller::any_case(&mut std::iter::repeat_with(|| rng.u8(..)));
            (case.clone(), case)
        } else {
            let case = if rng.bool() { Case::mixed(seed).ordered(rng) } else { Case::mixed(seed) };
            (case.clone(), case.spelled_out())
        };
        let shown: Vec<i32> =
            (0..rng.usize(1..6)).map(|_| rng.i32(1..=case.variables.max(1))).collect();
        let flags = rng.u8(1..8);
        let [infer, reduce, presolve] = [1, 2, 4].map(|bit| flags & bit != 0);
        let thresholds = Thresholds::forced([None, Some(0)][rng.usize(..2)]);
        let method = [Method::Auto, Method::Sparse, Method::Dense][rng.usize(..3)];
        let thawed = Options { infer, reduce, presolve, method, thresholds, ..Options::default() };
        let (mut text, mut options) = (case.text(), thawed.clone());
        let list: String = shown.iter().map(|var| format!("{var} ")).collect();
        match rng.u8(..3) {
            0 => text = format!("c p show {list}0\n{text}"),
            1 => text += &format!("c ind {list}0\n"),
            _ => options.frozen = shown.iter().map(|&var| var as u32..=var as u32).collect(),
        }
        let models = projected_models(&plain, &shown);
        assert_eq!(
            projected_models(&filtered(&text, &options), &shown),
            models,
            "{options:?} on\n{text}"
        );
        changed_by_thawing +=
            usize::from(projected_models(&filtered(&case.text(), &thawed), &shown) != models);
    }
    assert!(changed_by_thawing > 200, "{changed_by_thawing}");
}

#[test]
fn the_linear_extensions_of_a_grid_are_counted_through_infer() {
    let mut no_choices = std::iter::empty();
    let mut speller = Speller::new(&mut no_choices, Spelling::Total, 8, 8);
    speller.spell(false);
    let before = |a: usize, b: usize| {
        speller.pairs.iter().find(|pair| (pair.0, pair.1) == (a, b)).unwrap().2
    };
    // Two rows of four, in which each element comes before those to its right and below it.
    let covers = [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (6, 7), (0, 4), (1, 5), (2, 6), (3, 7)];
    let mut case = speller.case.clone();
    case.clauses.extend(covers.map(|(a, b)| vec![before(a, b)]));
    let pairs: Vec<i32> = speller.pairs.iter().map(|pair| pair.2).filter(|&lit| lit > 0).collect();
    let options = Options { infer: true, frozen: vec![1..=u32::MAX], ..Options::default() };
    let output = filtered(&case.text(), &options);
    assert!(output.clauses.len() < case.clauses.len() / 2);
    // The fourth Catalan number.
    assert_eq!(projected_models(&output, &pairs).len(), 14);
}
