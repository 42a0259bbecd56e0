use crate::base::outcome::Outcome;
use crate::testing::Case;

fn read(answer: &[u8]) -> Result<Outcome<Vec<Option<bool>>>, crate::Error> {
    let problem = Case { variables: 3, ..Case::default() }.problem();
    Ok(super::read::read(answer, &problem)?.map(|claim| claim.values))
}

#[test]
fn answers_are_read_in_every_solvers_dialect() {
    let models = [
        "c hello\ns SATISFIABLE\nv 1 -2\nv 9 0\n",
        "v 1 -2 0\r\ns SATISFIABLE",
        "SAT\n1 -2 0\n",
        "====[ Statistics ]====\nvars : 3\ns SATISFIABLE\nv\t1 1  -2 0 \n",
        "sat\n1 -2 0\n",
        "1 -2 0",
        "12 restarts\n-1 7\nSAT\n1\n-2 0\n",
        "\x1b[1;32ms SATISFIABLE\x1b[0m\n\x1b[32mv\x1b[0m 1 -2 0\n",
        "s SATISFIABLE\nv 1 -2 0\ns SATISFIABLE\nv -1 0\ns SOLUTIONS 2\ns UNSATISFIABLE\n",
    ];
    for text in models {
        let Ok(Outcome::Satisfiable(values)) = read(text.as_bytes()) else { panic!("{text}") };
        assert_eq!(values, [None, Some(true), Some(false), None]);
    }
    let without_zero = read(&b"s SATISFIABLE\nv 1 2 3"[..]);
    assert!(matches!(without_zero, Ok(Outcome::Satisfiable(_))));
    assert!(matches!(read(&b"c UNKNOWN\n"[..]), Ok(Outcome::Unknown(_))));
    for text in ["s UNSATISFIABLE\n", "7\nunsat\n", "| 3 |\n\nUNSATISFIABLE\n"] {
        assert!(matches!(read(text.as_bytes()), Ok(Outcome::Unsatisfiable)), "{text}");
    }
}

#[test]
fn a_flawed_answer_is_no_verdict() {
    let flawed = [
        ("", "no verdict"),
        ("c s UNSATISFIABLE\n", "no verdict"),
        ("s UNSATISF", "not a verdict"),
        ("s SATISFIABLE\n", "no model"),
        ("s SATISFIABLE\nv 1 2", "cut off"),
        ("s SATISFIABLE\nv 1 -1 0\n", "contradicts"),
        ("s SATISFIABLE\nv 1 x 0\n", "not a literal"),
        ("s SATISFIABLE\nv 1 0 2 0\n", "follows the 0"),
        ("s SATISFIABLE\ns UNSATISFIABLE\n", "second"),
        ("s UNSATISFIABLE\nv 1 0\n", "has a model"),
    ];
    for (text, complaint) in flawed {
        let error = read(text.as_bytes()).err().expect(text);
        assert!(error.message().contains(complaint), "{text}: {error}");
    }
}
