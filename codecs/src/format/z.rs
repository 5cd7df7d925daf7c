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

/// Why some bytes are not a `.Z` header.
pub enum BadHeader {
    Magic,
    /// The widest code is not from 9 to 16 bits.
    Width(u8),
}

/// The dialect of the file that starts with `head`, or `None` if more bytes are needed to tell.
pub fn parse_header(
    head: &[u8],
    nine_bits: NineBits,
) -> core::result::Result<Option<Dialect>, BadHeader> {
    if !MAGIC.starts_with(&head[..head.len().min(MAGIC.len())]) {
        return Err(BadHeader::Magic);
    }
    let Some(flags) = head.get(MAGIC.len()) else { return Ok(None) };
    let width = flags & WIDTH_MASK;
    let mut dialect = MaxBits::checked(width).ok_or(BadHeader::Width(width))?.dialect();
    if flags & BLOCK_MODE == 0 {
        dialect.controls = Controls::None;
    }
    if nine_bits == NineBits::Stay {
        dialect.max_width = dialect.table_bits;
    }
    Ok(Some(dialect))
}

/// Consumes nothing from `source` unless it succeeds.
#[cfg(feature = "std")]
pub fn read_header(source: &mut dyn Source, context: &mut Context) -> Result<Dialect> {
    let (head, given) = (source.peek_up_to(HEADER_LEN)?, context.options.nine_bits);
    let parse = |default| match parse_header(head, given.unwrap_or(default)) {
        Ok(dialect) => dialect.ok_or(Error::Truncated { offset: head.len() as u64 }),
        Err(BadHeader::Magic) => Err(Error::WrongMagic),
        Err(BadHeader::Width(width)) => Err(Error::invalid(2, Field::CodeWidth, width)),
    };
    // These differ only for a 9-bit file whose dialect the caller has not given.
    let (staying, widening) = (parse(NineBits::Stay)?, parse(NineBits::Widen)?);
    let flags = head[MAGIC.len()];
    let dialect = if staying == widening {
        widening
    } else {
        super::nine_bits::choose(staying, widening, HEADER_LEN, source, context)?
    };
    if let unknown @ 1.. = flags & !(BLOCK_MODE | WIDTH_MASK) {
        context.warn(Warning::UnknownFlags { flags: unknown })?;
    }
    context.note(Detail::MaxBits(flags & WIDTH_MASK));
    context.note(Detail::BlockMode(flags & BLOCK_MODE != 0));
    source.consume(HEADER_LEN);
    Ok(dialect)
}
