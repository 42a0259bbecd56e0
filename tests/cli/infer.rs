//! What `--infer` tells the user.

use crate::common::{Folder, transpre};

/// The clauses of a strict partial order on so many elements, whose variables follow `first`.
pub fn partial_order(count: i32, first: i32) -> Vec<Vec<i32>> {
    let less = |a: i32, b: i32| first + 1 + a * count + b;
    let triples = (0..count.pow(3)).map(|at| (at / count / count, at / count % count, at % count));
    let steps = triples.map(|(a, b, c)| vec![-less(a, b), -less(b, c), less(a, c)]);
    steps.chain((0..count).map(|a| vec![-less(a, a)])).collect()
}

fn cnf(clauses: &[Vec<i32>]) -> String {
    crate::common::dimacs(&[], 200, clauses)
}

#[test]
fn a_file_without_annotations_gets_the_hint_and_a_success_no_warning() {
    let input = cnf(&partial_order(6, 0));
    assert!(transpre(&[], &input).err.contains("try --infer"));
    let inferred = transpre(&["--infer"], &input);
    assert_eq!((&inferred.out[..], &inferred.err[..]), ("p cnf 200 0\n", ""));
    let stats = transpre(&["--infer", "--stats"], &input).err;
    assert!(stats.lines().any(|line| line.contains("kind") && line.ends_with("partial-order")));
}

#[test]
fn what_is_kept_is_explained() {
    let whole = partial_order(6, 0);
    let warning = |clauses: &[Vec<i32>], flags: &[&str]| {
        transpre(&[&["--infer"], flags].concat(), cnf(clauses)).err
    };
    let mut lacking = whole.clone();
    lacking.retain(|clause| *clause != [-2, -9, 3]);
    let named = "on 6 elements: a complete loop would also have `-2 -9 3 0`, which was not found";
    assert!(warning(&lacking, &[]).contains(named));
    assert!(
        warning(&whole, &["--method", "direct"]).contains("cannot encode the kind partial-order")
    );
    assert!(warning(&[vec![1, 2, 3]], &[]).contains("found no complete triple loop"));

    let mut busy = whole.clone();
    busy.extend(
        (1..=36).flat_map(|var| (100..130).map(move |other| vec![var, other, -other - 1, 150])),
    );
    assert!(warning(&busy, &[]).contains("partial-order on 6 elements, but every pair is in use"));
}

#[test]
fn independent_orders_get_a_line_each_and_a_model_is_repaired() {
    let mut clauses = [partial_order(4, 0), partial_order(5, 100)].concat();
    clauses.extend([vec![2, 102], vec![7, 108], vec![-2, -108, 150, 151]]);
    let folder = Folder::new();
    let path = folder.file("f.cnf", cnf(&clauses));
    let solved = transpre(&["solve", "--infer", "--classes", &path], "");
    let orders = solved.out.lines().filter(|line| line.starts_with("c order "));
    let mut lengths: Vec<_> = orders.map(|line| line.split(' ').count() - 2).collect();
    lengths.sort_unstable();
    assert_eq!(lengths, [4, 5]);
    assert_eq!(transpre(&["check", "-q", &path], solved.out).code, Some(0));
}
