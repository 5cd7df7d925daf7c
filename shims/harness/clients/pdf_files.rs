//! LZW streams in a document, and inline images, whose length only their end code tells.
//! lopdf has no LZW encoder, so these are written with weezl itself.

use fastrand::Rng;
use lopdf::content::Content;
use lopdf::{Document, Object, ObjectId, Stream, dictionary};
use weezl::{BitOrder, encode::Encoder};

use crate::{Kind, Picture, Reading, flip};

pub const KINDS: &[Kind] = &[
    Kind { name: "pdf", write: |it| write(it, 1), read, damage: cut },
    Kind { name: "late.pdf", write: |it| write(it, 0), read, damage: cut },
    Kind { name: "inline", write: write_inline, read: read_inline, damage: damage_inline },
];

const STREAM: ObjectId = (1, 0);
const INLINE_END: &[u8] = b"\nEI\nQ\n";

fn encode(pixels: &[u8], early_change: i64) -> Vec<u8> {
    let new = if early_change == 1 { Encoder::with_tiff_size_switch } else { Encoder::new };
    new(BitOrder::Msb, 8).encode(pixels).unwrap()
}

fn write(picture: &Picture, early_change: i64) -> Vec<u8> {
    let parameters = dictionary! { "EarlyChange" => early_change };
    let entries = dictionary! { "Filter" => "LZWDecode", "DecodeParms" => parameters };
    let mut document = Document::with_version("1.4");
    document.add_object(Stream::new(entries, encode(&picture.pixels, early_change)));
    let mut file = Vec::new();
    document.save_to(&mut file).unwrap();
    file
}

fn read(file: &[u8]) -> Reading {
    let document = Document::load_mem(file).map_err(|error| error.to_string())?;
    let stream = document.get_object(STREAM).and_then(Object::as_stream).unwrap();
    stream.decompressed_content().map_err(|error| error.to_string())
}

/// A stream is only cut: lopdf keeps what came before a bad code, of which a shim gives it more.
fn cut(file: &mut Vec<u8>, random: &mut Rng) {
    let mut document = Document::load_mem(file).unwrap();
    let stream = document.get_object_mut(STREAM).and_then(Object::as_stream_mut).unwrap();
    stream.set_content(stream.content[..random.usize(..stream.content.len())].to_vec());
    file.clear();
    document.save_to(file).unwrap();
}

fn write_inline(picture: &Picture) -> Vec<u8> {
    let Picture { width, height, pixels } = picture;
    let start = format!("q\nBI /W {width} /H {height} /BPC 8 /CS /G /F /LZW ID ");
    [start.as_bytes(), &encode(pixels, 1), INLINE_END].concat()
}

fn read_inline(file: &[u8]) -> Reading {
    let content = Content::decode(file).map_err(|error| error.to_string())?;
    let operators: Vec<_> = content.operations.iter().map(|it| it.operator.as_str()).collect();
    let ["q", "BI", "Q"] = operators[..] else { return Err(operators.join(" ")) };
    let Some(Object::Stream(image)) = content.operations[1].operands.first() else {
        return Err("the image was skipped".into());
    };
    let stream = Stream::new(dictionary! { "Filter" => "LZWDecode" }, image.content.clone());
    stream.decompressed_content().map_err(|error| error.to_string())
}

fn damage_inline(file: &mut Vec<u8>, random: &mut Rng) {
    let start = file.windows(3).position(|word| word == b"ID ").unwrap() + 3;
    let end = file.len() - INLINE_END.len();
    match random.u8(..4) {
        0 => drop(file.drain(random.usize(start..end)..end)),
        _ => flip(&mut file[start..end], random),
    }
}
