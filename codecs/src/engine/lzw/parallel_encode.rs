//! Writing `.Z` on several threads.

use std::cell::Cell;

use super::dialect::Dialect;
use super::encode::{Encoder, SEGMENT};
use crate::base::error::Result;
use crate::base::report::Context;
use crate::driver::pool::{self, Filled};
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::stream::{Encode, encode_all};

#[derive(Default)]
struct Segment {
    input: Vec<u8>,
    len: usize,
    /// Whether it was encoded ahead, on the guess that a CLEAR would come before it.
    is_encoded: bool,
    encoder: Option<Encoder>,
    output: Vec<u8>,
}

/// Writes exactly what one [`Encoder`] would. Segments are encoded ahead from an empty table; one
/// that turns out not to follow a CLEAR is encoded again, in turn.
pub fn encode_in_parallel(
    dialect: Dialect,
    source: &mut dyn Source,
    sink: &mut Sink,
    context: &Context,
) -> Result<()> {
    let new_encoder = || Encoder::new(dialect, context.options.effort);
    let mut current = new_encoder();
    if context.options.threads == 1 || !current.has_segments() {
        return encode_all(&mut current, source, sink);
    }
    let last_was_cleared = Cell::new(true);
    let mut is_first = true;
    let mut joint = Vec::new();
    pool::in_order(
        context.options.threads,
        |segment: &mut Segment| {
            segment.len = source.take_into(SEGMENT, &mut segment.input, 0)?;
            segment.is_encoded = false;
            Ok(match segment.len {
                0 => Filled::Not,
                _ if last_was_cleared.get() => Filled::ForWork,
                _ => Filled::ForCollecting,
            })
        },
        |(): &mut (), segment| {
            let encoder = segment.encoder.get_or_insert_with(new_encoder);
            encoder.reset();
            segment.output.clear();
            segment.is_encoded =
                encoder.push(&segment.input[..segment.len], &mut segment.output).is_ok();
        },
        |segment| {
            joint.clear();
            let cleared = std::mem::take(&mut is_first) || current.end_segment(&mut joint);
            last_was_cleared.set(cleared);
            sink.write(&joint)?;
            match &mut segment.encoder {
                Some(encoder) if cleared && segment.is_encoded => {
                    std::mem::swap(&mut current, encoder)
                }
                _ => {
                    segment.output.clear();
                    current.push(&segment.input[..segment.len], &mut segment.output)?;
                }
            }
            sink.write(&segment.output)
        },
    )?;
    joint.clear();
    current.finish(&mut joint)?;
    sink.write(&joint)
}
