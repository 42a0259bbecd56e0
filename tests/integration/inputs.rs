//! Every file under `fixtures/input` is named for what is odd about it, and has a row here.

use std::fs;
use std::io::{self, Read};

use crate::common::{Folder, fixture, installed, names_in, run, solvers, transpre};
use transpre::{Options, REJECTED};

/// What the accepted files must become, comments aside. The square gets the diagonal 13.
const CLEAN: &str = "p cnf 13 11\n1 12 0\n-12 0\n2 0\n3 12 0\n-4 -1 0\n\
    -1 -4 13 0\n-1 4 -13 0\n1 -4 -13 0\n-2 -13 3 0\n-2 13 -3 0\n2 -13 -3 0\n";

/// The accepted files that deserve a warning.
const WARNED: [(&str, &str); 3] = [
    ("last-clause-without-zero.cnf", ":10: the last clause lacks its 0"),
    ("near-miss.cnf", ":1: `c e_1,3` is ignored"),
    ("prose.cnf", ":1: `c e_1,2 and e_2,3 imply e_1,3` is ignored"),
];

const AMBIGUOUS: [(&str, &str); 9] = [
    ("cut-inside-clause.cnf", ":10: the input ends inside clause 5 of 5"),
    ("late-annotation.cnf", ":10: an annotation after the first clause"),
    ("late-p-line.cnf", ":5: no `p cnf VARIABLES CLAUSES` line"),
    ("no-p-line.cnf", ":5: no `p cnf VARIABLES CLAUSES` line"),
    ("p-line-without-counts.cnf", ":5: `p cnf` is not `p cnf VARIABLES CLAUSES`"),
    ("too-few-clauses.cnf", ":10: the input ends after 5 of the 6 clauses"),
    (
        "too-many-clauses.cnf",
        ":10: too many clauses: this is clause 5, but the `p` line declares 4",
    ),
    ("undeclared-annotation.cnf", ":4: variable 4 is above the 3"),
    ("undeclared-variable.cnf", ":6: variable 12 is above the 11"),
];

const REFUSED: [(&str, &str); 26] = [
    ("aspif.cnf", ":1: this is gringo's aspif"),
    ("blank.cnf", ":1: the input is empty"),
    ("clause-after-end-mark.cnf", ":5: `-1` follows the end mark on line 3"),
    ("clause-on-p-line.cnf", ":1: `p cnf 1 1 1 0` is not"),
    ("colour-codes.cnf", ":1: `\\u{1b}[32mp cnf 1 1\\u{1b}[0m` has terminal colour codes"),
    ("comment-like-word.cnf", ":2: `cat` is not a literal"),
    ("empty.cnf", ":1: the input is empty"),
    ("gnf.cnf", ":3: this is MonoSAT's GNF"),
    ("graph.cnf", ":1: this is a DIMACS graph (`p edge`)"),
    ("huge-annotation.cnf", ":1: a variable's number is past the limit of 2147483647"),
    ("huge-literal.cnf", ":2: a variable's number is past the limit of 2147483647"),
    ("huge-variable-count.cnf", ":1: a variable's number is past the limit of 2147483647"),
    ("inccnf.cnf", ":1: this is incremental CNF"),
    ("long-name.cnf.xz", ":1: an element's name is past the limit of 65536 bytes"),
    ("lz4.cnf.lz4", ":1: this is an lz4 archive"),
    ("negative-zero.cnf", ":2: `-0` is not a literal"),
    ("qdimacs.cnf", ":2: this is QDIMACS"),
    ("smt-lib.cnf", ":2: this is SMT-LIB"),
    ("tar.tar.gz", ":1: this is a tar archive"),
    ("truncated.cnf.bz2", "the bzip2 archive is truncated"),
    ("truncated.cnf.gz", "the gzip archive is truncated"),
    ("truncated.cnf.xz", "the xz archive is truncated"),
    ("truncated.cnf.zst", "the zstd archive is truncated"),
    ("two-p-lines.cnf", ":3: a second `p` line"),
    ("word-in-clause.cnf", ":2: `two` is not a literal"),
    ("xor.cnf", ":3: this is an XOR line"),
];

