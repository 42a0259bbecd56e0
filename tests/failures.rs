//! No verdict after an error: whatever ends the filter, no solver answers, and no file is damaged.

#![cfg(unix)]

mod common;

use std::fs;
use std::io::{Read, Write};
use std::process::Child;

use common::{
    Folder, TRANSPRE, clique, dimacs, finish, mesh, run, solvers, spawn, transpre, wait_until,
};
use rustix::process::{Pid, Signal, kill_process};
use transpre::REJECTED;

fn assert_no_verdict(output: &[u8]) {
    assert!(output.ends_with(REJECTED.as_bytes()));
    for solver in solvers() {
        assert_eq!(run(solver, &[], output).verdict(), None, "{solver}");
    }
}

/// Enough clauses that output has begun before the last is read.
fn long_formula(declared: usize) -> String {
    format!("c e_1,2 1\np cnf 2 {declared}\n{}", "1 -2 0\n".repeat(100_000))
}

#[test]
fn early_failures_leave_no_verdict() {
    let cases: [(&[&str], String, &str); 8] = [
        (&["--no-such-flag"], mesh(3), "--no-such-flag"),
        (&["--method", "magic"], mesh(3), "expected one of auto, sparse"),
        (&["no/such/file.cnf"], String::new(), "no/such/file.cnf: cannot open"),
        (&["/"], String::new(), "cannot read"),
        (&[], String::new(), "the input is empty"),
        (&["--max-clauses", "3"], mesh(3), "the limit is 3"),
        (&["--map", "no/such/folder/map"], mesh(3), "cannot create"),
        (&["-o", "no/such/folder/out"], mesh(3), "cannot create"),
    ];
    for (args, input, message) in cases {
        let failed = transpre(args, input);
        failed.assert_error(message);
        assert_no_verdict(&failed.bytes);
    }
}

#[test]
fn failures_in_mid_stream_leave_no_verdict() {
    let endings = [
        (100_001, "3 0\n"),
        (100_001, "1 x 0\n"),
        (100_001, "1 -"),
        (100_001, ""),
        (100_000, "1 0\n"),
        (100_000, "c e_2,3 2\n"),
    ];
    for (declared, ending) in endings {
        let failed = transpre(&[], long_formula(declared) + ending);
        failed.assert_error("<stdin>:10000");
        assert!(failed.bytes.len() > 100_000);
        assert_no_verdict(&failed.bytes);
    }
}

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

#[test]
fn a_signal_leaves_no_verdict_even_while_the_pipe_is_full() {
    for signal in [Signal::INT, Signal::TERM] {
        let mut child = spawn(TRANSPRE, &[]);
        child.stdin.take().unwrap().write_all(dimacs(&clique(200), 0, &[]).as_bytes()).unwrap();
        let mut output = vec![0; 1000];
        child.stdout.as_mut().unwrap().read_exact(&mut output).unwrap();
        send(&child, signal);
        if cfg!(target_os = "linux") {
            wait_until(|| child.try_wait().unwrap().is_some());
        }
        let ended = finish(child);
        assert_eq!(ended.code, None);
        assert_no_verdict(&[output, ended.bytes].concat());
    }
}

#[test]
fn a_signal_while_reading_leaves_no_verdict_and_no_file() {
    let folder = Folder::new();
    for signal in [Signal::INT, Signal::TERM] {
        let mut child = spawn(TRANSPRE, &["-o", &folder.path("out.cnf")]);
        let _still_open = child.stdin.take();
        wait_until(|| !folder.names().is_empty());
        send(&child, signal);
        assert_no_verdict(&finish(child).bytes);
        assert!(folder.names().is_empty());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_leaves_no_verdict() {
    let path: Vec<_> = (0..20_000).map(|at| (at, at + 1)).collect();
    let limited = "ulimit -v 300000; exec \"$0\" --method dense --max-clauses 9000000000000";
    let failed = run("sh", &["-c", limited, TRANSPRE], dimacs(&path, 0, &[]));
    assert!(failed.err.contains("memory allocation"), "{}", failed.err);
    assert_no_verdict(&failed.bytes);
}

#[test]
fn a_failure_leaves_the_output_file_as_it_was() {
    let folder = Folder::new();
    let path = folder.file("out.cnf", "old");
    transpre(&["-o", &path, "--map", &folder.path("map")], long_formula(100_001))
        .assert_error("the input ends after");
    let small_disk = run(
        "sh",
        &["-c", "ulimit -f 8; exec \"$0\" -o \"$1\"", TRANSPRE, &path],
        long_formula(100_000),
    );
    small_disk.assert_error("out.cnf: cannot write");
    assert_eq!(
        (fs::read_to_string(&path).unwrap(), folder.names()),
        ("old".into(), vec!["out.cnf".into()])
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named() {
    transpre(&["-o", "/dev/full"], mesh(3)).assert_error("/dev/full: the disk is full");
    run("sh", &["-c", "exec \"$0\" > /dev/full", TRANSPRE], mesh(3))
        .assert_error("<stdout>: the disk is full");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = spawn(TRANSPRE, &[]);
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(mesh(3).as_bytes()).unwrap();
    let ended = finish(child);
    assert_eq!((ended.code, &ended.err[..]), (Some(0), ""));
}

#[test]
fn the_library_rejects_its_output_too() {
    let mut output = Vec::new();
    let error =
        transpre::filter(long_formula(5).as_bytes(), &mut output, &Default::default()).unwrap_err();
    assert_eq!((error.kind(), error.line()), (transpre::ErrorKind::Input, Some(8)));
    assert_no_verdict(&output);
}
