use fastrand::Rng;

use crate::testing::{Case, every_encoding, extend};
use crate::{Method, Options, Verdict};

/// The output must be satisfiable just when the case is, and its models must repair to real ones.
fn assert_equisatisfiable(case: &Case, options: &Options, expected: bool, rng: &mut Rng) -> Case {
    let output = case.filtered(options);
    assert_eq!(extend(&output.clauses, &[]).is_some(), expected, "{case:?} {options:?}");
    for attempt in 0..4 {
        let assumed: Vec<i32> = (0..attempt).map(|_| output.literal(rng)).collect();
        let Some(lits) = extend(&output.clauses, &assumed) else { continue };
        let value = |var: i32| {
            if lits.contains(&var) || !lits.contains(&-var) && rng.bool() { var } else { -var }
        };
        let words: Vec<String> =
            (1..=output.variables).map(value).map(|lit| lit.to_string()).collect();
        let answer = format!("s SATISFIABLE\nv {} 0\n", words.join(" "));
        match case.problem().check(answer.as_bytes(), options, &()) {
            Ok(Verdict::Satisfiable(model)) => case.assert_model(&model),
            other => panic!("{other:?} for {answer} on {case:?} {options:?}"),
        }
    }
    output
}

#[test]
fn reduce_keeps_satisfiability_and_adds_no_more() {
    let mut saved = 0;
    for seed in 0..12_000 {
        let (case, rng) = (Case::mixed(seed), &mut Rng::with_seed(seed));
        let case = if seed < 5000 { case } else { case.ordered(rng) };
        let encodings = case.encodings();
        let plain =
            rng.choice(&encodings[..if seed % 3 == 0 { encodings.len() } else { 3 }]).unwrap();
        let options = Options { reduce: true, ..plain.clone() };
        let reduced = assert_equisatisfiable(&case, &options, case.has_transitive_model(), rng);
        assert!(reduced.clauses.starts_with(&case.clauses));
        saved += case
            .filtered(plain)
            .clauses
            .len()
            .checked_sub(reduced.clauses.len())
            .expect("no more clauses");
    }
    assert!(saved > 12_000);
}

#[test]
fn polarity_alone_keeps_satisfiability() {
    // Few units and one sign for most edges, so that it is the elimination that has to be right.
    for seed in 0..2400 {
        let rng = &mut Rng::with_seed(seed);
        let edges = rng.usize(8..16);
        let mut case = Case::relation(rng, 7, edges);
        if seed >= 1200 && edges < 11 {
            case = case.ordered(rng);
        }
        let signed: Vec<i32> = case.annotations[..edges]
            .iter()
            .map(|it| if rng.u8(..4) == 0 { -it.2 } else { it.2 })
            .collect();
        for _ in 0..rng.usize(10..40) {
            let lits = (0..if rng.u8(..20) == 0 { 1 } else { 2 }).map(|_| {
                signed[rng.usize(..signed.len())] * if rng.u8(..30) == 0 { -1 } else { 1 }
            });
            case.clauses.push(lits.collect());
        }
        assert_equisatisfiable(
            &case,
            &Options { reduce: true, ..Options::default() },
            case.has_transitive_model(),
            rng,
        );
    }
}

/// The output of `method` without annotations, shuffled, renumbered and with signs flipped.
fn disguised(case: &Case, method: Method, rng: &mut Rng) -> Case {
    let mut plain = case.filtered(&Options { method, ..Options::default() });
    let mut names: Vec<i32> =
        (1..=plain.variables).map(|var| if rng.bool() { var } else { -var }).collect();
    rng.shuffle(&mut names);
    for clause in &mut plain.clauses {
        clause
            .iter_mut()
            .for_each(|lit| *lit = lit.signum() * names[lit.unsigned_abs() as usize - 1]);
        rng.shuffle(clause);
    }
    rng.shuffle(&mut plain.clauses);
    plain
}

#[test]
fn infer_keeps_satisfiability_whatever_the_triples() {
    let (encodings, mut saved) = (every_encoding(), 0);
    for seed in 0..2500 {
        let rng = &mut Rng::with_seed(seed);
        let method = rng.choice([Method::Dense, Method::Sparse, Method::Direct]).unwrap();
        let mut case = disguised(&Case::mixed(seed), method, rng);
        for _ in 0..rng.usize(..6).saturating_sub(3) {
            let [a, b, c] = [(); 3].map(|()| case.literal(rng));
            match rng.u8(..3) {
                0 => case.clauses.extend([vec![-a, -b, c], vec![-a, b, -c], vec![a, -b, -c]]),
                1 => case.annotations.extend([(0, 1, a), (1, 2, b), (0, 2, c)]),
                _ => drop(case.clauses.pop()),
            }
            case.elements = 3;
        }
        let options =
            Options { infer: true, reduce: rng.bool(), ..rng.choice(&encodings).unwrap().clone() };
        let output = assert_equisatisfiable(&case, &options, case.has_transitive_model(), rng);
        saved += usize::from(output.clauses.len() < case.clauses.len());
    }
    assert!(saved > 500);
}

fn inferred(case: &Case, key: &str) -> u64 {
    let options = Options { infer: true, ..Options::default() };
    let stats = crate::filter(case.text().as_bytes(), std::io::sink(), &options).unwrap();
    stats.details.iter().find(|it| it.0 == key).unwrap().1
}

#[test]
fn infer_finds_every_chordal_graph() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let elements = rng.usize(4..30);
        let edges = rng.usize(elements..3 * elements);
        let mut case = Case::relation(rng, elements, edges);
        case.annotations.truncate(edges.min(elements * (elements - 1) / 2));
        let plain =
            disguised(&case, if seed % 4 == 0 { Method::Dense } else { Method::Sparse }, rng);
        assert_eq!(inferred(&plain, "inferred_clauses"), plain.clauses.len() as u64, "{case:?}");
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
