//! A `.Z` file, which is one stream.

use std::io;

use super::Tally;
use super::recode::{is_the_same, recode, survey};
use crate::base::error::{Error, Result};
use crate::base::report::{Context, Detail};
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::spool::Spool;
use crate::driver::stream::PIECE;
use crate::format::z::MaxBits;
use crate::lzw::LzwFormat;

pub fn optimize(source: &mut dyn Source, sink: &mut Sink, context: &mut Context) -> Result<Tally> {
    let mut file = Spool::default();
    source.for_each_piece(PIECE, |piece| file.keep(piece))?;
    let (any_width, limit) = (LzwFormat::Z(MaxBits::default()), context.options.max_output);
    let report = survey(&any_width, file.rewound().map_err(Error::Spool)?, limit)?;
    report.warnings.iter().try_for_each(|&warning| context.warn(warning))?;
    // A new stream would hide the signs of damage. The header stays too, as it may have been chosen
    // for an old reader, and without block mode it allows no CLEAR.
    let mut smaller = match (&report.warnings[..], &report.details[..]) {
        ([], &[Detail::MaxBits(bits), Detail::BlockMode(true)]) => {
            smaller(&LzwFormat::Z(MaxBits::new(bits)?), &mut file).map_err(Error::Spool)?
        }
        _ => None,
    };
    context.report.details = report.details;
    smaller.as_mut().unwrap_or(&mut file).copy_to(sink)?;
    Ok(Tally { streams: 1, replaced: smaller.is_some().into() })
}

fn smaller(format: &LzwFormat, old: &mut Spool) -> io::Result<Option<Spool>> {
    let mut new = recode(format, old.rewound()?)?;
    let is_better = new.len() < old.len() && is_the_same(format, old.rewound()?, new.rewound()?)?;
    Ok(is_better.then_some(new))
}
