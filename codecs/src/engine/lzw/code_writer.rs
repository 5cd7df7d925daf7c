//! Codes to bits.

use alloc::vec::Vec;

use super::dialect::{Dialect, Order, Widths};
use super::parser::CodeSink;
use crate::base::bits::{BitOrder, BitWriter, Lsb, Msb, SURE_BITS, Spare};
use crate::base::cpu;

pub struct CodeWriter {
    widths: Widths,
    /// The bits written since the last whole byte.
    spare: Spare,
}

impl CodeWriter {
    pub fn new(dialect: Dialect) -> Self {
        Self { widths: Widths::new(dialect), spare: Spare::default() }
    }

    pub fn to<'a>(&'a mut self, output: &'a mut Vec<u8>) -> Writing<'a> {
        Writing { writer: self, output }
    }
}

/// A writer and the vector it appends to.
pub struct Writing<'a> {
    writer: &'a mut CodeWriter,
    output: &'a mut Vec<u8>,
}

impl Writing<'_> {
    /// Writes the end code if there is one, and completes the last byte.
    pub fn finish(&mut self) {
        let Widths { dialect, width, .. } = self.writer.widths;
        if dialect.has_end() {
            self.write(&[dialect.end_code()], width);
        }
        self.pad(self.writer.spare.missing());
    }

    /// Writes `bits` zeros. The most is the padding of a `.Z` group: seven codes of 16 bits.
    fn pad(&mut self, bits: u32) {
        if bits > 0 {
            self.write(&[0; 7 * 16][..bits as usize], 1);
        }
    }

    fn write(&mut self, codes: &[u16], width: u32) {
        let order = self.writer.widths.dialect.order;
        // Most codes of a `.Z` file are whole 16-bit words. Copying them saves 2% of the time.
        if (order, width, self.writer.spare.len()) == (Order::LsbFirst, u16::BITS, 0) {
            return self.output.extend(codes.iter().flat_map(|code| code.to_le_bytes()));
        }
        let start = self.output.len();
        let room = codes.len() * width as usize / 8 + 1 + BitWriter::<Lsb>::SLACK;
        self.output.resize(start + room, 0);
        let (room, spare) = (&mut self.output[start..], self.writer.spare);
        let (whole_bytes, spare) = cpu::tuned(
            #[inline(always)]
            || match (order, 4 * width <= SURE_BITS) {
                (Order::MsbFirst, true) => write::<Msb, 4>(codes, width, room, spare),
                (Order::MsbFirst, false) => write::<Msb, 3>(codes, width, room, spare),
                (Order::LsbFirst, true) => write::<Lsb, 4>(codes, width, room, spare),
                (Order::LsbFirst, false) => write::<Lsb, 3>(codes, width, room, spare),
            },
        );
        self.writer.spare = spare;
        self.output.truncate(start + whole_bytes);
    }
}

impl CodeSink for Writing<'_> {
    fn codes(&mut self, mut codes: &[u16]) {
        while !codes.is_empty() {
            let (run, rest) = codes.split_at(codes.len().min(self.writer.widths.run()));
            self.write(run, self.writer.widths.width);
            let padding = self.writer.widths.pass(run.len());
            self.pad(padding);
            codes = rest;
        }
    }

    fn clear(&mut self) {
        let Widths { dialect, width, .. } = self.writer.widths;
        self.write(&[dialect.clear_code()], width);
        let padding = self.writer.widths.clear();
        self.pad(padding);
    }
}

/// Joins `N` codes for each store. Returns the whole bytes written, and the bits left over. Four
/// rather than three saves 2% with 12-bit codes.
#[inline(always)]
fn write<O: BitOrder, const N: usize>(
    codes: &[u16],
    width: u32,
    room: &mut [u8],
    spare: Spare,
) -> (usize, Spare) {
    let mut writer = BitWriter::<O>::resume(room, spare);
    let (stores, rest) = codes.as_chunks::<N>();
    for codes in stores {
        let (value, len) = O::join::<N>(|index| (codes[index].into(), width));
        writer.put(value, len);
    }
    for &code in rest {
        writer.put(code.into(), width);
    }
    writer.pause()
}
