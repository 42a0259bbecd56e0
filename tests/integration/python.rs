//! Builds the wheel, and runs `tests/python` on what is in it.

use std::time::Duration;

use crate::common::{Folder, command, finish_within, installed};

/// The first build of the module compiles all that it depends on.
const DEADLINE: Duration = Duration::from_secs(1800);

#[test]
fn the_python_module_passes_its_tests() {
    if !installed("maturin") || !installed("python-with-pysat") {
        return;
    }
    let folder = Folder::new();
    let run = |program: &str, args: &[&str]| {
        let mut command = command(program, args);
        command.current_dir(env!("CARGO_MANIFEST_DIR")).env("PYTHONPATH", folder.path("site"));
        let done = finish_within(DEADLINE, command.spawn().unwrap());
        assert_eq!(done.code, Some(0), "{}{}", done.out, done.err);
    };
    run("maturin", &["build", "--quiet", "--profile", "dev", "--out", &folder.path("")]);
    let wheel = folder.path(&folder.names()[0]);
    assert!(wheel.contains("-abi3-"), "{wheel}");
    run("python-with-pysat", &["-m", "zipfile", "--extract", &wheel, &folder.path("site")]);
    run(
        "python-with-pysat",
        &["-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", "tests/python"],
    );
}
