//! Every combination of the flags that choose steps, on every format.

use crate::common::{Folder, Run, TRANSPRE, dimacs, transpre};
use crate::infer::partial_order;

/// Inputs of each format, and whether they have a model.
fn inputs() -> Vec<(String, bool)> {
    let mut inputs = Vec::new();
    for has_model in [true, false] {
        let last = if has_model { 3 } else { -3 };
        let task = [vec![2, 4], vec![2, -4], vec![9], vec![last, 5], vec![last, -5]];
        let with_loop = dimacs(&[], 36, &[&partial_order(6, 0), &task[..]].concat());
        let triangle = "c e_a,b 1\nc e_b,c 2\nc e_a,c 3\n";
        let annotated = format!("{triangle}p cnf 3 3\n1 0\n2 0\n{last} 0\n");
        let weighted = format!("{triangle}h 1 0\nh 2 0\nh {last} 0\n4 -3 0\n");
        let script = format!(
            "(declare-sort U 0)(declare-fun f (U) U)(declare-const a U)(declare-const b U)\
             (declare-const c U)(assert (or (= a b) (= a c) {has_model}))\
             (assert (distinct (f a) (f b) (f c)))(check-sat)"
        );
        inputs.extend([with_loop, annotated, weighted, script].map(|input| (input, has_model)));
    }
    inputs
}

/// Every choice of at most one from each group.
fn combinations<'a>(groups: &[&[&'a str]]) -> Vec<Vec<&'a str>> {
    let mut all = vec![Vec::new()];
    for group in groups {
        let with = |flag| all.iter().map(move |flags| [&flags[..], &[flag]].concat());
        let more: Vec<_> = group.iter().copied().flat_map(with).collect();
        all.extend(more);
    }
    all
}

/// Whether a run was refused, for one of the reasons that the manual gives.
fn is_refused(ran: &Run) -> bool {
    let reasons = [
        "a proof needs a DIMACS file",
        "WCNF cannot have a proof",
        "a proof cannot derive",
        "only the embedded CDCL solver writes a proof",
        "WCNF cannot be solved with the BDD engine",
        "and not with BDDs",
        "this build has no BDD engine",
    ];
    ran.code == Some(1) && reasons.iter().any(|reason| ran.err.contains(reason))
}

const ANALYSES: [&[&str]; 4] = [&["--infer"], &["--reduce"], &["--presolve"], &["--method=dense"]];

#[test]
fn solve_gives_the_right_verdict_or_a_usage_error() {
    let folder = Folder::new();
    let proof = format!("--proof={}", folder.path("proof"));
    let present = format!("--solver='{TRANSPRE}' solve --format wcnf");
    let solvers = [&present, "--solver=no-such-solver"];
    let engines = [&proof, "--engine=bdd"];
    let groups = [&ANALYSES[..], &[&engines, &solvers]].concat();
    for (input, has_model) in inputs() {
        for flags in combinations(&groups) {
            let ran = transpre(&[&["solve"], &flags[..]].concat(), &input);
            let may_be_refused = flags.contains(&&proof[..]) || flags.contains(&"--engine=bdd");
            if !(may_be_refused && is_refused(&ran)) {
                let codes: &[i32] = if has_model { &[10, 30] } else { &[20] };
                assert!(codes.contains(&ran.code.unwrap()), "{flags:?} on {input}: {}", ran.err);
            }
        }
    }
}

#[test]
fn the_pipe_gives_the_right_verdict_or_a_usage_error() {
    let folder = Folder::new();
    let proof = format!("--proof={}", folder.path("proof"));
    for (input, has_model) in inputs() {
        let path = folder.file("input", &input);
        for flags in combinations(&ANALYSES) {
            for more in [&[][..], &[&proof[..]], &["--json"]] {
                let filtered = transpre(&[&flags[..], more, &[&path[..]]].concat(), "");
                if more.contains(&&proof[..]) && is_refused(&filtered) {
                    continue;
                }
                let answer = transpre(&["solve", "--format=wcnf"], &filtered.out);
                let checked = transpre(&[&["check"], &flags[..], &[&path]].concat(), &answer.out);
                assert_eq!(checked.code, Some(0), "{flags:?} on {input}: {}", checked.err);
                assert_eq!(answer.code == Some(20), !has_model, "{flags:?} {more:?} on {input}");
            }
        }
    }
}
