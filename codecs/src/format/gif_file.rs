//! A whole GIF file, as far as is needed to find its LZW streams.
//!
//! ```text
//! file       = "GIF87a" or "GIF89a", screen (7 bytes), [colours], {extension or image}, ";"
//! extension  = "!", label, sub-blocks
//! image      = ",", place and size (9 bytes), [colours], minimum code size, sub-blocks
//! sub-blocks = {a length from 1 to 255, that many bytes}, 0
//! ```

use std::io::{self, Read, Write};

use crate::base::error::{Error, Result};
use crate::driver::source::Source;
use crate::driver::spool::Spool;

pub const MAGICS: [&[u8]; 2] = [b"GIF87a", b"GIF89a"];
const LONGEST_SUB_BLOCK: usize = 255;

/// What is known of an image before its stream.
#[derive(Clone, Copy)]
pub struct Image {
    /// The offset of the comma that starts the image.
    pub offset: u64,
    pub pixels: u64,
    pub min_code_size: u8,
}

/// Where [`next_image`] has stopped.
#[derive(Clone, Copy)]
pub enum Found {
    Image(Image),
    Trailer,
    /// The block at this offset is cut short, or is of no known kind.
    Broken(u64),
}

/// Reads up to the end of the next image. Its sub-blocks go to `stream`, and all before them to `other`.
pub fn next_image(source: &mut dyn Source, other: &mut Spool, stream: &mut Spool) -> Result<Found> {
    loop {
        let offset = source.offset();
        match next_block(source, other, stream) {
            Ok(None) => {}
            Ok(Some(found)) => return Ok(found),
            Err(Error::Truncated { .. }) => return Ok(Found::Broken(offset)),
            Err(error) => return Err(error),
        }
    }
}

fn next_block(
    source: &mut dyn Source,
    other: &mut Spool,
    stream: &mut Spool,
) -> Result<Option<Found>> {
    let offset = source.offset();
    if offset == 0 {
        let [.., flags, _background, _aspect] = copy::<13>(source, other)?;
        return copy_colours(flags, source, other).map(|()| None);
    }
    match copy(source, other)? {
        [b'!'] => {
            let [_label] = copy(source, other)?;
            copy_sub_blocks(source, other).map(|()| None)
        }
        [b','] => {
            let [.., w0, w1, h0, h1, flags] = copy::<9>(source, other)?;
            let [width, height] = [[w0, w1], [h0, h1]].map(u16::from_le_bytes).map(u64::from);
            copy_colours(flags, source, other)?;
            let [min_code_size] = copy(source, other)?;
            copy_sub_blocks(source, stream)?;
            Ok(Some(Found::Image(Image { offset, pixels: width * height, min_code_size })))
        }
        [b';'] => Ok(Some(Found::Trailer)),
        _ => Ok(Some(Found::Broken(offset))),
    }
}

fn copy<const N: usize>(source: &mut dyn Source, spool: &mut Spool) -> Result<[u8; N]> {
    let bytes = source.take()?;
    spool.keep(&bytes).map(|()| bytes)
}

fn copy_bytes(count: usize, source: &mut dyn Source, spool: &mut Spool) -> Result<()> {
    spool.keep(source.peek_exact(count)?)?;
    source.consume(count);
    Ok(())
}

/// The top bit of `flags` says that there is a table, and the lowest three how large it is.
fn copy_colours(flags: u8, source: &mut dyn Source, spool: &mut Spool) -> Result<()> {
    let colours = if flags & 0x80 == 0 { 0 } else { 2 << (flags & 7) };
    copy_bytes(3 * colours, source, spool)
}

fn copy_sub_blocks(source: &mut dyn Source, spool: &mut Spool) -> Result<()> {
    loop {
        let len = usize::from(source.peek_exact(1)?[0]);
        copy_bytes(1 + len, source, spool)?;
        if len == 0 {
            return Ok(());
        }
    }
}

/// Reads the contents of sub-blocks.
pub struct SubBlockReader<R> {
    reader: R,
    /// The bytes left in the current sub-block, or `None` after the last.
    left: Option<usize>,
}

impl<R: Read> SubBlockReader<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, left: Some(0) }
    }
}

impl<R: Read> Read for SubBlockReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.left == Some(0) {
            let mut len = [0];
            self.reader.read_exact(&mut len)?;
            self.left = Some(len[0].into()).filter(|&len| len > 0);
        }
        let Some(left) = &mut self.left else { return Ok(0) };
        let most = buffer.len().min(*left);
        self.reader.read(&mut buffer[..most]).inspect(|count| *left -= count)
    }
}

/// Writes all of `contents` in the fewest sub-blocks.
pub fn write_sub_blocks(contents: &mut dyn Read, output: &mut dyn Write) -> io::Result<()> {
    let mut block = Vec::new();
    while block != [0] {
        block = vec![0];
        block[0] = contents.take(LONGEST_SUB_BLOCK as u64).read_to_end(&mut block)? as u8;
        output.write_all(&block)?;
    }
    Ok(())
}