fn paths(folder: &str) -> Vec<String> {
    let folder = fixture(&format!("input/{folder}"));
    names_in(&folder).iter().map(|name| format!("{folder}/{name}")).collect()
}

/// The rows of a table with the path for the name. The table must cover its folder.
fn rows(folder: &str, table: &[(&str, &'static str)]) -> Vec<(String, &'static str)> {
    assert_eq!(
        names_in(fixture(&format!("input/{folder}"))),
        table.iter().map(|row| row.0).collect::<Vec<_>>()
    );
    paths(folder).into_iter().zip(table.iter().map(|row| row.1)).collect()
}

fn without_comments(text: &str) -> String {
    text.split_inclusive('\n').filter(|line| !line.starts_with('c')).collect()
}

#[test]
fn accepted_files_give_the_clean_result_everywhere() {
    let solvers = solvers();
    for path in paths("accepted") {
        let filtered = transpre(&[&path], "");
        assert_eq!(
            (filtered.code, &without_comments(&filtered.out)[..]),
            (Some(0), CLEAN),
            "{path}"
        );
        match WARNED.iter().find(|row| path.ends_with(row.0)) {
            Some((_, warning)) => assert!(filtered.err.contains(warning), "{}", filtered.err),
            None => assert_eq!(filtered.err, ""),
        }
        assert!(transpre(&["-q"], fs::read(&path).unwrap()).bytes == filtered.bytes, "{path}");
        assert!(transpre(&["--relaxed", &path], "").bytes == filtered.bytes, "{path}");
        assert_eq!(transpre(&["solve", &path], "").code, Some(20), "{path}");
        transpre(&["check", &path], "s SATISFIABLE\nv 1 2 3 -4 -12 0")
            .assert_error("not transitive");
        for solver in &solvers {
            assert_eq!(
                run(solver, &[], &filtered.bytes).verdict(),
                Some(false),
                "{solver} on {path}"
            );
        }
    }
}

#[test]
fn a_no_break_space_is_a_blank_unless_it_is_quoted() {
    let pasted = |text: &str| text.replace('~', "\u{a0}");
    let clauses = "p cnf 3 3\n1 0\n2 0\n-3 0\n";
    for (input, code) in [
        (format!("c~e(New~York,b)~1\nc e_b,c 2\nc e(New York,c) 3\n{clauses}"), 20),
        (format!("c~e('New~York',b)~1\nc e_b,c 2\nc e(New York,c) 3\n{clauses}"), 10),
        (format!("c~1~x_a,b~(note)\nc~x_b,c~2\nc x_a,c 3\nc~relation~equality~x\n{clauses}"), 20),
        ("p cnf 2 0\nc~graph~2\nc~arc~1~0~1\nc~arc~2~1~0\nc~endgraph\nc~assume~1~2\n".into(), 20),
        ("~(declare-const~|p~q|~Bool)(assert~(and~|p~q|~(not~|p~q|)))~(check-sat)".into(), 20),
    ] {
        let solved = transpre(&["solve"], pasted(&input));
        assert_eq!((solved.code, &solved.err[..]), (Some(code), ""), "{input}");
    }
    let input = pasted("c e('a~b',c) 1\nc e('a b',c) 2\np cnf 2 0\n");
    let map = transpre(&["-n", "--map", "-"], input).out;
    assert_eq!(transpre(&["-n", "--json"], map + "p cnf 2 0\n").count("elements"), 3);
}

#[test]
fn degenerate_formulas_keep_their_answer() {
    for (path, output) in rows(
        "degenerate",
        &[("empty-clause.cnf", "p cnf 1 2\n1 0\n0\n"), ("no-variables.cnf", "p cnf 0 0\n")],
    ) {
        let satisfiable = Some(path.ends_with("no-variables.cnf"));
        assert_eq!(transpre(&[&path], "").out, output);
        assert_eq!(transpre(&["solve", &path], "").verdict(), satisfiable);
        for solver in &solvers() {
            assert_eq!(run(solver, &[], output).verdict(), satisfiable);
        }
    }
}

#[test]
fn ambiguous_files_need_relaxed() {
    for (path, message) in rows("ambiguous", &AMBIGUOUS) {
        for command in [&[][..], &["solve"], &["check"]] {
            let strict = transpre(&[command, &[&path]].concat(), "s UNSATISFIABLE");
            strict.assert_error(message);
            strict.assert_error("--relaxed");
        }
        let fixed = transpre(&["--relaxed"], fs::read(&path).unwrap());
        assert_eq!(fixed.out, CLEAN, "{path}");
        assert!(fixed.err.starts_with("transpre: warning: <stdin>"), "{path}");
        assert_eq!(transpre(&["solve", "--relaxed", &path], "").code, Some(20));
    }
}

#[test]
fn only_an_input_that_ends_early_may_be_cut_off() {
    let suspects_cut = |input: &str| transpre(&[], input).err.contains("may be cut off");
    assert!(suspects_cut("p cnf 1 2\n1 0\n") && !suspects_cut("p cnf 1 1\n1 0\n1 0\n"));
    transpre(&[], "p cnf 1 1\n1 \x1b[0m0\n").assert_error("terminal colour codes");
}

#[cfg(target_os = "linux")]
#[test]
fn a_lack_of_memory_is_no_damage() {
    let path = fixture("input/accepted/zstd-long.cnf.zst");
    run("sh", &["-c", "ulimit -v 500000; exec \"$0\" \"$1\"", crate::common::TRANSPRE, &path], "")
        .assert_error("not enough memory to unpack this zstd archive");
}

#[test]
fn relaxed_never_lowers_the_declared_variables() {
    for input in ["p cnf 9 2\n1 0\n", "1 0\np cnf 9 1\n"] {
        assert_eq!(transpre(&["--relaxed"], input).out, "p cnf 9 1\n1 0\n");
    }
}

#[test]
fn refused_files_are_refused_by_name() {
    for (path, message) in rows("refused", &REFUSED) {
        for command in [&[][..], &["--relaxed"], &["--reduce"], &["solve"], &["check"]] {
            let refused = transpre(&[command, &[&path]].concat(), "s UNSATISFIABLE");
            refused.assert_error(message);
            let is_filter = command.iter().all(|word| word.starts_with('-'));
            assert!(
                if is_filter { refused.out.ends_with(REJECTED) } else { refused.out.is_empty() },
                "{path}"
            );
        }
    }
}

/// Gives its bytes in reads of random lengths up to a limit.
struct Dribble<'a>(&'a [u8], usize, fastrand::Rng);

impl Read for Dribble<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.2.usize(1..=self.1).min(buffer.len());
        self.0.read(&mut buffer[..length])
    }
}

