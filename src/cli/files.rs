//! Opens inputs, and tells what paths refer to.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use transpre::Format;

use super::console::{self, Failure};
use crate::platform;

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn is_stdout(path: &Path) -> bool {
    is_standard_stream(path) || path == Path::new("/dev/stdout")
}

pub fn open(path: &Path) -> Result<Box<dyn Read>, Failure> {
    if is_standard_stream(path) {
        if io::stdin().is_terminal() {
            let key = platform::END_OF_INPUT;
            console::say(format_args!(
                "transpre: reading from the terminal; end with {key}, or see --help"
            ));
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

fn is_same_file(one: &Path, other: &Path) -> bool {
    let (one, other) = (resolve(one), resolve(other));
    let lowercase = |path: &Path| path.to_string_lossy().to_lowercase();
    one == other || platform::IGNORES_CASE && lowercase(&one) == lowercase(&other)
}

/// Refuses to let one of the named files overwrite another.
pub fn check_distinct(files: &[(&str, Option<&Path>)]) -> Result<(), Failure> {
    let named = files.iter().filter_map(|&(role, path)| Some((role, path?)));
    let regular: Vec<_> = named
        .filter(|(_, path)| !is_standard_stream(path) && !platform::is_special(path))
        .collect();
    for (at, &(role, path)) in regular.iter().enumerate() {
        if let Some((other, _)) = regular[..at].iter().find(|(_, other)| is_same_file(other, path))
        {
            let message = format!("{}: {role} would overwrite {other}", console::name(path, ""));
            return Err(Failure::new(message, "give it a file of its own"));
        }
    }
    Ok(())
}

/// Opens a named pipe if it has a reader, or gets one within a second.
pub fn awaited(path: &Path) -> Option<File> {
    if is_stdout(path) || !platform::may_be_pipe(path) {
        return None;
    }
    for _ in 0..100 {
        match platform::open_special(path, false) {
            Ok(file) => return Some(file).filter(|file| !file.is_terminal()),
            Err(_) => thread::sleep(Duration::from_millis(10)),
        }
    }
    None
}
