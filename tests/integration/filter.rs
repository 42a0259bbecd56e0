//! The filter's command line: sizes, reports and files.

use std::fs;

use crate::common::{Folder, clique, dimacs, fixture, installed, mesh, run, solvers, transpre};

#[test]
fn meshes_have_the_sizes_in_the_paper() {
    let paper = [
        (4, [[24, 24, 192], [120, 560, 1680], [42, 44, 132]]),
        (5, [[40, 229, 3056], [300, 2300, 6900], [77, 98, 294]]),
        (6, [[60, 3436, 61_528], [630, 7140, 21_420], [131, 208, 624]]),
        (7, [[84, 65_772, 1_472_184], [1176, 18_424, 55_272], [206, 408, 1224]]),
        (8, [[112, 1_743_247, 48_559_844], [2016, 41_664, 124_992], [294, 662, 1986]]),
    ];
    for (side, sizes) in paper {
        for (method, size) in ["direct", "dense", "sparse"].into_iter().zip(sizes) {
            let counted = transpre(
                &["-n", "--json", "--order", "min-degree", "--method", method],
                mesh(side),
            );
            assert_eq!(
                ["edges", "cycles", "transitivity_clauses"].map(|key| counted.count(key)),
                size
            );
        }
    }
}

#[test]
fn high_effort_beats_the_paper_on_any_number_of_cores() {
    let high = ["--json", "--effort", "high"];
    for (side, clauses) in [(6, 600), (7, 1062), (8, 1716)] {
        assert!(transpre(&high, mesh(side)).count("transitivity_clauses") <= clauses);
    }
    if installed("taskset") {
        let one_core =
            run("taskset", &[&["-c", "0", crate::common::TRANSPRE], &high[..]].concat(), mesh(6));
        assert_eq!(one_core.out, transpre(&high, mesh(6)).out);
    }
}

fn diamonds(count: usize) -> String {
    let sides = (0..3 * count)
        .step_by(3)
        .flat_map(|at| [(at, at + 1), (at + 1, at + 3), (at, at + 2), (at + 2, at + 3)]);
    dimacs(&sides.chain([(0, 3 * count)]).collect::<Vec<_>>(), 0, &[])
}

#[test]
fn a_chain_of_diamonds_has_exponentially_many_cycles() {
    for count in 2..12 {
        let cycles =
            transpre(&["-n", "--json", "--method", "direct"], diamonds(count)).count("cycles");
        assert_eq!(cycles, (1 << count) + count as u64);
    }
    let refused = transpre(&["--method", "direct", "--max-clauses", "100,000"], diamonds(200));
    refused.assert_error("the direct method needs at least 100");
    refused.assert_error("--method auto");
}

#[test]
fn a_long_ladder_has_only_its_squares() {
    let rungs =
        (0..100_000).step_by(2).flat_map(|at| [(at, at + 1), (at, at + 2), (at + 1, at + 3)]);
    let ladder = dimacs(&rungs.collect::<Vec<_>>(), 0, &[]);
    assert_eq!(transpre(&["-n", "--json", "--method", "direct"], ladder).count("cycles"), 49_999);
}

#[test]
fn a_hub_gets_one_triangle_for_each_spoke_and_each_rim_edge() {
    let spokes = 30_000;
    let wheel: Vec<_> = (1..=spokes).flat_map(|at| [(0, at), (at, at % spokes + 1)]).collect();
    let counted = transpre(&["-n", "--json"], dimacs(&wheel, 0, &[]));
    assert_eq!(counted.count("cycles"), 3 * (spokes as u64 - 3) + 4);
}

#[test]
fn every_solver_sees_transitivity_under_every_method() {
    let solvers = solvers();
    for (name, alone, with) in [
        ("triangle", true, false),
        ("pipeline-correct", false, false),
        ("pipeline-rewired", true, false),
        ("pipeline-buggy", true, true),
    ] {
        let input = fs::read(fixture(&format!("{name}.cnf"))).unwrap();
        for solver in &solvers {
            assert_eq!(run(solver, &[], &input).verdict(), Some(alone), "{solver} on {name}");
            for flag in [
                "--method=sparse",
                "--method=dense",
                "--method=direct",
                "--method=bitvector",
                "--reduce",
            ] {
                assert_eq!(
                    run(solver, &[], transpre(&[flag], &input).out).verdict(),
                    Some(with),
                    "{solver} {flag} {name}"
                );
            }
        }
    }
}

#[test]
fn the_pipeline_fixtures_are_what_the_generator_prints() {
    for variant in ["correct", "rewired", "buggy"] {
        let Some(generated) = crate::common::generate(&format!("pipeline 1 2 {variant}")) else {
            return;
        };
        let path = fixture(&format!("pipeline-{variant}.cnf"));
        assert_eq!(generated, fs::read_to_string(path).unwrap());
    }
}

#[test]
fn auto_says_when_it_takes_bit_vectors() {
    let input = dimacs(&clique(40), 0, &[vec![1], vec![2], vec![-3]]);
    let coded = transpre(&["--json", "--max-clauses", "25000"], &input);
    assert!(coded.err.contains("bit-vectors") && coded.json()["method"] == "bitvector");
    for solver in &solvers() {
        assert_eq!(run(solver, &[], &coded.out).verdict(), Some(false));
    }
    transpre(&["--method", "sparse", "--max-clauses", "25000"], &input)
        .assert_error("needs 29640 clauses");
}

