//! No verdict after an error: whatever ends the filter, no solver answers, and no file is damaged.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};

use crate::common::{
    Background, Folder, TRANSPRE, clique, command, dimacs, feed, finish, mesh, pigeons, read_all,
    read_line, run, solvers, spawn, transpre, wait_until,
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
        feed(&mut child, dimacs(&clique(200), 0, &[]));
        drop(child.stdin.take());
        let (first_line, stdout) = read_line(child.stdout.take().unwrap());
        send(&child, signal);
        if cfg!(target_os = "linux") {
            wait_until(|| child.try_wait().unwrap().is_some());
        }
        let rest = read_all(stdout);
        assert_eq!(finish(child).code, None);
        assert_no_verdict(&[first_line.into_bytes(), rest.wait()].concat());
    }
}

#[test]
fn a_signal_while_reading_leaves_no_verdict_and_no_file() {
    let folder = Folder::new();
    for signal in
        [Signal::INT, Signal::TERM, Signal::USR1, Signal::USR2, Signal::ALARM, Signal::VTALARM]
    {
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
    let limited = "ulimit -v 300000; exec \"$0\" --method dense --max-clauses 9000000000000 \"$@\"";
    let folder = Folder::new();
    let (pipe, reader) = named_pipe(&folder);
    let args = ["-c", limited, TRANSPRE, "-o", &folder.path("out")];
    let failed = run("sh", &args, dimacs(&path, 0, &[]));
    run("sh", &["-c", limited, TRANSPRE, "-o", &pipe], dimacs(&path, 0, &[]));
    assert_no_verdict(&reader.wait());
    assert_eq!(folder.names(), ["pipe"]);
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
    run("sh", &["-c", "exec \"$0\" --completions bash > /dev/full", TRANSPRE], "")
        .assert_error("<stdout>: the disk is full");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = spawn(TRANSPRE, &[]);
    drop(child.stdout.take());
    feed(&mut child, mesh(3));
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

/// A named pipe, and a thread that reads all of it.
fn named_pipe(folder: &Folder) -> (String, Background<Vec<u8>>) {
    let path = folder.path("pipe");
    assert_eq!(run("mkfifo", &[&path], "").code, Some(0));
    (path.clone(), Background::start(move || fs::read(path).unwrap()))
}

#[test]
fn every_failure_reaches_a_named_pipe() {
    for flags in [&["--bad-flag", "-o"][..], &["no/such/file", "--output"], &["--compare", "-qo"]] {
        let folder = Folder::new();
        let (pipe, reader) = named_pipe(&folder);
        assert_eq!(transpre(&[flags, &[&pipe]].concat(), "").code, Some(1));
        assert_no_verdict(&reader.wait());
    }
    let folder = Folder::new();
    let (pipe, reader) = named_pipe(&folder);
    let mut child = spawn(TRANSPRE, &["-o", &pipe]);
    // More than a pipe holds, so that the filter is running by the end of it.
    feed(&mut child, long_formula(100_001));
    send(&child, Signal::TERM);
    assert_no_verdict(&reader.wait());
    assert_eq!(finish(child).code, None);
    // Nobody reads this time, which must not hold up the end.
    transpre(&["--bad-flag", "-o", &pipe], "").assert_error("--bad-flag");
}

#[test]
fn a_second_signal_ends_a_run_whose_reader_is_stalled() {
    let (reader, writer) = UnixStream::pair().unwrap();
    let stdout = std::os::fd::OwnedFd::from(writer);
    let mut child = command(TRANSPRE, &[]).stdout(stdout).stderr(Stdio::null()).spawn().unwrap();
    feed(&mut child, dimacs(&clique(200), 0, &[]));
    drop(child.stdin.take());
    let (_, _stalled) = read_line(reader);
    wait_until(|| {
        send(&child, Signal::TERM);
        child.try_wait().unwrap().is_some()
    });
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
}

#[test]
fn an_ignored_interrupt_stays_ignored() {
    let mut child = spawn("sh", &["-c", "trap '' INT; exec \"$0\" -n", TRANSPRE]);
    feed(&mut child, long_formula(200_000));
    send(&child, Signal::INT);
    feed(&mut child, "1 0\n".repeat(100_000));
    assert_eq!(finish(child).code, Some(0));
}

#[test]
fn only_the_main_outputs_reader_may_leave() {
    let folder = Folder::new();
    let kept = folder.file("kept", "old");
    for flags in [&["--map"][..], &["--dot"], &["solve", "--proof"]] {
        let mut child = spawn(TRANSPRE, &[flags, &["-", "-o", &kept]].concat());
        drop(child.stdout.take());
        feed(&mut child, pigeons(3));
        finish(child).assert_error("its reader closed the pipe");
    }
    assert_eq!((fs::read(&kept).unwrap(), folder.names().len()), (b"old".into(), 1));
}

#[test]
fn the_output_goes_only_where_a_shell_would_write() {
    let folder = Folder::new();
    let kept = folder.file("kept", "old");
    symlink("loop", folder.path("loop")).unwrap();
    for name in ["kept/", "new/", "loop"] {
        transpre(&["-o", &folder.path(name)], mesh(3)).assert_error("cannot create");
    }
    fs::set_permissions(folder.path(""), PermissionsExt::from_mode(0o777)).unwrap();
    fs::set_permissions(&kept, PermissionsExt::from_mode(0o444)).unwrap();
    // Root may write anywhere, and another user may be unable to reach the build's folder.
    let copy = folder.path("transpre");
    assert_eq!(run("cp", &[TRANSPRE, &copy], "").code, Some(0));
    let mut command = command(&copy, &["-o", &kept, &folder.file("f", mesh(3))]);
    if rustix::process::geteuid().is_root() {
        command.uid(65534);
    }
    finish(command.spawn().unwrap()).assert_error("cannot create: Permission denied");
    assert_eq!(fs::read(&kept).unwrap(), b"old");
    assert_eq!(folder.names(), ["f", "kept", "loop", "transpre"]);
}
