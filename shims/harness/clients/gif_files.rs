//! Animations of two equal frames, so that a decoder is reset and must find the second.

use fastrand::Rng;
use gif::{DecodeOptions, Encoder, Frame};

use crate::{Kind, Picture, Reading, flip};

pub const KINDS: &[Kind] = &[
    Kind { name: "gif", write: |it| write(it, false), read: |file| read(file, false), damage },
    Kind { name: "rows.gif", write: |it| write(it, true), read: |file| read(file, false), damage },
    Kind { name: "end.gif", write: |it| write(it, false), read: |file| read(file, true), damage },
];

/// Marks the errors that weezl gives or not by how far it happened to look ahead.
pub const AFTER_LAST_PIXEL: &str = "after the last pixel";

/// The header, the screen, a palette of 256, a control extension, the descriptor and the code size.
const FIRST_SUB_BLOCK: usize = 6 + 7 + 768 + 8 + 10 + 1;

fn write(picture: &Picture, interlaced: bool) -> Vec<u8> {
    let Picture { width, height, ref pixels } = *picture;
    let rows: Vec<_> = pixels.chunks(width.into()).collect();
    let passes: &[_] = if interlaced { &[(0, 8), (4, 8), (2, 4), (1, 2)] } else { &[(0, 1)] };
    let pass = |&(first, step)| rows.iter().skip(first).step_by(step).copied().flatten().copied();
    let buffer = passes.iter().flat_map(pass).collect();
    let frame = Frame { width, height, interlaced, buffer, ..Frame::default() };
    let mut encoder = Encoder::new(Vec::new(), width, height, &[0; 768]).unwrap();
    encoder.write_frame(&frame).and_then(|()| encoder.write_frame(&frame)).unwrap();
    encoder.into_inner().unwrap()
}

fn read(file: &[u8], checks_end_code: bool) -> Reading {
    let mut options = DecodeOptions::new();
    options.check_lzw_end_code(checks_end_code);
    let frames = options.read_info(file).and_then(|decoder| decoder.into_iter().collect());
    let frames: Vec<Frame> = frames.map_err(|error| match has_just_its_pixels(file) {
        true => format!("{AFTER_LAST_PIXEL}: {error}"),
        false => error.to_string(),
    })?;
    let mut buffers: Vec<_> = frames.into_iter().map(|frame| frame.buffer).collect();
    buffers.dedup();
    Ok(buffers.concat())
}

/// The first frame's codes, and where their sub-blocks end.
fn first_codes(file: &[u8]) -> (Vec<u8>, usize) {
    let (mut codes, mut end) = (Vec::new(), FIRST_SUB_BLOCK);
    while let len @ 1.. = usize::from(file[end]) {
        codes.extend_from_slice(&file[end + 1..][..len]);
        end += 1 + len;
    }
    (codes, end)
}

fn has_just_its_pixels(file: &[u8]) -> bool {
    let screen = gif::Decoder::new(file).unwrap();
    let mut decoder = weezl::decode::Decoder::new(weezl::BitOrder::Lsb, file[FIRST_SUB_BLOCK - 1]);
    let pixels = decoder.into_vec(&mut Vec::new()).decode(&first_codes(file).0).consumed_out;
    pixels == usize::from(screen.width()) * usize::from(screen.height())
}

fn damage(file: &mut Vec<u8>, random: &mut Rng) {
    let (mut codes, end) = first_codes(file);
    match random.u8(..5) {
        // Never to nothing: gif would take the next block for a sub-block.
        0 => codes.truncate(random.usize(1..codes.len())),
        1 => codes.truncate(codes.len() - 1),
        2 => codes.extend([random.u8(..); 300]),
        _ => flip(&mut codes, random),
    }
    let blocks = codes.chunks(255).flat_map(|block| [&[block.len() as u8], block].concat());
    file.splice(FIRST_SUB_BLOCK..end, blocks);
}
