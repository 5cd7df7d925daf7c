//! Properties that hold for any bytes. `seeded` runs them in the tests, and `fuzz/` runs them under
//! a fuzzer. Each takes its parameters from the start of its input, and panics if it does not hold.

pub mod block;
pub mod decoders;
pub mod delta;
pub mod differential;
pub mod judging;
mod kit;
pub mod optimize;
mod recipe;
mod reference;
pub mod resumable;
#[cfg(test)]
mod seeded;

use std::io::{self, Read};

use crate::{Alphabet, EarlyChange, LzwFormat, MaxBits, MinCodeSize};

/// The first `N` bytes, zero where there are none, and the rest.
fn parameters<const N: usize>(bytes: &[u8]) -> ([u8; N], &[u8]) {
    let parameter = |index| bytes.get(index).copied().unwrap_or(0);
    (std::array::from_fn(parameter), bytes.get(N..).unwrap_or_default())
}

fn lzw_format(choice: u8) -> LzwFormat {
    match (choice % 8, choice / 8) {
        (0 | 1, more) => LzwFormat::Z(MaxBits::new(9 + more % 8).unwrap()),
        (2 | 3, more) => LzwFormat::Gif(MinCodeSize::new(2 + more % 7).unwrap()),
        (4, _) => LzwFormat::Tiff,
        (5, _) => LzwFormat::Pdf(EarlyChange::On),
        (6, _) => LzwFormat::Pdf(EarlyChange::Off),
        _ => LzwFormat::Codes(Alphabet::default()),
    }
}

/// Piece sizes from 1 up, in no steady pattern.
fn piece_sizes(seed: u8) -> impl Iterator<Item = usize> {
    let most = [1, 3, 61, 5000, 70_000][usize::from(seed) % 5];
    (usize::from(seed)..).map(move |turn| 1 + turn * 7919 % most)
}

/// Reads in uneven pieces, and is interrupted now and then.
struct Trickle<'a, I> {
    bytes: &'a [u8],
    sizes: I,
    calls: usize,
}

fn trickle(bytes: &[u8], seed: u8) -> impl Read {
    Trickle { bytes, sizes: piece_sizes(seed), calls: 0 }
}

impl<I: Iterator<Item = usize>> Read for Trickle<'_, I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.calls += 1;
        if self.calls.is_multiple_of(7) {
            return Err(io::ErrorKind::Interrupted.into());
        }
        let size = self.sizes.next().unwrap().min(buffer.len());
        self.bytes.read(&mut buffer[..size])
    }
}
