//! A child process that cannot outlive its owner. Nor can the processes that it starts.

use std::io;
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};

use crate::base::platform::ProcessTree;

/// Dropping it kills the child, and whatever the child started.
pub(super) struct Process {
    child: Child,
    tree: ProcessTree,
    is_paused: bool,
}

impl Process {
    pub fn spawn(mut command: Command) -> io::Result<(Self, ChildStdin, ChildStdout, ChildStderr)> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (tree, mut child) = ProcessTree::spawn(&mut command)?;
        let (Some(stdin), Some(stdout), Some(stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            unreachable!("all three streams are piped");
        };
        Ok((Process { child, tree, is_paused: false }, stdin, stdout, stderr))
    }

    pub fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.try_wait()
    }

    /// Asks it to end.
    pub fn terminate(&mut self) {
        self.set_paused(false);
        self.tree.ask_to_end();
    }

    pub fn set_paused(&mut self, paused: bool) {
        if std::mem::replace(&mut self.is_paused, paused) != paused {
            self.tree.set_paused(paused);
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.tree.kill();
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