fn assert_reads_do_not_matter(bytes: &[u8], longest: usize, seed: u64) {
    for relaxed in [false, true] {
        let mut options = Options::default();
        options.relaxed = relaxed;
        let result = |source: &mut dyn Read| {
            let mut output = Vec::new();
            transpre::filter(source, &mut output, &options)
                .map(|_| output)
                .map_err(|error| error.to_string())
        };
        let cut = result(&mut Dribble(bytes, longest, fastrand::Rng::with_seed(seed)));
        assert!(result(&mut &bytes[..]) == cut, "{}", String::from_utf8_lossy(bytes));
    }
}

#[test]
fn it_does_not_matter_where_a_read_ends() {
    for path in ["accepted", "ambiguous", "degenerate", "refused"].map(paths).concat() {
        for longest in [1, 3, 20] {
            assert_reads_do_not_matter(&fs::read(&path).unwrap(), longest, 0);
        }
    }
}

#[test]
fn the_fast_path_agrees_with_the_slow_one_on_damaged_files() {
    // Reads of one byte never hold a whole line, so they take the slow path throughout.
    for seed in 0..400 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let variables = rng.i32(1..i32::MAX) >> rng.u32(..30) | 1;
        let mut clause = || {
            (0..rng.usize(..6)).map(|_| rng.i32(1..=variables) * [1, -1][rng.usize(..2)]).collect()
        };
        let clauses: Vec<Vec<i32>> = (0..60).map(|_| clause()).collect();
        let mut bytes = crate::common::dimacs(&[(1, 2)], variables as usize, &clauses).into_bytes();
        let layout = [(b'\n', "\r\n"), (b' ', "\t"), (b'\n', " \n "), (b' ', " ")];
        let (from, to) = layout[seed as usize % 4];
        bytes = bytes.split(|&byte| byte == from).collect::<Vec<_>>().join(to.as_bytes());
        if seed % 3 == 0 {
            // The form without a `p` line, whose variables only the clauses tell.
            let lines = bytes.split_inclusive(|&byte| byte == b'\n').skip(2);
            let mut weight = || {
                if rng.bool() { "h ".into() } else { format!("{} ", rng.u64(..) >> rng.u32(..64)) }
            };
            bytes = lines.flat_map(|line| [weight().as_bytes(), line].concat()).collect();
            bytes.splice(..0, *b"c e_1,2 1\nc e_2,3 1\nc e_3,4 1\nc e_4,1 1\n");
        }
        for _ in 0..rng.usize(..3) {
            let at = rng.usize(..bytes.len());
            bytes.insert(at, rng.choice(*b"09- \n\rc%").unwrap());
        }
        assert_reads_do_not_matter(&bytes, 1, seed);
        assert_reads_do_not_matter(&bytes, 200, seed);
    }
}

