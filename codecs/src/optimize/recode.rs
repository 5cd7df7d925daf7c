//! Coding one stream again, and checking the result. All that is read or written here is in spools.

use std::io::{self, BufRead, Read};

use crate::base::error::{Error, Result};
use crate::base::options::{Effort, Options};
use crate::base::report::{Report, Warning};
use crate::codec::Codec;
use crate::driver::spool::Spool;
use crate::lzw::{Lzw, LzwFormat};

/// Decodes `stream` only to learn whether it is sound.
pub fn survey(format: &LzwFormat, stream: &mut dyn Read, limit: u64) -> Result<Report> {
    let lzw = Lzw::new(format.clone()).options(Options::new().max_output(limit));
    lzw.decompress(stream, &mut io::sink()).map_err(|error| match error {
        Error::Read(cause) => Error::Spool(cause),
        other => other,
    })
}

/// The smallest stream for what `stream` decodes to.
pub fn recode(format: &LzwFormat, stream: impl Read) -> io::Result<Spool> {
    let lzw = Lzw::new(format.clone()).options(Options::new().effort(Effort::Best));
    let mut writer = lzw.writer(Spool::default())?;
    io::copy(&mut lzw.reader(stream), &mut writer)?;
    writer.finish()
}

/// Whether `new` decodes to what `old` does, and gives no cause for doubt.
pub fn is_the_same(format: &LzwFormat, old: impl Read, new: impl Read) -> io::Result<bool> {
    let lzw = Lzw::new(format.clone());
    let (mut old, mut new) = (lzw.reader(old), lzw.reader(new));
    loop {
        let (expected, found) = (old.fill_buf()?, new.fill_buf()?);
        let len = expected.len().min(found.len());
        if expected[..len] != found[..len] || expected.is_empty() != found.is_empty() {
            return Ok(false);
        } else if len == 0 {
            // Bytes after the end code are kept, and only their offset changes.
            let is_kept = |warning: &Warning| matches!(warning, Warning::TrailingData { .. });
            return Ok(new.warnings().iter().all(is_kept));
        }
        old.consume(len);
        new.consume(len);
    }
}
