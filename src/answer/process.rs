//! A child process that cannot outlive its owner, and neither can what it starts.
//!
//! The child leads a session of its own. A process group would not do: `timeout`, and any shell
//! with job control, starts another.

use std::io;
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};

#[cfg(unix)]
use rustix::process::{self as unix, Pid, Signal};

/// Dropping it kills the child and, on Unix, whatever the child started.
pub(super) struct Process {
    child: Child,
    is_paused: bool,
}

impl Process {
    pub fn spawn(mut command: Command) -> io::Result<(Self, ChildStdin, ChildStdout, ChildStderr)> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        isolate(&mut command);
        let mut child = command.spawn()?;
        let (Some(stdin), Some(stdout), Some(stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            unreachable!("all three streams are piped");
        };
        Ok((Process { child, is_paused: false }, stdin, stdout, stderr))
    }

    pub fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.try_wait()
    }

    /// Asks it to end.
    pub fn terminate(&mut self) {
        self.set_paused(false);
        #[cfg(unix)]
        self.signal(Signal::TERM);
    }

    pub fn set_paused(&mut self, paused: bool) {
        if std::mem::replace(&mut self.is_paused, paused) != paused {
            #[cfg(unix)]
            self.signal(if paused { Signal::STOP } else { Signal::CONT });
        }
    }

    /// Signals the child and its kin, and looks again for any that were started meanwhile.
    #[cfg(unix)]
    fn signal(&self, signal: Signal) {
        const ROUNDS: usize = 10;
        let (leader, mut told) = (Pid::from_child(&self.child), Vec::new());
        for _ in 0..ROUNDS {
            let mut new = kin(leader);
            new.retain(|pid| !told.contains(pid));
            // Each call fails only if the process is gone already.
            let _ = unix::kill_process_group(leader, signal);
            new.iter().for_each(|&pid| _ = unix::kill_process(pid, signal));
            if new.is_empty() {
                break;
            }
            told.extend(new);
        }
    }
}

#[cfg(unix)]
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
#[cfg(unix)]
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

impl Drop for Process {
    fn drop(&mut self) {
        #[cfg(unix)]
        self.signal(Signal::KILL);
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
