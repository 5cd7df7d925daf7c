//! Encodes and decodes the first block of a file, on the vector path and then on the portable one.

use std::error::Error;
use std::hint::black_box;

use codecs::block;
use codecs::properties::block::portable;

const BLOCK: usize = 128 << 10;

/// `estimate.py` cuts the trace where it finds this name.
#[unsafe(no_mangle)]
#[inline(never)]
fn trace_mark() {
    black_box(());
}

fn marked<T>(work: impl FnOnce() -> T) -> T {
    trace_mark();
    let result = black_box(work());
    trace_mark();
    result
}

fn main() -> Result<(), Box<dyn Error>> {
    let file = std::fs::read(std::env::args_os().nth(1).ok_or("no file given")?)?;
    let plain = file.get(..BLOCK).ok_or("the file is under 128 KiB")?;
    let round_trip = || -> Result<(), block::Error> {
        let (mut compressed, mut restored) =
            (vec![0; block::compress_bound(BLOCK)], vec![0; BLOCK]);
        let len = marked(|| block::compress(plain, &mut compressed))?;
        marked(|| block::decompress(&compressed[..len], &mut restored))?;
        assert!(restored == plain, "the round trip changed the data");
        Ok(())
    };
    round_trip()?;
    Ok(portable(round_trip)?)
}
