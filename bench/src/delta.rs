//! A checkpoint coded against an earlier one, beside XOR and `zstd -1`.

use std::sync::Arc;

use anyhow::Result;
use codecs::{Base, Kit};

use crate::contest::{Row, Sample};
use crate::in_memory::{self, Coder, Slices};
use crate::weights::Zstd;

/// A row for files that are later versions of `base`.
pub fn row(base: &Sample) -> Row {
    let bytes: Arc<[u8]> = base.bytes.as_slice().into();
    let kit = Kit::new().base(Base::from_bytes(bytes.clone()));
    let xor = move || Ok(XorZstd { base: bytes.clone(), zstd: Zstd::new()?, scratch: Vec::new() });
    Row {
        name: ".kit against a base",
        peer_name: "XOR, zstd -1",
        kit: in_memory::entry(usize::MAX, move || Ok(Slices(kit.clone()))),
        peers: vec![in_memory::entry(usize::MAX, xor)],
    }
}

/// The two files are lined up at their ends, since their headers may differ in length. So the peer
/// is given the offset that kit has to find. It has no checksum, and reuses its buffers.
struct XorZstd {
    base: Arc<[u8]>,
    zstd: Zstd,
    scratch: Vec<u8>,
}

impl XorZstd {
    /// The length of the start of a file of `len` bytes that has no base, and the base for the rest.
    fn line_up(base: &[u8], len: usize) -> (usize, &[u8]) {
        (len.saturating_sub(base.len()), &base[base.len().saturating_sub(len)..])
    }
}

impl Coder for XorZstd {
    fn encode(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<usize> {
        let (start, base) = Self::line_up(&self.base, input.len());
        self.scratch.clear();
        self.scratch.extend(&input[..start]);
        self.scratch.extend(input[start..].iter().zip(base).map(|(new, base)| new ^ base));
        self.zstd.encode(&self.scratch, output)
    }

    fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<()> {
        self.zstd.decode(input, output)?;
        let (start, base) = Self::line_up(&self.base, output.len());
        output[start..].iter_mut().zip(base).for_each(|(byte, base)| *byte ^= base);
        Ok(())
    }
}
