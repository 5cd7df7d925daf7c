//! Whole files, from memory to memory.

use std::hint::black_box;
use std::io::Cursor;
use std::time::{Duration, Instant};

use tiff::encoder::{Predictor, colortype};
use tiff::tags::Tag;

use crate::{hash, tiff_files};

/// Prints the seconds to decode and to encode, the size written, and a hash of the pixels.
pub fn print(file: &[u8]) {
    let (decoding, encoding, size, pixels) =
        if file.starts_with(b"GIF") { time_gif(file) } else { time_tiff(file) };
    println!("{decoding:e} {encoding:e} {size} {pixels:x}");
}

/// The shortest of the runs that fit in 30 ms, and of two at least.
fn seconds<T>(work: impl Fn() -> T) -> f64 {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < 2 || start.elapsed() < Duration::from_millis(30) {
        let start = Instant::now();
        black_box(work());
        times.push(start.elapsed());
    }
    times.iter().min().unwrap().as_secs_f64()
}

fn time_gif(file: &[u8]) -> (f64, f64, usize, u64) {
    let decode = |file: &[u8]| -> Vec<gif::Frame> {
        gif::Decoder::new(file).unwrap().into_iter().map(Result::unwrap).collect()
    };
    let (screen, mut frames) = (gif::Decoder::new(file).unwrap(), decode(file));
    // The rows are in order now.
    frames.iter_mut().for_each(|frame| frame.interlaced = false);
    let encode = || {
        let palette = screen.global_palette().unwrap_or_default();
        let mut encoder =
            gif::Encoder::new(vec![], screen.width(), screen.height(), palette).unwrap();
        frames.iter().for_each(|frame| encoder.write_frame(frame).unwrap());
        encoder.into_inner().unwrap()
    };
    let pixels = |frames: &[gif::Frame]| hash(Vec::from_iter(frames.iter().map(|it| &it.buffer)));
    let written = encode();
    assert_eq!(pixels(&decode(&written)), pixels(&frames));
    (seconds(|| decode(file)), seconds(encode), written.len(), pixels(&frames))
}

/// The image is written with the strips and the predictor that it came with.
fn time_tiff(file: &[u8]) -> (f64, f64, usize, u64) {
    let mut tags = tiff::decoder::Decoder::new(Cursor::new(file)).unwrap();
    let write = match tags.colortype().unwrap() {
        tiff::ColorType::Gray(8) => tiff_files::write_as::<colortype::Gray8>,
        tiff::ColorType::RGB(8) => tiff_files::write_as::<colortype::RGB8>,
        tiff::ColorType::RGBA(8) => tiff_files::write_as::<colortype::RGBA8>,
        other => panic!("only 8-bit grey, RGB and RGBA are timed, not {other:?}"),
    };
    let (width, height) = tags.dimensions().unwrap();
    let rows_per_strip = tags.get_tag_u32(Tag::RowsPerStrip).unwrap_or(height);
    let predictor = match tags.get_tag_u32(Tag::Predictor) {
        Ok(2) => Predictor::Horizontal,
        _ => Predictor::None,
    };
    let pixels = tiff_files::read(file).unwrap();
    let encode = || write(&pixels, (width, height), rows_per_strip, predictor);
    let written = encode();
    assert!(tiff_files::read(&written).unwrap() == pixels);
    (seconds(|| tiff_files::read(file)), seconds(encode), written.len(), hash(&pixels))
}
