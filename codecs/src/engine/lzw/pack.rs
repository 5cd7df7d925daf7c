//! Codes to bits.

use super::dialect::{Dialect, Order, Widths};
use super::parser::CodeSink;
use crate::base::bits::{BitOrder, BitWriter, Lsb, Msb, Spare, WORD_BITS};
use crate::base::cpu;

pub struct Packer {
    widths: Widths,
    spare: Spare,
}

impl Packer {
    pub fn new(dialect: Dialect) -> Self {
        Self { widths: Widths::new(dialect), spare: Spare::default() }
    }

    pub fn to<'a>(&'a mut self, output: &'a mut Vec<u8>) -> Packing<'a> {
        Packing { packer: self, output }
    }
}

/// A packer and the vector it appends to.
pub struct Packing<'a> {
    packer: &'a mut Packer,
    output: &'a mut Vec<u8>,
}

impl Packing<'_> {
    /// Writes the end code if there is one, and completes the last byte.
    pub fn finish(&mut self) {
        let Widths { dialect, width, .. } = self.packer.widths;
        if dialect.has_end() {
            self.write(&[dialect.end_code()], width);
        }
        self.pad(self.packer.spare.missing());
    }

    fn pad(&mut self, bits: u32) {
        if bits > 0 {
            self.write(&[0; 7 * 16][..bits as usize], 1);
        }
    }

    fn write(&mut self, codes: &[u16], width: u32) {
        let order = self.packer.widths.dialect.order;
        if (order, width, self.packer.spare.len()) == (Order::LsbFirst, u16::BITS, 0) {
            return self.output.extend(codes.iter().flat_map(|code| code.to_le_bytes()));
        }
        let start = self.output.len();
        let room = codes.len() * width as usize / 8 + 1 + BitWriter::<Lsb>::SLACK;
        self.output.resize(start + room, 0);
        let (room, spare) = (&mut self.output[start..], self.packer.spare);
        let (whole_bytes, spare) = cpu::tuned(
            #[inline(always)]
            || match (order, 4 * width <= WORD_BITS) {
                (Order::MsbFirst, true) => write::<Msb, 4>(codes, width, room, spare),
                (Order::MsbFirst, false) => write::<Msb, 3>(codes, width, room, spare),
                (Order::LsbFirst, true) => write::<Lsb, 4>(codes, width, room, spare),
                (Order::LsbFirst, false) => write::<Lsb, 3>(codes, width, room, spare),
            },
        );
        self.packer.spare = spare;
        self.output.truncate(start + whole_bytes);
    }
}

impl CodeSink for Packing<'_> {
    fn codes(&mut self, mut codes: &[u16]) {
        while !codes.is_empty() {
            let (run, rest) = codes.split_at(codes.len().min(self.packer.widths.run()));
            self.write(run, self.packer.widths.width);
            let padding = self.packer.widths.pass(run.len());
            self.pad(padding);
            codes = rest;
        }
    }

    fn clear(&mut self) {
        let Widths { dialect, width, .. } = self.packer.widths;
        self.write(&[dialect.clear_code()], width);
        let padding = self.packer.widths.clear();
        self.pad(padding);
    }
}

/// Writes `N` codes with each store.
#[inline(always)]
fn write<O: BitOrder, const N: usize>(
    codes: &[u16],
    width: u32,
    room: &mut [u8],
    spare: Spare,
) -> (usize, Spare) {
    let mut writer = BitWriter::<O>::resume(room, spare);
    let (groups, rest) = codes.as_chunks::<N>();
    for group in groups {
        let (value, len) = O::join::<N>(|index| (group[index].into(), width));
        writer.put(value, len);
    }
    for &code in rest {
        writer.put(code.into(), width);
    }
    writer.pause()
}