#[test]
fn comments_are_kept_on_lines_of_their_own() {
    let output = |name: &str| transpre(&[&fixture(&format!("input/accepted/{name}"))], "").out;
    assert!(output("projection.cnf").starts_with("c ind 1 2 0\np cnf"));
    assert!(output("projection.cnf").contains("-4 -1 0\nc p show 1 2 0\n"));
    assert!(output("comment-inside-clause.cnf").contains("\n1 12 0\nc 7 0\n-12 0\n"));
    assert_eq!(output("megabyte-comment.cnf.xz").len(), CLEAN.len() + 2 * (7 * 150_000 + 3));
}

#[test]
fn no_comment_can_mislead_a_solver() {
    let mut comments = Vec::new();
    for byte in (0..=255).filter(|byte| !b"\r\n".contains(byte)) {
        comments.extend([b'c', byte, b'\n', b'c', b' ', byte, b'x', b'\n']);
    }
    comments.extend(b"c ind 1\nc\tind x\nc ind 99999999999 0\nc ind 1\x0c0\nc ind +1 0\ncind\n");
    let input = [&comments[..], b"p cnf 1 2\n1 0\n", &comments, b"-1 0\n"].concat();
    let output = transpre(&[], input).bytes;
    assert_eq!(output.iter().filter(|&&byte| byte == b'\n').count(), 2 * (2 * 254 + 6) + 3);
    for solver in solvers() {
        assert_eq!(run(solver, &[], &output).verdict(), Some(false), "{solver}");
    }
}

#[test]
fn comments_that_cryptominisat_would_act_on_are_disarmed() {
    let kept = "c p cnf\nc reduced\nc --seed=1\n";
    let output = transpre(&[], format!("c red 1 0\ncred\n{kept}p cnf 1 1\nc red 1 0\n-1 0\n"));
    let expected = format!("c c red 1 0\nc cred\n{kept}c c red 1 0\np cnf 1 1\n-1 0\n");
    assert_eq!(output.out, expected);
    for it in &solvers() {
        assert_eq!(run(it, &[], &output.out).verdict(), Some(true));
    }
}

