use std::sync::Mutex;

use fastrand::Rng;

use crate::{Filter, Kind, Lit, Monitor, Options, Problem, Relation};

#[derive(Default)]
struct Warnings(Mutex<Vec<(Option<u64>, String)>>);

impl Monitor for Warnings {
    fn warning(&self, line: Option<u64>, message: &str) {
        self.0.lock().unwrap().push((line, message.into()));
    }
}

/// The map of a file, without the quotes and brackets that it puts around names, and the warnings.
fn read(text: &str, options: &Options) -> (Vec<String>, Vec<(Option<u64>, String)>) {
    let (warnings, mut map) = (Warnings::default(), Vec::new());
    let filter = Filter::open(text.as_bytes(), options, &warnings).expect(text);
    filter.write_map(&mut map).unwrap();
    filter.validate().expect(text);
    let map = String::from_utf8(map).unwrap().replace(['"', '\'', '|', '<', '>'], "");
    (map.lines().map(String::from).collect(), warnings.0.into_inner().unwrap())
}

fn pick<'a>(rng: &mut Rng, choices: &'a str) -> &'a str {
    rng.choice(choices.split('¦').collect::<Vec<_>>()).unwrap()
}

/// A line that gives variable 3 to a pair, and the literal that it means.
fn decorated(rng: &mut Rng, name: &str, [a, b]: [&str; 2], wild: bool) -> (String, i32) {
    let mut either = |tame: &'static str, odd: &'static str| {
        let choices = if wild && rng.u8(..3) == 0 { odd } else { tame };
        pick(rng, choices)
    };
    let atom = either(
        "N_A,B¦N(A, B)¦N_{A,B}¦N[\"A\",\"B\"]¦N_|A|,|B|¦('N', 'A', 'B')¦N[A][B]",
        "N[A][B][0]¦N_(A B)¦N(A;B)¦N_<A,B¦N_A,B,0¦N (A, B)¦('N', 'A', 'B', 0)",
    );
    let atom = atom.replace('A', "\0").replace('B', b).replace('\0', a).replacen('N', name, 1);
    let quote = either("¦¦`", "*¦$¦__ ");
    let quote = if quote == "`" { if atom.contains('|') { "\"" } else { "|" } } else { quote };
    let sign = either("¦¦¦-¦~¦!", "not ¦main::¦\x1b[32m");
    let link = either(" ¦ = ¦: ¦ --> ¦\t", " is ¦ ==> ¦ .. ¦ --> eliminated ¦ has variable ¦, ");
    let note = either("¦¦ # must link¦ // 4¦; x¦ (bypass)¦ [1]¦ 0", " bypass¦ 4¦ - x¦ .¦ @2");
    let start = either("¦¦var ", "* ¦map: ¦1) ");
    let atom = format!("{sign}{quote}{atom}{quote}");
    let sides = if rng.bool() { [&atom, "3"] } else { ["3", &atom] };
    (format!("c {start}{}{note}", sides.join(link)), if sign.len() == 1 { -3 } else { 3 })
}

#[test]
fn a_mention_is_understood_or_warned_of() {
    let mut warned = 0;
    for seed in 0..20_000 {
        let (rng, wild) = (&mut Rng::with_seed(seed), seed % 2 == 0);
        let name = pick(rng, "e¦same¦must_link");
        let elements = [["1", "2", "3"], ["a", "b", "c"], ["Paris", "Rome", "San Remo"]];
        let [a, b, c] = rng.choice(elements).unwrap();
        let (line, lit) = decorated(rng, name, [a, c], wild);
        let others = format!("c {name}_{a},{b} 1\nc {name}_{c},{b} 2");
        let text = format!("{line}\n{others}\nc relation equality {name}\np cnf 4 0\n");
        let (map, warnings) = read(&text, &Options::default());
        if map.contains(&format!("c {name}_{a},{c} {lit}")) {
            assert_eq!(warnings, [], "{line}");
        } else {
            let shows_spelling = |warning: &str| {
                warning.contains(&format!("`c {name}_1,2 7`")) || warning.contains("quote it")
            };
            assert!(wild, "{line} gave {map:?}");
            assert!(
                warnings.iter().any(|(line, warning)| *line == Some(1) && shows_spelling(warning)),
                "{line}"
            );
            warned += 1;
        }
    }
    assert!(warned > 3000, "{warned}");
}

