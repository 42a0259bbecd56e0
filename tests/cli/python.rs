//! Builds the wheel, and runs `tests/python` on what is in it.

use std::process::Command;

use crate::common::{Folder, installed};

#[test]
fn the_python_module_passes_its_tests() {
    if !installed("maturin") || !installed("python-with-pysat") {
        return;
    }
    let folder = Folder::new();
    let run = |program: &str, args: &[&str]| {
        let mut command = Command::new(program);
        command.args(args).current_dir(env!("CARGO_MANIFEST_DIR"));
        let done = command.env("PYTHONPATH", folder.path("site")).output().unwrap();
        let [out, err] = [&done.stdout, &done.stderr].map(|it| String::from_utf8_lossy(it));
        assert!(done.status.success(), "{out}{err}");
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
