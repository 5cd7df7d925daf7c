//! Grey images, in one strip or in many.

use std::io::Cursor;

use fastrand::Rng;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::encoder::{Compression, Predictor, TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::{Kind, Picture, Reading, flip};

pub const KINDS: &[Kind] = &[
    Kind { name: "tif", write: |it| write(it, it.height.into(), Predictor::None), read, damage },
    Kind { name: "strips.tif", write: |it| write(it, 7, Predictor::Horizontal), read, damage },
];

fn write(picture: &Picture, rows_per_strip: u32, predictor: Predictor) -> Vec<u8> {
    let size = (picture.width.into(), picture.height.into());
    write_as::<colortype::Gray8>(&picture.pixels, size, rows_per_strip, predictor)
}

pub fn write_as<C: colortype::ColorType<Inner = u8>>(
    samples: &[u8],
    (width, height): (u32, u32),
    rows_per_strip: u32,
    predictor: Predictor,
) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let encoder = TiffEncoder::new(&mut file).unwrap();
    let mut encoder = encoder.with_compression(Compression::Lzw).with_predictor(predictor);
    let mut image = encoder.new_image::<C>(width, height).unwrap();
    image.rows_per_strip(rows_per_strip).unwrap();
    image.write_data(samples).unwrap();
    file.into_inner()
}

pub fn read(file: &[u8]) -> Reading {
    match Decoder::new(Cursor::new(file)).and_then(|mut decoder| decoder.read_image()) {
        Ok(DecodingResult::U8(pixels)) => Ok(pixels),
        Ok(_) => Err("the samples are not bytes".into()),
        Err(error) => Err(error.to_string()),
    }
}

/// Damages the codes of one strip, or puts zeros in place of their end.
fn damage(file: &mut Vec<u8>, random: &mut Rng) {
    let mut decoder = Decoder::new(Cursor::new(&file)).unwrap();
    let [offsets, lens] =
        [Tag::StripOffsets, Tag::StripByteCounts].map(|tag| decoder.get_tag_u32_vec(tag).unwrap());
    let index = random.usize(..offsets.len());
    let strip = &mut file[offsets[index] as usize..][..lens[index] as usize];
    match random.u8(..4) {
        0 => strip.iter_mut().rev().take(random.usize(1..9)).for_each(|byte| *byte = 0),
        _ => flip(strip, random),
    }
}
