//! A temporary file that is removed however the run ends.
//!
//! A destructor covers the ordinary ends. For the others, SIGKILL among them, a shell waits on a pipe
//! from this process, and removes the file when that closes.

use std::process::{Child, Stdio};

use tempfile::NamedTempFile;

use crate::base::error::{Result, blame_temporary_file};
use crate::base::platform;

pub(super) struct Scratch {
    pub file: NamedTempFile,
    janitor: Option<Child>,
}

impl Scratch {
    pub fn new(suffix: &str) -> Result<Self> {
        let file = tempfile::Builder::new().prefix("transpre-").suffix(suffix).tempfile();
        let file = file.map_err(blame_temporary_file)?;
        let janitor =
            platform::janitor(file.path()).stdin(Stdio::piped()).stdout(Stdio::null()).spawn();
        Ok(Scratch { file, janitor: janitor.ok() })
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if let Some(janitor) = &mut self.janitor {
            let _ = janitor.kill().and_then(|()| janitor.wait());
        }
    }
}
