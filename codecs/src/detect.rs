//! Detects the format from the first bytes.

use std::io::{Read, Write};

use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::report::Report;
use crate::codec::{Codec, run_decode};
use crate::driver::sink::Sink;
use crate::driver::source::{ReadSource, SliceSource, Source};
use crate::driver::text::TextReader;
use crate::format::{codes, huf, pack, tree_header, z, zap};
use crate::frame::{self, Kit};
use crate::huffman::{Huffman, HuffmanFormat};
use crate::lzw::{Lzw, LzwFormat};

/// A format that [`detect`] can recognise. `.hc`, both algs4 formats, and GIF, TIFF and PDF streams
/// have no signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detected {
    /// For [`Kit`](crate::Kit).
    Kit,
    /// For [`LzwFormat::Z`](crate::LzwFormat::Z).
    Z,
    /// For [`LzwFormat::Codes`](crate::LzwFormat::Codes). Any list of numbers looks like this.
    Codes,
    /// For [`HuffmanFormat::Pack`](crate::HuffmanFormat::Pack).
    Pack,
    /// For [`HuffmanFormat::Zap`](crate::HuffmanFormat::Zap).
    Zap,
    /// For [`HuffmanFormat::Huf`](crate::HuffmanFormat::Huf).
    Huf,
    /// For [`HuffmanFormat::Duke`](crate::HuffmanFormat::Duke).
    Duke,
    /// For [`HuffmanFormat::Utexas`](crate::HuffmanFormat::Utexas).
    Utexas,
    /// For [`HuffmanFormat::UtexasCounts`](crate::HuffmanFormat::UtexasCounts).
    UtexasCounts,
    /// For [`HuffmanFormat::Cs106b`](crate::HuffmanFormat::Cs106b).
    Cs106b,
    /// For [`HuffmanFormat::Hbt`](crate::HuffmanFormat::Hbt).
    Hbt,
}

/// The format of the data that starts with `head`. Give it 64 bytes, or the whole input if that is shorter.
///
/// ```
/// use codecs::{Detected, detect};
///
/// assert_eq!(detect(b"\x1f\x9d\x90a\0"), Some(Detected::Z));
/// assert_eq!(detect(b"plain text"), None);
/// assert_eq!(detect(b"ZAP the bug"), None);
/// ```
pub fn detect(head: &[u8]) -> Option<Detected> {
    type Test = fn(&[u8]) -> bool;
    let tests: [(Detected, Test); 11] = [
        (Detected::Kit, |head| head.starts_with(frame::MAGIC)),
        (Detected::Z, |head| head.starts_with(z::MAGIC)),
        (Detected::Pack, |head| head.starts_with(pack::MAGIC)),
        (Detected::Duke, |head| tree_header::DUKE.matches(head)),
        (Detected::Utexas, |head| tree_header::UTEXAS.matches(head)),
        (Detected::UtexasCounts, |head| tree_header::UTEXAS_COUNTS.matches(head)),
        (Detected::Cs106b, |head| tree_header::CS106B.matches(head)),
        (Detected::Hbt, |head| tree_header::HBT.matches(head)),
        (Detected::Zap, is_zap),
        (Detected::Huf, huf::matches),
        (Detected::Codes, is_code_text),
    ];
    tests.into_iter().find(|(_, matches)| matches(head)).map(|(format, _)| format)
}

/// Decompresses `input` in the format that [`detect`] finds, and says which that was. Fails with
/// [`Error::WrongMagic`] if it finds none.
///
/// [`Detected::Codes`] and [`Detected::Huf`] have no magic number, nor has an old [`Detected::Zap`], so
/// they are guesses: tell your user when you get one.
///
/// ```
/// use codecs::{Detected, Error, Options, decompress_any};
///
/// let (options, mut plain) = (Options::new().max_output(1 << 20), Vec::new());
/// let (format, _) = decompress_any(&mut &b"\x1f\x9d\x90a\0"[..], &mut plain, options)?;
/// assert_eq!((format, &plain[..]), (Detected::Z, &b"a"[..]));
///
/// let unknown = decompress_any(&mut &b"plain text"[..], &mut plain, options);
/// assert!(matches!(unknown, Err(Error::WrongMagic)));
/// # Ok::<(), Error>(())
/// ```
pub fn decompress_any(
    input: &mut dyn Read,
    output: &mut dyn Write,
    options: Options,
) -> Result<(Detected, Report)> {
    let source: &mut dyn Source = &mut ReadSource::new(input);
    let format = detect(source.peek_up_to(64)?).ok_or(Error::WrongMagic)?;
    let (lzw, huffman) =
        (|of| Lzw::new(of).options(options), |of| Huffman::new(of).options(options));
    let codec: &dyn Codec = match format {
        Detected::Kit => &Kit::new().options(options),
        Detected::Z => &lzw(LzwFormat::Z(Default::default())),
        Detected::Codes => &lzw(LzwFormat::Codes(Default::default())),
        Detected::Pack => &huffman(HuffmanFormat::Pack),
        Detected::Zap => &huffman(HuffmanFormat::Zap),
        Detected::Huf => &huffman(HuffmanFormat::Huf),
        Detected::Duke => &huffman(HuffmanFormat::Duke),
        Detected::Utexas => &huffman(HuffmanFormat::Utexas),
        Detected::UtexasCounts => &huffman(HuffmanFormat::UtexasCounts),
        Detected::Cs106b => &huffman(HuffmanFormat::Cs106b),
        Detected::Hbt => &huffman(HuffmanFormat::Hbt),
    };
    Ok((format, run_decode(codec, source, |limit| Sink::to_writer(output, limit))?))
}

/// Plain text can start with "ZAP" too. In a real file the next four bytes are the tree's length, which
/// never looks like text.
fn is_zap(head: &[u8]) -> bool {
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    zap::matches(head) && !head.first_chunk::<7>().is_some_and(|start| start.iter().all(is_text))
}

fn is_code_text(head: &[u8]) -> bool {
    let mut text = String::new();
    TextReader::default().read(&mut SliceSource::new(head), &mut text).is_ok()
        && codes::matches(&text)
}
