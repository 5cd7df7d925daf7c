//! gif, tiff and lopdf at work. It is built twice, on weezl and on the shims.
//!
//! - `write FOLDER` makes a file of each kind.
//! - `read FOLDER` checks their pixels, and prints what comes of damaging them.
//! - `time FILE` prints the seconds to decode and to encode a GIF or a TIFF, and a hash of its pixels.

mod gif_files;
#[cfg(feature = "lopdf")]
mod pdf_files;
mod tiff_files;
mod timing;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{env, fs};

use fastrand::Rng;

/// How many damaged copies of each small file are read.
const COPIES: usize = 60;

/// One byte a pixel.
struct Picture {
    width: u16,
    height: u16,
    pixels: Vec<u8>,
}

/// The pixels that a reader gave, or its error.
type Reading = Result<Vec<u8>, String>;

struct Kind {
    name: &'static str,
    write: fn(&Picture) -> Vec<u8>,
    read: fn(&[u8]) -> Reading,
    damage: fn(&mut Vec<u8>, &mut Rng),
}

impl Picture {
    /// Runs of up to `longest_run` pixels, of `bits` bits each.
    fn new(width: u16, height: u16, bits: u8, longest_run: usize) -> Self {
        let mut random = Rng::with_seed(width.into());
        let run = || vec![random.u8(..) >> (8 - bits); random.usize(1..=longest_run)];
        let pixels = std::iter::repeat_with(run).flatten();
        Self {
            width,
            height,
            pixels: pixels.take(usize::from(width) * usize::from(height)).collect(),
        }
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Changes one of `bytes`. Half the time it is among the last, where the end code is.
fn flip(bytes: &mut [u8], random: &mut Rng) {
    let from = if random.bool() { bytes.len().saturating_sub(3) } else { 0 };
    bytes[random.usize(from..bytes.len())] ^= random.u8(1..);
}

fn main() {
    let args: Vec<String> = env::args().collect();
    let [_, verb, path] = &args[..] else { panic!("usage: write|read FOLDER, or time FILE") };
    if verb == "time" {
        return timing::print(&fs::read(path).expect(path));
    }
    let pictures = [
        ("dot", Picture::new(1, 1, 1, 1)),
        ("line", Picture::new(7, 1, 8, 1)),
        ("two-colours", Picture::new(37, 21, 1, 4)),
        ("small", Picture::new(40, 17, 8, 3)),
        ("noise", Picture::new(211, 160, 8, 1)),
        ("flat", Picture::new(500, 300, 4, 900)),
    ];
    let kinds = [
        gif_files::KINDS,
        tiff_files::KINDS,
        #[cfg(feature = "lopdf")]
        pdf_files::KINDS,
    ];
    for kind in kinds.into_iter().flatten() {
        for (name, picture) in &pictures {
            let name = format!("{name}.{}", kind.name);
            let path = Path::new(path).join(&name);
            match verb.as_str() {
                "write" => fs::write(path, (kind.write)(picture)).expect(&name),
                "read" => read(kind, picture, &name, &fs::read(path).expect(&name)),
                _ => panic!("no verb is called {verb}"),
            }
        }
    }
}

fn read(kind: &Kind, picture: &Picture, name: &str, file: &[u8]) {
    match (kind.read)(file) {
        Ok(pixels) => assert!(pixels == picture.pixels, "{name} has the wrong pixels"),
        // gif's check for the end code refuses some sound files.
        Err(error) if kind.name == "end.gif" && error.starts_with(gif_files::AFTER_LAST_PIXEL) => {}
        Err(error) => panic!("{name}: {error}"),
    }
    println!("{name}: {:x?}", (kind.read)(file).map(hash));
    let copies = env::var("COPIES").map_or(COPIES, |copies| copies.parse().unwrap());
    let mut random = Rng::with_seed(hash(name));
    for copy in 0..if picture.pixels.len() < 1000 { copies } else { copies / 30 } {
        let mut file = file.to_vec();
        (kind.damage)(&mut file, &mut random);
        println!("{name} {copy}: {:x?}", (kind.read)(&file).map(hash));
    }
}
