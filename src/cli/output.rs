//! Writes outputs whole or not at all.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::SeqCst;

use super::console::{self, Failure};
use super::ending::{self, Fate, Open};
use super::files;
use crate::platform;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The filter's main output. Its reader may close the pipe when it has seen enough.
    Main,
    /// The main output of `solve`.
    Answer,
    /// A further output, such as a map, a drawing or a proof.
    Extra,
}

/// A destination. A regular file stays as it was until [`Output::commit`].
pub struct Output {
    pub name: String,
    open: &'static Open,
    purpose: Purpose,
    /// The file that a temporary one becomes.
    target: PathBuf,
}

impl Output {
    /// `None` and `-` are stdout.
    pub fn create(path: Option<&Path>, purpose: Purpose) -> Result<Self, Failure> {
        let Some(path) = path.filter(|&path| !files::is_stdout(path)) else {
            let (name, open) = ("<stdout>".into(), ending::stdout());
            return Ok(Output { name, open, purpose, target: PathBuf::new() });
        };
        let (name, is_special) = (console::name(path, ""), platform::is_special(path));
        let target = if is_special { path.into() } else { files::resolve(path) };
        let open = if is_special {
            // Opening a named pipe waits for its reader, so it must happen outside the lock that a
            // signal needs.
            platform::open_special(path, true).and_then(|file| {
                let fate = match purpose {
                    _ if file.is_terminal() => Fate::Left,
                    Purpose::Answer => Fate::Answer,
                    Purpose::Main | Purpose::Extra => Fate::Rejected,
                };
                ending::register(Some(path), || Ok((file, fate)))
            })
        } else {
            replace(path, &target)
        };
        match open {
            Ok(open) => Ok(Output { name, open, purpose, target }),
            Err(error) => Err(Failure::new(
                format!("{name}: cannot create: {error}"),
                "check the path and its permissions",
            )),
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.open.file.is_terminal()
    }

    pub fn commit(self) -> Result<(), Failure> {
        let finish = || {
            self.open.stream().finish()?;
            if let Fate::Removed(temporary) = &self.open.fate {
                // The target may be the input, which a crash must not leave empty.
                self.open.file.sync_all()?;
                fs::rename(temporary, &self.target)?;
            }
            Ok(())
        };
        finish().map_err(|error| self.failure(self.blame(error)))?;
        // Stdout may take more than one output.
        self.open.is_whole.store(!self.open.is_stdout(), SeqCst);
        Ok(())
    }

    pub fn failure(&self, error: impl Into<transpre::Error>) -> Failure {
        Failure::of(error, &self.name, &self.name)
    }

    /// A closed pipe on the main output ends the run quietly. On an extra output it must be an
    /// error.
    fn blame(&self, error: io::Error) -> io::Error {
        if self.purpose == Purpose::Extra && error.kind() == io::ErrorKind::BrokenPipe {
            return io::Error::other("its reader closed the pipe before the end");
        }
        error
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.open.stream().write(bytes).map_err(|error| self.blame(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Creates a temporary file beside `target`, provided that a shell could write to `path`.
fn replace(path: &Path, target: &Path) -> io::Result<&'static Open> {
    let name = path.to_string_lossy();
    let names_folder = name.strip_suffix('.').unwrap_or(&name).ends_with(std::path::is_separator);
    let existing = match File::options().write(true).open(path) {
        Ok(file) => Some(file.metadata()?.permissions()),
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        Err(error) if names_folder => return Err(error),
        Err(_) => None,
    };
    let open = ending::register(Some(path), || {
        let folder = target.parent().unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        let created =
            builder.prefix(".transpre-").make_in(folder, |path| File::create_new(path))?;
        let (file, temporary) = created.keep()?;
        Ok((file, Fate::Removed(temporary)))
    })?;
    existing.map_or(Ok(()), |permissions| open.file.set_permissions(permissions))?;
    Ok(open)
}
