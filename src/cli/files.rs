//! What a path is, and how it opens.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use transpre::Format;

use super::console::{self, Failure};

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn is_stdout(path: &Path) -> bool {
    is_standard_stream(path) || path == Path::new("/dev/stdout")
}

pub fn open(path: &Path) -> Result<Box<dyn Read>, Failure> {
    if is_standard_stream(path) {
        if io::stdin().is_terminal() {
            console::say("transpre: reading from the terminal; end with Ctrl-D, or see --help");
        }
        return Ok(Box::new(io::stdin().lock()));
    }
    match File::open(path) {
        Ok(file) => Ok(Box::new(file)),
        Err(error) => Err(Failure::new(
            format!("{}: cannot open: {error}", console::name(path, "")),
            "check the path",
        )),
    }
}

/// The format that a name such as `f.wcnf.xz` suggests.
pub fn format_of(path: &Path) -> Option<Format> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
    name.split('.').skip(1).collect::<Vec<_>>().into_iter().rev().take(2).find_map(|extension| {
        match extension {
            "cnf" => Some(Format::Cnf),
            "wcnf" => Some(Format::Wcnf),
            _ => None,
        }
    })
}

/// The file that a path leads to, through links, whether or not it exists yet.
pub fn resolve(path: &Path) -> PathBuf {
    const MAX_LINKS: usize = 40;
    let mut path = Path::new(".").join(path);
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = path.with_file_name(target);
    }
    match (path.parent().and_then(|folder| folder.canonicalize().ok()), path.file_name()) {
        (Some(folder), Some(name)) => folder.join(name),
        _ => path,
    }
}

/// Whether a path is a device, a pipe or an open descriptor, which can only be written in place.
pub fn is_special(path: &Path) -> bool {
    path.starts_with("/dev/fd")
        || path.starts_with("/proc")
        || path == Path::new("/dev/stderr")
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// Refuses to let one of the named files overwrite another.
pub fn check_distinct(files: &[(&str, Option<&Path>)]) -> Result<(), Failure> {
    let named = files.iter().filter_map(|&(role, path)| Some((role, path?)));
    let regular: Vec<_> =
        named.filter(|(_, path)| !is_standard_stream(path) && !is_special(path)).collect();
    for (at, &(role, path)) in regular.iter().enumerate() {
        if let Some((other, _)) =
            regular[..at].iter().find(|(_, other)| resolve(other) == resolve(path))
        {
            let message = format!("{}: {role} would overwrite {other}", console::name(path, ""));
            return Err(Failure::new(message, "give it a file of its own"));
        }
    }
    Ok(())
}

/// The standard library's stdout looks for line ends, and keeps what follows the last.
pub fn unbuffered_stdout() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}

/// Opens a pipe whose reader is there, or comes within a second.
pub fn awaited(path: &Path) -> Option<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NONBLOCK);
    let is_pipe = fs::metadata(path).is_ok_and(|metadata| !metadata.is_dir()) && is_special(path);
    let attempts = (0..100).take_while(|_| is_pipe && !is_stdout(path));
    let mut opened = attempts.filter_map(|_| {
        options.append(true).open(path).map_err(|_| thread::sleep(Duration::from_millis(10))).ok()
    });
    opened.next().filter(|file| !file.is_terminal())
}

/// Whether a short write would not have to wait.
pub fn has_room(file: &File) -> bool {
    #[cfg(unix)]
    {
        use rustix::event::{PollFd, PollFlags, poll};
        poll(&mut [PollFd::new(file, PollFlags::OUT)], Some(&Default::default())) == Ok(1)
    }
    #[cfg(not(unix))]
    true
}