#[test]
fn endless_comments_and_late_annotations_are_refused() {
    struct Endless(io::Cursor<String>);
    impl Read for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.set_position(self.0.position() % self.0.get_ref().len() as u64);
            self.0.read(buffer)
        }
    }
    let mut options = Options::default();
    options.relaxed = true;
    let late = Endless(io::Cursor::new(format!("c e_1,2 1{}\n", " ".repeat(5000))));
    let refused = transpre::filter(b"p cnf 1 1\n1 0\n".chain(late), io::sink(), &options);
    let message = "the text of the annotations is past the limit of 1610612736 bytes";
    assert_eq!(refused.unwrap_err().message(), message);
    let refused = transpre::filter(b"c ".chain(io::repeat(b'x')), io::sink(), &options);
    assert_eq!(refused.unwrap_err().message(), "the header is past the limit of 268435456 bytes");
}

#[test]
fn zero_bytes_in_a_comment_do_not_make_the_output_utf_16() {
    assert_eq!(transpre(&[], "\nc\0x\0\np cnf 0 0\n").out, "c?x?\np cnf 0 0\n");
}

#[test]
fn output_is_compressed_by_its_extension() {
    let folder = Folder::new();
    for (extension, program) in [("gz", "gzip"), ("xz", "xz"), ("bz2", "bzip2"), ("zst", "zstd")] {
        let path = folder.path(&format!("out.cnf.{extension}"));
        assert_eq!(
            transpre(&[&fixture("input/accepted/clean.cnf"), "-o", &path], "").code,
            Some(0)
        );
        assert_eq!(transpre(&[&path], "").out, CLEAN);
        if installed(program) {
            assert_eq!(run(program, &["-dc", &path], "").out, CLEAN);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn gaps_among_the_variables_take_no_memory() {
    let square = |last: i32| {
        let annotations = format!("c e_1,2 1\nc e_2,3 2\nc e_3,4 3\nc e_1,4 {last}\n");
        format!("{annotations}p cnf {last} 4\n1 {last} 0\n2 -1 0\n3 -1 0\n-{last} -3 0\n")
    };
    let limited = |flags: &[&str], input: String| {
        let script = ["-c", "ulimit -v 400000; exec \"$0\" \"$@\"", crate::common::TRANSPRE];
        run("sh", &[&script, flags].concat(), input)
    };
    for flag in ["--reduce", "--infer"] {
        let small = transpre(&[flag, "--map", "-"], square(888)).out;
        let expected = small.replace("888", "2000000000").replace("889", "2000000001");
        assert_eq!(limited(&[flag, "--map", "-"], square(2_000_000_000)).out, expected);
    }
    let refuted = square(100_000_000).replace("1 100000000 0", "1 0");
    assert_eq!(limited(&["solve"], refuted.clone()).code, Some(20));
    if cfg!(feature = "bdd") {
        assert_eq!(limited(&["solve", "--engine", "bdd"], refuted).code, Some(20));
    }
    let folder = Folder::new();
    let path = folder.file("gaps.cnf", square(200_000));
    let solved = transpre(&["solve", &path], "");
    assert!(solved.out.ends_with(" 200000 0\n") && solved.out.contains(" -199999"));
    assert_eq!(transpre(&["check", &path], &solved.out).code, Some(0));
    transpre(&["check", &path], "v 1 2 3 200000 0").assert_error("false: -200000 -3 0");
}

#[test]
fn declared_counts_cost_nothing_and_never_overflow() {
    let square = |variables: u32| {
        format!("c e_1,2 1\nc e_2,3 2\nc e_3,4 3\nc e_1,4 4\np cnf {variables} 1\n1 0\n")
    };
    for flags in [&[][..], &["--reduce", "--infer"], &["--relaxed"]] {
        assert!(transpre(flags, square(2_000_000_000)).out.starts_with("p cnf 200000000"));
    }
    transpre(&["solve"], square(2_000_000_000)).assert_error("past the limit of 100000000");
    transpre(&[], square(2_147_483_647)).assert_error("new variables would reach 2147483648");
    assert_eq!(transpre(&["--method", "direct"], square(2_147_483_647)).code, Some(0));
    assert!(transpre(&[], square((1 << 30) - 1)).err.contains("the last that kissat takes"));
    transpre(&[], "p cnf 1 9000000000000000000\n1 0\n")
        .assert_error("after 1 of the 9000000000000000000");
}
