//! Bytes kept for later in bounded memory: what is past a megabyte goes to a temporary file.

use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

use crate::base::error::{Result, blame_temporary_file};

const MAX_BYTES_IN_MEMORY: usize = 1 << 20;
const BUFFER: usize = 1 << 16;

pub(crate) struct Spool(BufWriter<SpooledTempFile>);

impl Default for Spool {
    fn default() -> Self {
        Spool(BufWriter::with_capacity(BUFFER, SpooledTempFile::new(MAX_BYTES_IN_MEMORY)))
    }
}

impl Spool {
    pub fn into_reader(mut self) -> Result<impl Read> {
        self.0.rewind().map_err(blame_temporary_file)?;
        Ok(self.0.into_parts().0)
    }

    pub fn copy_to(self, out: &mut impl Write) -> Result<()> {
        io::copy(&mut BufReader::with_capacity(BUFFER, self.into_reader()?), out)?;
        Ok(())
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(blame_temporary_file)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(blame_temporary_file)
    }
}
