//! What `optimize` promises, for any bytes and for GIFs made from a recipe.

use std::num::NonZeroUsize;

use bitstream_io::LittleEndian;

use super::recipe::cook;
use super::{parameters, reference, trickle};
use crate::engine::lzw::Dialect;
use crate::*;

const LIMIT: usize = 1 << 20;

/// A file as a reader sees it.
#[derive(Debug, Default, PartialEq)]
struct Seen {
    /// Every byte outside the streams that could be read.
    other: Vec<u8>,
    /// What each stream decodes to, and whether all its codes were defined.
    streams: Vec<(Vec<u8>, bool)>,
}

/// The copy is no larger, looks the same, and depends on neither threads nor the split of the input.
pub fn any_file(file: &[u8]) {
    let options = Options::new().max_output(LIMIT as u64);
    let (mut copy, mut again) = (Vec::new(), Vec::new());
    let done = optimize(&mut &file[..], &mut copy, options);
    let threads = options.threads(NonZeroUsize::new(3).unwrap());
    let done_again = optimize(&mut trickle(file, file.len() as u8), &mut again, threads);
    assert_eq!(format!("{done:?}"), format!("{done_again:?}"));
    let Ok(Optimized { report, replaced, .. }) = done else { return };
    assert!(copy == again);
    assert_eq!((report.bytes_read, report.bytes_written), (file.len() as u64, copy.len() as u64));
    if replaced == 0 {
        assert!(copy == file);
    } else {
        assert!(copy.len() < file.len() && see(&copy) == see(file));
    }
}

/// [`any_file`], on a GIF of up to four frames with one byte changed.
pub fn made_gif(input: &[u8]) {
    let ([shape, low, high, flipped], recipe) = parameters(input);
    let mut file = gif(shape, recipe);
    let place = usize::from(u16::from_le_bytes([low, high])) % file.len();
    file[place] ^= flipped;
    any_file(&file);
}

pub(super) fn gif(shape: u8, recipe: &[u8]) -> Vec<u8> {
    const WIDTH: usize = 16;
    let (bits, frames) = (2 + shape % 7, 1 + usize::from(shape >> 6));
    let lzw = Lzw::new(LzwFormat::Gif(MinCodeSize::new(bits).unwrap()));
    let pixels = Vec::from_iter(cook(recipe).iter().take(40_000).map(|byte| byte >> (8 - bits)));
    let mut file = b"GIF89a\x10\0\xff\xff\x80\0\0rgbRGB".to_vec();
    for frame in pixels.chunks_exact(WIDTH * (pixels.len() / WIDTH / frames).max(1)) {
        file.extend(b"!\xfe\x03,;!\0,\0\0\0\0\x10\0");
        file.extend(((frame.len() / WIDTH) as u16).to_le_bytes());
        file.extend([0, bits]);
        for block in lzw.compress_to_vec(frame).unwrap().chunks(255 - usize::from(shape % 3) * 99) {
            file.push(block.len() as u8);
            file.extend(block);
        }
        file.push(0);
    }
    [&file[..], b";after"].concat()
}

fn see(file: &[u8]) -> Seen {
    if let Some((header @ [0x1f, ..], _)) = file.split_at_checked(3) {
        let plain = Lzw::new(LzwFormat::Z(MaxBits::default())).decompress_to_vec(file).unwrap();
        return Seen { other: header.into(), streams: vec![(plain, true)] };
    }
    let (mut seen, mut rest) = (Seen::default(), file);
    let colours = |flags: u8| usize::from(flags >> 7) * (6 << (flags & 7));
    let mut len = 13 + colours(file[10]);
    while let Some(block) = rest.split_off(..len) {
        seen.other.extend(block);
        len = match *rest {
            [b'!', _, ..] => sub_blocks(&rest[2..]).map_or(usize::MAX, |(_, len)| 2 + len),
            [b',', _, _, _, _, _, _, _, _, flags, ..] => {
                let start = 11 + colours(flags);
                let Some((stream, len)) = rest.get(start..).and_then(sub_blocks) else { break };
                let literal_bits = rest[start - 1].clamp(2, 8).into();
                let dialect = Dialect { literal_bits, ..Dialect::TWELVE_BIT };
                seen.streams.push(reference::lzw_decode(LittleEndian, &dialect, &stream, LIMIT));
                seen.other.extend(&rest[..start]);
                rest = &rest[start + len..];
                0
            }
            _ => break,
        };
    }
    seen.other.extend(rest);
    seen
}

/// Their contents and their length, unless they are cut short.
fn sub_blocks(bytes: &[u8]) -> Option<(Vec<u8>, usize)> {
    let (mut contents, mut rest) = (Vec::new(), bytes);
    while let &len @ 1.. = rest.split_off_first()? {
        contents.extend(rest.split_off(..usize::from(len))?);
    }
    Some((contents, bytes.len() - rest.len()))
}