fn warnings_of(header: &str) -> Vec<(Option<u64>, String)> {
    read(&format!("{header}\np cnf 9 0\n"), &Options::default()).1
}

#[test]
fn prose_about_annotated_pairs_is_quiet() {
    let header = "c e_a,b 1\nc e_b,c 2\nc e_b,a and e(b, c) hold\nc 3 e_a,b is heavy";
    assert_eq!(read(&format!("{header}\np cnf 9 0\n"), &Options::default()).0.len(), 2);
    assert_eq!(warnings_of(header), []);
}

#[test]
fn a_line_that_ends_in_a_variable_is_an_annotation_whatever_its_words_are() {
    let names =
        "new¦new york¦new jersey¦new york city¦Kansas¦Kansas City¦to and fro¦what is¦not so¦a";
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let pairs: Vec<_> =
            (0..rng.usize(1..6)).map(|_| [(); 2].map(|()| pick(rng, names))).collect();
        let lines = (1..).zip(&pairs).map(|(var, [a, b])| format!("c arc_{a},{b} {var}\n"));
        let text = format!("c relation acyclic arc\n{}p cnf 5 0\n", lines.collect::<String>());
        let relation =
            &Problem::read(text.as_bytes(), &Options::default(), &()).unwrap().relations[0];
        let read = relation.edges().map(|edge| edge.ends.map(|end| relation.element(end)));
        assert_eq!(read.collect::<Vec<_>>(), pairs, "{text}");
    }
    assert_eq!(warnings_of("c e_a,new york 1\nc e_a,new jersey 2\nc e_Kansas,Kansas City 3"), []);
}

#[test]
fn a_number_after_a_remark_is_no_variable_if_the_pair_and_the_variable_are_taken() {
    let text = "c e_a,b 1\nc e_b,c 2\nc e_a,b weight 2\nc e_c,b weight 1\np cnf 2 0\n";
    let (map, warnings) = read(text, &Options::default());
    assert_eq!((map.len(), warnings.len()), (2, 2));
    assert!(warnings[0].1.contains("`b weight` is read as a remark on `b`"), "{warnings:?}");
}

#[test]
fn a_pair_may_be_glued_to_a_name_that_is_declared() {
    let lines = "c ord1_2 1\nc 2 ord2_13\nc relation acyclic ord\np cnf 2 0\n";
    let (map, warnings) = read(lines, &Options::default());
    assert_eq!(
        (&map[1..], warnings.len()),
        (&["c ord_1,2 1".into(), "c ord_2,13 2".into()][..], 0)
    );
    assert!(warnings_of("c e_1,2 1\nc e1_3 2")[0].1.contains("is ignored"));
}

#[test]
fn what_may_hide_an_annotation_is_warned_of() {
    for (header, line) in [
        ("c e_1,2 1; e_2,3 2", 1),
        ("c 1 e_a,c cannot link\nc 2 e_b,c must link", 2),
        ("c 1 e_a,c note\nc 2 e_c,d note", 1),
        ("c e_c,d 1\nc 2 e_a,c#note", 2),
        ("c e_c,d 1\nc e_a,c is 2", 2),
        ("c e_1,2 1\nc e_1,3 10 # undeclared", 2),
        ("c e_1,2 1\nc ~e_1,3 99999999999", 2),
        ("c e_1,2 1\nc relation equality", 2),
        ("c e_1,2 1\nc relation equality unused", 2),
        ("c e_1,2 1\nc relation of equality", 2),
        ("c e_1,2 1\nc relation matrix follows", 2),
    ] {
        assert_eq!(
            warnings_of(header).iter().map(|&(line, _)| line).collect::<Vec<_>>(),
            [Some(line)],
            "{header}"
        );
    }
}

#[test]
fn many_doubtful_lines_give_a_few_warnings_and_a_count() {
    let lines: Vec<_> = (0..1000).map(|at| format!("c e_0,{at} --> eliminated")).collect();
    let warnings = warnings_of(&format!("c e_a,b 1\n{}", lines.join("\n")));
    assert_eq!(warnings.len(), 6);
    assert!(warnings[5].1.contains("995 more"));
}