#[test]
fn statistics_have_the_promised_keys() {
    let counted = transpre(&["-n", "--stats", "--json", &fixture("pentagon.cnf")], "");
    let expected = [
        ("elements", 5),
        ("relational_variables", 5),
        ("fill_variables", 2),
        ("cycles", 3),
        ("transitivity_clauses", 9),
        ("input_variables", 5),
        ("input_clauses", 4),
        ("output_variables", 7),
        ("output_clauses", 13),
    ];
    assert_eq!(expected.map(|(key, _)| (key, counted.count(key))), expected);
    assert!(counted.json()["method"] == "sparse" && counted.json()["seconds"].is_f64());
    assert!(
        counted.out.is_empty()
            && counted.err.lines().rev().skip(1).all(|line| line.starts_with("c "))
    );
}

#[test]
fn compare_marks_the_counts_that_were_cut_short() {
    let table =
        transpre(&["--compare", "--order", "min-degree", "--max-clauses", "1000"], mesh(5)).out;
    let rows: Vec<Vec<&str>> =
        table.lines().skip(1).map(|line| line.split_whitespace().collect()).collect();
    assert!(rows[0][..2] == ["direct", "40"] && rows[0][4].starts_with(">=10"), "{table}");
    assert_eq!(
        rows[1..3],
        [["dense", "300", "2300", "260", "6900"], ["sparse", "77", "98", "37", "294"]]
    );
}

#[test]
fn slips_are_honoured_with_a_warning() {
    let input = "c e_1,1 1\nc e_1,2 2\nc e_3,4 2\nc e_2,1 -3\nc e_1,2 2\np cnf 3 0\n";
    let filtered = transpre(&[], input);
    assert_eq!(filtered.out, "p cnf 3 3\n1 0\n-2 -3 0\n2 3 0\n");
    assert!(
        filtered.err.contains(":1: `1` always equals itself")
            && filtered.err.contains(":3: variable 2 means another pair on line 2")
    );
    assert!(!transpre(&[], "c e_1,2 1\nc e_2,1 1\np cnf 1 0\n").err.contains("warning"));
    assert_eq!(transpre(&["-q"], input).err, "");
    let plain = transpre(&[], "p cnf 1 1\n1 0\n");
    assert!(plain.out == "p cnf 1 1\n1 0\n" && plain.err.contains("`c e_1,2 7`"));
}

const ODD_NAMES: &str =
    "c e_a\"b,x\\N 1\nc e_x\\N,<i>&amp; 2\nc e_<<i>&amp;,d:> 3\nc e_<d:,a\"b> -4\np cnf 4 0\n";

#[test]
fn a_repeated_annotation_is_one_edge() {
    assert_eq!(
        transpre(&["-n", "--map", "-"], "c e_1,2 1\nc e(2,1) 1\np cnf 1 0\n").out,
        "c e_1,2 1\n"
    );
}

#[test]
fn the_map_reads_back_as_the_chordal_graph() {
    let folder = Folder::new();
    for input in [mesh(5), ODD_NAMES.into()] {
        let first = transpre(&["--json", "--map", &folder.path("map")], input);
        let again =
            transpre(&["--json"], fs::read_to_string(folder.path("map")).unwrap() + &first.out);
        assert_eq!(again.count("relational_variables"), first.count("output_variables"));
        assert_eq!(
            ["elements", "cycles", "fill_variables"].map(|key| again.count(key)),
            [first.count("elements"), first.count("cycles"), 0]
        );
    }
}

#[test]
fn graphviz_shows_names_as_text_and_fill_edges_dashed() {
    let drawing = transpre(&["-n", "--dot", "-"], ODD_NAMES).out;
    assert_eq!(drawing.matches("dashed").count(), 1);
    if installed("dot") {
        let svg = run("dot", &["-Tsvg"], drawing).out;
        for name in [">a&quot;b<", ">x\\N<", ">&lt;i&gt;&amp;amp;<", "stroke-dasharray"] {
            assert!(svg.contains(name), "{name} in {svg}");
        }
    }
}

#[test]
fn the_output_may_replace_the_input_but_nothing_else_may() {
    let folder = Folder::new();
    let path = folder.file("f.cnf", mesh(4));
    transpre(&[&path, "--map", &path], "").assert_error("--map would overwrite the input");
    transpre(&["solve", &path, "--proof", &path], "")
        .assert_error("--proof would overwrite the input");
    assert_eq!(transpre(&[&path, "-o", &path], "").code, Some(0));
    assert_eq!(fs::read_to_string(&path).unwrap(), transpre(&[], mesh(4)).out);
    assert_eq!(folder.names(), ["f.cnf"]);
}

#[test]
fn help_completions_and_the_manual_come_from_one_definition() {
    let output =
        |args: &[&str]| Some(transpre(args, "")).filter(|it| it.code == Some(0)).unwrap().out;
    assert!(output(&["--help"]).contains("cat f.cnf | transpre | kissat"));
    assert_eq!(output(&["--version"]), format!("transpre {}\n", env!("CARGO_PKG_VERSION")));
    assert!(
        output(&["--manual"]).contains(".TH transpre 1")
            && output(&["--manual"]).contains("bdd\\-strategy")
    );
    for shell in ["bash", "zsh", "fish", "elvish"] {
        assert!(output(&["--completions", shell]).contains("--bpaf-complete-rev"));
    }
    assert!(output(&["--bpaf-complete-rev=8", "--method", "bit"]).contains("bitvector"));
}

#[test]
fn no_comment_moves_to_where_cadical_would_take_it_for_an_option() {
    let input = "c --first\nc e_a,b 1\np cnf 2 2\nc --second\n1 2 0\nc --third\n-1 2 0\n";
    for flags in [&[][..], &["--relaxed"], &["--reduce"], &["--infer"]] {
        let output = transpre(flags, input).out;
        let (above, below) = output.split_once("p cnf").unwrap();
        assert_eq!(above, "c --first\n", "{flags:?}");
        assert!(below.contains("\nc --second\n") && below.contains("\nc --third\n"), "{output}");
    }
}
