//! Optimizing a `.Z` file, which holds one stream.

use std::io;

use super::Tally;
use super::recode::{encode_best, is_the_same, validate};
use crate::base::error::{Error, Result};
use crate::base::options::{NineBits, Options};
use crate::base::report::{Context, Detail, Warning};
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::spool::Spool;
use crate::driver::stream::MAX_PIECE_LEN;
use crate::format::z::MaxBits;
use crate::lzw::{Lzw, LzwFormat};

pub fn optimize(source: &mut dyn Source, sink: &mut Sink, context: &mut Context) -> Result<Tally> {
    let mut file = Spool::default();
    source.for_each_piece(MAX_PIECE_LEN, |piece| file.keep(piece))?;
    let (any_width, limit) = (LzwFormat::Z(MaxBits::default()), context.options.max_output);
    let report = validate(&any_width, file.rewound().map_err(Error::Spool)?, limit)?;
    report.warnings.iter().try_for_each(|&warning| match warning {
        Warning::JoinedZ { offset } => Err(Error::JoinedZ { offset }),
        _ => context.warn(warning),
    })?;
    // A file with a warning is copied, because a new stream would hide the signs of damage. The
    // header may have been chosen for an old reader, so it never changes. Without block mode it
    // allows no CLEAR, and such a file is copied too.
    let mut smaller = match (&report.warnings[..], &report.details[..]) {
        ([], &[Detail::MaxBits(bits), Detail::BlockMode(true)]) => {
            smaller(MaxBits::new(bits)?, &mut file).map_err(Error::Spool)?
        }
        _ => None,
    };
    context.report.details = report.details;
    smaller.as_mut().unwrap_or(&mut file).copy_to(sink)?;
    Ok(Tally { streams: 1, replaced: smaller.is_some().into() })
}

/// The file encoded again, if that is smaller and every reader of the old file can read it.
fn smaller(bits: MaxBits, old: &mut Spool) -> io::Result<Option<Spool>> {
    let lzw = Lzw::new(LzwFormat::Z(bits));
    let mut new = encode_best(&bits.header(), bits.dialect(), lzw.reader(old.rewound()?))?;
    let is_better = new.len() < old.len()
        && is_the_same(lzw.reader(old.rewound()?), lzw.reader(new.rewound()?))?
        && !changes_nine_bit_dialect(bits, old, &mut new)?;
    Ok(is_better.then_some(new))
}

/// Whether a reader whose codes stay at 9 bits, such as ncompress 5.1, could read `old` but not
/// `new`. The encoder writes only the other dialect, which differs once the table is full.
fn changes_nine_bit_dialect(bits: MaxBits, old: &mut Spool, new: &mut Spool) -> io::Result<bool> {
    if bits.dialect().table_bits != 9 {
        return Ok(false);
    }
    let lzw = Lzw::new(LzwFormat::Z(bits));
    let staying = lzw.clone().options(Options::new().nine_bits(NineBits::Stay));
    Ok(is_the_same(lzw.reader(new.rewound()?), staying.reader(old.rewound()?))?
        && !is_the_same(lzw.reader(old.rewound()?), staying.reader(new.rewound()?))?)
}