#[test]
fn it_does_not_matter_where_a_name_is_declared() {
    let mut lines = vec!["c 1 same(z,y)", "c same_y,x 2", "c SAME_x,w 3", "c same_w,z 4"];
    let mut flagged = Options::default();
    flagged.relations.push(("same".into(), Some(Kind::Equality)));
    let expected = read(&(lines.join("\n") + "\np cnf 4 0\n"), &flagged);
    assert_eq!((expected.0.len(), &expected.1[..]), (6, &[][..]));
    for at in 0..=lines.len() {
        lines.insert(at, "c relation equality same # a note");
        assert_eq!(
            read(&format!("p cnf 4 0\n{}\n", lines.join("\n")), &Options::default()),
            expected
        );
        lines.remove(at);
    }
}

/// Pieces that mean something to the reader.
const PIECES: &str = "a¦b¦x¦e¦0¦1¦é¦ ¦\t¦\u{a0}¦\n¦\r¦\0¦\x1a¦\x1b[1m¦\"¦'¦|¦<¦>¦(¦)¦[¦]¦{¦}¦,¦_¦-¦=¦:¦;¦#¦\
    //¦%¦%\"¦%0A¦~¦.¦ is ¦ 7¦ 0¦TRUE¦e_1,2";

fn arbitrary(rng: &mut Rng) -> String {
    let text: String = (0..rng.usize(..4)).map(|_| pick(rng, PIECES)).collect();
    let quote = pick(rng, "¦¦¦\"¦'¦|");
    format!("{quote}{text}{quote}")
}

/// Writes a problem, and panics unless it reads back alike and without a warning.
fn assert_reads_back(problem: &Problem) {
    let (mut text, warnings) = (Vec::new(), Warnings::default());
    problem.write(&mut text).unwrap();
    let shown = String::from_utf8_lossy(&text);
    let again = Problem::read(&text[..], &Options::default(), &warnings).expect(&shown);
    assert_eq!(warnings.0.into_inner().unwrap(), [], "{shown}");
    let edges = |problem: &Problem| {
        let mut all = Vec::new();
        for relation in &problem.relations {
            let names = |ends: [u32; 2]| ends.map(|end| relation.name_of(end).to_vec());
            let size = (relation.kind, relation.elements(), relation.edges().len());
            all.extend(relation.edges().map(|edge| (edge.lit, size, names(edge.ends))));
        }
        all.sort_by_key(|&(lit, _, _)| lit);
        all
    };
    let (before, after) = (edges(problem), edges(&again));
    assert_eq!(before.len(), after.len(), "{shown}");
    for (old, new) in before.iter().zip(after) {
        let is_same =
            |at: usize| crate::formula::relation::names::is_same_element(&old.2[at], &new.2[at]);
        assert!((old.0, old.1) == (new.0, new.1) && is_same(0) && is_same(1), "{shown}");
    }
}

#[test]
fn any_names_read_back_as_the_same_elements() {
    for seed in 0..10_000 {
        let (rng, mut variables) = (&mut Rng::with_seed(seed), 0);
        let mut relation = |rng: &mut Rng| {
            let name = pick(rng, "e¦e¦E¦e_¦e_x¦x¦var¦relation¦r1¦?").replace('?', &arbitrary(rng));
            let mut relation = Relation::named(name, Kind::Acyclic);
            let mut names: Vec<String> = (0..3).map(|_| arbitrary(rng)).collect();
            names.push(names[0].clone() + pick(rng, PIECES));
            for (a, b) in [(0, 1), (1, 2), (2, 3), (3, 0)] {
                variables += 1;
                let lit = Lit::from_dimacs(if rng.bool() { variables } else { -variables });
                relation.relate(&names[a], &names[b], lit.unwrap());
            }
            relation
        };
        let relations: Vec<_> = (0..rng.usize(1..4)).map(|_| relation(rng)).collect();
        assert_reads_back(&Problem::new(12, [[]; 0], relations).unwrap());
    }
}

