//! The Huffman block, on each path against the others.

use super::recipe::cook;
use crate::base::cpu::on_other_paths;
pub use crate::base::cpu::portable;
use crate::block;

const LIMIT: usize = 1 << 19;

fn compressed(plain: &[u8]) -> Vec<u8> {
    let mut output = vec![0; block::compress_bound(plain.len())];
    let len = block::compress(plain, &mut output).unwrap();
    output.truncate(len);
    output
}

/// The outcome is the same on all paths, and whatever the output held.
fn decompressed(input: &[u8]) -> Result<Vec<u8>, block::Error> {
    let over = |stale| {
        let mut output = vec![stale; block::decompressed_len(input)?.min(LIMIT)];
        block::decompress(input, &mut output).map(|_| output)
    };
    let outcome = over(0);
    assert!(on_other_paths(|| over(0xff)) == outcome);
    outcome
}

/// Takes `input` as a block, as plain bytes and as a recipe. What those make is then damaged.
pub fn any_bytes(input: &[u8]) {
    let _ = decompressed(input);
    let ([low, high, flipped], recipe) = super::parameters(input);
    for plain in [input, &cook(recipe)] {
        let plain = &plain[..plain.len().min(LIMIT)];
        let mut block = compressed(plain);
        assert!(on_other_paths(|| compressed(plain)) == block);
        assert!(decompressed(&block).unwrap() == plain);
        let place = usize::from(u16::from_le_bytes([low, high])) % block.len();
        block[place] ^= flipped;
        let _ = decompressed(&block);
    }
}
