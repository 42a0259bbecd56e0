//! Child processes on Windows.

use std::io;
use std::os::windows::io::AsRawHandle;
use std::os::windows::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use win32job::{ExtendedLimitInfo, Job};

/// No program can open its own stdin by a name.
pub(crate) const STDIN_PATH: Option<&str> = None;

/// Gives a child a hidden console of its own, so that Ctrl-C reaches only this process.
const CREATE_NO_WINDOW: u32 = 0x0800_0000;

/// A child and all that it starts, in a job object. The system kills them when the job's handle is
/// closed, so also when this process is killed. The child joins the job just after it has started, so a
/// process that it starts before then is not covered.
pub(crate) struct ProcessTree {
    job: Option<Job>,
}

impl ProcessTree {
    pub fn spawn(command: &mut Command) -> io::Result<(Self, Child)> {
        let job = Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close())?;
        let mut child = command.creation_flags(CREATE_NO_WINDOW).spawn()?;
        // A child that has ended already cannot join, and need not.
        if let Err(error) = job.assign_process(child.as_raw_handle() as isize)
            && child.try_wait()?.is_none()
        {
            child.kill()?;
            return Err(error.into());
        }
        Ok((ProcessTree { job: Some(job) }, child))
    }

    /// Windows has nothing like SIGTERM, so this does nothing.
    pub fn ask_to_end(&self) {}

    /// Nor has it job control.
    pub fn set_paused(&self, _: bool) {}

    pub fn kill(&mut self) {
        self.job = None;
    }
}

/// A program that waits for the end of its stdin, and then removes a file. The path goes through the
/// environment, so that the shell does not read it as a command.
pub(crate) fn janitor(file: &Path) -> Command {
    let mut shell = Command::new("cmd.exe");
    shell.raw_arg(r#"/d /v:off /c set /p line= & del "%TRANSPRE_FILE%""#);
    shell.env("TRANSPRE_FILE", file).creation_flags(CREATE_NO_WINDOW);
    // `del` complains of a file that is gone already.
    shell.stderr(Stdio::null());
    shell
}
