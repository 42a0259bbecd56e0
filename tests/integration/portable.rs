//! What must work alike on Unix and on Windows, without a shell or an outside program.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::MAIN_SEPARATOR;

use crate::common::{
    Folder, TRANSPRE, command, finish, fixture, mesh, pigeons, transpre, wait_until,
};
use transpre::REJECTED;

#[test]
fn the_solver_may_be_a_path_with_blanks_and_take_a_pipe_or_a_file() {
    let folder = Folder::new();
    let solver = folder.path(&format!("new tools{MAIN_SEPARATOR}a solver{EXE_SUFFIX}"));
    fs::create_dir(folder.path("new tools")).unwrap();
    fs::copy(TRANSPRE, &solver).unwrap();
    for command in [format!("'{solver}' solve"), format!("\"{solver}\" solve {{}}")] {
        let solved = transpre(&["solve", "--solver", &command, &fixture("pentagon.cnf")], "");
        assert_eq!((solved.code, &solved.err[..]), (Some(10), ""), "{command}");
    }
}

#[test]
fn the_solvers_file_is_removed_even_if_the_run_is_killed() {
    let (folder, solver) = (Folder::new(), format!("'{TRANSPRE}' solve --time-limit 60 {{}}"));
    let (temporary, input) = (Folder::new(), folder.file("f.cnf", pigeons(20)));
    let solver = format!("{solver} -o '{}'", folder.path("answer"));
    let mut solve = command(TRANSPRE, &["solve", "--solver", &solver, &input]);
    let mut child =
        solve.envs(["TMPDIR", "TMP"].map(|name| (name, temporary.path("")))).spawn().unwrap();
    wait_until(|| folder.names().len() > 1);
    assert_eq!(temporary.names().len(), 1);
    child.kill().unwrap();
    finish(child);
    wait_until(|| temporary.names().is_empty());
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    let folder = Folder::new();
    let (path, expected) = (folder.file("f.cnf", mesh(3)), transpre(&[], mesh(3)).bytes);
    let failed = transpre(&["-o", &path], "p cnf 1 2\n1 0\n");
    failed.assert_error("the input ends after");
    assert!(failed.out.ends_with(REJECTED));
    assert_eq!((fs::read_to_string(&path).unwrap(), folder.names().len()), (mesh(3), 1));
    assert_eq!(transpre(&[&path, "-o", &path], "").code, Some(0));
    assert_eq!((fs::read(&path).unwrap(), folder.names().len()), (expected, 1));
    let no_file = folder.path(&format!("new{MAIN_SEPARATOR}"));
    transpre(&["-o", &no_file], mesh(3)).assert_error("cannot create");
}
