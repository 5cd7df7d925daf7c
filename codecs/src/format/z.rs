//! Unix `compress` (`.Z`): two magic bytes, one byte of flags, and codes of up to 16 bits.

use crate::base::options::NineBits;
use crate::engine::lzw::{Controls, Dialect, Order, Padding, WhenFull, Widening};
#[cfg(feature = "std")]
use {
    crate::base::error::{Error, Field, Result},
    crate::base::report::{Context, Detail, Warning},
    crate::driver::source::Source,
};

pub const MAGIC: &[u8] = b"\x1f\x9d";
pub const HEADER_LEN: usize = 3;
const BLOCK_MODE: u8 = 0x80;
const WIDTH_MASK: u8 = 0x1f;

/// The widest code that a `.Z` writer may use: 9 to 16 bits, by default 16.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MaxBits(u8);

impl MaxBits {
    /// Fails unless `bits` is from 9 to 16.
    #[cfg(feature = "std")]
    pub fn new(bits: u8) -> Result<Self> {
        Error::check_setting(Field::CodeWidth, bits.into(), 9..=16).map(|()| Self(bits))
    }

    pub(crate) fn checked(bits: u8) -> Option<Self> {
        (9..=16).contains(&bits).then_some(Self(bits))
    }

    pub(crate) fn header(self) -> [u8; HEADER_LEN] {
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

/// The dialect that a header's last byte stands for, or the width that it should not give.
pub fn dialect_of(flags: u8, nine_bits: NineBits) -> core::result::Result<Dialect, u8> {
    let width = flags & WIDTH_MASK;
    let mut dialect = MaxBits::checked(width).ok_or(width)?.dialect();
    if flags & BLOCK_MODE == 0 {
        dialect.controls = Controls::None;
    }
    if nine_bits == NineBits::Stay {
        dialect.max_width = dialect.table_bits;
    }
    Ok(dialect)
}

/// Takes nothing from `source` unless it succeeds.
#[cfg(feature = "std")]
pub fn read_header(source: &mut dyn Source, context: &mut Context) -> Result<Dialect> {
    if !MAGIC.starts_with(source.peek_up_to(MAGIC.len())?) {
        return Err(Error::WrongMagic);
    }
    let flags = source.peek_exact(HEADER_LEN)?[MAGIC.len()];
    let dialect_if = |nine_bits| {
        dialect_of(flags, nine_bits).map_err(|width| Error::invalid(2, Field::CodeWidth, width))
    };
    let dialect = match context.options.nine_bits {
        None if flags & WIDTH_MASK == 9 => {
            let (staying, widening) = (dialect_if(NineBits::Stay)?, dialect_if(NineBits::Widen)?);
            super::nine_bits::choose(staying, widening, source, context)?
        }
        given => dialect_if(given.unwrap_or(NineBits::Widen))?,
    };
    if let unknown @ 1.. = flags & !(BLOCK_MODE | WIDTH_MASK) {
        context.warn(Warning::UnknownFlags { flags: unknown })?;
    }
    context.note(Detail::MaxBits(flags & WIDTH_MASK));
    context.note(Detail::BlockMode(flags & BLOCK_MODE != 0));
    source.consume(HEADER_LEN);
    Ok(dialect)
}
