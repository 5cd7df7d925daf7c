//! Unix `compress` (`.Z`): two magic bytes, one byte of flags, and codes of up to 16 bits.

use crate::base::error::{Error, Field, Result};
use crate::base::options::Options;
use crate::base::report::{Context, Detail, Warning};
use crate::driver::sink::Sink;
use crate::driver::source::{SliceSource, Source};
use crate::driver::stream::decode_all;
use crate::engine::lzw::{Controls, Decoder, Dialect, Order, Padding, WhenFull, Widening};

pub const MAGIC: &[u8] = b"\x1f\x9d";
const BLOCK_MODE: u8 = 0x80;
const UNKNOWN_FLAGS: u8 = 0x60;
const WIDTH_MASK: u8 = 0x1f;

/// The widest code that a `.Z` writer may use: 9 to 16 bits, by default 16.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MaxBits(u8);

impl MaxBits {
    /// Fails unless `bits` is from 9 to 16.
    pub fn new(bits: u8) -> Result<Self> {
        Error::check_setting(Field::CodeWidth, bits.into(), 9..=16).map(|()| Self(bits))
    }

    pub(crate) fn header(self) -> [u8; 3] {
        [MAGIC[0], MAGIC[1], BLOCK_MODE | self.0]
    }

    pub(crate) fn dialect(self) -> Dialect {
        Dialect {
            order: Order::LsbFirst,
            literal_bits: 8,
            controls: Controls::Clear,
            table_bits: self.0.into(),
            // `compress` 4.0 goes on to 10 bits even for a 9-bit table, and gzip expects that.
            max_width: self.0.max(10).into(),
            widening: Widening::WhenNeeded,
            padding: Padding::GroupsOfEight,
            when_full: WhenFull::Keep,
        }
    }
}

impl Default for MaxBits {
    fn default() -> Self {
        Self(16)
    }
}

/// Takes nothing from `source` unless it succeeds.
pub fn read_header(source: &mut dyn Source, context: &mut Context) -> Result<Dialect> {
    if !MAGIC.starts_with(source.peek_up_to(2)?) {
        return Err(Error::WrongMagic);
    }
    let flags = source.peek_exact(3)?[2];
    let width = flags & WIDTH_MASK;
    let bits = MaxBits::new(width).map_err(|_| Error::invalid(2, Field::CodeWidth, width))?;
    let mut dialect = bits.dialect();
    if flags & BLOCK_MODE == 0 {
        dialect.controls = Controls::None;
    }
    if width == 9 {
        let narrow = Dialect { max_width: 9, ..dialect };
        let sample = &source.peek_up_to(NINE_BIT_SAMPLE)?[3..];
        let [(narrow_fit, narrow_bytes), (wide_fit, wide_bytes)] =
            [narrow, dialect].map(|d| fit(d, sample));
        if narrow_fit > wide_fit {
            dialect = narrow;
            context.warn(Warning::NarrowNineBits)?;
        } else if narrow_fit == Fit::Good && narrow_bytes != wide_bytes {
            context.warn(Warning::AmbiguousNineBits)?;
        }
    }
    if flags & UNKNOWN_FLAGS != 0 {
        context.warn(Warning::UnknownFlags { flags: flags & UNKNOWN_FLAGS })?;
    }
    context.note(Detail::MaxBits(width));
    context.note(Detail::BlockMode(flags & BLOCK_MODE != 0));
    source.consume(3);
    Ok(dialect)
}

/// The two 9-bit dialects part after 256 codes, and from there each code read the wrong way has an
/// even chance of being undefined. This holds about 600 such codes.
const NINE_BIT_SAMPLE: usize = 1024;

#[derive(PartialEq, PartialOrd)]
enum Fit {
    UndefinedCode,
    RaggedEnd,
    Good,
}

/// How well `sample` decodes, and to what.
fn fit(dialect: Dialect, sample: &[u8]) -> (Fit, Vec<u8>) {
    let (mut bytes, mut context) = (Vec::new(), Context::new(Options::new()));
    let mut sink = Sink::to_writer(&mut bytes, u64::MAX);
    let is_whole_file = sample.len() + 3 < NINE_BIT_SAMPLE;
    let decoded = decode_all(
        &mut Decoder::new(dialect),
        &mut SliceSource::new(sample),
        &mut sink,
        &mut context,
    );
    let fit = match decoded.and(sink.flush()) {
        Err(_) => Fit::UndefinedCode,
        Ok(()) if is_whole_file && !context.report.warnings.is_empty() => Fit::RaggedEnd,
        Ok(()) => Fit::Good,
    };
    (fit, bytes)
}
