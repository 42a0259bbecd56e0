//! Opens inputs, and writes outputs whole or not at all.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use super::console::{self, Failure};
use super::ending;

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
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

/// The file that a path leads to, through links, whether or not it exists yet.
fn resolve(path: &Path) -> PathBuf {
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
fn is_special(path: &Path) -> bool {
    path.starts_with("/dev/fd")
        || path.starts_with("/proc")
        || path == Path::new("/dev/stderr")
        || fs::metadata(path).is_ok_and(|it| !it.is_file())
}

/// Refuses to let one of the named files overwrite another.
pub fn check_distinct(files: &[(&str, Option<&Path>)]) -> Result<(), Failure> {
    let named = files.iter().filter_map(|&(role, path)| Some((role, path?)));
    let regular: Vec<_> =
        named.filter(|it| !is_standard_stream(it.1) && !is_special(it.1)).collect();
    for (at, &(role, path)) in regular.iter().enumerate() {
        if let Some((other, _)) = regular[..at].iter().find(|it| resolve(it.1) == resolve(path)) {
            let message = format!("{}: {role} would overwrite {other}", console::name(path, ""));
            return Err(Failure::new(message, "give it a file of its own"));
        }
    }
    Ok(())
}

/// A destination. A regular file stays as it was until [`Output::commit`].
pub struct Output {
    pub name: String,
    stream: Stream,
    /// The temporary file, and the file it becomes.
    rename: Option<(PathBuf, PathBuf)>,
    /// Part of the output has gone where it cannot be taken back, and the rest has not.
    must_reject: bool,
}

enum Stream {
    Stdout(File),
    Plain(File),
    Gzip(flate2::write::GzEncoder<File>),
    Xz(liblzma::write::XzEncoder<File>),
    Bzip2(bzip2::write::BzEncoder<File>),
    Zstd(zstd::Encoder<'static, File>),
}

impl Output {
    /// `None` and `-` are stdout.
    pub fn create(path: Option<&Path>) -> Result<Self, Failure> {
        let path =
            path.filter(|&path| !is_standard_stream(path) && path != Path::new("/dev/stdout"));
        let name = path.map_or("<stdout>".into(), |path| console::name(path, ""));
        let (stream, rename) = match path {
            None => unbuffered_stdout().map(|file| (Stream::Stdout(file), None)),
            Some(path) => {
                create_file(path).and_then(|(file, rename)| Ok((compress(path, file)?, rename)))
            }
        }
        .map_err(|error| {
            Failure::new(
                format!("{name}: cannot create: {error}"),
                "check the folder and its permissions",
            )
        })?;
        Ok(Output { name, stream, rename, must_reject: false })
    }

    /// Has a formula that goes to a named pipe end like one that goes to stdout, if it fails.
    pub fn for_solver(mut self) -> Self {
        self.must_reject = self.rename.is_none() && !matches!(self.stream, Stream::Stdout(_));
        self
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.stream, Stream::Stdout(file) if file.is_terminal())
    }

    pub fn commit(mut self) -> Result<(), Failure> {
        self.must_reject = false;
        let finished = match &mut self.stream {
            Stream::Stdout(_) | Stream::Plain(_) => Ok(()),
            Stream::Gzip(stream) => stream.try_finish(),
            Stream::Xz(stream) => stream.try_finish(),
            Stream::Bzip2(stream) => stream.try_finish(),
            Stream::Zstd(stream) => stream.do_finish(),
        };
        let rename = |(from, to): &(PathBuf, PathBuf)| {
            let mut temporary = ending::enter();
            fs::rename(from, to).map(|()| temporary.retain(|path| path != from))
        };
        finished
            .and_then(|()| self.rename.as_ref().map_or(Ok(()), rename))
            .map_err(|error| self.failure(error))
    }

    pub fn failure(&self, error: impl Into<transpre::Error>) -> Failure {
        Failure::of(error, &self.name, &self.name)
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if self.must_reject {
            let _ = self.write_all(transpre::REJECTED.as_bytes());
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.stream {
            Stream::Stdout(file) => {
                let _turn = ending::enter();
                file.write(bytes)
            }
            Stream::Plain(stream) => stream.write(bytes),
            Stream::Gzip(stream) => stream.write(bytes),
            Stream::Xz(stream) => stream.write(bytes),
            Stream::Bzip2(stream) => stream.write(bytes),
            Stream::Zstd(stream) => stream.write(bytes),
        }
    }

    /// Only the compressors hold anything back, and [`Output::commit`] finishes those.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The standard library's stdout looks for line ends, and keeps what follows the last.
fn unbuffered_stdout() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}

fn create_file(path: &Path) -> io::Result<(File, Option<(PathBuf, PathBuf)>)> {
    if is_special(path) {
        return Ok((File::options().append(true).open(path)?, None));
    }
    let target = resolve(path);
    let folder = target.parent().unwrap_or(Path::new("."));
    let mut temporary = ending::enter();
    let created = tempfile::Builder::new()
        .prefix(".transpre-")
        .make_in(folder, |path| File::create_new(path))?;
    let (file, from) = created.keep()?;
    temporary.push(from.clone());
    if let Ok(existing) = fs::metadata(&target) {
        file.set_permissions(existing.permissions())?;
    }
    Ok((file, Some((from, target))))
}

/// The levels are fast ones: a formula is written once, and may be gigabytes.
fn compress(path: &Path, file: File) -> io::Result<Stream> {
    Ok(
        match path.extension().map(|it| it.to_ascii_lowercase()).as_ref().and_then(|it| it.to_str())
        {
            Some("gz") => {
                Stream::Gzip(flate2::write::GzEncoder::new(file, flate2::Compression::new(3)))
            }
            Some("xz") => Stream::Xz(liblzma::write::XzEncoder::new(file, 1)),
            Some("bz2") => {
                Stream::Bzip2(bzip2::write::BzEncoder::new(file, bzip2::Compression::default()))
            }
            Some("zst" | "zstd") => {
                let mut encoder = zstd::Encoder::new(file, 3)?;
                encoder.include_checksum(true)?;
                Stream::Zstd(encoder)
            }
            _ => Stream::Plain(file),
        },
    )
}
