//! Child processes on Unix.

use std::io;
use std::path::Path;
use std::process::{Child, Command};

use rustix::process::{self as unix, Pid, Signal};

/// The name under which a program can open its own stdin.
pub(crate) const STDIN_PATH: Option<&str> = Some("/dev/stdin");

/// A child and all that it starts. The child leads a session of its own. A process group would not do:
/// `timeout`, and any shell with job control, starts another.
pub(crate) struct ProcessTree {
    leader: Pid,
}

impl ProcessTree {
    pub fn spawn(command: &mut Command) -> io::Result<(Self, Child)> {
        isolate(command);
        let child = command.spawn()?;
        Ok((ProcessTree { leader: Pid::from_child(&child) }, child))
    }

    pub fn ask_to_end(&self) {
        self.signal(Signal::TERM);
    }

    pub fn set_paused(&self, paused: bool) {
        self.signal(if paused { Signal::STOP } else { Signal::CONT });
    }

    pub fn kill(&mut self) {
        self.signal(Signal::KILL);
    }

    /// Signals the child and its kin, and looks again for any that were started meanwhile.
    fn signal(&self, signal: Signal) {
        const ROUNDS: usize = 10;
        let (leader, mut told) = (self.leader, Vec::new());
        for _ in 0..ROUNDS {
            let mut new = kin(leader);
            new.retain(|pid| !told.contains(pid));
            // Each call fails only if the process is gone already.
            let _ = unix::kill_process_group(leader, signal);
            for &pid in &new {
                _ = unix::kill_process(pid, signal);
            }
            if new.is_empty() {
                break;
            }
            told.extend(new);
        }
    }
}

#[allow(unsafe_code)]
fn isolate(command: &mut Command) {
    let isolate = || {
        // This covers the ends that run no destructor, such as SIGKILL.
        #[cfg(target_os = "linux")]
        unix::set_parent_process_death_signal(Some(Signal::KILL))?;
        Ok(unix::setsid().map(drop)?)
    };
    // SAFETY: the closure makes two system calls, and neither allocates nor takes a lock.
    unsafe { std::os::unix::process::CommandExt::pre_exec(command, isolate) };
}

/// The members of a session and their descendants, as far as `/proc` shows them.
fn kin(leader: Pid) -> Vec<Pid> {
    let describe = |entry: io::Result<std::fs::DirEntry>| {
        let entry = entry.ok()?;
        let pid: i32 = entry.file_name().to_str()?.parse().ok()?;
        let stat = std::fs::read(entry.path().join("stat")).ok()?;
        // After the command's name come the state, the parent, the group and the session.
        let fields = str::from_utf8(stat.rsplit(|&byte| byte == b')').next()?).ok()?;
        let field = |at| fields.split_whitespace().nth(at)?.parse::<i32>().ok();
        Some((pid, field(1)?, field(3)?))
    };
    let mut others: Vec<_> =
        std::fs::read_dir("/proc").into_iter().flatten().filter_map(describe).collect();
    let mut kin = Vec::new();
    while let Some(at) = (others.iter())
        .position(|(_, parent, session)| *session == leader.as_raw_pid() || kin.contains(parent))
    {
        kin.push(others.swap_remove(at).0);
    }
    kin.into_iter().filter_map(Pid::from_raw).collect()
}

/// A program that waits for the end of its stdin, and then removes a file.
pub(crate) fn janitor(file: &Path) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read -r line; exec /bin/rm -f -- \"$0\""]).arg(file);
    // Its own group keeps it from the terminal's signals. It shares stderr, so whoever reads that to
    // its end finds the file gone.
    std::os::unix::process::CommandExt::process_group(&mut shell, 0);
    shell
}
