//! Noticing `.Z` files that were joined end to end. The format has no end mark, so a decoder takes
//! the second file for codes of the first: it fails far from the cause, or writes nonsense.

use std::io::{self, Read};

use memchr::memmem;

const HEADER: usize = 3;
/// A header and 110 codes. By chance, each code has about even odds of being defined.
const SAMPLE: usize = 128;

/// Passes `.Z` data on, and looks in it for the start of another file.
pub struct JoinWatch<R> {
    input: R,
    /// The last bytes read, too few to judge a header among them by.
    tail: Vec<u8>,
    offset: u64,
    found: Option<u64>,
}

impl<R: Read> JoinWatch<R> {
    pub fn new(input: R) -> Self {
        Self { input, tail: Vec::new(), offset: 0, found: None }
    }

    /// What to tell the user, if a second file starts in what has been read.
    pub fn complaint(&self) -> Option<String> {
        self.second_header().map(|at| {
            format!(
                "another .Z header starts at byte {at}, and joined .Z files cannot be read; \
                 split it with head -c {at} and tail -c +{}",
                at + 1
            )
        })
    }

    fn second_header(&self) -> Option<u64> {
        let start = self.offset - self.tail.len() as u64;
        // Fewer codes are no evidence, but a file of one byte is just this long.
        self.found.or_else(|| find_header(&self.tail, start, HEADER + 2))
    }

    fn watch(&mut self, bytes: &[u8]) {
        let start = self.offset - self.tail.len() as u64;
        self.tail.extend(bytes.iter().take(SAMPLE));
        self.found = (self.found.or_else(|| find_header(&self.tail, start, SAMPLE)))
            .or_else(|| find_header(bytes, self.offset, SAMPLE));
        match bytes.last_chunk::<SAMPLE>() {
            Some(last) => self.tail = last.to_vec(),
            None => drop(self.tail.drain(..self.tail.len().saturating_sub(SAMPLE))),
        }
        self.offset += bytes.len() as u64;
    }
}

impl<R: Read> Read for JoinWatch<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.watch(&buffer[..count]);
        Ok(count)
    }
}

/// The offset of a header, other than the file's own, with `least` bytes to judge it by.
fn find_header(bytes: &[u8], start: u64, least: usize) -> Option<u64> {
    memmem::find_iter(bytes, b"\x1f\x9d")
        .filter(|&at| bytes.len() - at >= least)
        .filter(|&at| starts_a_file(&bytes[at..bytes.len().min(at + SAMPLE)]))
        .map(|at| start + at as u64)
        .find(|&offset| offset > 0)
}

/// Whether the flags are the usual ones, and each 9-bit code is defined by the time it comes.
fn starts_a_file(sample: &[u8]) -> bool {
    let codes = &sample[HEADER..];
    let code = |index: usize| {
        let (byte, shift) = (index * 9 / 8, index * 9 % 8);
        usize::from(u16::from_le_bytes([codes[byte], codes[byte + 1]]) >> shift & 0x1ff)
    };
    matches!(sample[2], 0x89..=0x90) && (0..codes.len() * 8 / 9).all(|i| code(i) <= 256 + i)
}

#[test]
fn a_header_is_found_however_the_reads_fall() {
    use codecs::{Codec, Lzw, LzwFormat, MaxBits};
    let z = |text: &[u8]| Lzw::new(LzwFormat::Z(MaxBits::default())).compress_to_vec(text).unwrap();
    let long = z(&Vec::from_iter((0..900u32).map(|n| (n * n / 7) as u8)));
    for second in [vec![], z(b"a"), long.clone()] {
        let joined = [&long[..], &second].concat();
        for piece in [1, 2, 127, 128, 129, long.len() + 1, joined.len()] {
            let mut watch = JoinWatch::new(io::empty());
            joined.chunks(piece).for_each(|bytes| watch.watch(bytes));
            assert_eq!(watch.second_header(), (!second.is_empty()).then_some(long.len() as u64));
        }
    }
}
