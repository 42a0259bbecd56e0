//! Turns a file as people keep it, compressed or in UTF-16, into plain bytes.
//!
//! Formats are told by their first bytes, never by a name, so a pipe works as a file does.

use std::io::{self, BufReader, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{Error, ErrorKind};

pub(super) type Source<'a> = Box<dyn Read + 'a>;

/// The text of `source`.
pub(super) fn open(source: Source<'_>) -> io::Result<Source<'_>> {
    transcode(decompress(source)?)
}

/// The first bytes of a source, however its reads are cut, and the source with them put back.
fn sniff(mut source: Source<'_>) -> io::Result<(Vec<u8>, Source<'_>)> {
    let mut start = Vec::new();
    source.by_ref().take(6).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

fn decompress(source: Source<'_>) -> io::Result<Source<'_>> {
    let (start, source) = sniff(source)?;
    let (format, decoder): (_, Source<'_>) = match start[..] {
        [0x1f, 0x8b, ..] => ("gzip", Box::new(flate2::read::MultiGzDecoder::new(source))),
        [0xfd, b'7', b'z', ..] => {
            ("xz", Box::new(liblzma::read::XzDecoder::new_multi_decoder(source)))
        }
        [b'B', b'Z', b'h', ..] => ("bzip2", Box::new(bzip2::read::MultiBzDecoder::new(source))),
        // The second form is a skippable frame, with which pzstd begins.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            ("zstd", Box::new(zstd::Decoder::with_buffer(BufReader::new(source))?))
        }
        _ => return Ok(source),
    };
    Ok(Box::new(Archive { format, decoder }))
}

fn transcode(source: Source<'_>) -> io::Result<Source<'_>> {
    let (start, source) = sniff(source)?;
    let encoding = match start[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => return Ok(source),
    };
    Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(source)))
}

/// A decompressor whose errors name its format.
struct Archive<'a> {
    format: &'static str,
    decoder: Source<'a>,
}

impl Read for Archive<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|error| {
            if error.kind() == io::ErrorKind::Interrupted || error.raw_os_error().is_some() {
                return error;
            }
            let message = format!("the {} archive is truncated or damaged: {error}", self.format);
            io::Error::other(Error::new(ErrorKind::Input, message, "fetch or compress it again"))
        })
    }
}
