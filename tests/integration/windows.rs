//! Windows: devices, named pipes, Ctrl-C, and the end of an outside solver.

#![allow(unsafe_code)]

use std::fs::{self, File};
use std::io::Read;
use std::os::windows::io::{AsRawHandle, FromRawHandle};
use std::os::windows::process::CommandExt;
use std::process::Child;
use std::ptr;

use windows_sys::Win32::Storage::FileSystem::PIPE_ACCESS_INBOUND;
use windows_sys::Win32::System::Console::{
    AttachConsole, CTRL_C_EVENT, FreeConsole, GenerateConsoleCtrlEvent, SetConsoleCtrlHandler,
};
use windows_sys::Win32::System::Pipes::{ConnectNamedPipe, CreateNamedPipeA};
use windows_sys::Win32::System::Threading::CREATE_NO_WINDOW;

use crate::common::{
    Background, Folder, TRANSPRE, command, feed, finish, mesh, pigeons, read_all, read_line,
    transpre, wait_until,
};
use transpre::REJECTED;

#[test]
fn a_solvers_path_keeps_its_backslashes() {
    let warned = transpre(&["solve", "--solver", r"C:\tools\kissat.exe -q"], pigeons(2));
    assert!(warned.err.contains(r"`C:\tools\kissat.exe` is not installed"), "{}", warned.err);
}

#[test]
fn the_null_device_takes_any_output() {
    for name in ["NUL", "nul", r"\\.\NUL"] {
        let done = transpre(&["-o", name, "--map", name], mesh(3));
        assert_eq!((done.code, &done.out[..], &done.err[..]), (Some(0), "", ""), "{name}");
    }
}

#[test]
fn a_name_in_another_case_is_the_same_file() {
    let folder = Folder::new();
    let (input, other_case) = (folder.file("f.cnf", mesh(3)), folder.path("F.CNF"));
    transpre(&["solve", &input, "-o", &other_case], "").assert_error("would overwrite the input");
}

/// A named pipe, and a thread that reads all of it.
fn named_pipe(label: usize) -> (String, Background<Vec<u8>>) {
    let path = format!(r"\\.\pipe\transpre-{}-{label}", std::process::id());
    let name = format!("{path}\0");
    // SAFETY: the name ends in 0, and nothing else owns the new handle.
    let mut pipe = unsafe {
        let handle =
            CreateNamedPipeA(name.as_ptr(), PIPE_ACCESS_INBOUND, 0, 1, 0, 4096, 0, ptr::null());
        assert_ne!(handle as isize, -1);
        File::from_raw_handle(handle)
    };
    let read = move || {
        // SAFETY: the handle is open, and not for overlapped use.
        unsafe { ConnectNamedPipe(pipe.as_raw_handle(), ptr::null_mut()) };
        let mut bytes = Vec::new();
        pipe.read_to_end(&mut bytes).map(|_| bytes).unwrap()
    };
    (path, Background::start(read))
}

#[test]
fn a_named_pipe_gets_the_output_or_its_rejection() {
    let whole = transpre(&[], mesh(3)).out;
    let cases = [("-q", &whole[..]), ("--bad-flag", REJECTED), ("--max-clauses=3", REJECTED)];
    for (label, (flag, expected)) in cases.into_iter().enumerate() {
        let (pipe, reader) = named_pipe(label);
        transpre(&[flag, "-o", &pipe], mesh(3));
        assert_eq!(String::from_utf8(reader.wait()).unwrap(), expected, "{flag}");
    }
}

fn spawn_in_own_console(args: &[&str]) -> Child {
    command(TRANSPRE, args).creation_flags(CREATE_NO_WINDOW).spawn().unwrap()
}

const RECEIVER: &str = "TRANSPRE_TEST_INTERRUPT";

/// Ctrl-C goes to all of the sender's console. So the tests run themselves as a helper, which joins the child's.
fn interrupt(child: &Child) {
    let mut helper = command(std::env::current_exe().unwrap(), &["--ignored", "press_ctrl_c"]);
    let sent = finish(helper.env(RECEIVER, child.id().to_string()).spawn().unwrap());
    assert_eq!(sent.code, Some(0), "{}", sent.out);
}

#[test]
#[ignore = "it is the helper of `interrupt`"]
fn press_ctrl_c() {
    let Ok(receiver) = std::env::var(RECEIVER) else { return };
    // SAFETY: these calls take only numbers. A null handler has this process ignore Ctrl-C.
    unsafe {
        FreeConsole();
        assert_ne!(AttachConsole(receiver.parse().unwrap()), 0);
        SetConsoleCtrlHandler(None, 1);
        assert_ne!(GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0), 0);
    }
}

#[test]
fn an_interrupt_of_the_filter_leaves_no_verdict_and_no_file() {
    let folder = Folder::new();
    let mut child = spawn_in_own_console(&["-o", &folder.path("out.cnf")]);
    let _still_open = child.stdin.take();
    wait_until(|| !folder.names().is_empty());
    interrupt(&child);
    let ended = finish(child);
    assert_eq!((ended.code, &ended.out[..]), (Some(0xC000_013A_u32.cast_signed()), REJECTED));
    assert!(folder.names().is_empty());
}

#[test]
fn an_interrupt_gives_the_best_model() {
    // Each pigeon would like a hole, and no two can share one.
    let (holes, mut text) = (20, String::new());
    for pigeon in 0..=holes {
        let row: String = (1..=holes).map(|hole| format!("{} ", pigeon * holes + hole)).collect();
        text += &format!("1 {row}0\n");
        for (other, hole) in
            (0..pigeon).flat_map(|other| (1..=holes).map(move |hole| (other, hole)))
        {
            // A third literal hides the cliques from the bound.
            text += &format!("h -{} -{} 999 0\n", pigeon * holes + hole, other * holes + hole);
        }
    }
    let mut child = spawn_in_own_console(&["solve", "--format", "wcnf"]);
    feed(&mut child, text + "h -999 998 0\nh -999 -998 0\n");
    drop(child.stdin.take());
    let (first, stdout) = read_line(child.stdout.take().unwrap());
    assert!(first.starts_with("o "));
    interrupt(&child);
    let rest = String::from_utf8(read_all(stdout).wait()).unwrap();
    assert!(rest.contains("s SATISFIABLE\nv "), "{rest}");
    assert_eq!(finish(child).code, Some(10));
}

#[test]
fn what_a_solver_starts_ends_with_the_run() {
    for is_killed in [false, true] {
        let (folder, proofs) = (Folder::new(), Folder::new());
        let (solver, input) = (folder.path("solver.exe"), folder.file("f.cnf", pigeons(20)));
        fs::copy(TRANSPRE, &solver).unwrap();
        let wrapped =
            format!("cmd /c '{solver}' solve --time-limit 600 -o '{}'", proofs.path("answer"));
        let mut child = spawn_in_own_console(&["solve", "--solver", &wrapped, &input]);
        wait_until(|| !proofs.names().is_empty());
        // A program cannot be removed while it runs.
        assert!(fs::remove_file(&solver).is_err());
        if is_killed {
            child.kill().unwrap()
        } else {
            interrupt(&child)
        }
        assert!(finish(child).out.ends_with("s UNKNOWN\n") || is_killed);
        wait_until(|| fs::remove_file(&solver).is_ok());
    }
}