#[test]
fn any_symbols_of_a_script_read_back_as_the_same_elements() {
    for seed in 0..2000 {
        let rng = &mut Rng::with_seed(seed);
        let mut names: Vec<_> = (0..4).map(|_| arbitrary(rng).replace(['|', '\0'], "")).collect();
        names.sort();
        names.dedup();
        let [a, b, c, f] = &names[..] else { continue };
        let script = format!(
            "(declare-sort U 0)(declare-const |{a}| U)(declare-const |{b}| U)(declare-const |{c}| U)\
             (declare-fun |{f}| (U) U)(assert (xor (= |{a}| |{b}|) (= |{b}| |{c}|) (= |{a}| |{c}|)\
             (= (|{f}| |{a}|) (|{f}| |{c}|))))(check-sat)"
        );
        // A few symbols are taken.
        match Problem::read(script.as_bytes(), &Options::default(), &()) {
            Ok(problem) => assert_reads_back(&problem),
            Err(error) => {
                assert!(names.iter().any(|name| name == "=" || name == "=>"), "{error}: {script}")
            }
        }
    }
}

#[test]
fn a_declaration_is_read_however_it_is_punctuated_and_whatever_follows() {
    let file =
        |declaration: &str| format!("c before_a,b 1\nc {declaration}\nc before_b,c 2\np cnf 2 0\n");
    let filtered = |text: &str| {
        let mut output = Vec::new();
        crate::filter(text.as_bytes(), &mut output, &Options::default()).unwrap();
        (read(text, &Options::default()), output)
    };
    let expected = filtered(&file("relation total-order before"));
    assert_eq!(expected.0.0.len(), 3);
    let spellings = "total-order before (of the jobs)¦total-order before is the order of jobs 1 to 3¦\
        total-order before, strict¦total-order before: jobs¦total-order before(jobs)¦total-order before.¦\
        total-order before#jobs¦total-order before -- jobs¦total-order \"before\"¦total-order:before¦\
        total-order: before¦total order before¦TOTAL_ORDER before¦before total-order¦\
        before: total-order (jobs)¦before is a total order¦total-order before 0";
    for spelling in spellings.split('¦') {
        assert_eq!(filtered(&file(&format!("relation {spelling}"))), expected, "{spelling}");
    }
    let edges = "c relation none e (the edges of a graph)\nc e_a,b 1\np cnf 1 0\n";
    assert_eq!(read(edges, &Options::default()).0, [""; 0]);
}

#[test]
fn a_loose_declaration_of_an_unused_name_is_prose() {
    let prose =
        "c relation equality is transitive\nc relation acyclic is not\nc e_a,b 1\np cnf 1 0\n";
    let mut output = Vec::new();
    crate::filter(prose.as_bytes(), &mut output, &Options::default()).unwrap();
    assert_eq!(output, prose.replace("c e_a,b 1\n", "").as_bytes());

    let used = format!("c is_a,b 1\n{prose}");
    let error = Problem::read(used.as_bytes(), &Options::default(), &()).unwrap_err();
    assert_eq!(error.to_string(), "line 3: `is` is declared as two kinds");
}

#[test]
fn a_second_name_in_a_declaration_is_warned_of_if_it_has_annotations() {
    let pairs = "c same_a,b 1\nc team_a,b 2\nc team_b,c 3";
    let warnings = warnings_of(&format!("c relation equality same, team\n{pairs}"));
    assert!(
        matches!(&warnings[..], [(Some(3), text)] if text.contains("`team` is not a relation"))
    );
    assert_eq!(warnings_of(&format!("c relation equality same (team)\n{pairs}")), []);
}

#[test]
fn words_after_the_variable_are_a_note_unless_the_pair_or_the_variable_is_annotated() {
    let read = |line: &str| read(&format!("{line}\nc e_a,b 1\np cnf 3 0\n"), &Options::default());
    for line in ["c e_b,c 2 must link", "c e(b, c) = 2.", "c e_b,c 2, from rule 3"] {
        assert_eq!(read(line), read("c e_b,c 2"), "{line}");
    }
    assert_eq!(read("c e_b,a 3 times in all"), read(""));
    let (map, warnings) = read("c e_b,c 1 time in all");
    assert_eq!((map, warnings.len()), (read("").0, 1));
}
