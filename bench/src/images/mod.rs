//! The LZW streams of real GIF and TIFF files, against the libraries that image programs use.

mod libtiff;
mod wuffs;

use anyhow::{Context, Result, ensure};
use codecs::{Codec, Lzw, LzwDecoder, LzwEncoder, LzwFormat, MinCodeSize};

use crate::contest::{Contestant, Entry, Row};

/// One frame or strip.
struct Stream {
    min_code_size: u8,
    coded: Vec<u8>,
    plain: Vec<u8>,
}

/// Codes the streams of one image, each by its number.
trait StreamCoder {
    const ENCODES: bool = true;
    fn encode(&mut self, number: usize, stream: &Stream, output: &mut Vec<u8>) -> Result<()>;
    fn decode(&mut self, number: usize, stream: &Stream, output: &mut [u8]) -> Result<()>;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Gif,
    Tiff,
}

impl Kind {
    pub fn of(file: &[u8]) -> Option<Self> {
        match file {
            [b'G', b'I', b'F', b'8', ..] => Some(Self::Gif),
            [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => Some(Self::Tiff),
            _ => None,
        }
    }

    pub fn row(self) -> Row {
        let kit = self.entry(move |_| Ok(Ours { kind: self, coders: Default::default() }));
        let (name, peer_name, peer) = match self {
            Self::Gif => ("GIF images", "Wuffs", self.entry(|_| Ok(wuffs::Wuffs::new()))),
            Self::Tiff => ("TIFF images", "libtiff", self.entry(libtiff::Libtiff::new)),
        };
        Row { name, peer_name, kit, peers: vec![peer] }
    }

    fn codec(self, min_code_size: u8) -> Result<Lzw> {
        Ok(Lzw::new(match self {
            Self::Gif => LzwFormat::Gif(MinCodeSize::new(min_code_size)?),
            Self::Tiff => LzwFormat::Tiff,
        }))
    }

    fn entry<C: StreamCoder + 'static>(self, make: impl Fn(&[u8]) -> Result<C> + 'static) -> Entry {
        Box::new(move |file| {
            let mut streams = Vec::new();
            let found = match self {
                Self::Gif => gif_frames(file)?,
                Self::Tiff => libtiff::strips(file)?,
            };
            for (min_code_size, coded) in found {
                let plain = self.codec(min_code_size)?.decompress_to_vec(&coded)?;
                streams.push(Stream { min_code_size, coded, plain });
            }
            let outputs = streams.iter().map(|s| (Vec::new(), vec![0; s.plain.len()])).collect();
            Ok(Box::new(Image { kind: self, coder: make(file)?, streams, outputs }))
        })
    }
}

fn gif_frames(file: &[u8]) -> Result<Vec<(u8, Vec<u8>)>> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    let frames = options.read_info(file)?.into_iter().map(|frame| {
        let frame = frame?;
        let (&min_code_size, coded) = frame.buffer.split_first().context("an empty frame")?;
        Ok((min_code_size, coded.to_vec()))
    });
    frames.collect()
}

struct Image<C> {
    kind: Kind,
    coder: C,
    streams: Vec<Stream>,
    /// Each stream as this coder encodes it, and as it decodes the file's own.
    outputs: Vec<(Vec<u8>, Vec<u8>)>,
}

impl<C: StreamCoder> Contestant for Image<C> {
    fn encode(&mut self) -> Result<()> {
        let mut all = self.streams.iter().zip(&mut self.outputs).enumerate();
        all.try_for_each(|(number, (stream, (coded, _)))| {
            coded.clear();
            self.coder.encode(number, stream, coded)
        })
    }

    fn decode(&mut self) -> Result<()> {
        let mut all = self.streams.iter().zip(&mut self.outputs).enumerate();
        all.try_for_each(|(number, (stream, (_, plain)))| self.coder.decode(number, stream, plain))
    }

    fn verify(&mut self) -> Result<usize> {
        self.encode()?;
        self.decode()?;
        for (stream, (coded, plain)) in self.streams.iter().zip(&self.outputs) {
            let restored = self.kind.codec(stream.min_code_size)?.decompress_to_vec(coded)?;
            ensure!(*plain == stream.plain && restored == stream.plain, "the data changed");
        }
        Ok(self.outputs.iter().map(|(coded, _)| coded.len()).sum())
    }

    fn plain_len(&self, _: &[u8]) -> usize {
        self.streams.iter().map(|stream| stream.plain.len()).sum()
    }

    fn encodes(&self) -> bool {
        C::ENCODES
    }
}

struct Ours {
    kind: Kind,
    /// By minimum code size.
    coders: [Option<(LzwEncoder, LzwDecoder)>; 12],
}

impl Ours {
    fn coders(&mut self, stream: &Stream) -> Result<&mut (LzwEncoder, LzwDecoder)> {
        match &mut self.coders[usize::from(stream.min_code_size)] {
            Some(coders) => Ok(coders),
            none => {
                let codec = self.kind.codec(stream.min_code_size)?;
                Ok(none.insert((codec.encoder()?, codec.decoder())))
            }
        }
    }
}

impl StreamCoder for Ours {
    fn encode(&mut self, _: usize, stream: &Stream, output: &mut Vec<u8>) -> Result<()> {
        Ok(self.coders(stream)?.0.encode(&stream.plain, output)?)
    }

    fn decode(&mut self, _: usize, stream: &Stream, output: &mut [u8]) -> Result<()> {
        Ok(self.coders(stream)?.1.decode(&stream.coded, output).map(drop)?)
    }
}
