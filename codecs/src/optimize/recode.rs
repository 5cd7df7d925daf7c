//! Encoding one stream again, and checking the result.
//!
//! Every stream here comes from a [`Spool`], so an I/O error is the fault of a temporary file.

use std::io::{self, BufRead, ErrorKind, Read, Write};

use crate::adapters::Reader;
use crate::base::error::{Error, Result};
use crate::base::options::{Effort, Options};
use crate::base::report::{Report, Warning};
use crate::codec::Codec;
use crate::driver::spool::Spool;
use crate::engine::lzw::{Compressor, Dialect};
use crate::lzw::{Lzw, LzwFormat};

/// Decodes `stream` to at most `limit` bytes, and keeps only the report.
pub fn validate(format: &LzwFormat, stream: &mut dyn Read, limit: u64) -> Result<Report> {
    let lzw = Lzw::new(format.clone()).options(Options::new().max_output(limit));
    lzw.decompress(stream, &mut io::sink()).map_err(|error| match error {
        Error::Read(cause) => Error::Spool(cause),
        other => other,
    })
}

/// Returns `header`, followed by `plain` encoded at the best effort.
pub fn encode_best(header: &[u8], dialect: Dialect, mut plain: impl BufRead) -> io::Result<Spool> {
    let mut compressor = Compressor::new(dialect, Effort::Best);
    let (mut stream, mut encoded) = (Spool::default(), header.to_vec());
    while let piece @ [_, ..] = plain.fill_buf()? {
        let len = piece.len();
        compressor.push(piece, &mut encoded);
        plain.consume(len);
        stream.write_all(&encoded)?;
        encoded.clear();
    }
    compressor.finish(&mut encoded);
    stream.write_all(&encoded).map(|()| stream)
}

/// Whether `found` decodes to the same bytes as `expected`, with no error and no new warning.
pub fn is_the_same(expected: Reader<impl Read>, found: Reader<impl Read>) -> io::Result<bool> {
    compare(expected, found).or_else(|error| match error.kind() {
        ErrorKind::InvalidData => Ok(false),
        _ => Err(error),
    })
}

fn compare(mut expected: Reader<impl Read>, mut found: Reader<impl Read>) -> io::Result<bool> {
    loop {
        let (left, right) = (expected.fill_buf()?, found.fill_buf()?);
        let len = left.len().min(right.len());
        if left[..len] != right[..len] || left.is_empty() != right.is_empty() {
            return Ok(false);
        } else if len == 0 {
            // Bytes after the end code were copied from the old stream, so that warning is not new.
            let is_old = |warning: &Warning| matches!(warning, Warning::TrailingData { .. });
            return Ok(found.warnings().iter().all(is_old));
        }
        expected.consume(len);
        found.consume(len);
    }
}

#[test]
fn only_the_same_bytes_from_a_sound_stream_are_the_same() {
    let lzw = Lzw::new(LzwFormat::Tiff);
    let encoded = |plain: &[u8]| lzw.compress_to_vec(plain).unwrap();
    let old = encoded(b"abcdefg");
    let is_as_old = |new: &[u8]| is_the_same(lzw.reader(&old[..]), lzw.reader(new)).unwrap();
    assert!(is_as_old(&old) && is_as_old(&[&old[..], b"more"].concat()));
    for other in [&b"abcdefG"[..], b"abcdef", b"abcdefgh", b""] {
        assert!(!is_as_old(&encoded(other)));
    }
    let (no_end_code, undefined_code) = (&old[..old.len() - 1], b"\x80\x7f\xff\xff");
    assert!(!is_as_old(no_end_code) && !is_as_old(undefined_code));
}
