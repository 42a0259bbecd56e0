//! The command on Windows. `unix.rs` says what each function is for.

use std::fs::{self, File};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::{self, Component, Path, Prefix};
use std::process::{self, Command};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{OnceLock, mpsc};

pub const END_OF_INPUT: &str = "Ctrl-Z and Enter";

/// The exit code of a process that Ctrl-C has ended.
const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;

/// Ctrl-C or Ctrl-Break.
pub struct Signal;

pub fn requests_to_end() -> io::Result<impl Iterator<Item = Signal> + Send> {
    let (sender, receiver) = mpsc::channel();
    ctrlc::set_handler(move || drop(sender.send(Signal))).map_err(io::Error::other)?;
    Ok(receiver.into_iter())
}

/// There is no job control.
pub fn requests_to_suspend() -> io::Result<impl Iterator<Item = fn()> + Send> {
    Ok(std::iter::empty())
}

pub fn die(_: Signal) -> ! {
    process::exit(STATUS_CONTROL_C_EXIT.cast_signed())
}

static LAST_WORDS: OnceLock<fn() -> bool> = OnceLock::new();

/// An abort cannot be caught here, so the last words come as soon as an allocation fails.
///
/// # Safety
///
/// They must take no lock.
#[allow(unsafe_code)]
pub unsafe fn on_abort(last_words: fn() -> bool) -> io::Result<()> {
    LAST_WORDS.get_or_init(|| last_words);
    Ok(())
}

pub fn allocation_failed() {
    static HAS_FAILED: AtomicBool = AtomicBool::new(false);
    if let Some(last_words) = LAST_WORDS.get()
        && !HAS_FAILED.swap(true, SeqCst)
    {
        let is_answered = last_words();
        if !is_answered {
            let _ = io::Write::write_all(&mut io::stderr(), b"transpre: error: out of memory\n");
        }
        process::exit(if is_answered { 0 } else { 1 });
    }
}

/// A backslash is part of a path here, and escapes nothing. It hides as a NUL, which no argument has.
pub fn words(command: &str) -> Option<Vec<String>> {
    let words = shlex::split(&command.replace('\\', "\0"))?;
    Some(words.iter().map(|word| word.replace('\0', "\\")).collect())
}

/// A program is always called as its file is.
pub fn set_program_name(_: &mut Command, _: &str) {}

/// This goes by the name alone, since a look at a named pipe would use up its connection. The system
/// expands `NUL` to `\\.\NUL`. After `\\.\C:` comes an ordinary path.
pub fn is_special(path: &Path) -> bool {
    let Ok(path) = path::absolute(path) else { return false };
    let Some(Component::Prefix(prefix)) = path.components().next() else { return false };
    match prefix.kind() {
        Prefix::DeviceNS(device) => !device.as_encoded_bytes().ends_with(b":"),
        Prefix::Verbatim(device) => device.eq_ignore_ascii_case("pipe"),
        _ => false,
    }
}

pub fn may_be_pipe(path: &Path) -> bool {
    is_special(path)
}

/// A pipe exists only once its reader has made it, so this never waits.
pub fn open_special(path: &Path, _: bool) -> io::Result<File> {
    File::options().write(true).open(path)
}

pub fn unbuffered_stdout() -> io::Result<File> {
    io::stdout().as_handle().try_clone_to_owned().map(File::from)
}

/// There is no way to ask, and a write to a full pipe would never return.
pub fn has_room(_: &File) -> bool {
    false
}

pub fn make_room(_: &File) {}

pub fn remove_file(path: &Path) {
    let _ = fs::remove_file(path);
}
