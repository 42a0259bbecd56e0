//! A file, behind the compressor that its name asks for.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

pub enum Stream {
    Plain(File),
    Gzip(flate2::write::GzEncoder<File>),
    Xz(liblzma::write::XzEncoder<File>),
    Bzip2(bzip2::write::BzEncoder<File>),
    Zstd(zstd::Encoder<'static, File>),
}

impl Stream {
    /// The levels are fast ones: a formula is written once, and may be gigabytes.
    pub fn new(path: Option<&Path>, file: File) -> io::Result<Self> {
        let extension = path.and_then(Path::extension).unwrap_or_default().to_ascii_lowercase();
        Ok(match extension.as_encoded_bytes() {
            b"gz" => Stream::Gzip(flate2::write::GzEncoder::new(file, flate2::Compression::new(3))),
            b"xz" => Stream::Xz(liblzma::write::XzEncoder::new(file, 1)),
            b"bz2" => Stream::Bzip2(bzip2::write::BzEncoder::new(file, Default::default())),
            b"zst" | b"zstd" => {
                let mut encoder = zstd::Encoder::new(file, 3)?;
                encoder.include_checksum(true)?;
                Stream::Zstd(encoder)
            }
            _ => Stream::Plain(file),
        })
    }

    pub fn finish(&mut self) -> io::Result<()> {
        match self {
            Stream::Plain(_) => Ok(()),
            Stream::Gzip(stream) => stream.try_finish(),
            Stream::Xz(stream) => stream.try_finish(),
            Stream::Bzip2(stream) => stream.try_finish(),
            Stream::Zstd(stream) => stream.do_finish(),
        }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Stream::Plain(stream) => stream.write(bytes),
            Stream::Gzip(stream) => stream.write(bytes),
            Stream::Xz(stream) => stream.write(bytes),
            Stream::Bzip2(stream) => stream.write(bytes),
            Stream::Zstd(stream) => stream.write(bytes),
        }
    }

    /// Only the compressors hold anything back, and [`Stream::finish`] ends those.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
