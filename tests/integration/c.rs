//! Builds the C library both ways, and runs the manual's example against each.

use std::time::Duration;

use crate::common::{Folder, command, finish_within, installed, run};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// The first build of the library compiles all that it depends on.
const DEADLINE: Duration = Duration::from_secs(1800);

/// The folder of both libraries. It is not this test's own, which cargo may hold locked.
fn build_libraries() -> String {
    let target = format!("{}/c", env!("CARGO_TARGET_TMPDIR"));
    let arguments = "rustc --quiet --locked --lib --no-default-features --features c \
        --crate-type staticlib,cdylib --config profile.dev.opt-level=0 --config profile.dev.debug=0";
    let mut cargo = command(env!("CARGO"), &arguments.split(' ').collect::<Vec<_>>());
    cargo.current_dir(ROOT).args(["--target-dir", &target]);
    let done = finish_within(DEADLINE, cargo.spawn().unwrap());
    assert_eq!(done.code, Some(0), "{}", done.err);
    format!("{target}/debug")
}

#[test]
fn the_manuals_example_runs_against_both_libraries_and_is_clean_under_valgrind() {
    if !installed("cc") || !installed("valgrind") {
        return;
    }
    let blocks: Vec<&str> = include_str!("../../docs/c.md").split("```").collect();
    let (code, output) = (blocks[1].strip_prefix("c\n").unwrap(), blocks[3].trim_start());
    let (folder, libraries) = (Folder::new(), build_libraries());
    let (source, program) = (folder.path("example.c"), folder.path("example"));
    std::fs::write(&source, code).unwrap();
    let (include, archive) = (format!("-I{ROOT}/src/c"), format!("{libraries}/libtranspre.a"));
    // By its name alone, the loader could find the Python module on the path that cargo sets.
    let shared = format!("{libraries}/libtranspre.so");
    for linking in [&[&archive, "-lm"][..], &[&shared]] {
        let strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"];
        let built =
            run("cc", &[&strict, &[&include, &source, "-o", &program][..], linking].concat(), "");
        assert_eq!(built.code, Some(0), "{}", built.err);
        let done =
            run("valgrind", &["-q", "--leak-check=full", "--error-exitcode=9", &program], "");
        assert_eq!((done.code, &*done.out, &*done.err), (Some(0), output, ""));
    }
}

#[test]
fn a_program_of_the_fourth_release_prints_what_it_printed() {
    if !installed("cc") {
        return;
    }
    let (folder, archive) = (Folder::new(), format!("{}/libtranspre.a", build_libraries()));
    let (source, program) = (format!("{ROOT}/fixtures/release-4/client.c"), folder.path("client"));
    let built = run("cc", &[&source, &archive, "-lm", "-o", &program], "");
    assert_eq!(built.code, Some(0), "{}", built.err);
    assert_eq!(run(&program, &[], "").out, include_str!("../../fixtures/release-4/client.out"));
}

#[test]
fn the_header_declares_exactly_what_is_exported() {
    let names = |code: &'static str, marker: &str| {
        let declarations =
            code.lines().filter(|line| line.contains(marker) && !line.starts_with([' ', '/']));
        let heads = declarations.filter_map(|line| line.split_once('(')).map(|(head, _)| head);
        heads.filter_map(|head| head.rsplit([' ', '*']).next()).collect::<Vec<_>>()
    };
    let declared = names(include_str!("../../src/c/transpre.h"), "(");
    assert_eq!(declared, names(include_str!("../../src/c/mod.rs"), "extern \"C\" fn"));
    assert_eq!(declared.len(), 14);
}
