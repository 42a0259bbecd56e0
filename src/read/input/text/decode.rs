//! Turns a compressed or UTF-16 file into plain bytes.
//!
//! Formats are recognised by their first bytes and never by a file name, so a pipe works like a
//! file.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use bzip2::bufread::BzDecoder;
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::GzDecoder;
use liblzma::read::XzDecoder;

use crate::base::error::{Error, ErrorKind};

pub(super) type Reader<'a> = Box<dyn Read + 'a>;
type Buffered<'a> = BufReader<Reader<'a>>;

/// Where a tar archive says what it is.
const TAR_MAGIC: std::ops::Range<usize> = 257..263;

/// The text of `source`.
pub(super) fn open(source: Reader<'_>) -> io::Result<Reader<'_>> {
    transcode(decompress(source)?)
}

/// Reads the first bytes of a source, even if they arrive in pieces. Returns them, and the source
/// with those bytes put back.
fn sniff(mut source: Reader<'_>) -> io::Result<(Vec<u8>, Reader<'_>)> {
    let mut start = Vec::new();
    source.by_ref().take(TAR_MAGIC.end as u64).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

fn decompress(source: Reader<'_>) -> io::Result<Reader<'_>> {
    let (start, source) = sniff(source)?;
    let (format, decoder): (_, Reader<'_>) = match start[..] {
        [0x1f, 0x8b, ..] => ("gzip", Members::open(source, GzDecoder::new, GzDecoder::into_inner)),
        [b'B', b'Z', b'h', ..] => {
            ("bzip2", Members::open(source, BzDecoder::new, BzDecoder::into_inner))
        }
        [0xfd, b'7', b'z', ..] => ("xz", Box::new(XzDecoder::new_multi_decoder(source))),
        [0x5d, 0, 0, ..] => {
            let stream = liblzma::stream::Stream::new_lzma_decoder(u64::MAX)?;
            ("lzma", Box::new(XzDecoder::new_stream(source, stream)))
        }
        // The second form is a skippable frame, with which pzstd begins.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            let mut decoder = zstd::Decoder::with_buffer(BufReader::new(source))?;
            decoder.window_log_max(if usize::BITS == 32 { 30 } else { 31 })?;
            ("zstd", Box::new(decoder))
        }
        _ => return Ok(source),
    };
    Ok(Box::new(Archive { format, decoder }))
}

fn transcode(source: Reader<'_>) -> io::Result<Reader<'_>> {
    let (start, source) = sniff(source)?;
    let refuse = |name: &str, hint| {
        let message = format!("this is {name} archive, not a formula");
        Err(io::Error::other(Error::new(ErrorKind::Input, message, hint)))
    };
    const REPACK: &str = "unpack it, or use gzip, xz, bzip2 or zstd";
    let encoding = match start[..] {
        _ if matches!(start.get(TAR_MAGIC), Some(b"ustar\0" | b"ustar ")) && start.contains(&0) => {
            return refuse(
                "a tar",
                "take the formula out of it, as with `tar -xOf FILE | transpre`",
            );
        }
        [4, 0x22, 0x4d, 0x18, ..] | [2, 0x21, 0x4c, 0x18, ..] => return refuse("an lz4", REPACK),
        [b'P', b'K', 3, 4, ..] => return refuse("a zip", REPACK),
        [b'7', b'z', 0xbc, 0xaf, ..] => return refuse("a 7z", REPACK),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => return Ok(source),
    };
    Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(source)))
}

/// The members of an archive, end to end. Tapes and `dd` pad a member with zeros.
struct Members<'a, D> {
    decoder: Option<D>,
    begin: fn(Buffered<'a>) -> D,
    end: fn(D) -> Buffered<'a>,
}

impl<'a, D: Read + 'a> Members<'a, D> {
    fn open(
        source: Reader<'a>,
        begin: fn(Buffered<'a>) -> D,
        end: fn(D) -> Buffered<'a>,
    ) -> Reader<'a> {
        let decoder = Some(begin(BufReader::with_capacity(1 << 15, source)));
        Box::new(Members { decoder, begin, end })
    }
}

impl<D: Read> Read for Members<'_, D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let count = decoder.read(buffer)?;
            let Some(finished) = self.decoder.take_if(|_| count == 0 && !buffer.is_empty()) else {
                return Ok(count);
            };
            let mut rest = (self.end)(finished);
            self.decoder = skip_zeros(&mut rest)?.then(|| (self.begin)(rest));
        }
        Ok(0)
    }
}

/// Says whether anything follows the zeros.
fn skip_zeros(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let zeros = match source.fill_buf() {
            Ok([]) => return Ok(false),
            Ok([1..=255, ..]) => return Ok(true),
            Ok(bytes) => bytes.iter().take_while(|&&byte| byte == 0).count(),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
            Err(error) => return Err(error),
        };
        source.consume(zeros);
    }
}

/// A decompressor whose errors name its format.
struct Archive<'a> {
    format: &'static str,
    decoder: Reader<'a>,
}

impl Read for Archive<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|error| {
            if error.kind() == io::ErrorKind::Interrupted || error.raw_os_error().is_some() {
                return error;
            }
            // zstd tells its errors apart by their text alone.
            let format = self.format;
            io::Error::other(if error.to_string().contains("memory") {
                let message = format!("there is not enough memory to unpack this {format} archive");
                Error::new(
                    ErrorKind::Limit,
                    message,
                    "allow more memory, or repack it with a smaller window",
                )
            } else {
                let message = format!("the {format} archive is truncated or damaged: {error}");
                Error::new(ErrorKind::Input, message, "fetch or compress it again")
            })
        })
    }
}
