//! Every step of a proof follows from the input, and the steps derive the whole output.

use fastrand::Rng;

use crate::base::options::Thresholds;
use crate::testing::Case;
use crate::testing::drat::{apply_proof, sorted};
use crate::testing::spelling::{Speller, Spelling};
use crate::{Filter, Kind, Method, Options, Presolved, SolveOptions, Stats, Verdict};

/// Checks the proofs of the filter and of `solve` against the clauses of the `reference`.
fn check_proofs(case: &Case, reference: &Case, options: &Options) -> Stats {
    let (text, mut proof, mut output) = (case.text(), Vec::new(), Vec::new());
    let filter = Filter::open_with_proof(text.as_bytes(), options, &mut proof, &()).unwrap();
    let stats = filter.write(&mut output).unwrap();
    let (proof, output) = (String::from_utf8(proof).unwrap(), Case::of_output(&output));
    let derived = apply_proof(&reference.clauses, &proof);
    let has_model = reference.cheapest(&[]).is_some();
    assert_eq!(output.cheapest(&[]).is_some(), has_model, "{text}");
    for clause in output.clauses.iter().filter(|_| stats.presolved != Some(Presolved::Satisfiable))
    {
        let is_tautology = clause.iter().any(|lit| clause.contains(&-lit));
        assert!(
            is_tautology || derived.contains(&sorted(clause)),
            "{clause:?} under {options:?} on\n{text}"
        );
    }

    let (solving, mut proof) =
        (SolveOptions { encoding: options.clone(), ..SolveOptions::default() }, Vec::new());
    let (verdict, _) = case.problem().solve_with_proof(&solving, &mut proof, &()).unwrap();
    let derived = apply_proof(&reference.clauses, str::from_utf8(&proof).unwrap());
    assert_eq!(matches!(verdict, Verdict::Satisfiable(_)), has_model);
    assert_eq!(derived.contains(&Vec::new()), !has_model, "{options:?} on\n{text}");
    stats
}

fn any_options(rng: &mut Rng) -> Options {
    let [infer, reduce, presolve] =
        [[true, false, false], [true, true, false], [false, false, true]][rng.usize(..3)];
    let thresholds = Thresholds::forced([None, Some(0), Some(1), Some(2)][rng.usize(..4)]);
    Options { infer, reduce, presolve, thresholds, ..Options::default() }
}

fn has_inferred(stats: &Stats) -> bool {
    stats.details.iter().any(|&(key, count)| key == "inferred_elements" && count > 0)
}

#[test]
fn any_spelling_whole_or_damaged_has_its_proofs() {
    let mut inferred = 0;
    for seed in 0..1200 {
        let mut rng = Rng::with_seed(seed);
        let case = Speller::any_case(&mut std::iter::repeat_with(|| rng.u8(..)));
        let case = Case { soft: Vec::new(), ..case };
        inferred += usize::from(has_inferred(&check_proofs(&case, &case, &any_options(&mut rng))));
    }
    assert!(inferred > 300, "{inferred}");
}

#[test]
fn a_proof_does_not_switch_inference_off_for_any_spelling() {
    for (spelling, seed) in
        Spelling::ALL.into_iter().flat_map(|it| (0..6).map(move |seed| (it, seed)))
    {
        let mut rng = Rng::with_seed(seed);
        let options = any_options(&mut rng);
        let mut bytes = std::iter::repeat_with(|| rng.u8(..));
        let mut speller = Speller::new(&mut bytes, spelling, 7, 2);
        speller.spell(seed % 2 == 0);
        speller.add_task(1, 20);
        if seed > 2 {
            speller.shuffle();
        }
        assert!(
            has_inferred(&check_proofs(&speller.case, &speller.case, &options)),
            "{spelling:?} {seed}"
        );
    }
}

#[test]
fn a_chordal_graph_has_its_proofs() {
    let mut inferred = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::relation(rng, 9, 20);
        case.add_clauses(rng, 6, 1..=3);
        let plain =
            if seed % 2 == 0 { case.ordered(rng) } else { case }.disguised(Method::Sparse, rng);
        inferred += usize::from(has_inferred(&check_proofs(&plain, &plain, &any_options(rng))));
    }
    assert!(inferred > 100, "{inferred}");
}

#[test]
fn an_annotated_problem_is_proved_against_its_sparse_encoding() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let case = if seed % 2 == 0 { Case::mixed(seed).ordered(rng) } else { Case::mixed(seed) };
        let sparse = case.filtered(&Options { method: Method::Sparse, ..Options::default() });
        check_proofs(&case, &sparse, &any_options(rng));
    }
}

/// Most elements need one of a few others before or after them, as in an ordering principle.
#[test]
fn subtour_cuts_have_their_proofs() {
    let mut at_once = 0;
    let has_strict_arcs = |it: &Spelling| ![Kind::Equality, Kind::Preorder].contains(&it.kind());
    for (spelling, seed) in Spelling::ALL
        .into_iter()
        .filter(has_strict_arcs)
        .flat_map(|it| (0..40).map(move |seed| (it, seed)))
    {
        let (mut rng, mut choices) = (Rng::with_seed(seed), Rng::with_seed(!seed));
        let mut bytes = std::iter::repeat_with(|| choices.u8(..));
        let mut speller = Speller::new(&mut bytes, spelling, 7, 2);
        speller.spell(true);
        let is_outgoing = rng.bool();
        for element in 0..7 {
            let mut clause = Vec::new();
            for other in rng.choose_multiple((0..7).filter(|&other| other != element), 3) {
                let (a, b) = if is_outgoing { (element, other) } else { (other, element) };
                let is_weak = spelling.kind() == Kind::WeakOrder;
                clause.push(if is_weak { -speller.related(b, a) } else { speller.related(a, b) });
            }
            if rng.u8(..8) == 0 {
                clause.push(if rng.bool() { 1 } else { -1 } * speller.case.variables);
            }
            speller.case.clauses.push(clause);
        }
        if seed % 4 == 0 {
            speller.fold_constants();
        }
        let options =
            Options { presolve: true, infer: false, reduce: false, ..any_options(&mut rng) };
        let stats = check_proofs(&speller.case, &speller.case, &options);
        let is_refuted = stats.presolved == Some(Presolved::Unsatisfiable);
        at_once += usize::from(is_refuted && stats.details.contains(&("conflicts", 1)));
    }
    assert!(at_once > 25, "{at_once}");
}
